"""Searching a box of continuous and whole-number variables, where trials are dear and some have no answer."""

import contextlib
import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import differential_evolution, minimize

Point = tuple[float, ...]
"""For each variable, the index of its level, or a fraction from 0 to 1 if it is continuous."""
Rank = tuple[float, float]
"""The excess over the limits and then the objective; both are infinite where there is no answer."""

_GLOBAL_FRACTION = 0.6  # of the budget, for the search of the whole box
_MOST_GENERATIONS = 100
_SIMPLEX = 0.1  # the first step of the polish, as a fraction of each range
_POLISH_TOLERANCE = 2e-3
_UNQUALIFIED = 1e3  # above the asinh of any objective


class _SpentError(Exception):
    pass


def _merit(rank: Rank) -> float:
    """One number in the same order as the ranks. Both optimisers only ever compare two of them."""
    excess, objective = rank
    return math.asinh(objective) if excess == 0 else _UNQUALIFIED + math.log1p(min(excess, 1e300))


class Search:
    """A search in which `evaluate` ranks a batch of points, and `spent` gives the fraction of the budget used."""

    def __init__(
        self, levels: Sequence[int], evaluate: Callable[[list[Point]], list[Rank]], spent: Callable[[], float]
    ) -> None:
        self._levels = levels
        self._evaluate = evaluate
        self._spent = spent
        self._merits: dict[Point, float] = {}

    @property
    def best(self) -> Point:
        """The best point so far."""
        return min(self._merits, key=self._merits.__getitem__)

    def run(self, budget: int, seed: int) -> None:
        """Evolve over the box, then make local moves from the best point until none gains."""
        with contextlib.suppress(_SpentError):
            self._evolve(budget, seed)
        self._descend()

    def refine(self) -> None:
        """Rank the points tried so far afresh, because the goal may have changed, and go on from the best."""
        points = list(self._merits)
        self._merits = dict(zip(points, map(_merit, self._evaluate(points)), strict=True))
        self._descend()

    def _descend(self) -> None:
        with contextlib.suppress(_SpentError):
            start = None
            while start != (start := self.best):
                self._step_levels()
                self._polish()

    def _try(self, points: Sequence[Sequence[float]]) -> list[float]:
        wanted = [tuple(map(float, point)) for point in points]
        if new := [point for point in dict.fromkeys(wanted) if point not in self._merits]:
            if self._spent() >= 1:
                raise _SpentError
            self._merits |= zip(new, map(_merit, self._evaluate(new)), strict=True)
        return [self._merits[point] for point in wanted]

    def _evolve(self, budget: int, seed: int) -> None:
        differential_evolution(
            lambda batch: np.array(self._try(batch.T)),
            [(0, count - 1) if count else (0, 1) for count in self._levels],
            integrality=[bool(count) for count in self._levels],
            popsize=math.ceil(min(max(budget / 8, 5), 15 * len(self._levels)) / len(self._levels)),
            maxiter=_MOST_GENERATIONS,
            callback=lambda intermediate_result: self._spent() >= _GLOBAL_FRACTION,
            tol=0,
            atol=-1,  # a population with no valid design is level, but has not converged
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=seed,
        )

    def _step_levels(self) -> None:
        start = None
        while start != (start := self.best):
            self._try(
                [
                    (*start[:index], start[index] + move, *start[index + 1 :])
                    for index, count in enumerate(self._levels)
                    for move in (-1, 1)
                    if 0 <= start[index] + move < count
                ]
            )

    def _polish(self) -> None:
        """Nelder–Mead needs no value beyond the edge of the valid designs, where the best often lies."""
        start = np.array(self.best)
        free = np.array(self._levels) == 0
        if not free.any():
            return

        def merit(fractions: np.ndarray) -> float:
            point = start.copy()
            point[free] = fractions
            return self._try([point.tolist()])[0]

        first = start[free]
        simplex = np.vstack([first, first + np.diag(np.where(first > 0.5, -_SIMPLEX, _SIMPLEX))])
        options = {"initial_simplex": simplex, "xatol": _POLISH_TOLERANCE, "fatol": math.inf}
        minimize(merit, first, method="Nelder-Mead", bounds=[(0, 1)] * len(first), options=options)
