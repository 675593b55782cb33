"""Involute spiral face couplings and gears (Kapelevich and Korosec), with their loads from statics."""

import math
from collections.abc import Iterator
from dataclasses import replace

from studies.case import Case, Step
from studies.case.face import SpiralCoupling, SpiralFaceGear
from studies.common.notices import Notice
from studies.handbook import clamped
from studies.handbook.family import Family, Sizing, Table
from studies.handbook.making import TOUGH_STEEL
from studies.handbook.rules import Findings, Rule

KAPELEVICH = "Kapelevich 2015"
_SIZING_FACTOR = 5  # at the usual 3, finite elements find that the root exceeds yield


def _tooth_line(face: SpiralCoupling | SpiralFaceGear, concave_angle: float) -> Findings:
    """β = acos(db/d); a = db·cos(β ± γ)/(2 cos β); a hob undercuts unless dc/(2 tan α) < (db/2)·tan βi."""
    base = face.base_diameter
    inner = face.inner_diameter
    reference = face.reference_diameter
    at_inner, at_reference, at_outer = (math.acos(base / d) for d in (inner, reference, face.outer_diameter))
    # The paper prints di here for db, which overstates an involute's radius of curvature.
    curvature_radius = base / 2 * math.tan(at_inner)
    largest_hob = 2 * curvature_radius * math.tan(concave_angle)
    values = {
        "base_diameter_mm": base,
        "inner_spiral_angle_deg": math.degrees(at_inner),
        "reference_spiral_angle_deg": math.degrees(at_reference),
        "outer_spiral_angle_deg": math.degrees(at_outer),
        "hob_centre_distance_same_hand_mm": reference / 2 * math.cos(at_reference - face.hob_lead_angle),
        "hob_centre_distance_opposite_hand_mm": reference / 2 * math.cos(at_reference + face.hob_lead_angle),
        "least_flank_curvature_radius_mm": curvature_radius,
        "largest_hob_diameter_mm": largest_hob,
    }
    rules = [Rule("Inner diameter", inner, "at least", base, "length", KAPELEVICH, "The base circle.")]
    if face.hob_diameter:
        note = "A larger hob undercuts the concave flank at the bore."
        rules.append(
            Rule("Hob diameter", face.hob_diameter, "at most", largest_hob, "length", KAPELEVICH, note)
        )
    return Findings({"kapelevich": values}, rules)


def _coupling_findings(case: Case, coupling: SpiralCoupling, step: Step) -> Findings:
    angles = coupling.pressure_angle, coupling.coast_pressure_angle
    # Each of the two flank angles is on the concave side of one member.
    line = _tooth_line(coupling, min(angles))
    # Every normal to an involute touches the base circle, so that is the arm at any radius.
    arm = coupling.base_diameter / 2
    length = coupling.mean_radius * coupling.face_width / arm
    area = coupling.teeth * length * 2 * coupling.addendum
    shear_area = math.pi * coupling.mean_radius * coupling.face_width
    flanks = clamped.FlankStatics(arm, area, shear_area, *(angles if step.torque >= 0 else angles[::-1]))
    findings = clamped.borrowed_findings(case, coupling, step, flanks, tooth_length_mm=length)
    return replace(findings, values=findings.values | line.values, rules=findings.rules + line.rules)


def _gear_findings(case: Case, gear: SpiralFaceGear, step: Step) -> Findings:
    line = _tooth_line(gear, gear.concave_pressure_angle)
    push = 2 * abs(step.torque) / gear.base_diameter
    statics = {
        "concave_flank_separating_force_N": push * math.tan(gear.concave_pressure_angle),
        "convex_flank_separating_force_N": push * math.tan(gear.convex_pressure_angle),
        "note": "Without friction. The source gives no strength rating for the mesh with the pinion.",
    }
    return Findings({**line.values, "statics": statics}, line.rules)


def _unrated(case: Case, gear: SpiralFaceGear) -> Iterator[Notice]:
    yield Notice("formula_range", "The source gives no strength rating, so only the tooth line is checked.")


def _proposals(diameter: float) -> Iterator[Table]:
    """Kapelevich's coupling, to scale."""
    module = float(f"{diameter / 30:.2g}")
    yield {"teeth": 16, "module": f"{module:g} mm", "outer_diameter": diameter, "face_width": diameter / 6}


COUPLING: Family[SpiralCoupling] = Family(
    _coupling_findings, sizing=Sizing(_proposals, TOUGH_STEEL, safety_factor=_SIZING_FACTOR)
)
FACE_GEAR = Family(_gear_findings, notices=_unrated)
