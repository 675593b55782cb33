"""A comparison as typed values: the runs, and how their inputs, verdicts and results differ."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from studies.case.origin import ORIGIN
from studies.handbook.margins import REVERSED, UNESTIMATED_ERROR
from studies.report.compare.inputs import Difference, differences
from studies.report.compare.results import ResultRow, result_rows
from studies.report.compare.runs import ROLES, Run, StepMatch, matched_steps, step_label
from studies.result.summary import Grade, Reason

_NUMBER = re.compile(r"[-+]?\d[\d.,]*(?:e[-+]?\d+)?")
_JOINTS = re.compile(r"^Joints? [\d, ]+: ")
_NAMED_MATCHES = 3


@dataclass(frozen=True)
class ReasonRow:
    """One reason for a verdict, as each run words it."""

    code: str
    severity: Grade
    texts: tuple[str | None, ...]  # None where it does not hold

    @property
    def is_shared(self) -> bool:
        """This is true if it holds for every run, though perhaps with other figures."""
        return None not in self.texts


@dataclass(frozen=True)
class Comparison:
    """Everything that is shown or saved. Each change is from the first run."""

    runs: Sequence[Run]
    steps: list[StepMatch]
    inputs: list[Difference]
    reasons: list[ReasonRow]
    results: list[ResultRow]
    notes: list[str]  # on how unlike runs were matched

    @classmethod
    def of(cls, runs: Sequence[Run]) -> "Comparison":
        """Compare runs that are all in the first one's units."""
        steps = matched_steps(runs)
        notes = list(_notes(runs, steps))
        return cls(runs, steps, differences(runs, steps), _reasons(runs), result_rows(runs, steps), notes)

    @property
    def units(self) -> str:
        """These are the first run's."""
        return self.runs[0].case.units


def _gist(run: Run, reason: Reason) -> str:
    """Two reasons are the same if they are about one rule, or differ only in figures and in the names of places."""
    rules = [rule.name for rule in run.summary.rules if f"{rule.name} is " in reason.text]
    if rules and reason.code.endswith("_rule"):
        return max(rules, key=len)
    text = _JOINTS.sub("", reason.text)
    for step in sorted(run.summary.steps, key=len, reverse=True):
        text = text.replace(f"step {step}", "step")
    for name, role in zip(run.pair.members, ROLES, strict=True):
        text = re.sub(rf"\b{re.escape(name)}\b", role, text)
    return _NUMBER.sub("#", text)


def _reasons(runs: Sequence[Run]) -> list[ReasonRow]:
    """List those that only some runs have first, and among them the gravest."""
    found: dict[tuple[str, Grade, str], list[list[str]]] = {}
    for index, run in enumerate(runs):
        for reason in run.verdict.reasons:
            texts = found.setdefault((reason.code, reason.severity, _gist(run, reason)), [[] for _ in runs])
            texts[index].append(reason.text)
    rows = [
        ReasonRow(code, severity, tuple(" ".join(own) or None for own in texts))
        for (code, severity, _), texts in found.items()
    ]
    return sorted(rows, key=lambda row: (row.is_shared, row.severity != "fail"))


def _notes(runs: Sequence[Run], steps: Sequence[StepMatch]) -> Iterator[str]:
    if runs[0].summary.status != "ok":
        yield "A has no solution, so there are no changes from it. Name a solved run first."
    if len({run.pair.members for run in runs}) > 1:
        names = "; ".join(f"{run.letter} {' / '.join(run.pair.members)}" for run in runs)
        yield f"Members are matched as held / loaded: {names}."
    renamed = [step_label(match) for match in steps if len(set(filter(None, match))) > 1]
    if renamed:
        more = ", and others" if len(renamed) > _NAMED_MATCHES else ""
        yield f"Steps with other names are matched by their place: {', '.join(renamed[:_NAMED_MATCHES])}{more}."
    has_pair = not all(run.case.machine.stack for run in runs)
    for run in runs:
        if run.case.machine.stack and has_pair:
            yield f"{run.letter} is a stack: its dimensions are those of joint {run.pair.joint}, which governs."
        if run.steps != list(run.summary.steps):
            yield f"{run.letter} does not ask for reversed torque, so its worst figures and its plots omit {REVERSED}."
        if run.summary.pitch_errors:
            yield f"{run.letter} has several draws of the pitch errors. Unless a row says so, it is of the first."
        if ORIGIN not in run.result.summary["case"]:
            yield f"{run.letter} is from a release that did not record defaults, so all its inputs count as typed."
        if not run.result.record.verdict:
            yield f"{run.letter} was saved without a verdict, and is judged by today's rules."
        if run.summary.mesh and run.summary.mesh.estimated_error is None and not run.summary.convergence:
            yield f"{run.letter} has no estimate of its mesh error, so {UNESTIMATED_ERROR:.0%} is allowed."
