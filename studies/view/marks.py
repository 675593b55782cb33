"""What is drawn over a pane and follows its camera: markers, their labels, and the axis triad."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from studies.result.ring import Array
from studies.view.flat import Lines, Point, text_actor
from studies.view.placing import Box, Wish, place
from studies.view.quantities import AXES, INK, OFF_SCALE
from studies.view.wrapping import wrapped

# These are pixels at a scale of one.
_RING_RADIUS = 11
_TRIAD_ARM = 34
_TRIAD_SIZE = 108
_CIRCLE = np.column_stack([f(np.linspace(0, 2 * np.pi, 33)) for f in (np.cos, np.sin)])
_LABEL_LINES = 3
_LABEL_WIDTH = 0.85  # of the pane's, at most


class _Label(NamedTuple):
    actor: Any
    point: Array
    first: tuple[int, int]  # the direction from the point that it prefers
    ringed: bool


class Marks:
    """The marks of one pane, whose size is `area`."""

    def __init__(self, renderer: Any, area: Box, scale: float) -> None:
        self._renderer = renderer
        self._area = area
        self._scale = scale
        self._labels: dict[str, _Label] = {}
        self._leaders = Lines(OFF_SCALE, 1.5 * scale)
        self._rings = Lines(OFF_SCALE, 2 * scale)
        self._arms = [Lines(colour, 2 * scale) for colour in AXES.values()]
        self._letters = [self._text(name, 15, colour) for name, colour in AXES.items()]
        for lines in (self._leaders, self._rings, *self._arms):
            renderer.AddViewProp(lines.actor)
        self.boxes: dict[str, Box] = {}
        """Where each label that is shown was last put."""

    def _text(self, text: str, size: int, colour: str = INK, framed: bool = False) -> Any:
        pixels = max(1, round(size * self._scale))
        lines = wrapped(text, pixels, _LABEL_WIDTH * self._area.width, _LABEL_LINES).split("\n")
        actor = text_actor(
            "\n".join(f" {line} " if framed else line for line in lines), pixels, colour, framed
        )
        actor.prop.justification_vertical = "center"
        actor.prop.justification_horizontal = "center"
        actor.SetLayerNumber(1)  # over the lines
        self._renderer.AddViewProp(actor)
        return actor

    def mark(self, name: str, point: Array, text: str, above: bool = False) -> None:
        """Put a ring about a point and a label beside it, in place of the mark of that name."""
        if name in self._labels:
            self._renderer.RemoveViewProp(self._labels[name].actor)
        self._labels[name] = _Label(self._text(text, 16, framed=True), point, (1, 1 if above else -1), True)

    def tag(self, point: Array, text: str, side: int) -> None:
        """Name a place: on it, or to its left or right."""
        self._labels[text] = _Label(self._text(text, 13, framed=True), point, (side, 0), False)

    def _size(self, actor: Any) -> Point:
        size = [0.0, 0.0]
        actor.GetSize(self._renderer, size)
        return size[0], size[1]

    def _triad(self, axes: Array) -> Box:
        """Draw the directions of x, y and z, and return the corner that they take."""
        size = _TRIAD_SIZE * self._scale
        corner = Box(0, 0, size, size)
        origin = np.array(corner.centre)
        wishes = []
        for arm, letter, direction in zip(self._arms, self._letters, axes[:2].T, strict=True):
            along = _TRIAD_ARM * self._scale * direction
            across = np.array([-along[1], along[0]])
            barbs = [origin + 0.78 * along + 0.1 * side * across for side in (-1, 1)]
            arm.show([[origin, origin + along], [barbs[0], origin + along, barbs[1]]])
            beyond = origin + along + 9 * self._scale * along / max(np.linalg.norm(along), 1e-9)
            wishes.append(Wish(tuple(beyond), self._size(letter), (0, 0), 0))
        for letter, box in zip(self._letters, place(wishes, corner), strict=True):
            _put(letter, box)
        return corner

    def arrange(self, axes: Array, project: Callable[[Array], Point]) -> None:
        """Follow a camera, given its directions right, up and backward, and where it draws a point."""
        radius = _RING_RADIUS * self._scale
        # The markers choose before the tags.
        labels = dict(sorted(self._labels.items(), key=lambda each: not each[1].ringed))
        wishes = [
            Wish(project(each.point), self._size(each.actor), each.first, 1.4 * radius)
            for each in labels.values()
        ]
        rings = [wish.at for wish, each in zip(wishes, labels.values(), strict=True) if each.ringed]
        rings = [at for at in rings if self._area.holds(*at)]
        taken = [self._triad(axes), *(Box.about(*at, 2 * radius, 2 * radius) for at in rings)]
        boxes = place(wishes, self._area, taken)
        leaders = []
        for label, wish, box in zip(labels.values(), wishes, boxes, strict=True):
            _put(label.actor, box)
            if box and not box.holds(*wish.at):
                end = np.array(box.nearest(*wish.at))
                toward = (end - wish.at) / np.linalg.norm(end - wish.at)
                leaders.append(np.array([wish.at + label.ringed * radius * toward, end]))
        self._leaders.show(leaders)
        self._rings.show([at + radius * _CIRCLE for at in rings])
        self.boxes = {name: box for name, box in zip(labels, boxes, strict=True) if box}


def _put(actor: Any, box: Box | None) -> None:
    actor.SetVisibility(box is not None)
    if box:
        actor.SetPosition(*np.round(box.centre))
