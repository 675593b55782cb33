import json
import math

import pytest

from studies import InputError, load_case, run
from studies.sweep import run_study
from studies.sweep.search import Search, Slope
from studies.sweep.study import load_study

STUDY = {
    "base": "curvic-baseline",
    "method": "optimize",
    "evaluations": 80,
    "set": {"loads.torque": 2000, "coupling.face_width": 6},
    "vary": {"coupling.teeth": [20, 30], "coupling.root_radius": [0.2, 0.7]},
}


@pytest.mark.parametrize("seed", range(4))
def test_search_finds_a_mixed_optimum_on_a_limit_beside_a_hole(seed):
    tried = []

    def evaluate(points):
        tried.extend(points)
        return [
            (math.inf, math.inf) if y > 0.8 else (max(0, x - 0.6), (n - 7) ** 2 - x + (y - 0.3) ** 2)
            for n, x, y in points
        ]

    search = Search([12, 0, 0], evaluate, lambda: len(tried) / 300)
    search.run(300, seed)
    assert search.best == pytest.approx((7, 0.6, 0.3), abs=0.05)
    assert search.best[1] <= 0.6 and len(tried) == len(set(tried))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("levels", "budget", "gap"), [([0], 20, 2e-3), ([500], 20, 2e-3), ([0, 0], 40, 0.01)]
)
def test_a_variable_that_is_the_goal_is_bisected_to_the_edge(levels, budget, gap, sign):
    """As with a failing verdict, the rank says nothing of how far away the edge is."""

    def room(point):
        return sign * (point[0] / (levels[0] or 1) - 0.411) - 0.2 * sum(point[1:])

    def evaluate(points):
        tried.extend(points)
        return [(float(room(point) < 0), sign * point[0]) for point in points]

    for seed in range(4):
        tried = []
        search = Search(levels, evaluate, lambda tried=tried: len(tried) / budget, Slope(0, sign))
        search.run(budget, seed)
        assert 0 <= room(search.best) <= gap and len(tried) <= budget


def test_the_best_design_meets_its_limit_on_the_finer_mesh_and_a_second_run_solves_nothing(
    tmp_path, fake_solver, figures
):
    """The formula's twist is 400 µrad for each mm of root radius, and 5% more on the fine mesh."""
    study = STUDY | {"limits": {"twist_urad": {"max": 200}}}
    document = run_study(study, tmp_path)
    best = load_case(tmp_path / "best.toml")
    assert (best.coupling.teeth, best.mesh.quality) == (26, "fine")
    assert 0.44 < best.coupling.root_radius <= 0.5 / 1.05
    assert sum(case.mesh.quality == "standard" for case in fake_solver) <= 80
    again = run_study(study, tmp_path)
    assert (again["computed"], again["rows"]) == (0, document["rows"])


def test_limits_that_cannot_be_met_give_no_best_design(tmp_path, fake_solver, figures):
    document = run_study(STUDY | {"evaluations": 10, "limits": {"twist_urad": {"max": 1}}}, tmp_path)
    assert document["best"] is None and not (tmp_path / "best.toml").exists()
    assert "No design was found with twist at most 1 µrad" in document["warnings"][-1]


def test_the_command_picks_the_largest_fillet_and_its_case_file_gives_the_confirmed_stress(cli):
    process = cli.start(
        "optimize",
        cli.study('[vary]\n"coupling.root_radius" = [0.2, 0.45, 0.3, 5]'),
        "--set=loads.clamp=60 kN",
        "--set=material.yield_strength=600",
        "--workers",
        "1",
        "--json",
    )
    out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    document, best = json.loads(out), load_case(cli.folder / "runs/study/best.toml")
    assert (best.coupling.root_radius, best.mesh.fillet_elements) == (0.45, 3)
    confirmed = document["rows"][document["best"]["confirmed_case"] - 1]["peak_root_von_mises_MPa"]
    assert run(best).summary["peak_root_von_mises_MPa"] == pytest.approx(confirmed, rel=1e-5)
    assert (cli.folder / "runs/study/report.html").exists()


def test_the_least_clamp_is_that_of_gleasons_rule(tmp_path, fake_solver, figures):
    """He asks for 1.5 times the separating force, which is torque ÷ mean radius × tan(pressure angle)."""
    study = STUDY | {"minimize": "clamp", "evaluations": 20, "set": {"loads.torque": 4000}}
    document = run_study(study | {"vary": {"loads.clamp": ["20 kN", "120 kN"]}}, tmp_path)
    least = 1.5 * 4e6 / 43.75 * math.tan(math.radians(20))
    assert least <= load_case(tmp_path / "best.toml").loads.clamp < least + 100
    assert document["best"]["lines"][0].startswith("The least clamp that")
    assert "does not qualify. Clamp is" in document["best"]["lines"][-1]
    assert "stops qualifying between" in document["best"]["lines"][-2] and "used all" not in str(
        document["best"]
    )
    short = run_study(study | {"vary": {"loads.clamp": ["20 kN", "120 kN"]}, "evaluations": 11}, tmp_path)
    assert "used all of its 11 evaluations" in short["best"]["lines"][-2]


def test_an_edge_near_the_end_of_a_wide_range_is_not_that_end_and_an_old_best_is_disowned(
    tmp_path, fake_solver, figures
):
    """Gleason's rule asks for 49.9 kN, which is within 0.2% of the range from its low end."""
    clamp = {"from": "20 kN", "to": "20 MN", "scale": "log"}
    study = STUDY | {"minimize": "clamp", "set": {"loads.torque": 4000}, "vary": {"loads.clamp": clamp}}
    found = run_study(study | {"evaluations": 14}, tmp_path)
    assert "stops qualifying between" in str(found["best"]) and "end of its range" not in str(found["best"])
    assert "best.toml" not in str(found["warnings"])
    none = run_study(study | {"evaluations": 2, "limits": {"twist_urad": {"max": 1}}}, tmp_path)
    assert "best.toml was there before" in none["warnings"][-1]


def test_a_greatest_input_is_searched_for_again_when_the_finer_mesh_breaks_a_limit(
    tmp_path, fake_solver, figures
):
    study = STUDY | {"maximize": "coupling.root_radius", "vary": {"coupling.root_radius": [0.2, 0.7]}}
    run_study(study | {"evaluations": 40, "limits": {"twist_urad": {"max": 200}}}, tmp_path)
    assert 0.99 < load_case(tmp_path / "best.toml").coupling.root_radius / (0.5 / 1.05) <= 1
    unlimited = run_study(study | {"evaluations": 30}, tmp_path)
    assert "at the end of its range" in unlimited["best"]["lines"][-1]


def test_a_grid_finds_an_inputs_least_value_within_a_limit_on_another(tmp_path, fake_solver, figures):
    vary = {"coupling.root_radius": [0.254, 0.6], "loads.clamp": ["45 kN", "60 kN", "70 kN"]}
    study = {"base": "curvic-baseline", "method": "grid", "vary": vary, "minimize": "loads.clamp_N"}
    first, second = run_study(study | {"limits": {"root_radius": {"max": "0.01 in"}}}, tmp_path)["best_rows"]
    assert "case 2: root radius 0.254 mm, clamp 60000 N" in first and "not found" in second


@pytest.mark.parametrize(
    ("goal", "message"),
    [("loads.clamp", "does not vary"), ("mesh.quality", "not a number"), ("teth", "not a result")],
)
def test_a_goal_that_is_no_varied_number_is_refused(goal, message):
    with pytest.raises(InputError, match=message):
        load_study(STUDY | {"minimize": goal, "vary": {"mesh.quality": ["draft", "fine"]}})
