"""Following a load history in increments, carrying slip from each to the next."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fea.contact.blocks import Blocks, point_stiffness
from fea.contact.coulomb import SLIP, STICK, states
from fea.contact.loads import FINISHED, Loads, Ramp
from fea.contact.newton import Increment, State, converge
from fea.contact.one_sided import OneSided
from fea.contact.path import Path
from fea.contact.slip import along_surface, free_travel, steady_sliding
from fea.contact.solver import IncrementSolver, Solved
from fea.model import Array, ContactModel, LoadStep, SolveError
from fea.reduction.condense import Condensed
from fea.reduction.part import BodyLoad

PointValues = float | Array | Sequence[float | Array]
"""A number, (points,) or (sectors, points). For an assembly, a list or tuple holds one for each interface."""

SMALLEST_FRACTION = 2.0**-7
"""If a planned increment is cut to less than this fraction, there is taken to be no solution."""
PATIENCE = 200
ITERATIONS_PER_INCREMENT = 40
"""A step is given up at a failed increment once it has spent the first, plus the second for each planned one."""
UNLOADED = 1e-3
"""Contact forces below this fraction of the largest so far are converged as if they were that large."""
NO_FORCE = 1e-6
"""Before anything has been loaded, they are converged as if they were this many newtons."""
ON_THE_WAY = 1e-7
"""The tolerance of an increment that does not end its step. Only its slip is carried on to the next."""


class NoEquilibriumError(SolveError):
    """The loads of a step could be followed only part of the way."""

    def __init__(self, step: str, fraction: float) -> None:
        super().__init__(step, fraction)
        self.step = step
        self.fraction = fraction

    def __str__(self) -> str:
        return f"No equilibrium was found beyond {self.fraction:.0%} of step {self.step!r}."


class History:
    """The converged state so far. Slip is committed only when an increment has converged.

    Arrays over the points have the shape that `Joints` gives them. After a step, `slip`, `work` and `residuals`
    are that step's alone, and `system` has that step's moduli.

    Between steps, `copy.copy` branches a history: a later step replaces arrays, and writes only into its own.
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
            ends = done + size >= FINISHED
            tolerance = self._tolerance if ends else max(self._tolerance, ON_THE_WAY)
            within = partial(_report_within, progress, done, size)
            if self._increment(step, *ramp.at(done + size), guess, tolerance, within):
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
        ramp = other._begin(step)
        if not other._increment(step, ramp.system, ramp.end, guess, max(tolerance, self._tolerance)):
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
            self.lock = -self._last.unbalanced(self.state)[self.system.border.bolt_rows]

    def _increment(
        self,
        step: LoadStep,
        system: Condensed,
        loads: Loads,
        guess: State | None,
        tolerance: float,
        progress: Callable[[float], None] = lambda fraction: None,
    ) -> bool:
        """Go on to these loads and moduli, and say whether that worked. If not, the state stays as it is."""
        start = self.state
        if system is not self.system:
            start = _carried_to(system, start)
            guess = guess and _carried_to(system, guess)
        sliding = steady_sliding(system, loads.driven_motions, step.revolving)
        # In steady sliding a tooth's past tilt has turned away with it, and is no part of its slip.
        tilted = abs(step.revolving) * along_surface(system, loads.driven_motions - self.loads.driven_motions)
        origin = self.tangential + tilted - sliding  # slip is measured from here
        on_links = loads.face_motions @ system.border.incidence + self.rest(loads)
        increment = Increment(
            system,
            self.friction,
            free=np.arange(system.border.size),
            load=np.concatenate([loads.unbalanced, on_links]),
            offset=loads.displacement + np.dstack([self.gaps + loads.gaps, -origin]),
            blocks=self._blocks,
        )
        touching = self.closure >= 0
        solver = IncrementSolver(start, touching, sliding, tolerance, self._floor(), self.residuals, progress)
        solved = self._solve(solver, increment, guess, step, loads)
        assembling = not self.largest and self.lock is None  # the first load of the first step
        if solved and self._has_backlash and not (assembling or step.revolving):
            travel = free_travel(increment, start, solved.state, self.negligible_force)
            if travel is not None:
                origin = origin + travel
                increment = replace(increment, offset=increment.offset - np.insert(travel, 0, 0, axis=-1))
                solved = self._solve(solver, increment, solved.state, step, loads)
        if solved:
            self._commit(solved, origin, step, loads)
        return solved is not None

    def _solve(
        self, solver: IncrementSolver, increment: Increment, guess: State | None, step: LoadStep, loads: Loads
    ) -> Solved | None:
        """Solve against the step's stop, or with the bolt being tightened or locked, or with neither."""
        border = increment.system.border
        if step.spring_force is not None:
            link = OneSided.stop(border, step.spring_force)
        elif not len(border.bolt_rows):
            return solver.solve(increment, guess)
        elif self.lock is None:
            return solver.with_forces(increment, guess, border.bolt_rows, loads.bolt_forces)
        else:
            link = OneSided.bolt(border)
        return solver.with_one_sided(
            increment,
            guess,
            link,
            was_released=self.slack or self.lifted,
            negligible_force=self.negligible_force,
        )

    def _commit(self, solved: Solved, origin: Array, step: LoadStep, loads: Loads) -> None:
        """Make a converged increment the state so far. Its slip was measured from `origin`."""
        increment = solved.increment
        state = solved.state
        trial = increment.trial(state)
        self.contact_state = states(trial, self.friction)
        self.closure = trial[..., 0].copy()
        moved = increment.relative(state)[..., 1:]
        slipped = np.linalg.norm(moved, axis=-1) * (self.contact_state == SLIP)
        shear_before = np.linalg.norm(self.state.forces[..., 1:], axis=-1)
        shear_after = np.linalg.norm(state.forces[..., 1:], axis=-1)
        self.slip += slipped
        self.work += slipped * (shear_before + shear_after) / 2
        # What a stuck point seems to have moved is only the solve's error, which must not add up.
        self.tangential = origin + moved * (self.contact_state != STICK)[..., None]
        self.system = increment.system
        self.state = state
        self.loads = loads
        self.slack = solved.released and step.spring_force is None
        self.lifted = solved.released and step.spring_force is not None
        self.largest = max(self.largest, float(np.linalg.norm(state.forces)))
        self._last = replace(increment, blocks=Blocks())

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
