"""What the commands show on a terminal. Users' text is never read as markup."""

import os
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from studies.case import Case
from studies.cli.screen import screen_of
from studies.common.errors import NoSolutionError
from studies.report import rotor_tables, tables
from studies.report.extra_tables import extra_tables
from studies.report.findings import fingerprint, headlines
from studies.report.found import found_tables
from studies.report.fretting_tables import fretting_tables
from studies.report.handbook_tables import Document, rules_table, value_groups
from studies.report.life_tables import life_tables
from studies.result.summary import Reason, Summary

GRADE_STYLES = {"pass": "bold green", "caution": "bold yellow", "fail": "bold red"}
_RULE_STYLES = {"pass": "green", "FAIL": "bold red", "advice": "yellow"}
_STEPS_ACROSS = 2  # as many as fit any terminal
_NAME_WIDTH = 46


def warn(warnings: Iterable[str]) -> None:
    """Print each on stderr."""
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], note: str = "", marked: int | None = None
) -> None:
    """Print cells of plain text under their headings, with a star on the `marked` row."""
    table = Table(box=None, pad_edge=False)
    for heading in header:
        table.add_column(Text(heading), overflow="fold")
    for at, (first, *rest) in enumerate(rows):
        star = " *" if at == marked else ""
        table.add_row(Text(first + star), *map(Text, rest), style="bold" if star else None)
    if note and marked is not None:
        note = f"* {note}"
    Console().print("", table, *([Text(note, style="dim")] if note else []))


def _print_rotor_table(table: tables.TextTable, *spare: str) -> None:
    """The `spare` columns give way in turn, until each row fits on one line."""
    print_table(*table.narrowed(Console().width, *spare))


def _print_rotor(case: Case, summary: Summary) -> None:
    """Print a row for each joint, each step's clamp and each body, if the case has them."""
    machine = case.machine
    if machine.stack:
        spare = ("Coupling", "Tightest rule", "In step") if summary.steps else ("Coupling", "Torque")
        _print_rotor_table(rotor_tables.joints_table(case, summary), *spare)
    if summary.steps and (machine.bolt or machine.stack):
        print_table(*rotor_tables.clamp_table(case, summary, rotor_tables.clamp_steps(case, summary)))
    if summary.steps and machine.all_bodies:
        _print_rotor_table(rotor_tables.bodies_table(case, summary), "In step", "At")


def _indented(note: str) -> Padding:
    return Padding(Text(note, style="dim"), (0, 0, 0, 2), expand=False)


def print_values(document: Document, console: Console | None = None) -> None:
    """Print the hand formulas' values, source by source."""
    console = console or Console()
    for source, rows, note in value_groups(document):
        table = Table(source, "", box=None, pad_edge=False)
        table.columns[0].min_width = _NAME_WIDTH
        for row in rows:
            table.add_row(Text(f"  {row.name}"), Text(row.value))
        console.print(table)
        if note:
            console.print(_indented(note))


def print_rules(document: Document, console: Console | None = None) -> None:
    """Print the rules, and under them each one's note."""
    console = console or Console()
    rows = rules_table(document)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in ("Rule", "Value", "Limit", "Margin", "Result", "Source"):
        words = heading in ("Rule", "Source")
        table.add_column(heading, justify="left" if words else "right", no_wrap=not words, overflow="fold")
    for row in rows:
        table.add_row(
            *map(Text, row[:4]), Text(row.result, style=_RULE_STYLES[row.result]), Text(row.citation)
        )
    console.print(table)
    for row in rows:
        if row.note:
            console.print(_indented(f"{row.rule}: {row.note}"))


def _streams_part() -> bool:
    """Say whether stdout and stderr lead to different places."""
    try:
        return not os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):  # captured within this process
        return False


def print_verdict(summary: Summary, shortened: Sequence[Reason] = ()) -> None:
    """Print it last, where the eye is, with its reasons or their `shortened` form.

    If stderr goes elsewhere, the warnings go there too, in full.
    """
    assert summary.verdict
    shown = shortened or summary.verdict.reasons
    console = Console()
    scope = "" if summary.solver else ", by the hand formulas alone"
    console.print(
        Text(f"\nVerdict: {summary.verdict.result}{scope}", style=GRADE_STYLES[summary.verdict.result])
    )
    if sys.stdout.isatty():
        console.print(_reasons_grid(shown))
        return
    for reason in shown:  # a line for each, so that a log can be searched
        print(f"  {reason.severity} {reason.text}")
    if _streams_part():
        warn(summary.warnings)


def _reasons_grid(reasons: Sequence[Reason]) -> Table:
    grid = Table.grid(padding=(0, 1))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for reason in reasons:
        grid.add_row(Text(f"  {reason.severity}", style=GRADE_STYLES[reason.severity]), Text(reason.text))
    return grid


def _print_fingerprint(summary: Summary) -> None:
    Console().print(Text(f"Fingerprint of the inputs: {fingerprint(summary.case)}", style="dim"))


def print_check(case: Case, summary: Summary) -> None:
    """Print the hand formulas, the rules and the verdict."""
    Console().print(Text(case.name, style="bold"), Text("by the hand formulas"))
    _print_rotor(case, summary)
    if summary.joints:
        print(f"\nThe values are those of joint {summary.joint}, and each rule is at its worst joint.")
    print()
    print_values(summary)
    print_rules(summary)
    _print_fingerprint(summary)
    print_verdict(summary)


def print_run(case: Case, summary: Summary, verbose: bool = False) -> None:
    """Print a run's results and its verdict: on one screen, or with `verbose` all of them."""
    if verbose:
        _print_in_full(case, summary)
    else:
        _print_screen(case, summary)


def _print_screen(case: Case, summary: Summary) -> None:
    """`Screen.lines` counts what this prints."""
    console = Console()
    screen = screen_of(case, summary, console.width)
    for line in (screen.name, *screen.headlines):
        console.print(Text(line, style="bold"))
    for line in screen.findings:
        console.print(Text(line))
    for table in screen.tables:
        print_table(*table)
    if screen.model:
        console.print(Text(screen.model, style="dim"))
    print_verdict(summary, screen.reasons.reasons)
    console.print(Text(screen.footer, style="dim"))


def _print_in_full(case: Case, summary: Summary) -> None:
    """Of a stack's joints, the governing one is given in full."""
    pair = case.joints()[(summary.joint or 1) - 1]
    console = Console()
    for line in (case.name, *headlines(case, summary)):
        console.print(Text(line, style="bold"))
    _print_rotor(case, summary)
    if summary.steps:
        for page in tables.step_table(pair, summary).pages(_STEPS_ACROSS):
            print_table(*page)
    for table in (tables.comparison_table(pair, summary), *extra_tables(pair, summary)):
        if table.rows:
            print_table(*table)
    for table in (*found_tables(case, summary), *life_tables(case, summary)):
        print_table(*table)
    for table in fretting_tables(case, summary):
        print_table(*table)
    if summary.mesh:
        where = f" in joint {pair.joint}" if pair.joint else ""
        effort = f"{summary.mesh.unknowns:,} unknowns{where}, {summary.seconds['total']:.1f} s."
        console.print(Text("\n".join(["", *summary.assumptions, effort]), style="dim"))
    _print_fingerprint(summary)
    print_verdict(summary)


def require_solved(case: Case, summary: Summary) -> None:
    """Raise NoSolutionError, with the cause, unless the case was solved."""
    if summary.status != "ok":
        raise NoSolutionError(tables.headline(case, summary))
