"""The first page of a run's or a check's report, which is enough to sign. It prints on one A4 or Letter sheet."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from studies.case import Case, format_quantity
from studies.case.schemas import ROOM_TEMPERATURE
from studies.report import particulars
from studies.report.drawing import svg
from studies.report.duty import Duty, duty_note, is_unheated, power_of
from studies.report.findings import findings, headlines, model_line
from studies.report.reasons import Fitted, fitted, reason_lines, wrapped_lines
from studies.report.rotor_particulars import rotor_particulars
from studies.report.supports import supports_drawing
from studies.report.tables import TextTable, clipped
from studies.result.summary import Summary

_TABLE_SIZES = ((5, 3, 8), (5, 3, 5), (3, 2, 3), (3, 1, 1))
"""The most steps, materials and bodies to list. The later sizes make room for the reasons."""
_MOST_LOADS = 9  # columns of the duty. Power follows from two of them, so it is the one to give way.
_LONGEST_STEP_NAME = 24  # letters, as are the next six
_LINE = 108  # across the page, in a wide font
_REASON_LINE = 96
_TITLE_LINE = 72
_COLUMN_LINE = 36
_CELL = 10
_LONG_TITLE = 52
_SHEET_LINES = 40
"""Letter paper has room for so many lines of the text that varies, with the drawing at its smallest."""
_USUAL_REASON_LINES = 10
_FEWEST_REASON_LINES = 5
_DRAWING_HEIGHTS = (2.7, 4.0)  # inches of a figure, as are the next two
_SMALLEST_DRAWING = 2.0
_INCHES_A_LINE = 0.18
_HAND_LOADS = {
    "spring_force": ("Spring force", "force"),
    "peak_torque": ("Peak torque, for the hand formulas,", "torque"),
    "offset": ("Offset", "length"),
}


@dataclass(frozen=True)
class FirstPage:
    """What first_page.html shows."""

    has_long_title: bool
    subtitle: str
    headlines: list[str]
    findings: list[str]
    reasons: Fitted
    model: str
    drawing: bytes | None  # SVG; a type with hand formulas alone has none
    duty: TextTable
    rotor: list[TextTable]  # the bodies and the bolt, each across the page
    particulars: list[TextTable]
    record: dict[str, str]


def first_page(case: Case, summary: Summary, duty: Duty, saved_case: Mapping[str, Any]) -> FirstPage:
    """Gather it for a whole case. `saved_case` is the summary's `case` as it was saved."""
    assert summary.verdict
    pair = case.joints()[(summary.joint or 1) - 1]
    results = list(headlines(case, summary))
    extras = list(findings(case, summary))
    model = model_line(case, summary)
    record = particulars.record_rows(summary, saved_case)
    full_width = (*results, " ".join(extras), model, record["Overrides"])
    free = _SHEET_LINES - sum(wrapped_lines(text, _LINE) for text in full_width)
    free -= wrapped_lines(case.name, _TITLE_LINE) + wrapped_lines(record["Source"], _COLUMN_LINE)

    wanted = min(reason_lines(summary.verdict.reasons, _REASON_LINE), _USUAL_REASON_LINES)
    for most_steps, most_materials, most_bodies in _TABLE_SIZES:
        steps = _duty_table(case, summary, duty, most_steps)
        rotor = list(rotor_particulars(case, summary, most_bodies))
        columns = [
            particulars.dimensions_table(pair),
            particulars.materials_table(case, pair, summary, most_materials),
            particulars.mesh_table(case, summary),
        ]
        room = free - _table_lines(steps) - sum(map(_wide_lines, rotor)) - max(map(_column_lines, columns))
        if room >= wanted:
            break

    lines = max(room, _FEWEST_REASON_LINES)
    reasons = fitted(summary.verdict.reasons, lines, _REASON_LINE, summary.joint, name_fails=True)
    room -= reason_lines(reasons.reasons, _REASON_LINE)
    return FirstPage(
        has_long_title=len(case.name) > _LONG_TITLE,
        subtitle=_subtitle(case, summary),
        headlines=results,
        findings=extras,
        reasons=reasons,
        model=model,
        drawing=_drawing(case, summary, room) if case.has_mesh else None,
        duty=steps,
        rotor=rotor,
        particulars=columns,
        record=record,
    )


