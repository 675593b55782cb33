"""`coupling-fea run`."""

import sys
from typing import Annotated

import typer

from studies.cli.options import CaseFile, Json, NoReport, Out, Settings, Strict
from studies.cli.row import Row, case_and_folder
from studies.common.files import json_text
from studies.common.lazy import put_off_numpy_tools

EXAMPLES = """Examples:

coupling-fea run curvic-baseline

coupling-fea run my.toml --set "loads.clamp=58 kN" --out runs/58kN

coupling-fea run my.toml --converge 1%

coupling-fea run my.toml --find clamp

coupling-fea run runs/my-study --case 7
"""
Converge = Annotated[
    str | None, typer.Option(metavar="PERCENT", help="Refine until root stress is within this, as in 1%.")
]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print every result, and not just one screen.")]
Find = Annotated[
    list[str] | None,
    typer.Option(metavar="LOAD", help="Also find the limits of this load: clamp, torque or speed."),
]


def command(
    source: CaseFile,
    row: Row = None,
    settings: Settings = None,
    out: Out = None,
    converge: Converge = None,
    find: Find = None,
    as_json: Json = False,
    strict: Strict = False,
    no_report: NoReport = False,
    verbose: Verbose = False,
) -> None:
    """Solve a case by finite elements, beside the hand formulas. Results go to runs/CASE unless --out is given."""
    if not no_report:
        from studies.view.child import warm_up

        warm_up()  # while this process loads its own libraries, a core is free
    put_off_numpy_tools()
    from studies.analysis.finding.asked import load_names
    from studies.cli.progress import progress_line
    from studies.cli.refusal import PICTURE
    from studies.cli.terminal import print_run, require_solved, warn
    from studies.common.arguments import fraction, optional, read
    from studies.result.folder import claim, read_summary, remove_ours

    case, folder = case_and_folder(source, row, settings or [], out)
    tolerance = read("--converge", converge, optional(fraction))
    searched = read("--find", ",".join(find) if find else None, load_names)
    case.form()
    claim(folder)
    with progress_line() as progress:
        from studies.analysis.runner import run

        result = run(case, converge=tolerance, find=searched, progress=progress)
        progress("Saving")
        result.save(folder)
        remove_ours(folder, [PICTURE])
    summary = result.record
    if as_json:
        print(json_text(read_summary(folder)), end="")  # as saved, with each step's file
        warn(summary.warnings)
    else:
        print_run(case, summary, verbose)
    if not no_report:
        from studies.cli.report import add_report

        add_report(folder, result)
    print(f"Wrote {folder}", file=sys.stderr)
    require_solved(case, summary)
    if strict and summary.fails:
        raise typer.Exit(1)
