"""A spline's dimensions as they were understood, to check against the drawing."""

import math
from typing import Any

from geometry import Spline
from geometry.forms.spline import HUB, SHAFT
from studies.case import Case, pins
from studies.case.spline import SplineCoupling
from studies.case.spline_defaults import DIAMETERS, RADII, designation_of
from studies.case.spline_standards import ANSI, DIN
from studies.handbook.rules import sentences

_ANSI_PINS = {SHAFT: 1.92, HUB: 1.728}  # over the diametral pitch


def dimensions(case: Case, spline: SplineCoupling) -> dict[str, Any]:
    """Give the group `dimensions` of the summary's `handbook`."""
    form = spline.form_as(Spline)
    inch_series = designation_of(vars(spline)).standard == ANSI
    values = {
        "designation": spline.designation,
        "teeth": spline.teeth,
        "module_mm": spline.module,
        "diametral_pitch": spline.diametral_pitch if inch_series else None,
        "pressure_angle_deg": round(math.degrees(spline.pressure_angle), 9),
        "profile_shift": spline.profile_shift,
        "pitch_diameter_mm": spline.pitch_diameter,
        "base_diameter_mm": 2 * form.base_radius,
        **{f"{key}_mm": getattr(spline, key) for key in DIAMETERS},
        "shaft_root_radius_mm": spline.root_radius,
        "hub_root_radius_mm": spline.hub_root_radius,
        "shaft_tooth_thickness_mm": form.teeth_of(SHAFT).thickness,
        "hub_space_width_mm": form.teeth_of(SHAFT).thickness + spline.backlash,
        "face_width_mm": spline.face_width,
        "bore_diameter_mm": spline.bore_diameter,
        "hub_outer_diameter_mm": spline.hub_outer_diameter,
    }
    for member, where in ((SHAFT, "over"), (HUB, "between")):
        name = spline.MEMBERS[member]
        preferred = _ANSI_PINS[member] * spline.module if inch_series else None
        pin = getattr(spline, f"{name}_pin_diameter") or pins.usual_pin(form, member, preferred)
        values[f"{name}_pin_diameter_mm"] = pin
        values[f"measurement_{where}_pins_mm"] = pin and pins.measurement(form, member, pin)
    return values | {"note": _note(case, spline)}


def _note(case: Case, spline: SplineCoupling) -> str:
    named = designation_of(vars(spline))

    def omitted(*keys: str) -> bool:
        return not all(case.origin.gave(f"coupling.{key}") for key in keys)

    return sentences(
        omitted(*DIAMETERS, RADII[SHAFT])
        and f"Omitted dimensions are the basic ones of {named.standard}, taken from open sources and not from the "
        "standard itself: check them against the drawing.",
        named.standard == DIN
        and f"The shaft is taken as {spline.shaft_cut_by}, and the hub as {spline.hub_cut_by}.",
        not named.pressure_angle
        and bool(spline.designation)
        and omitted("pressure_angle")
        and "The designation gives no pressure angle, so it is 30°.",
        not named.root
        and omitted("root")
        and spline.root == "flat"
        and "The designation does not say which root, so it is the flat one.",
        named.standard == ANSI
        and omitted(RADII[SHAFT])
        and "The root radii are assumed: those of ISO 4156, or the greatest that fit.",
        named.standard == ANSI
        and named.pressure_angle == 45
        and omitted("profile_shift")
        and "The tooth thickness at 45° is inferred: our one source gives 0.1 module less.",
        bool(named.fits)
        and f"The tolerance ({', '.join(named.fits)}) is read but not applied: give coupling.backlash and "
        "[pitch_errors] for it.",
        "The pins measure teeth with no tolerance, each member thinned by half the backlash.",
    )
