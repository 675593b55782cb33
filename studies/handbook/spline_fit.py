"""Two closed forms for a spline, fitted to finite elements: its effective length, and a ceiling on root stress.

`scripts/fit_spline.py` writes the coefficients, the range and the errors to spline_fit.json.
"""

import functools
import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from studies.case import Case
from studies.case.spline import SplineCoupling

FIT = Path(__file__).with_name("spline_fit.json")
LABELS = {
    "teeth": "teeth",
    "face": "face width / pitch diameter",
    "bore": "bore / shaft root diameter",
    "hub": "hub outer / root diameter",
    "angle": "pressure angle in degrees",
    "friction": "friction",
}
_E_OVER_G = 2.6
_USUAL_TEETH = 25


@functools.cache
def fit() -> dict[str, Any]:
    """Read the coefficients, their range and their errors."""
    return dict(json.loads(FIT.read_bytes()))


def groups(case: Case, spline: SplineCoupling) -> dict[str, float]:
    """Give the dimensionless numbers of LABELS."""
    return {
        "teeth": spline.teeth,
        "face": spline.face_width / spline.pitch_diameter,
        "bore": spline.bore_diameter / spline.shaft_root_diameter,
        "hub": spline.hub_outer_diameter / spline.hub_root_diameter,
        "angle": math.degrees(spline.pressure_angle),
        "friction": case.contact.friction,
    }


def polar_moment(outer: float, inner: float) -> float:
    """Give J = π·(D⁴ − d⁴)/32 from two diameters."""
    return math.pi * (outer**4 - inner**4) / 32


def effective_length(spline: SplineCoupling, k: Sequence[float] | None = None) -> float:
    """Apply shear lag: shaft and hub twist, and the teeth between them are a bed of springs.

    With c = G × the bed's twist per unit of torque per unit length, and R the pitch radius,

        c·R² = k₀/n + tan²φ·(1 + ρ²)/(1 − ρ²)·G/2πE + (1 − ρ²)/4π        ρ = hub root / outer diameter
        λ² = c/(a + b)        q(z) ∝ a·cosh((L − z)/λ) + b·cosh(z/λ)

    The terms of c are the teeth, the hub's swelling, and the shear of its wall if it is held on its outside.
    a and b add up 1/J of the members whose torque passes the near face and the far face; the hub's counts k₁ times.
    For b = 0 the length that works is λ·tanh(L/λ). Here q is averaged over one tooth's thickness w, as in a solve,
    and raised by 1 + k₂·(n/25)^k₃·tanh(L/λ)·(1 − w/L) for the edge of the contact.
    """
    k = k or fit()["coefficients"]
    length = spline.face_width
    radius = spline.pitch_diameter / 2
    squared = (spline.hub_root_diameter / spline.hub_outer_diameter) ** 2
    teeth = k[0] / spline.teeth
    swelling = (
        math.tan(spline.pressure_angle) ** 2 * (1 + squared) / (1 - squared) / (2 * math.pi * _E_OVER_G)
    )
    wall = (1 - squared) / (4 * math.pi) * (spline.hub_held_on == "outside")
    bed = (teeth + swelling + wall) / radius**2

    shaft = 1 / polar_moment(spline.shaft_root_diameter, spline.bore_diameter)
    hub = k[1] / polar_moment(spline.hub_outer_diameter, spline.hub_root_diameter)
    near = shaft + hub * (spline.hub_held_on == "near face")
    far = hub * (spline.hub_held_on == "far face")
    decay = math.sqrt(bed / (near + far))

    window = min(length, math.pi * radius / spline.teeth)
    from_own_end = 1 - _sinh_ratio((length - window) / decay, length / decay)
    from_other_end = _sinh_ratio(window / decay, length / decay)
    in_window = (max(near, far) * from_own_end + min(near, far) * from_other_end) / (near + far)
    edge = k[2] * (spline.teeth / _USUAL_TEETH) ** k[3] * math.tanh(length / decay) * (1 - window / length)
    return float(window / in_window / (1 + edge))


def _sinh_ratio(lesser: float, greater: float) -> float:
    """Divide one sinh by another, without overflow."""
    return math.exp(lesser - greater) * math.expm1(-2 * lesser) / math.expm1(-2 * greater)


def uncovered(case: Case, spline: SplineCoupling) -> Iterator[str]:
    """Say what the case has that no fitted design had. Loads other than torque are left to the verdict."""
    for name, value in groups(case, spline).items():
        low, high = fit()["range"][name]
        if not low <= round(value, 9) <= high:
            yield f"{LABELS[name]} is {value:.3g}, and the fit covers {low:g} to {high:g}"
    if spline.crown_height or spline.end_relief or spline.helix_correction:
        yield "it is for straight flanks, with no crown, end relief or helix correction"
    stiffer, softer = sorted((each.youngs_modulus for each in case.materials), reverse=True)
    if stiffer > 1.1 * softer:
        yield "it is for a hub and a shaft of similar stiffness"


def range_text() -> str:
    """State the error and the range of the effective length."""
    held_out = fit()["held_out"]
    ranges = "; ".join("{} {:g} to {:g}".format(LABELS[name], *ends) for name, ends in fit()["range"].items())
    return (
        f"The effective length is fitted to {fit()['fitted']['designs']} finite-element designs, aligned and exact. "
        f"On {held_out['designs']} others it is from {held_out['lowest_error']:+.0%} to "
        f"{held_out['highest_error']:+.0%} off. Range: {ranges}."
    )


def notched_stress(spline: SplineCoupling, torque: float) -> float:
    """Add up the nominal stresses that meet at a root, and scale them by the fillet's (r/m)^−⅓.

    They are torsion's von Mises stress in the shaft, or in a hub held on an end if that is more; a tooth's load per
    unit of effective length over the module; and the hoop stress from the radial forces on that length.
    """
    torsion = spline.shaft_root_diameter / polar_moment(spline.shaft_root_diameter, spline.bore_diameter)
    if spline.hub_held_on != "outside":
        hub = spline.hub_root_diameter / polar_moment(spline.hub_outer_diameter, spline.hub_root_diameter)
        torsion = max(torsion, hub)
    diameter = spline.pitch_diameter
    length = effective_length(spline)
    tooth = 2 / (diameter**2 * length)
    hub_wall = (spline.hub_outer_diameter - spline.hub_root_diameter) / 2
    shaft_wall = (spline.shaft_root_diameter - spline.bore_diameter) / 2
    hoop = math.tan(spline.pressure_angle) / (math.pi * diameter * min(hub_wall, shaft_wall) * length)
    fillet = min(spline.root_radius, spline.hub_root_radius) / spline.module
    return float(abs(torque) * (math.sqrt(3) / 2 * torsion + tooth + hoop) * fillet ** (-1 / 3))


def root_ceiling(spline: SplineCoupling, torque: float) -> float:
    """Give a multiple of `notched_stress` that no solved design reached. It is greater if a tip bears by a fillet."""
    kind = "tip_by_fillet" if spline.form().sets_fillet_aside() else "usual"
    return float(fit()["ceiling"][kind] * notched_stress(spline, torque))
