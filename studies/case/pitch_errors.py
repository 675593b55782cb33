"""The [pitch_errors] table: listed, measured or to be drawn."""

from pathlib import Path

import numpy as np

from geometry.forms.form import Array
from studies.case.base_coupling import BaseCoupling
from studies.case.fields import as_table, refusal, validate
from studies.case.measured import DOUBTS, Layout, Measurements
from studies.case.schemas import PitchErrors
from studies.case.spline_standards import total_pitch_deviation
from studies.common.errors import InputError

_FLANKS = ("drive", "coast")
_KINDS = {"tooth": "number", "drive": "length", "coast": "length"}
# The rows are counted against the teeth, so a hidden one cannot slip in.
_LAYOUT = Layout("pitch errors", _KINDS, "pitch_errors", doubts=DOUBTS - {"hidden_rows"})


def read_pitch_errors(given: object, coupling: BaseCoupling, units: str) -> PitchErrors:
    """Read the table, and any file that it names into the two lists. Raises InputError."""
    teeth = coupling.teeth
    table = as_table(given, "pitch_errors")
    for flank in _FLANKS:
        if isinstance(table.get(flank), list):
            _check_count(f"pitch_errors.{flank}", len(table[flank]), teeth)
    errors = validate(PitchErrors, table, "pitch_errors", units)
    listed = errors.drive is not None or errors.coast is not None
    if errors.tolerance_class and not coupling.ON_SHAFT:
        reason = f"classes are those of splines, and this is a {coupling.type}. Give pitch_errors.tolerance"
        raise refusal("pitch_errors.tolerance_class", errors.tolerance_class, reason)
    if (
        listed + sum(each is not None for each in (errors.file, errors.tolerance, errors.tolerance_class))
        != 1
    ):
        by_class = " or tolerance_class" * coupling.ON_SHAFT
        raise InputError(
            f"pitch_errors takes one of: the lists drive and coast, a file, or a tolerance{by_class}."
        )
    if errors.sheet and not errors.file:
        raise InputError("pitch_errors.sheet goes with a file. Remove it.")
    if errors.tolerance is not None or errors.tolerance_class:
        return errors
    if errors.seed or errors.samples != 1:
        raise InputError("pitch_errors.seed and samples go with a tolerance. Remove them.")
    if errors.file is not None:
        errors = validate(PitchErrors, _measured(errors, teeth, units), errors.file, units)
    return errors.model_copy(update={flank: getattr(errors, flank) or (0.0,) * teeth for flank in _FLANKS})


def errors_of_ring(errors: PitchErrors, coupling: BaseCoupling, sample: int = 0) -> Array:
    """Give the metal added to the drive and the coast flank of each mating pair in one ring, (2, teeth).

    A class places each tooth of each member at random within its total pitch deviation. Drawn errors only take metal
    from a spline, which is made to assemble: its backlash is what is left at the tightest tooth.
    """
    chance = np.random.default_rng(errors.seed + sample)
    if errors.tolerance_class:
        deviation = total_pitch_deviation(errors.tolerance_class, coupling.diameter)
        hub, shaft = chance.uniform(0, deviation, (2, coupling.teeth))
        drawn = np.array([shaft - hub, hub - shaft])
    elif errors.tolerance is not None:
        drawn = chance.uniform(-1, 1, (2, coupling.teeth)) * errors.tolerance
    else:
        return np.array([errors.drive, errors.coast])
    return drawn - drawn.max(axis=1, keepdims=True) if coupling.ON_SHAFT else drawn


def _check_count(where: object, count: int, teeth: int) -> None:
    if count != teeth:
        raise InputError(f"{where} has {count} values. Give one for each of {teeth} teeth.")


def _measured(errors: PitchErrors, teeth: int, units: str) -> dict[str, list[str]]:
    path = Path(errors.file or "")
    measured = Measurements.read(path, errors.sheet, _LAYOUT)
    flanks = [flank for flank in _FLANKS if flank in measured.kinds]
    if not flanks:
        raise InputError(f"{path} needs a column headed drive or coast.")
    _check_count(path, len(measured.table.rows), teeth)
    each_tooth = np.arange(1, teeth + 1)
    named = measured.numbers(["tooth"], units)["tooth"] if "tooth" in measured.kinds else each_tooth
    order = np.argsort(named)
    if not np.array_equal(named[order], each_tooth):
        raise InputError(f"{path}: the tooth column must hold each of 1 to {teeth} once.")
    return {
        flank: [f"{value!r} mm" for value in values[order].tolist()]
        for flank, values in measured.numbers(flanks, units).items()
    }
