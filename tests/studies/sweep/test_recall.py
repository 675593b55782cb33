"""A row of a saved study as a case: `load_study_case`, and --case."""

import json
import shutil
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from typer.testing import CliRunner

from studies import InputError, load_case
from studies.cli.app import app
from studies.cli.row import case_and_folder, solved_row
from studies.sweep import load_study_case, load_study_result, run_study
from studies.sweep.recall import recall
from studies.sweep.store import Store

RELEASES = sorted(Path(__file__).parents[2].glob("release/*/study"))
STUDY = {"base": "curvic-baseline", "vary": {"coupling.root_radius": [0.3, 0.5, 9]}}
pytestmark = pytest.mark.usefixtures("figures")


def test_a_row_outlives_every_file_that_it_was_made_from(tmp_path, fake_solver, monkeypatch):
    inputs = tmp_path / "inputs"
    inputs.mkdir()
    drawing = ezdxf.new(units=ezdxf.units.MM)
    drawing.modelspace().add_lwpolyline([(0, 37.5), (60, 37.5), (60, 50), (0, 50)], close=True)
    drawing.saveas(inputs / "tube.dxf")
    (inputs / "errors.csv").write_text("drive (um)\n" + "1\n-1\n" * 12)
    (inputs / "study.toml").write_text(
        'base = "curvic-baseline"\n[[designs]]\nname = "Bare"\npitch_errors.file = "errors.csv"\n'
        '[[designs]]\nname = "Tube"\nloads.power = "900 kW"\nbody.convex.file = "tube.dxf"\n'
        'body.convex.placement = { along = "+x", face = 0 }\n'
    )
    run_study(inputs / "study.toml", tmp_path / "out", workers=1)
    swept = {case.name: case for case in fake_solver}
    shutil.rmtree(inputs)
    shutil.rmtree(tmp_path / "out" / "cases")
    monkeypatch.chdir(tmp_path)
    for number, name in enumerate(("Bare", "Tube"), 1):
        assert load_study_case("out", np.int64(number)).resolved() == swept[name].resolved()
        assert CliRunner().invoke(app, ["init", "out", "--case", str(number)]).exit_code == 0
        assert load_case(f"out-case-{number}.toml").inputs() == swept[name].inputs()
        assert "[origin]" not in Path(f"out-case-{number}.toml").read_text(encoding="utf-8")
    faster = load_study_case("out", 2, {"loads.speed": 2 * swept["Tube"].loads.speed * 30 / np.pi})
    assert faster.loads.torque == pytest.approx(swept["Tube"].loads.torque / 2)


def test_an_optimisers_confirming_row_has_the_finer_mesh(tmp_path, fake_solver):
    study = STUDY | {"method": "optimize", "evaluations": 4, "set": {"loads.clamp": "70 kN"}}
    best = run_study(study, tmp_path)["best"]
    assert load_study_case(tmp_path, best["case"]).mesh.quality == "standard"
    assert load_study_case(tmp_path, best["confirmed_case"]) == load_case(tmp_path / "best.toml")


def test_view_solves_a_row_once_to_its_own_numbers_and_again_when_the_row_changes(
    tmp_path, coarse, monkeypatch
):
    from studies.analysis import runner
    from studies.sweep import child
    from studies.sweep.worker import Worker

    monkeypatch.setattr(Worker, "solve", lambda self, case, timeout: json.loads(child.solve(case)))
    monkeypatch.setattr(Worker, "warm_up", lambda self: None)
    solves = []
    monkeypatch.setattr(runner, "run", lambda *a, run=runner.run, **k: solves.append(1) or run(*a, **k))
    for count, clamp in enumerate(("80 kN", "90 kN"), 1):
        study = {"base": "hirth", "set": coarse, "vary": {"loads.clamp": [clamp]}}
        (row,) = run_study(study, tmp_path, workers=1)["rows"]
        own = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
        for _ in range(2):
            summary = json.loads((solved_row(str(tmp_path), 1, []) / "summary.json").read_text())
        assert len(solves) == count
        assert summary["peak_root_von_mises_MPa"] == pytest.approx(row["peak_root_von_mises_MPa"], rel=1e-5)
        assert own == {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}


def test_each_slip_is_refused_with_its_fix(tmp_path, fake_solver):
    run_study(STUDY, tmp_path)
    slips = [
        ((str(tmp_path), 3, [], None), "Case 3 of .* is invalid.*root_radius = 9 mm"),
        ((str(tmp_path), 0, [], None), "from 1 to 3"),
        ((str(tmp_path), 4, [], None), "from 1 to 3"),
        ((str(tmp_path), None, [], None), "--case 1"),
        (("hirth", 1, [], None), "not a study's folder"),
        ((str(tmp_path), 1, [], tmp_path), "another --out"),
    ]
    for arguments, message in slips:
        with pytest.raises(InputError, match=message):
            case_and_folder(*arguments)
    case, folder = case_and_folder(str(tmp_path / "study.json"), 2, ["loads.clamp=60 kN"], None)
    assert (case.coupling.root_radius, case.loads.clamp, folder.name) == (0.5, 60_000, "case-2-changed")


@pytest.mark.parametrize("folder", RELEASES, ids=lambda path: path.parent.name)
def test_each_row_of_a_released_study_is_found_in_its_store(folder):
    for row in load_study_result(folder)["rows"]:
        case = load_study_case(folder, row["case"])
        assert (case.loads.clamp, case.mesh.face_elements) == (row["loads.clamp_N"], 2)


def test_an_old_row_is_refused_if_its_design_is_in_doubt_or_gone(tmp_path):
    folder = shutil.copytree(RELEASES[0], tmp_path / "old")
    assert "version 1 of the solver" in recall(folder, 2).warnings[0]
    store = Store(folder / "cases", 1)
    for path in list(store.folder.iterdir()):
        twin = store.get(path.stem)
        twin["case"]["material"]["ultimate_strength"] = "1100 MPa"
        store.put(f"twin{path.stem}", twin)
    with pytest.raises(InputError, match="2 of its stored cases fit"):
        load_study_case(folder, 2)
    shutil.rmtree(store.folder)
    with pytest.raises(InputError, match="not stored"):
        load_study_case(folder, 2)


def test_a_row_is_found_by_its_number_its_name_or_a_label(tmp_path, fake_solver, capsys):
    (tmp_path / "d.csv").write_text(
        "Design,Drawing no.,Author,Teeth\nhot rod,003,Kim,24\n1,A,Kim,24\nA,4711,Lee,24\n"
    )
    out = tmp_path / "out"
    run_study({"base": "curvic-baseline", "table": str(tmp_path / "d.csv")}, out)
    for given, number in {"Hot  Rod": 1, "003": 1, "1": 1, "02": 2, "a": 3, "4711": 3, "lee": 3}.items():
        assert case_and_folder(str(out), given, [], None)[1].name == f"case-{number}"
        assert ("your table calls 1 is --case 2" in capsys.readouterr().err) == (given == "1")
    for given, message in {
        "Kim": "fits cases 1, 2 of",
        "hotrod": 'mean "hot rod"',
        "1.5": "from 1 to 3",
    }.items():
        with pytest.raises(InputError, match=message):
            case_and_folder(str(out), given, [], None)
    done = CliRunner().invoke(app, ["init", str(out), "--case", "hot rod", str(tmp_path)])
    assert done.exit_code == 0 and load_case(tmp_path / "out-case-1.toml").name == "hot rod"
