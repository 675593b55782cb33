"""A run's summary as tables of text in the case's units, for a terminal or a page.

A key has a row where its description in `studies.result` gives it a label.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from rich.cells import cell_len, set_cell_size

from geometry.forms.spline import SET_ASIDE, Spline
from studies.case import Case
from studies.common.endings import PLAIN, unit_in
from studies.common.units import format_number, to_display
from studies.handbook.checking import governing_step
from studies.handbook.margins import peak_of, root_error
from studies.result.record import Key, Record
from studies.result.step import Checks, RootPlace, StepRecord
from studies.result.summary import Summary

BAND_KEYS = ("band_pressure_MPa", "tooth_load_concentration", "load_concentration", "tilting_moment_Nm")
OF_RING = ("tooth_load_concentration", "carrying_fraction")  # of one pitch, they are 1 by assumption
_SHAFT_NOTE = (
    "z and the load centre are from the hub's near face. Twist includes the free shaft and any backlash crossed. "
    "Band pressure is averaged over the flank's depth; where the hub ends it is singular, as is its ratio to the mean."
)
_OF_STACK = ("Twist", "Axial approach")
GREATEST_FACTOR = 1000  # of safety; more is that of an unloaded step
_MILLION = 1e6  # a greater result is rounded to four figures
_DECIMALS = 3  # of a summary's unit; less is round-off
NONE = "–"
"""The cell of a value that does not apply."""
Row = tuple[str, ...]


class TextTable(NamedTuple):
    """Cells ready to print. A row's label starts with spaces where it belongs to the row above."""

    header: Row  # the first is the title
    rows: list[Row]
    note: str = ""
    marked: int | None = None  # the row that governs

    def without(self, *headings: str) -> "TextTable":
        """Drop these columns."""
        kept = [at for at, heading in enumerate(self.header) if heading not in headings]
        header, *rows = (tuple(row[at] for at in kept) for row in (self.header, *self.rows))
        return self._replace(header=header, rows=rows)

    def narrowed(self, width: int, *spare: str) -> "TextTable":
        """Drop the `spare` columns in turn, until a row fits in `width` letters with two between its cells."""
        table = self
        for heading in spare:
            widths = [max(map(cell_len, column)) for column in zip(table.header, *table.rows, strict=True)]
            if sum(widths) + 2 * (len(widths) - 1) > width:
                table = table.without(heading)
        return table

    def pages(self, across: int) -> "list[TextTable]":
        """Split it into tables with at most `across` columns beside the first. The last has the note."""
        return [
            TextTable(
                (self.header[0], *self.header[at : at + across]),
                [(row[0], *row[at : at + across]) for row in self.rows],
                self.note if at + across >= len(self.header) else "",
            )
            for at in range(1, len(self.header), across)
        ]


def number_text(name: str, value: float, units: str) -> str:
    """Show a summary's number, whose `name` ends in its unit, in a case's `units`."""
    named = unit_in(name)
    if named is PLAIN:
        return str(value) if isinstance(value, int) else f"{value:.2f}"
    number, unit = named.shown(value if abs(value) >= 1 else round(value, _DECIMALS), units)
    return f"{format_number(number if abs(number) < _MILLION else float(f'{number:.4g}'))} {unit}"


def rounded_quantity(value: float, kind: str, units: str) -> str:
    """Show a property to four figures. One that has six at most in these units was typed, and is kept."""
    number, unit = to_display(value, kind, units)
    is_typed = math.isclose(number, float(f"{number:.6g}"), rel_tol=1e-10)
    return f"{format_number(number if is_typed else float(f'{number:.4g}'), 6)} {unit}".strip()


def factor_text(value: float | None) -> str:
    """Show a safety factor. That of an unloaded step has no bound."""
    if value is None:
        return NONE
    return f"{value:.2f}" if value <= GREATEST_FACTOR else f"over {GREATEST_FACTOR}"


def clipped(text: str, width: int) -> str:
    """Cut a long text in the middle, since names tend to differ at their ends. A wide letter counts as two."""
    if cell_len(text) <= width:
        return text
    tail = width // 3
    end = set_cell_size(text[::-1], tail)[::-1]
    return f"{set_cell_size(text, width - tail - 1)}…{end}"


