"""The contour map of a study that varies two keys, with the designs that fail shaded."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps, patheffects, rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from studies.case import key_kind
from studies.common.fonts import LetteredFigure
from studies.sweep.goals import Goal
from studies.sweep.notes import cell_text
from studies.sweep.results import PEAK
from studies.sweep.study import Study
from studies.sweep.surface import Surface, is_grid, surface
from studies.sweep.table import Column, Row, axis_column, is_life

_LEAST_SCATTERED = 8  # designs
_MOST_NAMES = 30  # on one axis
_MOST_LARGE_DOTS = 200
_FAILING = "#b3202c"
_BEYOND_LIMIT = "#8c510a"
_NO_VALUE = "0.86"
_SHADING = "Hatching follows the nearest design: the true edge lies between the dots."
_UNSOLVED = {
    "disengaged": ("v", "Disengaged"),
    "invalid": ("x", "Cannot be made"),
    "pending": (".", "Not solved yet"),
    "ok": ("s", "Solved, with no such result"),
}
_NO_ANSWER = ("+", "No answer from the solver")


@dataclass(frozen=True)
class Scale:
    """One axis of a map."""

    column: Column
    names: tuple[str, ...]  # of a key that holds text; none for a number
    log: bool
    whole: bool

    def place(self, row: Row) -> float:
        """Give a row's coordinate, in which the designs are spread evenly."""
        cell = row[self.column.key]
        if self.names:
            return self.names.index(cell_text(cell, "", True))
        return float(np.log(cell) if self.log else cell)

    def shown(self, places: Any) -> Any:
        """Turn coordinates back into the key's values."""
        return np.exp(places) if self.log else places


@dataclass(frozen=True)
class Plane:
    """The designs of a study, one at each point of two keys."""

    scales: tuple[Scale, Scale]
    rows: list[Row]
    points: np.ndarray  # (designs, 2)
    best: Row | None


def plane(study: Study, rows: Sequence[Row], columns: Sequence[Column], best: Row | None) -> Plane | None:
    """Lay the rows out, if just two keys differ among them and they cover an area. `best` is an optimiser's."""
    axes = [axis_column(columns, key) for key in study.varied if key != "name"]
    axes = [each for each in axes if len({row.get(each.key) for row in rows}) > 1]
    if len(axes) != 2 or study.options.method == "one-at-a-time":
        return None
    placed = [row for row in rows if all(_has_place(row, each) for each in axes)]
    if any(row["status"] == "ok" and not all(_has_place(row, each) for each in axes) for row in rows):
        return None
    first, second = (_scale(study, each, placed) for each in axes)
    # The first row at a point stands: an optimiser's later ones are on a finer mesh.
    at_points = {(first.place(row), second.place(row)): row for row in reversed(placed)}
    points = np.array(list(at_points)).reshape(-1, 2)
    if len(points) < 4 or max(len(first.names), len(second.names)) > _MOST_NAMES:
        return None
    spread = np.ptp(points, axis=0)
    if not spread.all() or np.linalg.matrix_rank((points - points[0]) / spread, 1e-6) < 2:
        return None
    if not is_grid(points) and (len(points) < _LEAST_SCATTERED or (first.names and second.names)):
        return None
    goal = study.goal or Goal(PEAK, 1)
    if study.options.method != "optimize":
        best = min(filter(goal.met, placed), key=goal.order, default=None)
    return Plane((first, second), list(at_points.values()), points, best)


def _has_place(row: Row, column: Column) -> bool:
    cell = row.get(column.key)
    return type(cell) in (int, float) if key_kind(column.source) else cell is not None


def _scale(study: Study, column: Column, rows: Sequence[Row]) -> Scale:
    cells = [row[column.key] for row in rows]
    if not key_kind(column.source):
        return Scale(column, tuple(dict.fromkeys(cell_text(cell, "", True) for cell in cells)), False, False)
    is_log = any(each.log for each in study.variables if each.key == column.source)
    return Scale(column, (), is_log, all(isinstance(cell, int) for cell in cells))


