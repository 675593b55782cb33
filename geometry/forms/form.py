"""What a tooth form gives the mesher: a half-tooth outline at each station, and a map into space.

A *station* is a position along the face: a radius on a face coupling, an axial position on a gear coupling
or a spline.
Member 0 is the held one, with a tooth centred on angle zero; member 1 has a slot there.
*Side* −1 is the half of the pitch at negative angles, whose flanks carry positive torque.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Curve = Callable[[Array], tuple[Array, Array]]
"""Maps a parameter in [0, 1] to (distance from the tooth's centre line, height toward its tip), mm."""
Outline = dict[str, Curve]
"""Curves from slot centre to tooth centre: [bottom], fillet, relief, flank, [chamfer], top.

`flank` is the part that touches the mate, and `relief` the part of the same surface below it.
"""
Condition = tuple[str, bool, str]
"""The dimension that would fix it, whether it holds, and what is wrong if not."""


class GeometryError(ValueError):
    """A dimension that cannot be made. `low` and `high` bound it with the other dimensions held."""

    def __init__(self, key: str, value: float, low: float | None, high: float | None, reason: str) -> None:
        super().__init__(key, value, low, high, reason)
        self.key = key
        self.value = value
        self.low = low
        self.high = high
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.key} = {self.value:g}: {self.reason} (allowed from {self.low} to {self.high})"


class Cover(Enum):
    """How much of a member's outline is metal over a stretch of the face."""

    NONE = 0
    BACKING = 1
    TOOTH = 2


@dataclass(frozen=True)
class Span:
    """A span is a stretch of the face, between two stations, over which neither member's cover changes."""

    start: float
    end: float
    cover: tuple[Cover, Cover] = (Cover.TOOTH, Cover.TOOTH)

    @property
    def mated(self) -> bool:
        """This is true where both members have teeth."""
        return self.cover == (Cover.TOOTH, Cover.TOOTH)


@dataclass(frozen=True)
class EndSeat:
    """The part of a member's end that is held or loaded in place of its back."""

    station: float
    depth: float  # from the pitch surface, at which it starts; it runs from there to the back
    held: bool
    reach: float = 0.0  # along the face, within which stress shows only how the load is put on


