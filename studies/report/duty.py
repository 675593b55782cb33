"""Each step's loads and main results, as one row a step. A stack's results are the worst of its joints."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from studies.case import Case, Step, to_display
from studies.case.schemas import ROOM_TEMPERATURE
from studies.common.endings import unit_in
from studies.common.units import format_number, unit_label
from studies.handbook.margins import REVERSED
from studies.report.tables import NONE, Row, TextTable, factor_text
from studies.result.step import StepRecord
from studies.result.summary import Summary

_LOADS = {
    "torque": "Torque",
    "speed": "Speed",
    "bending_moment": "Bending",
    "transverse_force": "Transverse",
    "axial_thrust": "Thrust",
    "misalignment": "Misalignment",
    "torque_ripple": "Ripple ±",
    "duration": "Duration",
}


def _number_text(value: float) -> str:
    return format_number(value if abs(value) >= 1 else round(value, 3))  # less is round-off


@dataclass(frozen=True)
class Series:
    """One quantity in every step, in the case's units."""

    label: str
    unit: str
    values: Sequence[float | None]  # None where a step has none
    text: Callable[[float], str] = format_number

    @property
    def heading(self) -> str:
        """This is the label with the unit."""
        return f"{self.label}, {self.unit}" if self.unit else self.label

    @property
    def known(self) -> list[float]:
        """These are the values that are not None."""
        return [value for value in self.values if value is not None]

    def cell(self, value: float | None) -> str:
        """Show one of its values."""
        return NONE if value is None else self.text(value)

    def with_unit_in_cells(self) -> "Series":
        """Move the unit out of the heading, which is narrower where a heading cannot wrap."""
        space = "" if self.unit in ("", "%") else " "
        return replace(self, unit="", text=lambda value: f"{self.text(value)}{space}{self.unit}")


@dataclass(frozen=True)
class Duty:
    """The steps in order. Only a solved run has a governing one, and results."""

    names: list[str]
    governing: int | None  # from 0
    loads: list[Series]  # those that some step has
    results: list[Series]  # root stress, and the safety factor
    lesser: list[Series]  # the other results, the most telling first

    def table(self, series: Sequence[Series], most_rows: int | None = None) -> TextTable:
        """Give each step a row. If they exceed `most_rows`, give the governing one and each column's range."""
        headings = [each.heading for each in series]
        count = len(self.names)
        if most_rows is None or count <= most_rows:
            rows = [self._row(index, series) for index in range(count)]
            return TextTable(("Step", *headings), rows, marked=self.governing if count > 1 else None)
        rows = [] if self.governing is None else [self._row(self.governing, series)]
        if most_rows >= len(rows) + 2:
            for word, pick in (("least", min), ("greatest", max)):
                rows.append((f"{word} of {count}", *(each.cell(pick(each.known)) for each in series)))
        title = "Step" if len(rows) > 1 else f"Step (1 of {count})"
        return TextTable((title, *headings), rows, marked=None if self.governing is None else 0)

    def _row(self, index: int, series: Sequence[Series]) -> Row:
        return self.names[index], *(each.cell(each.values[index]) for each in series)


def duty_of(case: Case, summary: Summary) -> Duty:
    """Gather the steps of a whole case, with their results if it was solved."""
    steps = list(case.history())
    if REVERSED in summary.steps and not case.steps:
        operation = case.own_steps[-1]
        steps.append(operation.momentary(name=REVERSED, torque=-operation.torque))
    names = [step.name for step in steps]
    loads = [each for each in _loads(case, summary, steps) if any(each.values)]
    loads += _temperatures(case, steps)
    if not summary.governing:
        return Duty(names, None, loads, [], [])
    stress, factor, *lesser = (each for each in _results(case, summary, names) if each.known)
    return Duty(names, names.index(summary.governing.step), loads, [stress, factor], lesser)


def _shown(case: Case, label: str, kind: str, values: Sequence[float | None]) -> Series:
    numbers = [None if value is None else to_display(value, kind, case.units)[0] for value in values]
    return Series(label, unit_label(kind, case.units), numbers)


