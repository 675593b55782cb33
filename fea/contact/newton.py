"""Semi-smooth Newton on the condensed contact problem, for one load increment.

The residual has a row for each contact port and for each free unknown of the border:

    λ − project(λ − r·g)       with g = F·λ + B·q + offset
    Bᵀ·W·λ + D·q + load

`fea.contact.coulomb` linearises the first, and `fea.contact.tangent` solves for the step.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from fea.contact.blocks import Blocks, point_stiffness
from fea.contact.coulomb import project
from fea.contact.tangent import Tangent, border_weights
from fea.model import Array, Index
from fea.reduction.border import Border
from fea.reduction.condense import Condensed

ITERATIONS = 40
RING_FORCING = 3e-2
"""The fraction of the residual that a step may leave in the linearised equations, which it then changes by more."""
PITCH_FORCING = 1e-3
"""This takes its place where every joint is one tooth. There a product with F is cheap beside factoring the blocks."""
_SPARE = 0.5
"""No step need leave less than this fraction of the residual that would end the iteration."""
LEAST_DAMPING = 1e-13
"""Damping is the steadying springs' stiffness over that of the contact. This much only keeps the matrix regular."""
_DAMPING_RANGE = (1e-3, 1.0)
"""A failed step raises the damping into this range."""
_DAMPING_RATE = 10
_WELL_DAMPED = 0.02
_FRACTIONS = 0.5 ** np.arange(6)
"""The line search tries these fractions of Newton's step in turn."""
_POOR_FRACTION = 0.1
_LEAST_DECREASE = 1e-4
"""The residual must fall by this fraction of what the linearisation promises. It is Armijo's constant."""
_EXCURSION = 1e3
"""F·λ is found afresh once the forces have fallen from their peak by this factor."""
_MEMORY = 3
"""A step need only improve on the worst of this many residuals, so that it can leave a narrow valley."""
_USUAL_GAIN = 10
"""The factor by which an iteration cuts the residual, on average. It serves only to report progress."""
_ROUND_OFF = 1e-12
"""In one of the border's rows, a residual below this fraction of the terms counts as zero."""


class Linear:
    """A dataclass of arrays that can be interpolated field by field."""

    def toward(self, other: Self, fraction: float) -> Self:
        """Return the value that fraction of the way to `other`."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*(mine + fraction * (theirs - mine) for mine, theirs in pairs))


@dataclass(frozen=True)
class State(Linear):
    """One iterate. Arrays over the points have the shape that `Joints` gives them."""

    forces: Array  # (sectors, points, 3) λ, on each interface's second body
    border: Array  # (border unknowns,) q
    elastic: Array  # (sectors, points, 3) F·λ


def steadying_springs(system: Condensed, border: Border, free: Index | None = None) -> Array:
    """Return for each of the border's unknowns the stiffness that a spring r at every point would give it.

    Only the motions that no face drives get any.
    """
    at_ports = system.joints.copies * np.repeat(point_stiffness(system).ravel(), 3)
    springs = np.zeros(border.size)
    springs[: border.motions] = system.influences.rigid**2 @ at_ports * ~border.driven(free)
    return springs


@dataclass(frozen=True)
class Increment:
    """The equations of one increment."""

    system: Condensed
    friction: Array  # (sectors, points)
    free: Index  # the border's unknowns that are not prescribed
    load: Array  # (border unknowns,)
    offset: Array  # (sectors, points, 3) the gap and slip when λ and q are zero
    blocks: Blocks = field(default_factory=Blocks)  # the factors that earlier steps have left

    @cached_property
    def _stiffness(self) -> Array:
        return point_stiffness(self.system)

    @cached_property
    def _springs(self) -> Array:
        return steadying_springs(self.system, self.system.border, self.free)

    @cached_property
    def _weights(self) -> Array:
        return border_weights(self.system, self.system.border)

    @cached_property
    def _floating(self) -> Index:
        """Return the motions that open and close no gap, so that only friction holds them."""
        border = self.system.border
        rigid = abs(self.system.influences.rigid).reshape(border.motions, self.friction.size, 3)
        closes = rigid[..., 0].max(axis=1, initial=0) > _ROUND_OFF * rigid.max(axis=(1, 2), initial=0)
        return np.flatnonzero(~closes & ~border.driven(self.free))

    def springs(self, state: State, damping: float) -> Array:
        """Return the stiffnesses that resist a change in each of the border's unknowns during one iteration.

        In a floating motion friction saturates as the slip turns that way, so Newton's step overshoots ever further.
        A spring of (force out of balance) / (mean slip) keeps the step within the slip so far, to which each
        point's elastic give is added. It vanishes with the residual, so convergence stays quadratic.
        """
        springs = damping * self._springs
        if not len(self._floating):
            return springs
        forces = project(self.trial(state), self.friction)
        pressed = forces[..., 0]
        slip = np.linalg.norm(self.relative(state)[..., 1:], axis=-1)
        work = (pressed * (slip + pressed / self._stiffness)).sum()
        if work > 0:
            left_over = self.unbalanced(replace(state, forces=forces))
            springs[self._floating] += abs(left_over[self._floating]) * pressed.sum() / work
        return springs

    def taken_up(self, state: State, target: State) -> State | None:
        """If nothing touches, as when backlash is crossed, go toward `target` until the first points are pressed."""
        if (self.trial(state)[..., 0] > 0).any():
            return None
        loose = State(target.forces, state.border, target.elastic)
        gaps = self.relative(loose)[..., 0]
        closing = gaps - self.relative(target)[..., 0]
        pressed_in = self.error(loose) / self._stiffness
        fractions = (gaps + pressed_in)[closing > 0] / closing[closing > 0]
        return loose.toward(target, fractions.min()) if fractions.size and 0 < fractions.min() < 1 else None

    def rigid_part(self, state: State) -> Array:
        """Return B·q + offset: g without the contact forces' own give."""
        return (state.border @ self.system.border.coupling).reshape(self.offset.shape) + self.offset

    def relative(self, state: State) -> Array:
        """Return g."""
        return state.elastic + self.rigid_part(state)

    def trial(self, state: State) -> Array:
        """Return z = λ − r·g."""
        return state.forces - self._stiffness[..., None] * self.relative(state)

    def unbalanced(self, state: State) -> Array:
        """Return the residual of all the border's rows, free or not."""
        border = self.system.border
        return border.from_contact(state.forces) + border.matrix @ state.border + self.load

    def error(self, state: State, anchor: State | None = None, springs: Array | float = 0.0) -> float:
        """Return the length of the residual, N. It counts any `springs` that pull toward `anchor`."""
        unbalanced = self.unbalanced(state)
        if anchor:
            unbalanced -= springs * (state.border - anchor.border)
        terms = abs(self.system.border.matrix) @ abs(state.border) + abs(self.load)
        in_border = np.maximum(abs(unbalanced) - _ROUND_OFF * terms, 0) * self._weights
        in_law = state.forces - project(self.trial(state), self.friction)
        return float(np.sqrt((in_law**2).sum() + (in_border[self.free] ** 2).sum()))

    def advance(self, state: State, trial: Array, springs: Array, enough: float = 0.0) -> State:
        """Return the solution of the equations linearised about z = `trial`. A residual of `enough` will do, N."""
        system = self.system
        tangent = Tangent(
            system,
            system.border,
            self.free,
            springs[self.free],
            trial=trial,
            friction=self.friction,
            blocks=self.blocks,
        )
        load = system.border.matrix @ state.border + self.load
        coarse = system.coarse
        forcing = RING_FORCING * coarse.leeway if coarse.has_rings else PITCH_FORCING
        forces, change, elastic = tangent.solve(
            state.forces,
            state.elastic,
            self.rigid_part(state),
            load[self.free],
            tolerance=max(forcing * self.error(state), enough),
        )
        border = state.border.copy()
        border[self.free] += change
        return State(forces, border, elastic)


