"""Splines: Dudley's shaft, shear, flank and bursting stresses."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from studies.case import Case, Step, format_quantity
from studies.case.spline import SplineCoupling
from studies.common.notices import Notice
from studies.handbook import dudley_tables as tables
from studies.handbook import spline_fit
from studies.handbook.dudley import DudleyTeeth, reversal_notices
from studies.handbook.dudley_tables import Factor
from studies.handbook.family import Family
from studies.handbook.margins import ROOT_PER_HOOP
from studies.handbook.rules import Findings, Rule, sentences
from studies.handbook.spline_dimensions import dimensions
from studies.handbook.spline_sizing import SIZING

_FIXED_FACTOR = 9  # on the allowable flank pressure, with Lf in place of Lw
_SHORTEST_SHAFT = 2  # circular pitches
_GAP_SAMPLES = 201
_ROUND_OFF = 1e-9  # modules


class DudleySpline(DudleyTeeth[SplineCoupling]):
    """A spline's shaft carries the whole torque, and its teeth wear only if they rock."""

    @property
    def effective_width(self) -> float:
        """beff: as given, or else as fitted."""
        return self.coupling.effective_face_width or spline_fit.effective_length(self.coupling)

    @property
    def depth(self) -> float:
        """h runs from the hub's tips to the shaft's."""
        return (self.coupling.shaft_tip_diameter - self.coupling.hub_tip_diameter) / 2

    @property
    def wall(self) -> float:
        """tw runs from the hub's roots to its outside."""
        return (self.coupling.hub_outer_diameter - self.coupling.hub_root_diameter) / 2

    @property
    def flexible(self) -> bool:
        """Whether any step has a load that rocks the teeth as they turn. If none has, the spline is fixed."""
        history = self.case.history()
        return any(step.misalignment or step.bending_moment or step.transverse_force for step in history)

    @cached_property
    def km(self) -> Factor:
        """Km is 1 without misalignment: the effective width already holds the crowding from twist."""
        return super().km if self.misalignment else Factor(1.0, "")

    @property
    def fatigue_life(self) -> Factor:
        """Lf. The fluctuating column is not Dudley's, so it may not give more than his unidirectional one."""
        loads = self.case.loads
        life = super().fatigue_life
        one_way = tables.life("unidirectional", loads.fatigue_cycles or loads.revolutions)
        return life._replace(value=min(life.value, one_way.value))

    @property
    def flank_life(self) -> Factor:
        """Lw for a flexible spline, and 9·Lf for a fixed one."""
        if self.flexible:
            return self.wear_life
        return self.fatigue_life._replace(value=_FIXED_FACTOR * self.fatigue_life.value)

    @property
    def shaft_shear(self) -> float:
        """16·T·Dr/(π·(Dr⁴ − Dh⁴)), for a plain shaft of the root diameter Dr with a bore Dh."""
        root = self.coupling.shaft_root_diameter
        return 16 * self.torque * root / (math.pi * (root**4 - self.coupling.bore_diameter**4))

    def with_width(self, width: float) -> "DudleySpline":
        """Give the same teeth with another effective width."""
        spline = self.coupling.model_copy(update={"effective_face_width": width})
        return DudleySpline(self.case, spline, self.step)

    def tooth_rules(self) -> list[Rule]:
        """List the rules that depend on the effective width."""
        pressure = self.case.loads.application_factor * self.flank_pressure
        kind = (
            "Flexible: the limit is for wear."
            if self.flexible
            else "Fixed: the teeth must not rock or slide."
        )
        flank = self.rule("Flank pressure", pressure, "compressive", sentences(self.factors, kind))
        return [self.shear_rule(), flank, self.bursting_rule()]


def _findings(case: Case, spline: SplineCoupling, step: Step) -> Findings:
    teeth = DudleySpline(case, spline, step)
    ka = case.loads.application_factor
    shaft = teeth.rule("Shaft shear stress", ka * teeth.shaft_shear, "shear", f"Ka = {ka:g}.", members=(1,))
    rules = [shaft, *_tooth_rules(teeth)]
    if teeth.sliding_speed:
        rules.append(replace(teeth.sliding_rule(), note="For oiled gear couplings.", advisory=True))
    return Findings({"dimensions": dimensions(case, spline), "dudley": _dudley(teeth)}, rules)


