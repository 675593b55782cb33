"""A joint's mesh and its solved fields as one meshio mesh: what a step's VTU file holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import meshio
import numpy as np
from numpy.typing import NDArray

from fea import StepSolution
from fea.model import Array, Index
from fea.post.section import SectionSolution
from fea.tensors import principal, rotate_stress, rotation, von_mises
from geometry.bodies.wedge import WedgeMesh, mesh_wedge
from geometry.meshing.mesh import MemberMesh, SectorMesh
from studies.analysis.joint import BodyModel
from studies.case import Case, Step
from studies.case.heat import strength_at

SURFACES = {"fillet": 1, "flank": 2, "back": 3}
"""The values of the field `surface`; it is 0 elsewhere. A body's seat takes the place of its ring's back."""
LARGEST_SAFETY_FACTOR = 1000.0
_WEDGE_LAYERS = 2  # the fewest that show a pitch's own wave
_ANGLE_DECIMALS = 12


@dataclass(frozen=True)
class _Block:
    """One ring's or one body's pitch."""

    member: int
    points: Array
    tets: Index
    labels: dict[str, np.ndarray]


def _ring_block(member: int, mesh: MemberMesh, bonded: bool) -> _Block:
    surface = np.zeros(len(mesh.points))
    # The order is reversed so that a node which an end seat shares with a fillet is the fillet's.
    for name, code in reversed(SURFACES.items()):
        surface[mesh.surfaces[name]] = 0 if bonded and name == "back" else code
    labels = {"surface": surface, "side": mesh.side, "station_mm": mesh.station, "profile": mesh.profile}
    return _Block(member, mesh.points, mesh.tets, labels | {"section_node": np.full(len(surface), -1)})


def _body_block(member: int, model: BodyModel, wedge: WedgeMesh) -> _Block:
    surface = np.zeros(len(wedge.points))
    for seat in wedge.seats:
        surface[seat] = SURFACES["back"]
    labels = {
        "surface": surface,
        "side": np.where(wedge.points[:, 1] < 0, -1, 1),
        "station_mm": model.mesh.points[wedge.section_node, 0],
        "profile": np.full(len(surface), -1),
        "section_node": wedge.section_node,
    }
    return _Block(member, wedge.points - [0, 0, model.origin], wedge.tets, labels)


def _on_wedge(section: SectionSolution, block: _Block, sectors: Array) -> tuple[Array, Array]:
    """Give the displacement and stress at a wedge's nodes in each sector's own axes, (sectors, nodes, 3 and 6)."""
    nodes = block.labels["section_node"]
    angles = np.arctan2(block.points[:, 1], block.points[:, 0]).round(_ANGLE_DECIMALS)
    displacement = np.empty((len(sectors), len(nodes), 3))
    stress = np.empty((len(sectors), len(nodes), 6))
    for angle in np.unique(angles):
        here = angles == angle
        displacement[:, here] = section.displacement_at(sectors + angle)[:, nodes[here]] @ rotation(-angle)
        stress[:, here] = rotate_stress(section.stress_at(sectors + angle)[:, nodes[here]], angle)
    return displacement, stress


class FieldMesh:
    """In each sector the nodes run ring by ring and then body by body. A body is its section, swept a pitch."""

    def __init__(
        self, mesh: SectorMesh, bodies: Sequence[BodyModel | None] = (None, None), sectors: int = 1
    ) -> None:
        self._mesh = mesh
        self._bodies = bodies
        self._angles = 2 * np.pi * np.arange(sectors) / mesh.teeth
        self._blocks = [_ring_block(at, ring, bodies[at] is not None) for at, ring in enumerate(mesh.members)]
        for member, body in enumerate(bodies):
            if body:
                wedge = mesh_wedge(body.mesh, mesh.teeth, body.body.side, _WEDGE_LAYERS)
                self._blocks.append(_body_block(member, body, wedge))
        self.bare = self._bare()
        """The mesh with its labels, and no fields."""

    def _bare(self) -> meshio.Mesh:
        blocks = self._blocks
        sectors = len(self._angles)
        counts = [len(block.points) for block in blocks]
        starts = np.cumsum([0, *counts])
        kinds = {"surface": np.int8, "side": np.int8, "station_mm": np.float32, "profile": np.float32}
        if any(self._bodies):
            kinds["section_node"] = np.int32
        labels = {"member": np.repeat([block.member for block in blocks], counts).astype(np.int8)}
        for name, kind in kinds.items():
            labels[name] = np.concatenate([block.labels[name] for block in blocks]).astype(kind)
        data: dict[str, np.ndarray] = {name: np.tile(values, sectors) for name, values in labels.items()}
        data["tooth"] = np.repeat(np.arange(1, sectors + 1, dtype=np.int16), starts[-1])
        points = np.vstack([block.points for block in blocks]) @ rotation(-self._angles)
        tets = np.vstack([block.tets + start for block, start in zip(blocks, starts, strict=False)])
        shifts = starts[-1] * np.arange(sectors)
        cells = np.add(tets, shifts[:, None, None], dtype=np.int32).reshape(-1, 10)
        return meshio.Mesh(points.reshape(-1, 3), [("tetra10", cells)], point_data=data)

    def _strengths(self, case: Case, step: Step) -> Array:
        materials = [*case.materials, *(model.body.material for model in self._bodies if model)]
        return np.concatenate(
            [
                strength_at(material, step.temperatures[block.member], np.hypot(*block.points[:, :2].T))
                for material, block in zip(materials, self._blocks, strict=True)
            ]
        )

    def on_nodes(self, nodes: Sequence[Index], by_ring: Sequence[Array]) -> NDArray[np.float32]:
        """Spread each ring's values at its `nodes`, (sectors or one, nodes), into a field that is 0 elsewhere."""
        spread = np.zeros((len(self._angles), sum(len(block.points) for block in self._blocks)), np.float32)
        start = 0
        for ring, own, values in zip(self._mesh.members, nodes, by_ring, strict=True):
            spread[:, start + own] = values
            start += len(ring.points)
        return spread.ravel()

    def solved(self, case: Case, solution: StepSolution, step: Step) -> meshio.Mesh:
        """Add a step's fields, in the ring's x, y, z axes."""
        wedges = [
            _on_wedge(solution.sections[block.member], block, self._angles) for block in self._blocks[2:]
        ]
        displacements = [*solution.displacements, *(each[0] for each in wedges)]
        stresses = [*solution.stresses, *(each[1] for each in wedges)]
        strength = self._strengths(case, step)
        shape = len(self._angles), len(strength)
        data: dict[str, np.ndarray] = {}
        # One sector at a time, since a whole ring's intermediate arrays would set the run's peak memory.
        for at, angle in enumerate(self._angles):
            stress = np.concatenate([each[at] for each in stresses])
            equivalent = von_mises(stress)
            own = {
                "displacement_mm": np.concatenate([each[at] for each in displacements]) @ rotation(-angle),
                "stress_MPa": rotate_stress(stress, angle),
                "von_mises_MPa": equivalent,
                "principal_stress_MPa": principal(stress),
                "safety_factor": strength / np.maximum(equivalent, strength / LARGEST_SAFETY_FACTOR),
            }
            for name, values in own.items():
                if name not in data:
                    data[name] = np.empty((np.prod(shape), *values.shape[1:]), np.float32)
                data[name][at * len(values) : (at + 1) * len(values)] = values
        held, loaded = self._mesh.flanks.nodes

        def on_flanks(values: np.ndarray, elsewhere: int = 0, kind: type = np.float32) -> np.ndarray:
            spread: np.ndarray = np.full(shape, elsewhere, dtype=kind)
            spread[:, held] = values
            spread[:, len(self._blocks[0].points) + loaded] = values
            return spread.ravel()

        data["contact_pressure_MPa"] = on_flanks(solution.pressure.clip(min=0))
        shear = np.linalg.norm(solution.forces[..., 1:], axis=-1)
        data["contact_shear_MPa"] = on_flanks(shear / solution.areas)
        data["slip_mm"] = on_flanks(solution.slip)
        data["frictional_work_mJ_per_mm2"] = on_flanks(solution.work / solution.areas)
        data["contact_state"] = on_flanks(solution.state, -1, np.int8)
        return meshio.Mesh(self.bare.points, self.bare.cells, point_data=data | self.bare.point_data)
