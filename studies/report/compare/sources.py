"""From the command's arguments to runs. Every argument is checked before any case is solved."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from studies.case import Case, load_case
from studies.case.examples import find_example, study_paths
from studies.common.errors import InputError
from studies.common.shell import command_line
from studies.common.text import printable, quoted
from studies.report.compare.folder import RECORD, run_folder, seal
from studies.report.compare.runs import LETTERS, Run, open_run
from studies.result.folder import SUMMARY

if TYPE_CHECKING:
    from studies.analysis.structure import Structure

_FOR_ONE = re.compile(r"\s*([A-Za-z])\s*:(.*)", re.DOTALL)
_LONGEST_SOURCE = 200  # as a message shows it


@dataclass(frozen=True)
class Unsolved:
    """A case that has been checked, and is still to be solved."""

    letter: str
    source: str
    case: Case
    structure: "Structure"
    settings: tuple[str, ...]


@contextmanager
def _about(letter: str, source: str) -> Iterator[None]:
    """Say which argument a refusal is about. The error keeps its class, which may bring a picture."""
    try:
        yield
    except InputError as error:
        error.args = (f"In {letter}, {printable(source[:_LONGEST_SOURCE])}: {error}",)
        raise


def _require_count(sources: Sequence[str]) -> None:
    if len(sources) < 2:
        twice = command_line("compare", sources[0], sources[0], "--set", "B:loads.torque=2 kN*m")
        raise InputError(
            "compare needs two or more cases or result folders, and was given one. "
            f"To set a case beside a change to it, name it twice: {printable(twice)}"
        )
    if len(sources) > len(LETTERS):
        raise InputError(
            f"compare takes at most {len(LETTERS)} cases or result folders, and was given {len(sources)}. "
            "For more, use `coupling-fea sweep`."
        )


def _saved_folder(source: str) -> Path | None:
    """Return the folder of results that an argument names, or None if it names a case."""
    if not source:
        raise InputError("The argument is empty. Give a case or a folder that `run` wrote.")
    path = Path(source)
    folder = path.parent if path.name in (SUMMARY, RECORD, "study.json") else path
    if os.path.lexists(folder / SUMMARY):
        return folder
    if find_example(source):
        return None
    if os.path.lexists(folder / "study.json") or (source in study_paths() and not os.path.lexists(path)):
        raise InputError(
            "This is a study, whose own report compares its rows. To compare two of them in full, first solve "
            "each with `coupling-fea run STUDY_DIR --case N --out DIR`."
        )
    if os.path.lexists(folder / RECORD):
        raise InputError("This is a comparison. Give one of the runs that it compared.")
    if os.path.isdir(folder):  # noqa: PTH112 (this one never raises)
        raise InputError(f"This folder has no {SUMMARY}. Give a case, or a folder that `run` wrote.")
    return None


def _settings_by_letter(settings: Sequence[str], cases: str) -> dict[str, list[str]]:
    """Deal out the overrides among the letters of the `cases`. A case's own come last, and so prevail."""
    shared = [setting for setting in settings if not _FOR_ONE.fullmatch(setting)]
    if settings and not cases:
        raise InputError("--set changes a case, but these are all saved results. Give a case file instead.")
    by_letter = {letter: list(shared) for letter in cases}
    for match in filter(None, map(_FOR_ONE.fullmatch, settings)):
        letter = match[1].upper()
        if letter not in cases:
            raise InputError(
                f"--set {quoted(match[0])}: {letter} is not one of the cases to be solved, and saved results are "
                f"never changed. Choose from {', '.join(cases)}."
            )
        by_letter[letter].append(match[2].strip())
    return by_letter


def _checked(letter: str, source: str, settings: Sequence[str]) -> Unsolved:
    from studies.analysis.feasibility import require_memory, require_modelled
    from studies.analysis.structure import Structure

    case = load_case(source, settings)
    try:
        require_modelled(case)
    except InputError as error:
        raise InputError(f"{error} To compare by hand formulas, give the folder of `check --out`.") from error
    structure = Structure.of(case)
    require_memory(structure, len(case.history()))
    return Unsolved(letter, source, case, structure, tuple(settings))


def opened(sources: Sequence[str], settings: Sequence[str]) -> list[Run | Unsolved]:
    """Read and check every argument. Raises InputError."""
    _require_count(sources)
    lettered = dict(zip(LETTERS, sources, strict=False))
    folders = {}
    for letter, source in lettered.items():
        with _about(letter, source):
            folders[letter] = _saved_folder(source)
    own = _settings_by_letter(settings, "".join(letter for letter in folders if not folders[letter]))
    found: list[Run | Unsolved] = []
    for letter, source in lettered.items():
        units = found[0].case.units if found else None
        folder = folders[letter]
        with _about(letter, source):
            entry = (
                open_run(letter, source, folder, units) if folder else _checked(letter, source, own[letter])
            )
        found.append(entry)
    return found


def solved(entries: Sequence[Run | Unsolved], folder: Path, progress: Callable[[str], None]) -> list[Run]:
    """Solve the cases, and keep each under `folder`. Those that can share a condensation are solved in turn."""
    runs = [entry for entry in entries if isinstance(entry, Run)]
    cases = [entry for entry in entries if isinstance(entry, Unsolved)]
    if not cases:
        return runs
    from studies.analysis.analyser import Analyser

    compared = [run.folder for run in runs]
    structures = [entry.structure for entry in cases]
    analyser = Analyser()
    for entry in sorted(cases, key=lambda each: structures.index(each.structure)):
        analyser.progress = _prefixed(entry.letter, progress)
        kept = run_folder(folder, entry.letter, entry.source, compared)
        with _about(entry.letter, entry.source):
            analyser.analyse(entry.case, entry.structure).save(kept)  # so only one run's fields are in memory
        seal(kept)
        runs.append(open_run(entry.letter, entry.source, kept, entries[0].case.units, entry.settings))
    return sorted(runs, key=lambda run: run.letter)


def _prefixed(letter: str, progress: Callable[[str], None]) -> Callable[[str], None]:
    return lambda message: progress(f"{letter}: {message}")
