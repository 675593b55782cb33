"""Which row of a saved study a person means: by its number, its name or one of its labels."""

import difflib
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from studies.common.errors import InputError
from studies.common.text import quoted
from studies.sweep.folder import TABLE, load_study_result

_MOST_LISTED = 8


def row_number(folder: Path, given: str, warn: Callable[[str], None]) -> int:
    """Return the number of the row that `given` stands for. Raises InputError.

    A row's number comes before a name, and a name before a label. Text such as 007 is a label before it is a number.
    """
    document = load_study_result(folder)
    count = len(document["rows"])
    text = _plain(given)
    number = int(text) if re.fullmatch(r"[+-]?[0-9]{1,18}", text) else None
    labels = [each["key"] for each in document.get("columns", []) if each.get("role") == "label"]
    names = _texts(document, ["name"])
    labelled = _texts(document, labels)
    found = sorted({row for row, each in names if _plain(each) == text})
    found = found or sorted({row for row, each in labelled if _plain(each) == text})
    if number is not None and str(number) == text and 1 <= number <= count:
        if len(found) == 1 and found[0] != number:
            warn(f"This is row {number}. The design that your table calls {text} is --case {found[0]}.")
        return number
    if len(found) == 1:
        return found[0]
    if found:
        listed = ", ".join(map(str, found[:_MOST_LISTED])) + " and more" * (len(found) > _MOST_LISTED)
        raise InputError(
            f"--case {quoted(given)} fits cases {listed} of {folder}. Give one of those numbers."
        )
    if number is not None:
        return number  # opening the row checks its range
    known = {_plain(each): each for _, each in (*labelled, *names)}
    fix = f"Give a number from 1 to {count}, as in the first column of its {TABLE}"
    if near := difflib.get_close_matches(text[:100], known, 1):
        fix = f"Did you mean {quoted(known[near[0]])}? {fix}"
    example = f", or a name such as {quoted(names[0][1])}" if names else ""
    raise InputError(f"{folder} has no case {quoted(given)}. {fix}{example}.")


def _texts(document: Mapping[str, Any], keys: list[str]) -> list[tuple[int, str]]:
    """List the filled cells of these columns, each with its row's number."""
    return [(row["case"], str(row[key])) for row in document["rows"] for key in keys if row.get(key)]


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
