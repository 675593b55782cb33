"""The layout of rings with their bodies and bolt, or of a whole stack: on its side, and seen where it is cut."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studies.result.ring import FLANK, SEAT, Array, Ring, turned
from studies.view.choices import Camera
from studies.view.layout import AXIS, Layout, Tag, normalised
from studies.view.quantities import QUANTITIES, ROTOR_SURFACES, Colouring, Peak, colour_limits, find_peak
from studies.view.scales import Scale, round_below, worst_scale
from studies.view.subject import Subject

_NOTE = "Stress at contact edges and sharp corners is singular, so the scale ends at the peak of roots and bodies."
# These are fractions of the greatest radius.
_DEFORMED = 0.05
_GAP = 0.3
_TAG_CLEARANCE = 0.1
_MOST_NAMED_JOINTS = 6  # more have room for their numbers alone


def half(subject: Subject) -> int:
    """Count the pitches of a rotor that is cut open."""
    return (subject.teeth + 1) // 2


def extents(subject: Subject) -> list[int]:
    """List the numbers of pitches that are offered."""
    return list(dict.fromkeys([1, 3, *([half(subject)] if subject.is_rotor else []), subject.teeth]))


@dataclass(frozen=True)
class RotorLayout(Layout):
    """Its `subject` and `ring` are the joint, without bodies, about whose root peak all is arranged."""

    joints: Sequence[tuple[Subject, Ring]]  # those in view, each with its share of the bodies

    @cached_property
    def pieces(self) -> Sequence[Layout]:
        """Return each joint, and the bolt if it is in place."""
        pieces = [_Joint(subject, ring, self.view, self) for subject, ring in self.joints]
        bolt = self.subject.bolt
        if bolt is None or self.shift.any() or len(self.view.members) < 2:
            return pieces
        return [*pieces, _Bolt(self.subject, bolt, replace(self.view, edges=False), self)]

    @cached_property
    def marked(self) -> Layout:
        """Return the piece with the worst peak. Of equals the one that is looked at goes first."""
        joints = sorted(self.pieces, key=lambda piece: piece.subject.station != self.subject.station)
        return max(joints, key=lambda piece: self.quantity.sign * piece.peak.value if piece.peak else 0.0)

    @cached_property
    def quantity(self) -> Colouring:
        """Return what is shown in colour. Among surfaces, the cut and the bolt are told apart."""
        quantity = QUANTITIES[self.view.field]
        if quantity.array != "surface":
            return quantity
        classes = {name: each for name, each in ROTOR_SURFACES.items() if self.subject.bolt or name != "bolt"}
        return replace(quantity, classes=classes)

    @property
    def note(self) -> str:
        """Return what there is to say of the automatic colour scale."""
        return _NOTE if self.quantity.at_root and self.view.bodies else self.quantity.note

    @cached_property
    def own_scale(self) -> Scale:
        """Return one scale for every ring and body: that of the joint with the worst peak."""
        return worst_scale(self.quantity, (colour_limits(ring, self.quantity) for _, ring in self.joints))

    @cached_property
    def pitches(self) -> Array:
        """Return the pitches in view. Those of a rotor that is cut open end at the root peak's."""
        count = min(self.view.pitches, self.ring.teeth)
        before = count - 1 if count > 3 else (count - 1) // 2
        return (self.root.pitch - before + np.arange(count)) % self.ring.teeth

    @cached_property
    def radius(self) -> float:
        """Return the greatest radius, in mm."""
        return max(float(np.hypot(*ring.points[:, :2].T).max()) for _, ring in self.joints)

    @cached_property
    def own_deform(self) -> float:
        """Return a round factor that draws the greatest displacement as 5% of the radius."""
        greatest = max(QUANTITIES["displacement"].nodal(ring).max() for _, ring in self.joints)
        return round_below(_DEFORMED * self.radius / max(greatest, 1e-9))

    @cached_property
    def shift(self) -> Array:
        """Return how far each part is moved from the one before it."""
        return AXIS * _GAP * self.radius * (self.view.apart and len(self.view.members) > 1)

    def offset_of(self, subject: Subject) -> Array:
        """Return how far a joint's held ring is moved."""
        return self.shift * (subject.station.number - self.joints[0][0].station.number)

    @property
    def offset(self) -> Array:
        """Return how far both members are moved."""
        return self.offset_of(self.subject)

    @cached_property
    def _up(self) -> Array:
        """The radial direction in the last cut."""
        return turned(np.array([1.0, 0, 0]), self.ring.angles(self.pitches[-1] + np.array(0.5)))

    @property
    def _lean(self) -> float:
        """How far along the axis the camera stands, for each unit across it."""
        members = self.view.members
        if len(members) == 1:  # on the side of its teeth
            return -0.6 if members[0] else 0.6
        if not self.whole:
            return 0.25
        # From the slimmer end, or a disc would hide the teeth.
        ends = [(self.joints[-member][1], member) for member in members]
        held, loaded = (
            ring.labels["station_mm"][ring.labels["member"] == member].max() for ring, member in ends
        )
        return 0.5 if held > loaded else -0.5

    def _own_camera(self) -> Camera:
        """Return a camera that faces the cut, with the axis running to the right."""
        up = self._up
        across = np.cross(AXIS, up)
        if self.view.section in ("radial", "axial"):
            return Camera(normalised(across + (up if self.view.section == "radial" else 2 * AXIS)), up)
        return Camera(normalised(across + self._lean * AXIS + 0.25 * up), up)

    @property
    def tags(self) -> list[Tag]:
        """Return the number of each joint of a whole stack, and the seats of a case that is not solved."""
        if self.view.section == "axial":  # seen from the end, they would pile up
            return []
        tags = [] if self.ring.fields else [*self._seat_tag(0), *self._seat_tag(1)]
        word = "joint " * (len(self.joints) <= _MOST_NAMED_JOINTS)
        for index, (subject, ring) in enumerate(self.joints if len(self.joints) > 1 else ()):
            radius = ring.labels["station_mm"][ring.on(FLANK, 0)].max() + _TAG_CLEARANCE * self.radius
            point = subject.station.position * AXIS + radius * self._up
            tags.append(Tag(f"{word}{subject.station.number}", point, index + 0.5))
        return tags

    def _seat_tag(self, member: int) -> list[Tag]:
        """One of the two end seats always faces away from the camera, so both are named."""
        _, ring = self.joints[-member]
        nodes = ring.on(SEAT, member)
        if not len(nodes) or member not in self.view.members or self.view.joint:
            return []
        x, y, z = ring.points[nodes].T
        point = np.hypot(x, y).mean() * self._up + z.mean() * AXIS
        return [Tag(("held seat", "loaded seat")[member], point, member * len(self.joints), 2 * member - 1)]

    @property
    def shown(self) -> list[str]:
        """Return what is in view, in words."""
        shown = super().shown
        return [f"all {len(self.joints)} joints", shown[-1]] if len(self.joints) > 1 else shown

    @property
    def extent(self) -> str:
        """Return how much of the ring is in view, in words."""
        return "cut open" if len(self.pitches) == half(self.subject) > 3 else super().extent


