from studies.case import load_case
from studies.sweep import notes, plots, run_study, table
from studies.sweep.designs import designs
from studies.sweep.following import followers
from studies.sweep.study import load_study


def test_the_best_design_says_what_it_passed_over_and_the_plot_marks_it(fake_solver, tmp_path, monkeypatch):
    """The formula's stress falls as the fillet grows, and no wheel grinds the largest."""
    drawn = []
    monkeypatch.setattr(plots.Plot, "save", lambda self, path: drawn.append(self.draw()) or path.touch())
    study = {"base": "curvic-baseline", "set": {"loads.clamp": "70 kN"}}
    document = run_study(study | {"vary": {"coupling.root_radius": [0.4, 0.5, 0.9]}}, tmp_path)
    (best,) = document["best_rows"]
    assert "of the 2 that did not fail" in best and "Case 3 does better by that, but fails." in best
    (crosses,) = [line for line in drawn[0].axes[0].lines if line.get_label() == "Fails"]
    assert set(crosses.get_xdata()) == {0.9}


def test_names_stand_for_many_keys_but_not_for_what_tells_their_rows_apart(fake_solver, tmp_path, figures):
    others = {"coupling.root_radius": 0.5, "contact.friction": 0.1, "loads.clamp": "70 kN"}
    designs = [{"name": "Plain", "loads.speed": speed} for speed in (0, 1000)]
    designs.append({"name": "Round", "loads.speed": 0} | others)
    document = run_study({"base": "curvic-baseline", "designs": designs}, tmp_path)
    shown = [column["key"] for column in document["columns"] if column["main"]]
    assert shown[:4] == ["case", "name", "loads.speed_rpm", "status"]


def test_the_notes_count_the_designs_with_bodies_and_a_bolt():
    bare, bolted = map(load_case, ("curvic-baseline", "bolted-wheel"))
    assert len(list(notes.assumptions([bare]))) == 1
    text = " ".join(notes.assumptions([bare, bolted]))
    assert "1 of the 2 designs have bodies" in text and "1 of the 2 designs have a bolt" in text


def test_a_sweep_through_zero_torque_says_that_it_mirrors_a_helix():
    helix = {"coupling.helix_correction": 0.01}
    ahead, astern = (load_case("spline", helix | {"loads.torque": torque}) for torque in (500, -500))
    assert "mirror images" in " ".join(notes.assumptions([ahead, astern]))
    assert "mirror images" not in " ".join(notes.assumptions([ahead, ahead]))
    assert "negative torque loads" in " ".join(astern.coupling.assumptions(astern.history(), "", "mm"))


def test_a_pitch_diameter_that_the_base_gives_is_held():
    given = {"coupling.designation": None, "coupling.teeth": 24, "coupling.pitch_diameter": 47.3}
    study = load_study({"base": "spline", "vary": {"coupling.teeth": [21, 23, 27, 29]}}, given)
    made = designs(study)
    held, _ = notes.held_and_following(study, made, [])
    assert "pitch diameter 47.3 mm" in held
    assert "coupling.module" in followers(study, [each.case for each in made if each.case])


def test_a_varied_section_is_not_among_the_columns_shown():
    key = "body.concave.section"
    study = load_study({"base": "bolted-wheel", "vary": {key: [[[46, 9], [46, 50], [60, 50], [60, 9]]]}})
    rows = [table.row(study, 1, *designs(study), lambda case: {"status": "pending", "message": ""})]
    assert not [column for column in table.columns(study, rows) if column.main and column.source == key]
