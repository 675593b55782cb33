"""Each run's root stress round the fillet and along the face, from its saved fields."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from studies.report.compare.figure import root_peak
from studies.report.compare.overlay import Plot, look_of, panels_for
from studies.report.compare.runs import Run, member_name
from studies.report.drawing import scale
from studies.report.lengthwise import root_along
from studies.report.plots import along_face, face_rows, lattice
from studies.result.result import step_ring
from studies.result.ring import FILLET, Array
from studies.view.quantities import QUANTITIES, find_peak
from studies.view.subject import worst_pitches


class RootCurves(NamedTuple):
    """One member's root von Mises stress, in MPa, in the step and at the joint where it is greatest."""

    run: Run
    fillet_percent: Array  # from the slot's bottom to the flank
    around: Array  # through the peak
    stations: Array  # mm along the face, with NaN at a groove
    along: Array  # the greatest of any tooth
    face: tuple[float, float]  # mm, where the teeth start and cease to mate
    axis: str  # what the stations measure


def root_curves(run: Run, member: int) -> RootCurves:
    """Read a member's curves from the saved fields. Raises InputError if those cannot be read."""
    place = root_peak(run, member)
    pair = place.pair
    ring = step_ring(run.result, place.step, pair.joint)
    pitch = worst_pitches(pair, place.record)[member]
    peak = find_peak(ring, QUANTITIES["von-mises"], (member,), np.array([pitch]))
    nodes = lattice(ring, FILLET, member, ring.labels["side"][peak.node])
    line = nodes[(nodes == peak.node).any(axis=1)][0]
    grooves = np.cumsum([len(rows) for rows in face_rows(pair, ring, nodes, member)])[:-1]
    stations, along = (np.insert(each, grooves, np.nan) for each in root_along(ring, member))
    first, _, last = pair.form().rows()
    around = ring.fields["von_mises_MPa"][peak.pitch, line]
    return RootCurves(
        run,
        100 * ring.labels["profile"][line],
        around,
        stations,
        along,
        (first, last),
        along_face(pair, ring),
    )


def root_plot(runs: Sequence[Run], curves: Sequence[Sequence[RootCurves]]) -> Plot:
    """Overlay each member's `curves`. Faces that lie at other places are laid over each other in per cent."""
    stress, unit = scale(runs[0].case, "stress")
    length, _ = scale(runs[0].case, "length")
    first = curves[0][0]
    is_one_face = all(
        each.axis == first.axis and np.allclose(each.face, first.face, rtol=1e-4)
        for own in curves
        for each in own
    )
    drawn, panels = panels_for([each.run for each in curves[0]], 2, 2)
    for member, own in enumerate(curves):
        around, along = panels[2 * member : 2 * member + 2]
        for each in own:
            start, end = each.face
            places = length * each.stations if is_one_face else 100 * (each.stations - start) / (end - start)
            around.plot(each.fillet_percent, stress * each.around, **look_of(each.run))
            along.plot(places, stress * each.along, **look_of(each.run))
        name = member_name(runs, member).capitalize()
        around.set(title=f"{name}: around the fillet", xlabel="From the slot's bottom to the flank, %")
        along.set(title=f"{name}: along the face", xlabel=first.axis if is_one_face else "Along the face, %")
    top = 1.08 * max(axes.dataLim.y1 for axes in panels) or 1
    for axes in panels:
        axes.set(ylim=(0, top), ylabel=f"Von Mises stress, {unit}")
    steps = "; ".join(
        f"{each.run.letter} {' and '.join(dict.fromkeys(root_peak(each.run, at).text for at in (0, 1)))}"
        for each in curves[0]
    )
    caption = f"Left: through the peak. Right: the greatest of any tooth. Each is in its worst step: {steps}."
    if not is_one_face:
        caption += " The faces differ, so 0% is each one's inner or near end, and 100% its outer or far end."
    return Plot("Root stress", drawn, "Root stress of each member", caption, runs)
