"""A life as tables of text, for a terminal or a page."""

from collections.abc import Callable, Iterator

from studies.case import Case
from studies.common.endings import words_of
from studies.handbook.life import count_text
from studies.report.tables import Row, TextTable, number_text, place_text
from studies.result.life import FatigueCurve, LifeRecord, MemberLife
from studies.result.summary import Summary

_SHOWN_CYCLES = 5


def life_headline(life: LifeRecord) -> str:
    """Say in a sentence how long it lasts."""
    member = life.members[life.member]
    joint = f" of joint {life.joint}" if life.joint else ""
    estimate = ", by estimated constants" if member.curve.estimated_as else ""
    doubt = " Yield is too widespread for that to hold." if member.local_yield.widespread else ""
    omitted = " Its revolutions are not counted." if member.uncounted_revolutions else ""
    return (
        f"The {life.member} root{joint} cracks after {count_text(member.repeats_to_crack)} repeats{estimate}; "
        f"{life.repeats:g} are asked for.{doubt}{omitted}"
    )


def life_tables(case: Case, summary: Summary) -> Iterator[TextTable]:
    """Yield the members' lives, the cycles that use up the shortest, and a stack's joints. `case` is the whole."""
    life = summary.life
    if not life:
        return
    pair = case.joints()[(life.joint or 1) - 1]
    yield _members(pair, life)
    yield _cycles(pair, life)
    if summary.joints:
        yield _joints(summary)


def _members(case: Case, life: LifeRecord) -> TextTable:
    def stress(value: float) -> str:
        return number_text("_MPa", value, case.units)

    def span(member: MemberLife) -> str:
        least = member.repeats_to_crack / member.scatter
        most = member.repeats_to_crack * member.scatter
        return count_text(least) if least >= 1e15 else f"{count_text(least)} to {count_text(most)}"

    def depth(member: MemberLife) -> str:
        local = member.local_yield
        return "widespread" if local.widespread else number_text("_mm", local.depth_mm, case.units)

    cells: dict[str, Callable[[MemberLife], str]] = {
        "Repeats to a crack": lambda each: count_text(each.repeats_to_crack),
        "  with scatter": span,
        "  constants": lambda each: "estimated" if each.curve.estimated_as else "as given",
        "  surface factor": lambda each: f"{each.curve.surface_factor:.2f}",
        "  starts at": lambda each: place_text(case, each.crack_at),
        "  in": lambda each: each.mechanism,
        f"Factor on load for {life.repeats:g}": lambda each: f"{each.load_factor:.2f}",
        "  limited by": lambda each: "life" if each.load_factor_limit == "life" else "spread of yield",
        "Elastic root stress": lambda each: stress(each.local_yield.elastic_stress_MPa),
        "  true stress": lambda each: stress(each.local_yield.true_stress_MPa),
        "  plastic strain": lambda each: f"{each.local_yield.plastic_strain:.3%}",
        "  residual stress": lambda each: stress(each.local_yield.residual_stress_MPa),
        "  depth that yields": depth,
    }
    rows: list[Row] = [(label, *map(cell, life.members.values())) for label, cell in cells.items()]
    title = f"Life of joint {life.joint}" if life.joint else "Life"
    return TextTable((title, *life.members), rows, " ".join(life.assumptions))


def _cycles(case: Case, life: LifeRecord) -> TextTable:
    member = life.members[life.member]
    rows: list[Row] = [
        (
            each.name,
            count_text(each.count) if each.count >= 1e4 else f"{each.count:.4g}",
            f"{each.strain_amplitude:.3%}",
            number_text("_MPa", each.normal_stress_MPa, case.units),
            f"{each.damage_fraction:.1%}",
        )
        for each in member.cycles[:_SHOWN_CYCLES]
    ]
    strain = "Strain ±" if member.mechanism == "tension" else "Shear ±"
    note = "Strain and stress are on the critical plane, in each group's most damaging cycle."
    return TextTable(
        (f"Cycles at the {life.member} root", "A repeat", strain, "Peak stress", "Damage"), rows, note
    )


def _joints(summary: Summary) -> TextTable:
    lives = [joint.life for joint in summary.joints if joint.life]
    rows: list[Row] = [
        (
            str(life.joint),
            count_text(life.repeats_to_crack) + " (estimated)" * life.estimated,
            life.member,
            f"{life.load_factor:.2f}",
        )
        for life in lives
    ]
    assert summary.life
    header = ("Joint", "Repeats to a crack", "Member", "Factor on load")
    return TextTable(header, rows, "Cracks first.", (summary.life.joint or 1) - 1)


def curve_table(case: Case, life: LifeRecord) -> TextTable:
    """List the constants that each member's life rests on."""

    def cell(name: str, value: float | None) -> str:
        if value is None:
            return "none"
        return number_text(name, value, case.units) if name.endswith("_MPa") else f"{value:.3g}"

    curves = [member.curve for member in life.members.values()]
    sources = (f"estimated, as {each.estimated_as}" if each.estimated_as else "as given" for each in curves)
    rows: list[Row] = [("Strain-life constants", *sources)]
    rows += [
        (
            words_of(name).capitalize().replace("Youngs", "Young's"),
            *(cell(name, getattr(each, name)) for each in curves),
        )
        for name, _ in FatigueCurve.described()
        if name != "estimated_as"
    ]
    note = "A cyclic curve that was not given is the one that the strain-life constants imply."
    return TextTable(("Fatigue data", *life.members), rows, note)
