"""The slip of each increment, and what a whole cycle of them does at each contact point.

A point that slides by Δs while its normal force goes from N₀ to N₁ adds μ·|Δs|·(N₀ + N₁)/2 to the frictional work.
Only the normal force is interpolated, because a sliding point's shear is μ·N whatever it was before. So the work is
exact for an increment of any size in which the normal force is constant and the slip does not turn.

An increment knows only how it ends. It would count a point's travel through the air as slip if the point lands, and
none of its slip if it lifts off, and either can be far more than the slip of a clamped joint. So the rates of the
increment before are carried on: to where an open point will land, and to when a sliding one lifts off.
"""

import copy
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fea.contact.coulomb import OPEN
from fea.contact.history import History
from fea.model import Array, Index, LoadStep, SolveError

DIRECTIONS = np.linspace(0, np.pi, 36, endpoint=False)
"""From the first tangent toward the second: the range of the slip is measured along each of these."""
_LOADED = 1e3
"""Times the solve's negligible force: a point with less normal force is not pressed."""
_PROBE = 8
"""A step's first rates come from a trial increment this many times shorter than its own."""
_NO_SLIP = 1e-3
"""A point with less than this fraction of the greatest work per area is not counted as slipping."""


@dataclass(frozen=True)
class Rubbing:
    """One cycle on one interface. Arrays start with the axes (teeth, points); one tooth may stand for all."""

    distance: Array  # slid in contact
    load_distance: Array  # the normal force, integrated over that distance
    work: Array
    shear: Array  # the greatest tangential force
    ranges: Array  # (teeth, points, directions) of the slip, along each of DIRECTIONS

    @classmethod
    def of(cls, increments: Array, friction: Array) -> "Rubbing":
        """Sum up increments, (increments, teeth, points, 4), each as `Moment.rubbed` gives it."""
        slips = increments[..., :2]
        lengths = np.linalg.norm(slips, axis=-1)
        load_distance = (lengths * increments[..., 2]).sum(axis=0)
        path = slips.cumsum(axis=0)
        ranges = []
        for angle in DIRECTIONS:
            along = path @ [np.cos(angle), np.sin(angle)]
            ranges.append(along.max(axis=0, initial=0) - along.min(axis=0, initial=0))
        return cls(
            distance=lengths.sum(axis=0),
            load_distance=load_distance,
            work=friction * load_distance,
            shear=increments[..., 3].max(axis=0),
            ranges=np.stack(ranges, axis=-1),
        )


