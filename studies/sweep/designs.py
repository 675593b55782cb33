"""From a study to its designs, each checked before any is solved."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from studies.case import Case, key_kind, load_case
from studies.case.dimensions import given_dimensions
from studies.case.overrides import with_overrides
from studies.case.schemas import STEP_LOADS
from studies.common.errors import InputError
from studies.common.units import exact_text
from studies.handbook.checking import findings_at, governing_step
from studies.sweep.study import Study
from studies.sweep.variables import MAX_CASES, stride


@dataclass(frozen=True)
class Design:
    """One row of a study, before it is solved."""

    settings: Mapping[str, Any]  # by dotted key; a multiple, for a key that is varied `of` something
    raw: Mapping[str, Any]  # the base with the settings made
    case: Case | None = None
    fault: str = ""  # why there is no case
    series: frozenset[str] = field(default_factory=frozenset)  # one at a time: the keys whose plot it is in
    unset: Mapping[str, Any] = field(
        default_factory=dict
    )  # what a fault kept out of `raw`; None if not known


def design(study: Study, settings: Mapping[str, Any]) -> Design:
    """Return the base with these settings, checked but not solved."""
    from studies.analysis.feasibility import require_modelled

    scales = {each.key: each.of for each in study.variables if each.of and each.key in settings}
    plain = {key: value for key, value in settings.items() if key not in scales}
    raw = study.base
    unset = plain | dict.fromkeys(scales)
    try:
        raw = with_overrides(raw, plain)
        unset = dict.fromkeys(scales)
        for key, of in scales.items():
            raw = with_overrides(raw, {key: _multiple(key, settings[key] * _scale(raw, of, study.units))})
            del unset[key]
        case = load_case(raw)
        require_modelled(case)
    except InputError as error:
        return Design(settings, raw, fault=str(error), unset=unset)
    return Design(settings, with_overrides(raw, _alternatives(study, case)), case)


def _alternatives(study: Study, case: Case) -> dict[str, Any]:
    """Return the values of varied keys, such as the inner diameter, that a resolved case leaves out."""
    coupling = case.coupling
    return {
        f"coupling.{key}": exact_text(value, coupling.kind(key) or "number")
        for key in coupling.ALTERNATIVES
        if f"coupling.{key}" in study.varied and (value := getattr(coupling, key)) is not None
    }


def _multiple(key: str, value: float) -> Any:
    if not (step := stride(key)):
        return exact_text(float(f"{value:.5g}"), key_kind(key) or "number")
    return 1 + step * round((value - 1) / step)


def _scale(raw: Mapping[str, Any], of: str, units: str) -> float:
    if of == "separating_force":
        case = load_case(raw)
        found: float | None = max(
            findings_at(pair, governing_step(pair)).separating_force for pair in case.joints()
        )
    else:
        # The dimensions need not fit together yet: the keys still to be set may fix that.
        schema, given = given_dimensions(raw.get("coupling", {}), units)
        values = {**dict(schema.completed(given)), **given}
        values.setdefault("module", values[schema.DIAMETER] / values["teeth"])
        found = values.get(of.removeprefix("coupling."))
    if not found:
        raise InputError(f"This design has no {of} to take a multiple of.")
    return float(found)


def sobol_fractions(study: Study) -> np.ndarray:
    """Return how far each sample lies through each key's range: (samples, keys), from 0 to 1."""
    from scipy.stats import qmc

    samples = study.options.samples
    # The start of a longer sequence, so that asking for more samples keeps those already solved.
    sampler = qmc.Sobol(len(study.variables), rng=study.options.seed)
    points: np.ndarray = sampler.random_base2(math.ceil(math.log2(samples)))
    return points[:samples]


def _settings(study: Study) -> list[dict[str, Any]]:
    options = study.options
    variables = study.variables
    if options.method == "table":
        return list(study.table)
    if options.method == "sobol":
        return [
            {each.key: each.at(float(u)) for each, u in zip(variables, row, strict=True)}
            for row in sobol_fractions(study)
        ]
    count = (math.prod if options.method == "grid" else sum)(each.levels for each in variables)
    if count > MAX_CASES:
        raise InputError(
            f"The study has {f'{count:,}' if count < 10**12 else 'over a trillion'} cases, and the limit is "
            f'{MAX_CASES:,}. Give fewer values, or sample the ranges with method = "sobol".'
        )
    levels = [[(each.key, each.level(index)) for index in range(each.levels)] for each in variables]
    if options.method == "grid":
        return [dict(pairs) for pairs in itertools.product(*levels)]
    return [dict([pair]) for pairs in levels for pair in pairs]


def _typed_alternatives(design: Design) -> dict[str, Any]:
    """Return the settings that a resolved case does not hold, so that a merged row still shows them."""
    typed = dict(design.case.origin.typed) if design.case else {}
    return {key: typed[key] for key in design.settings if key in typed}


def designs(study: Study) -> list[Design]:
    """Return every design of a study, valid or not. Raises InputError if none is valid."""
    if "steps" in study.base and (
        unused := [key for key in study.varied if key.removeprefix("loads.") in STEP_LOADS]
    ):
        instead = f"steps.1.{unused[0].removeprefix('loads.')}"
        raise InputError(
            f"The base's [[steps]] replace {unused[0]}, so varying it does nothing. Vary {instead} or the like."
        )
    made = [design(study, settings) for settings in _settings(study)]
    if not any(each.case for each in made):
        raise InputError(f"No design of the study is valid. The first: {made[0].fault}")
    if study.options.method != "one-at-a-time":
        return made
    # The base turns up in each key's list, and is one case.
    merged: dict[object, Design] = {}
    for index, each in enumerate(made):
        first = merged.setdefault(each.case or index, each)
        merged[each.case or index] = replace(
            first,
            raw=with_overrides(first.raw, _typed_alternatives(each)),
            settings={**each.settings, **first.settings},
            series=first.series | set(each.settings),
        )
    return list(merged.values())
