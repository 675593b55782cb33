"""A view of a toothed shaft in its hub, which hides the teeth that work."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studies.result.ring import Array
from studies.view.choices import Camera
from studies.view.layout import AXIS, Layout, normalised
from studies.view.quantities import SEATED_SURFACES, Colouring

_GAP = 0.9  # of the hub's outer radius, between a whole hub and the shaft that is drawn out of it
_FAR = 0.9  # of the engaged length; a peak beyond that is seen from the far end
_CLOSE_LENGTH = 1.6  # pitches, each way from the peak, of a piece that is cut out
_CLOSE_DEPTH = 2.5  # likewise


@dataclass(frozen=True)
class ShaftLayout(Layout):
    """The shaft is drawn out along its axis, and is seen from the side."""

    @property
    def quantity(self) -> Colouring:
        """Return what is shown in colour. The members have seats, which need not be at their backs."""
        usual = super().quantity
        return replace(usual, classes=SEATED_SURFACES) if usual.array == "surface" else usual

    @cached_property
    def pitch_length(self) -> float:
        """Return the circular pitch at the roots, in mm."""
        return float(np.hypot(*self.ring.points[self.root.node, :2]) * self.ring.angles(1))

    @property
    def is_round(self) -> bool:
        """Tell whether it reads as a ring. A piece that is cut out never does."""
        return not self.view.close and super().is_round

    @cached_property
    def shift(self) -> Array:
        """Return how far the shaft is moved to be clear of the hub."""
        if not self.view.apart or len(self.view.members) < 2:
            return np.zeros(3)
        points = self.ring.points
        gap = _GAP * np.hypot(*points[:, :2].T).max() if self.is_round else 1.5 * self.pitch_length
        return -AXIS * (points[:, 2].max() + gap)

    def _own_camera(self) -> Camera:
        """Return a camera that looks into the slot with the root peak, from the shaft's loaded end as a rule."""
        labels = self.ring.labels
        node = self.root.node
        in_shaft = bool(labels["member"][node])
        radial = self._here(self._radial)
        above = radial if in_shaft else -radial  # the way that the teeth point
        facing = np.cross(AXIS, radial) * labels["side"][node] * (-1 if in_shaft else 1)
        alone = len(self.view.members) == 1
        far_end = alone and self.ring.points[node, 2] > _FAR * self.ring.points[:, 2].max()
        along = AXIS if far_end else -AXIS
        hidden = not (alone or self.shift.any() or self.is_round)  # one pitch hides the other's teeth
        if self.view.section == "axial":
            return Camera(normalised(along + 0.3 * above + 0.15 * facing), radial)
        if self.view.section == "tangential" or (hidden and not self.view.section):
            return Camera(normalised(facing + 0.3 * radial + 0.4 * along), radial)
        if self.is_round:
            # The hub's teeth are seen through its mouth.
            slant = 1.5 if alone and not in_shaft else 0.55
            return Camera(
                normalised(above + 0.15 * facing + slant * along), normalised(np.cross(above, AXIS))
            )
        if self.view.close:
            return Camera(normalised(0.3 * facing + above + 0.6 * along), above)
        return Camera(normalised(0.45 * facing + above + 0.35 * along), normalised(above - 2 * facing))

    @property
    def extent(self) -> str:
        """Return how much of the ring is in view, in words."""
        extent = super().extent
        if not self.view.close:
            return extent
        own = self.ring.points[self.ring.labels["member"] == self.view.members[0], 2]
        first, last = (self.subject.text(float(each), "length") for each in (own.min(), own.max()))
        return f"{extent}, cut out from z = {first} to {last}"

    def cut_out(self) -> "ShaftLayout":
        """Keep the metal near the root peak, which is lost in a view of a long shaft."""
        ring = self.ring
        radius = np.hypot(*ring.points[:, :2].T)
        along = ring.points[ring.tets, 2] - ring.points[self.root.node, 2]
        reach = _CLOSE_LENGTH * self.pitch_length
        near = (along.min(axis=1) < reach) & (along.max(axis=1) > -reach)
        depth = abs(radius[ring.tets] - radius[self.root.node]).min(axis=1)
        kept = near & (depth < _CLOSE_DEPTH * self.pitch_length)
        return replace(self, ring=ring.subset(kept), view=replace(self.view, scale=self.limits))
