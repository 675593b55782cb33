"""Study files and the designs that they stand for."""

import math

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from studies import InputError, check
from studies.case import parse_quantity
from studies.case.examples import example_paths, study_paths
from studies.sweep.designs import design, designs
from studies.sweep.following import sentences, with_followers
from studies.sweep.notes import held_and_following
from studies.sweep.study import load_study
from studies.sweep.variables import read_variable

TEETH = {"coupling.teeth": [21, 24, 27]}
VARY = TEETH | {"coupling.root_radius": ["0.235 mm", "0.435 mm"]}


def study(**keys):
    return load_study({"base": "curvic-baseline"} | keys)


def pairs(study):
    return [(each.case.coupling.teeth, each.case.coupling.root_radius) for each in designs(study)]


def test_one_at_a_time_has_the_base_once_and_in_both_series():
    assert pairs(study(vary=VARY)) == [(21, 0.435), (24, 0.435), (27, 0.435), (24, 0.235)]
    assert designs(study(vary=VARY))[1].series == set(VARY)


def test_grid():
    assert pairs(study(method="Grid", vary=VARY)) == [(n, r) for n in (21, 24, 27) for r in (0.235, 0.435)]


def test_stepped_range_includes_its_end():
    vary = {"coupling": {"root_radius": {"from": 0.1, "to": "0.03 cm", "step": 0.1}}}
    assert [radius for _, radius in pairs(study(vary=vary))] == [0.1, 0.2, 0.3]


def test_sobol_fills_each_range_evenly_and_more_samples_keep_the_first():
    vary = {"coupling.teeth": [20, 27], "coupling.root_radius": {"from": 0.2, "to": 0.6}}
    drawn = pairs(study(method="sobol", samples=16, vary=vary))
    assert sorted(teeth for teeth, _ in drawn) == sorted(2 * list(range(20, 28)))
    assert sum(radius < 0.4 for _, radius in drawn) == 8
    assert pairs(study(method="sobol", samples=21, vary=vary))[:16] == drawn


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.floats(0, 1), st.floats(0.01, 50), st.floats(1.001, 100), st.sampled_from(["log", "linear"]))
def test_a_drawn_value_is_within_its_range(share, low, ratio, scale):
    ends = {"from": low, "to": low * ratio, "scale": scale}
    value = parse_quantity(read_variable("coupling.addendum", ends, "inch", True).at(share), "length") / 25.4
    assert low * (1 - 1e-9) <= value <= low * ratio * (1 + 1e-9)
    count = read_variable("coupling.half_pitches", {"from": 4, "to": 20, "scale": scale}, "mm", True).at(
        share
    )
    assert count in range(5, 20, 2)


def test_multiples_follow_the_other_varied_keys():
    vary = {
        "coupling.root_radius": {"values": [0.1], "of": "module"},
        "loads.clamp": {"values": [1.5], "of": "separating_force"},
        "coupling.teeth": [25],
        "loads.torque": [1000],
    }
    case = designs(study(method="grid", vary=vary))[0].case
    assert case.coupling.root_radius == pytest.approx(0.4)
    assert case.loads.clamp == pytest.approx(1.5 * 1e6 / 43.75 * math.tan(math.radians(20)), rel=1e-4)


def test_set_applies_to_the_base_and_says_when_it_is_overruled():
    raw = {"base": "curvic-baseline", "method": "grid", "vary": TEETH, "set": {"loads": {"clamp": 1}}}
    loaded = load_study(raw, ["loads.clamp=58 kN", "coupling.teeth=30"])
    assert {each.case.loads.clamp for each in designs(loaded)} == {58_000}
    assert "coupling.teeth has no effect" in loaded.warnings[0]


def test_notes_say_what_is_held_and_what_follows():
    loaded = study(vary=TEETH, follow=["coupling.addendum", "coupling.dedendum"])
    made = designs(loaded)
    rows, columns = with_followers(loaded, made, [{"status": "ok"}] * len(made))
    held, following, teeth = held_and_following(loaded, made, list(sentences(loaded, rows, columns)))
    assert "root radius 0.435 mm" in held and "addendum" not in held
    assert following.endswith("addendum, dedendum.")
    assert "wheel's radius" in teeth


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_study_as_people_save_it_with_its_base_beside_it(tmp_path, encoding):
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases" / "é.toml").write_bytes(example_paths()["curvic-baseline"].read_bytes())
    text = "Base = 'cases\\é.toml'\r\nMETHOD = ' One at a time '\r\n"
    text += "[Vary]\r\nCoupling.Teeth = [21, '24', 27]\r\n"
    (tmp_path / "s.toml").write_bytes(
        (text + "'coupling.Root Radius' = ['0,235 mm', 0.435]").encode(encoding)
    )
    assert pairs(load_study(tmp_path / "s.toml")) == pairs(study(vary=VARY))


