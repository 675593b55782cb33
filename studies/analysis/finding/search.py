"""The last load at which a condition holds, from as few solves as may be.

Each trial says whether the condition holds, and gives margins m that are negative where it does not. Only the first
decides. The margins choose the next trial: each is taken to be linear in v = ±loadᵖ, through the trials
nearest to its zero, and the nearest of their zeros is the forecast. The sign is such that v grows toward failure.

The search ends when a load that holds and one that does not are within RESOLUTION of each other.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

RESOLUTION = 1.008
_SHORT = 1.003  # a trial is aimed this far short of the forecast, so that it holds
_STRIDE = 4.0  # the most by which one trial leaves all the others behind
_WELL_PAST = 0.1  # in ln(load)
_FORECASTS = 7  # after this many trials, every second one halves the bracket
_MOST_TRIALS = 40
_FIGURES = 4
_NO_CHANGE = 1e-9  # in a margin


@dataclass(frozen=True)
class Trial:
    """What one load showed."""

    load: float
    holds: bool
    margins: Mapping[str, float] = field(default_factory=dict)  # by cause, as fractions


@dataclass(frozen=True)
class Bracket:
    """Where a search ended."""

    held: Trial | None  # the last before one that fails; None if none holds
    failed: Trial | None  # the next beyond it, or the nearest miss; None if the whole range holds
    failed_before: Trial | None = None  # the last that failed on the safe side of `held`, if any was tried


def rounded(load: float) -> float:
    """Give a load as it will be shown, so that the figure which is reported is the one which was solved."""
    return float(f"{load:.{_FIGURES}g}")


class Search:
    """Finds where a condition stops holding on the way from the load `safe` to the load `far`. Both are positive.

    `known` are earlier trials, and `start` is tried if there are none. Margins go as the load to the `power`.
    """

    def __init__(
        self,
        attempt: Callable[[float], Trial],
        safe: float,
        far: float,
        known: Iterable[Trial] = (),
        power: int = 1,
    ) -> None:
        self._attempt = attempt
        self._safe = rounded(safe)
        self._far = rounded(far)
        self._sign = 1 if far > safe else -1
        self._power = power
        self._trials = {trial.load: trial for trial in known}

    def from_load(self, start: float) -> Bracket:
        """Search, beginning at `start` unless there are trials already."""
        if not self._trials:
            self._try(self._within_range(start))
        for count in range(_MOST_TRIALS):
            bracket = self._bracket()
            load = self._next(bracket, halve=count >= _FORECASTS and count % 2 == 1)
            if load is None or load in self._trials:
                return bracket
            self._try(load)
        return self._bracket()

    def _try(self, load: float) -> None:
        self._trials[load] = self._attempt(load)

    def _along(self, load: float) -> float:
        """Give ±ln(load), which grows toward failure."""
        return self._sign * math.log(load)

    def _load_at(self, place: float) -> float:
        return self._within_range(math.exp(self._sign * max(-700, min(place, 700))))

    def _within_range(self, load: float) -> float:
        low, high = sorted((self._safe, self._far))
        return rounded(min(max(load, low), high))

    def _bracket(self) -> Bracket:
        ordered = sorted(self._trials.values(), key=lambda trial: self._along(trial.load))
        if not any(trial.holds for trial in ordered):
            nearest_miss = max(ordered, key=lambda trial: min(trial.margins.values(), default=-math.inf))
            return Bracket(None, nearest_miss)
        first = next(index for index, trial in enumerate(ordered) if trial.holds)
        before = ordered[first - 1] if first else None
        for held, beyond in pairwise(ordered[first:]):
            if not beyond.holds:
                return Bracket(held, beyond, before)
        return Bracket(ordered[-1], None, before)

    def _next(self, bracket: Bracket, halve: bool) -> float | None:
        if bracket.held is None:
            return self._first_that_may_hold()
        width = math.log(RESOLUTION)
        low = self._along(bracket.held.load)
        high = self._along(bracket.failed.load) if bracket.failed else math.inf
        if high - low <= width:
            return None
        middle = (low + high) / 2 if bracket.failed else low + math.log(_STRIDE)
        _, forecast = self._forecast(beyond=low)
        step = 0.9 * width  # rounding must not take a trial beyond the width
        if halve or not math.isfinite(forecast):
            return self._load_at(middle)
        if forecast < low + step:
            return self._load_at(low + step)
        if forecast > high - step:
            # A forecast beyond a failure is reflected in it, so the steps back double until one holds.
            return self._load_at(max(high - step - max(0.0, forecast - high), min(middle, high - step)))
        return self._load_at(min(forecast - math.log(_SHORT), low + 2 * math.log(_STRIDE)))

    def _first_that_may_hold(self) -> float | None:
        """Try where the margins allow a load. If they allow none, try the safe end, and then give up."""
        opens, closes = self._forecast()
        places = sorted(map(self._along, self._trials))
        short = math.log(_SHORT)
        if places[-1] < opens < math.inf:
            # All trials fail on the safe side, as a low speed does with a given power.
            return self._load_at(opens + _WELL_PAST)
        if opens >= closes:
            return self._safe
        if closes <= places[0]:
            return self._load_at(max(closes - short, (opens + closes) / 2))
        if not any(opens < place < closes for place in places):
            return self._load_at((opens + closes) / 2)
        # The margins allow a load that has failed, so step away from it.
        surprise = min(closes - places[0], math.log(_STRIDE))
        return self._load_at(places[0] - short - surprise)

    def _forecast(self, beyond: float = -math.inf) -> tuple[float, float]:
        """Give the places, as `_along` does, between which every margin is expected to be positive.

        A margin that ends before the place `beyond`, which is known to hold, decides nothing.
        """
        opens = -math.inf
        closes = math.inf
        for name in {name for trial in self._trials.values() for name in trial.margins}:
            line = self._secant(name)
            if line.slope:
                zero = self._sign * line.zero  # as load to the power
                place = self._along(zero) / self._power if zero > 0 else -self._sign * math.inf
            else:
                place = math.copysign(math.inf, line.margin)
            if line.slope > 0:
                opens = max(opens, place)
            elif place >= beyond:
                closes = min(closes, place)
        return opens, closes

    def _secant(self, name: str) -> "_Line":
        """Draw a margin's line through the trial nearest to its zero, and that trial's nearest neighbour."""
        points = sorted(
            (self._sign * trial.load**self._power, trial.margins[name])
            for trial in self._trials.values()
            if name in trial.margins
        )
        if len(points) == 1:  # suppose that 1 − m grows, or 1 + m falls, in proportion to v
            at, margin = points[0]
            return _Line(at, margin, -max(0.0, 1 - self._sign * margin) / abs(at))
        crossings = [pair for pair in pairwise(points) if pair[0][1] > 0 >= pair[1][1]]
        nearest = min(crossings[-1] if crossings else points, key=lambda point: abs(point[1]))
        others = (point for point in points if point != nearest)
        line = _Line.through(nearest, min(others, key=lambda point: abs(point[0] - nearest[0])))
        if not crossings:
            return line
        before, after = crossings[-1]
        return line if line.slope and before[0] <= line.zero <= after[0] else _Line.through(before, after)


@dataclass(frozen=True)
class _Line:
    """A margin against v."""

    at: float
    margin: float  # there
    slope: float

    @classmethod
    def through(cls, first: tuple[float, float], second: tuple[float, float]) -> "_Line":
        change = second[1] - first[1]
        return cls(*first, change / (second[0] - first[0]) if abs(change) > _NO_CHANGE else 0.0)

    @property
    def zero(self) -> float:
        return self.at - self.margin / self.slope
