"""The steps of a run: a row for each, their history as a plot, and the detail of those that have room."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from studies.case import Case
from studies.report.drawing import ALARM, GREY, INK, MEMBER_COLOURS, figure, svg
from studies.report.duty import Duty, Series, duty_note
from studies.report.tables import TextTable
from studies.result.summary import Summary

MOST_DETAILED = 4
"""So many steps print side by side in full. With more, each has a row and only the governing one is in full."""
_NAMED_STEPS = 8  # more are numbered, as the table numbers them
_MARKED_STEPS = 60  # more have no dots
_LETTERS_ACROSS = 96
_MOST_LOADS = 4  # that are plotted
_PANEL = 0.8  # inches
_MOST_COLUMNS = 10  # that print beside a step's name


def is_long(case: Case) -> bool:
    """Say whether the steps are too many to give each in full."""
    return len(case.history()) > MOST_DETAILED


def in_detail(case: Case, summary: Summary) -> Summary:
    """Keep only the steps to be shown in full."""
    if not (is_long(case) and summary.governing):
        return summary
    return summary.but(steps={summary.governing.step: summary.governing_step})


def steps_table(case: Case, summary: Summary, duty: Duty) -> TextTable:
    """Give each step a numbered row, with its loads and as many results as print beside them."""
    main = [*duty.loads, *duty.results]
    table = duty.table(main + duty.lesser[: max(0, _MOST_COLUMNS - len(main))])
    rows = [(f"{number}. {name}", *cells) for number, (name, *cells) in enumerate(table.rows, 1)]
    note = "The shaded step governs. " * bool(summary.steps) + duty_note(case, summary)
    return table._replace(rows=rows, note=note)


def history_content(case: Case, summary: Summary, duty: Duty) -> dict[str, Any]:
    """Gather what steps.html shows, which is nothing for a few steps."""
    if not is_long(case):
        return {}
    return {
        "steps_table": steps_table(case, summary, duty),
        "history_plot": svg(history_plot(case, duty)) if duty.results else None,
    }


def label_steps(axes: Axes, names: Sequence[str]) -> None:
    """Name or number the steps along an axis on which they stand at 1, 2 and so on."""
    if len(names) <= _NAMED_STEPS:
        letters = _LETTERS_ACROSS // len(names)
        labels = ["\n".join(textwrap.wrap(name, letters)[:2]) for name in names]
        axes.set_xticks(range(1, len(names) + 1), labels)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel("Step")
    axes.set_xlim(0.5, len(names) + 0.5)


def history_plot(case: Case, duty: Duty) -> Figure:
    """Plot root stress and the safety factor at the end of each step, over the loads that change."""
    assert duty.governing is not None
    stress, factor = duty.results
    changing = [each for each in duty.loads if each.label != "Duration" and len(set(each.known)) > 1]
    loads = changing[:_MOST_LOADS]
    heights = [1.5, 1.5, *[1.0] * len(loads)]
    drawn = figure(_PANEL * sum(heights) + 0.9, left=0.13, hspace=0.22)
    panels = drawn.subplots(len(heights), height_ratios=heights)
    for axes, series in zip(panels, (stress, factor, *loads), strict=True):
        _panel(axes, series, INK if series in loads else MEMBER_COLOURS[0])
        axes.axvline(duty.governing + 1, color=GREY, lw=0.9, ls=":")
    panels[0].set_ylim(bottom=0)
    _limit(panels[1], factor, case.required_safety_factor or 1.0)
    panels[0].annotate(
        "governs", (duty.governing + 1, 1), (0, 3), ("data", "axes fraction"), "offset points", ha="center"
    )
    label_steps(panels[-1], duty.names)
    return drawn


def _panel(axes: Axes, series: Series, colour: str) -> None:
    count = len(series.values)
    values = np.array(series.values, dtype=float)
    axes.plot(np.arange(1, count + 1), values, ".-" if count <= _MARKED_STEPS else "-", color=colour, lw=1.2)
    axes.set(xlim=(0.5, count + 0.5), xticks=[])
    axes.set_ylabel("\n".join(filter(None, (series.label, series.unit))), fontsize=8.5, y=0.5)
    axes.yaxis.set_label_coords(-0.09, 0.5)
    axes.yaxis.set_major_locator(MaxNLocator(3))
    axes.grid(axis="y")


def _limit(axes: Axes, factor: Series, needed: float) -> None:
    """An unloaded step's factor has no bound, so the scale follows the least."""
    least = min(factor.known)
    axes.set_ylim(0, 1.1 * max(needed, min(max(factor.known), 4 * least)))
    axes.axhline(needed, color=ALARM, lw=1, ls="--")
