"""Pictures of every run, each row of them on one colour scale."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from studies.case import format_quantity, to_display
from studies.common.fonts import warn_if_left_out
from studies.report.compare.figure import Place, places, root_peak
from studies.report.compare.runs import Run, member_name
from studies.result.result import load_result
from studies.view.child import PICTURE_SECONDS, in_child
from studies.view.layout import View
from studies.view.subject import Subject, of_result

_SIZE = (1200, 750)
_LEAST_TOP = 1e-3  # MPa, so that runs with no load still have a scale
_PITCHES = 3


class Shot(NamedTuple):
    """One picture that is to be made."""

    run: Run
    view: View
    peak: float  # MPa, which the scale must reach
    caption: str


class Gallery(NamedTuple):
    """One view of each run."""

    title: str
    note: str
    shots: list[Shot]


def _shot(run: Run, place: Place, peak: float, **choices: Any) -> Shot:
    view = replace(View(place.step, "von-mises", joint=place.pair.joint or None), **choices)
    joint = f"at joint {place.pair.joint} " if place.pair.joint else ""
    return Shot(
        run, view, peak, f"{format_quantity(peak, 'stress', run.case.units)}, {joint}in step {place.step}"
    )


def _of_member(run: Run, member: int) -> Shot:
    place = root_peak(run, member)
    peak = place.member(member).root_von_mises_MPa
    return _shot(run, place, peak, members=(member,), pitches=_PITCHES, close=run.pair.coupling.ON_SHAFT)


def _of_ring(run: Run) -> Shot:
    place = max(places(run), key=lambda each: each.record.peak_root_von_mises_MPa)
    return _shot(run, place, place.record.peak_root_von_mises_MPa, pitches=place.pair.coupling.teeth)


def _in_metal(place: Place) -> float:
    return max(member.body_von_mises_MPa or 0.0 for member in place.record.members.values())


def _of_bodies(run: Run) -> Shot:
    place = max(places(run), key=_in_metal)
    teeth = place.pair.coupling.teeth
    return _shot(run, place, _in_metal(place), joint=None, bodies=True, apart=False, pitches=-(-teeth // 2))


def _on_scale(title: str, shots: list[Shot], top: float, what: str) -> Gallery:
    limits = (0.0, max(top, _LEAST_TOP))
    shown = format_quantity(limits[1], "stress", shots[0].run.case.units)
    note = f"Von Mises stress, from 0 to {shown} in each: that is {what}. Pink is off the scale, at singular places."
    return Gallery(title, note, [shot._replace(view=replace(shot.view, limits=limits)) for shot in shots])


def galleries(runs: Sequence[Run]) -> list[Gallery]:
    """Plan the pictures of solved runs. The teeth share one scale, and the bodies another."""
    rings = [_of_ring(run) for run in runs]
    top = max(shot.peak for shot in rings)
    of_teeth = {
        f"Teeth: {member_name(runs, member)}": [_of_member(run, member) for run in runs] for member in (0, 1)
    }
    what = "the greatest root stress of any run"
    found = [
        _on_scale(title, shots, top, what) for title, shots in (of_teeth | {"Both rings": rings}).items()
    ]
    if bodies := [_of_bodies(run) for run in runs if run.case.machine.all_bodies]:
        top = max(shot.peak for shot in bodies)
        found.append(_on_scale("With the bodies", bodies, top, "the greatest in any of these rotors"))
    return found


def _subject(run: Run) -> Subject:
    """It reads the folder afresh, so that no fields are sent to the child."""
    subject = of_result(load_result(run.folder), every_joint=True)
    units = {kind: to_display(1.0, kind, run.case.units) for kind in subject.units}
    joints = tuple(replace(joint, name=run.title, units=units) for joint in subject.joints)
    warn_if_left_out(run.title, *subject.steps)
    return replace(subject, name=run.title, units=units, joints=joints)


def rendered(planned: Sequence[Gallery]) -> list[list[bytes]]:
    """Make a PNG of each gallery's shots. Raises RenderError."""
    runs = {shot.run.letter: shot.run for gallery in planned for shot in gallery.shots}
    views = {
        letter: [shot.view for gallery in planned for shot in gallery.shots if shot.run is run]
        for letter, run in runs.items()
    }
    jobs = [(_subject(run), views[letter]) for letter, run in runs.items()]
    made = in_child("batch.pictures", jobs, _SIZE, seconds=PICTURE_SECONDS * len(jobs))
    images = dict(zip(runs, map(iter, made), strict=True))
    return [[next(images[shot.run.letter]) for shot in gallery.shots] for gallery in planned]
