"""The [origin] table of a resolved case: what was typed and what was filled in.

A resolved case states every value, so an override alone would leave the defaults, and a torque that came from a
power, as they were. With this record the tables are first taken back to how they were typed.
"""

import copy
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from studies.case.fields import as_table, refusal
from studies.case.keys import SCHEMAS, counterparts, is_case_key, key_kind
from studies.case.machine import machine_tables
from studies.common.errors import InputError
from studies.common.notices import Notice
from studies.common.text import normal_key, quoted
from studies.common.units import exact_text, format_quantity, parse_quantity

ORIGIN = "origin"
Reader = Callable[[Any], object]
"""Reads one table of a case into a value that can be compared. Raises InputError."""
_Edit = tuple[str, Any]  # a dotted key, with its typed value, or with None if it was omitted


@dataclass(frozen=True)
class Origin:
    """How a case was typed. All origins compare equal, so that cases compare by their values."""

    defaults: tuple[str, ...] = field(default=(), compare=False)  # dotted keys that were filled in
    # Keys that the resolved case does not hold, such as loads.power, with their values.
    typed: tuple[tuple[str, Any], ...] = field(default=(), compare=False)
    # These two go into a result's provenance, and not into the [origin] table.
    source: str | None = field(default=None, compare=False)  # a file's name, or "example NAME"
    overrides: tuple[str, ...] = field(default=(), compare=False)  # each as KEY=VALUE
    # Keys of a file's [origin], with their values, that an edit of the file has put out of use.
    ignored: tuple[tuple[str, Any], ...] = field(default=(), compare=False)

    def gave(self, key: str) -> bool:
        """Return whether a dotted key of the resolved case was typed, and not filled in."""
        return key not in self.defaults

    def typed_as(self, key: str) -> str:
        """Return the dotted key that was typed in place of `key`, or `key` itself if none was."""
        typed = dict(self.typed)
        return next((other for other in counterparts(key) if other in typed), key)

    def written(self) -> dict[str, Any]:
        """Return the [origin] table."""
        return {"defaults": list(self.defaults), "typed": dict(self.typed)}


def _leaves(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if key == "steps":
        value = {str(number): step for number, step in enumerate(value, 1)}
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _leaves(item, f"{key}.{name}")
    elif value is not None:
        yield key, value


def _by_dotted_key(case: Mapping[str, Any]) -> dict[str, Any]:
    # The machine's tables are always written as typed.
    names = [name for name in SCHEMAS if name not in machine_tables(case)]
    return dict(leaf for name in names if name in case for leaf in _leaves(case[name], name))


def _portable(key: str, value: Any, units: str) -> Any:
    if kind := key_kind(key):
        return exact_text(parse_quantity(value, kind, units), kind)
    return value if isinstance(value, bool) else str(value)


def origin_of(raw: Mapping[str, Any], inputs: Mapping[str, Any], units: str) -> Origin:
    """Compare a valid case as typed with the same case resolved."""
    typed = _by_dotted_key(raw)
    resolved = _by_dotted_key(inputs)
    # Measured errors count as typed lists, because their file may move or change.
    typed.pop("pitch_errors.sheet", None)
    if typed.pop("pitch_errors.file", None):
        typed |= dict.fromkeys(("pitch_errors.drive", "pitch_errors.coast"))
    typed.pop("life.sheet", None)
    if typed.pop("life.duty", None):
        typed["life.duty_rows"] = None
    return Origin(
        tuple(key for key in resolved if key not in typed),
        tuple((key, _portable(key, value, units)) for key, value in typed.items() if key not in resolved),
    )


def as_typed(document: Mapping[str, Any], readers: Mapping[str, Reader]) -> dict[str, Any]:
    """Undo the filling in of a resolved case, wherever that changes no value.

    A value that was edited by hand differs from what its default gives, and so stays.
    """
    raw = dict(document)
    edits = _recorded_edits(raw.pop(ORIGIN))
    for name, read in readers.items():
        own = [edit for edit in edits if edit[0].startswith(f"{name}.")]
        if not own or name not in raw:
            continue
        try:
            stated = read(raw[name])
        except InputError:  # loading reports it, unless an override fixes it
            continue
        raw[name] = _restored(raw[name], own, read, stated)
    return raw


def ignored_keys(document: Mapping[str, Any], raw: Mapping[str, Any]) -> tuple[tuple[str, Any], ...]:
    """List the recorded keys, such as loads.power, that `as_typed` could not put back into `raw`."""
    edits = _recorded_edits(document[ORIGIN]) if ORIGIN in document else []
    present = _by_dotted_key(raw) if edits else {}
    return tuple((key, value) for key, value in edits if value and counterparts(key) and key not in present)


def ignored_notices(origin: Origin, units: str) -> Iterator[Notice]:
    """Say of each ignored key that the stated values hold in its place."""
    for key, value in origin.ignored:
        if key in dict(origin.typed):  # an override has given it again
            continue
        yield Notice(
            "unused_input",
            f"{key} = {_shown(key, value, units)} under [origin] has no effect, because it no longer agrees with the "
            f"values above it. To hold it, put it in place of {' or '.join(counterparts(key))}; or else remove it.",
        )


def _shown(key: str, value: Any, units: str) -> str:
    kind = key_kind(key)
    try:
        return format_quantity(parse_quantity(value, kind, units), kind, units, 6) if kind else quoted(value)
    except ValueError:
        return quoted(value)


def _recorded_edits(given: object) -> list[_Edit]:
    record = as_table(given, ORIGIN)
    defaults = record.pop("defaults", [])
    typed = record.pop("typed", {})
    well_formed = not record and isinstance(defaults, list) and isinstance(typed, dict)
    if not (well_formed and all(isinstance(key, str) and is_case_key(key) for key in (*defaults, *typed))):
        raise refusal(ORIGIN, given, "this is not the record that coupling-fea writes. Remove the table")
    return [*typed.items(), *dict.fromkeys(map(normal_key, defaults)).items()]


def _restored(table: Any, edits: list[_Edit], read: Reader, stated: object) -> Any:
    """Make those of `edits` that leave the table reading as `stated`, finding the rest by halving."""
    trial = copy.deepcopy(table)
    for key, value in edits:
        for replaced in counterparts(key) if value is not None else ():
            _put(trial, replaced.split(".")[1:], None)
        _put(trial, key.split(".")[1:], value)
    try:
        if trial == table or read(trial) == stated:
            return trial
    except InputError:
        pass
    if len(edits) == 1:
        return table
    middle = len(edits) // 2
    table = _restored(table, edits[:middle], read, stated)
    return _restored(table, edits[middle:], read, stated)


def _put(table: Any, path: list[str], value: Any) -> None:
    first, *rest = path
    if isinstance(table, list):
        for number, step in enumerate(table, 1):
            if first == str(number):
                _put(step, rest, value)
    elif rest:
        if value is not None and not isinstance(table.get(first), dict):
            table[first] = {}
        if isinstance(table.get(first), dict):
            _put(table[first], rest, value)
            if not table[first]:
                del table[first]
    elif value is not None:
        table[first] = value
    elif not isinstance(table.get(first), dict):
        table.pop(first, None)
