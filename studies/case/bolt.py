"""The [bolt] table: a central tie bolt or a circle of bolts, as one spring between the two end seats."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar

from studies.case.fields import Length, Quantity, Schema, Text, refusal, validate
from studies.case.materials import Material, read_own_material
from studies.case.properties import value_at
from studies.case.schemas import ROOM_TEMPERATURE
from studies.common.errors import InputError
from studies.common.kinds import INCH
from studies.common.notices import Notice
from studies.common.units import format_quantity, parse_quantity

# ISO 261's coarse pitches, by diameter, mm.
_COARSE_PITCHES: dict[float, float] = {
    3: 0.5, 4: 0.7, 5: 0.8, 6: 1, 8: 1.25, 10: 1.5, 12: 1.75, 14: 2, 16: 2, 18: 2.5, 20: 2.5, 22: 2.5,
    24: 3, 27: 3, 30: 3.5, 33: 3.5, 36: 4, 39: 4, 42: 4.5, 45: 4.5, 48: 5, 52: 5, 56: 5.5, 64: 6,
}  # fmt: skip
# The tensile stress area is that of a bar thinner than the thread by this many pitches.
_METRIC_RELIEF = 0.9382
_UNIFIED_RELIEF = 0.9743
_NUMBER = r"\d{1,4}(?:[.,]\d{1,4})?"
_METRIC = re.compile(rf"MJ? ?({_NUMBER})(?: ?[X×*] ?({_NUMBER}))?(?: ?- ?\d[EFGH](?:\d[EFGH])?)?")
_UNIFIED = re.compile(
    r"""(\d?\.\d{1,4}|(?:\d[ -])?\d{1,2}/[1-9]\d?|\d) ?(?:"|IN)?"""  # the diameter
    r""" ?- ?([1-9]\d?(?:\.5)?)(?: ?UNJ?R?(?:C|F|EF|S)?)?(?: ?- ?[123]A)?"""
)
_FINEST_WHOLE_INCH = 32  # threads an inch, as in 1-32 UN; greater diameters are coarser
_LONGEST_PITCH = 0.25  # of the diameter; more is a length, as in M20x150
_TAPPED = 0.95  # of the diameter of a thread's stress area: a tapped hole is no narrower
_LEAST_REACH = 0.75  # of the distance between the seats


class BoltKeys(Schema):
    """The keys of [bolt]."""

    TABLES: ClassVar = {"material": Material}

    stiffness: Annotated[float, Quantity("line_load", 1, 1e10)] | None = None  # of all the bolts together
    thread: Text | None = None
    diameter: Length | None = None  # of the shank
    length: Length | None = None  # that stretches
    material: Any = None
    count: Annotated[int, Quantity("number", 1, 1000, whole=True)] = 1
    circle_diameter: Length | None = None
    embedding: Annotated[float, Quantity("length", 0, 10)] = 0.0


@dataclass(frozen=True)
class Room:
    """What a bolt clamps and passes through, mm."""

    span: float  # from seat to seat
    teeth_radius: float  # the mean
    bore_radius: float  # the least of any ring or hollow body
    outer_radius: float  # the greatest of any body, or infinite if there is none


@dataclass(frozen=True)
class Bolt:
    """All the bolts together."""

    stiffness: float  # N/mm
    area: float | None  # the least section, mm², if the size is given
    length: float | None
    material: Material | None
    circle_radius: float  # zero for a central bolt
    embedding: float  # the length lost after the first step
    span: float  # from seat to seat
    notices: tuple[Notice, ...] = field(default=(), compare=False)

    @property
    def bending_stiffness(self) -> float:
        """A circle of springs resists a tilt with k·r²/2. A central bolt's own is neglected."""
        return self.stiffness * self.circle_radius**2 / 2

    @property
    def can_warm(self) -> bool:
        """This says whether enough is known of it to find its thermal growth."""
        return bool(self.material and self.material.thermal_expansion is not None)

    def stiffness_scale(self, temperature: float) -> float:
        """Give its stiffness at a temperature over `stiffness`, which is that at room temperature."""
        return (
            self.material.at(temperature).youngs_modulus / self.material.youngs_modulus
            if self.material
            else 1.0
        )

    def growth(self, warming: float) -> float:
        """Give α·ΔT over the span between the seats, where α is the mean over that warming from room temperature.

        Any further length clamps nuts or sleeves that are not modelled, and which are taken to grow as it does.
        Otherwise a rotor of one metal would lose its clamp by being warmed evenly.
        """
        expansion = (self.material and self.material.thermal_expansion) or 0.0
        return warming * self.span * float(value_at(expansion, ROOM_TEMPERATURE + warming))

    def stress(self, force: float, moment: float) -> float | None:
        """Give F/A + 2M/(A·r), the tension in the most loaded bolt."""
        if self.area is None:
            return None
        return (force + (2 * moment / self.circle_radius if self.circle_radius else 0.0)) / self.area


