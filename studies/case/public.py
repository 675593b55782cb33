"""The helpers that `studies.case` offers, behind the door that checks their arguments."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from studies.case import keys
from studies.common import arguments, tables, text, units
from studies.common.arguments import (
    offer,
    one_of,
    optional,
    plain_as,
    read,
    takes,
    unit_system,
    whole,
    within,
)
from studies.common.kinds import KINDS
from studies.common.plain import plain

_KIND = one_of(KINDS)
_MOST_DIGITS = 17  # a float has no more
_INTERNAL = "expected a number in internal units. `parse_quantity` gives one for text or a pint quantity"


def _internal_value(given: object) -> float:
    if isinstance(given, float):
        return given
    return float(plain_as(given, int | float, _INTERNAL))


def _internal_values(given: Any) -> Any:
    return given if type(given) is np.ndarray and given.dtype.kind in "iuf" else _internal_value(given)


def _column_test(given: Any) -> Callable[[str], bool]:
    try:
        return arguments.callback(given)  # type: ignore[return-value]
    except ValueError:
        raise ValueError("expected a function that says whether a heading is that of a column") from None


def _cells(given: Any) -> Iterable[Any]:
    if isinstance(given, str | bytes | dict | set) or not np.iterable(given):
        raise ValueError("expected a list")
    return given


def _header(given: Any) -> Sequence[str]:
    return [arguments.text(each) for each in _cells(given)]


def _rows(given: Any) -> Iterable[Iterable[Any]]:
    return (read("a row of rows", row, _cells) for row in _cells(given))


is_case_key = takes(key=arguments.text)(keys.is_case_key)
key_kind = takes(key=arguments.text)(keys.key_kind)
read_table = takes(path=arguments.path, is_column=_column_test, sheet=optional(arguments.text))(
    keys.read_table
)
read_toml = takes(path=arguments.path)(text.read_toml)
unit_label = takes(kind=_KIND, units=unit_system)(units.unit_label)
to_display = takes(value=_internal_values, kind=_KIND, units=unit_system)(units.to_display)
format_quantity = takes(
    value=_internal_value, kind=_KIND, units=unit_system, digits=within(whole, 1, _MOST_DIGITS)
)(units.format_quantity)
write_csv = takes(path=arguments.path, header=_header, rows=_rows)(tables.write_csv)
offer(
    __name__, is_case_key, key_kind, read_table, read_toml, unit_label, to_display, format_quantity, write_csv
)
_parse = units.parse_quantity


@takes(kind=_KIND, units=unit_system)
def parse_quantity(value: object, kind: str, units: str = "mm") -> float:
    """Give the internal value of a number, a pint quantity or text such as "4.642 kN·m". Raises InputError."""
    return float(read("value", value, lambda given: _parse(plain(given), kind, units)))
