import html
import re
from dataclasses import replace

import numpy as np
import pytest

import studies
from studies.common.errors import InputError
from studies.report import shaft, tables, write_report
from studies.report.drawing import style
from studies.report.extra_tables import _bands
from studies.report.lengthwise import along_length, root_along
from studies.result.result import step_ring
from studies.result.ring import SEAT
from studies.view.layout import View
from studies.view.page import page
from studies.view.stage import Stage
from studies.view.subject import of_result

CASE = {
    "coupling": {"type": "spline", "teeth": 12, "module": 2, "backlash": 0.04, "hub_held_on": "far face"}
    | {"face_width": 20, "shaft_length": 90},
    "material": {"name": "AISI 9310 case-hardened"},
    "steps": [{"name": "rest"}, {"name": "ahead", "torque": 100}, {"name": "astern", "torque": -150}],
}


@pytest.fixture(scope="module")
def result(coarse):
    return studies.run(studies.load_case(CASE, coarse))


def test_the_report_speaks_of_a_spline_alone(result, tmp_path):
    result.save(tmp_path)
    text = html.unescape(re.sub(r"<[^>]*>", " ", write_report(tmp_path, result).read_text("utf-8")))
    assert "The shaft in its hub" in text and "Along the length" in text
    assert not re.search("clamp|back face|sleeve", text, re.IGNORECASE)
    assert "back face" not in page(of_result(result), View("ahead", "surfaces"))


def test_an_unloaded_step_has_dashes_in_the_rows_that_it_lacks(result):
    rows = {label: cells for label, *cells in tables.step_table(result.case, result.record).rows}
    steps = result.record.steps
    centres = [f"{steps[name].load_centre_mm:.4g} mm" for name in ("ahead", "astern")]
    assert rows["Load centre"] == ["–", *centres]
    assert rows["  root safety factor"][0] == "over 1000"
    assert "Teeth that carry" not in rows  # one pitch assumes that all do


def test_slip_and_frictional_work_are_shown(result):
    assert {"  greatest slip", "Frictional work"} <= {
        row[0] for row in tables.step_table(result.case, result.record).rows
    }


def test_the_plot_along_the_length_has_the_summarys_numbers(result):
    ring = step_ring(result)
    step = result.record.governing_step
    for member, (name, start) in enumerate((("hub", 0), ("shaft", -90))):
        stations, stress = root_along(ring, member)
        assert start <= stations[0] <= start / 2  # the loaded end is not read
        assert stations[-1] == 20
        assert stress.max() == pytest.approx(step.members[name].root_von_mises_MPa, rel=1e-6)
    with style():
        load, rectangle = along_length(result.case, result.record, ring).axes[0].patches[:2]
    for drawn in (load, rectangle):
        heights, edges, _ = drawn.get_data()
        assert heights @ np.diff(edges) == pytest.approx(step.drive_flank_force_N)
    assert np.ptp(edges) == pytest.approx(step.effective_length_mm)


def test_the_seats_are_drawn_where_the_mesh_has_them(result):
    ring = step_ring(result)
    for member in (0, 1):
        points = ring.points[ring.on(SEAT, member)]
        line = shaft.seat_line(result.case.form(), member)
        radii = np.hypot(*points[:, :2].T)
        assert points[:, 2] == pytest.approx(line[0, 0])
        assert (radii.min(), radii.max()) == pytest.approx(sorted(line[:, 1]), abs=0.3)


def test_the_shaft_is_drawn_clear_of_the_hub_and_a_cut_out_keeps_the_peak(result):
    stage = Stage(of_result(result))
    for pitches in (1, 12):
        shift = stage.layout(View("astern", "von-mises", pitches=pitches)).shift
        assert not shift[:2].any() and shift[2] < -20
    for member in (0, 1):
        view = View("astern", "von-mises", members=(member,), pitches=3)
        whole = stage.layout(view)
        close = stage.layout(replace(view, close=True))
        assert len(close.ring.tets) < len(whole.ring.tets)
        assert (close.peak_text, close.limits) == (whole.peak_text, whole.limits)


def test_the_free_shaft_is_probed_and_its_pinhole_is_explained(result):
    found = result.stress_at((0, 5, -15), "ahead")
    # The teeth add some stiffness to the core, so its shear lies between those of the root and pitch circles.
    least, most = (32 * 100e3 * 5 / (np.pi * diameter**4) for diameter in (24, 20.4))
    assert found["member"] == "shaft" and least < abs(found["stress_MPa"][5]) < most
    assert result.grid(member="shaft", whole_ring=True).bounds[4:] == pytest.approx((-90, 20))
    with pytest.raises(InputError, match="bore of 1%"):
        result.stress_at((0, 0, -15))


def test_the_table_of_bands_needs_no_list_of_teeth(result):
    """A flexible coupling has this table, and may be solved as one pitch too."""
    step = result.record.governing_step
    table = _bands(result.record, step, tables.Cells(result.case))
    assert table.header[1] == "astern"
    assert table.rows[0] == ("Peak band pressure", f"{step.band_pressure_MPa:.4g} MPa")
    assert not any("tooth" in label for label, _ in table.rows)
