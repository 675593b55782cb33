"""A run's summary as tables of text in the case's units, for a terminal or a page.

A key has a row where its description in `studies.result` gives it a label.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from rich.cells import cell_len

from geometry.forms.spline import SET_ASIDE, Spline
from studies.case import Case
from studies.common.endings import PLAIN, unit_in
from studies.common.units import format_number
from studies.handbook.margins import peak_of, root_error
from studies.result.extras import Convergence, Refinement
from studies.result.record import Key, Record
from studies.result.step import Checks, RootPlace, StepRecord
from studies.result.summary import Summary

_BAND_KEYS = ("band_pressure_MPa", "tooth_load_concentration", "load_concentration", "tilting_moment_Nm")
_OF_RING = ("tooth_load_concentration", "carrying_fraction")  # of one pitch, they are 1 by assumption
_SHAFT_NOTE = (
    "z and the load centre are from the hub's near face. Twist includes the free shaft and any backlash crossed. "
    "Band pressure is averaged over the flank's depth; where the hub ends it is singular, as is its ratio to the mean."
)
_OF_STACK = ("Twist", "Axial approach")
_GREATEST_FACTOR = 1000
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
    return f"{format_number(number)} {unit}"


def factor_text(value: float | None) -> str:
    """Show a safety factor. That of an unloaded step has no bound."""
    if value is None:
        return NONE
    return f"{value:.2f}" if value <= _GREATEST_FACTOR else f"over {_GREATEST_FACTOR}"


def place_text(case: Case, place: RootPlace) -> str:
    """Say where on the roots a place is."""
    tooth = f"tooth {place.tooth}, " if place.tooth else ""
    along = "z" if case.coupling.RADIAL else "r"
    return f"{tooth}{place.flank}, {along} {number_text('_mm', place.station_mm, case.units)}"


@dataclass(frozen=True)
class _Cells:
    """Turns records into rows for one case."""

    case: Case

    def stress(self, value: float) -> str:
        return number_text("_MPa", value, self.case.units)

    def length(self, value: float) -> str:
        return number_text("_mm", value, self.case.units)

    def text(self, name: str, key: Key, value: Any) -> str:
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
        coupling = self.case.coupling
        for name, key, value in record.given():
            if (
                name in without
                or (key.face_only and coupling.RADIAL)
                or (key.fixed_only and coupling.FLEXIBLE)
            ):
                continue
            if isinstance(value, dict):
                for each, part in value.items():
                    yield from () if each in without else self.rows(part, each.capitalize())
            elif isinstance(value, RootPlace) and not round(getattr(record, name[:-2] + "MPa"), _DECIMALS):
                yield key.label, NONE  # the place of round-off
            elif key.label:
                yield key.label.format(owner=owner), self.text(name, key, value)

    def table(self, title: str, record: Record, note: str = "") -> TextTable:
        return TextTable((title, ""), list(self.rows(record)), note)


def headline(case: Case, summary: Summary) -> str:
    """Say in a sentence what governs, or why there is no solution."""
    if not (worst := summary.governing):
        return f"{summary.status.capitalize()}. {summary.message}"
    cells = _Cells(case)
    error = root_error(summary)
    root = cells.stress(worst.root_von_mises_MPa) + (f" ± {error:.1%}" if error else "")
    joint = f" of joint {case.joint}" if case.joint else ""
    start = f"Root von Mises {root} on the {worst.member} member{joint} in step {worst.step}"
    end = f"safety factor {worst.safety_factor:.2f} on yield."
    member = summary.governing_step.members[worst.member]
    stress, place = peak_of(case, worst.member, member)
    if member.least_safety_factor < member.safety_factor:
        return f"{start}, but {place} reaches {cells.stress(stress)}: {end}"
    return f"{start}: {end}"


def step_table(case: Case, summary: Summary, whole_stack: bool = True) -> TextTable:
    """Give each step a column. `whole_stack` is false for a summary that was turned to one of its joints."""
    cells = _Cells(case)
    one_sided = len(case.form().mated_sides()) == 1
    without: tuple[str, ...] = ("coast_flank_force_N", "coast") if one_sided else ()
    if case.coupling.BAND_PRESSURE and not case.coupling.ON_SHAFT:  # they have a table of their own
        without += _BAND_KEYS
    if not (summary.mesh and summary.mesh.whole_ring):
        without += _OF_RING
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
    metal = "“All the metal” is a ring with its body, singular places aside."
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
    stress = _Cells(case).stress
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
    note = "The formulas see no body, and the finite elements do." if case.machine.all_bodies else ""
    return TextTable(("Hand formula", "Value", "FE", "FE quantity", "Root ÷ value"), rows, note)


def _bands(summary: Summary, step: StepRecord, cells: _Cells) -> TextTable:
    others = tuple(name for name, _ in step.described() if name not in _BAND_KEYS)
    pressure, *rows = cells.rows(step, without=others + (() if step.teeth else _OF_RING))
    tooth = max(step.teeth or (), key=lambda each: each.band_pressure_MPa or 0, default=None)
    if tooth and tooth.contact_span_mm:
        start, end = map(cells.length, tooth.contact_span_mm)
        rows.insert(0, (f"  on tooth {tooth.tooth}, which touches", f"from {start} to {end}"))
    if km := summary.handbook.get("dudley", {}).get("load_distribution_factor"):
        rows.append(("Dudley's Km", f"{km:.2f}"))
    note = "Band pressure is averaged over the flank's depth. At the end of a straight tooth it is singular."
    named = summary.governing.step if summary.governing and len(summary.steps) > 1 else ""
    return TextTable(("Gear teeth", named), [pressure, *rows], note)


def _convergence(convergence: Convergence, cells: _Cells) -> TextTable:
    def stresses(mesh: Refinement) -> dict[str, float]:
        found = {f"{member.capitalize()} root": value for member, value in mesh.root_von_mises_MPa.items()}
        if cells.case.joint:  # a column for each ring of a stack would not fit
            found = {"Greatest root": max(found.values())}
        if mesh.body_von_mises_MPa:
            found["All the metal"] = max(mesh.body_von_mises_MPa.values())
        return found | {"Contact edge": max(mesh.contact_edge_von_mises_MPa.values())}

    rows = [
        (
            f"{mesh.fillet_elements} × {mesh.flank_elements} × {mesh.face_elements}",
            f"{mesh.unknowns:,}",
            *map(cells.stress, stresses(mesh).values()),
        )
        for mesh in convergence.meshes
    ]
    note = "Elements are fillet × flank × face. The error bar is for the mesh, not the model."
    return TextTable(("Convergence", "Unknowns", *stresses(convergence.meshes[0])), rows, note)


def extra_tables(case: Case, summary: Summary) -> Iterator[TextTable]:
    """Yield those that only some runs have."""
    cells = _Cells(case)
    if summary.steps and case.coupling.FLEXIBLE and case.coupling.BAND_PRESSURE:
        yield _bands(summary, summary.governing_step, cells)
    if summary.history and case.steps:
        yield cells.table("Load history", summary.history)
    if bending := summary.bending:
        yield cells.table(
            "Bending", bending, f"Bending is added after the other loads of step {bending.step}."
        )
    if release := summary.release:
        note = f"Forces are for the torque of step {release.step}. Statics puts the load at the mean radius."
        yield cells.table("Release", release, note)
    if stiffness := summary.stiffness:
        yield cells.table(
            "Stiffness of the stack" if case.joint else "Stiffness", stiffness, stiffness.assumption
        )
    if scatter := summary.pitch_errors:
        title = f"Peak root stress over {len(scatter.peak_root_von_mises_MPa)} seeds"
        yield cells.table(title, scatter, "Every other figure is for the first seed.")
    if summary.convergence:
        yield _convergence(summary.convergence, cells)
