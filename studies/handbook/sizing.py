"""The smallest coupling of usual proportions that meets every rule at a duty."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from studies.case import Case, format_quantity, load_case, to_display
from studies.case.couplings import COUPLINGS
from studies.case.loading import ImpossibleGeometryError, read_units
from studies.case.overrides import Overrides, with_overrides
from studies.common.errors import InputError, NoSolutionError
from studies.common.kinds import INCH
from studies.common.units import from_unit
from studies.handbook.checking import assessed, evaluate, findings_at, governing_step
from studies.handbook.clamped import MOST_CLAMP_FACTOR
from studies.handbook.family import Sizing, Table, family_of
from studies.handbook.rules import Findings, sentences
from studies.result.summary import Reason

DIAMETER_RANGE = (10.0, 1270.0)
_SPRING_FACTOR = 1.25
_FACE_FRACTIONS = (1.0, 0.9, 0.8, 0.7, 0.6, 0.5)
_ROUND_DIAMETERS = {  # up to, in steps of; in the case's units
    "mm": ((50, 1), (100, 2), (500, 5), (3000, 10)),
    "inch": ((2, 1 / 16), (8, 1 / 8), (20, 1 / 4), (120, 1 / 2)),
}
Raw = dict[str, Any]
"""A case as its file holds it."""


@dataclass(frozen=True)
class _Trial:
    raw: Raw
    case: Case
    findings: Findings

    def shortfall(self, advice: bool) -> float:
        """How far the worst rule fails; 0 if none does."""
        return max(0.0, *(-rule.margin for rule in self.findings.rules if advice or not rule.advisory))

    @cached_property
    def failures(self) -> list[Reason]:
        verdict = assessed(self.case).verdict
        assert verdict
        return [reason for reason in verdict.reasons if reason.severity == "fail"]

    @property
    def passes(self) -> bool:
        """The rules are asked first because they are quick."""
        return not (self.shortfall(advice=False) or self.failures)


def _diameters(low: float, high: float, units: str) -> list[float]:
    """The round sizes between the limits, and the upper limit itself."""
    scale = INCH if units == "inch" else 1.0
    start = 0.0
    sizes = []
    for end, step in _ROUND_DIAMETERS[units]:
        sizes += [scale * (start + step * count) for count in range(1, round((end - start) / step) + 1)]
        start = end
    inside = [size for size in sizes if low * (1 - 1e-9) <= size <= high * (1 + 1e-9)]
    return inside if inside and math.isclose(inside[-1], high) else [*inside, high]


def _typed(value: Any, kind: str, units: str) -> Any:
    if not isinstance(value, float):
        return value
    number, unit = to_display(value, kind, units)
    return f"{number:.8g} {unit}"


def _round_up(force: float, units: str) -> str:
    """Round a force up to two figures."""
    number, unit = to_display(force, "force", units)
    step = 10.0 ** (math.floor(math.log10(max(number, 10))) - 1)
    return _typed(from_unit(step * math.ceil(number / step), unit, "force"), "force", units)


def _holding_force(case: Case) -> dict[str, str]:
    """The clamp or the spring force for a case that has none yet."""
    step = governing_step(case)
    findings = findings_at(case, step)
    if case.coupling.CLAMPED:
        separating = findings.separating_force
        if step.transverse_force:  # Gleason's force has no term for it
            separating = max(separating, case.coupling.clamp_sufficient(step))
        force = MOST_CLAMP_FACTOR * separating
        # The factor already covers a peak of twice the torque.
        beyond = max(0.0, abs(case.loads.peak_torque) - MOST_CLAMP_FACTOR * abs(step.torque))
        force += findings_at(case, step.model_construct(name="", torque=beyond)).separating_force
        return {"clamp": _round_up(force, case.units)}
    if findings.least_spring_force:
        return {"spring_force": _round_up(_SPRING_FACTOR * findings.least_spring_force, case.units)}
    return {}


@dataclass(frozen=True)
class _Search:
    duty: Raw
    sizing: Sizing[Any]
    units: str

    def _with(self, table: Table) -> Raw:
        """The user's own keys come last, so that they displace any proposal that says the same."""
        proposed = {key: _typed(value, "length", self.units) for key, value in table.items()}
        given = {f"coupling.{key}": value for key, value in self.duty["coupling"].items()}
        if "designation" in table:  # the user's only names the standard
            given["coupling.designation"] = table["designation"]
        return with_overrides(self.duty | {"coupling": {"type": given["coupling.type"]} | proposed}, given)

    def _trial(self, table: Table) -> _Trial:
        case = load_case(self._with(table))
        if not case.loads.torque:
            raise InputError("There is no torque to size for. Give one, or a power and a speed.")
        completed = self.sizing.completed(case, case.coupling)
        if (
            completed.get("teeth", case.coupling.teeth) != case.coupling.teeth
            and "teeth" not in self.duty["coupling"]
        ):
            return self._trial(table | {"teeth": completed["teeth"]})
        raw = self._with(table | completed)
        raw["loads"] = _holding_force(case) | raw["loads"]
        case = load_case(raw)
        judged = case
        if self.sizing.safety_factor and case.required_safety_factor is None:
            judged = case.model_copy(
                update={"loads": case.loads.model_copy(update={"safety_factor": self.sizing.safety_factor})}
            )
        return _Trial(raw, case, evaluate(judged))

    def _grindable_trial(self, table: Table) -> _Trial:
        """With many teeth no wheel grinds Gleason's usual face, so it is narrowed while the rules still hold."""
        if "face_width" not in table:
            return self._trial(table)
        for fraction in _FACE_FRACTIONS:
            trial = self._trial(table | {"face_width": fraction * table["face_width"]})
            if trial.shortfall(advice=False) or all(each.code != "cannot_grind" for each in trial.failures):
                break
        return trial

    def _tables(self, low: float, high: float) -> Iterable[Table]:
        if not self.sizing.catalogue:
            return chain.from_iterable(map(self.sizing.proposals, _diameters(low, high, self.units)))
        sizes = self.sizing.catalogue(self.duty["coupling"], self.units)
        if inside := [
            table for diameter, table in sizes if low * (1 - 1e-9) <= diameter <= high * (1 + 1e-9)
        ]:
            return inside
        least, most = (format_quantity(sizes[end][0], "length", self.units) for end in (0, -1))
        raise InputError(
            f"No standard size is within the limits. Their diameters run from {least} to {most}."
        )

    def trials(self, low: float, high: float) -> Iterator[_Trial]:
        impossible = None
        possible = False
        for table in self._tables(low, high):
            try:
                trial = self._grindable_trial(table)
            except ImpossibleGeometryError as error:
                impossible = error
                continue
            possible = True
            yield trial
        if impossible and not possible:
            raise impossible


