"""Tables in and out: CSV and Excel files as people save them, and CSV that a spreadsheet opens safely."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from studies.common import numerals
from studies.common.cells import MAX_COLUMNS, TITLE_ROWS, Cell, Grid, Row
from studies.common.cells import MAX_ROWS as MAX_ROWS
from studies.common.columns import (
    Heading,
    Vocabulary,
    cell_text,
    holds_no_values,
    holds_units,
    read_heading,
    with_units,
)
from studies.common.encodings import decode
from studies.common.errors import InputError
from studies.common.files import write_text
from studies.common.notices import Notice
from studies.common.text import quoted, read_bytes
from studies.common.titles import with_title_units
from studies.common.workbooks import read_workbook

_BYTES_PER_ROW = 50  # with the most rows, this gives the largest file
_SAMPLE_LETTERS = 20_000  # enough to find the header in
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LISTED_LINES = 10
_TOTALS = ("total", "totals", "grand total", "sum", "average", "mean")


@dataclass(frozen=True)
class Table:
    """A table's values as text, by column."""

    columns: tuple[str, ...]  # normal keys, without their units
    rows: tuple[dict[str, str], ...]  # a bare number carries its column's unit; empty cells are left out
    lines: tuple[int, ...]  # where each row is in the file
    notices: tuple[Notice, ...] = ()  # of what a person who opens the workbook might not expect
    titles: tuple[tuple[str, str], ...] = ()  # each column of plain text, with its heading as typed


def read_table(
    path: Path, vocabulary: Vocabulary, sheet: str | None = None, most_rows: int = MAX_ROWS
) -> Table:
    """Read a CSV or .xlsx file. Its header is the row that names the most known columns. Raises InputError."""
    grid = _read_grid(path, vocabulary, sheet, most_rows)
    start = _header_index(grid.rows, vocabulary)
    if len(grid.rows) - start - 1 > most_rows:
        raise InputError(f"{path} has more than the limit of {most_rows} rows.")
    headings, body = _headings_and_body(grid.rows, start, vocabulary, path)
    body = _settle_marks(body, headings, grid.delimiter, path)
    return Table(
        tuple(heading.key for heading in headings if heading.key),
        tuple(_values(row, headings, path) for row in body),
        tuple(row.line for row in body),
        (
            *grid.notices,
            *_hidden(grid, headings, body, path),
            *_totals(body[-1], path),
            *_titled(headings, path),
        ),
        tuple((heading.key, heading.typed) for heading in headings if heading.typed),
    )


def _read_grid(path: Path, vocabulary: Vocabulary, sheet: str | None, most_rows: int) -> Grid:
    def has_header(grid: Grid) -> bool:
        return any(_known(row, vocabulary) for row in grid.rows[:TITLE_ROWS])

    data = read_bytes(path, _BYTES_PER_ROW * most_rows)
    if data.startswith(_ZIP):
        return read_workbook(data, path, sheet, has_header)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{path} is an old .xls workbook, or has a password. Save it as .xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no sheet {quoted(sheet)}. Remove that key.")
    return _delimited(decode(data, path), path, vocabulary, most_rows)


def _known(row: Row, vocabulary: Vocabulary) -> int:
    return sum(read_heading(text, vocabulary).known for text in row.own_texts()[:MAX_COLUMNS])


def _header_index(rows: Sequence[Row], vocabulary: Vocabulary) -> int:
    top = rows[:TITLE_ROWS]
    known = [_known(row, vocabulary) for row in top]
    scores = known if any(known) else [sum(map(bool, row.own_texts())) for row in top]
    return scores.index(max(scores)) if scores else 0


def _headings_and_body(
    rows: Sequence[Row], start: int, vocabulary: Vocabulary, path: Path
) -> tuple[list[Heading], list[Row]]:
    header = rows[start] if rows else Row(0, ())
    texts = header.own_texts()
    if any(texts[MAX_COLUMNS:]):
        raise InputError(f"{path} has more than the limit of {MAX_COLUMNS} columns.")
    headings = [read_heading(text, vocabulary) for text in texts[:MAX_COLUMNS]]
    keys = [heading.key for heading in headings if heading.key]
    if len(set(keys)) < len(keys):
        raise InputError(f"{path} has the column {quoted(max(keys, key=keys.count))} twice. Keep one.")
    above = [row for row in rows[max(start - 1, 0) : start] if holds_units(row, headings)]
    # Taken as a bad design, a row of unknown units would leave the other rows in the wrong ones.
    below = list(itertools.takewhile(lambda row: holds_no_values(row, headings), rows[start + 1 :]))
    for row in (*above, *below):
        headings = with_units(headings, row, header, f"{path}, line {row.line}")
    headings = with_title_units(headings, rows[: start - len(above)], str(path))
    body = list(rows[start + 1 + len(below) :])
    if not body:
        raise InputError(f"{path} needs a header row and at least one row of values.")
    for row in body:
        if holds_units(row, headings):
            raise InputError(
                f"{path}, line {row.line}: a row of units must be right under the header. Move it."
            )
    return headings, body


