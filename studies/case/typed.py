"""A case written as a person would have typed it, to be read and edited."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

from studies.case.keys import key_kind
from studies.case.loading import load_case, read_raw
from studies.case.model import Case
from studies.common.errors import InputError
from studies.common.kinds import KINDS
from studies.common.units import UNIT_SYSTEMS, from_unit, parse_quantity, to_display

_OPTIONAL_TABLES = ("contact", "support", "mesh", "model")  # an empty one says nothing
_OF_MEMBERS = ("body", "material")  # their members get headings of their own
_TYPED_DIGITS = 7
_EXACT_DIGITS = 15
_TO_A_LINE = 6  # items of a list
_PLAIN_SIGNS = str.maketrans({"·": "*", "³": "^3", "°": "deg"})


def typed_toml(case: Case) -> str:
    """Return the text of a case file with the keys that were given, in the case's own units.

    The text is read back, and if it is not the very same case, the resolved case is returned in its place.
    """
    try:
        raw = read_raw(case)
        optional = (*_OPTIONAL_TABLES, "loads") if case.steps else _OPTIONAL_TABLES
        kept = {
            key: _readable(value, key, case.units)
            for key, value in raw.items()
            if key != "format" and (value or key not in optional)
        }
        text = "\n".join(_document(kept)) + "\n"
        again = load_case(tomllib.loads(text))
    except (InputError, tomllib.TOMLDecodeError):
        return case.to_toml()
    return text if again == case and again.inputs() == case.inputs() else case.to_toml()


def _readable(value: Any, key: str, units: str) -> Any:
    if isinstance(value, Mapping):
        return {name: _readable(item, f"{key}.{name}", units) for name, item in value.items()}
    if isinstance(value, list):
        return [_readable(item, f"{key}.1" if isinstance(item, Mapping) else key, units) for item in value]
    kind = key_kind(key)
    if kind and isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    if kind and isinstance(value, str):
        # A row of a table or a profile starts with a temperature or a radius.
        for each in (kind, "temperature", "length"):
            if text := _quantity(value, each, units):
                return text
    return value


def _quantity(text: str, kind: str, units: str) -> str | None:
    """Prefer the case's own unit, unless the value is a round number only in the other system's."""
    try:
        value = parse_quantity(text, kind, units)
    except ValueError:
        return None
    readings = [to_display(value, kind, system) for system in (units, *UNIT_SYSTEMS)]
    if bare := KINDS[kind].bare:
        readings.insert(0, (value / from_unit(1, bare, kind), bare))
    tries = [(_TYPED_DIGITS, each) for each in readings] + [(_EXACT_DIGITS, readings[0])]
    for most, (number, unit) in tries:
        for digits in range(1, most + 1):
            rounded = float(f"{number:.{digits}g}")
            shown = f"{rounded:.{_EXACT_DIGITS}g} {unit.translate(_PLAIN_SIGNS)}".strip()
            if parse_quantity(shown, kind, units) == value:
                return shown
    return text


def _document(raw: Mapping[str, Any]) -> Iterator[str]:
    yield from _pairs({key: value for key, value in raw.items() if not isinstance(value, Mapping | list)})
    for name, value in raw.items():
        if isinstance(value, list):
            for table in value:
                yield from ("", f"[[{name}]]", *_pairs(table))
        elif isinstance(value, Mapping):
            members = [key for key in value if name in _OF_MEMBERS and isinstance(value[key], Mapping)]
            own = {key: item for key, item in value.items() if key not in members}
            if own or not members:
                yield from ("", f"[{name}]", *_pairs(own))
            for member in members:
                yield from ("", f"[{name}.{_key(member)}]", *_pairs(value[member]))


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_block(value)}" for key, value in table.items()]


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")


def _block(value: Any, indent: str = "") -> str:
    """Give each row of a list of rows its own line, and wrap a long plain list."""
    if not isinstance(value, list):
        return _inline(value)
    inner = indent + "    "
    if any(isinstance(item, list) for item in value):
        lines = [_block(item, inner) for item in value]
    elif len(value) > _TO_A_LINE:
        starts = range(0, len(value), _TO_A_LINE)
        lines = [", ".join(map(_inline, value[start : start + _TO_A_LINE])) for start in starts]
    else:
        return _inline(value)
    return "[\n" + "".join(f"{inner}{line},\n" for line in lines) + f"{indent}]"


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").removesuffix("\n")
