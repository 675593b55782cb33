"""The statics that all clamped face couplings share, and Gleason's limits on them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from studies.case import Case, Material, Step
from studies.case.face import FaceCoupling
from studies.case.temperatures import hottest
from studies.common.kinds import PSI
from studies.handbook.family import Family
from studies.handbook.making import design_torque, peak_note
from studies.handbook.rules import STATICS, Findings, Rule, sentences

CLAMP_FACTOR = 1.5
"""The least clamp that Gleason allows, as a multiple of the separating force."""
MOST_CLAMP_FACTOR = 2.0
"""The upper end of his advice."""
_REFERENCE_ULTIMATE = 150_000 * PSI
_SHEAR_LIMIT = 30_000 * PSI  # halved with bending
_SURFACE_LIMIT = 40_000 * PSI
_HOT = 100.0  # °C
_STEEL_DENSITIES = (7.5e-9, 8.1e-9)
_STEEL_MODULI = (150e3, 225e3)  # hot steel included


@dataclass(frozen=True)
class FlankStatics:
    """One side of every tooth, seen along the direction in which it pushes within the pitch plane."""

    arm: float  # of that push about the axis
    area: float  # projected, of all the teeth
    shear_area: float  # of all the teeth, in the pitch plane: half of the ring's section
    drive_angle: float
    coast_angle: float

    def shear(self, torque: float) -> float:
        """Give the nominal shear stress, T/(π·A²·F)."""
        return abs(torque) / (self.arm * self.shear_area)

    def pressure(self, torque: float) -> float:
        """Give the mean pressure, T/(A·F·N·h0). The slope of a flank raises its force and its area alike."""
        return abs(torque) / (self.arm * self.area)

    def clamped_pressure(self, torque: float, step: Step) -> float:
        """Give (Fc/(2 tan φ) + T/A)/(N·F·h0). A closing thrust adds to Fc; an opening one is not credited."""
        clamp = step.clamp + max(0.0, -step.axial_thrust)
        wedge = math.tan(self.drive_angle) + math.tan(self.coast_angle)
        return clamp / (wedge * self.area) + self.pressure(torque)

    def separating_force(self, torque: float, friction: float = 0.0) -> float:
        """Give (T/A)·tan(φ − atan μ), or zero if friction locks the flanks."""
        return abs(torque) / self.arm * max(0.0, math.tan(self.drive_angle - math.atan(friction)))


@dataclass(frozen=True)
class SeparatingForces:
    """What pushes the members apart without friction, N."""

    torque: float  # (T/A)·tan φ
    bending: float  # 5·D·M/(D − F)²
    thrust: float  # one that closes is not credited

    @classmethod
    def of(cls, coupling: FaceCoupling, step: Step, flanks: FlankStatics) -> "SeparatingForces":
        """Find them for one step."""
        bending = 5 * coupling.outer_diameter * abs(step.bending_moment) / (2 * coupling.mean_radius) ** 2
        return cls(flanks.separating_force(step.torque), bending, max(0.0, step.axial_thrust))

    @property
    def total(self) -> float:
        """The sum of the three."""
        return self.torque + self.bending + self.thrust

    def values(self) -> dict[str, float]:
        """Name them as a summary does."""
        return {
            "separating_force_N": self.total,
            "separating_force_from_torque_N": self.torque,
            "separating_force_from_bending_N": self.bending,
            "separating_force_from_thrust_N": self.thrust,
        }


def clamp_rules(
    case: Case, coupling: FaceCoupling, step: Step, flanks: FlankStatics, citation: str
) -> list[Rule]:
    """Hold the clamp to Gleason's multiple of the separating force, and to the whole force at any short peak."""

    def separating(loads: Step) -> float:
        return SeparatingForces.of(coupling, loads, flanks).total

    rules = [_clamp_rule(step, separating(step), citation)]
    if case.loads.peak_torque and step.torque:
        peak = separating(step.model_copy(update={"torque": case.loads.peak_torque}))
        note = "The teeth must stay seated at the whole peak."
        rules.append(Rule("Clamp at the short peak", step.clamp, "at least", peak, "force", citation, note))
    return rules


def _clamp_rule(step: Step, separating: float, citation: str) -> Rule:
    note = sentences(
        separating and f"The clamp is {step.clamp / separating:.2f} times the separating force.",
        "Gleason asks for 1.5 to 2 times.",
    )
    outside = "it has no term for the transverse force" if step.transverse_force else ""
    return Rule("Clamp", step.clamp, "at least", CLAMP_FACTOR * separating, "force", citation, note, outside)


def side_force_rule(case: Case, coupling: FaceCoupling, step: Step) -> list[Rule]:
    """Hold the clamp to the least for equilibrium, since Gleason's rule has no term for a transverse force."""
    if not step.transverse_force:
        return []
    least = coupling.clamp_needed(step, case.contact.friction)
    note = "With less, even rigid teeth ride up. This limit has no margin."
    return [Rule("Clamp for equilibrium", step.clamp, "at least", least, "force", STATICS, note)]


def yield_strength(case: Case) -> float:
    """Give that of the weaker member."""
    return min(material.yield_strength for material in case.materials)


def _is_steel(material: Material) -> bool:
    """By its numbers, since a name is only a label."""
    dense = _STEEL_DENSITIES[0] <= material.density <= _STEEL_DENSITIES[1]
    return dense and _STEEL_MODULI[0] <= material.youngs_modulus <= _STEEL_MODULI[1]


def _scale(material: Material) -> float:
    ratio = (material.ultimate_strength or material.yield_strength) / _REFERENCE_ULTIMATE
    return min(1.0, ratio) if _is_steel(material) else ratio


