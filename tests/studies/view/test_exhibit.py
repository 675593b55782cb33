"""Two results side by side, the load history, and the window's choices without a window."""

from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from studies import InputError, load_case, load_result
from studies.cli.app import app
from studies.view import opening
from studies.view.choices import View
from studies.view.controls import Chooser, actions
from studies.view.exhibit import Exhibit, no_history
from studies.view.panel import Panel
from studies.view.session import Session
from studies.view.subject import of_case, open_subject


@pytest.fixture(scope="module")
def subjects(sector, gear, stack):
    return [open_subject(str(each), []) for each in (sector, gear, stack)]


def press(session, *keys):
    for key in keys:
        for act in actions(session.controls(), key) or [lambda key=key: session.adjust(key)]:
            act()


@pytest.mark.parametrize("field", ["von-mises", "safety-factor"])
def test_two_results_share_the_worse_scale_in_the_firsts_units(subjects, sector, gear, field):
    summaries = [load_result(each).summary["steps"]["operation"] for each in (gear, sector)]
    left, right = Exhibit(subjects[1::-1]).layouts([View("operation", field, deform=None)] * 2)
    assert left.ticks == right.ticks and left.legend == right.legend
    assert left.deform == right.deform == min(left.own_deform, right.own_deform)
    if field == "safety-factor":
        assert left.limits[0] == pytest.approx(min(each["safety_factor"] for each in summaries), rel=1e-5)
    else:
        psi = [145.0377 * each["peak_root_von_mises_MPa"] for each in summaries]
        assert float(left.ticks[-1][1]) == pytest.approx(max(psi), rel=1e-4)
        assert right.peak_text.split()[2:4] == [f"{psi[1]:.0f}", "psi"]


def test_the_marker_on_one_tooth_gives_a_worse_value_that_is_out_of_view(subjects, gear):
    peak = 145.0377 * load_result(gear).summary["steps"]["operation"]["peak_root_von_mises_MPa"]
    (stage,) = Exhibit(subjects[1:2]).stages
    worst = stage.layout(View("operation", "von-mises"))
    other = stage.layout(View("operation", "von-mises", tooth=(worst.root.pitch + 9) % 36 + 1))
    assert "out of view" not in worst.peak_text
    assert other.peak_text.endswith(f"; {peak:.0f} psi out of view)")


def test_like_results_are_seen_from_one_direction(subjects):
    views = [View("operation", "von-mises", members=(member,)) for member in (0, 1)]
    exhibit = Exhibit([subjects[0]] * 2)
    assert not np.allclose(
        *(stage.layout(view).camera for stage, view in zip(exhibit.stages, views, strict=True))
    )
    assert np.allclose(*(each.camera for each in exhibit.layouts(views)))


def test_names_are_found_in_either_result(subjects):
    sector, gear, stack = subjects
    assert opening.members_of([sector, gear], [None, None], gear.members[1].upper()) == (1,)
    assert opening.steps_of([sector, stack], ["operation", "Hot running"]) == ["operation", "hot running"]
    assert opening.joints_of([sector, stack], [3]) == [None, 3]
    assert opening.joints_of([stack, stack], [1, 4]) == [1, 4]


@pytest.mark.parametrize(
    ("other", "options", "words"),
    [
        ("stack", ["--step", "operation"], "Give --step twice"),
        ("stack", ["--step", "assembly"] * 3, "given 3 times"),
        ("stack", ["--gif", "a.gif"], "different steps"),
        ("stack", ["--joint", "1", "--joint", "2"], "is for a stack"),
        ("damaged", ["--field", "damage"], "with a [life] table"),
        ("gear", ["--tooth", "30"], "from 1 to 24"),
    ],
)
def test_what_two_results_do_not_share_is_refused(
    sector, other, options, words, request, monkeypatch, tmp_path
):
    monkeypatch.chdir(tmp_path)
    error = (
        CliRunner()
        .invoke(app, ["view", str(sector), str(request.getfixturevalue(other)), *options])
        .exception
    )
    assert isinstance(error, InputError)
    assert words in str(error)


def test_a_history_keeps_its_scale_factor_and_section_in_every_step(subjects, stack):
    summary = load_result(stack).summary
    worst = max(
        step["peak_root_von_mises_MPa"] for joint in summary["joints"] for step in joint["steps"].values()
    )
    session = Session(Exhibit(subjects[2:]), [View("assembly", "von-mises", deform=None, section="radial")])
    alone = session.layouts[0]
    assert alone.limits[1] < 0.95 * worst
    press(session, "space")
    frames = []
    for _ in subjects[2].steps:
        session.advance()
        frames += session.layouts
    assert [each.view.step for each in frames] == [*subjects[2].steps[1:], "assembly"]
    assert {(each.limits, each.deform, each.root) for each in frames} == {
        (frames[0].limits, min(each.own_deform for each in frames), alone.root)
    }
    assert frames[0].limits[1] == pytest.approx(worst, rel=1e-5)
    press(session, "space")
    assert not session.playing and session.layouts[0].limits == frames[0].limits
    press(session, "o")
    assert session.layouts[0].limits == alone.limits


def test_nothing_plays_that_would_not_move(subjects):
    session = Session(Exhibit(subjects[:1]), [View("operation", "surfaces")])
    press(session, "space")
    assert not session.playing and "same in every step" in session.message
    press(session, "d", "space")
    assert session.playing
    assert "only one step" in no_history([replace(subjects[0], steps=("operation",))], session.views[0])


def test_keys_move_both_results_each_by_its_own_names(subjects):
    views = [View("operation", "von-mises"), View("assembly", "von-mises")]
    session = Session(Exhibit(subjects[::2]), views)
    press(session, "s", "J", "m", "r", "r", "r", "x", *["bracketright"] * 2)
    left, right = session.layouts
    assert (left.view.step, right.view.step) == ("assembly", subjects[2].steps[1])
    assert (right.view.joint, right.view.members, len(left.pitches), len(right.pitches)) == (4, (0,), 24, 30)
    assert left.view.section_offset == pytest.approx(2 / 25 * left.pitch_length)
    assert right.view.section_offset > left.view.section_offset  # its ring is larger


def test_a_clutch_of_three_teeth_offers_each_number_of_pitches_once(coarse):
    session = Session(Exhibit([of_case(load_case("clutch-dogs", coarse))]), [View("mesh", "surfaces")])
    shown = []
    for key in "rrRR":
        press(session, key)
        shown.append(len(session.layouts[0].pitches))
    assert shown == [3, 1, 3, 1]


def test_every_one_of_200_steps_can_be_clicked_in_a_small_window():
    names = [f"step {number} " + "long " * 30 for number in range(200)]
    chosen = []
    controls = [Chooser("Step", "s", names, 0, chosen.append)]
    panel = Panel()
    panel.listing = "Step"
    seen = {}
    while names[-1] not in seen:
        panel.draw(controls, (400, 600))
        spots = {spot.name: spot for spot in panel.spots}
        assert all(spot.box.bottom >= 0 and panel.spot_at(*spot.box.centre) is spot for spot in panel.spots)
        assert not set(names) & set(spots) & set(seen)
        seen |= spots
        spots["Page next"].act(0)
    for name in names:
        seen[name].act(0)
    assert chosen == list(range(200))
