"""The [coupling] table of face couplings. A default may use the keys above it."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from geometry import Curvic, Hirth, Spiral
from geometry.forms.form import Condition
from studies.case import proportions as gleason
from studies.case.base_coupling import BaseCoupling, ContactBand, FlankAngle, degrees
from studies.case.fields import (
    AnyCase,
    Count,
    Length,
    LengthOrZero,
    Quantity,
    derived,
)
from studies.case.materials import Material
from studies.case.rigid_teeth import RigidJoint, sliding_clamp, static_clamp
from studies.case.schemas import STEP_LOADS, Step
from studies.common.kinds import DEGREE

VeeAngle = Annotated[float, Quantity("angle", 0, 160 * DEGREE, above=True)]
Slope = Annotated[float, Quantity("angle", 0, 89 * DEGREE)]
Proportions = Annotated[Literal["standard", "alternate"], AnyCase()]
_INVOLUTE_START = "an involute starts at its base circle"
_CLEARLY_ENOUGH = 1.25
"""Times the sum of what each load needs without friction. With more clamp, the limit analysis is spared."""


class FaceCoupling(BaseCoupling):
    """A ring with teeth on its end face."""

    ALTERNATIVES: ClassVar = {"inner_diameter": "face_width"}

    outer_diameter: Length
    face_width: Length = derived(lambda c: gleason.face_width(c.outer_diameter))
    inner_diameter: Length = derived(lambda c: c.outer_diameter - 2 * c.face_width)

    @property
    def mean_radius(self) -> float:
        """This is the radius at the middle of the face."""
        return _mean_radius(self)

    def ring_rules(self) -> Iterator[Condition]:
        """Yield the conditions that leave a ring."""
        yield "face_width", self.face_width > 0, "the bore is as large as the ring"
        yield "face_width", self.inner_diameter > 0, "the ring has no bore"

    def rules(self) -> Iterator[Condition]:
        """Yield the conditions on the ring, then those of the tooth form."""
        yield from self.ring_rules()
        yield from super().rules()


class ClampedCoupling(FaceCoupling):
    """A face coupling that a preload holds in mesh. It has a FORM, and by default the hand formulas of statics."""

    CLAMPED = True
    STEPPED = True
    LOADS: ClassVar[tuple[str, ...]] = (
        *(key for key in STEP_LOADS if key != "misalignment"),
        "safety_factor",
    )
    HANDBOOK = "studies.handbook.clamped:FAMILY"

    def clamp_needed(self, step: Step, friction: float) -> float:
        """Take the formula for a torque, a bending moment or a transverse force alone, or analyse them together."""
        joint = self._rigid(step)
        if joint.is_combined:
            return sliding_clamp(joint, friction) + step.axial_thrust
        return max(self._clamps_alone(step, friction)) + step.axial_thrust

    def cannot_hold(self, step: Step, friction: float) -> bool:
        """Go by the formula for one load, and for several by the bound that no friction forces can beat."""
        joint = self._rigid(step)
        net = step.clamp - step.axial_thrust
        if not joint.is_combined:
            return step.clamp <= self.clamp_needed(step, friction)
        if net > _CLEARLY_ENOUGH * sum(self._clamps_alone(step, 0.0)):
            return False
        return net <= static_clamp(joint, friction)

    def clamp_sufficient(self, step: Step) -> float:
        """Take what frictionless rigid teeth need, and no less than `clamp_needed` gives them."""
        return max(static_clamp(self._rigid(step), 0.0) + step.axial_thrust, self.clamp_needed(step, 0.0))

    def _rigid(self, step: Step) -> RigidJoint:
        return RigidJoint(self.face_form(), step.torque, step.bending_moment, step.transverse_force)

    def _clamps_alone(self, step: Step, friction: float) -> tuple[float, float, float]:
        form = self.face_form()
        # This is the separating force for each unit of side force.
        wedging = max(0.0, math.tan(form.least_pressure_angle() - math.atan(friction)))
        # Unless the flanks lock, they cannot pull, so the clamp resists tipping with the outer radius as its lever.
        tipping = abs(step.bending_moment) / form.outer_radius if wedging else 0.0
        sideways = abs(step.transverse_force) * wedging
        return form.slip_clamp(step.torque, friction), tipping, sideways


def _mean_radius(c: Any) -> float:
    return float(c.outer_diameter - c.face_width) / 2


def _ring_height(c: Any, root_depth: float) -> float:
    return float(max(0.1 * c.outer_diameter, 2 * root_depth))


def _depths(c: Any) -> gleason.Depths:
    return gleason.depths(c.outer_diameter / c.teeth, c.pressure_angle, c.proportions, c.inch_rounding)


class WheelCutCoupling(FaceCoupling):
    """A face coupling cut by a cup wheel or a face mill."""

    MEMBERS = ("concave", "convex")

    half_pitches: Count = derived(lambda c: gleason.half_pitches(c.teeth, _mean_radius(c)))

    @property
    def wheel_radius(self) -> float:
        """This is the cutter's radius in the pitch plane."""
        return gleason.wheel_radius(self.teeth, self.half_pitches, self.mean_radius)

    def wheel_rule(self) -> Condition:
        """Return the condition on the wheel."""
        spans = self.half_pitches % 2 == 1 and self.half_pitches < self.teeth
        return (
            "half_pitches",
            spans,
            "the wheel must span an odd number of half pitches, fewer than the teeth",
        )

    def rules(self) -> Iterator[Condition]:
        """Yield the condition on the wheel, then those of any face coupling."""
        yield self.wheel_rule()
        yield from super().rules()


