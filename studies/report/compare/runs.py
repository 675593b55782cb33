"""The runs that are compared, and which of their steps are counterparts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from studies.case import Case
from studies.common.errors import InputError
from studies.common.text import normal_key
from studies.handbook.checking import assessed
from studies.handbook.margins import REVERSED
from studies.result.folder import SUMMARY
from studies.result.result import Result, load_result
from studies.result.summary import Summary, Verdict

LETTERS = "ABCDEFGH"
"""The runs go by these, in order. There are as many as there are colours that can be told apart."""
ROLES = ("held", "loaded")
"""Members are matched by these, since each type has its own names for them."""
_STATUSES = {"disengaged": "disengaged", "failed": "not solved"}
StepMatch = tuple[str | None, ...]
"""The name of one step in each run, or None where a run has no counterpart."""


@dataclass(frozen=True)
class Run:
    """One saved result in a comparison."""

    letter: str
    source: str  # the argument that named it
    folder: Path
    result: Result
    case: Case  # with the comparison's units in place of its own
    summary: Summary  # it always has a verdict
    settings: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """This names it even where two cases have one name."""
        return f"{self.letter}: {self.case.name}"

    @property
    def verdict(self) -> Verdict:
        """This is the saved one, if its release had verdicts."""
        assert self.summary.verdict
        return self.summary.verdict

    @property
    def pair(self) -> Case:
        """This is the governing joint of a stack, or else the case itself."""
        return self.case.joints()[(self.summary.joint or 1) - 1]

    @property
    def why_unsolved(self) -> str:
        """These words stand in place of its results. They are empty if it was solved."""
        return "" if self.summary.steps else _STATUSES.get(self.summary.status, "formulas only")

    @property
    def steps(self) -> list[str]:
        """These are the solved steps that the case asks for, in order."""
        return [name for name in self.summary.steps if self.case.steps or name != REVERSED]


def open_run(letter: str, source: str, folder: Path, units: str | None, settings: Sequence[str] = ()) -> Run:
    """Read a folder of results, to be shown in `units` or else in its own. Raises InputError."""
    result = load_result(folder)
    case = result.case.model_copy(update={"units": units or result.case.units})
    summary = result.record
    if not _is_sound(case, summary):
        raise InputError(
            f"{folder / SUMMARY} is damaged: its results do not fit its case. Run the case again."
        )
    if not summary.verdict:  # saved before there were verdicts
        summary = assessed(case, summary)
    elif case.units != result.case.units:
        summary = _reworded(case, summary)
    return Run(letter, source, folder, result, case, summary, tuple(settings))


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, float):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _numbers(item)


def _is_sound(case: Case, summary: Summary) -> bool:
    """Say whether every number is finite, and a solved run has each of its case's joints, steps and members."""
    if not all(map(math.isfinite, _numbers(summary.written()))):
        return False
    if not summary.steps:
        return True
    pairs = case.joints()
    if summary.status != "ok" or len(pairs) != len(summary.each_joint):
        return False
    return all(
        joint.governing
        and joint.governing.step in joint.steps
        and joint.steps.keys() == summary.steps.keys() >= {step.name for step in case.own_steps}
        and all(step.members.keys() == set(pair.members) for step in joint.steps.values())
        for pair, joint in zip(pairs, summary.each_joint, strict=True)
    )


def _reworded(case: Case, summary: Summary) -> Summary:
    """Put the reasons in the case's units, unless today's rules would give other reasons than those saved."""
    verdicts = summary.verdict, assessed(case, summary).verdict
    saved, afresh = (
        [(reason.code, reason.severity) for reason in verdict.reasons] for verdict in verdicts if verdict
    )
    return summary.but(verdict=verdicts[1]) if saved == afresh else summary


def member_name(runs: Sequence[Run], member: int) -> str:
    """Name the held member (0) or the loaded one (1): by its own name if every run has the same."""
    names = {run.pair.members[member] for run in runs}
    return names.pop() if len(names) == 1 else f"{ROLES[member]} member"


def matched_steps(runs: Sequence[Run]) -> list[StepMatch]:
    """Match steps by name. Between histories of one length, those that are left over are matched by place."""
    matches: list[dict[int, str]] = []
    histories = [[step.name for step in run.case.own_steps] for run in runs]
    # A clamped coupling starts with its assembly, which is no counterpart of a loose one's first load.
    shapes = [(len(run.case.own_steps), run.case.coupling.CLAMPED) for run in runs]
    for index, run in enumerate(runs):
        names = list(run.summary.steps) or histories[index]
        alike = [at for at in range(index) if shapes[at] == shapes[index]]
        own = {normal_key(name) for name in names}
        after = 0
        for place, name in enumerate(names):
            free = [match for match in matches if index not in match]
            found = [match for match in free if normal_key(name) in map(normal_key, match.values())]
            if not found and place < len(histories[index]):
                found = [
                    match
                    for match in free
                    if any(match.get(at) == histories[at][place] for at in alike)
                    and own.isdisjoint(map(normal_key, match.values()))
                ]
            if found:
                found[0][index] = name
                after = matches.index(found[0]) + 1
            else:
                after = _next_place(matches, after, own)
                matches.insert(after, {index: name})
                after += 1
    return [tuple(match.get(index) for index in range(len(runs))) for match in matches]


def _next_place(matches: list[dict[int, str]], start: int, own: set[str]) -> int:
    """A step with no counterpart goes after the earlier runs' steps that have none either."""
    shared = (
        at for at in range(start, len(matches)) if not own.isdisjoint(map(normal_key, matches[at].values()))
    )
    return next(shared, len(matches))


def step_label(match: StepMatch) -> str:
    """Name a step by each name that it has."""
    return " / ".join(dict.fromkeys(filter(None, match)))
