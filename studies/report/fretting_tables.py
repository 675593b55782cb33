"""The fretting records as tables of text, for a terminal or a page."""

from collections.abc import Iterator

from studies.case import Case
from studies.common.endings import unit_in
from studies.common.units import format_number
from studies.report.tables import Row, TextTable
from studies.result.fretting import RANKS, FlankPlace, Fretting, FrettingPart
from studies.result.summary import Summary

_DIGITS = 3
_PARTS_ACROSS = 3
_OUTCOMES = {"settled": "settled in {}", "ratchets": "ratchets", "unsettled": "NOT settled in {}"}
_WORK = {"frictional_work_mJ": "Frictional work per repeat", "work_mJ_per_mm2": "  greatest per area"}
_OF_CYCLE = {
    "slip_amplitude_um": "Slip amplitude",
    "ruiz_MPa2_mm": "Ruiz's parameter",
    "ruiz_range_MPa2_mm": "The same with the stress range",
}
_OF_REPEAT = {
    **_WORK,
    "sliding_distance_mm": "Distance slid per repeat",
    **_OF_CYCLE,
    "wear_per_repeat_um": "Wear depth per repeat",
    "wear_depth_um": "  in the life asked for",
    "clamp_loss_N": "  most clamp lost",
}
_PLACES = {
    "work_mJ_per_mm2": "work_at",
    "slip_amplitude_um": "slip_amplitude_at",
    "ruiz_MPa2_mm": "ruiz_at",
    "ruiz_range_MPa2_mm": "ruiz_range_at",
}


def worst_joint(case: Case, summary: Summary) -> tuple[Case, Fretting] | None:
    """Find the joint with the most frictional work per area, if fretting was solved."""
    found = zip(case.joints(), (each.fretting for each in summary.each_joint), strict=False)
    solved = [(pair, record) for pair, record in found if record]
    return max(solved, key=lambda each: each[1].work_mJ_per_mm2, default=None)


def fretting_headline(case: Case, summary: Summary) -> str:
    """Give the worst joint's work in a sentence, if fretting was solved."""
    if not (worst := worst_joint(case, summary)):
        return ""
    pair, record = worst
    joint = f" at joint {pair.joint}" if pair.joint else ""
    work = _text(case, record, "work_mJ_per_mm2")
    return f"Fretting work{joint} peaks at {work} a repeat; it only ranks designs."


def fretting_tables(case: Case, summary: Summary) -> Iterator[TextTable]:
    """Yield a row for each joint of a stack, and then the worst joint's figures and their parts."""
    if not (worst := worst_joint(case, summary)):
        return
    pair, record = worst
    if summary.joints:
        yield _joints_table(case, summary, pair.joint)
    yield _repeat_table(pair, record)
    if len(record.parts) > 1 or record.parts[0].kind != "steps":
        yield from _parts_table(pair, record).pages(_PARTS_ACROSS)


def _text(case: Case, record: Fretting | FrettingPart | FlankPlace, name: str) -> str:
    """Three figures however small, since a repeat's wear may be a nanometre."""
    number, unit = unit_in(name).shown(getattr(record, name), case.units)
    return f"{format_number(number, _DIGITS)} {unit}"


def _place_text(case: Case, place: FlankPlace) -> str:
    along = f"{'z' if case.coupling.RADIAL else 'r'} {_text(case, place, 'station_mm')}"
    words = (place.member, place.tooth and f"tooth {place.tooth}", place.flank, along)
    return f"{', '.join(each for each in words if each)}, {place.depth_fraction:.0%} up"


def _outcome(part: FrettingPart) -> str:
    return _OUTCOMES[part.outcome].format(f"{part.cycles_solved} cycle{'s' * (part.cycles_solved > 1)}")


def _repeat_table(case: Case, record: Fretting) -> TextTable:
    several = "settled" if record.settled else "NOT settled in every part"
    rows: list[Row] = [("Slip", _outcome(record.parts[0]) if len(record.parts) == 1 else several)]
    for name, label in _OF_REPEAT.items():
        if getattr(record, name) is not None:
            rows.append((label, _text(case, record, name)))
        if name in _PLACES and (place := getattr(record, _PLACES[name])):
            rows.append(("  at", _place_text(case, place)))
    notes = [
        RANKS,
        f"Each peak is a mean within {_text(case, record, 'averaging_length_mm')}.",
        f"“Up” is from the root of the {case.members[0]} member.",
        "Ruiz's parameter is his second: tension along the slip × shear × slip amplitude.",
    ]
    if record.ruiz_range_MPa2_mm and not record.ruiz_MPa2_mm:
        notes.append("It is zero, since no flank is in tension where it slips.")
    notes.append("Both products move more with the mesh than the work does, so rank by the work first.")
    if record.wear_per_repeat_um is not None:
        notes.append("Wear is of each flank, by Archard's law and the case's own coefficient.")
    return TextTable(
        (f"Fretting of joint {case.joint}" if case.joint else "Fretting", ""), rows, " ".join(notes)
    )


def _parts_table(case: Case, record: Fretting) -> TextTable:
    parts = record.parts
    measures = {"work_per_cycle_mJ": "Frictional work per cycle", **_WORK, **_OF_CYCLE}
    rows: list[Row] = [
        ("Cycles in a repeat", *(format_number(part.count, _DIGITS) for part in parts)),
        ("Slip", *map(_outcome, parts)),
        *((label, *(_text(case, part, name) for part in parts)) for name, label in measures.items()),
    ]
    header = (f"{part.step}: {part.kind}" if part.step else "The steps" for part in parts)
    note = "Work adds up over the parts, each settled by itself. Amplitude and Ruiz's parameter belong to one cycle."
    return TextTable(("Parts of a repeat", *header), rows, note)


def _joints_table(case: Case, summary: Summary, worst: int) -> TextTable:
    names = ("frictional_work_mJ", "work_mJ_per_mm2", "slip_amplitude_um", "ruiz_MPa2_mm")
    rows: list[Row] = [
        (f"Joint {joint.joint}", *(_text(case, joint.fretting, name) for name in names))
        for joint in summary.joints
        if joint.fretting
    ]
    header = ("Fretting", "Work per repeat", "Per area", "Amplitude", "Ruiz")
    return TextTable(
        header, rows, f"Joint {worst} has the most work per area, and is given in full.", worst - 1
    )
