"""Gear couplings: Dudley's stresses, with the oil film, sludging, the spacer and the hub's bore."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from studies.case import Case, Step, format_quantity
from studies.case.radial import GearCoupling
from studies.common.kinds import DEGREE, RPM
from studies.common.notices import Notice
from studies.handbook.dudley import CONTINUOUS_SLIDING, DudleyGear, limiting_rules, reversal_notices
from studies.handbook.family import Family, Sizing, Table
from studies.handbook.gear_limits import operating_limits
from studies.handbook.making import HARD_STEEL
from studies.handbook.rules import STATICS, Findings, Rule, sentences
from studies.result.summary import HandValues

PAPER = "gear-coupling paper"
_SLUDGING = 4.5e7  # mm/s²
_THINNEST_FILM = 0.5e-3  # mm
# Any of these suggests a spline and not a gear coupling: face over diameter, flank angle, bore over root.
_SPLINE_FACE = 0.4
_SPLINE_ANGLE = 29 * DEGREE
_SPLINE_BORE = 0.4


def _findings(case: Case, gear: GearCoupling, step: Step) -> Findings:
    teeth = DudleyGear(case, gear, step)
    oil = _lubrication(teeth)
    spacer = _spacer(teeth)
    even = Rule("Teeth over an even count", gear.teeth % 2, "at most", 0, "number", PAPER, advisory=True)
    only_if_broken = [rule for rule in (even, _bore_rule(teeth), *_room_rules(teeth)) if not rule.passed]
    rules = [*limiting_rules(teeth), *oil.rules, *spacer.rules, *only_if_broken]
    return Findings({"dudley": _dudley(teeth), **oil.values, **spacer.values, **_kinematics(teeth)}, rules)


def _bore_rule(teeth: DudleyGear) -> Rule:
    """2T/(π·d²·b): the mean shear on the bore, through which all the torque enters."""
    gear = teeth.coupling
    stress = 2 * teeth.torque / (math.pi * gear.bore_diameter**2 * gear.face_width)
    limit = teeth.case.materials[1].yield_strength / math.sqrt(3)
    note = "The mean over the bore, against the hub's yield strength in shear."
    return Rule(
        "Shear at the hub's bore", stress, "at most", limit, "stress", STATICS, note, shear=True, members=(1,)
    )


def _room_rules(teeth: DudleyGear) -> Iterator[Rule]:
    gear = teeth.coupling
    least = gear.least_backlash(teeth.misalignment)
    note = "With less, the tilted teeth jam on both flanks."
    yield Rule("Backlash for the tilt", gear.backlash, "at least", least, "length", "geometry", note)
    clearance = gear.dedendum - gear.addendum
    needed = clearance - gear.form().tip_clearance(teeth.misalignment)
    note = "With less, the tilted tips touch the roots. A greater tip crown needs less."
    yield Rule("Tip clearance for the tilt", clearance, "at least", needed, "length", "geometry", note)


def _kinematics(teeth: DudleyGear) -> HandValues:
    gear = teeth.coupling
    values = {
        "least_backlash_mm": gear.least_backlash(teeth.misalignment),
        "jam_angle_rad": gear.jam_angle(),
        "note": "These are for rigid, exact teeth. They jam when both flanks touch, or tips touch roots.",
    }
    return {"geometry": values}


def _notices(case: Case, gear: GearCoupling) -> Iterator[Notice]:
    yield from _spline_notices(case, gear)
    yield from reversal_notices(case)


def _spline_notices(case: Case, gear: GearCoupling) -> Iterator[Notice]:
    """A splined shaft twists under the whole torque, which a hub that is driven by its bore never does."""
    root = 2 * (gear.form().middle_radius - gear.dedendum)
    long = gear.face_width > _SPLINE_FACE * gear.pitch_diameter
    if long or gear.pressure_angle > _SPLINE_ANGLE or gear.bore_diameter < _SPLINE_BORE * root:
        torsion = math.sqrt(3) * 16 * max(abs(step.torque) for step in case.history()) / (math.pi * root**3)
        yield Notice(
            "gear_like_spline",
            "These proportions are a spline's. In type = \"gear\" torque enters by the hub's bore, so no shaft "
            "twists and the stresses are far too low for a splined shaft: in a solid one, plain torsion alone gives "
            f"a von Mises stress of {format_quantity(torsion, 'stress', case.units)} before any notch. "
            'Use type = "spline".',
        )


def _dudley(teeth: DudleyGear) -> dict[str, Any]:
    loads = teeth.case.loads
    return {
        "sleeve_stress_MPa": teeth.bursting_stress,
        "sleeve_torque_stress_MPa": teeth.torque_stress,
        "sleeve_centrifugal_stress_MPa": teeth.centrifugal_stress,
        "flank_pressure_MPa": teeth.flank_pressure,
        "crowned_flank_pressure_MPa": teeth.hertz.pressure if teeth.acts_crowned else None,
        "shear_MPa": teeth.shear,
        "load_distribution_factor": teeth.km.value,
        "application_factor": loads.application_factor,
        "fatigue_life_factor": teeth.fatigue_life.value,
        "wear_life_factor": teeth.wear_life.value,
        "effective_face_width_mm": teeth.effective_width,
        "suggested_crown_height_mm": teeth.misalignment * teeth.coupling.face_width / 2.5,
        "note": sentences(
            teeth.coupling.effective_face_width is None
            and "Assumed effective width: the face, up to 0.2 × diameter. Dudley's chart may give less.",
            loads.application_factor != 1
            and "Of these stresses only the sleeve's includes Ka; each of Dudley's rules does.",
        ),
    }


def _lubrication(teeth: DudleyGear) -> Findings:
    speed = teeth.step.speed
    radius = teeth.coupling.pitch_diameter / 2
    film = teeth.film_thickness()
    acceleration = radius * speed**2
    values = {
        "sliding_speed_m_per_s": teeth.sliding_speed / 1e3,
        "largest_continuous_misalignment_rad": CONTINUOUS_SLIDING / (speed * radius) if speed else None,
        "film_thickness_um": None if film is None else film * 1e3,
        "centrifugal_acceleration_m_per_s2": acceleration / 1e3,
        "sludging_limit_m_per_s2": _SLUDGING / 1e3,
        "note": sentences(
            acceleration > _SLUDGING
            and "The sludging limit is exceeded: feed oil continuously, with no dam.",
            film is None and "The film needs crowned teeth and coupling.oil_viscosity.",
        ),
    }
    rules = []
    if film is not None:
        note = "A thicker film may allow more sliding than Boylan's limit; a thinner one needs that limit."
        advice = Rule(
            "Oil film", film, "at least", _THINNEST_FILM, "displacement", PAPER, note, advisory=True
        )
        rules += [advice] if teeth.sliding_speed > CONTINUOUS_SLIDING else []
    if teeth.coupling.lubricant_dam:
        note = "A dam traps what the oil throws out."
        rules.append(
            Rule("Sludging", acceleration, "at most", _SLUDGING, "acceleration", "Staedeli 1973", note)
        )
    return Findings({"lubrication": values}, rules)


def _spacer(teeth: DudleyGear) -> Findings:
    gear = teeth.coupling
    loads = teeth.case.loads
    greatest_tilt = max(step.misalignment for step in teeth.case.history())
    longest = None
    if gear.spacer_bore and teeth.step.speed:
        longest = 340e3 * math.sqrt(gear.spacer_bore / 1e3 / (teeth.step.speed / RPM))
    values = {
        "shortest_for_assembly_mm": 2 * gear.pitch_diameter,
        "shortest_for_offset_mm": loads.offset / greatest_tilt if loads.offset and greatest_tilt else None,
        "longest_for_whirl_mm": longest,
        "note": sentences(
            longest is None and "The whirl limit needs a speed and coupling.spacer_bore.",
            loads.offset and not greatest_tilt and "An offset needs loads.misalignment above zero.",
        ),
    }
    rules = []
    if length := gear.spacer_length:
        note = "Twice the diameter lets a three-piece spacer come out between reversed hubs."
        least = 2 * gear.pitch_diameter
        rules.append(
            Rule("Spacer for assembly", length, "at least", least, "length", PAPER, note, advisory=True)
        )
        if longest:
            note = "Keeps a steel spacer's first bending speed 50% above the running speed."
            rules.append(Rule("Spacer for whirl", length, "at most", longest, "length", PAPER, note))
        if loads.offset:
            tilt = loads.offset / length
            note = "Offset over spacer length, against the greatest misalignment."
            rules.append(Rule("Tilt from offset", tilt, "at most", greatest_tilt, "tilt", PAPER, note))
    return Findings({"spacer": values}, rules)


def _proposals(diameter: float) -> Iterator[Table]:
    teeth = 2 * round(float(np.interp(diameter, (100, 200, 300), (48, 56, 60))) / 2)
    yield {"teeth": teeth, "pitch_diameter": diameter, "face_width": 0.2 * diameter}


FAMILY: Family[GearCoupling] = Family(
    _findings,
    notices=_notices,
    sizing=Sizing(_proposals, HARD_STEEL, advice="Less misalignment or a crown may do it."),
    limits=operating_limits,
)
