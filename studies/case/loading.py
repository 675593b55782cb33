"""From a file, an example's name or a mapping to a checked case."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from studies.case.couplings import COUPLINGS
from studies.case.cycling import read_life, require_assessable, with_extreme_steps
from studies.case.dimensions import ImpossibleGeometryError as ImpossibleGeometryError
from studies.case.dimensions import coupling_type, read_coupling
from studies.case.examples import FOLDER as EXAMPLES_FOLDER
from studies.case.examples import example_paths, find_example
from studies.case.fields import Schema, Text, as_table, choice, refusal, validate
from studies.case.fretting import Fretting, require_fretting_solvable
from studies.case.keys import SCHEMAS, TOP_KEYS, homes, is_case_key, key_suggestion
from studies.case.life import Life
from studies.case.limits import require_supported, require_workable
from studies.case.machine import is_stack, locate_files, read_machine
from studies.case.materials import read_materials
from studies.case.model import FORMAT, Case
from studies.case.origin import ORIGIN, Origin, Reader, as_typed, ignored_keys, origin_of
from studies.case.overrides import Overrides, settings_of, with_overrides
from studies.case.pitch_errors import read_pitch_errors
from studies.case.schemas import (
    APPLICATION_FACTORS,
    DWELL_KEYS,
    Contact,
    Loads,
    Mesh,
    Model,
    PitchErrors,
    Support,
)
from studies.case.stack import BOLT, disc_names, read_joints
from studies.case.steps import read_steps
from studies.common.arguments import path_text, settings, takes
from studies.common.errors import InputError
from studies.common.notices import Notice
from studies.common.text import normal_key, normal_keys, printable, quoted, read_toml, suggestion, typed_path
from studies.common.units import UNIT_SYSTEM_NAMES, UNIT_SYSTEMS, canonical

Source = str | Path | Mapping[str, Any]
_PLAIN_TABLES = {"contact": Contact, "support": Support, "mesh": Mesh, "model": Model}


class _Heading(Schema):
    name: Text


def _source(given: object) -> Source | Case:
    if isinstance(given, Case | Mapping):
        return given
    return path_text(given, "expected a case: a file, a bundled example's name, a dictionary or a Case")


@takes(source=_source)
def read_raw(source: Source | Case) -> dict[str, Any]:
    """Return a case's tables as typed, with normal keys and absolute file references, and nothing defaulted."""
    return _typed(_document(source))


def _document(source: Source | Case) -> dict[str, Any]:
    if isinstance(source, Case):
        source = source.resolved()
    if isinstance(source, Mapping):
        raw = dict(normal_keys(source))
        folder = Path()
    else:
        path = _locate(source)
        raw = read_toml(path)
        folder = path.parent
    for name, key in (("pitch_errors", "file"), ("life", "duty")):
        table = raw.get(name)
        if isinstance(table, dict) and isinstance(table.get(key), str):
            table[key] = str(typed_path(folder, table[key], f"{name}.{key}").absolute())
    locate_files(raw, folder)
    return raw


def _typed(document: dict[str, Any]) -> dict[str, Any]:
    return as_typed(document, _readers(document)) if ORIGIN in document else document


def _readers(raw: Mapping[str, Any]) -> dict[str, Reader]:
    units = read_units(raw.get("units", "mm"))
    if is_stack(raw):
        name = read_joints(raw, units)[0].coupling.type
    else:
        name = coupling_type(as_table(raw.get("coupling", {}), "coupling"))
    members = COUPLINGS[name].MEMBERS
    solids = disc_names(raw.get("discs")) if is_stack(raw) else members
    parts = (*solids, BOLT) if "bolt" in raw else tuple(solids)
    plain = _PLAIN_TABLES | {"pitch_errors": PitchErrors, "life": Life, "fretting": Fretting}
    return {
        "coupling": lambda table: read_coupling(table, units, _greatest_tilt(raw, name, parts, units)),
        "material": lambda table: read_materials(table, members, units),
        "loads": lambda table: _read_loads(table, name, units),
        "steps": lambda table: read_steps(table, parts, units),
        **{key: partial(validate, schema, where=key, units=units) for key, schema in plain.items()},
    }


def _greatest_tilt(raw: Mapping[str, Any], type_name: str, parts: tuple[str, ...], units: str) -> float:
    if "steps" in raw:
        return max(step.misalignment for step in read_steps(raw["steps"], parts, units))
    return _read_loads(raw.get("loads", {}), type_name, units).misalignment


def _locate(source: str | Path) -> Path:
    # A folder of results is often named after its example, and must not hide it.
    if os.path.exists(source) and not os.path.isdir(source):  # noqa: PTH110, PTH112 (these never raise)
        return Path(source)
    if example := find_example(str(source)):
        return example
    raise InputError(
        f"There is no case file {printable(str(source)[:300])}, and no bundled example of that name. "
        + suggestion(Path(source).stem, example_paths())
    )


