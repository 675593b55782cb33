"""The numbers of one run's life and fretting."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from studies.handbook.life import count_text
from studies.report.compare.figure import Figure, error_at
from studies.report.compare.runs import ROLES, Run, member_name
from studies.result.life import MemberLife
from studies.result.summary import JointResults

REPEATS = "repeats_to_crack"
_ENDLESS = 1e15
_WIDESPREAD = "widespread yield"
_FRETTING = {
    "frictional_work_mJ": "Fretting work per repeat",
    "work_mJ_per_mm2": "Fretting work per area",
    "sliding_distance_mm": "Distance slid per repeat",
    "slip_amplitude_um": "Slip amplitude",
    "ruiz_MPa2_mm": "Ruiz's parameter",
    "ruiz_range_MPa2_mm": "  with the stress range",
    "wear_per_repeat_um": "Wear depth per repeat",
    "wear_depth_um": "  in the life asked for",
    "clamp_loss_N": "  most clamp lost",
}
_FRETTING_ALONE = {
    "ruiz_range_MPa2_mm": "Ruiz's parameter with the stress range",
    "wear_depth_um": "Wear depth in the life asked for",
    "clamp_loss_N": "Most clamp lost to wear",
}
_MAIN_FRETTING = ("work_mJ_per_mm2", "slip_amplitude_um")
_OVER_LIFE = ("wear_depth_um", "clamp_loss_N")


def _repeat(run: Run) -> object:
    """Repeats are alike if they have as many steps, which last as long."""
    duty = run.case.duty
    return tuple(step.duration for step in run.case.own_steps), duty.rows if duty else None


def _life_error(root_error: float | None, member: MemberLife) -> float | None:
    """Carry the error e in root stress into the life, by Basquin's slope b: it is (1 + e)^(−1/b) − 1."""
    if root_error is None:
        return None
    return (1 + root_error) ** (-1 / member.curve.fatigue_strength_exponent) - 1


def _life(run: Run, joint: JointResults, member: MemberLife, key: str, label: str) -> Figure:
    repeats = member.repeats_to_crack
    endless = count_text(repeats) if repeats >= _ENDLESS else ""
    doubts = {"estimated_constants": member.curve.estimated_as, "uncounted": member.uncounted_revolutions}
    return Figure(
        key,
        "Life",
        label,
        repeats,
        _life_error(error_at(run, joint), member),
        basis=_repeat(run),
        doubts=tuple(code for code, holds in doubts.items() if holds),
        instead=_WIDESPREAD if member.local_yield.widespread else endless,
        where=f"joint {joint.joint}" if joint.joint else "",
        alone=f"Repeats to a crack, {label.strip()}" if label.startswith(" ") else "",
    )


def life_figures(run: Run, runs: Sequence[Run]) -> Iterator[Figure]:
    """Yield the shortest life, each member's and each joint's. Where yield is widespread, no life holds."""
    life = run.summary.life
    if not life:
        return
    index = (life.joint or 1) - 1
    joint = run.summary.each_joint[index]
    lives = [each.life for each in run.summary.each_joint if each.life]
    yields = [member.local_yield for each in lives for member in each.members.values()]
    void = _WIDESPREAD if any(each.widespread for each in yields) else ""
    shortest = _life(run, joint, life.members[life.member], f"life.{REPEATS}", "Repeats to a crack")
    yield replace(shortest, main=True, instead=void or shortest.instead)
    for member, name in enumerate(run.case.joints()[index].members):
        key = f"life.members.{ROLES[member]}.{REPEATS}"
        yield _life(run, joint, life.members[name], key, f"  {member_name(runs, member)}")
    for each in run.summary.joints:
        if each.life:
            key = f"joints.{each.joint}.{REPEATS}"
            own = _life(run, each, each.life.members[each.life.member], key, f"  joint {each.joint}")
            yield replace(own, where="")
    yield Figure(
        "life.load_factor",
        "Life",
        "Factor on load for the life",
        life.load_factor,
        error_at(run, joint),
        main=True,
        basis=(_repeat(run), life.repeats),
        doubts=shortest.doubts,
    )
    strain = max(each.plastic_strain for each in yields)
    yield Figure("life.plastic_strain", "Life", "Plastic strain", strain, fraction=True, instead=void)


def _fretting_doubts(joint: JointResults) -> tuple[str, ...]:
    codes = {reason.code for reason in joint.verdict.reasons} if joint.verdict else set()
    doubts = {
        "unsettled": joint.fretting and not joint.fretting.settled,
        "unresolved": "fretting_unresolved" in codes,
        "uncounted": "fretting_uncounted" in codes,
    }
    return tuple(code for code, holds in doubts.items() if holds)


def fretting_figures(run: Run) -> Iterator[Figure]:
    """Yield each measure of fretting at the joint where it is greatest."""
    records = [(joint.joint, joint.fretting) for joint in run.summary.each_joint if joint.fretting]
    for name, label in _FRETTING.items():
        known = [(number, record) for number, record in records if getattr(record, name) is not None]
        if not known:
            continue
        number, record = max(known, key=lambda each: getattr(each[1], name))
        repeats = run.case.life.repeats if run.case.life and name in _OVER_LIFE else None
        averaged = None if name == "frictional_work_mJ" else round(record.averaging_length_mm, 4)
        yield Figure(
            f"fretting.{name}",
            "Fretting",
            label,
            getattr(record, name),
            main=name in _MAIN_FRETTING,
            basis=(_repeat(run), repeats, averaged),
            doubts=_fretting_doubts(run.summary.each_joint[(number or 1) - 1]),
            where=f"joint {number}" if number else "",
            alone=_FRETTING_ALONE.get(name, ""),
        )