class ProportionedCoupling(WheelCutCoupling):
    """A wheel-cut coupling whose depths default to Gleason's."""

    pressure_angle: FlankAngle = degrees(30)
    proportions: Proportions = "standard"
    inch_rounding: bool = Field(default_factory=lambda c: gleason.is_inch_size(c["outer_diameter"]))
    addendum: Length = derived(lambda c: _depths(c).addendum)
    dedendum: Length = derived(lambda c: c.addendum + _depths(c).clearance)
    chamfer_height: LengthOrZero = derived(lambda c: _depths(c).chamfer_height)

    @property
    def contact_depth(self) -> float:
        """h0, the whole depth less the clearance and both chamfers."""
        return 2 * (self.addendum - self.chamfer_height)

    @property
    def gleason_depths(self) -> gleason.Depths:
        """These are the depths that his proportions give."""
        return _depths(self)

    def overrides_proportions(self) -> bool:
        """Compare the addendum with the alternate one, to 2%."""
        usual = math.isclose(self.addendum, self.gleason_depths.addendum, rel_tol=0.02)
        return self.proportions == "alternate" and not usual


class CurvicCoupling(ProportionedCoupling, ClampedCoupling):
    """A fixed Curvic coupling."""

    FORM = Curvic
    HANDBOOK = "studies.handbook.curvic:FAMILY"
    FOLLOWING_TEETH = "the pitch, the tooth's thickness and the wheel's radius"
    LOADS = (*ClampedCoupling.LOADS, "peak_torque")
    ALTERNATIVES: ClassVar = FaceCoupling.ALTERNATIVES | {"bearing_length": "wheel_radius_difference"}

    chamfer_angle: Slope = derived(lambda c: max(45 * DEGREE, c.pressure_angle + 5 * DEGREE))
    # The floor keeps a dedendum that is too small from being blamed on this default.
    root_radius: Length = derived(lambda c: max(c.dedendum - c.addendum, 1e-3 * c.addendum))
    gable_angle: Slope = 0.0
    ring_height: Length = derived(lambda c: _ring_height(c, c.dedendum))
    wheel_radius_difference: LengthOrZero = 0.0
    bearing_length: Length | None = None
    groove_width: LengthOrZero = 0.0
    ring_outer_diameter: Length | None = None
    ring_inner_diameter: Length | None = None
    shoulder_depth: Length | None = None
    bolts: Count | None = None
    disc_diameter: Length | None = None

    def contact_band(self, history: Sequence[Step], materials: Sequence[Material]) -> ContactBand | None:
        """A localised bearing touches on about the middle half of the face."""
        return (
            ContactBand(self.face_width / 4, self.face_width / 1.5) if self.wheel_radius_difference else None
        )


