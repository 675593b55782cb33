"""Drawings of a toothed shaft in its hub: along the axis, and across it. They need a case and no mesh."""

from typing import Any, cast

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from geometry import Spline
from geometry.forms.form import Array
from geometry.forms.spline import HUB, SHAFT
from studies.case import Case, format_quantity
from studies.report.drawing import (
    ALARM,
    BACKING,
    CENTRE_LINE,
    DIMENSION_ARROW,
    GREY,
    INK,
    MEMBER_COLOURS,
    SEAT_COLOUR,
    WIDTH,
    figure,
    scale,
)
from studies.result.step import StepRecord

_LOADED = "#8a6fb0"
_ALONG = np.linspace(0, 1, 17)
_ACROSS = np.linspace(-1, 1, 81)
_SLENDEREST = 5.0  # length over outer radius; a longer spline is drawn with its radii stretched
_DIGITS = 5


def shaft_form(case: Case) -> Spline:
    """Give the teeth of a coupling that is ON_SHAFT."""
    return cast(Spline, case.form())


def _size(case: Case, length: float) -> str:
    return format_quantity(length, "length", case.units, _DIGITS)


def seat_line(form: Spline, member: int) -> Array:
    """Give the ends of the surface by which a member is held or loaded, as two rows of z and radius."""
    outer = form.hub_outer_diameter / 2
    seat = form.end_seat(member)
    if not seat:
        return np.array([(0, outer), (form.face_width, outer)])
    middle = sum(form.contact_radii) / 2
    radii = (middle + seat.depth, outer) if member == HUB else (middle - seat.depth, form.bore_diameter / 2)
    return np.array([(seat.station, radius) for radius in radii])


def _is_stretched(form: Spline) -> bool:
    return form.shaft_length + form.face_width > _SLENDEREST * form.hub_outer_diameter / 2


def lengthwise_caption(case: Case) -> str:
    """Say how to read `lengthwise_drawing`."""
    how = "with its radii stretched" if _is_stretched(shaft_form(case)) else "to scale"
    return f"The half section along the axis, {how}. The darker bands are the teeth"


def lengthwise_drawing(case: Case, step: StepRecord | None = None) -> Figure:
    """Draw the half section with its seats, and the root peaks of a solved `step`."""
    form = shaft_form(case)
    factor, unit = scale(case, "length")
    drawn = figure(4.1, bottom=0.22, top=0.98)
    axes = drawn.subplots()
    if not _is_stretched(form):
        axes.set_aspect("equal")
    _members_and_seats(axes, case, form)
    if step:
        _root_peaks(axes, case, form, step)
    _lengthwise_sizes(axes, case, form)
    axes.axhline(0, color=GREY, lw=0.7, dashes=CENTRE_LINE)
    start = -factor * form.shaft_length
    end = factor * form.face_width
    outer = factor * form.hub_outer_diameter / 2
    span = max(end - start, 1.5 * outer)
    axes.set(xlim=(start - 0.08 * span, end + 0.3 * span), ylim=(-0.06 * outer, 1.32 * outer))
    axes.set(xlabel=f"From the hub's near face, z, {unit}", ylabel=f"Radius, {unit}")
    drawn.legend(loc="lower center", ncols=4, fontsize=8.5, columnspacing=1.2)
    return drawn


def _members_and_seats(axes: Any, case: Case, form: Spline) -> None:
    factor, _ = scale(case, "length")
    end = factor * form.face_width
    starts = {HUB: 0.0, SHAFT: -factor * form.shaft_length}
    backs = {HUB: factor * form.hub_outer_diameter / 2, SHAFT: factor * form.bore_diameter / 2}
    for member, start in starts.items():
        colour = MEMBER_COLOURS[member]
        root = factor * form.teeth_of(member).root
        tip = factor * form.foot_and_tip(member)[1]
        for radius, opacity in ((backs[member], 0.14), (tip, 0.4)):
            look: dict[str, Any] = {"facecolor": (colour, opacity), "edgecolor": colour, "lw": 0.9}
            axes.add_patch(Rectangle((start, root), end - start, radius - root, **look))
        middle = (root + backs[member]) / 2
        axes.text(end / 2, middle, case.members[member], color=colour, ha="center", va="center")
    seats = {HUB: (SEAT_COLOUR, f"held on its {form.hub_held_on}"), SHAFT: (_LOADED, "the loads enter")}
    for member, (colour, words) in seats.items():
        line = factor * seat_line(form, member)
        axes.plot(*line.T, color=colour, lw=5, solid_capstyle="butt", label=words, zorder=3)


