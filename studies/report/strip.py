"""Axes that show a half section to scale, with the axis of rotation horizontal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from geometry.forms.form import Array


@dataclass(frozen=True)
class Strip:
    """One row of the drawing. A long rotor takes several, all to one scale."""

    axes: Any
    start: float  # mm along the axis
    end: float
    inches_per_mm: float
    factor: float  # from mm to the unit shown

    def shows(self, start: float, end: float) -> bool:
        """Say whether any of this stretch of the axis is in view."""
        return end >= self.start and start <= self.end

    def line(self, points: Any, **look: Any) -> None:
        """Plot rows of z and radius, in mm."""
        self.axes.plot(*(self.factor * np.reshape(points, (-1, 2))).T, **look)

    def label(self, text: str, point: Any, offset: tuple[float, float] = (0, 0), **look: Any) -> None:
        """Write at an offset in points from a z and a radius, if that place is in view."""
        if self.shows(point[0], point[0]):
            at = self.factor * np.asarray(point)
            self.axes.annotate(text, at, offset, textcoords="offset points", **{"ha": "center"} | look)

    def fill(self, loops: Sequence[Array], **look: Any) -> None:
        """Fill an outline and leave its holes. Each loop is rows of z and radius."""
        closed = [Path(self.factor * np.vstack([loop, loop[:1]]), closed=True) for loop in loops]
        self.axes.add_artist(PathPatch(Path.make_compound_path(*closed), **look))

    def box(self, ends: tuple[float, float], radii: tuple[float, float], **look: Any) -> None:
        """Fill the rectangle between two values of z and two radii."""
        corner, opposite = self.factor * np.transpose([ends, radii])
        self.axes.add_artist(Rectangle(tuple(corner), *(opposite - corner), **look))
