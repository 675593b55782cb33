"""Placing a drawing on its ring: which line is the axis, which face is bonded, and which way the body runs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isclose

import numpy as np

from geometry.bodies.body import attach
from geometry.bodies.drawing import GAP, AxisLine, Drawing, mirror_lines
from geometry.bodies.errors import Remark, SectionError, literal
from geometry.bodies.halves import half_section
from geometry.bodies.loops import distance_to, extent
from geometry.bodies.ring import BackRing
from geometry.bodies.section import BodySection

_COPIED = 1e-3
"""A placement's numbers may be this fraction of the drawing's extent from what they name."""
_MOST_TRIED = 24
_USUAL_UNITS = {"millimetres": 1.0, "inches": 25.4, "metres": 1000.0}


@dataclass(frozen=True)
class Placement:
    """A placement is given in the file's own coordinates, so it holds when the ring changes."""

    along: str  # the direction of the axis in which distance grows: "+x", "-x", "+y", "-y", "+z" or "-z"
    face: float  # that coordinate of the face that is bonded to the (first) ring, mm
    axis: float = 0.0  # in a DXF, the other coordinate of the axis, mm


@dataclass(frozen=True)
class Placed:
    """The section is ready for `attach`, and the notes say whatever was assumed or done to get it."""

    section: BodySection
    placement: Placement
    notes: tuple[Remark, ...]


@dataclass(frozen=True)
class _Laying:
    """This is one way to lay a flat face on the first ring."""

    half: BodySection  # in the file's coordinate along the axis
    axis: AxisLine
    sign: int
    face: float

    def shift(self, ring: BackRing) -> float:
        return ring.back - self.sign * self.face

    def is_unmoved(self, ring: BackRing) -> bool:
        return abs(self.shift(ring)) <= ring.tolerance

    def section(self, ring: BackRing) -> BodySection:
        def move(point: complex) -> complex:
            return complex(point.real, ring.back + self.sign * (point.imag - self.face))

        if self.sign > 0 and self.face == ring.back:
            return self.half
        return self.half.mapped(move, mirrors=self.sign < 0)

    def placement(self, drawing: Drawing) -> Placement:
        along = ("+" if self.sign > 0 else "-") + drawing.names[self.axis.vertical]
        return Placement(along, self.face, self.axis.offset)


def place(drawing: Drawing, rings: Sequence[BackRing], placement: Placement | None = None) -> Placed:
    """Lay a drawing on its rings, or raise SectionError.

    With no `placement`, three kinds are tried in turn, and the first kind that has any that fit must have one:
    those that keep the file's origin in the pitch plane, those that move it, and those whose axis is only a
    line about which one outline happens to be symmetric.
    """
    ring = rings[0]
    if placement is None:
        chosen, section = _search(drawing, rings)
    else:
        chosen = _named(drawing, ring, placement)
        section = attach(chosen.section(ring), rings).section

    notes = list(drawing.notes)
    if placement is None and not (_is_plain(drawing, chosen) and chosen.is_unmoved(ring)):
        notes.append(_what_was_done(drawing, chosen, ring))
    if section.cavities and not drawing.of_solid:  # in a drawing it could as well stand for a drilled hole
        template = (
            "Each outline within the section, as at radius {}, distance {}, is a cavity all round the axis."
        )
        notes.append(Remark("cavities", template, section.cavities[0][0][:2]))
    return Placed(section, chosen.placement(drawing), tuple(notes))


def _search(drawing: Drawing, rings: Sequence[BackRing]) -> tuple[_Laying, BodySection]:
    ring = rings[0]
    offered, guessed = _axes(drawing)
    trials = list(_trials(drawing, offered, ring))
    unmoved = [trial for trial in trials if trial.is_unmoved(ring)]
    fitting = _fitting(unmoved, rings)
    if any(_is_plain(drawing, trial) for trial, _ in fitting):
        fitting = [(trial, section) for trial, section in fitting if trial.axis.vertical]
    if not fitting:
        # A face just where the ring is shows what was meant. Turning the body round would only hide its fault.
        if meant := unmoved or _level_with_ring(drawing, ring):
            fitting = _fitting(trials, rings)
            origin_on_a_face = any(abs(trial.face) <= ring.tolerance for trial, _ in fitting)
            raise _ambiguity(drawing, fitting, ring) if origin_on_a_face else _misfit(drawing, meant, rings)
        _check_unit(drawing, offered, ring)
        fitting = _fitting(trials, rings) or _fitting(list(_trials(drawing, guessed, ring)), rings)
    if not fitting:
        raise _misfit(drawing, trials, rings)
    if len(fitting) > 1:
        raise _ambiguity(drawing, fitting, ring)
    return fitting[0]


