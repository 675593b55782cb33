"""The [coupling] table of couplings whose teeth point along the radius. A default may use the keys above it."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple

from geometry import Gear
from geometry.forms.form import Condition
from geometry.forms.tilt import jam_angle, least_backlash, tilt_at_which
from studies.case.base_coupling import (
    BACKLASH_MARGIN,
    SAFE_CLEARANCE,
    BaseCoupling,
    ContactBand,
    FlankAngle,
    degrees,
)
from studies.case.fields import Length, LengthOrZero, Quantity, Radius, allowed_range, derived
from studies.case.materials import Material
from studies.case.schemas import Step, first_torque
from studies.common.errors import InputError
from studies.common.kinds import INCH
from studies.common.units import format_quantity

_LAYERED_HALF_WIDTHS = 6
"""A crown's band gets as many layers over this many of its half-widths as the whole face would."""
_MOST_BAND_LAYERS = 5
"""Times the face's element count: beyond this a narrow contact is left coarse, and the result says so."""
DiametralPitch = Annotated[float, Quantity("number", 0, 1e4, above=True)]
ProfileShift = Annotated[float, Quantity("number", -2, 2)]


class Hertz(NamedTuple):
    """The line contact of a crowned tooth on a flat one."""

    radius: float  # of the crown, mm
    pressure: float  # the peak, MPa
    half_width: float  # along the face, mm


def _gear_module(c: Any) -> float:
    return float(c.pitch_diameter / c.teeth)


def _hub_root_diameter(c: Any) -> float:
    return float(c.pitch_diameter + 2 * (c.profile_shift * _gear_module(c) - c.dedendum))