@dataclass(frozen=True)
class _Joint(Layout):
    """One joint with its bodies, which follows the rotor's choices."""

    rotor: RotorLayout

    @property
    def quantity(self) -> Colouring:
        return self.rotor.quantity

    @property
    def whole(self) -> bool:
        return len(self.pitches) == self.ring.teeth

    @cached_property
    def pitches(self) -> Array:
        """They span as nearly as they can the same angles as the rotor's own."""
        theirs = self.rotor.pitches
        teeth = self.ring.teeth
        ratio = teeth / self.rotor.ring.teeth
        count = max(1, round(len(theirs) * ratio))
        last = round((theirs[-1] + 0.5) * ratio - 0.5)
        return np.arange(last - count + 1, last + 1) % teeth

    @cached_property
    def peak(self) -> Peak | None:
        if self.quantity.classes or not self.view.peak:
            return None
        # Of equal pitches the first is taken, so the one nearest the root peak goes first.
        turns = self.pitches / self.ring.teeth - self.rotor.root.pitch / self.rotor.ring.teeth
        nearest = self.pitches[np.argsort(abs((turns + 0.5) % 1 - 0.5))]
        return find_peak(self.ring, self.quantity, self.view.members, nearest[: self.ring.solved])

    @property
    def worst(self) -> float:
        values = (find_peak(ring, self.quantity, self.view.members).value for _, ring in self.rotor.joints)
        return max(values, key=lambda value: self.quantity.sign * value)

    @property
    def deform(self) -> float:
        return self.rotor.deform

    @property
    def shift(self) -> Array:
        return self.rotor.shift

    @property
    def offset(self) -> Array:
        return self.rotor.offset_of(self.subject)

    @property
    def plane(self) -> tuple[Array, Array] | None:
        return self.rotor.plane


@dataclass(frozen=True)
class _Bolt(_Joint):
    """It is never cut open."""

    @property
    def pitches(self) -> Array:
        return np.arange(self.ring.teeth)
