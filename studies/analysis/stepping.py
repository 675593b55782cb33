"""Solving a case's steps in order, and keeping what the analyses after them start from."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fea import StepSolution
from fea.contact.history import History
from fea.model import Array
from fea.post.solution import follow
from studies.analysis.log import StepLog
from studies.analysis.problem import frictions, load_steps, pitch_error_gaps
from studies.case import Case
from studies.result.summary import JointResults

if TYPE_CHECKING:
    from studies.analysis.life import LifeLog


@dataclass(frozen=True)
class SolvedSteps:
    """What the steps leave, besides each joint's log."""

    joints: list[JointResults]
    seat_motions: dict[str, Array]  # of the loaded seat, by step
    last_loaded: StepSolution  # the last with any contact force, since loose teeth have no stiffness
    repeat_start: History  # at the last of the case's own steps
    life: "LifeLog | None"


def solve_steps(case: Case, logs: Sequence[StepLog], progress: Callable[[str], None]) -> SolvedSteps:
    """Solve every step, and add it to each joint's log. Raises SolveError or RiddenOutError."""
    life = None
    if case.life:
        from studies.analysis.life import LifeLog  # to spare every other run's start

        life = LifeLog(case, logs, progress)
    first = logs[0].joint
    steps = case.history()
    names = [step.name for step in steps]

    def tell(name: str, fraction: float) -> None:
        place = f" ({names.index(name) + 1} of {len(names)})" if len(names) > 2 else ""
        progress(f"Solving step {name}{place}: {fraction:.0%}")

    history = History(first.system, frictions(case), pitch_error_gaps(case, first.mesh))
    seat_motions = {}
    for index, solution in enumerate(follow(history, load_steps(case, steps, first.mesh), tell)):
        seat_motions[solution.name] = solution.motion
        if not index or solution.forces.any():
            last_loaded = solution
        seen = [log.add(solution, log.case.history()[index]) for log in logs]
        if life:
            life.add(history, steps[index], seen)
        if index < len(case.own_steps):
            repeat_start = copy.copy(history)
    return SolvedSteps([log.results() for log in logs], seat_motions, last_loaded, repeat_start, life)
