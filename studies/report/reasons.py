"""A verdict's reasons, shortened to fit a screen or a page.

Cautions give way before failures. No kind of reason is ever left out: at the least it is named and counted.
"""

import re
import textwrap
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from studies.result.summary import Reason

_RULE_CODES = ("design_rule", "advisory_rule")  # each of these reasons is about a different rule
_ON_STRENGTH = ("local_yield", "near_limit", "life_scatter", "riding_up", "sharp_corner", "coast_flank_open")
"""These cautions are the last to give way."""
_SHORTEST = 50  # letters; a full stop before that may be within a step's name
_ALSO_MISSED = ("also miss this rule.", "also misses this rule.")
_JOINTS = re.compile(r"Joints? ([\d, ]+): ")


class Fitted(NamedTuple):
    """The reasons to show, the gravest first."""

    reasons: list[Reason]
    shortened: bool  # whether they say less than the verdict's own


def wrapped_lines(text: str, width: int) -> int:
    """Count the lines that a text takes at so many letters a line."""
    return len(textwrap.wrap(text, width, break_on_hyphens=False))


def reason_lines(reasons: Sequence[Reason], width: int) -> int:
    """Count the lines that reasons take, each starting on its own."""
    return sum(wrapped_lines(each.text, width) for each in reasons)


def fitted(
    reasons: Sequence[Reason], lines: int, width: int, joint: int | None = None, *, name_fails: bool = False
) -> Fitted:
    """Give the fullest form that fits `lines` of `width` letters, or else the fullest of the shortest.

    Where reasons are merged, that of the governing `joint` stands for the others. Each kind of failure keeps a
    sentence, unless `name_fails` lets the last ones be only named.
    """
    forms = _ever_shorter(reasons, width, joint, name_fails)
    shown = min(forms, key=lambda form: max(reason_lines(form, width), lines))  # the first of equals
    return Fitted(shown, shown != list(reasons))


def _ever_shorter(
    reasons: Sequence[Reason], width: int, joint: int | None, name_fails: bool
) -> Iterator[list[Reason]]:
    fails = [each for each in reasons if each.severity == "fail"]
    cautions = [each for each in reasons if each.severity != "fail"]
    yield fails + cautions
    yield fails + _merged(cautions, _wording, joint)

    cautions = [_opening(each, width) for each in cautions]
    yield fails + _merged(cautions, _wording, joint)

    fails = [_opening(each, width) for each in fails]
    cautions.sort(key=lambda each: each.code not in _ON_STRENGTH)
    fewer_cautions = list(_ever_fewer(cautions, joint))
    for few_fails in (fails, _merged(fails, _wording, joint), _merged(fails, _kind, joint)):
        yield from (few_fails + few_cautions for few_cautions in fewer_cautions)
    if name_fails:
        yield from (few_fails + fewer_cautions[-1] for few_fails in _ever_fewer(fails, joint))


def _ever_fewer(reasons: Sequence[Reason], joint: int | None) -> Iterator[list[Reason]]:
    """Yield one reason of each kind, and then with ever more of the last kinds only named."""
    groups = _grouped(reasons, _kind)
    kinds = _merged(reasons, _kind, joint)
    yield kinds
    for count in reversed(range(len(kinds))):
        yield [*kinds[:count], _named(groups[count:])]


def _opening(reason: Reason, width: int) -> Reason:
    """Keep the first sentence, which says what is wrong, if that saves a line. Later ones explain, or give the fix."""
    end = re.compile(r"\. (?=[A-Z])").search(reason.text, _SHORTEST)
    if not end:
        return reason
    others = " Other joints miss it too." * reason.text.endswith(_ALSO_MISSED)
    opening = reason.but(text=reason.text[: end.start() + 1] + others)
    return min(reason, opening, key=lambda each: wrapped_lines(each.text, width))


def _wording(reason: Reason) -> Hashable:
    """Reasons share this if they differ only in their joints and their numbers."""
    return reason.code, re.sub(r"-?\d[\d.]*", "", _JOINTS.sub("", reason.text, count=1))


def _kind(reason: Reason) -> str:
    """Name a reason in a few words: by its code, or by the rule that it is about."""
    if reason.code not in _RULE_CODES:
        return reason.code.replace("_", " ")
    rule = _JOINTS.sub("", reason.text, count=1).partition(" is ")[0]
    return f"rule “{rule}”"


def _is_of(reason: Reason, joint: int | None) -> bool:
    named = _JOINTS.match(reason.text)
    return named is not None and str(joint) in named[1].split(", ")


def _grouped(reasons: Sequence[Reason], kind: Callable[[Reason], Hashable]) -> list[list[Reason]]:
    groups: dict[Hashable, list[Reason]] = {}
    for reason in reasons:
        groups.setdefault(kind(reason), []).append(reason)
    return list(groups.values())


def _merged(reasons: Sequence[Reason], kind: Callable[[Reason], Hashable], joint: int | None) -> list[Reason]:
    """Keep one reason of each kind, with the number of the others."""
    kept = []
    for group in _grouped(reasons, kind):
        one = next((each for each in group if _is_of(each, joint)), group[0])
        others = len(group) - 1
        kept.append(one.but(text=f"{one.text} And {others} more like it.") if others else one)
    return kept


def _named(groups: Sequence[Sequence[Reason]]) -> Reason:
    """Stand for the reasons that have no room, by their number and their kinds."""
    count = sum(map(len, groups))
    kinds = ", ".join(_kind(group[0]) for group in groups)
    return groups[0][0].but(text=f"{count} in brief: {kinds}.")