@takes(source=_source, overrides=settings)
def load_case(source: Source | Case, overrides: Overrides = ()) -> Case:
    """Read and check a case from a path, a bundled example's name, a mapping or a `Case`. Raises InputError.

    `overrides` is like {"loads.clamp": "58 kN"} or ["loads.clamp=58 kN"].
    """
    document = _document(source)
    typed = _typed(document)
    raw = with_overrides(typed, overrides)
    _check_top_level(raw)
    units = read_units(raw.get("units", "mm"))
    coupling = read_joints(raw, units)[0].coupling if is_stack(raw) else read_coupling(raw["coupling"], units)
    require_supported(raw, coupling)
    materials = read_materials(raw["material"], coupling.MEMBERS, units)
    unnamed = coupling.type if isinstance(source, Mapping | Case) else printable(Path(source).stem[:200])
    errors = raw.get("pitch_errors")
    loads = _read_loads(raw.get("loads", {}), coupling.type, units)
    asked = "safety_factor" in raw.get("loads", {}) and "safety_factor" in coupling.LOADS
    case = Case.model_construct(
        name=validate(_Heading, {"name": raw.get("name", unnamed)}, "", units).name,
        units=units,
        coupling=coupling,
        materials=materials,
        contact=validate(Contact, raw.get("contact", {}), "contact", units),
        loads=loads,
        required_safety_factor=loads.safety_factor if asked else None,
        support=validate(Support, raw.get("support", {}), "support", units),
        mesh=validate(Mesh, raw.get("mesh", {}), "mesh", units),
        model=validate(Model, raw.get("model", {}), "model", units),
        pitch_errors=None if errors is None else read_pitch_errors(errors, coupling, units),
        life=read_life(raw["life"], units) if "life" in raw else None,
        fretting=validate(Fretting, raw["fretting"], "fretting", units) if "fretting" in raw else None,
        machine=read_machine(raw, coupling, materials, units),
    )
    if "steps" in raw:
        case = case.model_copy(update={"steps": read_steps(raw["steps"], case.parts, units)})
    case = with_extreme_steps(case)
    if coupling.defaults_under(tilt := max(step.misalignment for step in case.history())):
        case = case.model_copy(update={"coupling": read_coupling(raw["coupling"], units, tilt)})
    require_workable(case)
    require_assessable(case)
    if case.fretting:
        require_fretting_solvable(case)
    origin = _traced(origin_of(raw, case.inputs(), units), source, overrides)
    if isinstance(source, Case):
        origin = replace(origin, ignored=source.origin.ignored)
    elif not isinstance(source, Mapping):  # a saved summary is not edited
        origin = replace(origin, ignored=ignored_keys(document, typed))
    return case.model_copy(update={"origin": origin})


def _traced(origin: Origin, source: Source | Case, overrides: Overrides) -> Origin:
    """Note the file and the overrides. The folder is left out, since results are passed on to others."""
    texts = (f"{key}={value}" for key, value in settings_of(overrides))
    noted = tuple(printable(text if len(text) <= 200 else text[:199] + "…") for text in texts)
    if isinstance(source, Case):
        return replace(origin, source=source.origin.source, overrides=source.origin.overrides + noted)
    if isinstance(source, Mapping):
        return replace(origin, overrides=noted)
    path = _locate(source)
    name = f"example {path.stem}" if path.parent == EXAMPLES_FOLDER else printable(path.name)
    return replace(origin, source=name, overrides=noted)


def load_saved_case(summary: Mapping[str, Any], overrides: Overrides = ()) -> Case:
    """Read the case of a summary that any release saved. Raises InputError.

    Release 0.1.0 did not record what was typed. There, a safety factor of 3 is taken to be the default.
    """
    unrecorded = {ORIGIN: {"defaults": ["loads.safety_factor"]}}
    return load_case(unrecorded | as_table(summary["case"], "case"), overrides)


def frozen_notice(summary: Mapping[str, Any]) -> Notice | None:
    """Say so if overrides cannot act on a saved case as they would on its file."""
    if ORIGIN in summary["case"]:
        return None
    return Notice(
        "frozen_case",
        "An earlier coupling-fea saved this run, so its torque and default dimensions are frozen: they do "
        "not follow --set. Give the case file instead to have them follow.",
    )


def _check_top_level(raw: dict[str, Any]) -> None:
    if str(raw.get("format", FORMAT)) != str(FORMAT):
        reason = f"this version reads format {FORMAT}. Upgrade coupling-fea to read a later one"
        raise refusal("format", raw["format"], reason)
    for key in raw:
        if key not in (*TOP_KEYS, *SCHEMAS):
            raise InputError(f"{quoted(key)} is not a key or table of a case. {key_suggestion(key)}")
    for table, content in raw.items():
        for key in list(content)[:100] if isinstance(content, dict) else ():
            if key == "units":
                raise InputError(f"{table}.units: move units to the top of the file, above the first table.")
            if table != "body" and homes(key) and not is_case_key(f"{table}.{key}"):
                raise InputError(f"{table}.{key} is in the wrong table. {key_suggestion(key)}")
    for table in ("coupling", "material", "steps" if "steps" in raw else "loads"):
        if table not in raw and not (table == "coupling" and is_stack(raw)):
            raise InputError(
                f"The case has no [{table}] table. `coupling-fea init curvic` writes a whole case."
            )


def read_units(given: object) -> str:
    """Return "mm" or "inch", from any usual spelling. Raises InputError."""
    return choice("units", UNIT_SYSTEM_NAMES.get(normal_key(given), given), UNIT_SYSTEMS)


def _read_loads(given: object, type_name: str, units: str) -> Loads:
    coupling = COUPLINGS[type_name]
    loads = validate(Loads, given, "loads", units)
    if loads.power is not None:
        if not loads.speed:
            raise InputError("loads.power gives a torque only with a speed. Add loads.speed.")
        loads = loads.model_copy(
            update={"torque": canonical(loads.power / loads.speed, "torque"), "power": None}
        )
    if loads.driver:
        factor = APPLICATION_FACTORS[loads.driver]
        loads = loads.model_copy(update={"application_factor": factor, "driver": None})
    usable = (*coupling.LOADS, *DWELL_KEYS) if coupling.STEPPED else coupling.LOADS
    for key, value in loads:
        if key not in usable and value != Loads.model_fields[key].default:
            raise InputError(
                f"loads.{key} does not apply to a {type_name} coupling, which takes "
                f"{', '.join(coupling.LOADS)}. Remove it."
            )
    return loads
