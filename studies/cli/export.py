"""`coupling-fea export`."""

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from studies.cli.options import Out, Settings
from studies.common.errors import InputError
from studies.common.files import folder_name, writable_folder
from studies.common.shell import command_line

if TYPE_CHECKING:
    from studies.result.result import Result

EXAMPLES = """Examples:

coupling-fea export curvic-baseline --format step

coupling-fea export curvic-baseline --format calculix --set mesh.quality=draft

coupling-fea export runs/curvic-baseline --format csv
"""

# Each format's module in studies.export, which has the function export_FORMAT.
_FROM_CASE = {
    "step": "solids",
    "stl": "solids",
    "machining": "solids",
    "dxf": "dxf",
    "msh": "mesh",
    "inp": "inp",
    "calculix": "calculix",
}
_FROM_RESULT = {"vtu": "values", "csv": "values", "ross": "ross"}
Format = StrEnum("Format", [*_FROM_CASE, *_FROM_RESULT])  # type: ignore[misc]


def command(
    source: Annotated[
        str,
        typer.Argument(metavar="CASE", help="A case file, a bundled example, or a folder that `run` wrote."),
    ],
    file_format: Annotated[Format, typer.Option("--format", case_sensitive=False, help="What to write.")],
    settings: Settings = None,
    out: Out = None,
    passes: Annotated[int | None, typer.Option(help="Roughing passes, for --format machining.")] = None,
) -> None:
    """Write solids, drawings, meshes, decks or results for other programs, to exports/CASE unless --out is given."""
    name = file_format.value
    if passes is not None and name != "machining":
        raise InputError("--passes goes with --format machining. Remove it.")
    subject = _subject(source, settings or [], name)
    module = importlib.import_module(f"studies.export.{(_FROM_CASE | _FROM_RESULT)[name]}")
    extra = [1 if passes is None else passes] if name == "machining" else []
    with _folder_for_export(
        out or Path("exports", folder_name(str(_saved_folder(source) or source)))
    ) as folder:
        exported = getattr(module, f"export_{name}")(subject, folder, *extra)
    if exported.table:
        from studies.cli.terminal import print_table

        print_table(exported.table[0], exported.table[1:])
    for warning in exported.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    for path in exported.paths:
        print(f"Wrote {path}", file=sys.stderr)


@contextmanager
def _folder_for_export(folder: Path) -> Iterator[Path]:
    """Make the folder, and take away whatever was made of it if nothing is written there."""
    made = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    try:
        yield writable_folder(folder)
    finally:
        for each in made:
            with suppress(OSError):  # it is not empty
                each.rmdir()


def _saved_folder(source: str) -> Path | None:
    """Return the folder of results that `source` names, itself or by its summary.json."""
    path = Path(source)
    folder = path.parent if path.name in ("summary.json", "study.json") else path
    if os.path.lexists(folder / "summary.json"):
        return folder
    if os.path.lexists(folder / "study.json"):
        row = command_line("run", folder, "--case", "N", "--out", "DIR")
        raise InputError(f"{folder} holds a study. Export one of its rows, after solving it with: {row}")
    return None


def _holds(saved: "Result", name: str) -> bool:
    """Say whether a saved run has all that a format needs."""
    stiffness = saved.record.stiffness
    has_stiffness = stiffness is not None and stiffness.shear_N_per_mm is not None
    return name in _FROM_RESULT and bool(saved.record.steps) and (name != "ross" or has_stiffness)


def _subject(source: str, settings: list[str], name: str) -> Any:
    """The case, or for a format that holds results, the saved result or a fresh one."""
    from studies.case.loading import frozen_notice, load_case, load_saved_case
    from studies.export.support import refinement_left_out, require_supported
    from studies.result.result import load_result

    folder = _saved_folder(source)
    saved = load_result(folder) if folder else None
    case = load_saved_case(saved.summary, settings) if saved else load_case(source, settings)
    if saved and settings and (frozen := frozen_notice(saved.summary)):
        print(f"Warning: {frozen.text}", file=sys.stderr)
    case.form()
    require_supported(case, name)
    if saved and not settings and _holds(saved, name):
        return saved
    if saved and case.mesh == saved.case.mesh:
        for warning in refinement_left_out(saved.record, name):
            print(f"Warning: {warning}", file=sys.stderr)
    if name in _FROM_CASE:
        return case
    from studies.analysis.runner import run
    from studies.cli.progress import progress_line
    from studies.cli.terminal import require_solved

    with progress_line() as progress:
        result = run(case, {"model.whole_ring": True} if name == "ross" else {}, progress=progress)
    require_solved(case, result.record)
    return result
