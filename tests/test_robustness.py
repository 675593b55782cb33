from collections import Counter

from benchmarks import robustness
from benchmarks.drawn import solve_each
from studies import load_case


def test_any_run_of_designs_has_the_forms_in_their_shares():
    dealt = Counter(map(robustness.form_of, range(300, 400)))
    assert all(abs(dealt[form] - share) <= 2 for form, (share, _) in robustness.FORMS.items())


def test_a_run_resumes_and_splits_and_saves_its_failures(tmp_path, monkeypatch, capsys):
    """A Curvic design that disengages, even with the clamp that it asks for, is a failure. It needs no mesh."""
    loose = load_case("curvic-baseline", {"loads.clamp": 1000})
    asked = []
    monkeypatch.setattr(robustness, "design", lambda seed, index: asked.append(index) or loose)
    monkeypatch.setattr(robustness, "holds_with_the_clamp_it_asks_for", lambda path: False)
    words = ["6", "curvic", "--workers", "1", "--out", str(tmp_path)]
    assert robustness.main([*words, "--part", "1", "2"]) == 1
    with (tmp_path / "seed-0" / "outcomes-1.jsonl").open("a") as file:
        file.write('\n{"index": 2, "fo')  # as a stop might leave it
    assert robustness.main(words) == 1
    assert asked == [0, 5, 2]
    assert "| all | 3 | 0 | 0 | 0 | 3 | 0 |" in capsys.readouterr().out
    assert load_case(tmp_path / "seed-0" / "design-2.toml").inputs() == loose.inputs()


def test_a_design_that_is_refused_counts_as_failed():
    [(_, _, outcome)] = solve_each(lambda _: load_case("gear", {"loads.torque": 0}), [0], workers=1)
    assert outcome.status == "failed"
    assert "loads.torque" in outcome.message
