"""Reading a study file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

from studies.case import key_kind, read_raw, read_toml
from studies.case.examples import find_example, study_paths
from studies.case.fields import AnyCase, Quantity, Schema, Text, as_table, refusal, validate
from studies.case.keys import counterparts, key_parts
from studies.case.loading import Source, read_units
from studies.case.overrides import Overrides, settings_of, with_overrides
from studies.common.errors import InputError
from studies.common.text import normal_key, normal_keys, printable, quoted, suggestion, typed_path
from studies.sweep.goals import Goal, read_goal
from studies.sweep.remarks import Remark, Tabled, read_designs, split_designs
from studies.sweep.variables import MAX_CASES, Variable, dotted, number, read_variable, require_key

FORMAT = 1
Count = Annotated[int, Quantity("number", 1, MAX_CASES, whole=True)]
_SPELLINGS = {"minimise": "minimize", "maximise": "maximize"}
_PARTS = ("base", "follow", "set", "vary", "table", "sheet", "designs", "labels", "plot", "reference")
_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_GOAL = ("minimize", "maximize", "limits")


class Options(Schema):
    """The plain keys at the top of a study file."""

    format: Annotated[int, Quantity("number", 1, FORMAT, whole=True)] = FORMAT
    name: Text
    description: Text = ""
    method: Annotated[Literal["one-at-a-time", "grid", "sobol", "table", "optimize"], AnyCase()]
    samples: Count = 64
    seed: Annotated[int, Quantity("number", 0, 2**32 - 1, whole=True)] = 0
    evaluations: Count = 100


KEYS = (*Options.model_fields, *_PARTS, *_GOAL)


@dataclass(frozen=True)
class Reference:
    """Someone else's peak root stresses, to draw in. Values are in internal units."""

    source: str
    points: dict[str, list[tuple[float, float]]]
    bands: dict[str, tuple[float, float]]  # where a source gives the range but not the points


@dataclass(frozen=True)
class Study:
    """A study file, read and checked."""

    options: Options
    base: dict[str, Any]  # a raw case
    units: str
    variables: tuple[Variable, ...]
    table: tuple[dict[str, Any], ...]  # each design's settings, for the table method
    goal: Goal | None
    plotted: tuple[str, ...]  # results to plot besides root stress
    reference: Reference | None
    warnings: tuple[str, ...]
    remarks: tuple[Remark, ...] = ()  # the table's own labels and notes

    @cached_property
    def varied(self) -> list[str]:
        """These are the dotted keys that differ between designs."""
        return _varied(self.variables, self.table)


