"""The mesh and the fields, each read back by another program."""

import csv
import tomllib

import meshio
import numpy as np
import pytest
import pyvista as pv

import studies
from benchmarks.calculix import SMALL_SPLINE
from studies.export.mesh import export_msh
from studies.export.ross import export_ross
from studies.export.values import export_csv, export_vtu

COARSE = ["mesh.fillet_elements=2", "mesh.flank_elements=2", "mesh.face_elements=2", "mesh.quality=draft"]


@pytest.fixture(scope="module")
def result():
    return studies.run("curvic-baseline", [*COARSE, "loads.torque=-4642"])


def test_the_msh_file_has_the_mesh_and_its_named_groups(result, tmp_path):
    (path,) = export_msh(studies.load_case(result.summary["case"]), tmp_path / "maillé").paths
    mesh = meshio.read(path)

    def group(name, kind):
        return mesh.cells_dict[kind][mesh.cell_sets_dict[name][kind]]

    for member, back in (("concave", -10), ("convex", 10)):
        solved = result.grid(member=member)
        expected = solved.points[solved.cells_dict[pv.CellType.QUADRATIC_TETRA]]
        np.testing.assert_allclose(mesh.points[group(member, "tetra10")], expected, atol=1e-12)
        np.testing.assert_allclose(mesh.points[group(f"{member}_back", "triangle6"), 2], back)
        assert len(np.unique(group(f"{member}_fillet", "triangle6"))) == (solved["surface"] == 1).sum()
        for cut, angle in ((1, -7.5), (2, 7.5)):
            x, y, _ = mesh.points[group(f"{member}_cut_{cut}", "triangle6")].T
            np.testing.assert_allclose(np.degrees(np.arctan2(y, x)), angle)


def test_the_csv_files_hold_the_summarys_peaks(result, tmp_path):
    fillets, flanks = (
        [row for row in csv.DictReader(path.read_text("utf-8").splitlines()) if row["step"] == "operation"]
        for path in export_csv(result, tmp_path).paths
    )
    step = result.summary["steps"]["operation"]
    for member, values in step["members"].items():
        worst = max(
            (row for row in fillets if row["member"] == member), key=lambda row: float(row["von_mises_MPa"])
        )
        assert float(worst["von_mises_MPa"]) == pytest.approx(values["root_von_mises_MPa"], rel=1e-6)
        assert worst["flank"] == values["root_von_mises_at"]["flank"]
        there = result.stress_at([float(worst[f"{axis}_mm"]) for axis in "xyz"])
        assert there["principal_stress_MPa"][0] == pytest.approx(
            float(worst["greatest_principal_MPa"]), rel=1e-3
        )
    drive = [float(row["contact_pressure_MPa"]) for row in flanks if row["flank"] == "drive"]
    assert max(drive) == pytest.approx(step["flanks"]["drive"]["peak_pressure_MPa"], rel=1e-6)
    assert {row["contact_state"] for row in flanks if row["flank"] == "coast"} == {"open"}
    assert len(flanks) == result.summary["mesh"]["contact_points"]


def test_the_pvd_file_opens_the_whole_ring_step_by_step(result, tmp_path):
    reader = pv.get_reader(export_vtu(result, tmp_path).paths[0])
    assert reader.time_values == [1, 2]
    reader.set_active_time_value(2)
    ring = reader.read()[0]
    assert ring.n_cells == 24 * result.summary["mesh"]["elements"]
    # The loaded back face has turned as a whole by the summary's twist.
    back = (ring["surface"] == 3) & (ring["member"] == 1)
    (x, y, _), (u, v, _) = ring.points[back].T, ring["displacement_mm"][back].T
    twist = 1e6 * np.mean((x * v - y * u) / (x**2 + y**2))
    assert twist == pytest.approx(result.summary["steps"]["operation"]["twist_urad"], rel=0.03)


@pytest.fixture(scope="module")
def spline():
    return studies.run(SMALL_SPLINE, [*COARSE, "model.whole_ring=true", "model.increments=1"])


def test_a_splines_load_along_its_length_adds_up_to_its_flank_force(spline, tmp_path):
    export_csv(spline, tmp_path)
    start, end, load = np.loadtxt(tmp_path / "line-load.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3)).T
    assert (start[0], end[-1]) == (0, 12)
    assert load @ (end - start) == pytest.approx(
        spline.summary["steps"]["operation"]["drive_flank_force_N"], rel=1e-5
    )
    assert pv.get_reader(export_vtu(spline, tmp_path).paths[0]).read().bounds[4:] == pytest.approx((-8, 12))


def test_ross_gets_a_spline_for_torsion_only(spline, tmp_path):
    (path,) = export_ross(spline, tmp_path).paths
    (element,) = tomllib.loads(path.read_text()).values()
    step = spline.summary["steps"]["operation"]
    assert element["L"] == pytest.approx(0.020)
    hub = 1e3 * spline.case.materials[0].density * step["members"]["hub"]["volume_mm3"]
    assert element["m_l"] == pytest.approx(hub)
    assert 1 < element["kr_z"] / (60e6 / step["twist_urad"]) < 1.15  # stuck, against sliding


@pytest.mark.parametrize("export", [export_csv, export_vtu])
def test_a_result_with_no_solution_exports_nothing(export, tmp_path):
    with pytest.raises(studies.InputError, match="ride out of mesh"):
        export(studies.run("curvic-baseline", ["loads.clamp=5 kN"]), tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_life_and_fretting_files_hold_the_summarys_peaks_at_its_places(tmp_path):
    asked = [
        "life.repeats=1000",
        "fretting.wear_coefficient=1e-8",
        "loads.torque=-4000",
        "model.increments=2",
    ]
    result = studies.run("hirth", [*COARSE, *asked])
    exported = export_csv(result, tmp_path)
    tables = {
        path.name: list(csv.DictReader(path.read_text("utf-8").splitlines())) for path in exported.paths
    }

    def peak(rows, column):
        row = max(rows, key=lambda each: float(each[column]))
        return float(row[column]), row["flank"]

    for name, life in result.summary["life"]["members"].items():
        own = [row for row in tables["life.csv"] if row["member"] == name]
        damage = pytest.approx(1 / life["repeats_to_crack"], rel=1e-5, abs=0)
        assert peak(own, "damage_per_repeat") == (damage, life["crack_at"]["flank"])
    fretting = result.summary["fretting"]
    work = pytest.approx(fretting["work_mJ_per_mm2"], rel=1e-5, abs=0)
    assert peak(tables["fretting.csv"], "work_per_repeat_mJ_per_mm2") == (work, fretting["work_at"]["flank"])
    assert 1e3 * peak(tables["fretting.csv"], "wear_per_repeat_mm")[0] == pytest.approx(
        fretting["wear_per_repeat_um"], rel=1e-5, abs=0
    )
    slipping = [row for row in tables["flanks.csv"] if row["contact_state"] == "slip"]
    ratios = [float(row["contact_shear_MPa"]) / float(row["contact_pressure_MPa"]) for row in slipping]
    assert ratios and ratios == pytest.approx([0.15] * len(ratios), rel=1e-3)
    assert any("estimated fatigue constants" in warning for warning in exported.warnings)
