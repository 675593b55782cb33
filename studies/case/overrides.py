"""Setting dotted keys in a case as typed. An override means the same by every route."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from studies.case.bodies import SHAPES
from studies.case.couplings import COUPLINGS
from studies.case.dimensions import coupling_type
from studies.case.fields import as_table
from studies.case.keys import SCHEMAS, TOP_KEYS, counterparts, is_case_key, key_parts, key_suggestion
from studies.case.materials import Material, bundled
from studies.case.schemas import PitchErrors
from studies.case.stack import BOLT, disc_names
from studies.case.steps import default_name
from studies.common.errors import InputError
from studies.common.loose_toml import loose_value
from studies.common.text import normal_key, normal_keys, quoted, suggestion

Overrides = Mapping[str, Any] | Iterable[str]
# The ways to give pitch errors. Each key here replaces all those that are not beside it.
_PITCH_ERROR_SOURCES = {
    "drive": ("coast",),
    "coast": ("drive",),
    "file": ("sheet",),
    "tolerance": ("seed", "samples"),
    "tolerance_class": ("seed", "samples"),
}
_LIFE_RIVALS = {
    "life.duty": ["life.duty_rows"],
    "life.roughness": ["life.surface_factor"],
    "life.surface_factor": ["life.roughness"],
}
_SHAPE_SOURCES = (("section",), ("file", "placement"), ("outline", "cavities"))
_OF_MEMBERS = ("body", "material")  # tables that may hold a table for each member
_FILE_KEYS = ("file", "duty")
_QUOTES = "\"'“„‘"


def _setting(text: object) -> tuple[str, Any]:
    key, equals, value = (part.strip() for part in str(text).partition("="))
    if not (key and equals and value):
        raise InputError(f'--set {quoted(text)} needs a key and a value, as in --set "loads.clamp=58 kN".')
    if value[0] not in (_QUOTES if normal_key(key).endswith("name") else "[{" + _QUOTES):
        return key, value
    try:
        return key, loose_value(value)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'--set {quoted(text)}: write a list as ["1 um", "2 um"], close quotes, and use / for a backslash.'
        ) from error


def _dotted(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict) and value:
        for name, item in value.items():
            yield from _dotted(f"{key}.{name}", item)
    else:
        yield key, value


def settings_of(overrides: Overrides) -> list[tuple[str, Any]]:
    """Return overrides as normal dotted keys with their values, in the order given."""
    if isinstance(overrides, str):
        overrides = [overrides]
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_setting, overrides)
    named = ((normal_key(key), value) for key, value in pairs)
    return [setting for key, value in named for setting in _dotted(key, normal_keys(value, f"{key}."))]


def with_overrides(raw: Mapping[str, Any], overrides: Overrides) -> dict[str, Any]:
    """Return a copy of a raw case with keys set. None removes a key. Raises InputError."""
    result = dict(normal_keys(raw))
    settings = settings_of(overrides)
    stated = [key for key, value in dict(settings).items() if value is not None]
    for key in stated:
        for other in set(_rivals(key)).intersection(stated):
            raise InputError(f"{key} and {other} are both set, and one would replace the other. Keep one.")
    # A material's name goes first, so that it cannot displace a property set beside it.
    for key, value in sorted(settings, key=lambda setting: not _names_material(setting[0])):
        _set(result, key, value)
    for key in stated:
        _require_effect(result, key)
    return result


def _parts(raw: Mapping[str, Any]) -> list[str]:
    """Whatever has a temperature of its own."""
    if "discs" in raw:
        names = [normal_key(name) for name in disc_names(raw["discs"])]
    else:
        names = list(COUPLINGS[coupling_type(as_table(raw.get("coupling", {}), "coupling"))].MEMBERS)
    return names + [BOLT] * ("bolt" in raw)


def _set(raw: dict[str, Any], key: str, value: Any) -> None:
    *path, last = key_parts(key)
    if (path[0] if path else last) not in (*SCHEMAS, *TOP_KEYS):
        raise InputError(f"{quoted(key)} is not a key. {key_suggestion(key)}")
    if path[:1] == ["steps"] and "steps" not in raw:
        fix = (
            'Add them, as in --set "steps=[{clamp=1000, temperature=80}]"'
            if "temperature" in key
            else f"Set loads.{last} instead"
        )
        raise InputError(f"{quoted(key)}: this case has no [[steps]]. {fix}.")
    if path[:1] in (["discs"], ["joints"]) and path[0] not in raw:
        raise InputError(f"{quoted(key)}: this case is not a stack, and has no [[{path[0]}]].")
    table: Any = raw
    for part in path:
        if isinstance(table, list):
            table = table[_index(table, part, key)]
        elif value is None and part not in table:
            return
        elif part == "temperature" and not isinstance(table.get(part, {}), dict):
            table[part] = dict.fromkeys(_parts(raw), table[part])
            table = table[part]
        elif part == "material" and table is not raw and isinstance(table.get(part), str):
            table[part] = {"name": table[part]}
            table = table[part]
        else:
            table = table.setdefault(part, {})
        if not isinstance(table, dict | list):
            raise InputError(f"{quoted(key)}: {part} holds one value in this case. Set it as a whole.")
    if isinstance(table, list):
        _set_corner(table, last, key, value)
        return
    if value is None:
        if last not in table and len(path) == 1 and path[0] not in _OF_MEMBERS and not is_case_key(key):
            raise InputError(f"{quoted(key)} is not a key. {key_suggestion(key)}")
        table.pop(last, None)
        return
    if value == {} and isinstance(table.get(last), dict):  # it sets none of that table's keys
        return
    for displaced in _displaced(key, value):
        table.pop(displaced, None)
    is_path = last in _FILE_KEYS and isinstance(value, str)
    table[last] = os.path.expanduser(value) if is_path else value  # noqa: PTH111 (this one never raises)


def _names_material(key: str) -> bool:
    return key.endswith(".material.name") or (key.startswith("material.") and key.endswith(".name"))


def _rivals(key: str) -> list[str]:
    """Return the dotted keys that cannot stand beside `key`."""
    table, _, last = key.rpartition(".")
    if table == "pitch_errors" and last in _PITCH_ERROR_SOURCES:
        kept = (last, *_PITCH_ERROR_SOURCES[last])
        return [f"{table}.{other}" for other in PitchErrors.model_fields if other not in kept]
    if key.startswith(("body.", "discs.")) and last in SHAPES:
        return [f"{table}.{other}" for source in _SHAPE_SOURCES if last not in source for other in source]
    return _LIFE_RIVALS.get(key) or counterparts(key)


def _displaced(key: str, value: Any) -> list[str]:
    """Return the keys of the same table that give way to `key`."""
    if _names_material(key) and bundled(value):
        # The old material's numbers under the new one's name would be a plausible wrong result.
        return list(Material.model_fields)
    return [other.rpartition(".")[2] for other in _rivals(key)]


def _require_effect(raw: Mapping[str, Any], key: str) -> None:
    """Refuse a key of [material] that neither member would take."""
    table, _, last = key.partition(".")
    if table != "material" or last not in Material.model_fields:
        return
    members = {name: own for name, own in raw[table].items() if isinstance(own, dict)}
    if len(members) == 2 and all(own.keys() & {"name", last} for own in members.values()):
        each = " or ".join(f"material.{name}.{last}" for name in members)
        raise InputError(f"{key} would have no effect, because each member has its own. Set {each}.")


def _set_corner(items: list[Any], part: str, key: str, value: Any) -> None:
    """Set a corner of a section, or one of its numbers. The third, its fillet radius, may be new."""
    if "section" not in key_parts(key)[2:3] or value is None:
        raise InputError(f"{quoted(key)}: name one of its tables and then a key, as in steps.2.torque.")
    if part == "3" and len(items) == 2 and not isinstance(items[0], list):
        items.append(value)
    else:
        items[_index(items, part, key)] = value


def _index(items: list[Any], part: str, key: str) -> int:
    """Find a step, a disc, a joint or a corner by its name, or its number from 1."""
    names = [str(each.get("name", "")) if isinstance(each, dict) else "" for each in items]
    if key.startswith("steps."):
        names = [name or default_name(index) for index, name in enumerate(names)]
    elif key.startswith("discs.") and isinstance(items[:1] and items[0], dict):
        names = disc_names(items)
    for index, name in enumerate(names):
        if part in (normal_key(name), str(index + 1)):
            return index
    hint = suggestion(part, names) if any(names) else f"Give a number from 1 to {len(items)}."
    noun = key.partition(".")[0].removesuffix("s") if any(names) else "item"
    raise InputError(f"{quoted(key)}: no {noun} has that name or number. {hint}")
