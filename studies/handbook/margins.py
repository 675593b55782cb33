"""Stresses against yield, and against any safety factor that the case asks for."""

from collections.abc import Iterator

from studies.case import Case, format_quantity
from studies.case.heat import at_teeth, least_strength
from studies.case.schemas import ROOM_TEMPERATURE
from studies.common.notices import Notice
from studies.handbook.life import yield_is_local
from studies.result.step import MemberRecord
from studies.result.summary import Summary

REVERSED = "operation_reversed"
"""The step in which unsymmetric teeth carry the opposite torque. The case does not ask for it."""
UNESTIMATED_ERROR = 0.05
"""What is allowed for the mesh where nothing estimates its error: away from the roots, and in older results."""
ROOT_PER_HOOP = 5.0
"""Root stress from spin is a few times a plain ring's ρ·v². The loads add to it, so this errs high."""


def _stress(case: Case, value: float) -> str:
    return format_quantity(value, "stress", case.units)


def peak_of(case: Case, name: str, member: MemberRecord) -> tuple[float, str]:
    """Give the stress where a member's safety factor is least, and that place in words."""
    place = member.body_von_mises_at
    if place is None or place.region == "root fillet":
        return member.root_von_mises_MPa, f"the {name} root"
    radius, height = (format_quantity(each, "length", case.units) for each in (place.radius_mm, place.z_mm))
    body = case.machine.bodies[case.members.index(name)]
    owner = f"disc {body.name}" if body and case.joint else f"the {name} member"
    stress = place.von_mises_MPa or member.body_von_mises_MPa or 0.0
    return stress, f"the {place.region} of {owner} (r {radius}, z {height})"


def root_error(summary: Summary) -> float | None:
    """Give the mesh's error in root stress as a fraction: that of a convergence run, or else the run's own estimate."""
    if summary.convergence:
        return summary.convergence.estimated_error
    return summary.mesh.estimated_error if summary.mesh else None


def _margin_error(summary: Summary) -> float:
    """Give the mesh's error in the governing stress. A single run estimates it only at the roots."""
    assert summary.governing
    error = root_error(summary)
    if error is None:
        return UNESTIMATED_ERROR
    place = summary.governing_step.members[summary.governing.member].body_von_mises_at
    at_root = place is None or place.region == "root fillet"
    return error if at_root or summary.convergence else max(error, UNESTIMATED_ERROR)


def solved_margins(case: Case, summary: Summary) -> Iterator[Notice]:
    """Judge the finite-element stresses: all steps that the case asks for, and every draw of the pitch errors."""
    assert summary.governing
    yield from _yielding(case, summary)
    least = summary.governing.safety_factor
    scatter = summary.pitch_errors
    if scatter and scatter.least_safety_factor is not None and scatter.least_safety_factor < least:
        if scatter.least_safety_factor < 1 <= least:
            text = f"Some pitch errors make the metal yield: the safety factor is {scatter.least_safety_factor:.2f}."
            yield Notice("exceeds_yield", text)
        least = scatter.least_safety_factor
    asked = case.required_safety_factor
    needed = asked or 1.0
    if asked and least < asked:
        yield Notice(
            "safety_factor",
            f"The safety factor on yield is {least:.3g}, and loads.safety_factor asks for {asked:g}.",
        )
    elif needed <= least < needed * (1 + _margin_error(summary)):
        advice = "Ask --converge for a smaller error." if summary.convergence else "Check it with --converge."
        yield Notice(
            "near_limit",
            f"The safety factor of {least:.3g} is within the mesh's error of {needed:g}. {advice}",
        )
    yield from _reversed(case, summary)
    if any(member.body_von_mises_MPa is None for member in summary.governing_step.members.values()):
        text = "This result is from an earlier version, which judged only the roots. Run the case again."
        yield Notice("roots_only", text)


def _yielding(case: Case, summary: Summary) -> Iterator[Notice]:
    """Name each member that exceeds yield, at its worst step."""
    for name in case.members:
        by_step = {step.name: summary.steps[step.name].members[name] for step in case.history()}
        worst = min(by_step, key=lambda step: by_step[step].least_safety_factor)
        if by_step[worst].least_safety_factor < 1:
            stress, place = peak_of(case, name, by_step[worst])
            strength = stress * by_step[worst].least_safety_factor
            found = f"In step {worst} {place} reaches {_stress(case, stress)}"
            found += f", which exceeds the yield strength of {_stress(case, strength)}."
            if yield_is_local(summary, name):
                yield Notice("local_yield", f"{found} Yield stays near the root, and the life allows for it.")
                continue
            found += " The model is elastic, so the real part would yield there."
            if place.endswith("root") and not case.life:
                found += " A [life] table would show whether that matters."
            yield Notice("exceeds_yield", found)