def hirth_sharp_height(c: Any) -> float:
    """Give the height of a V tooth with no tip or fillet, at the outer diameter."""
    return float(math.pi * c.outer_diameter / c.teeth / (2 * math.tan(c.pressure_angle)))


class HirthCoupling(ClampedCoupling):
    """A Hirth coupling."""

    FORM = Hirth
    HANDBOOK = "studies.handbook.hirth:FAMILY"
    FOLLOWING_TEETH = "the pitch and the tooth's thickness and depth"
    MEMBERS = ("lower", "upper")
    ALTERNATIVES: ClassVar = FaceCoupling.ALTERNATIVES | {"included_angle": "pressure_angle"}
    HINTS: ClassVar = {"pressure_angle": "It is half the V: give a catalogue's 60° or 90° as included_angle."}

    face_width: Length = derived(lambda c: 0.125 * c.outer_diameter)
    pressure_angle: FlankAngle = degrees(30)
    included_angle: VeeAngle = derived(lambda c: 2 * c.pressure_angle)
    root_radius: Length = derived(lambda c: 0.06 * math.pi * c.outer_diameter / c.teeth)
    tip_clearance: Length = derived(lambda c: c.root_radius)
    ring_height: Length = derived(lambda c: _ring_height(c, hirth_sharp_height(c) / 2))


class InvoluteFace(FaceCoupling):
    """What a spiral coupling and a spiral face gear share: tooth lines that are involutes of one circle."""

    face_width: Length
    hob_diameter: Length | None = None
    hob_lead_angle: Slope = 0.0
    reference_diameter: Length = derived(lambda c: 2 * _mean_radius(c))


class SpiralCoupling(InvoluteFace, ClampedCoupling):
    """An involute spiral face coupling."""

    FORM = Spiral
    HANDBOOK = "studies.handbook.spiral:COUPLING"
    UNSYMMETRIC = True
    FOLLOWING_TEETH = "the base circle and the spiral angle"
    MEMBERS = ("lower", "upper")

    module: Length
    pressure_angle: FlankAngle = degrees(45)
    coast_pressure_angle: FlankAngle = derived(lambda c: c.pressure_angle)
    addendum: Length = derived(lambda c: 0.6 * c.module)
    dedendum: Length = derived(lambda c: c.addendum + 0.1 * c.module)
    root_radius: Length = derived(lambda c: 0.1 * c.module)
    ring_height: Length = derived(lambda c: _ring_height(c, c.dedendum))

    @property
    def base_diameter(self) -> float:
        """This is the circle of which the tooth lines are involutes."""
        return self.teeth * self.module

    def rules(self) -> Iterator[Condition]:
        """Yield the conditions of the tooth form, then that on the reference circle."""
        yield from super().rules()
        yield "reference_diameter", self.reference_diameter > self.base_diameter, _INVOLUTE_START


class SpiralFaceGear(InvoluteFace):
    """An involute spiral face gear. Its keys describe the gear, not the pinion."""

    HANDBOOK = "studies.handbook.spiral:FACE_GEAR"
    MEMBERS = ("pinion", "gear")
    LOADS = ("torque", "speed")

    base_diameter: Length
    concave_pressure_angle: FlankAngle = degrees(45)
    convex_pressure_angle: FlankAngle = derived(lambda c: c.concave_pressure_angle)

    def rules(self) -> Iterator[Condition]:
        """Yield the conditions on the ring, then those on the base circle."""
        yield from super().rules()
        outside = self.base_diameter < self.inner_diameter
        yield "base_diameter", outside, "the teeth must lie outside the base circle"
        yield "reference_diameter", self.reference_diameter > self.base_diameter, _INVOLUTE_START
