"""Finding each label a place near its point, inside the picture and clear of the others."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

_RINGS = 12  # how many distances from its point are tried
_CLEARANCE = 2.0  # pixels between two labels
BESIDE = ((1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (0, 1), (1, 0), (-1, 0))
"""The directions from a point in which its label is tried, with y upward."""


class Box(NamedTuple):
    """A rectangle, in pixels from the lower left corner."""

    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def about(cls, x: float, y: float, width: float, height: float) -> "Box":
        """Make the box with that centre and size."""
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def width(self) -> float:
        """Return its width."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """Return its height."""
        return self.top - self.bottom

    @property
    def centre(self) -> tuple[float, float]:
        """Return its centre."""
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    def holds(self, x: float, y: float) -> bool:
        """Tell whether a point is inside it."""
        return self.left <= x <= self.right and self.bottom <= y <= self.top

    def nearest(self, x: float, y: float) -> tuple[float, float]:
        """Return its point that is nearest to another."""
        return min(max(x, self.left), self.right), min(max(y, self.bottom), self.top)

    def meets(self, other: "Box") -> bool:
        """Tell whether it overlaps another, or nearly does."""
        across = min(self.right, other.right) - max(self.left, other.left)
        up = min(self.top, other.top) - max(self.bottom, other.bottom)
        return min(across, up) > -_CLEARANCE


class Wish(NamedTuple):
    """A label that wants a place."""

    at: tuple[float, float]  # the point that it names
    size: tuple[float, float]
    first: tuple[int, int]  # the direction that it prefers; (0, 0) is on the point
    gap: float  # from the point


def _candidates(wish: Wish, area: Box) -> Iterator[Box]:
    width, height = wish.size
    centres = Box(
        area.left + width / 2, area.bottom + height / 2, area.right - width / 2, area.top - height / 2
    )
    if centres.width < 0 or centres.height < 0:
        return
    for ring in range(_RINGS):
        gap = wish.gap + ring * height
        for across, up in (wish.first, *BESIDE):
            x = wish.at[0] + across * (gap + width / 2)
            y = wish.at[1] + up * (gap + height / 2)
            yield Box.about(*centres.nearest(x, y), width, height)


def place(wishes: Sequence[Wish], area: Box, taken: Sequence[Box] = ()) -> list[Box | None]:
    """Place each label in turn. One gets no place if its point is out of the picture, or there is no room."""
    boxes: list[Box | None] = []
    for wish in wishes:
        others = [*taken, *filter(None, boxes)]
        free = (box for box in _candidates(wish, area) if not any(map(box.meets, others)))
        boxes.append(next(free, None) if area.holds(*wish.at) else None)
    return boxes
