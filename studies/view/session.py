"""What the user of the window has chosen, and the controls that change it. Keys work the same controls."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from studies.view.choices import SECTIONS, View
from studies.view.controls import Button, Chooser, Control, Slider
from studies.view.exhibit import Exhibit, common_fields, no_history
from studies.view.layout import Layout
from studies.view.quantities import QUANTITIES
from studies.view.rotor import extents, half
from studies.view.subject import Subject

_SECTION_STEPS = 25  # in a pitch
_MEMBERS = ((0, 1), (0,), (1,))
_LIMIT_KEYS = {"Up": (1, 1), "Down": (1, -1), "Right": (0, 1), "Left": (0, -1)}  # the end, and which way
_DEFORM_KEYS = {"plus": 2.0, "equal": 2.0, "minus": 0.5}
_SECTION_KEYS = {"bracketleft": -1, "bracketright": 1}
_SIDES = ("Left", "Right")


class Session:
    """The views of an exhibit, one for each subject."""

    def __init__(self, exhibit: Exhibit, views: Sequence[View]) -> None:
        self.exhibit = exhibit
        self.subjects = exhibit.subjects
        self.playing = False
        self.message = ""  # why the last thing asked for was not done
        self._one_step = (
            len({(each.steps, view.step) for each, view in zip(self.subjects, views, strict=True)}) == 1
        )
        self._take(views)

    def _take(self, views: Sequence[View]) -> None:
        self.layouts = self.exhibit.layouts(views)
        self.views = list(views)

    def _each(self, changes: Callable[[Layout], dict[str, Any]]) -> None:
        self._take(
            [replace(view, **changes(now)) for view, now in zip(self.views, self.layouts, strict=True)]
        )

    def _all(self, **changes: Any) -> None:
        self._each(lambda _: changes)

    def _one(self, side: int, **changes: Any) -> None:
        self._take([replace(view, **changes) if at == side else view for at, view in enumerate(self.views)])

    def _called(self, side: int, name: str) -> str:
        return f"{_SIDES[side]} {name}" if len(self.views) > 1 else name.capitalize()

    def controls(self) -> list[Control]:
        """List the controls that apply, as they now stand."""
        return [self._field(), *self._steps(), *self._section(), *self._parts(), *self._switches()]

    def _field(self) -> Chooser:
        fields = common_fields(self.subjects)
        labels = [QUANTITIES[name].label for name in fields]
        now = fields.index(self.views[0].field)
        return Chooser(
            "Field", "f", labels, now, lambda at: self._all(field=fields[at], limits=None), wide=True
        )

    def _steps(self) -> Iterator[Control]:
        steps = self.subjects[0].steps
        first = self.views[0]
        if self._one_step:
            now = steps.index(first.step)
            yield Chooser("Step", "s", steps, now, lambda at: self._all(step=steps[at]), wide=True)
        else:
            for side, subject in enumerate(self.subjects):
                now = subject.steps.index(self.views[side].step)
                choose = partial(self._choose_step, side)
                yield Chooser(self._called(side, "step"), "s", subject.steps, now, choose, wide=True)
        if any(len(each.steps) > 1 for each in self.subjects):
            yield Button("Pause" if self.playing else "Play the steps", "space", self._play)
            yield Button("One scale for all steps", "o", self._hold, on=bool(first.history))

    def _choose_step(self, side: int, at: int) -> None:
        self._one(side, step=self.subjects[side].steps[at])

    def _hold(self) -> None:
        self.playing = False
        self._each(
            lambda now: {"history": None if now.view.history or not now.ring.fields else now.view.step}
        )

    def _play(self) -> None:
        self.message = "" if self.playing else no_history(self.subjects, self.views[0])
        self.playing = not (self.playing or self.message)
        if self.playing:
            step = self.views[0].step
            self._each(lambda now: {"history": now.view.history or now.view.step, "step": step})

    def advance(self) -> None:
        """Go on to the next step of a history that is playing, or stop if it no longer can."""
        self.message = no_history(self.subjects, self.views[0])
        self.playing = not self.message
        if self.playing:
            steps = self.subjects[0].steps
            self._all(step=steps[(steps.index(self.views[0].step) + 1) % len(steps)])

    def _section(self) -> Iterator[Control]:
        planes = (None, *SECTIONS)
        view = self.views[0]
        names = ["none", *(f"{runs} ({name})" for name, runs in SECTIONS.items())]
        now = planes.index(view.section)
        yield Chooser(
            "Section",
            "x",
            names,
            now,
            lambda at: self._all(section=planes[at], section_offset=0.0),
            wide=True,
        )
        if not view.section:
            yield Slider(None, None, lambda _: None)
            return
        low, high = self.layouts[0].travel(view.section)
        fraction = (view.section_offset - low) / (high - low)
        yield Slider(fraction, -low / (high - low), lambda to: self._cut_at(low + to * (high - low)))

    def _cut_at(self, offset: float) -> None:
        """Move the first plane so far from its peak, and a second in proportion to its own travel."""
        if not (section := self.views[0].section):
            return
        low, high = self.layouts[0].travel(section)
        offset = min(max(offset, low), high)
        # Within half a step of the peak it snaps there, or no drag could find the peak again.
        offset *= abs(offset) > self.layouts[0].pitch_length / _SECTION_STEPS / 2

        def moved(now: Layout) -> dict[str, Any]:
            least, most = now.travel(section)
            return {"section_offset": min(max(offset * (most - least) / (high - low), least), most)}

        self._each(moved)

    def _parts(self) -> Iterator[Control]:
        for side, subject in enumerate(self.subjects):
            if subject.joints:
                names = ["all", *map(str, range(1, len(subject.joints) + 1))]
                now = self.views[side].joint or 0
                yield Chooser(self._called(side, "joint"), "j", names, now, partial(self._choose_joint, side))
        if all(view.joint or not each.joints for each, view in zip(self.subjects, self.views, strict=True)):
            pairs = zip(*(now.subject.members for now in self.layouts), strict=True)
            names = ["both", *(" | ".join(dict.fromkeys(pair)) for pair in pairs)]
            now = _MEMBERS.index(self.views[0].members)
            yield Chooser("Member", "m", names, now, lambda at: self._all(members=_MEMBERS[at]))
        yield self._pitches()
        teeth = min(now.ring.teeth for now in self.layouts)
        names = ["worst", *map(str, range(1, teeth + 1))]
        now = min(self.views[0].tooth or 0, teeth)
        yield Chooser("Tooth", "t", names, now, lambda at: self._all(tooth=at or None), move=self._next_tooth)

    def _next_tooth(self, step: int) -> None:
        self._each(lambda now: {"tooth": (now.root.pitch + step) % now.ring.teeth + 1})

    def _choose_joint(self, side: int, joint: int) -> None:
        """Turn to a joint, or to all of them, and keep as much of the ring in view."""
        now = self.layouts[side]
        alike = dict(zip(extents(now.subject), extents(self.subjects[side].at(joint or None)), strict=False))
        count = len(now.pitches)
        self._one(side, joint=joint or None, tooth=None, pitches=alike.get(count, count))
        self._all(members=(0, 1))

    def _pitches(self) -> Chooser:
        counts: dict[str, Callable[[Subject], int]] = {"one": lambda _: 1, "three": lambda _: 3}
        if any(each.is_rotor for each in self.subjects):
            counts["cut open"] = half
        counts["whole ring"] = lambda subject: subject.teeth
        first = self.layouts[0]
        shown = len(first.pitches)
        if shown not in [count(first.subject) for count in counts.values()]:
            counts[str(shown)] = lambda _: shown
        # With very few teeth, two names mean the same number.
        names = {rule(first.subject): name for name, rule in counts.items()}
        rules = [counts[name] for name in names.values()]

        def choose(at: int) -> None:
            self._each(lambda each: {"pitches": rules[at](each.subject)})

        return Chooser("Pitches", "r", list(names.values()), list(names).index(shown), choose)

    def _switches(self) -> Iterator[Control]:
        view = self.views[0]
        names = {"apart": ("Members apart", "a"), "edges": ("Mesh edges", "e"), "peak": ("Peak marker", "p")}
        if any(each.is_rotor for each in self.subjects):
            names["bodies"] = "Bodies", "b"
        for name, (label, key) in names.items():
            on = getattr(view, name)
            yield Button(label, key, partial(self._all, **{name: not on}), on=on)
        if any(now.ring.fields for now in self.layouts):
            deformed = view.deform != 0
            yield Button("Deformed", "d", partial(self._all, deform=0.0 if deformed else None), on=deformed)

    def adjust(self, key: str) -> bool:
        """Act on a key that has no control, named as X11 names it. Return whether it is one."""
        first = self.layouts[0]
        if key in _LIMIT_KEYS:
            self._all(limits=_nudged(first, *_LIMIT_KEYS[key]))
        elif key == "l":
            self._all(limits=None)
        elif key in _DEFORM_KEYS:
            factor = _DEFORM_KEYS[key] * max(now.deform for now in self.layouts)
            self._all(deform=factor or (None if _DEFORM_KEYS[key] > 1 else 0.0))
        elif key in _SECTION_KEYS:
            self._cut_at(first.view.section_offset + _SECTION_KEYS[key] * first.pitch_length / _SECTION_STEPS)
        else:
            return False
        return True


def _nudged(now: Layout, end: int, sign: int) -> tuple[float, ...] | None:
    """Widen the scale by a quarter or narrow it by a fifth, so that each undoes the other."""
    limits = [now.quantity.scaled(each) for each in now.limits]
    limits[end] += sign * (limits[1] - limits[0]) * (0.25 if sign == 2 * end - 1 else 0.2)
    return None if now.quantity.classes else tuple(map(now.quantity.unscaled, limits))
