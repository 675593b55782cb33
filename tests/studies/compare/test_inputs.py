"""Which inputs differ, and whether each was changed or only followed."""

import tomllib

import pytest

from studies.case import example_paths
from studies.report.compare import tables


def causes(comparison):
    return {each.key: each.cause for each in comparison.inputs}


def lines(comparison):
    return {each.key: tables.input_line(each, comparison.units) for each in comparison.inputs}


def example(name):
    return tomllib.loads(example_paths()[name].read_text("utf-8"))


def test_every_example_is_the_same_as_itself_and_can_be_set_beside_any_other(compared, checked):
    summaries = [checked(name) for name in example_paths()]
    for summary, other in zip(summaries, summaries[1:] + summaries[:1], strict=True):
        comparison = compared(summary, summary, other)
        assert comparison.inputs
        assert not any(each.differs_among([0, 1]) for each in comparison.inputs)
        assert all(line[1] == line[2] != line[3] for line in lines(comparison).values())


def test_a_default_that_moved_is_told_from_the_change_that_moved_it(compared, checked):
    found = causes(compared(checked("bolted-wheel"), checked("bolted-wheel", "coupling.teeth=36")))
    assert [key for key, cause in found.items() if cause == "changed"] == ["coupling.teeth"]
    assert found["coupling.addendum"] == found["coupling.root_radius"] == "followed"


def test_a_typed_value_beside_a_default_is_a_change(compared, checked):
    comparison = compared(checked("bolted-wheel"), checked("bolted-wheel", "coupling.root_radius=0.5 mm"))
    assert lines(comparison) == {"coupling.root_radius": ("Root radius", "0.4 mm (default)", "0.5 mm")}


def test_the_same_values_in_other_units_are_no_difference(compared, checked):
    inch = ["units=inch", "name=other", "coupling.outer_diameter=3.937008", "loads.clamp=17984.7"]
    comparison = compared(checked("hirth", *inch), checked("hirth", "loads.torque=3300 N*m"))
    assert lines(comparison) == {"loads.torque": ("Torque", "26552.2 lbf·in", "29207.5 lbf·in")}


def test_reasons_are_put_in_the_first_runs_units(compared, checked):
    reasons = compared(checked("curvic-baseline", "units=inch"), checked("curvic-baseline")).reasons
    assert reasons[0].texts[1].startswith("Clamp is 9442 lbf")


def test_a_torque_follows_a_power_and_is_the_same_however_it_is_typed(compared, checked):
    by_power = ["loads.power=1000 kW", "loads.speed=5000 rpm"]
    first = checked("hirth", *by_power)
    faster = checked("hirth", *by_power, "loads.speed=6000 rpm")
    stronger = checked("hirth", *by_power, "loads.power=1100 kW")
    by_torque = checked("hirth", "loads.torque=1909.859 N*m", "loads.speed=5000 rpm")
    assert causes(compared(first, faster)) == {"loads.speed": "changed", "loads.torque": "followed"}
    assert causes(compared(first, stronger)) == {"loads.power": "changed", "loads.torque": "followed"}
    assert causes(compared(first, by_torque)) == {}


def test_one_members_material_is_named_and_its_properties_follow(compared, checked):
    comparison = compared(checked("hirth"), checked("hirth", "material.upper.name=Inconel 718"))
    changed = [each.label for each in comparison.inputs if each.cause == "changed"]
    assert changed == ["Material, upper"]
    assert causes(comparison)["material.loaded.yield_strength"] == "followed"
    assert not any("held" in key for key in causes(comparison))


def test_asking_for_the_default_safety_factor_is_a_change(compared, checked):
    assert causes(compared(checked("hirth"), checked("hirth", "loads.safety_factor=3"))) == {
        "loads.safety_factor": "changed"
    }


def test_a_load_that_carries_over_follows(compared, checked):
    changed = checked("curvic-start-stop", "steps.start.torque=3000 N*m")
    assert causes(compared(checked("curvic-start-stop"), changed)) == {
        "steps.start.torque": "changed",
        "steps.hot.torque": "followed",
    }


