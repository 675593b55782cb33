"""The [material] table, its member overrides and the bundled materials."""

import functools
import math
import re
from typing import Annotated, Any, Literal

from studies.case.fields import AnyCase, Quantity, Schema, Text, as_table, refusal, validate
from studies.case.hot_materials import HOT, SOURCES, TYPICAL
from studies.case.properties import TABULATED, Rows, Table, Varying, rows_of, value_at, written_rows
from studies.case.synonyms import key_hint
from studies.common.arguments import quantity, takes
from studies.common.errors import InputError
from studies.common.text import quoted, suggestion
from studies.common.units import format_quantity

HardnessClass = Literal[
    "160-200 HB", "230-260 HB", "302-351 HB", "surface-hardened", "case-hardened", "through-hardened"
]
VaryingStress = Annotated[float, Varying("stress", 0, above=True)]


def _temperature(given: object) -> float:
    """A temperature that was worked out is kept to its last bit."""
    return given if isinstance(given, float) and math.isfinite(given) else quantity("temperature")(given)


class Material(Schema):
    """A material is linear elastic, with the strengths against which stresses are judged.

    Its modulus, strengths and expansion may be tables against temperature. The attributes are then the values at
    20 °C, and `at` gives the others. Expansion is the mean from 20 °C.
    """

    name: Text = "unnamed"
    youngs_modulus: VaryingStress
    poisson_ratio: Annotated[float, Quantity("number", 0, 0.49)]
    density: Annotated[float, Quantity("density", 0)]
    yield_strength: VaryingStress
    ultimate_strength: VaryingStress | None = None
    thermal_expansion: Annotated[float, Varying("expansion", -0.01, 0.01)] | None = None
    hardness_class: Annotated[HardnessClass, AnyCase()] | None = None  # the row of Dudley's allowables
    # Only a life uses the rest: see `studies.case.fatigue`.
    alloy_family: Annotated[Literal["steel", "titanium", "nickel", "aluminium"], AnyCase()] | None = None
    fatigue_strength_coefficient: Annotated[float, Quantity("stress", 1, 2e4)] | None = None
    fatigue_strength_exponent: Annotated[float, Quantity("number", -0.5, -0.01)] | None = None
    fatigue_ductility_coefficient: Annotated[float, Quantity("number", 1e-4, 20)] | None = None
    fatigue_ductility_exponent: Annotated[float, Quantity("number", -2, -0.1)] | None = None
    fatigue_knee_cycles: Annotated[float, Quantity("number", 1e5, 1e12)] | None = None
    cyclic_strength_coefficient: Annotated[float, Quantity("stress", 1, 2e4)] | None = None
    cyclic_hardening_exponent: Annotated[float, Quantity("number", 0.01, 0.6)] | None = None

    @property
    def tables(self) -> dict[str, Rows]:
        """These are the rows of °C and value, for each key that has a table."""
        return {key: rows for key in TABULATED if (rows := rows_of(getattr(self, key)))}

    @takes(temperature=_temperature)
    def at(self, temperature: float) -> "Material":
        """Return the material with plain numbers, for a temperature in °C. Raises InputError outside a table."""
        values = {}
        for key in self.tables:
            table: Table = getattr(self, key)
            if not table.covers(temperature):
                raise InputError(
                    f"The table of {key} for {self.name} runs from {table.extent('mm')}, and does not reach "
                    f"{format_quantity(temperature, 'temperature')}. Add a row."
                )
            values[key] = float(value_at(table, temperature))
        return self.model_copy(update=values) if values else self

    def written(self) -> dict[str, Any]:
        """Return the table as a case file would hold it, with metric units."""
        tables = {key: written_rows(rows, self.kind(key) or "") for key, rows in self.tables.items()}
        return super().written() | tables

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Material) and super().__eq__(other) and self.tables == other.tables

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))


