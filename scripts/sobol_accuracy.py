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
    fits = [*errors(ishigami, 3), *errors(kinked, 5), *errors(greater, 4), *errors(growing, 8)]
    for high, low in itertools.pairwise((np.inf, SOUND_EXPLAINED, LEAST_EXPLAINED, -np.inf)):
        band = [error for explained, error in fits if low <= explained < high]
        print(f"explained from {low} to {high}: {len(band)} fits, worst error {max(band):.3f}")
