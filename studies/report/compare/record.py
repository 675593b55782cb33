"""A comparison as a JSON record, in metric units, and as a CSV table, in the first run's."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from studies.case import to_display
from studies.common.endings import unit_in
from studies.common.files import json_text, write_text, write_together
from studies.common.tables import write_csv
from studies.common.text import PACKED, printable
from studies.handbook.margins import root_error
from studies.report.compare import tables
from studies.report.compare.comparison import Comparison
from studies.report.compare.folder import FIRST_HEADINGS, RECORD, TABLE
from studies.report.compare.inputs import Difference
from studies.report.compare.results import ResultRow, without_round_off
from studies.report.compare.runs import Run
from studies.report.compare.values import Amount, shown
from studies.result.folder import REPORT, SIGNATURE, remove_ours

FORMAT = 1
_SECTIONS = {
    "changed": "Input changed",
    "followed": "Input that followed",
    "unshared": "Input only in some runs",
}
_NO_CHANGE = ("", "", "")


def _run(run: Run) -> dict[str, Any]:
    solver = run.summary.solver
    return {
        "letter": run.letter,
        "name": run.case.name,
        "source": run.source,
        "settings": list(run.settings),
        "folder": str(run.folder),
        "status": run.summary.status,
        "message": run.summary.message,
        "verdict": run.verdict.written(),
        "members": list(run.pair.members),
        "joint": run.summary.joint,
        "estimated_error": root_error(run.summary),
        "solver_version": solver.version if solver else None,
    }


def _input(difference: Difference) -> dict[str, Any]:
    values = [cell.written if cell else None for cell in difference.cells]
    return {
        "key": difference.key,
        "label": difference.label,
        "cause": difference.cause,
        "values": [shown(each, "mm") if str(each).startswith(PACKED) else each for each in values],
        "typed": [bool(cell and cell.typed_as) for cell in difference.cells],
    }


def _result(row: ResultRow) -> dict[str, Any]:
    return {
        "key": row.about.key,
        "group": row.about.group,
        "label": row.about.full_label,
        "unit": unit_in(row.about.key).unit,
        "values": [None if not each or each.instead else each.value for each in row.figures],
        "remarks": [each.instead or each.where if each else "" for each in row.figures],
        "changes": [each._asdict() | {"doubts": list(each.doubts)} if each else None for each in row.changes],
    }


def written(comparison: Comparison) -> dict[str, Any]:
    """Give what comparison.json holds. Each list within a row has an item for each run."""
    return {
        "format": FORMAT,
        "generator": SIGNATURE,
        "runs": [_run(run) for run in comparison.runs],
        "notes": comparison.notes,
        "steps": [list(match) for match in comparison.steps],
        "inputs": [_input(each) for each in comparison.inputs],
        "reasons": [
            {"code": row.code, "severity": row.severity, "texts": list(row.texts)}
            for row in comparison.reasons
        ],
        "results": [_result(row) for row in comparison.results],
    }


def _six_figures(value: float) -> float:
    return float(f"{value:.6g}")


def _plain_row(start: tuple[str, ...], cells: list[Any]) -> list[Any]:
    first, *others = cells
    return [*start, first, *(each for cell in others for each in (cell, *_NO_CHANGE))]


def _input_row(difference: Difference, units: str) -> list[Any]:
    """Plain quantities are numbers, with their unit in its own column."""
    values = [cell.value if cell else None for cell in difference.cells]
    texts = difference.texts(units)
    cells: list[Any] = ["" if value is None else text for value, text in zip(values, texts, strict=True)]
    unit = ""
    if all(isinstance(value, Amount | None) for value in values):
        for index, amount in enumerate(values):
            if amount:
                number, unit = to_display(amount.value, amount.kind, units)
                cells[index] = float(f"{number:.10g}")
    return _plain_row((_SECTIONS[difference.cause], difference.key, difference.label, unit), cells)


def _result_row(comparison: Comparison, row: ResultRow) -> list[Any]:
    factor, unit = tables.scale_of(row.about, comparison.units)
    cells: list[Any] = [row.about.group, row.about.key, row.about.full_label, unit]
    texts = tables.result_line(comparison, row).cells
    for run, figure, change, text in zip(comparison.runs, row.figures, row.changes, texts, strict=True):
        if figure:
            cells.append(figure.instead or _six_figures(factor * without_round_off(figure)))
        else:
            cells.append(run.why_unsolved)
        if run is comparison.runs[0]:
            continue
        cells.append(_six_figures(factor * change.absolute) if change else "")
        has_percent = change and change.percent is not None and not row.about.fraction
        cells.append(_six_figures(change.percent or 0.0) if change and has_percent else "")
        cells.append(text.words)
    return cells


def _rows(comparison: Comparison) -> Iterator[list[Any]]:
    runs = comparison.runs
    yield _plain_row(("Run", "name", "Name", ""), [run.case.name for run in runs])
    yield _plain_row(("Run", "source", "Source", ""), [tables.source_text(run) for run in runs])
    yield _plain_row(("Run", "status", "Status", ""), [run.summary.status for run in runs])
    yield _plain_row(("Run", "mesh", "Mesh", ""), [tables.mesh_text(run) for run in runs])
    yield _plain_row(("Verdict", "verdict", "Verdict", ""), [run.verdict.result for run in runs])
    for reason in comparison.reasons:
        texts = [printable(text or "") for text in reason.texts]
        yield _plain_row(("Verdict", reason.code, f"Reason: {reason.severity}", ""), texts)
    for note in comparison.notes:
        yield _plain_row(("Note", "", note, ""), [""] * len(runs))
    for difference in comparison.inputs:
        yield _input_row(difference, comparison.units)
    for row in comparison.results:
        yield _result_row(comparison, row)


def save(comparison: Comparison, folder: Path) -> None:
    """Write the record and the table together, and remove an earlier comparison's report."""
    first, *others = (run.letter for run in comparison.runs)
    endings = ("", " change", " change %", " remark")
    header = [*FIRST_HEADINGS, first, *(letter + ending for letter in others for ending in endings)]
    write_together(
        {
            folder / RECORD: lambda path: write_text(path, json_text(written(comparison))),
            folder / TABLE: lambda path: write_csv(path, header, _rows(comparison)),
        }
    )
    remove_ours(folder, [REPORT])
