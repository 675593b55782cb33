"""The arguments of every public function."""

import importlib
import inspect
import json
import math
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import studies
from studies import InputError, check, load_case, load_result, run
from studies.analysis import convergence
from studies.case import example_paths, format_quantity, to_display
from studies.handbook import failed_rules, size
from studies.report import write_report
from studies.sweep import load_study_result, run_study

PACKAGES = ("studies", "studies.case", "studies.handbook", "studies.report", "studies.sweep")
UNSOLVABLE = {"loads.clamp": 1000}  # it disengages, which takes no solving


def public_functions():
    for package in map(importlib.import_module, PACKAGES):
        found = {f"{package.__name__}.{name}": getattr(package, name) for name in package.__all__}
        yield from ((name, each) for name, each in found.items() if inspect.isfunction(each))


def test_every_argument_refuses_what_it_cannot_use_by_name(released, tmp_path, Q, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = load_result(released / "sector")
    methods = [(name, getattr(result, name)) for name in ("joint", "grid", "stress_at", "save", "plot")]
    methods.append(("at", result.case.materials[0].at))
    usable = {"case": "hirth", "source": "hirth", "folder": "out", "document": result, "path": "out.csv"}
    usable |= {"key": "name", "kind": "length", "value": 1.0, "header": ["a"], "rows": [], "number": 1}
    usable |= {"coupling_type": "hirth", "duty": {}, "point": (0, 0, 0), "temperature": 20}
    junk = [None, b"out", 1j, math.nan, True, {1.5}, object(), Q(1, "volt"), np.array([1j]), 10**400]
    tried = 0
    for label, function in (*public_functions(), *methods):
        parameters = inspect.signature(function).parameters
        required = {name: usable[name] for name, each in parameters.items() if each.default is each.empty}
        for name, parameter in parameters.items():
            for value in junk:
                is_allowed = (
                    (value is None and (parameter.default is None or name in ("overrides", "duty")))
                    or (value is True and "bool" in str(parameter.annotation) and name != "is_column")
                    or (value is math.nan and label.endswith(("to_display", "format_quantity")))
                    or (name == "rows" and isinstance(value, np.ndarray))
                )
                if not is_allowed:
                    with pytest.raises(InputError, match=rf"^{name} = "):
                        function(**required | {name: value})
                    tried += 1
    assert tried > 600
    assert not list(tmp_path.iterdir())


def test_a_wrong_call_says_what_the_function_takes():
    with pytest.raises(InputError, match=r"'clamp'. Call it as run\(case, overrides, converge=…"):
        run("hirth", clamp=5)
    with pytest.raises(InputError, match=r"progress = .*one line of text"):
        run("hirth", progress=lambda: None)
    with pytest.raises(TypeError, match="my own"):  # the caller's fault is not dressed as bad input
        run("hirth", progress=lambda line: (_ for _ in ()).throw(TypeError("my own")))


def test_converge_takes_a_fraction_or_a_percentage(Q, monkeypatch):
    asked = []
    unsolved = run("curvic-baseline", UNSOLVABLE)
    monkeypatch.setattr(convergence, "converge", lambda *given: asked.append(given[2]) or unsolved)
    for given in (0.02, "2%", " 2,0 % ", np.float32(0.02), np.array(0.02), Q(2, "percent")):
        run("hirth", converge=given)
    assert asked == pytest.approx([0.02] * 6)
    for given in ("0.02", "fine", 2, Q(2, "mm")):
        with pytest.raises(InputError, match=r'converge = .*"1%"'):
            run("hirth", converge=given)


class Elsewhere:
    def __init__(self, path):
        self.path = path

    def __fspath__(self):
        return str(self.path)


def test_a_result_its_folder_and_its_summary_all_give_its_case(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    result = run(Elsewhere(example_paths()["curvic-baseline"]), UNSOLVABLE)
    result.save("~/hirth")
    folder = tmp_path / "hirth"
    sources = (result, result.case, result.summary, folder, "~/hirth", "./hirth", Elsewhere(folder))
    for source in (*sources, Path("hirth"), folder / "summary.json", check(result)):
        assert load_case(source) == load_case("curvic-baseline", UNSOLVABLE)
        assert check(source, {"loads.clamp": 6e4})["case"]["loads"]["clamp"] == "60000 N"
    assert load_case("hirth").coupling.type == "hirth"  # the folder does not hide the example
    again = run(folder, {"loads.clamp": 2000})
    assert again.summary["provenance"]["source"] == "example curvic-baseline"
    assert again.summary["provenance"]["overrides"] == ["loads.clamp=1000", "loads.clamp=2000"]
    assert load_result(result) is result
    assert failed_rules(result) == failed_rules(folder) == failed_rules(check(folder)) != []
    assert write_report(load_result("~/hirth")) == folder / "report.html"
    with pytest.raises(InputError, match=r"Save it with \.save"):
        write_report(result)


def test_overrides_on_a_result_of_the_first_release_warn_that_it_is_frozen(released):
    with pytest.warns(UserWarning, match="frozen"):
        load_case(released / "sector", {"coupling.teeth": 20})


def test_a_loaded_result_takes_names_and_points_in_any_form(released, Q, tmp_path, monkeypatch):
    shutil.copytree(released / "sector", tmp_path / "here")
    monkeypatch.chdir(tmp_path)
    result = load_result("here")
    monkeypatch.chdir(released)  # its fields are not yet read
    member = result.case.members[0]
    grid = result.grid(np.str_("Operation"), member.upper(), np.False_)
    at = np.array(grid.points[grid["von_mises_MPa"].argmax()])
    expected = result.stress_at(at.tolist(), "operation", member)["von_mises_MPa"]
    for point in (Q(at / 25.4, "inch"), [Q(each / 1000, "m") for each in at], [f"{each} mm" for each in at]):
        assert result.stress_at(point, member=member.title())["von_mises_MPa"] == pytest.approx(expected)
    with pytest.raises(InputError, match=r"point = .*N is a force"):
        result.stress_at(Q(at, "N"))


def test_sizing_and_display_take_quantities_and_any_spelling(Q):
    duty = {"loads.torque": Q(1, "kN*m")}
    sized = load_case(size("Hirth", duty, units="in", least=Q(8, "inch"), most="300 mm"))
    assert (sized.units, sized.coupling.outer_diameter) == ("inch", pytest.approx(203.2))
    assert to_display(np.int64(254), "length", "in") == (10, "in")
    assert format_quantity(np.float32(0.1), "Length", digits=np.int8(12)) == "0.1 mm"
    material = load_case("rotor-stack").machine.all_bodies[-1].material
    assert material.at(Q(752, "degF")) == material.at(400)


def test_a_study_takes_a_case_as_its_base_and_is_one_line(fake_solver, tmp_path, Q, monkeypatch):
    monkeypatch.setattr("studies.sweep.plots.plots", lambda *_, **__: [])
    study = {"base": load_case("curvic-baseline"), "method": "grid"}
    study["vary"] = {"loads.clamp": Q(np.array([60, 70]), "kN")}
    done = run_study(study, Elsewhere(tmp_path), workers=np.int64(1), timeout=Q(2, "min"))
    assert [row["loads.clamp_N"] for row in done["rows"]] == [60e3, 70e3]
    assert repr(done).startswith('<Study "study": grid, 2 rows (2 ok); a dict of ')
    assert load_study_result(tmp_path / "study.json") == json.loads(json.dumps(done))


def test_functions_and_what_they_return_can_go_to_another_process():
    for label, function in public_functions():
        if label.rpartition(".")[2] not in studies.handbook._MOVED:
            assert pickle.loads(pickle.dumps(function)) is function, label
    checked = check("hirth")
    assert pickle.loads(pickle.dumps(checked)) == checked
    assert repr(pickle.loads(pickle.dumps(run("curvic-baseline", UNSOLVABLE)))).startswith("<Result")
