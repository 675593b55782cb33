"""`coupling-fea init`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from studies.cli.row import Row, row_case, row_of
from studies.common.errors import InputError
from studies.common.shell import command_line

EXAMPLES = """Examples:

coupling-fea init curvic my.toml

coupling-fea init gleason-rotor

coupling-fea init runs/my-study --case 7 chosen.toml
"""

Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def new_file(given: Path | None, name: str, force: bool) -> Path:
    """Return where to write a case: `given`, or `name` in that folder or this one, but never a user's file."""
    path = given or Path()
    if os.path.isdir(path):  # noqa: PTH112 (this one never raises)
        path = path / f"{name}.toml"
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists already. Name another file, or add --force to replace it.")
    return path


def command(
    template: Annotated[
        str,
        typer.Argument(
            metavar="TYPE_OR_EXAMPLE", help="A type, a name from `examples`, or a study's folder."
        ),
    ],
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="By default, TYPE_OR_EXAMPLE.toml.")
    ] = None,
    row: Row = None,
    force: Force = False,
) -> None:
    """Write a commented case or study file to edit; or, with --case, one row of a study as a case file."""
    from studies.case import read_toml
    from studies.case.examples import example_paths, study_paths
    from studies.case.fields import choice
    from studies.common.files import write_text

    cases = example_paths()
    # Every other type has an example of its own name.
    templates = {"curvic": cases["curvic-baseline"]} | study_paths() | cases
    is_bundled = row is None and template in templates  # a folder of that name must not hide it
    if not is_bundled and (chosen := row_of("init", template, row)):
        study, number = chosen
        from studies.case.typed import typed_toml

        case = row_case(study, number, [])
        path = new_file(file, f"{study.resolve().name}-case-{number}", force)
        remark = f"# Case {number} of a study. It needs no other file.\n"
        write_text(path, remark + typed_toml(case))
        print(f"Wrote {path}. To solve it: {command_line('run', path)}")
        return
    name = choice("TYPE_OR_EXAMPLE", template.lower().removesuffix(".toml"), tuple(templates))
    path = new_file(file, name, force)
    write_text(path, templates[name].read_text(encoding="utf-8"))
    verb = "check" if templates[name] in cases.values() else "sweep"
    if read_toml(path).get("method") == "optimize":
        verb = "optimize"
    print(f"Wrote {path}. Edit it, then: {command_line(verb, path)}")
