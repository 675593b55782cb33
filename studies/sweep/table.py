"""A study's table: one row for each design, and what its columns are."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from studies.case import Case, key_kind, to_display, unit_label
from studies.common.endings import ending_of, unit_in
from studies.common.text import printable
from studies.common.units import from_unit, parse_quantity
from studies.handbook.checking import assessed
from studies.result.summary import Summary
from studies.sweep.designs import Design
from studies.sweep.goals import bare_unit
from studies.sweep.labels import heading, key_label, ratio_label, result_label
from studies.sweep.remarks import Remark
from studies.sweep.results import (
    LIFE_IS_ESTIMATED,
    PEAK,
    REPEATS,
    REVERSED,
    SAFETY_FACTOR,
    member_results,
    name_in,
    names_in,
    part_words,
    result_name,
    result_names,
    results,
)
from studies.sweep.study import Study, look_up

Row = dict[str, Any]
"""One design's cells by column, as study.json holds them."""
ESTIMATES = (
    "gleason_equivalent_surface_MPa",
    "dudley_von_mises_MPa",
    "dudley_sleeve_stress_MPa",
    "dudley_shaft_von_mises_MPa",
    "dudley_bursting_stress_MPa",
    "statics_clamped_flank_pressure_MPa",
)
_MOST_BESIDE_NAME = 4  # varied keys
_MOST_EXPLORED = 4
_MOST_OF_A_KIND = 3  # cautions
_OUTCOMES = ("case", "status", "message", "warnings", "verdict", "reasons")
CAUTIONS = "cautions by code"  # in a row, but no column: the words of each kind of caution
_PARTS = "fretting parts"  # in a row, but no column: which cycles each dotted path is of


class Column(NamedTuple):
    """One column of the table."""

    key: str
    label: str
    unit: str
    main: bool  # whether it is among the few to show a person
    source: str  # the case key or result that it holds, perhaps in another unit
    role: str = "result"  # or "input"; or "label" or "note", for a design table's own; or "following"

    @property
    def heading(self) -> str:
        """These are the words on its axis."""
        return heading(self.label, self.unit)


def is_life(key: str) -> bool:
    """Say whether a column counts cycles or repeats to a crack, which deserve two figures and a log scale."""
    return key.endswith((REPEATS, "cycles_to_crack"))


def _key_columns(key: str, units: str, main: bool) -> list[Column]:
    """A key under its own name holds what a bare number means in the base. Its twin names its unit."""
    kind = key_kind(key)
    label = key_label(key)
    if kind in (None, "number"):
        return [Column(key, label, "", main, key, "input")]
    assert kind
    unit = unit_label(kind, units)
    return [
        Column(key, label, bare_unit(kind, units), False, key, "input"),
        Column(key + ending_of(unit), label, unit, main, key, "input"),
    ]


def _result_columns(name: str, units: str, main: bool, part: str = "") -> list[Column]:
    """A result in its metric unit; and if it is a main one of an inch study, again in that study's unit."""
    named = unit_in(name)
    label = result_label(name, part)
    key, shown = name_in(name, units)
    if shown == named.unit or not main:
        return [Column(name, label, named.unit, main, name)]
    twin = Column(key, label, shown, True, name)
    return [Column(name, label, named.unit, False, name), twin]


def asked_results(study: Study) -> list[str]:
    """List the results that the study plots, optimises or limits."""
    names = [result_name(name, "plot", study.units) for name in study.plotted]
    if study.goal:
        names += [name for name in study.goal.names if name not in study.goal.inputs]
    return list(dict.fromkeys(names))


def explored_results(study: Study, columns: Sequence[Column]) -> list[Column]:
    """Pick the results that get a map or a ranking: the peak root stress, and the first others asked for."""
    shown = {each.source: each for each in columns if each.main}
    return [shown[name] for name in dict.fromkeys([PEAK, *asked_results(study)]) if name in shown][
        :_MOST_EXPLORED
    ]


def axis_column(columns: Sequence[Column], key: str) -> Column:
    """Pick the column that a varied key is plotted by: its multiple if it is one, and else that with its unit."""
    return [column for column in columns if column.source == key][-1]


def _plain(value: Any) -> Any:
    return value if value is None or isinstance(value, bool) else printable(str(value))[:200]


def _tidy(value: float) -> float:
    """Without the round-off of converting units."""
    rounded = float(f"{value:.12g}")
    return round(rounded) if rounded % 1 == 0 and abs(rounded) < 1e15 else rounded


def _key_cells(study: Study, design: Design, key: str, resolved: Mapping[str, Any]) -> Row:
    found = (look_up(each, key) for each in (resolved, design.raw))
    value = design.unset.get(key, next((each for each in found if each is not None), None))
    columns = _key_columns(key, study.units, True)
    kind = key_kind(key) or ""
    try:
        internal = parse_quantity(value, kind, study.units)
    except (ValueError, KeyError):  # text, a list, or a table's cell that made its design invalid
        return {key: _plain(value)}
    shown, unit = to_display(internal, kind, study.units)
    return {
        column.key: _tidy(shown if column.unit == unit else internal / from_unit(1, column.unit, kind))
        for column in columns
    }


def ratio_key(key: str, of: str) -> str:
    """Name the column of a key that is varied as a multiple of something."""
    return f"{key}/{of}"


