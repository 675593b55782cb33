"""The half section with its supports and loads, for any coupling that has a mesh. It needs no solve.

z runs to the right and x upward. Each arrow shows a load's positive sense, and a double head is a moment by the
right-hand rule. The signs are those of `studies.analysis.problem`.
"""

import textwrap
from collections.abc import Collection
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Arc, Patch

from geometry.forms.form import Array
from studies.case import Case, format_quantity
from studies.case.schemas import STEP_LOADS
from studies.report.body_names import span_of
from studies.report.drawing import (
    ALARM,
    BACKING,
    BOLT_COLOUR,
    CENTRE_LINE,
    GREY,
    INK,
    MEMBER_COLOURS,
    SEAT_COLOUR,
    WIDTH,
    figure,
)
from studies.report.outline import Outline, is_crowded, outline_of
from studies.report.section import marks_on
from studies.report.strip import Strip

_HEIGHT = 2.7  # inches, as are the next five
_KEY = 2.35  # the width of the key, at the right
_BESIDE = 1.15  # the section, for arrows and their words
_ABOVE = 0.6
_BELOW = 0.42
_LEAST_BORE = 0.62  # from the axis to a bare ring, if the bore is shortened
_ARROW = 30.0  # points, as is the next
_HATCH = 5.0
_KEY_LETTERS = 29
_WORDS: dict[str, Any] = {"color": ALARM, "fontsize": 9, "bbox": BACKING, "zorder": 8}
_SET_BY_SHAFT = {"axial": "axial position", "tilt": "tilt"}
Offset = tuple[float, float]  # points


def supports_drawing(case: Case, governing: int | None = None, *, height: float = _HEIGHT) -> Figure:
    """Draw the loads that any step has. `height` is in inches."""
    outline = outline_of(case, governing)
    drawn = figure(height)
    strip, axis = _laid_out(drawn, case, outline)
    loads = _loads_of(case)
    outline.draw(strip)
    _seats(strip, outline)
    _sizes(strip, case, outline, axis)
    _axial_loads(strip, case, outline, loads)
    _loads_on_axis(strip, case, outline, axis, loads)
    if "torque" in loads and case.machine.stack and not is_crowded(case, strip):
        _torque_fractions(strip, case)
    drawn.legend(
        handles=_key(case),
        loc="center left",
        bbox_to_anchor=(1 - _KEY / WIDTH, 0.5),
        fontsize=8.5,
        borderaxespad=0,
        handlelength=1.5,
        labelspacing=0.35,
    )
    return drawn


def _loads_of(case: Case) -> set[str]:
    loads = {key for step in case.history() for key in STEP_LOADS if getattr(step, key)}
    return loads | {"spring_force"} if case.loads.spring_force else loads


def _laid_out(drawn: Figure, case: Case, outline: Outline) -> tuple[Strip, float]:
    """Fit the section, to scale. Also give the radius at which the axis is drawn, to shorten an empty bore."""
    first, last = outline.ends
    inner, outer = outline.radii
    width = WIDTH - _KEY
    height = drawn.get_figheight()
    tall = height - _ABOVE - _BELOW
    along = (width - 2 * _BESIDE) / (last - first)
    inches_per_mm = min(along, tall / outer)
    axis = 0.0
    if not (case.machine.all_bodies or case.machine.bolt):
        inches_per_mm = max(inches_per_mm, min(along, (tall - _LEAST_BORE) / (outer - inner)))
        axis = max(0.0, outer - tall / inches_per_mm)
    start = (first + last - width / inches_per_mm) / 2
    end = start + width / inches_per_mm
    spare = tall / inches_per_mm - (outer - axis)
    bottom = axis - _BELOW / inches_per_mm - spare / 2
    axes = drawn.add_axes((0, 0, width / WIDTH, 1), xlim=(start, end))
    axes.set_ylim(bottom, bottom + height / inches_per_mm)
    axes.set_axis_off()
    strip = Strip(axes, start, end, inches_per_mm, factor=1.0)
    reach = _BESIDE / inches_per_mm
    strip.line([(first - reach, axis), (last + reach, axis)], color=GREY, lw=0.7, dashes=CENTRE_LINE)
    return strip, axis


def _moved(strip: Strip, point: Any, offset: Any) -> Array:
    """Move a z and a radius by so many points on the paper."""
    return np.asarray(point) + np.asarray(offset) / (72 * strip.inches_per_mm)


def _arrow(strip: Strip, point: Any, tail: Offset, head: Offset, moment: bool = False) -> None:
    start = _moved(strip, point, tail)
    end = _moved(strip, point, head)
    look = {"arrowstyle": "-|>", "color": ALARM, "lw": 1.4, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 11}
    for tip in (end, start + 0.8 * (end - start)) if moment else (end,):
        strip.axes.annotate("", tip, start, arrowprops=look, zorder=9)


def _seats(strip: Strip, outline: Outline) -> None:
    """Mark both seats, and hatch the held one on the side away from its metal."""
    for seat, colour in ((outline.held, SEAT_COLOUR), (outline.loaded, ALARM)):
        strip.line(seat, color=colour, lw=4, solid_capstyle="butt", zorder=5)
    chord = outline.held[-1] - outline.held[0]
    length = float(np.hypot(*chord))
    along = chord / length
    outward = np.array([along[1], -along[0]])
    count = max(3, round(72 * strip.inches_per_mm * length / _HATCH))
    feet = np.linspace(outline.held[0], outline.held[-1], count)
    tops = _moved(strip, feet, _HATCH * (1.6 * outward + along))
    strip.line(np.stack([feet, tops, np.full_like(feet, np.nan)], axis=1), color=SEAT_COLOUR, lw=1, zorder=5)


