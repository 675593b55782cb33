"""The runs' results in rows, each with its change from the first run and the doubts about that change."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from studies.common.endings import PLAIN, unit_in
from studies.handbook.margins import UNESTIMATED_ERROR, root_error
from studies.report.compare import endurance, figures, machine
from studies.report.compare.figure import Figure
from studies.report.compare.runs import Run, StepMatch


class Doubt(NamedTuple):
    """How a doubt about a change is put."""

    mark: str  # beside the number, where there is no room for the words
    words: str
    meaning: str


DOUBTS = {
    "within_mesh_error": Doubt(
        "~", "within mesh error", "The two runs' estimated mesh errors cover the change."
    ),
    "perhaps_mesh_error": Doubt(
        "?",
        "may be mesh error",
        "The change is under the mesh error in root stress; its own is not estimated.",
    ),
    "other_mesh": Doubt("m", "other mesh", "The mesh settings differ, which alone moves a result."),
    "other_solver": Doubt("v", "other solver", "The solver versions differ, which alone may move a result."),
    "other_basis": Doubt(
        "b",
        "other basis",
        "It is measured over other parts or lengths, at another joint or for another repeat.",
    ),
    "singular": Doubt("s", "singular", "It grows with every refinement of the mesh."),
    "estimated_constants": Doubt("e", "estimated", "A life rests on estimated fatigue constants."),
    "uncounted": Doubt("u", "turns uncounted", "It leaves out revolutions under a standing load."),
    "unsettled": Doubt("n", "not settled", "The slip had not settled."),
    "unresolved": Doubt("r", "unresolved", "The mesh is too coarse for the slip."),
}
_ROUND_OFF = 1e-6  # of a value, and also of its unit
_TINY = ("fretting.", "life.")  # whose values matter however small they are


class Change(NamedTuple):
    """A run's value less the first run's."""

    absolute: float  # in the key's unit
    percent: float | None  # of the size of the first; None if that is zero
    doubts: tuple[str, ...]  # keys of DOUBTS


@dataclass(frozen=True)
class ResultRow:
    """One result, in each run."""

    figures: tuple[Figure | None, ...]
    changes: tuple[Change | None, ...]  # the first is None, as is any that has no two numbers

    @property
    def about(self) -> Figure:
        """This is the first run's that has it, and gives the row its key, group and label."""
        return next(filter(None, self.figures))

    @property
    def main(self) -> bool:
        """This is true of the few rows for a terminal."""
        return any(figure and figure.main for figure in self.figures)


def _mesh_settings(run: Run) -> object:
    """One quality gives other designs other counts of elements. After --converge only the counts tell."""
    if convergence := run.summary.convergence:
        last = convergence.meshes[-1]
        return last.fillet_elements, last.flank_elements, last.face_elements
    return run.case.mesh


def _solver(run: Run) -> int | None:
    return run.summary.solver.version if run.summary.solver else None


def _bar(run: Run, figure: Figure) -> float:
    """Give the half-width of a number's error bar. Root stress lends its error to a number that has none."""
    errors = (figure.error, root_error(run.summary), UNESTIMATED_ERROR)
    return abs(figure.value) * next(error for error in errors if error is not None)


def _overlap(first: tuple[Run, Figure], second: tuple[Run, Figure]) -> bool:
    """Say whether two error bars meet. A life's is a factor either way, as it may be more than the life itself."""
    (_, low), (_, high) = ends = sorted((first, second), key=lambda each: each[1].value)
    bars = [_bar(*end) for end in ends]
    if low.key.endswith(endurance.REPEATS):
        return low.value + bars[0] > high.value**2 / (high.value + bars[1])
    return high.value - low.value < sum(bars)


def _doubts(first: tuple[Run, Figure], second: tuple[Run, Figure]) -> Iterator[str]:
    first_run, before = first
    second_run, after = second
    if before.meshed or after.meshed:
        if _overlap(first, second):
            yield "perhaps_mesh_error" if None in (before.error, after.error) else "within_mesh_error"
        if _mesh_settings(first_run) != _mesh_settings(second_run):
            yield "other_mesh"
        if _solver(first_run) != _solver(second_run):
            yield "other_solver"
    if before.basis != after.basis:
        yield "other_basis"
    yield from dict.fromkeys((*before.doubts, *after.doubts))


def without_round_off(figure: Figure) -> float:
    """Give a figure's value, or zero for what is only round-off, such as the twist under no torque."""
    floor = 0.0 if figure.key.startswith(_TINY) else _ROUND_OFF if unit_in(figure.key) is PLAIN else 1e-3
    return figure.value if abs(figure.value) >= floor else 0.0


def change(first: tuple[Run, Figure | None], second: tuple[Run, Figure | None]) -> Change | None:
    """Work out the change in one number between two runs, if both have the number."""
    first_run, before = first
    second_run, after = second
    if not before or not after or before.instead or after.instead:
        return None
    start = without_round_off(before)
    end = without_round_off(after)
    if math.isclose(start, end, rel_tol=_ROUND_OFF):
        return Change(0.0, 0.0 if start else None, ())
    percent = 100 * (end - start) / abs(start) if start else None
    return Change(end - start, percent, tuple(_doubts((first_run, before), (second_run, after))))


def _figures(index: int, runs: Sequence[Run], matches: Sequence[StepMatch]) -> Iterator[Figure]:
    run = runs[index]
    if run.summary.steps:
        yield from figures.worst_figures(run, runs)
        yield from machine.clamp_figures(run)
        yield from machine.body_figures(run, runs)
        yield from machine.joint_figures(run)
        yield from endurance.life_figures(run, runs)
        yield from endurance.fretting_figures(run)
        yield from figures.extra_figures(run)
    yield from figures.limit_figures(run)
    if run.summary.status == "ok":
        yield from figures.rule_figures(run)
    for match in matches:
        if (name := match[index]) and run.summary.steps and len(list(filter(None, match))) > 1:
            yield from figures.step_figures(run, runs, match, name)


def _in_order(lists: Sequence[Sequence[str]]) -> list[str]:
    """Merge lists, so that an item that only a later one has still follows the item that it follows there."""
    merged: list[str] = []
    for items in lists:
        known = set(merged)
        following: dict[str | None, list[str]] = {}
        last = None
        for item in items:
            if item in known:
                last = item
            else:
                following.setdefault(last, []).append(item)
        merged = [
            *(each for item in merged for each in (item, *following.get(item, ()))),
            *following.get(None, ()),
        ]
    return merged


def result_rows(runs: Sequence[Run], matches: Sequence[StepMatch]) -> list[ResultRow]:
    """List every result that any run has, group by group. A step is listed only if two runs have it."""
    tables = [{figure.key: figure for figure in _figures(index, runs, matches)} for index in range(len(runs))]
    longest_first = sorted(tables, key=len, reverse=True)
    groups = _in_order(
        [list(dict.fromkeys(each.group for each in table.values())) for table in longest_first]
    )
    rows = []
    for group in groups:
        for key in _in_order([[key for key in table if table[key].group == group] for table in tables]):
            cells = [(run, table.get(key)) for run, table in zip(runs, tables, strict=True)]
            changes = (None, *(change(cells[0], cell) for cell in cells[1:]))
            rows.append(ResultRow(tuple(figure for _, figure in cells), changes))
    return rows
