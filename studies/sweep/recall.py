"""The design behind each row of a saved study, which needs none of the files that it was made from."""

import math
import operator
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from studies.case import Case, key_kind
from studies.case.loading import frozen_notice, load_saved_case
from studies.case.origin import ORIGIN
from studies.case.overrides import Overrides, settings_of
from studies.common.errors import InputError
from studies.common.shell import command_line
from studies.common.text import printable, quoted
from studies.common.units import parse_quantity
from studies.sweep.folder import INDEX, STORE, TABLE, load_study_result
from studies.sweep.store import FINAL, Answer, Store
from studies.sweep.study import look_up

_SIX_FIGURES = 6e-6  # the greatest relative error of a result in a row
_TRACES = {
    "peak_root_von_mises_MPa": ("peak_root_von_mises_MPa",),
    "clamp_needed_N": ("clamp_needed_N",),
    "unknowns": ("mesh", "unknowns"),
}
"""Results that a row copies from its stored summary, with their places there."""


class Recalled(NamedTuple):
    """A row's design, and what may keep a solve of it from giving the row's numbers."""

    case: Case
    warnings: list[str]


def recorded(cases: Sequence[Case | None]) -> dict[str, Any]:
    """Give study.json's `designs`: the first resolved case, and how each row's differs from it."""
    first = next((case.resolved() for case in cases if case), {})
    return {"first": first, "changes": [_changes(first, case.resolved()) if case else None for case in cases]}


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """Return a JSON merge patch, in which None removes a key."""
    changes: dict[str, Any] = {key: None for key in old if key not in new}
    for key, value in new.items():
        if key not in old or value != old[key]:
            are_tables = isinstance(value, dict) and isinstance(old.get(key), dict)
            changes[key] = _changes(old[key], value) if are_tables else value
    return changes


def _changed(old: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    new = dict(old)
    for key, value in changes.items():
        if value is None:
            new.pop(key, None)
        else:
            are_tables = isinstance(value, dict) and isinstance(old.get(key), dict)
            new[key] = _changed(old[key], value) if are_tables else value
    return new


def study_folder(source: str | os.PathLike[str]) -> Path | None:
    """Return the study's folder if `source` is one, or is its study.json or results.csv."""
    path = Path(source)
    folder = path.parent if path.name in (INDEX, TABLE) else path
    return folder if os.path.isfile(folder / INDEX) else None  # noqa: PTH113 (this one never raises)


def load_study_case(folder: str | os.PathLike[str], number: int, overrides: Overrides = ()) -> Case:
    """Return the design in row `number`, from 1, of a folder that `sweep` or `optimize` wrote.

    It is the design as it was swept, whatever has become of the study's files. Raises InputError.
    """
    return recall(folder, number, overrides).case


def recall(source: str | os.PathLike[str], number: int, overrides: Overrides = ()) -> Recalled:
    """Return what `load_study_case` does, with warnings for a command to print."""
    folder = study_folder(source) or Path(source)
    document = load_study_result(folder)
    row = _row(folder, document, number)
    try:
        if "designs" in document:
            resolved = _changed(document["designs"]["first"], document["designs"]["changes"][row["case"] - 1])
        else:
            resolved = _from_store(folder, document, row)
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"{folder / INDEX} is damaged. Run the study again to rewrite it.") from None
    settings = dict(settings_of(overrides))
    frozen = frozen_notice({"case": resolved}) if settings else None
    warnings = [*_other_solver(document), *([frozen.text] if frozen else [])]
    case = load_saved_case({"case": resolved}, settings)
    origin = replace(case.origin, source=f"study {printable(folder.resolve().name)}, case {row['case']}")
    return Recalled(case.model_copy(update={"origin": origin}), warnings)


def _row(folder: Path, document: Mapping[str, Any], number: Any) -> Mapping[str, Any]:
    rows = document["rows"]
    is_whole = hasattr(number, "__index__") and not isinstance(number, bool)
    if not (is_whole and 1 <= number <= len(rows)):
        raise InputError(
            f"{folder} has no case {quoted(number)}. Give a number from 1 to {len(rows)}, "
            f"as in the first column of its {TABLE}."
        )
    row: Mapping[str, Any] = rows[operator.index(number) - 1]
    # A design too large for the memory is invalid too, but is recorded: --set may make it fit.
    changes = document.get("designs", {}).get("changes", [])[number - 1 : number]
    if row["status"] == "invalid" and changes in ([], [None]):
        raise InputError(
            f"Case {number} of {folder} is invalid, so there is no design to open: {row['message']} "
            "Choose another case, and change it with --set if need be."
        )
    return row


def _other_solver(document: Mapping[str, Any]) -> list[str]:
    from studies.analysis.analyser import SOLVER_VERSION

    if document.get("solver_version") == SOLVER_VERSION:
        return []
    return [
        f"The study was solved by version {document.get('solver_version')} of the solver, and this is version "
        f"{SOLVER_VERSION}. The design is the row's, but its results may differ from the row's."
    ]


def _from_store(folder: Path, document: Mapping[str, Any], row: Mapping[str, Any]) -> dict[str, Any]:
    """Find the design of a row that was saved without one: the only stored case with its keys and results."""
    store = Store(folder / STORE, document["solver_version"])
    stored = (store.get(path.stem) for path in store.folder.glob("*.json")) if row["status"] in FINAL else ()
    found: list[dict[str, Any]] = []
    for summary in stored:
        if (
            summary
            and _gave(summary, row, document)
            and not any(_alike(summary["case"], each) for each in found)
        ):
            found.append(summary["case"])
    if len(found) == 1:
        return found[0] | ({"name": row["name"]} if row.get("name") else {})
    cause = f"{len(found)} of its stored cases fit the row" if found else "its solution is not stored"
    verb = "optimize" if document["method"] == "optimize" else "sweep"
    raise InputError(
        f"The design of case {row['case']} is not known: an earlier coupling-fea saved {folder} without its "
        f"designs, and {cause}. Run the study again first: {command_line(verb, 'STUDY', '--out', folder)}"
    )


def _alike(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    return not _changes(one, other).keys() - {"name", ORIGIN}


def _gave(summary: Answer, row: Mapping[str, Any], document: Mapping[str, Any]) -> bool:
    """Say whether a stored summary has a row's status, results and varied keys."""
    if summary["status"] != row["status"] or summary["solver"]["version"] != document["solver_version"]:
        return False
    for column, path in _TRACES.items():
        value: Any = summary
        for part in path:
            value = (value or {}).get(part)
        if row.get(column) is not None and not math.isclose(value or 0, row[column], rel_tol=_SIX_FIGURES):
            return False
    keys = [key for key in document["varied"] if key != "name"]
    return all(_holds(summary["case"], key, row.get(key), document["units"]) for key in keys)


def _holds(resolved: Mapping[str, Any], key: str, cell: Any, units: str) -> bool:
    """Say whether a resolved case agrees with a row's cell. A key that it does not state cannot disagree."""
    value = look_up(resolved, key)
    if value is None:
        value = resolved.get(ORIGIN, {}).get("typed", {}).get(key)
    if value is None or cell is None or isinstance(value, list | dict):
        return True
    if not (kind := key_kind(key)) or isinstance(cell, str):
        return str(value)[:200] == str(cell)
    return math.isclose(parse_quantity(value, kind, units), parse_quantity(cell, kind, units), rel_tol=1e-9)
