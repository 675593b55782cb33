"""The parts of a fretting analysis that know nothing of teeth. Mindlin's contact is in test_textbook.py."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks.blocks import box, faces_where, interface
from benchmarks.textbook import STEEL, _cylinders
from fea import Body, Condensed, ContactModel, LoadStep
from fea.contact.history import History
from fea.post.fretting import cycle_of, outcome_of, settle
from fea.post.fretting_means import SurfaceMeans, along_slip
from fea.post.fretting_slip import Rubbing, unresolved_fraction
from fea.post.fretting_stress import contact_stress
from fea.post.solution import solution_of

CYCLES = np.arange(40)


def quiet(count):
    pass


@pytest.mark.parametrize(
    ("works", "drifts", "outcome", "left"),
    [
        (1 + 0.6**CYCLES, 0.6**CYCLES, "settled", 1.02),
        (
            1 + 0.995**CYCLES,
            0.01 * 0.995**CYCLES,
            "unsettled",
            None,
        ),  # it changes by 0.25% a cycle, and will halve
        (0.99**CYCLES, 0.99**CYCLES, "unsettled", None),
        (0.5**CYCLES, 0.5**CYCLES, "settled", 1e-4),
        (1 + 0.1**CYCLES, 0.3 + 0 * CYCLES, "ratchets", 1.02),
    ],
)
def test_only_a_cycle_that_goes_on_as_it_is_has_settled(works, drifts, outcome, left):
    so_far = ((outcome_of(works[:count], drifts[:count]), works[count - 1]) for count in CYCLES[1:])
    found, work = next((each for each in so_far if each[0] != "unsettled"), ("unsettled", None))
    assert found == outcome
    assert left is None or work <= left


def test_an_ellipse_of_slip_gives_its_long_axis_and_the_stress_along_that():
    time = np.linspace(0, 2 * np.pi, 65)
    path = (3 * np.cos(time) + 1j * np.sin(time)) * np.exp(1j * np.pi / 6)
    slips = np.diff(path)
    increments = np.column_stack([slips.real, slips.imag, 10 + 0 * time[1:], 0 * time[1:]])
    rubbing = Rubbing.of(increments[:, None, None], 0.2)
    assert rubbing.ranges.max() == pytest.approx(6)
    assert rubbing.work == pytest.approx(0.2 * 10 * 13.3649, rel=1e-3)
    cos, sin = np.cos(np.pi / 6), np.sin(np.pi / 6)
    assert along_slip(70 * np.array([[[cos**2, sin**2, cos * sin]]]), rubbing.ranges) == pytest.approx(70)


@pytest.mark.parametrize("count", [2, 7])
def test_a_mean_at_an_edge_is_that_of_half_a_disc_on_any_mesh(count):
    points, tets = box(np.linspace(0, 1, count + 1) ** 2 * 4, np.linspace(-2, 2, 2 * count + 1), [0, 1])
    on = (points[:, 2] == 0) | (points[:, 2] == 1)  # the second surface is within reach, and must not count
    nodes = np.flatnonzero(on)
    flat = faces_where(tets, on)
    faces = np.searchsorted(nodes, flat[np.ptp(points[flat, 2], axis=1) == 0])
    x, y, z = points[nodes].T
    means = SurfaceMeans(points[nodes], faces, 1.5)((x + 100 * z)[None])[0]
    assert means[(x == 0) & (abs(y) < 1e-9) & (z == 0)] == pytest.approx(4 * 1.5 / (3 * np.pi), rel=0.01)


def pressed_blocks(gap):
    bodies = []
    for z in ([-1, 0], [0, 1]):
        points, tets = box([0, 1], [0, 1], z)
        held = np.outer(points[:, 2] == -1, [True] * 3)
        bodies.append(Body(points, tets, replace(STEEL, poisson_ratio=0.0), held))
    lower, upper = bodies
    contact = interface(lower, upper, lower.points[:, 2] == 0, [0.0, 0, 1], lambda at: gap + 0 * at[:, 0])
    return lower, upper, contact


def test_travel_through_the_air_is_no_slip_and_sliding_before_lift_off_is():
    """A block is driven down a slope of 1 in 10,000 onto another, and back. It touches for 45% of the way."""
    lower, upper, contact = pressed_blocks(gap=0.55e-4)
    back = faces_where(upper.tets, upper.points[:, 2] == 1)
    model = ContactModel((lower, upper), contact, back, modes=tuple(range(6)), driven=tuple(range(6)))
    history = History(Condensed(model), 0.01, None)
    forth = LoadStep("forth", motion=(1.0, 0, -1e-4, 0, 0, 0))
    home = LoadStep("home")
    history.follow(home)
    (rubbing,) = settle(history, partial(cycle_of, steps=[forth, home]), 4, quiet).last.rubbing
    force = STEEL.youngs_modulus * 0.45e-4 / 2
    assert rubbing.distance == pytest.approx(2 * 0.45, rel=0.02)
    assert rubbing.work.sum() == pytest.approx(0.01 * force * 0.45, rel=0.02)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_stress_along_a_hertz_contact_is_minus_its_pressure_whatever_the_warming():
    """So it is in a half-plane. Across the slab, plane strain adds 2·ν times that, and −E·α·T."""
    warmed = replace(STEEL, thermal_expansion=1e-5)
    system, where, row, _ = _cylinders((warmed, warmed), 50)
    history = History(system, 0.0, None)
    history.follow(LoadStep("press", (0, -80, 0, 0, 0, 0), warming=(0.0, 10.0), increments=1))
    done = solution_of(history, "press")
    middle = abs(where[row]) < 0.2
    pressure = np.average(done.pressure[0, middle], weights=done.areas[middle])
    stress = contact_stress(history, done, 0, 1)[0]
    across, along, shear = np.average(stress[middle], axis=0, weights=done.areas[middle])
    # The block is only a dozen times as deep as the contact is wide, which changes the first a little.
    assert along == pytest.approx(-pressure, rel=0.12)
    heat = STEEL.youngs_modulus * 1e-4
    assert across == pytest.approx(STEEL.poisson_ratio * (along - pressure) - heat, rel=0.01)
    assert abs(shear) < 1e-3 * pressure


@pytest.mark.parametrize(
    ("work", "shear", "expected"),
    [
        ([1] * 9, [1] * 9, 0),
        ([1, 0, 0, 1, 0, 0, 0, 0, 0], [1] * 9, 1),
        ([1, 0, 0, 1, 0, 0, 0, 0, 0], [1, 0, 0, 1, 0, 0, 0, 0, 0], 0),
        ([1, 1, 1, 1, 1, 1, 2, 0, 0], [1] * 9, 0.25),
    ],
    ids=["all slips", "a corner slips", "a narrow contact slides", "one face and a point slip"],
)
def test_slip_is_unresolved_where_it_is_narrower_than_a_face_and_borders_stick(work, shear, expected):
    faces = np.array([[0, 1, 2, 3, 4, 5], [2, 1, 6, 4, 7, 8]])
    work = np.array([work], dtype=float)
    rubbing = Rubbing(work, work, work, np.array([shear]), work[..., None])
    assert unresolved_fraction(rubbing, faces, np.ones(9)) == pytest.approx(expected)
