"""How much clamp a joint needs, and how much it bears."""

import math
from collections.abc import Callable, Iterator, Mapping

from studies.analysis.analyser import Analyser
from studies.analysis.finding.search import Bracket, Search, Trial
from studies.analysis.finding.seating import Detail, Seating, Seatings, elastic_margins
from studies.analysis.finding.varied import VariedLoad
from studies.case import Case, format_quantity
from studies.handbook.checking import findings_at
from studies.handbook.clamped import CLAMP_FACTOR, MOST_CLAMP_FACTOR
from studies.handbook.seating import is_localised
from studies.result.limits import ClampLimits
from studies.result.summary import Summary

_LEAST = 1e-3
"""The search goes down to this multiple of Gleason's clamp, or of the case's if there is no separating force."""
_MOST = 1e3
"""It goes up to this multiple, or further if the metal might bear that."""
_PAST_YIELD = 4.0
"""The flanks are not closed with more than this multiple of the clamp at which the metal yields."""
Margins = Callable[[Seating], Mapping[str, float]]


def separating_force(case: Case) -> float:
    """Give the greatest separating force of any joint and clamped step, scaled to the step with the most clamp."""
    greatest = max(step.clamp for step in case.history())
    return max(
        findings_at(pair, step).separating_force * (greatest / step.clamp if step.clamp else 1.0)
        for pair in case.joints()
        for step in pair.history()
        if step.clamp or not case.steps
    )


def _crushing_clamp(case: Case) -> float:
    """Give a clamp that surely exceeds yield: twice that at which a solid bar of the joint's diameter yields."""
    return max(
        2 * material.yield_strength * math.pi * pair.coupling.diameter**2 / 4
        for pair in case.joints()
        for material in pair.materials
    )


class _Searches:
    """Each search gains from the solves of those before it."""

    def __init__(self, analyser: Analyser, load: VariedLoad, scale: float) -> None:
        self._analyser = analyser
        self._units = load.case.units
        self.seatings = Seatings(load, *analyser.condensed(load.structure), scale)

    def run(
        self,
        margins: Margins,
        ends: tuple[float, float],
        start: float,
        known: tuple[Trial, ...] = (),
        detail: Detail = "contact",
    ) -> Bracket:
        """Find where the least of the `margins` passes zero, on the way from the first of the `ends` to the second."""

        def trial(clamp: float, seating: Seating) -> Trial:
            own = margins(seating)
            return Trial(clamp, seating.solved and all(each > 0 for each in own.values()), own)

        def attempt(clamp: float) -> Trial:
            self._analyser.progress(f"Trying a clamp of {format_quantity(clamp, 'force', self._units)}")
            return trial(clamp, self.seatings.at(clamp, detail))

        earlier = [
            trial(clamp, seating)
            for clamp, seating in self.seatings.found.items()
            if seating.solved
            and min(ends) <= clamp <= max(ends)
            and (seating.elastic or detail != "stresses")
        ]
        return Search(attempt, *ends, [*known, *earlier]).from_load(start)


