"""Sizing that goes on until the finite elements pass the design: `size --verify`."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from studies.analysis.analyser import Analyser
from studies.analysis.finding.verdict import margins_of
from studies.case import Case, format_quantity, load_case
from studies.common.errors import InputError, NoSolutionError
from studies.handbook.sizing import DIAMETER_RANGE, Raw
from studies.result.summary import Summary

MOST_DESIGNS = 12
_PATIENCE = 3  # designs in a row that are no better than the best
_NEXT_SIZE = 1.001
_MOST_GROWTH = 1.5  # from one design to the next
_UNSOLVED_GROWTH = 1.1


@dataclass(frozen=True, eq=False)
class Tried:
    """A proposed design, with its finite-element summary."""

    raw: Raw
    case: Case
    summary: Summary

    @property
    def objections(self) -> list[str]:
        """These are the reasons that fail it, and a safety factor that is within the mesh's error of its limit."""
        assert self.summary.verdict
        reasons = self.summary.verdict.reasons
        return [each.text for each in reasons if each.severity == "fail" or each.code == "near_limit"]

    @property
    def used(self) -> float:
        """This is the greatest fraction that it uses of anything allowed: above 1 if that fails."""
        return 1 - min(margins_of(self.case, self.summary).values()) if self.summary.steps else math.inf

    @property
    def diameter(self) -> str:
        """This is in the case's units."""
        return format_quantity(self.case.coupling.diameter, "length", self.case.units)


def verified(
    propose: Callable[[float | None], Raw],
    least: float | None,
    most: float | None,
    progress: Callable[[str], None],
) -> list[Tried]:
    """Solve ever larger proposals until one has no objection. Return all that were solved, with that one last.

    `propose` gives the smallest design that the hand formulas allow from a least diameter. Between like designs stress
    falls no faster than 1/D³, so a design that uses u of what is allowed is followed by one at least ∛u times as large.
    """
    analyser = Analyser(keep_fields=False, progress=progress)
    largest = most or max(DIAMETER_RANGE[1], least or 0.0)
    raw = propose(least)
    tried: list[Tried] = []
    while True:
        case = load_case(raw)
        progress(f"Verifying a diameter of {format_quantity(case.coupling.diameter, 'length', case.units)}")
        latest = Tried(raw, case, analyser.analyse(case).record)
        tried.append(latest)
        if not latest.objections:
            return tried
        best = min(tried, key=lambda each: each.used)
        if len(tried) >= MOST_DESIGNS or len(tried) - tried.index(best) > _PATIENCE:
            raise NoSolutionError(_none_passed(tried, best, "Larger ones do not help enough."))
        if case.coupling.diameter * _NEXT_SIZE > largest:
            raise NoSolutionError(_none_passed(tried, best, "That is the greatest diameter allowed."))
        growth = latest.used ** (1 / 3) if latest.summary.steps else _UNSOLVED_GROWTH
        growth = min(max(growth, _NEXT_SIZE), _MOST_GROWTH)
        larger = _next(propose, case.coupling.diameter, min(growth * case.coupling.diameter, largest))
        if larger is None:
            why = "No larger one meets the hand formulas, or else --set fixes the diameter."
            raise NoSolutionError(_none_passed(tried, best, why))
        raw = larger


def _next(propose: Callable[[float | None], Raw], last: float, wanted: float) -> Raw | None:
    """Propose a design from the `wanted` diameter up. If none will do, try the sizes that this skipped."""
    for least in (wanted, last * _NEXT_SIZE):
        try:
            raw = propose(least)
        except (NoSolutionError, InputError):
            continue
        if load_case(raw).coupling.diameter > last:  # --set may have fixed it
            return raw
    return None


def _none_passed(tried: list[Tried], best: Tried, why: str) -> str:
    sizes = tried[0].diameter if len(tried) == 1 else f"{tried[0].diameter} to {tried[-1].diameter}"
    return "\n  ".join(
        [
            f"Finite elements passed no design of {sizes}. {why} The nearest, at {best.diameter}:",
            *best.objections,
            "Widen the limits, choose a stronger material, --set a larger root radius or ease the duty.",
        ]
    )