def _varied(variables: Sequence[Variable], table: Sequence[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys([each.key for each in variables] + [key for row in table for key in row]))


def load_study(source: Source, overrides: Overrides = (), optimize: bool = False) -> Study:
    """Read a study from a path, a bundled study's name or a mapping. `overrides` apply to the base."""
    raw, folder, name = _read(source)
    given = {key: raw[key] for key in Options.model_fields if key in raw}
    if normal_key(given.get("method")) == "optimise":
        given["method"] = "optimize"
    tabled = bool(raw.keys() & {"table", "designs"})
    method = "optimize" if optimize else "table" if tabled else "one-at-a-time"
    options = validate(Options, {"name": name, "method": method} | given, "", "mm")
    _require_parts(raw, options.method, optimize)
    ranges = options.method in ("sobol", "optimize")
    if optimize:
        options = options.model_copy(update={"method": "optimize"})
    base = _read_base(raw, folder)
    settings = dict(settings_of(overrides))
    changed = with_overrides(base, settings)
    units = read_units(changed.get("units", "mm"))
    vary = dotted(as_table(raw.get("vary", {}), "vary"))
    variables = tuple(read_variable(key, _located(key, vary[key], folder), units, ranges) for key in vary)
    listed = _read_designs(raw, folder) if tabled else Tabled()
    table = tuple(listed.rows)
    warnings = list(listed.warnings)
    always_set = [key for key in table[0] if all(key in row for row in table)] if table else list(vary)
    if options.method != "one-at-a-time":
        overruled = [key for key in settings if any(each in always_set for each in (key, *counterparts(key)))]
        warnings += [f"--set {key} has no effect: the study varies it." for key in overruled]
    return Study(
        options,
        changed,
        units,
        variables,
        table,
        read_goal(raw, units, _varied(variables, table), required=options.method == "optimize"),
        tuple(_texts(raw, "plot")),
        _read_reference(raw["reference"], list(vary), units) if "reference" in raw else None,
        tuple(warnings),
        listed.remarks,
    )


def look_up(case: Mapping[str, Any], key: str) -> Any:
    """The value at a dotted key of a raw or resolved case; None if it has none."""
    found: Any = case
    for part in key_parts(key):
        if isinstance(found, list):
            names = [normal_key(each.get("name")) if isinstance(each, dict) else "" for each in found]
            items = enumerate(zip(found, names, strict=True), 1)
            found = next((each for number, (each, name) in items if part in (str(number), name)), None)
        else:
            found = found.get(part) if isinstance(found, Mapping) else None
    return found


def _is_file(path: str | Path) -> bool:
    return os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112 (these never raise)


def _read(source: Source) -> tuple[dict[str, Any], Path, str]:
    """The study's keys, the folder that its paths start from, and its default name."""
    if isinstance(source, Mapping):
        raw = dict(normal_keys(source))
        path = Path("study")
    else:
        bundled = {normal_key(name): path for name, path in study_paths().items()}
        found = Path(source) if _is_file(source) else bundled.get(normal_key(source).removesuffix(".toml"))
        if found is None:
            raise InputError(
                f"There is no study file {printable(str(source)[:300])}, and no bundled study of that name. "
                + suggestion(Path(source).stem, study_paths())
            )
        if found.suffix.lower() in _TABLE_ENDINGS:
            name = printable(found.name)
            raise InputError(
                f'{name} is a table, not a study. Write a study file with base = "CASE.toml" and '
                f'table = "{name}", and give that.'
            )
        raw = read_toml(found)
        path = found
    if "coupling" in raw:
        raise InputError('This is a case, not a study. A study has base = "CASE.toml" and a [vary] table.')
    for key in raw:
        if key not in (*KEYS, *_SPELLINGS):
            raise InputError(f"{quoted(key)} is not a key of a study. {suggestion(key, KEYS)}")
    for british, key in _SPELLINGS.items():
        if british in raw and key not in raw:
            raw[key] = raw.pop(british)
    for key in raw["vary"].keys() & set(KEYS) - {"name"} if isinstance(raw.get("vary"), dict) else ():
        raise InputError(f"vary.{key}: move {key} to the top of the file, above the first table.")
    return raw, path.parent, printable(path.stem[:200])


def _require_parts(raw: Mapping[str, Any], method: str, optimize: bool) -> None:
    if "base" not in raw:
        raise InputError('The study has no base. Add base = "CASE.toml" above the first table.')
    uses = {"samples": ["sobol"], "seed": ["sobol", "optimize"], "evaluations": ["optimize"]}
    uses |= {"table": ["table"], "designs": ["table"], "sheet": ["table"], "labels": ["table"]}
    for key, methods in uses.items():
        if key in raw and method not in methods and not (optimize and "optimize" in methods):
            raise InputError(
                f'{key} is for method = "{methods[0]}", and this is "{method}". Change or remove it.'
            )
    if method != "table" and not raw.get("vary"):
        raise InputError(
            'The study varies nothing. Add [vary], and under it "coupling.teeth" = [21, 24, 27].'
        )
    if "sheet" in raw and "table" not in raw:
        raise InputError('sheet goes with table = "designs.xlsx". Remove it.')
    if method == "table" and optimize:
        raise InputError("A table of designs cannot be optimised. Use `coupling-fea sweep`, or give [vary].")
    if method == "table" and ("vary" in raw or ("table" in raw) == ("designs" in raw)):
        raise InputError('method = "table" takes either table = "designs.csv" or [[designs]], and no [vary].')


def _texts(raw: Mapping[str, Any], key: str) -> list[str]:
    given = raw.get(key, [])
    texts = given if isinstance(given, list) else [given]
    if not all(isinstance(each, str) for each in texts):
        raise refusal(key, given, "expected a name or a list of names, in quotes")
    return texts


def _beside(folder: Path, given: object, key: str) -> Path:
    if not isinstance(given, str):
        raise refusal(key, given, "expected a file's name, in quotes")
    return typed_path(folder, given, key)


def _located(key: str, value: Any, folder: Path) -> Any:
    """A file that a study names is beside the study, wherever the command is run."""
    if not (key.endswith(".file") or key == "life.duty"):
        return value
    if isinstance(value, list):
        return [_located(key, each, folder) for each in value]
    path = _beside(folder, value, key)
    if key == "life.duty" and not path.exists():  # studies have also named a duty from the current folder
        return value
    return str(path.absolute())


def _settings(given: object, where: str, folder: Path) -> dict[str, Any]:
    settings = dotted(as_table(given, where))
    for key in settings:
        if (where, key) != ("set", "steps"):  # a whole history may be set, but not varied
            require_key(key, where)
    return {key: _located(key, value, folder) for key, value in settings.items()}


def _read_base(raw: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    source = raw["base"]
    if not isinstance(source, Mapping):
        path = _beside(folder, source, "base")
        source = path if _is_file(path) else find_example(source) or path
    base = read_raw(source)
    for key in (follow := [normal_key(each) for each in _texts(raw, "follow")]):
        require_key(key, "follow")
    follow += [other for key in follow for other in counterparts(key) if key.startswith("coupling.")]
    return with_overrides(base, dict.fromkeys(follow) | _settings(raw.get("set", {}), "set", folder))


def _read_designs(raw: Mapping[str, Any], folder: Path) -> Tabled:
    """Return each design's settings, with the labels, notes and warnings of the table that they came from."""
    declared = _texts(raw, "labels")
    if "designs" in raw:
        where = "designs"
        listed = split_designs(raw["designs"], declared)
    else:
        path = _beside(folder, raw["table"], "table")
        where = str(path)
        folder = path.parent
        listed = read_designs(path, str(raw["sheet"]) if "sheet" in raw else None, declared)
    if not (isinstance(listed.rows, list) and 0 < len(listed.rows) <= MAX_CASES):
        raise InputError(f"{where} must hold from 1 design to the limit of {MAX_CASES:,}.")
    return replace(listed, rows=[_settings(row, where, folder) for row in listed.rows])


def _read_reference(given: object, varied: list[str], units: str) -> Reference:
    table = dotted(as_table(given, "reference"))
    reference = Reference(printable(str(table.pop("source", "reference"))[:80]), {}, {})
    for key, entry in table.items():
        where = f"reference.{printable(key)}"
        kind = key_kind(key)
        if key not in varied or kind is None:
            raise InputError(f"{where} is not a quantity that the study varies. {suggestion(key, varied)}")
        if isinstance(entry, dict) and entry.keys() == {"from", "to"}:
            low, high = sorted(number(where, end, "stress", units) for end in entry.values())
            reference.bands[key] = low, high
        elif isinstance(entry, list) and all(isinstance(each, list) and len(each) == 2 for each in entry):
            reference.points[key] = [
                (number(where, value, kind, units), number(where, stress, "stress", units))
                for value, stress in entry
            ]
        else:
            raise refusal(where, entry, 'expected pairs, as in [[21, "394 MPa"]], or { from = …, to = … }')
    return reference
