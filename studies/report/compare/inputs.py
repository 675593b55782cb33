"""The inputs that differ between runs, and whether each was changed or only followed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from studies.report.compare.runs import Run, StepMatch
from studies.report.compare.stated import PRESENT, Input, stated
from studies.report.compare.values import same, shown

Cause = Literal["changed", "followed", "unshared"]
"""It was typed differently; it is a default that moved with another input; or only some runs have it."""
Cells = tuple[Input | None, ...]
ABSENT = "–"
_BROAD_KEYS = ("coupling.type", "joints.type", "material.name", "mesh.quality")
_CAUSES = ("changed", "followed", "unshared")
# What is left of a key without its member, joint or part, and what all of those are then called.
_SHARED_KEYS = (
    (r"^material\.(?:held|loaded)\.", "material.", ""),
    (r"^joints\.\d+\.", "joints.", "every joint"),
    (r"\.temperature\.\w+$", ".temperature", ""),
)


@dataclass(frozen=True)
class Difference:
    """One input that is not the same in every run."""

    key: str
    label: str
    cause: Cause
    cells: Cells  # one for each run

    def differs_among(self, indices: Sequence[int]) -> bool:
        """Say whether it differs among these runs alone."""
        return _differ([self.cells[index] for index in indices])

    def texts(self, units: str) -> list[str]:
        """Show each run's value. Unequal lists that read alike once summed up are numbered."""
        absent = "no" if any(cell and cell.value == PRESENT for cell in self.cells) else ABSENT
        texts = [shown(cell.value, units) if cell else absent for cell in self.cells]
        kinds = [next(at for at, other in enumerate(self.cells) if _same(cell, other)) for cell in self.cells]
        if len(set(texts)) >= len(set(kinds)):
            return texts
        numbers = list(dict.fromkeys(kinds))
        return [
            f"{text} (version {numbers.index(kind) + 1})" if cell else text
            for text, kind, cell in zip(texts, kinds, self.cells, strict=True)
        ]


def _same(first: Input | None, second: Input | None) -> bool:
    return same(first.value, second.value) if first and second else first is second


def _differ(cells: Sequence[Input | None]) -> bool:
    return not all(_same(cells[0], cell) for cell in cells[1:])


def _was_changed(first: Input | None, second: Input | None, key: str) -> bool:
    """A value that both runs derive from one other key, as a torque from a power, has only followed."""
    typed = [cell.typed_as if cell else None for cell in (first, second)]
    return any(typed) and (typed[0] != typed[1] or not _is_derived(typed[0], key))


def _is_derived(typed_as: str | None, key: str) -> bool:
    return typed_as not in (key, *key.split("."))


def _cause(
    key: str, cells: Cells, tables: Sequence[dict[str, Input]], parts: Sequence[set[str]]
) -> Cause | None:
    """Say why an input differs, or None if it does not."""
    example = next(filter(None, cells))
    if example.stands_for:  # two ways of typing one value are no difference
        mains_differ = any(_differ([table.get(main) for table in tables]) for main in example.stands_for)
        return "changed" if mains_differ and _differ(list(filter(None, cells))) else None
    if not _differ(cells):
        return None
    sharing = [cell for cell, own in zip(cells, parts, strict=True) if example.part in own]
    if not _differ(sharing):
        return "unshared"
    first, *others = sharing
    changed = any(_was_changed(first, other, key) for other in others if not _same(first, other))
    if changed:
        return "changed"
    return "followed" if _differ(list(filter(None, sharing))) else "unshared"


def _shared_key(key: str) -> tuple[str, str]:
    for pattern, replacement, everyone in _SHARED_KEYS:
        if re.search(pattern, key):
            return re.sub(pattern, replacement, key), everyone
    return key, ""


def _merged(rows: dict[str, Cells]) -> Iterator[tuple[str, str, Cells]]:
    """Yield each key, label and cells. Members or joints that are alike within every run share one row."""
    groups: dict[str, list[str]] = {}
    for key, cells in rows.items():
        groups.setdefault(_shared_key(key)[0] if next(filter(None, cells)).owner else key, []).append(key)
    for shared, keys in groups.items():
        by_run = [list(filter(None, own)) for own in zip(*(rows[key] for key in keys), strict=True)]
        example = next(filter(None, rows[keys[0]]))
        is_whole = all(len(own) in (0, len(keys)) for own in by_run) or "temperature" in shared
        if len(keys) > 1 and is_whole and not any(map(_differ, filter(None, by_run))):
            everyone = _shared_key(keys[0])[1]
            cells = tuple(max(own, key=lambda cell: bool(cell.typed_as), default=None) for own in by_run)
            yield shared, ", ".join(filter(None, (example.label, everyone))), cells
            continue
        for key in keys:
            example = next(filter(None, rows[key]))
            yield key, ", ".join(filter(None, (example.label, example.owner))), rows[key]


def differences(runs: Sequence[Run], matches: Sequence[StepMatch]) -> list[Difference]:
    """List the inputs that differ: first those that were changed."""
    tables = [stated(run, runs, matches) for run in runs]
    parts = [{each.part for each in table.values()} for table in tables]
    keys = dict.fromkeys(key for table in tables for key in table)
    rows = {key: tuple(table.get(key) for table in tables) for key in keys}
    found = [
        Difference(key, label, cause, cells)
        for key, label, cells in _merged(rows)
        if (cause := _cause(key, cells, tables, parts))
    ]
    return sorted(found, key=_rank)


def _rank(difference: Difference) -> tuple[int, bool, bool]:
    """What makes the runs most unlike comes first, since a terminal may have room for no more."""
    cells = difference.cells
    is_broad = difference.key in _BROAD_KEYS or any(cell and cell.is_outline for cell in cells)
    typed_in_all = all(cell and cell.typed_as for cell in cells)
    return _CAUSES.index(difference.cause), not is_broad, not typed_in_all
