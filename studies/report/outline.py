"""The half section of any coupling, reduced to what a drawing of its supports and loads needs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from geometry import Gear, Spline
from geometry.forms.form import Array
from studies.case import Case
from studies.report.drawing import INK, MEMBER_COLOURS
from studies.report.section import draw_rotor, end_faces, extent_of, rings_of
from studies.report.shaft import seat_line, shaft_form
from studies.report.strip import Strip

_LEAST_PER_DISC = 0.55  # inches, for its name and its joint's number


@dataclass(frozen=True)
class Outline:
    """Lengths are in mm. A seat is rows of z and radius, which run with the metal on their left."""

    ends: tuple[float, float]  # the least and the greatest z
    radii: tuple[float, float]  # the least and the greatest
    held: Array
    loaded: Array
    draw: Callable[[Strip], None]


def is_crowded(case: Case, strip: Strip) -> bool:
    """Say whether the discs are too many to label in this one row."""
    inches = (strip.end - strip.start) * strip.inches_per_mm
    return len(case.machine.all_bodies) * _LEAST_PER_DISC > inches


def outline_of(case: Case, governing: int | None = None) -> Outline:
    """Describe a case that has a mesh. `governing` is the joint of a stack to mark."""
    if case.coupling.ON_SHAFT:
        return _of_shaft(case)
    return _of_sleeve(case) if case.coupling.RADIAL else _of_faces(case, governing)


def _of_faces(case: Case, governing: int | None) -> Outline:
    def draw(strip: Strip) -> None:
        draw_rotor([strip], case, governing, is_crowded(case, strip))

    first, last, outer = extent_of(case)
    bores = [ring.inner for ring in rings_of(case)]
    bores += [body.attached.section.radii[0] for body in case.machine.all_bodies]
    held, loaded = end_faces(case)
    return Outline((first, last), (min(bores), outer), held, loaded, draw)


def _draw_radial(
    form: Gear | Spline, ends: list[tuple[float, float]], backs: tuple[float, float], strip: Strip
) -> None:
    """`ends` and `backs` give each member's stretch of the axis, and its radius away from the teeth."""
    for member, colour in enumerate(MEMBER_COLOURS):
        root = form.teeth_of(member).root
        tip = form.foot_and_tip(member)[1]
        strip.box(ends[member], (root, backs[member]), facecolor=(colour, 0.35), edgecolor=INK, lw=0.7)
        strip.box(ends[member], (root, tip), facecolor=(colour, 0.6), lw=0)
    first, _, last = form.rows()
    tips = form.foot_and_tip(0)[1], form.foot_and_tip(1)[1]
    strip.box((first, last), tips, facecolor=INK, alpha=0.75, lw=0)


def _of_sleeve(case: Case) -> Outline:
    form = cast(Gear, case.form())
    sleeve = form.sleeve_face_width / 2
    hub = form.face_width / 2
    outer = form.middle_radius + form.back_depth(0)
    bore = form.bore_diameter / 2
    return Outline(
        ends=(-sleeve, sleeve),
        radii=(bore, outer),
        held=np.array([(sleeve, outer), (-sleeve, outer)]),
        loaded=np.array([(-hub, bore), (hub, bore)]),
        draw=partial(_draw_radial, form, [(-sleeve, sleeve), (-hub, hub)], (outer, bore)),
    )


def _of_shaft(case: Case) -> Outline:
    form = shaft_form(case)
    outer = form.hub_outer_diameter / 2
    bore = form.bore_diameter / 2
    hub = (0.0, form.face_width)
    shaft = (-form.shaft_length, form.face_width)
    held = seat_line(form, 0)  # outward on a face, and toward +z on the outside
    return Outline(
        ends=shaft,
        radii=(bore, outer),
        held=held if form.hub_held_on == "far face" else held[::-1],
        loaded=seat_line(form, 1),
        draw=partial(_draw_radial, form, [hub, shaft], (outer, bore)),
    )