def place_text(case: Case, place: RootPlace) -> str:
    """Say where on the roots a place is."""
    tooth = f"tooth {place.tooth}, " if place.tooth else ""
    along = "z" if case.coupling.RADIAL else "r"
    return f"{tooth}{place.flank}, {along} {number_text('_mm', place.station_mm, case.units)}"


def _is_round_off(record: Record, place: str) -> bool:
    """Say whether the stress at a place, such as `root_principal_at`, is too small to have one."""
    stress = getattr(record, place.removesuffix("at") + "MPa")
    return not round(stress, _DECIMALS)


@dataclass(frozen=True)
class Cells:
    """Turns records into rows for one case."""

    case: Case

    def stress(self, value: float) -> str:
        """Show a stress in MPa."""
        return number_text("_MPa", value, self.case.units)

    def length(self, value: float) -> str:
        """Show a length in mm."""
        return number_text("_mm", value, self.case.units)

    def text(self, name: str, key: Key, value: Any) -> str:
        """Show the value of the key `name`."""
        if value is None:
            return "not found"
        if isinstance(value, RootPlace):
            return place_text(self.case, value)
        if name.endswith("safety_factor"):
            return factor_text(value)
        if isinstance(value, list):
            return " and ".join(value)
        return f"{value:.0%}" if key.percent else number_text(name, value, self.case.units)

    def rows(self, record: Record, owner: str = "", without: tuple[str, ...] = ()) -> Iterator[Row]:
        """Yield a row for each labelled key that applies, going into each member's and each flank's record."""
        coupling = self.case.coupling
        for name, key, value in record.given():
            is_foreign = (key.face_only and coupling.RADIAL) or (key.fixed_only and coupling.FLEXIBLE)
            if is_foreign or name in without:
                continue
            if isinstance(value, dict):
                for each, part in value.items():
                    if each not in without:
                        yield from self.rows(part, each.capitalize())
            elif isinstance(value, RootPlace) and _is_round_off(record, name):
                yield key.label, NONE
            elif key.label:
                yield key.label.format(owner=owner), self.text(name, key, value)

    def table(self, title: str, record: Record, note: str = "") -> TextTable:
        """Make a table of one record."""
        return TextTable((title, ""), list(self.rows(record)), note)


def headline(case: Case, summary: Summary) -> str:
    """Say in a sentence what governs, or why there is no solution."""
    if not (worst := summary.governing):
        return f"{summary.status.capitalize()}. {summary.message}"
    cells = Cells(case)
    error = root_error(summary)
    root = cells.stress(worst.root_von_mises_MPa) + (f" ± {error:.1%}" if error else "")
    joint = f" of joint {case.joint}" if case.joint else ""
    start = f"Root von Mises {root} on the {worst.member} member{joint} in step {worst.step}"
    end = f"safety factor {factor_text(worst.safety_factor)} on yield."
    member = summary.governing_step.members[worst.member]
    stress, place = peak_of(case, worst.member, member)
    if member.least_safety_factor < member.safety_factor:
        return f"{start}, but {place} reaches {cells.stress(stress)}: {end}"
    return f"{start}: {end}"


def step_table(case: Case, summary: Summary, whole_stack: bool = True) -> TextTable:
    """Give each step a column. `whole_stack` is false for a summary that was turned to one of its joints."""
    cells = Cells(case)
    one_sided = len(case.form().mated_sides()) == 1
    without: tuple[str, ...] = ("coast_flank_force_N", "coast") if one_sided else ()
    if case.coupling.BAND_PRESSURE and not case.coupling.ON_SHAFT:  # they have a table of their own
        without += BAND_KEYS
    if not (summary.mesh and summary.mesh.whole_ring):
        without += OF_RING
    if case.joint or not case.machine.bolt:  # a stack has one table of these for all its joints
        without += ("clamp_N", "bolt_stress_MPa", "bolt_safety_factor")
    columns = []
    for step in summary.steps.values():
        worst_check = max(value for _, _, value in step.checks.given())
        columns.append([*cells.rows(step, without=without), ("Worst balance check", f"{worst_check:.0e}")])
    rows = _side_by_side(columns)
    if case.joint and whole_stack:
        rows = [(f"{label}, whole stack" if label in _OF_STACK else label, *rest) for label, *rest in rows]
    title = f"Joint {case.joint}" if case.joint else "Finite elements"
    note = _shaft_note(case) if case.coupling.ON_SHAFT else _step_note(case, whole_stack)
    return TextTable((title, *summary.steps), rows, note)


