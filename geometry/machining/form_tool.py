"""A form tool for straight involute teeth, external or internal, which is fed along the axis.

It takes only the teeth's dimensions, and finds its own edge by unwinding a string from the base circle.
"""

from collections.abc import Sequence
from math import asin, atan, sqrt
from typing import Any

import numpy as np

from geometry.forms.form import Array, cylindrical
from geometry.forms.involute import InvoluteTeeth
from geometry.machining.blade import OVERRUN
from geometry.machining.shapes import Shape, swept

_FILLET_POINTS = 9  # that the splines pass through
_FLANK_POINTS = 15
_POINTS_ACROSS = 7
_LEAST_ROLL = 0.01
"""An involute has a cusp at its base circle, so a radial flank runs on to this roll angle: 3e-7 radii astray."""


def _roll_at(teeth: InvoluteTeeth, radius: Array | float) -> Any:
    return np.sqrt(np.maximum((radius / teeth.base_radius) ** 2 - 1, 0.0))


def _first_roll(teeth: InvoluteTeeth) -> float:
    """The roll angle at which the fillet meets the flank. It is negative if the flank there is radial."""
    extra = teeth.outward * teeth.fillet_radius
    return float(_roll_at(teeth, teeth.root + extra) - extra / teeth.base_radius)


def _tool_side(teeth: InvoluteTeeth, end: float, joint: float | None) -> list[Array]:
    """The fillet and flank at positive angles of a slot centred on the x axis, as x + iy, from the root.

    The flank runs to the radius `end`. What lies below the roll angle `joint` is a piece of its own.
    """
    base = teeth.base_radius
    outward = teeth.outward
    at_pitch = _roll_at(teeth, teeth.pitch_radius)
    half_slot = np.pi / teeth.count - teeth.thickness / (2 * teeth.pitch_radius)
    start = half_slot - outward * (at_pitch - atan(at_pitch))

    def string(roll: Any, extra: float = 0.0) -> Any:
        """The end of a taut string, `extra` longer than what has unwound from the base circle."""
        return base * np.exp(1j * (start + outward * roll)) * (1 - 1j * outward * (roll + extra / base))

    # The string is the flank's normal, so the fillet's centre lies on it, unless the flank there is radial.
    extra = outward * teeth.fillet_radius
    to_centre = teeth.root + extra
    first = _first_roll(teeth)
    centre = string(first, extra)
    foot = string(first)
    if first < 0:
        centre = to_centre * np.exp(1j * (start - asin(extra / to_centre)))
        foot = sqrt(to_centre**2 - extra**2) * np.exp(1j * start)
    rootward = -extra * centre / abs(centre)
    arc = np.angle((foot - centre) / rootward)
    fillet = centre + rootward * np.exp(1j * np.linspace(0, arc, _FILLET_POINTS))

    last = _roll_at(teeth, end)
    flank = string(np.linspace(joint or first, max(last, _LEAST_ROLL), _FLANK_POINTS))
    radii = np.linspace(abs(foot), abs(flank[0]), _FLANK_POINTS)
    below = [string(_roll_at(teeth, radii)) * np.minimum(radii / base, 1)] if joint else []
    inside = min(end, (1 - _LEAST_ROLL**2) * base) * np.exp(1j * start)
    above = [np.array([flank[-1], inside])] if last < _LEAST_ROLL else []
    return [fillet, *below, flank, *above]


def _tool_sides(sections: Sequence[InvoluteTeeth], tip: float) -> list[Array]:
    """Each piece of the tool's side at every section, (points, sections).

    A tip crown may take the fillet inside the base circle only toward the ends, but all sections need the same pieces.
    """
    firsts = [_first_roll(teeth) for teeth in sections]
    joint = max(*firsts, 0.0) + _LEAST_ROLL if min(firsts) < 0 else None
    end = tip + OVERRUN * (tip - sections[0].root)
    sides = [_tool_side(teeth, end, joint) for teeth in sections]
    return [np.stack(piece, axis=1) for piece in zip(*sides, strict=True)]


def slot(occ: Any, sections: Sequence[InvoluteTeeth], tip: float, centre: float, axial: Array) -> Shape:
    """Make the solid that the tool sweeps in the slot at the angle `centre`, out to the radius `tip`.

    It leaves the teeth `sections` at the evenly spaced heights `axial`.
    """

    def path(edge: Array) -> Array:
        angle = np.angle(edge)[:, None] * np.linspace(-1, 1, _POINTS_ACROSS)[:, None]
        return cylindrical(abs(edge)[:, None], centre + angle, axial)

    return swept(occ, [path(edge) for edge in _tool_sides(sections, tip)])
