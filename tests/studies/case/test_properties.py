"""Materials whose properties are tables against temperature: reading, writing and the hand formulas."""

import pickle
import tomllib

import numpy as np
import pytest

from studies import InputError, check, load_case
from studies.case.heat import section_volumes, temperature_at, warming_rows
from studies.report.inputs import input_tables
from studies.sweep.designs import designs
from studies.sweep.study import load_study

NICKEL = "Inconel 718 aged bar"
YIELD = [[20, 900], [400, 500]]
HOT = [{"name": "cold", "clamp": "70 kN", "torque": "4000 N*m"}, {"name": "hot", "temperature": 300}]


def baseline(**settings):
    named = {f"material.{key}": value for key, value in settings.items()}
    return load_case("curvic-baseline", named | {"steps": HOT, "loads": None})


def test_a_table_is_its_value_at_room_temperature_and_linear_between_rows():
    rows = [["752 degF", "24000 ksi"], ["77 degF", "200 GPa"], ["473.15 K", 190e3]]
    material = baseline(youngs_modulus=rows).materials[0]
    assert material.youngs_modulus == 200e3  # a first row at 25 °C holds down to 20 °C
    assert material.at(300).youngs_modulus == pytest.approx((190e3 + 24000 * 6.894757) / 2)
    assert type(material.at(300).youngs_modulus) is float
    assert not material.at(20).tables
    assert material != material.at(20)
    assert pickle.loads(pickle.dumps(material)) == material
    with pytest.raises(InputError, match=r"youngs_modulus .* does not reach 401 °C"):
        material.at(401)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[20, 900]], "2 to 100 rows"),
        ([[each, 900] for each in range(0, 505, 5)], "2 to 100 rows"),
        ([20, 900], "2 to 100 rows"),
        ([[20, 900], [20, 800]], "given twice"),
        ([[900, 20], [500, 400]], "assembled at 20 °C"),
        ([[20, 900], ["800 MPa", "400 degC"]], "in row 2"),
        ([[20, 900], [400, 0]], "in row 2.*above 0"),
        ([[20, 900], [250, 700]], r"step hot .* 300 °C.* material\.yield_strength runs from 20 °C to 250 °C"),
    ],
)
def test_a_bad_table_is_refused_by_name(rows, words):
    with pytest.raises(InputError, match=words) as refused:
        baseline(yield_strength=rows)
    assert "material.yield_strength" in str(refused.value)


@pytest.mark.parametrize(
    ("key", "temperature"),
    [("bolt.material", {"bolt": -60}), ("body.convex.material", {"convex": [[20, 300], [160, 700]]})],
)
def test_no_part_s_table_is_extrapolated(key, temperature):
    steps = [{"clamp": "150 kN", "temperature": temperature}]
    with pytest.raises(InputError, match=f"{key}.youngs_modulus runs from -50 °C to 650 °C"):
        load_case("bolted-wheel", {key: NICKEL, "steps": steps, "loads.clamp": None})


def test_tables_survive_writing_in_any_units():
    keys = ("material.concave", "body.convex.material", "bolt.material")
    settings = [f'{key}.yield_strength=[[68, 130000], [752, "500 MPa"]]' for key in keys]
    case = load_case(load_case("bolted-wheel").inputs(), ["units=inch", *settings])
    again = load_case(tomllib.loads(case.to_toml()))
    assert again == case
    for material in (again.materials[0], again.machine.bodies[1].material, again.machine.bolt.material):
        assert material.at(400).yield_strength == 500
    assert not again.materials[1].tables
    assert load_case(case.resolved(), ["material.concave.yield_strength=800 MPa"]).materials[0].tables == {}
    shown = {table.header[0]: table for table in input_tables(case.inputs(), "", "inch")}
    assert dict(shown["bolt.material"].rows)["yield_strength"] == "68 °F, 130000 psi\n752 °F, 72520 psi"
    assert "typical" in shown["bolt.material"].note


@pytest.mark.parametrize("method", ["grid", "sobol"])
def test_a_study_varies_whole_tables(method):
    vary = {"material.yield_strength": [YIELD, [[20, 900], [400, 700]]]}
    study = load_study({"base": "curvic-baseline", "method": method, "vary": vary})
    assert {each.case.materials[0].at(400).yield_strength for each in designs(study)} == {500, 700}


def test_hand_formulas_take_each_step_s_strengths():
    def limits(case):
        return {rule["name"]: rule["limit"] for rule in check(case)["rules"]}

    tabled = baseline(yield_strength=[[20, 900], [300, 300]], ultimate_strength=[[20, 1000], [300, 400]])
    assert limits(tabled) == pytest.approx(limits(baseline(yield_strength=300, ultimate_strength=400)))
    assert limits(tabled)["Equivalent surface stress"] == 300


def test_the_caution_on_cold_strengths_points_to_tables():
    (caution,) = baseline(name="Inconel 718").warnings
    assert "rows of [temperature, value]" in caution and NICKEL in caution
    assert baseline(name=NICKEL).warnings == []
    ultimate = [[20, 1275], [400, 1100]]
    assert not baseline(
        name="Inconel 718", yield_strength=[[20, 1035], [400, 900]], ultimate_strength=ultimate
    ).warnings
    (slip,) = baseline(name=NICKEL, youngs_modulus=[[20, "203 GPa"], [400, 184]]).warnings
    assert "youngs_modulus at 400 °C = 184 MPa is implausible" in slip


def test_thermal_strain_follows_the_local_temperature():
    material = baseline(name=NICKEL).materials[0]
    profile = ((10.0, 30.0), (50.0, 640.0), (60.0, 500.0))
    radii = np.linspace(0, 70, 57)
    exact = [material.at(each).thermal_expansion * (each - 20) for each in temperature_at(profile, radii)]
    found = material.thermal_expansion * np.interp(radii, *warming_rows(material, profile).T)
    assert found == pytest.approx(exact, abs=0.01 * material.thermal_expansion)


def test_a_body_s_tubes_weigh_its_radii_by_volume():
    section = load_case("bolted-wheel").machine.bodies[1].attached.section
    radii, shares = section_volumes(section)
    assert radii**2 @ shares == pytest.approx(section.inertia.polar / section.inertia.volume, rel=1e-3)
