"""A table of measurements that a case reads in and keeps as numbers: a duty, or pitch errors."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from geometry.forms.form import Array
from studies.case.synonyms import key_hint
from studies.common.columns import Vocabulary
from studies.common.errors import InputError
from studies.common.tables import MAX_ROWS, Table, read_table
from studies.common.text import quoted, refusal
from studies.common.units import parse_quantity, unit_label

_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "name")
# A case keeps only the numbers, so what a study would warn of is refused here.
DOUBTS = frozenset({"other_tables", "hidden_columns", "hidden_rows", "total_row"})


@dataclass(frozen=True)
class Layout:
    """What one sort of table may hold."""

    noun: str  # as in "a duty"
    kinds: Mapping[str, str]  # of quantity, by column
    hints_from: str  # the table of a case whose other names for its keys may be suggested
    most_rows: int = MAX_ROWS
    doubts: Collection[str] = DOUBTS


@dataclass(frozen=True)
class Measurements:
    """A table whose columns are all known."""

    path: Path
    table: Table
    kinds: Mapping[str, str]  # of the columns of numbers that it has, in its order

    @classmethod
    def read(cls, path: Path, sheet: str | None, layout: Layout) -> Self:
        """Read a CSV or .xlsx file. Raises InputError."""
        kinds = layout.kinds
        table = read_table(path, Vocabulary(kinds.__contains__, kinds.get), sheet, layout.most_rows)
        for notice in table.notices:
            if notice.code in layout.doubts:
                raise InputError(notice.text)
        for column in table.columns:
            if column not in (*kinds, *_REMARKS):
                raise InputError(
                    f"{path}: {quoted(column)} is not a column of {layout.noun}, which takes "
                    f"{', '.join(kinds)}. {key_hint(column, layout.hints_from, kinds)}"
                )
        return cls(path, table, {column: kinds[column] for column in table.columns if column in kinds})

    def refusal(self, row: int, column: str, reason: object) -> InputError:
        """Return the error that names a cell by its line. `row` counts from 0."""
        place = f"{self.path}, line {self.table.lines[row]}: {column}"
        return refusal(place, self.table.rows[row].get(column, ""), reason)

    def numbers(self, columns: Collection[str], units: str) -> dict[str, Array]:
        """Read columns of one kind into internal units, each (rows,). Raises InputError.

        A bare number is in the case's `units`, which is doubtful where others among these columns have a unit.
        """
        known: dict[str, float] = {}  # a long table repeats its values
        found = {column: self._column(column, units, known) for column in columns}
        if len({text[-1] in "0123456789." for text, value in known.items() if value}) > 1:
            last = list(columns)[-1]
            raise InputError(
                f"{self.path}: only some cells under {' and '.join(columns)} have a unit. "
                f"Put it in the heading, as in {last} ({unit_label(self.kinds[last], units)})."
            )
        return found

    def _column(self, column: str, units: str, known: dict[str, float]) -> Array:
        texts = [row.get(column, "") for row in self.table.rows]
        for row, text in enumerate(texts):
            try:
                if text not in known:
                    known[text] = parse_quantity(text, self.kinds[column], units)
            except ValueError as error:
                reason = error if text else "the cell is empty. Fill it, or delete the row"
                raise self.refusal(row, column, reason) from error
        return np.array([known[text] for text in texts])
