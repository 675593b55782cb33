"""What makes one design better than another: a result or an input to minimise, and limits on others."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from studies.case import is_case_key, key_kind, to_display, unit_label
from studies.case.fields import as_table, refusal
from studies.case.keys import homes
from studies.common.endings import ending_of, unit_in
from studies.common.errors import InputError
from studies.common.kinds import KINDS
from studies.common.text import normal_key, printable, quoted, suggestion
from studies.common.units import format_number, from_unit
from studies.sweep.labels import in_sentence, key_label, result_label
from studies.sweep.results import LOAD_FACTOR, PEAK, SAFETY_FACTOR, name_in, names_in, result_name
from studies.sweep.variables import dotted, number


def bare_unit(kind: str, units: str) -> str:
    """Return the unit of a bare number in a case file, which is that of a varied key's own column."""
    return KINDS[kind].bare or unit_label(kind, units)


@dataclass(frozen=True)
class Limit:
    """The range that a result, or a varied key, must keep to."""

    result: str
    low: float  # in the unit of the column of that name
    high: float

    def excess(self, value: float) -> float:
        """Say how far outside the limit a value is, as a fraction of it."""
        bound = min(max(value, self.low), self.high)
        return abs(value - bound) / (abs(bound) or 1.0)


@dataclass(frozen=True)
class Goal:
    """What the best design has least or most of, among those that keep the limits and do not fail."""

    result: str  # or a varied key
    sign: int  # 1 to minimise, -1 to maximise
    limits: tuple[Limit, ...] = ()
    inputs: tuple[str, ...] = ()  # those of `names` that are varied keys
    units: str = "mm"

    @property
    def names(self) -> list[str]:
        """The results and varied keys that it looks at."""
        return list(dict.fromkeys([self.result, *(limit.result for limit in self.limits)]))

    def rank(self, row: Mapping[str, Any]) -> tuple[float, float]:
        """Rank a row by how far it is from qualifying, and then by the result: less is better."""
        if row["status"] != "ok" or not all(isinstance(row.get(name), int | float) for name in self.names):
            return math.inf, math.inf
        return self.excess(row) + _failure(row), self.sign * row[self.result]

    def order(self, row: Mapping[str, Any]) -> tuple[float, float, float]:
        """Rank a row, and break ties by root stress: many designs may share the least value of an input."""
        return (*self.rank(row), row.get(PEAK) or math.inf)

    def excess(self, row: Mapping[str, Any]) -> float:
        """Sum how far a solved row is outside each limit."""
        return sum(limit.excess(row[limit.result]) for limit in self.limits)

    def met(self, row: Mapping[str, Any]) -> bool:
        """Say whether a row qualifies."""
        return self.rank(row)[0] == 0

    def amount(self, name: str, value: float) -> str:
        """Show a value of one of `names` in the study's units."""
        if name in self.inputs:
            unit = bare_unit(key_kind(name) or "number", self.units)
        else:
            value, unit = unit_in(name).shown(value, self.units)
        return f"{format_number(value, 5)} {unit}".strip()

    def words(self, name: str) -> str:
        """Name one of `names` within a sentence."""
        return in_sentence(key_label(name) if name in self.inputs else result_label(name))

    @property
    def limit_words(self) -> list[str]:
        """These are the limits, as in "twist at most 250 µrad"."""
        texts = []
        for limit in self.limits:
            ends = (("at least", limit.low), ("at most", limit.high))
            bounds = [f"{word} {self.amount(limit.result, end)}" for word, end in ends if math.isfinite(end)]
            texts.append(f"{self.words(limit.result)} {' and '.join(bounds)}")
        return texts

    def __str__(self) -> str:
        limits = f" with {', '.join(self.limit_words)}" if self.limits else ""
        return f"{'least' if self.sign > 0 else 'greatest'} {self.words(self.result)}{limits}"


def _failure(row: Mapping[str, Any]) -> float:
    """Zero unless the verdict is `fail`. It then falls as rules are met and stress drops, to lead a search out."""
    if row["verdict"] != "fail":
        return 0.0
    stress = max(1 / row[SAFETY_FACTOR], 1 / (row.get(LOAD_FACTOR) or math.inf))
    return 1 + row["failed_rules"] + (1 - row.get("grindable", 1)) + stress


