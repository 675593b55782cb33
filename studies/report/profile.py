"""The dimensioned drawing of the mating teeth, at the middle of the face."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geometry import ToothForm
from geometry.forms.form import Array, Outline
from studies.case import Case, format_quantity
from studies.report.drawing import (
    BACKING,
    CENTRE_LINE,
    DIMENSION_ARROW,
    GREY,
    INK,
    MEMBER_COLOURS,
    WIDTH,
    figure,
    scale,
)

_ANGLE_DECIMALS = 10  # so that a square flank reads 0°
_SHALLOW = 0.1  # of the pitch: a lesser addendum needs its label moved clear
_ALONG = np.linspace(0, 1, 17)


def _at(outline: Outline, curve: str, parameter: float) -> Array:
    return np.array(outline[curve](np.array(parameter)), dtype=float)


def _half_pitch(outline: Outline) -> float:
    return float(_at(outline, next(iter(outline)), 0.0)[0])


def drawn_station(form: ToothForm) -> float:
    """Choose the middle of the face, or of its last row of teeth if a groove is there."""
    middle = form.rows()[1]
    rows = [span for span in form.spans() if span.mated]
    return (
        middle if any(row.start <= middle <= row.end for row in rows) else (rows[-1].start + rows[-1].end) / 2
    )


def dimensions(form: ToothForm) -> dict[str, float]:
    """Measure member 0's exact outline, in mm and rad."""
    first, second = (form.outline(0, side, drawn_station(form)) for side in (-1, 1))
    found = {
        "pitch": _half_pitch(first) + _half_pitch(second),
        "thickness": _at(first, "flank", 0.5)[0] + _at(second, "flank", 0.5)[0],
        "addendum": _at(first, "top", 1.0)[1],
        "dedendum": getattr(form, "dedendum", -_at(first, "fillet", 0.0)[1]),
        "contact depth": _at(first, "flank", 1.0)[1] - _at(first, "flank", 0.0)[1],
    }
    for name, outline in (("left angle", first), ("right angle", second)):
        narrowing, rise = _at(outline, "flank", 0.4999) - _at(outline, "flank", 0.5001)
        found[name] = round(np.arctan2(narrowing, abs(rise)), _ANGLE_DECIMALS) + 0.0  # negative if undercut
    return {name: float(value) for name, value in found.items()}


def pitch_of(form: ToothForm, member: int) -> Array:
    """(2, points) across one pitch, from left to right."""
    halves = []
    for side in (-1, 1):
        outline = form.outline(member, side, drawn_station(form))
        across, height = np.hstack([np.broadcast_arrays(*curve(_ALONG)) for curve in outline.values()])
        half = np.array(
            [side * (_half_pitch(outline) - across), -height] if member else [side * across, height]
        )
        halves.append(half if (side < 0) != bool(member) else half[:, ::-1])
    return np.hstack(halves)


def _dimension(
    axes: Any, start: tuple[float, float], end: tuple[float, float], text: str, **place: Any
) -> None:
    axes.annotate("", start, end, arrowprops=DIMENSION_ARROW, annotation_clip=False)
    axes.annotate(text, np.add(start, end) / 2, textcoords="offset points", bbox=BACKING, **place)


def _leader(axes: Any, point: Array, text: str, offset: tuple[float, float]) -> None:
    arrow = {"arrowstyle": "-|>", "color": INK, "lw": 0.7, "shrinkB": 0, "mutation_scale": 8}
    axes.annotate(text, point, offset, textcoords="offset points", ha="center", arrowprops=arrow)


def profile_caption(case: Case) -> str:
    """Say which section `profile_drawing` shows."""
    form = case.form()
    if case.coupling.RADIAL:
        return "The middle of the face, unrolled along the pitch circle"
    if form.obliquity() > 1:
        return "The section normal to the teeth"
    radius = format_quantity(drawn_station(form), "length", case.units)
    return f"The section at radius {radius}, unrolled. Dimensions and angles are those of this section"


