"""A result in one line of text, and as a table for a notebook."""

from typing import Any

from studies.case import Case
from studies.common.text import quoted
from studies.handbook.margins import REVERSED, root_error
from studies.report.duty import factor_note
from studies.report.findings import findings, headlines
from studies.report.found import found_tables
from studies.report.handbook_tables import rules_table
from studies.report.tables import TextTable, factor_text, headline, number_text
from studies.result.result import Result
from studies.result.step import StepRecord
from studies.result.summary import Summary

_MOST_ROWS = 12
_IN_PYTHON = {"--converge": "run(case, converge=0.01)"}
"""The reasons are worded for the command line."""
_COLOURS = {"pass": "#1a7f4b", "caution": "#9a6700", "fail": "#b3202c"}
# Some notebooks drop style sheets, and some are dark, so each element has its own style and inherits its colour.
_PAGE = """\
<div style="text-align:left;max-width:56em">
<p><b>{{ name }}</b>
{% if verdict %}<b style="color:#fff;background:{{ colours[verdict.result] }};padding:0.1em 0.6em;border-radius:0.3em">
{{- verdict.result }}</b>{% endif %} {{ scope }}</p>
{% for line in lines %}<p>{{ line }}</p>{% endfor %}
{% for table in tables if table.rows %}
<table>
<thead><tr>
{% for cell in table.header %}<th style="{{ look }};white-space:normal">{{ cell }}</th>{% endfor %}
</tr></thead>
<tbody>
{% for row in table.rows %}{% set marked = loop.index0 == table.marked %}
<tr>{% for cell in row %}<td style="{{ look }}{{ ';font-weight:bold' if marked }}">{{ cell }}</td>{% endfor %}</tr>
{% endfor %}
</tbody>
</table>
{% if table.note %}<p><small>{{ table.note }}</small></p>{% endif %}
{% endfor %}
{% if reasons %}<ul>
{% for reason in reasons %}<li><b>{{ reason.severity | capitalize }}.</b> {{ reason.text }}</li>{% endfor %}
</ul>{% endif %}
{% for flag, call in in_python.items() if flag in reasons | join(" ", "text") %}
<p><small>In Python, <code>{{ flag }}</code> is <code>{{ call }}</code>.</small></p>
{% endfor %}
{% if assumptions %}<details><summary>Assumptions</summary><ul>
{% for line in assumptions %}<li>{{ line }}</li>{% endfor %}
</ul></details>{% endif %}
</div>"""


def _name(result: Result) -> str:
    joint = f", joint {result.record.joint}" if result._one_joint else ""
    return f"{quoted(result.record.case.get('name', ''))}{joint}"


def own_summary(result: Result) -> Summary:
    """Give the summary to take an error from. A stack's convergence is not that of each of its joints."""
    return result.record.but(convergence=None) if result._one_joint else result.record


def peak_text(summary: Summary, stress: float) -> str:
    """Give a root stress in the case's units, with the mesh's error."""
    error = root_error(summary)
    return number_text("_MPa", stress, summary.case.get("units", "mm")) + (f" ± {error:.1%}" if error else "")


def brief(result: Result) -> str:
    """Give the name, the verdict and the peak, or else the status."""
    summary = own_summary(result)
    words: list[str] = [summary.verdict.result] if summary.verdict else []
    if summary.status != "ok":
        words += [summary.status, "no stresses"]
    elif not summary.governing:
        words.append("hand formulas only")
    else:
        # A stack's greatest stress need not be at the joint with the least safety factor.
        joints = summary.each_joint if result._whole_stack else [summary]
        worst = max(joints, key=lambda joint: joint.peak_root_von_mises_MPa or 0.0)
        peak = peak_text(summary.but(mesh=worst.mesh), worst.peak_root_von_mises_MPa or 0.0)
        words += [f"peak root stress {peak}", f"safety factor {factor_text(summary.governing.safety_factor)}"]
    if scatter := summary.pitch_errors:
        words.append(f"in the first of {len(scatter.peak_root_von_mises_MPa)} draws")
    return f"{_name(result)}: {', '.join(words)}"


