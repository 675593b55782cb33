"""The inputs that a study does not vary, but that follow those it does, as torque follows speed at one power.

They are found by comparing the designs, and so cannot disagree with what was solved.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from studies.case import Case, key_kind, to_display, unit_label
from studies.case.fields import Schema
from studies.case.keys import key_parts
from studies.case.schemas import STEP_LOADS
from studies.case.temperatures import hottest
from studies.common.endings import ending_of
from studies.common.text import normal_key
from studies.common.units import format_number
from studies.sweep.designs import Design
from studies.sweep.labels import in_sentence, key_label
from studies.sweep.study import Study, look_up
from studies.sweep.table import Column, Row

ROLE = "following"
TORQUE = "loads.torque"
_MOST_NAMED = 12
Series = list[float | None]
"""One input's internal value in each valid design."""
_Tables = Mapping[str, Schema]  # by the start of their dotted keys


def same(value: float | None, other: float | None) -> bool:
    """A dimension that is given as an alternative, such as a pitch diameter, comes back with round-off."""
    return value == other or bool(value and other and math.isclose(value, other, rel_tol=1e-9))


def _differs(series: Sequence[float | None]) -> bool:
    return not all(same(value, series[0]) for value in series)


def _couplings(case: Case) -> _Tables:
    if stack := case.machine.stack:
        return {f"joints.{at}": joint.coupling for at, joint in enumerate(stack.joints, 1)}
    return {"coupling": case.coupling}


def _materials(case: Case) -> _Tables:
    if stack := case.machine.stack:
        return {f"discs.{at}.material": disc.material for at, disc in enumerate(stack.discs, 1)}
    return {f"material.{name}": each for name, each in zip(case.members, case.materials, strict=True)}


def _own_materials(case: Case) -> _Tables:
    bodies = zip(case.machine.bodies, case.materials, strict=True)
    return {f"{body.key}.material": body.material for body, ring in bodies if body and body.material != ring}


def _steps(case: Case) -> _Tables:
    return {f"steps.{at}": step for at, step in enumerate(case.steps, 1)}


def _numbered(key: str, case: Case) -> str:
    """Spell a key with the number of its step or disc, in place of the name."""
    table, *rest = key_parts(key)
    named: Sequence[Any] = {"steps": case.steps, "discs": case.machine.all_bodies}.get(table, ())
    numbers = {normal_key(each.name): str(at) for at, each in enumerate(named, 1)}
    return ".".join([table, *(numbers.get(part, part) for part in rest[:1]), *rest[1:]])


def _changing(
    cases: Sequence[Case], tables_of: Callable[[Case], _Tables], shared: str, varied: set[str]
) -> Iterator[tuple[str, Series]]:
    """Find the quantities that change in tables of one kind. One that is alike in them all goes under `shared`."""
    found = [tables_of(case) for case in cases]
    owners = {owner: table for tables in found for owner, table in tables.items()}
    names = (name for table in owners.values() for name in type(table).model_fields if table.kind(name))
    for name in dict.fromkeys(names):
        own: dict[str, list[Any]] = {
            f"{owner}.{name}": [getattr(tables.get(owner), name, None) for tables in found]
            for owner in owners
        }
        first = next(iter(own.values()))
        if f"{shared}.{name}" in varied:
            continue
        if shared and not varied & own.keys() and all(series == first for series in own.values()):
            own = {f"{shared}.{name}": first}
        for key, series in own.items():
            is_plain = all(isinstance(value, int | float | None) for value in series)
            if key not in varied and key_kind(key) and is_plain and _differs(series):
                yield key, series


def _carried_temperatures(cases: Sequence[Case], varied: set[str]) -> Iterator[tuple[str, Series]]:
    """Find the temperatures that change in steps which do not vary them. A profile counts by its hottest."""
    if len({(case.parts, len(case.steps)) for case in cases}) > 1:
        return
    for at, steps in enumerate(zip(*(case.steps for case in cases), strict=True), 1):
        key = f"steps.{at}.temperature"
        by_case = [[*map(hottest, step.temperatures), step.bolt_temperature] for step in steps]
        own: dict[str, Series] = {
            f"{key}.{normal_key(part)}": [each[index] for each in by_case]
            for index, part in enumerate(cases[0].parts)
        }
        first = next(iter(own.values()))
        if not varied & own.keys() and all(series == first for series in own.values()):
            own = {key: first}
        for name, series in own.items():
            if not varied & {key, name} and _differs(series):
                yield name, series


def followers(study: Study, cases: Sequence[Case]) -> dict[str, Series]:
    """Find each input that differs between the cases without being varied."""
    if not cases:
        return {}
    varied = {_numbered(key, cases[0]) for key in study.varied}
    found = dict(_changing(cases, lambda case: {"loads": case.loads}, "", varied))
    if all(case.steps for case in cases):  # they replace these loads
        found = {key: each for key, each in found.items() if key.removeprefix("loads.") not in STEP_LOADS}
    if any(key.startswith("steps.") for key in varied):
        found |= _changing(cases, _steps, "", varied)
        found |= _carried_temperatures(cases, varied)
    if len({case.coupling.type for case in cases}) == 1:
        found |= _changing(cases, _couplings, "coupling", varied)
    found |= _changing(cases, _materials, "material", varied)
    found |= _changing(cases, _own_materials, "", varied)
    stiffnesses = [case.machine.bolt.stiffness if case.machine.bolt else None for case in cases]
    if "bolt.stiffness" not in varied and _differs(stiffnesses):
        found["bolt.stiffness"] = stiffnesses
    return found


def with_followers(
    study: Study, designs: Sequence[Design], rows: Sequence[Row]
) -> tuple[list[Row], list[Column]]:
    """Return the rows with a cell for each input that follows, and the columns of those cells."""
    filled = [dict(row) for row in rows]
    valid = [row for row, design in zip(filled, designs, strict=True) if design.case]
    columns = []
    for key, series in followers(study, [each.case for each in designs if each.case]).items():
        kind = key_kind(key) or "number"
        unit = unit_label(kind, study.units)
        name = key + ending_of(unit) if unit else key
        columns.append(Column(name, key_label(key), unit, key.startswith("loads."), key, ROLE))
        for row, value in zip(valid, series, strict=True):
            if value is not None:
                row[name] = float(f"{to_display(value, kind, study.units)[0]:.6g}")
    return filled, columns


def sentences(study: Study, rows: Sequence[Row], columns: Sequence[Column]) -> Iterator[str]:
    """Say what follows the varied keys among these rows. A torque comes first, with its range."""
    labels = []
    for column in columns:
        values = [row.get(column.key) for row in rows if row["status"] != "invalid"]
        if column.role != ROLE or not _differs(values):
            continue
        if column.source == TORQUE:
            yield _of_torque(study, [value for value in values if value is not None], column.unit)
        else:
            labels.append(in_sentence(column.label))
    if labels:
        yield f"Following the varied keys, because the base does not give them: {_listed(labels)}."


def _of_torque(study: Study, torques: Sequence[float], unit: str) -> str:
    extent = f"from {format_number(min(torques))} to {format_number(max(torques))} {unit}"
    if "loads.power" in study.varied or look_up(study.base, "loads.power") is None:
        return f"Torque is power ÷ speed, and runs {extent}."
    return (
        f"The power is held, so torque falls as speed rises: it runs {extent}. "
        "To hold the torque, give loads.torque in place of loads.power."
    )


def _listed(labels: Iterable[str]) -> str:
    every = list(labels)
    more = len(every) - _MOST_NAMED
    return ", ".join(every[:_MOST_NAMED]) + (f" and {more} more in results.csv" if more > 0 else "")
