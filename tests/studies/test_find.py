"""`run --find` and `size --verify`. Each limit is checked by plain runs on either side of it."""

import json
import math
import tomllib

import pytest
from typer.testing import CliRunner

from fea import SolveError
from studies import InputError, NoSolutionError, load_case, run
from studies.analysis.analyser import Analyser
from studies.analysis.stepping import solve_steps
from studies.analysis.structure import Structure
from studies.cli.app import app
from studies.handbook.checking import assessed
from studies.report.found import found_tables
from studies.result.limits import TorqueLimit

ROTOR = {
    "coupling": {
        "type": "curvic",
        "teeth": 20,
        "outer_diameter": 105,
        "face_width": 13.125,
        "half_pitches": 15,
    },
    "material": {"name": "AISI 4340 quenched and tempered"},
    "loads": {"clamp": "170 kN", "power": "8 MW", "speed": "12000 rpm"},
}
BENT = {
    "coupling": {"type": "curvic", "teeth": 6, "outer_diameter": 40, "face_width": 5},
    "material": ROTOR["material"],
    "loads": {"clamp": "9 kN", "torque": "40 N*m", "bending_moment": "30 N*m"},
    "bolt": {"stiffness": "50 kN/mm"},
    "model": {"increments": 2},
}


class Plain:
    """Plain runs of one design, which share their factors to be quick."""

    def __init__(self, case):
        self.case = case
        self.analyser = Analyser(keep_fields=False, verdict_only=True)

    def __call__(self, key, value):
        return self.analyser.analyse(load_case(self.case, {key: value})).record


def codes(summary):
    return {reason.code for reason in summary.verdict.reasons}


CONDITIONS = {
    "engaged_N": lambda summary: (
        not codes(summary) & {"disengaged", "no_solution", "riding_up", "bolt_slack"}
    ),
    "coast_touching_N": lambda summary: "coast_flank_open" not in codes(summary),
    "flanks_closed_N": lambda summary: all(
        flank.closed_share > 1 - 1e-9 for step in summary.steps.values() for flank in step.flanks.values()
    ),
    "before_yield_N": lambda summary: "exceeds_yield" not in codes(summary),
}


@pytest.mark.parametrize("source", [ROTOR, "bolted-wheel", BENT], ids=["rings", "bodies", "bent"])
def test_each_clamp_holds_and_one_per_cent_beyond_it_does_not(source, coarse):
    case = load_case(source, coarse)
    told = []
    limits = run(case, find="clamp", progress=told.append).summary["clamp_limits"]
    assert sum(each.startswith("Factoring") for each in told) == 1
    plain = Plain(case)
    for key, holds in CONDITIONS.items():
        beyond = 1.01 if key == "before_yield_N" else 0.99
        assert holds(plain("loads.clamp", limits[key])), key
        assert not holds(plain("loads.clamp", beyond * limits[key])), key
    for factor, passed in ((1.0, True), (0.99, False)):
        rules = plain("loads.clamp", factor * limits["gleason_least_N"]).rules
        assert next(rule.passed for rule in rules if rule.name == "Clamp") is passed


def test_the_most_clamp_is_found_however_slight_the_torque(coarse):
    case = load_case("hirth", coarse | {"loads.torque": "1 N*m", "model.increments": 2})
    most = run(case, find="clamp").summary["clamp_limits"]["before_yield_N"]
    plain = Plain(case)
    yields = ["exceeds_yield" in codes(plain("loads.clamp", each * most)) for each in (1, 1.01)]
    assert yields == [False, True]


def test_a_step_with_no_clamp_is_said_to_be_left_out(coarse):
    held_by_thrust = {"name": "thrust alone", "axial_thrust": "-30 kN", "torque": "3 kN*m"}
    steps = [held_by_thrust, {"clamp": 1e5, "axial_thrust": 0, "torque": "1 kN*m"}]
    case = load_case(ROTOR | {"loads": {}, "steps": steps}, coarse | {"model.increments": 2})
    limits = run(case, find="clamp").summary["clamp_limits"]
    assert "no clamp (thrust alone)" in " ".join(limits["notes"])
    assert limits["gleason_least_N"] == pytest.approx(120_017 / 6.366198, rel=1e-4)


