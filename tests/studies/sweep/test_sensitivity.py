"""Sobol' indices, against functions whose indices are known in closed form."""

import numpy as np
import pytest
from scipy.stats import qmc

from studies.report import write_report
from studies.sweep import run_study
from studies.sweep.designs import sobol_fractions
from studies.sweep.indices import Input, sobol_indices
from studies.sweep.results import PEAK
from studies.sweep.sensitivity import LEAST_EXPLAINED, sensitivity
from studies.sweep.study import load_study
from studies.sweep.table import Column

VARY = {"coupling.teeth": [22, 28], "coupling.root_radius": [0.3, 0.45], "contact.friction": [0.1, 0.3]}
STUDY = {"base": "curvic-baseline", "method": "sobol", "samples": 32, "vary": VARY}


def indices(function, inputs, samples, seed=0):
    points = qmc.Sobol(inputs, rng=seed).random(samples)
    return sobol_indices([Input.uniform(each) for each in points.T], function(points))


@pytest.mark.parametrize("seed", range(3))
def test_ishigamis_function(seed):
    def ishigami(points):
        x, y, z = np.pi * (2 * points.T - 1)
        return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)

    first, second, together = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    variance = first + second + together
    found = indices(ishigami, 3, 64, seed)
    assert found.alone == pytest.approx(np.array([first, second, 0]) / variance, abs=0.005)
    assert found.total == pytest.approx(np.array([first + together, second, together]) / variance, abs=0.005)
    assert found.explained > 0.98 and not found.direction.any()


def test_a_function_with_kinks():
    """Sobol's g function: a product of factors of mean 1 and variance 1 / (3 (1 + a)²)."""
    a = np.array([0, 1, 4.5, 9, 99])
    own = 1 / (3 * (1 + a) ** 2)
    found = indices(lambda points: np.prod((abs(4 * points - 2) + a) / (1 + a), axis=1), 5, 256)
    assert found.total == pytest.approx(own / (1 + own) * np.prod(1 + own) / (np.prod(1 + own) - 1), abs=0.02)


def test_a_linear_function_is_exact_and_has_directions():
    found = indices(lambda points: points @ [3, -4, 0], 3, 16)
    assert found.total == pytest.approx([0.36, 0.64, 0]) and list(found.direction[:2]) == [1, -1]


@pytest.mark.parametrize("samples", [16, 64])
def test_noise_is_never_explained(samples):
    for seed in range(4):
        noise = np.random.default_rng(seed).normal(size=samples)
        assert indices(lambda points, noise=noise: noise, 3, samples, seed).explained < LEAST_EXPLAINED / 2


def ranking(formula, **keys):
    """Rank a formula of each design's settings. It gives None for a design that is not solved."""
    study = load_study(STUDY | keys)
    settings = [
        [each.at(u) for each, u in zip(study.variables, row, strict=True)] for row in sobol_fractions(study)
    ]
    values = [formula(*each) for each in settings]
    rows = [{"status": "invalid" if value is None else "ok", PEAK: value} for value in values]
    return sensitivity(study, rows, [Column(key, key, "", True, key) for key in (*study.varied, PEAK)])[0]


def test_names_and_unsorted_lists_weigh_as_they_are_drawn():
    """The names give a variance of 2, and the teeth one of 14 / 3."""
    vary = {"mesh.quality": ["draft", "standard", "fine"], "coupling.teeth": [26, 21, 22]}
    teeth, quality = ranking(lambda quality, teeth: 3 * (quality == "standard") + teeth, vary=vary)["inputs"]
    assert (teeth["total"], teeth["direction"]) == (0.7, "raises")
    assert (quality["total"], quality["direction"]) == (0.3, None)


def test_a_long_list_in_falling_order_keeps_its_direction():
    vary = {"loads.clamp": list(range(140_000, 40_000, -1000)), "coupling.teeth": [22, 28]}
    clamp, _ = ranking(lambda clamp, teeth: clamp, vary=vary)["inputs"]
    assert (clamp["total"], clamp["direction"]) == (1, "raises")


@pytest.mark.parametrize(
    ("formula", "samples", "cause"),
    [
        (lambda teeth, *_: teeth, 8, "too few"),
        (lambda teeth, *_: teeth if teeth > 24 else None, 64, "two thirds"),
        (lambda *_: 300, 32, "same in every design"),
        (lambda _, radius, friction: np.sin(1e5 * float(friction)), 32, "80% is needed"),
    ],
)
def test_no_ranking_is_given_that_cannot_be_trusted(formula, samples, cause):
    record = ranking(formula, samples=samples)
    assert record["inputs"] == [] and cause in record["text"]


def test_a_study_ranks_its_inputs_in_words_and_bars(tmp_path, fake_solver, figures):
    """The formula's stress is (teeth − 26)² − 100 × root radius, and a constant."""
    of_teeth, of_radius = np.var((np.arange(22, 29) - 26) ** 2), 15**2 / 12
    (record,) = run_study(STUDY, tmp_path)["sensitivity"]
    assert [each["label"] for each in record["inputs"]] == ["Teeth", "Root radius", "Friction"]
    totals = np.array([of_teeth, of_radius, 0]) / (of_teeth + of_radius)
    assert [each["total"] for each in record["inputs"]] == pytest.approx(totals, abs=0.002)
    bars = figures["sensitivity"]().axes[0].patches[:3]
    assert [each.get_width() for each in bars] == pytest.approx(100 * totals, abs=0.2)
    page = write_report(tmp_path).read_text(encoding="utf-8")
    assert f"<td>Teeth</td><td>{totals[0]:.0%}" in page and "left out of the fit" in page
