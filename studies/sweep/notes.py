"""What a study says in words: what is held, what follows, and which of its designs is best."""

import math
from collections.abc import Callable, Iterator, Sequence

from studies.case import Case, format_quantity
from studies.case.schemas import first_torque
from studies.common.units import format_number
from studies.handbook.life import count_text
from studies.sweep.designs import Design
from studies.sweep.goals import Goal
from studies.sweep.labels import in_sentence, key_label
from studies.sweep.results import PEAK
from studies.sweep.study import Study
from studies.sweep.table import Column, Row, asked_results, is_life

_MOST_GROUPS = 20


def held_and_following(study: Study, designs: Sequence[Design]) -> Iterator[str]:
    """Say which dimensions were held. It compares the designs, so it cannot disagree with what was solved."""
    cases = [each.case for each in designs if each.case]
    if not cases or len({case.coupling.type for case in cases}) > 1:
        return
    if not any(key.startswith("coupling.") for key in study.varied):
        return
    first = cases[0]
    held = []
    following = []
    for key, value in first.coupling:
        kind = first.coupling.kind(key)
        if kind is None or f"coupling.{key}" in study.varied:
            continue
        words = in_sentence(key_label(f"coupling.{key}"))
        if not all(_same(getattr(case.coupling, key), value) for case in cases):
            following.append(words)
        elif value:
            held.append(f"{words} {format_quantity(value, kind, study.units, 6)}")
    yield f"Held in every design: {', '.join(held) or 'no dimension'}."
    if following:
        yield f"Following the varied keys, because the base does not give them: {', '.join(following)}."
    if "coupling.teeth" in study.varied:
        yield (
            f"When the tooth count changes, {first.coupling.FOLLOWING_TEETH} change with it. "
            'To let a held dimension follow its default too, list its key, as in follow = ["coupling.addendum"].'
        )


def _same(value: float | None, other: float | None) -> bool:
    """A dimension that is given as an alternative, such as a pitch diameter, comes back with round-off."""
    return value == other or bool(value and other and math.isclose(value, other, rel_tol=1e-9))


def assumptions(cases: Sequence[Case]) -> Iterator[str]:
    """State the model, to stand beside the table."""
    qualities = dict.fromkeys(
        "set by element counts" if case.mesh.fillet_elements else case.mesh.quality for case in cases
    )
    yield (
        f"Linear elastic, small sliding, Coulomb friction; mesh {' and '.join(qualities)}. "
        "Root stresses are the greatest of any step; other results are at the step with the most torque."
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
            f"{having(count)} bodies behind the rings. The safety factor covers those too, singular places aside, "
            "and twist includes their own. The hand formulas do not see them."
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


def warnings(study: Study, rows: Sequence[Row]) -> Iterator[str]:
    """Warn of what concerns the whole study."""
    yield from study.warnings
    solved = [row for row in rows if row["status"] == "ok"]
    for name in asked_results(study):
        if solved and not any(name in row for row in solved):
            yield f"No design has the result {name}. Look for its name in the summary.json of one run."
    if count := sum(row["safety_factor"] < 1 for row in solved):
        yield f"In {count} of {len(solved)} designs the elastic stress exceeds yield."
    if count := sum(row["verdict"] != "pass" for row in solved):
        yield f"{count} of {len(solved)} solved designs fail or have cautions: see the reasons in results.csv."
