"""Fixed Curvic couplings: Gleason's formulas, Dudley's for splines, and Efstathiou's allowable torque."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

from studies.case import Case, Step
from studies.case.face import CurvicCoupling
from studies.common.kinds import DEGREE
from studies.handbook import clamped, making
from studies.handbook.clamped import FlankStatics, SeparatingForces
from studies.handbook.estimate import root_stress_estimate
from studies.handbook.family import Family, Sizing, Table
from studies.handbook.rules import GLEASON, Findings, Rule, sentences, within


def _findings(case: Case, coupling: CurvicCoupling, step: Step) -> Findings:
    radius = coupling.mean_radius
    angle = coupling.pressure_angle
    width = coupling.face_width - coupling.groove_width  # a split face counts as the sum of its two rows
    flanks = FlankStatics(
        radius, coupling.teeth * width * coupling.contact_depth, math.pi * radius * width, angle, angle
    )
    allowable = clamped.allowable_torque(case, flanks)
    values = {
        "gleason": _gleason(case, coupling, step, flanks),
        "dudley": _dudley(step, flanks),
        "statics": _statics(case, step, flanks),
        "efstathiou": {"allowable_torque_Nm": allowable / 1e3, "safety_factor": case.loads.safety_factor},
    }
    factor, outside = _angle_allowance(angle)
    stresses = clamped.stress_rules(case, step, flanks, GLEASON)
    rules = [
        *(dataclasses.replace(rule, value=factor * rule.value, outside=outside) for rule in stresses),
        *clamped.clamp_rules(case, coupling, step, flanks, GLEASON),
        *clamped.side_force_rule(case, coupling, step),
        *clamped.hoop_rule(case, coupling, step),
        clamped.torque_rule(case, step, flanks, "Efstathiou 2023"),
        _diameter_rule(case, coupling, step),
        *making.making_rules(coupling),
        *_rotor_rules(coupling),
    ]
    return Findings(values, rules, SeparatingForces.of(coupling, step, flanks).total)


def _gleason(case: Case, coupling: CurvicCoupling, step: Step, flanks: FlankStatics) -> dict[str, Any]:
    return {
        "shear_MPa": flanks.shear(step.torque),
        "surface_MPa": flanks.pressure(step.torque),
        "equivalent_surface_MPa": flanks.clamped_pressure(step.torque, step),
        **SeparatingForces.of(coupling, step, flanks).values(),
        "contact_depth_mm": coupling.contact_depth,
        "whole_depth_mm": coupling.addendum + coupling.dedendum,
        "clearance_mm": coupling.dedendum - coupling.addendum,
        "initial_diameter_mm": making.initial_diameter(making.design_torque(case, step)),
        **making.making_values(coupling),
    }


def _dudley(step: Step, flanks: FlankStatics) -> dict[str, Any]:
    """4T/(D·N·F·tc) and 2T/(D·N·F·h), with D = 2A, h = h0, tc = πD/2N and Km = 1."""
    shear = 2 * flanks.shear(step.torque)
    compressive = flanks.pressure(step.torque)
    return {
        "shear_MPa": shear,
        "compressive_MPa": compressive,
        "von_mises_MPa": math.sqrt(compressive**2 + 3 * shear**2),
        "note": "An adaptation of spline formulas to face teeth, with half the teeth in shear.",
    }


def _statics(case: Case, step: Step, flanks: FlankStatics) -> dict[str, Any]:
    """Under the clamp alone, both flanks slide and each carries Fc/(2N·(sin φ + μ·cos φ))."""
    angle = flanks.drive_angle
    friction = case.contact.friction
    return {
        "clamp_flank_force_N": step.clamp
        / (2 * case.coupling.teeth * (math.sin(angle) + friction * math.cos(angle))),
        "separating_force_from_torque_with_friction_N": flanks.separating_force(step.torque, friction),
    }


def _angle_allowance(pressure_angle: float) -> tuple[float, str]:
    """Gleason adds up to 25% below 20°; here it grows evenly to all of that at his least angle, 10°."""
    degrees = round(pressure_angle / DEGREE, 9)
    factor = 1 + 0.25 * min(1.0, max(0.0, (20 - degrees) / 10))
    if degrees < 20:
        return factor, f"the formula is for 20° to 40°, so the stress is raised by {factor - 1:.0%}"
    return factor, "the formula is for 20° to 40°" if degrees > 40 else ""


def _diameter_rule(case: Case, coupling: CurvicCoupling, step: Step) -> Rule:
    least = making.initial_diameter(making.design_torque(case, step) / clamped.strength_scale(case)[0])
    note = sentences(
        "A first size, for a face of an eighth of the diameter, scaled for strength.",
        making.peak_note(case, step),
    )
    diameter = coupling.outer_diameter
    return Rule(
        "Diameter for the torque", diameter, "at least", least, "length", GLEASON, note, advisory=True
    )


def _rotor_rules(coupling: CurvicCoupling) -> list[Rule]:
    rules = [within("Pressure angle", coupling.pressure_angle, (10 * DEGREE, 40 * DEGREE), "angle", GLEASON)]
    if coupling.bolts:
        spare = coupling.teeth % coupling.bolts
        note = "Teeth should be a whole multiple of the bolts."
        rules.append(Rule("Teeth left over by the bolts", spare, "at most", 0, "number", GLEASON, note))
    if disc := coupling.disc_diameter:
        most = 2.5 * coupling.outer_diameter
        note = "Before blading, to control runout."
        rules.append(Rule("Disc diameter", disc, "at most", most, "length", GLEASON, note, advisory=True))
    return rules


def _proposals(diameter: float) -> Iterator[Table]:
    return making.wheel_cut_proposals(diameter, (5.0, 6.5), 4)


def _completed(case: Case, coupling: CurvicCoupling) -> Table:
    bolts = coupling.bolts or 1
    return {"teeth": bolts * math.ceil(coupling.teeth / bolts), "half_pitches": coupling.half_pitches}


FAMILY = Family(
    _findings,
    notices=making.grinding_notices,
    estimate=root_stress_estimate,
    sizing=Sizing(_proposals, making.TOUGH_STEEL, _completed),
    ground=True,
)
