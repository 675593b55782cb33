"""The life of a case's roots: the states to keep as its steps are solved, and the few more that it needs."""

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fea import SolveError, StepSolution
from fea.contact.history import History
from fea.model import Array
from fea.post.fatigue.life import assess
from fea.post.fatigue.loading import Loading
from fea.post.solution import follow
from fea.reduction.threads import shared_out
from studies.analysis import life_records
from studies.analysis.duty import DutyGrid
from studies.analysis.log import StepLog
from studies.analysis.measures import root_nodes
from studies.analysis.problem import later_load_steps
from studies.analysis.repeats import NamedStretch, as_passed, stretches_of
from studies.analysis.root_states import RootGauge
from studies.case import Case, Step
from studies.case.life import REST, repeat_of
from studies.common.notices import Notice
from studies.result.life import LifeRecord, MemberLife
from studies.result.step import StepRecord
from studies.result.summary import JointResults

States = list[Array]
"""One solution at both members of each joint in turn, as `as_passed` gives it."""
_FEW_INCREMENTS = 2  # flanks mostly stick when a load turns back


class LifeLog:
    """Every joint's roots, over the steps. Its own solves branch off the history, and leave that as it is."""

    def __init__(self, case: Case, logs: Sequence[StepLog], progress: Callable[[str], None]) -> None:
        self._case = case
        self._logs = logs
        self._progress = progress
        self._turning = case.turns_under_standing_load
        self._gauges = [[RootGauge(log.joint, member) for member in (0, 1)] for log in logs]
        self._states: dict[str, States] = {}
        self._rippling: list[tuple[Step, History]] = []

    def add(self, history: History, step: Step, seen: Sequence[tuple[StepSolution, StepRecord]]) -> None:
        """Keep the step that `history` has just reached, as each joint's log has `seen` it."""
        self._states[step.name] = self._read(step, seen)
        if step.torque_ripple:
            self._rippling.append((step, copy.copy(history)))

    def _read(self, step: Step, seen: Sequence[tuple[StepSolution, StepRecord]]) -> States:
        return [
            as_passed(gauge.read(solution, member, self._case.step_at(step, index)), self._turning)
            for index, (solution, record) in enumerate(seen)
            for gauge, member in zip(self._gauges[index], record.members.values(), strict=True)
        ]

    def _solved(self, history: History, steps: Sequence[Step], increments: int) -> Iterator[States]:
        """Take a history on through more steps."""
        case = self._case
        loads = later_load_steps(case, steps, self._logs[0].joint.mesh)
        loads = [replace(each, increments=min(each.increments, increments)) for each in loads]
        for number, (step, whole) in enumerate(zip(steps, follow(history, loads), strict=True), 1):
            self._progress(f"Solving more loads for the life: {number / len(steps):.0%}")
            seen = [log.measured(whole, case.step_at(step, index)) for index, log in enumerate(self._logs)]
            yield self._read(step, seen)

    def _ripples(self) -> dict[str, list[States]]:
        """Solve each ripple's highest torque and then its lowest, from its step."""
        return {
            step.name: list(self._solved(history, step.ripple_ends(), _FEW_INCREMENTS))
            for step, history in self._rippling
        }

    def _on_grid(self, history: History, grid: DutyGrid) -> States:
        """Go to the path's end, back to its start and out again. Each gauge gets (steps, rows, points, 3)."""
        steps = grid.steps()
        branch = copy.copy(history)
        back = list(self._solved(branch, steps[-1:], self._case.model.increments))
        visits = back + list(self._solved(branch, steps[-2::-1] + steps[1:], 1))
        by_gauge = [np.array(each) for each in zip(*visits, strict=True)]
        turn = len(steps) - 1
        return [(each[turn::-1] + each[turn:]) / 2 for each in by_gauge]

    def added_to(self, joints: list[JointResults], history: History) -> list[JointResults]:
        """Give each joint its life, and its log the fields. `history` is at the case's own last step.

        A load that has no solution costs the life and fails the verdict, but leaves the steps already solved.
        """
        try:
            return [joint.but(life=life) for joint, life in zip(joints, self._lives(history), strict=True)]
        except SolveError as error:
            text = f"The life was not found. {error} The ripple or the duty may open the joint."
            for log in self._logs:
                log.notices.append(Notice("life_unsolved", text))
            return joints

    def _lives(self, history: History) -> list[LifeRecord]:
        case = self._case
        grid = DutyGrid(case.duty, case.own_steps[-1]) if case.duty else None
        on_grid = self._on_grid(history, grid) if grid else []
        ripples = self._ripples()
        if not grid and len(case.own_steps) == 2:  # friction keeps the way back from ending where it began
            (self._states[REST],) = self._solved(copy.copy(history), repeat_of(case)[1:], _FEW_INCREMENTS)
        self._progress("Counting cycles")
        gauges = [gauge for pair in self._gauges for gauge in pair]

        def assessed(key: int) -> tuple[MemberLife, dict[str, Array]]:
            if grid:
                return self._of_duty(gauges[key], key, grid, on_grid[key])
            return self._of_steps(gauges[key], key, ripples)

        found = shared_out(assessed, range(len(gauges)), history.system.threads)
        records = []
        for index, log in enumerate(self._logs):
            lives, fields = zip(*found[2 * index : 2 * index + 2], strict=True)
            by_name = {name: [member[name] for member in fields] for name in fields[0]}
            log.add_run_fields([root_nodes(member) for member in log.joint.mesh.members], by_name)
            records.append(life_records.of_joint(log.case, dict(zip(log.case.members, lives, strict=True))))
        return records

    def _of_steps(
        self, gauge: RootGauge, key: int, ripples: dict[str, list[States]]
    ) -> tuple[MemberLife, dict[str, Array]]:
        history = self._case.own_steps
        first = self._states[history[0].name][key]
        stretches: list[NamedStretch] = []
        for step in repeat_of(self._case):
            if step.name not in self._states:
                stretches.append(NamedStretch(np.zeros_like(first[:1]), name="no load"))
                continue
            typed = history[0] if step.name == REST else step
            ripple = [each[key] for each in ripples.get(typed.name, ())]
            stretches += stretches_of(typed, self._states[step.name][key], ripple)
        curve = life_records.curve_of(gauge)
        found = assess(Loading.of(first, stretches), curve, self._repeats)
        return life_records.of_member(gauge, found, stretches, stretches)

    def _of_duty(
        self, gauge: RootGauge, key: int, grid: DutyGrid, solved: Array
    ) -> tuple[MemberLife, dict[str, Array]]:
        lead_in = np.concatenate([each[key] for each in self._states.values()])

        def stretches_at(point: int) -> list[NamedStretch]:
            return grid.stretches(solved[:, :, point : point + 1])

        def in_full(point: int) -> Loading:
            return Loading.of(lead_in[:, point : point + 1], stretches_at(point))

        surveyed = grid.stretches(solved, sampled=grid.is_long)
        found = assess(Loading.of(lead_in, surveyed), life_records.curve_of(gauge), self._repeats, in_full)
        return life_records.of_member(gauge, found, surveyed, stretches_at(found.worst.point))

    @property
    def _repeats(self) -> float:
        assert self._case.life
        return self._case.life.repeats
