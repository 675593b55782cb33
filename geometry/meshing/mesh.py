"""The mesh of one pitch of both members, with the nodes of their mating flanks paired."""

from dataclasses import dataclass

import numpy as np

from geometry.forms.form import Array, Cover, ToothForm
from geometry.meshing.gmsh_model import Index
from geometry.meshing.layers import Layers
from geometry.meshing.member import FACES as FACES
from geometry.meshing.member import MemberMesh, half_sections, mesh_member
from geometry.meshing.sizing import MeshSize

_UNKNOWNS_PER_NODE = 3
_DIFFERENCE_STEP = 1e-5
"""For the flank's normals, as a fraction of its height and of its length."""


@dataclass(frozen=True)
class MatingFlanks:
    """The nodes of the mating flanks come in pairs, called points, which coincide but for `turns`."""

    nodes: Index  # (2, points) in each member
    faces: Index  # (faces, 6) into the points
    normals: Array  # (points, 3) out of member 0
    gaps: Array  # (points,) unloaded, mm
    side: Index  # (points,)
    # (points,) about z from member 0's node to member 1's, if the gaps are in the mesh
    turns: Array | None = None


@dataclass(frozen=True)
class SectorMesh:
    """A sector is one pitch of both members; `teeth` of them make the whole coupling."""

    teeth: int
    members: tuple[MemberMesh, MemberMesh]
    flanks: MatingFlanks

    @property
    def unknowns(self) -> int:
        """This counts the displacements of both members, before any is held or tied."""
        return _UNKNOWNS_PER_NODE * sum(len(member.points) for member in self.members)


def mesh_sector(form: ToothForm, size: MeshSize) -> SectorMesh:
    """Mesh one pitch of both members. Every element's Jacobian is proven positive."""
    layers = Layers.of(form, size)
    held, held_flanks = mesh_member(form, 0, layers, size)
    loaded, loaded_flanks = mesh_member(form, 1, layers, size)
    # One member's flank runs from root to tip where the other's runs from tip to root.
    nodes = np.stack([held_flanks.ravel(), loaded_flanks[..., ::-1].ravel()])

    point_of_node = np.full(len(held.points), -1)
    point_of_node[nodes[0]] = np.arange(nodes.shape[1])
    faces = point_of_node[held.surfaces["flank"]]
    faces = faces[(faces >= 0).all(axis=1)]

    side = held.side[nodes[0]]
    normals = form.exact_normals(held.points[nodes[0]])
    if normals is None:
        normals = _normals(form, layers, held.profile[held_flanks[0, 0]])
    normals = _turned_outward(normals, held.points[nodes[0]], faces, side)
    gaps = form.flank_distance(loaded.points[nodes[1]], side)
    turns = None
    if gaps is None:
        gaps = form.gap_on(side, held.station[nodes[0]])
    else:
        first, second = (
            each.points[own, :2] @ [1, 1j] for each, own in zip((held, loaded), nodes, strict=True)
        )
        turns = np.angle(second / first)
    return SectorMesh(form.teeth, (held, loaded), MatingFlanks(nodes, faces, normals, gaps, side, turns))


def count_unknowns(form: ToothForm, size: MeshSize) -> tuple[int, int]:
    """Estimate the mesh's unknowns, and count those on one member's flanks, without sweeping it."""
    layers = Layers.of(form, size)
    nodes = 0.0
    for member in (0, 1):
        for section in half_sections(form, member, form.rows()[1], size).values():
            metal_fraction = {Cover.NONE: 0, Cover.BACKING: section.backing.mean(), Cover.TOOTH: 1}
            full_layers = sum(metal_fraction[span.cover[member]] for span in layers.spans)
            nodes += len(section.points) * (1 + 2 * full_layers)
    up_the_flank = 2 * size.flank + 1
    flank_nodes = len(layers.sides) * up_the_flank * len(layers.mated)
    return round(_UNKNOWNS_PER_NODE * nodes), _UNKNOWNS_PER_NODE * flank_nodes


def _normals(form: ToothForm, layers: Layers, profile: Array) -> Array:
    """Return the unit normals of member 0's mated flanks, (points, 3), pointing either way.

    The exact flank is a surface x(u, s) of the profile u and the station s. Its normal lies along
    ∂x/∂u × ∂x/∂s, and both derivatives are taken by central differences.
    """

    def flank(side: int, profile: Array, stations: Array) -> Array:
        curves = [form.outline(0, side, station)["flank"] for station in stations]
        across, height = np.stack([curve(profile) for curve in curves], axis=1)
        return form.place(0, side * across, height, stations[:, None])

    stations = layers.stations[layers.mated]
    step = _DIFFERENCE_STEP
    shift = _DIFFERENCE_STEP * np.ptp(stations)
    of_each_side = []
    for side in layers.sides:
        up = flank(side, profile + step, stations) - flank(side, profile - step, stations)
        along = flank(side, profile, stations + shift) - flank(side, profile, stations - shift)
        of_each_side.append(np.cross(up, along).reshape(-1, 3))
    normals = np.concatenate(of_each_side)
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def _turned_outward(normals: Array, points: Array, faces: Index, side: Index) -> Array:
    """Reverse each side's normals together where they oppose its faces, which face outward."""
    corners = points[faces[:, :3]]
    outward = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    agreement = np.einsum("ij,ij->i", outward, normals[faces[:, 0]])
    side_of_face = side[faces[:, 0]]
    turned = normals.copy()
    for each in np.unique(side):
        turned[side == each] *= np.sign(agreement[side_of_face == each].sum())
    return turned
