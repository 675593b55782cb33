"""What the report of a run or a check says."""

from typing import Any

from studies.case import Case
from studies.case.schemas import STEP_LOADS
from studies.handbook.checking import assessed
from studies.handbook.family import family_of
from studies.report import plots, rotor_tables, shaft, tables
from studies.report.clamp import clamp_plot
from studies.report.drawing import png, style, svg
from studies.report.duty import duty_of
from studies.report.extra_tables import extra_tables
from studies.report.first_page import first_page
from studies.report.found import found_tables
from studies.report.fretting import fretting_content
from studies.report.handbook_tables import rules_table, value_groups
from studies.report.history import MOST_DETAILED, history_content, in_detail, is_long, steps_table
from studies.report.inputs import input_tables, machine_tables
from studies.report.lengthwise import along_length
from studies.report.life import life_content
from studies.report.limits import limits_chart
from studies.report.profile import profile_caption, profile_drawing
from studies.report.section import section_drawing
from studies.report.section_stress import section_stresses, shown_step, stress_drawing
from studies.result.result import Result
from studies.result.ring import Ring
from studies.result.summary import Summary


def run_content(result: Result, ring: Ring | None) -> dict[str, Any]:
    """Gather what run.html shows. `ring` is the governing step's, if anything was solved."""
    case = result.pair
    summary = result.record
    earlier_warnings = []
    if not summary.verdict:  # saved before there were verdicts
        saved = summary.warnings
        summary = assessed(case, summary)
        earlier_warnings = [each for each in saved if each not in summary.warnings]
    content: dict[str, Any] = {
        "name": case.name,
        "case": case,
        "summary": summary,
        "earlier_warnings": earlier_warnings,
        "found_tables": list(found_tables(result.case, summary)),
        **_by_hand(case, summary),
        **_inputs(result.case, case),
    }
    duty = duty_of(result.case, summary)
    with style():
        content["first"] = first_page(result.case, summary, duty, result.record.case)
        content |= history_content(result.case, summary, duty)
        if case.coupling.ON_SHAFT:
            content |= _on_shaft(case, summary, ring)
        elif case.has_mesh:
            content["profile"] = svg(profile_drawing(case))
            content["profile_caption"] = profile_caption(case)
        if family_of(case.coupling).limits and not ring:
            content["limits"] = svg(limits_chart(case))
        if case.machine.all_bodies or case.machine.bolt:
            content |= _rotor(result, summary)
        if ring:
            content |= _solved(case, summary, ring) | life_content(result.case, summary)
            content |= fretting_content(result)
    return content


def _by_hand(case: Case, summary: Summary) -> dict[str, Any]:
    """A shaft's dimensions stand beside the drawing of its teeth, and not among the formulas."""
    groups = [
        (source, rows, note) for source, rows, note in value_groups(summary) if rows or not summary.steps
    ]
    of_teeth = [group for group in groups if case.coupling.ON_SHAFT and group[0] == "Dimensions"]
    return {
        "rules": rules_table(summary),
        "values": [group for group in groups if group not in of_teeth],
        "dimensions": of_teeth,
    }


def _inputs(case: Case, pair: Case) -> dict[str, Any]:
    """A stack's parts and a long history's steps are set apart, to be folded away."""
    inputs = case.inputs()
    if case.steps:  # they replace these, which would read as loads of zero
        inputs["loads"] = {key: value for key, value in inputs["loads"].items() if key not in STEP_LOADS}
    of_stack: dict[str, Any] = {key: inputs.pop(key) for key in ("joints", "discs") if key in inputs}
    of_steps = {"steps": inputs.pop("steps")} if case.steps and is_long(case) else {}
    return {
        "inputs": [_remarked(pair, each) for each in input_tables(inputs, "", case.units)],
        "stack_inputs": list(input_tables(of_stack, "", case.units)),
        "step_inputs": [_remarked(pair, each) for each in input_tables(of_steps, "", case.units)],
    }


