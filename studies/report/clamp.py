"""The clamp through the steps, as a table and a plot, beside what Gleason's rule asks for."""

import numpy as np
from matplotlib.figure import Figure

from studies.case import Case
from studies.common.units import format_number
from studies.report.drawing import ALARM, BACKING, BOLT_COLOUR, figure, scale
from studies.report.history import label_steps
from studies.report.rotor_tables import GLEASON_RANGE, ClampStep

_LABELLED_STEPS = 8  # more have no figures beside their dots


def clamp_plot(case: Case, steps: list[ClampStep]) -> Figure:
    """Plot the force at the end of each step over the band for that step's loads."""
    factor, unit = scale(case, "force")
    drawn = figure(2.7, left=0.11, top=0.87, bottom=0.17)
    axes = drawn.subplots()
    places = np.arange(1, len(steps) + 1)
    forces = factor * np.array([step.force for step in steps])
    least, most = (each * factor * np.array([step.separating for step in steps]) for each in GLEASON_RANGE)
    band = "Gleason: {:g} to {:g} × separating force".format(*GLEASON_RANGE)
    if least.any():
        axes.bar(places, most - least, 0.9, least, color="#e69f00", alpha=0.35, label=band, zorder=2)
    if case.machine.bolt and least.any():
        axes.axhline(least.max(), color=ALARM, lw=1, ls="--", label="the rule's limit for every step")
    label = "the bolt's force" if case.machine.bolt else "the clamp, as given"
    marks = "o-" if len(steps) <= _LABELLED_STEPS else ".-"
    axes.plot(places, forces, marks, color=BOLT_COLOUR, lw=2, label=label, zorder=3, clip_on=False)
    label_steps(axes, [step.name for step in steps])
    if len(steps) <= _LABELLED_STEPS:
        for place, force in zip(places, forces, strict=True):
            axes.annotate(
                format_number(force),
                (place, force),
                (0, 7),
                textcoords="offset points",
                ha="center",
                bbox=BACKING,
            )
    axes.set(ylim=(0, 1.2 * max(*forces, *most) or 1), ylabel=f"Clamp, {unit}")
    axes.grid(axis="y")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderaxespad=0.2)
    return drawn