def _reversed(case: Case, summary: Summary) -> Iterator[Notice]:
    if case.steps or REVERSED not in summary.steps:
        return
    astern = summary.steps[REVERSED]
    more = astern.peak_root_von_mises_MPa / summary.steps["operation"].peak_root_von_mises_MPa - 1
    if more > 0.01:
        yielding = ", and exceeds yield" if astern.least_safety_factor < 1 else ""
        yield Notice(
            "reversed_torque",
            f"With the torque reversed, root stress is {more:.0%} higher{yielding}. The safety factor omits that.",
        )


def formula_margins(case: Case, summary: Summary) -> Iterator[Notice]:
    """Judge the hand formulas that give a von Mises stress. The others are rules, which stop at yield."""
    strength = least_strength(case)
    nominal = summary.handbook.get("dudley", {}).get("von_mises_MPa") or 0.0
    if nominal > strength:
        yield _formula_exceeds_yield(case, "Dudley's von Mises stress", nominal, strength)
    if summary.solver:  # finite elements take the estimate's place
        return
    estimate = summary.handbook.get("estimate", {}).get("root_von_mises_MPa") or 0.0
    if estimate > strength:
        yield _formula_exceeds_yield(case, "The estimated root stress", estimate, strength)
    if not estimate:
        yield from _unseen(case)
    yield from _ceiling(case, summary, strength)
    asked = case.required_safety_factor
    if not asked:
        return
    if asked * estimate > strength:
        yield Notice(
            "safety_factor",
            f"The estimated root stress of {_stress(case, estimate)} leaves a safety factor of "
            f"{strength / estimate:.3g}, and loads.safety_factor asks for {asked:g}.",
        )
    else:
        text = (
            f"Hand formulas cannot confirm a safety factor of {asked:g} at the roots. Use `coupling-fea run`."
        )
        yield Notice("safety_factor_unconfirmed", text)


def _ceiling(case: Case, summary: Summary, strength: float) -> Iterator[Notice]:
    """Doubt a spline's roots unless a ceiling on their stress applies, and is below yield."""
    values = summary.handbook.get("estimate", {})
    ceiling = values.get("root_ceiling_MPa") or 0.0
    if ceiling > strength:
        doubt = f"may be as high as {_stress(case, ceiling)}"
        doubt += f", which exceeds the yield strength of {_stress(case, strength)}"
    elif values.get("outside_range"):
        doubt = "is unknown, since the ceiling on it is outside its range"
    else:
        return
    yield Notice(
        "root_unconfirmed", f"Root stress {doubt}. Dudley's stresses are nominal. Use `coupling-fea run`."
    )


def _unseen(case: Case) -> Iterator[Notice]:
    """Name what may govern the roots, and has no term in any tooth formula."""
    errors = case.pitch_errors
    if errors and any(
        (*(errors.drive or ()), *(errors.coast or ()), errors.tolerance, errors.tolerance_class)
    ):
        text = "Hand formulas load every tooth alike, so they do not see the pitch errors. Use `coupling-fea run`."
        yield Notice("formula_range", text)
    if case.coupling.ON_SHAFT and (loads := _beyond_torque(case)):
        text = f"No hand formula gives the root stress from {' or '.join(loads)}. Use `coupling-fea run`."
        yield Notice("formula_range", text)
    rim_speed = max(step.speed for step in case.history()) * case.coupling.diameter / 2
    yielding = any(
        ROOT_PER_HOOP * each.density * rim_speed**2 > each.yield_strength
        for step in case.history()
        for each in at_teeth(case, step).materials
    )
    if case.coupling.FORM and not case.coupling.RADIAL and yielding:
        text = "At this speed the spin may make the roots yield, which no hand formula sees. Use `coupling-fea run`."
        yield Notice("formula_range", text)


def _beyond_torque(case: Case) -> list[str]:
    """Name the loads that bend a shaft, or that change its fit in the hub or its strength."""
    history = case.history()
    present = {
        "the transverse force": any(step.transverse_force for step in history),
        "the bending moment": any(step.bending_moment for step in history),
        "the misalignment": any(step.misalignment for step in history),
        "the temperatures": any(each != ROOM_TEMPERATURE for step in history for each in step.temperatures),
    }
    return [name for name, found in present.items() if found]


def _formula_exceeds_yield(case: Case, name: str, stress: float, strength: float) -> Notice:
    text = f"{name} of {_stress(case, stress)} exceeds the yield strength of {_stress(case, strength)}."
    return Notice("formula_exceeds_yield", text)
