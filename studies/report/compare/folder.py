"""A comparison's folder: what its files are called, and which of them are ours to replace."""

import hashlib
import itertools
import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from studies.common.errors import InputError
from studies.common.files import folder_name, writable_folder, write_text
from studies.result.folder import REPORT, SUMMARY, may_replace

RECORD = "comparison.json"
TABLE = "comparison.csv"
FIRST_HEADINGS = ("Section", "Key", "Quantity", "Unit")
"""The table starts with these, which tell it from a user's file of the same name."""
OTHER_RESULTS = {SUMMARY: "a run", "study.json": "a study"}
_SEAL = ".solved-by-compare"
_LONGEST_NAME = 30
_NAMED_RUNS = 3


def _short_name(source: str) -> str:
    """Only letters, digits and a few signs are kept, so that the name suits any drive and any shell."""
    path = Path(source)
    name = folder_name(str(path.parent) if path.name == SUMMARY else source)
    return re.sub(r"[^\w.]+", "-", name)[:_LONGEST_NAME].strip("-.") or "case"


def default_folder(sources: Sequence[str]) -> Path:
    """Name a folder under runs/ after what is compared."""
    names = [_short_name(source) for source in sources]
    if len(names) > _NAMED_RUNS:
        names = [names[0], f"{len(names) - 1}-others"]
    return Path("runs", "-vs-".join(names))


def _is_our_table(path: Path) -> bool:
    start = ",".join(FIRST_HEADINGS).encode()
    try:
        with path.open("rb") as file:
            return file.read(len(start)) == start
    except OSError:
        return False


def claim(folder: Path) -> None:
    """Make sure that a comparison may be written to `folder`. Only an earlier comparison's files are replaced."""
    for name, what in OTHER_RESULTS.items():
        if os.path.lexists(folder / name):
            raise InputError(f"{folder} holds {what}, whose report would be replaced. Choose another --out.")
    is_comparison = os.path.lexists(folder / RECORD) and may_replace(folder / RECORD)
    for name, is_ours in ((RECORD, may_replace), (TABLE, _is_our_table), (REPORT, may_replace)):
        path = folder / name
        if os.path.lexists(path) and not (is_comparison and is_ours(path)):
            raise InputError(f"{path} is not ours to replace. Move it, or choose another --out.")
    writable_folder(folder)


def _digest(run: Path) -> str:
    return hashlib.sha256((run / SUMMARY).read_bytes()).hexdigest()


def seal(run: Path) -> None:
    """Mark a run as solved for a comparison. The mark no longer holds once anything else is saved there."""
    write_text(run / _SEAL, _digest(run))


def _is_sealed(run: Path) -> bool:
    try:
        return not run.is_symlink() and (run / _SEAL).read_bytes() == _digest(run).encode()
    except OSError:
        return False


def run_folder(folder: Path, letter: str, source: str, compared: Collection[Path]) -> Path:
    """Choose where a case's run is kept: a new folder, or one that a comparison solved and that is not `compared`."""
    name = f"{letter}-{_short_name(source)}"
    paths = (folder / (name if number == 1 else f"{name}-{number}") for number in itertools.count(1))
    return next(
        path
        for path in paths
        if not os.path.lexists(path) or (_is_sealed(path) and not any(map(path.samefile, compared)))
    )
