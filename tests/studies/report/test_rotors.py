import copy
import html
import json
import math
import re
import subprocess
import sys
from collections import Counter, defaultdict

import numpy as np
import pytest
from typer.testing import CliRunner

import studies
from studies.case import read_raw
from studies.cli.app import app
from studies.cli.compare_terminal import print_comparison
from studies.cli.terminal import print_run
from studies.report import rotor_tables, write_report
from studies.report.clamp import clamp_plot
from studies.report.compare.comparison import Comparison
from studies.report.compare.sources import opened
from studies.report.drawing import style
from studies.report.extra_tables import extra_tables
from studies.report.findings import bolt_headline, model_line
from studies.report.inputs import machine_tables
from studies.report.plots import against_formulas
from studies.report.rotor_particulars import rotor_particulars
from studies.report.run import run_content
from studies.report.section import section_drawing
from studies.report.section_stress import section_stresses
from studies.report.writing import fill_template
from studies.result.folder import with_files
from studies.result.result import step_ring

STEP = "R&amp D's run"


def stack(joints, pitch=56):
    raw = read_raw("rotor-stack")
    wheel = raw["discs"][1]
    raw["joints"] = [{"position": 60 + pitch * at} for at in range(joints)]
    raw["discs"][1:] = [
        {
            "name": f"compressor stage {at + 1}",
            "section": [[r, z + pitch * at, *fillet] for r, z, *fillet in wheel["section"]],
            "blades": {"mass": f"{0.3 * (at + 1)} kg", "radius": 150},
            "torque_fraction": 1 / joints,
        }
        for at in range(joints)
    ]
    raw["steps"] = [raw["steps"][0], raw["steps"][1] | {"name": STEP}]
    return raw


@pytest.fixture(scope="module")
def rotor(coarse):
    return studies.run(stack(2), coarse)


def test_the_contours_cover_each_section_and_reach_the_summarys_bore_stress(rotor):
    fields = section_stresses(rotor, STEP)
    assert [field.body.name for field in fields] == ["shaft", "compressor stage 1", "compressor stage 2"]
    for field in fields:
        corners = field.points[field.triangles]
        first, second = (corners[:, 1:] - corners[:, :1]).transpose(1, 0, 2)
        areas = abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2
        volume = 2 * math.pi * areas @ corners[..., 1].mean(axis=1)  # Pappus
        section = field.body.attached.section
        assert volume == pytest.approx(section.inertia.volume, rel=2e-3)
        assert (field.points[:, 0].min(), field.points[:, 0].max()) == pytest.approx(
            section.distances, abs=1e-4
        )
        assert field.points[field.bore, 1] == pytest.approx(section.radii[0])
        assert field.von_mises[field.bore] == pytest.approx(field.bore_stress, rel=0.01)


def test_the_band_is_gleasons_at_the_joint_with_the_most_torque(rotor):
    separating = 2000e3 / 44 * math.tan(math.radians(30))
    steps = rotor_tables.clamp_steps(rotor.case, rotor.record)
    with style():
        (axes,) = clamp_plot(rotor.case, steps).axes
    band = axes.patches[1].get_bbox()
    assert (band.y0, band.y1) == pytest.approx((1.5 * separating, 2 * separating))
    limit, forces = axes.lines
    (rule,) = (each for each in rotor.record.rules if each.name == "Clamp")
    assert limit.get_ydata()[0] == pytest.approx(rule.limit)
    assert list(forces.get_ydata()) == pytest.approx([120e3, rule.value])


def test_a_stacks_report_opens_with_its_section_clamp_and_joints(rotor):
    page = fill_template("run.html", run_content(rotor, step_ring(rotor)))
    joint = rotor.record.joint
    assert re.findall("<h2>(.*?)</h2>", page)[:5] == [
        "The rotor",
        "Clamp through the steps",
        "Joints",
        "Stress in the discs",
        f"Joint {joint}, which governs",
    ]
    assert re.findall(r'class="marked"><td[^>]*><a href="#joint-(\d)', page) == [str(joint)]
    for each in rotor.record.joints:
        own = page.split(f'id="joint-{each.joint}"')[1].split("</details>")[0]
        assert f"{each.steps[STEP].twist_urad:.4g} µrad" in own
    assert STEP not in page
    assert STEP in html.unescape(page)