def _table_lines(steps: TextTable) -> int:
    """Beside many columns, a step's name wraps."""
    name_width = _LINE - _CELL * (len(steps.header) - 1)
    rows = sum(wrapped_lines(row[0], max(name_width, _CELL)) for row in steps.rows)
    return rows + wrapped_lines(steps.note, _LINE)


def _wide_lines(table: TextTable) -> int:
    """The gap above it and its headings take two. If its cells are too wide together, each row takes two."""
    width = sum(max(map(len, column)) + 2 for column in zip(*table.rows, strict=True))
    return 2 + len(table.rows) * math.ceil(width / _LINE) + wrapped_lines(table.note, _LINE)


def _column_lines(table: TextTable) -> int:
    texts = (table.header[0], *(" ".join(row) for row in table.rows), table.note)
    return sum(wrapped_lines(text, _COLUMN_LINE) for text in texts)


def _drawing(case: Case, summary: Summary, spare_lines: int) -> bytes:
    """Discs are tall, so their drawing takes the room that is left. The page scales it down if it must."""
    least, most = _DRAWING_HEIGHTS
    height = least
    if case.machine.all_bodies:
        height = min(max(least, _SMALLEST_DRAWING + spare_lines * _INCHES_A_LINE), most)
    return svg(supports_drawing(case, summary.joint, height=height))


def _subtitle(case: Case, summary: Summary) -> str:
    types = ", ".join(dict.fromkeys(pair.coupling.type for pair in case.joints()))
    stack = case.machine.stack
    subject = (
        f"A stack of {len(stack.discs)} discs, with joints of type {types}." if stack else f"Type {types}."
    )
    method = "Finite elements with contact, beside the hand formulas." if summary.solver else "Hand formulas."
    met = sum(rule.passed for rule in summary.rules)
    return f"{subject} {method} Design rules met: {met} of {len(summary.rules)}."


def _duty_table(case: Case, summary: Summary, duty: Duty, most_steps: int) -> TextTable:
    loads = list(duty.loads)
    power = power_of(case, duty)
    if any(power.values) and len(loads) < _MOST_LOADS:
        loads.insert([each.label for each in loads].index("Speed") + 1, power)
    table = duty.table([*loads, *duty.results], most_steps)
    rows = [(clipped(name, _LONGEST_STEP_NAME), *cells) for name, *cells in table.rows]
    notes = [
        *_demands(case),
        "The shaded step governs." * (table.marked is not None),
        duty_note(case, summary),
    ]
    return table._replace(header=("Duty", *table.header[1:]), rows=rows, note=" ".join(filter(None, notes)))


def _demands(case: Case) -> Iterator[str]:
    """State what the duty has or asks for besides its steps."""
    factor = case.required_safety_factor
    yield (
        f"A safety factor of {factor:g} is asked for." if factor else "No safety factor above 1 is asked for."
    )
    if is_unheated(case):
        yield f"Every part is at {format_quantity(ROOM_TEMPERATURE, 'temperature', case.units)}."
    if case.life:
        duty = f"a measured duty of {case.duty.rows:,} rows" if case.duty else "the steps"
        yield f"The life is for {case.life.repeats:g} repeats of {duty}."
    for key, (label, kind) in _HAND_LOADS.items():
        if value := getattr(case.loads, key):
            yield f"{label} {format_quantity(value, kind, case.units)}."
    if case.loads.application_factor != 1:
        yield f"Application factor, for the hand formulas, {case.loads.application_factor:g}."
    if case.pitch_errors:
        yield "The teeth have pitch errors."
