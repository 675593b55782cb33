"""What the report of a sweep says."""

from pathlib import Path
from typing import Any

from studies.case import format_quantity
from studies.sweep.folder import load_study_result
from studies.sweep.labels import heading, in_sentence, key_label
from studies.sweep.notes import cell_text
from studies.sweep.results import PEAK
from studies.sweep.sensitivity import ranking_rows
from studies.sweep.tally import Tally, own_notes, shown_columns


def _cell(value: Any, column: dict[str, Any]) -> tuple[str, float | None]:
    """Its text, and its number if it sorts as one."""
    text = cell_text(value, column["key"], column["role"] == "input")
    return text, value if type(value) in (int, float) else None


def sweep_content(folder: Path) -> dict[str, Any]:
    """Gather what sweep.html shows, from study.json and the plots beside it."""
    study = load_study_result(folder)
    columns = shown_columns(study)
    files = [(plot["title"], folder / "plots" / Path(plot["file"]).name) for plot in study["plots"]]
    solved = [row for row in study["rows"] if row["status"] == "ok" and row.get(PEAK)]
    ranked = sorted(solved, key=lambda row: row[PEAK])
    return {
        "name": study["name"],
        "study": study,
        "tally": Tally.of(study),
        "columns": columns,
        "rows": [
            (row, [_cell(row.get(each["key"]), each) for each in columns], own_notes(study, row))
            for row in study["rows"]
        ],
        "headings": [heading(column["label"], column["unit"]) for column in columns],
        "varied": [in_sentence(key_label(key)) for key in study["varied"]],
        "rankings": [(each, ranking_rows(each)) for each in study.get("sensitivity", [])],
        "plots": [(title, path.read_bytes()) for title, path in files if path.is_file()],
        "extremes": [
            format_quantity(row[PEAK], "stress", study["units"]) for row in ranked[:1] + ranked[-1:]
        ],
    }
