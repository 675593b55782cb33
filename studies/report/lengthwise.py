"""The plot of load and root stress along a toothed shaft."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from studies.case import Case, format_quantity
from studies.report.drawing import BACKING, GREY, INK, MEMBER_COLOURS, figure, scale
from studies.report.plots import lattice
from studies.report.tables import clipped
from studies.result.ring import FILLET, Array, Ring
from studies.result.step import StepRecord
from studies.result.summary import Summary

_OTHER_STEPS = ("#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # the most loaded are drawn, one in each
_ENGAGED = "#eef1f5"
_LONGEST_NAME = 24


def root_along(ring: Ring, member: int) -> tuple[Array, Array]:
    """Give the stations of a member, and at each the greatest root von Mises stress of either side of any tooth."""
    sides = [lattice(ring, FILLET, member, side) for side in (-1, 1)]
    stress = ring.fields["von_mises_MPa"][:, np.hstack(sides)]
    return ring.labels["station_mm"][sides[0][:, 0]], stress.max(axis=(0, 2))


def _stairs(axes: Any, case: Case, name: str, step: StepRecord, **look: Any) -> None:
    assert step.line_load
    loads = scale(case, "line_load")[0] * np.array(step.line_load.load_N_per_mm)
    edges = scale(case, "length")[0] * np.array(step.line_load.edges_mm)
    axes.stairs(loads, edges, label=f"step {clipped(name, _LONGEST_NAME)}", **look)


def _engagement(axes: Any, case: Case, step: StepRecord) -> None:
    """Mark the load centre, and the rectangle that has the flank's force at its greatest mean load."""
    assert step.line_load and step.effective_length_mm and step.load_centre_mm is not None
    length = scale(case, "length")[0]
    edges = step.line_load.edges_mm
    effective = step.effective_length_mm
    height = scale(case, "line_load")[0] * step.drive_flank_force_N / effective
    greatest = int(np.argmax(step.line_load.load_N_per_mm))
    first = np.clip((edges[greatest] + edges[greatest + 1] - effective) / 2, edges[0], edges[-1] - effective)
    axes.stairs(
        [height],
        [length * first, length * (first + effective)],
        fill=True,
        color=(MEMBER_COLOURS[0], 0.2),
        label=f"effective length, {format_quantity(effective, 'length', case.units)}",
    )
    centre = f"load centre, {format_quantity(step.load_centre_mm, 'length', case.units)}"
    axes.axvline(length * step.load_centre_mm, color=INK, lw=1, ls="-.", label=centre)


def _loads(axes: Any, case: Case, summary: Summary) -> None:
    assert summary.governing
    step = summary.governing_step
    if step.line_load:
        _stairs(axes, case, summary.governing.step, step, color=INK, lw=1.6, zorder=3)
        _engagement(axes, case, step)
    others = [(name, each) for name, each in summary.steps.items() if each.line_load and each is not step]
    others.sort(key=lambda item: -item[1].drive_flank_force_N)
    for (name, other), colour in zip(others, _OTHER_STEPS, strict=False):
        _stairs(axes, case, name, other, color=colour, lw=1.1, zorder=2)
    if not (step.line_load or others):
        axes.text(0.5, 0.5, "No drive flank is loaded.", transform=axes.transAxes, ha="center")
    axes.set(
        title="Load on the most loaded drive flank", ylabel=f"Normal load, {scale(case, 'line_load')[1]}"
    )


def _roots(axes: Any, case: Case, ring: Ring) -> None:
    length = scale(case, "length")[0]
    factor, unit = scale(case, "stress")
    for member, (name, colour) in enumerate(zip(case.members, MEMBER_COLOURS, strict=True)):
        stations, stress = root_along(ring, member)
        peak = format_quantity(float(stress.max()), "stress", case.units)
        axes.plot(length * stations, factor * stress, color=colour, label=f"{name}, peak {peak}")
        at = length * stations[stress.argmax()], factor * stress.max()
        axes.plot(*at, "o", color=colour, mfc="none", ms=10, clip_on=False)
    axes.set(title="Greatest root stress of any tooth", ylabel=f"Von Mises stress, {unit}")


def along_length(case: Case, summary: Summary, ring: Ring) -> Figure:
    """Plot the flank's load above the root stress, from the shaft's loaded end to the hub's far face."""
    length, unit = scale(case, "length")
    drawn = figure(5.6, right=0.74, hspace=0.22)
    loads, roots = drawn.subplots(2, sharex=True)
    _loads(loads, case, summary)
    _roots(roots, case, ring)
    near, _, far = length * np.array(case.form().rows())
    first = length * case.form().spans()[0].start
    for axes in (loads, roots):
        axes.axvspan(near, far, color=_ENGAGED, zorder=0)
        axes.set_ylim(0, 1.12 * max(axes.dataLim.y1, 0) or 1)
        axes.grid()
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8.5)
    for middle, words in (((first + near) / 2, "free shaft"), ((near + far) / 2, "in the hub")):
        place = {"transform": roots.get_xaxis_transform(), "ha": "center"}
        roots.text(middle, 0.04, words, color=GREY, bbox=BACKING, **place)
    roots.set_xlabel(f"From the hub's near face, z, {unit}")
    return drawn