def test_tables_in_csv_and_xlsx_agree_and_a_bad_cell_is_one_invalid_design(tmp_path):
    rows = [
        ["My designs"],
        [],
        ["Coupling.Teeth", "coupling.root_radius [µm]"],
        [21, "235,5"],
        [27],
        [24, "big"],
    ]
    (tmp_path / "d.csv").write_bytes("\r\n".join(";".join(map(str, row)) for row in rows).encode("cp1252"))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([235.5 if cell == "235,5" else cell for cell in row])
    book.save(tmp_path / "d.xlsx")
    for name in ("d.csv", "d.xlsx"):
        (tmp_path / "s.toml").write_text(f'base = "curvic-baseline"\ntable = "{name}"')
        first, second, third = designs(load_study(tmp_path / "s.toml"))
        assert (first.case.coupling.root_radius, second.case.coupling.root_radius) == (0.2355, 0.435)
        assert third.case is None and "root_radius" in third.fault


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vary": {"coupling.teth": [21]}}, "Did you mean coupling.teeth"),
        ({"vary": {"coupling.root_radius": ["1 kN"]}}, "expected a length"),
        ({"vary": {"coupling.root_radius": [math.nan]}}, "finite"),
        ({"vary": {"coupling.teeth": []}}, "a list of 1 to"),
        ({"vary": {"coupling.teeth": [2]}}, "No design of the study is valid"),
        ({"vary": {"coupling.teeth": {"from": 30, "to": 20}}}, "above the start"),
        ({"vary": {"coupling.teeth": {"min": 20, "max": 30}}}, "not a key here"),
        ({"vary": {"loads.clamp": {"from": 1, "to": 2}}}, "needs a step"),
        ({"vary": {"loads.clamp": {"from": 1, "to": 2, "step": 1e-9}}}, "at most 10,000"),
        ({"vary": {"loads.clamp": {"values": [2], "of": "module"}}}, "same unit"),
        ({"vary": TEETH | {"method": "grid"}}, "top of the file"),
        ({"vary": TEETH, "methd": "grid"}, "Did you mean method"),
        ({"vary": TEETH, "method": "gird"}, "Did you mean grid"),
        ({"vary": TEETH, "samples": 8}, 'is for method = "sobol"'),
        ({"vary": TEETH, "method": "sobol", "samples": 10**6}, "at most 10000"),
        ({"vary": TEETH, "minimize": "peak_root_von_mises"}, "Did you mean peak_root_von_mises_MPa"),
        ({"vary": TEETH, "limits": {"twist_urad": 3}}, "max ="),
        ({"vary": TEETH, "base": "missing.toml"}, "no case file"),
        ({"designs": [{"teeth": 21}]}, "Did you mean coupling.teeth"),
        (
            {"method": "grid", "vary": dict.fromkeys(("loads.clamp", "loads.torque"), [1] * 101)},
            "10,201 cases",
        ),
        ({}, "varies nothing"),
    ],
)
def test_refusals_name_the_fault(keys, message):
    with pytest.raises(InputError, match=message):
        designs(study(**keys))


def test_a_limit_takes_units():
    limits = {"Peak_Root_Von_Mises_MPa": {"max": "50 ksi"}, "twist_urad": {"min": 5, "max": "0.25 mrad"}}
    stress, twist = study(vary=TEETH, limits=limits).goal.limits
    assert (stress.high, twist.low, twist.high) == pytest.approx((344.738, 5, 250), rel=1e-5)


@pytest.mark.parametrize("name", study_paths())
def test_bundled_studies_load(name):
    loaded = load_study(name)
    if loaded.options.method in ("sobol", "optimize"):
        assert design(loaded, {each.key: each.at(0.4) for each in loaded.variables}).fault == ""
    else:
        assert {each.fault for each in designs(loaded)} == {""}


def test_the_face_forms_are_equal_where_the_study_says_so():
    for each in designs(load_study("face-forms")):
        form = each.case.form()
        hirth = each.case.coupling.type == "hirth"
        depth = form.addendum_at(75) + form.dedendum_at(75) if hirth else form.addendum + form.dedendum
        assert (form.inner_radius, form.outer_radius, depth) == pytest.approx((60, 90, 8), rel=2e-3)
        assert check(each.case)["case"]["loads"]["clamp"] == "250000 N"


def test_a_duty_that_a_study_names_is_found_beside_it(tmp_path):
    (tmp_path / "duty.csv").write_text("torque (N*m)\n0\n2000\n")
    path = tmp_path / "study.toml"
    lines = ['base = "hirth"', "[set]", '"life.repeats" = 100', '"life.duty" = "duty.csv"']
    path.write_text("\n".join([*lines, "[vary]", '"loads.clamp" = ["80 kN", "90 kN"]']))
    assert [each.case.duty.rows for each in designs(load_study(path))] == [2, 2]