@pytest.mark.parametrize("verbose", [False, True])
def test_the_terminal_gives_each_joint_a_row_and_each_caution_once(rotor, capsys, verbose):
    print_run(rotor.case, rotor.record, verbose)
    shown = "".join(capsys.readouterr())
    for each in rotor.record.joints:
        star = r" \*" * (each.joint == rotor.record.joint)
        assert re.search(
            rf"^{each.joint}{star}  .* {each.peak_root_von_mises_MPa:.4g} MPa", shown, re.MULTILINE
        )
    (caution,) = rotor.record.warnings
    assert shown.count(caution) == 1
    stress = 120e3 / (math.pi * 11**2)
    assert (
        f"Bolt stress {stress:.1f} MPa in step assembly: safety factor {900 / stress:.2f} on yield." in shown
    )


def test_a_check_of_a_stack_marks_the_joint_that_is_loaded_most(tmp_path):
    done = CliRunner().invoke(app, ["check", "rotor-stack", "--out", str(tmp_path), "--no-report"])
    assert re.findall(r"^(\d)( \*)?  ", done.stdout, re.MULTILINE) == [
        ("1", ""),
        ("2", ""),
        ("3", " *"),
        ("4", ""),
    ]
    assert json.loads((tmp_path / "summary.json").read_text())["joint"] == 3
    assert "3</a> governs" in write_report(tmp_path).read_text("utf-8")


def test_a_stacks_convergence_table_has_the_greatest_of_all_its_joints(rotor):
    counts = dict.fromkeys(
        ("unknowns", "fillet_elements", "flank_elements", "face_elements", "increments"), 4
    )
    stresses = {
        f"{name}_von_mises_MPa": {"joint 1 concave": least, "joint 2 concave": least + 10}
        for name, least in (("root", 100.0), ("body", 200.0), ("contact_edge", 300.0))
    }
    found = {"tolerance": 0.01, "estimated_error": None, "meshes": [counts | stresses]}
    *_, table = extra_tables(rotor.pair, rotor.record.but(convergence=found))
    assert dict(zip(table.header[2:], table.rows[0][2:], strict=True)) == {
        "Greatest root": "110 MPa",
        "All the metal": "210 MPa",
        "Contact edge": "310 MPa",
    }


def test_a_log_of_both_streams_has_each_caution_once():
    command = [sys.executable, "-P", "-m", "studies", "check", "bolted-wheel"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True)
    assert done.stdout.count(b"Hand formulas see neither") == 1


def test_twenty_joints_are_each_labelled_and_no_labels_overlap():
    with style():
        drawn = section_drawing(studies.load_case(stack(20)))
        labels = [text for axes in drawn.axes for text in axes.texts if text.get_text()]
        boxes = [label.get_window_extent() for label in labels]
    assert [each.get_text() for each in labels if each.get_text().isdigit()] == [
        str(at) for at in range(1, 21)
    ]
    assert Counter(each.get_text() for each in labels)["blades"] == 20
    assert len(labels) == 61
    assert all(box.count_overlaps(boxes) == 1 and drawn.bbox.containsx(box.x1) for box in boxes)


def test_the_drawing_marks_sharp_inside_corners_on_the_held_side_too():
    step = [[46, 9], [46, 70], [80, 70], [80, 40], [60, 40], [60, 9]]
    with style():
        (axes,) = section_drawing(studies.load_case("bolted-wheel", {"body.concave.section": step})).axes
    np.testing.assert_allclose(
        [line.get_xydata()[0] for line in axes.lines if line.get_marker() == "x"], [[-40, 60]]
    )


def test_the_inputs_give_mass_blade_pull_and_temperatures():
    bodies, bolt, heat = machine_tables(studies.load_case("rotor-stack"), 4)
    shaft, *_, turbine = (dict(zip(bodies.header, row, strict=True)) for row in bodies.rows)
    assert shaft["Mass"] == f"{7850e-9 * math.pi * (50**2 - 38**2) * 52:.4g} kg"
    assert turbine["Blade pull"] == f"{1.4 * 0.16 * (14000 * math.pi / 30) ** 2:.0f} N"
    assert ("Least section", f"{math.pi * 11**2:.4g} mm²") in bolt.rows
    assert heat.rows[-1] == ("bolt", "20 °C", "20 °C", "90 °C")


