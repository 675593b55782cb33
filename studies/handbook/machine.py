"""What the verdict says of the bolt and the bodies, or of their absence."""

import math
from collections.abc import Iterator

from studies.case import Case, Step, format_quantity
from studies.case.heat import strength_at
from studies.common.notices import Notice
from studies.result.summary import Summary

_DISC_EFFECT = 4.0
"""Times the ring's ρv²: what the largest disc of the study disc-growth adds where that reaches a tenth."""
_SPIN_MATTERS = 0.1  # of the root stress
_NEAR_YIELD = 0.9  # of a bolt's yield strength
_RIDING = 1.05
"""Teeth ride up when the bolt's force is within this factor of the least that holds rigid ones."""


def machine_notices(case: Case, summary: Summary) -> Iterator[Notice]:
    """Judge a pair, or one joint of a stack."""
    if summary.steps:
        yield from _bolt(case, summary)
        yield from _sharp_corners(case, summary)
        yield from _bare_rings(case, summary)
    elif not summary.solver and (case.machine.all_bodies or case.machine.bolt):
        text = "Hand formulas see neither a body's stress nor a bolt's loss of clamp. Use `coupling-fea run`."
        yield Notice("machine_unchecked", text)
        if bolt := case.machine.bolt:
            yield from _bolt_strength(case, case.history()[0], bolt.stress(case.history()[0].clamp, 0.0))


def spare_force(case: Case, step: Step, force: float) -> float:
    """Give how far a bolt's `force` in a step is above that at which the teeth are taken to ride up their flanks.

    Only heat or a thrust adds to the force of a closed joint. Any more comes of riding up, and is not counted.
    """
    first = case.history()[0]
    if (step.temperatures, step.bolt_temperature) == (first.temperatures, first.bolt_temperature):
        force = min(force, first.clamp + max(0.0, step.axial_thrust - first.axial_thrust))
    # Teeth begin to ride with their load at mid-face, as the formula for a torque alone has it.
    twisted = step.model_copy(update={"bending_moment": 0.0, "transverse_force": 0.0})
    needed = max(case.coupling.clamp_needed(each, case.contact.friction) for each in (step, twisted))
    return force - _RIDING * max(0.0, needed)


def _bolt(case: Case, summary: Summary) -> Iterator[Notice]:
    if not case.machine.bolt:
        return
    history = case.history()
    forces = {step.name: summary.steps[step.name].clamp_N or 0.0 for step in history}
    for name in [name for name, force in forces.items() if not force][:1]:
        yield Notice(
            "bolt_slack", f"In step {name} the bolt is slack. Raise the clamp, or make the bolt softer."
        )
    for step in history:
        if forces[step.name] and spare_force(case, step, forces[step.name]) < 0:
            force = format_quantity(forces[step.name], "force", case.units)
            yield Notice(
                "riding_up",
                f"In step {step.name} the teeth ride up their flanks and stretch the bolt, until its force of "
                f"{force} holds them. Raise the clamp.",
            )
            break
    worst = min(history, key=lambda step: summary.steps[step.name].bolt_safety_factor or math.inf)
    yield from _bolt_strength(case, worst, summary.steps[worst.name].bolt_stress_MPa)


def _bolt_strength(case: Case, step: Step, stress: float | None) -> Iterator[Notice]:
    """A bolt is tightened near yield on purpose, so loads.safety_factor is not asked of it."""
    material = case.machine.bolt.material if case.machine.bolt else None
    material = material and material.at(step.bolt_temperature)
    if not (stress and material) or stress <= _NEAR_YIELD * material.yield_strength:
        return
    reached = format_quantity(stress, "stress", case.units)
    strength = format_quantity(material.yield_strength, "stress", case.units)
    if stress <= material.yield_strength:
        yield Notice(
            "bolt_near_yield",
            f"In step {step.name} the bolt reaches {reached}, near its yield strength of {strength}. That leaves "
            "little for torsion from tightening, which is not modelled.",
        )
    else:
        yield Notice(
            "exceeds_yield",
            f"In step {step.name} the bolt reaches {reached}, which exceeds its yield strength of {strength}.",
        )


def _sharp_corners(case: Case, summary: Summary) -> Iterator[Notice]:
    """A corner matters where even this mesh reads it above all that the verdict covers."""
    for index, (member, body) in enumerate(zip(case.members, case.machine.bodies, strict=True)):
        records = [summary.steps[step.name].members[member] for step in case.history()]
        corners = [
            (float(strength_at(body.material, step.temperatures[index], at.radius_mm)) / stress, at)
            for step, each in zip(case.history(), records, strict=True)
            if body and (at := each.corner_von_mises_at) and (stress := each.corner_von_mises_MPa)
        ]
        if not (body and corners):
            continue
        factor, place = min(corners, key=lambda each: each[0])
        if factor < min(each.least_safety_factor for each in records):
            radius, distance = (
                format_quantity(each, "length", case.units)
                for each in (place.radius_mm, body.side * place.z_mm)
            )
            yield Notice(
                "sharp_corner",
                f"The sharp inside corner of {body.key} at radius {radius}, distance {distance} is its most stressed "
                "place, but is singular, so the safety factor omits it. Give it its fillet radius.",
            )


def _bare_rings(case: Case, summary: Summary) -> Iterator[Notice]:
    """A spinning disc drags its ring outward, which a bare ring cannot show."""
    bare = [member for member, body in zip(case.members, case.machine.bodies, strict=True) if not body]
    if not (case.coupling.CLAMPED and bare):
        return
    rim_speed = max(step.speed for step in case.history()) * case.coupling.diameter / 2
    hoop = max(material.density for material in case.materials) * rim_speed**2
    if _DISC_EFFECT * hoop > _SPIN_MATTERS * (summary.peak_root_von_mises_MPa or 0.0):
        tables = " and ".join(f"[body.{member}]" for member in bare)
        yield Notice(
            "spin_without_body",
            "At this speed a disc behind a ring would drag it outward, and could raise root stress by a tenth or "
            f"much more. Give the disc or shaft as {tables}.",
        )
