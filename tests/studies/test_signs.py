"""The directions in docs/images/signs.png, read from the displacements and not from the summary's own signs."""

import numpy as np
import pytest

import studies

TEETH = 8
HIRTH = {
    "coupling": {"type": "hirth", "teeth": TEETH, "outer_diameter": 40},
    "material": {"name": "AISI 4340 quenched and tempered"},
    "model": {"increments": 1},
}
LOADS = {"torque": "20 N*m", "bending_moment": "20 N*m", "transverse_force": "1 kN", "axial_thrust": "1 kN"}
MOTIONS = ("x", "y", "z", "about x", "about y", "about z")


def seat_motion(result, step):
    """Fit a rigid motion to the loaded seat."""
    grid = result.grid(step, whole_ring=True)
    on_seat = (grid["member"] == 1) & (grid["surface"] == 3)
    points = np.asarray(grid.points[on_seat])
    points = points - points.mean(axis=0)
    shifts = [np.tile(axis, len(points)) for axis in np.eye(3)]
    turns = [np.cross(axis, points).ravel() for axis in np.eye(3)]
    fit = np.linalg.lstsq(np.transpose(shifts + turns), np.ravel(grid["displacement_mm"][on_seat]))[0]
    return dict(zip(MOTIONS, fit, strict=True))


@pytest.fixture(scope="module")
def ring(coarse):
    """Each step adds one load, and is named for it."""
    steps = [{"name": "clamp", "clamp": "20 kN"}, *({"name": key, key: load} for key, load in LOADS.items())]
    return studies.run(HIRTH | {"steps": steps}, coarse)


@pytest.mark.parametrize(
    ("before", "load", "motion"),
    [
        ("clamp", "torque", "about z"),
        ("torque", "bending_moment", "about x"),
        ("bending_moment", "transverse_force", "x"),
        ("transverse_force", "axial_thrust", "z"),
    ],
)
def test_each_load_moves_the_loaded_seat_along_its_own_positive_axis(ring, before, load, motion):
    change = seat_motion(ring, load)[motion] - seat_motion(ring, before)[motion]
    assert change > 1e-6


def test_twist_is_about_plus_z_and_approach_along_minus_z(ring):
    step = ring.summary["steps"]["torque"]
    motion = seat_motion(ring, "torque")
    assert step["twist_urad"] == pytest.approx(1e6 * motion["about z"], rel=0.1)
    assert step["axial_approach_um"] == pytest.approx(-1e3 * motion["z"], rel=0.1)
    assert step["axial_approach_um"] > 0


def test_teeth_count_from_x_toward_y_and_torque_loads_the_flank_at_the_lesser_angle(ring):
    grid = ring.grid("torque", "lower")
    assert grid.points[:, 2].mean() < 0
    for tooth in (1, 2, 3):
        on_flanks = (grid["tooth"] == tooth) & (grid["surface"] == 2)
        x, y, _ = grid.points[on_flanks].T
        from_centre = np.arctan2(y, x) - 2 * np.pi * (tooth - 1) / TEETH
        pressure = grid["contact_pressure_MPa"][on_flanks]
        assert from_centre.mean() == pytest.approx(0, abs=1e-6)
        assert pressure[from_centre < 0].mean() > 1.05 * pressure[from_centre > 0].mean()


def test_bending_unloads_the_teeth_at_plus_y(ring):
    teeth = ring.summary["steps"]["bending_moment"]["teeth"]
    least = min(teeth, key=lambda tooth: tooth["drive_flank_force_N"] + tooth["coast_flank_force_N"])
    assert (least["tooth"], least["angle_deg"]) == (3, 90)


def test_a_splines_shaft_is_loaded_at_minus_z_and_tilted_about_plus_x(coarse):
    case = {
        "coupling": {"type": "spline", "teeth": 6, "module": 2},
        "material": HIRTH["material"],
        "loads": {"torque": "10 N*m", "misalignment": "0.001 rad"},
        "model": {"increments": 1},
    }
    result = studies.run(case, coarse)
    shaft = result.grid(member="shaft")
    assert shaft.points[shaft["surface"] == 3, 2].max() < 0
    motion = seat_motion(result, "operation")
    assert motion["about x"] == pytest.approx(0.001, rel=0.1)
    assert motion["about z"] > 0
