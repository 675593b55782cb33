"""How each body of an assembly is connected, and which bodies are tied into one piece.

A *port* is a way to load a body together with the displacement that does work on it. A body has three ports for each
contact point, and then six for each face: the amplitudes of the tractions that vary as the six rigid motions do.
Arrays of port values are (..., sectors, ports), each sector in its own axes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fea.model import Array, Assembly, Body, Index, Revolved
from fea.reduction.contact_points import ContactPoints
from fea.reduction.elasticity import surface_mass
from fea.reduction.revolved import edge_mass
from fea.reduction.ties import AnyTie, tie_operators
from fea.tensors import into_sectors, rigid_modes, rotation

QUARTER_TURNS = into_sectors(4)
"""Four angles are enough to tell a rigid motion's harmonics, 0 and ±1, apart."""
_UNMOVED = 1e-9
"""Supports allow a rigid motion that moves them by less than this fraction of the body's size."""


@dataclass(frozen=True)
class Layout:
    """One body and all that acts on it. Keys are places among the assembly's interfaces, faces and ties."""

    index: int
    body: Body | Revolved
    solved: int  # sectors that have values of their own
    modes: tuple[int, ...]  # the assembly's
    free_modes: tuple[int, ...]  # those of them that the body's own supports allow
    contacts: dict[int, sparse.csr_array]  # (3·points, 3·nodes): displacements to relative motion
    faces: dict[int, sparse.csr_array]  # (nodes, nodes): ∫ φi φj
    ties: dict[int, AnyTie]

    @property
    def copies(self) -> int:
        """Return how many sectors of the ring each solved one stands for."""
        return self.body.sectors // self.solved

    @cached_property
    def turns(self) -> Array:
        """Return what takes a rigid motion from the ring's axes to each solved sector's, (sectors, 6, 6)."""
        return into_sectors(self.solved)

    @cached_property
    def contact_ports(self) -> dict[int, slice]:
        """Return the ports of each interface."""
        return consecutive({key: operator.shape[0] for key, operator in self.contacts.items()})

    @property
    def contact_size(self) -> int:
        """Return the number of contact ports."""
        return sum(operator.shape[0] for operator in self.contacts.values())

    @cached_property
    def face_ports(self) -> dict[int, slice]:
        """Return the ports of each face."""
        return consecutive(dict.fromkeys(self.faces, 6), self.contact_size)

    @property
    def size(self) -> int:
        """Return the number of ports."""
        return self.contact_size + 6 * len(self.faces)

    @cached_property
    def rigid_shapes(self) -> Array:
        """Return the nodal displacements of the six rigid motions, (3·nodes, 6)."""
        return rigid_modes(positions(self.body)).reshape(-1, 6)


@dataclass(frozen=True)
class Group:
    """Bodies that are tied together, and so have one rigid motion."""

    bodies: tuple[int, ...]
    free_modes: tuple[int, ...]  # that no support of any of them denies
    reference: int | None  # the face whose mean motion is the group's; None if there is no free mode


def consecutive(sizes: dict[int, int], start: int = 0) -> dict[int, slice]:
    """Return slices of these sizes, one after another."""
    slices = {}
    for key, size in sizes.items():
        slices[key] = slice(start, start + size)
        start += size
    return slices


def positions(body: Body | Revolved) -> Array:
    """Return the nodes in space, (nodes, 3). A section lies at angle zero."""
    return body.points if isinstance(body, Body) else np.insert(body.points, 1, 0.0, axis=1)


def is_carried(body: Body | Revolved) -> bool:
    """Tell whether a body's supports move as one, and so stiffen it without denying it any rigid motion."""
    return isinstance(body, Body) and body.carried


def support_frames(body: Body) -> Array:
    """Return, as columns, the directions that `held` speaks of at each node, (nodes, 3, 3)."""
    return rotation(np.arctan2(body.points[:, 1], body.points[:, 0]) * body.cylindrical)


def lay_out(assembly: Assembly, points: list[ContactPoints]) -> tuple[list[Layout], list[Group]]:
    """Return each body's layout, and the groups of tied bodies.

    A free group with no load face gets a face of its own, numbered after the assembly's, to measure its motion by.
    """
    bodies = assembly.bodies
    free_modes = [_free_modes(assembly, index) for index in range(len(bodies))]
    faces = [(face.body, _face_mass(bodies[face.body], face.faces)) for face in assembly.load_faces]
    groups = []
    for members in _tied_bodies(assembly):
        grounded = [index for index in members if not is_carried(bodies[index])]
        free = tuple(mode for mode in assembly.active_modes if all(mode in free_modes[i] for i in grounded))
        reference = _reference_face(assembly, members) if free else None
        if free and reference is None:
            # A face on a ring would keep identical rings from sharing their factors.
            owner = max(members, key=lambda index: isinstance(bodies[index], Revolved))
            reference = len(faces)
            faces.append((owner, sparse.eye_array(len(bodies[owner].points), format="csr")))
        groups.append(Group(members, free, reference))
    ties = [tie_operators(tie, assembly) for tie in assembly.ties]
    layouts = [
        Layout(
            index=index,
            body=body,
            solved=assembly.solved_sectors(index),
            modes=assembly.active_modes,
            free_modes=free_modes[index],
            contacts=_contacts(assembly, points, index),
            faces={key: mass for key, (owner, mass) in enumerate(faces) if owner == index},
            ties={key: tie for key, tie in enumerate(ties) if index in tie.bodies},
        )
        for index, body in enumerate(bodies)
    ]
    return layouts, groups


def _face_mass(body: Body | Revolved, faces: Index) -> sparse.csr_array:
    return surface_mass(body.points, faces) if isinstance(body, Body) else edge_mass(body, faces)


def _free_modes(assembly: Assembly, index: int) -> tuple[int, ...]:
    body = assembly.bodies[index]
    if body.held is None:
        return assembly.active_modes
    supported = body.held.any(axis=1)
    shapes = rigid_modes(positions(body)[supported])
    turns = QUARTER_TURNS
    if isinstance(body, Body):
        shapes = support_frames(body)[supported].transpose(0, 2, 1) @ shapes
        turns = into_sectors(assembly.solved_sectors(index))
    moved = abs(shapes[body.held[supported]] @ turns).max(axis=(0, 1), initial=0)
    return tuple(mode for mode in assembly.active_modes if moved[mode] < _UNMOVED * abs(body.points).max())


def _tied_bodies(assembly: Assembly) -> list[tuple[int, ...]]:
    tied = np.zeros((len(assembly.bodies),) * 2, dtype=bool)
    for tie in assembly.ties:
        tied[tie.bodies] = True
    count, labels = connected_components(sparse.csr_array(tied), directed=False)
    return [tuple(np.flatnonzero(labels == label).tolist()) for label in range(count)]


def _reference_face(assembly: Assembly, members: tuple[int, ...]) -> int | None:
    """Return the first driven load face on these bodies, or else the first of any kind."""
    faces = assembly.load_faces
    own = [key for key, face in enumerate(faces) if face.body in members]
    return min(own, key=lambda key: not faces[key].driven, default=None)


def _contacts(assembly: Assembly, points: list[ContactPoints], index: int) -> dict[int, sparse.csr_array]:
    count = len(assembly.bodies[index].points)
    return {
        key: sum(points[key].operator(side, count) for side in (0, 1) if interface.bodies[side] == index)
        for key, interface in enumerate(assembly.interfaces)
        if index in interface.bodies
    }
