"""What a study warns of: limits and inputs that are probably slips, and its designs' cautions."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from studies.case import Case
from studies.common.endings import PLAIN, unit_in
from studies.common.units import format_number
from studies.sweep.goals import Goal, Limit
from studies.sweep.results import name_in
from studies.sweep.study import Study
from studies.sweep.table import CAUTIONS, Row, asked_results

_SLIPS = ("implausible_value", "included_angle")
_MOST_KINDS = 6
_FAR_ABOVE_YIELD = 5.0
_FAR = 20.0  # a ratio just under that of an inch to a millimetre


def warnings(study: Study, rows: Sequence[Row], cases: Sequence[Case]) -> Iterator[str]:
    """Warn of what concerns the whole study."""
    yield from study.warnings
    solved = [row for row in rows if row["status"] == "ok"]
    for name in asked_results(study):
        if solved and not any(name in row for row in solved):
            yield f"No design has the result {name}. Look for its name in the summary.json of one run."
    if study.goal:
        yield from _of_limits(study.goal, solved, cases)
    if count := sum(row["safety_factor"] < 1 for row in solved):
        yield f"In {count} of {len(solved)} designs the elastic stress exceeds yield."
    if count := sum(row["verdict"] != "pass" for row in solved):
        yield f"{count} of {len(solved)} solved designs fail or have cautions: see the reasons in results.csv."
    yield from _cautions(solved)


def _cautions(solved: Sequence[Row]) -> Iterator[str]:
    by_code: dict[str, list[Row]] = {}
    for row in solved:
        for code in row.get(CAUTIONS, ()):
            by_code.setdefault(code, []).append(row)
    if not by_code:
        return
    codes = sorted(by_code, key=lambda code: -len(by_code[code]))
    counts = [f"{code.replace('_', ' ')} in {len(by_code[code])}" for code in codes[:_MOST_KINDS]]
    more = f", and {len(codes) - _MOST_KINDS} more kinds" if len(codes) > _MOST_KINDS else ""
    first = by_code[codes[0]][0]
    yield f"Cautions by kind: {', '.join(counts)}{more}. As in case {first['case']}: {first[CAUTIONS][codes[0]]}"


def implausible(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """List the failing rows that have an input which is probably a slip, since that is the likely cause."""
    found = []
    for row in rows:
        texts = [text for code, text in row.get(CAUTIONS, {}).items() if code in _SLIPS]
        if texts and row["verdict"] == "fail":
            found.append({"case": row["case"], "text": " ".join(texts)})
    return found


def _of_limits(goal: Goal, solved: Sequence[Row], cases: Sequence[Case]) -> Iterator[str]:
    for limit in goal.limits:
        is_input = limit.result in goal.inputs
        if not is_input and unit_in(limit.result) is PLAIN:  # no unit to mistake, and a life spans decades
            continue
        values = [abs(row[limit.result]) for row in solved if isinstance(row.get(limit.result), int | float)]
        for end, bound in (("min", limit.low), ("max", limit.high)):
            if not (bound and math.isfinite(bound)):
                continue
            if doubt := _above_yield(goal, limit, bound, cases) or _far_from(abs(bound), values):
                amount = goal.amount(limit.result, bound)
                yield (
                    f"The limit on {goal.words(limit.result)}, {end} = {amount}, is {doubt}. "
                    f"Check its unit. {_how_read(goal, limit)}"
                )


def _above_yield(goal: Goal, limit: Limit, bound: float, cases: Sequence[Case]) -> str:
    if limit.result in goal.inputs or unit_in(limit.result).kind != "stress" or not cases:
        return ""
    bodies = [body.material for case in cases for body in case.machine.all_bodies]
    rings = [material for case in cases for material in case.materials]
    ratio = bound / max(material.yield_strength for material in (*rings, *bodies))
    return f"{format_number(ratio, 2)} times the yield strength" if ratio > _FAR_ABOVE_YIELD else ""


def _far_from(bound: float, values: Sequence[float]) -> str:
    if any(values) and bound > _FAR * max(values):
        return f"{format_number(bound / max(values), 2)} times the most that any design has"
    if values and _FAR * bound < min(values):
        return f"1/{format_number(min(values) / bound, 2)} of the least that any design has"
    return ""


def _how_read(goal: Goal, limit: Limit) -> str:
    if limit.result in goal.inputs:
        return "A bare number is in the base's units."
    metric = unit_in(limit.result).unit
    own, unit = name_in(limit.result, goal.units)
    other = f", and under {own} in {unit}" if own != limit.result else ""
    return f"A bare number under {limit.result} is in {metric}{other}."
