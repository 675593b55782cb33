"""[fretting], from the case to what is shown."""

import numpy as np
import pytest

import studies
from studies.common.errors import InputError
from studies.report.fretting import fretting_content
from studies.result.result import step_ring
from studies.sweep.results import results
from studies.view.subject import of_result

COARSE = {
    "mesh.quality": "draft",
    "mesh.fillet_elements": 2,
    "mesh.flank_elements": 2,
    "mesh.face_elements": 2,
}


def codes(result):
    return {reason.code for reason in result.record.verdict.reasons}


@pytest.fixture(scope="module")
def hirth():
    """A bolted pair with a ripple, at 100 revolutions a second."""
    loads = {"loads.duration": "10 s", "loads.torque_ripple": "1000 N*m", "loads.ripple_order": 3}
    asked = {
        "fretting.wear_coefficient": "1e-4 mm^3/(N*m)",
        "life.repeats": 1e6,
        "bolt.stiffness": "300 kN/mm",
    }
    return studies.run("hirth", COARSE | loads | asked | {"model.increments": 2})


def test_a_repeat_is_the_sum_of_its_parts_and_wears_by_archards_law(hirth):
    found = hirth.record.fretting
    steps, ripple = found.parts
    assert found.settled and found.repeats_to_settle == steps.cycles_solved
    assert (steps.count, ripple.count) == pytest.approx((1, 3000))
    assert 0 < ripple.work_per_cycle_mJ < steps.work_per_cycle_mJ
    assert found.frictional_work_mJ == pytest.approx(
        steps.work_per_cycle_mJ + 3000 * ripple.work_per_cycle_mJ
    )
    depth = 1e-7 * found.work_mJ_per_mm2 / 0.15
    assert found.wear_depth_um == pytest.approx(1e6 * 1e3 * depth)
    assert {"wear_changes_contact", "wear_loses_clamp"} <= codes(hirth)


def test_the_fields_the_columns_and_the_report_give_the_summarys_figures(hirth):
    found = hirth.record.fretting
    ring = step_ring(hirth, "assembly")
    work = ring.fields["work_per_repeat_mJ_per_mm2"][0]
    assert work.max() == pytest.approx(found.work_mJ_per_mm2, rel=1e-6)
    assert ring.labels["station_mm"][work.argmax()] == pytest.approx(found.work_at.station_mm)
    assert not work[ring.fields["contact_state"][0] < 0].any()
    ruiz = ring.fields["ruiz_range_MPa2_mm"][0]
    assert hirth.case.members[ring.labels["member"][ruiz.argmax()]] == found.ruiz_range_at.member
    assert {"slip-amplitude", "fretting-work", "ruiz", "ruiz-range", "wear"} <= set(of_result(hirth).fields)
    columns = results(hirth.case, hirth.record, [])
    assert (columns["fretting_settled"], columns["fretting_wear_depth_um"]) == (1, found.wear_depth_um)
    content = fretting_content(hirth)
    assert "predict no failure" in content["fretting_tables"][0].note
    assert b"Slip amplitude: drive" in content["fretting_maps"]


def test_slip_that_has_not_settled_says_so_and_fills_no_column():
    result = studies.run("curvic-baseline", COARSE | {"fretting.max_cycles": 4, "model.increments": 1})
    found = result.record.fretting
    assert not found.settled and found.repeats_to_settle is None and found.wear_per_repeat_um is None
    assert "fretting_unsettled" in codes(result)
    columns = results(result.case, result.record, [])
    assert [(name, value) for name, value in columns.items() if "fretting" in name] == [
        ("fretting_settled", 0)
    ]


def test_evenly_loaded_gear_teeth_slide_as_kinematics_says():
    """A tooth at radius R slides 4·R·γ in a revolution, so the work is 4·μ·γ·T/cos φ."""
    few = {"coupling.teeth": 36, "coupling.crown_radius": "20 m", "loads.misalignment": "0.0002 rad"}
    result = studies.run("gear", COARSE | few | {"loads.duration": "1 s", "fretting.max_cycles": 4})
    (part,) = result.record.fretting.parts
    assert (part.kind, part.count) == ("revolutions", pytest.approx(100))
    assert part.work_per_cycle_mJ == pytest.approx(4 * 0.05 * 2e-4 * 2e7 / np.cos(np.radians(20)), rel=0.06)
    assert part.slip_amplitude_um == pytest.approx(125 * 0.2, rel=0.06)


@pytest.mark.parametrize(
    ("example", "changes", "words"),
    [
        ("hirth", {"contact.friction": 0}, "contact.friction = 0"),
        ("hirth", {"fretting.wear_coefficient": "3 mm"}, "fretting.wear_coefficient"),
        ("gear", {}, "a speed and a duration"),
    ],
)
def test_what_would_come_out_as_nothing_is_refused(example, changes, words):
    with pytest.raises(InputError, match=words):
        studies.load_case(example, {"fretting.max_cycles": 9} | changes)


def test_a_ripple_that_slips_less_than_an_elements_width_is_doubted_and_the_start_is_not(hirth):
    """The narrow zone lies inside the flank here, and not on its outline."""
    mesh = {"mesh.flank_elements": 3, "mesh.face_elements": 3, "model.increments": 2}
    loads = {"loads.duration": "1 h", "loads.torque_ripple": "300 N*m", "fretting.max_cycles": 20}
    reasons = studies.run("hirth", COARSE | mesh | loads).record.verdict.reasons
    (doubt,) = [reason.text for reason in reasons if reason.code == "fretting_unresolved"]
    assert "the ripple of step operation" in doubt
    assert "fretting_unresolved" not in codes(hirth)  # whose ripple slips over whole elements