def _root_peaks(axes: Any, case: Case, form: Spline, step: StepRecord) -> None:
    factor, _ = scale(case, "length")
    for member, (name, marker) in enumerate(zip(case.members, "os", strict=True)):
        record = step.members[name]
        peak = f"{name}'s root peak, {format_quantity(record.root_von_mises_MPa, 'stress', case.units)}"
        at = factor * record.root_von_mises_at.station_mm, factor * form.teeth_of(member).root
        axes.plot(*at, marker, color=ALARM, mfc="none", mew=1.6, ms=9, label=peak, zorder=4)


def _lengthwise_sizes(axes: Any, case: Case, form: Spline) -> None:
    """Write the lengths above the section, and the diameters at its right."""
    factor, _ = scale(case, "length")
    start = -factor * form.shaft_length
    end = factor * form.face_width
    outer = factor * form.hub_outer_diameter / 2
    bore = factor * form.bore_diameter / 2
    hub_root, shaft_root = (factor * form.teeth_of(member).root for member in (HUB, SHAFT))
    for first, last, height, words in (
        (start, 0, 1.2 * outer, f"free {_size(case, form.shaft_length)}"),
        (0, end, 1.09 * outer, f"engaged {_size(case, form.face_width)}"),
    ):
        axes.annotate("", (first, height), (last, height), arrowprops=DIMENSION_ARROW)
        axes.annotate(words, ((first + last) / 2, height), (0, 3), textcoords="offset points", ha="center")
    axes.vlines([start, 0, end], [shaft_root, outer, outer], 1.23 * outer, color=GREY, lw=0.5)
    diameters = {
        outer: f"⌀ {_size(case, form.hub_outer_diameter)}",
        (hub_root + shaft_root) / 2: f"pitch ⌀ {_size(case, case.coupling.diameter)}",
        bore: f"⌀ {_size(case, form.bore_diameter)}" if bore else "solid",
    }
    for radius, words in diameters.items():
        axes.annotate(words, (end, radius), (8, 0), textcoords="offset points", va="center", bbox=BACKING)


def tooth_points(form: Spline, member: int) -> Array:
    """Give one tooth as it is made, from slot to slot: rows of angle from its centre, and radius."""
    teeth = form.teeth_of(member)
    outline = teeth.outline(form.pitch_radius, *form.foot_and_tip(member))
    across, height = np.hstack([np.broadcast_arrays(*curve(_ALONG)) for curve in outline.values()])
    half = np.column_stack([across / form.pitch_radius, form.pitch_radius + teeth.outward * height])
    return np.vstack([half * [-1, 1], half[::-1]])


def _upright(angle: Any, radius: Any) -> Array:
    """Place points about the y axis, where a shaft's tooth stands."""
    return np.array([radius * np.sin(angle), radius * np.cos(angle)])


