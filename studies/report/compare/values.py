"""An input's value: whether two are the same, and how one is shown."""

import math
from typing import Any, NamedTuple

from studies.case import format_quantity, parse_quantity
from studies.case.duty import unpacked
from studies.common.text import PACKED

SAME_WITHIN = 1e-5
"""Two quantities are the same within this fraction, so that a conversion to six figures is no difference."""
_DIGITS = 6
_NEAR_ZERO = {"temperature": 1e-3}  # °C, since its zero is not that of °F
_LONGEST_LIST = 4  # that is shown in full
_KINDS_BY_ENDING = {" mm": "length", " degC": "temperature"}  # of the first column of a table of values


class Amount(NamedTuple):
    """A quantity in internal units."""

    value: float
    kind: str


def parsed(written: Any, kind: str | None) -> Any:
    """Turn each quantity in a resolved case's value into an `Amount`."""
    if isinstance(written, list):
        return [parsed(item, kind) for item in written]
    if kind and isinstance(written, str):
        kind = next((own for ending, own in _KINDS_BY_ENDING.items() if written.endswith(ending)), kind)
        return Amount(parse_quantity(written, kind), kind)
    return written


def same(first: Any, second: Any) -> bool:
    """Say whether two `parsed` values mean the same."""
    if isinstance(first, Amount) and isinstance(second, Amount):
        near_zero = _NEAR_ZERO.get(first.kind, 0.0)
        return math.isclose(first.value, second.value, rel_tol=SAME_WITHIN, abs_tol=near_zero)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(same, first, second))
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-12)
    return bool(first == second)


def shown(value: Any, units: str) -> str:
    """Show a `parsed` value. A long list is only summed up."""
    if isinstance(value, Amount):
        return format_quantity(value.value, value.kind, units, _DIGITS)
    if isinstance(value, list):
        return _list_text(value, units)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) and value.startswith(PACKED):
        return f"{unpacked(value).rows:,} rows"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _list_text(items: list[Any], units: str) -> str:
    is_table = any(isinstance(item, list) for item in items)
    if len(items) <= _LONGEST_LIST:
        return ("; " if is_table else ", ").join(shown(item, units) for item in items)
    if all(isinstance(item, Amount) for item in items):
        return f"{len(items)} values, {shown(min(items), units)} to {shown(max(items), units)}"
    return f"{len(items)} rows"
