"""Dotted keys, such as loads.clamp: which exist, and what they hold."""

import difflib
import functools
from collections.abc import Callable, Iterable
from pathlib import Path

from studies.case.bodies import BodyKeys
from studies.case.bolt import BoltKeys
from studies.case.couplings import COUPLINGS
from studies.case.fields import Schema
from studies.case.fretting import Fretting
from studies.case.life import Life
from studies.case.materials import Material
from studies.case.schemas import SECTIONS, Step
from studies.case.stack import DISC_SCHEMAS, JointKeys
from studies.case.steps import STEP_KEYS
from studies.case.synonyms import key_hint, meanings, proposal
from studies.common import tables
from studies.common.columns import Vocabulary
from studies.common.text import normal_key, suggestion

TOP_KEYS = ("format", "name", "units")
SCHEMAS: dict[str, Iterable[type[Schema]]] = {
    "coupling": COUPLINGS.values(),
    "material": (Material,),
    **{name: (schema,) for name, schema in SECTIONS.items()},
    "life": (Life,),
    "fretting": (Fretting,),
    "steps": (Step,),
    "body": (BodyKeys,),
    "bolt": (BoltKeys,),
    "discs": DISC_SCHEMAS,
    "joints": (JointKeys,),
}
_NAMING_HEADINGS = dict.fromkeys(
    ("design", "design_name", "case", "case_name", "variant", "label"), "name"
) | {"material": "material.name"}
_OTHER_TABLE_NAMES = {
    "geometry": "coupling",
    "dimensions": "coupling",
    "operation": "loads",
    "fatigue": "life",
}
_ONLY_A_BOLTS = ("thread", "embedding", "circle_diameter")
_NAMED_TABLES = ("body", "discs", "joints", "steps")
"""In these the next part of a dotted key is a name or a number."""


def key_parts(key: str) -> list[str]:
    """Split a dotted key, keeping together a step's name that has dots of its own, such as 1.2x overspeed."""
    table, *rest = normal_key(key).split(".")
    if table != "steps" or len(rest) < 3:
        return [table, *rest]
    tail = 2 if rest[-2] == "temperature" else 1
    return [table, ".".join(rest[:-tail]), *rest[-tail:]]


def _schemas(path: list[str]) -> list[type[Schema]]:
    """The schemas whose keys may stand in the table at this path."""
    table, *rest = path
    found = list(SCHEMAS.get(table, ()))
    if table in _NAMED_TABLES and not rest:
        return []
    if table in _NAMED_TABLES or table == "material":
        rest = rest[1:]
    if table == "joints":
        found += COUPLINGS.values()
    for part in rest:
        found = [schema.TABLES[part] for schema in found if part in schema.TABLES]
    return found


def _field(key: str) -> tuple[type[Schema], str] | None:
    *path, last = key_parts(key)
    if path[:1] == ["steps"] and [*path, last][2:3] == ["temperature"]:
        return Step, "temperatures"
    if path[:1] in (["body"], ["discs"]) and path[2:3] == ["section"]:  # one corner, or one of its numbers
        return BodyKeys, "section"
    return (
        next(((schema, last) for schema in _schemas(path) if last in schema.model_fields), None)
        if path
        else None
    )


def is_whole(key: str) -> bool:
    """Say whether a dotted key holds a whole number."""
    field = _field(key)
    return bool(field and (quantity := field[0].quantity(field[1])) and quantity.whole)


def is_case_key(key: str) -> bool:
    """Whether some type of coupling has this dotted key."""
    return normal_key(key) in TOP_KEYS or _field(key) is not None


def read_table(
    path: str | Path, is_column: Callable[[str], bool] = is_case_key, *, sheet: str | None = None
) -> tables.Table:
    """Read a CSV or .xlsx file whose columns are case keys, or those that `is_column` knows.

    A heading such as Teeth is short for the one dotted key that ends so. `sheet` names a workbook's sheet.
    """
    return tables.read_table(Path(path), case_vocabulary(is_column), sheet)


def case_vocabulary(is_column: Callable[[str], bool] = is_case_key) -> Vocabulary:
    """Return what the reader of a table knows of case keys."""

    def full_key(heading: str) -> str:
        keys = [_NAMING_HEADINGS[heading]] if heading in _NAMING_HEADINGS else homes(heading)
        return keys[0] if len(keys) == 1 and is_column(keys[0]) and not is_column(heading) else heading

    return Vocabulary(is_column, key_kind, full_key)


def key_kind(key: str) -> str | None:
    """The kind of quantity at a dotted key, such as "length" or "number"; None if it holds no quantity."""
    field = _field(key)
    return field[0].kind(field[1]) if field else None


@functools.cache
def _dotted_keys() -> list[str]:
    plain = {name: schemas for name, schemas in SCHEMAS.items() if name not in _NAMED_TABLES}
    keys = (f"{name}.{key}" for name, schemas in plain.items() for s in schemas for key in s.model_fields)
    return list(dict.fromkeys(keys))


def homes(last_part: str) -> list[str]:
    """The dotted keys that end so."""
    found = [key for key in _dotted_keys() if key.partition(".")[2] == last_part]
    # A bare diameter, length or material is far likelier to be the coupling's than the bolt's.
    return [key for key in found if not key.startswith("bolt.") or last_part in _ONLY_A_BOLTS]


def key_suggestion(key: str) -> str:
    """Return a sentence that proposes the dotted key which was probably meant."""
    where, _, last = key.rpartition(".")
    table = where.partition(".")[0]
    if table == "steps":
        return key_hint(last, table, STEP_KEYS)
    if table in _NAMED_TABLES:
        path = where.split(".")
        known = [name for schema in _schemas(path) for name in schema.model_fields]
        return (
            suggestion(last, known) if known else f"Put its name or number second, as in {table}.NAME.{last}."
        )
    meant = homes(last) or meanings(last)
    if meant:
        return proposal([each for each in meant if each.startswith(f"{table}.")] or meant, last)
    lasts = [each.partition(".")[2] for each in _dotted_keys()]
    misspelt = difflib.get_close_matches(last[:100], lasts, 1, 0.88)  # root_raduis is not root with a unit
    if starts := (misspelt and homes(misspelt[0])) or homes(last.rpartition("_")[0]):  # as in clamp_kN
        return proposal(starts)
    if where:
        return suggestion(key, _dotted_keys())
    if last in _OTHER_TABLE_NAMES:
        return proposal([_OTHER_TABLE_NAMES[last]])
    names = [*TOP_KEYS, *SCHEMAS]
    near = difflib.get_close_matches(last[:100], [*names, *lasts], 1, 0.75)
    return proposal(homes(near[0]) or near) if near else suggestion(key, names)


def counterparts(key: str) -> list[str]:
    """Return the dotted keys that say the same as `key`, as loads.power does of loads.torque."""
    table, _, last = key.rpartition(".")
    pairs = {pair for schema in _schemas(table.split(".")) for pair in schema.ALTERNATIVES.items()}
    mains = {main for other, main in pairs if last in (other, main)}
    alike = {each for pair in pairs if pair[1] in mains for each in pair}
    return sorted(f"{table}.{other}" for other in alike - {last})
