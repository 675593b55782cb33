"""Searching a box of continuous and whole-number variables, where trials are dear and some have no answer."""

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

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
_SCAN_FRACTION = 0.3  # the same, if the one variable is the objective
_BISECTIONS = 8  # trials kept for closing in, or a quarter of a small budget
_FIRST_STRIDE = 0.02  # of the range, in looking for a point that does not qualify
_BISECTION_TOLERANCE = 1e-3  # of the range


class Slope(NamedTuple):
    """This is a variable that is itself the objective."""

    axis: int
    sign: int  # 1 if the objective rises along the axis, and else -1


class _SpentError(Exception):
    pass


def _merit(rank: Rank) -> float:
    """One number in the same order as the ranks. Both optimisers only ever compare two of them."""
    excess, objective = rank
    return math.asinh(objective) if excess == 0 else _UNQUALIFIED + math.log1p(min(excess, 1e300))


class Search:
    """A search in which `evaluate` ranks a batch of points, and `spent` gives the fraction of the budget used."""

    def __init__(
        self,
        levels: Sequence[int],
        evaluate: Callable[[list[Point]], list[Rank]],
        spent: Callable[[], float],
        slope: Slope | None = None,
    ) -> None:
        self._levels = levels
        self._evaluate = evaluate
        self._spent = spent
        self._slope = slope
        self._merits: dict[Point, float] = {}
        self._allowed = 1.0  # the fraction of the budget at which trials stop
        self.ran_out = False  # whether the budget ended the last descent

    @property
    def best(self) -> Point:
        """The best point so far."""
        return min(self._merits, key=self._merits.__getitem__)

    def run(self, budget: int, seed: int) -> None:
        """Evolve over the box, then make local moves from the best point until none gains."""
        with contextlib.suppress(_SpentError):
            self._evolve(budget, seed)
        if self._slope and len(self._levels) > 1:
            self._allowed = 1 - min(_BISECTIONS / budget, 0.25)
            self._descend(bisecting=False)
            self._allowed = 1.0
        self._descend()

    def refine(self) -> None:
        """Rank the points tried so far afresh, because the goal may have changed, and go on from the best."""
        points = list(self._merits)
        self._merits = dict(zip(points, map(_merit, self._evaluate(points)), strict=True))
        self._descend()

    def _descend(self, bisecting: bool = True) -> None:
        self.ran_out = True
        with contextlib.suppress(_SpentError):
            start = None
            while start != (start := self.best):
                if bisecting and self._slope and self._merits[start] < _UNQUALIFIED:
                    self._bisect(self._slope)
                    if len(self._levels) == 1:
                        break
                self._step_levels()
                self._polish()
            self.ran_out = False

    def _bisect(self, slope: Slope) -> None:
        """Move the best point along the objective's own axis, to the edge of those that qualify."""
        axis, sign = slope
        start = self.best
        count = self._levels[axis]
        length = count - 1 if count else 1.0
        end = 0.0 if sign > 0 else length
        tolerance = 1 if count else _BISECTION_TOLERANCE

        def moved(place: float) -> Point:
            return (*start[:axis], place, *start[axis + 1 :])

        good = start[axis]
        failing = [each for each, merit in self._merits.items() if merit >= _UNQUALIFIED]
        ahead = [
            each[axis] for each in failing if each == moved(each[axis]) and sign * (good - each[axis]) > 0
        ]
        bad = min(ahead, key=lambda place: abs(place - good), default=None)
        stride = max(_FIRST_STRIDE * length, tolerance)
        while good != end if bad is None else abs(good - bad) > tolerance:
            place = min(max(good - sign * stride, 0), length) if bad is None else (good + bad) / 2
            place = round(place) if count else place
            stride *= 4
            if self._try([moved(place)])[0] < _UNQUALIFIED:
                good = place
            else:
                bad = place

    def _try(self, points: Sequence[Sequence[float]]) -> list[float]:
        wanted = [tuple(map(float, point)) for point in points]
        if new := [point for point in dict.fromkeys(wanted) if point not in self._merits]:
            if self._spent() >= self._allowed:
                raise _SpentError
            self._merits |= zip(new, map(_merit, self._evaluate(new)), strict=True)
        return [self._merits[point] for point in wanted]

    def _evolve(self, budget: int, seed: int) -> None:
        fraction = _SCAN_FRACTION if self._slope and len(self._levels) == 1 else _GLOBAL_FRACTION
        differential_evolution(
            lambda batch: np.array(self._try(batch.T)),
            [(0, count - 1) if count else (0, 1) for count in self._levels],
            integrality=[bool(count) for count in self._levels],
            popsize=math.ceil(min(max(budget / 8, 5), 15 * len(self._levels)) / len(self._levels)),
            maxiter=_MOST_GENERATIONS,
            callback=lambda intermediate_result: self._spent() >= fraction,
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
