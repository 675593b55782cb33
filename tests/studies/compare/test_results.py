"""Each change, and what is said beside it."""

import copy

import pytest

from studies.report.compare import plots, record, tables
from studies.report.compare.labels import ALONE

PEAK = "peak_root_von_mises_MPa"


@pytest.fixture(scope="module")
def summary(solved):
    """A solved pair with a life, whose error is set to a round 2%."""
    found = solved("hirth", {"life.repeats": 1000, "loads.torque": "6000 N*m", "loads.clamp": "160 kN"})
    found["mesh"]["estimated_error"] = 0.02
    return found


def scaled(summary, factor, ending="_MPa"):
    """Copy a summary, with every result whose key has that ending multiplied."""

    def scale(key, value):
        if isinstance(value, dict):
            return {name: scale(name, item) for name, item in value.items()}
        return factor * value if key.endswith(ending) and isinstance(value, float) else value

    return copy.deepcopy(summary) | {key: scale(key, summary[key]) for key in ("steps", "life")}


def row(comparison, key):
    return next(each for each in comparison.results if each.about.key == key)


def cells(comparison, key):
    return tables.result_line(comparison, row(comparison, key)).cells


def test_a_change_is_from_the_first_run(compared, summary):
    comparison = compared(summary, scaled(summary, 1.25), scaled(summary, 0.5), summary)
    stress = summary[PEAK]
    assert row(comparison, PEAK).changes == (
        None,
        (pytest.approx(0.25 * stress), pytest.approx(25), ()),
        (pytest.approx(-0.5 * stress), pytest.approx(-50), ()),
        (0, 0, ()),
    )
    assert [cell.relative for cell in cells(comparison, PEAK)] == ["", "+25.0%", "-50.0%", "same"]


@pytest.mark.parametrize(("factor", "doubted"), [(1.04, True), (1.042, False), (0.961, True), (0.96, False)])
def test_a_change_is_doubted_while_the_error_bars_overlap(compared, summary, factor, doubted):
    comparison = compared(summary, scaled(summary, factor))
    assert cells(comparison, PEAK)[1].words == "within mesh error" * doubted
    assert cells(comparison, "mean_flank_pressure_MPa")[1].words == "may be mesh error" * doubted


def test_a_lifes_error_is_that_of_stress_through_basquins_slope(compared, summary):
    life = summary["life"]
    slope = life["members"][life["member"]]["curve"]["fatigue_strength_exponent"]
    both = 1.02 ** (-2 / slope)
    comparison = compared(summary, *(scaled(summary, each * both, "to_crack") for each in (0.99, 1.01)))
    assert [cell.words for cell in cells(comparison, "life.repeats_to_crack")] == [
        "estimated",
        "within mesh error, estimated",
        "estimated",
    ]


def test_a_life_past_widespread_yield_is_no_number(compared, summary):
    other = copy.deepcopy(summary)
    other["life"]["members"]["upper"]["local_yield"]["widespread"] = True
    comparison = compared(summary, other)
    assert cells(comparison, "life.repeats_to_crack")[1].value == "widespread yield"
    saved = next(
        each for each in record.written(comparison)["results"] if each["key"] == "life.repeats_to_crack"
    )
    assert saved["values"][1] is None and saved["changes"] == [None, None]


def test_another_mesh_or_solver_is_said_beside_what_it_can_move(compared, summary):
    finer = scaled(summary, 1.5)
    finer["case"]["mesh"]["quality"] = "fine"
    finer["case"]["loads"]["clamp"] = "170 kN"
    for step in finer["steps"].values():
        step["clamp_N"] = 170e3
    later = scaled(summary, 1.5)
    later["solver"]["version"] += 1
    comparison = compared(summary, finer, later)
    assert [cell.words for cell in cells(comparison, PEAK)] == ["", "other mesh", "other solver"]
    assert row(comparison, "least_clamp_N").changes[1] == (10_000, 6.25, ())


def test_results_are_shown_in_the_first_runs_units(compared, summary):
    inch = copy.deepcopy(summary)
    inch["case"]["units"] = "inch"
    comparison = compared(inch, summary)
    line = tables.result_line(comparison, row(comparison, PEAK))
    assert line.label.endswith(", psi")
    assert [float(cell.value) for cell in line.cells] == pytest.approx([145.0377 * summary[PEAK]] * 2, abs=1)
    assert all(each.changes[1].absolute == 0 for each in comparison.results if each.changes[1])


