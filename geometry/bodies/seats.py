"""The faces by which a body is held or loaded."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np

from geometry.bodies.edges import Edge
from geometry.bodies.errors import Remark, SectionError
from geometry.bodies.loops import bounds, distance_to
from geometry.bodies.ring import BackRing
from geometry.bodies.section import BodySection

Range = tuple[float, float]


@dataclass(frozen=True)
class Seat:
    """A seat is part of a flat face, with two radii and one distance, or of a cylinder, with the reverse."""

    radius: float | Range  # mm
    distance: float | Range  # mm
    held: bool = True  # it keeps its shape, which makes the stress singular even where it ends at a corner


def default_seat(section: BodySection, ring: BackRing, held: bool = True) -> Seat:
    """Choose the flat face farthest from the ring's teeth, or the widest of several as far."""
    behind = [edge for edge in section.loops[0] if edge.is_flat and not ring.is_faced_by(edge)]
    if not behind:
        reason = Remark("no_seat", "The section has no flat face turned away from the teeth. Give a seat.")
        raise SectionError(reason, None, section.edges, subject="seat")
    face = max(behind, key=lambda edge: (ring.side * edge.start.imag, edge.length))
    inner, outer = sorted((face.start.real, face.end.real))
    return Seat((inner, outer), face.start.imag, held)


def seat_edge(seat: Seat, section: BodySection, bonded: Sequence[Edge], tolerance: float) -> Edge:
    """Return the stretch of the outline that a seat names, running the way that the outline does."""
    asked = _as_edge(seat, section, tolerance)

    def refuse(code: str, template: str, place: complex, *lengths: float) -> SectionError:
        return SectionError(Remark(code, template, lengths), place, section.edges, [asked], "seat")

    kind = "flat face" if asked.is_flat else "cylinder"
    faces = [edge for edge in section.loops[0] if (edge.is_flat if asked.is_flat else edge.is_cylinder)]
    faces = [edge for edge in faces if not edge.on_axis]
    if not faces:
        raise refuse("seat_off_outline", f"The seat is on a {kind}, and the section has none.", asked.middle)

    ends = np.array([asked.start, asked.end])
    face = min(faces, key=lambda edge: edge.distance(ends).sum())
    low, high = bounds([face])
    if face.distance(ends).max() > tolerance:
        place = complex(ends[face.distance(ends).argmax()])
        template = f"The seat leaves the outline at radius {{}}, distance {{}}. The nearest {kind} is at "
        if asked.is_flat:
            template += "distance {}, from radius {} to {}."
            nearest = (low.imag, low.real, high.real)
        else:
            template += "radius {}, from distance {} to {}."
            nearest = (low.real, low.imag, high.imag)
        raise refuse("seat_off_outline", template, place, place.real, place.imag, *nearest)

    # An end that nearly reaches a corner, or the ring's edge, is taken to it: a sliver would spoil the mesh.
    landmarks = [end for edge in (face, *bonded) for end in (edge.start, edge.end)]
    in_order = ends[np.argsort(face.nearest(ends))]
    on_face = (
        in_order.real.clip(low.real, high.real) + 1j * in_order.imag.clip(low.imag, high.imag)
    ).tolist()
    start, end = (next((mark for mark in landmarks if abs(mark - at) <= tolerance), at) for at in on_face)
    found = Edge(start, end)
    for piece in found.split(landmarks, tolerance):
        if distance_to(bonded, np.array([piece.middle]))[0] < tolerance / 2:
            template = (
                "The seat lies on the face that is bonded to the ring, from radius {} to {}. Choose another."
            )
            raise refuse("seat_on_ring", template, piece.middle, *sorted((piece.start.real, piece.end.real)))
    return found


def _as_edge(seat: Seat, section: BodySection, tolerance: float) -> Edge:
    radii = np.ravel(seat.radius)
    distances = np.ravel(seat.distance)
    if sorted((len(radii), len(distances))) != [1, 2] or not all(map(isfinite, [*radii, *distances])):
        template = "A seat has two radii and one distance on a flat face, or the reverse on a cylinder."
        raise SectionError(Remark("seat_shape", template), None, section.edges, subject="seat")
    asked = Edge(complex(radii[0], distances[0]), complex(radii[-1], distances[-1]))
    if asked.length <= 3 * tolerance:
        reason = Remark(
            "seat_shape", "The seat has no width. Its ends must be over {} apart.", (3 * tolerance,)
        )
        raise SectionError(reason, asked.start, section.edges, subject="seat")
    return asked
