"""A layout as PyVista meshes: the skin, its lines, and the face that a section plane cuts."""

from typing import cast

import numpy as np
import pyvista as pv

from studies.result.ring import Array, turned
from studies.view.layout import Layout
from studies.view.skin import BODY, FIRST_CUT, LAST_CUT, Cells, Skin


def _tiled(layout: Layout, skin: Skin, cells: Cells) -> Array:
    """The cells of every pitch in view, without the cuts between neighbours."""
    count = len(layout.pitches)
    wanted = np.isin(skin.member[cells.vertices[:, 0]], layout.view.members)
    offsets = {BODY: np.arange(count)} | ({} if layout.whole else {FIRST_CUT: [0], LAST_CUT: [count - 1]})
    blocks = [
        cells.vertices[wanted & (cells.part == part)] + len(skin.points) * np.array(pitches)[:, None, None]
        for part, pitches in offsets.items()
    ]
    return np.concatenate([block.reshape(-1, cells.vertices.shape[1]) for block in blocks])


def _coloured(layout: Layout, mesh: pv.PolyData, values: Array, triangles: Array) -> None:
    shown = layout.drawn(values.ravel())
    if layout.quantity.classes:  # between open and slip there is no stick
        mesh.cell_data["value"] = np.median(shown[triangles], axis=1)
    else:
        mesh.point_data["value"] = shown


def skin_meshes(layout: Layout, skin: Skin) -> tuple[pv.PolyData, pv.PolyData]:
    """Return the surface, with `value`, `member` and `place` (as assembled), and the lines drawn on it."""
    ring = layout.ring
    pitches = layout.pitches
    angles = ring.angles(pitches)[:, None]
    places = turned(skin.points, angles)
    points = places + skin.member[:, None] * layout.shift
    if layout.deform:
        moved = ring.field("displacement_mm", pitches)
        points += layout.deform * np.stack([skin.sample(moved[..., axis]) for axis in range(3)], axis=-1)
    points = points.reshape(-1, 3)
    triangles = _tiled(layout, skin, skin.triangles)
    surface = pv.PolyData.from_regular_faces(points, triangles)
    surface.point_data["place"] = places.reshape(-1, 3)
    surface.point_data["member"] = np.tile(skin.member, len(pitches))
    surface.point_data.active_normals = turned(skin.normals, angles).reshape(-1, 3).astype(np.float32)
    _coloured(layout, surface, layout.quantity.on_skin(ring, skin, pitches), triangles)
    segments = _tiled(layout, skin, skin.edges if layout.view.edges else skin.creases)
    used, segments = np.unique(segments, return_inverse=True)
    lines = pv.PolyData(
        points[used], lines=pv.CellArray.from_regular_cells(cast(Array, segments.reshape(-1, 2)))
    )
    return surface, lines


def section_mesh(layout: Layout, member: int) -> pv.PolyData | None:
    """Return the values inside a member on the section plane, or None if it cuts nothing."""
    if not layout.plane:
        return None
    (origin, normal) = layout.plane
    ring = layout.ring
    quantity = layout.quantity
    points = layout.placed(layout.pitches, np.arange(len(ring.points)))
    tets = ring.tets[ring.labels["member"][ring.tets[:, 0]] == member]
    beyond = ((points - origin) @ normal > 0)[:, tets]
    pitch, element = np.nonzero(beyond.any(axis=-1) & ~beyond.all(axis=-1))
    if not len(element):
        return None
    used, cells = np.unique(tets[element] + len(ring.points) * pitch[:, None], return_inverse=True)
    pitch, node = np.divmod(used, len(ring.points))
    grid = pv.UnstructuredGrid({pv.CellType.QUADRATIC_TETRA: cells.reshape(-1, 10)}, points[pitch, node])
    nodal = quantity.nodal(ring)
    grid["place"] = turned(ring.points[node], ring.angles(layout.pitches[pitch]))
    grid["member"] = ring.labels["member"][node]
    values = layout.drawn(nodal[layout.pitches[pitch] % len(nodal), node]) * (
        1 if quantity.inside else np.nan
    )
    grid["value"] = 1 / values if quantity.reciprocal else values
    face = cast(pv.PolyData, grid.slice(normal, origin=origin, generate_triangles=True))
    if quantity.reciprocal and face.n_cells:
        face["value"] = 1 / face["value"]
    return face
