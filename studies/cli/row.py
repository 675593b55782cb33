"""`--case N`: one row of a saved study, in place of a case file."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from studies.common.errors import InputError
from studies.common.files import folder_name
from studies.common.shell import command_line
from studies.common.text import printable

if TYPE_CHECKING:
    from studies.case import Case

Row = Annotated[
    str | None,
    typer.Option("--case", metavar="N", help="With a study's folder: a row's number, name or label."),
]
_STUDY_FILES = ("study.json", "results.csv")


def row_of(verb: str, source: str, row: str | int | None) -> tuple[Path, int] | None:
    """Return the study's folder and the row's number, if a row is asked for.

    A study without a row is refused, and so is a row without a study.
    """
    path = Path(source)
    folder = path.parent if path.name in _STUDY_FILES else path
    is_study = _holds_study(folder)
    if row is not None and not is_study:
        usual = Path("runs", folder_name(source))
        fix = (
            f"Try: {command_line(verb, usual, '--case', printable(str(row)))}"
            if _holds_study(usual)
            else "Give a folder that `sweep` or `optimize` wrote, or leave out --case."
        )
        raise InputError(
            f"--case {printable(str(row))} takes a row of a study, but {source} is not a study's folder. {fix}"
        )
    if row is None and is_study:
        from studies.case.examples import find_example

        if not find_example(source):  # a folder named after an example must not hide it
            example = command_line(verb, folder, "--case", "1")
            raise InputError(f"{folder} holds a sweep of many designs. Choose a row, as in: {example}")
    if row is None:
        return None
    from studies.sweep.naming import row_number

    return folder, row_number(folder, str(row), _warn)


def _warn(text: str) -> None:
    print(f"Warning: {text}", file=sys.stderr)


def _holds_study(folder: Path) -> bool:
    return os.path.isfile(folder / _STUDY_FILES[0])  # noqa: PTH113 (this one never raises)


def row_case(study: Path, number: int, settings: list[str]) -> "Case":
    """Return a row's design with the settings made, and print any warnings about it."""
    from studies.sweep.recall import recall

    case, warnings = recall(study, number, settings)
    for warning in warnings:
        _warn(warning)
    return case


def _row_folder(study: Path, number: int, settings: list[str]) -> Path:
    """Name the folder of a row's own results. A changed design is kept apart from the row as it was swept."""
    name = f"case-{number}{'-changed' if settings else ''}"
    return study / name if os.access(study, os.W_OK) else Path("runs", f"{study.absolute().name}-{name}")


def case_and_folder(
    source: str, row: str | int | None, settings: list[str], out: Path | None
) -> tuple["Case", Path]:
    """Return the case that `run` is to solve, and the folder for its results."""
    from studies.case import load_case

    if chosen := row_of("run", source, row):
        study, number = chosen
        case = row_case(study, number, settings)
        folder = out or _row_folder(study, number, settings)
    else:
        case = load_case(source, settings)
        folder = out or Path("runs", folder_name(source))
    if _holds_study(folder):
        raise InputError(f"{folder} holds a study, whose report would be replaced. Choose another --out.")
    return case, folder


def solved_row(source: str, row: str | int | None, settings: list[str]) -> Path | None:
    """Return the folder of a row's fields, solving it unless they are there; or None if no row is asked for."""
    chosen = row_of("view", source, row)
    if chosen is None:
        return None
    study, number = chosen
    from studies.analysis.runner import run
    from studies.cli.progress import progress_line
    from studies.cli.terminal import require_solved
    from studies.result.folder import claim

    case = row_case(study, number, settings)
    folder = _row_folder(study, number, settings)
    if not _has_fields(folder, case):
        case.form()
        claim(folder)
        with progress_line() as progress:
            result = run(case, progress=progress)
            result.save(folder)
        print(f"Wrote {folder}", file=sys.stderr)
        require_solved(case, result.record)
    return folder


def _has_fields(folder: Path, case: "Case") -> bool:
    """Say whether a folder holds this very design, solved: the study may since have been run with other rows."""
    from studies.analysis.analyser import SOLVER_VERSION
    from studies.case.loading import load_saved_case
    from studies.result.folder import read_summary, step_files

    try:
        summary = read_summary(folder)
        is_same = load_saved_case(summary).inputs() == case.inputs()
    except InputError:
        return False
    is_current = summary["status"] == "ok" and summary.get("solver", {}).get("version") == SOLVER_VERSION
    return is_same and is_current and all((folder / name).is_file() for name in step_files(summary).values())
