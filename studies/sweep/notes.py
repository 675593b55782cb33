"""What a study says in words: what is held, what follows, and which of its designs is best."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from studies.case import Case, format_quantity
from studies.case.schemas import STEP_LOADS, first_torque
from studies.common.units import format_number, parse_quantity
from studies.handbook.life import count_text
from studies.sweep.designs import Design
from studies.sweep.following import same
from studies.sweep.goals import Goal
from studies.sweep.labels import in_sentence, key_label
from studies.sweep.results import PEAK
from studies.sweep.study import Study
from studies.sweep.table import Column, Row, is_life

_MOST_GROUPS = 20


def held_and_following(study: Study, designs: Sequence[Design], following: Sequence[str]) -> Iterator[str]:
    """Say what was held, and then what is `following`. It compares the designs, and so tells what was solved."""
    cases = [each.case for each in designs if each.case]
    if not cases:
        return
    is_one_type = len({case.coupling.type for case in cases}) == 1
    held = [*(_held_dimensions(study, cases) if is_one_type else ()), *_held_conditions(study, cases)]
    yield f"Held in every design: {', '.join(held) or 'no dimension or load'}."
    yield from following
    if is_one_type and "coupling.teeth" in study.varied:
        yield (
            f"When the tooth count changes, {cases[0].coupling.FOLLOWING_TEETH} change with it. "
            'To let a held dimension follow its default too, list its key, as in follow = ["coupling.addendum"].'
        )


def _held(study: Study, key: str, values: Sequence[Any], kind: str | None) -> Iterator[str]:
    if kind and values[0] and key not in study.varied and all(same(each, values[0]) for each in values):
        yield f"{in_sentence(key_label(key))} {format_quantity(values[0], kind, study.units, 6)}"


def _held_dimensions(study: Study, cases: Sequence[Case]) -> Iterator[str]:
    """List them one by one only if some change. The joints of a stack have too many."""
    first = cases[0]
    teeth = {tuple(pair.coupling for pair in case.joints()) for case in cases}
    if len(teeth) == 1:
        yield "every dimension of the teeth"
    elif first.machine.stack:
        yield "the other dimensions that the joints give"
    else:
        for key, _ in first.coupling:
            values = [getattr(case.coupling, key) for case in cases]
            yield from _held(study, f"coupling.{key}", values, first.coupling.kind(key))


def _held_conditions(study: Study, cases: Sequence[Case]) -> Iterator[str]:
    solids = {(case.materials, *(body.material for body in case.machine.all_bodies)) for case in cases}
    if len(solids) == 1 and not any("material" in key for key in study.varied):
        yield "the materials"
    frictions = [pair.contact.friction for case in cases for pair in case.joints()]
    yield from _held(study, "contact.friction", frictions, "number")
    if any(case.steps for case in cases):
        is_alike = len({case.steps for case in cases}) == 1
        yield "the load steps" if is_alike else "the other loads that the steps give"
        return
    typed = [dict(case.origin.typed).get("loads.power") for case in cases]
    powers = [None if each is None else parse_quantity(each, "power") for each in typed]
    yield from _held(study, "loads.power", powers, "power")
    for key in (*STEP_LOADS, "spring_force"):
        values = [getattr(case.loads, key) for case in cases]
        yield from _held(study, f"loads.{key}", values, cases[0].loads.kind(key))


def assumptions(cases: Sequence[Case]) -> Iterator[str]:
    """State the model, to stand beside the table."""
    qualities = dict.fromkeys(
        "set by element counts" if case.mesh.fillet_elements else case.mesh.quality for case in cases
    )
    yield (
        f"Linear elastic, small sliding, Coulomb friction; mesh {' and '.join(qualities)}. "
        "Root stresses and the safety factor are the worst of any step. Flank loads, twist and the hand formulas "
        "are those of the step with the most torque."
    )
    yield from _of_machines(cases)
    if any(case.life for case in cases):
        yield (
            "A life is the roots' median to a first crack. Expect a scatter of 3 times each way, or 10 with estimated "
            "constants. It is left blank where yield is too widespread for the notch rule."
        )
    if any(case.coupling.ON_SHAFT for case in cases):
        yield (
            "The shaft is toothed all the way, with no run-out, shoulder or groove. Twist includes its free length, "
            "and the load centre is from the hub's near face."
        )
    handed = [case for case in cases if getattr(case.coupling, "helix_correction", 0.0)]
    if len({first_torque(case.history()) < 0 for case in handed}) > 1:
        yield (
            "The helix correction is for the flank that the first torque loads, so the designs in which that is "
            "negative are mirror images of the others. To load one part both ways, reverse the torque in a later step."
        )


def _of_machines(cases: Sequence[Case]) -> Iterator[str]:
    def having(count: int) -> str:
        return "Every design has" if count == len(cases) else f"{count} of the {len(cases)} designs have"

    if count := sum(bool(case.machine.all_bodies) for case in cases):
        yield (
            f"{having(count)} bodies behind the rings. The safety factor covers those too, except near sharp "
            "corners and the edges of contacts and seats, where elastic stress has no finite value. Twist includes "
            "their own. The hand formulas do not see them."
        )
    if any(case.machine.stack for case in cases):
        yield (
            "In a stack, root stresses and the safety factor are the worst of any joint. Flank loads are those of "
            "the governing joint, which may differ between designs: another joint's may be greater."
        )
    if count := sum(bool(case.machine.bolt) for case in cases):
        yield f"{having(count)} a bolt, as a spring: the clamp is as given in the first step only."


def cell_text(value: object, key: str, is_input: bool) -> str:
    """Show a cell of the column `key` to a person: an input as typed, a result to four figures, a life to two."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    return count_text(value) if is_life(key) else format_number(value, 6 if is_input else 4)


