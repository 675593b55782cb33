"""A table's columns, and the unit of each cell: from its heading, a row of units, its format or itself."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from studies.common import numerals
from studies.common.cells import Cell, Row
from studies.common.errors import InputError
from studies.common.text import normal_key, quoted
from studies.common.units import from_unit, is_unit, tidy

_NO_UNIT = ("", "-", "—", "1", "/", "no.", "no", "#", "none", "n/a", "unit", "units", "count", "pcs")
_MULTIPLIERS = {"k": 1e3, "K": 1e3, "M": 1e6}  # as in the format 0.0,"k"
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Vocabulary:
    """What the reader of a table knows of its columns, by their normal keys."""

    is_column: Callable[[str], bool]
    kind: Callable[[str], str | None] = lambda key: None  # of quantity; None for text
    full_key: Callable[[str], str] = lambda key: key  # for a heading that is short for one
    is_text: Callable[[str], bool] = lambda key: False  # whether its cells are kept as typed, numbers too

    def with_texts(self, is_text: Callable[[str], bool]) -> "Vocabulary":
        """Return a copy in which these columns hold plain text."""
        return replace(self, is_text=is_text)


@dataclass(frozen=True)
class Heading:
    """A column's key, and the unit of its bare numbers."""

    key: str = ""
    unit: str = ""
    kind: str | None = None
    known: bool = False
    titled: bool = False  # whether the unit is from the table's title
    typed: str = ""  # the heading itself, of a column of plain text


def read_heading(text: str, vocabulary: Vocabulary) -> Heading:
    """Read "clamp (kN)", "clamp [kN]", "clamp / kN", "clamp, kN", "clamp in kN" or "clamp_kN"."""

    def heading(name: str, unit: str) -> Heading:
        key = vocabulary.full_key(normal_key(name))
        return Heading(key, _unit(unit), vocabulary.kind(key), vocabulary.is_column(key))

    if not text or len(text) > _LONGEST_HEADING:
        return Heading(normal_key(text))
    if vocabulary.is_text(key := normal_key(text)):
        return Heading(key, known=vocabulary.is_column(vocabulary.full_key(key)), typed=text)
    text = tidy(text)
    match = re.fullmatch(r"([^(\[/,]+)(?:[(\[](.*)[)\]]|[/,](.+))", text)
    plain = heading(match[1], match[2] or match[3] or "") if match else heading(text, "")
    if plain.known:
        return plain
    for gap in re.finditer(r" in |[ _]", text):
        unbracketed = heading(text[: gap.start()], text[gap.end() :])
        if unbracketed.kind and is_unit(unbracketed.unit, unbracketed.kind):
            return unbracketed
    return plain


def _unit(text: str) -> str:
    unit = re.sub(r"^[(\[](.*)[)\]]$", r"\1", tidy(text)).strip()
    unit = re.sub(r"^in (?=\S)(?!lb|oz|kip|pound)", "", unit)
    return "" if unit.lower() in _NO_UNIT else unit


def _is_value(text: str, kind: str) -> bool:
    """A spreadsheet's error, such as #N/A, stands where a value was meant."""
    is_number = re.match(r"[+-]? ?[.,]?\d|#[A-Z]", tidy(text))
    return bool(is_number) and not (text.startswith("1/") and is_unit(text, kind))


def _quantity_cells(row: Row, headings: Sequence[Heading]) -> list[tuple[int, str, str]]:
    """Return the column, kind and text of each filled cell under a quantity."""
    return [
        (column, heading.kind, row.cell(column).text)
        for column, heading in enumerate(headings)
        if heading.kind and row.cell(column).text
    ]