class GearCoupling(BaseCoupling):
    """A hub with involute teeth, which may be crowned, in a sleeve."""

    FORM = Gear
    HANDBOOK = "studies.handbook.gear:FAMILY"
    RADIAL = True
    FLEXIBLE = True
    STEPPED = True
    BAND_PRESSURE = True
    FOLLOWING_TEETH = "the module and the tooth's thickness"
    MEMBERS = ("sleeve", "hub")
    DIAMETER = "pitch_diameter"
    LOADS = (
        *("torque", "speed", "misalignment", "offset", "safety_factor"),
        *("application_factor", "revolutions", "fatigue_loading", "fatigue_cycles", "transient"),
    )
    ALTERNATIVES: ClassVar = {
        "module": "pitch_diameter",
        "diametral_pitch": "pitch_diameter",
        "crown_radius": "crown_height",
        "tip_crown_radius": "tip_crown_height",
    }

    pitch_diameter: Length
    module: Length = derived(_gear_module)
    diametral_pitch: DiametralPitch = derived(lambda c: INCH / _gear_module(c))
    profile_shift: ProfileShift = 0.0
    face_width: Length = derived(lambda c: 0.2 * c.pitch_diameter)
    sleeve_face_width: Length = derived(lambda c: 1.2 * c.face_width)
    pressure_angle: FlankAngle = degrees(20)
    addendum: Length = derived(lambda c: 0.75 * _gear_module(c))
    dedendum: Length = derived(lambda c: c.addendum + 0.25 * _gear_module(c))
    root_radius: Length = derived(lambda c: 0.25 * _gear_module(c))
    backlash: LengthOrZero = derived(lambda c: 0.1 * _gear_module(c))
    sleeve_thickness: Length = derived(lambda c: 0.08 * c.pitch_diameter)
    bore_diameter: Length = derived(lambda c: 0.7 * _hub_root_diameter(c))
    crown_height: LengthOrZero = 0.0
    crown_radius: Radius | None = None
    tip_crown_height: LengthOrZero = 0.0
    tip_crown_radius: Radius | None = None
    effective_face_width: Length | None = None
    load_sharing: Annotated[float, Quantity("number", 0, 1, above=True)] = 0.5
    oil_viscosity: Annotated[float, Quantity("viscosity", 0, above=True)] | None = None
    lubricant_dam: bool = False
    spacer_length: Length | None = None
    spacer_bore: Length | None = None

    def rules(self) -> Iterator[Condition]:
        """Yield the condition on the effective face, then those of the tooth form."""
        within = (self.effective_face_width or 0) < self.face_width * (1 + 1e-9)
        yield "effective_face_width", within, "it is part of the face width"
        yield from super().rules()

    def form(self, torque: float = 0.0) -> Gear:
        """The hub is turned until the flanks that the torque loads touch."""
        return self.form_as(Gear, reverse=torque < 0)

    def form_under(self, history: Sequence[Step], disturbed: bool) -> Gear:
        """The coast flanks cost as much as the drive flanks, so they are left out where they cannot touch.

        Load only widens their gap, so that is where the torque keeps its sign and the tilt leaves some backlash.
        """
        torques = [step.torque for step in history]
        one_way = min(torques) > 0 or max(torques) < 0
        left = self.backlash - self.least_backlash(max(step.misalignment for step in history))
        clear = one_way and not disturbed and left > SAFE_CLEARANCE * self.module
        return self.form_as(Gear, reverse=first_torque(history) < 0, both_flanks=not clear)

    def driven(self, history: Sequence[Step]) -> tuple[str, ...]:
        """The shaft sets the hub's tilt and its place along the axis."""
        return "axial", "tilt", "cross tilt"

    def hertz(self, torque: float, materials: Sequence[Material]) -> Hertz:
        """Apply p = √(w·E*/πR) and a = 2R·p/E*, where w = 2T/(D·n·h) loads every tooth alike."""
        radius = self.face_width**2 / (8 * self.crown_height)
        compliance = sum((1 - each.poisson_ratio**2) / each.youngs_modulus for each in materials)  # 1/E*
        line_load = 2 * abs(torque) / (self.pitch_diameter * self.teeth) / (2 * self.addendum)
        pressure = math.sqrt(line_load / (math.pi * compliance * radius))
        return Hertz(radius, pressure, 2 * radius * compliance * pressure)

    def contact_band(self, history: Sequence[Step], materials: Sequence[Material]) -> ContactBand | None:
        """A crowned tooth touches over about Hertz's width, and misalignment moves that along the face."""
        torque = max(abs(step.torque) for step in history)
        if not (self.crown_height and torque):
            return None
        contact = self.hertz(torque, materials)
        tilt = max(step.misalignment for step in history)
        reach = min(self.face_width / 2, contact.radius * tilt + 1.5 * contact.half_width)
        return ContactBand(
            reach, max(_LAYERED_HALF_WIDTHS * contact.half_width, 2 * reach / _MOST_BAND_LAYERS)
        )

    def assumptions(self, history: Sequence[Step], support: str, units: str) -> Iterator[str]:
        """The sleeve is held and the hub is driven."""
        yield f"The sleeve's outside {support} Torque and tilt act on the hub's bore."
        if any(step.misalignment for step in history):
            yield "The gaps are those of the exact tilt. Torque and moments are about the sleeve's axes."
            yield "Tilt takes up clearance, which turns the hub back: torque over twist is not the stiffness."
            yield (
                "Misaligned teeth slide steadily, once a revolution, so friction opposes that sliding. The coupling "
                "turns the way of positive torque."
            )

    def least_backlash(self, misalignment: float) -> float:
        """Give the backlash below which rigid teeth at this tilt touch on both flanks."""
        return least_backlash(self.form(), misalignment)

    def jam_angle(self) -> float | None:
        """Give the tilt at which rigid teeth touch on both flanks, or tips touch roots. None is beyond 20°."""
        return jam_angle(self.form())

    def defaults_under(self, tilt: float) -> dict[str, float]:
        """The backlash makes room for the tilt, and so do tips that lie on a sphere."""
        form = self.form()
        changes = {}
        if self.backlash < (least := self.least_backlash(tilt)):
            changes["backlash"] = BACKLASH_MARGIN * least
        if form.tip_clearance(tilt) < 0:
            changes["tip_crown_height"] = self.face_width**2 / (8 * (form.middle_radius + self.addendum))
        return {key: float(f"{value:.3g}") for key, value in changes.items()}

    def require_modelled(self, history: Sequence[Step], units: str) -> None:
        """The teeth need a torque to seat them, and only their flanks may touch."""
        if not any(step.torque for step in history):
            raise InputError(
                "loads.torque = 0 leaves a gear coupling's teeth loose. Give the torque or the power."
            )
        tilt = max(step.misalignment for step in history)
        form = self.form()
        if form.tip_clearance(tilt) < 0:
            most = allowed_range(None, tilt_at_which(form.tip_clearance), "angle", units)
            raise InputError(
                f"A misalignment of {format_quantity(tilt, 'angle')} drives the tips into the roots. Make it {most}, "
                "or give a greater coupling.tip_crown_height or dedendum."
            )