def _loads(case: Case, summary: Summary, steps: Sequence[Step]) -> Iterator[Series]:
    clamps: list[float | None] = [step.clamp for step in steps]
    if case.machine.bolt:  # after the first step its force is a result
        solved = summary.steps
        clamps[1:] = [solved[step.name].clamp_N if solved else None for step in steps[1:]]
    yield _shown(case, "Clamp", "force", clamps)
    for key, label in _LOADS.items():
        kind = "angle" if key == "misalignment" else Step.kind(key) or ""  # degrees, as on a drawing
        yield _shown(case, label, kind, [getattr(step, key) for step in steps])


def power_of(case: Case, duty: Duty) -> Series:
    """Give the size of torque × speed in each step."""
    steps = {step.name: step for step in case.history()}
    loaded = [steps.get(name, case.own_steps[-1]) for name in duty.names]  # the last may also be reversed
    return _shown(case, "Power", "power", [abs(step.torque * step.speed) for step in loaded])


def temperatures_of(step: Step, part: int | None = None) -> list[float]:
    """List the temperatures that a step gives one member or disc, from 0, or else all of them."""
    found = []
    for each in step.temperatures if part is None else [step.temperatures[part]]:
        found += [value for _, value in each] if isinstance(each, tuple) else [each]
    return found


def _temperatures_in(case: Case, step: Step) -> list[float]:
    return temperatures_of(step) + [step.bolt_temperature] * bool(case.machine.bolt)


def is_unheated(case: Case) -> bool:
    """Say whether every part stays at room temperature."""
    return all(set(_temperatures_in(case, step)) == {ROOM_TEMPERATURE} for step in case.history())


def _temperatures(case: Case, steps: Sequence[Step]) -> list[Series]:
    """Give the range over all parts, since it is the differences that load a joint."""
    by_step = [_temperatures_in(case, step) for step in steps]
    least = list(map(min, by_step))
    greatest = list(map(max, by_step))
    if least != greatest:
        return [
            _shown(case, "Hottest", "temperature", greatest),
            _shown(case, "Coldest", "temperature", least),
        ]
    return [] if set(least) == {ROOM_TEMPERATURE} else [_shown(case, "Temperature", "temperature", least)]


def _results(case: Case, summary: Summary, names: Sequence[str]) -> Iterator[Series]:
    by_step = [[joint.steps[name] for joint in summary.each_joint] for name in names]
    whole = [[summary.steps[name]] for name in names]

    def greatest(label: str, key: str, records: list[list[StepRecord]]) -> Series:
        named = unit_in(key)
        values: list[float | None] = []
        for joints in records:
            found = [value for each in joints if (value := getattr(each, key)) is not None]
            values.append(named.shown(max(found), case.units)[0] if found else None)
        return Series(label, named.shown(1.0, case.units)[1], values, _number_text)

    yield greatest("Root stress", "peak_root_von_mises_MPa", by_step)
    yield Series(
        "Safety factor",
        "",
        [min(each.least_safety_factor for each in joints) for joints in by_step],
        factor_text,
    )
    yield Series("Bolt safety factor", "", [record.bolt_safety_factor for (record,) in whole], factor_text)
    yield greatest("Band pressure", "band_pressure_MPa", by_step)
    if case.coupling.CLAMPED:
        closed = [100 * min(each.flanks["coast"].closed_share for each in joints) for joints in by_step]
        yield Series("Coast closed", "%", closed, "{:.0f}".format)
    yield greatest("Drive flank", "drive_flank_force_N", by_step)
    yield greatest("Twist", "twist_urad", whole)


def factor_note(case: Case) -> str:
    """Say what a step's safety factor covers."""
    left_out = "the bolt and singular edges" if case.machine.bolt else "singular edges"
    return f"The safety factor is on yield, in all the metal but {left_out}."


def duty_note(case: Case, summary: Summary) -> str:
    """Say how to read a table of the duty."""
    notes = []
    if summary.steps:
        notes.append(f"Root stress is von Mises. {factor_note(case)}")
    if summary.steps and summary.joints:
        notes.append("Each result is of the worst joint.")
    if case.machine.bolt:
        notes.append("After the first step, the clamp is what the bolt keeps.")
    if REVERSED in summary.steps and not case.steps:
        notes.append(f"The verdict's safety factor omits {REVERSED}, which the case does not ask for.")
    return " ".join(notes)
