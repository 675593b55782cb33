"""A design table's own labels and notes: columns for people, which set nothing and are carried to the results."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from studies.case import is_case_key
from studies.case.keys import case_vocabulary
from studies.common.errors import InputError
from studies.common.tables import read_table
from studies.common.text import normal_key, printable, quoted, suggestion
from studies.sweep.variables import require_key

MOST_COLUMNS = 20
LONGEST_TEXT = 2000  # characters; the rest is cut
_NAMING = ("name", "design_name", "case_name", "design", "variant", "label", "case")
"""The first of these that a table has is the designs' name. Any others are labels."""
_NOTE = re.compile(r"(\w+_)?(note|comment|remark|description)s?(_\w+)?")
_NUMBER = "(no|nr|number|id|ref)"
_LABEL = re.compile(
    rf"(drawing|dwg|part|item|serial|project|job|run)(_{_NUMBER})?|(design|case|variant|order)_{_NUMBER}"
    r"|no|nr|id|ref|rev|revision|tag|author|date|supplier|customer|(\w+_)?labels?(_\d+)?"
)
_MEASURE = re.compile(r"[\d.,]+ ?(mm|cm|m|in|inch|\")?")


@dataclass(frozen=True)
class Remark:
    """One such column."""

    key: str  # letters, digits and underscores
    title: str  # as typed
    is_note: bool  # prose, to stand under its row; and else a label, to stand in it
    texts: tuple[str, ...]  # one for each design


@dataclass(frozen=True)
class Tabled:
    """A table of designs, split into what sets keys and what does not."""

    rows: list[Any] = field(default_factory=list)
    remarks: tuple[Remark, ...] = ()
    warnings: tuple[str, ...] = ()


def _word(heading: str) -> str:
    return re.sub(r"[\W_]+", "_", normal_key(heading).replace("#", "_no")).strip("_")


def _is_remark(heading: str, declared: Sequence[str]) -> bool:
    """Only known words count, so that a misspelt key is never passed over."""
    word = _word(heading)
    is_usual = bool(_NOTE.fullmatch(word) or _LABEL.fullmatch(word)) and not re.search(r"\w\.\w", heading)
    return not is_case_key(heading) and (is_usual or word in map(_word, declared))


def read_designs(path: Path, sheet: str | None, declared: Sequence[str]) -> Tabled:
    """Read a CSV or .xlsx file of designs. `declared` are the headings that the study's `labels` lists."""
    keys = case_vocabulary()

    def is_text(heading: str) -> bool:
        return heading in _NAMING or (
            _is_remark(heading, declared) and not is_case_key(keys.full_key(heading))
        )

    table = read_table(path, keys.with_texts(is_text), sheet)
    titles = dict(table.titles)
    name = next((each for each in _NAMING if each in table.columns), "")
    titles.pop(name, None)
    for column in table.columns:
        if column != name and column not in titles:
            _require_key(column, str(path))
    rows = [{"name" if key == name else key: text for key, text in row.items()} for row in table.rows]
    # A row with nothing but a note is a footnote.
    rows = [row for row in rows if not all(key in titles and _NOTE.fullmatch(_word(key)) for key in row)]
    return _split(rows, titles, declared, str(path), [notice.text for notice in table.notices])


def split_designs(rows: Any, declared: Sequence[str]) -> Tabled:
    """Take the labels and notes out of a study's [[designs]]."""
    if not (isinstance(rows, list) and all(isinstance(row, Mapping) for row in rows)):
        return Tabled(rows)  # for the study to refuse
    plain = (key for row in rows for key, value in row.items() if not isinstance(value, Mapping | list))
    titles = {key: key.replace("_", " ").capitalize() for key in plain if _is_remark(key, declared)}
    return _split(rows, titles, declared, "designs", [])


def _require_key(column: str, where: str) -> None:
    try:
        require_key(column, where)
    except InputError as error:
        if is_case_key(column):
            raise
        fix = f"If the column is only a label, add labels = [{quoted(column)}] to the study."
        raise InputError(f"{error} {fix}") from None


def _split(
    rows: Sequence[Mapping[str, Any]],
    titles: Mapping[str, str],
    declared: Sequence[str],
    where: str,
    warnings: Sequence[str],
) -> Tabled:
    if len(titles) > MOST_COLUMNS:
        raise InputError(f"{where} has more than the limit of {MOST_COLUMNS} columns of labels and notes.")
    words = [_word(key) for key in titles]
    for each in declared:
        if _word(each) not in words:
            fix = suggestion(each, titles.values()) if titles else "Remove it."
            raise InputError(f"labels: {quoted(each)} is a case key, or is no column of {where}. {fix}")
    remarks = []
    for word, (key, title) in zip(words, titles.items(), strict=True):
        texts = tuple(_text(row.get(key, "")) for row in rows)
        remarks.append(Remark(word or "label", _text(title)[:80], bool(_NOTE.fullmatch(word)), texts))
    for remark in remarks:
        is_measured = any(map(_MEASURE.fullmatch, remark.texts))
        if remark.key == "id" and is_measured and "id" not in map(_word, declared):
            raise InputError(
                f"{where}: {quoted(remark.title)} holds numbers. Did you mean coupling.inner_diameter? "
                'If the column is only a label, add labels = ["ID"] to the study.'
            )
    settings = [{key: value for key, value in row.items() if key not in titles} for row in rows]
    return Tabled(settings, tuple(remarks), tuple(warnings))


def _text(value: object) -> str:
    text = printable(" ".join(str(value).split())[: LONGEST_TEXT + 1])
    return text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 1] + "…"
