import numpy as np
import pytest

from studies import load_case
from studies.analysis.problem import load_steps
from studies.report.drawing import style
from studies.report.outline import outline_of
from studies.report.supports import supports_drawing

SEATS = {
    # The example and its settings; then the held seat's middle (z, radius), and the way out of its metal.
    "bare ring": ("curvic-baseline", {}, (-10, 43.75), (-1, 0)),
    "body": ("bolted-wheel", {}, (-70, 53), (-1, 0)),
    "stack": ("rotor-stack", {}, (0, 44), (-1, 0)),
    "sleeve": ("gear", {"coupling.dedendum": 5, "coupling.sleeve_thickness": 20}, (0, 150), (0, 1)),
    "hub": ("spline", {}, (20, 40), (0, 1)),
}


@pytest.mark.parametrize(("example", "settings", "middle", "outward"), SEATS.values(), ids=SEATS)
def test_the_support_is_hatched_on_the_held_seat_and_outside_its_metal(example, settings, middle, outward):
    held = outline_of(load_case(example, settings)).held
    along = held[-1] - held[0]
    assert held.mean(axis=0) == pytest.approx(middle)
    assert np.array([along[1], -along[0]]) / np.hypot(*along) == pytest.approx(outward)


def arrows_by_word(case):
    """Each label is drawn straight after its arrow."""
    with style():
        (axes,) = supports_drawing(case).axes
    pairs = zip(axes.texts, axes.texts[1:], strict=False)
    return {
        label.get_text(): np.sign(np.round(np.subtract(arrow.xy, arrow.xyann), 9))
        for arrow, label in pairs
        if getattr(arrow, "arrow_patch", None) and label.get_text()
    }


@pytest.mark.parametrize(
    ("key", "word", "along_z_and_x"),
    [
        ("clamp", "clamp", [2, 0]),
        ("axial_thrust", "thrust", [2, 0]),
        ("transverse_force", "transverse force", [2, 0]),
        ("torque", "torque", [5, 3]),
        ("bending_moment", "bending", [5, 3]),
    ],
)
def test_each_arrow_points_the_way_that_the_solver_applies_a_positive_load(key, word, along_z_and_x):
    clamp_only = {"loads.clamp": 1e5, "loads.torque": 0, "loads.speed": 0}
    before = load_case("curvic-baseline", clamp_only)
    after = load_case("curvic-baseline", clamp_only | {f"loads.{key}": 2e5 if key == "clamp" else 100})
    first, second = (np.array(load_steps(each, each.history())[-1].resultant) for each in (before, after))
    arrows = arrows_by_word(after)
    assert set(arrows) == {"clamp", word}
    assert list(arrows[word]) == list(np.sign(second - first)[along_z_and_x])
