"""The hand formulas of a case, joined with any finite-element results and judged."""

import dataclasses
import math
import time
from collections.abc import Mapping
from typing import Any

from studies.case import Case, Step
from studies.case.heat import at_teeth
from studies.common.endings import unit_called
from studies.handbook.comparison import comparison
from studies.handbook.family import family_of
from studies.handbook.rules import Findings, Rule, sentences
from studies.handbook.verdict import judged, judged_by_joints
from studies.result.folder import FORMAT
from studies.result.provenance import Provenance
from studies.result.summary import JointRecord, JointResults, RuleRecord, Summary

_LOAD_KINDS = ("stress", "force", "torque")


def governing_step(case: Case) -> Step:
    """Find the step with the most torque; ties go to bending, thrust, clamp, speed and the later step.

    A case without [[steps]] is governed by its running loads, and never by its assembly.
    """
    steps = case.history() if case.steps else (case.own_steps[-1], *case.extreme_steps)
    return max(
        reversed(steps),
        key=lambda step: (
            abs(step.torque),
            abs(step.bending_moment),
            step.axial_thrust,
            step.clamp,
            step.speed,
        ),
    )


def findings_at(case: Case, step: Step) -> Findings:
    """Apply the family's formulas to one step, with the materials as they are at its temperatures."""
    case = at_teeth(case, step)
    findings = family_of(case.coupling).findings(case, case.coupling, step)
    return dataclasses.replace(findings, rules=[rule.within_yield(case) for rule in findings.rules])


def evaluate(case: Case, clamps: Mapping[str, float] | None = None) -> Findings:
    """Give the values at the governing step, and each rule at the step where its margin is least.

    `clamps` are a bolt's solved forces by step. Stresses take each step's, and rules on the clamp the least.
    """

    def at(step: Step) -> Findings:
        if not clamps:
            return findings_at(case, step)
        own = findings_at(case, step.model_copy(update={"clamp": clamps[step.name]}))
        slackest = findings_at(case, step.model_copy(update={"clamp": min(clamps.values())}))
        note = "The clamp is the bolt's least force in any step."
        rules = [
            dataclasses.replace(least, note=sentences(note, least.note)) if rule.kind == "force" else rule
            for rule, least in zip(own.rules, slackest.rules, strict=True)
        ]
        return dataclasses.replace(own, rules=rules)

    governing = governing_step(case)
    findings = at(governing)
    values = {source: {**group, "step": governing.name} for source, group in findings.values.items()}
    by_name = {rule.name: [(rule, governing.name)] for rule in findings.rules}
    for step in case.history() if case.steps or case.extreme_steps or clamps else ():
        for rule in at(step).rules:
            by_name.setdefault(rule.name, []).append((rule, step.name))
    rules = [_worst(found) for found in by_name.values()]
    return dataclasses.replace(findings, values=values, rules=rules)


def _worst(found: list[tuple[Rule, str]]) -> Rule:
    # A rule may be advice at one step and binding at another, and then a failure comes first.
    rule, step = min(found, key=lambda pair: (pair[0].passed or pair[0].advisory, pair[0].margin))
    outside = rule.outside or next((other.outside for other, _ in found if other.outside), "")
    varies = any(other.margin != rule.margin for other, _ in found)
    note = sentences(varies and f"At step {step}.", rule.note)
    return dataclasses.replace(rule, note=note, outside=outside)


def assessed(case: Case, analysis: Summary | None = None) -> Summary:
    """Add the hand formulas and the verdict to an analysis, or make the summary of a check if there is none.

    An analysis that was judged before is judged afresh, by today's rules and by what `case` asks for.
    """
    start = time.perf_counter()
    summary = analysis or Summary(
        format=FORMAT, status="ok", case={}, provenance=Provenance.now(case), seconds={}
    )
    summary = summary.but(case=case.resolved())
    summary = _assessed_stack(case, summary) if case.machine.stack else _assessed_pair(case, summary)
    return summary if analysis else summary.but(seconds={"total": time.perf_counter() - start})


def _assessed_pair(case: Case, summary: Summary) -> Summary:
    family = family_of(case.coupling)
    clamps = None
    if case.machine.bolt and summary.steps:
        clamps = {step.name: summary.steps[step.name].clamp_N or 0.0 for step in case.history()}
    findings = evaluate(case, clamps)
    values = findings.values
    if family.estimate:
        estimate = {**family.estimate(case, case.coupling), "step": governing_step(case).name}
        values = values | {"estimate": estimate}
    summary = summary.but(handbook=values, rules=[rule.record() for rule in findings.rules])
    if summary.steps:
        summary = summary.but(comparison=comparison(case, summary))
    return judged(case, summary, findings.rules, list(family.notices(case, case.coupling)))


def joint_record(case: Case, pair: Case, found: JointResults) -> JointRecord:
    """Describe one of a stack's `joints`, with whatever has been found of it."""
    assert case.machine.stack
    return JointRecord(
        **found.but(joint=pair.joint).results(),
        discs=[body.name for body in pair.machine.all_bodies],
        position_mm=pair.position,
        coupling=pair.coupling.written(),
        torque_fraction=case.machine.stack.torque_fraction(pair.joint - 1),
    )


def _assessed_stack(case: Case, summary: Summary) -> Summary:
    joints = []
    for pair in case.joints():
        alone = summary.at_joint(pair.joint) if summary.joints else summary
        joints.append(joint_record(case, pair, _assessed_pair(pair, alone)))
    by_name: dict[str, list[RuleRecord]] = {}
    for joint in joints:
        for rule in joint.rules:
            by_name.setdefault(rule.name, []).append(
                rule.but(note=sentences(f"At joint {joint.joint}.", rule.note))
            )
    rules = [min(each, key=_room) for each in by_name.values()]
    tightest = min(joints, key=lambda joint: _room(tightest_rule(joint)))
    governing = joints[summary.joint - 1] if summary.steps and summary.joint else tightest
    summary = summary.but(joints=joints, joint=governing.joint, handbook=governing.handbook, rules=rules)
    if summary.steps:
        summary = summary.but(comparison=governing.comparison)
    return judged_by_joints(summary)


def moves_with_load(rule: RuleRecord) -> bool:
    """Say whether a rule limits a load or a stress, and not a proportion."""
    return unit_called(rule.unit).kind in _LOAD_KINDS


def tightest_rule(joint: JointResults) -> RuleRecord:
    """Find the rule with the least margin. One on proportions counts only if it is missed, as no load moves it."""
    loaded = [rule for rule in joint.rules if moves_with_load(rule) or not rule.passed]
    return min(loaded or joint.rules, key=_room)


def _room(rule: RuleRecord) -> float:
    return rule.margin if rule.margin is not None else math.inf if rule.passed else -math.inf


def check(case: Case) -> dict[str, Any]:
    """Apply the hand formulas and design rules, and return what `check --json` prints, in metric units."""
    return assessed(case).written()


def failed_rules(document: Summary | Mapping[str, Any]) -> list[str]:
    """Name the rules of a summary that fail. Advisory ones do not count."""
    return [rule.name for rule in Summary.of(document).rules if not (rule.passed or rule.advisory)]
