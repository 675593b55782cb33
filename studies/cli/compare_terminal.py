"""A comparison on a terminal. Users' text is never read as markup."""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.table import Table
from rich.text import Text

from studies.cli.screen import LINES
from studies.cli.terminal import GRADE_STYLES
from studies.common.text import printable
from studies.report.compare import tables
from studies.report.compare.comparison import Comparison, ReasonRow
from studies.report.compare.figures import WORST
from studies.report.compare.inputs import ABSENT
from studies.report.compare.results import ResultRow
from studies.report.compare.runs import LETTERS
from studies.report.compare.tables import Cell, Line

_RUNS_ACROSS = 3
_GAP = 2
_HANGING = "    "
_LEAST_CELL = 12
_CAUSES = {"changed": "Changed", "followed": "Defaults that followed", "unshared": "Only in some runs"}
_KEPT_LONGEST = (
    *("peak_root_von_mises_MPa", "safety_factor", "bolt_safety_factor", "life.repeats_to_crack"),
    *("bolt_stress_MPa", "fretting.work_mJ_per_mm2"),
    *("clamp_limits.", "torque_limit.", "speed_limit.", "release.", "bore_von_mises_MPa", "least_clamp_N"),
    *("pitch_errors.", "band_pressure_MPa", "coast_closed_fraction", "mean_flank_pressure_MPa", "joints."),
    "twist_urad",
)
"""These start the keys of the results that are the last to give way on a small screen, in that order."""
_KEPT_ALONE = ("peak_root_von_mises_MPa", "safety_factor", "bolt_safety_factor", "bolt_stress_MPa")
"""These keep their rank even if only one run has them. Any other such row is the first to give way."""
_GIVING_WAY = (
    ("shared_cautions", 0),
    *(("reasons", 4), ("inputs", 6), ("notes", 1), ("results", 8), ("notes", 0), ("reasons", 3)),
    *(("failure_lines", 1), ("inputs", 4), ("results", 6), ("reasons", 2), ("inputs", 3), ("results", 3)),
)
"""In turn, each part of the screen is cut down to this many."""
Row = Sequence[str]


@dataclass(frozen=True)
class _Room:
    """How many of each thing the screen has room for."""

    inputs: int = 12
    results: int = 18
    reasons: int = 6
    shared_cautions: int = 4
    notes: int = 3
    failure_lines: int = 3  # for each reason to fail

    def shrinking(self) -> Iterator["_Room"]:
        """Yield ever less room, giving up first what matters least."""
        room = self
        yield room
        for name, least in _GIVING_WAY:
            while getattr(room, name) > least:
                room = replace(room, **{name: getattr(room, name) - 1})
                yield room


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def _print_line(console: Console, text: Text, most: int | None = 1) -> None:
    """Print it on at most so many lines. With no limit it stays one line in a log, so that it can be searched."""
    if most is None and not console.is_terminal:
        console.print(text, soft_wrap=True)
    elif most == 1:
        console.print(text, no_wrap=True, overflow="ellipsis")
    else:
        lines = text.wrap(console, max(console.width - len(_HANGING), _LEAST_CELL), overflow="fold")
        for number, line in enumerate(list(lines)[:most], 1):
            is_cut = number == most and len(lines) > number
            console.print(Text.assemble(_HANGING * (number > 1), line, "…" * is_cut), no_wrap=True)


def _width(rows: Sequence[Row]) -> int:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    return sum(width + _GAP for width in widths if width) - _GAP


def _print_table(console: Console, rows: Sequence[Row], is_right: Callable[[int], bool]) -> None:
    """The first row is the header. A column that is empty throughout is left out."""
    kept = [at for at, column in enumerate(zip(*rows, strict=True)) if any(column)]
    gap = _GAP if _width(rows) <= console.width else 1
    table = Table(box=None, pad_edge=False, padding=(0, gap, 0, 0))
    for at in kept:
        table.add_column(_text(rows[0][at]), justify="right" if is_right(at) else "left", overflow="fold")
    for row in rows[1:]:
        table.add_row(*(_text(row[at]) for at in kept))
    console.print()
    console.print(table)


