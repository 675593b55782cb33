"""What a finite tilt does beyond the linear model: to the gaps, and to the moments on the shafts.

The loaded member's pose is a tilt γ about x and then a turn about z. The turn moves a flank along its normal in exact
proportion, so only the tilt needs correcting. Each node keeps its partner, though it has moved along that face.
A form may put the tilt's axis at a `bearing` from x, to choose the instant in a revolution.
"""

import numpy as np

from fea import StepSolution
from fea.model import Array
from fea.reduction.contact_points import contact_frames
from fea.tensors import rotation
from geometry import ToothForm
from geometry.forms.tilt import tilt_axes, tilted
from geometry.meshing.mesh import SectorMesh
from studies.result.step import StepRecord

_MILLI = 1e3
_SLIGHT = 0.02  # of the face


def _angles(count: int, bearing: float = 0.0) -> Array:
    """Give each pitch's angle from the tilt's axis."""
    return 2 * np.pi * np.arange(count) / count - bearing


def tilted_nodes(mesh: SectorMesh, tilt: float, bearing: float) -> Array:
    """Give the place of each tooth's loaded contact nodes in its pitch's own axes, (teeth, points, 3)."""
    return tilted(mesh.members[1].points[mesh.flanks.nodes[1]], _angles(mesh.teeth, bearing), tilt)


def _as_nodal(mesh: SectorMesh, coefficients: Array) -> Array:
    """Give the nodal values with these Bernstein coefficients, so that a kink in a gap cannot undershoot."""
    faces = mesh.flanks.faces
    ends = coefficients[:, faces[:, :3]] + coefficients[:, faces[:, [1, 2, 0]]]
    nodal = coefficients.copy()
    nodal[:, faces[:, 3:]] = coefficients[:, faces[:, 3:]] / 2 + ends / 4
    return nodal


def _loaded_side(mesh: SectorMesh) -> tuple[Array, Array]:
    """Give the loaded member's contact nodes, (points, 3), and their normals and tangents, (points, 3, 3)."""
    flanks = mesh.flanks
    frames = contact_frames(flanks.normals)
    points = mesh.members[1].points[flanks.nodes[1]]
    return points, frames if flanks.turns is None else frames @ rotation(-flanks.turns)


def tilt_gaps(form: ToothForm, mesh: SectorMesh, tilt: float, bearing: float = 0.0) -> Array | None:
    """Give the exact gap less the solver's own, g₀ + γ·n·(a × p), at each node of each tooth, (teeth, points)."""
    points, frames = _loaded_side(mesh)
    angles = _angles(mesh.teeth, bearing)
    moved = tilted(points, angles, tilt)
    exact = form.flank_distance(moved, mesh.flanks.side) if tilt else None
    if exact is None:
        return None
    linear = tilt * (np.cross(tilt_axes(angles)[:, None], points) * frames[:, 0]).sum(axis=-1)
    return exact + _as_nodal(mesh, form.beyond_tip(moved)) - mesh.flanks.gaps - linear


def beyond_the_end(mesh: SectorMesh, solution: StepSolution, tilt: float) -> float:
    """Give the fraction of the normal force whose nodes the tilt has taken along z past the held member."""
    points, _ = _loaded_side(mesh)
    heights = tilted(points, _angles(len(solution.forces)), tilt)[..., 2]
    pressed = solution.forces[..., 0]
    beyond = abs(heights) > abs(mesh.members[0].points[:, 2]).max() + _SLIGHT * np.ptp(points[:, 2])
    return float(pressed[beyond].sum() / pressed.sum()) if pressed.any() else 0.0


def with_shaft_loads(
    record: StepRecord,
    mesh: SectorMesh,
    solution: StepSolution,
    tilt: float,
    friction: float,
    bearing: float = 0.0,
) -> StepRecord:
    """Add the moments and the thrust that the teeth put on the shafts, with each force where the tilt has taken it."""
    points, frames = _loaded_side(mesh)
    angles = _angles(len(solution.forces), bearing)
    moved = tilted(points, angles, tilt)

    def moment(levers: Array, components: slice) -> Array:
        """Give the moment of those components' reactions, about the tilt's axis and across it."""
        forces = np.einsum("spi,pij->spj", solution.forces[..., components], frames[:, components])
        by_tooth = np.cross(levers, forces).sum(axis=1)
        return -np.einsum("sij,sj->i", rotation(angles), by_tooth)[:2] * (len(angles) > 1)

    in_tilt_axes = rotation(np.array(-bearing)) @ solution.resultant[3:]
    tilting = (in_tilt_axes[:2] + moment(moved - points, slice(0, 3))) / _MILLI
    pressed = solution.forces[..., 0].sum() * mesh.teeth / len(angles)
    return record.but(
        tilting_moment_Nm=np.hypot(*tilting),
        tilting_moment_components_Nm=list(tilting),
        friction_moment_Nm=np.hypot(*moment(moved, slice(1, 3))) / _MILLI,
        axial_force_N=solution.resultant[2],
        sliding_axial_force_N=friction * pressed,
    )