def clamp_limits(analyser: Analyser, load: VariedLoad, own: Summary) -> ClampLimits:
    """Search from the case as given, whose summary is `own`."""
    case = load.case
    separating = separating_force(case)
    scale = MOST_CLAMP_FACTOR * separating or load.given
    searches = _Searches(analyser, load, scale)
    most = max(_MOST * scale, load.given, _crushing_clamp(case))
    # Without a bolt the limit is where the solve itself gives way, so the trials must be as `run` would solve them.
    detail: Detail = "contact" if case.machine.bolt else "as run"
    engagement = searches.run(lambda each: each.engaged, (most, _LEAST * scale), scale, detail=detail)
    if not engagement.held:
        notes = ["No clamp was found with which every step has a solution.", *_assumptions(case)]
        return ClampLimits(**dict.fromkeys(ClampLimits.FORCES), notes=notes, solves=searches.seatings.solves)
    least = engagement.held.load
    known = _own_stresses(load, own) if load.given >= least else ()
    yielding = searches.run(lambda each: each.elastic, (least, most), max(scale, least), known, "stresses")
    elastic = yielding.held
    most = _PAST_YIELD * max(elastic.load if elastic else 0.0, scale, least)
    touching = searches.run(lambda each: each.touching, (most, least), scale).held
    closed = None
    if touching and not any(map(is_localised, case.joints())):
        closed = searches.run(lambda each: each.closed, (most, touching.load), scale).held
    gleason = CLAMP_FACTOR * separating
    lost = _lost_by_bolt(searches, gleason, (most, least)) if case.machine.bolt and separating else 0.0
    limits = ClampLimits(
        engaged_N=least,
        coast_touching_N=_load(touching),
        flanks_closed_N=_load(closed),
        before_yield_N=_load(elastic),
        gleason_least_N=None if lost is None else gleason + lost,
        gleason_most_N=None if lost is None else MOST_CLAMP_FACTOR * separating + lost,
        solves=searches.seatings.solves,
    )
    notes = [*_assumptions(case), *_findings(case, limits, most, searches.seatings.left_open)]
    if not engagement.failed:
        notes.append(
            f"The teeth stay engaged at {format_quantity(least, 'force', case.units)}, the least clamp that was "
            "tried. Any figure equal to that is no limit."
        )
    if elastic and yielding.failed and not yielding.failed.margins:
        notes.append("Just above the most before yield there was no solution, so the metal may bear more.")
    elif elastic and yielding.failed:
        margins = yielding.failed.margins
        part = min(margins, key=lambda name: margins[name]).rpartition(" ")[2]
        notes += ["It is the bolt that yields first."] if part == "bolt" else []
    if elastic and yielding.failed_before:
        lower = format_quantity(yielding.failed_before.load, "force", case.units)
        notes.append(f"Not every lower clamp avoids yield: {lower} does not.")
    return limits.but(notes=notes)


def _load(trial: Trial | None) -> float | None:
    return trial.load if trial else None


def _own_stresses(load: VariedLoad, own: Summary) -> tuple[Trial, ...]:
    """The run itself is the first trial of the stresses."""
    if not own.steps:
        return ()
    margins: dict[str, float] = {}
    for pair, joint in zip(load.case.joints(), own.each_joint, strict=True):
        for step in pair.history():
            margins |= elastic_margins(pair.joint, step.name, joint.steps[step.name])
    return (Trial(load.given, min(margins.values()) > 0, margins),)


def _lost_by_bolt(searches: _Searches, wanted: float, ends: tuple[float, float]) -> float | None:
    """Find how much more than `wanted` a bolt needs at assembly, to keep that force in every step."""

    def margins(seating: Seating) -> dict[str, float]:
        return {str(index): force / wanted - 1 for index, force in enumerate(seating.bolt_forces)}

    found = searches.run(margins, ends, wanted).held
    return found.load - wanted if found else None


def _assumptions(case: Case) -> Iterator[str]:
    if case.machine.bolt:
        yield "Each is the bolt's force at assembly. Gleason's range allows for what it then loses."
    elif len({step.clamp for step in case.history()}) > 1:
        yield "Every step's clamp is scaled, and each figure is the greatest."
    unclamped = [step.name for step in case.steps if not step.clamp]
    if unclamped:
        names = ", ".join(unclamped)
        yield f"A step with no clamp ({names}) counts toward neither the flanks' limits nor Gleason's range."


def _findings(case: Case, limits: ClampLimits, most: float, left_open: float) -> Iterator[str]:
    """Say why any limit is missing, and which of them conflict."""
    tried = f"No clamp up to {format_quantity(most, 'force', case.units)}"
    if limits.coast_touching_N is None:
        yield f"{tried} keeps the coast flank touching."
    elif any(map(is_localised, case.joints())):
        yield "A localised bearing is meant to touch on part of each flank, so no clamp is given that closes them."
    elif limits.flanks_closed_N is None:
        yield f"{tried} closes the whole of both flanks."
    elif left_open:
        yield f"Closed flanks leave out the {100 * left_open:.2g}% of their area that the clamp alone hardly presses."
    if limits.before_yield_N is None:
        yield "Some metal exceeds yield at every clamp that was tried."
        return
    needs = {
        "Keeping the coast flank touching": limits.coast_touching_N,
        "Gleason's least": limits.gleason_least_N,
        "Closing both flanks": limits.flanks_closed_N,
    }
    for name, clamp in needs.items():
        if clamp and clamp > limits.before_yield_N:
            yield f"{name} takes more clamp than the metal bears."
