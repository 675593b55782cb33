"""Solids of revolution, alone and behind plain rings, against closed forms and against meshes in three dimensions."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest

from benchmarks.blocks import edges_where, faces_where, section, sector
from fea import Assembly, Condensed, Elastic, LoadFace, LoadStep, solve
from fea.model import Blades, RingTie
from fea.reduction import pardiso
from fea.tensors import von_mises

STEEL = Elastic(200e3, 0.3, 7.8e-9, 1.2e-5)
HOOP = 1


def solved(body, step, **more):
    return next(solve(Condensed(Assembly((body,), **more)), [step], 0.0))


def on_its_mid_plane(disc):
    return replace(disc, held=np.outer(disc.points[:, 1] == 0, [False, True, True]))


@pytest.mark.parametrize("taper", [0, 1])
def test_a_bladed_disc_matches_plane_stress(taper):
    """With thickness ∝ r^−q, the displacement is a·r^m1 + b·r^m2 − c·r³, where m² − q·m − (1 + ν·q) = 0."""
    inner, outer, speed, pull, ratio = 40.0, 180.0, 1200.0, 80.0, STEEL.poisson_ratio
    disc = section(np.geomspace(inner, outer, 20), [0, 1], STEEL)
    radius = disc.points[:, 0]
    disc = replace(disc, points=np.column_stack([radius, disc.points[:, 1] * (inner / radius) ** taper]))
    rim_force = pull * 2 * pi * outer * (inner / outer) ** taper
    blades = Blades(edges_where(disc, radius == outer), rim_force / (200 * speed**2), 200)
    done = solved(on_its_mid_plane(replace(disc, blades=blades)), LoadStep("spin", speed=speed))
    powers = np.array([*np.roots([1, -taper, -1 - ratio * taper]), 3])
    cubic = -STEEL.density * speed**2 / (8 - (3 + ratio) * taper)
    radial = (powers + ratio) * np.array([[inner], [outer]]) ** (powers - 1)
    amplitudes = np.append(np.linalg.solve(radial[:, :2], [0, pull] - cubic * radial[:, 2]), cubic)
    hoop = amplitudes @ ((1 + ratio * powers) * inner ** (powers - 1))
    assert done.stresses[0][0, radius == inner, HOOP] == pytest.approx(hoop, rel=0.004)


def test_a_solid_disc_spins_and_warms_as_in_plane_stress():
    disc = on_its_mid_plane(section(np.linspace(0, 100, 21), [0, 1], STEEL))
    radius = disc.points[:, 0]
    spun = solved(disc, LoadStep("spin", speed=1000.0)).stresses[0][0, :, HOOP]
    expected = STEEL.density * 1e6 * (3.3 * 100**2 - 1.9 * radius**2) / 8
    assert spun == pytest.approx(expected, abs=0.003 * expected.max())
    warmed = solved(disc, LoadStep("warm", warming=(30,), radial_warming={0: np.array([[0, 0], [100, 90]])}))
    expected = STEEL.youngs_modulus * STEEL.thermal_expansion * 90 * (1 - 2 * radius / 100) / 3
    assert warmed.stresses[0][0, :, HOOP] == pytest.approx(expected, abs=0.01 * expected.max())


@pytest.mark.parametrize("kink", [81.0, 83.3, 85.0, 88.0])
def test_a_kink_in_the_temperature_costs_its_own_element_no_more_than_the_manual_says(kink):
    """A solid disc is cold inside the kink, and warms by 1 K/mm beyond it. Its elements are 10 mm wide."""
    disc = on_its_mid_plane(section(np.linspace(0, 100, 11), [0, 1], STEEL))
    radius = disc.points[:, 0]
    table = np.array([[kink, 0], [100, 100 - kink]])
    stress = solved(disc, LoadStep("warm", radial_warming={0: table})).stresses[0][0]
    beyond = np.maximum(radius, kink)
    inside = (beyond - kink) ** 2 * (2 * beyond + kink) / (6 * beyond**2)  # ∫T·r dr / r²
    per_kelvin = STEEL.youngs_modulus * STEEL.thermal_expansion
    expected = np.zeros_like(stress)
    expected[:, 0] = per_kelvin * (inside.max() - inside)
    expected[:, HOOP] = per_kelvin * (inside.max() + inside - (beyond - kink))
    assert stress == pytest.approx(expected, abs=0.3 * per_kelvin * 10)


def test_a_meshed_ring_takes_a_radial_temperature():
    ring = sector(np.linspace(20, 60, 13), [0, 0.5], 60, STEEL, across=1)
    ring = replace(ring, held=np.outer(ring.points[:, 2] == 0, [False, True, True]))
    radius = np.hypot(*ring.points[:, :2].T)
    done = solved(ring, LoadStep("warm", radial_warming={0: np.array([[20, 20], [60, 60]])}))
    # T = r, so ∫T·r dr = (r³ − a³)/3.
    integral = (radius**3 - 20**3) / 3
    hoop = ((radius**2 + 20**2) / (60**2 - 20**2) * integral.max() + integral) / radius**2 - radius
    hoop *= STEEL.youngs_modulus * STEEL.thermal_expansion
    at_zero = ring.points[:, 1] == 0
    assert done.stresses[0][0, at_zero, HOOP] == pytest.approx(hoop[at_zero], abs=0.01 * hoop.max())


@pytest.mark.parametrize("linear_solver", ["pardiso" if pardiso.library() else "auto", "scipy"])
def test_a_solid_shaft_stretches_twists_and_bends_as_a_beam(linear_solver):
    """With no Poisson effect a held end disturbs nothing, and quadratic elements hold the exact solution."""
    shaft = section([0, 2, 5], [0, 10, 30], Elastic(200e3, 0.0))
    radius, z = shaft.points.T
    shaft = replace(shaft, held=np.repeat(z[:, None] == 0, 3, axis=1))
    model = Assembly((shaft,), load_faces=(LoadFace("end", 0, edges_where(shaft, z == 30)),))
    (done,) = solve(Condensed(model, linear_solver), [LoadStep("load", (0, 0, 700, 900, 0, 400))], 0.0)
    area, inertia = pi * 5**2, pi * 5**4 / 4
    tilt = 900 * 30 / (200e3 * inertia)
    expected = [0, tilt * 30 / 2, 700 * 30 / (200e3 * area), tilt, 0, 400 * 30 / (100e3 * 2 * inertia)]
    assert done.motion == pytest.approx(expected, rel=1e-8, abs=1e-14)
    stress = done.sections[0].stress_at(0.7)
    assert stress[:, 2] == pytest.approx(700 / area + 900 * radius * np.sin(0.7) / inertia, abs=1e-8)
    assert stress[:, 4] == pytest.approx(400 * radius / (2 * inertia), abs=1e-8)
    peak = np.hypot(700 / area + 900 * 5 / inertia, 3**0.5 * 400 * 5 / (2 * inertia))
    assert done.sections[0].peak_von_mises().max() == pytest.approx(peak)


def ring_on_tube(tube_radii, sectors=8):
    """A held tube, a ring and a second tube, which is loaded. No two meshes match."""
    material = Elastic(200e3, 0.0)
    ring = sector([10, 11, 13, 14], [0, 2, 4], sectors, material, across=3)
    lower, upper = (
        section(tube_radii, [-9, -3, -1, 0], material),
        section(tube_radii, [4, 5, 7, 12], material),
    )
    lower = replace(lower, held=np.repeat(lower.points[:, 1:] == -9, 3, axis=1))
    ties = tuple(RingTie(faces_where(ring.tets, ring.points[:, 2] == z), (0, i)) for z, i in ((0, 1), (4, 2)))
    end = LoadFace("end", 2, edges_where(upper, upper.points[:, 1] == 12))
    return Assembly((ring, lower, upper), load_faces=(end,), ties=ties, whole_ring=True)


@pytest.mark.parametrize("sectors", [7, 8])
def test_a_ring_between_two_tubes_is_one_tube(sectors):
    model = ring_on_tube([10, 11.7, 14], sectors)
    (done,) = solve(Condensed(model), [LoadStep("load", (0, 0, 700, 900, -500, 400))], 0.0)
    area, inertia = pi * (14**2 - 10**2), pi * (14**4 - 10**4) / 4
    rigidities = 200e3 * np.array([area, inertia, inertia, inertia])
    assert done.motion[2:] == pytest.approx(np.array([700, 900, -500, 400]) * 21 / rigidities, rel=5e-4)
    x, y, _ = model.bodies[0].points.T
    axial = 700 / area + (900 * y + 500 * x) / inertia
    assert done.stresses[0][0, :, 2] == pytest.approx(axial, abs=0.01 * axial.max())
    assert von_mises(done.sections[2].stress_at(0.0)).max() == pytest.approx(
        von_mises(done.stresses[0][0, y == 0]).max(), rel=0.01
    )


def test_a_tie_passes_every_load_over_any_overlap():
    """Each solve checks its own balance to 1e-6. A narrower overlap can only be softer."""
    load = LoadStep("load", (30, -70, 700, 900, -500, 400))
    work = []
    for radii in ([6, 9, 12.2, 17], [10, 12, 14], [10.99, 12, 13.4]):
        (done,) = solve(Condensed(ring_on_tube(radii)), [load], 0.0)
        assert done.balance.worst[1] < 1e-9
        work.append(done.motion @ load.resultant)
    assert 0 < work[0] < work[1] < work[2]


def test_a_body_that_misses_its_ring_is_refused():
    with pytest.raises(ValueError, match="does not meet the back face"):
        Condensed(ring_on_tube([15, 18]))
