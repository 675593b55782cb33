"""What `run` shows without --verbose, cut to fit one screen."""

from dataclasses import dataclass, replace

from studies.case import Case
from studies.report.duty import Duty, duty_of
from studies.report.findings import findings, headlines, model_line
from studies.report.found import found_tables
from studies.report.reasons import Fitted, fitted, reason_lines, wrapped_lines
from studies.report.rotor_tables import joints_table
from studies.report.tables import TextTable, clipped
from studies.result.summary import Reason, Summary

LINES = 23
"""A screen has 24, and the command's last line names the folder."""
REASON_INDENT = len("  caution ")
_NARROWEST = 40  # a narrower terminal is taken to be this wide
_MOST_ROWS = 8  # of a table
_USUAL_ROWS = 3  # are kept before any reason is shortened
_NAME_WIDTH = 28  # of a step, or of a joint's two discs


@dataclass(frozen=True)
class Screen:
    """Its parts, in the order in which they are printed."""

    name: str
    headlines: list[str]
    findings: list[str]
    tables: list[TextTable]  # a row never takes more than a line
    model: str
    reasons: Fitted

    @property
    def footer(self) -> str:
        """This last line says where the rest is."""
        star = "* governs. " if any(table.marked is not None for table in self.tables) else ""
        rest = "the reasons in full, and the rest" if self.reasons.shortened else "the rest"
        return f"{star}--verbose prints {rest}."

    def lines(self, width: int) -> int:
        """Count the lines that it takes, with the blank one before each table and before the verdict."""
        texts = (*self.headlines, *self.findings, self.model, self.footer)
        texts += tuple(table.note for table in self.tables if table.note)
        count = 1 + sum(wrapped_lines(text, width) for text in texts)
        count += sum(2 + len(table.rows) for table in self.tables)
        return count + 2 + reason_lines(self.reasons.reasons, width - REASON_INDENT)


def screen_of(case: Case, summary: Summary, width: int) -> Screen:
    """Fit a run to LINES: long tables are cut first, then the reasons, and then the tables to one row."""
    assert summary.verdict
    width = max(width, _NARROWEST)
    reasons = summary.verdict.reasons
    duty = duty_of(case, summary)
    joints = joints_table(case, summary) if summary.joints and summary.steps else None
    found = list(found_tables(case, summary))
    start = Screen(
        name=clipped(case.name, width),
        headlines=list(headlines(case, summary)),
        findings=list(findings(case, summary)),
        tables=[],
        model=model_line(case, summary),
        reasons=Fitted(reasons, shortened=False),
    )

    def with_rows(rows: int) -> Screen:
        if found:  # those were the question
            return replace(start, tables=found)
        tables = [_steps(duty, rows, width)] if summary.steps else []
        tables += [_worst_joints(joints, summary, rows, width)] if joints else []
        return replace(start, tables=tables)

    for rows in range(_MOST_ROWS, _USUAL_ROWS - 1, -1):
        if (screen := with_rows(rows)).lines(width) <= LINES:
            return screen
    for rows in (_USUAL_ROWS, 1):
        screen = replace(with_rows(rows), reasons=Fitted([], shortened=True))
        room = LINES - screen.lines(width)
        screen = replace(screen, reasons=fitted(reasons, room, width - REASON_INDENT, summary.joint))
        says_each_fail = _fails(screen.reasons.reasons) == _fails(reasons)
        if screen.lines(width) <= LINES and says_each_fail:
            break
    return screen


def _fails(reasons: list[Reason]) -> int:
    return sum(each.severity == "fail" for each in reasons)


def _within(table: TextTable, width: int, spare: list[str]) -> TextTable:
    """Clip the names, and drop `spare` columns until a row fits with its star."""
    table = table._replace(rows=[tuple(clipped(cell, _NAME_WIDTH) for cell in row) for row in table.rows])
    return table.narrowed(width - len(" *"), *spare)


def _steps(duty: Duty, rows: int, width: int) -> TextTable:
    """Lesser results give way first, and then the loads, each from the last."""
    table = duty.table(
        [each.with_unit_in_cells() for each in (*duty.loads, *duty.results, *duty.lesser)], rows
    )
    return _within(table, width, [each.label for each in reversed([*duty.loads, *duty.lesser])])


def _worst_joints(table: TextTable, summary: Summary, rows: int, width: int) -> TextTable:
    factors = [joint.governing.safety_factor for joint in summary.joints if joint.governing]
    by_factor = sorted(range(len(factors)), key=lambda index: (index != table.marked, factors[index]))
    kept = sorted(by_factor[:rows])
    title = "Joint" if len(kept) == len(factors) else f"Joint ({len(kept)} of {len(factors)})"
    worst = TextTable(
        (title, *table.header[1:]), [table.rows[index] for index in kept], "", kept.index(by_factor[0])
    )
    return _within(worst.without("Coupling", "Tightest rule"), width, ["In step", "Torque", "Discs"])
