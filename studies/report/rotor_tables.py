"""A rotor's joints, bodies and clamp as tables of text in the case's units, for a terminal or a page."""

from collections.abc import Iterator
from typing import NamedTuple

from studies.case import Case, format_quantity
from studies.case.bodies import Body
from studies.handbook.checking import findings_at, tightest_rule
from studies.handbook.clamped import CLAMP_FACTOR
from studies.report.handbook_tables import margin_text
from studies.report.tables import NONE, Row, TextTable, factor_text, number_text
from studies.result.step import MemberRecord
from studies.result.summary import JointRecord, Summary

GLEASON_RANGE = (CLAMP_FACTOR, 2.0)
"""The clamp that Gleason asks for, in separating forces. The rule holds it to the lower."""


class ClampStep(NamedTuple):
    """The clamp at the end of one step."""

    name: str
    force: float  # N
    separating: float  # N, without friction, at the joint where it is greatest


def _stress(case: Case, value: float | None) -> str:
    return NONE if value is None else number_text("_MPa", value, case.units)


def filled(header: Row, rows: list[Row], note: str) -> TextTable:
    """Make a table without the columns that no row has a value for."""
    table = TextTable(header, rows, note)
    return table.without(*(name for at, name in enumerate(header) if all(row[at] == NONE for row in rows)))


def _joint_row(pair: Case, joint: JointRecord) -> Row:
    coupling = pair.coupling
    diameter = format_quantity(coupling.diameter, "length", pair.units)
    tightest = tightest_rule(joint)
    worst = joint.governing
    return (
        str(joint.joint),
        " / ".join(joint.discs),
        f"{coupling.type}, {coupling.teeth} teeth, {diameter}",
        f"{joint.torque_fraction:.0%}",
        _stress(pair, joint.peak_root_von_mises_MPa),
        factor_text(worst.safety_factor if worst else None),
        worst.step if worst else NONE,
        f"{tightest.name} {margin_text(tightest)}",
        joint.verdict.result if joint.verdict else NONE,
    )


def joints_table(case: Case, summary: Summary) -> TextTable:
    """Give each joint of a stack a row, and mark the governing one."""
    header = (
        "Joint",
        "Discs",
        "Coupling",
        "Torque",
        "Peak root",
        "Safety factor",
        "In step",
        "Tightest rule",
    )
    rows = [_joint_row(pair, joint) for pair, joint in zip(case.joints(), summary.joints, strict=True)]
    if summary.steps:
        note = "has the least safety factor, which is on yield and covers the roots and both discs."
    else:
        note = "has the least margin on a design rule."
    note = f"Joint {summary.joint} governs: it {note} Torque is the fraction of each step's that a joint carries."
    return filled((*header, "Verdict"), rows, note)._replace(marked=(summary.joint or 1) - 1)


def body_records(case: Case, summary: Summary, body: Body) -> Iterator[tuple[str, MemberRecord]]:
    """Yield each ring that a body bears, in each step that the case asks for."""
    for pair, joint in zip(case.joints(), summary.each_joint, strict=True):
        for member, behind in zip(pair.members, pair.machine.bodies, strict=True):
            if behind and behind.key == body.key:
                yield from ((step.name, joint.steps[step.name].members[member]) for step in case.history())


def _body_row(case: Case, name: str, records: list[tuple[str, MemberRecord]]) -> Row:
    step, worst = min(records, key=lambda each: each[1].least_safety_factor)
    place = worst.body_von_mises_at
    assert place
    radius, z = (number_text("_mm", each, case.units) for each in (place.radius_mm, place.z_mm))
    corners = [each.corner_von_mises_MPa for _, each in records if each.corner_von_mises_MPa is not None]
    return (
        name,
        _stress(case, place.von_mises_MPa or worst.body_von_mises_MPa),
        f"{place.region}, r {radius}, z {z}",
        step,
        factor_text(worst.least_safety_factor),
        _stress(case, max(each.bore_von_mises_MPa or 0.0 for _, each in records)),
        _stress(case, max(corners, default=None)),
    )


