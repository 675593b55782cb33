"""What follows a varied key, and what a study warns of. No design is solved."""

import math

import pytest

from studies import InputError
from studies.cli.sweep import _show
from studies.report.sweep import sweep_content
from studies.sweep import run_study
from studies.sweep.designs import designs
from studies.sweep.following import followers
from studies.sweep.study import load_study
from studies.sweep.worker import Worker

ROTOR = {
    "units": "inch",
    "coupling": {"type": "curvic", "teeth": 24, "outer_diameter": 5, "face_width": 0.5, "root_radius": 0.03},
    "material": {"name": "Inconel 718"},
    "loads": {"clamp": 40000, "power": 6000, "speed": 11000},
}
CLAMPS = {"base": ROTOR, "vary": {"loads.clamp": [40000]}}
PSI = 0.00689475729  # MPa


def test_a_torque_that_follows_speed_is_said_everywhere_and_has_a_column(
    tmp_path, fake_solver, figures, capsys
):
    vary = {"loads.clamp": [40000, 50000], "loads.speed": [8000, 20000]}
    document = run_study({"base": ROTOR, "method": "grid", "vary": vary}, tmp_path, workers=1)
    assert document["columns"][-1]["key"] == "loads.torque_lbf_in"
    for row in document["rows"]:
        torque = 6000 * 6600 / (row["loads.speed"] * math.pi / 30)
        assert row["loads.torque_lbf_in"] == pytest.approx(torque, rel=1e-5)
    _show(document, tmp_path)
    titles = [figures[name]().axes[0].get_title() for name in ("map", "loads.speed")]
    for text in (" ".join(document["notes"]), capsys.readouterr().out, *titles):
        assert "torque falls as speed rises: it runs from 18908 to 47269 lbf·in" in " ".join(text.split())
    assert "friction 0.15, power 6000 hp." in document["notes"][1]
    assert sweep_content(tmp_path)["headings"][1:4] == ["Clamp, lbf", "Speed, rpm", "Torque, lbf·in"]


@pytest.mark.parametrize(
    ("base", "key", "values", "expected"),
    [
        (ROTOR | {"steps": [{"clamp": 4e4}, {}]}, "steps.1.temperature", [70, 200], ["steps.2.temperature"]),
        ("curvic-baseline", "loads.speed", [0, 5000], []),
        (ROTOR, "loads.power", [3000, 6000], ["loads.torque"]),
        (ROTOR, "material.density", [0.28, 0.3], []),
        (ROTOR, "material.convex.density", [0.28, 0.3], []),
        ("bolted-wheel", "bolt.material", ["Inconel 718", "Ti-6Al-4V"], ["bolt.stiffness"]),
        (
            ROTOR | {"steps": [{"name": "Fit", "clamp": 4e4}, {}]},
            "steps.fit.clamp",
            [3e4, 4e4],
            ["steps.2.clamp"],
        ),
    ],
)
def test_just_the_inputs_that_follow_are_found(base, key, values, expected):
    study = load_study({"base": base, "vary": {key: values}})
    cases = [each.case for each in designs(study)]
    assert len(cases) == 2 and all(cases)
    assert list(followers(study, cases)) == expected


@pytest.mark.parametrize(
    ("name", "given", "column", "bound"),
    [
        ("peak_root_von_mises_psi", 45000, "peak_root_von_mises_MPa", 45000 * PSI),
        ("peak_root_von_mises_psi", "300 MPa", "peak_root_von_mises_MPa", 300),
        ("peak_root_von_mises_MPa", 300, "peak_root_von_mises_MPa", 300),
        ("least_clamp_lbf", 1000, "least_clamp_N", 4448.2216),
        ("release_torque_lbf_in", 1000, "release_torque_Nm", 112.98483),
        ("steps.assembly.axial_approach_uin", 1000, "steps.assembly.axial_approach_um", 25.4),
        ("fretting.frictional_work_lbf_in", 1, "fretting.frictional_work_mj", 112.98483),
        ("loads.clamp_lbf", 1000, "loads.clamp", 1000),
        ("loads.misalignment_rad", 0.01, "loads.misalignment", 0.5729578),
        ("loads.misalignment", 0.5, "loads.misalignment", 0.5),
    ],
)
def test_a_limit_or_goal_is_read_in_the_unit_that_its_name_ends_in(name, given, column, bound):
    vary = {"loads.clamp": [1], "loads.misalignment": [0]}
    goal = load_study({"base": ROTOR, "vary": vary, "minimize": name, "limits": {name: {"max": given}}}).goal
    assert (goal.result, goal.limits[0].result, goal.limits[0].high) == (column, column, pytest.approx(bound))


@pytest.mark.parametrize(
    ("name", "fix"),
    [("peak_root_von_mises_ksi", "mean peak_root_von_mises_psi"), ("loads.torque_lbf_in", "not vary")],
)
def test_a_name_that_cannot_be_limited_is_refused_in_the_studys_units(name, fix):
    with pytest.raises(InputError, match=fix):
        load_study(CLAMPS | {"limits": {name: {"max": 45}}})


def test_a_limit_in_the_wrong_unit_is_warned_of(tmp_path, fake_solver, figures):
    def doubts(name, bound):
        document = run_study(CLAMPS | {"limits": {name: {"max": bound}}}, tmp_path, workers=1)
        return " ".join(each for each in document["warnings"] if each.startswith("The limit"))

    assert doubts("peak_root_von_mises_psi", 45000) == ""
    assert "43 times the yield strength" in doubts("peak_root_von_mises_MPa", 45000)
    assert "of the least that any design has" in doubts("peak_root_von_mises_psi", 45)


def test_cautions_are_counted_and_a_slip_is_named_beside_its_failure(
    tmp_path, fake_solver, figures, monkeypatch, capsys
):
    def solve(worker, case, timeout, formula=Worker.solve):
        is_huge = case["loads"]["clamp"].startswith("1779288")
        return {"status": "failed", "message": "No answer."} if is_huge else formula(worker, case, timeout)

    monkeypatch.setattr(Worker, "solve", solve)
    vary = {"contact.friction": [0.9, 1.0], "loads.clamp": ["40000 kip"]}
    document = run_study({"base": ROTOR, "vary": vary}, tmp_path, workers=1)
    (kinds,) = [each for each in document["warnings"] if each.startswith("Cautions by kind")]
    assert "implausible value in 2" in kinds
    assert "is implausible" in document["rows"][2]["reasons"]
    _show(document, tmp_path)
    assert "Case 3, failed: The clamp = 40000000 lbf is implausible" in capsys.readouterr().out
