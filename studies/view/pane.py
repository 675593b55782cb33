"""The part of a picture that shows one result's metal, with its own camera."""

import math
from typing import Any, NamedTuple

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkCellPicker, vtkRenderer

from studies.result.ring import Array
from studies.view.flat import Point
from studies.view.layout import Layout, normalised
from studies.view.marks import Marks
from studies.view.placing import Box
from studies.view.quantities import INK
from studies.view.skin import Skin
from studies.view.solids import section_mesh, skin_meshes
from studies.view.stage import Stage

# Each light's position about the camera, and its intensity.
_LIGHTS = (((-0.5, 0.8, 1), 0.62), ((0.9, 0.1, 0.5), 0.33), ((0, -1, 0.3), 0.15))
_FILLED = 0.95  # of the pane's width or height
_TAG_WIDTH = 110  # pixels at a scale of one
_VIEW_ANGLE = 22.0
_SLOPE = np.tan(np.radians(_VIEW_ANGLE / 2))
_MOST_FINE_PITCHES = 8
_MOST_FINE_ELEMENTS = 2_000_000


class Stance(NamedTuple):
    """Where a camera is."""

    axes: Array  # its directions right, up and backward, as rows
    focus: Array
    distance: float

    def is_at(self, other: "Stance") -> bool:
        """Tell whether it is another, but for round-off."""
        near = np.allclose(self.focus, other.focus, rtol=0, atol=1e-9 * self.distance)
        return near and np.allclose(self.axes, other.axes) and math.isclose(self.distance, other.distance)

    def following(self, moved: "Stance", start: "Stance") -> "Stance":
        """Turn, pan and zoom as another camera has since its `start`, so that both pictures move alike."""
        turn = start.axes.T @ self.axes
        ratio = self.distance / start.distance
        pan = (moved.focus - start.focus) @ turn
        return Stance(moved.axes @ turn, self.focus + ratio * pan, ratio * moved.distance)


def _axes(toward: Array, up: Array) -> Array:
    right = normalised(np.cross(up, toward))
    return np.array([right, np.cross(toward, right), toward])


class Pane:
    """A renderer, with its lights. Nothing that it draws leaves its `box`, so the words round it stay clear."""

    layout: Layout
    marks: Marks
    home: Stance  # where the camera was aimed

    def __init__(self, stage: Stage, window: Any) -> None:
        self.stage = stage
        self.renderer = vtkRenderer()
        self.renderer.SetBackground(1, 1, 1)
        self.renderer.GetActiveCamera().SetViewAngle(_VIEW_ANGLE)
        for position, intensity in _LIGHTS:
            self.renderer.AddLight(
                pv.Light(position=position, light_type="camera light", intensity=intensity)
            )
        window.AddRenderer(self.renderer)
        self.box = Box(0, 0, 1, 1)
        self._solids: list[Any] = []

    def draw(self, layout: Layout, colours: pv.LookupTable) -> None:
        """Replace the metal by that of this layout, leaving the camera where it is."""
        self.layout = layout
        self._solids = []
        skins = self.stage.skins(layout, _divisions(layout))
        for index, (piece, skin) in enumerate(zip(layout.pieces, skins, strict=True)):
            self._solids += _actors(index, piece, skin, colours)

    def frame(self, box: Box, size: tuple[int, int], scale: float) -> None:
        """Take this box of a window of that size, and label the metal to suit."""
        self.box = box = Box(*map(round, box))
        self._scale = scale
        self.renderer.SetViewport(*(np.array(box) / np.tile(size, 2)))
        self.renderer.RemoveAllViewProps()
        for actor in self._solids:
            self.renderer.AddViewProp(actor)
        self.marks = Marks(self.renderer, Box(1, 1, box.width - 1, box.height - 1), scale)
        layout = self.layout
        for text, point, shifts, side in layout.tags:
            self.marks.tag(point + shifts * layout.shift, text, side)
        if peak := layout.marked.peak:
            self.marks.mark("peak", layout.marked.position(peak), layout.marked.peak_text)

    def fitted(self) -> Stance:
        """Return the camera that the layout asks for, as near as shows all of it."""
        axes = _axes(*self.layout.camera)
        points = self.layout.outline @ axes.T
        width = self.box.width
        if any(tag.side for tag in self.layout.tags):
            width = max(width - 2 * _TAG_WIDTH * self._scale, width / 2)
        reach = _SLOPE * _FILLED * np.array([width / self.box.height, 1])
        # The eye is where the planes that touch the members on either side meet.
        high = (points[:, :2] + reach * points[:, 2:]).max(axis=0)
        low = (points[:, :2] - reach * points[:, 2:]).min(axis=0)
        depth = points[:, 2].mean()
        return Stance(axes, np.r_[(high + low) / 2, depth] @ axes, ((high - low) / 2 / reach).max() - depth)

    @property
    def stance(self) -> Stance:
        """Return where the camera is."""
        camera = self.renderer.GetActiveCamera()
        axes = _axes(-np.array(camera.GetDirectionOfProjection()), np.array(camera.GetViewUp()))
        return Stance(axes, np.array(camera.GetFocalPoint()), camera.GetDistance())

    @stance.setter
    def stance(self, stance: Stance) -> None:
        camera = self.renderer.GetActiveCamera()
        camera.SetFocalPoint(*stance.focus)
        camera.SetPosition(*(stance.focus + stance.distance * stance.axes[2]))
        camera.SetViewUp(*stance.axes[1])

    def project(self, point: Array) -> Point:
        """Return the pixel of the pane at which a point is drawn. One behind the eye is outside the pane."""
        axes, focus, distance = self.stance
        right, up, near = axes @ (point - focus)
        if near >= distance:
            return -1.0, -1.0
        pixels = self.box.height / 2 / (_SLOPE * (distance - near))
        return self.box.width / 2 + pixels * right, self.box.height / 2 + pixels * up

    def prepare(self) -> None:
        """Get ready to be rendered, wherever the camera now is."""
        self.renderer.ResetCameraClippingRange()
        self.marks.arrange(self.stance.axes, self.project)

    def read(self, x: int, y: int) -> str | None:
        """Mark the point under a pixel of the window with its value, and return that and its place as assembled."""
        picker = vtkCellPicker()
        layout = self.layout
        subject = self.stage.subject
        picker.SetTolerance(1e-7)
        if not picker.Pick(x, y, 0, self.renderer):
            return None
        mesh = pv.wrap(picker.GetDataSet())
        cell = picker.GetCellId()
        (u, v, _) = picker.GetPCoords()
        corners = mesh.get_cell(cell).point_ids
        weights = np.array([1 - u - v, u, v])
        value = mesh["value"][cell] if "value" in mesh.cell_data else mesh["value"][corners] @ weights
        quantity = layout.quantity
        piece = layout.pieces[mesh.field_data["piece"][0]]
        owner = piece.subject.owners[int(mesh["member"][corners[0]])]
        if piece.ring is subject.bolt:
            owner = "the bolt"
        elif not piece.subject.discs:
            owner = f"the {owner} member"
        if np.isnan(value):
            text = "no value here"
        elif quantity.classes:
            text = list(quantity.classes)[round(value)]
        else:
            text = subject.text(layout.undrawn(value), quantity.kind)
        self.marks.mark("reading", np.array(picker.GetPickPosition()), text, above=True)
        place = ", ".join(subject.text(each, "length") for each in weights @ mesh["place"][corners])
        return f"{quantity.label}: {text}, on {owner} at ({place})"


