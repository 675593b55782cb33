"""The search behind `run --find`, on functions whose limits are known."""

import math

import numpy as np
import pytest

from studies.analysis.finding.search import RESOLUTION, Search, Trial

SHAPES = {
    "linear": lambda excess: -excess,
    "kinked": lambda excess: -excess * (30 if excess > 0 else 1),
    "flat beyond": lambda excess: max(-excess, -0.01),
    "cubic": lambda excess: -(excess**3),
    "a tenth out": lambda excess: 0.1 - excess,
    "too wary": lambda excess: -0.3 - excess,
    "useless": lambda excess: 1.0,
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_limit_is_bracketed_however_the_margin_misleads(shape, sign):
    rng = np.random.default_rng(19)
    for limit, start in 10 ** rng.uniform(3, 5, (30, 2)):
        tried = []

        def attempt(load, limit=limit, tried=tried):
            tried.append(load)
            excess = sign * (load / limit - 1)
            return Trial(load, excess < 0, {"only": SHAPES[shape](excess)})

        found = Search(attempt, *(1e1, 1e7)[::sign]).from_load(start)
        assert 1 / RESOLUTION < (found.held.load / limit) ** sign < 1
        assert 1 <= (found.failed.load / limit) ** sign < RESOLUTION
        assert len(tried) <= (6 if shape == "linear" else 30)


def test_the_top_of_a_window_is_found_from_below_it():
    def attempt(load):
        margins = {"falls as the load rises": 1 - 800 / load, "rises with its square": 1 - (load / 3000) ** 2}
        return Trial(load, min(margins.values()) > 0, margins)

    found = Search(attempt, 1, 1e6, power=2).from_load(200)
    assert 2976 < found.held.load <= 3000
    assert 200 <= found.failed_before.load <= 800


@pytest.mark.parametrize("margins", [{}, {"constant": -0.2}, {"misleading": 0.5}])
def test_nothing_is_found_where_nothing_holds(margins):
    found = Search(lambda load: Trial(load, False, margins), 1, 1e6).from_load(1000)
    assert found.held is None


def test_a_range_that_holds_throughout_has_no_failure():
    found = Search(lambda load: Trial(load, True, {"slow": 1 / math.log(load + 1)}), 1, 1e6).from_load(1000)
    assert (found.held.load, found.failed) == (1e6, None)
