"""One result, or two side by side: what their views have in common."""

from collections.abc import Sequence
from dataclasses import replace

from studies.result.ring import turned
from studies.view.choices import Camera, View
from studies.view.layout import Layout
from studies.view.quantities import QUANTITIES
from studies.view.rotor import RotorLayout
from studies.view.scales import worst_scale
from studies.view.stage import Stage
from studies.view.subject import Subject

FRAME_SECONDS = 1.0
"""How long each step of a load history is shown."""
FRAMES_NOTE = "Each frame is the solved end of a step, and nothing is interpolated between them."


def common_fields(subjects: Sequence[Subject]) -> tuple[str, ...]:
    """List the fields that every subject has."""
    return tuple(name for name in subjects[0].fields if all(name in each.fields for each in subjects))


def in_units_of(first: Subject, subject: Subject) -> Subject:
    """Show a subject in another's units, so that one legend serves both."""
    joints = tuple(in_units_of(first, joint) for joint in subject.joints)
    return replace(subject, units=first.units, joints=joints)


def no_history(subjects: Sequence[Subject], view: View) -> str:
    """Say why the steps cannot be played, or return nothing if they can."""
    steps = subjects[0].steps
    quantity = QUANTITIES[view.field]
    if any(each.steps != steps for each in subjects):
        return "The two results have different steps. Play each by itself."
    if len(steps) == 1:
        return "There is only one step, so there is no load history."
    if (quantity.of_run or quantity.array == "surface") and view.deform == 0:
        return f"The field {view.field} is the same in every step. Choose another, or the deformed shape."
    return ""


def _alike(first: Layout, other: Layout) -> bool:
    """Whether one direction suits both. A rotor's own camera always faces its cut."""
    kinds = {(type(each), each.ring.radial_teeth, each.is_round) for each in (first, other)}
    return len(kinds) == 1 and not isinstance(first, RotorLayout)


class Exhibit:
    """Lays out one view of each subject, on one colour scale and with one factor on displacement."""

    def __init__(self, subjects: Sequence[Subject]) -> None:
        self.subjects = [in_units_of(subjects[0], each) for each in subjects]
        self.stages = [Stage(each) for each in self.subjects]

    def layouts(self, views: Sequence[View]) -> list[Layout]:
        """Lay out the views, one for each subject."""
        layouts = [stage.layout(view) for stage, view in zip(self.stages, views, strict=True)]
        if len(layouts) == 1:
            return layouts
        first = layouts[0]
        scale = worst_scale(first.quantity, (each.limits for each in layouts))
        deform = min((each.deform for each in layouts if each.ring.fields), default=0.0)
        eye = Camera(*(turned(each, -first.ring.angles(first.root.pitch)) for each in first.camera))
        return [
            replace(
                each,
                view=replace(each.view, scale=scale, deform=deform, eye=eye if _alike(first, each) else None),
            )
            for each in layouts
        ]

    def notes(self, layouts: Sequence[Layout]) -> list[str]:
        """Return what there is to say of the colour scale, a sentence or two each."""
        first = layouts[0]
        notes = [] if first.view.limits else [max((each.note for each in layouts), key=len)]
        if len(layouts) > 1:
            served = "all the steps of both results" if first.view.history else "both results"
        else:
            served = f"all {len(first.subject.steps)} steps" if first.view.history else ""
        if served and not first.quantity.classes:
            notes.append(f"One colour scale serves {served}.")
        if first.view.history:
            notes.append(FRAMES_NOTE)
        return list(filter(None, notes))
