"""A study's folder: study.json, results.csv, results.xlsx and plots/, beside the store in cases/."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studies.common.errors import InputError
from studies.common.files import json_text, require_replaceable, writable_folder, write_together
from studies.common.workbook import may_replace_workbook, write_workbook
from studies.result.folder import REPORT, SUMMARY, remove_ours

if TYPE_CHECKING:
    from studies.sweep.plots import Plot

FORMAT = 1
INDEX = "study.json"
TABLE = "results.csv"
WORKBOOK = "results.xlsx"
BEST = "best.toml"
STORE = "cases"
BEST_HEADING = "# The best design that `coupling-fea optimize` found.\n"


def load_study_result(folder: str | Path) -> dict[str, Any]:
    """Return what `sweep` or `optimize` wrote to a folder's study.json."""
    path = Path(folder, INDEX)
    try:
        document = json.loads(path.read_bytes())
        later = document["format"] > FORMAT
        _ = later or (document["name"], document["rows"], [str(each["file"]) for each in document["plots"]])
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Give a folder that `sweep` wrote."
        ) from error
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{path} is not the record of a coupling-fea study.") from None
    if later:
        raise InputError(
            f"{path} has format {document['format']}, from a later coupling-fea. Upgrade to open it."
        )
    return dict(document)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep two studies from mixing their files. The system lifts the lock of a process that is killed."""
    from filelock import FileLock

    with FileLock(writable_folder(folder / STORE) / ".lock"):
        yield


def claim(folder: Path, optimizing: bool) -> None:
    """Make sure, before any solving, that the folder takes files and that ours replace no one else's."""
    writable_folder(folder)
    fix = "Choose another --out."
    if (folder / SUMMARY).exists():
        raise InputError(f"{folder} holds the results of a single case. {fix}")
    # The table is written after the index, so it is looked for first: another sweep may be between the two.
    tabled = (folder / TABLE).exists()
    if (folder / INDEX).exists():
        try:
            load_study_result(folder)
        except InputError as error:
            raise InputError(f"{error} It would be replaced. {fix}") from error
    elif tabled:
        raise InputError(f"{folder / TABLE} was not written by a study, and would be replaced. {fix}")
    best = folder / BEST
    if optimizing and best.exists() and not best.read_bytes().startswith(BEST_HEADING.encode()):
        raise InputError(f"{best} was not written by a study, and would be replaced. {fix}")
    require_replaceable(folder / TABLE)
    if may_replace_workbook(folder / WORKBOOK):
        require_replaceable(folder / WORKBOOK)
    writable_folder(folder / STORE)


def warnings(folder: Path, has_best: bool) -> Iterator[str]:
    """Warn of files that are left as they are, and could be taken for this study's."""
    # A user's own workbook stops nothing, because many will have saved results.csv under that name.
    if not may_replace_workbook(folder / WORKBOOK):
        yield (
            f"{folder / WORKBOOK} was saved by another program, or is locked by one, so it was left as it is "
            "and lacks these results. Move or close it, and run the same command again."
        )
    if not has_best and (folder / BEST).exists():
        yield f"{folder / BEST} was there before and is left as it is. It is not a result of this study."


def save(folder: Path, document: dict[str, Any], plots: Sequence["Plot"], best: str | None = None) -> None:
    """Write a study's files, replacing none until all are written. Call it with the folder locked."""
    from studies.case import write_csv

    has_index = (folder / INDEX).exists()
    earlier = load_study_result(folder)["plots"] if has_index else []
    keys = [column["key"] for column in document["columns"]]
    cells = [[row[key] for key in keys] for row in document["rows"]]
    tables: dict[str, Callable[[Path], object]] = {}
    if may_replace_workbook(folder / WORKBOOK):
        tables[WORKBOOK] = lambda path: write_workbook(path, "Results", keys, cells)
    tables[TABLE] = lambda path: write_csv(path, keys, cells)
    rest: dict[str, Callable[[Path], object]] = {plot.file: plot.save for plot in plots}
    if best:
        rest[BEST] = lambda path: path.write_bytes((BEST_HEADING + best).encode())
    rest[INDEX] = lambda path: path.write_bytes(json_text(document).encode())
    # The tables are the likeliest to be open elsewhere, and so go first. But `claim` knows them by the index.
    writers = tables | rest if has_index else rest | tables
    write_together({folder / name: write for name, write in writers.items()})
    with suppress(OSError):  # on Windows, a file that is being looked at cannot be removed
        remove_ours(folder, [REPORT])  # it tells of the table just replaced
        for stale in {str(each["file"]) for each in earlier} - {plot.file for plot in plots}:
            if re.fullmatch(r"plots/[\w.-]+\.png", stale):
                (folder / stale).unlink(missing_ok=True)
