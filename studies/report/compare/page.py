"""A comparison's report.html."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from studies.common.errors import InputError
from studies.common.files import write_text
from studies.common.shell import command_line
from studies.common.text import printable
from studies.report.compare import overlay, pictures, plots, roots, tables
from studies.report.compare.comparison import Comparison
from studies.report.compare.runs import Run
from studies.report.drawing import style, svg
from studies.report.tables import TextTable, headline
from studies.report.writing import fill_template
from studies.result.folder import REPORT
from studies.view.child import RenderError

_CAUSES = {
    "changed": ("Changed", "Each was typed in at least one of the cases."),
    "followed": (
        "Defaults that followed",
        "None was typed: each follows from another input, or carries over.",
    ),
    "unshared": ("Only in some runs", ""),
}


def _input_tables(comparison: Comparison) -> dict[str, TextTable]:
    letters = [run.letter for run in comparison.runs]
    found = {}
    for cause, (title, note) in _CAUSES.items():
        rows = [
            tables.input_line(each, comparison.units) for each in comparison.inputs if each.cause == cause
        ]
        if rows:
            found[cause] = TextTable((title, *letters), rows, note)
    return found


def _about(run: Run) -> dict[str, Any]:
    summary = run.summary
    return {
        "run": run,
        "colour": overlay.COLOURS[run.letter],
        "source": tables.source_text(run),
        "mesh": tables.mesh_text(run),
        "solver": f"solver version {summary.solver.version}" if summary.solver else "",
        "date": summary.provenance.date[:10] if summary.provenance else "",
        "headline": headline(run.pair, summary) if summary.steps or summary.message else "",
    }


def _assumptions(comparison: Comparison) -> Iterator[str]:
    """One that does not hold for every solved run names those that it does."""
    solved = [run for run in comparison.runs if run.summary.steps]
    letters: dict[str, list[str]] = {}
    for run in solved:
        for text in run.summary.assumptions:
            letters.setdefault(text, []).append(run.letter)
    for text, own in letters.items():
        yield text if len(own) == len(solved) else f"{', '.join(own)}: {text}"


def _viewer(runs: Sequence[Run]) -> str:
    """Give the command that opens the first two solved runs, if there are two."""
    folders = [run.folder for run in runs if run.summary.steps]
    return printable(command_line("view", *folders[:2])) if folders[1:] else ""


def _figures(comparison: Comparison, warn: Callable[[str], None]) -> dict[str, Any]:
    """A run whose fields cannot be read is left out of the plots and pictures that need them."""
    curves = {}
    left_out = []
    for run in (run for run in comparison.runs if run.summary.steps):
        try:
            curves[run.letter] = [roots.root_curves(run, member) for member in (0, 1)]
        except InputError as error:
            left_out.append(f"{run.letter} has no pictures or root plots. {error}")
    runs = [run for run in comparison.runs if run.letter in curves]
    planned = pictures.galleries(runs) if runs else []
    with ThreadPoolExecutor(1) as pool, style():
        rendering = pool.submit(pictures.rendered, planned) if planned else None
        drawn = [roots.root_plot(runs, list(zip(*curves.values(), strict=True)))] if runs else []
        drawn += plots.summary_plots(comparison)
        content: dict[str, Any] = {"plots": [(plot, svg(plot.drawn)) for plot in drawn]}
    try:
        content["galleries"] = list(zip(planned, rendering.result() if rendering else [], strict=True))
    except (RenderError, InputError) as error:
        left_out.append(f"There are no pictures. {error}")
    for message in left_out:
        warn(message)
    return content | {"left_out": left_out}


def write_page(comparison: Comparison, folder: Path, warn: Callable[[str], None]) -> None:
    """Write report.html in a folder that has been claimed."""
    runs = comparison.runs
    groups = tables.result_groups(comparison)
    of_steps = {row.about.group for row in comparison.results if row.about.key.startswith("steps.")}
    content = {
        "name": f"Comparison of {len(runs)} runs",
        "runs": [_about(run) for run in runs],
        "notes": comparison.notes,
        "reasons": [(row, list(tables.reason_lines(runs, row))) for row in comparison.reasons],
        "viewer": _viewer(runs),
        "assumptions": list(_assumptions(comparison)),
        "inputs": _input_tables(comparison),
        "results": {title: lines for title, lines in groups.items() if title not in of_steps},
        "steps": {title: lines for title, lines in groups.items() if title in of_steps},
        "doubts": tables.doubts_in([line for lines in groups.values() for line in lines]),
    }
    write_text(folder / REPORT, fill_template("compare.html", content | _figures(comparison, warn)))
