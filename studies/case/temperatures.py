"""A part's temperature in one step: uniform, or varying with radius."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from studies.case.fields import Quantity, refusal
from studies.common.errors import InputError
from studies.common.notices import Notice
from studies.common.units import exact_text, format_quantity

if TYPE_CHECKING:
    from studies.case.model import Case

TEMPERATURE = Quantity("temperature", -273.15, 3000)
_RADIUS = Quantity("length", 0, 1e6)
MAX_ROWS = 200

Profile = tuple[tuple[float, float], ...]
"""Rows of rising radius and °C. The temperature is linear between rows, and constant beyond them."""


def hottest(temperature: float | Profile) -> float:
    """Give the greatest at any radius."""
    return max(value for _, value in temperature) if isinstance(temperature, tuple) else temperature


def read_temperature(given: object, key: str, units: str) -> float | Profile:
    """Read one value, or rows of radius and temperature. Raises InputError."""
    if not isinstance(given, list):
        return _read(TEMPERATURE, given, key, units)
    if not (2 <= len(given) <= MAX_ROWS and all(isinstance(row, list) and len(row) == 2 for row in given)):
        raise refusal(
            key,
            given,
            f"expected 2 to {MAX_ROWS} rows of radius and temperature, as in [[15, 300], [150, 550]]",
        )
    rows = sorted(
        (_read(_RADIUS, radius, key, units), _read(TEMPERATURE, value, key, units)) for radius, value in given
    )
    if any(inner[0] == outer[0] for inner, outer in pairwise(rows)):
        raise InputError(f"{key} gives a radius twice. Each row is [radius, temperature].")
    return tuple(rows)


def _read(quantity: Quantity, given: object, key: str, units: str) -> float:
    try:
        return quantity.read(given, units)
    except ValueError as error:
        raise refusal(key, given, error) from error


def missed_profiles(case: "Case", member: int) -> Iterator[Notice]:
    """Doubt rows of radius and temperature that all lie off a member's body or bare ring, which is then evenly warm."""
    body = case.machine.bodies[member]
    coupling: Any = case.coupling
    if body:
        name = body.name
        inner, outer = body.attached.section.radii
    elif coupling.RADIAL:
        return
    else:
        name = case.members[member]
        inner = coupling.inner_diameter / 2
        outer = coupling.outer_diameter / 2
    for step in case.steps:
        rows = step.temperatures[member]
        if isinstance(rows, tuple) and (rows[-1][0] <= inner or rows[0][0] >= outer):
            first, last, least, greatest = (
                format_quantity(each, "length", case.units)
                for each in (rows[0][0], rows[-1][0], inner, outer)
            )
            yield Notice(
                "implausible_value",
                f"In step {step.name} the temperature of {name} is given from radius {first} to {last}, which "
                f"misses its {least} to {greatest}, so it is the same all over. Each row is [radius, temperature].",
            )
            return


def written_temperature(temperature: float | Profile) -> Any:
    """Give it as a case file would hold it."""
    if isinstance(temperature, tuple):
        return [
            [exact_text(radius, "length"), exact_text(value, "temperature")] for radius, value in temperature
        ]
    return exact_text(temperature, "temperature")