@pytest.mark.parametrize("error", [MemoryError(), NoSolutionError("It cannot be meshed.")])
def test_a_search_that_breaks_down_leaves_the_run_and_says_why(error, coarse, monkeypatch):
    def meshes(structure):
        raise error

    monkeypatch.setattr(Structure, "meshes", meshes)
    summary = run("hirth", coarse | {"loads.clamp": 100}, find="clamp,torque").summary
    assert summary["status"] == "disengaged"
    assert summary["clamp_limits"]["engaged_N"] is None and summary["torque_limit"]["greatest_Nm"] is None
    for key in ("clamp_limits", "torque_limit"):
        assert (str(error) or "Memory ran out") in summary[key]["notes"][0]


def test_a_disengaged_case_is_not_searched_on_a_mesh_too_large_for_the_memory(coarse, monkeypatch):
    monkeypatch.setattr("studies.analysis.feasibility.free_memory", lambda: 1e6)
    limits = run("hirth", coarse | {"loads.clamp": 100}, find="clamp").summary["clamp_limits"]
    assert limits["engaged_N"] is None and "GB of memory" in limits["notes"][0]


def test_a_limit_where_the_solve_fails_is_not_put_down_to_the_design(coarse, monkeypatch):
    def failing_when_fast(case, *others):
        if case.loads.speed > 2000:  # rad/s
            raise SolveError("It did not converge.")
        return solve_steps(case, *others)

    monkeypatch.setattr("studies.analysis.analyser.solve_steps", failing_when_fast)
    limit = run("hirth", coarse | {"model.increments": 1}, find="speed").summary["speed_limit"]
    assert limit["greatest_rpm"] == pytest.approx(2000 * 60 / math.tau, rel=0.01)
    assert "may bear more" in limit["notes"][0]


def test_a_greatest_load_is_rounded_down_in_inch_units():
    case = load_case("hirth", {"units": "inch"})
    found = assessed(case).but(torque_limit=TorqueLimit(greatest_Nm=1000.0))  # 8850.75 lbf·in
    (table,) = found_tables(case, found)
    assert table.rows[0][1] == "8850 lbf·in"


def test_a_loose_bolt_that_bending_stretches_is_said_to_let_the_teeth_ride_up(coarse):
    summary = run(BENT, coarse | {"loads.clamp": 15, "coupling.type": "hirth", "coupling.teeth": 8}).record
    assert summary.steps["operation"].clamp_N > 100 * 15
    assert "riding_up" in codes(summary)


def test_without_friction_the_coast_flank_lifts_at_the_separating_force_of_statics(coarse):
    result = run("hirth", coarse | {"contact.friction": 0, "loads.speed": 0, "loads.clamp": 0}, find="clamp")
    case = load_case("hirth")
    statics = case.loads.torque / case.coupling.mean_radius * math.tan(case.coupling.pressure_angle)
    limits = result.summary["clamp_limits"]
    assert result.summary["status"] == "disengaged"
    assert limits["engaged_N"] == pytest.approx(statics, rel=0.02)
    assert limits["coast_touching_N"] == pytest.approx(statics, rel=0.03)
    assert limits["gleason_most_N"] == pytest.approx(2 * statics)
    assert f"{limits['engaged_N']:.0f} N" in result._repr_html_()


def test_the_steps_clamps_keep_their_proportions(coarse):
    def with_clamp(clamp):
        steps = [{"clamp": clamp}, {"clamp": clamp / 2, "torque": "6366.198 N*m", "speed": "12000 rpm"}]
        return load_case(ROTOR | {"loads": {}, "steps": steps}, coarse)

    limits = run(with_clamp(300e3), find="clamp").summary["clamp_limits"]
    assert limits["gleason_least_N"] == pytest.approx(2 * 120_017, rel=1e-4)
    touching = [codes(run(with_clamp(each * limits["coast_touching_N"])).record) for each in (1, 0.99)]
    assert ["coast_flank_open" in each for each in touching] == [False, True]


