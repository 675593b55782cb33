"""Where a body lies in the drawing of a half section, and where its name and its blades' are written."""

import textwrap
from collections.abc import Iterable, Sequence

import numpy as np

from geometry.bodies.edges import Edge
from geometry.forms.form import Array
from studies.case import Case
from studies.case.bodies import Body
from studies.report.drawing import INK
from studies.report.strip import Strip

BLADES = "#5b6675"
_LETTER = 0.082  # the width of one, in inches, as is the next
_BAND = 0.25  # below the rim, in which a name may stand beside its body
_LEAST_SHRINK = 0.8  # of a name's letters, to keep its words whole
_SAMPLES = 50  # along each side of an outline


def along_axis(edges: Iterable[Edge], side: int = 1) -> Array:
    """Turn a run of edges into rows of z and radius."""
    return np.vstack([edge.polyline() for edge in edges])[:, ::-1] * [side, 1]


def span_of(body: Body) -> tuple[float, float]:
    """Give the least and the greatest z of a body."""
    first, last = sorted(body.side * each for each in body.attached.section.distances)
    return first, last


def name_body(strip: Strip, case: Case, body: Body) -> None:
    """Name a body and any blades. Above their arrow its name reads as the arrow's, so it stands aside if it can."""
    name = body.name if case.machine.stack else f"{body.name} body"
    if body.blades:
        section = body.attached.section
        last = max(body.side * edge.middle.imag for edge in section.rim)
        strip.label("blades", (last, section.radii[1]), (4, 6), ha="left", fontsize=7.5, color=BLADES)
    if body.blades and not case.machine.stack and (place := _place_beside(strip, body, name)):
        look = {"ha": "left" if body.side > 0 else "right", "va": "center", "fontsize": 8.5, "color": INK}
        strip.label(name, place, (4 * body.side, 0), **look)
    else:
        _name_above(strip, name, body, case.machine.all_bodies)


def _place_beside(strip: Strip, body: Body, name: str) -> tuple[float, float] | None:
    """Find the z and the radius just below the rim of one of a pair, away from its teeth, if the name fits there."""
    section = body.attached.section
    corners = along_axis(section.loops[0])
    outline = np.linspace(corners[:-1], corners[1:], _SAMPLES).reshape(-1, 2)
    band = _BAND / strip.inches_per_mm
    rim = section.radii[1]
    z = body.side * float(outline[outline[:, 1] >= rim - band, 0].max())
    far = z + body.side * _LETTER * len(name) / strip.inches_per_mm
    return (z, rim - band / 2) if strip.shows(far, far) else None


def _name_above(strip: Strip, words: str, body: Body, bodies: Sequence[Body]) -> None:
    """Write a body's name above it, and above any neighbour that it would run into."""
    middle = sum(span_of(body)) / 2
    others = [abs(sum(span_of(each)) / 2 - middle) for each in bodies if each is not body]
    room = min(others, default=strip.end - strip.start)
    longest_word = max(map(len, textwrap.wrap(words, 1, break_long_words=False)), default=1)
    shrink = float(np.clip(room * strip.inches_per_mm / (_LETTER * longest_word), _LEAST_SHRINK, 1))
    letter = shrink * _LETTER / strip.inches_per_mm
    name = _fitted(words, max(6, round(room / letter)))
    half = letter * max(map(len, name.splitlines())) / 2
    under = [each for each in bodies if span_of(each)[0] < middle + half and span_of(each)[1] > middle - half]
    top = max(each.attached.section.radii[1] for each in under)
    rise = 23 if any(each.blades for each in under) else 16
    strip.label(name, (middle, top), (0, rise), fontsize=8.5 * shrink, color=INK)


def _fitted(name: str, letters: int) -> str:
    """Wrap a name to two lines. A longer one loses its middle, since neighbours tend to differ at the end."""
    lines = textwrap.wrap(name, letters)
    return "\n".join(lines if len(lines) <= 2 else [name[: letters - 1] + "…", name[-letters:]])