def test_the_bolts_line_is_of_its_least_safety_factor_or_says_what_is_not_known(rotor):
    def line(first, second):
        steps = {
            name: step.but(bolt_stress_MPa=stress, bolt_safety_factor=factor)
            for (name, step), (stress, factor) in zip(
                rotor.record.steps.items(), (first, second), strict=True
            )
        }
        return bolt_headline(rotor.case, rotor.record.but(steps=steps))

    assert (
        line((500.0, 1.8), (450.0, 1.2))
        == f"Bolt stress 450 MPa in step {STEP}: safety factor 1.20 on yield."
    )
    assert (
        line((500.0, None), (450.0, None))
        == "Bolt stress 500 MPa in step assembly: its material is not given."
    )
    spring = studies.load_case(stack(2) | {"bolt": {"stiffness": "200 kN/mm"}})
    assert "No check of bolt strength" in model_line(spring, rotor.record)
    assert "bolt strength" not in model_line(rotor.case, rotor.record)


def test_the_first_page_has_each_bore_and_keeps_the_worst_disc(rotor):
    discs, _ = rotor_particulars(rotor.case, rotor.record, 3)
    shaft = max(step.members["concave"].bore_von_mises_MPa for step in rotor.record.joints[0].steps.values())
    assert discs.rows[0][discs.header.index("Bore stress")] == f"{shaft:.4g} MPa"
    worst, _ = rotor_particulars(rotor.case, rotor.record, 1)
    assert worst.header[0] == "Disc (worst 1 of 3)"
    assert worst.rows[0][-1] == f"{rotor.record.governing.safety_factor:.2f}"


def test_the_first_page_says_so_if_a_discs_peak_is_not_its_greatest_stress(rotor):
    assert not next(rotor_particulars(rotor.case, rotor.record, 3)).note
    cold = copy.deepcopy(rotor.summary)
    cold["joints"][0]["steps"]["assembly"]["members"]["concave"]["body_von_mises_MPa"] = 2000.0
    discs = next(rotor_particulars(rotor.case, rotor.record.of(cold), 3))
    assert "where the safety factor is least" in discs.note


def test_the_peak_beside_a_joints_formulas_is_that_joints(rotor):
    elsewhere = rotor.record.but(peak_root_von_mises_MPa=2000.0)
    with style():
        (line,) = against_formulas(rotor.pair, elsewhere).axes[0].lines
    assert line.get_xdata()[0] == max(step.peak_root_von_mises_MPa for step in rotor.record.steps.values())


def test_one_joint_has_no_report_to_pass_for_the_stacks(rotor, tmp_path):
    with pytest.raises(studies.InputError, match="one joint of a stack"):
        write_report(tmp_path, rotor.joint(1))
    assert not list(tmp_path.iterdir())


def test_a_bladed_bodys_name_stands_clear_of_the_blades_arrow():
    with style():
        drawn = section_drawing(studies.load_case("bolted-wheel"))
        boxes = {text.get_text(): text.get_window_extent() for text in drawn.axes[0].texts}
    arrow = boxes[""]
    assert boxes["convex body"].x0 > arrow.x1
    assert boxes["convex body"].y1 < arrow.y0 < boxes["blades"].y0 < arrow.y1


def test_a_comparisons_screen_has_the_bolt_and_drops_first_what_only_one_run_has(rotor, tmp_path, capsys):
    found = dict.fromkeys(("engaged_N", "coast_touching_N", "flanks_closed_N", "before_yield_N"), 5e4)
    limits = {"clamp_limits": found | {"gleason_least_N": None, "gleason_most_N": None}}
    for name, summary in (("a", rotor.summary | limits), ("b", rotor.summary)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "summary.json").write_text(
            json.dumps(with_files(summary, defaultdict(lambda: "none.vtu")))
        )
    comparison = Comparison.of(opened([str(tmp_path / name) for name in "ab"], []))
    print_comparison(comparison, verbose=False)
    shown = capsys.readouterr().out
    assert all(words in shown for words in ("Bolt stress", "Bolt safety factor", "Mean flank pressure"))
    assert "Least clamp" not in shown

    labels = {row.about.key: row.about.full_label for row in comparison.results}
    assert len(set(labels.values())) == len(labels)
    assert labels["steps.assembly.members.held.bore_von_mises_MPa"] == "Step assembly: Concave bore von Mises"
    assert labels["steps.assembly.flanks.drive.max_slip_um"] == "Step assembly: Drive flank greatest slip"
    assert not [label for label in labels.values() if "  " in label]
