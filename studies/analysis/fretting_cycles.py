"""The cycles that make up one repeat, each solved until it has settled.

The steps are repeated first. Each step's ripple, and its revolutions, then start from that step's settled state.
They are taken one at a time, and leave the steps' own cycle as it was.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from fea import LoadStep
from fea.contact.history import History
from fea.post.fretting import Settling, cycle_of, settle
from fea.post.fretting_turning import settle_turning
from geometry.meshing.mesh import SectorMesh
from studies.analysis.problem import later_load_steps
from studies.case import Case, Step
from studies.case.life import REST, repeat_of

Kind = Literal["steps", "ripple", "revolutions"]
_FINER = 2
"""Times the case's increments, because slip depends on them more than stress does."""


@dataclass(frozen=True)
class Part:
    """One kind of cycle, and how many of them a repeat has."""

    kind: Kind
    step: str | None
    count: float
    settling: Settling


def named(kind: Kind, step: str | None) -> str:
    """Name a part within a sentence."""
    return f"the {kind} of step {step}" if step else "the steps"


@dataclass(frozen=True)
class Repeat:
    """Solves the cycles of a case. `mesh` is that of its first joint."""

    case: Case
    mesh: SectorMesh
    progress: Callable[[str], None]

    def parts(self, history: History) -> Iterator[Part]:
        """Go on from a history that has been through the case's steps, and leave it as it is."""
        steps = repeat_of(self.case)
        if steps[-1].name == REST:  # the history stands at the other step
            steps = steps[::-1]
        loads = self._loads(*steps)
        if any(each.revolving for each in loads):
            # Steady sliding has no memory, and one start slides less than one revolution does.
            reached = self._once_through(history, steps, loads)
        else:
            settling = self._settled(history, loads, named("steps", None))
            yield Part("steps", None, 1.0, settling)
            reached = zip(steps, loads, settling.last.instants, strict=True)
        for step, load, state in reached:
            if step.ripples and not load.revolving:  # teeth that slide already do no more work for it
                yield Part("ripple", step.name, step.ripples, self._ripple(state, step))
            if step.revolutions and step.has_standing_load:
                telling = partial(self._tell, named("revolutions", step.name))
                settling = settle_turning(state, load, self._most, telling)
                yield Part("revolutions", step.name, step.revolutions, settling)

    @property
    def _most(self) -> int:
        assert self.case.fretting
        return self.case.fretting.max_cycles

    def _loads(self, *steps: Step) -> list[LoadStep]:
        loads = later_load_steps(self.case, steps, self.mesh)
        return [
            each if each.revolving else replace(each, increments=_FINER * each.increments) for each in loads
        ]

    def _tell(self, name: str, count: int) -> None:
        self.progress(f"Settling the slip of {name}: cycle {count}")

    def _settled(self, history: History, loads: list[LoadStep], name: str) -> Settling:
        return settle(history, partial(cycle_of, steps=loads), self._most, partial(self._tell, name))

    def _ripple(self, state: History, step: Step) -> Settling:
        high, low = self._loads(*step.ripple_ends())
        history = copy.copy(state)
        history.follow(high)
        return self._settled(history, [low, high], named("ripple", step.name))

    @staticmethod
    def _once_through(
        start: History, steps: tuple[Step, ...], loads: list[LoadStep]
    ) -> Iterator[tuple[Step, LoadStep, History]]:
        history = copy.copy(start)
        for step, load in zip(steps, loads, strict=True):
            if step.revolutions:
                history.follow(load)
                yield step, load, history
