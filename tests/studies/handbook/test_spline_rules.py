"""Dudley's stresses in a spline, the fitted length, and what `check` admits that it cannot see."""

import csv
import math
from pathlib import Path

import pytest
from pytest import approx

from benchmarks.spline_designs import REFERENCE
from studies import check, load_case, run
from studies.case.overrides import with_overrides
from studies.handbook import spline_fit
from studies.sweep.study import load_study

RESULTS = Path(__file__).parents[3] / "results"
TOOTH_RULES = ("Tooth shear stress", "Flank pressure", "Hub bursting stress")


def checked(settings=(), source="spline", **tables):
    return check(load_case(load_case(source, settings).resolved() | tables))


def stepped(*steps, **loads):
    return checked(steps=list(steps), loads={"fatigue_cycles": 1e5} | loads)


def rules(summary):
    return {rule["name"]: rule for rule in summary["rules"]}


def reasons(summary, code=None):
    return " ".join(each["text"] for each in summary["verdict"]["reasons"] if code in (None, each["code"]))


def test_the_reference_by_hand():
    """T = 800 N·m, D = 40, 20 teeth, h = 1.885, a wall of 13.2 and 10 mm taken to work: 2,000 N a tooth."""
    summary = checked({"coupling.effective_face_width": 10}, REFERENCE)
    values = summary["handbook"]["dudley"]
    assert values["shaft_shear_MPa"] == approx(84.96, abs=0.01)
    assert values["shaft_von_mises_MPa"] == approx(147.2, abs=0.1)
    assert values["shear_MPa"] == approx(2000 / (10 * 0.5 * math.pi))
    assert values["flank_pressure_MPa"] == approx(2000 / (10 * 1.885))
    assert values["bursting_stress_MPa"] == approx(6.96 + 133.33, abs=0.01)
    limits = [rule["limit"] for rule in summary["rules"]]
    assert limits == approx([345 * 0.3, 345 * 0.3, 9 * 34.5 * 0.3, 380 * 0.3])


def test_the_example_passes():
    assert checked()["verdict"] == {"result": "pass", "reasons": []}


@pytest.mark.parametrize(
    ("settings", "verdict"),
    [({}, "caution"), ({"coupling.effective_face_width": 9}, "fail"), ({"coupling.face_width": 9}, "fail")],
)
def test_only_a_given_width_or_the_whole_face_fails_the_teeth(settings, verdict):
    summary = checked(settings, REFERENCE)
    assert not any(rules(summary)[name]["passed"] for name in TOOTH_RULES)
    assert summary["verdict"]["result"] == verdict


def test_each_rule_takes_its_own_step():
    summary = stepped(
        {"name": "start", "torque": -1200},
        {"name": "fast", "torque": -600, "speed": 60000},
        {"name": "tilted", "torque": -900, "speed": 100, "misalignment": "0.005 rad"},
    )
    found = rules(summary)
    assert "At step start." in found["Shaft shear stress"]["note"]
    assert "At step fast." in found["Hub bursting stress"]["note"]
    assert "At step tilted. Ka = 1, Km = 2.00." in found["Tooth shear stress"]["note"]
    assert found["Tooth shear stress"]["value"] == approx(1.5 * summary["handbook"]["dudley"]["shear_MPa"])


def test_advice_at_one_step_does_not_hide_a_failure_at_another():
    summary = stepped({"name": "start", "torque": 2400}, {"name": "fast", "torque": 0, "speed": 60000})
    assert "At step fast." in reasons(summary, "design_rule")


@pytest.mark.parametrize(
    ("key", "value"), [("transverse_force", 100), ("bending_moment", 5), ("misalignment", "0.001 rad")]
)
def test_a_load_that_rocks_the_teeth_makes_them_wear_and_is_named(key, value):
    summary = checked({f"loads.{key}": value})
    assert rules(summary)["Flank pressure"]["limit"] == approx(34.5 * 0.5)
    assert key.replace("_", " ") in reasons(summary, "formula_range")


def test_temperatures_and_a_reversal_are_named():
    assert "temperatures" in reasons(stepped({"torque": 100, "temperature": {"shaft": 150}}))
    both_ways = {"torque": 100}, {"torque": -100}
    assert "fatigue_loading" in reasons(stepped(*both_ways))
    assert not reasons(stepped(*both_ways, fatigue_loading="reversed"))