def test_steps_are_matched_by_name_and_then_by_place(compared, checked):
    case = example("curvic-start-stop")
    first = checked(case)
    case["steps"][2]["name"] = "warm"
    renamed = compared(first, checked(case))
    assert ("hot", "warm") in renamed.steps
    assert list(causes(renamed)) == ["steps"]
    del case["steps"][1]
    shorter = compared(first, checked(case))
    assert shorter.steps == [
        ("assembly", "assembly"),
        ("start", None),
        ("hot", None),
        (None, "warm"),
        ("stop", "stop"),
        ("restart", "restart"),
    ]


def test_loads_in_steps_with_no_counterpart_still_show(compared, checked):
    found = lines(compared(checked("curvic-baseline"), checked("curvic-life")))
    assert found["loads.torque"] == ("Greatest torque", "4642 N·m", "7000 N·m")
    assert found["life"] == ("Life", "no", "yes")


@pytest.mark.parametrize(
    ("setting", "key", "label"),
    [
        ("coupling.pressure_angle=25 deg", "joints.pressure_angle", "Pressure angle, every joint"),
        ("joints.2.root_radius=0.5 mm", "joints.2.root_radius", "Root radius, joint 2"),
        ("discs.turbine.blades.mass=2 kg", "discs.5.blades.mass", "Disc turbine, blades: mass"),
        ("bolt.length=360 mm", "bolt.length", "Bolt: length"),
        ("contact.friction=0.2", "contact.friction", "Friction"),
        (
            "steps.3.temperature.spacer=120 degC",
            "steps.hot running.temperature.4",
            "Step hot running: temperature, spacer",
        ),
    ],
)
def test_one_change_to_a_stack_is_one_row(compared, checked, setting, key, label):
    comparison = compared(checked("rotor-stack"), checked("rotor-stack", setting))
    assert [(each.key, each.label) for each in comparison.inputs if each.cause == "changed"] == [(key, label)]


def test_one_corner_of_a_section_is_one_row(compared, checked):
    case = example("bolted-wheel")
    first = checked(case)
    case["body"]["convex"]["section"][3][2] = 30
    assert list(lines(compared(first, checked(case))).values()) == [
        ("Convex body: corner 4", "95 mm, 39 mm, 40 mm", "95 mm, 39 mm, 30 mm")
    ]


def test_long_lists_that_read_alike_are_still_told_apart(compared, checked):
    errors = [0.0] * 47
    cases = [
        example("hirth") | {"pitch_errors": {"drive": each}} for each in ([0.01, *errors], [*errors, 0.01])
    ]
    _, first, second = lines(compared(*map(checked, cases)))["pitch_errors.drive"]
    assert (first, second) == tuple(f"48 values, 0 mm to 0.01 mm (version {number})" for number in (1, 2))


def test_a_pair_is_set_beside_a_stacks_governing_joint(compared, checked):
    stack = checked("rotor-stack")
    comparison = compared(checked("hirth"), stack)
    teeth = stack["joints"][stack["joint"] - 1]["coupling"]["teeth"]
    assert lines(comparison)["coupling.teeth"] == ("Teeth", "48", str(teeth))
    assert any(f"joint {stack['joint']}, which governs" in note for note in comparison.notes)
    assert any("lower / upper" in note for note in comparison.notes)


def test_a_reason_with_other_figures_is_the_same_reason(compared, checked):
    clamps = [checked("curvic-baseline", f"loads.clamp={kn} kN") for kn in (42, 50, 70)]
    weak = next(row for row in compared(*clamps[:2]).reasons if row.code == "design_rule")
    assert weak.is_shared and "42000 N" in weak.texts[0] and "50000 N" in weak.texts[1]
    first, *_ = compared(*clamps).reasons
    assert first.code == "design_rule" and first.texts[2] is None