def _pages(count: int) -> list[list[int]]:
    """Split the runs into tables, each of which starts with the first run."""
    others = list(range(1, count))
    return [[0, *others[at : at + _RUNS_ACROSS - 1]] for at in range(0, len(others), _RUNS_ACROSS - 1)]


def _cut_to_fit(rows: Sequence[Row], width: int) -> Sequence[Row]:
    """Cut the longest cells short until each row fits a line, unless two values would then read alike."""
    fitted = rows
    for most in range(width, _LEAST_CELL, -1):
        if _width(fitted) <= width:
            break
        cut = [
            [cell if cell_len(cell) <= most else f"{set_cell_size(cell, most - 1)}…" for cell in row]
            for row in rows
        ]
        if any(len(set(short)) < len(set(whole)) for short, whole in zip(cut, rows, strict=True)):
            break
        fitted = cut
    return fitted


def _print_inputs(console: Console, comparison: Comparison, room: _Room | None) -> None:
    if not comparison.inputs:
        console.print("\nThe inputs are the same.")
        return
    by_cause = {cause: [each for each in comparison.inputs if each.cause == cause] for cause in _CAUSES}
    tabled = {"changed": by_cause["changed"][: room.inputs]} if room else by_cause
    for page in _pages(len(comparison.runs)):
        for cause, listed in tabled.items():
            lines = [tables.input_line(each, comparison.units) for each in listed if each.differs_among(page)]
            rows = [[row[0], *(row[at + 1] for at in page)] for row in [(_CAUSES[cause], *LETTERS), *lines]]
            if lines:
                _print_table(console, _cut_to_fit(rows, console.width) if room else rows, lambda at: False)
    if not room:
        return
    more = by_cause["changed"][room.inputs :]
    followed = by_cause["followed"]
    counts = [f"{len(more)} more changed"] * bool(more) + [f"{len(followed)} followed by default"] * bool(
        followed
    )
    if counts:
        labels = "; ".join(each.label for each in more or followed)
        start = ", and ".join(reversed(counts))
        _print_line(console, _text(f"{start}: {labels}", "dim"))


def _marks(cell: Cell) -> str:
    return "".join(doubt.mark for doubt in cell.doubts)


def _in_words(cell: Cell) -> Row:
    return cell.value, cell.absolute, cell.relative, cell.words


def _in_marks(cell: Cell) -> Row:
    return cell.value, cell.absolute, cell.relative, _marks(cell)


def _briefly(cell: Cell) -> Row:
    change = f"{cell.absolute} pt" if cell.relative == tables.POINTS else cell.relative or cell.absolute
    return cell.value, "", change, _marks(cell)


def _result_rows(
    title: str, lines: Sequence[Line], page: list[int], form: Callable[[Cell], Row]
) -> list[Row]:
    """Each run has four columns, of which the last holds the doubts."""
    header = [title, *(heading for at in page for heading in (LETTERS[at], "", "", ""))]
    return [
        header,
        *([line.label, *(part for at in page for part in form(line.cells[at]))] for line in lines),
    ]


def _print_results(console: Console, title: str, lines: Sequence[Line]) -> bool:
    """Print the fullest form that fits the screen, and say whether it has marks in place of words."""
    marked = False
    for page in _pages(len(lines[0].cells)):
        own = [line for line in lines if any(line.cells[at].value != ABSENT for at in page)]
        if not own:
            continue
        for form in (_in_words, _in_marks, _briefly):
            rows = _result_rows(title, own, page, form)
            if _width(rows) <= console.width:
                break
        _print_table(console, rows, lambda at: at % 4 > 0)
        marked |= form is not _in_words
    return marked


def _rank(row: ResultRow) -> tuple[bool, int]:
    """The row with the least rank is the last to give way."""
    key = row.about.key
    compares_nothing = sum(map(bool, row.figures)) < 2 and key not in _KEPT_ALONE
    places = (at for at, start in enumerate(_KEPT_LONGEST) if key.startswith(start))
    return compares_nothing, next(places, len(_KEPT_LONGEST))