def test_a_root_past_yield_is_doubted_though_every_rule_is_met():
    """The reference's root is at 286 MPa."""
    settings = {"material.yield_strength": 280, "loads.fatigue_cycles": 1e4}
    summary = checked(settings, REFERENCE)
    assert all(rule["passed"] for rule in summary["rules"])
    assert "exceeds the yield strength of 280 MPa" in reasons(summary, "root_unconfirmed")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"coupling.face_width": 120}, "face width / pitch diameter is 2.5"),
        ({"coupling.face_width": 4000, "coupling.bore_diameter": 43}, "bore / shaft root diameter is 0.968"),
        ({"coupling.hub_outer_diameter": 55}, "hub outer / root diameter is 1.07"),
        ({"coupling.crown_height": 0.005}, "straight flanks"),
    ],
)
def test_outside_the_fit_neither_length_nor_root_is_trusted(settings, words):
    summary = checked(settings)
    assert words in reasons(summary, "formula_range")
    assert reasons(summary, "root_unconfirmed")
    assert 0 < summary["handbook"]["estimate"]["effective_length_mm"] < 40


def test_a_short_free_shaft():
    assert "at least 12.57 mm" in reasons(checked({"coupling.shaft_length": 12}), "short_shaft")
    assert not reasons(checked({"coupling.shaft_length": 13}))


@pytest.mark.parametrize(
    ("settings", "lacking"),
    [
        ({"coupling.helix_correction": 0.04}, None),
        ({"coupling.helix_correction": -0.05}, "10 µm"),
        ({"coupling.helix_correction": 0.05, "coupling.crown_height": 0.01}, None),
        ({"pitch_errors.drive": [0.03] + [0] * 23}, None),
        ({"pitch_errors.drive": [0.03] + [0] * 23, "pitch_errors.coast": [0] * 23 + [0.03]}, "20 µm"),
    ],
)
def test_a_tight_fit(settings, lacking):
    """The backlash is 40 µm."""
    text = reasons(checked(settings), "tight_fit")
    assert lacking in text if lacking else not text


def test_each_formula_stands_beside_its_counterpart():
    summary = run(REFERENCE, {"mesh.quality": "draft"}).summary
    step = summary["steps"]["operation"]
    like = {row["formula"]: row["like_MPa"] for row in summary["comparison"]}
    assert like["Dudley shaft von Mises"] == step["members"]["shaft"]["root_von_mises_MPa"]
    assert like["Dudley bursting stress"] == step["members"]["hub"]["root_principal_MPa"]
    flank_length = 1.885 / math.cos(math.radians(30))
    crowded = step["drive_flank_force_N"] / (step["effective_length_mm"] * flank_length)
    assert like["Dudley flank pressure"] == approx(crowded, rel=0.02)
    estimate = summary["handbook"]["estimate"]
    assert estimate["effective_length_mm"] == approx(step["effective_length_mm"], rel=0.1)
    assert 1 < estimate["root_ceiling_MPa"] / summary["peak_root_von_mises_MPa"] < 2


def test_without_the_edge_and_the_window_it_is_shear_lag():
    """With very many teeth the window vanishes. The hub is so thick that only its wall and its swelling count."""
    spline = load_case("spline", {"coupling.bore_diameter": 0}).coupling
    fine = spline.model_copy(update={"teeth": 10**7, "hub_outer_diameter": 1e6})
    bed = (1 / (4 * math.pi) + 1 / 3 / (2 * math.pi * 2.6)) / 24**2
    decay = math.sqrt(bed * math.pi * 22.2**4 / 2)
    assert spline_fit.effective_length(fine, [1, 1, 0, 0]) == approx(decay * math.tanh(40 / decay), rel=1e-4)


def test_the_stated_errors_are_those_of_the_designs_left_out():
    study = load_study("spline-length")
    fit = spline_fit.fit()
    with (RESULTS / "spline-length" / "results.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))[fit["fitted"]["designs"] :]
    errors = []
    for row in rows:
        case = load_case(with_overrides(study.base, {key: row[key] for key in study.varied}))
        errors.append(spline_fit.effective_length(case.coupling) / float(row["effective_length_mm"]) - 1)
        assert spline_fit.root_ceiling(case.coupling, 4e6) > float(row["peak_root_von_mises_MPa"])
    stated = [fit["held_out"][key] for key in ("designs", "lowest_error", "highest_error")]
    assert [len(errors), min(errors), max(errors)] == approx(stated, abs=0.001)


def test_the_helix_study_is_of_the_example():
    studied = load_case(load_study("spline-helix").base, {"coupling.backlash": 0.04})
    assert studied.form() == load_case("spline").form()
