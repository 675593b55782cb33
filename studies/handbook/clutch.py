"""Curvic shift and overload clutches (Gleason), with the release torque from statics."""

import math
from dataclasses import replace
from typing import Any

from studies.case import Case, Step
from studies.case.clutch import ClutchCoupling
from studies.common.kinds import INCH, PSI
from studies.handbook import making
from studies.handbook.clamped import hoop_rule
from studies.handbook.family import Family, Sizing, Table
from studies.handbook.rules import GLEASON, STATICS, Findings, Rule, sentences

_SHIFTING_LIMIT = 150_000 * PSI
_RESTING_LIMIT = 40_000 * PSI
_LEVEL = 1e-9


def _findings(case: Case, coupling: ClutchCoupling, step: Step) -> Findings:
    radius = coupling.mean_radius
    depth = coupling.contact_depth
    on_one_tooth = making.design_torque(case, step) / (radius * coupling.face_width * depth)
    if coupling.shifts_under_load:
        stress = 0.9 * on_one_tooth
        limit = _SHIFTING_LIMIT
        duty = "Shifted under load."
    else:
        stress = on_one_tooth / coupling.teeth
        limit = _RESTING_LIMIT
        duty = "Shifted at rest and unloaded."
    note = sentences(duty, making.peak_note(case, step))
    outside = making.unless_case_hardened(case)
    gleason: dict[str, Any] = {"surface_MPa": stress}
    rules = [Rule("Surface stress", stress, "at most", limit, "stress", GLEASON, note, outside)]
    rules += hoop_rule(case, coupling, step)
    release = _release(case, coupling, step)
    if coupling.milled:
        gleason |= {"contact_depth_mm": depth, "mean_radius_mm": radius}
        rules += release.rules
    else:
        shift = _bearing_shift(coupling)
        gleason |= {
            "bearing_shift_mm": shift.value,
            "contact_depth_mm": depth,
            **making.making_values(coupling),
        }
        rules += [shift, *release.rules, *making.making_rules(coupling)]
    if least := coupling.backlash_to_engage:
        note = "Undercut teeth are widest at their tips, which must pass each other."
        rules.append(
            Rule("Backlash to engage", coupling.backlash, "at least", least, "length", STATICS, note)
        )
    return replace(release, values={"gleason": gleason, **release.values}, rules=rules)


def _bearing_shift(coupling: ClutchCoupling) -> Rule:
    rise = coupling.contact_depth / 2 * abs(math.tan(coupling.pressure_angle))
    shift = rise * coupling.wheel_radius / coupling.mean_radius
    room = coupling.face_width - math.sqrt(coupling.wheel_radius * INCH / 1000) / 2
    return Rule(
        "Bearing shift", shift, "at most", room, "length", GLEASON, "Along the face, as the teeth part."
    )


def _release(case: Case, coupling: ClutchCoupling, step: Step) -> Findings:
    """The teeth ride out when (T/A)·tan(φ − atan μ) exceeds the spring force."""
    spring = case.loads.spring_force
    frictionless_slope = math.tan(coupling.pressure_angle)
    slope = coupling.riding_slope(case.contact.friction)
    push = abs(step.torque) / coupling.mean_radius

    def release_Nm(slope: float) -> float | None:
        return spring * coupling.mean_radius / slope / 1e3 if spring and slope > _LEVEL else None

    separating = push * frictionless_slope
    least_spring = push * max(0.0, slope)
    values = {
        "separating_force_N": separating,
        "least_spring_force_N": least_spring,
        "force_to_disengage_N": push * max(0.0, -slope),
        "release_torque_Nm": release_Nm(slope),
        "release_torque_without_friction_Nm": release_Nm(frictionless_slope),
        "note": sentences(
            slope <= _LEVEL and "Friction locks these flanks: no torque releases them.",
            slope > _LEVEL and not spring and "Set loads.spring_force for the release torque.",
            "Friction in the sliding member's spline is left out.",
        ),
    }
    rules = []
    if (release := release_Nm(slope)) is not None:
        note = "The spring's release torque, with friction on the flanks alone."
        rules.append(
            Rule("Release torque", abs(step.torque), "at most", 1e3 * release, "torque", STATICS, note)
        )
    return Findings({"statics": values}, rules, separating, least_spring)


def _completed(case: Case, coupling: ClutchCoupling) -> Table:
    return {} if coupling.milled else {"half_pitches": coupling.half_pitches}


FAMILY = Family(_findings, sizing=Sizing(making.coarse_proposals, making.HARD_STEEL, _completed))
