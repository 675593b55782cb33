"""Semi-universal Curvic couplings (Gleason), which carry their load on two teeth."""

import math
from collections.abc import Iterator

from geometry.forms.tilt import jam_angle, least_backlash
from studies.case import Case, Step, format_quantity
from studies.case.semi_universal import SemiUniversalCoupling
from studies.common.kinds import DEGREE, INCH, LBF
from studies.common.notices import Notice
from studies.handbook import making
from studies.handbook.clamped import hoop_rule
from studies.handbook.family import Family, Sizing, Table
from studies.handbook.rules import GLEASON, Findings, Rule

_BACKLASH_PER_OFFSET = 2.5  # a little above Gleason's least, 2


def _findings(case: Case, coupling: SemiUniversalCoupling, step: Step) -> Findings:
    load = making.design_torque(case, step) / (2 * coupling.mean_radius * coupling.face_width)
    shift, contact_height, least_addendum, least_clearance = coupling.least_depths(step.misalignment)
    # The default backlash is all taken up by the tilt.
    backlash = coupling.backlash if case.origin.gave("coupling.backlash") else 0.0
    addendum = coupling.addendum or least_addendum
    dedendum = coupling.dedendum or addendum + least_clearance
    values = {
        "tooth_load_N_per_mm": load,
        "bearing_shift_mm": shift,
        "profile_contact_height_mm": contact_height,
        "least_addendum_mm": least_addendum,
        "least_clearance_mm": least_clearance,
        "whole_depth_mm": addendum + dedendum,
        **making.making_values(coupling),
    }
    thickness = math.pi * coupling.outer_diameter / (2 * coupling.teeth)
    deep = "1.25 times the tooth's thickness; a smaller profile radius or fewer teeth fixes it."
    peak = making.peak_note(case, step)
    soft = making.unless_case_hardened(case)
    rules = [
        Rule("Tooth load", load, "at most", 2500 * LBF / INCH, "line_load", GLEASON, peak, soft),
        Rule("Misalignment", step.misalignment, "at most", 2 * DEGREE, "angle", GLEASON),
        Rule(
            "Offset",
            case.loads.offset,
            "at most",
            backlash / 2,
            "length",
            GLEASON,
            "Half the backlash given.",
        ),
        Rule("Whole depth", addendum + dedendum, "at most", 1.25 * thickness, "length", GLEASON, deep),
    ]
    if coupling.addendum:
        rules.append(Rule("Addendum", addendum, "at least", least_addendum, "length", GLEASON))
    if coupling.dedendum:
        rules.append(Rule("Clearance", dedendum - addendum, "at least", least_clearance, "length", GLEASON))
    rules += hoop_rule(case, coupling, step)
    room = _room(case, coupling, step)
    return Findings({"gleason": values, **room.values}, rules + making.making_rules(coupling) + room.rules)


def _room(case: Case, coupling: SemiUniversalCoupling, step: Step) -> Findings:
    """Find what the tilt needs of rigid teeth, if they can be drawn. The rule is listed only if it is broken."""
    greatest = max(each.misalignment for each in case.history())
    if not coupling.can_mesh(greatest):
        return Findings({}, [])
    form = coupling.form_at(greatest)
    least = least_backlash(form, step.misalignment)
    values = {
        "least_backlash_mm": least,
        "jam_angle_rad": jam_angle(form),
        "note": "These are for rigid, exact teeth. They jam when both flanks touch, or tips touch roots.",
    }
    note = "With less, the tilted teeth jam on both flanks."
    rule = Rule("Backlash for the tilt", coupling.backlash, "at least", least, "length", "geometry", note)
    return Findings({"geometry": values}, [] if rule.passed else [rule])


def _notices(case: Case, coupling: SemiUniversalCoupling) -> Iterator[Notice]:
    """Say where the meshed teeth are not those of the formulas, because a default had to give way."""
    tilt = max(step.misalignment for step in case.history())
    if not coupling.can_mesh(tilt):
        return
    form = coupling.form_at(tilt)
    usual = {
        key: getattr(coupling, key)
        for key in ("half_pitches", "profile_radius", "chamfer_height", "root_radius")
    }
    usual["addendum"] = coupling.addendum or coupling.least_depths(tilt).addendum
    changed = [
        f"{key} = {format_quantity(getattr(form, key), coupling.kind(key) or 'number', case.units)}"
        for key, value in usual.items()
        if not math.isclose(getattr(form, key), value)
    ]
    if changed:
        yield Notice(
            "default_changed",
            f"To fit the other dimensions, the mesh and the solids have {', '.join(changed)}. The hand formulas "
            "keep the usual defaults. Give these keys to make them agree.",
        )


def _completed(case: Case, coupling: SemiUniversalCoupling) -> Table:
    aligned = coupling.model_copy(update={"backlash": 0.0})
    for_tilt = aligned.defaults_under(case.loads.misalignment).get("backlash", 0.0)
    backlash = {"backlash": _BACKLASH_PER_OFFSET * case.loads.offset + for_tilt} if case.loads.offset else {}
    return {"half_pitches": coupling.half_pitches} | backlash


FAMILY = Family(_findings, _notices, sizing=Sizing(making.coarse_proposals, making.HARD_STEEL, _completed))
