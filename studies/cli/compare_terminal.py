"""A comparison on a terminal. Users' text is never read as markup."""

import textwrap
from collections.abc import Callable, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from studies.cli.terminal import GRADE_STYLES
from studies.common.text import printable
from studies.report.compare import tables
from studies.report.compare.comparison import Comparison, ReasonRow
from studies.report.compare.inputs import ABSENT
from studies.report.compare.runs import LETTERS
from studies.report.compare.tables import Cell, Line

_MOST_ROWS = 20  # of inputs and results together
_LEAST_INPUTS = 5
_MOST_REASONS = 4
_MOST_NOTES = 2
_RUNS_ACROSS = 3
_GAP = 2
_HANGING = "    "
Row = Sequence[str]


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def _print_line(console: Console, text: Text, whole: bool) -> None:
    """Unless it is wanted whole, it is cut short at the screen's edge."""
    if not whole:
        console.print(text, no_wrap=True, overflow="ellipsis")
    elif not console.is_terminal:  # a line for each, so that a log can be searched
        console.print(text, soft_wrap=True)
    else:
        first, *rest = text.wrap(console, console.width - len(_HANGING), overflow="fold")
        console.print(first, *(Text(_HANGING) + line for line in rest), sep="\n")


def _width(rows: Sequence[Row]) -> int:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    return sum(width + _GAP for width in widths if width) - _GAP


def _print_table(
    console: Console, rows: Sequence[Row], right: Callable[[int], bool] = lambda at: False
) -> None:
    """The first row is the header. A column that is empty throughout is left out."""
    kept = [at for at, column in enumerate(zip(*rows, strict=True)) if any(column)]
    gap = _GAP if _width(rows) <= console.width else 1
    table = Table(box=None, pad_edge=False, padding=(0, gap, 0, 0))
    for at in kept:
        table.add_column(_text(rows[0][at]), justify="right" if right(at) else "left", overflow="fold")
    for row in rows[1:]:
        table.add_row(*(_text(row[at]) for at in kept))
    console.print()
    console.print(table)


def _pages(count: int) -> list[list[int]]:
    """Split the runs into tables, each of which starts with the first run."""
    others = list(range(1, count))
    return [[0, *others[at : at + _RUNS_ACROSS - 1]] for at in range(0, len(others), _RUNS_ACROSS - 1)]


def _print_inputs(console: Console, comparison: Comparison, most: int, verbose: bool) -> None:
    inputs = comparison.inputs
    if not inputs:
        console.print("\nThe inputs are the same.")
        return
    titles = {
        "changed": "Changed",
        "followed": "Defaults that followed",
        "unshared": "Only in some runs",
    }
    by_cause = {cause: [each for each in inputs if each.cause == cause] for cause in titles}
    if not verbose:
        by_cause = {"changed": by_cause["changed"][:most]}
    for page in _pages(len(comparison.runs)):
        for cause, listed in by_cause.items():
            rows: list[Row] = [(titles[cause], *(run.letter for run in comparison.runs))]
            rows += [tables.input_line(each, comparison.units) for each in listed if each.differs_among(page)]
            if rows[1:]:
                narrow = [[row[0], *(_short(row[at + 1], console, verbose) for at in page)] for row in rows]
                _print_table(console, narrow)
    if verbose:
        return
    more = [each.label for each in inputs if each.cause == "changed"][most:]
    followed = [each.label for each in inputs if each.cause == "followed"]
    for start, labels in (
        (f"{len(more)} more changed", more),
        (f"Defaults that followed ({len(followed)})", followed),
    ):
        if labels:
            _print_line(console, _text(f"{start}: {'; '.join(labels)}", "dim"), whole=False)


def _short(text: str, console: Console, verbose: bool) -> str:
    return text if verbose else textwrap.shorten(text, max(console.width // 2, 20), placeholder=" …")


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


def _print_verdicts(console: Console, comparison: Comparison, verbose: bool) -> None:
    """They come last, where the eye is."""
    verdicts = [
        _text(f"{run.letter} {run.verdict.result}", GRADE_STYLES[run.verdict.result])
        for run in comparison.runs
    ]
    console.print()
    console.print(Text("Verdict: ", style="bold") + Text(", ").join(verdicts))
    if verbose:
        for row in comparison.reasons:
            for letters, text in tables.reason_lines(comparison.runs, row):
                _print_reason(console, letters, row, text, whole=True)
        return
    wanted = [row for row in comparison.reasons if row.severity == "fail" or not row.is_shared]
    wanted.sort(key=lambda row: row.severity != "fail")
    lines = [(row, *line) for row in wanted for line in tables.reason_lines(comparison.runs, row)]
    for row, letters, text in lines[:_MOST_REASONS]:
        _print_reason(console, letters, row, text, whole=row.severity == "fail")
    shared = dict.fromkeys(row.code.replace("_", " ") for row in comparison.reasons if row not in wanted)
    rest = [f"And {len(lines) - _MOST_REASONS} more."] if len(lines) > _MOST_REASONS else []
    rest += [f"Cautions in every run: {', '.join(shared)}."] if shared else []
    if rest:
        _print_line(console, _text(f"  {' '.join(rest)}", "dim"), whole=False)


def _print_reason(console: Console, letters: str, row: ReasonRow, text: str, whole: bool) -> None:
    start = _text(f"  {letters} {row.severity} ", GRADE_STYLES[row.severity])
    _print_line(console, Text.assemble(start, _text(text)), whole)


def print_comparison(comparison: Comparison, verbose: bool) -> None:
    """Print the runs, the inputs that differ, the results and the verdicts: unless `verbose`, only the main ones."""
    console = Console(highlight=False)
    for run in comparison.runs:
        about = _text(
            f"  {tables.mesh_text(run)}; {tables.source_text(run) if verbose else run.source}", "dim"
        )
        _print_line(console, Text().append(_text(run.title, "bold")).append(about), verbose)
    main = [tables.result_line(comparison, row) for row in comparison.results if row.main]
    _print_inputs(console, comparison, max(_LEAST_INPUTS, _MOST_ROWS - len(main)), verbose)
    groups = tables.result_groups(comparison) if verbose else {"Worst of all steps": main} if main else {}
    marked = [_print_results(console, title, lines) for title, lines in groups.items()]
    doubts = tables.doubts_in([line for lines in groups.values() for line in lines])
    if verbose:
        for doubt in doubts:
            console.print(_text(f"{doubt.mark} {doubt.words}: {doubt.meaning}", "dim"))
    elif any(marked) and doubts:
        console.print(_text("  ".join(f"{doubt.mark} {doubt.words}" for doubt in doubts), "dim"))
    for note in comparison.notes if verbose else comparison.notes[:_MOST_NOTES]:
        _print_line(console, _text(note, "dim"), whole=True)
    _print_verdicts(console, comparison, verbose)
    if not verbose:
        console.print(Text("--verbose prints every input, result and reason.", style="dim"))
