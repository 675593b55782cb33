"""A case's inputs as they were understood, as tables in the case's units."""

from collections.abc import Iterator, Mapping
from typing import Any

from studies.case import Case, format_quantity, key_kind, parse_quantity, to_display
from studies.case.bodies import Body
from studies.case.bolt import Bolt
from studies.case.duty import unpacked
from studies.case.heat import heat_assumptions
from studies.case.materials import bundled_material, source_of
from studies.case.schemas import ROOM_TEMPERATURE
from studies.case.temperatures import Profile
from studies.common.units import format_number
from studies.report.tables import Row, TextTable, rounded_quantity

_FROM_FILE = ("outline", "cavities")
_PROPERTIES = ("stress", "line_load")  # kinds of which no more than four figures are known
_MOST_ROWS = 60  # of a section's corners; the drawing shows any more


def _value(value: Any, kind: str | None, units: str) -> str:
    if isinstance(value, list) and value and isinstance(value[0], list):
        rest = f"\nand {len(value) - _MOST_ROWS} more" if len(value) > _MOST_ROWS else ""
        return "\n".join(_value(row, kind, units) for row in value[:_MOST_ROWS]) + rest
    if isinstance(value, list):
        return ", ".join(_value(each, kind, units) for each in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if kind and isinstance(value, str):
        kind = "length" if value.endswith(" mm") else kind  # a radius in a table of temperatures
        kind = "temperature" if value.endswith(" degC") else kind  # a temperature in a material's table
        if kind in _PROPERTIES:
            return rounded_quantity(parse_quantity(value, kind), kind, units)
        return format_quantity(parse_quantity(value, kind), kind, units, digits=6)
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _duty(packed: str, units: str) -> str:
    duty = unpacked(packed)
    lines = [f"{duty.rows:,} rows"]
    for key, values in duty.loads.items():
        ends = (
            format_quantity(each, key_kind(f"loads.{key}") or "", units)
            for each in (values.min(), values.max())
        )
        lines.append(f"{key} {' to '.join(dict.fromkeys(ends))}")
    if "duration" in duty.columns:
        lines.append(f"over {format_quantity(duty.columns['duration'].sum(), 'time')}")
    return "\n".join(lines)


def _source(table: Mapping[str, Any], path: str) -> str:
    """Say where the figures of a bundled material come from, if the table is one or names one."""
    named = table.get("name") if "material" in path.split(".") else table.get("material")
    typical = bundled_material(named) if isinstance(named, str) else None
    return source_of(typical.name) if typical else ""


def input_tables(table: Mapping[str, Any], path: str, units: str) -> Iterator[TextTable]:
    """Yield each table of a resolved case, from the dotted `path` down."""
    rows: list[Row] = []
    inner: list[tuple[str, Mapping[str, Any]]] = []
    for key, value in table.items():
        dotted = f"{path}.{key}" if path else key
        if isinstance(value, dict):
            inner.append((dotted, value))
        elif isinstance(value, list) and all(isinstance(each, dict) for each in value):
            inner += [(f"{dotted}.{number}", each) for number, each in enumerate(value, 1)]
        elif key in _FROM_FILE and isinstance(value, list):
            rows.append((key, f"{len(value)} {'lines and arcs' if key == 'outline' else 'in all'}, as drawn"))
        elif key == "duty_rows":
            rows.append(("duty", _duty(value, units)))
        else:
            rows.append((key, _value(value, key_kind(dotted), units)))
    if rows:
        yield TextTable((path or "case", ""), rows, _source(table, path))
    for dotted, content in inner:
        yield from input_tables(content, dotted, units)


def _range(ends: tuple[float, ...], units: str) -> str:
    factor, unit = to_display(1.0, "length", units)
    return " to ".join(format_number(factor * each + 0.0) for each in sorted(set(ends))) + f" {unit}"


def _body_row(case: Case, body: Body) -> Row:
    units = case.units
    section = body.attached.section
    seats = [
        f"r {_range((face.start.real, face.end.real), units)}\n"
        f"z {_range((body.side * face.start.imag, body.side * face.end.imag), units)}"
        for face in body.attached.seat_faces
    ]
    speed = max(abs(step.speed) for step in case.history())
    pull = body.blades.mass * body.blades.radius * speed**2 if body.blades else None
    return (
        body.name,
        body.material.name,
        rounded_quantity(body.material.yield_strength, "stress", units),
        format_quantity(body.material.density * section.inertia.volume, "mass", units),
        _range(section.radii, units),
        "; ".join(seats) or "–",
        "–" if pull is None else format_quantity(pull, "force", units),
    )


def _bolt_table(bolt: Bolt, units: str) -> TextTable:
    rows: list[Row] = [("Stiffness", rounded_quantity(bolt.stiffness, "line_load", units))]
    if bolt.area:
        length, unit = to_display(1.0, "length", units)
        rows.append(("Least section", f"{format_number(bolt.area * length**2)} {unit}²"))
    if bolt.material:
        rows.append(("Yield strength", rounded_quantity(bolt.material.yield_strength, "stress", units)))
    if bolt.circle_radius:
        rows.append(("Diameter of the circle", format_quantity(2 * bolt.circle_radius, "length", units)))
    if bolt.embedding:
        rows.append(("Embedding, after the first step", format_quantity(bolt.embedding, "length", units)))
    note = "A stiffness found from the size takes heads and nuts as rigid, which overstates the clamp that is lost."
    if bolt.material and bolt.material.tables:
        note += " Stiffness and yield are at room temperature."
    return TextTable(("All the bolts together" if bolt.circle_radius else "The bolt", ""), rows, note)


def _temperature(temperature: float | Profile, units: str) -> str:
    if not isinstance(temperature, tuple):
        return format_quantity(temperature, "temperature", units)
    return "\n".join(
        f"{_temperature(value, units)} at r {format_quantity(radius, 'length', units)}"
        for radius, value in temperature
    )


def machine_tables(case: Case, most_steps: int) -> Iterator[TextTable]:
    """Yield what was worked out from the bodies and the bolt, and up to `most_steps` steps' temperatures."""
    machine = case.machine
    if machine.all_bodies:
        header = (
            "Disc" if machine.stack else "Body",
            "Material",
            "Yield",
            "Mass",
            "Radius",
            "Seat",
            "Blade pull",
        )
        note = "Mass is without rings or blades. Blade pull is the sum round the rim, at the greatest speed."
        if any(body.material.tables for body in machine.all_bodies):
            note += " Yield is at room temperature."
        yield TextTable(header, [_body_row(case, body) for body in machine.all_bodies], note)
    if machine.bolt:
        yield _bolt_table(machine.bolt, case.units)
    heats = [(*step.temperatures, step.bolt_temperature)[: len(case.parts)] for step in case.steps]
    if len(heats) <= most_steps and any(set(heat) != {ROOM_TEMPERATURE} for heat in heats):
        columns = [[_temperature(each, case.units) for each in heat] for heat in heats]
        names = ("Temperature", *(step.name for step in case.steps))
        note = " ".join(heat_assumptions(case))
        yield TextTable(names, list(zip(case.parts, *columns, strict=True)), note)
