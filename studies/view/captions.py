"""A layout in words."""

import math
from typing import TYPE_CHECKING

from studies.view.choices import SECTIONS

if TYPE_CHECKING:
    from studies.view.layout import Layout

_TIE = 1e-3  # the relative difference below which two teeth count as equally loaded


def peak_text(layout: "Layout") -> str:
    """Return the marker's label: the value, the member and the tooth, and any worse value that is out of view."""
    peak = layout.peak
    if peak is None:
        return ""
    ring = layout.ring
    subject = layout.subject
    quantity = layout.quantity
    where = subject.owners[ring.labels["member"][peak.node]]
    where += f", tooth {peak.pitch + 1}" if ring.solved > 1 else ""
    called = quantity.peak
    if ring.in_body[peak.node]:
        called = called.replace("Root", "Body").replace("at root", "in body")
    if quantity.array == "damage_per_repeat" and subject.estimated_life:
        where += ", by estimated constants"
    if ring.solved > 1 and not math.isclose(worst := layout.worst, peak.value, rel_tol=_TIE):
        where += f"; {subject.text(worst, quantity.kind)} out of view"
    return f"{called} {subject.text(peak.value, quantity.kind)} ({where})"


def _when(layout: "Layout") -> str:
    view = layout.view
    if not layout.ring.fields:
        meshes = [piece.ring for piece in layout.pieces if piece.ring is not layout.subject.bolt]
        return f"{sum(len(ring.tets) for ring in meshes):,} elements a pitch, not solved"
    if layout.quantity.of_run and not layout.deform:
        return "all steps"
    steps = layout.subject.steps
    return f"step {view.step}" + (f" ({steps.index(view.step) + 1} of {len(steps)})" if view.history else "")


def _section(layout: "Layout") -> str:
    view = layout.view
    if not view.section:
        return ""
    distance = layout.subject.text(view.section_offset, "length")
    moved = f" moved {distance}" if view.section_offset else ""
    runs = "parallel to the axis" if moved and view.section == "tangential" else SECTIONS[view.section]
    return f"{view.section} section{moved} ({runs})"


def caption(layout: "Layout") -> str:
    """Return the view's choices in words."""
    parts = [
        _when(layout),
        *layout.shown,
        layout.extent,
        "pulled apart" if layout.shift.any() else "",
        f"deformed × {layout.deform:g}" if layout.deform else "",
        _section(layout),
    ]
    return ", ".join(filter(None, parts))
