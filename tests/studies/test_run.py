import json
import os
import subprocess
import sys
import tomllib

import meshio
import numpy as np
import pytest

from studies import InputError, load_case, run
from studies.analysis import convergence, feasibility
from studies.analysis.analyser import Analyser


@pytest.fixture
def command(coarse, tmp_path):
    def call(*arguments):
        settings = [f"--set={key}={value}" for key, value in coarse.items()]
        line = [sys.executable, "-m", "studies", *arguments[:2], *settings, *arguments[2:]]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)

    return call


def test_run_prints_the_summary_that_it_saves(command, tmp_path):
    done = command("run", "curvic-baseline", "--json", "--no-report", "--strict")
    folder = tmp_path / "runs/curvic-baseline"
    summary = json.loads(done.stdout)
    assert done.returncode == 1  # the clamp is below Gleason's rule
    assert summary == json.loads((folder / "summary.json").read_text())
    assert "coast flank lifts" in done.stderr and "Gleason" in done.stderr
    step, fields = summary["steps"]["operation"], meshio.read(folder / "operation.vtu").point_data
    assert fields["von_mises_MPa"][fields["surface"] == 1].max() == pytest.approx(
        step["peak_root_von_mises_MPa"]
    )
    assert fields["safety_factor"][fields["surface"] == 1].min() == pytest.approx(step["safety_factor"])
    coast = (fields["side"] != step["drive_side"]) & (fields["surface"] == 2)
    assert set(fields["contact_state"][coast]) == {0}
    surface = next(row for row in summary["comparison"] if row["formula"] == "Gleason surface")
    assert surface["like_MPa"] == pytest.approx(surface["formula_MPa"], rel=0.01)


def test_the_terminal_shows_the_cases_units_and_its_name_as_text(command):
    done = command(
        "run",
        "gleason-rotor",
        "--no-report",
        "--verbose",
        "--set",
        "name=[bold]rotor[/x]",
        "--set",
        "material.yield_strength=40000",
    )
    assert done.returncode == 0
    assert "[bold]rotor[/x]" in done.stdout and "psi" in done.stdout and "MPa" not in done.stdout
    assert "exceeds the yield strength" in " ".join(done.stderr.split())
    assert "Worst balance check" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--set", "loads.clamp=15 kN"], 3, "more than 21528 N"),
        (["--set", "coupling.half_pitches=16"], 2, "odd"),
        (["--converge", "1"], 2, "1%"),
        (
            [
                "--set=mesh.fillet_elements=128",
                "--set=mesh.flank_elements=128",
                "--set=mesh.face_elements=128",
            ],
            2,
            "GB",
        ),
    ],
)
def test_no_answer_has_its_exit_status_and_no_traceback(command, arguments, status, words):
    done = command("run", "curvic-baseline", "--no-report", *arguments)
    assert done.returncode == status
    assert words in done.stderr and "Traceback" not in done.stderr
    assert "von Mises" not in done.stdout


def test_a_users_summary_is_not_replaced(command, tmp_path):
    (tmp_path / "summary.json").write_text('{"mine": 1}')
    assert command("run", "curvic-baseline", "--out", ".").returncode == 2
    assert (tmp_path / "summary.json").read_text() == '{"mine": 1}'


def test_a_full_disk_leaves_earlier_results_whole(coarse, tmp_path, monkeypatch):
    run("hirth", coarse).save(tmp_path)
    (tmp_path / "notes.vtu").write_text("mine")
    before, write = {path: path.read_bytes() for path in tmp_path.iterdir()}, meshio.vtu.write
    later, written = run("curvic-baseline", coarse), []

    def fill_up(path, mesh, **options):
        if written:
            raise OSError(28, os.strerror(28))
        written.append(write(path, mesh, **options))

    monkeypatch.setattr(meshio.vtu, "write", fill_up)
    with pytest.raises(InputError, match="No space left"):
        later.save(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    run("curvic-baseline", {"loads.clamp": 0}).save(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"summary.json", "notes.vtu"}


def test_loads_and_friction_share_a_condensation(coarse):
    analyser = Analyser(keep_fields=False)
    changes = [{}, {"loads.clamp": 60e3, "contact.friction": 0.3}, {"coupling.teeth": 25}]
    summaries = [analyser.analyse(load_case("curvic-baseline", coarse | each)).summary for each in changes]
    assert ["factorisation" in each["seconds"] for each in summaries] == [True, False, True]
    assert summaries[1]["governing"] == pytest.approx(
        run("curvic-baseline", coarse | changes[1]).summary["governing"]
    )


def test_stress_that_has_not_settled_is_no_result(coarse, monkeypatch):
    room = iter([1e12, 1e12, 0])
    monkeypatch.setattr(feasibility, "free_memory", lambda: next(room))
    summary = run("hirth", coarse, converge=0.01).summary
    assert (summary["status"], len(summary["convergence"]["meshes"])) == ("failed", 2)
    assert "steps" not in summary and "memory" in summary["message"]


@pytest.mark.parametrize("order", [1.8, 2, 3])
def test_the_estimate_covers_a_power_law(order):
    values = 100 - 9 * convergence.RATIO ** (-order * np.arange(4.0))
    assert 100 / values[-1] - 1 < convergence.estimated_error(values[:, None]) < 0.05


def test_the_abaqus_mesh_reads_back_with_its_sets(command, tmp_path, solved):
    assert command("export", "curvic-baseline", "--format", "inp", "--out", ".").returncode == 0
    mesh = meshio.read(tmp_path / "mesh.inp")
    assert 3 * len(mesh.points) == solved()["mesh"]["unknowns"]
    assert sum(len(block) for block in mesh.cells if block.type == "tetra10") == solved()["mesh"]["elements"]
    heights = {name: mesh.points[nodes, 2] for name, nodes in mesh.point_sets.items()}
    assert heights["CONCAVE_BACK"] == pytest.approx(-10) and heights["CONVEX_BACK"] == pytest.approx(10)
    assert heights["CONVEX_FILLET"].max() == pytest.approx(2.13)


def test_a_refused_export_leaves_no_folder(command, tmp_path):
    (tmp_path / "mine").mkdir()
    done = command("export", "rotor-stack", "--format", "calculix", "--out", "mine/new/deck")
    assert done.returncode == 2 and "one pitch" in done.stderr
    assert not list((tmp_path / "mine").iterdir())


def test_the_ross_element_is_in_si_units(command, tmp_path):
    assert command("export", "curvic-baseline", "--format", "ross", "--out", ".").returncode == 0
    (element,) = tomllib.loads((tmp_path / "ross.toml").read_text()).values()
    assert element["m_l"] == pytest.approx(33947e-9 * 7850, rel=1e-3)
    assert element["Ip_l"] == pytest.approx(element["m_l"] * (0.05**2 + 0.0375**2) / 2, rel=0.005)
    # A joint is softer than the solid tube that it interrupts, but not by much.
    area, polar = np.pi * (0.05**2 - 0.0375**2), np.pi / 2 * (0.05**4 - 0.0375**4)
    tube = {"kt_z": 205e9 * area, "kr_x": 205e9 * polar / 2, "kr_z": 205e9 / 2.57 * polar}
    for key, rigidity in tube.items():
        assert 0.2 < element[key] / (rigidity / element["L"]) < 1


def test_output_survives_a_legacy_code_page(command, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = command("check", "curvic-baseline")
    assert done.returncode == 0 and "135.5 MPa" in done.stdout
