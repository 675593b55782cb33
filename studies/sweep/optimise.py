"""Finding a study's best design, and confirming it on a finer mesh."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from studies.analysis.structure import Structure
from studies.case import load_case
from studies.common.errors import InputError
from studies.common.units import format_number, parse_quantity
from studies.sweep.designs import Design, design
from studies.sweep.goals import Goal, Limit
from studies.sweep.pool import Pool
from studies.sweep.results import LOAD_FACTOR, SAFETY_FACTOR
from studies.sweep.search import Point, Rank, Search, Slope
from studies.sweep.store import FINAL
from studies.sweep.study import Study
from studies.sweep.table import Row, row
from studies.sweep.variables import MAX_CASES

_MOST_CONFIRMATIONS = 3
_RETREAT = 0.01  # of the goal's value, for a failure that no result measures; four times more the next time
_NEAR_END = 0.005  # of a range
_FINER = {"draft": "standard", "standard": "fine"}


def finer(coarse: Design) -> Design:
    """Take the next mesh quality; past the finest, or where element counts are given, half as many again."""
    assert coarse.case
    asked = coarse.case.mesh
    size = Structure.of(coarse.case).size
    mesh: dict[str, Any] = {"mesh.quality": _FINER.get(asked.quality, asked.quality)}
    for part in ("fillet", "flank", "face"):
        if getattr(asked, f"{part}_elements") or asked.quality not in _FINER:
            mesh[f"mesh.{part}_elements"] = min(128, math.ceil(1.5 * getattr(size, part)))
    return replace(coarse, case=load_case(coarse.case.resolved(), mesh))


@dataclass
class Optimisation:
    """One search, and every design that it tries."""

    study: Study
    goal: Goal
    pool: Pool
    progress: Callable[[str], None]
    designs: list[Design] = field(default_factory=list)  # every one tried, in order
    best: tuple[int, int] | None = None  # the best design's index, and that of the same on the finer mesh
    failure: str = ""
    _ran_out: bool = False
    _index: dict[str, int] = field(default_factory=dict)
    _rows: list[Row] = field(default_factory=list)
    _aim: Goal = field(init=False)  # the goal, with its limits drawn in by what a finer mesh has shown
    _rejected: set[int] = field(
        default_factory=set
    )  # the indices of designs that a finer mesh did not confirm

    def run(self) -> None:
        """Search, confirm, and set `best` or `failure`."""
        options = self.study.options
        levels = [each.levels for each in self.study.variables]
        self._aim = self.goal
        search = Search(levels, self._evaluate, self._spent, self._slope())
        search.run(options.evaluations, options.seed)
        if not any(each.case for each in self.designs):
            raise InputError(
                f"None of the {len(self.designs)} designs tried is valid. The first: {self.designs[0].fault}"
            )
        self._confirm(search)
        self._ran_out = search.ran_out

    def _slope(self) -> Slope | None:
        """Find the goal among the variables, unless it is a result or its values are listed out of order."""
        for axis, variable in enumerate(self.study.variables):
            if variable.key != self.goal.result or any(
                isinstance(each, list | dict) for each in variable.values
            ):
                continue
            values = [parse_quantity(each, variable.kind, self.study.units) for each in variable.values]
            if values == sorted(values):
                return Slope(axis, self.goal.sign)
            if values == sorted(values, reverse=True):
                return Slope(axis, -self.goal.sign)
        return None

    def _solved(self) -> int:
        return sum(each.case is not None for each in self.designs)

    def _spent(self) -> float:
        """Invalid designs cost no solve, and so are not counted until they are very many."""
        budget = self.study.options.evaluations
        return max(self._solved() / budget, len(self.designs) / min(20 * budget, MAX_CASES))

    def _add(self, new: Sequence[Design]) -> None:
        self.designs += new
        self.pool.solve([each.case for each in new if each.case], lambda message: None)
        for each in new:
            added = row(self.study, len(self._rows) + 1, each, self.pool.summary)
            self._rows.append(added)

    def _evaluate(self, points: list[Point]) -> list[Rank]:
        keys = []
        new: list[Design] = []
        room = self.study.options.evaluations - self._solved()
        for point in points:
            settings = {
                each.key: each.level(round(place)) if each.levels else each.at(place)
                for each, place in zip(self.study.variables, point, strict=True)
            }
            keys.append(repr(settings))
            if keys[-1] not in self._index and room > 0:
                self._index[keys[-1]] = len(self.designs) + len(new)
                new.append(design(self.study, settings))
                room -= new[-1].case is not None
        self._add(new)
        self._report()
        return [self._rank(self._index.get(key)) for key in keys]

    def _rank(self, index: int | None) -> Rank:
        if index is None or index in self._rejected:
            return math.inf, math.inf
        return self._aim.rank(self._rows[index])

    def _report(self) -> None:
        solved = [each for each in self._rows if each["status"] == "ok"]
        for name in self.goal.names:
            if len(solved) >= min(5, self.study.options.evaluations) and not any(
                name in each for each in solved
            ):
                raise InputError(
                    f"These designs have no result {name}. Look for its name in the summary.json of one run."
                )
        best = min(self._rows, key=self.goal.rank)
        found = "none qualifies yet"
        if self.goal.met(best):
            found = f"best {self.goal.amount(self.goal.result, best[self.goal.result])}"
        self.progress(f"Solved {self._solved()} of at most {self.study.options.evaluations} designs: {found}")

    def _confirm(self, search: Search) -> None:
        """If the finer mesh breaks a limit, draw the limits in by what the mesh changed, and search on."""
        wanted = ", ".join([*self.goal.limit_words, "a verdict other than fail"])
        self.failure = f"No design was found with {wanted}."
        nearest = min(self._rows, key=self.goal.rank)
        if nearest["verdict"] == "fail":
            self.failure += f" The nearest is case {nearest['case']}: {nearest['reasons']}"
        for attempt in range(_MOST_CONFIRMATIONS):
            if attempt:
                search.refine()
            candidates = (each for each in self._index.values() if each not in self._rejected)
            index = min(candidates, key=lambda each: self._aim.order(self._rows[each]), default=None)
            if index is None or not self._aim.met(self._rows[index]):
                return
            self.progress(f"Confirming case {index + 1} on a finer mesh")
            self._add([finer(self.designs[index])])
            fine = self._rows[-1]
            if self.goal.met(fine):
                self.best = index, len(self._rows) - 1
                self.failure = ""
                return
            self.failure = (
                f"Case {index + 1} was not confirmed on a finer mesh (case {len(self._rows)}). "
                + (fine["reasons"] if fine["verdict"] == "fail" else "It breaks a limit there.")
                + " Search with a finer mesh.quality." * (fine["status"] in FINAL)
            )
            self._rejected.add(index)
            self._aim = self._drawn_in(index, fine, _RETREAT * 4**attempt)

    def _drawn_in(self, index: int, fine: Row, retreat: float) -> Goal:
        """Return the aim with limits that shut out a design which the finer mesh did not confirm, and those near it."""
        coarse = self._rows[index]
        case = self.designs[index].case
        assert case
        limits = list(self._aim.limits)
        for limit in self.goal.limits:
            shift = fine.get(limit.result, coarse[limit.result]) - coarse[limit.result]
            limits.append(replace(limit, low=limit.low - min(shift, 0), high=limit.high - max(shift, 0)))
        # The search's mesh overstates a factor by some ratio, so ask that much more of it.
        for name, least in ((SAFETY_FACTOR, case.required_safety_factor or 1.0), (LOAD_FACTOR, 1.0)):
            if fine["verdict"] == "fail" and name in coarse and 0 < fine.get(name, least) < least:
                limits.append(Limit(name, least * coarse[name] / fine[name], math.inf))
        aim = replace(self.goal, limits=tuple(limits))
        if not aim.met(coarse):
            return aim
        # A design that is best by an input lies on the edge of failing, and so do its nearest rivals.
        value = coarse[aim.result]
        edge = value + aim.sign * retreat * abs(value)
        further = Limit(aim.result, edge, math.inf) if aim.sign > 0 else Limit(aim.result, -math.inf, edge)
        return replace(aim, limits=(*limits, further)) if aim.result in aim.inputs else aim

    def what_stops_it(self) -> str:
        """If the goal is a varied key, say what keeps the best design from having a better value of it."""
        goal = self.goal
        if not self.best or goal.result not in goal.inputs:
            return ""
        words = goal.words(goal.result)
        if self._at_end_of_range():
            return f"The {words} is at the end of its range. Widen that to go further."
        nearest = self._next_beyond(in_line=True) or self._next_beyond(in_line=False)
        if not nearest:
            return ""
        cause = nearest["reasons"] if nearest["verdict"] == "fail" else "It breaks a limit."
        amount = goal.amount(goal.result, nearest[goal.result])
        return f"Case {nearest['case']}, with {words} {amount}, does not qualify. {cause}"

    def how_near(self) -> str:
        """If the goal is a varied key, say how near the search came to the edge, and whether it ran out."""
        goal = self.goal
        if not self.best or goal.result not in goal.inputs or self._at_end_of_range():
            return ""
        texts = []
        if beyond := self._next_beyond(in_line=True):
            found = self._rows[self.best[0]][goal.result]
            low, high = (goal.amount(goal.result, each) for each in sorted((beyond[goal.result], found)))
            gap = f", {format_number(100 * abs(beyond[goal.result] / found - 1), 2)}% apart" if found else ""
            start = "With the other keys as in that design, the" if len(self.study.variables) > 1 else "The"
            texts.append(f"{start} {goal.words(goal.result)} stops qualifying between {low} and {high}{gap}.")
        if self._ran_out:
            budget = self.study.options.evaluations
            texts.append(f"The search used all of its {budget} evaluations: with more it may do better.")
        return " ".join(texts)

    def _next_beyond(self, in_line: bool) -> Row | None:
        """Find the nearest design with a better goal that does not qualify. One `in_line` differs in no more."""
        assert self.best
        goal = self.goal
        best = goal.sign * self._rows[self.best[0]][goal.result]
        others = {**self.designs[self.best[0]].settings, goal.result: None}
        beyond = [
            each
            for each, tried in zip(self._rows, self.designs, strict=True)
            if isinstance(each.get(goal.result), int | float)
            and goal.sign * each[goal.result] < best
            and not goal.met(each)
            and (not in_line or {**tried.settings, goal.result: None} == others)
        ]
        return max(beyond, key=lambda each: goal.sign * each[goal.result], default=None)

    def _at_end_of_range(self) -> bool:
        """Say whether the best design has the best value that the study allows the goal's key."""
        variable = next((each for each in self.study.variables if each.key == self.goal.result), None)
        if not (self.best and variable and variable.span) or self._next_beyond(in_line=True):
            return False
        found = parse_quantity(
            self.designs[self.best[0]].settings[variable.key], variable.kind, self.study.units
        )
        low, high = variable.span
        end = low if self.goal.sign > 0 else high
        # On a log scale a small fraction of the range may be many times its low end.
        return abs(found - end) <= _NEAR_END * (min(abs(end), high - low) if variable.log else high - low)
