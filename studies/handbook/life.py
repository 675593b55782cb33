"""What a life, or the lack of one, adds to the verdict."""

from collections.abc import Iterator

from studies.case import Case, Step, format_quantity
from studies.case.life import repeat_of, running_temperature
from studies.common.notices import Notice
from studies.result.life import MemberLife
from studies.result.summary import Summary

_AT_REST = 0.05  # of the greatest
_HOT = 150.0  # °C


def count_text(count: float) -> str:
    """Show a number of cycles to two figures, which is more than a life deserves."""
    if count >= 1e15:
        return "over 1e15"
    rounded = float(f"{count:.2g}")
    return f"{rounded:g}" if rounded < 1e6 else f"{rounded:.1e}".replace("e+0", "e").replace("e+", "e")


def yield_is_local(summary: Summary, member: str) -> bool:
    """Say whether a life has shown that a member's yield stays near its root fillets."""
    return summary.life is not None and not summary.life.members[member].local_yield.widespread


def life_notices(case: Case, summary: Summary) -> Iterator[Notice]:
    """Judge a joint's life against the repeats that the case asks for."""
    if not case.life:
        return
    yield from _omitted(case)
    if not summary.solver:
        yield Notice("life_unassessed", "Hand formulas give no fatigue life. Use `coupling-fea run`.")
    if not summary.life:
        return
    if not any(member.local_yield.widespread for member in summary.life.members.values()):
        yield from _against_repeats(case.life.repeats, summary.life.members)
    for index, (name, member) in enumerate(summary.life.members.items()):
        yield from _of_yield(case, name, member)
        peak = max(step.members[name].body_von_mises_MPa or 0.0 for step in summary.steps.values())
        root = max(step.members[name].root_von_mises_MPa for step in summary.steps.values())
        if case.machine.bodies[index] and peak > root:
            yield Notice(
                "life_elsewhere",
                f"The {name} member reaches {format_quantity(peak, 'stress', case.units)} away from its roots, which "
                "is more than they do. It may crack there first, and that is not assessed.",
            )
    if _never_stops(case):
        fix = "a row at rest to the duty" if case.duty else "a step that stops"
        yield Notice(
            "no_stop",
            "The repeat never comes near rest, so the life omits starting and stopping, which is often the worst "
            f"cycle. Add {fix}.",
        )
    yield from _of_data(case, summary.life.members)
    yield from _of_revolutions(case, summary.life.members)


def _against_repeats(asked: float, members: dict[str, MemberLife]) -> Iterator[Notice]:
    def found(name: str) -> str:
        estimate = ", by estimated constants" if members[name].curve.estimated_as else ""
        return f"The {name} root cracks after about {count_text(members[name].repeats_to_crack)} repeats{estimate}"

    first = min(members, key=lambda name: members[name].repeats_to_crack)
    nearest = min(members, key=lambda name: members[name].repeats_to_crack / members[name].scatter)
    if members[first].repeats_to_crack < asked:
        factor = min(each.load_factor for each in members.values())
        yield Notice(
            "life",
            f"{found(first)}, and life.repeats asks for {asked:g}. That allows {factor:.2f} times these stresses.",
        )
    elif members[nearest].repeats_to_crack < asked * members[nearest].scatter:
        yield Notice(
            "life_scatter",
            f"{found(nearest)}. Real lives scatter by a factor of {members[nearest].scatter:g}, which could take "
            f"that below the {asked:g} asked for.",
        )


def _never_stops(case: Case) -> bool:
    """Say whether the torque or the speed keeps well away from zero throughout a repeat."""
    steps = _repeated(case)
    for key in ("torque", "speed"):
        values = [getattr(step, key) for step in steps]
        if min(values) * max(values) > _AT_REST * max(map(abs, values)) ** 2:
            return True
    return False


def _of_yield(case: Case, name: str, member: MemberLife) -> Iterator[Notice]:
    local = member.local_yield
    if not local.widespread:
        return
    depth, limit = (
        format_quantity(each, "length", case.units, 2) for each in (local.depth_mm, local.depth_limit_mm)
    )
    reach = (
        f"{depth} from the root fillets, where the limit is {limit}"
        if local.depth_mm > local.depth_limit_mm
        else "the back of its ring, or its body"
    )
    yield Notice(
        "widespread_yield",
        f"Yield in the {name} member is too widespread for the notch rule, so its life cannot be trusted: it reaches "
        f"{reach}.",
    )


def _of_data(case: Case, members: dict[str, MemberLife]) -> Iterator[Notice]:
    texts = []
    for index, (member, material) in enumerate(zip(members.values(), case.materials, strict=True)):
        if not member.curve.estimated_as:
            continue
        temperature = running_temperature(case, index)
        at = format_quantity(temperature, "temperature", case.units)
        text = f"The fatigue constants of {material.name} are estimates from its ultimate strength"
        tabled = "ultimate_strength" in material.tables
        text += f"{f' at {at}' * tabled}, as for {member.curve.estimated_as} alloys."
        if temperature > _HOT and not tabled:
            text += f" That strength has no table, and a step reaches {at}: if it falls, the life is far too long."
        texts.append(f"{text} Give measured ones before relying on the life.")
    for text in dict.fromkeys(texts):
        yield Notice("estimated_fatigue_constants", text)


def _repeated(case: Case) -> tuple[Step, ...]:
    """These steps span the loads of a repeat."""
    return case.extreme_steps if case.duty else repeat_of(case)


def _omitted(case: Case) -> Iterator[Notice]:
    """Name the loads that the case gives and that a repeat does not have."""
    torques = [step.torque for step in _repeated(case)]
    greatest = max(map(abs, torques))
    loads = case.loads
    hand_only = {
        'loads.fatigue_loading = "reversed"': loads.fatigue_loading == "reversed"
        and min(torques) * max(torques) >= 0,
        "loads.application_factor": loads.application_factor != 1,
        "loads.peak_torque": abs(loads.peak_torque) > greatest,
    }
    if keys := [key for key, omitted in hand_only.items() if omitted]:
        yield Notice(
            "life_omits",
            f"Only the hand formulas use {' and '.join(keys)}, so the life may be far too long. Give such loads as "
            "[[steps]], a torque_ripple or a duty.",
        )
    most = max(case.own_steps, key=lambda step: abs(step.torque))
    if greatest < _AT_REST * abs(most.torque):
        repeat, step = (format_quantity(abs(each), "torque", case.units) for each in (greatest, most.torque))
        fix = "Check the unit in the duty's heading." if case.duty else "The first step is not repeated."
        yield Notice(
            "life_omits", f"A repeat's torque is at most {repeat}, and step {most.name} has {step}. {fix}"
        )


def _of_revolutions(case: Case, members: dict[str, MemberLife]) -> Iterator[Notice]:
    counts = [each.uncounted_revolutions for each in members.values() if each.uncounted_revolutions]
    if counts:
        fix = "the duty a column headed time" if case.duty else "each step that turns a duration"
        yield Notice(
            "no_duration",
            "A bending moment, side force or misalignment gives a cycle in every revolution, and the life omits "
            f"those: alone they would crack a root in {count_text(min(counts))} revolutions. Give {fix}.",
        )
