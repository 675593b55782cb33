"""The command: what it solves, writes, prints and refuses."""

import csv
import html
import json
import re
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from studies import InputError, load_result
from studies.analysis import analyser
from studies.cli.app import app
from studies.common.errors import NoSolutionError
from studies.report.compare import pictures, roots
from studies.view.child import RenderError

NAME = "=1+1 [bold]<script>x</script> $\\frac$ {{ 7 * 7 }}"
PEAK = "peak_root_von_mises_MPa"
LEAST_MESH = [f"--set=mesh.{each}_elements=1" for each in ("fillet", "flank", "face")]


@pytest.fixture
def compare(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    return lambda *words: CliRunner().invoke(app, ["compare", *map(str, words)], catch_exceptions=False)


@pytest.fixture
def condensed(monkeypatch):
    """Counts the condensations."""
    made = []
    real = analyser.Condensed
    monkeypatch.setattr(analyser, "Condensed", lambda *given: made.append(1) or real(*given))
    return made


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def result(document, key):
    return next(row for row in document["results"] if row["key"] == key)


def test_cases_are_solved_and_kept_and_those_of_one_shape_share_a_condensation(compare, condensed, tmp_path):
    own = ["--set=b:coupling.teeth=36", "--set=C:loads.torque=0", "--set=D:loads.clamp=1 kN"]
    done = compare(*["hirth"] * 4, *LEAST_MESH, *own, "--no-report", "--json", "--strict")
    folder = tmp_path / "runs/hirth-vs-3-others"
    document = json.loads(done.stdout)
    assert len(condensed) == 2
    assert done.exit_code == 1
    assert document == json.loads((folder / "comparison.json").read_text()) and document["format"] == 1
    assert [run["status"] for run in document["runs"]] == ["ok", "ok", "ok", "disengaged"]
    kept = [load_result(folder / f"{letter}-hirth").summary.get(PEAK) for letter in "ABCD"]
    assert result(document, PEAK)["values"] == kept and len(set(kept)) == 4
    assert all(row["values"][3] is None and row["changes"][3] is None for row in document["results"])
    assert result(document, "twist_urad")["changes"][2]["percent"] == pytest.approx(-100)
    table = {row["Key"]: row for row in csv.DictReader((folder / "comparison.csv").open(encoding="utf-8"))}
    assert table[PEAK]["D"] == "disengaged"
    assert float(table[PEAK]["B change"]) == pytest.approx(kept[1] - kept[0], rel=1e-5)
    assert [table["loads.torque"][column] for column in ("Unit", "A", "C")] == ["N·m", "3000.0", "0.0"]


def test_only_a_run_that_compare_solved_and_that_is_not_compared_is_replaced(compare, tmp_path):
    def folders(*words):
        done = compare(*words, *LEAST_MESH, "--out", "out", "--no-report", "--json")
        return [run["folder"][len("out/") :] for run in json.loads(done.stdout)["runs"]]

    assert folders("hirth", "hirth") == folders("hirth", "hirth") == ["A-hirth", "B-hirth"]
    before = contents(tmp_path / "out/B-hirth")
    assert folders("out/B-hirth", "hirth") == ["B-hirth", "B-hirth-2"]
    assert contents(tmp_path / "out/B-hirth") == before
    summary = tmp_path / "out/A-hirth/summary.json"
    summary.write_text(summary.read_text() + "\n")  # as if `run` had saved another there
    assert folders("hirth", "out/B-hirth")[0] == "A-hirth-2"


def test_with_no_solution_at_all_the_inputs_are_still_compared(compare, tmp_path):
    with pytest.raises(NoSolutionError):
        compare("hirth", "hirth", "--set=A:loads.clamp=1 kN", "--set=B:loads.clamp=2 kN", "--out=out")
    assert "2000 N" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["hirth"], "two or more"),
        (["hirth"] * 9, "at most 8"),
        (["hirth", "hirht"], "In B, hirht: There is no case file"),
        (["hirth", ""], "In B, : The argument is empty"),
        (["hirth", "."], "no summary.json"),
        (["hirth", "0.1.0-study"], "This is a study"),
        (["hirth", "two-teeth"], "This is a study"),
        (["hirth", "spline", "--set", "loads.clamp=9 kN"], "In B, spline: loads.clamp"),
        (["hirth", "hirth", "--set", "C:loads.clamp=9 kN"], "Choose from A, B"),
        (["hirth", "0.1.0-sector", "--set", "B:loads.clamp=9 kN"], "never changed"),
        (["0.1.0-sector", "0.1.0-sector", "--set", "loads.clamp=9 kN"], "all saved results"),
        (["hirth", "hirth", "--out", "0.1.0-sector"], "holds a run"),
        (["hirth", "hirth", "--out", "0.1.0-study"], "holds a study"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_solved_or_written(
    compare, condensed, released, tmp_path, words, message
):
    released("0.1.0/sector")
    released("0.1.0/study")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=re.escape(message)):
        compare(*words)
    assert not condensed and contents(tmp_path) == before and not (tmp_path / "runs").exists()