def _shaft_note(case: Case) -> str:
    notes = [_SHAFT_NOTE]
    spline = cast(Spline, case.form())
    if spline.sets_fillet_aside():
        notes.append(
            f"The contact's edge is next to a fillet, so root stress is read no nearer to it than {SET_ASIDE:g} root "
            "radii. A peak at the hub's face is then a small spot, which a chamfer or a little yield would blunt."
        )
    return " ".join(notes)


def _side_by_side(columns: list[list[Row]]) -> list[Row]:
    """Join columns of labels and cells. A step that lacks a row, as an unloaded one may, gets a dash."""
    order: list[tuple[str, int]] = []
    keyed = []
    for column in columns:
        seen: Counter[str] = Counter()
        cells = {}
        at = 0
        for label, cell in column:
            seen[label] += 1
            key = label, seen[label]
            if key not in order:
                order.insert(at, key)
            at = order.index(key) + 1
            cells[key] = cell
        keyed.append(cells)
    return [(key[0], *(cells.get(key, NONE) for cells in keyed)) for key in order]


def carrying_text(step: StepRecord) -> str:
    """Say how many of a whole ring's teeth carry, after a space, if that was measured."""
    if step.carrying_fraction is None or not step.teeth:
        return ""
    count = len(step.teeth)
    return (
        f" {round(step.carrying_fraction * count)} of the {count} drive flanks carry, "
        f"and the most loaded has {step.tooth_load_concentration:.2f} times the mean."
    )


def _step_note(case: Case, whole_stack: bool) -> str:
    if not case.machine.all_bodies:
        return ""
    metal = "“All the metal” is a ring with its body. It leaves out any bolt, contact edges and sharp inside corners."
    if not case.joint:
        return f"{metal} Twist and approach are between the two seats, so they include the bodies' own."
    held, loaded = (
        f"{member} ring is on {body.name}"
        for member, body in zip(case.members, case.machine.all_bodies, strict=True)
    )
    between = (
        "the whole stack's, between its end seats" if whole_stack else "between the backs of these two rings"
    )
    return f"The {held}, and the {loaded}. {metal} Twist and approach are {between}."


def checks_table(summary: Summary) -> TextTable:
    """List every balance check of every step."""
    rows = [
        (key.label, *(f"{getattr(step.checks, name):.0e}" for step in summary.steps.values()))
        for name, key in Checks.described()
    ]
    return TextTable(("Relative error", *summary.steps), rows)


def worst_checks_table(summary: Summary) -> TextTable:
    """List each balance check at the step where it is worst."""
    rows: list[Row] = []
    for name, key in Checks.described():
        error, step = max((getattr(record.checks, name), step) for step, record in summary.steps.items())
        rows.append((key.label, f"{error:.0e}", step))
    return TextTable(("Relative error", f"Worst of {len(summary.steps)} steps", "In step"), rows)


def comparison_table(case: Case, summary: Summary) -> TextTable:
    """Set each hand formula beside its counterpart."""
    stress = Cells(case).stress
    rows: list[Row] = [
        (
            row.formula,
            stress(row.formula_MPa),
            "" if row.like_MPa is None else stress(row.like_MPa),
            row.like or "",
            f"{row.peak_root_ratio:.2f}",
        )
        for row in summary.comparison
    ]
    notes = []
    if rows and (case.steps or case.extreme_steps):
        notes.append(f"These are of step {governing_step(case).name}, which has the most torque.")
    if case.machine.all_bodies:
        notes.append("The formulas see no body, and the finite elements do.")
    return TextTable(("Hand formula", "Value", "FE", "FE quantity", "Root ÷ value"), rows, " ".join(notes))
