"""Print the worst error of a study's total Sobol' indices on test functions, by the quality that their fit states."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy import stats

from studies.sweep.indices import Input, sobol_indices
from studies.sweep.sensitivity import LEAST_EXPLAINED, SOUND_EXPLAINED

SAMPLES = (16, 32, 64, 128, 256)
SEEDS = 8


def ishigami(x: np.ndarray) -> np.ndarray:
    """Ishigami's function, which oscillates and has an input that acts only through another."""
    first, second, third = np.pi * (2 * x - 1)
    return np.asarray(np.sin(first) + 7 * np.sin(second) ** 2 + 0.1 * third**4 * np.sin(first))


def kinked(x: np.ndarray) -> np.ndarray:
    """Sobol's g function, which has a kink in each input."""
    a = np.array([0, 1, 4.5, 9, 99])[:, None]
    return np.asarray(np.prod((abs(4 * x - 2) + a) / (1 + a), axis=0))


def greater(x: np.ndarray) -> np.ndarray:
    """The greater of two inputs, as a peak stress is of two members. Any others do nothing."""
    return np.asarray(np.maximum(x[0], x[1]))


def growing(x: np.ndarray) -> np.ndarray:
    """An exponential, in which all inputs act together."""
    return np.asarray(np.exp(np.array([2, 1.5, 1, 0.7, 0.5, 0.3, 0.1, 0]) @ x))


def alternating(x: np.ndarray) -> np.ndarray:
    """Bratley's function, a sum of ever longer products with alternating signs."""
    signs = (-1) ** np.arange(1, len(x) + 1)
    return np.asarray(signs @ np.cumprod(x, axis=0))


def bending(x: np.ndarray) -> np.ndarray:
    """The root stress of a cantilever with a fillet, whose five inputs each span a factor of three."""
    force, length, width, thickness, radius = 1 + 2 * x
    return np.asarray(force * length / (width * thickness**2) * (thickness / radius) ** 0.3)


def jumping(x: np.ndarray) -> np.ndarray:
    """A plane with a jump across a slanting edge, as when a flank opens. The fourth input does nothing."""
    return np.asarray(x[0] + 0.5 * x[1] + (x[1] + 0.5 * x[2] > 0.9))


TUNED_ON = ((ishigami, 3), (kinked, 5), (greater, 4), (growing, 8))
HELD_OUT = ((alternating, 6), (bending, 5), (jumping, 4))
"""These had no part in setting the fit's constants or the thresholds on its quality."""


def errors(function: Callable[[np.ndarray], np.ndarray], inputs: int) -> list[tuple[float, float]]:
    """Give each fit's quality and worst error, against SciPy's direct estimate from a large sample."""
    exact = stats.sobol_indices(func=function, n=2**16, dists=[stats.uniform()] * inputs, rng=0).total_order
    found = []
    for samples, seed in itertools.product(SAMPLES, range(SEEDS)):
        if samples >= 4 * (inputs + 1):
            points = stats.qmc.Sobol(inputs, rng=seed).random(samples).T
            fit = sobol_indices([Input.uniform(each) for each in points], function(points))
            found.append((fit.explained, float(abs(fit.total - exact).max())))
    return found


if __name__ == "__main__":
    for title, functions in (("tuned on", TUNED_ON), ("held out", HELD_OUT)):
        fits = [
            (*fit, function.__name__) for function, inputs in functions for fit in errors(function, inputs)
        ]
        for high, low in itertools.pairwise((np.inf, SOUND_EXPLAINED, LEAST_EXPLAINED, -np.inf)):
            band = [(error, name) for explained, error, name in fits if low <= explained < high]
            worst, name = max(band)
            print(
                f"{title}, explained from {low} to {high}: {len(band)} fits, worst error {worst:.3f} ({name})"
            )