def unresolved_fraction(rubbing: Rubbing, faces: Index, areas: Array) -> float:
    """Return the fraction of a cycle's work that is done in slip zones narrower than an element.

    A point is in such a zone if it shares a face with one that sticks, and none of its faces slips all over.
    A narrow contact that slides as a whole is not counted, since the mesh hardly affects its work.
    """
    if not rubbing.work.any():
        return 0.0
    intensity = rubbing.work / areas
    slips = intensity > _NO_SLIP * intensity.max()
    sticks = (rubbing.shear > 0) & ~slips

    def points_of(chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Mark the points, (teeth, points), of the chosen faces, (teeth, faces)."""
        tooth, face = np.nonzero(chosen)
        marked = np.zeros_like(slips)
        marked[tooth[:, None], faces[face]] = True
        return marked

    beside_stick = points_of(sticks[:, faces].any(axis=-1))
    in_wide_zone = points_of(slips[:, faces].all(axis=-1))
    return float(rubbing.work[beside_stick & ~in_wide_zone].sum() / rubbing.work.sum())


def is_loaded(history: History) -> NDArray[np.bool_]:
    """Mark the points that are pressed together."""
    return history.state.forces[..., 0] > _LOADED * history.negligible_force


@dataclass(frozen=True)
class Moment:
    """The contact points at the end of an increment. Arrays start with the axes (sectors, points)."""

    gap: Array  # zero where they touch
    tangential: Array  # (..., 2) relative displacement
    normal: Array  # force; zero where they are not pressed
    shear: Array  # the tangential force's length
    slip: Array  # (..., 2) in that increment

    @classmethod
    def of(cls, history: History, slid: Array | float) -> "Moment":
        """Read a history whose last increment slid that far. Slip opposes the shear, so there must be friction."""
        state = history.state
        rigid = (state.border @ history.system.border.coupling).reshape(state.forces.shape)
        gap = (state.elastic + rigid + history.loads.displacement)[..., 0] + history.gaps + history.loads.gaps
        loaded = is_loaded(history)
        shear = np.linalg.norm(state.forces[..., 1:], axis=-1)
        return cls(
            gap=gap.clip(min=0) * (history.contact_state == OPEN),
            tangential=history.tangential,
            normal=state.forces[..., 0] * loaded,
            shear=shear,
            slip=-state.forces[..., 1:] * _ratio(np.where(loaded, slid, 0.0), shear)[..., None],
        )

    def mapped(self, change: Callable[[Array], Array]) -> "Moment":
        """Apply a function to each array."""
        return Moment(*map(change, vars(self).values()))

    def rates_since(self, before: "Moment", size: float) -> "Moment":
        """Return the changes since `before`, for each unit of an increment of that size."""
        changes = Moment(
            *(now - then for now, then in zip(vars(self).values(), vars(before).values(), strict=True))
        )
        return replace(changes, slip=self.slip).mapped(lambda each: each / size)

    def origin(self, rates: "Moment", size: float) -> Array:
        """Return where the next increment's slip is measured from: for an open point, where it will touch."""
        until_landing = np.where(rates.gap < 0, np.minimum(size, _ratio(self.gap, -rates.gap)), size)
        in_air = until_landing * (self.gap > 0)
        return self.tangential + in_air[..., None] * rates.tangential

    def rubbed(self, after: "Moment", rates: "Moment", size: float) -> Array:
        """Return the next increment's slip (two components), mean normal force and last shear, (..., 4)."""
        lifted = (self.normal > 0) & (after.normal == 0)
        until = np.where(rates.normal < 0, np.minimum(size, _ratio(self.normal, -rates.normal)), size / 2)
        slip = np.where(lifted[..., None], until[..., None] * rates.slip, after.slip)
        return np.dstack([slip, (self.normal + after.normal) / 2, after.shear])


def _ratio(top: Array, bottom: Array) -> Array:
    """Divide, giving zero where `bottom` is not positive."""
    return np.divide(top, bottom, out=np.zeros_like(bottom), where=bottom > 0)


class _ProbedError(Exception):
    """Stops a trial step after its first increment."""


def _first_rates(history: History, step: LoadStep) -> Moment:
    """Return the rates at which a step starts. They are zero if nothing touches, for then the bodies float."""
    start = Moment.of(history, 0.0)
    rates = start.mapped(np.zeros_like)
    probe = copy.copy(history)

    def stop(fraction: float) -> None:
        nonlocal rates
        rates = Moment.of(probe, probe.slip).rates_since(start, fraction)
        raise _ProbedError

    if start.normal.any():
        with suppress(_ProbedError, SolveError):
            probe.follow(replace(step, increments=_PROBE * step.increments), committed=stop)
    return rates


def rub_through(history: History, step: LoadStep) -> list[Array]:
    """Follow a step, and return each increment as `Moment.rubbed` gives it. Raises SolveError."""
    planned = 1 / step.increments
    rates = _first_rates(history, step)
    now = Moment.of(history, 0.0)
    done = 0.0
    slid = np.zeros_like(now.normal)
    increments = []

    def note(fraction: float) -> None:
        nonlocal rates, now, done, slid
        after = Moment.of(history, history.slip - slid)
        increments.append(now.rubbed(after, rates, fraction - done))
        rates = after.rates_since(now, fraction - done)
        now = after
        done = fraction
        slid = history.slip.copy()
        history.tangential = now.origin(rates, min(planned, 1 - fraction))

    history.tangential = now.origin(rates, planned)
    history.follow(step, committed=note)
    return increments
