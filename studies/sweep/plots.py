"""A study's plots. Each varied key has one of root stress beside the hand formulas, and any other results asked for."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from studies.case import key_kind, to_display
from studies.common.fonts import LetteredFigure
from studies.handbook.life import count_text
from studies.sweep.designs import Design
from studies.sweep.following import sentences
from studies.sweep.labels import heading, in_sentence
from studies.sweep.maps import contour_map, plane, set_titles
from studies.sweep.notes import describe
from studies.sweep.results import PEAK, REVERSED, member_results
from studies.sweep.sensitivity import bars
from studies.sweep.study import Study
from studies.sweep.table import ESTIMATES, Column, Row, asked_results, axis_column, explored_results, is_life

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b", "#8c510a")
_MARKERS = "os^Dv<>PX"
_FAILING = "#b3202c"
_GROUP_SPACING = 0.1  # of the distance between two names
_MOST_PANELS = 4
_MOST_LEVEL_LABELS = 6  # more names than this are turned on end
_MOST_LARGE_MARKERS = 40
_DOTS_PER_INCH = 110
# Users' text is never mathtext, whatever their matplotlibrc says.
_STYLE = {"text.parse_math": False, "text.usetex": False, "axes.formatter.useoffset": False}


@dataclass(frozen=True)
class Plot:
    """A plot that is drawn only when it is saved."""

    file: str
    title: str
    draw: Callable[[], Figure]

    def save(self, path: Path) -> None:
        """Draw the plot and write it as a PNG file."""
        with rc_context(_STYLE):  # type: ignore[arg-type]
            self.draw().savefig(path, dpi=_DOTS_PER_INCH, metadata={"Software": None})


def plots(
    study: Study,
    designs: Sequence[Design],
    rows: Sequence[Row],
    columns: Sequence[Column],
    rankings: Sequence[Mapping[str, Any]] = (),
    best: Row | None = None,
) -> Iterator[Plot]:
    """Yield the plot of any `rankings`, any maps, and then each key's plot. `best` is an optimiser's choice."""
    if ranked := [each for each in rankings if each["inputs"]]:
        yield Plot(
            "plots/sensitivity.png", "Which inputs matter most", partial(bars, ranked, study.options.name)
        )
    if laid_out := plane(study, rows, columns, best):
        keys = " and ".join(in_sentence(scale.column.label) for scale in laid_out.scales)
        following = " ".join(sentences(study, laid_out.rows, columns))
        for index, result in enumerate(explored_results(study, columns), 1):
            if any(row["status"] == "ok" and result.key in row for row in laid_out.rows):
                draw = partial(contour_map, study, laid_out, result, following)
                yield Plot(f"plots/map{f'-{index}' * (index > 1)}.png", f"{result.label} over {keys}", draw)
    yield from _of_keys(study, designs, rows, columns)


def _of_keys(
    study: Study, designs: Sequence[Design], rows: Sequence[Row], columns: Sequence[Column]
) -> Iterator[Plot]:
    """Yield a plot for each varied key that tells the solved designs apart."""
    for index, key in enumerate(study.varied, 1):
        across = axis_column(columns, key)
        own = [
            row
            for design, row in zip(designs, rows, strict=True)
            if row["status"] == "ok" and (key in design.series or not design.series)
        ]
        # A key that only some designs of a table have does not tell them apart.
        if own and all(row.get(across.key) is not None for row in own):
            stem = key if re.fullmatch(r"[a-z0-9_.]{1,80}", key) else f"key-{index}"
            draw = partial(_figure, study, own, columns, across)
            yield Plot(f"plots/{stem}.png", f"Root stress against {in_sentence(across.label)}", draw)


def _groups(study: Study, rows: Sequence[Row], columns: Sequence[Column], key: str) -> dict[str, list[Row]]:
    """Rows that differ only in `key`, and so can be joined by a line; none if they would be too many."""
    method = study.options.method
    by_name = "name" in study.varied and len({row["name"] for row in rows}) < len(rows)
    if method not in ("one-at-a-time", "grid") and not by_name:
        return {}
    others = [each for each in study.varied if each != key and method != "one-at-a-time"]
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(describe(row, columns, others), []).append(row)
    return groups if len(groups) <= len(COLOURS) else {}


def _figure(study: Study, rows: list[Row], columns: Sequence[Column], across: Column) -> Figure:
    shown = {each.source: each for each in columns if each.main and any(each.key in row for row in rows)}
    roots = [shown[name] for name in (*member_results(), REVERSED, *ESTIMATES) if name in shown]
    extras = [shown[name] for name in asked_results(study) if name in shown and name != PEAK]
    panels = [roots, *([each] for each in extras if each not in roots)][:_MOST_PANELS]
    figure = LetteredFigure(figsize=(7.5, 2.2 + 2.8 * len(panels)), layout="constrained")
    axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    numeric = all(type(row[across.key]) in (int, float) for row in rows)
    groups = _groups(study, rows, columns, across.source)
    names = list(dict.fromkeys(str(row[across.key]) for row in rows))

    # Under one name the groups stand side by side, so that none hides another.
    aside = {
        row["case"]: _GROUP_SPACING * (number - (len(groups) - 1) / 2)
        for number, group in enumerate(groups.values())
        for row in group
    }

    def place(row: Row) -> Any:
        return row[across.key] if numeric else names.index(str(row[across.key])) + aside.get(row["case"], 0)

    for panel, series in zip(axes, panels, strict=True):
        _draw(panel, series, groups, rows, place, joined=numeric and bool(groups))
        _mark_failing(panel, series, rows, place)
        label = heading("Stress" if series is roots else series[0].label, series[0].unit)
        panel.set_ylabel(textwrap.fill(label, 34))
        if is_life(series[0].source):
            panel.set_yscale("log")
            panel.yaxis.set_major_formatter(lambda value, _: count_text(value))
            panel.yaxis.set_minor_formatter(
                lambda value, _: count_text(value) if f"{value:e}"[0] == "3" else ""
            )
        panel.grid(alpha=0.3)
    _draw_reference(axes[0], study, across)
    axes[0].set_ylim(0, 1.05 * axes[0].dataLim.y1)
    following = " ".join(sentences(study, rows, columns))
    set_titles(figure, axes[0], textwrap.fill(study.options.name, 70), following)
    axes[-1].set_xlabel(across.heading)
    if not numeric:
        many = len(names) > _MOST_LEVEL_LABELS
        axes[-1].set_xticks(
            range(len(names)),
            [each[:30] if many else textwrap.fill(each[:60], 14) for each in names],
            rotation=90 * many,
        )
        axes[-1].set_xlim(-0.5, len(names) - 0.5)
    elif all(isinstance(place(row), int) for row in rows):
        axes[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure


def _draw(
    panel: Axes,
    series: list[Column],
    groups: dict[str, list[Row]],
    rows: list[Row],
    place: Callable[[Row], Any],
    joined: bool,
) -> None:
    """Colour tells apart the groups if there are several, and else the results."""
    several = len(groups) > 1
    for index, column in enumerate(series):
        by_hand = column.source in ESTIMATES
        style: dict[str, Any] = {
            "marker": _MARKERS[index % len(_MARKERS)],
            "markersize": 3 if len(rows) > _MOST_LARGE_MARKERS else 6,
            "fillstyle": "none" if by_hand else "full",
            "linestyle": "none" if not joined else "--" if by_hand else "-",
            "linewidth": 1 if by_hand else 1.5,
        }
        for number, group in enumerate(groups.values() or [rows]):
            points = sorted((place(row), row[column.key]) for row in group if column.key in row)
            colour = COLOURS[(number if several else index) % len(COLOURS)]
            panel.plot([x for x, _ in points], [y for _, y in points], color=colour, **style)
        panel.plot([], [], color="0.3" if several else colour, label=column.label, **style)
    for colour, name in zip(COLOURS, groups if several else (), strict=False):
        panel.plot([], [], color=colour, linewidth=5, label=textwrap.fill(name[:1].upper() + name[1:], 42))


def _mark_failing(panel: Axes, series: list[Column], rows: list[Row], place: Callable[[Row], Any]) -> None:
    """Cross out the finite-element results of each design whose verdict is `fail`."""
    keys = [column.key for column in series if column.source not in ESTIMATES]
    points = [
        (place(row), row[key]) for row in rows if row["verdict"] == "fail" for key in keys if key in row
    ]
    if points:
        size = 6 if len(rows) > _MOST_LARGE_MARKERS else 12
        panel.plot(*zip(*points, strict=True), "x", color=_FAILING, markersize=size, label="Fails", zorder=3)


def _draw_reference(panel: Axes, study: Study, across: Column) -> None:
    is_multiple = any(each.of for each in study.variables if each.key == across.source)
    if not (reference := study.reference) or is_multiple:
        return

    def stress(value: float) -> float:
        return to_display(value, "stress", study.units)[0]

    if points := reference.points.get(across.source):
        places = [to_display(x, key_kind(across.source) or "number", study.units)[0] for x, _ in points]
        panel.plot(places, [stress(y) for _, y in points], "k*", markersize=11, label=reference.source)
    if band := reference.bands.get(across.source):
        panel.axhspan(
            stress(band[0]), stress(band[1]), color="0.85", zorder=0, label=f"{reference.source}, range"
        )
