"""The interactive page: one pitch of each piece and every step's values in it, drawn by web/*.js with WebGL 2."""

import json
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib import colormaps, colors

from studies.common.errors import InputError
from studies.result.ring import turned
from studies.view.choices import SECTIONS, View
from studies.view.exhibit import FRAME_SECONDS, FRAMES_NOTE, no_history
from studies.view.layout import Layout
from studies.view.packing import Packer
from studies.view.quantities import AXES, COLOUR_MAP, NO_VALUE, OFF_SCALE, QUANTITIES, Peak
from studies.view.rotor import extents, half
from studies.view.stage import Stage
from studies.view.subject import Subject

_WEB = Path(__file__).with_name("web")
_SCRIPTS = ("vectors", "drawing", "unpacking", "section", "marks", "controls")  # joined in this order
_MEMBERS = {"both": (0, 1), "0": (0,), "1": (1,)}
_RAMP_COLOURS = 33  # web/drawing.js has it as well
# About what a vertex of the skin or a node inside costs: for its place and its cells, and then for its values in
# each pitch and step.
_SHAPE_BYTES = 70
_NODE_BYTES = 34
_VALUE_BYTES = 22
_WANTED_BYTES = 20e6  # a rotor's faces are drawn less finely to keep within this
_WANTED_INSIDE_BYTES = 8e6  # beyond which a section is drawn from the elements' corners
_MOST_BYTES = 300e6  # a browser takes no text much longer
_COARSE_NOTE = (
    "To keep the page small, the cut is drawn from the elements' corners, and is rough at the teeth."
)


def _varied(layout: Layout, **changes: Any) -> Layout:
    return replace(layout, view=replace(layout.view, **changes))


def _place(piece: Layout, whole: Layout) -> int:
    """How many shifts its held ring is moved when all is pulled apart."""
    return piece.subject.station.number - whole.pieces[0].subject.station.number


def _spot(piece: Layout, whole: Layout, peak: Peak) -> dict[str, Any]:
    ring = piece.ring
    moved = np.zeros(3)
    if ring.fields:
        moved = ring.field("displacement_mm", np.array([peak.pitch]), np.array([peak.node]))[0, 0]
    point = turned(ring.points[peak.node], ring.angles(peak.pitch))
    place = _place(piece, whole) + int(ring.labels["member"][peak.node])
    return {"point": point.tolist(), "moved": moved.tolist(), "place": place}


def _marker(layout: Layout) -> dict[str, Any] | None:
    piece = layout.marked
    return _spot(piece, layout, piece.peak) | {"text": piece.peak_text} if piece.peak else None


def _arrangement(together: Layout) -> dict[str, Any]:
    return {
        "pitches": [piece.pitches.tolist() for piece in together.pieces],
        "shift": _varied(together, apart=True).shift.tolist(),
        "cameras": {
            f"{int(apart)} {section or ''}": np.round(
                _varied(together, apart=apart, section=section).camera, 6
            ).tolist()
            for apart, section in product((False, True), (None, *SECTIONS))
        },
        "normals": {section: together.normal(section).tolist() for section in SECTIONS},
        "pitchLength": together.pitch_length,
        "tags": [tag._asdict() | {"point": tag.point.tolist()} for tag in together.tags],
    }


class _Views:
    """Lays out every choice that the page offers. What several have in common is kept once, in `pool`."""

    def __init__(self, opening: Layout, members: list[str], counts: list[int]) -> None:
        self._choices = list(product(opening.subject.fields, members))
        self._counts = counts
        self._held = self._foci(opening)
        self._indices: dict[str, int] = {}
        self._arrangements: dict[tuple[object, ...], int] = {}
        self.pool: list[Any] = []

    def _foci(self, layout: Layout) -> list[Peak]:
        return [_varied(layout, field=field, members=_MEMBERS[key]).root for field, key in self._choices]

    def _kept(self, item: Any) -> int:
        index = self._indices.setdefault(json.dumps(item), len(self.pool))
        if index == len(self.pool):
            self.pool.append(item)
        return index

    def _view(self, layout: Layout, markers: dict[tuple[int, int], int]) -> list[int]:
        """Its arrangement, the point that a section passes through, and its marker, which depends on the tooth."""
        root = layout.root
        key = root.pitch, root.node, layout.view.members, layout.view.pitches
        if key not in self._arrangements:
            self._arrangements[key] = self._kept(_arrangement(layout))
        tooth = root.pitch, int(layout.ring.labels["member"][root.node])
        if tooth not in markers:
            markers[tooth] = self._kept(_marker(layout))
        return [self._arrangements[key], self._kept(_spot(layout, layout, root)), markers[tooth]]

    def of_step(self, layout: Layout) -> dict[str, list[list[int]]]:
        """For each choice, give its view in this step alone, and as a frame of the load history."""
        views = {}
        for (field, key), *foci in zip(self._choices, self._foci(layout), self._held, strict=True):
            for count in self._counts:
                chosen = _varied(layout, field=field, members=_MEMBERS[key], pitches=count)
                markers: dict[tuple[int, int], int] = {}
                views[f"{field} {key} {count}"] = [
                    self._view(_varied(chosen, focus=at), markers) for at in foci
                ]
        return views


def _field(layout: Layout, packers: list[Packer]) -> dict[str, Any]:
    return {
        "values": list(map(Packer.values, packers, layout.pieces)),
        "limits": [float(layout.drawn(each)) for each in layout.limits],
    }