def strength_scale(case: Case) -> tuple[float, str]:
    """Give the factor on Gleason's limits for the weaker member, with a note.

    His limits are for steel of at least 150,000 psi. Weaker steel and other metals go in proportion to their
    ultimate strength, but stronger steel gains nothing.
    """
    weaker = min(case.materials, key=_scale)
    scale = _scale(weaker)
    if scale == 1:
        return scale, "The limit is that for steel of 150,000 psi or more."
    if weaker.ultimate_strength is None:
        return scale, "Limit scaled by the yield strength; set material.ultimate_strength to raise it."
    return scale, f"Limit scaled by {scale:.2f} for the ultimate strength."


def _heat_note(step: Step) -> str:
    """Gleason takes strengths at the operating temperature."""
    return (
        "A strength with no table must be that at this step's temperature."
        if max(map(hottest, step.temperatures)) > _HOT
        else ""
    )


def hoop_rule(case: Case, coupling: FaceCoupling, step: Step) -> list[Rule]:
    """Limit ρ·v² of a thin free ring at the outer diameter. None of the tooth formulas sees the speed."""
    if not step.speed:
        return []
    rim_speed = step.speed * coupling.outer_diameter / 2
    member = max((0, 1), key=lambda each: case.materials[each].density / case.materials[each].yield_strength)
    material = case.materials[member]
    stress = material.density * rim_speed**2
    note = "This is for a plain ring. At the roots of a thin one it can be ten times as much."
    limit = material.yield_strength
    return [
        Rule("Hoop stress from speed", stress, "at most", limit, "stress", STATICS, note, members=(member,))
    ]


def stress_rules(case: Case, step: Step, flanks: FlankStatics, citation: str) -> list[Rule]:
    """Apply Gleason's limits on shear, surface and equivalent surface stress."""
    torque = design_torque(case, step)
    scale, scaled = strength_scale(case)
    remarks = sentences(peak_note(case, step), _heat_note(step))
    bent = bool(step.bending_moment or step.transverse_force)
    duty = "Torsion with bending." if bent else "Pure torsion; bending halves the limit."
    shear_limit = _SHEAR_LIMIT / 2 if bent else _SHEAR_LIMIT

    def rule(name: str, stress: float, limit: float, note: str, shear: bool = False) -> Rule:
        return Rule(name, stress, "at most", limit, "stress", citation, sentences(note, remarks), shear=shear)

    equivalent = flanks.clamped_pressure(torque, step)
    return [
        rule("Shear stress", flanks.shear(torque), shear_limit * scale, f"{duty} {scaled}", shear=True),
        rule("Surface stress", flanks.pressure(torque), _SURFACE_LIMIT * scale, scaled),
        rule(
            "Equivalent surface stress", equivalent, yield_strength(case), "The limit is the yield strength."
        ),
    ]


def allowable_torque(case: Case, flanks: FlankStatics) -> float:
    """Find where the equivalent surface stress reaches yield / factor, with Fc = 1.5·(T/A)·tan φ."""
    drive = math.tan(flanks.drive_angle)
    coast = math.tan(flanks.coast_angle)
    stress = yield_strength(case) / case.loads.safety_factor
    return stress * flanks.arm * flanks.area / (1 + CLAMP_FACTOR * drive / (drive + coast))


def torque_rule(case: Case, step: Step, flanks: FlankStatics, citation: str) -> Rule:
    """Limit the torque by nominal flank stress. It is only a guide unless the case gives the factor."""
    note = (
        f"It keeps the nominal flank stress to yield ÷ {case.loads.safety_factor:g}, at Gleason's least clamp. "
        "The roots' safety factor is usually lower."
    )
    limit = allowable_torque(case, flanks)
    advisory = case.required_safety_factor is None
    return Rule(
        "Allowable torque", abs(step.torque), "at most", limit, "torque", citation, note, advisory=advisory
    )


def borrowed_findings(
    case: Case, coupling: FaceCoupling, step: Step, flanks: FlankStatics, **more: Any
) -> Findings:
    """Hold a form that has no published limits to those of Curvic teeth. `more` are further values."""
    separating = SeparatingForces.of(coupling, step, flanks)
    with_friction = coupling.face_form().slip_clamp(step.torque, case.contact.friction)
    values = {
        "flank_pressure_MPa": flanks.pressure(step.torque),
        "clamped_flank_pressure_MPa": flanks.clamped_pressure(step.torque, step),
        "shear_MPa": flanks.shear(step.torque),
        **separating.values(),
        "separating_force_from_torque_with_friction_N": with_friction,
        "note": "The rules hold these flank pressures to the surface-stress limits of Curvic teeth.",
    }
    citation = "after Gleason"
    rules = [
        *stress_rules(case, step, flanks, citation),
        *clamp_rules(case, coupling, step, flanks, citation),
        *side_force_rule(case, coupling, step),
        *hoop_rule(case, coupling, step),
        torque_rule(case, step, flanks, "after Efstathiou"),
    ]
    return Findings({"statics": values | more}, rules, separating.total)


def radial_findings(case: Case, coupling: FaceCoupling, step: Step, **more: Any) -> Findings:
    """Apply statics at the mean radius, to any symmetric teeth that run across the face radially."""
    form = coupling.face_form()
    radius = coupling.mean_radius
    _, heights = form.outline(0, -1, radius)["flank"](np.array([0.0, 1.0]))
    depth = float(heights[1] - heights[0])
    flanks = FlankStatics(
        arm=radius,
        area=coupling.teeth * coupling.face_width * depth,
        shear_area=math.pi * radius * coupling.face_width,
        drive_angle=form.pressure_angle,
        coast_angle=form.pressure_angle,
    )
    return borrowed_findings(case, coupling, step, flanks, contact_depth_mm=depth, **more)


FAMILY = Family(radial_findings)
"""For a clamped face coupling that names no formulas of its own."""
