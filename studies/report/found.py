"""The tables of `run --find`."""

import math
from collections.abc import Iterator

from studies.case import Case, format_quantity, to_display
from studies.common.endings import NamedUnit
from studies.common.units import format_number
from studies.report.tables import TextTable
from studies.result.limits import ClampLimits, LoadLimit
from studies.result.summary import Summary

_NONE = "none found"
_METHOD = "To 1%, on this mesh."


def found_tables(case: Case, summary: Summary) -> Iterator[TextTable]:
    """Yield one for each load that was searched."""
    if summary.clamp_limits:
        yield _clamp(case, summary.clamp_limits)
    if torque := summary.torque_limit:
        yield _greatest(case, "torque", torque.greatest_Nm, torque)
    if speed := summary.speed_limit:
        yield _greatest(case, "speed", speed.greatest_rpm, speed)


def _safe(value: float | None, kind: str, units: str, least: bool) -> str:
    """Round to four figures on the safe side, so that the figure can be typed into the case."""
    if not value:
        return _NONE if value is None else format_quantity(0.0, kind, units)
    number, unit = to_display(value, kind, units)
    last_place = 10.0 ** (math.floor(math.log10(number)) - 3)
    count = round(number / last_place, 6)
    return f"{format_number(last_place * (math.ceil(count) if least else math.floor(count)))} {unit}"


def _clamp(case: Case, limits: ClampLimits) -> TextTable:
    units = case.units
    rows: list[tuple[str, ...]] = [
        (key.label, _safe(value, "force", units, least=name != "before_yield_N"))
        for name, key, value in limits.given()
        if key.label
    ]
    if limits.gleason_least_N:
        ends = (
            _safe(each, "force", units, least=True)
            for each in (limits.gleason_least_N, limits.gleason_most_N)
        )
        rows.append(("Gleason's range", " to ".join(ends)))
    given = format_quantity(max(step.clamp for step in case.history()), "force", units)
    return TextTable(("Clamp in this case", given), rows, " ".join([_METHOD, *limits.notes]))


def _greatest(case: Case, kind: str, size: float | None, limit: LoadLimit) -> TextTable:
    given = format_quantity(max(abs(getattr(step, kind)) for step in case.own_steps), kind, case.units)
    value = None if size is None else NamedUnit(kind).internal(size)
    most = _safe(value, kind, case.units, least=False)
    beyond = ["Just above it:"] if size is not None else []
    note = " ".join([_METHOD, *limit.notes, *beyond, *limit.stopped_by])
    return TextTable(
        (f"{kind.capitalize()} in this case", given), [("Most that the verdict allows", most)], note
    )
