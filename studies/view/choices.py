"""The choices that make a view."""

from dataclasses import dataclass
from typing import NamedTuple

from studies.result.ring import Array
from studies.view.quantities import Peak

SECTIONS = {"tangential": "through the axis", "radial": "along a chord", "axial": "across the axis"}
"""Section planes, named by their normals at the tooth in view, with where each runs."""


class Camera(NamedTuple):
    """The direction from which the members are seen."""

    toward: Array  # from the subject to the eye
    up: Array


@dataclass(frozen=True)
class View:
    """What the user has chosen to see."""

    step: str
    field: str
    members: tuple[int, ...] = (0, 1)
    pitches: int = 1  # how many are shown; the number of teeth or more is the whole ring
    tooth: int | None = None  # from 1; None is the worst one
    apart: bool = True
    deform: float | None = 0.0  # times true size; None chooses
    edges: bool = False
    section: str | None = None
    section_offset: float = 0.0  # mm from the root peak
    limits: tuple[float, float] | None = None  # in internal units; None chooses
    peak: bool = True
    bodies: bool = False  # whether those behind the rings are shown
    close: bool = False  # of a shaft and its hub, only the metal near the root peak
    joint: int | None = None  # one of the subject's `joints`, from 1; None is all of them
    history: str | None = None  # the step whose tooth and camera all steps keep, on one colour scale

    # The rest is not the user's. It is what a view takes from other steps, or from the result beside it.
    scale: tuple[float, float] | None = None  # in place of its own automatic colour scale
    focus: Peak | None = None  # in place of its own `Layout.root`
    eye: Camera | None = None  # in place of its own camera, as if the tooth in view were the first
