"""The worst plane of a surface, and the factor on load that a life allows."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fea.model import Array, Index
from fea.post.fatigue.damage import Plane, Survey, survey
from fea.post.fatigue.loading import Loading
from fea.post.fatigue.notch import branch_origins, follow
from fea.post.fatigue.plane_stress import direct, dominant, equivalent
from fea.post.fatigue.strain_life import LONGEST, StrainLife

GREATEST_FACTOR = 128.0
"""A factor on load is sought between this and its inverse."""
_FACTOR_TOLERANCE = 1e-4  # of the logarithm of damage
_FACTOR_ITERATIONS = 30
_LIKELY = 0.1
_FEWEST_LIKELY = 20
"""The most damaged and the most stressed points, as a fraction of all, that are looked at again under that factor."""
_DRAWN_CYCLES = 5
_DRAWN_POINTS = 12  # along each branch


@dataclass(frozen=True)
class Assessment:
    """A surface under one loading."""

    survey: Survey
    worst: Plane
    damage: Array  # (points,) in one repeat
    load_factor: float


def assess(
    loading: Loading, curve: StrainLife, repeats: float, in_full: Callable[[int], Loading] | None = None
) -> Assessment:
    """Find the damage everywhere, and the factor on every stress at which `repeats` would use up the life.

    A `loading` that only samples a long history ranks the points. The few that may be worst are then counted
    `in_full`, and the damage everywhere is scaled to agree with the worst.
    """
    at_point = functools.cache(in_full or loading.at)

    def worst_plane(found: Survey, points: Index, scale: float) -> Plane:
        rivals = ((kind, int(points[point]), angle) for kind, point, angle in found.rivals())
        planes = (Plane(at_point(point), curve, kind, point, angle, scale) for kind, point, angle in rivals)
        return max(planes, key=Plane.damage)

    found = survey(loading, curve)
    field = found.damage.max(axis=(0, 2))
    worst = worst_plane(found, np.arange(len(field)), 1.0)
    factor = _allowed_factor(worst, repeats)
    # Under another load another place may be the worst, as where a root first yields in compression.
    count = max(_FEWEST_LIKELY, round(_LIKELY * len(field)))
    likely = np.union1d(np.argsort(-field)[:count], np.argsort(-found.elastic_stress)[:count])
    then = survey(loading.among(likely), curve, factor)
    factor *= _allowed_factor(worst_plane(then, likely, factor), repeats)
    factor = min(max(factor, 1 / GREATEST_FACTOR), GREATEST_FACTOR)
    return Assessment(found, worst, field * max(worst.damage(), 1 / LONGEST) / field.max(), factor)


def _allowed_factor(plane: Plane, repeats: float) -> float:
    """Find the factor on stress at which `repeats` use up the plane's life.

    It is bracketed by doubling, and then found by false position, since log damage is nearly straight in log load.
    """

    def excess(logarithm: float) -> float:
        return math.log(max(plane.damage(math.exp(logarithm)), 1 / LONGEST) * repeats)

    near = 0.0
    near_excess = excess(near)
    stride = -math.copysign(math.log(2), near_excess)
    far = near + stride
    far_excess = excess(far)
    while far_excess * near_excess > 0:
        near, near_excess = far, far_excess
        if abs(near) >= math.log(GREATEST_FACTOR) - _FACTOR_TOLERANCE:
            return math.exp(near)
        far = near + stride
        far_excess = excess(far)
    for _ in range(_FACTOR_ITERATIONS):
        between = near - near_excess * (far - near) / (far_excess - near_excess)
        value = excess(between)
        if abs(value) < _FACTOR_TOLERANCE:
            break
        if value * far_excess < 0:
            near, near_excess = far, far_excess
        else:  # halving the value at the end that is kept stops it from sticking (the Illinois rule)
            near_excess /= 2
        far, far_excess = between, value
    return math.exp(between)


def hysteresis(plane: Plane) -> tuple[Array, Array, int]:
    """Trace strain and stress from no load, through the greatest load, and twice through the main cycles.

    Those are the largest and the few that do most damage. The direction is that of the greatest change in stress.
    The third result is the point from which the path repeats.
    """
    elastic = plane.loading.elastic[:, 0]
    ends = np.concatenate([each.ends for each in plane.cycles])
    harm = np.concatenate([each.count * each.damage for each in plane.cycles])
    ranges = elastic[ends[:, 0]] - elastic[ends[:, 1]]
    largest = equivalent(ranges).argmax()
    rows = np.unique(ends[[largest, *np.argsort(-harm)[:_DRAWN_CYCLES]]])
    corners = np.vstack([np.zeros(3), elastic[[equivalent(elastic).argmax(), *rows, *rows, rows[0]]]])
    fractions = np.linspace(0, 1, _DRAWN_POINTS + 1)[1:, None, None]
    branches = (1 - fractions) * corners[:-1] + fractions * corners[1:]
    path = np.vstack([corners[:1], branches.transpose(1, 0, 2).reshape(-1, 3)])[:, None]
    local = follow(plane.curve.cyclic, path, branch_origins(path))
    weights = direct(dominant(ranges[largest])[1])
    return local.strain[:, 0] @ weights, local.stress[:, 0] @ weights, _DRAWN_POINTS * (len(rows) + 2)
