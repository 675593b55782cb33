"""What the plots of a comparison share: each run's line, and axes under one legend."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from studies.report.compare.runs import LETTERS, Run
from studies.report.drawing import INK, figure
from studies.report.tables import clipped

COLOURS = dict(
    zip(
        LETTERS,
        (INK, "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c7b4f"),
        strict=True,
    )
)
_DASHES = (
    "-",
    (0, (5, 1.5)),
    (0, (1.2, 1.2)),
    (0, (6, 1.5, 1.2, 1.5)),
)  # for print, and for lines that coincide
_MARKERS = "os^Dv<>P"
_LONGEST_NAME = 34
_LEGEND_COLUMNS = 3
_LEGEND_ROW = 0.22  # inches, as are the next two
_PANEL = 2.9
_TITLE = 0.38


class Plot(NamedTuple):
    """A figure, with what a page says of it."""

    heading: str
    drawn: Figure
    title: str
    caption: str
    runs: Sequence[Run]  # that it shows

    def caption_among(self, runs: Sequence[Run]) -> str:
        """Give the caption, with any of these runs that it leaves out."""
        shown = {run.letter for run in self.runs}
        missing = ", ".join(run.letter for run in runs if run.letter not in shown)
        return f"{self.caption} There is nothing to show for {missing}." if missing else self.caption


def look_of(run: Run, marked: bool = False) -> dict[str, Any]:
    """Give a run's line the same colour and dashes in every plot."""
    index = LETTERS.index(run.letter)
    look = {"color": COLOURS[run.letter], "ls": _DASHES[index % len(_DASHES)], "lw": 1.6}
    return look | ({"marker": _MARKERS[index], "ms": 5, "mfc": "none", "clip_on": False} if marked else {})


def panels_for(
    runs: Sequence[Run], rows: int, columns: int, marked: bool = False
) -> tuple[Figure, list[Any]]:
    """Make a grid of axes under one legend of the runs."""
    legend = _LEGEND_ROW * -(-len(runs) // _LEGEND_COLUMNS)
    height = _PANEL * rows + legend + _TITLE
    drawn = figure(height, top=1 - (legend + _TITLE) / height, hspace=0.45, wspace=0.28)
    names = [clipped(run.title, _LONGEST_NAME) for run in runs]
    lines = [Line2D([], [], **look_of(run, marked)) for run in runs]
    drawn.legend(lines, names, loc="upper center", ncols=_LEGEND_COLUMNS, borderaxespad=0, handlelength=3)
    panels = list(drawn.subplots(rows, columns, squeeze=False).flat)
    for axes in panels:
        axes.grid()
    return drawn, panels


def from_zero(axes: Any) -> None:
    """Let the scale include zero, so that a small change looks small."""
    axes.set_ylim(min(0, 1.08 * axes.dataLim.y0), max(0, 1.08 * axes.dataLim.y1) or None)