_REQUIRED = ("youngs_modulus", "poisson_ratio", "density", "yield_strength")
_COLUMNS = (*_REQUIRED, "ultimate_strength", "thermal_expansion", "hardness_class")
_UNITS = (" GPa", "", " kg/m^3", " MPa", " MPa", " ppm/K", "")
# Typical values at room temperature, for a first design.
_TYPICAL = {
    "AISI 4340 annealed": (205, 0.285, 7850, 470, 745, 12.3, "160-200 HB"),
    "AISI 4340 quenched and tempered": (205, 0.285, 7850, 900, 1035, 12.3, "302-351 HB"),
    "AISI 9310 case-hardened": (205, 0.29, 7850, 900, 1100, 12.0, "case-hardened"),
    "17-4 PH H1025": (197, 0.27, 7800, 1000, 1070, 11.0),
    "Inconel 718": (200, 0.29, 8190, 1035, 1275, 13.0),
    "Ti-6Al-4V": (114, 0.34, 4430, 830, 900, 8.6),
    "Aluminium 7075-T6": (71.7, 0.33, 2810, 500, 570, 23.4),
}
BUNDLED: dict[str, dict[str, Any]] = {
    name: {"name": name}
    | {key: f"{value}{unit}" for key, value, unit in zip(_COLUMNS, row, _UNITS, strict=False)}
    for name, row in _TYPICAL.items()
} | {name: {"name": name} | table for name, table in HOT.items()}


def bundled(name: object) -> dict[str, Any]:
    """The bundled material of that name, however it is spaced and capitalised; empty if there is none."""

    def letters(text: object) -> str:
        return re.sub(r"[\W_]", "", str(text).lower()).replace("aluminum", "aluminium")

    return next((table for known, table in BUNDLED.items() if letters(known) == letters(name)), {})


@functools.lru_cache(64)
def bundled_material(name: str) -> Material | None:
    """Return the bundled material of that name with its typical values, or None if there is none."""
    table = bundled(name)
    return validate(Material, table, "material", "mm") if table else None


def source_of(name: str) -> str:
    """Say in a sentence where a bundled material's figures come from."""
    return (
        f"The bundled figures for {name}, where the case does not replace them: {SOURCES.get(name, TYPICAL)}."
    )


def bundled_twin(material: Material) -> str | None:
    """Return the bundled material whose numbers stand under another name, as after editing only the name."""
    if material.name == "unnamed":
        return None
    for name in BUNDLED:
        typical = bundled_material(name)
        if name != material.name and all(
            getattr(material, key) == getattr(typical, key) for key in _REQUIRED
        ):
            return name
    return None


def _filled(table: dict[str, Any], where: str, inherited: dict[str, Any]) -> dict[str, Any]:
    if "name" not in table:
        return inherited | table
    if known := bundled(table["name"]):
        return known | table | {"name": known["name"]}
    if missing := [key for key in _REQUIRED if key not in table]:
        for key in table.keys() - Material.model_fields.keys():
            raise InputError(
                f"{quoted(f'{where}.{key}')} is not a key here. {key_hint(key, where, _COLUMNS)}"
            )
        raise refusal(
            f"{where}.name",
            table["name"],
            f"not a bundled material. {suggestion(str(table['name']), BUNDLED)} "
            f"For a material of your own, add {', '.join(missing)}",
        )
    return table


def read_materials(given: object, members: tuple[str, str], units: str) -> tuple[Material, Material]:
    """A member's table overrides keys of [material]; with a name of its own, it starts afresh."""
    table = as_table(given, "material")
    for key, value in table.items():
        if isinstance(value, dict) and key not in members:
            raise InputError(f"{quoted('material.' + key)} is not a member. {suggestion(key, members)}")
    shared = _filled({key: value for key, value in table.items() if key not in members}, "material", {})

    def read(member: str) -> Material:
        if member not in table:
            return validate(Material, shared, "material", units)
        where = f"material.{member}"
        return validate(Material, _filled(as_table(table[member], where), where, shared), where, units)

    if all(member in table for member in members):  # or a fault in the shared keys could go unseen
        validate(Material, next(iter(BUNDLED.values())) | shared, "material", units)
    return read(members[0]), read(members[1])


def read_own_material(given: object, where: str, inherited: Material | None, units: str) -> Material:
    """Read a body's or a bolt's material: a bundled name, or a table. One with no name changes `inherited`."""
    if given is None and inherited:
        return inherited
    table = {"name": given} if isinstance(given, str) else as_table(given, where)
    return validate(Material, _filled(table, where, inherited.written() if inherited else {}), where, units)
