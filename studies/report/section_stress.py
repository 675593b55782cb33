"""Von Mises stress over the bodies' sections, drawn on the rotor."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from geometry.bodies.loops import distance_to
from geometry.bodies.singular import singular_places
from geometry.meshing.member import FACES
from studies.case import Case
from studies.case.bodies import Body
from studies.common.units import format_number
from studies.report.body_names import span_of
from studies.report.drawing import BACKING, INK, scale
from studies.report.section import add_legend, draw_rotor, legend_of, strips_of
from studies.report.strip import Strip
from studies.result.result import Result, step_ring
from studies.result.ring import Array, Ring
from studies.result.summary import Summary
from studies.view.quantities import COLOUR_MAP, OFF_SCALE

_QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]  # of a six-node triangle
_ON_OUTLINE = 1e-5  # of the section's size
_FOOT = 1.3  # inches, for the colour bar and the legend
_PEAK: dict[str, Any] = {"marker": "o", "color": INK, "mfc": "white", "mew": 1.2, "ms": 10, "ls": ""}
_BORE: dict[str, Any] = {"marker": "^", "color": INK, "mec": "white", "mew": 0.5, "ms": 7, "ls": ""}


@dataclass(frozen=True)
class SectionStress:
    """One body in one step. Each node has its greatest stress round the axis."""

    body: Body
    points: Array  # (nodes, 2) z and radius, mm
    triangles: Array  # (n, 3)
    von_mises: Array  # (nodes,) MPa
    peak: int  # the node with the greatest stress, away from singular places
    bore: int  # likewise, on the bore
    bore_stress: float  # MPa, as the summary has it


class _Folded(NamedTuple):
    points: Array
    triangles: Array
    von_mises: Array


def _folded(ring: Ring, member: int, position: float) -> _Folded:
    """The fields hold a body as its section swept through a pitch, which this folds flat again."""
    swept_from = ring.labels["section_node"]
    own = (ring.labels["member"] == member) & (swept_from >= 0)
    nodes = swept_from[own]
    x, y, z = ring.points[own].T
    points = np.zeros((nodes.max() + 1, 2))
    points[nodes] = np.column_stack([z + position, np.hypot(x, y)])
    stress = np.zeros(len(points))
    np.maximum.at(stress, nodes, ring.fields["von_mises_MPa"][:, own].max(axis=0))

    faces = swept_from[ring.tets[own[ring.tets[:, 0]]][:, FACES].reshape(-1, 6)]
    corners = np.sort(faces[:, :3], axis=1)
    spanning = np.diff(corners).all(axis=1)  # the others are seen edge on
    _, first = np.unique(corners[spanning], axis=0, return_index=True)
    return _Folded(points, faces[spanning][first][:, _QUARTERS].reshape(-1, 3), stress)


def _section_stress(body: Body, folded: _Folded, bore_stress: float) -> SectionStress:
    section = body.attached.section
    in_section = folded.points[:, 1] + 1j * body.side * folded.points[:, 0]
    regular = folded.von_mises.copy()
    for place in singular_places(body.attached):
        regular[abs(in_section - place.point) < place.reach * (1 - _ON_OUTLINE)] = 0
    bore = np.flatnonzero(distance_to(section.bore, in_section) < _ON_OUTLINE * section.size)
    peak = int(regular.argmax())
    on_bore = int(bore[regular[bore].argmax()]) if len(bore) else peak
    return SectionStress(body, *folded, peak, on_bore, bore_stress)


def section_stresses(result: Result, step: str) -> list[SectionStress]:
    """Read each body's stress in a step. A disc between two joints has the greater of what their fields hold."""
    found: dict[str, SectionStress] = {}
    for pair, joint in zip(result.case.joints(), result.record.each_joint, strict=True):
        ring = step_ring(result.joint(pair.joint) if pair.joint else result, step)
        for member, body in enumerate(pair.machine.bodies):
            if not body:
                continue
            folded = _folded(ring, member, pair.position)
            bore_stress = joint.steps[step].members[pair.members[member]].bore_von_mises_MPa or 0.0
            if earlier := found.get(body.key):
                folded = folded._replace(von_mises=np.maximum(folded.von_mises, earlier.von_mises))
                bore_stress = max(bore_stress, earlier.bore_stress)
            found[body.key] = _section_stress(body, folded, bore_stress)
    return list(found.values())


def shown_step(case: Case, summary: Summary) -> str:
    """Choose the governing step if a body governs, and otherwise the step with the greatest stress at a bore."""
    assert summary.governing
    member = summary.governing_step.members[summary.governing.member]
    if member.least_safety_factor < member.safety_factor:
        return summary.governing.step

    def at_bores(step: str) -> float:
        members = [each for joint in summary.each_joint for each in joint.steps[step].members.values()]
        return max(each.bore_von_mises_MPa or 0.0 for each in members)

    return max((step.name for step in case.history()), key=at_bores)


def _mark(strip: Strip, field: SectionStress, factor: float) -> None:
    """Labels run toward the body's middle, which keeps them clear of the neighbours'."""

    def label(name: str, node: int, stress: float, rise: float) -> None:
        point = field.points[node]
        inward = 1 if point[0] < sum(span_of(field.body)) / 2 else -1
        look = {"ha": "left" if inward > 0 else "right", "va": "bottom" if rise > 0 else "top"}
        text = f"{name} {format_number(factor * stress)}"
        strip.label(text, point, (-4 * inward, rise), fontsize=8, bbox=BACKING, zorder=8, **look)

    strip.line(field.points[field.peak], **_PEAK, zorder=7)
    strip.line(field.points[field.bore], **_BORE, zorder=7)
    label("axis" if field.body.attached.section.solid else "bore", field.bore, field.bore_stress, -8)
    if field.peak != field.bore:
        label("peak", field.peak, field.von_mises[field.peak], 8)


def stress_drawing(case: Case, fields: Sequence[SectionStress], governing: int | None) -> Figure:
    """Fill each body with contours, on a scale that ends at the greatest stress that is not singular."""
    factor, unit = scale(case, "stress")
    greatest = max(each.von_mises[each.peak] for each in fields)
    levels = MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(0, factor * max(greatest, 1e-3))
    drawn, strips = strips_of(case, _FOOT)
    draw_rotor(strips, case, governing)
    for strip in strips:
        for field in fields:
            if strip.shows(*span_of(field.body)):
                z, radius = strip.factor * field.points.T
                values = factor * field.von_mises
                filled = strip.axes.tricontourf(
                    z, radius, field.triangles, values, levels, cmap=COLOUR_MAP, extend="max", zorder=2
                )
                filled.set_cmap(filled.cmap.with_extremes(over=OFF_SCALE))
                _mark(strip, field, factor)
    height = drawn.get_figheight()
    bar = drawn.add_axes((0.2, (_FOOT - 0.2) / height, 0.65, 0.12 / height))
    drawn.colorbar(filled, bar, orientation="horizontal", label=f"Von Mises stress, {unit}")
    marks = [
        Line2D([], [], **_PEAK, label="peak in the body"),
        Line2D([], [], **_BORE, label="bore or axis"),
    ]
    add_legend(drawn, [*legend_of(case, governing), *marks])
    return drawn