def read_goal(raw: Mapping[str, Any], units: str, varied: Sequence[str], required: bool) -> Goal | None:
    """Read a study's `minimize` or `maximize` and its limits. If `required`, the default is the least root stress."""
    asked = [key for key in raw if key.startswith(("minimi", "maximi"))]
    if len(asked) > 1:
        raise InputError(
            f"The study has both {' and '.join(asked)}. Keep one, and put the other under [limits]."
        )
    if not (asked or required or "limits" in raw):
        return None
    given = dotted(as_table(raw.get("limits", {}), "limits"))
    limited = {key: _name(key, "[limits]", varied, units) for key in given}
    limits = tuple(_read_limit(name, key, given[key], units, name in varied) for key, name in limited.items())
    result = _name(raw[asked[0]], asked[0], varied, units) if asked else PEAK
    inputs = tuple(key for key in varied if key == result or key in limited.values())
    return Goal(result, -1 if "maximize" in raw else 1, limits, inputs, units)


def _name(given: object, where: str, varied: Sequence[str], units: str) -> str:
    """Read a result; or a varied key, in full, by its last part, or as its column with a unit."""
    name = normal_key(given)
    meant = [name] if name in varied else []
    if not meant:
        try:
            return result_name(given, where)
        except InputError:
            meant = [key for key in varied if name in _spellings(key, units)]
    if len(meant) > 1:
        raise InputError(f"{where}: {quoted(given)} could be {' or '.join(meant)}. Give it in full.")
    if meant and not key_kind(meant[0]):
        raise InputError(f"{where}: {meant[0]} is not a number. Choose a result, or a key that is.")
    if meant:
        return meant[0]
    if is_case_key(name) or homes(name) or _is_key_with_unit(name, units):
        raise InputError(f"{where}: the study does not vary {quoted(given)}. Add it under [vary].")
    hint = suggestion(name, [*names_in(units), *varied])
    raise InputError(f"{where}: {quoted(given)} is not a result or a varied key. {hint}")


def _spellings(key: str, units: str) -> list[str]:
    return [key.rpartition(".")[2], _with_unit(key, units)]


def _with_unit(key: str, units: str) -> str:
    """Name a key's column that ends in its unit, in lower case."""
    unit = unit_label(key_kind(key) or "number", units)
    return (key + ending_of(unit)).lower() if unit else key


def _is_key_with_unit(name: str, units: str) -> bool:
    starts = (name[:at] for at, letter in enumerate(name[:200]) if letter == "_")
    return any(is_case_key(key) and _with_unit(key, units) == name for key in starts)


def _bare(internal: float, kind: str, units: str) -> float:
    bare = KINDS[kind].bare
    value = internal / from_unit(1, bare, kind) if bare else to_display(internal, kind, units)[0]
    return float(f"{value:.12g}")  # as a row holds it, so that a design right on the limit keeps it


def _read_limit(result: str, typed: str, given: object, units: str, is_input: bool) -> Limit:
    """Read the limit on `result`. A bare number is in the unit that `typed`, its name in the study, ends in."""
    where = f"limits.{printable(typed)}"
    if not (isinstance(given, dict) and given and given.keys() <= {"min", "max"}):
        raise refusal(where, given, "expected { max = … }, { min = … } or both")
    named = unit_in(result)
    if is_input:
        kind = key_kind(result) or "number"
        has_unit = normal_key(typed) == _with_unit(result, units)
        unit = unit_label(kind, units) if has_unit else bare_unit(kind, units)
    else:
        kind = named.kind
        unit = named.unit if normal_key(typed) == result.lower() else name_in(result, "inch")[1]

    def read(end: str, default: float) -> float:
        if end not in given:
            return default
        try:
            internal = from_unit(number(where, given[end], "number", units), unit, kind)
        except InputError:
            internal = number(where, given[end], kind, units)
        return _bare(internal, kind, units) if is_input else float(f"{internal / named.internal(1):.12g}")

    limit = Limit(result, read("min", -math.inf), read("max", math.inf))
    if limit.low > limit.high:
        raise InputError(f"{where}: min is above max. Swap them.")
    return limit
