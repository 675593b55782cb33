import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image, ImageSequence
from typer.testing import CliRunner

from studies import InputError, load_result
from studies.cli import doctor
from studies.cli.app import app
from studies.view.captions import caption
from studies.view.choices import View
from studies.view.controls import Button
from studies.view.exhibit import Exhibit
from studies.view.panel import Panel
from studies.view.session import Session
from studies.view.subject import open_subject


def test_a_screenshot_needs_no_display(cli, sector, tmp_path):
    options = ["--field", "state", "--member", "Concave", "--size", "600x400"]
    done = cli("view", sector, *options, "--screenshot", "a.png")
    assert (done.returncode, done.stderr) == (0, "Wrote a.png\n")
    image = np.asarray(Image.open(tmp_path / "a.png"), dtype=int)
    assert image.shape == (400, 600, 3)
    red, _, blue = np.moveaxis(image[:, :500], -1, 0)  # left of the legend
    assert (blue - red > 80).mean() > 0.02  # the drive flank faces the camera, and sticks


def test_a_window_with_no_display_names_the_other_ways(cli, sector):
    if sys.platform != "linux":
        pytest.skip("only Linux can be without a display")
    done = cli("view", sector)
    assert done.returncode == 2
    assert "--screenshot" in done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--field", "stress"], "von-mises, principal"),
        (["--step", "hot"], "assembly, operation"),
        (["--member", "hub"], "concave, convex"),
        (["--tooth", "25"], "from 1 to 24"),
        (["--limits", "400", "0"], "lower one first"),
        (["--limits", "0", "4 mm"], "expected a stress"),
        (["--deform", "nan"], "--deform"),
        (["--size", "9x9"], "1440x900"),
        (["--screenshot", "summary.json"], "must end in .png"),
        (["--gif", "a.png"], "must end in .gif"),
        (["--field", "wear"], "fretting.wear_coefficient"),
        (["--field", "surfaces", "--gif", "a.gif"], "same in every step"),
        (["hirth", "--html", "a.html"], "--html shows one result"),
        (["--case", "1", "--case", "2", "--case", "3"], "two results at most"),
        (["--set", "loads.clamp=1"], "holds results"),
    ],
)
def test_bad_options_are_refused(sector, options, words, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    error = CliRunner().invoke(app, ["view", str(sector), *options]).exception
    assert isinstance(error, InputError)
    assert words in str(error)


def test_a_result_saved_without_shear_opens_and_refuses_that_field_by_name():
    old = str(Path(__file__).parents[2] / "release" / "0.1.0" / "sector")
    assert "pressure" in open_subject(old, []).fields
    error = CliRunner().invoke(app, ["view", old, "--field", "shear"]).exception
    assert isinstance(error, InputError)
    assert "no --field shear" in str(error) and "Run the case again" in str(error)


def test_a_gif_of_two_results_has_a_frame_for_each_step_and_one_legend(cli, sector, damaged, tmp_path):
    done = cli("view", sector, damaged, "--size", "600x375", "--gif", "a.gif")
    assert (done.returncode, done.stderr) == (0, "Wrote a.gif\n")
    with Image.open(tmp_path / "a.gif") as gif:
        assembly, operation = (np.asarray(each.convert("RGB")) for each in ImageSequence.Iterator(gif))
    changed = (assembly != operation).any(axis=-1)
    assert changed[50:350, :258].mean() > 0.05 and changed[50:350, 258:516].mean() > 0.05
    assert not changed[:, 517:].any()
    bar = operation[67:307, 530].astype(int)
    assert abs(bar - 255 * colormaps["viridis"](np.linspace(1, 0, len(bar)))[:, :3]).max() < 14


@pytest.fixture
def display():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    # Without -noreset it restarts whenever xdotool leaves, and may turn the viewer away just then.
    command = ["Xvfb", "-noreset", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "800x500x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}"}
        server.terminate()


def test_the_real_window_answers_keys_and_clicks(display, sector, tmp_path):
    def xdotool(*words):
        return subprocess.run(["xdotool", *words], env=display, capture_output=True, text=True).stdout

    def wait_for(title):
        deadline = time.monotonic() + 60
        while title not in (
            found := xdotool("search", "--onlyvisible", "--name", "coupling-fea", "getwindowname")
        ):
            assert time.monotonic() < deadline and viewer.poll() is None, found
            time.sleep(0.1)

    session = Session(
        Exhibit([open_subject(str(sector), [])]), [View("operation", "von-mises", section="axial")]
    )
    controls = [*session.controls(), *(Button(name, "", print) for name in ("Reset", "Save", "Hide"))]
    panel = Panel()

    def click(name, *options):
        panel.draw(controls, (800, 500))
        x, y = next(spot.box.centre for spot in panel.spots if spot.name == name)
        xdotool("mousemove", f"{x:.0f}", f"{500 - y:.0f}", "click", *options, "1")
        panel.listing = name

    (tmp_path / "view-1.png").write_text("mine")
    command = [sys.executable, "-P", "-m", "studies", "view", sector, "--size", "800x500"]
    viewer = subprocess.Popen(command, cwd=tmp_path, env=display, stdout=subprocess.PIPE, text=True)
    try:
        wait_for("Von Mises stress, step operation, concave and convex, one pitch, pulled apart")
        click("Field")
        click("Flank shear stress")
        click("Section back", "--repeat", "2")  # the second is a double click
        wait_for("Flank shear stress, step operation, concave and convex, one pitch, pulled apart, radial")
        click("Section position")
        wait_for("radial section moved")
        click("Play the steps")
        wait_for("step assembly (1 of 2)")
        click("One scale for all steps")  # which stops it, at either step
        click("Step")
        click("operation")
        click("Field")
        click("Von Mises stress")
        click("Section")
        click("none")
        click("Save")
        wait_for("Von Mises stress, step operation, concave and convex, one pitch, pulled apart\n")
        xdotool("mousemove", "400", "300", "key", "s", "f", "m", "r", "e", "d", "plus", "x", "x")
        xdotool("key", "Down", "h", "p")
        wait_for(
            "Greatest principal stress, step assembly, concave, 3 pitches, deformed x 400, radial section"
        )
        xdotool("key", "F", "d", "s", "bracketleft")
        wait_for("Von Mises stress, step operation, concave, 3 pitches, radial section")
        xdotool("mousemove", "400", "330", "click", "1", "key", "r", "x", "x")
        wait_for("whole ring\n")
        xdotool("key", "q")
        printed = viewer.communicate(timeout=120)[0]
    finally:
        viewer.kill()
    assert viewer.returncode == 0
    saved, printed = printed.splitlines()
    assert saved == f"Saved {tmp_path / 'view-2.png'}"
    assert (tmp_path / "view-1.png").read_text() == "mine"
    assert Image.open(tmp_path / "view-2.png").size == (602, 500)  # without the controls
    reading, place = printed.split(", on the concave member at ")
    point = [float(each.split()[0]) for each in place.strip("()").split(", ")]
    exact = load_result(sector).stress_at(point, "operation", "concave")["von_mises_MPa"]
    assert float(reading.split()[-2]) == pytest.approx(exact, rel=0.1)


def test_doctor_finds_a_working_install(cli):
    done = cli("doctor", "--json")
    found = json.loads(done.stdout)
    assert (done.returncode, found["gmsh"]["state"], found["rendering"]["state"]) == (0, "ok", "ok")
    assert found["trial"]["state"] == "ok"


def test_doctor_gives_a_mend_for_each_fault(monkeypatch, tmp_path):
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object file')")
    (tmp_path / "pyvista.py").write_text("import os; os.abort()")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "gmsh", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr("fea.reduction.mkl.candidates", list)
    monkeypatch.setattr(doctor.shutil, "which", lambda name: None)
    done = CliRunner().invoke(app, ["doctor"])
    assert done.exit_code == 3
    for words in (
        "MKL is not installed",
        "libGLU.so.1",
        "no working OpenGL",
        "calculix-ccx",
        "does not solve",
    ):
        assert words in done.stdout
    assert ("libglu1-mesa" in done.stdout) == (sys.platform == "linux")


@pytest.fixture
def opened(monkeypatch):
    """Gives the subject and the view that `view` would open its window with."""
    asked = []
    monkeypatch.setattr("studies.view.child.in_child", lambda _, *given, **__: asked.append(given))

    def view(*arguments):
        done = CliRunner().invoke(app, ["view", *map(str, arguments)])
        assert done.exit_code == 0, done.output
        (subject,), (chosen,), _ = asked.pop()
        return subject, chosen

    return view


@pytest.mark.parametrize(
    ("options", "bodies"),
    [
        ("--field shear", False),
        ("--field state --pitches 1", False),
        ("--field shear --bodies", True),
        ("--field shear --ring", True),
        ("--field shear --pitches 3", True),
        ("--field von-mises", True),
        ("--field von-mises --no-bodies", False),
    ],
)
def test_a_field_of_the_flanks_opens_on_the_teeth_unless_more_is_asked_for(opened, wheel, options, bodies):
    _, view = opened(wheel, *options.split())
    assert (view.bodies, view.pitches > 1) == (bodies, bodies)


def test_a_stack_opens_at_the_joint_where_a_field_of_the_flanks_is_worst(opened, stack):
    joints = load_result(stack).record.joints
    slips = [
        max(flank.max_slip_um for flank in joint.steps["cold start"].flanks.values()) for joint in joints
    ]
    options = ["--field", "slip", "--step", "cold start"]
    assert opened(stack, *options)[1].joint == 1 + np.argmax(slips)
    assert opened(stack, *options, "--joint", 2)[1].joint == 2


@pytest.mark.parametrize(
    ("section", "words"),
    [("tangential", "through the axis"), ("radial", "along a chord"), ("axial", "across the axis")],
)
def test_a_section_says_where_it_runs(opened, sector, section, words):
    subject, view = opened(sector, "--section", section)
    session = Session(Exhibit([subject]), [view])
    origin, normal = session.layouts[0].plane
    holds_axis = abs(normal[2]) + abs(origin @ normal) < 0.01  # mm
    runs = "through the axis" if holds_axis else "across the axis" if normal[2] else "along a chord"
    assert runs == words
    assert caption(session.layouts[0]).endswith(f"{section} section ({words})")
    (chooser,) = (each for each in session.controls() if getattr(each, "label", "") == "Section")
    assert chooser.options[chooser.index] == f"{words} ({section})"
