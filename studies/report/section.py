"""The drawing of a rotor's half section, with its axis horizontal. It needs a case and no mesh."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from geometry.bodies.ring import BackRing
from geometry.bodies.singular import singular_places
from geometry.forms.face import FaceForm
from geometry.forms.form import Array
from studies.case import Case
from studies.case.bodies import Body
from studies.report.body_names import BLADES, along_axis, name_body, span_of
from studies.report.drawing import (
    ALARM,
    BOLT_COLOUR,
    CENTRE_LINE,
    GREY,
    INK,
    MEMBER_COLOURS,
    SEAT_COLOUR,
    WIDTH,
    figure,
    scale,
)
from studies.report.strip import Strip

_METAL = ("#dfe5ec", "#ece6da")
_CORNER: dict[str, Any] = {"marker": "x", "color": ALARM, "ms": 7, "mew": 1.8, "ls": ""}
_LEFT = 0.75  # inches, as are the next seven
_RIGHT = 0.2
_TALLEST = 4.6
_LEAST_PER_DISC = 0.85
_ABOVE = 0.66  # for the blades' pull and the names
_BELOW = 0.34  # for the joints' numbers
_BETWEEN = 0.5
_LEGEND = 0.55


def _face_form(pair: Case) -> FaceForm:
    return cast(FaceForm, pair.form())


def rings_of(case: Case) -> Iterator[BackRing]:
    """Yield every ring of a face coupling or a stack, from the held end."""
    for pair in case.joints():
        form = _face_form(pair)
        for side in (-1, 1):
            yield BackRing.of(form, pair.position, side)


def extent_of(case: Case) -> tuple[float, float, float]:
    """Give the least z, the greatest z and the greatest radius."""
    rings = list(rings_of(case))
    bodies = case.machine.all_bodies
    ends = [ring.back for ring in rings] + [end for body in bodies for end in span_of(body)]
    radii = [ring.outer for ring in rings] + [body.attached.section.radii[1] for body in bodies]
    bolt = case.machine.bolt
    return min(ends), max(ends), max(*radii, bolt.circle_radius if bolt else 0.0)


def strips_of(case: Case, foot: float = _LEGEND) -> tuple[Figure, list[Strip]]:
    """Lay out empty axes that hold the rotor to scale, above `foot` inches of free paper."""
    first, last, radius = extent_of(case)
    margin = 0.03 * max(last - first, radius)
    length = last - first + 2 * margin
    width = WIDTH - _LEFT - _RIGHT
    count = math.ceil(len(case.machine.all_bodies) * _LEAST_PER_DISC / width) or 1
    inches_per_mm = min(width * count / length, _TALLEST / radius / min(count, 2))
    shown = width / inches_per_mm if count == 1 else length / count
    first = (first + last - count * shown) / 2
    tall = radius * inches_per_mm + _ABOVE + _BELOW
    height = count * (tall + _BETWEEN) + foot + 0.1
    drawn = figure(height)
    factor, unit = scale(case, "length")
    strips = []
    for row in range(count):
        bottom = foot + _BETWEEN + (count - 1 - row) * (tall + _BETWEEN)
        axes = drawn.add_axes((_LEFT / WIDTH, bottom / height, shown * inches_per_mm / WIDTH, tall / height))
        strip = Strip(axes, first + row * shown, first + (row + 1) * shown, inches_per_mm, factor)
        axes.set_xlim(factor * strip.start, factor * strip.end)
        axes.set_ylim(-factor * _BELOW / inches_per_mm, factor * (radius + _ABOVE / inches_per_mm))
        axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= axes.get_ylim()[1]])
        axes.set_ylabel(f"Radius, {unit}")
        axes.axhline(0, color=GREY, lw=0.7, dashes=CENTRE_LINE)
        strips.append(strip)
    axes.set_xlabel(f"Axial position z, {unit}")
    return drawn, strips


def _body(strip: Strip, body: Body, colour: str) -> None:
    section = body.attached.section
    loops = [along_axis(loop, body.side) for loop in section.loops]
    strip.fill(loops, facecolor=colour, lw=0, zorder=1)
    strip.fill(loops, fill=False, edgecolor=INK, lw=0.9, zorder=3)
    for face in body.attached.seat_faces:
        strip.line(along_axis([face], body.side), color=SEAT_COLOUR, lw=4, solid_capstyle="butt", zorder=4)
    for place in singular_places(body.attached):
        if place.kind == "inside corner":
            strip.line((body.side * place.distance, place.radius), **_CORNER, zorder=6)
    for edge in section.rim if body.blades else ():
        arrow = {"arrowstyle": "<|-", "color": BLADES, "lw": 1.4, "shrinkA": 0, "shrinkB": 0}
        strip.label("", (body.side * edge.middle.imag, edge.middle.real), (0, 17), arrowprops=arrow)


def _joint(strip: Strip, pair: Case) -> None:
    form = _face_form(pair)
    depth = -float(form.outline(0, -1, form.rows()[1])["fillet"](np.array(0.0))[1])
    for member, side in enumerate((-1, 1)):
        ring = BackRing.of(form, pair.position, side)
        look = {"facecolor": (MEMBER_COLOURS[member], 0.35), "edgecolor": INK, "lw": 0.7, "zorder": 3}
        strip.fill([along_axis(ring.envelope())], **look)
    for span in form.spans():
        if span.mated:
            ends = (pair.position - depth, pair.position + depth)
            strip.box(ends, (span.start, span.end), facecolor=INK, lw=0, alpha=0.75, zorder=3)


def _number(strip: Strip, pair: Case, governing: bool) -> None:
    strip.line(
        [(pair.position, 0), (pair.position, _face_form(pair).inner_radius)], color=GREY, lw=0.6, ls=":"
    )
    badge = {"boxstyle": "circle,pad=0.25", "fc": INK if governing else "white", "ec": INK, "lw": 0.8}
    look = {"va": "center", "fontsize": 8.5, "color": "white" if governing else INK, "bbox": badge}
    strip.label(str(pair.joint), (pair.position, 0), (0, -12), **look)


def end_faces(case: Case) -> list[Array]:
    """Give the held seat and the loaded one, each as rows of z and radius. A bare ring's is its back face.

    Each runs with the metal on its left, when z is to the right and the radius is upward.
    """
    stack = case.machine.stack
    faces = []
    for side, body in zip(
        (-1, 1), (stack.discs[0], stack.discs[-1]) if stack else case.machine.bodies, strict=True
    ):
        if body:
            faces.append(along_axis(body.attached.seat_faces[:1], body.side)[:: -body.side])
        else:
            ring = BackRing.of(_face_form(case), side=side)
            faces.append(np.array([[ring.back, ring.inner], [ring.back, ring.outer]])[::side])
    return faces


def _ends(strip: Strip, case: Case) -> None:
    """The bolt is a spring between the seats, so it is drawn as a line and not as a part."""
    faces = end_faces(case)
    for face in faces:
        strip.line(face, color=SEAT_COLOUR, lw=4, solid_capstyle="butt", zorder=4)
    if bolt := case.machine.bolt:
        held, loaded = (face.mean(axis=0) for face in faces)
        shank = [(held[0], bolt.circle_radius), (loaded[0], bolt.circle_radius)]
        strip.line(shank, color=BOLT_COLOUR, lw=3, alpha=0.85, zorder=3.5)
        for seat, end in zip((held, loaded), shank, strict=True):
            strip.line([seat, end], color=BOLT_COLOUR, lw=1, ls="--", zorder=3.5)


def marks_on(bodies: Sequence[Body]) -> list[Line2D]:
    """List, for a legend, the marks that these bodies are drawn with."""
    marks = []
    if any(body.blades for body in bodies):
        marks.append(Line2D([], [], color=BLADES, marker="^", ls="", label="blade pull"))
    if any(place.kind == "inside corner" for body in bodies for place in singular_places(body.attached)):
        marks.append(Line2D([], [], **_CORNER, label="sharp inside corner (singular)"))
    return marks


def legend_of(case: Case, governing: int | None) -> list[Any]:
    """List what the drawing of this case holds."""
    names = ("held", "loaded") if case.machine.stack else case.members
    entries: list[Any] = [
        Patch(facecolor=(colour, 0.35), edgecolor=INK, lw=0.7, label=f"{name} ring")
        for name, colour in zip(names, MEMBER_COLOURS, strict=True)
    ]
    entries.append(Patch(facecolor=INK, alpha=0.75, label="teeth"))
    entries.append(Line2D([], [], color=SEAT_COLOUR, lw=4, label="seat (the left end is held)"))
    if bolt := case.machine.bolt:
        label = "circle of bolts" if bolt.circle_radius else "bolt"
        entries.append(Line2D([], [], color=BOLT_COLOUR, lw=3, label=f"{label}, as a spring"))
    entries += marks_on(case.machine.all_bodies)
    if governing:
        entries.append(Line2D([], [], color=INK, marker="o", ms=10, ls="", label="governing joint"))
    return entries


def draw_rotor(
    strips: Sequence[Strip], case: Case, governing: int | None = None, crowded: bool = False
) -> None:
    """Draw the bodies, the rings, the seats and the bolt. If `crowded`, only the governing joint is labelled."""
    bodies = case.machine.all_bodies
    for strip in strips:
        for index, body in enumerate(bodies):
            if strip.shows(*span_of(body)):
                _body(strip, body, _METAL[index % 2])
                if not crowded:
                    name_body(strip, case, body)
        for pair in case.joints():
            _joint(strip, pair)
            if pair.joint and (pair.joint == governing or not crowded):
                _number(strip, pair, pair.joint == governing)
        _ends(strip, case)


def add_legend(drawn: Figure, entries: Sequence[Any]) -> None:
    """Set the legend at the figure's foot."""
    drawn.legend(
        handles=entries,
        loc="lower center",
        ncols=4 if len(entries) <= 8 else 5,
        columnspacing=1.2,
        fontsize=8.5,
        borderaxespad=0.1,
    )


def section_drawing(case: Case, governing: int | None = None) -> Figure:
    """Draw a face coupling's section with its bodies and bolt, or a stack's with its `governing` joint marked."""
    drawn, strips = strips_of(case)
    draw_rotor(strips, case, governing)
    add_legend(drawn, legend_of(case, governing))
    return drawn