def contour_map(study: Study, designs: Plane, result: Column, following: str) -> Figure:
    """Draw a result that some design has. `following` says what changes with the two keys."""
    rows = designs.rows
    values = np.array([row.get(result.key) if row["status"] == "ok" else None for row in rows], dtype=float)
    is_log = is_life(result.source) and np.nanmin(values) > 0
    named = (bool(designs.scales[0].names), bool(designs.scales[1].names))
    raster = surface(designs.points, np.log(values) if is_log else values, named)
    between = np.exp(raster.between) if is_log else raster.between
    figure = LetteredFigure(figsize=(7.5, 6.4), layout="constrained")
    panel = figure.subplots()
    x, y = (scale.shown(each) for scale, each in zip(designs.scales, (raster.x, raster.y), strict=True))

    def text(value: float, _: object = None) -> str:
        return cell_text(float(value), result.source, not is_life(result.source))

    levels = _levels(values, is_log)
    colours = ListedColormap(colormaps["YlGnBu"](np.linspace(0.03, 0.72, len(levels) - 1)))
    norm = BoundaryNorm(levels, colours.N)
    field = raster.of_nearest(values) if all(named) else between
    image = panel.pcolormesh(x, y, field, cmap=colours, norm=norm, shading="nearest")
    panel.set_facecolor(_NO_VALUE)
    bar = figure.colorbar(image, ticks=levels, label=textwrap.fill(result.heading, 60))
    bar.ax.yaxis.set_major_formatter(text)
    bar.minorticks_off()
    if not any(named) and np.isfinite(between).any() and np.nanmin(values) < np.nanmax(values):
        lines = panel.contour(x, y, between, levels[1:-1], colors="0.2", linewidths=0.6, linestyles="solid")
        for label in panel.clabel(lines, fmt=text, fontsize=9):
            label.set(zorder=5, path_effects=[patheffects.withStroke(linewidth=2.5, foreground="white")])
    shades = _shade(panel, (x, y), raster, rows, study.goal)
    _mark(panel, designs, values, colours(norm(np.nan_to_num(values))))
    _set_axes(panel, designs.scales)
    panel.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    set_titles(figure, panel, textwrap.fill(study.options.name, 64), following, 12)
    blank = [Patch(color=_NO_VALUE, label="Not known")] if np.isnan(field).any() else []
    legend = figure.legend(
        handles=[*panel.get_legend_handles_labels()[0], *shades, *blank],
        loc="outside lower center",
        ncols=3,
        frameon=False,
    )
    if shades:
        legend.set_title(_SHADING)
        legend.get_title().set_fontsize("small")
    return figure


def set_titles(figure: Figure, panel: Axes, title: str, following: str, pad: float | None = None) -> None:
    """Title a plot, and say under the title what follows its keys."""
    if following:
        figure.suptitle(title)
        panel.set_title(textwrap.fill(following, 88), fontsize=9, pad=pad)
    else:
        panel.set_title(title, pad=pad)


def _levels(values: np.ndarray, is_log: bool) -> np.ndarray:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if is_log and high > 10 * low:
        ticks = np.asarray(
            LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,), numticks=40).tick_values(low, high)
        )
        return ticks[
            max(np.searchsorted(ticks, low, "right") - 1, 0) : np.searchsorted(ticks, high, "right") + 1
        ]
    margin = 1e-6 * abs(high) if high > low else 0.05 * abs(high) or 1.0  # the top level is not in any band
    return np.asarray(
        MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(low - margin * (high == low), high + margin)
    )


