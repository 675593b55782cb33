"""A comparison as text in the first run's units, for a terminal or a page."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from studies.common.endings import PLAIN, unit_in
from studies.common.text import printable
from studies.common.units import format_number
from studies.handbook.life import count_text
from studies.handbook.margins import root_error
from studies.report.compare.comparison import Comparison, ReasonRow
from studies.report.compare.endurance import REPEATS
from studies.report.compare.figure import Figure
from studies.report.compare.inputs import ABSENT, Difference
from studies.report.compare.results import DOUBTS, Change, Doubt, ResultRow, without_round_off
from studies.report.compare.runs import Run
from studies.report.findings import mesh_name

POINTS = "points"
_GREATEST_PERCENT = 1000  # a greater change is shown as a factor
_CHANGE_DIGITS = 2
_MILLION = 1e6  # a greater result is rounded to four figures


class Cell(NamedTuple):
    """One run's part of a row of results."""

    value: str
    absolute: str = ""
    relative: str = ""
    doubts: tuple[Doubt, ...] = ()
    where: str = ""

    @property
    def change(self) -> str:
        """This is both forms of the change, as in "+12.1 (+3.1%)"."""
        if self.absolute and self.relative not in ("", POINTS):
            return f"{self.absolute} ({self.relative})"
        return f"{self.absolute} {self.relative}".strip()

    @property
    def words(self) -> str:
        """These put the doubts in words."""
        return ", ".join(doubt.words for doubt in self.doubts)


class Line(NamedTuple):
    """A row of results, ready to print."""

    label: str  # with the unit; it starts with spaces if it belongs to the row above
    cells: list[Cell]

    @property
    def where(self) -> str:
        """This is where the worst value lies, if that is the same in every run."""
        places = {cell.where for cell in self.cells if cell.where}
        return places.pop() if len(places) == 1 else ""


def scale_of(figure: Figure, units: str) -> tuple[float, str]:
    """Give the factor from a figure's own unit to the one that is shown, and that unit."""
    return (100.0, "%") if figure.fraction else unit_in(figure.key).shown(1.0, units)


def _number(figure: Figure, units: str) -> str:
    value = scale_of(figure, units)[0] * without_round_off(figure)
    if figure.key.endswith(REPEATS):
        return count_text(value)
    if figure.fraction:
        return f"{value:.1f}" if abs(value) >= 1 or not value else format_number(value, 2)
    is_ratio = unit_in(figure.key) is PLAIN and isinstance(figure.value, float)
    if is_ratio:
        return f"{value:.2f}"
    return format_number(value) if isinstance(figure.value, int) else _with_zeros(value)


def _with_zeros(value: float) -> str:
    """Four figures keep their last zeros, so that a column's numbers line up."""
    if abs(value) >= _MILLION:
        value = float(f"{value:.4g}")
    return f"{value:#.4g}" if 0.001 <= abs(value) < 999.95 else format_number(value)


def _absolute(figure: Figure, change: Change, units: str) -> str:
    size = abs(scale_of(figure, units)[0] * change.absolute)
    larger = max(abs(figure.value), abs(figure.value - change.absolute))
    value = _number(replace(figure, value=type(figure.value)(larger)), units)
    text = f"{size:.{len(value.partition('.')[2])}f}"  # to the last place of the larger value
    if figure.key.endswith(REPEATS):
        text = count_text(size)
    elif "e" in value or not float(text):
        text = format_number(size, _CHANGE_DIGITS)
    elif size >= _MILLION:
        text = _with_zeros(size)
    return f"{'+' if change.absolute > 0 else '-'}{text}"


def _relative(figure: Figure, change: Change) -> str:
    """The change in a percentage is in points, since a per cent of a per cent is easily misread."""
    if figure.fraction:
        return POINTS
    if change.percent is None:
        return ""
    factor = 1 + change.percent / 100
    was_negative = figure.value < change.absolute  # and then that is not the ratio of the two
    is_far_shorter = figure.key.endswith(REPEATS) and 0 < factor < 0.01
    if (change.percent >= _GREATEST_PERCENT and not was_negative) or is_far_shorter:
        return f"×{count_text(factor)}"
    return f"{change.percent:+.1f}%" if abs(change.percent) >= 0.1 else f"{change.percent:+.1g}%"


def _cell(run: Run, figure: Figure | None, change: Change | None, units: str) -> Cell:
    if not figure:
        return Cell(run.why_unsolved or ABSENT)
    if figure.instead:
        return Cell(figure.instead, where=figure.where)
    codes = change.doubts if change and change.absolute else figure.doubts
    cell = Cell(_number(figure, units), doubts=tuple(DOUBTS[code] for code in codes), where=figure.where)
    if not change:
        return cell
    if not change.absolute:
        return cell._replace(relative="same")
    return cell._replace(absolute=_absolute(figure, change, units), relative=_relative(figure, change))


def result_line(comparison: Comparison, row: ResultRow) -> Line:
    """Put a row of results into words."""
    units = comparison.units
    label = ", ".join(filter(None, (row.about.label, scale_of(row.about, units)[1])))
    cells = [_cell(*each, units) for each in zip(comparison.runs, row.figures, row.changes, strict=True)]
    return Line(label, cells)


def result_groups(comparison: Comparison) -> dict[str, list[Line]]:
    """Put every row of results into words, under its heading."""
    groups: dict[str, list[Line]] = {}
    for row in comparison.results:
        groups.setdefault(row.about.group, []).append(result_line(comparison, row))
    return groups


def doubts_in(lines: Sequence[Line]) -> list[Doubt]:
    """List the doubts that these rows raise, in a fixed order."""
    raised = {doubt for line in lines for cell in line.cells for doubt in cell.doubts}
    return [doubt for doubt in DOUBTS.values() if doubt in raised]


def input_line(difference: Difference, units: str) -> tuple[str, ...]:
    """Give an input's label and values. Beside a typed value, one that was filled in says so."""
    texts = [
        f"{text} (default)" if cell and not cell.typed_as and difference.cause == "changed" else text
        for text, cell in zip(difference.texts(units), difference.cells, strict=True)
    ]
    return difference.label, *texts


def mesh_text(run: Run) -> str:
    """Say how finely a run was solved, and with what error in root stress."""
    if run.why_unsolved:
        return run.why_unsolved
    error = root_error(run.summary)
    return f"{mesh_name(run.case, run.summary)} mesh" + ("" if error is None else f" ± {error:.1%}")


def source_text(run: Run) -> str:
    """Say what was given for a run."""
    return printable(", ".join([run.source, *run.settings]))


def reason_lines(runs: Sequence[Run], row: ReasonRow) -> Iterator[tuple[str, str]]:
    """Yield each wording of a reason, after the letters of the runs that word it so."""
    for text in dict.fromkeys(filter(None, row.texts)):
        letters = (run.letter for run, own in zip(runs, row.texts, strict=True) if own == text)
        yield ", ".join(letters), text
