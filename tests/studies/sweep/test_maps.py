"""The contour map of two keys."""

import itertools

import numpy as np
import pytest
from scipy.stats import qmc

from studies.sweep import run_study
from studies.sweep.surface import surface

GRID = np.array(list(itertools.product([0.0, 1, 3, 4], [0.0, 2, 3, 7])))[::-1]
STUDY = {"base": "curvic-baseline", "method": "grid", "set": {"loads.clamp": "70 kN"}}


@pytest.mark.parametrize("points", [GRID, qmc.Sobol(2, rng=0).random(32) * [4, 7]], ids=["grid", "scattered"])
def test_a_plane_is_exact_and_nothing_is_drawn_near_a_design_with_no_value(points):
    values = points @ [2, -3]
    hole = np.hypot(*(points - [1, 2]).T).argmin()
    values[hole] = np.nan
    raster = surface(points, values, (False, False))
    known = np.isfinite(raster.between)
    exact = 2 * raster.x - 3 * raster.y[:, None]
    assert known.mean() > 0.5 and np.allclose(raster.between[known], exact[known])
    assert (raster.nearest == hole).any() and not known[raster.nearest == hole].any()


def test_names_are_never_blended():
    points = np.array(list(itertools.product([0.0, 1], [0.0, 1, 2])))
    raster = surface(points, 100 * points[:, 0] + points[:, 1], (True, False))
    assert np.allclose(raster.between, 100 * np.round(raster.x) + raster.y[:, None])


def test_the_hatching_covers_the_designs_that_fail_and_no_others(tmp_path, fake_solver, figures):
    """No wheel grinds a fillet of 0.9 mm, and one of 9 mm cannot be drawn."""
    vary = {"coupling.teeth": [23, 24], "coupling.root_radius": [0.4, 0.5, 0.9, 9]}
    rows = run_study(STUDY | {"vary": vary}, tmp_path, {"units": "mm"})["rows"]
    panel, bar = figures["map"]().axes
    labels = panel.get_xlabel(), panel.get_ylabel(), bar.get_ylabel()
    assert labels == ("Teeth", "Root radius, mm", "Peak root von Mises, MPa")
    (hatched,) = [
        each.get_paths()[0] for each in panel.collections if getattr(each, "hatches", None) == ["///"]
    ]
    inward = {23: 23.1, 24: 23.9, 0.4: 0.42, 0.5: 0.5, 0.9: 0.9, 9: 8.9}
    covered = [hatched.contains_point([inward[row[key]] for key in vary]) for row in rows]
    assert covered == [row["status"] == "ok" and row["verdict"] == "fail" for row in rows]
    assert 0 < sum(covered) < 6


@pytest.mark.parametrize(
    ("method", "third", "mapped"),
    [("grid", [0.1], True), ("grid", [0.1, 0.2], False), ("one-at-a-time", [0.15], False)],
)
def test_a_map_needs_just_two_keys_that_differ_together(
    tmp_path, fake_solver, figures, method, third, mapped
):
    vary = {"coupling.teeth": [23, 24], "support.radial": ["free", "fixed"], "contact.friction": third}
    run_study(STUDY | {"method": method, "vary": vary}, tmp_path)
    assert ("map" in figures) == mapped
    if mapped:
        assert [each.get_text() for each in figures["map"]().axes[0].get_yticklabels()] == ["free", "fixed"]