def _sizes(strip: Strip, case: Case, outline: Outline, axis: float) -> None:
    """Give the overall sizes in one line, since there are no scales."""

    def length(value: float) -> str:
        return format_quantity(value, "length", case.units)

    inner, outer = outline.radii
    words = [f"⌀ {length(2 * outer)}", f"bore ⌀ {length(2 * inner)}" if inner else "no bore"]
    words.append(f"{length(outline.ends[1] - outline.ends[0])} long")
    how = "to scale, but with the axis drawn nearer" if axis else "to scale"
    text = f"Half section, {how}: {', '.join(words)}"
    strip.axes.text(
        0.5, 0.005, text, transform=strip.axes.transAxes, ha="center", va="bottom", color=GREY, size=8
    )


def _axial_loads(strip: Strip, case: Case, outline: Outline, loads: Collection[str]) -> None:
    """A clamp or a spring presses the loaded seat toward the held one, and thrust pulls it away."""
    names = {"clamp": "clamp", "spring_force": "spring", "axial_thrust": "thrust"}
    present = [key for key in names if key in loads]
    seat = outline.loaded.mean(axis=0)
    for row, key in enumerate(present):
        rise = 14 * (row - (len(present) - 1) / 2)
        near = (3.0, rise)
        far = (3 + _ARROW, rise)
        _arrow(strip, seat, *((near, far) if key == "axial_thrust" else (far, near)))
        strip.label(names[key], seat, (6 + _ARROW, rise), ha="left", va="center", **_WORDS)
    if case.machine.bolt and "clamp" in loads:  # it pulls on both seats
        _arrow(strip, outline.held.mean(axis=0), (-10 - _ARROW, 0), (-10, 0))


def _loads_on_axis(strip: Strip, case: Case, outline: Outline, axis: float, loads: Collection[str]) -> None:
    """Torque and tilt are at the loaded end, and spin at the other. Side loads are at their point of action."""
    side = -1 if case.coupling.ON_SHAFT else 1  # a shaft is loaded at its lesser z
    held_end, loaded_end = ((z, axis) for z in outline.ends[::side])
    if "torque" in loads:
        middle = side * 30
        _arrow(strip, loaded_end, (middle - _ARROW / 2, 0), (middle + _ARROW / 2, 0), moment=True)
        strip.label("torque", loaded_end, (middle, -15), **_WORDS)
    if "misalignment" in loads:
        tilted = [loaded_end, _moved(strip, loaded_end, (side * 70, 17))]
        strip.line(tilted, color=ALARM, lw=1, dashes=CENTRE_LINE)
        strip.label("misalignment", loaded_end, (side * 47, 22), **_WORDS)
    if "speed" in loads:
        _spin(strip, _moved(strip, held_end, (-side * 56, 0)))
        strip.label("speed", held_end, (-side * 32, -15), **_WORDS)
    centre = (case.form().load_height(), axis)
    if "transverse_force" in loads:
        _arrow(strip, centre, (-4, 0), (-4, _ARROW))
        strip.label("transverse force", centre, (-10, _ARROW / 2), ha="right", **_WORDS)
    if "bending_moment" in loads:
        _arrow(strip, centre, (4, 0), (4, _ARROW), moment=True)
        strip.label("bending", centre, (10, _ARROW / 2), ha="left", **_WORDS)


def _spin(strip: Strip, centre: Array) -> None:
    width, height = _moved(strip, (0, 0), (10, 22))
    strip.axes.add_artist(Arc(tuple(centre), width, height, theta1=50, theta2=330, color=ALARM, lw=1.2))
    _arrow(strip, centre, (3.6, -8), (5.5, 1))


def _torque_fractions(strip: Strip, case: Case) -> None:
    """Under each disc of a stack, write how much of the torque acts on it."""
    for disc in case.machine.all_bodies[1:]:
        if disc.torque_fraction:
            middle = (sum(span_of(disc)) / 2, 0)
            strip.label(f"{disc.torque_fraction:.0%}", middle, (0, -15), color=ALARM, fontsize=8)


def _key(case: Case) -> list[Any]:
    def line(colour: str, words: str) -> Line2D:
        return Line2D([], [], color=colour, lw=4, label=textwrap.fill(words, _KEY_LETTERS))

    machine = case.machine
    names = ("held ring", "loaded ring") if machine.stack else case.members
    entries: list[Any] = [
        Patch(facecolor=(colour, 0.35), edgecolor=INK, lw=0.7, label=name)
        for name, colour in zip(names, MEMBER_COLOURS, strict=True)
    ]
    entries.append(Patch(facecolor=INK, alpha=0.75, label="teeth"))
    radially = "and radially" if case.support.radial == "fixed" else "free to grow radially"
    entries.append(line(SEAT_COLOUR, f"held axially and tangentially, {radially}"))
    driven = case.coupling.driven(case.history())
    imposed = [words for motion, words in _SET_BY_SHAFT.items() if motion in driven]
    loaded = "the loads enter here"
    if imposed:
        loaded += f"; its shaft sets its {' and '.join(imposed)}"
    if case.coupling.RELEASING and case.loads.spring_force:
        loaded = "the loads enter here; it slides on its shaft, from a stop"
    if machine.stack and any(disc.torque_fraction for disc in machine.stack.discs[1:-1]):
        loaded += ", but torque is shared among the discs"
    entries.append(line(ALARM, loaded))
    if machine.bolt:
        entries.append(
            line(BOLT_COLOUR, "bolts, as a spring" if machine.bolt.circle_radius else "bolt, as a spring")
        )
    entries += marks_on(machine.all_bodies)
    entries.append(Line2D([], [], color=ALARM, marker=">", ms=5, ls="", label="a positive load"))
    return entries
