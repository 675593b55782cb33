"""Where elastic stress is infinite, so that no mesh converges and no verdict may rest on it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fea.model import Array
from geometry import ToothForm
from geometry.forms.form import Cover, EndSeat
from geometry.meshing.mesh import SectorMesh
from studies.analysis.joint import JointModel

REACH = 0.25
"""How far from a singular edge stress is set aside, as a fraction of the flank's depth."""


def meridian(points: Array) -> Array:
    """Give the radius and z of points, (..., 2)."""
    return np.stack([np.hypot(points[..., 0], points[..., 1]), points[..., 2]], axis=-1)


def flank_depth(form: ToothForm) -> float:
    """Measure the touching part of a flank from root to tip, at the middle of the face."""
    across, height = form.outline(0, -1, form.rows()[1])["flank"](np.array([0.0, 1.0]))
    return float(np.hypot(np.ptp(across), np.ptp(height)))


def regular_nodes(joint: JointModel, member: int) -> NDArray[np.bool_]:
    """Mark the nodes whose stress converges: the root fillets, and all that is beyond REACH of a singular edge.

    The singular edges are those of the contact, the inside corners of a groove or shoulder, the rims of a
    face that is fixed in every direction or held in part, and the corners where the ring meets a body.
    """
    form = joint.case.form()
    mesh = joint.mesh
    body = joint.bodies[member]
    own = mesh.members[member]
    reach = REACH * flank_depth(form)
    regular = distance_to(own.points, _contact_edges(form, mesh, member)) > reach
    seat = form.end_seat(member)
    fixed = joint.case.support.radial == "fixed" and not (body or seat)
    circles = [(circle, reach) for circle in _singular_circles(form, member, fixed)]
    if seat and seat.held:
        circles += _rims_of_seat(form, member, seat)
    if seat:
        regular &= abs(own.station - seat.station) >= seat.reach
    for circle, own_reach in circles + (body.singular if body else []):
        regular &= np.linalg.norm(meridian(own.points) - circle, axis=1) > own_reach
    regular[own.surfaces["fillet"]] = True
    return regular


def distance_to(points: Array, others: Array) -> Array:
    """Measure to the nearest of a few `others`. A tree would take longer to import than this takes."""
    squares = np.full(len(points), np.inf)
    by_axis = np.ascontiguousarray(points.T)
    for other in others:
        apart = by_axis - other[:, None]
        np.minimum(squares, np.einsum("ij,ij->j", apart, apart), out=squares)
    return np.sqrt(squares)


def _contact_edges(form: ToothForm, mesh: SectorMesh, member: int) -> Array:
    """Give the places of the touching nodes at a flank's foot and tip, and at the ends of each row of teeth."""
    own = mesh.members[member]
    nodes = mesh.flanks.nodes[member]
    ends = [end for span in form.spans() if span.mated for end in (span.start, span.end)]
    at_end = np.isclose(own.station[nodes, None], ends, rtol=1e-9, atol=1e-9).any(axis=1)
    at_foot_or_tip = abs(own.profile[nodes] - 0.5) > 0.5 - 1e-9
    return own.points[nodes[at_end | at_foot_or_tip]]


def _circle(form: ToothForm, member: int, station: float, depth: float) -> Array:
    """Give the radius and z of the circle at a station, and at a depth behind the pitch surface."""
    height = np.array(depth if member else -depth)
    return meridian(form.place(member, np.array(0.0), height, np.array(station)))


def _rims_of_seat(form: ToothForm, member: int, seat: EndSeat) -> list[tuple[Array, float]]:
    """Give both rims of the held part of an end face, each with its reach."""
    back = form.back_depth(member)
    reach = REACH * min(back - seat.depth, seat.depth)
    return [(_circle(form, member, seat.station, depth), reach) for depth in (seat.depth, back)]


def _singular_circles(form: ToothForm, member: int, radially_fixed: bool) -> Iterator[Array]:
    spans = form.spans()
    for before, after in pairwise(spans):
        if {before.cover[member], after.cover[member]} == {Cover.TOOTH, Cover.BACKING}:
            yield _circle(form, member, before.end, form.backing_depth() or 0.0)
    if radially_fixed and member == 0:
        for station in (spans[0].start, spans[-1].end):
            yield _circle(form, member, station, form.back_depth(member))