def row(study: Study, number: int, design: Design, summary_of: Callable[[Case], Mapping[str, Any]]) -> Row:
    """Fill in a design's row. It is judged afresh, so that a stored solve never brings a stale verdict."""
    cells: Row = {"case": number}
    resolved = design.case.resolved() if design.case else {}
    for key in study.varied:
        cells |= _key_cells(study, design, key, resolved)
    cells |= {
        ratio_key(each.key, each.of): design.settings.get(each.key) for each in study.variables if each.of
    }
    cells |= {key: remark.texts[number - 1] for key, remark in _remarks(study).items()}
    if not design.case:
        return cells | _outcome("invalid", design.fault, "fail", [design.fault])
    answer = summary_of(design.case)
    if answer["status"] == "pending":  # the hand formulas of a thousand designs would keep Ctrl-C waiting
        return cells | _outcome("pending", answer["message"], None, [])
    if "format" in answer:
        summary = assessed(design.case, Summary.of(answer))
        assert summary.verdict
        reasons = [reason.text for reason in summary.verdict.reasons]
        cells |= _outcome(summary.status, summary.message or "", summary.verdict.result, reasons)
        cells["warnings"] = " ".join(summary.warnings)
    else:  # the solver never answered
        summary = assessed(design.case)
        reasons = [answer["message"], *design.case.warnings]
        cells |= _outcome(answer["status"], answer["message"], "fail", reasons)
    cells[CAUTIONS] = _cautions(summary)
    paths = [name for name in asked_results(study) if name not in result_names()]
    for name, value in results(design.case, summary, paths).items():
        cells[name] = value if isinstance(value, int) else _six_figures(value)
        for twin in _result_columns(name, study.units, True)[1:]:
            cells[twin.key] = _six_figures(unit_in(name).shown(value, study.units)[0])
    cells[_PARTS] = {path: part_words(summary, path) for path in paths}
    return cells


def _cautions(summary: Summary) -> dict[str, str]:
    assert summary.verdict
    texts: dict[str, list[str]] = {}
    for reason in summary.verdict.reasons:
        if reason.severity == "caution":
            texts.setdefault(reason.code, []).append(reason.text)
    return {code: " ".join(each[:_MOST_OF_A_KIND]) for code, each in texts.items()}


def _remarks(study: Study) -> dict[str, Remark]:
    """Give each of the table's own columns a key that no other column has."""
    found: dict[str, Remark] = {}
    for remark in study.remarks:
        key = remark.key
        while key in (*_OUTCOMES, *found, *study.varied, *_result_keys(study.units)):
            key = f"table_{key}"
        found[key] = remark
    return found


@cache
def _result_keys(units: str) -> frozenset[str]:
    """Name every column that a result may have, in lower case as a label's key is."""
    return frozenset(name.lower() for name in (*result_names(), *names_in(units)))


def _six_figures(value: float) -> float:
    return float(f"{value:.6g}")


def _outcome(status: str, message: str, grade: str | None, reasons: Sequence[str]) -> Row:
    return {
        "status": status,
        "message": " ".join(message.split()),
        "warnings": "",
        "verdict": grade,
        "reasons": " ".join(" ".join(reasons).split()),
    }


def _named_instead(study: Study, rows: Sequence[Row], key: str) -> bool:
    """Say whether the designs' names or numbers stand for a key: one of many, or one too long for a cell."""
    cells = [each.get(key) for each in rows]
    if key != "name" and any(str(cell).startswith("[") for cell in cells):
        return True
    if "name" not in study.varied or key == "name":
        return False
    names = [each.get("name") for each in rows]
    tells_apart = len(set(zip(names, cells, strict=True))) > len(set(names))  # designs of one name
    if tells_apart and all(isinstance(cell, int | float) for cell in cells):
        return False
    return len(study.varied) > _MOST_BESIDE_NAME or not any(cells)


def _marked_as_estimated(column: Column) -> Column:
    of_life = is_life(column.source) or column.source.endswith("load_factor")
    return column._replace(label=f"{column.label} (estimated constants)") if of_life else column


def _part(rows: Sequence[Row], path: str) -> str:
    """Name the cycles that a path is of, if they are the same in every design."""
    named = {each.get(_PARTS, {}).get(path) for each in rows} - {None, ""}
    return named.pop() if len(named) == 1 else ""


def columns(study: Study, rows: Sequence[Row]) -> list[Column]:
    """List the columns that any row fills. New ones go last, so that the others keep their places."""
    found = [Column("case", "Case", "", True, "case")]
    scales = {each.key: each.of for each in study.variables}
    for key in study.varied:
        is_judged = bool(study.goal and key in study.goal.inputs)
        found += _key_columns(
            key, study.units, is_judged or not (scales.get(key) or _named_instead(study, rows, key))
        )
        if of := scales.get(key):
            found.append(Column(ratio_key(key, of), ratio_label(key, of), "", True, key, "input"))
    found.append(Column("status", "Status", "", True, "status"))
    asked = asked_results(study)
    for name in dict.fromkeys([*result_names(), *asked]):
        if name == PEAK or any(name in each for each in rows):
            found += _result_columns(
                name,
                study.units,
                name in (PEAK, *member_results(), REVERSED, SAFETY_FACTOR, REPEATS, *ESTIMATES, *asked),
                _part(rows, name),
            )
    if any(each.get(LIFE_IS_ESTIMATED) for each in rows):
        found = [_marked_as_estimated(each) for each in found]
    troubled = any(each["message"] for each in rows)
    return [
        *found,
        Column("message", "Message", "", troubled, "message"),
        Column("warnings", "Warnings", "", False, "warnings"),
        Column("verdict", "Verdict", "", True, "verdict"),
        Column("reasons", "Reasons", "", True, "reasons"),
        *(
            Column(key, remark.title, "", any(remark.texts), key, "note" if remark.is_note else "label")
            for key, remark in _remarks(study).items()
        ),
    ]
