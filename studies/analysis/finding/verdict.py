"""The most torque or speed at which the verdict is not `fail`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from studies.analysis.analyser import Analyser
from studies.analysis.finding.search import Bracket, Search, Trial
from studies.analysis.finding.varied import VariedLoad
from studies.case import Case, format_quantity
from studies.common.errors import InputError
from studies.handbook.checking import assessed, moves_with_load
from studies.handbook.margins import ROOT_PER_HOOP
from studies.result.limits import LoadLimit, SpeedLimit, TorqueLimit
from studies.result.summary import JointResults, Summary

_RANGE = 1e3
"""The search goes this many times below and above its start."""
_SUITS_MESH = 2.0
"""A mesh that is refined round the contact at one torque serves for torques within this factor of it."""


@dataclass(frozen=True)
class _Judged(Trial):
    failures: tuple[str, ...] = ()  # the texts of the reasons that fail
    unsolved: bool = False  # it fails for want of an answer, and not for its design


def greatest_load(analyser: Analyser, load: VariedLoad, own: Summary) -> LoadLimit:
    """Search from the case as given, whose summary is `own`."""
    solves = 0

    def attempt(size: float) -> _Judged:
        nonlocal solves
        try:
            case = load.case_at(size)
            if refused := _failed_unsolved(case, own):
                return _judged(size, case, refused)
            solves += 1
            analyser.progress(f"Trying a {load.key} of {load.shown(size)}")
            return _judged(size, case, analyser.judge(case, load.structure_of(case)))
        except InputError as error:
            return _Judged(size, False, failures=(str(error),), unsolved=True)

    spinning = load.key == "speed"
    start = load.given or load.size_of(_speed_that_matters(load.case))
    known = [_judged(start, load.case, own)] if load.given else []
    search = Search(attempt, start / _RANGE, start * _RANGE, known, power=2 if spinning else 1)
    found = search.from_load(start)
    greatest = found.held.load if found.held and found.failed else None
    limit = SpeedLimit(greatest_rpm=greatest) if spinning else TorqueLimit(greatest_Nm=greatest)
    return limit.but(
        stopped_by=list(found.failed.failures) if isinstance(found.failed, _Judged) else [],
        notes=[*_findings(load, found), *_assumptions(load)],
        solves=solves,
    )


def _speed_that_matters(case: Case) -> float:
    """Give roughly the speed at which spin alone makes the roots yield, from ρ·v² of a plain ring."""
    specific_strength = min(each.yield_strength / each.density for each in case.materials)
    return math.sqrt(specific_strength / ROOT_PER_HOOP) / (case.coupling.diameter / 2)


def _failed_unsolved(case: Case, own: Summary) -> Summary | None:
    """Give the verdict of the rules alone if it is `fail`, which no solve can then change."""
    summary = assessed(case, Summary(format=own.format, status="ok", case={}, solver=own.solver, seconds={}))
    assert summary.verdict
    codes = {reason.code for reason in summary.verdict.reasons if reason.severity == "fail"}
    if case.machine.bolt:  # the rules then go by its solved force
        codes.discard("design_rule")
    return summary if codes else None


def _judged(size: float, case: Case, summary: Summary) -> _Judged:
    assert summary.verdict
    failures = tuple(reason.text for reason in summary.verdict.reasons if reason.severity == "fail")
    return _Judged(size, not failures, margins_of(case, summary), failures, summary.status == "failed")


def margins_of(case: Case, summary: Summary) -> dict[str, float]:
    """Give 1 − (what is used) / (what is allowed) for each thing that can fail a verdict and has a size."""
    return {
        f"{pair.joint} {name}": 1 - used
        for pair, joint in zip(case.joints(), summary.each_joint, strict=True)
        for name, used in _used(pair, joint)
    }


def _used(pair: Case, joint: JointResults) -> Iterator[tuple[str, float]]:
    for rule in joint.rules:
        used, allowed = (rule.value, rule.limit) if rule.bound == "at most" else (rule.limit, rule.value)
        if allowed > 0 and not rule.advisory and (moves_with_load(rule) or not rule.passed):
            yield rule.name, used / allowed
    if joint.life:
        yield "life", 1 / joint.life.load_factor
    # A life allows yield near a root, so the safety factor then counts only if the case asks for one.
    needed = pair.required_safety_factor or (0.0 if joint.life else 1.0)
    for step in pair.history() if joint.steps else ():
        record = joint.steps[step.name]
        for name, member in record.members.items():
            yield f"{step.name} {name}", needed / member.least_safety_factor
        if record.bolt_safety_factor:
            yield f"{step.name} bolt", 1 / record.bolt_safety_factor


def _findings(load: VariedLoad, found: Bracket) -> Iterator[str]:
    """Say why there is no limit, or why it is not a plain one."""
    if not found.held:
        yield f"No {load.key} was found at which the verdict is not fail. The reasons are those of the nearest miss."
        return
    if not found.failed:
        yield f"The verdict does not fail at {load.shown(found.held.load)}, the most that was tried."
    if isinstance(found.failed, _Judged) and found.failed.unsolved:
        yield f"The next {load.key} could not be solved, so the design may bear more."
    if found.failed_before:
        yield f"Not every lower {load.key} will do: {load.shown(found.failed_before.load)} fails."
    if load.key == "speed" and _holds_power(load.case):
        torque = format_quantity(abs(load.case_at(found.held.load).loads.torque), "torque", load.case.units)
        yield f"The case gives a power, so the torque at this speed is {torque}. Give the torque to hold that."
    size = load.structure.size
    if load.key == "torque" and (size.band or size.profile_band):
        ratio = found.held.load / load.given
        if not 1 / _SUITS_MESH < ratio < _SUITS_MESH:
            yield "The mesh was made for the contact at the case's own torque. Set this one, and search again."


def _holds_power(case: Case) -> bool:
    return not case.steps and case.origin.typed_as("loads.torque") == "loads.power"


def _assumptions(load: VariedLoad) -> Iterator[str]:
    case = load.case
    held = ["the clamp"] if case.coupling.CLAMPED else []
    if load.key == "speed":
        held.append("the power" if _holds_power(case) else "the torque")
    if case.loads.peak_torque:
        held.append("the peak torque")
    if any(step.torque_ripple for step in case.own_steps):
        held.append("the ripple")
    listed = f", including {' and '.join(held)}" if held else ""
    scaled = f"Every step's {load.key} is scaled, and this is the greatest. " if case.steps else ""
    yield f"{scaled}All other inputs are as given{listed}."
    bare = not all(body for pair in case.joints() for body in pair.machine.bodies)
    if load.key == "speed" and case.coupling.CLAMPED and bare:
        yield "A ring has no body. A disc behind it would drag it outward, and lower this speed."