def _main_lines(comparison: Comparison, most: int) -> list[Line]:
    """Keep the rows that matter most, in their own order."""
    main = [row for row in comparison.results if row.main]
    ranks = list(map(_rank, main))
    kept = sorted(sorted(range(len(main)), key=ranks.__getitem__)[:most])
    members = [at for at in kept if main[at].about.key.startswith("members.")]
    lone = members if len(members) == 1 else []  # it would read as the worse of the two
    return [tables.result_line(comparison, main[at]) for at in kept if at not in lone]


def _print_reason(console: Console, letters: str, row: ReasonRow, text: str, most: int | None) -> None:
    start = _text(f"  {letters} {row.severity} ", GRADE_STYLES[row.severity])
    _print_line(console, Text.assemble(start, _text(text)), most)


def _print_verdicts(console: Console, comparison: Comparison, room: _Room | None) -> None:
    """They come last, where the eye is. The cautions that every run has come after the rest."""
    runs = comparison.runs
    verdicts = [_text(f"{run.letter} {run.verdict.result}", GRADE_STYLES[run.verdict.result]) for run in runs]
    console.print()
    console.print(Text.assemble(Text("Verdict: ", style="bold"), Text(", ").join(verdicts)))
    rows = sorted(comparison.reasons, key=lambda row: row.severity != "fail")
    lines = [(row, *line) for row in rows for line in tables.reason_lines(runs, row)]
    wanted = [line for line in lines if line[0].severity == "fail" or not line[0].is_shared]
    shared = [line for line in lines if line not in wanted]
    listed = (wanted[: room.reasons] + shared[: room.shared_cautions]) if room else lines
    for row, letters, text in listed:
        most = (room.failure_lines if row.severity == "fail" else 1) if room else None
        _print_reason(console, letters, row, text, most)
    if room:
        left = len(lines) - len(listed)
        more = f"{left} more reason{'s' * (left > 1)}, and " if left else ""
        _print_line(console, _text(f"--verbose prints {more}every input and result.", "dim"))


def _print(console: Console, comparison: Comparison, room: _Room | None) -> None:
    """With no `room` to keep to, everything is printed."""
    for run in comparison.runs:
        about = f"  {tables.mesh_text(run)}; {run.source if room else tables.source_text(run)}"
        _print_line(
            console, Text.assemble(_text(run.title, "bold"), _text(about, "dim")), 1 if room else None
        )
    _print_inputs(console, comparison, room)
    groups = {WORST: _main_lines(comparison, room.results)} if room else tables.result_groups(comparison)
    marked = [_print_results(console, title, lines) for title, lines in groups.items() if lines]
    doubts = tables.doubts_in([line for lines in groups.values() for line in lines])
    if not room:
        for doubt in doubts:
            _print_line(console, _text(f"{doubt.mark} {doubt.words}: {doubt.meaning}", "dim"), None)
    elif any(marked) and doubts:
        console.print(_text("  ".join(f"{doubt.mark} {doubt.words}" for doubt in doubts), "dim"))
    for note in comparison.notes[: room.notes if room else None]:
        _print_line(console, _text(note, "dim"), 2 if room else None)
    _print_verdicts(console, comparison, room)


def _fitting(console: Console, comparison: Comparison) -> _Room:
    """Find the most that fits the screen. More runs than stand side by side would fit none, and are not cut."""
    height = max(LINES, console.height - 2) if console.is_terminal else LINES
    for room in _Room().shrinking():
        trial = io.StringIO()
        _print(Console(file=trial, width=console.width, highlight=False), comparison, room)
        if trial.getvalue().count("\n") <= height or len(comparison.runs) > _RUNS_ACROSS:
            break
    return room


def print_comparison(comparison: Comparison, verbose: bool) -> None:
    """Print the runs, the inputs that differ, the results and the verdicts: unless `verbose`, only the main ones."""
    console = Console(highlight=False)
    _print(console, comparison, None if verbose else _fitting(console, comparison))
