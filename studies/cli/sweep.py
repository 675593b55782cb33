"""`coupling-fea sweep`."""

import sys
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from studies.cli.options import Json, NoReport, Out, Settings
from studies.cli.report import add_report
from studies.common.errors import InputError, NoSolutionError
from studies.common.files import folder_name, json_text
from studies.common.shell import command_line

EXAMPLES = """Examples:

coupling-fea sweep published-sweeps

coupling-fea sweep my-study.toml --set mesh.quality=draft --out runs/quick

coupling-fea sweep my-study.toml --scheduler tcp://HOST:8786
"""
StudyFile = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, or the name of a bundled study.")
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Cases at a time. By default, as cores and memory allow.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")
]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="Give up on a case after this long.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 1 if any design's verdict is fail.")]
TIMEOUT = 1800.0
_MOST_ROWS = 40
_HEADING_WIDTH = 15
_MOST_KEYS = 4
_MOST_LABELS = 2
_MOST_REASONS = 10
_REASON_LENGTH = 150


def command(
    source: StudyFile,
    settings: Settings = None,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    timeout: Timeout = TIMEOUT,
    as_json: Json = False,
    strict: Strict = False,
    no_report: NoReport = False,
) -> None:
    """Solve many designs. Results go to runs/STUDY, where a second run solves only what is missing."""
    options = {"workers": workers, "scheduler": scheduler, "timeout": timeout}
    run_and_show(source, settings, out, as_json, strict, no_report, options)


def run_and_show(
    source: str,
    settings: list[str] | None,
    out: Path | None,
    as_json: bool,
    strict: bool,
    no_report: bool,
    options: dict[str, Any],
) -> None:
    """Run a study, print it and write its report. `options` go to `run_study`."""
    from studies.cli.progress import progress_line
    from studies.cli.terminal import warn
    from studies.sweep import run_study
    from studies.sweep.folder import locked
    from studies.sweep.tally import Tally

    folder = out or Path("runs", folder_name(source))
    try:
        with progress_line(timed=False) as progress:
            document = run_study(source, folder, settings or (), progress=progress, **options)
    except KeyboardInterrupt:
        print(f"Stopped. Finished cases are kept in {folder}: the same command goes on.", file=sys.stderr)
        raise typer.Exit(130) from None
    except InputError as error:
        raise InputError(_drawn(str(error), source, settings or [], out)) from error
    if as_json:
        print(json_text(document), end="")
    else:
        _show(document, folder)
    warn(document["warnings"])
    if not no_report:
        with locked(folder):
            add_report(folder)
    print(f"Wrote {folder}", file=sys.stderr)
    rows = document["rows"]
    if "ok" not in document["counts"]:
        first = next(row for row in rows if row["status"] != "invalid" or len(document["counts"]) == 1)
        message = _with_slips(document, first, _drawn(first["message"], source, settings or [], out))
        raise NoSolutionError(f"No design was solved. Case {first['case']}: {message}")
    if document["method"] == "optimize" and not document["best"]:
        raise NoSolutionError(
            "No best design was written. Fix what fails, widen the ranges or limits, or raise evaluations."
        )
    if strict and Tally.of(document).grade == "fail":
        raise typer.Exit(1)


def _drawn(message: str, source: str, settings: list[str], folder: Path | None) -> str:
    """Add a picture to a message, if what is wrong is a section of the study's base."""
    from studies.case import load_case
    from studies.cli.refusal import with_picture
    from studies.sweep.study import load_study

    try:
        load_case(load_study(source, settings).base)
    except InputError as error:
        if message.endswith(str(error)):
            return message.removesuffix(str(error)) + with_picture(error, folder)
    return message


