"""The [coupling] table of a spline. A default may use the keys above it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from geometry import Spline
from geometry.forms.form import Condition
from geometry.forms.spline import HUB, PINHOLE, SET_ASIDE
from studies.case import spline_defaults, spline_notices
from studies.case.base_coupling import BaseCoupling, ContactBand, FlankAngle, degrees
from studies.case.fields import AnyCase, Length, LengthOrZero, Quantity, Radius, Text, derived
from studies.case.materials import Material
from studies.case.radial import ProfileShift
from studies.case.schemas import Step, first_torque
from studies.common.kinds import INCH
from studies.common.notices import Notice
from studies.common.units import format_quantity

_BAND_LAYERS = 0.6
"""Load changes along all the face, so no layer is thicker than the face over this fraction of their number."""


_CutBy = Annotated[Literal["broached", "hobbed", "shaped"], AnyCase()]


def _by_standard() -> Any:
    """Make a default that `completed` replaces, since it depends on keys below it too."""
    return derived(lambda c: c.module)


class _Pitch(Quantity):
    """A diametral pitch may be written over its stub pitch. As a fraction, 16/32 would be a pitch of a half."""

    def read(self, given: object, units: str) -> float:
        pair = re.fullmatch(r"\s*(\d{1,4}(?:\.\d+)?)\s*/\s*(\d{1,4})\s*", str(given))
        if pair and 2 * float(pair[1]) != float(pair[2]):
            raise ValueError("the second number must be twice the first, as in 16/32")
        return super().read(pair[1] if pair else given, units)


class SplineCoupling(BaseCoupling):
    """A toothed shaft that carries the torque into a hub."""

    FORM = Spline
    HANDBOOK = "studies.handbook.spline:FAMILY"
    RADIAL = True
    STEPPED = True
    BAND_PRESSURE = True
    ON_SHAFT = True
    FOLLOWING_TEETH = "the diameters that are not held"
    MEMBERS = Spline.members
    DIAMETER = "pitch_diameter"
    LOADS = (
        *("torque", "speed", "bending_moment", "transverse_force", "misalignment", "safety_factor"),
        *("application_factor", "revolutions", "fatigue_loading", "fatigue_cycles"),
    )
    ALTERNATIVES: ClassVar = {
        "diametral_pitch": "module",
        "pitch_diameter": "module",
        "crown_radius": "crown_height",
    }

    designation: Text | None = None
    module: Length
    diametral_pitch: Annotated[float, _Pitch("number", 0, 1e4, above=True)] = derived(
        lambda c: INCH / c.module
    )
    pitch_diameter: Length = derived(lambda c: c.module * c.teeth)
    pressure_angle: FlankAngle = degrees(30)
    profile_shift: ProfileShift = 0.0
    root: Annotated[Literal["fillet", "flat"], AnyCase()] = "fillet"
    shaft_cut_by: _CutBy | None = None
    hub_cut_by: _CutBy | None = None
    shaft_tip_diameter: Length = _by_standard()
    shaft_root_diameter: Length = _by_standard()
    hub_tip_diameter: Length = _by_standard()
    hub_root_diameter: Length = _by_standard()
    root_radius: Length = _by_standard()
    hub_root_radius: Length = _by_standard()
    backlash: LengthOrZero = 0.0
    face_width: Length = derived(lambda c: 0.75 * c.pitch_diameter)
    shaft_length: Length = derived(lambda c: max(0.75 * c.pitch_diameter, 2 * math.pi * c.module))
    bore_diameter: LengthOrZero = 0.0
    hub_outer_diameter: Length = derived(lambda c: 1.6 * c.hub_root_diameter)
    hub_held_on: Annotated[Literal["outside", "near face", "far face"], AnyCase()] = "outside"
    crown_height: LengthOrZero = 0.0
    crown_radius: Radius | None = None
    end_relief: LengthOrZero = 0.0
    end_relief_length: Length = derived(lambda c: 0.2 * c.face_width)
    helix_correction: Annotated[float, Quantity("length", -10, 10)] = 0.0
    effective_face_width: Length | None = None
    load_sharing: Annotated[float, Quantity("number", 0, 1, above=True)] = 0.5
    shaft_pin_diameter: Length | None = None
    hub_pin_diameter: Length | None = None

    def rules(self) -> Iterator[Condition]:
        """Yield the condition on the effective face, then those of the tooth form."""
        within = (self.effective_face_width or 0) < self.face_width * (1 + 1e-9)
        yield "effective_face_width", within, "it is part of the face width"
        yield from super().rules()

    @classmethod
    def implied(cls, table: Mapping[str, Any]) -> dict[str, Any]:
        """A designation stands in for the teeth and the module."""
        return spline_defaults.implied(table)

    @classmethod
    def settled(cls, given: Mapping[str, Any]) -> tuple[str, ...]:
        """With another angle or depth, a spline would no longer be the one that is designated."""
        return ("pressure_angle", *spline_defaults.DIAMETERS) if given.get("designation") else ()

    @classmethod
    def completed(cls, given: Mapping[str, Any]) -> Self:
        """The teeth are the standard's, as far as that goes with what is given."""
        return super().completed(spline_defaults.with_teeth(given))

    def doubts(self, typed: Mapping[str, Any], units: str) -> Iterator[Notice]:
        """Say where the spline is not what its designation says, or has a pitch that is probably a slip."""
        return spline_notices.doubts(self, typed, units)

    def form(self, torque: float = 0.0) -> Spline:
        """The shaft is turned until the flanks that the torque loads touch."""
        return self.form_as(Spline, reverse=torque < 0)

    def driven(self, history: Sequence[Step]) -> tuple[str, ...]:
        """The shaft floats along its axis. Its tilt follows from the loads, unless a misalignment imposes it."""
        return ("tilt", "cross tilt") if any(step.misalignment for step in history) else ()

    def contact_band(self, history: Sequence[Step], materials: Sequence[Material]) -> ContactBand:
        """The band is the whole face."""
        return ContactBand(self.face_width / 2, self.face_width / _BAND_LAYERS)

    def assumptions(self, history: Sequence[Step], support: str, units: str) -> Iterator[str]:
        """The hub is held, and the shaft is loaded at its end."""
        form = self.form()
        seat = form.end_seat(HUB)
        where: str = self.hub_held_on
        if seat:
            diameter = sum(form.contact_radii) + 2 * seat.depth
            where += f", outside a diameter of {format_quantity(diameter, 'length', units)},"
        yield f"The hub's {where} {support}"
        yield (
            f"The loads enter by the shaft's end, {format_quantity(self.shaft_length, 'length', units)} from the "
            "hub, and twist is measured there. The shaft floats along its axis. It is toothed all the way: a "
            "run-out, a shoulder or a groove would add a notch of its own."
        )
        yield "The tips are sharp, and the fillets are arcs of circles."
        if form.sets_fillet_aside():
            yield f"Root stress is not read within {SET_ASIDE:g} root radii of the contact's singular edge."
        if not self.bore_diameter:
            yield f"The solid shaft is meshed with a bore of {PINHOLE:.0%} of its diameter."
        if self.helix_correction:
            sign = "negative" if first_torque(history) < 0 else "positive"
            yield (
                f"The helix correction is for the flanks that {sign} torque loads, since the first torque is so. "
                "With the other sign first, the same key would give the opposite hand."
            )
        if self.backlash:
            yield "The shaft starts with its drive flanks touching, so twist includes any backlash crossed."
        if any(step.transverse_force or step.bending_moment for step in history):
            yield "The transverse force acts, and the bending moment is given, at the middle of the hub."
        if any(step.misalignment for step in history):
            yield "Misalignment is the tilt of the shaft's end, so the free length takes part of it by bending."
        if any(step.transverse_force or step.bending_moment or step.misalignment for step in history):
            yield "Friction is that of a shaft at rest as the load comes on, not of one that has turned under it."
