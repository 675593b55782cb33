"""Python's values as the plain ones that a case file holds: text, numbers, true and false, lists and tables."""

import datetime
import decimal
import enum
import math
import numbers
import os
import sys
from collections.abc import Mapping, Sequence, Set
from typing import Any

from studies.common.pint_text import quantity_text

MAX_ITEMS = 100_000
"""The most in one array or range."""
_GREATEST = 1e300
_AS_THEY_ARE = (str, int, float, bool, type(None), list, tuple, dict)
_FIXES = {
    bytes | bytearray | memoryview: "bytes are not text. Decode them",
    complex: "it must be a real number",
    Set: "a set has no order. Give a list",
}
_KINDS_TAKEN = "Give text, a number, a pint quantity, a path, or a list, array or dictionary of those"


def plain(value: Any) -> Any:
    """Convert one value, but not what a list or a table holds. Raises ValueError with the reason."""
    if type(value) in (int, float) and not abs(value) < _GREATEST:
        raise ValueError("it must be a finite number")
    if type(value) in _AS_THEY_ARE:
        return value
    if _is_of(value, "pint", "Quantity"):
        return quantity_text(value, plain(value.magnitude))
    if isinstance(value, enum.Enum):
        return plain(value.value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()!r} s"
    if _is_of(value, "pandas", "Series", "Index", "DataFrame"):
        return _of_pandas(value)
    if hasattr(value, "unit") or hasattr(value, "units"):  # another library's quantity would lose its unit
        raise ValueError(_unusable(value))
    return _of_numpy(value) if _is_of(value, "numpy", "ndarray", "generic") else _of_other(value)


def _is_of(value: object, library: str, *types: str) -> bool:
    """Whoever has such a value has loaded its library, so none is loaded here."""
    module = sys.modules.get(library)
    return isinstance(value, tuple(getattr(module, name, ()) for name in types))


def _require_few(count: int) -> None:
    if count > MAX_ITEMS:
        raise ValueError(f"it has more than the limit of {MAX_ITEMS:,} values")


def _of_numpy(value: Any) -> Any:
    import numpy as np

    _require_few(max((value.size, *value.shape)))
    if np.ma.is_masked(value):
        raise ValueError("it has masked values. Fill them")
    array: Any = np.asarray(value)
    if array.dtype.kind == "m":
        return np.char.add((array / np.timedelta64(1, "s")).astype(str), " s").tolist()
    if array.dtype.kind == "f" and array.dtype != float:  # by its digits: a float32's 0.1 is 0.1000000015
        return plain(array.astype(str).astype(float).tolist())
    if array.dtype.kind not in "biufUTO":
        raise ValueError(f"it must hold real numbers or text, and not {array.dtype}")
    return plain(array.tolist())


def _of_pandas(value: Any) -> Any:
    if value.ndim != 1:
        raise ValueError('give its values with .to_numpy(), or its rows with .to_dict("records")')
    _require_few(len(value))
    return list(getattr(value, "array", value))  # one by one, so that each keeps its type and any unit


def _of_other(value: Any) -> Any:
    for kind, fix in _FIXES.items():
        if isinstance(value, kind):
            raise ValueError(fix)
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, numbers.Integral):
        return plain(int(value))
    if isinstance(value, numbers.Real | decimal.Decimal):
        return plain(_as_float(value))
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Sequence):
        _require_few(len(value[: MAX_ITEMS + 1] if isinstance(value, range) else value))
        return list(value)
    raise ValueError(_unusable(value))


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except (OverflowError, ValueError):
        return math.nan


def _unusable(value: object) -> str:
    return f"its type, {type(value).__name__}, is not one that is read. {_KINDS_TAKEN}"
