"""Flat things drawn over a picture: text, lines and images. Positions are pixels from the lower left corner."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkImageMapper, vtkPolyDataMapper2D

from studies.common.fonts import lettering
from studies.result.ring import Array
from studies.view.quantities import INK

Point = tuple[float, float]
_VTK_FONT_FILE = 4


def text_actor(text: str, pixels: int, colour: str = INK, framed: bool = False) -> Any:
    """Make text that hangs from its upper left corner."""
    chosen = lettering(text or " ")
    actor: Any = pv.Text(chosen.text)
    style = actor.prop
    style.SetFontFamily(_VTK_FONT_FILE)
    style.SetFontFile(chosen.font)
    style.SetFontSize(pixels)
    style.SetLineSpacing(1.25)
    style.SetColor(pv.Color(colour).float_rgb)
    style.justification_vertical = "top"
    style.justification_horizontal = "left"
    if framed:
        style.background_color = "white"
        style.background_opacity = 0.92
        style.show_frame = True
        style.frame_color = INK
    return actor


def image_actor(pixels: Array, at: Point) -> Any:
    """Make an image of bytes (rows from the top, columns, 3), drawn pixel for pixel above and right of `at`."""
    rows, columns, _ = pixels.shape
    image = vtkImageData()
    image.SetDimensions(columns, rows, 1)
    image.GetPointData().SetScalars(pv.convert_array(pixels[::-1].reshape(-1, 3), deep=True))
    mapper = vtkImageMapper()
    mapper.SetInputData(image)
    mapper.SetColorWindow(255)  # with this level, each byte is drawn as it is
    mapper.SetColorLevel(127.5)
    actor = _Flat()
    actor.SetMapper(mapper)
    actor.SetPosition(round(at[0]), round(at[1]))
    return actor


class _Flat(vtkActor2D):
    """It takes the name that a PyVista plotter gives it."""


class Lines:
    """Lines of one colour, which move."""

    def __init__(self, colour: str, width: float) -> None:
        self._mapper = vtkPolyDataMapper2D()
        self.actor = vtkActor2D()
        self.actor.SetMapper(self._mapper)
        self.actor.GetProperty().SetColor(pv.Color(colour).float_rgb)
        self.actor.GetProperty().SetLineWidth(max(1.0, width))
        self.show([])

    def show(self, paths: Sequence[Sequence[Point] | Array]) -> None:
        """Replace them by lines through the points of each path."""
        ends = [point for path in paths for at in range(1, len(path)) for point in path[at - 1 : at + 1]]
        self.actor.SetVisibility(bool(ends))
        if ends:
            self._mapper.SetInputData(
                pv.line_segments_from_points(np.pad(np.array(ends, float), ((0, 0), (0, 1))))
            )