def _level_with_ring(drawing: Drawing, ring: BackRing) -> list[_Laying]:
    """Return the trials about the first axis with a face in the plane of the back face, at any radius."""
    trials = _trials(drawing, drawing.axes[:1], ring, any_radius=True)
    return [trial for trial in trials if trial.is_unmoved(ring)]


def _is_plain(drawing: Drawing, trial: _Laying) -> bool:
    """Say whether the axis is a DXF's y, pointing away from the teeth, or a solid's z, pointing either way."""
    if drawing.of_solid:
        return drawing.names[1] == "z"
    return trial.axis == AxisLine(True, 0.0) and trial.sign > 0


def _axes(drawing: Drawing) -> tuple[list[AxisLine], list[AxisLine]]:
    """Return the axes that the drawing shows, a line between two equal halves among them, and other mirror lines."""
    offered = list(drawing.axes)
    guessed: list[AxisLine] = []
    gap = GAP * extent(drawing.edges)
    for line in [] if drawing.of_solid else mirror_lines(drawing.edges, gap):
        if any(line.vertical == axis.vertical and abs(line.offset - axis.offset) <= gap for axis in offered):
            continue
        sides = [{line.to_section(edge).start.real > 0 for edge in loop} for loop in drawing.loops]
        between_halves = all(len(each) == 1 for each in sides)
        (offered if between_halves else guessed).append(line)
    return offered, guessed


def _trials(
    drawing: Drawing, axes: Sequence[AxisLine], ring: BackRing, any_radius: bool = False
) -> Iterator[_Laying]:
    for axis in axes:
        try:
            half = half_section(drawing, axis)
        except SectionError:
            continue
        flats = [edge for edge in half.loops[0] if edge.is_flat]
        over_ring = [edge for edge in flats if any_radius or ring.cover(edge) > ring.tolerance]
        faces = {(1 if ring.is_faced_by(edge) else -1, edge.start.imag) for edge in over_ring}
        for sign, face in sorted(faces, reverse=True):
            yield _Laying(half, axis, sign, face)


def _fitting(trials: Sequence[_Laying], rings: Sequence[BackRing]) -> list[tuple[_Laying, BodySection]]:
    """Keep the trials that pass every check, and of those that give the same section the least moved."""
    if len(trials) > _MOST_TRIED:
        reason = f"The drawing has over {_MOST_TRIED} faces that might lie on the ring. Give its placement."
        raise SectionError(Remark("ambiguous", reason), None, trials[0].half.edges, subject="placement")
    ring = rings[0]
    fitting: list[tuple[_Laying, BodySection]] = []
    for trial in sorted(trials, key=lambda trial: abs(trial.shift(ring))):
        with suppress(SectionError):
            section = attach(trial.section(ring), rings).section
            if not any(_alike(section, other, ring.tolerance) for _, other in fitting):
                fitting.append((trial, section))
    return fitting


def _alike(first: BodySection, second: BodySection, tolerance: float) -> bool:
    for own, other in ((first, second), (second, first)):
        points = np.array([point for edge in own.edges for point in (edge.start, edge.middle)])
        if distance_to(other.edges, points).max() > tolerance:
            return False
    return True


def _named(drawing: Drawing, ring: BackRing, placement: Placement) -> _Laying:
    """Return the trial that a placement names."""

    def refuse(template: str, *lengths: float) -> SectionError:
        return SectionError(Remark("placement", template, lengths), None, drawing.edges, subject="placement")

    letters = drawing.names[1:] if drawing.of_solid else drawing.names
    directions = [sign + letter for letter in letters for sign in "+-"]
    along = placement.along if placement.along in directions else "+" + placement.along
    if along not in directions:
        raise refuse(
            f"In this file along must be one of {', '.join(directions)}, not {literal(placement.along)!r}."
        )
    if drawing.of_solid and placement.axis:
        raise refuse("A solid's axis is found from its faces. Leave out axis.")

    tolerance = _COPIED * extent(drawing.edges)
    axis = AxisLine(along[1] == drawing.names[1], placement.axis)
    known = [line for lines in _axes(drawing) for line in lines if line.vertical == axis.vertical]
    nearest = min(known, key=lambda line: abs(line.offset - axis.offset))
    if abs(nearest.offset - axis.offset) <= tolerance:
        axis = nearest
    half = half_section(drawing, axis)

    sign = -1 if along[0] == "-" else 1
    flats = [edge for edge in half.loops[0] if edge.is_flat and ring.is_faced_by(edge) == (sign > 0)]
    faces = sorted({edge.start.imag for edge in flats}, key=lambda face: abs(face - placement.face))
    if not faces or not abs(faces[0] - placement.face) <= tolerance:
        template = f"With along = {along}, no flat face at {along[1]} = {{}} is turned toward the ring."
        template += f" The nearest that is lies at {along[1]} = {{}}." if faces else ""
        raise refuse(template, placement.face, *faces[:1])
    return _Laying(half, axis, sign, faces[0])