def _phrase(row: Row, column: Column) -> str:
    value = cell_text(row[column.key], column.key, column.role == "input")
    if column.source == "name":
        return f"“{value}”"
    label = column.label if column.role == "label" else in_sentence(column.label)
    return f"{label} {value} {column.unit}".strip()


def describe(row: Row, columns: Sequence[Column], sources: Sequence[str]) -> str:
    """Put a row's cells into words, as in "teeth 27, root radius 0.6 mm"."""
    shown = [each for each in columns if each.main and each.source in sources]
    shown.sort(key=lambda each: (each.source != "name", each.role != "label"))
    return ", ".join(_phrase(row, each) for each in shown if row.get(each.key) not in (None, ""))


def best_rows(study: Study, rows: Sequence[Row], columns: Sequence[Column]) -> Iterator[str]:
    """Name the best design that does not fail; by default, that with the least root stress.

    On a grid with a goal of its own, name the best value of the first key for each combination of the others;
    or, if the goal is a varied key, the best value of that.
    """
    goal = study.goal or Goal(PEAK, 1)
    chosen = [goal.result] if goal.result in goal.inputs else study.varied[:1]
    by_group = study.goal and study.options.method == "grid"
    others = [key for key in study.varied if key not in chosen] if by_group else []
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(describe(row, columns, others), []).append(row)
    if len(groups) > _MOST_GROUPS:
        groups = {"": list(rows)}
        others = []
    shown = [key for key in study.varied if key not in others] + goal.names
    shown += [each.source for each in columns if each.role == "label"]
    for where, group in groups.items():
        yield (f"At {where}: " if where else "") + _best_of(
            group, goal, lambda row: describe(row, columns, shown)
        )


def _best_of(rows: Sequence[Row], goal: Goal, in_words: Callable[[Row], str]) -> str:
    def named(row: Row) -> str:
        return f"case {row['case']}: {in_words(row)}"

    qualifying = [row for row in rows if goal.met(row)]
    if qualifying:
        best = min(qualifying, key=goal.order)
        failed = [row for row in rows if row["verdict"] == "fail"]
        among = f" of the {len(rows) - len(failed)} that did not fail" if failed else ""
        text = f"The best design{among}, by the {goal}, is {named(best)}. Its verdict is {best['verdict']}."
        if ahead := [
            row for row in failed if goal.rank(row)[1] < goal.rank(best)[1] and not goal.excess(row)
        ]:
            text += f" Case {min(ahead, key=lambda row: goal.rank(row)[1])['case']} does better by that, but fails."
        passing = [row for row in qualifying if row["verdict"] == "pass"]
        if passing and best not in passing:
            text += f" The best with no caution is {named(min(passing, key=goal.order))}."
        return text
    failing = [row for row in rows if math.isfinite(goal.rank(row)[0]) and not goal.excess(row)]
    if failing:
        nearest = min(failing, key=lambda row: goal.rank(row)[1])
        return f"No design qualifies. The {goal} is in a design that fails, {named(nearest)}."
    return f"The {goal} was not found: no solved design qualifies."
