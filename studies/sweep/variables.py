"""One entry of a study's [vary] table: a list of values, or a range to draw from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from studies.case import is_case_key, key_kind, to_display
from studies.case.fields import choice, refusal
from studies.case.keys import is_whole, key_suggestion
from studies.common.errors import InputError
from studies.common.text import normal_key, quoted, suggestion
from studies.common.units import exact_text, from_unit, parse_quantity

MAX_CASES = 10_000
RANGE_KEYS = ("from", "to", "step", "values", "scale", "of")
SCALES = {"module": "length", "separating_force": "force"}
"""What `of` may name besides a key of [coupling], and the kind of each."""


@dataclass(frozen=True)
class Variable:
    """A variable is one varied key, with its values or its range."""

    key: str
    values: tuple[Any, ...] = ()  # as a case file would hold them
    span: tuple[float, float] | None = None  # in internal units
    log: bool = False
    of: str = ""  # if given, values and span are multiples of this
    units: str = "mm"

    @property
    def kind(self) -> str:
        """This is the kind of quantity of the values; multiples are plain numbers."""
        return "number" if self.of else key_kind(self.key) or "number"

    @property
    def stride(self) -> int:
        """Between the whole numbers that the span holds; 0 if it is continuous."""
        return 0 if self.of else stride(self.key)

    @property
    def levels(self) -> int:
        """How many values there are; 0 for a continuous span."""
        if self.span and self.stride:
            return round(self.span[1] - self.span[0]) // self.stride + 1
        return len(self.values)

    def level(self, index: int) -> Any:
        """Return one of the `levels` values, counted from 0."""
        return round(self.span[0]) + index * self.stride if self.span else self.values[index]

    def at(self, fraction: float) -> Any:
        """The value this far, from 0 to 1, through the list or the span."""
        if not self.span or (self.stride and not self.log):
            return self.level(min(int(fraction * self.levels), self.levels - 1))
        (low, unit), (high, _) = (to_display(end, self.kind, self.units) for end in self.span)
        number = low * (high / low) ** fraction if self.log else low + fraction * (high - low)
        if self.stride:
            return self.level(round((number - low) / self.stride))
        # Round numbers read better, and keep a last-bit difference between machines from missing the store.
        digits = 3 - math.floor(math.log10(min(high - low, low if self.log else math.inf)))
        return exact_text(from_unit(min(max(round(number, digits), low), high), unit, self.kind), self.kind)


def stride(key: str) -> int:
    """Return the step between a whole-numbered key's values, or 0 for any other key."""
    return 2 if key.endswith(".half_pitches") else int(is_whole(key))


def require_key(key: str, where: str) -> None:
    """Raise InputError unless a study may set this dotted key."""
    if not is_case_key(key):
        raise InputError(f"{where}: {quoted(key)} is not a case key. {key_suggestion(key)}")
    if key in ("units", "format"):
        raise InputError(f"{where}: {key} belongs to the base. Write a unit beside each value instead.")


def dotted(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """TOML reads an unquoted coupling.teeth as a table in a table: join such keys up again."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        key = prefix + name
        leaf = (
            not isinstance(value, Mapping) or is_case_key(key) or value.keys() & {*RANGE_KEYS, "min", "max"}
        )
        for joined, item in ({key: value} if leaf else dotted(value, f"{key}.")).items():
            if joined in flat:
                raise InputError(f"{quoted(joined)} is given twice. Keep one.")
            flat[joined] = item
    return flat


def number(where: str, value: object, kind: str, units: str) -> float:
    """Return the internal value of a quantity. Raises InputError, which names `where`."""
    try:
        return parse_quantity(value, kind, units)
    except ValueError as error:
        raise refusal(where, value, error) from error


def read_variable(key: str, given: Any, units: str, ranges: bool) -> Variable:
    """With `ranges`, as when sampling or optimising, a list of two quantities is a range."""
    require_key(key, "[vary]")
    where = f"vary.{key}"
    if not isinstance(given, Mapping):
        values = given if isinstance(given, list) else [given]
        pair = (
            ranges
            and len(values) == 2
            and key_kind(key)
            and not any(isinstance(each, list) for each in values)
        )
        given = {"from": values[0], "to": values[1]} if pair else {"values": values}
    for name in given.keys() - set(RANGE_KEYS):
        raise InputError(f"{where}: {quoted(name)} is not a key here. {suggestion(name, RANGE_KEYS)}")
    of = _read_scale(key, given["of"]) if "of" in given else ""
    kind = "number" if of else key_kind(key)
    if "values" in given:
        return Variable(key, _listed(where, given, kind, units), of=of)
    if kind is None or not {"from", "to"} <= given.keys():
        fix = "a list, or a range as in { from = 1, to = 2 }" if kind else "a list: this key has no range"
        raise InputError(f"{where} needs {fix}.")
    low, high = (number(f"{where}.{end}", given[end], kind, units) for end in ("from", "to"))
    log = choice(f"{where}.scale", given.get("scale", "linear"), ("linear", "log")) == "log"
    if high <= low:
        raise refusal(f"{where}.to", given["to"], f"it must be above the start, {quoted(given['from'])}")
    if log and (to_display(low, kind, units)[0] <= 0 or "step" in given or not ranges):
        raise InputError(f'{where}: scale = "log" is for sampling a range above zero, with no step.')
    if "step" in given:
        return Variable(key, _stepped(where, low, high, given, kind, units), of=of)
    variable = Variable(key, span=(low, high), log=log, of=of, units=units)
    if variable.stride and (low % 1 or high % 1):
        raise InputError(f"{where}: the ends of the range must be whole numbers.")
    if variable.stride == 2:
        variable = Variable(key, span=(low + 1 - low % 2, high - 1 + high % 2), log=log and high - low > 2)
    if not (ranges or variable.stride):
        raise InputError(
            f'{where} needs a step, as in {{ from = 1, to = 2, step = 0.25 }}, or method = "sobol".'
        )
    return variable


def _read_scale(key: str, given: object) -> str:
    of = normal_key(given)
    kind = SCALES.get(of) or (key_kind(of) if of.startswith("coupling.") else None)
    if kind is None or kind != key_kind(key) or of == key:
        reason = f"expected {', '.join(SCALES)} or another key of [coupling], in the same unit as {key}"
        raise refusal(f"vary.{key}.of", given, reason)
    return of


def _listed(where: str, given: Mapping[str, Any], kind: str | None, units: str) -> tuple[Any, ...]:
    values = given["values"]
    if given.keys() - {"values", "of"}:
        raise InputError(f"{where} has both values and a range. Keep one.")
    if not (isinstance(values, list) and 0 < len(values) <= MAX_CASES):
        raise InputError(f"{where} needs a list of 1 to {MAX_CASES:,} values.")
    if "of" in given:
        return tuple(number(where, value, "number", units) for value in values)
    for value in values:
        if kind and not isinstance(value, list | dict):
            number(where, value, kind, units)
    return tuple(values)


def _stepped(
    where: str, low: float, high: float, given: Mapping[str, Any], kind: str, units: str
) -> tuple[Any, ...]:
    if kind == "temperature":  # a step in °F or K would be read as a temperature
        raise InputError(f"{where}: list the temperatures in place of a step.")
    step = number(f"{where}.step", given["step"], kind, units)
    if step <= 0 or (high - low) / step >= MAX_CASES:
        raise refusal(
            f"{where}.step", given["step"], f"it must be above 0, and give at most {MAX_CASES:,} values"
        )
    count = math.floor((high - low) / step + 1e-6) + 1
    return tuple(exact_text(float(f"{low + index * step:.13g}"), kind) for index in range(count))
