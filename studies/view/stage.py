"""From a subject and a view to a layout, keeping the meshes and skins that the next view can use."""

from dataclasses import replace

import numpy as np

from studies.result.ring import FILLET, Ring
from studies.result.stack import Station
from studies.view.choices import View
from studies.view.layout import Layout
from studies.view.quantities import COUNTED, Peak
from studies.view.rotor import RotorLayout
from studies.view.scales import Scale, worst_scale
from studies.view.shaft import ShaftLayout
from studies.view.skin import SEAM, Skin, skin_of
from studies.view.subject import Subject

_ON_REACH = 1e-6  # a node is meshed exactly where each reach ends, and it counts


def _counted(subject: Subject, ring: Ring) -> Ring:
    """Let the peak be sought in the bodies too, outside the reach of their singular places."""
    counted = ring.in_body.copy()
    radius = np.hypot(*ring.points[:, :2].T)
    for member, places in enumerate(subject.singular):
        own = ring.labels["member"] == member
        for r, z, reach in () if places is None else places:
            counted &= ~own | (np.hypot(radius - r, ring.points[:, 2] - z) >= reach * (1 - _ON_REACH))
    return replace(ring, labels=ring.labels | {COUNTED: counted | (ring.labels["surface"] == FILLET)})


def _share(station: Station, ring: Ring, once: bool) -> Ring:
    """In a whole stack, hide where a disc passes from one joint's mesh to the next's."""
    if not once:
        return station.share(ring)
    elements = station.elements(ring, once)
    seam = np.zeros(len(ring.points), dtype=bool)
    seam[ring.tets[~elements]] = True
    return replace(ring, labels=ring.labels | {SEAM: seam}).subset(elements)


class Stage:
    """Lays out views of one subject. In a stack, z is the axial position."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self._step: str | None = None
        self._rings: dict[tuple[int, bool, bool], Ring] = {}  # of that step
        self._skins: dict[tuple[int, int, bool, int], Skin] = {}
        self._histories: dict[tuple[str, int | None, bool], tuple[Scale, float]] = {}
        self._foci: dict[tuple[object, ...], Peak] = {}

    def _ring(self, joint: Subject, view: View, bodies: bool, once: bool = False) -> Ring:
        if view.step != self._step:
            self._step = view.step
            self._rings = {}
        station = joint.station
        key = station.number, bodies, once and bodies
        if key not in self._rings:
            ring = joint.read(view.step)
            ring = ring.only(*(name for name in ring.fields if name != "stress_MPa"))  # which is never drawn
            ring = (_share(station, ring, once) if bodies else ring.without_bodies()).moved(station.position)
            self._rings[key] = _counted(joint, ring) if bodies else ring
        return self._rings[key]

    def _over_steps(self, view: View) -> tuple[Scale, float]:
        """The colour scale and the factor on displacement that have room for every step."""
        key = view.field, view.joint, view.bodies
        if key not in self._histories:
            scales = []
            factors = []
            for step in self.subject.steps:  # one at a time, since each holds its step's fields
                layout = self._layout(replace(view, step=step))
                scales.append(layout.own_scale)
                factors.append(layout.own_deform)
            self._histories[key] = worst_scale(layout.quantity, scales), min(factors)
        return self._histories[key]

    def _held(self, view: View, step: str) -> View:
        """Give a view what every step of a history has in common, so that only the solution moves."""
        key = step, view.field, view.joint, view.members, view.tooth
        if key not in self._foci:
            self._foci[key] = self._layout(replace(view, step=step)).root
        scale, factor = self._over_steps(view)
        deform = factor if view.deform is None else view.deform
        return replace(view, focus=self._foci[key], scale=view.scale or scale, deform=deform)

    def layout(self, view: View) -> Layout:
        """Read what the view needs, and lay it out."""
        return self._layout(self._held(view, view.history) if view.history else view)

    def _layout(self, view: View) -> Layout:
        chosen = self.subject.at(view.joint)
        joints = (view.joint is None and self.subject.joints) or (chosen,)
        rings = self._ring(chosen, view, bodies=False)
        if chosen.on_shaft:
            whole = ShaftLayout(chosen, rings, view)
            return whole.cut_out() if view.close else whole
        if len(joints) == 1 and not (view.bodies and chosen.is_rotor):
            return Layout(chosen, rings, view)
        shown = [(joint, self._ring(joint, view, view.bodies, once=len(joints) > 1)) for joint in joints]
        return RotorLayout(chosen, rings, view, shown)

    def skins(self, layout: Layout, divisions: int) -> list[Skin]:
        """Return the skin of each piece, which is the same in every step."""
        skins = []
        for piece in layout.pieces:
            # A joint is shown with more or less of its bodies, and its count of elements tells which.
            key = piece.subject.station.number, len(piece.ring.tets), SEAM in piece.ring.labels, divisions
            if piece.view.close or key not in self._skins:  # two cut-outs may have as many elements
                self._skins[key] = skin_of(piece.ring, divisions)
            skins.append(self._skins[key])
        return skins
