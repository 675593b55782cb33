"""Dudley's stresses in teeth that run along the axis, and the rules that bound a gear coupling."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from studies.case import Case, Step
from studies.case.radial import GearCoupling, Hertz
from studies.case.spline import SplineCoupling
from studies.common.notices import Notice
from studies.handbook import dudley_tables as tables
from studies.handbook.dudley_tables import Factor
from studies.handbook.rules import Rule, sentences

DUDLEY = "Dudley 1957"
STRAIGHT = "Flank pressure, straight teeth"
CONTINUOUS_SLIDING = 120.0
"""Boylan's limit, mm/s."""
_TRANSIENT_SLIDING = 200.0
_LEWIS_FACTOR = 1.5
_CROWNED_FACTOR = 4  # on the allowable flank pressure

C = TypeVar("C", GearCoupling, SplineCoupling)


@dataclass(frozen=True)
class DudleyTeeth(ABC, Generic[C]):
    """One mesh of external teeth in internal ones, at one step. D, n, b and i are as in the source."""

    case: Case
    coupling: C
    step: Step

    @property
    @abstractmethod
    def effective_width(self) -> float:
        """beff: the part of the face that is taken to work."""

    @property
    @abstractmethod
    def depth(self) -> float:
        """h: the radial depth over which the flanks touch."""

    @property
    @abstractmethod
    def wall(self) -> float:
        """tw: the outer member's thickness behind its roots."""

    @property
    def torque(self) -> float:
        """T, without its sign."""
        return abs(self.step.torque)

    @property
    def misalignment(self) -> float:
        """i, in radians."""
        return self.step.misalignment

    @property
    def tooth_force(self) -> float:
        """2T/(D·n): tangential, with every tooth sharing alike."""
        return 2 * self.torque / (self.coupling.pitch_diameter * self.coupling.teeth)

    @cached_property
    def km(self) -> Factor:
        """The load distribution factor."""
        return tables.load_distribution(self.misalignment, self.coupling.face_width)

    @property
    def fatigue_life(self) -> Factor:
        """The life factor Lf."""
        loads = self.case.loads
        return tables.life(loads.fatigue_loading, loads.fatigue_cycles or loads.revolutions)

    @property
    def wear_life(self) -> Factor:
        """The life factor Lw."""
        return tables.life("wear", self.case.loads.revolutions)

    @property
    def flank_life(self) -> Factor:
        """What multiplies the allowable flank pressure. Teeth that rock are limited by wear."""
        return self.wear_life

    @property
    def centrifugal_stress(self) -> float:
        """7400·Vr² Pa, with Vr = ω·(D/2)·(1 + π/2n + 2·kw); in proportion to density if not of steel."""
        coupling = self.coupling
        radius = coupling.pitch_diameter / 2 * (1 + math.pi / (2 * coupling.teeth)) + self.wall
        return 7400 / 7850 * self.case.materials[0].density * (self.step.speed * radius) ** 2

    @property
    def torque_stress(self) -> float:
        """T·tan φ/(π·D²·kw·b) + 2T/(Ks·D²·beff·Y): hoop stress from the radial forces, and tooth bending."""
        coupling = self.coupling
        diameter = coupling.pitch_diameter
        hoop = math.tan(coupling.pressure_angle) / (math.pi * diameter * self.wall * coupling.face_width)
        beam = 2 / (coupling.load_sharing * diameter**2 * self.effective_width * _LEWIS_FACTOR)
        return self.torque * (hoop + beam)

    @property
    def bursting_stress(self) -> float:
        """Stf·Ka·Km + Scf/2, in the outer member."""
        factors = self.case.loads.application_factor * self.km.value
        return self.torque_stress * factors + self.centrifugal_stress / 2

    @property
    def flank_pressure(self) -> float:
        """2T·Km/(D·n·beff·h), for straight or nearly straight teeth."""
        return self.tooth_force * self.km.value / (self.effective_width * self.depth)

    @property
    def shear(self) -> float:
        """2T·Km/(D·n·beff·Ks·tc), at the pitch circle."""
        coupling = self.coupling
        thickness = math.pi * coupling.pitch_diameter / (2 * coupling.teeth)
        return self.tooth_force * self.km.value / (self.effective_width * coupling.load_sharing * thickness)

    @property
    def sliding_speed(self) -> float:
        """ω·i·D/2."""
        return self.step.speed * self.coupling.pitch_diameter / 2 * self.misalignment

    @property
    def factors(self) -> str:
        """Ka and Km, for a rule's note."""
        return f"Ka = {self.case.loads.application_factor:g}, Km = {self.km.value:.2f}."

    def limit(self, stress: str, members: tuple[int, ...] = (0, 1)) -> Factor:
        """Give the weakest of those members' allowable stress, times its life factor."""
        allowable = min(tables.allowable(self.case.materials[member], stress) for member in members)
        life = self.flank_life if stress == "compressive" else self.fatigue_life
        reasons = (allowable.outside, life.outside, self.km.outside)
        return Factor(allowable.value * life.value, "; ".join(filter(None, reasons)))

    def rule(
        self,
        name: str,
        value: float,
        stress: str,
        note: str = "",
        *,
        times: int = 1,
        members: tuple[int, ...] = (0, 1),
    ) -> Rule:
        """Set a value against `times` the limit on that kind of stress."""
        limit = self.limit(stress, members)
        return Rule(
            name,
            value,
            "at most",
            times * limit.value,
            "stress",
            DUDLEY,
            note or self.factors,
            limit.outside,
            shear=stress == "shear",
            members=members,
        )

    def bursting_rule(self) -> Rule:
        """Only the outer member bursts."""
        name = f"{self.case.members[0].capitalize()} bursting stress"
        return self.rule(name, self.bursting_stress, "tensile", members=(0,))

    def shear_rule(self) -> Rule:
        """The value includes Ka."""
        return self.rule("Tooth shear stress", self.case.loads.application_factor * self.shear, "shear")

    def sliding_rule(self) -> Rule:
        """Boylan's limit is higher for a transient."""
        transient = self.case.loads.transient
        fastest = _TRANSIENT_SLIDING if transient else CONTINUOUS_SLIDING
        duty = "Transient." if transient else "Continuous running."
        return Rule("Sliding speed", self.sliding_speed, "at most", fastest, "velocity", "Boylan 1966", duty)