def _remarked(case: Case, table: tables.TextTable) -> tables.TextTable:
    """Explain the inputs that would be misread as they stand."""
    keys = [row[0] for row in table.rows]
    notes = ["What the joints share."] if case.joint and table.header[0] == "coupling" else []
    if case.machine.bolt and "clamp" in keys:
        notes.append("clamp is the bolt's force in the first step only.")
    if case.required_safety_factor is None and "safety_factor" in keys:
        notes.append("safety_factor was not given, so it sets only the advised torque.")
    return table._replace(note=" ".join([*notes, table.note]).strip())


def _solved(case: Case, summary: Summary, ring: Ring) -> dict[str, Any]:
    step = summary.governing_step
    content: dict[str, Any] = {
        "step_tables": [tables.step_table(case, in_detail(case, summary))],
        "checks": tables.worst_checks_table(summary) if is_long(case) else tables.checks_table(summary),
        "extra_tables": list(extra_tables(case, summary)),
        "root_stress": svg(plots.root_stress(case, ring, step)),
        "flank_map": svg(plots.flank_map(case, ring, step)),
    }
    if summary.comparison:
        content["comparison"] = tables.comparison_table(case, summary)
        content["formulas"] = svg(plots.against_formulas(case, summary))
    if step.teeth:
        content["mapped_tooth"] = plots.mapped_tooth(step) + 1
        content["carrying"] = tables.carrying_text(step)
        content["tooth_loads"] = png(plots.tooth_loads(case, step.teeth, step.worst_tooth or 1))
        content["tooth_contact"] = svg(plots.tooth_contact(case, ring, step))
    return content


def _on_shaft(case: Case, summary: Summary, ring: Ring | None) -> dict[str, Any]:
    """What a toothed shaft has in place of the unrolled profile."""
    content: dict[str, Any] = {
        "lengthwise": svg(shaft.lengthwise_drawing(case, summary.governing_step if ring else None)),
        "lengthwise_caption": shaft.lengthwise_caption(case),
        "profile": svg(shaft.crosswise_drawing(case)),
        "profile_caption": shaft.crosswise_caption(case),
    }
    if ring:
        content["along_length"] = svg(along_length(case, summary, ring))
    return content


def _rotor(result: Result, summary: Summary) -> dict[str, Any]:
    """What a case with bodies or a bolt adds."""
    case = result.case
    machine = case.machine
    content: dict[str, Any] = {
        "section": svg(section_drawing(case, summary.joint)),
        "machine_tables": list(machine_tables(case, MOST_DETAILED)),
    }
    if machine.stack:
        content["joints_table"] = rotor_tables.joints_table(case, summary)
        content["joints"] = [_joint(pair, summary.at_joint(pair.joint)) for pair in case.joints()]
    if summary.steps and (machine.bolt or machine.stack):
        steps = rotor_tables.clamp_steps(case, summary)
        table = rotor_tables.clamp_table(case, summary, steps)
        content["clamp_table"] = rotor_tables.telling_clamps(table, steps) if is_long(case) else table
        content["clamp_plot"] = svg(clamp_plot(case, steps))
    if summary.steps and machine.all_bodies:
        step = shown_step(case, summary)
        content["bodies_table"] = rotor_tables.bodies_table(case, summary)
        content["body_step"] = step
        content["body_stress"] = svg(stress_drawing(case, section_stresses(result, step), summary.joint))
    return content


def _joint(pair: Case, summary: Summary) -> dict[str, Any]:
    """`summary` has this joint at its top level."""
    step_tables = []
    if summary.steps and is_long(pair):
        alone = summary.but(joints=[])
        step_tables.append(steps_table(pair, alone, duty_of(pair, alone)))
    if summary.steps:
        step_tables.append(tables.step_table(pair, in_detail(pair, summary), whole_stack=False))
    return {
        "record": summary.joints[pair.joint - 1],
        "headline": tables.headline(pair, summary.but(convergence=None)) if summary.steps else "",
        "step_tables": step_tables,
        "rules": rules_table(summary),
        "inputs": list(
            input_tables(
                {"coupling": pair.coupling.written(), "contact": pair.contact.written()}, "", pair.units
            )
        ),
    }
