"""A whole study's verdict, from its rows', as the terminal and the report show it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from studies.result.summary import Grade
from studies.sweep.labels import key_label, ratio_label, result_label

_GRADES: tuple[Grade, ...] = ("pass", "caution", "fail")
_ROLES = ("label", "input", "following", "result")  # in the order shown


@dataclass(frozen=True)
class Tally:
    """How many designs have each verdict."""

    counts: dict[Grade, int]
    unjudged: int  # not solved yet, or saved before there were verdicts
    best: Grade | None  # the verdict on an optimiser's confirmed design

    @classmethod
    def of(cls, study: Mapping[str, Any]) -> "Tally":
        """Count the rows of a study.json."""
        rows = study["rows"]
        found = Counter(row.get("verdict") for row in rows)
        best = rows[study["best"]["confirmed_case"] - 1].get("verdict") if study["best"] else None
        return cls({grade: found[grade] for grade in _GRADES}, found[None], best)

    @property
    def grade(self) -> Grade:
        """The best design's verdict if there is one, and else the worst of all. `--strict` acts on it."""
        if self.best:
            return self.best
        if self.counts["fail"]:
            return "fail"
        return "caution" if self.counts["caution"] or self.unjudged else "pass"

    def __str__(self) -> str:
        parts = [f"{count} {grade}" for grade, count in self.counts.items()]
        return ", ".join(parts + [f"{self.unjudged} not judged"] * bool(self.unjudged))


def shown_columns(study: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Pick a study.json's main columns: names, labels and inputs first, and the verdict in place of the status.

    Reasons and notes are too long for a column.
    """
    by_key = {each["key"]: _with_role(each, study["varied"]) for each in study["columns"] if each["main"]}
    for key in ("message", "reasons"):
        by_key.pop(key, None)
    by_key["status"] = by_key.pop("verdict", by_key["status"])
    shown = [each for each in by_key.values() if each["role"] != "note"]
    return sorted(
        shown, key=lambda each: (each["key"] != "case", each["key"] != "name", _ROLES.index(each["role"]))
    )


def _with_role(column: Mapping[str, Any], varied: Sequence[str]) -> dict[str, Any]:
    """Earlier releases gave no role, and labelled a varied key with the key itself."""
    if "role" in column:
        return dict(column)
    key, _, of = column["label"].partition(" / ")
    if key in varied:
        return {**column, "role": "input", "label": ratio_label(key, of) if of else key_label(key)}
    is_path = "." in column["label"]
    return {
        **column,
        "role": "result",
        "label": result_label(column["label"].lower()) if is_path else column["label"],
    }


def own_notes(study: Mapping[str, Any], row: Mapping[str, Any]) -> list[str]:
    """Give what the table of designs noted of a row, each under its column's heading."""
    notes = (each for each in study["columns"] if each.get("role") == "note")
    return [f"{each['label']}: {row[each['key']]}" for each in notes if row[each["key"]]]