def converge(
    increment: Increment,
    state: State,
    tolerance: float,
    floor: float,
    history: list[float],
    progress: Callable[[float], None] = lambda fraction: None,
) -> State | None:
    """Iterate until the residual is `tolerance` times the contact forces, or times `floor`; None if it never is.

    Full steps can cycle for ever, so each is halved until the residual falls. When every touching point slides,
    the joint is a mechanism and no fraction of the step helps: springs then hold it, and fade as full steps return.
    Each residual is added to `history`, and `progress` is told roughly what fraction of the work is done.
    """
    errors = [increment.error(state)]
    damping = LEAST_DAMPING
    highest = 0.0
    for _ in range(ITERATIONS):
        size = max(floor, float(np.linalg.norm(state.forces)))
        # F·λ is a sum of changes, and would keep the round-off of the largest.
        if highest > _EXCURSION * size:
            afresh = increment.system.flexibility(state.forces.ravel())
            state = replace(state, elastic=afresh.reshape(state.forces.shape))
            errors[-1] = increment.error(state)
            highest = 0.0
        highest = max(highest, size)
        goal = tolerance * size
        if errors[-1] <= goal:
            return state
        progress(_fraction_done(errors, goal))
        springs = increment.springs(state, damping)
        target = increment.advance(state, increment.trial(state), springs, _SPARE * goal)
        fraction = _line_search(increment, state, target, springs, max(errors[-_MEMORY:]))
        touching = None if fraction else increment.taken_up(state, target)
        if not fraction and damping > _WELL_DAMPED:
            fraction = _FRACTIONS[-1]  # it is at a kink of the residual, which a short step crosses
        state = touching or state.toward(target, fraction)
        if fraction == 1:
            damping = max(LEAST_DAMPING, damping / _DAMPING_RATE)
        elif fraction < _POOR_FRACTION:
            damping = float(np.clip(_DAMPING_RATE * damping, *_DAMPING_RANGE))
        errors.append(increment.error(state))
        history.append(errors[-1])
    return None


def _fraction_done(errors: list[float], goal: float) -> float:
    """Return the fraction of the iterations that is behind, if each of the rest gains `_USUAL_GAIN`."""
    done = len(errors) - 1
    left = np.log(min(errors) / goal) / np.log(_USUAL_GAIN)
    return float(done / (done + np.nan_to_num(left).clip(1, ITERATIONS)))


def _line_search(increment: Increment, state: State, target: State, springs: Array, allowed: float) -> float:
    for fraction in _FRACTIONS:
        error = increment.error(state.toward(target, fraction), state, springs)
        if error <= allowed * (1 - _LEAST_DECREASE * fraction):
            return fraction
    return 0.0
