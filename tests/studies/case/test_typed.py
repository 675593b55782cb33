"""A case written as it was typed."""

import tomllib

import pytest

from studies.case import example_paths, load_case, typed
from studies.case.typed import typed_toml

ROTOR = {
    "name": 'The "5 mm" one',
    "units": "inch",
    "coupling": {"type": "curvic", "teeth": 24, "outer_diameter": 5, "face_width": 0.5, "ring_height": 0.4},
    "material": {"name": "Inconel 718"},
    "body": {"convex": {"section": [[2, 0.4], [2, 2], [2.5, 2], [2.5, 0.4]]}},
    "loads": {"clamp": 45000, "power": 6000, "speed": 11000},
}


@pytest.mark.parametrize("name", example_paths())
def test_each_example_is_written_without_its_defaults_and_reads_back(name):
    case = load_case(name)
    written = tomllib.loads(typed_toml(case))
    assert "origin" not in written
    assert load_case(written).inputs() == case.inputs()


def test_an_inch_case_keeps_its_own_keys_and_units_and_an_edit_acts_as_an_override():
    case = load_case(ROTOR, {"coupling.root_radius": "0.7 mm"})
    text = typed_toml(case)
    for line in (
        'clamp = "45000 lbf"',
        'power = "6000 hp"',
        '    ["2 in", "0.4 in"],',
        'root_radius = "0.7 mm"',
    ):
        assert line in text.splitlines()
    assert "torque" not in text and "addendum" not in text
    edited = tomllib.loads(text.replace("11000 rpm", "5500 rpm"))
    assert load_case(edited) == load_case(case, {"loads.speed": 5500})


def test_a_text_that_reads_back_as_another_case_gives_way_to_the_resolved_one(monkeypatch):
    case = load_case(ROTOR)
    monkeypatch.setattr(typed, "_quantity", lambda text, kind, units: text.replace("200169.9", "200169.8"))
    assert typed_toml(case) == case.to_toml()


def test_a_resolved_file_says_when_an_edit_leaves_its_power_unused(tmp_path):
    path = tmp_path / "saved.toml"

    def unused(speed, *settings):
        path.write_text(load_case(ROTOR).to_toml().replace("11000 rpm", speed), encoding="utf-8")
        return [each.text for each in load_case(load_case(path), settings).notices if "[origin]" in each.text]

    (text,) = unused("5500 rpm")
    assert "loads.power" in text and "6000 hp" in text
    assert unused("11000 rpm") == unused("5500 rpm", "loads.power=6000") == []


def test_a_tilt_is_written_in_the_unit_in_which_it_is_round():
    for given in ("0.003 rad", "0.2 deg"):
        assert f'misalignment = "{given}"' in typed_toml(load_case("gear", {"loads.misalignment": given}))