def test_a_check_has_margins_and_no_stresses(compared, summary, checked):
    comparison = compared(summary, checked("hirth"))
    assert cells(comparison, PEAK)[1].value == "formulas only"
    margins = [each for each in comparison.results if each.about.key.startswith("rules.")]
    assert margins and all(each.changes[1].doubts == () for each in margins)


def test_a_stack_gives_the_worst_of_all_its_joints(compared, solved):
    least = {f"mesh.{each}_elements": 1 for each in ("fillet", "flank", "face")}
    stack = solved("rotor-stack", least | {"model.increments": 1})
    other = next(joint for joint in stack["joints"] if joint["joint"] != stack["joint"])
    other["steps"]["cold start"]["tilt_urad"] = 70.0
    other["steps"]["assembly"]["flanks"]["coast"]["mean_pressure_MPa"] = 900.0
    values = {each.about.key: each.about.value for each in compared(stack, stack).results}
    assert (values["tilt_urad"], values["mean_flank_pressure_MPa"]) == (70, 900)
    members = [
        each
        for joint in stack["joints"]
        for step in joint["steps"].values()
        for each in step["members"].values()
    ]
    assert values[PEAK] == stack[PEAK]
    assert values["safety_factor"] == stack["governing"]["safety_factor"]
    assert values["bore_von_mises_MPa"] == max(each["bore_von_mises_MPa"] for each in members)
    assert values["least_clamp_N"] == min(step["clamp_N"] for step in stack["steps"].values())
    assert values["twist_urad"] == max(abs(step["twist_urad"]) for step in stack["steps"].values())
    for joint in stack["joints"]:
        assert values[f"joints.{joint['joint']}.{PEAK}"] == joint[PEAK]
    last = stack["joints"][-1]["steps"].values()
    assert values["discs.5.bore_von_mises_MPa"] == max(
        step["members"]["convex"]["bore_von_mises_MPa"] for step in last
    )


def test_a_change_of_sign_is_not_shown_as_a_factor(compared, summary):
    runs = (scaled(summary, each, "twist_urad") for each in (-1, 20))
    assert cells(compared(*runs), "steps.operation.twist_urad")[1].relative == "+2100.0%"


def test_a_reversed_step_counts_in_no_worst_figure_and_a_note_says_so(compared, summary):
    astern = scaled(summary, 2)["steps"]["operation"]
    comparison = compared(summary, summary | {"steps": summary["steps"] | {"operation_reversed": astern}})
    assert cells(comparison, PEAK)[1].relative == "same"
    assert [note[0] for note in comparison.notes if "operation_reversed" in note] == ["B"]


def test_a_plot_has_the_first_releases_clamp_and_names_a_run_that_it_lacks(compared, released, checked):
    comparison = compared(released("0.1.0/sector"), checked("hirth"))
    plot = next(plots.summary_plots(comparison))
    (clamp,) = plot.drawn.axes[3].lines
    assert list(clamp.get_ydata()) == [comparison.runs[0].case.loads.clamp] * 2
    assert plot.caption_among(comparison.runs).endswith("There is nothing to show for B.")


def test_a_saved_verdict_holds_in_other_units(compared, summary):
    inch = copy.deepcopy(summary)
    inch["case"]["units"] = "inch"
    saved = {"pass": "fail", "caution": "fail", "fail": "caution"}[summary["verdict"]["result"]]
    inch["verdict"]["result"] = inch["verdict"]["reasons"][0]["severity"] = saved
    assert compared(summary, inch).runs[1].verdict.result == saved


def test_limits_that_were_found_are_compared(compared, summary):
    found = [summary | {"speed_limit": {"greatest_rpm": speed}} for speed in (20_000.0, 25_000.0, None)]
    comparison = compared(*found)
    line = tables.result_line(comparison, row(comparison, "speed_limit.greatest_rpm"))
    assert line.label == "Most speed, rpm"
    assert [(cell.value, cell.change) for cell in line.cells] == [
        ("20000", ""),
        ("25000", "+5000 (+25.0%)"),
        ("not found", ""),
    ]


def test_every_label_in_a_file_stands_alone(compared, summary):
    labels = [each["label"] for each in record.written(compared(summary, summary))["results"]]
    assert len(set(labels)) == len(labels)
    assert "Repeats to a crack, lower" in labels
    assert not [label for label in labels if "  " in label]
    for kind, own in ALONE.items():
        keys = dict(kind.described())
        leaning = {name for name, key in keys.items() if (key.label or "").startswith(" ")}
        assert leaning - {"root_von_mises_at", "root_principal_at", "worst_seed"} <= set(own) <= set(keys)