@pytest.mark.parametrize(
    ("source", "settings", "load", "unit", "why"),
    [
        (ROTOR, {}, "torque", "N*m", "Gleason"),
        (ROTOR, {"loads.torque": "-1 kN*m", "loads.safety_factor": 2.6}, "torque", "N*m", "safety factor"),
        (ROTOR, {"loads.speed": "6000 rpm"}, "speed", "rpm", "yield"),
        ("hirth", {"loads.speed": 0}, "speed", "rpm", "yield"),
        ("spline", {"loads.safety_factor": 3}, "torque", "N*m", "safety factor"),
    ],
)
def test_the_greatest_load_is_allowed_and_one_per_cent_more_is_not(source, settings, load, unit, why, coarse):
    case = load_case(source, coarse | settings)
    limit = run(case, find=load).summary[f"{load}_limit"]
    greatest = math.copysign(limit[f"greatest_{unit.replace('*', '')}"], getattr(case.loads, load))
    plain = Plain(case)
    assert not plain(f"loads.{load}", f"{greatest} {unit}").fails
    assert plain(f"loads.{load}", f"{1.01 * greatest} {unit}").fails
    assert why in " ".join(limit["stopped_by"])
    if load == "speed" and source is ROTOR:
        assert f"torque at this speed is {8e6 / (greatest * math.tau / 60):.0f} N·m" in " ".join(
            limit["notes"]
        )


def test_no_speed_is_given_for_a_design_that_fails_at_any(coarse):
    limit = run("curvic-baseline", coarse, find="speed").summary["speed_limit"]
    assert limit["greatest_rpm"] is None
    assert "Clamp is 42000 N" in limit["stopped_by"][0]


@pytest.mark.parametrize(
    ("source", "settings", "find", "words"),
    [
        ("hirth", {}, "diameter", "clamp, torque, speed"),
        ("hirth", {}, 3, "expected the name of a load"),
        ("gear", {}, "clamp", "a gear coupling has no clamp"),
        ("clutch", {}, "clamp", "least spring force"),
        ("hirth", {"loads.torque": 0}, "torque", "loads.torque, which is 0"),
        ("hirth", {"loads.torque": 0, "loads.clamp": 0}, "clamp", "Give loads.clamp"),
        (ROTOR | {"loads": {}, "steps": [{"clamp": 1e5}]}, {}, "speed", "Give one a speed"),
        ("hirth", {"pitch_errors.tolerance": "2 um", "pitch_errors.samples": 3}, "clamp", "for one ring"),
    ],
)
def test_a_search_that_cannot_be_made_is_refused_before_any_solve(source, settings, find, words):
    told = []
    with pytest.raises(InputError, match=words):
        run(source, settings, find=find, progress=told.append)
    assert not told


def settings_of(coarse):
    return [word for key, value in coarse.items() for word in ("--set", f"{key}={value}")]


def test_the_command_prints_and_saves_the_limits(coarse, tmp_path):
    words = ["run", "hirth", "--find", "clamp,torque", "--no-report", "--out", str(tmp_path)]
    printed = CliRunner().invoke(app, [*words, *settings_of(coarse)], catch_exceptions=False).stdout
    saved = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert f"{saved['clamp_limits']['coast_touching_N']:.0f} N" in printed
    assert "59390 N to 79180 N" in printed  # the least is rounded up, from 59,384.6
    assert f"{saved['torque_limit']['greatest_Nm']:.0f} N·m" in printed


def test_verified_sizing_goes_past_the_size_that_the_formulas_allow(coarse, tmp_path):
    words = ["size", "hirth", "--torque", "3 kN*m", "--set", "loads.safety_factor=4", *settings_of(coarse)]
    diameters = []
    for name, more in (("plain.toml", []), ("verified.toml", ["--verify"])):
        CliRunner().invoke(app, [*words, *more, "--out", str(tmp_path / name)], catch_exceptions=False)
        diameters.append(tomllib.loads((tmp_path / name).read_text())["coupling"]["outer_diameter"])
    assert run(tmp_path / "plain.toml").record.fails
    assert run(tmp_path / "verified.toml").summary["governing"]["safety_factor"] > 4

    limited = [*words, "--verify", "--max-diameter", diameters[0], "--out", str(tmp_path / "none.toml")]
    with pytest.raises(NoSolutionError, match="greatest diameter allowed"):
        CliRunner().invoke(app, limited, catch_exceptions=False)
    assert not (tmp_path / "none.toml").exists()