def _show(document: dict[str, Any], folder: Path) -> None:
    from rich.console import Console
    from rich.text import Text

    from studies.cli.terminal import GRADE_STYLES
    from studies.sweep.tally import Tally, own_notes

    console = Console()
    rows = document["rows"]
    console.print(Text(document["name"], style="bold"))
    if document["method"] != "optimize":
        if len(rows) <= _MOST_ROWS:
            console.print(_table(document))
            for row in rows:
                for note in own_notes(document, row):
                    console.print(Text(f"Case {row['case']}. {_short(note)}"))
        for row in [row for row in rows if row["verdict"] == "fail"][:_MOST_REASONS]:
            why = _with_slips(document, row, row["message"] or _short(row["reasons"]))
            console.print(Text(f"Case {row['case']}, {row['status'] if row['message'] else 'fail'}: {why}"))
    counts = ", ".join(f"{count} {status}" for status, count in document["counts"].items())
    effort = f"{document['computed']} computed now, in {document['seconds']['total']:.0f} s"
    console.print(Text(f"{len(rows)} cases: {counts}; {effort}."))
    for note in document["notes"]:
        if note not in document["best_rows"]:
            console.print(Text(note, style="" if note in document["following"] else "dim"))
    for ranking in document["sensitivity"]:
        if ranking["inputs"]:
            console.print(Text(f"{ranking['label']}: which inputs matter most", style="bold"))
            console.print(_ranking(ranking))
        console.print(Text(ranking["text"]))
    tally = Tally.of(document)
    console.print(Text(f"Verdicts: {tally}.", style=GRADE_STYLES[tally.grade]))
    for line in document["best"]["lines"] if document["best"] else document["best_rows"]:
        console.print(Text(line, style="bold"))
    if "ok" in document["counts"] and not document["best"]:
        console.print(
            Text(f"To look at a row: {command_line('view', folder, '--case', 'N')}"), soft_wrap=True
        )


def _with_slips(document: dict[str, Any], row: dict[str, Any], why: str) -> str:
    """Start with any input that is probably a slip, because the failure is then only its symptom."""
    slips = [each["text"] for each in document["implausible"] if each["case"] == row["case"]]
    return " ".join([*slips, why])


def _short(text: str) -> str:
    return text if len(text) <= _REASON_LENGTH else text[:_REASON_LENGTH].rsplit(" ", 1)[0] + " …"


def _ranking(ranking: dict[str, Any]) -> Any:
    from rich.table import Table
    from rich.text import Text

    from studies.sweep.sensitivity import ranking_rows

    header, *rows = ranking_rows(ranking)
    table = Table(box=None, pad_edge=False)
    sides: list[Any] = ["left", "right", "right", "left"]
    for words, side in zip(header, sides, strict=True):
        table.add_column(words, justify=side)
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def _table(document: dict[str, Any]) -> Any:
    """The labels, the varied keys, any load that follows, the verdict, the peak stress and the safety factor."""
    from rich.table import Table
    from rich.text import Text

    from studies.sweep.labels import heading
    from studies.sweep.notes import cell_text
    from studies.sweep.results import PEAK, REPEATS, SAFETY_FACTOR
    from studies.sweep.tally import shown_columns

    main = shown_columns(document)
    labels = [each for each in main if each["role"] == "label"][:_MOST_LABELS]
    keys = [each for each in main if each["role"] == "input"][:_MOST_KEYS]
    following = [each for each in main if each["role"] == "following"]
    results = [each for each in main if each["role"] == "result"]
    peak = next(each for each in results if each["key"].startswith(PEAK.removesuffix("MPa")))
    always = ("case", "verdict", peak["key"], SAFETY_FACTOR, REPEATS)
    shown = [each for each in main if each in labels + keys + following or each["key"] in always]
    table = Table(box=None, pad_edge=False)
    for column in shown:
        side: Any = "left" if column["key"] == "name" or column in labels else "right"
        words = textwrap.fill(
            heading(column["label"], column["unit"]), _HEADING_WIDTH, break_long_words=False
        )
        table.add_column(Text(words), justify=side, overflow="fold")
    for row in document["rows"]:
        table.add_row(
            *(Text(_short(cell_text(row[each["key"]], each["key"], each in keys))) for each in shown)
        )
    return table
