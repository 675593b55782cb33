import html
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import studies
from studies.report import plots, write_report
from studies.report.drawing import style
from studies.report.profile import dimensions
from studies.result.result import step_ring
from studies.result.step import ToothRecord

COARSE = ["mesh.fillet_elements=2", "mesh.flank_elements=2", "mesh.face_elements=2", "mesh.quality=draft"]
NAME = "<script>alert(1)</script> $\\frac$ | {{ 7 * 7 }}"
RUN = ["run", "curvic-baseline", *(f"--set={each}" for each in [*COARSE, f"name={NAME}"])]


def cli(*arguments, **environment):
    command = [sys.executable, "-P", "-m", "studies", *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=300)


def names(folder):
    return {path.name for path in folder.iterdir()}


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    assert cli(*RUN, "--out", folder).returncode == 0
    return folder


def test_a_run_writes_its_pictures_and_a_report_in_which_the_name_stays_text(reported):
    assert {"report.html", "ring.png", "root-held.png", "root-loaded.png"} < names(reported)
    text = (reported / "report.html").read_text("utf-8")
    assert "<script" not in text
    assert f"<h1>{html.escape(NAME)}</h1>" in text
    peak = studies.load_result(reported).summary["peak_root_von_mises_MPa"]
    assert text.index(f"{peak:.4g} MPa") < text.index("<img")
    assert text.count("<img") == 8


def test_a_later_run_removes_our_stale_files_and_no_others(reported, tmp_path):
    folder = shutil.copytree(reported, tmp_path / "run")
    shutil.copy(folder / "ring.png", folder / "ring-kept.png")
    (folder / "root-held.png").write_bytes(b"mine")
    result = studies.run("curvic-baseline", ["loads.clamp=5 kN"])
    result.save(folder)
    assert names(folder) == {"summary.json", "ring-kept.png", "root-held.png"}
    text = write_report(folder).read_text("utf-8")
    assert "No solution" in text
    assert result.summary["message"] in text


def test_a_users_own_report_is_never_replaced(reported, tmp_path):
    folder = shutil.copytree(reported, tmp_path / "run")
    (folder / "report.html").write_text("mine")
    with pytest.raises(studies.InputError, match="not ours"):
        write_report(folder)
    assert (folder / "report.html").read_text() == "mine"


def test_without_opengl_the_numbers_and_the_rest_are_saved(tmp_path):
    (tmp_path / "pyvista.py").write_text("import os; os.abort()")  # as VTK does
    done = cli(*RUN, "--json", "--out", tmp_path / "out", PYTHONPATH=str(tmp_path))
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "ok")
    text = (tmp_path / "out/report.html").read_text("utf-8")
    for message in (done.stderr, text):
        assert ("libosmesa6" if sys.platform == "linux" else "graphics driver") in message
    assert text.count("<img") == 5
    assert not list(tmp_path.glob("out/*.png"))


@pytest.mark.parametrize("example", ["clutch", "gleason-rotor", "spiral"])
def test_a_check_has_a_report_of_its_rules(example, tmp_path):
    document = studies.check(studies.load_case(example))
    (tmp_path / "summary.json").write_text(json.dumps(document))
    text = html.unescape(write_report(tmp_path).read_text("utf-8"))
    assert all(rule["name"] in text for rule in document["rules"])
    assert "<img" in text
    assert ("10.875 in" in text) == (example == "gleason-rotor")


def test_the_drawing_measures_what_the_case_asks_for():
    curvic, gear, spiral = (studies.load_case(name).form() for name in ("curvic-baseline", "gear", "spiral"))
    pitch, angle = np.pi * 87.5 / 24, np.radians(20)
    expected = [pitch, pitch / 2, 1.696, 2.13, 2 * (1.696 - 0.391), angle, angle]
    assert list(dimensions(curvic).values()) == pytest.approx(expected, rel=1e-5)
    assert dimensions(gear)["thickness"] == pytest.approx(np.pi * 250 / 120 - gear.backlash / 2)
    found = dimensions(spiral)
    assert found["pitch"] == pytest.approx(np.pi * spiral.module)
    assert [found["left angle"], found["right angle"]] == pytest.approx(
        [spiral.pressure_angle, spiral.coast_pressure_angle]
    )


def test_the_plots_reach_the_summarys_peaks_and_break_at_a_groove():
    result = studies.run("curvic-split-face", [*COARSE, "loads.torque=-2000"])
    case, step = studies.load_case(result.summary["case"]), result.record.steps["operation"]
    with style():
        around, along = plots.root_stress(case, step_ring(result, "operation"), step).axes
    for member, values in step.members.items():
        side = values.root_von_mises_at.flank
        line = next(each for each in around.lines if each.get_label() == f"{member}, von Mises")
        assert line.get_ydata().max() == pytest.approx(values.root_von_mises_MPa, rel=1e-6)
        first = next(
            at for at, each in enumerate(along.lines) if each.get_label() == f"{member}, {side} side"
        )
        inner, outer = along.lines[first : first + 2]
        assert max(*inner.get_ydata(), *outer.get_ydata()) == pytest.approx(
            values.root_von_mises_MPa, rel=1e-6
        )
        assert outer.get_xdata()[0] - inner.get_xdata()[-1] == pytest.approx(
            case.form().groove_width, rel=1e-5
        )


def test_the_polar_plot_puts_each_tooth_at_its_angle():
    forces = [10.0, 40.0, 30.0, 20.0]
    teeth = [
        {
            "tooth": at + 1,
            "angle_deg": 90 * at,
            "drive_flank_force_N": force,
            "coast_flank_force_N": 0,
            "root_von_mises_MPa": 1,
        }
        for at, force in enumerate(forces)
    ]
    with style():
        drawn = plots.tooth_loads(studies.load_case("gleason-rotor"), list(map(ToothRecord.of, teeth)), 2)
    (line,) = drawn.axes[0].lines
    assert drawn.axes[0].get_title() == "Flank force, lbf"
    np.testing.assert_allclose(line.get_xydata()[1], [np.pi / 2, 40 / 4.4482216])
