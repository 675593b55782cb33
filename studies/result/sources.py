"""Readers for the arguments that take a case or a result, either of which may be given as the other or as a folder."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studies.common.arguments import path_text, read, settings, takes
from studies.common.errors import InputError
from studies.result.folder import SUMMARY
from studies.result.result import Result, folder_of, load_result

if TYPE_CHECKING:
    from studies.case import Case
    from studies.case.loading import Source
    from studies.case.overrides import Overrides
    from studies.result.summary import Summary

_A_CASE = "expected a case: a file, a bundled example's name, a dictionary, a Case, a Result or its folder"
_A_RESULT = "expected a Result, or the folder that it was saved in"


def _folder(given: object, expected: str) -> Path:
    """A summary.json stands for the folder that holds it."""
    path = Path(path_text(given, expected))
    return path.parent if path.name == SUMMARY and not os.path.isdir(path) else path  # noqa: PTH112


def result_source(given: object) -> Result:
    """Read a result, or open its folder."""
    return given if isinstance(given, Result) else load_result(_folder(given, _A_RESULT))


def result_folder(given: object) -> Path:
    """Read a folder, or find the one that a result was loaded from."""
    if not isinstance(given, Result):
        return _folder(given, "expected a folder, as text or a pathlib.Path")
    if folder := folder_of(given):
        return folder
    raise ValueError(
        "this result was not loaded from a folder. Save it with .save(FOLDER), and give that folder"
    )


def _is_summary(given: object) -> bool:
    return isinstance(given, Mapping) and "status" in given and isinstance(given.get("case"), Mapping)


def summary_source(given: Any) -> "Summary":
    """Read a summary: what `check` returns, a result's own, a result or its folder."""
    from studies.result.summary import Summary

    if isinstance(given, Summary):
        return given
    if _is_summary(given):
        return Result(dict(given), {}).record
    if not isinstance(given, Result):
        given = _folder(given, "expected what `check` returns, a Result or its folder")
    return result_source(given).record


def case_source(given: Any) -> "Case | Source | Result":
    """Read whatever gives a case. A result's folder is opened, and a summary is taken as its result."""
    from studies.case import Case
    from studies.case.examples import find_example

    if _is_summary(given):
        return Result(dict(given), {})
    if isinstance(given, Case | Mapping | Result):
        return given
    name = path_text(given, _A_CASE)
    folder = _folder(name, _A_CASE)
    # A folder of results is often named after its example, and must not hide that name.
    if (isinstance(given, str) and find_example(name)) or not os.path.isfile(folder / SUMMARY):  # noqa: PTH113
        return name
    return load_result(folder)


def with_settings(source: "Case | Source | Result", overrides: "Overrides" = ()) -> "Case":
    """Load what `case_source` read, with these overrides."""
    from studies.case import Case, load_case

    if isinstance(source, Result):
        source = _saved_case(source, changed=bool(overrides))
    return source if isinstance(source, Case) and not overrides else load_case(source, overrides)


def _saved_case(result: Result, changed: bool) -> "Case":
    """Give a result's case, which remembers the file and the overrides that it came from."""
    from studies.case.loading import frozen_notice

    if result._one_joint:
        raise InputError(
            "This is one joint of a stack, which cannot be solved alone. Give the stack's own result."
        )
    if changed and (notice := frozen_notice(result.summary)):
        warnings.warn(notice.text, stacklevel=2)
    case = result.case
    if traced := result.record.provenance:
        origin = replace(case.origin, source=traced.source, overrides=tuple(traced.overrides))
        return case.model_copy(update={"origin": origin})
    return case


def any_case(given: object) -> "Case":
    """Read whatever gives a case, and load it."""
    return with_settings(case_source(given))


def study_source(given: Any) -> "Source":
    """Read a study. In a dictionary, its `base` may be whatever gives a case."""
    from studies.case import Case

    if not isinstance(given, Mapping):
        return path_text(given, "expected a study: a file, a bundled study's name or a dictionary")
    if "base" not in given:
        return given
    base = read("base", given["base"], case_source)
    if isinstance(base, Result):
        base = _saved_case(base, changed=True)
    return {**given, "base": base.resolved() if isinstance(base, Case) else base}


@takes(source=case_source, overrides=settings)
def load_case(source: "Case | Source | Result", overrides: "Overrides" = ()) -> "Case":
    """Read and check a case: a file, a bundled example's name, a mapping, a `Case`, a result or its folder.

    `overrides` is like {"loads.clamp": "58 kN"} or ["loads.clamp=58 kN"]. Raises InputError.
    """
    return with_settings(source, overrides)