def profile_drawing(case: Case) -> Figure:
    """Draw two pitches of both members, with their dimensions."""
    form = case.form()
    factor, unit = scale(case, "length")
    sizes = dimensions(form)
    pitch = factor * sizes["pitch"]
    reach = factor * sizes["dedendum"] + 0.19 * pitch  # above and below the pitch surface
    left = -0.85 * pitch
    width = 2.3 * pitch
    drawn = figure(min(5.0, 0.89 * WIDTH * 2 * reach / width) + 0.9)
    axes = drawn.subplots(subplot_kw={"aspect": "equal"})
    _members(axes, case, pitch, reach)
    axes.axhline(0, color=GREY, lw=0.7, dashes=CENTRE_LINE)
    _lengths(axes, case, sizes)
    _fillet_and_angles(axes, case, sizes)
    axes.set(xlim=(left, left + width), ylim=(-reach, reach))
    axes.set(xlabel=f"Across the teeth, {unit}", ylabel=f"From the pitch surface, {unit}")
    return drawn


def _members(axes: Any, case: Case, pitch: float, reach: float) -> None:
    """Member 0 is below the pitch surface. `pitch` and `reach` are in the unit shown."""
    factor, _ = scale(case, "length")
    turns = (-1, 0, 1, 2)
    for member, sign in ((0, -1), (1, 1)):
        colour = MEMBER_COLOURS[member]
        across, height = factor * pitch_of(case.form(), member)
        x = np.concatenate([across + turn * pitch for turn in turns])
        y = np.tile(height, len(turns))
        axes.fill_between(x, y, sign * reach, color=colour, alpha=0.14, lw=0)
        axes.plot(x, y, color=colour, lw=1.2)
        corner = 1.42 * pitch, sign * (reach - 0.05 * pitch)
        axes.text(*corner, case.members[member], color=colour, ha="right", va="center")


def _lengths(axes: Any, case: Case, sizes: dict[str, float]) -> None:
    def named(name: str, between: str = "\n") -> str:
        return f"{name}{between}{format_quantity(sizes[name], 'length', case.units)}"

    form = case.form()
    factor, _ = scale(case, "length")
    pitch = factor * sizes["pitch"]
    tip = factor * sizes["addendum"]
    root = factor * sizes["dedendum"]
    half_depth = factor * sizes["contact depth"] / 2
    left = -factor * _at(form.outline(0, -1, drawn_station(form)), "flank", 0.5)[0]
    right = left + factor * sizes["thickness"]
    _dimension(axes, (left, 0), (right, 0), named("thickness"), ha="center", va="top", xytext=(0, -4))

    above = root + 0.07 * pitch
    _dimension(axes, (0, above), (pitch, above), named("pitch", " "), ha="center", xytext=(0, 4))
    axes.vlines([0, pitch], tip, above + 0.02 * pitch, color=INK, lw=0.5)

    apart = 8 if tip < _SHALLOW * pitch else 0  # points
    _dimension(axes, (pitch, 0), (pitch, tip), named("addendum"), va="center", xytext=(5, apart))
    _dimension(axes, (pitch, 0), (pitch, -root), named("dedendum"), va="center", xytext=(5, -apart))
    axes.hlines(-root, pitch / 2, 1.05 * pitch, color=INK, lw=0.5)

    contact = (-pitch / 2, -half_depth), (-pitch / 2, half_depth)
    _dimension(axes, *contact, named("contact depth"), ha="right", va="bottom", xytext=(-4, 4))
    axes.hlines([-half_depth, half_depth], -0.55 * pitch, left, color=INK, lw=0.5)


def _fillet_and_angles(axes: Any, case: Case, sizes: dict[str, float]) -> None:
    def angle(name: str) -> str:
        return f"{np.degrees(sizes[name]):.3g}°"

    form = case.form()
    factor, _ = scale(case, "length")
    left, right = (form.outline(0, side, drawn_station(form)) for side in (-1, 1))
    radius = format_quantity(form.fillet_radius(), "length", case.units)
    _leader(axes, factor * _at(right, "fillet", 0.5), f"root radius {radius}", (10, -30))
    _leader(axes, factor * _at(right, "flank", 0.7), angle("right angle"), (32, 6))
    _leader(axes, factor * _at(left, "flank", 0.7) * [-1, 1], angle("left angle"), (28, 0))
