"""Inputs that would give a plausible wrong impression must be refused or warned of."""

import pytest

from studies import InputError, load_case, run
from studies.analysis.analyser import Analyser
from studies.analysis.structure import Structure
from studies.case import read_raw
from studies.sweep import run_study


@pytest.mark.parametrize(
    ("example", "settings", "words"),
    [
        ("curvic-start-stop", {"material.name": "Ti-6Al-4V"}, "room temperature"),
        ("hirth", {"material.yield_strength": 300}, "Set both"),
        ("gear", {"loads.offset": 3}, "offset enters no stress"),
    ],
)
def test_warned(example, settings, words):
    assert any(words in warning for warning in load_case(example, settings).warnings)


def test_mended_cases_are_not_warned():
    assert not load_case("curvic-start-stop").warnings
    assert not load_case("gear", {"loads.offset": 1}).warnings


def test_steps_that_would_drop_the_clamp_are_refused():
    with pytest.raises(InputError, match="first step"):
        load_case(read_raw("hirth") | {"steps": [{"temperature": 80}]})


def test_a_study_may_not_vary_a_load_that_steps_replace(tmp_path):
    with pytest.raises(InputError, match=r"steps\.1\.clamp"):
        run_study({"base": "curvic-start-stop", "vary": {"loads.clamp": [4e4, 9e4]}}, tmp_path)


@pytest.mark.parametrize(
    ("header", "first", "words"), [("drive (um),coast", 1, "only some"), ("drive,coast", 0, "1 to 48")]
)
def test_doubtful_pitch_errors_are_refused(tmp_path, header, first, words):
    rows = "".join(f"{first + tooth},0.01,0.01\n" for tooth in range(48))
    (tmp_path / "cmm.csv").write_text(f"tooth,{header}\n{rows}")
    with pytest.raises(InputError, match=words):
        load_case("hirth", {"pitch_errors.file": str(tmp_path / "cmm.csv")})


def test_a_joint_that_spin_unseats_says_so(solved):
    warnings = solved(settings={"loads.clamp": 200, "loads.torque": 3, "loads.speed": 25000})["warnings"]
    assert any("barely seated" in warning for warning in warnings)


def test_a_spiral_that_is_worse_in_reverse_says_so(solved):
    said = [
        any("reversed" in each for each in solved("spiral", {"loads.torque": torque})["warnings"])
        for torque in (6000, -6000)
    ]
    assert said == [True, False]


@pytest.mark.parametrize(
    ("profile", "cautioned"),
    [([[0, 100], [200, 200]], False), ([[0, 100], [150, 100], [152, 200], [200, 200]], True)],
)
def test_a_sharp_kink_in_a_discs_temperature_is_cautioned(solved, profile, cautioned):
    steps = [{"clamp": "150 kN"}, {"temperature": {"convex": profile}}]
    summary = solved("bolted-wheel", {"steps": steps, "loads.torque": 0, "loads.speed": 0})
    assert ("temperature_kink" in [each["code"] for each in summary["verdict"]["reasons"]]) is cautioned


@pytest.mark.parametrize(
    ("clamp", "code", "words"),
    [("330 kN", "bolt_near_yield", "near its yield"), ("2000 MN", "no_solution", "the unit of the clamp")],
)
def test_too_much_clamp_on_a_bolt_is_named_as_that(coarse, clamp, code, words):
    reasons = run("bolted-wheel", coarse | {"loads.clamp": clamp}).summary["verdict"]["reasons"]
    assert words in {each["code"]: each["text"] for each in reasons}[code]


def test_the_edge_of_a_loaded_seat_does_not_keep_a_bodys_stress_from_settling(coarse):
    """Torque enters by a narrow seat on a flat face, whose rim is singular."""
    settings = {"body.convex.seat.radius": [22, 28], "loads.speed": 0, "loads.torque": "4 kN*m"}
    case = load_case("bolted-wheel", coarse | settings)
    members = [
        Analyser(keep_fields=False, verdict_only=True)
        .analyse(case, Structure.of(case).refined(factor))
        .record.steps["operation"]
        .members["convex"]
        for factor in (1, 2)
    ]
    assert [abs(each.body_von_mises_at.radius_mm - 25) < 5 for each in members] == [True, True]
    assert members[1].body_von_mises_MPa == pytest.approx(members[0].body_von_mises_MPa, rel=0.02)
