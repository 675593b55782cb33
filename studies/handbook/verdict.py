"""The one verdict on a design. The terminal, `--strict`, reports, sweeps and the optimiser all show this one."""

import math
from collections.abc import Iterator, Sequence

from studies.case import Case
from studies.common.notices import Notice
from studies.handbook.life import life_notices
from studies.handbook.machine import machine_notices
from studies.handbook.margins import formula_margins, solved_margins
from studies.handbook.rules import Rule, sentences
from studies.handbook.seating import seating
from studies.result.summary import Grade, JointResults, Reason, RuleRecord, Summary, Verdict

FAILING = {
    "disengaged": "The clamp is too low for equilibrium.",
    "no_solution": "No converged and balanced answer was found.",
    "exceeds_yield": "Some metal exceeds yield, away from the singular edges.",
    "safety_factor": "The safety factor is below the `loads.safety_factor` that the case gives.",
    "formula_exceeds_yield": "A hand formula's von Mises stress exceeds yield.",
    "design_rule": "A design rule is not met.",
    "bolt_slack": "The bolt carries no force in some step.",
    "life": "A root cracks before the `life.repeats` that the case asks for.",
    "life_unsolved": "A load of the ripple or the duty has no solution.",
    "widespread_yield": "Yield is too widespread for the notch rule.",
    "cannot_grind": "No wheel can grind the teeth.",
}
"""The codes that fail a design, and what each means. Any other code is a caution."""
MESH_CODES = ("coarse_mesh", "contact_near_fillet", "slanted_teeth", "temperature_kink")
"""Doubts about stress that a convergence run settles."""
ANALYSIS_CODES = (
    *MESH_CODES,
    "narrow_contact",
    "large_slip",
    "large_tilt",
    "reversed_unsolved",
    "part_unsolved",
    "life_unsolved",
    *("fretting_unsettled", "fretting_ratchets", "fretting_unresolved", "fretting_uncounted"),
    *("wear_changes_contact", "wear_loses_clamp"),
)
"""What a solve says beyond its numbers, and so cannot be worked out again from a stored summary."""
_NOT_WARNINGS = ("disengaged", "no_solution", "advisory_rule")


def unjudged(notices: Sequence[Notice]) -> Verdict:
    """Hold what a solve met, with codes from ANALYSIS_CODES, in a summary that is still to be judged."""
    return _verdict(notices)


def _verdict(notices: Sequence[Notice]) -> Verdict:
    reasons = [Reason(code=each.code, severity=severity(each.code), text=each.text) for each in notices]
    reasons.sort(key=lambda reason: reason.severity != "fail")
    return Verdict(result=reasons[0].severity if reasons else "pass", reasons=reasons)


def _with_verdict(summary: Summary, notices: Sequence[Notice]) -> Summary:
    warnings = [each.text for each in notices if each.code not in _NOT_WARNINGS]
    return summary.but(verdict=_verdict(notices), warnings=warnings)


def _reasons(results: JointResults) -> list[Notice]:
    return [Notice(reason.code, reason.text) for reason in results.verdict.reasons] if results.verdict else []


def judged(case: Case, summary: Summary, rules: Sequence[Rule], notices: Sequence[Notice]) -> Summary:
    """Give a pair its verdict and its warnings. `notices` come from its family of formulas."""
    found = [*_outcome(summary), *case.notices]
    if summary.steps:
        found += solved_margins(case, summary)
    found += life_notices(case, summary)
    found += formula_margins(case, summary)
    found += _rule_notices(rules, case.units)
    found += [*seating(case, summary), *machine_notices(case, summary), *notices]
    settled = MESH_CODES if summary.convergence else ()
    found += [each for each in _reasons(summary) if each.code in ANALYSIS_CODES and each.code not in settled]
    return _with_verdict(summary, found)


def judged_by_joints(summary: Summary) -> Summary:
    """Give a stack the reasons of all its joints, each once, with the joints that it holds for.

    A rule that several joints miss is given with the figures of the worst.
    """
    alike: dict[object, list[tuple[float, int, Notice]]] = {}
    for joint in summary.joints:
        for notice in _reasons(joint):
            rule = _missed_rule(joint, notice)
            margin = -math.inf if rule is None or rule.margin is None else rule.margin
            kind = (notice.code, rule.name) if rule else notice
            alike.setdefault(kind, []).append((margin, joint.joint or 0, notice))
    found = []
    for group in alike.values():
        *_, worst = min(group, key=lambda each: each[0])
        same = [number for _, number, notice in group if notice == worst]
        others = [number for _, number, notice in group if notice != worst]
        start = f"{_joints(same)}: " if len(same) < len(summary.joints) else ""
        end = f" {_joints(others)} also {'miss' if others[1:] else 'misses'} this rule." if others else ""
        found.append(Notice(worst.code, start + worst.text + end))
    return _with_verdict(summary, found)


def _missed_rule(joint: JointResults, notice: Notice) -> RuleRecord | None:
    """Find the rule that a reason is about, if any."""
    missed = (rule for rule in joint.rules if not rule.passed)
    return next((rule for rule in missed if notice.text.startswith(f"{rule.name} is ")), None)


def _joints(numbers: Sequence[int]) -> str:
    return f"Joint{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"


def severity(code: str) -> Grade:
    """Grade a notice by its code."""
    return "fail" if code in FAILING else "caution"


def _outcome(summary: Summary) -> Iterator[Notice]:
    if summary.status != "ok":
        yield Notice("disengaged" if summary.status == "disengaged" else "no_solution", summary.message or "")


def _rule_notices(rules: Sequence[Rule], units: str) -> Iterator[Notice]:
    for rule in rules:
        if not rule.passed:
            code = "advisory_rule" if rule.advisory else "design_rule"
            yield Notice(code, sentences(rule.failure(units), rule.note))
    for reason in dict.fromkeys(rule.outside for rule in rules if rule.outside):
        yield Notice("formula_range", f"A hand formula is outside its range: {reason}.")
