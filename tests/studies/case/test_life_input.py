"""[life], a step's duration and ripple, and a duty table, as they are read."""

import tomllib

import numpy as np
import openpyxl
import pytest

from studies import InputError
from studies.case import load_case
from studies.case.duty import MAX_ROWS
from studies.case.fatigue import fatigue_constants, surface_factor
from studies.case.life import repeat_of
from studies.handbook import check

LIFE = {"life.repeats": 1000, "material.ultimate_strength": 745}
MEASURED = {
    "material.fatigue_strength_coefficient": 1655,
    "material.fatigue_strength_exponent": -0.076,
    "material.fatigue_ductility_coefficient": 0.73,
    "material.fatigue_ductility_exponent": -0.62,
}
PLAIN = {
    "coupling": {"type": "hirth", "teeth": 24, "outer_diameter": 100},
    "material": {"youngs_modulus": 205e3, "poisson_ratio": 0.3, "density": 7850, "yield_strength": 500},
    "loads": {"clamp": 6e4, "torque": 1000},
}


def with_duty(tmp_path, text, **more):
    path = tmp_path / "duty.csv"
    path.write_text(text, encoding="utf-8")
    return load_case("curvic-baseline", LIFE | {"life.duty": str(path)} | more)


def test_a_duration_and_a_ripple_belong_to_their_step_alone():
    _, full, overload, _ = load_case("curvic-life").own_steps
    assert full.revolutions == pytest.approx(8 * 60 * 6000)
    assert full.ripples == pytest.approx(2 * full.revolutions)
    assert overload.speed == full.speed
    assert overload.revolutions == overload.ripples == 0


def test_one_running_step_alternates_with_rest():
    running, rest = repeat_of(load_case("curvic-baseline", LIFE))
    assert (running.torque, rest.torque, rest.speed, rest.clamp) == (4642e3, 0, 0, running.clamp)
    assert [step.torque != 0 for step in repeat_of(load_case("spline", LIFE))] == [True, False]


@pytest.mark.parametrize(
    ("name", "family", "ratio", "b"),
    [
        ("17-4 PH H1025", "steel", 1.5, -0.09),
        ("Ti-6Al-4V", "titanium", 1.9, -0.1),
        ("Inconel 718", "nickel", 1.4, -0.08),
    ],
)
def test_constants_are_estimated_by_family(name, family, ratio, b):
    material = load_case("curvic-baseline", {"material.name": name}).materials[0]
    found = fatigue_constants(material)
    assert (found.estimated_as, found.strength_exponent) == (family, b)
    assert found.strength_coefficient == pytest.approx(ratio * material.ultimate_strength)
    # At one reversal the implied cyclic curve passes through σf′ and εf′.
    at_failure = found.cyclic_coefficient * found.ductility_coefficient**found.cyclic_exponent
    assert at_failure == pytest.approx(found.strength_coefficient)


def test_given_constants_are_no_estimates():
    found = fatigue_constants(load_case(PLAIN, MEASURED | {"life.repeats": 10}).materials[0])
    assert (found.estimated_as, found.strength_coefficient) == (None, 1655)


@pytest.mark.parametrize(
    ("roughness", "strength", "factor"), [("10 um", 2000, 0.78), ("100 um", 2000, 0.56), ("0.5 um", 900, 1)]
)
def test_roughness_lowers_the_strength(roughness, strength, factor):
    case = load_case(PLAIN, LIFE | {"life.roughness": roughness, "material.ultimate_strength": strength})
    assert surface_factor(case.life, case.materials[0]) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("source", "settings", "words"),
    [
        (PLAIN, {"life.repeats": 10}, "material.ultimate_strength"),
        (PLAIN, LIFE | {"material.density": 1100}, "alloy_family"),
        (
            "curvic-baseline",
            {"life.repeats": 10, "material.name": "Aluminium 7075-T6"},
            "fatigue_strength_coefficient",
        ),
        (PLAIN, LIFE | {"material.fatigue_strength_exponent": -0.1}, "Add fatigue_strength_coefficient"),
        (PLAIN, LIFE | MEASURED | {"material.fatigue_strength_exponent": 0.076}, "at most -0.01"),
        (PLAIN, LIFE | {"life.roughness": 6.3}, '"6.3 um"'),
        (PLAIN, LIFE | {"life.ra": 1}, "4 to 7 times Ra"),
        (PLAIN, {"life.roughness": "6 um"}, "life.repeats is missing"),
        (PLAIN, {"loads.torque_ripple": 50, "loads.speed": 10, "loads.duration": 5}, "enters only [life]"),
        (PLAIN, LIFE | {"loads.torque_ripple": 50, "loads.speed": 10}, "Add loads.duration"),
        (PLAIN, LIFE | {"loads.torque_ripple": 50, "loads.duration": "1 h"}, "Add loads.speed"),
        (PLAIN, LIFE | {"loads.ripple_order": 2}, "goes with a torque_ripple"),
        (PLAIN, LIFE | {"loads.duration": "3 m"}, "expected a time"),
        (PLAIN, LIFE | {"pitch_errors.tolerance": 0.002, "pitch_errors.samples": 5}, "is for one ring"),
        ("curvic-bending", LIFE | {"pitch_errors.tolerance": 0.002, "loads.speed": 100}, "must be identical"),
        ("spiral-face-gear", {"life.repeats": 10}, "take life"),
        (PLAIN, LIFE | {"life.duty_rows": "packed:AAAA"}, "not what coupling-fea writes"),
    ],
)
def test_what_cannot_be_assessed_is_refused(source, settings, words):
    with pytest.raises(InputError) as error:
        load_case(source, settings)
    assert words in str(error.value)