class DudleyGear(DudleyTeeth[GearCoupling]):
    """A gear coupling's teeth may be crowned, and run in oil."""

    @property
    def effective_width(self) -> float:
        """beff: as given, or else the face up to 0.2·D."""
        gear = self.coupling
        return gear.effective_face_width or min(gear.face_width, 0.2 * gear.pitch_diameter)

    @property
    def depth(self) -> float:
        """h is twice the addendum."""
        return 2 * self.coupling.addendum

    @property
    def wall(self) -> float:
        """tw is the sleeve's thickness."""
        return self.coupling.sleeve_thickness

    @cached_property
    def hertz(self) -> Hertz:
        """The contact of a crowned tooth."""
        return self.coupling.hertz(self.torque, self.case.materials)

    @property
    def acts_crowned(self) -> bool:
        """Whether there is a crown whose band of contact is narrower than the face."""
        return bool(self.coupling.crown_height) and 2 * self.hertz.half_width <= self.coupling.face_width

    @property
    def reach(self) -> float:
        """How far toward a tooth's end the contact runs. Above 1, the teeth act as straight ones."""
        if not self.coupling.crown_height:
            return math.inf
        return (self.hertz.radius * self.misalignment + self.hertz.half_width) / (
            self.coupling.face_width / 2
        )

    def film_thickness(self) -> float | None:
        """Apply Dowson and Higginson for steel and mineral oil: 0.00131·(η·Vs)^0.7·R^0.3/p^0.26 in SI units."""
        if not self.acts_crowned or self.coupling.oil_viscosity is None:
            return None
        pressure = max(_CROWNED_FACTOR * self.limit("compressive").value, self.hertz.pressure) * 1e6
        drag = self.coupling.oil_viscosity * 1e6 * self.sliding_speed / 1e3
        return float(0.00131 * drag**0.7 * (self.hertz.radius / 1e3) ** 0.3 / pressure**0.26 * 1e3)


def reversal_notices(case: Case) -> Iterator[Notice]:
    """Say so if the torque reverses and the life factor is for a torque that does not."""
    torques = [step.torque for step in case.history()]
    if min(torques) < 0 < max(torques) and case.loads.fatigue_loading != "reversed":
        yield Notice(
            "formula_range",
            'The torque reverses. If it often does, Dudley\'s limits need loads.fatigue_loading = "reversed".',
        )


def limiting_rules(teeth: DudleyGear, *, every: bool = False) -> list[Rule]:
    """List the rules that bound diameter and misalignment; with `every`, both for the flank pressure."""
    ka = teeth.case.loads.application_factor
    crown = teeth.coupling.crown_height
    rules = [teeth.bursting_rule()]
    if every or teeth.reach > 1:
        note = sentences(teeth.factors, crown and "The contact reaches the ends of the crown.")
        rules.append(teeth.rule(STRAIGHT, ka * teeth.flank_pressure, "compressive", note))
    if teeth.acts_crowned or (every and crown):
        note = f"Ka = {ka:g}. Hertz pressure with equal tooth loads; misalignment raises the worst tooth's."
        pressure = ka * teeth.hertz.pressure
        name = "Flank pressure, crowned teeth"
        rules.append(teeth.rule(name, pressure, "compressive", note, times=_CROWNED_FACTOR))
    return [*rules, teeth.shear_rule(), teeth.sliding_rule()]
