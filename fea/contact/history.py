"""Following a load history in increments, carrying slip from each to the next."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fea.contact.blocks import Blocks, point_stiffness
from fea.contact.coulomb import SLIP, STICK, states
from fea.contact.loads import FINISHED, Loads, Ramp
from fea.contact.newton import LEAST_DAMPING, Increment, State, converge
from fea.contact.path import Path
from fea.model import Array, ContactModel, LoadStep, SolveError
from fea.reduction.condense import Condensed
from fea.reduction.part import BodyLoad

PointValues = float | Array | Sequence[float | Array]
"""A number, (points,) or (sectors, points). For an assembly, a list or tuple holds one for each interface."""

SMALLEST_FRACTION = 2.0**-7
"""Of a planned increment: when cutting passes this, there is taken to be no solution."""
PATIENCE = 200
ITERATIONS_PER_INCREMENT = 40
"""A step is given up at a failed increment once it has spent the first, plus the second for each planned one."""
UNLOADED = 1e-3
"""Of the largest contact forces so far. Smaller ones are converged as if they were this large."""
NO_FORCE = 1e-6
"""N: likewise, before anything has been loaded."""
ON_THE_WAY = 1e-7
"""The tolerance of an increment that does not end its step. Only its slip is carried on to the next."""
_FLOWN = 1e8
"""A first guess that raises the residual by this factor has sent a loose part flying, and is not taken."""
_FAR = 1e12
"""Makes any steady sliding outweigh a unit normal force, in a first guess."""


class NoEquilibriumError(SolveError):
    """The loads of a step could be followed only part of the way."""

    def __init__(self, step: str, fraction: float) -> None:
        super().__init__(step, fraction)
        self.step = step
        self.fraction = fraction

    def __str__(self) -> str:
        return f"No equilibrium was found beyond {self.fraction:.0%} of step {self.step!r}."


@dataclass(frozen=True)
class _Solved:
    """A converged increment."""

    state: State
    slack: bool = False
    lifted: bool = False


@dataclass(frozen=True)
class _Effort:
    """How far to converge an increment, and whom to tell how much of that is done."""

    tolerance: float
    progress: Callable[[float], None] = lambda fraction: None


class History:
    """The converged state so far. Slip is committed only when an increment has converged.

    Arrays over the points have the shape that `Joints` gives them. After a step, `slip`, `work` and `residuals`
    are that step's alone, and `system` has that step's moduli.
    """

    def __init__(
        self,
        system: Condensed,
        friction: PointValues,
        extra_gaps: PointValues | None,
        tolerance: float = 1e-9,
    ) -> None:
        joints = system.joints
        self.system = system
        self.friction = joints.join(_by_joint(system, friction))
        self.gaps = joints.join([joint.points.gaps for joint in joints])
        if extra_gaps is not None:
            for joint, gaps, extra in zip(
                joints, joints.split(self.gaps), _by_joint(system, extra_gaps), strict=True
            ):
                from_nodes = joint.points.from_nodes
                gaps += np.broadcast_to(extra, (joint.teeth, from_nodes.shape[1])) @ from_nodes.T
        self._tolerance = tolerance
        self._blocks = Blocks()
        zero = np.zeros((*joints.shape, 3))
        self.state = State(zero, np.zeros(system.border.size), zero)
        self.loads = Loads.none(system)
        self._step = LoadStep("unloaded")  # the last that was reached
        self.body_loads: list[BodyLoad] = []
        self.tangential = np.zeros((*joints.shape, 2))  # relative displacement along the surface
        self.contact_state = np.full(joints.shape, STICK, dtype=np.int8)
        self.lock: Array | None = None  # what the first step adds to the `rest` of the bolt's links
        self.slack = False  # the bolt has been shortened past its free length
        self.lifted = False  # the first load face has left its stop
        self._unbalanced = np.zeros(system.border.size)
        self.closure = np.ones(joints.shape)  # λ − r·g along each normal, N: negative where a point is open
        self.largest = 0.0  # of the contact forces so far

    def follow(
        self,
        step: LoadStep,
        progress: Callable[[float], None] = lambda fraction: None,
        committed: Callable[[float], None] = lambda fraction: None,
        guide: Path | None = None,
    ) -> None:
        """Ramp to the end of `step`, or raise SolveError. An increment that fails is halved.

        `committed` is called after each increment that has converged, and `progress` within increments too.
        A `guide` holds first guesses. If one is given, even an empty one, the step's own `path` is kept.
        """
        ramp = self._begin(step)
        planned = 1 / step.increments
        budget = PATIENCE + ITERATIONS_PER_INCREMENT * step.increments
        done = 0.0
        size = planned
        before: tuple[State, float] | None = None  # the start and size of the last increment
        guesses = dict(guide or {})
        path: dict[float, State] = {}
        progress(done)
        while done < FINISHED:
            size = min(size, 1 - done)
            last = self.state
            guided = guesses.pop(done + size, None)
            guess = guided or (before and last.toward(before[0], -size / before[1]))
            effort = _Effort(
                self._tolerance if done + size >= FINISHED else max(self._tolerance, ON_THE_WAY),
                partial(_report_within, progress, done, size),
            )
            if self._increment(*ramp.at(done + size), guess, step.revolving, effort):
                done += size
                before = last, size
                size = min(2 * size, planned)
                if guide is not None:
                    path[done] = self.state
                committed(done)
                progress(done)
            elif guided:
                guesses.clear()
            elif before:
                before = None
            elif (size := size / 2) < SMALLEST_FRACTION * planned or len(self.residuals) > budget:
                raise NoEquilibriumError(step.name, done)
        self.path: Path = path
        self._finish(step, ramp.end)
        self._blocks = Blocks()  # a ring's are large, and its fields come next

    def attempt(self, step: LoadStep, guess: State | None = None, tolerance: float = 0.0) -> "History | None":
        """Return a copy that has reached `step` in one increment, or None. This history stays as it is.

        A `tolerance` counts if it is looser than the history's own.
        """
        other = copy.copy(self)
        effort = _Effort(max(tolerance, self._tolerance))
        ramp = other._begin(step)
        if not other._increment(ramp.system, ramp.end, guess, step.revolving, effort):
            return None
        other._finish(step, ramp.end)
        return other

    def correct(self, relative: Array) -> bool:
        """Converge the last increment again, given the `relative` displacements that its state is found to cause."""
        found = relative - self.loads.displacement - (self._last.rigid_part(self.state) - self._last.offset)
        increment = replace(self._last, blocks=Blocks())
        state = converge(
            increment, replace(self.state, elastic=found), self._tolerance, self._floor(), self.residuals
        )
        self.state = state or self.state
        return state is not None

    def rest(self, loads: Loads) -> Array:
        """Return each link's `rest`, with the bolt's locked length."""
        rest = loads.rest.copy()
        if self.lock is not None:
            rest[len(rest) - len(self.lock) :] += self.lock
        return rest

    def _begin(self, step: LoadStep) -> Ramp:
        self.system.assembly.check_step(step, two_body=isinstance(self.system.model, ContactModel))
        self.slip = np.zeros_like(self.gaps)
        self.work = np.zeros_like(self.gaps)
        self.residuals: list[float] = []
        self._spring_force = step.spring_force
        ramp = Ramp(self.system, self._step, self.loads, step)
        self.body_loads = ramp.body_loads
        # Loose teeth that only grow carry no force to measure round-off by, so the force that would stop them does.
        stopping = np.linalg.norm(point_stiffness(ramp.system) * ramp.end.displacement[..., 0])
        self._loose_floor = UNLOADED * float(stopping) if self._has_backlash else 0.0
        return ramp

    @property
    def _has_backlash(self) -> bool:
        return any(each.loose for each in self.system.assembly.interfaces)

    def _finish(self, step: LoadStep, loads: Loads) -> None:
        self._step = step
        self.loads = loads
        if self.lock is None:
            self.lock = -self._unbalanced[self.system.border.bolt_rows]

    def _along_surface(self, motions: Array) -> Array:
        """Return how far each point slides, (sectors, points, 2), when the pieces move rigidly, (pieces, 6)."""
        influences = self.system.influences
        free = np.array([motions[piece, mode] for piece, mode in influences.moving])
        return (free @ influences.rigid).reshape(*self.gaps.shape, 3)[..., 1:]

    def _steady_sliding(self, motions: Array, revolving: int) -> Array:
        """Return how far each point slides as the ring turns one radian under driven motions that stand still.

        Seen from a ring that has turned by ψ, a fixed shift or tilt v has turned by −ψ about z. So it changes at
        the rate dv/dψ = v × e_z, which is a rigid motion too, and gives each point's sliding velocity. Friction
        must oppose that velocity, whatever the tooth did before. So this distance is added to the slip of every
        increment, where it dwarfs the elastic part, and it is not carried over.
        """
        rates = revolving * np.cross(motions.reshape(-1, 2, 3), [0, 0, 1])
        return self._along_surface(rates.reshape(-1, 6))

    def _increment(
        self, system: Condensed, loads: Loads, guess: State | None, revolving: int, effort: _Effort
    ) -> bool:
        self._effort = effort
        if system is not self.system:
            self.system = system
            self.state = _carried_to(system, self.state)
            guess = guess and _carried_to(system, guess)
        sliding = self._steady_sliding(loads.driven_motions, revolving)
        # In steady sliding a tooth's past tilt has turned away with it, and is no part of its slip.
        tilted = abs(revolving) * self._along_surface(loads.driven_motions - self.loads.driven_motions)
        origin = self.tangential + tilted - sliding  # slip is measured from here
        border = self.system.border
        increment = Increment(
            self.system,
            self.friction,
            free=np.arange(border.size),
            load=np.concatenate([loads.unbalanced, loads.face_motions @ border.incidence + self.rest(loads)]),
            offset=loads.displacement + np.dstack([self.gaps + loads.gaps, -origin]),
            blocks=self._blocks,
        )
        solved = self._solve_held(increment, loads, guess, sliding)
        if solved and not revolving and (crossed := self._crossed(increment, solved.state)) is not None:
            origin = origin + crossed
            increment = replace(increment, offset=increment.offset - np.insert(crossed, 0, 0, axis=-1))
            solved = self._solve_held(increment, loads, solved.state, sliding)
        if solved is None:
            return False
        state = solved.state
        moved = increment.relative(state)[..., 1:]
        trial = increment.trial(state)
        self.contact_state = states(trial, self.friction)
        self.closure = trial[..., 0].copy()
        slipped = np.linalg.norm(moved, axis=-1) * (self.contact_state == SLIP)
        shear_before, shear_after = (
            np.linalg.norm(each.forces[..., 1:], axis=-1) for each in (self.state, state)
        )
        self.slip += slipped
        self.work += slipped * (shear_before + shear_after) / 2
        # What a stuck point seems to have moved is only the solve's error, which must not add up.
        self.tangential = origin + moved * (self.contact_state != STICK)[..., None]
        self.state = state
        self.loads = loads
        self.slack = solved.slack
        self.lifted = solved.lifted
        self._unbalanced = increment.unbalanced(state)
        self.largest = max(self.largest, float(np.linalg.norm(state.forces)))
        return True

    def _crossed(self, increment: Increment, state: State) -> Array | None:
        """If the load has crossed a backlash, return each point's travel along the surface.

        That is up to the first touch. It was made in the air, so it is no slip, and friction must not oppose it.
        """
        pressed = state.forces[..., 0] > self.negligible_force
        anew = pressed.any() and not (self.state.forces[pressed, 0] > self.negligible_force).any()
        assembling = not self.largest and self.lock is None  # the first load of the first step
        if assembling or not (anew and self._has_backlash):
            return None
        before, after = (increment.rigid_part(each) for each in (self.state, state))
        gaps = before[pressed, 0].clip(min=0)
        closing = gaps - after[pressed, 0]
        fraction = (gaps[closing > 0] / closing[closing > 0]).min(initial=1)
        return (before + fraction * (after - before))[..., 1:]

    def _solve_held(
        self, increment: Increment, loads: Loads, guess: State | None, sliding: Array
    ) -> _Solved | None:
        if self._spring_force is None:
            return self._solve_with_bolt(increment, loads.bolt_forces, guess, sliding)
        return self._solve_with_stop(increment, self._spring_force, guess, sliding)

    def _solve_with_bolt(
        self, increment: Increment, tightening: Array, guess: State | None, sliding: Array
    ) -> _Solved | None:
        """Solve with the bolt's force prescribed, or else with the bolt taut; if it then pushes, without it."""
        rows = self.system.border.bolt_rows
        released = replace(increment, free=np.setdiff1d(increment.free, rows))
        if self.lock is None or not len(rows):
            state = self._solve(released, guess, sliding, tightening)
            return None if state is None else _Solved(state)
        state = self._solve(increment, None if self.slack else guess, sliding, None)
        if state is None or state.border[rows[0]] >= -self.negligible_force:
            return None if state is None else _Solved(state)
        state = self._solve(released, guess if self.slack else None, sliding, np.zeros(len(rows)))
        # With no force, the bolt's residual is its free length less the distance between its seats.
        if state is None or released.unbalanced(state)[rows[0]] < 0:
            return None
        return _Solved(state, slack=True)

    def _solve_with_stop(
        self, increment: Increment, spring_force: float, guess: State | None, sliding: Array
    ) -> _Solved | None:
        """Solve with the face on its stop; if the stop would then pull, with the spring alone."""
        row = self.system.border.stop_row
        state = self._solve(increment, None if self.lifted else guess, sliding, None)
        if state is None or state.border[row] >= -spring_force - self.negligible_force:
            return None if state is None else _Solved(state)
        released = replace(increment, free=np.setdiff1d(increment.free, row))
        state = self._solve(released, guess if self.lifted else None, sliding, np.array([-spring_force]))
        # With its force prescribed, the stop's residual is the lift.
        if state is None or released.unbalanced(state)[row] < 0:
            return None
        return _Solved(state, lifted=True)

    @property
    def negligible_force(self) -> float:
        """Return the force, N, that the solve cannot tell from none."""
        return self._tolerance * max(self.largest, NO_FORCE)

    @property
    def bolt_force(self) -> float:
        """Return the bolt's tension, N: exactly zero if it is slack, or if there is no bolt."""
        rows = self.system.border.bolt_rows
        force = float(self.state.border[rows[0]]) if len(rows) else 0.0
        return force if force > self.negligible_force else 0.0

    def _floor(self) -> float:
        return max(UNLOADED * self.largest, NO_FORCE, self._loose_floor)

    def _solve(
        self, increment: Increment, guess: State | None, sliding: Array, prescribed: Array | None
    ) -> State | None:
        state = guess or self.state
        if prescribed is not None:  # the forces of the links that are not free
            border = state.border.copy()
            border[np.setdiff1d(np.arange(len(border)), increment.free)] = prescribed
            state = replace(state, border=border)
        if guess is None:
            # First suppose that every point that touched sticks, or slides as it must.
            trial = np.dstack([np.where(self.closure >= 0, 1.0, -1.0), -_FAR * sliding])
            first = increment.advance(state, trial, increment.springs(state, LEAST_DAMPING))
            if increment.error(first) < _FLOWN * increment.error(state):
                state = first
        effort = self._effort
        self._last = replace(increment, blocks=Blocks())
        return converge(increment, state, effort.tolerance, self._floor(), self.residuals, effort.progress)


def _report_within(progress: Callable[[float], None], start: float, size: float, fraction: float) -> None:
    progress(start + size * fraction)


def _carried_to(system: Condensed, state: State) -> State:
    """Return the same forces with the give that they cause under another system's moduli."""
    return replace(state, elastic=system.flexibility(state.forces.ravel()).reshape(state.forces.shape))


def _by_joint(system: Condensed, values: PointValues) -> list:
    count = len(system.joints)
    if isinstance(system.model, ContactModel) or not isinstance(values, Sequence):
        return [values] * count
    if len(values) != count:
        raise ValueError(f"Give one friction or gap for each of the {count} interfaces, not {len(values)}.")
    return list(values)