def test_check_says_that_it_gives_no_life():
    assert "life_unassessed" in [
        each["code"] for each in check(load_case("curvic-life"))["verdict"]["reasons"]
    ]


def test_a_duty_is_read_with_its_units_and_its_extremes_become_steps(tmp_path):
    case = with_duty(tmp_path, "Time (min);Torque [kNm];Note\n0;1,5;idle\n1;4,25;\n4;-0,5;astern\n")
    assert case.duty.columns["torque"].tolist() == [1.5e6, 4.25e6, -0.5e6]
    assert case.duty.columns["duration"].tolist() == [30, 120, 90]
    extremes = [(step.name, step.torque, step.speed) for step in case.history()[2:]]
    assert extremes == [("duty row 2", 4.25e6, case.loads.speed), ("duty row 3", -0.5e6, case.loads.speed)]


def test_a_duty_that_would_disengage_fails_the_rule_on_clamp(tmp_path):
    case = with_duty(tmp_path, "torque\n100\n9000\n", **{"loads.torque": 100})
    rule = next(each for each in check(case)["rules"] if each["name"] == "Clamp")
    assert not rule["passed"] and "duty row 2" in rule["note"]


def test_a_saved_duty_stands_without_its_file(tmp_path):
    torques = np.random.default_rng(0).uniform(0, 4000, 110_000)
    case = with_duty(tmp_path, "torque\n" + "\n".join(f"{each:.2f}" for each in torques))
    (tmp_path / "duty.csv").unlink()
    saved = tmp_path / "saved.toml"
    saved.write_text(case.to_toml(), encoding="utf-8")
    again = load_case(saved)
    assert again == case
    assert again.duty.columns["torque"] == pytest.approx(1e3 * torques, abs=6)
    assert "duty" not in tomllib.loads(case.to_toml())["life"]


def test_a_duty_may_be_a_workbook_and_replaces_a_saved_one(tmp_path):
    saved = with_duty(tmp_path, "torque\n1\n2\n").resolved()
    book = openpyxl.Workbook()
    for row in (["Speed (rpm)", "Duration (h)"], [0, 1], [9000, 2]):
        book.active.append(row)
    book.save(tmp_path / "duty.xlsx")
    duty = load_case(saved, {"life.duty": str(tmp_path / "duty.xlsx")}).duty
    assert (duty.varying, duty.columns["duration"].tolist()) == (["speed"], [3600, 7200])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("torque,clamp\n1,2\n3,4\n", "not a column of a duty"),
        ("torque,rpm\n1,2\n3,4\n", "Did you mean speed"),
        ("torque\n5\n5\n", "a load that changes"),
        ("torque,speed\n1,2\n3,\n", "line 3: speed"),
        ("torque,speed\n1,2\n3,-4\n", "line 3: speed is out of range"),
        ("torque\n1 kNm\n3\n", "only some cells"),
        ("time,torque\n5,1\n4,2\n", "earlier than the row before"),
        ("torque,misalignment\n1,0.1\n2,0.2\n", "does not apply to a curvic"),
        ("torque,speed,axial_thrust,bending_moment\n1,1,1,1\n2,2,2,2\n", "limit is 3 loads"),
        pytest.param("torque\n" + "1" * 50 * MAX_ROWS, "limit of 25 MB", id="too long"),
    ],
)
def test_a_doubtful_duty_is_refused(tmp_path, text, words):
    with pytest.raises(InputError) as error:
        with_duty(tmp_path, text)
    assert words in str(error.value)


@pytest.mark.parametrize(("ripple", "torques"), [(300, [-1300]), (1500, [-2500, 500])])
def test_the_ends_of_a_ripple_are_judged_as_steps(ripple, torques):
    loads = {"loads.torque": -1000, "loads.speed": 100, "loads.duration": 1, "loads.torque_ripple": ripple}
    case = load_case(PLAIN, LIFE | loads)
    assert [step.torque / 1e3 for step in case.history()[2:]] == torques
    assert len(repeat_of(case)) == 2
    assert "ripple top" in next(each for each in check(case)["rules"] if each["name"] == "Clamp")["note"]


def test_a_hot_estimate_is_from_the_hot_strength():
    material = load_case("curvic-baseline", {"material.name": "Ti-6Al-4V annealed bar"}).materials[0]
    hot = fatigue_constants(material, temperature=400)
    assert hot.estimated_as == "titanium"
    assert hot.strength_coefficient == pytest.approx(1.9 * material.at(400).ultimate_strength)
    assert hot.strength_coefficient < 0.8 * fatigue_constants(material).strength_coefficient


@pytest.mark.parametrize(
    ("source", "settings", "code"),
    [
        ("spline", {"loads.fatigue_loading": "reversed"}, "life_omits"),
        ("spline", {"loads.application_factor": 2}, "life_omits"),
        (
            "curvic-life",
            {"steps": [{"clamp": 1e5, "torque": 5000}, {"torque": 0}, {"speed": 9}]},
            "life_omits",
        ),
        ("curvic-life", MEASURED | {"material.fatigue_strength_coefficient": 255}, "implausible_value"),
        ("curvic-life", {"material.alloy_family": "titanium"}, "material_name"),
    ],
)
def test_what_would_make_a_life_misleading_is_doubted(source, settings, code):
    def codes(given):
        return [
            each["code"]
            for each in check(load_case(source, {"life.repeats": 10} | given))["verdict"]["reasons"]
        ]

    assert code in codes(settings) and code not in codes({})


def test_a_duty_in_the_wrong_unit_is_doubted(tmp_path):
    reasons = check(with_duty(tmp_path, "torque\n0\n4.6\n"))["verdict"]["reasons"]
    assert any("unit in the duty's heading" in each["text"] for each in reasons)
