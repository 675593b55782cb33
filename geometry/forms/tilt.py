"""Rigid teeth at a finite tilt about x: where member 1's points go, and what room is left."""

import functools
from collections.abc import Callable, Hashable
from math import cos, radians, sin
from typing import Protocol, cast

import numpy as np

from geometry.forms.form import Array, ToothForm

_PLACES = np.linspace(0, np.pi, 91)
"""Round the ring. The other half repeats them, with the face reversed."""
_GREATEST_TILT = radians(20)
_BISECTIONS = 20


class Tiltable(Hashable, Protocol):
    """A tooth form with backlash, which leaves room for a tilt."""

    @property
    def backlash(self) -> float:
        """This is along the circle of `pitch_radius`."""

    @property
    def pitch_radius(self) -> float:
        """This is the radius at which the backlash is given."""

    def turn_to_touch(self, points: Array, side: np.ndarray) -> Array:
        """Give the angle about z from points, (..., 3), to member 0's flank on that side."""

    def tip_clearance(self, tilt: float) -> float:
        """Give the room that a tilt leaves between tips and roots."""


def tilted(points: Array, angles: Array, tilt: float) -> Array:
    """Tilt one pitch's `points`, (n, 3), as it stands at each of `angles`: (angles, n, 3) in the pitch's own axes.

    There the axis of the tilt is a = (cos θ, −sin θ, 0), and p' = p·cos γ + (a × p)·sin γ + a·(a·p)·(1 − cos γ).
    """
    axes = tilt_axes(angles)[:, None]
    unit = np.eye(3)
    turns = unit * cos(tilt) + np.cross(axes, unit) * sin(tilt) + axes * axes.mT * (1 - cos(tilt))
    return points @ turns


def tilt_axes(angles: Array) -> Array:
    """Give the ring's x axis in the own axes of a pitch at each of `angles`, (angles, 3)."""
    return np.stack([np.cos(angles), -np.sin(angles), np.zeros_like(angles)], axis=-1)


def flank_points(form: ToothForm, side: int) -> Array:
    """Sample one flank of member 1 as it is assembled, (n, 3)."""
    first, middle, last = form.rows()
    half_pitch = form.outline(1, side, middle)["bottom"](np.array(0.0))[0]
    along_face, up_flank = form.flank_samples
    rows = []
    for station in np.linspace(first, last, along_face):
        across, height = form.outline(1, side, station)["flank"](np.linspace(0, 1, up_flank))
        rows.append(form.place(1, side * (half_pitch - across), -height, np.array(station)))
    return np.concatenate(rows)


@functools.lru_cache(16)
def _flanks(form: ToothForm) -> dict[int, Array]:
    return {side: flank_points(form, side) for side in (-1, 1)}


@functools.lru_cache(256)
def free_turn(form: Tiltable, tilt: float) -> float:
    """Give the angle through which member 1 can turn about z at this tilt. The teeth jam where it is zero.

    Each side counts its least at any place in a revolution.
    """
    flanks = _flanks(cast(ToothForm, form)).items()
    least = (
        form.turn_to_touch(tilted(points, _PLACES, tilt), np.array(side)).min() for side, points in flanks
    )
    return float(sum(least))


def least_backlash(form: Tiltable, tilt: float) -> float:
    """Give the backlash below which rigid teeth at this tilt touch on both flanks."""
    return max(0.0, form.backlash - free_turn(form, tilt) * form.pitch_radius) if tilt else 0.0


def jam_angle(form: Tiltable) -> float | None:
    """Give the tilt at which rigid teeth touch on both flanks, or tips touch roots. None is beyond 20°."""
    return tilt_at_which(lambda tilt: min(free_turn(form, tilt), form.tip_clearance(tilt)))


def tilt_at_which(room: Callable[[float], float]) -> float | None:
    """Find the tilt at which `room` falls to zero, or None if it does not below 20°."""
    low = 0.0
    high = _GREATEST_TILT
    if room(high) > 0:
        return None
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if room(middle) > 0 else (low, middle)
    return low
