"""`coupling-fea compare`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from studies.cli.options import NoReport, Out
from studies.common.errors import InputError, NoSolutionError
from studies.common.files import json_text
from studies.common.lazy import put_off_numpy_tools
from studies.common.text import printable

if TYPE_CHECKING:
    from studies.report.compare.comparison import Comparison

EXAMPLES = """Examples:

coupling-fea compare runs/before runs/after

coupling-fea compare curvic-baseline hirth --set mesh.quality=draft

coupling-fea compare my.toml my.toml --set "B:loads.clamp=58 kN"
"""
Sources = Annotated[
    list[str],
    typer.Argument(
        metavar="A B ...", help="From 2 to 8 cases or result folders. Changes are from the first."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="TABLE.KEY=VALUE",
        help='Override a key in every case, or after its letter in one: "B:loads.clamp=58 kN".',
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the comparison alone on stdout, as JSON.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print every input, result and reason.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 1 if any verdict is fail.")]


def command(
    sources: Sources,
    settings: Settings = None,
    out: Out = None,
    as_json: Json = False,
    verbose: Verbose = False,
    strict: Strict = False,
    no_report: NoReport = False,
) -> None:
    """Set runs or cases side by side: inputs, verdicts, results and plots. They go to runs/A-vs-B, or to --out."""
    put_off_numpy_tools()
    from studies.cli.compare_terminal import print_comparison
    from studies.cli.progress import progress_line
    from studies.report.compare import record
    from studies.report.compare.comparison import Comparison
    from studies.report.compare.folder import claim, default_folder
    from studies.report.compare.sources import opened, solved

    entries = opened(sources, settings or ())
    folder = out or default_folder(sources)
    claim(folder)
    with progress_line() as progress:
        runs = solved(entries, folder, progress)
    comparison = Comparison.of(runs)
    record.save(comparison, folder)
    if as_json:
        print(json_text(record.written(comparison)), end="")
    else:
        print_comparison(comparison, verbose)
    if not no_report:
        _add_report(comparison, folder)
    print(f"Wrote {printable(str(folder))}", file=sys.stderr)
    if all(run.summary.status != "ok" for run in runs):
        raise NoSolutionError(
            "None of the runs has a solution, so only their inputs and verdicts are compared."
        )
    if strict and any(run.summary.fails for run in runs):
        raise typer.Exit(1)


def _add_report(comparison: "Comparison", folder: Path) -> None:
    """The numbers are already saved, so a failure is only a warning."""
    from studies.report.compare.page import write_page

    sys.stdout.flush()
    try:
        write_page(comparison, folder, _warn)
    except Exception as error:
        if "--debug" in sys.argv:
            raise
        reason = str(error) if isinstance(error, InputError) else f"{error!r}. For the traceback add --debug."
        _warn(f"There is no report. {reason}")


def _warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)
