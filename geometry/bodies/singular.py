"""The places in a body at which elastic stress has no finite value, and how far from each it is set aside."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import pi, radians
from typing import Literal

import numpy as np

from geometry.bodies.body import AttachedBody
from geometry.bodies.loops import corners_of, distance_to, kink
from geometry.bodies.section import RESOLUTION, BodySection
from geometry.bodies.thickness import ThicknessGauge

REACH = 0.2
"""Stress is set aside within this fraction of the local thickness."""
SHARP = radians(2)
"""An inside corner that turns less than this counts as smooth: its stress grows by 1.5% as elements halve."""
_NEARLY_FLAT = radians(135)
"""A loaded seat's shear stops short at its ends. On a flat face, stress there grows as the logarithm of the distance.

Where the metal fills an angle α, it settles as r^(π/α − 1), which is too slow for any mesh above this angle.
"""
_LEAST_REACH = 0.25
"""A fillet nearby shortens the reach to half the way there, but never below this fraction of it."""

SingularKind = Literal["inside corner", "ring corner", "seat end"]


@dataclass(frozen=True)
class SingularPlace:
    """Stress at such a place grows without limit as the mesh is refined."""

    kind: SingularKind
    radius: float  # mm
    distance: float  # mm
    reach: float  # mm, within which the stress is set aside

    @property
    def point(self) -> complex:
        """This is the place as radius + i·distance."""
        return complex(self.radius, self.distance)


def singular_places(body: AttachedBody) -> tuple[SingularPlace, ...]:
    """List the ends of the bonded faces and of the seats, and the sharp inside corners.

    The local thickness is the distance through the metal to its far side, but no more than the width of the
    bonded face or the seat. It depends on the section alone, and on no mesh.
    """
    section = body.section
    gauge = ThicknessGauge(section)
    tolerance = RESOLUTION * section.size
    fillets = [edge for edge in section.edges if edge.bulge < 0]
    places: list[SingularPlace] = []
    for kind, point, width in _candidates(body):
        if any(abs(point - place.point) <= tolerance for place in places):
            continue
        thickness = gauge.at_corner(point, *_opening(section, point))
        reach = REACH * min(thickness, width)
        # A fillet's own peak is real, and must not be hidden.
        to_fillet = distance_to(fillets, np.array([point]))[0]
        reach = float(np.clip(to_fillet / 2, _LEAST_REACH * reach, reach))
        places.append(SingularPlace(kind, point.real, point.imag, reach))
    return tuple(places)


def _candidates(body: AttachedBody) -> Iterator[tuple[SingularKind, complex, float]]:
    """Yield each place with the width of the face that ends there."""
    for faces in body.bonded:
        for face in faces:
            yield "ring corner", face.start, face.length
            yield "ring corner", face.end, face.length
    for seat, face in zip(body.seats, body.seat_faces, strict=True):
        for end in (face.start, face.end):
            if end.real > 0 and (seat.held or _opening(body.section, end)[1] > _NEARLY_FLAT):
                yield "seat end", end, face.length
    for loop in body.section.loops:
        for before, after in corners_of(loop):
            turn = kink(before, after)
            if before.on_axis or after.on_axis:
                # The surface carries on in its mirror image, as at the tip of a drilled hole.
                turn = 2 * turn - pi
            if turn < -SHARP:
                yield "inside corner", after.start, np.inf


def _opening(section: BodySection, point: complex) -> tuple[complex, float]:
    """Return the direction in which the outline leaves a point, and the angle that the metal fills there."""
    for loop in section.loops:
        for before, after in corners_of(loop):
            if abs(after.start - point) <= RESOLUTION * section.size:
                return after.direction(0.0), pi - kink(before, after)
    edge = min(section.edges, key=lambda edge: edge.distance(point))
    return edge.direction(edge.nearest(point)), pi
