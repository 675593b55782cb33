"""Where a view puts the members, the section plane and the camera."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from studies.result.ring import FLANK, Array, Ring, turned
from studies.view import captions
from studies.view.choices import Camera, View
from studies.view.focus import along_slot, focus_of, own_first
from studies.view.quantities import QUANTITIES, Colouring, Peak, colour_limits, find_peak
from studies.view.scales import Scale, round_below, ticks
from studies.view.subject import Subject

AXIS = np.array([0.0, 0.0, 1.0])
_DEFORMED_PITCHES = 0.1  # the greatest displacement as drawn, when the factor is chosen
_TURN_TO_FILLET = 0.4  # rad
# How far a whole member is pulled away, in outer radii.
_BESIDE = 1.95
_ABOVE = 0.85
_MOST_OUTLINE_POINTS = 60_000  # of each piece


class Tag(NamedTuple):
    """A few words that name a place."""

    text: str
    point: Array  # as assembled
    shifts: float  # how many times `shift` it is moved
    side: int = 0  # −1 or 1 puts the words to the left or right of the point


@dataclass(frozen=True)
class Layout:
    """Everything about a view of two rings that does not depend on what draws it."""

    subject: Subject
    ring: Ring
    view: View

    @property
    def pieces(self) -> Sequence["Layout"]:
        """Return what is drawn. Each piece is one mesh, repeated round the axis."""
        return (self,)

    @property
    def marked(self) -> "Layout":
        """Return the piece whose peak is marked."""
        return self

    @property
    def offset(self) -> Array:
        """Return how far both members are moved."""
        return np.zeros(3)

    @property
    def tags(self) -> list[Tag]:
        """Return the places that are named."""
        return []

    @property
    def note(self) -> str:
        """Return what there is to say of the automatic colour scale."""
        return self.quantity.note

    @property
    def quantity(self) -> Colouring:
        """Return what is shown in colour."""
        return QUANTITIES[self.view.field]

    def drawn(self, values: Any) -> Any:
        """Return internal values as the numbers that the colours are linear in."""
        return self.quantity.scaled(values * self.subject.units[self.quantity.kind][0])

    def undrawn(self, values: Any) -> Any:
        """Undo `drawn`."""
        return self.quantity.unscaled(values) / self.subject.units[self.quantity.kind][0]

    @property
    def whole(self) -> bool:
        """Tell whether the whole ring is shown."""
        return self.view.pitches >= self.ring.teeth

    @cached_property
    def root(self) -> Peak:
        """Return the point that the view is arranged about, which is the root peak as a rule."""
        return self.view.focus or focus_of(self.subject, self.ring, self.view)

    @cached_property
    def pitches(self) -> Array:
        """Return the pitches in view, counted from 0, in order round the ring."""
        count = min(self.view.pitches, self.ring.teeth)
        before = 0 if self.whole else (count - 1) // 2
        return (self.root.pitch - before + np.arange(count)) % self.ring.teeth

    @cached_property
    def peak(self) -> Peak | None:
        """Return the marked point, if the field has one and it is wanted."""
        if self.quantity.classes or not self.view.peak:
            return None
        # Of equal pitches the first is taken, so the one in the middle of the view goes first.
        pitches = np.r_[self.root.pitch, self.pitches]
        return find_peak(
            self.ring, self.quantity, own_first(self.ring, self.root, self.view.members), pitches
        )

    @property
    def worst(self) -> float:
        """Return the value that would be marked if every tooth were in view."""
        return find_peak(self.ring, self.quantity, self.view.members).value

    @cached_property
    def own_scale(self) -> Scale:
        """Return the automatic colour scale of this step of this result."""
        return colour_limits(self.ring, self.quantity)

    @property
    def limits(self) -> Scale:
        """Return the ends of the colour scale, in internal units."""
        return self.view.limits or self.view.scale or self.own_scale

    @cached_property
    def pitch_length(self) -> float:
        """Return the circular pitch at the flanks' mean radius, in mm."""
        flank = self.ring.points[self.ring.on(FLANK, 0)]
        return float(np.hypot(*flank[:, :2].T).mean() * self.ring.angles(1))

    @cached_property
    def own_deform(self) -> float:
        """Return a round factor that draws the greatest displacement as a tenth of a pitch."""
        greatest = max(QUANTITIES["displacement"].nodal(self.ring).max(), 1e-9)
        return round_below(_DEFORMED_PITCHES * self.pitch_length / greatest)

    @property
    def deform(self) -> float:
        """Return how many times its true size the displacement is drawn."""
        if not self.ring.fields:
            return 0.0
        return self.own_deform if self.view.deform is None else self.view.deform

    def _here(self, vector: Array) -> Array:
        return turned(vector, self.ring.angles(self.root.pitch))

    @cached_property
    def _radial(self) -> Array:
        """At the root peak, in the first pitch."""
        return normalised(self.ring.points[self.root.node] * [1, 1, 0])

    @property
    def is_round(self) -> bool:
        """Tell whether so much is shown that it reads as a ring rather than as a few teeth."""
        return len(self.pitches) > max(3, self.ring.teeth / 4)

    @property
    def _outward(self) -> Array:
        """The radial direction, turned a little toward the side that the peak's fillet faces."""
        member, side = (int(self.ring.labels[name][self.root.node]) for name in ("member", "side"))
        return self._here(
            turned(self._radial, _TURN_TO_FILLET * side * (-1 if member or self.ring.radial_teeth else 1))
        )

    @property
    def _rising(self) -> Array:
        """From member 0 toward member 1."""
        return self._here(-self._radial if self.ring.radial_teeth else AXIS)

    @cached_property
    def shift(self) -> Array:
        """Return how far member 1 is moved when the members are pulled apart."""
        if not self.view.apart or len(self.view.members) < 2:
            return np.zeros(3)
        face = float(np.ptp(self.ring.labels["station_mm"]))
        if self.is_round:
            radius = np.hypot(*self.ring.points[:, :2].T).max()
            # Drawn out along its axis, a hub would hide the sleeve's teeth.
            return radius * (
                _BESIDE * np.cross(self._outward, AXIS) if self.ring.radial_teeth else _ABOVE * AXIS
            )
        return self._rising * (0.5 * self.pitch_length + 0.45 * face)

    def placed(self, pitches: Array, nodes: Array) -> Array:
        """Return where those nodes are drawn, (pitches, nodes, 3)."""
        ring = self.ring
        points = turned(ring.points[nodes], ring.angles(pitches)[:, None])
        points += ring.labels["member"][nodes, None] * self.shift + self.offset
        return points + self.deform * ring.field("displacement_mm", pitches, nodes) if self.deform else points

    def position(self, peak: Peak) -> Array:
        """Return where a peak is drawn."""
        return self.placed(np.array([peak.pitch]), np.array([peak.node]))[0, 0]

    @cached_property
    def outline(self) -> Array:
        """Return enough of the points that are drawn, (points, 3), to tell how far they reach."""
        points = []
        for piece in self.pieces:
            nodes = np.flatnonzero(np.isin(piece.ring.labels["member"], piece.view.members))
            nodes = nodes[:: 1 + len(nodes) * len(piece.pitches) // _MOST_OUTLINE_POINTS]
            points.append(piece.placed(piece.pitches, nodes).reshape(-1, 3))
        return np.vstack(points)

    def normal(self, section: str) -> Array:
        """Return the direction in which a section plane moves when its offset grows."""
        normals = {"radial": self._radial, "tangential": np.cross(AXIS, self._radial), "axial": AXIS}
        return self._here(normals[section])

    def travel(self, section: str) -> tuple[float, float]:
        """Return the least and greatest offsets at which a section plane meets the metal, in mm."""
        offsets = (self.outline - self.position(self.root)) @ self.normal(section)
        return float(offsets.min()), float(offsets.max())

    @cached_property
    def plane(self) -> tuple[Array, Array] | None:
        """Return a point of the section plane, and its normal toward the part that is taken away."""
        if self.view.section is None:
            return None
        normal = self.normal(self.view.section)
        origin = self.position(self.root) + self.view.section_offset * normal
        facing = normal * np.copysign(1, normal @ self.camera.toward)
        # A plane exactly through a layer of nodes would cut ragged slivers.
        return origin - 1e-4 * self.pitch_length * facing, facing

    @cached_property
    def camera(self) -> Camera:
        """Return the direction from which the view is first seen."""
        eye = self.view.eye
        return Camera(self._here(eye.toward), self._here(eye.up)) if eye else self._own_camera()

    def _own_camera(self) -> Camera:
        """Return a camera that looks down the slot at the root peak, with that member's teeth upward."""
        labels = self.ring.labels
        node = self.root.node
        sign = -1 if labels["member"][node] else 1
        if self.is_round:
            outward = self._outward
            if self.ring.radial_teeth:
                return Camera(normalised(sign * -outward + 1.1 * AXIS), AXIS)
            elevation = 0.42 if len(self.view.members) > 1 else 0.8
            return Camera(normalised(outward + elevation * sign * AXIS), sign * AXIS)
        up = sign * self._rising
        along = self._here(normalised(along_slot(self.ring, node)))
        sideways = np.cross(up, along)
        sideways *= np.sign(sideways @ self._here(np.cross(AXIS, self._radial))) * sign * labels["side"][node]
        elevation = 0.36 if len(self.view.members) > 1 else 0.85  # low enough to see under the other member
        return Camera(normalised(along + 0.6 * sideways + elevation * up), up)

    @property
    def peak_text(self) -> str:
        """Return the marker's label: the value, the member and the tooth."""
        return captions.peak_text(self)

    @property
    def legend(self) -> str:
        """Return the colour scale's title, with its unit."""
        unit = self.subject.units[self.quantity.kind][1]
        return f"{self.quantity.label}, {unit}" if unit else self.quantity.label

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Return fractions of the colour scale and their labels: its ends, and round values between."""
        return ticks(self.quantity, *self.drawn(np.array(self.limits)))

    @property
    def shown(self) -> list[str]:
        """Return what is in view, in words."""
        subject = self.subject
        return [
            f"joint {subject.station.number}" if subject.station.number else "",
            " and ".join(subject.members[member] for member in self.view.members),
            "bodies hidden" if subject.has_bodies and not self.view.bodies else "",
        ]

    @property
    def extent(self) -> str:
        """Return how much of the ring is in view, in words."""
        count = len(self.pitches)
        extent = "whole ring" if self.whole else "one pitch" if count == 1 else f"{count} pitches"
        return extent + (
            f" at tooth {self.root.pitch + 1}" if self.ring.solved > 1 and not self.whole else ""
        )

    @property
    def caption(self) -> str:
        """Return the view's choices in words."""
        return captions.caption(self)


def normalised(vector: Array) -> Array:
    """Scale a vector to a length of one."""
    return vector / np.linalg.norm(vector)
