"""Solving one increment: where Newton starts, and which of the links' forces are prescribed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fea.contact.newton import LEAST_DAMPING, Increment, State, converge
from fea.contact.one_sided import OneSided
from fea.model import Array, Index

_FLOWN = 1e8
"""A first guess that raises the residual by this factor has sent a loose part flying, and is not taken."""
_FAR = 1e12
"""Makes any steady sliding outweigh a unit normal force, in a first guess."""


@dataclass(frozen=True)
class Solved:
    """A converged increment."""

    state: State
    increment: Increment  # the equations that it meets, without the rows of any prescribed forces
    released: bool = False  # a one-sided link has let go


@dataclass(frozen=True)
class IncrementSolver:
    """What one increment needs of its history. Each method returns None if it finds no equilibrium."""

    start: State  # at the end of the last increment
    touching: np.ndarray  # (sectors, points) in that state
    sliding: Array  # (sectors, points, 2) steady
    tolerance: float  # this and the next three are as `converge` takes them
    floor: float
    residuals: list[float]
    progress: Callable[[float], None]

    def solve(self, increment: Increment, guess: State | None) -> Solved | None:
        """Solve with every link engaged."""
        return self._converge(increment, guess or self._first_guess(increment, self.start))

    def with_forces(
        self, increment: Increment, guess: State | None, rows: Index, forces: Array
    ) -> Solved | None:
        """Solve with these forces in the links of some of the border's rows."""
        increment = replace(increment, free=np.setdiff1d(increment.free, rows))
        state = guess or self.start
        border = state.border.copy()
        border[rows] = forces
        state = replace(state, border=border)
        return self._converge(increment, state if guess else self._first_guess(increment, state))

    def with_one_sided(
        self,
        increment: Increment,
        guess: State | None,
        link: OneSided,
        *,
        was_released: bool,
        negligible_force: float,
    ) -> Solved | None:
        """Solve with the link engaged, and if it then acts the wrong way, with it released.

        The guess serves only the state that the link was in.
        """
        engaged = self.solve(increment, None if was_released else guess)
        if engaged is None or link.stays_engaged(engaged.state, negligible_force):
            return engaged
        found = self.with_forces(increment, guess if was_released else None, link.rows, link.released_forces)
        if found is None or not link.stays_released(found.increment, found.state):
            return None
        return replace(found, released=True)

    def _first_guess(self, increment: Increment, state: State) -> State:
        """Suppose that every point that touched sticks, or slides as it must."""
        trial = np.dstack([np.where(self.touching, 1.0, -1.0), -_FAR * self.sliding])
        first = increment.advance(state, trial, increment.springs(state, LEAST_DAMPING))
        return first if increment.error(first) < _FLOWN * increment.error(state) else state

    def _converge(self, increment: Increment, state: State) -> Solved | None:
        found = converge(increment, state, self.tolerance, self.floor, self.residuals, self.progress)
        return None if found is None else Solved(found, increment)
