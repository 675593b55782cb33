"""The bodies and the bolt, as the two wide tables of a report's first page."""

from collections.abc import Iterator
from typing import NamedTuple

from studies.case import Case, format_quantity, parse_quantity, to_display
from studies.case.bodies import Body
from studies.case.bolt import Bolt
from studies.common.units import format_number
from studies.report.duty import is_unheated, temperatures_of
from studies.report.particulars import is_typical
from studies.report.rotor_tables import body_records, filled
from studies.report.tables import NONE, Row, TextTable, clipped, factor_text, number_text, rounded_quantity
from studies.result.summary import Summary

_LONGEST_NAME = 20  # letters, as is the next
_LONGEST_MATERIAL = 32
_NOTABLY_MORE = 1.001


class _BodyResults(NamedTuple):
    """The worst of all steps."""

    bore: float  # MPa
    peak: float  # MPa, where the safety factor is least in the body or its rings
    safety_factor: float
    greatest: float  # MPa, which is elsewhere if the strength varies


def rotor_particulars(case: Case, summary: Summary, most_bodies: int) -> Iterator[TextTable]:
    """Yield a table of the bodies and one of the bolt, if the case has them."""
    if case.machine.all_bodies:
        yield _bodies_table(case, summary, most_bodies)
    if case.machine.bolt:
        yield _bolt_table(case, case.machine.bolt)


def _length(case: Case, value: float | None) -> str:
    return format_quantity(value, "length", case.units) if value else NONE


def _heat(case: Case, temperatures: list[float]) -> str:
    """Give a part's range over its section and all steps. The duty's note covers a rotor that is never warmed."""
    if is_unheated(case):
        return NONE
    low, unit = to_display(min(temperatures), "temperature", case.units)
    high, _ = to_display(max(temperatures), "temperature", case.units)
    return f"{' to '.join(dict.fromkeys(map(format_number, (low, high))))} {unit}"


def _results(case: Case, summary: Summary, body: Body) -> _BodyResults:
    records = [record for _, record in body_records(case, summary, body)]
    worst = min(records, key=lambda each: each.least_safety_factor)
    place = worst.body_von_mises_at
    return _BodyResults(
        max(each.bore_von_mises_MPa or 0.0 for each in records),
        (place.von_mises_MPa if place else None) or worst.body_von_mises_MPa or 0.0,
        worst.least_safety_factor,
        max(each.body_von_mises_MPa or 0.0 for each in records),
    )


def _body_row(case: Case, body: Body, results: _BodyResults | None) -> Row:
    parts = case.machine.all_bodies if case.machine.stack else case.machine.bodies
    part = next(at for at, each in enumerate(parts) if each is body)
    bore, rim = body.attached.section.radii
    blades = body.blades
    return (
        clipped(body.name, _LONGEST_NAME),
        _length(case, 2 * rim),
        _length(case, 2 * bore) if bore else "solid",
        format_quantity(blades.mass, "mass", case.units) if blades else NONE,
        _length(case, blades.radius if blades else None),
        _heat(case, [each for step in case.history() for each in temperatures_of(step, part)]),
        number_text("_MPa", results.bore, case.units) if results else NONE,
        number_text("_MPa", results.peak, case.units) if results else NONE,
        factor_text(results.safety_factor if results else None),
    )


def _bodies_table(case: Case, summary: Summary, most: int) -> TextTable:
    """Keep those with the least safety factors, or with no solve the first."""
    bodies = case.machine.all_bodies
    results = [_results(case, summary, body) if summary.steps else None for body in bodies]
    factors = [each.safety_factor if each else 0.0 for each in results]
    kept = sorted(sorted(range(len(bodies)), key=factors.__getitem__)[:most])
    title = "Disc" if case.machine.stack else "Body"
    if len(kept) < len(bodies):
        title += f" ({'worst' if summary.steps else 'first'} {len(kept)} of {len(bodies)})"
    header = (
        title,
        "Rim ⌀",
        "Bore ⌀",
        "Blade mass",
        "at radius",
        "Temperature",
        "Bore stress",
        "Peak with rings",
        "Safety factor",
    )
    note = ""
    if any(each and each.greatest > _NOTABLY_MORE * each.peak for each in results):
        note = "A peak is where the safety factor is least. Stronger or cooler metal has more stress."
    return filled(header, [_body_row(case, bodies[at], results[at]) for at in kept], note)


def _bolt_table(case: Case, bolt: Bolt) -> TextTable:
    """Its stress and safety factor stand with the verdict."""
    keys = case.machine.written()["bolt"]
    material = bolt.material
    size = clipped(keys.get("thread") or "", _LONGEST_NAME)
    if shank := keys.get("diameter"):
        size += f"{', ' * bool(size)}⌀ {_length(case, parse_quantity(shank, 'length'))}"
    size = size or "size not given"
    if bolt.circle_radius:
        size = f"{keys['count']:g} × {size}"
    strength = rounded_quantity(material.yield_strength, "stress", case.units) if material else NONE
    cells = {
        "Bolts" if bolt.circle_radius else "Bolt": size,
        "Circle ⌀": _length(case, 2 * bolt.circle_radius),
        "Length": _length(case, bolt.length),
        "Material": clipped(material.name, _LONGEST_MATERIAL) if material else NONE,
        "Yield, typical" if material and is_typical(material) else "Yield": strength,
        "Stiffness": rounded_quantity(bolt.stiffness, "line_load", case.units),
        "Embedding": _length(case, bolt.embedding) if bolt.embedding else "none",
        "Temperature": _heat(case, [step.bolt_temperature for step in case.history()]),
    }
    return filled(tuple(cells), [tuple(cells.values())], "")