def _shade(
    panel: Axes,
    axes: tuple[Any, Any],
    raster: Surface,
    rows: Sequence[Row],
    goal: Goal | None,
) -> list[Patch]:
    """Shade the surroundings of designs that fail or break a limit, and return the legend's patches."""

    def breaks_limit(row: Row) -> bool:
        return bool(goal and row["verdict"] != "fail" and np.isfinite(goal.rank(row)[0]) and goal.excess(row))

    def region(chosen: Sequence[bool]) -> np.ndarray:
        return np.nan_to_num(raster.of_nearest(np.array(chosen)))

    patches = []
    # A crash or a design that cannot be made has the verdict `fail` too, but says nothing of strength.
    kinds: list[tuple[Callable[[Row], bool], str, str, str]] = [
        (
            lambda row: row["verdict"] == "fail" and row["status"] in ("ok", "disengaged"),
            _FAILING,
            "///",
            "Fails",
        ),
        (breaks_limit, _BEYOND_LIMIT, "\\\\\\", "Breaks a limit"),
    ]
    for holds, colour, hatch, label in kinds:
        if (inside := region([holds(row) for row in rows])).any():
            with rc_context({"hatch.color": colour, "hatch.linewidth": 0.7}):
                shaded = panel.contourf(*axes, inside, [0.5, 2], colors="none", hatches=[hatch], zorder=3)
                shaded.set(edgecolor=colour, linewidth=1.3)
                patches.append(Patch(facecolor="none", edgecolor=colour, hatch=hatch, label=label))
    return patches


def _mark(panel: Axes, designs: Plane, values: np.ndarray, colours: np.ndarray) -> None:
    """Put a dot in its own colour at each design, or a mark that says why it has no value."""
    marks: dict[tuple[str, str], list[Row]] = {}
    for row, value in zip(designs.rows, values, strict=True):
        mark = ("o", "Solved") if np.isfinite(value) else _UNSOLVED.get(row["status"], _NO_ANSWER)
        marks.setdefault(mark, []).append(row)

    def plot(rows: Sequence[Row], marker: str, **style: Any) -> None:
        x, y = ([scale.shown(scale.place(row)) for row in rows] for scale in designs.scales)
        panel.plot(x, y, marker, color="0.1", zorder=8, clip_on=False, **style)

    size = 1.5 if len(designs.rows) > _MOST_LARGE_DOTS else 6
    for (marker, label), rows in sorted(marks.items(), key=lambda item: item[0][0] != "o"):
        plot(rows, marker, markersize=size, fillstyle="none", label=label)
    if len(designs.rows) <= _MOST_LARGE_DOTS:
        known = np.isfinite(values)
        x, y = (
            scale.shown(each[known]) for scale, each in zip(designs.scales, designs.points.T, strict=True)
        )
        panel.scatter(x, y, s=size**2, c=colours[known], edgecolors="0.1", zorder=7, clip_on=False)
    if best := designs.best:
        plot([best], "*", markersize=19, fillstyle="none", label=f"Best: case {best['case']}")


def _set_axes(panel: Axes, scales: tuple[Scale, Scale]) -> None:
    sides: list[tuple[Axis, Callable[[str], None]]] = [
        (panel.xaxis, panel.set_xscale),
        (panel.yaxis, panel.set_yscale),
    ]
    for scale, (axis, set_scale) in zip(scales, sides, strict=True):
        axis.set_label_text(scale.column.heading)
        if scale.names:
            is_crowded = axis is panel.xaxis and len(scale.names) > 5
            texts = [each[:30] if is_crowded else textwrap.fill(each[:60], 14) for each in scale.names]
            axis.set_ticks(range(len(texts)), texts, rotation=90 * is_crowded)
            divide = panel.axvline if axis is panel.xaxis else panel.axhline
            for index in range(1, len(texts)):
                divide(index - 0.5, color="white", linewidth=4, zorder=4)
        elif scale.log:
            set_scale("log")
            low, high = axis.get_data_interval()
            steps = (1, 2, 5) if high < 1e3 * low else (1,)
            axis.set_major_locator(LogLocator(subs=steps) if high > 20 * low else MaxNLocator(6))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_locator(NullLocator())
        elif scale.whole:
            axis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