def stress_area(thread: str) -> float:
    """Give the tensile stress area of an ISO metric or a Unified thread, mm². Raises InputError."""
    text = thread.upper()
    if metric := _METRIC.fullmatch(text):
        diameter = float(metric[1].replace(",", "."))
        pitch = float(metric[2].replace(",", ".")) if metric[2] else _COARSE_PITCHES.get(diameter, 0.0)
        relief = _METRIC_RELIEF
    elif unified := _UNIFIED.fullmatch(text):
        diameter = _unified_diameter(unified[1], float(unified[2]))
        pitch = INCH / float(unified[2])
        relief = _UNIFIED_RELIEF
    else:
        raise refusal("bolt.thread", thread, 'expected a thread such as "M20", "M20x1.5" or "3/4-16 UNF"')
    if not 0 < pitch <= _LONGEST_PITCH * diameter:
        raise refusal("bolt.thread", thread, 'give its pitch, as in "M72x6", and its length as bolt.length')
    return math.pi / 4 * (diameter - relief * pitch) ** 2


def _unified_diameter(size: str, threads_per_inch: float) -> float:
    """In 8-32 the 8 is a screw's number N, whose diameter is 0.060 + 0.013·N inches. Other sizes are inches."""
    too_fine = (
        threads_per_inch > _FINEST_WHOLE_INCH if size == "1" else threads_per_inch >= _FINEST_WHOLE_INCH
    )
    if size.isdecimal() and too_fine:
        return (0.060 + 0.013 * int(size)) * INCH
    return parse_quantity(f"{size} in", "length")


def read_bolt(given: object, room: Room, units: str) -> Bolt:
    """Read the bolt. A circle passes through the teeth, unless it is given.

    By size, the stiffness is E·A/L of the shank, or of the thread where no shank is given. Heads and nuts are
    taken as rigid, which overstates the clamp that is lost.
    """
    keys = validate(BoltKeys, given, "bolt", units)
    material = (
        None if keys.material is None else read_own_material(keys.material, "bolt.material", None, units)
    )
    areas = [math.pi / 4 * keys.diameter**2] if keys.diameter else []
    areas += [stress_area(keys.thread)] if keys.thread else []
    stiffness = keys.stiffness
    if stiffness is None:
        needs = {"thread or diameter": areas, "length": keys.length, "material": material}
        if not (areas and keys.length and material):
            missing = ", ".join(name for name, value in needs.items() if not value)
            raise InputError(f"[bolt] needs either its stiffness, or its size. For the size, add {missing}.")
        stiffness = keys.count * material.youngs_modulus * areas[0] / keys.length
    if keys.count == 1 and keys.circle_diameter:
        raise InputError("bolt.circle_diameter is for a circle of bolts. Add bolt.count, or remove it.")
    radius = keys.circle_diameter / 2 if keys.circle_diameter else room.teeth_radius
    bolt = Bolt(
        stiffness=stiffness,
        area=keys.count * min(areas) if areas else None,
        length=keys.length,
        material=material,
        circle_radius=radius if keys.count > 1 else 0.0,
        embedding=keys.embedding,
        span=room.span,
    )
    texts = _misfits(bolt, keys.count, room, units)
    return replace(bolt, notices=tuple(Notice("implausible_value", text) for text in texts))


def _misfits(bolt: Bolt, count: int, room: Room, units: str) -> Iterator[str]:
    """Say where the bolt could not be put in. A spring fits anywhere, so the solve would not show it."""

    def shown(length: float) -> str:
        return format_quantity(length, "length", units)

    thickness = math.sqrt(4 * (bolt.area or 0.0) / count / math.pi)
    circle = 2 * bolt.circle_radius
    if count == 1 and _TAPPED * thickness > 2 * room.bore_radius:
        yield (
            f"The bolt is at least {shown(thickness)} thick, and does not pass through a bore of "
            f"{shown(2 * room.bore_radius)}. Check its size, and that the sections give radii."
        )
    if count > 1 and thickness > circle * math.sin(math.pi / count):
        yield (
            f"{count} bolts at least {shown(thickness)} thick do not fit on a circle of {shown(circle)}. "
            "Check bolt.count and bolt.circle_diameter."
        )
    if bolt.circle_radius > room.outer_radius:
        yield (
            f"bolt.circle_diameter = {shown(circle)} is outside the bodies, whose greatest diameter is "
            f"{shown(2 * room.outer_radius)}. Check the value and its unit."
        )
    if bolt.length and bolt.length < _LEAST_REACH * room.span:
        yield (
            f"bolt.length = {shown(bolt.length)}, but the bolt joins two seats that are {shown(room.span)} apart, and "
            "clamps all between them. Check the length, or put each body's seat where the head or the nut bears."
        )