def _check_unit(drawing: Drawing, axes: Sequence[AxisLine], ring: BackRing) -> None:
    """Refuse a drawing that would lie on the ring as drawn if its unit were another: moving it would hide that."""
    for name, unit in _USUAL_UNITS.items():
        if isclose(unit, drawing.unit):
            continue
        scale = drawing.unit / unit  # the ring is scaled, and not the drawing
        bands = tuple((scale * inner, scale * outer, scale * start) for inner, outer, start in ring.bands)
        scaled = replace(ring, height=scale * ring.height, pitch_plane=scale * ring.pitch_plane, bands=bands)
        for trial in _trials(drawing, axes, scaled):
            if trial.is_unmoved(scaled):
                template = (
                    f"The drawing does not lie on the ring with 1 in the file read as {{}}, but would if it were "
                    f"in {name}. Set the file's unit, or give a placement if the unit is right."
                )
                reason = Remark("unit", template, (drawing.unit,))
                raise SectionError(reason, None, trial.half.edges, ring.envelope(), "file")


def _misfit(drawing: Drawing, trials: Sequence[_Laying], rings: Sequence[BackRing]) -> SectionError:
    """Say what is wrong with the likeliest placement, or with the drawing as it stands if it has none."""
    ring = rings[0]
    try:
        if trials:
            attach(min(trials, key=lambda trial: abs(trial.shift(ring))).section(ring), rings)
        attach(half_section(drawing, drawing.axes[0]), rings)
    except SectionError as error:
        if not drawing.of_solid and error.reason.code in ("misses_ring", "halves_differ"):
            more = " If the axis is not x = 0, draw it as a centre line or give a placement."
            error.reason = replace(error.reason, template=error.reason.template + more)
            error.args = (error.reason, *error.args[1:])
        return error
    raise AssertionError("a drawing that fits as it stands is one of the trials")


def _ambiguity(
    drawing: Drawing, fitting: Sequence[tuple[_Laying, BodySection]], ring: BackRing
) -> SectionError:
    template = "The drawing leaves open which face lies on the ring's back face, at distance {}. "
    template += "Draw that face there, or choose a placement:"
    lengths = [ring.back]
    for trial, section in fitting:
        placement = trial.placement(drawing)
        axis = [placement.axis] if placement.axis else []
        template += (
            f'\n  {{{{ along = "{placement.along}", face = "{{}}"' + ', axis = "{}"' * len(axis) + " }}"
        )
        face = max(
            (edge for edge in section.loops[0] if edge.start.imag == edge.end.imag == ring.back),
            key=ring.cover,
        )
        template += " bonds the face from radius {} to {}, of a body {} long"
        radii = sorted((face.start.real, face.end.real))
        lengths += [placement.face, *axis, *radii, float(np.ptp(section.distances))]
    reason = Remark("ambiguous", template, tuple(lengths))
    return SectionError(reason, None, fitting[0][1].edges, ring.envelope(), "placement")


def _what_was_done(drawing: Drawing, trial: _Laying, ring: BackRing) -> Remark:
    along = trial.placement(drawing).along
    template = f"The file was placed by laying its face at {along[1]} = {{}} on the ring's back face, "
    template += f"with distance growing along {along}"
    lengths = [trial.face]
    if not drawing.of_solid:
        template += f" and the axis at {drawing.names[not trial.axis.vertical]} = {{}}"
        lengths.append(trial.axis.offset)
    template += f". That puts the pitch plane at {along[1]} = {{}}."
    template += " The body is {} long, and its outer radius is {}."
    pitch_plane = trial.face - trial.sign * ring.side * ring.height
    lengths += [pitch_plane, float(np.ptp(trial.half.distances)), trial.half.radii[1]]
    return Remark("placed", template, tuple(lengths))