def crosswise_drawing(case: Case) -> Figure:
    """Draw both members' teeth as they are made, with their diameters."""
    form = shaft_form(case)
    factor, unit = scale(case, "length")
    reach = min(1.25 * 2 * np.pi / form.teeth, 0.8)  # rad, to each side
    rim = 0.7 * form.module  # of metal behind the roots
    outer = min(form.teeth_of(HUB).root + rim, form.hub_outer_diameter / 2)
    inner = max(form.teeth_of(SHAFT).root - rim, form.bore_diameter / 2)
    half_width = outer * np.sin(reach)
    low = inner * np.cos(reach)
    tall = 0.89 * WIDTH * (outer - low) / (3 * half_width)
    drawn = figure(float(np.clip(tall, 1.8, 4.5)) + 1.1)
    axes: Any = drawn.subplots(subplot_kw={"aspect": "equal"})
    _teeth(axes, case, HUB, reach, outer)
    _teeth(axes, case, SHAFT, reach, inner)
    _circles(axes, case, reach, 1.2 * half_width, (outer, low))
    axes.set(xlim=(-1.05 * factor * half_width, 1.95 * factor * half_width))
    axes.set(xlabel=f"Across the teeth, {unit}", ylabel=f"From the axis, {unit}")
    return drawn


def _teeth(axes: Any, case: Case, member: int, reach: float, back: float) -> None:
    """Draw a member within the angle `reach` of upright, as far as the radius `back`."""
    form = shaft_form(case)
    factor, _ = scale(case, "length")
    colour = MEMBER_COLOURS[member]
    angle, radius = tooth_points(form, member).T
    centres = 2 * np.pi / form.teeth * (np.arange(-2, 3) + (member == HUB) / 2)
    angles = (centres[:, None] + angle).ravel()
    radii = np.tile(radius, len(centres))
    seen = abs(angles) < reach
    first, last = np.interp([-reach, reach], angles, radii)
    edge = factor * _upright(np.r_[-reach, angles[seen], reach], np.r_[first, radii[seen], last])
    behind = factor * _upright(-reach * _ACROSS, back)
    axes.fill(*np.hstack([edge, behind]), fc=(colour, 0.14), lw=0)
    axes.plot(*edge, color=colour, lw=1.2)
    teeth = form.teeth_of(member)
    words = f"{case.members[member]}, root radius {_size(case, teeth.fillet_radius)}"
    axes.text(0, factor * (teeth.root + back) / 2, words, color=colour, ha="center", va="center")


def _circles(axes: Any, case: Case, reach: float, across: float, between: tuple[float, float]) -> None:
    """Draw the five circles. Their labels stand at `across`, spread `between` two heights, in mm."""
    form = shaft_form(case)
    factor, _ = scale(case, "length")
    circles = [
        (form.teeth_of(HUB).root, "hub's root", MEMBER_COLOURS[HUB]),
        (form.shaft_tip_diameter / 2, "shaft's tip", MEMBER_COLOURS[SHAFT]),
        (form.pitch_radius, "pitch", INK),
        (form.hub_tip_diameter / 2, "hub's tip", MEMBER_COLOURS[HUB]),
        (form.teeth_of(SHAFT).root, "shaft's root", MEMBER_COLOURS[SHAFT]),
    ]
    heights = np.linspace(*between, 2 * len(circles) + 1)[1::2]
    for (circle, name, colour), height in zip(sorted(circles, reverse=True), heights, strict=True):
        axes.plot(*(factor * _upright(reach * _ACROSS, circle)), color=colour, lw=0.4, dashes=CENTRE_LINE)
        axes.annotate(
            f"{name} ⌀ {_size(case, 2 * circle)}",
            factor * _upright(reach, circle),
            (factor * across, factor * height),
            color=colour,
            va="center",
            arrowprops={"arrowstyle": "-", "color": colour, "lw": 0.5, "relpos": (0, 0.5), "shrinkB": 0},
        )


def crosswise_caption(case: Case) -> str:
    """Give the dimensions that `crosswise_drawing` does not show."""
    form = shaft_form(case)
    hub, shaft = (_size(case, form.teeth_of(member).thickness) for member in (HUB, SHAFT))
    play = f"The backlash of {_size(case, form.backlash)} is drawn half on each side"
    return (
        f"The teeth as they are made, with a pressure angle of {np.degrees(form.pressure_angle):.4g}°. "
        f"On the pitch circle the shaft's are {shaft} thick, and the hub's {hub}. "
        + (play if form.backlash else "There is no backlash")
    )