def bodies_table(case: Case, summary: Summary) -> TextTable:
    """Give each solved body a row, with the worst of all steps."""
    rows = [
        _body_row(case, body.name, list(body_records(case, summary, body)))
        for body in case.machine.all_bodies
    ]
    header = (
        "Disc" if case.machine.stack else "Body",
        "Peak with rings",
        "At",
        "In step",
        "Safety factor",
        "Bore",
    )
    note = (
        "Von Mises stress, the worst of all steps. The peak is where the safety factor on yield is least, in a body "
        "or its rings. It leaves out contact edges and sharp inside corners. Bodies have no bolt holes or blade "
        "slots, which would raise it."
    )
    if any(row[-1] != NONE for row in rows):
        note += (
            " A sharp corner's stress grows with every refinement, so the verdict omits it: give it a fillet."
        )
    return filled((*header, "Sharp corner (singular)"), rows, note)


def clamp_steps(case: Case, summary: Summary) -> list[ClampStep]:
    """List the solved clamp of each step that the case asks for."""
    by_joint = [
        [findings_at(pair, step).separating_force for step in pair.history()] for pair in case.joints()
    ]
    return [
        ClampStep(name, force, max(separating))
        for (name, force), *separating in zip(solved_clamps(case, summary).items(), *by_joint, strict=True)
    ]


def solved_clamps(case: Case, summary: Summary) -> dict[str, float]:
    """Give the clamp in each step that the case asks for. The first release saved none, as it was as given."""
    clamps = {}
    for step in case.history():
        solved = summary.steps[step.name].clamp_N
        clamps[step.name] = step.clamp if solved is None else solved
    return clamps


def telling_clamps(table: TextTable, steps: list[ClampStep]) -> TextTable:
    """Cut a `clamp_table` to the first step, the least and the greatest clamp, and the greatest need."""
    forces = [step.force for step in steps]
    needs = [step.separating for step in steps]
    kept = sorted({0, forces.index(min(forces)), forces.index(max(forces)), needs.index(max(needs))})
    note = f"Of {len(steps)} steps, these are the first, and those with the least and most clamp and the most need."
    return table._replace(rows=[table.rows[index] for index in kept], note=f"{note} {table.note}")


def clamp_table(case: Case, summary: Summary, steps: list[ClampStep]) -> TextTable:
    """Give each step a row, with the bolt's stress if its size is known."""
    bolt = case.machine.bolt
    first = steps[0].force
    rows: list[Row] = []
    for number, step in enumerate(steps, 1):
        record = summary.steps[step.name]
        asked = format_quantity(CLAMP_FACTOR * step.separating, "force", case.units)
        rows.append(
            (
                f"{number}. {step.name}",
                format_quantity(step.force, "force", case.units) if step.force or not bolt else "slack",
                f"{step.force / first - 1:+.1%}" if first and number > 1 else NONE,
                asked if step.separating else NONE,
                _stress(case, record.bolt_stress_MPa),
                factor_text(record.bolt_safety_factor if step.force else None),
            )
        )
    note = f"Gleason's least is {CLAMP_FACTOR:g} times the step's separating force"
    note += ", at the joint where that is greatest." if case.machine.stack else "."
    if not any(step.separating for step in steps):
        note = "No load separates the teeth, so Gleason's rule asks for no clamp."
    elif bolt:
        note += " The bolt's least force in any step must reach the greatest of these."
    if not bolt:
        note += (
            " There is no [bolt], so the clamp is as given: a real bolt's force changes with speed and heat."
        )
    elif bolt.area:
        note += " Bolt stress is tension alone: no thread notch, torsion from tightening or spin."
    else:
        note += " The bolt's size is not given, so its stress is not checked."
    header = ("Step", "Clamp", "Change", "Gleason's least", "Bolt stress", "Bolt safety factor")
    return filled(header, rows, note)