def _divisions(layout: Layout) -> int:
    """How finely the faces are drawn. A long rotor gives up detail, so that it still turns smoothly."""
    elements = sum(len(piece.ring.tets) * len(piece.pitches) for piece in layout.pieces)
    if len(layout.pieces) > 2:
        return 2 if elements <= _MOST_FINE_ELEMENTS else 1
    return 4 if len(layout.pitches) <= _MOST_FINE_PITCHES else 2


def _actors(index: int, piece: Layout, skin: Skin, colours: pv.LookupTable) -> list[Any]:
    surface, lines = skin_meshes(piece, skin)
    for mesh in (surface, lines):
        mesh.points += piece.offset
    outline = pv.Actor(pv.DataSetMapper(lines))
    outline.prop.color = INK
    outline.prop.lighting = False
    outline.pickable = False
    actors = [_solid(index, surface, colours), outline]
    if piece.plane:
        # The renderer clips, because a clipping filter would merge the two members' points.
        for actor in actors:
            actor.mapper.AddClippingPlane(pv.generate_plane(-piece.plane[1], piece.plane[0]))
        for member in piece.view.members:
            if (face := section_mesh(piece, member)) is not None and face.n_cells:
                actors.append(_solid(index, face, colours))
    return actors


def _solid(piece: int, mesh: pv.PolyData, colours: pv.LookupTable) -> Any:
    mesh.field_data["piece"] = [piece]
    mapper = pv.DataSetMapper(mesh)
    mapper.SetLookupTable(colours)
    mapper.UseLookupTableScalarRangeOn()
    mapper.InterpolateScalarsBeforeMappingOn()
    mapper.SetResolveCoincidentTopologyToPolygonOffset()
    mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(1, 1)  # keeps the lines in front
    mesh.set_active_scalars("value")
    mapper.scalar_map_mode = "cell" if "value" in mesh.cell_data else "point"
    mapper.scalar_visibility = True
    actor = pv.Actor(mapper)
    look = actor.prop
    look.specular_color = "white"
    look.interpolation = "phong"
    look.ambient = 0.42
    look.diffuse = 0.8
    look.specular = 0.3
    look.specular_power = 6
    return actor
