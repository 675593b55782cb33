"""The bending moment that opens a clamped joint, beside Gleason's."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fea import Condensed, LoadStep, SolveError
from fea.contact.history import History
from fea.model import Array
from fea.reduction.lumped import Lumped
from geometry.meshing.mesh import SectorMesh
from studies.analysis.problem import load_steps, pitch_error_gaps
from studies.case import Case, Step
from studies.handbook.checking import findings_at
from studies.handbook.clamped import CLAMP_FACTOR
from studies.result.extras import Bending

_NEARLY_OPEN = 0.04
"""A flank with less than this fraction of its force without bending is taken to be about to open."""
_FIRST_TRY = 0.4
"""Times clamp × mean radius. Evenly loaded flanks would open at 0.5, as a thin ring does."""
_TOLERANCE = 1e-3  # of each solve; the moment is wanted only to about 2%
_MOST_TRIES = 24
_GROWTH = 1.5
_SLENDER_GROWTH = 1.15
"""Of the moment, from one try to the next. Past the opening one, a slender ring is slow to solve."""
_METRE = 1e3  # mm


def bending_limits(
    case: Case,
    mesh: SectorMesh,
    system: Condensed,
    least_clamp: float | None,
    progress: Callable[[float], None],
) -> Bending:
    """Add bending to the most bent step's other loads, until a loaded flank carries nothing or the joint gives.

    `least_clamp` is a bolt's least force, which Gleason's moments go by. `progress` hears the fraction done.
    """
    history = case.history()
    bent = max(history, key=lambda step: abs(step.bending_moment))
    unbent = [step.model_copy(update={"bending_moment": 0.0}) for step in history[: history.index(bent) + 1]]
    lumped = Lumped(system)
    # A slender ring would slide out of round on the errors of these steps.
    tolerance = _TOLERANCE * lumped.coarse.leeway
    state = History(lumped, case.contact.friction, pitch_error_gaps(case, mesh), tolerance)
    mean_radius = case.form().rows()[1]
    scale = math.copysign(_FIRST_TRY * (bent.clamp - bent.axial_thrust) * mean_radius, bent.bending_moment)
    try:
        for step in load_steps(case, tuple(unbent)):
            state.follow(step)
        moment = _bend_until_open(mesh.flanks.side[lumped.nodes], state, step, scale, progress)
    except SolveError:
        moment = None
    if least_clamp is not None:
        bent = bent.model_copy(update={"clamp": least_clamp})
    return Bending(
        step=bent.name,
        opening_moment_Nm=moment and moment / _METRE,
        gleason_separating_moment_Nm=gleason_moment(case, bent, 1.0) / _METRE,
        gleason_allowable_moment_Nm=gleason_moment(case, bent, CLAMP_FACTOR) / _METRE,
    )


def gleason_moment(case: Case, step: Step, factor: float) -> float:
    """Find the moment at which the clamp is `factor` times the separating force, which is linear in it.

    The force is the handbook's own, so that `run` and `check` cannot disagree.
    """
    without = findings_at(case, step.model_copy(update={"bending_moment": 0.0})).separating_force
    per_moment = findings_at(case, Step.model_construct(name="", bending_moment=1.0)).separating_force
    return max(0.0, step.clamp / factor - without) / per_moment


def _bend_until_open(
    sides: np.ndarray, state: History, last: LoadStep, scale: float, progress: Callable[[float], None]
) -> float | None:
    """`scale` is a moment of the right sign that would not quite open evenly loaded flanks. Each point has a side."""

    def forces(history: History) -> Array:
        return (history.state.forces[..., 0].clip(min=0) @ (sides[:, None] == [-1, 1])).ravel()

    start = forces(state)
    loaded = start > _NEARLY_OPEN * start.max()
    reached = [(0.0, state)]  # multiples of `scale` that leave every flank some force

    def remaining(multiple: float) -> float:
        """Give the least fraction of its force that any loaded flank keeps, and keep the state if there is some."""
        resultant = (*last.resultant[:3], multiple * scale, *last.resultant[4:])
        bent = replace(last, resultant=resultant)
        at, latest = reached[-1]
        guess = None
        if len(reached) > 1:
            before, earlier = reached[-2]
            guess = earlier.state.toward(latest.state, (multiple - before) / (at - before))
        trial = latest.attempt(bent, guess, _TOLERANCE)
        if guess and not trial:
            trial = latest.attempt(bent, None, _TOLERANCE)
        fraction = float((forces(trial)[loaded] / start[loaded]).min()) if trial else 0.0
        if trial and fraction > 0:
            reached.append((multiple, trial))
            progress(max(0.0, 1 - fraction) ** 3)  # the first try goes most of the way
        return fraction

    evenness = min(1, start[loaded].min() / start.mean())
    growth = _SLENDER_GROWTH if state.system.coarse.leeway < 1 else _GROWTH
    multiple = _first_zero(remaining, evenness**0.5, growth)
    return multiple and float(multiple * abs(scale))


def _first_zero(remaining: Callable[[float], float], first: float, growth: float) -> float | None:
    """Find, by secants from below, where a fraction that falls from 1 reaches 0. Beyond that it stays at 0."""
    below = [(0.0, 1.0)]  # moments, and the fraction left at each
    beyond = math.inf  # the least moment known to leave none
    moment = first
    for _ in range(_MOST_TRIES):
        if (fraction := remaining(moment)) > 0:
            below.append((moment, fraction))
        else:
            beyond = moment
        before, was = below[max(0, len(below) - 2)]
        last, left = below[-1]
        without_secant = 2 * last if last else beyond
        zero = last + left * (last - before) / (was - left) if was > left else without_secant
        if left < _NEARLY_OPEN or beyond - last < _NEARLY_OPEN * last:
            return float(min(zero, beyond))
        longest_step = growth * last if last else math.inf
        short_of_zero = min(last + 0.9 * (zero - last), longest_step)
        moment = short_of_zero if zero < beyond else (last + 2 * beyond) / 3
    return None
