"""The [coupling] table of a semi-universal Curvic coupling. A default may use the keys above it."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from geometry import GeometryError
from geometry.forms.form import Condition
from geometry.forms.semi_universal import SemiUniversal
from geometry.forms.tilt import least_backlash, tilt_at_which
from studies.case import proportions as gleason
from studies.case.base_coupling import BACKLASH_MARGIN, SAFE_CLEARANCE, ContactBand
from studies.case.face import WheelCutCoupling
from studies.case.fields import Length, LengthOrZero, Radius, allowed_range, derived
from studies.case.materials import Material
from studies.case.schemas import Step, first_torque
from studies.common.errors import InputError
from studies.common.kinds import INCH
from studies.common.units import format_quantity

_CHAMFER = 0.09  # modules at the outer diameter
_ROOT_RADIUS = 0.1
_CUTS = (1.0, 0.7, 0.5, 0.3, 0.15, 0.05)
"""The fractions of their usual values that omitted dimensions try in turn, to fit those that are given."""
_FLATTER = (1, 3, 10)  # likewise, the multiples that an omitted profile radius tries
_LEAST_RELIEF = 0.3  # root radii, between the fillet and the contact
_TILTED_LOAD = 2  # times the mean, on the teeth whose contact the mesh is sized for
_BAND_HALF_WIDTHS = 6
"""The band gets as many elements over this many of Hertz's half-widths as the face has layers."""
_MOST_BAND_ELEMENTS = 2.4
"""Times the face's element count: beyond this a narrow contact is left coarse, and the result says so."""


class LeastDepths(NamedTuple):
    """What Gleason asks of the teeth at one misalignment, mm."""

    bearing_shift: float
    contact_height: float
    addendum: float
    clearance: float


def _wheel_radius(c: Any) -> float:
    return gleason.wheel_radius(c.teeth, c.half_pitches, (c.outer_diameter - c.face_width) / 2)


def _greatest_tilt(history: Sequence[Step]) -> float:
    return max(step.misalignment for step in history)


