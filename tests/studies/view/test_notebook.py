"""A result as a notebook shows it. It is here for the solved results that the viewer's tests share."""

import io
from html.parser import HTMLParser
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from PIL import Image

from studies import InputError, Result, check, load_case, load_result, run


class Page(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.rows, self.text = set(), [], ""
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.rows += [[]] * (tag == "tr")

    def handle_data(self, data):
        self.text += data
        if self.lasttag in ("td", "th") and data.strip():
            self.rows[-1].append(data)


def greatest(figure, label):
    lines = [line for axes in figure.axes for line in axes.lines if label in line.get_label()]
    return max(np.max(line.get_ydata()) for line in lines)


def test_a_result_shows_its_verdict_and_its_peak_with_the_error(sector):
    result = load_result(sector)
    summary = result.summary
    peak = f"{summary['peak_root_von_mises_MPa']:.1f} MPa ± {summary['mesh']['estimated_error']:.1%}"
    assert f"fail, peak root stress {peak}" in repr(result)
    assert len(repr(result)) < 160
    page = Page(result)
    assert peak in page.text
    assert summary["case"]["name"] in page.text
    assert not page.tags & {"script", "img"}
    assert all(reason["text"] in page.text for reason in summary["verdict"]["reasons"])
    assert [row[0] for row in page.rows] == ["Step", "assembly", "operation"]
    assert page.rows[1][1] == f"{summary['steps']['assembly']['peak_root_von_mises_MPa']:.4g} MPa"


def test_a_long_history_is_cut_to_its_worst_steps_and_says_so(sector):
    summary = load_result(sector).summary
    steps = {f"idle {number}": summary["steps"]["assembly"] for number in range(30)} | summary["steps"]
    page = Page(Result(summary | {"steps": steps}, {}))
    assert len(page.rows) == 13
    assert page.rows[-1][0] == "operation"
    assert "12 rows of 32" in page.text


def test_a_result_with_several_draws_of_pitch_errors_gives_the_worst_too(sector):
    draws = dict.fromkeys(("mean_MPa", "standard_deviation_MPa", "percentile_95_MPa", "worst_MPa"), 432.0)
    draws |= {"peak_root_von_mises_MPa": [300.0, 432.0], "worst_seed": 2, "least_safety_factor": 0.9}
    result = Result(load_result(sector).summary | {"pitch_errors": draws}, {})
    assert "432 MPa at a root, and a safety factor of 0.90" in Page(result).text
    assert "the first of 2 draws" in repr(result)


def test_a_stack_shows_each_joint_and_plots_any(stack):
    result = load_result(stack)
    assert [row[0] for row in Page(result).rows] == ["Joint", "1", "2", "3", "4"]
    second = result.joint(2)
    assert ", joint 2:" in repr(second)
    for shown in (result, second):
        figure = shown.plot()
        assert greatest(figure, "von Mises") == pytest.approx(
            shown.record.governing_step.peak_root_von_mises_MPa
        )
        assert f"joint {shown.summary['joint']}, step" in figure.texts[-1].get_text()
    for shown, joints in ((result, result.record.joints), (second, [second.record])):
        peaks = [max(each.steps[name].peak_root_von_mises_MPa for each in joints) for name in joints[0].steps]
        assert shown.plot("history").axes[0].lines[0].get_ydata() == pytest.approx(peaks)
    assert "step assembly" in result.plot("bodies", "assembly").texts[-1].get_text()
    with pytest.raises(InputError, match="cannot be solved alone"):
        run(second)


def test_a_plot_is_of_the_step_asked_for_and_shows_without_pyplot(sector):
    result = load_result(sector)
    figure = result.plot("Root", step="assembly")
    peak = result.summary["steps"]["assembly"]["peak_root_von_mises_MPa"]
    assert greatest(figure, "von Mises") == pytest.approx(peak)
    assert "±" not in figure.texts[-1].get_text()  # the estimate is of the greatest of all steps
    assert np.asarray(Image.open(io.BytesIO(figure._repr_png_()))).std() > 10
    assert matplotlib.rcParams["text.parse_math"]  # the user's own style is as it was


def test_a_whole_ring_is_plotted_in_the_units_of_its_case(gear):
    result = load_result(gear)
    pounds = result.summary["steps"]["operation"]["drive_flank_force_N"] / 4.4482216
    assert greatest(result.plot("teeth"), "drive flank") == pytest.approx(pounds)
    assert "psi" in repr(result)


def test_a_result_of_the_first_release_is_plotted_with_its_clamp():
    result = load_result(Path(__file__).parents[2] / "release/0.1.0/sector")
    assert greatest(result.plot("clamp"), "as given") == result.case.loads.clamp > 0


def test_a_plot_that_cannot_be_made_says_why(sector):
    result = load_result(sector)
    for arguments, words in (
        (("teeth",), "one pitch was solved.*This result has root, flanks, history, clamp"),
        (("life",), r"needs a case with \[life\]"),
        (("flank",), "Did you mean flanks"),
        (("root", "start"), "Choose from assembly, operation"),
        (("clamp", "assembly"), "Leave out the step"),
    ):
        with pytest.raises(InputError, match=words):
            result.plot(*arguments)


def test_what_was_not_solved_says_so():
    loose = run("curvic-baseline", {"loads.clamp": 1000})
    assert repr(loose) == '<Result "Curvic baseline": fail, disengaged, no stresses>'
    assert loose.summary["message"] in Page(loose).text
    assert not Page(loose).rows
    with pytest.raises(InputError, match=r"nothing to plot.*ride out of mesh"):
        loose.plot()
    checked = Result(check("gear"), {})
    assert len(Page(checked).rows) == 1 + len(checked.summary["rules"])
    with pytest.raises(InputError, match="hand formulas alone"):
        checked.plot()
    damaged = Result({"status": 7}, {})
    assert "damaged" in repr(damaged)
    assert damaged._repr_html_() is None


def test_a_case_and_a_check_are_one_line():
    assert (
        repr(load_case("curvic-baseline"))
        == '<Case "Curvic baseline": curvic, 24 teeth, diameter 100 mm, 2 steps>'
    )
    checked = check("curvic-baseline")
    assert repr(checked).startswith('<Check "Curvic baseline": fail by the hand formulas alone, ')
    assert isinstance(checked, dict)
    assert str(checked) == str(dict(checked))


def test_the_table_has_the_bolt_and_says_that_the_safety_factor_does_not(wheel):
    result = load_result(wheel)
    step = result.record.steps["assembly"]
    page = Page(result)
    row = dict(zip(*page.rows[:2], strict=True))
    assert row["Bolt stress"] == f"{step.bolt_stress_MPa:.4g} MPa"
    assert row["Bolt safety factor"] == f"{step.bolt_safety_factor:.2f}"
    assert "all the metal but the bolt" in page.text


@pytest.mark.parametrize(("advice", "hinted"), [("Check it with --converge.", True), ("Tighten it.", False)])
def test_a_flag_in_a_reason_is_put_into_python(sector, advice, hinted):
    reasons = [{"code": "coarse_mesh", "severity": "caution", "text": advice}]
    summary = load_result(sector).summary | {"verdict": {"result": "caution", "reasons": reasons}}
    assert ("converge=0.01" in Page(Result(summary, {})).text) == hinted
