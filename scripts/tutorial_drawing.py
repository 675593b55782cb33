"""Make the tutorial's drawing as a DXF file, and its picture from that: python -m scripts.tutorial_drawing

x is along the axis, from the end of the shaft, and y is the radius. Every dimension is made up.
"""

from pathlib import Path

import ezdxf
import numpy as np
from ezdxf.addons.drawing import Frontend, RenderContext, config
from ezdxf.addons.drawing.matplotlib import MatplotlibBackend
from ezdxf.layouts import Modelspace
from matplotlib.figure import Figure

DOCS = Path(__file__).resolve().parents[1] / "docs"
DRAWING = DOCS / "tutorial" / "disc.dxf"
Point = tuple[float, float]

# A third number is the corner's fillet radius.
DISC = [(68, 16), (108, 16), (108, 52), (94, 80, 30), (94, 130), (82, 130), (82, 80, 30), (68, 52)]
SHAFT = [(0, 12), (12, 12), (12, 39, 6), (52, 39), (52, 50), (0, 50)]
RINGS = [(52, 39), (68, 39), (68, 50), (52, 50)]
BOLT = [(-8, 0), (-8, 20), (0, 20), (0, 11), (108, 11), (108, 30), (122, 30), (122, 0)]
BLADE = [(83, 130), (84, 142), (92, 142), (93, 130)]
NOTES = """Half section, in mm
Curvic: 24 teeth, 30°, 17 half pitches,
root radius 0.6
Tie bolt: M22 x 1.5, 130 long, 60 kN
Blades: 1.2 kg in all, at radius 150
All parts: AISI 4340, quenched and tempered
Duty: 4.5 MW at 16,000 rpm"""
TEXT_HEIGHT = 2.8


def rounded(corners: list[tuple[float, ...]]) -> list[tuple[float, float, float]]:
    """Turn corners into a polyline's x, y and bulge."""
    points = [complex(*corner[:2]) for corner in corners]
    vertices = []
    for index, (corner, point) in enumerate(zip(corners, points, strict=True)):
        if len(corner) == 2:
            vertices.append((point, 0.0))
            continue
        arriving = np.sign(point - points[index - 1])
        leaving = np.sign(points[(index + 1) % len(points)] - point)
        turn = np.angle(leaving / arriving)
        setback = corner[2] * abs(np.tan(turn / 2))
        vertices += [(point - setback * arriving, np.tan(turn / 4)), (point + setback * leaving, 0.0)]
    return [(point.real, point.imag, bulge) for point, bulge in vertices]


def note(space: Modelspace, text: str, at: Point, pointing_to: Point | None = None) -> None:
    attributes = {"layer": "NOTES", "char_height": TEXT_HEIGHT, "insert": at, "attachment_point": 4}
    space.add_mtext(text.replace("\n", "\\P"), attributes)
    if pointing_to:
        start = at[0] - 1 if pointing_to[0] < at[0] else at[0] + 0.8 * TEXT_HEIGHT * len(text) + 1
        space.add_leader([pointing_to, (start, at[1])], dimstyle="PART", dxfattribs={"layer": "NOTES"})


def length(space: Modelspace, first: Point, second: Point, height: float) -> None:
    space.add_linear_dim((0, height), first, second, dimstyle="PART", dxfattribs={"layer": "DIM"}).render()


def diameter(space: Modelspace, point: Point, column: float, remark: str = "") -> None:
    """A half section gives each diameter at the end of its extension line."""
    space.add_line(point, (column, point[1]), {"layer": "DIM"})
    text = f"{2 * point[1]:g} dia{remark}"
    left = column + 1 if column > point[0] else column - 0.9 * TEXT_HEIGHT * len(text) - 1
    note(space, text, (left, point[1]))


def draw(space: Modelspace) -> None:
    space.add_lwpolyline(rounded(DISC), "xyb", close=True, dxfattribs={"layer": "DISC"})
    hatch = space.add_hatch(dxfattribs={"layer": "HATCH", "color": 8})
    hatch.set_pattern_fill("ANSI31", color=8, scale=1)
    hatch.paths.add_polyline_path(rounded(DISC))
    for corners in (SHAFT, RINGS, BOLT, BLADE):
        space.add_lwpolyline(
            rounded(corners), "xyb", close=corners is not BOLT, dxfattribs={"layer": "MATES"}
        )
    space.add_line((-16, 0), (132, 0), {"layer": "CENTRE"})
    space.add_line((60, 48), (60, 56), {"layer": "DIM"})

    for first, second, height in (
        ((0, 50), (60, 50), 74),
        ((0, 50), (12, 39), 60),
        ((52, 50), (60, 50), 60),
        ((60, 50), (68, 52), 60),
        ((68, 16), (108, 16), -9),
        ((0, 12), (68, 16), -9),
        ((82, 130), (94, 130), 148),
        ((68, 52), (82, 130), 148),
    ):
        length(space, first, second, height)
    for point, remark in (
        ((108, 16), ""),
        ((122, 30), " nut"),
        ((108, 52), ""),
        ((94, 80), ""),
        ((94, 130), ""),
    ):
        diameter(space, point, 130, remark)
    for point in ((0, 12), (12, 39), (0, 50)):
        diameter(space, point, -13)
    note(space, "R30, both sides", (106, 92), (94.2, 83.5))
    note(space, "R6", (22, 29), (13.8, 37.2))
    note(space, "pitch plane", (28, 86), (60, 76))
    note(space, "shaft", (22, 44.5))
    note(space, "rings", (53, 44.5))
    note(space, "tie bolt", (40, 5.5))
    note(space, "blades", (106, 140), (92.3, 138))
    note(space, NOTES, (-28, 118))


def drawing() -> ezdxf.document.Drawing:
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    document.linetypes.add("CENTER", [12, 8, -1.5, 1, -1.5])
    document.linetypes.add("DASHED", [3, 2, -1])
    document.styles.get("Standard").dxf.font = "DejaVuSans.ttf"
    sizes = {"dimtxt": TEXT_HEIGHT, "dimasz": 2, "dimexo": 1, "dimexe": 1.5, "dimgap": 0.8}
    document.dimstyles.add("PART", dxfattribs=sizes | {"dimtad": 1, "dimzin": 8, "dimlfac": 1})
    document.layers.add("DISC", lineweight=60)
    document.layers.add("MATES", linetype="DASHED", color=5, lineweight=40)
    document.layers.add("CENTRE", linetype="CENTER", lineweight=18)
    for layer in ("DIM", "NOTES", "HATCH"):
        document.layers.add(layer, lineweight=15)
    draw(document.modelspace())
    return document


def main() -> None:
    ezdxf.options.write_fixed_meta_data_for_testing = True  # so that the file changes only with the drawing
    drawing().saveas(DRAWING)
    document = ezdxf.readfile(DRAWING)
    figure = Figure(figsize=(7, 6.4))
    backend = MatplotlibBackend(figure.add_axes((0, 0, 1, 1)), adjust_figure=False)
    settings = config.Configuration(background_policy=config.BackgroundPolicy.WHITE, lineweight_scaling=2.5)
    Frontend(RenderContext(document), backend, settings).draw_layout(document.modelspace())
    figure.savefig(DOCS / "images" / "tutorial-drawing.png", dpi=110)


if __name__ == "__main__":
    main()