def _step(layout: Layout, packers: list[Packer], views: _Views) -> dict[str, Any]:
    """The first step alone holds the fields that belong to the whole run."""
    first = layout.view.step == layout.subject.steps[0]
    names = [name for name in layout.subject.fields if first or not QUANTITIES[name].of_run]
    return {
        "name": layout.view.step,
        "fields": {name: _field(_varied(layout, field=name), packers) for name in names},
        "moved": list(map(Packer.moved, packers, layout.pieces)),
        "deform": _varied(layout, deform=None).deform,
        "views": views.of_step(layout),
    }


def _quantity(layout: Layout) -> dict[str, Any]:
    quantity = layout.quantity
    ramp = colormaps[COLOUR_MAP](np.linspace(0, 1, _RAMP_COLOURS))[:: quantity.sign]
    return {
        "label": quantity.label,
        "unit": layout.subject.units[quantity.kind][1],
        "sign": quantity.sign,
        "onlyOn": quantity.only_on,
        "logarithmic": bool(quantity.decades),
        "reciprocal": quantity.reciprocal,
        "ofRun": quantity.of_run,
        "noHistory": no_history([layout.subject], replace(layout.view, deform=0.0)),
        "note": layout.note,
        "classes": list(quantity.classes or ()),
        "colours": list(quantity.classes.values()) if quantity.classes else list(map(colors.to_hex, ramp)),
    }


def _bytes(layout: Layout, counts: list[int], each: int) -> float:
    """About the size of so many vertices or nodes in each piece."""
    steps = len(layout.subject.steps)
    return sum(
        count * (each + _VALUE_BYTES * piece.ring.solved * steps)
        for piece, count in zip(layout.pieces, counts, strict=True)
    )


def _packers(stage: Stage, layout: Layout) -> list[Packer]:
    """The finest that keep the page small. A skin's vertices grow as the square of its divisions."""
    least = _bytes(layout, [len(skin.points) for skin in stage.skins(layout, 1)], _SHAPE_BYTES)
    if len(layout.pieces) == 1 and not (layout.view.bodies and layout.subject.has_bodies):
        offered, wanted = (4, 2) if layout.ring.solved == 1 else (2,), _MOST_BYTES / 2
    else:
        offered, wanted = (4, 2), _WANTED_BYTES
    divisions = next((each for each in offered if least * each**2 <= wanted), 1)
    inside = _bytes(layout, [len(piece.ring.points) for piece in layout.pieces], _NODE_BYTES)
    corners_only = divisions == 1 or inside > _WANTED_INSIDE_BYTES
    skins = stage.skins(layout, divisions)
    packers = [
        Packer.of(piece.ring, skin, corners_only) for piece, skin in zip(layout.pieces, skins, strict=True)
    ]
    size = _bytes(layout, [len(skin.points) for skin in skins], _SHAPE_BYTES)
    size += _bytes(layout, [len(each.nodes) for each in packers], _NODE_BYTES)
    if size > _MOST_BYTES:
        less = "Show less with --joint or --no-bodies, or use" if layout.subject.is_rotor else "Use --gif or"
        raise InputError(
            f"The page would take about {size / 1e6:.0f} MB, and the limit is {_MOST_BYTES / 1e6:.0f} MB. "
            f"{less} the window."
        )
    return packers


def page(subject: Subject, view: View) -> str:
    """Return the page, which opens as `view` says. It needs no OpenGL to write and no network to read."""
    stage = Stage(subject)
    plain = replace(view, members=(0, 1), apart=False, limits=None, section=None, history=None)
    first = stage.layout(plain)
    packers = _packers(stage, first)
    chosen = first.subject
    count = min(view.pitches, chosen.teeth)
    counts = sorted({*extents(chosen), count})
    members = ["both"] if subject.joints and view.joint is None else list(_MEMBERS)
    views = _Views(first, members, counts)
    data = {
        "length": subject.units["length"],
        "offScale": OFF_SCALE,
        "noValue": NO_VALUE,
        "axes": AXES,
        "frameSeconds": FRAME_SECONDS,
        "framesNote": FRAMES_NOTE,
        "cutNote": _COARSE_NOTE if packers[0].tets.shape[1] == 4 else "",
        "shapes": [
            packer.shape(piece) | {"place": _place(piece, first)}
            for piece, packer in zip(first.pieces, packers, strict=True)
        ],
        "quantities": {name: _quantity(_varied(first, field=name)) for name in subject.fields},
        "steps": [_step(stage.layout(replace(plain, step=step)), packers, views) for step in subject.steps],
        "pool": views.pool,
        "deform": view.deform,
        "limits": view.limits and [float(first.drawn(each)) for each in view.limits],
    }
    words = ({half(chosen): "cut open"} if chosen.is_rotor else {}) | {chosen.teeth: "whole ring"}
    template = jinja2.Template((_WEB / "page.html").read_text("utf-8"), autoescape=True)
    return template.render(
        subject=chosen,
        joint=chosen.station.number if len(members) > 1 else 0,
        members=chosen.members if len(members) > 1 else (),
        view=view,
        count=count,
        extents={each: words.get(each, each) for each in counts},
        sections=SECTIONS,
        data=data,
        script="\n".join((_WEB / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    )