def _step_cells(step: StepRecord, units: str) -> dict[str, str]:
    cells = {
        "Root von Mises": number_text("_MPa", step.peak_root_von_mises_MPa, units),
        "Safety factor": factor_text(step.least_safety_factor),
        "Drive flank force": number_text("_N", step.drive_flank_force_N, units),
    }
    stress = step.bolt_stress_MPa
    return cells | {
        "Clamp": number_text("_N", step.clamp_N, units) if step.clamp_N else "",
        "Bolt stress": "" if stress is None else number_text("_MPa", stress, units),
        "Bolt safety factor": factor_text(step.bolt_safety_factor) if step.bolt_safety_factor else "",
    }


def _steps_table(result: Result) -> TextTable:
    """Give a row to each step of a pair, and to each joint of a stack in its own governing step."""
    summary = result.record
    assert summary.governing
    units = result.case.units
    found: list[tuple[dict[str, str], StepRecord]]
    if result._whole_stack:
        found = [
            ({"Joint": str(joint.joint), "Step": joint.governing.step}, joint.governing_step)
            for joint in summary.joints
            if joint.governing
        ]
        governing = (summary.joint or 1) - 1
    else:
        found = [({"Step": name}, step) for name, step in summary.steps.items()]
        governing = list(summary.steps).index(summary.governing.step)
    by_risk = sorted(range(len(found)), key=lambda at: (at != governing, found[at][1].least_safety_factor))
    kept = sorted(by_risk[:_MOST_ROWS])
    rows = [found[at][0] | _step_cells(found[at][1], units) for at in kept]
    header = tuple(heading for heading in rows[0] if any(row[heading] for row in rows))
    note = f"The bold row governs. {factor_note(result.case)}"
    if REVERSED in summary.steps and not result.case.steps:
        note += f" The verdict omits {REVERSED}, which the case does not ask for."
    if len(kept) < len(found):
        note += (
            f" These are the {len(kept)} rows of {len(found)} where it is least, and table() gives them all."
        )
    cells = [tuple(row[heading] for heading in header) for row in rows]
    table = TextTable(header, cells, note, kept.index(governing))
    # A stack has one bolt for all its joints, and the line above the table gives its worst step.
    return table.without("Bolt stress", "Bolt safety factor") if result._whole_stack else table


def _rules_table(summary: Summary) -> TextTable:
    return TextTable(
        ("Rule", "Value", "Limit", "Margin", "Result"),
        [(*row[:4], row.result) for row in rules_table(summary)],
    )


def _content(case: Case, result: Result) -> dict[str, Any]:
    summary = own_summary(result)
    reasons = summary.verdict.reasons if summary.verdict else []
    found = [] if result._one_joint else list(found_tables(result.case, summary))
    if summary.status != "ok":
        lines = [f"Not solved, so there are no stresses. {headline(case, summary)}"]
        reasons = [reason for reason in reasons if reason.text != summary.message]
        return {"lines": lines, "reasons": reasons, "tables": found}
    if not summary.governing:
        return {"scope": "by the hand formulas alone", "reasons": reasons, "tables": [_rules_table(summary)]}
    extras = findings(case, summary.but(joints=[])) if result._one_joint else findings(result.case, summary)
    lines = [*headlines(result.case, summary), *extras]
    return {"lines": lines, "reasons": reasons, "tables": [_steps_table(result), *found]}


def page(result: Result) -> str:
    """Give the verdict, what governs, a table and the reasons, as HTML in which users' text stays text."""
    import jinja2

    summary = result.record
    case = result.pair
    return (
        jinja2.Environment(autoescape=True, trim_blocks=True)
        .from_string(_PAGE)
        .render(
            _content(case, result),
            name=f"{case.name}, joint {summary.joint}" if result._one_joint else case.name,
            verdict=summary.verdict,
            assumptions=summary.assumptions,
            colours=_COLOURS,
            in_python=_IN_PYTHON,
            look="text-align:left;padding:0.2em 0.8em;white-space:nowrap",
        )
    )
