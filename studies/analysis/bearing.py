"""Where face teeth with a curved profile bear, when a tilt draws them in and out along z.

The solver pairs each convex node with the concave node that it faces when aligned. A tilt takes it up or down by
A·sin γ·sin θ, so the force is in the right place on the convex tooth, and in the wrong place on the concave one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from fea import StepSolution
from fea.model import Array, Index
from fea.post.reloading import with_held_body_under
from studies.analysis.face_load import TOUCHING
from studies.analysis.joint import JointModel
from studies.analysis.problem import drive_side, tilt_bearing
from studies.analysis.tilting import tilted_nodes
from studies.case import Step, format_quantity
from studies.common.notices import Notice
from studies.result.step import StepRecord

_AT_EDGE = 0.05  # of a flank's force
_FEWEST_ROWS = 2.2  # of nodes that share a flank's force: about one element's worth
_FROM_Z = 1e-9


@dataclass(frozen=True)
class _Flank:
    """One side's contact points, as a grid that climbs the concave tooth."""

    points: Index  # (stations, rows)
    heights: Array  # (rows,) when aligned
    true_heights: Array  # (solved teeth, stations, rows) to which the tilt has taken the convex nodes

    @classmethod
    def of(cls, joint: JointModel, step: Step, side: int) -> "_Flank":
        mesh = joint.mesh
        own = np.flatnonzero(mesh.flanks.side == side)
        nodes = mesh.flanks.nodes[0, own]
        points = own.reshape(len(np.unique(mesh.members[0].station[nodes])), -1)
        heights = mesh.members[0].points[nodes[: points.shape[1]], 2]
        moved = tilted_nodes(mesh, step.misalignment, tilt_bearing(joint.case, step))[: joint.sectors]
        return cls(points, heights, moved[:, points, 2])


def moved_forces(joint: JointModel, solution: StepSolution, step: Step) -> Array:
    """Carry the contact forces to where they truly act on the concave flanks, (teeth, points, 3).

    At each station a node stands for a stretch of the depth, in proportion to its area. The force on each stretch
    is shifted and shared among those that it then covers, so none is lost. Any past an end goes to that end.
    """
    forces = solution.forces.copy()
    for side in np.unique(joint.mesh.flanks.side):
        flank = _Flank.of(joint, step, side)
        for station, points in enumerate(flank.points):
            areas = solution.areas[points]
            edges = flank.heights[0] + np.ptp(flank.heights) * np.append(0, areas.cumsum()) / areas.sum()
            rises = flank.true_heights[:, station] - flank.heights  # (teeth, rows)
            # The fraction of each node's stretch that comes to lie below each edge, (teeth, edges, rows).
            below = ((edges[:, None] - edges[:-1] - rises[:, None]) / np.diff(edges)).clip(0, 1)
            below[:, 0] = 0
            below[:, -1] = 1
            forces[:, points] = np.diff(below, axis=1) @ solution.forces[:, points]
    return forces


def at_true_engagement(joint: JointModel, solution: StepSolution, step: Step) -> StepSolution:
    """Solve the concave member again, with each force at its true height. Each tooth keeps its load."""
    return with_held_body_under(joint.system, solution, moved_forces(joint, solution, step))


def with_bearing(record: StepRecord, joint: JointModel, solution: StepSolution, step: Step) -> StepRecord:
    """Add how the drive flanks share the load, and where on the concave teeth they bear."""
    flank = _Flank.of(joint, step, record.drive_side)
    pressed = solution.forces[:, flank.points, 0].clip(min=0)  # (teeth, stations, rows)
    forces = pressed.sum(axis=(1, 2))
    if not forces.any():
        return record
    carrying = forces > TOUCHING * forces.max()
    heights = (pressed * flank.true_heights).sum(axis=(1, 2)) / np.where(carrying, forces, 1)
    teeth = [
        tooth.but(bearing_height_mm=height if carries else None)
        for tooth, height, carries in zip(record.teeth or (), cycle(heights), cycle(carrying))
    ]
    first, _, last = joint.case.form().rows()
    return record.but(
        teeth=teeth,
        carrying_fraction=carrying.mean(),
        tooth_load_concentration=forces.max() / forces.mean(),
        tooth_load_N_per_mm=forces.max() / (last - first),
        bearing_shift_mm=abs(heights[carrying]).max(),
        profile_pressure_MPa=(pressed.sum(axis=1) / solution.areas[flank.points].sum(axis=0)).max(),
    )


def bearing_notices(joint: JointModel, solution: StepSolution, step: Step) -> Iterator[Notice]:
    """Say if the contact reaches a flank's edge, or is too narrow for the mesh, or if an offset is left out."""
    case = joint.case
    if case.loads.offset and step.name == case.history()[0].name:
        yield Notice(
            "part_unsolved",
            f"loads.offset = {format_quantity(case.loads.offset, 'length', case.units)} enters no stress: the convex "
            "member centres itself. If bearings hold it off centre, fewer teeth carry and the stresses are higher.",
        )
    flank = _Flank.of(joint, step, drive_side(case.history(), step))
    pressed = solution.forces[:, flank.points, 0].clip(min=0)
    forces = pressed.sum(axis=(1, 2))
    if not forces.any():
        return
    # The last row that may bear is at an end of the convex flank, or else next to one that has left the concave.
    at_edge = np.ones(pressed.shape, dtype=bool)
    at_edge[..., 1:-1] = flank.true_heights[..., 2:] > flank.heights[-1] + _FROM_Z
    if (pressed * at_edge).sum(axis=(1, 2)).max() > _AT_EDGE * forces.max():
        yield Notice(
            "large_tilt",
            f"In step {step.name} the contact runs to the edge of a flank, where the true pressure is higher than "
            "the model's. Make coupling.addendum greater, or profile_radius smaller.",
        )
    shares = pressed[forces.argmax()].sum(axis=0) / forces.max()
    if 1 / (shares**2).sum() < _FEWEST_ROWS:
        yield Notice(
            "narrow_contact",
            f"In step {step.name} the contact is too narrow for the mesh, so its pressure is too low. "
            "Raise mesh.flank_elements.",
        )