def _split(text: str, delimiter: str, most_rows: int) -> tuple[Row, ...]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    filled = (Row(line, tuple(map(Cell, cells))) for line, cells in lines if any(cells))
    return tuple(itertools.islice(filled, TITLE_ROWS + most_rows + 1))  # enough to see that it is too long


def _delimited(text: str, path: Path, vocabulary: Vocabulary, most_rows: int) -> Grid:
    def fit(delimiter: str) -> tuple[int, int]:
        top = _split(text[:_SAMPLE_LETTERS], delimiter, most_rows)
        header = top[_header_index(top, vocabulary)] if top else Row(0, ())
        return _known(header, vocabulary), len(header.cells)

    try:
        # On a tie the table has one column, and a comma in it is part of a number.
        delimiter = max("\t;|,", key=fit)
        return Grid(_split(text, delimiter, most_rows), delimiter)
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV table: {error}.") from error


def _settle_marks(body: list[Row], headings: Sequence[Heading], delimiter: str, path: Path) -> list[Row]:
    """Let the table's plain numbers, such as 0,435, say what its doubtful ones, such as 1,696, mean."""
    texts = {column for column, heading in enumerate(headings) if heading.typed}
    cells = (cell for row in body for column, cell in enumerate(row.cells) if column not in texts)
    numbers = {numerals.leading_digits(cell.text) for cell in cells if not cell.is_number}

    def is_decimal(mark: str) -> bool:
        marked = (number for number in numbers if re.fullmatch(rf"\d+[{mark}]\d+", number))
        return not all(numerals.could_be_thousands(number, mark) for number in marked)

    if is_decimal("."):
        return body
    comma = is_decimal(",")

    def settle(column: int, cell: Cell, line: int) -> Cell:
        digits = "" if cell.is_number or column in texts else numerals.leading_digits(cell.text)
        if comma and numerals.could_be_thousands(digits, ","):
            return replace(cell, text=cell.text.replace(",", ".", 1))
        if numerals.could_be_thousands(digits, ".") and (comma or (delimiter == ";" and digits[-1] == "0")):
            raise InputError(
                f"{path}, line {line}: {quoted(cell.text)} could mean {digits.replace('.', '')} or "
                f"{float(digits):g} in a table with semicolons or decimal commas. "
                "Save it without thousands marks and with one kind of decimal mark."
            )
        return cell

    return [
        replace(row, cells=tuple(settle(*each, row.line) for each in enumerate(row.cells))) for row in body
    ]


def _values(row: Row, headings: Sequence[Heading], path: Path) -> dict[str, str]:
    values = {}
    for column, cell in enumerate(row.cells):
        heading = headings[column] if column < len(headings) else Heading()
        if cell.text and not (heading.key or cell.merged):
            raise InputError(
                f"{path}, line {row.line}: {quoted(cell.text)} is under no heading. Name its column, or if a "
                "decimal comma has split a number, separate the columns with semicolons."
            )
        try:
            text = cell_text(cell, heading)
        except ValueError as error:
            raise InputError(f"{path}, line {row.line}, {heading.key}: {error}.") from error
        if text and heading.key:
            values[heading.key] = text
    return values


def _hidden(grid: Grid, headings: Sequence[Heading], body: Sequence[Row], path: Path) -> Iterator[Notice]:
    keys = [each.key for column, each in enumerate(headings) if each.known and column in grid.hidden_columns]
    if keys:
        text = (
            f"{path} has hidden columns, which count like the others: {', '.join(keys)}. Show or delete them."
        )
        yield Notice("hidden_columns", text)
    if lines := [str(row.line) for row in body if row.hidden]:
        listed = ", ".join(lines[:_LISTED_LINES]) + (" and more" if len(lines) > _LISTED_LINES else "")
        text = f"{path} has hidden rows, which count like the others: {listed}. Show or delete them."
        yield Notice("hidden_rows", text)


def _totals(last: Row, path: Path) -> Iterator[Notice]:
    label = next(filter(None, last.own_texts()), "")
    if label.lower().rstrip(":") in _TOTALS:
        row = f"{path}, line {last.line}: the row {quoted(label)}"
        yield Notice("total_row", f"{row} counts like the others. If it sums them up, delete it.")


def _titled(headings: Sequence[Heading], path: Path) -> Iterator[Notice]:
    if read := ", ".join(f"{each.key} in {each.unit}" for each in headings if each.titled):
        yield Notice("title_units", f"By its title, {path} has {read}. If not, put the unit in the heading.")


def _inert(cell: object) -> object:
    if not isinstance(cell, str) or re.fullmatch(r"[+-]?[\d.]+(?:[eE][+-]?\d+)?", cell):
        return cell
    # A spreadsheet set to another separator would start a new cell after a semicolon or a tab.
    return re.sub(r"(^|[;\t\r\n])(?=[ \"]*[=+\-@])", r"\1'", cell)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write atomically. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in (header, *rows))
    write_text(path, text.getvalue())
