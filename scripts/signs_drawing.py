"""Draw the manual's figure of supports, loads and signs: python -m scripts.signs_drawing

tests/studies/test_signs.py holds the solver to the directions that are drawn here.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.case_drawing import HELD, INK, LOADED, PICTURE, Point, metal, thin

LOAD = "#B00020"
SUPPORT = "#1F4E8C"
BOLT = "#D9D9D9"


def arrow(axes: Axes, start: Point, end: Point, colour: str = LOAD, bend: float = 0.0) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "lw": 1.4, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=style | {"connectionstyle": f"arc3,rad={bend}"})


def moment(axes: Axes, start: Point, end: Point) -> None:
    """Draw a moment as its vector, with two heads."""
    arrow(axes, start, end)
    along = np.subtract(end, start)
    arrow(axes, start, tuple(end - 1.1 * along / np.hypot(*along)))


def label(axes: Axes, at: Point, text: str, colour: str = INK, align: str = "center") -> None:
    axes.text(*at, text, color=colour, ha=align, va="center")


def box(axes: Axes, left: float, right: float, bottom: float, top: float, colour: str) -> None:
    metal(axes, [(left, bottom), (right, bottom), (right, top), (left, top)], colour)


def both_halves(axes: Axes, corners: list[Point], colour: str) -> None:
    for side in (1, -1):
        metal(axes, np.multiply(corners, (1, side)), colour)


def seat(axes: Axes, start: Point, end: Point, colour: str, hatch: Point | None = None) -> None:
    """Mark a seat above and below the axis. A held one is hatched in the direction `hatch`."""
    for side in (1, -1):
        ends = np.multiply([start, end], (1, side))
        axes.plot(*ends.T, color=colour, linewidth=3, solid_capstyle="butt")
        if hatch:
            strokes = round(float(np.hypot(*np.subtract(end, start))) / 0.7) + 1
            for foot in np.linspace(*ends, strokes):
                axes.plot(*np.transpose([foot, foot + np.multiply(hatch, (1, side))]), color=colour, lw=0.8)


def side_view(axes: Axes, title: str, left: float, right: float) -> None:
    """Draw the axis, and the triad of a view along +x."""
    thin(axes, (left + 1, 0), (right - 1, 0), "-.")
    corner = left + 1.2
    arrow(axes, (corner, -12), (corner + 3, -12), INK)
    arrow(axes, (corner, -12), (corner, -9), INK)
    label(axes, (corner + 3.6, -12), "z")
    label(axes, (corner, -8.2), "y")
    axes.set(title=title, xlim=(left, right), ylim=(-13, 12))


def side_force(axes: Axes, at: Point) -> None:
    """Draw a force into the page."""
    axes.plot(*at, "o", markersize=11, markerfacecolor="white", color=LOAD, zorder=5)
    axes.plot(*at, "x", markersize=7, color=LOAD, zorder=6)


def bending(axes: Axes, z: float, reach: float = 8) -> None:
    """A positive moment about x turns +y toward +z, which is clockwise here."""
    arrow(axes, (z, reach), (z, -reach), bend=-0.3)


def face_pair(axes: Axes) -> None:
    side_view(axes, "Face coupling", -11, 21)
    both_halves(axes, [(-4, 5), (0, 5), (0, 9), (-4, 9)], HELD)
    both_halves(axes, [(0, 5), (4, 5), (4, 9), (0, 9)], LOADED)
    seat(axes, (-4, 5), (-4, 9), SUPPORT, (-0.8, -0.6))
    seat(axes, (4, 5), (4, 9), LOAD)
    thin(axes, (0, -10.5), (0, 10), "-.")
    label(axes, (0, 10.9), "pitch plane, z = 0")
    label(axes, (-5.4, 7), "held\nseat", SUPPORT, "right")
    arrow(axes, (8, 7), (4.3, 7))
    label(axes, (6.7, 8.2), "clamp", LOAD)
    arrow(axes, (4.3, -7), (8, -7))
    label(axes, (4.8, -8.6), "axial_thrust", LOAD, "left")
    side_force(axes, (0, 0))
    label(axes, (-0.7, -1.6), "transverse_force", LOAD, "right")
    moment(axes, (4, 0), (9.5, 0))
    label(axes, (6.5, 1.4), "torque", LOAD)
    bending(axes, 11, 6.5)
    label(axes, (13, 4.4), "bending_\nmoment", LOAD, "left")


def end_view(axes: Axes) -> None:
    teeth = 12
    half_tooth = np.pi / (2 * teeth)
    for tooth in range(teeth):
        centre = 2 * np.pi * tooth / teeth
        arc = np.exp(1j * (centre + np.linspace(-half_tooth, half_tooth, 8)))
        outline = np.r_[6.5 * arc, 9.5 * arc[::-1]]
        metal(axes, np.c_[outline.real, outline.imag], HELD)
        flank = np.array([6.5, 9.5]) * arc[0]
        axes.plot(flank.real, flank.imag, color=LOAD, linewidth=2.5, solid_capstyle="butt")
        if tooth < 4:
            label(axes, (8 * np.cos(centre), 8 * np.sin(centre)), str(tooth + 1))
    pointer = {"arrowstyle": "-", "lw": 0.6}
    axes.annotate("drive flank", (9, -1.25), (11, -4), color=LOAD, arrowprops=pointer)
    axes.annotate("coast flank", (9, 1.2), (11, 2.4), arrowprops=pointer)
    arrow(axes, (0, 0), (4.5, 0), INK)
    arrow(axes, (0, 0), (0, 4.5), INK)
    label(axes, (4.2, -1.1), "x")
    label(axes, (-1, 4.2), "y")
    arrow(axes, (9.8, 5.7), (3.5, 10.7), bend=0.2)
    label(axes, (8.6, 9.4), "torque on the\nloaded member", LOAD, "left")
    axes.set(title="The held member's teeth, seen from +z", xlim=(-12, 20), ylim=(-13, 12))


def rotor(axes: Axes) -> None:
    side_view(axes, "Rotor with a tie bolt", -13, 19)
    both_halves(axes, [(-8, 3.6), (0, 3.6), (0, 5), (-8, 5)], HELD)
    disc = [(0, 3.6), (1.5, 3.6), (1.5, 1.6), (7, 1.6), (7, 5), (5, 7), (5, 9), (3.5, 9), (3.5, 7), (1.5, 5)]
    both_halves(axes, [*disc, (0, 5)], LOADED)
    box(axes, -8, 7, -0.6, 0.6, BOLT)
    for z, reach in ((-8, 3.6), (7, 1.6)):
        axes.plot([z, z], [-reach, reach], ":", color=INK, linewidth=1)
    seat(axes, (-8, 3.6), (-8, 5), SUPPORT, (-0.8, -0.6))
    seat(axes, (7, 1.6), (7, 3.6), LOAD)
    label(axes, (-8, 6.4), "held seat", SUPPORT)
    label(axes, (-3.3, -2), "bolt: the clamp", LOAD)
    for side in (1, -1):
        arrow(axes, (4.25, 9 * side), (4.25, 11.8 * side))
    label(axes, (5.2, 10.7), "blade pull", LOAD, "left")
    label(axes, (7.8, 3.4), "loaded seat", LOAD, "left")
    moment(axes, (8, 0), (13.5, 0))
    label(axes, (8, -3.2), "torque, and the\nother loads as\nfor a face coupling", LOAD, "left")


def gear(axes: Axes) -> None:
    side_view(axes, "Gear coupling", -13, 19)
    both_halves(axes, [(-5, 6.5), (5, 6.5), (5, 9), (-5, 9)], HELD)
    both_halves(axes, [(-3.5, 3.5), (3.5, 3.5), (3.5, 7.2), (-3.5, 7.2)], LOADED)
    seat(axes, (-5, 9), (5, 9), SUPPORT, (0.6, 0.8))
    seat(axes, (-3.5, 3.5), (3.5, 3.5), LOAD)
    label(axes, (0, 8), "sleeve")
    label(axes, (0, 5.4), "hub")
    label(axes, (0, 11), "held seat", SUPPORT)
    label(axes, (-4.2, 3.5), "loaded seat", LOAD, "right")
    thin(axes, (0, -10.5), (0, 2.8), "-.")
    label(axes, (0, -11.4), "z = 0")
    moment(axes, (1.5, 0), (7, 0))
    label(axes, (5.5, 1.4), "torque", LOAD)
    bending(axes, 8, 6.5)
    label(axes, (9.8, 4.6), "misalignment", LOAD, "left")


def spline(axes: Axes) -> None:
    side_view(axes, "Spline", -20, 12)
    both_halves(axes, [(0, 4.5), (10, 4.5), (10, 8), (0, 8)], HELD)
    box(axes, -9, 10, -4.5, 4.5, LOADED)
    seat(axes, (0, 8), (10, 8), SUPPORT, (0.6, 0.8))
    seat(axes, (-9, 0), (-9, 4), LOAD)
    label(axes, (5, 6.3), "hub")
    label(axes, (-4.5, 2.5), "shaft")
    label(axes, (5, 10), "held seat", SUPPORT)
    label(axes, (-5.5, -5.8), "loaded seat", LOAD)
    thin(axes, (0, -10.5), (0, -4.5), "-.")
    label(axes, (0, -11.4), "near face, z = 0")
    side_force(axes, (5, 0))
    label(axes, (3.8, -1.9), "transverse_force", LOAD)
    moment(axes, (-15, 0), (-9.4, 0))
    label(axes, (-12.4, 1.4), "torque", LOAD)
    arrow(axes, (-14.5, -6), (-14.5, 6), bend=-0.3)
    label(axes, (-13, 8.2), "bending_moment\nor misalignment", LOAD)


def legend(axes: Axes) -> None:
    box(axes, 0, 3, 7.2, 8.8, HELD)
    box(axes, 0, 3, 4.2, 5.8, LOADED)
    arrow(axes, (0, 2), (3.4, 2))
    moment(axes, (0, -1), (3.4, -1))
    side_force(axes, (1.5, -4))
    lines = (
        "held member",
        "loaded member",
        "a positive load, on the loaded member",
        "a moment's vector, by the right-hand rule",
        "a force along +x, into the page",
    )
    for row, line in enumerate(lines):
        label(axes, (4.5, 8 - 3 * row), line, align="left")
    axes.set(xlim=(-2, 30), ylim=(-13, 12))


def main() -> None:
    figure = Figure(figsize=(12, 6.8), layout="constrained")
    panels = (face_pair, end_view, rotor, gear, spline, legend)
    for axes, draw in zip(figure.subplots(2, 3).flat, panels, strict=True):
        axes.set_aspect("equal")
        axes.set_axis_off()
        draw(axes)
    figure.savefig(PICTURE.with_name("signs.png"), dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    main()
