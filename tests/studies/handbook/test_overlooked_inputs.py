"""Inputs that the verdict or `size` must take into account, on every type and by every route that accepts them."""

import math

import pytest

from studies import check, load_case
from studies.case import example_paths
from studies.case.bolt import stress_area
from studies.handbook import size


def reasons(source, settings):
    return " ".join(each["text"] for each in check(source, settings)["verdict"]["reasons"])


def rules(document):
    return {rule["name"]: rule for rule in document["rules"]}


def gear_steps(*loads):
    steps = [{"torque": torque, "speed": 3000, "misalignment": tilt} for torque, tilt in loads]
    return {"loads.torque": None, "loads.speed": None, "loads.misalignment": None, "steps": steps}


@pytest.mark.parametrize("example", ["clutch", "semi-universal"])
def test_an_unclamped_ring_that_would_burst_fails(example):
    hoop = rules(check(example, {"loads.speed": "100000 rpm"}))["Hoop stress from speed"]
    rim_speed = 100000 * math.pi / 30 * 0.05
    assert hoop["value"] == pytest.approx(7850 * rim_speed**2 / 1e6)
    assert not hoop["passed"]
    assert "the spin may make the roots yield" in reasons(example, {"loads.speed": "40000 rpm"})


def test_a_closing_thrust_is_judged_without_a_torque():
    checked = check("hirth", {"loads.torque": 0, "loads.axial_thrust": "-3000 kN"})
    assert not rules(checked)["Equivalent surface stress"]["passed"]
    assert "Hoop stress from speed" in rules(checked)


def test_a_safety_factor_of_three_is_not_dropped_in_silence():
    assert "loads.safety_factor is not applied" in reasons("clutch", {"loads.safety_factor": 3})
    assert "loads.safety_factor is not applied" not in reasons("hirth", {"loads.safety_factor": 3})


def test_a_bare_misalignment_in_a_step_is_doubted_as_it_is_in_loads():
    assert "A bare number is in degrees" in reasons("gear", gear_steps((20000, 0.002)))


def test_a_gear_whose_torque_reverses_asks_for_the_reversed_life_factor():
    settings = gear_steps((20000, "0.002 rad"), (-20000, "0.002 rad"))
    assert "The torque reverses" in reasons("gear", settings)
    assert "The torque reverses" not in reasons("gear", settings | {"loads.fatigue_loading": "reversed"})


def test_an_offset_is_held_to_the_greatest_misalignment_of_any_step():
    steps = gear_steps((20000, 0), (20000, "0.002 rad"))
    assert reasons("gear", steps | {"loads.offset": 0.5}) == ""
    assert not rules(check("gear", steps | {"loads.offset": 1.5}))["Tilt from offset"]["passed"]


def test_a_hirth_joint_of_a_stack_must_hold_the_peak_torque():
    settings = {"joints.3.type": "hirth", "joints.3.teeth": 48, "loads.peak_torque": 12000}
    peak = rules(check("rotor-stack", settings)["joints"][2])["Clamp at the short peak"]
    assert peak["limit"] == pytest.approx(12000e3 / 44 * math.tan(math.radians(30)))
    assert not peak["passed"]


def test_swapped_temperature_rows_are_doubted_on_a_bare_ring():
    def warnings(rows):
        step = {"clamp": 80e3, "torque": 3000, "temperature": rows}
        return " ".join(load_case("hirth", {"loads": None, "steps": [step]}).warnings)

    assert "Each row is [radius, temperature]" in warnings([[300, 38], [550, 50]])
    assert "Each row is [radius, temperature]" not in warnings([[38, 300], [50, 550]])


def test_a_bolt_with_no_material_is_doubted_at_a_stress_that_none_could_carry():
    def warnings(thread):
        settings = {"bolt.material": None, "bolt.stiffness": "400 kN/mm", "bolt.thread": thread}
        return " ".join(load_case("bolted-wheel", settings).warnings)

    assert "The bolt's stress at assembly" in warnings("M6")
    assert warnings("M24x2") == ""


@pytest.mark.parametrize(("thread", "decimal"), [("8-32 UNC", "0.164-32"), ("4-40", "0.112-40")])
def test_a_numbered_screw_is_not_read_as_inches(thread, decimal):
    assert stress_area(thread) == pytest.approx(stress_area(decimal))


def test_a_face_gear_with_no_strength_rating_never_simply_passes():
    verdict = check("spiral-face-gear", {"loads.torque": "1000 kN*m"})["verdict"]
    assert verdict["result"] == "caution"
    assert "no strength rating" in verdict["reasons"][-1]["text"]


def test_the_threads_beside_numbered_screws_keep_their_tabled_areas():
    assert stress_area("0.164-32") / 25.4**2 == pytest.approx(0.0140, rel=0.01)
    assert stress_area("1-32 UN") / 25.4**2 == pytest.approx(0.738, rel=0.01)


def test_size_gives_a_transverse_force_its_clamp():
    duty = {"loads.torque": 500, "loads.transverse_force": "100 kN"}
    case = load_case(size("hirth", duty, least=60, most=62))
    assert case.loads.clamp >= 2 * 100e3 * math.tan(math.radians(30))


@pytest.mark.parametrize(
    ("example", "fix"),
    [("curvic-baseline", {"loads.clamp": "58 kN"}), ("gear", {"loads.misalignment": "0.0015 rad"})],
)
def test_a_template_that_fails_gives_a_fix_that_works(example, fix):
    assert check(example)["verdict"]["result"] == "fail"
    assert check(example, fix)["verdict"]["result"] != "fail"
    comments = [line.partition("#")[2] for line in example_paths()[example].read_text("utf-8").splitlines()]
    assert all(f'"{value}"' in " ".join(comments) for value in fix.values())


def test_size_gives_round_inches_when_the_duty_sets_the_units():
    from studies.handbook import size

    assert size("hirth", ["loads.torque=20000", "units=inch"])["coupling"]["outer_diameter"].endswith(" in")


def test_a_driver_that_a_type_does_not_use_is_cautioned():
    assert any(
        "loads.driver has no effect" in each for each in check("hirth", ["loads.driver=turbine"])["warnings"]
    )