def _tooth_rules(teeth: DudleySpline) -> Iterator[Rule]:
    """Dudley's allowables go with his chart of width, which we lack. It cannot give more than the whole face.

    So a rule that the whole face misses fails for certain, and one that only the fitted width misses is advice.
    """
    if teeth.coupling.effective_face_width:
        yield from teeth.tooth_rules()
        return
    at_best = teeth.with_width(teeth.coupling.face_width).tooth_rules()
    for rule, best in zip(teeth.tooth_rules(), at_best, strict=True):
        in_doubt = best.within_yield(teeth.case).passed and not rule.within_yield(teeth.case).passed
        note = sentences(rule.note, in_doubt and "This is on the fitted width; the whole face would meet it.")
        yield replace(rule, note=note, advisory=in_doubt)


def _dudley(teeth: DudleySpline) -> dict[str, Any]:
    ka = teeth.case.loads.application_factor
    given = teeth.coupling.effective_face_width
    return {
        "shaft_shear_MPa": teeth.shaft_shear,
        "shaft_von_mises_MPa": math.sqrt(3) * teeth.shaft_shear,
        "shear_MPa": teeth.shear,
        "flank_pressure_MPa": teeth.flank_pressure,
        "bursting_stress_MPa": teeth.bursting_stress,
        "load_distribution_factor": teeth.km.value,
        "application_factor": ka,
        "fatigue_life_factor": teeth.fatigue_life.value,
        "wear_life_factor": teeth.wear_life.value if teeth.flexible else None,
        "effective_face_width_mm": teeth.effective_width,
        "note": sentences(
            not given and "The effective width is the fitted length, and not from Dudley's chart.",
            ka != 1 and "Of these stresses only the bursting one includes Ka; every rule does.",
        ),
    }


def _estimate(case: Case, spline: SplineCoupling) -> dict[str, Any]:
    steps = [DudleySpline(case, spline, step) for step in case.history()]
    ceilings = (
        spline_fit.root_ceiling(spline, each.torque) + ROOT_PER_HOOP * each.centrifugal_stress
        for each in steps
    )
    outside = "; ".join(spline_fit.uncovered(case, spline))
    return {
        "effective_length_mm": spline_fit.effective_length(spline),
        "root_ceiling_MPa": max(ceilings),
        "outside_range": outside or None,
        "note": sentences(
            spline_fit.range_text(),
            "The ceiling is meant to lie above the root stress from torque and spin, and may be three times as high.",
        ),
    }


def _notices(case: Case, spline: SplineCoupling) -> Iterator[Notice]:
    if not spline.effective_face_width and (outside := "; ".join(spline_fit.uncovered(case, spline))):
        yield Notice("formula_range", f"The fitted effective length is outside its range: {outside}.")
    yield from reversal_notices(case)
    shortest = _SHORTEST_SHAFT * math.pi * spline.module
    if spline.shaft_length < shortest * (1 - 1e-9):
        yield Notice(
            "short_shaft",
            "coupling.shaft_length is under two circular pitches, so the shaft's root stress reads low: "
            "by about 7% at one pitch and 13% at half a pitch. "
            f"Make it at least {format_quantity(shortest, 'length', case.units)}.",
        )
    if (overlap := _interference(case, spline)) > _ROUND_OFF * spline.module:
        lacking = format_quantity(overlap, "displacement", case.units)
        yield Notice(
            "tight_fit",
            f"The helix correction and any listed pitch errors take {lacking} more than the backlash, so the "
            "shaft must be pressed in. No hand formula sees that. Add it to coupling.backlash for a free fit.",
        )


def _interference(case: Case, spline: SplineCoupling) -> float:
    """Give the backlash that is lacking for the shaft to slide in, along the pitch circle."""
    form = spline.form()
    stations = np.linspace(0, spline.face_width, _GAP_SAMPLES)
    normal_play = sum(form.gap_on(np.full(_GAP_SAMPLES, side), stations).min() for side in (-1, 1))
    errors = case.pitch_errors
    added = max(errors.drive) + max(errors.coast) if errors and errors.drive and errors.coast else 0.0
    return float(added - normal_play / math.cos(spline.pressure_angle))


FAMILY: Family[SplineCoupling] = Family(_findings, notices=_notices, estimate=_estimate, sizing=SIZING)