def holds_no_values(row: Row, headings: Sequence[Heading]) -> bool:
    """Return whether a row has words under the quantities and no value, as a row of units has."""
    cells = _quantity_cells(row, headings)
    if any(text != "1" and _is_value(text, kind) for _, kind, text in cells):
        return False
    if not any(_unit(text) for _, _, text in cells):  # dashes alone, unless the row is a design with a name
        return bool(cells) and all(text != "1" and not _unit(text) for text in row.own_texts())
    if any(_unit(text) and is_unit(_unit(text), kind) for _, kind, text in cells):
        cells = [cell for cell in cells if cell[2] != "1"]  # which marks a plain number
    return bool(cells) and not any(_is_value(text, kind) for _, kind, text in cells)


def holds_units(row: Row, headings: Sequence[Heading]) -> bool:
    """Return whether a row has no values, and a known unit under some quantity."""
    units = ((_unit(text), kind) for _, kind, text in _quantity_cells(row, headings))
    return holds_no_values(row, headings) and any(unit and is_unit(unit, kind) for unit, kind in units)


def with_units(headings: Sequence[Heading], row: Row, header: Row, where: str) -> list[Heading]:
    """Give the headings the units in a row of units. Raises InputError."""
    result = list(headings)
    has_units = holds_units(row, headings)
    for column, kind, text in _quantity_cells(row, headings):
        heading = headings[column]
        unit = _unit(text)
        if (
            not unit
            or text == header.cell(column).text
            or (kind == "number" and unit.isalpha() and has_units)
        ):
            continue
        try:
            from_unit(1.0, unit, kind)
        except ValueError as error:
            raise InputError(
                f"{where} is read as a row of units, and has {quoted(text)} under {heading.key}: {error}."
            ) from error
        if heading.unit and not _same((1.0, unit), (1.0, heading.unit), kind):
            raise InputError(
                f"{where}: {heading.key} could be in {heading.unit}, as its heading says, or in {unit}, "
                "as this row says. Keep one."
            )
        result[column] = replace(heading, unit=unit)
    return result


def _same(first: tuple[float, str], second: tuple[float, str], kind: str) -> bool:
    try:
        return first == second or math.isclose(from_unit(*first, kind), from_unit(*second, kind))
    except ValueError:
        return False


def _bare_number(text: str) -> bool:
    if text.replace(".", "", 1).isdecimal():  # most cells of a long table
        return True
    try:
        return not numerals.split(tidy(text))[1]
    except ValueError:
        return False


def cell_text(cell: Cell, heading: Heading) -> str:
    """Return a cell's value with its unit. Raises ValueError if that is in doubt."""
    if cell.fault and heading.known:
        raise ValueError(cell.fault)
    if heading.kind and cell.is_date:
        raise ValueError(
            f"it holds the date or time {cell.text}, which a spreadsheet may have made of a number. "
            "Format the cell as a number, and type it again"
        )
    if not _bare_number(cell.text):
        return cell.text
    if heading.kind and (cell.label or cell.scale != 1 or cell.percent):
        return _as_shown(cell, heading, heading.kind)
    return f"{cell.text} {heading.unit}".strip()


def _as_shown(cell: Cell, heading: Heading, kind: str) -> str:
    held = numerals.to_float(tidy(cell.text))
    label = _unit(cell.label)
    scale = cell.scale * (100 if cell.percent and kind != "number" else 1)
    if label in _MULTIPLIERS and scale != 1:
        scale *= _MULTIPLIERS[label]
        label = ""
    if kind == "number" and label != "%":
        label = ""  # as in 24 teeth
    by_heading = f"{held:.15g} {heading.unit}".strip()
    if cell.percent and heading.unit == "%":
        return f"{held:.15g}"
    if not label and math.isclose(scale, 1):
        return by_heading
    shown = f"{held * scale:.15g} {label or heading.unit}".strip()
    readings = [(held * scale, label), (held, heading.unit)]
    agrees = (
        not heading.unit
        or _same((1.0, label), (1.0, heading.unit), kind)
        or _same(readings[0], readings[1], kind)
    )
    if label and agrees and not cell.percent:
        return shown
    raise ValueError(
        f"it could mean {shown}, as its number format shows, or {by_heading}, as the cell holds. "
        "Clear the format, or make it agree with the heading"
    )