@dataclass(frozen=True)
class ToothForm(ABC):
    """A pair of mating members. Lengths are in mm and angles in rad; impossible ones raise GeometryError."""

    members: ClassVar[tuple[str, str]] = ("lower", "upper")
    loose: ClassVar[bool] = False  # it may have backlash
    # These are the points along the face and up the flank that are tried to find where it touches.
    flank_samples: ClassVar[tuple[int, int]] = (121, 3)
    teeth: int

    def __post_init__(self) -> None:
        for index, (key, holds, reason) in enumerate(self.rules()):
            if not holds:
                raise GeometryError(key, getattr(self, key), *self._allowed(key, index), reason)

    @classmethod
    def unchecked(cls, **dimensions: Any) -> Self:
        """Return a form that may be impossible, to ask which of its `rules` hold."""
        form = object.__new__(cls)
        vars(form).update(dimensions)
        return form

    @abstractmethod
    def rules(self) -> Iterator[Condition]:
        """Conditions on the dimensions. Each may rely on those before it."""

    @abstractmethod
    def spans(self) -> list[Span]:
        """Adjoining stretches of the face, in order."""

    @abstractmethod
    def outline(self, member: int, side: int, station: float) -> Outline:
        """Return the curves of half a tooth of one member, on one side, at a station."""

    @abstractmethod
    def place(self, member: int, across: Array, height: Array, station: Array) -> Array:
        """Points in space, (..., 3). `across` runs with the angle and `height` toward member 1."""

    @abstractmethod
    def back_depth(self, member: int) -> float:
        """From the pitch surface to the face that is held or loaded."""

    @abstractmethod
    def fillet_radius(self) -> float:
        """Give the radius of the root fillet."""

    @abstractmethod
    def height_of(self, points: Array) -> Array:
        """Measure points, (..., 3), from the pitch surface toward member 1."""

    def rows(self) -> tuple[float, float, float]:
        """The first, middle and last station of the mated teeth."""
        rows = [span for span in self.spans() if span.mated]
        return rows[0].start, (rows[0].start + rows[-1].end) / 2, rows[-1].end

    def obliquity(self) -> float:
        """Length along a tooth per unit of station, where teeth cross the face at a slant."""
        return 1.0

    def backing_depth(self) -> float | None:
        """From the pitch surface to the top of the backing, where a span has backing without teeth."""
        return None

    def mated_sides(self) -> tuple[int, ...]:
        """The sides whose flanks coincide when assembled."""
        return (-1, 1)

    def flank_gap(self, station: Array) -> Array:
        """The unloaded gap normal to the flanks, mm: relief too slight to change the stiffness."""
        return np.zeros_like(station)

    def gap_on(self, side: np.ndarray, station: Array) -> Array:
        """Return the whole unloaded gap at each of these places, with whatever differs from side to side."""
        return self.flank_gap(station)

    def flank_distance(self, points: Array, side: np.ndarray) -> Array | None:
        """Measure points, (..., 3), from member 0's flank on that side, along its normal and out of the metal.

        A form that gives this has its gaps in the mesh, with mating nodes at one radius and z. It may be tilted.
        """
        return None

    def beyond_tip(self, points: Array) -> Array:
        """Measure how far a tilt has drawn points, (..., 3), out past the top of member 0's flank, or give 0."""
        return np.zeros(points.shape[:-1])

    def tilt_bearing(self, side: int) -> float:
        """Return the angle from x to the tilt's axis, at the instant to solve when this side is loaded."""
        return 0.0

    def exact_normals(self, points: Array) -> Array | None:
        """Return the true flanks' normals at member 0's points, (points, 3), if the outline's own are not those."""
        return None

    def end_seat(self, member: int) -> EndSeat | None:
        """Say where a member is held or loaded, if that is not its back."""
        return None

    def edge_zone(self) -> float | None:
        """Return the length over which elements may double in size from the contact's edges, if not the usual."""
        return None

    def load_height(self) -> float:
        """Return the z about which moments are taken, and at which a transverse force acts."""
        return 0.0

    def _allowed(self, key: str, broken: int) -> tuple[float | None, float | None]:
        """The range of `key` nearest its value that keeps every rule, or at least those up to `broken`."""
        value = getattr(self, key)
        whole = isinstance(value, int) and key in ("teeth", "half_pitches")
        if whole:
            trials = np.arange(1.0, 1001.0, 2.0 if key == "half_pitches" else 1.0)
        else:
            top = np.pi / 2 if key.endswith("angle") else 1e5
            trials = np.concatenate([[0.0], np.geomspace(1e-5, top, 700)])

        def keeps(trial: float, count: int | None) -> bool:
            other = copy.copy(self)
            object.__setattr__(other, key, int(trial) if whole else trial)
            rules = other.rules()
            return all(rule[1] for rule, _ in zip(rules, range(count or 999), strict=False))

        for count in (None, broken + 1):
            good = np.array([keeps(trial, count) for trial in trials])
            if good.any():
                break
        else:
            return None, None

        def edge(index: int, step: int) -> float | None:
            while 0 <= index + step < len(trials) and good[index + step]:
                index += step
            if not 0 <= index + step < len(trials):
                return float(trials[0]) if step < 0 else None
            inside = trials[index]
            outside = trials[index + step]
            for _ in range(0 if whole else 30):
                middle = (inside + outside) / 2
                inside, outside = (middle, outside) if keeps(middle, count) else (inside, middle)
            return float(inside) if inside > 1e-9 else 0.0

        nearest = int(np.argmin(np.where(good, abs(trials - value), np.inf)))
        return edge(nearest, -1), edge(nearest, 1)


def positive(form: ToothForm, *keys: str) -> Iterator[Condition]:
    """Yield the condition that each of these dimensions is above zero."""
    for key in keys:
        yield key, getattr(form, key) > 0, "it must be greater than zero"


def angle_within(form: ToothForm, key: str, low_degrees: float, high_degrees: float) -> Condition:
    """Return the condition that an angle lies in a range, ends included."""
    holds = low_degrees - 1e-9 <= np.degrees(getattr(form, key)) <= high_degrees + 1e-9
    return key, holds, "the angle is outside the range that can be modelled"


def line(start: tuple[float, float], end: tuple[float, float]) -> Curve:
    """Return the straight curve between two points."""
    return lambda u: (start[0] + u * (end[0] - start[0]), start[1] + u * (end[1] - start[1]))


def mapped(curve: Curve, transform: Callable[[Array, Array], tuple[Array, Array]]) -> Curve:
    """Return a curve with each of its points transformed."""
    return lambda u: transform(*curve(u))


def cylindrical(radius: Array, angle: Array, axial: Array) -> Array:
    """Return Cartesian points, (..., 3), from cylindrical coordinates about z."""
    return np.stack(np.broadcast_arrays(radius * np.cos(angle), radius * np.sin(angle), axial), axis=-1)


def involute(base_radius: float, radius: Array | float) -> Array:
    """The polar angle of an involute from its start: tan α − α, with cos α = base radius / radius."""
    roll = np.sqrt(np.maximum((np.asarray(radius) / base_radius) ** 2 - 1, 0))
    return roll - np.arctan(roll)