def _sizing_of(coupling_type: str) -> Sizing[Any]:
    known = {name: family_of(schema).sizing for name, schema in COUPLINGS.items()}
    if sizing := known.get(coupling_type):
        return sizing
    reason = "its source gives no load rating" if coupling_type in known else "it is not a type"
    sizable = ", ".join(name for name, each in known.items() if each)
    raise InputError(f"Cannot size a {coupling_type}: {reason}. Choose from {sizable}.")


def size(
    coupling_type: str,
    duty: Overrides,
    *,
    units: str = "mm",
    least: float | None = None,
    most: float | None = None,
) -> Raw:
    """Propose a case for a duty such as {"loads.torque": "5 kN*m"}. `least` and `most` are diameters in mm.

    Its verdict from `check` is not `fail`. It meets the advisory rules too, unless no diameter within the
    limits does.
    """
    sizing = _sizing_of(coupling_type)
    start = {
        "name": f"Sized {coupling_type} coupling",
        "units": units,
        "coupling": {"type": coupling_type},
        "material": {"name": sizing.material},
        "loads": {},
    }
    low = least or min(DIAMETER_RANGE[0], most or math.inf)
    high = most or max(DIAMETER_RANGE[1], low)
    if low > high:
        first, second = (format_quantity(each, "length", units) for each in (low, high))
        raise InputError(f"The least diameter is above the greatest: {first} and {second}. Swap them.")
    raw = with_overrides(start, duty)
    units = read_units(raw["units"])  # the duty may set them
    if drawn := [name for name in ("body", "discs", "joints") if name in raw]:
        raise InputError(
            f"Cannot size a case with [{drawn[0]}]: a section fits one size of ring. Size each joint alone, "
            "then add the bodies to the file and `run` it."
        )
    tried = []
    for trial in _Search(raw, sizing, units).trials(low, high):
        if not trial.shortfall(advice=True) and trial.passes:
            return trial.raw
        tried.append(trial)
    if passing := [trial for trial in tried if trial.passes]:
        return min(passing, key=lambda trial: round(trial.shortfall(advice=True), 6)).raw
    nearest = min(tried, key=lambda trial: trial.shortfall(advice=False))
    raise NoSolutionError(_no_fit(nearest, low, high, sizing.advice))


def _no_fit(nearest: _Trial, low: float, high: float, advice: str) -> str:
    coupling = nearest.case.coupling
    least, most, best = (
        format_quantity(length, "length", nearest.case.units) for length in (low, high, coupling.diameter)
    )
    return "\n  ".join(
        [
            f"No {coupling.type} coupling from {least} to {most} carries this duty. The nearest, at {best}:",
            *(reason.text for reason in nearest.failures),
            sentences(
                "Widen the limits, choose a stronger material, --set a wider face or ease the duty.", advice
            ),
        ]
    )