@pytest.mark.parametrize("name", ["comparison.json", "comparison.csv", "report.html"])
def test_a_users_file_is_never_replaced(compare, released, tmp_path, name):
    words = [released("0.1.0/sector"), released("0.1.0/ring"), "--out=out", "--no-report"]
    compare(*words)
    (tmp_path / "out" / name).write_text("mine")
    with pytest.raises(InputError, match="not ours"):
        compare(*words)
    assert (tmp_path / "out" / name).read_text() == "mine"


@pytest.mark.parametrize("damage", ['"lower": {', '"assembly": {', '"twist_urad": '])
def test_a_damaged_summary_is_refused(compare, released, damage):
    path = released("0.1.0/sector") / "summary.json"
    spoilt = '"twist_urad": NaN, "x": ' if "twist" in damage else '"other": {'
    path.write_text(path.read_text().replace(damage, spoilt))
    with pytest.raises(InputError, match=r"In B.*damaged"):
        compare("hirth", path)


def test_three_unlike_runs_of_earlier_releases_fit_one_screen(compare, released):
    folders = map(released, ["0.1.0/sector", "0.1.0-4c34e9a/sector", "0.1.0-4c34e9a/ring"])
    shown = compare(*folders, "--no-report").stdout
    assert sum(-(-len(line) // 80) or 1 for line in shown.splitlines()) <= 23
    assert re.search(r"Peak root von Mises, MPa +132\.6 +148\.1 .*\+11\.7% +v +781\.4 ", shown)
    assert "v other solver" in shown


def test_the_page_has_every_run_on_one_scale_and_names_stay_text(compare, released, compared, tmp_path):
    folders = [released("0.1.0/sector"), released("0.1.0-4c34e9a/sector")]
    path = folders[0] / "summary.json"
    path.write_text(path.read_text().replace('"Hirth coupling"', json.dumps(NAME)))
    before = [contents(folder) for folder in folders]
    done = compare(*folders, "--out=out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert NAME in done.stdout and "Warning" not in done.stderr
    assert html.escape(NAME) in page and "<script" not in page
    assert f"'{NAME}" in (tmp_path / "out/comparison.csv").read_text("utf-8")
    assert page.count('src="data:image/png') == 6 and not re.search('src="(?!data:)', page)
    assert [contents(folder) for folder in folders] == before
    runs = compared(*folders).runs
    limits = {shot.view.limits for gallery in pictures.galleries(runs) for shot in gallery.shots}
    assert limits == {(0, runs[1].summary.peak_root_von_mises_MPa)}
    compare(*folders, "--out=out", "--no-report")
    assert not (tmp_path / "out/report.html").exists()  # it would be of another comparison


def test_each_curve_reaches_the_peak_in_the_table(released, compared):
    comparison = compared(*map(released, ["0.1.0/ring", "0.1.0-4c34e9a/sector"]))
    for member, role in enumerate(("held", "loaded")):
        row = next(row for row in comparison.results if row.about.key == f"members.{role}.root_von_mises_MPa")
        for run, figure in zip(comparison.runs, row.figures, strict=True):
            curves = roots.root_curves(run, member)
            assert [curves.around.max(), np.nanmax(curves.along)] == pytest.approx(
                [figure.value] * 2, rel=1e-5
            )


def test_lost_fields_and_no_opengl_leave_the_rest_of_the_page(compare, released, tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise RenderError("there is no working OpenGL")

    monkeypatch.setattr(pictures, "in_child", refuse)
    folders = [released("0.1.0/sector"), released("0.1.0/ring")]
    (folders[0] / "operation.vtu").unlink()
    done = compare(*folders, "--out=out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    for message in ("A has no pictures or root plots", "no working OpenGL"):
        assert message in done.stderr and message in page
    assert "Round the ring" in page and "Root stress of each member" in page


def test_help_loads_no_numerical_library():
    code = "import sys, studies.cli.compare; sys.exit(bool({'numpy', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
