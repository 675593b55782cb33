"""What every plot in a report shares: style, units, and turning a figure into bytes."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from studies.case import Case, to_display
from studies.common.fonts import LetteredFigure
from studies.result.folder import SIGNATURE

INK = "#1c2430"
GREY = "#6b7685"
ALARM = "#b3202c"
BOLT_COLOUR = "#8a6fb0"
SEAT_COLOUR = "#009e73"
CENTRE_LINE = (12, 3, 2, 3)  # its dashes
MEMBER_COLOURS = ("#0072b2", "#d55e00")
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1.2, "alpha": 0.8}  # behind a label
DIMENSION_ARROW = {
    "arrowstyle": "<|-|>",
    "color": INK,
    "lw": 0.7,
    "shrinkA": 0,
    "shrinkB": 0,
    "mutation_scale": 8,
}
WIDTH = 9.0  # inches, as are the next two
_BOTTOM_MARGIN = 0.55
_TOP_MARGIN = 0.35
_DOTS_PER_INCH = 150
_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "coupling-fea",
    "axes.titlesize": 10.5,
    "axes.titley": 1.0,  # spares measuring every tick to place a title
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 7),
    "axes.formatter.useoffset": False,
    "grid.color": "#e3e7ec",
    "legend.frameon": False,
}


@contextmanager
def style() -> Iterator[None]:
    """Draw in our style alone, whatever the user's matplotlibrc says."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph")  # in an SVG file the browser chooses the font
        yield


def scale(case: Case, kind: str) -> tuple[float, str]:
    """Return the factor from internal units to the case's, and that unit."""
    return to_display(1.0, kind, case.units)


def figure(height: float, **margins: float) -> Figure:
    """Make a figure of the report's width. Margins are fixed, as a layout engine would draw it twice."""
    made = LetteredFigure(figsize=(WIDTH, height))
    usual = {"left": 0.09, "right": 0.98, "bottom": _BOTTOM_MARGIN / height, "top": 1 - _TOP_MARGIN / height}
    made.subplots_adjust(**usual | margins)
    return made


def svg(drawn: Figure) -> bytes:
    """Return the figure as an SVG file that is the same at every run."""
    stream = io.BytesIO()
    drawn.savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return stream.getvalue()


def png(drawn: Figure) -> bytes:
    """Return the figure as a PNG file, signed as ours."""
    stream = io.BytesIO()
    drawn.savefig(stream, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": SIGNATURE})
    return stream.getvalue()