class SemiUniversalCoupling(WheelCutCoupling):
    """A Curvic coupling whose curved flanks let it tilt. Omitted depths follow from the misalignment."""

    FORM = SemiUniversal
    HANDBOOK = "studies.handbook.semi_universal:FAMILY"
    FLEXIBLE = True
    PROFILED = True
    ON_FLANGE = True
    STEPPED = True
    LOADS = ("torque", "speed", "peak_torque", "misalignment", "offset")

    profile_radius: Radius = derived(_wheel_radius)
    chamfer_height: LengthOrZero = derived(lambda c: _CHAMFER * c.outer_diameter / c.teeth)
    root_radius: Length = derived(lambda c: _ROOT_RADIUS * c.outer_diameter / c.teeth)
    axial_freedom: LengthOrZero = 0.0
    backlash: LengthOrZero = 0.0
    addendum: Length | None = None
    dedendum: Length | None = None
    ring_height: Length | None = None

    def rules(self) -> Iterator[Condition]:
        """Yield what the hand formulas need. They take teeth that cannot be meshed."""
        yield self.wheel_rule()
        yield from self.ring_rules()

    def least_depths(self, tilt: float) -> LeastDepths:
        """Apply ΔSp = A·sin Σ / (2 sin Θ) with tan 2Θ = A/Rp, hp = √(0.002·Rp) and a = ΔSp + hp/2 + ct + 0.015 in."""
        radius = self.mean_radius
        rise = math.sin(tilt)
        shift = radius * rise / (2 * math.sin(math.atan(radius / self.profile_radius) / 2))
        contact_height = math.sqrt(0.002 * INCH * self.profile_radius)
        addendum = shift + contact_height / 2 + self.chamfer_height + 0.015 * INCH
        clearance = self.root_radius + self.outer_diameter / 2 * rise + self.axial_freedom
        return LeastDepths(shift, contact_height, addendum, clearance)

    def _dimensions(self, tilt: float, cut: float) -> dict[str, Any]:
        """Give the form's dimensions, with those that are at their defaults `cut` to this fraction."""
        module = self.outer_diameter / self.teeth
        chamfer, root = (
            value * (cut if math.isclose(value, usual * module) else 1)
            for value, usual in ((self.chamfer_height, _CHAMFER), (self.root_radius, _ROOT_RADIUS))
        )
        least = self.model_copy(update={"chamfer_height": chamfer, "root_radius": root}).least_depths(tilt)
        clearance = max(least.clearance, (1 + _LEAST_RELIEF) * root - chamfer)
        addendum = chamfer + cut * (least.addendum - chamfer)
        if self.dedendum and self.dedendum - clearance > chamfer:
            addendum = min(addendum, self.dedendum - clearance)
        addendum = self.addendum or addendum
        dedendum = self.dedendum or addendum + clearance
        as_given = ("teeth", "half_pitches", "outer_diameter", "face_width", "profile_radius", "backlash")
        return {key: getattr(self, key) for key in as_given} | {
            "chamfer_height": chamfer,
            "root_radius": root,
            "addendum": addendum,
            "dedendum": dedendum,
            "ring_height": self.ring_height or max(0.1 * self.outer_diameter, 2 * dedendum),
        }

    def _trials(self, tilt: float) -> Iterator[dict[str, Any]]:
        """Yield dimensions, the usual first. Then defaults give way: the depths, the profile, and last the wheel."""
        wheels = [self.half_pitches]
        if self.half_pitches == gleason.half_pitches(self.teeth, self.mean_radius):
            widest = self.teeth - 1 - self.teeth % 2
            wheels += [min(widest, (self.half_pitches + widest) // 2 | 1), widest]
        flatter = _FLATTER if math.isclose(self.profile_radius, _wheel_radius(self)) else (1,)
        for wheel, factor, cut in itertools.product(wheels, flatter, _CUTS):
            changes = {"half_pitches": wheel, "profile_radius": factor * self.profile_radius}
            yield self.model_copy(update=changes)._dimensions(tilt, cut)

    def can_mesh(self, tilt: float) -> bool:
        """Say whether there are teeth to mesh at this misalignment."""
        return _rules_held(_best_teeth(self, tilt)) == math.inf

    def form_at(self, tilt: float, **assembly: bool) -> SemiUniversal:
        """Build the teeth for this misalignment, or raise InputError."""
        try:
            return SemiUniversal(**_best_teeth(self, tilt), **assembly)
        except GeometryError as error:
            kind = "number" if isinstance(error.value, int) else "length"
            allowed = allowed_range(error.low or None, error.high, kind, "mm")
            raise InputError(
                f"coupling.{error.key} = {format_quantity(error.value, kind)} cannot be meshed: {error.reason}. "
                f"{f'Make it {allowed}' if allowed else 'Change it'}, or use `coupling-fea check`, which needs no mesh."
            ) from error

    def form(self, torque: float = 0.0) -> SemiUniversal:
        """Omitted depths are those of an aligned coupling."""
        return self.form_at(0.0, reverse=torque < 0)

    def form_under(self, history: Sequence[Step], disturbed: bool) -> SemiUniversal:
        """The coast flanks are left out where the torque keeps its sign and the tilt leaves some backlash."""
        tilt = _greatest_tilt(history)
        torques = [step.torque for step in history]
        one_way = min(torques) > 0 or max(torques) < 0
        left = self.backlash - least_backlash(self.form_at(tilt), tilt)
        clear = one_way and not disturbed and left > SAFE_CLEARANCE * self.outer_diameter / self.teeth
        return self.form_at(tilt, reverse=first_torque(history) < 0, both_flanks=not clear)

    def driven(self, history: Sequence[Step]) -> tuple[str, ...]:
        """The shaft sets the convex member's tilt and its place along the axis."""
        return "axial", "tilt", "cross tilt"

    def profile_band(self, history: Sequence[Step], materials: Sequence[Material]) -> ContactBand | None:
        """Hertz's half-width is a = √(4·w·Rp/πE*), and a tilt moves the contact Rp·sin Σ up the convex tooth."""
        torque = max(abs(step.torque) for step in history)
        if not torque:
            return None
        tilt = _greatest_tilt(history)
        line_load = (_TILTED_LOAD if tilt else 1) * torque / (self.teeth * self.mean_radius * self.face_width)
        compliance = sum((1 - each.poisson_ratio**2) / each.youngs_modulus for each in materials)  # 1/E*
        half_width = math.sqrt(4 * line_load * self.profile_radius * compliance / math.pi)
        reach = self.profile_radius * math.sin(tilt) + 1.5 * half_width
        reach = min(reach, self.form_at(tilt).rack.contact_height)
        return ContactBand(reach, max(_BAND_HALF_WIDTHS * half_width, 2 * reach / _MOST_BAND_ELEMENTS))

    def defaults_under(self, tilt: float) -> dict[str, float]:
        """The backlash makes room for the tilt, and leaves the coast flanks clear."""
        if not (tilt and self.can_mesh(tilt)):
            return {}
        least = least_backlash(self.form_at(tilt), tilt)
        roomy = BACKLASH_MARGIN * (least + SAFE_CLEARANCE * self.outer_diameter / self.teeth)
        if self.backlash >= least or not self.model_copy(update={"backlash": roomy}).can_mesh(tilt):
            return {}
        return {"backlash": float(f"{roomy:.3g}")}

    def assumptions(self, history: Sequence[Step], support: str, units: str) -> Iterator[str]:
        """The concave member is held and the convex one is driven."""
        tilt = _greatest_tilt(history)
        form = self.form_at(tilt)
        keys = ("profile_radius", "addendum", "dedendum", "chamfer_height", "root_radius", "ring_height")
        sizes = (f"{key} {format_quantity(getattr(form, key), 'length', units)}" for key in keys)
        yield f"The concave back face {support}"
        yield "The convex back face is on a stiff shaft, which keeps it flat and round and lets it centre itself."
        yield f"The teeth are solved with {', '.join(sizes)}."
        yield "The pitch planes meet on the axis. Axial freedom that parts them lengthens the concave teeth's lever."
        if tilt:
            yield (
                "The gaps are those of the exact tilt, at the instant when a tooth passes the tightest place. Moments "
                "are about the concave member's axes."
            )
            yield (
                "Stresses are found with each force at its true height. The teeth share the load as if the concave "
                "ones were loaded at their aligned depth, which has moved the results by up to 2%."
            )
            yield "Friction opposes the teeth's steady sliding. The coupling turns the way of positive torque."

    def require_modelled(self, history: Sequence[Step], units: str) -> None:
        """The teeth need a torque to seat them, and only their flanks may touch."""
        if not any(step.torque for step in history):
            raise InputError(
                "loads.torque = 0 leaves a semi-universal coupling's teeth loose. Give the torque."
            )
        tilt = _greatest_tilt(history)
        form = self.form_at(tilt)
        if (room := form.tip_clearance(tilt)) < 0:
            most = allowed_range(None, tilt_at_which(form.tip_clearance), "angle", units)
            deeper = allowed_range(form.dedendum - room, None, "length", units)
            raise InputError(
                f"A misalignment of {format_quantity(tilt, 'angle')} drives the tips into the roots. Make it {most}, "
                f"or make coupling.dedendum {deeper}."
            )


def _rules_held(dimensions: dict[str, Any]) -> float:
    """Count the form's rules that hold before one is broken. If none is, the count is infinite."""
    rules = SemiUniversal.unchecked(**dimensions).rules()
    return next((index for index, (_, holds, _) in enumerate(rules) if not holds), math.inf)


@functools.lru_cache(64)
def _best_teeth(coupling: SemiUniversalCoupling, tilt: float) -> dict[str, Any]:
    """Choose the first trial that can be meshed and has room for the tilt, or else the first that comes nearest."""
    failed = []
    for dimensions in coupling._trials(tilt):
        held = _rules_held(dimensions)
        if held == math.inf and SemiUniversal.unchecked(**dimensions).tip_clearance(tilt) >= 0:
            return dimensions
        failed.append((held, dimensions))
    return max(failed, key=lambda each: each[0])[1]
