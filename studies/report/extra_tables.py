"""The tables that only some runs have, as text in the case's units."""

from collections.abc import Iterator

from studies.case import Case
from studies.report.tables import BAND_KEYS, OF_RING, Cells, TextTable
from studies.result.extras import Convergence, Refinement
from studies.result.step import StepRecord
from studies.result.summary import Summary


def _bands(summary: Summary, step: StepRecord, cells: Cells) -> TextTable:
    others = tuple(name for name, _ in step.described() if name not in BAND_KEYS)
    pressure, *rows = cells.rows(step, without=others + (() if step.teeth else OF_RING))
    tooth = max(step.teeth or (), key=lambda each: each.band_pressure_MPa or 0, default=None)
    if tooth and tooth.contact_span_mm:
        start, end = map(cells.length, tooth.contact_span_mm)
        rows.insert(0, (f"  on tooth {tooth.tooth}, which touches", f"from {start} to {end}"))
    if km := summary.handbook.get("dudley", {}).get("load_distribution_factor"):
        rows.append(("Dudley's Km", f"{km:.2f}"))
    note = "Band pressure is averaged over the flank's depth. At the end of a straight tooth it is singular."
    named = summary.governing.step if summary.governing and len(summary.steps) > 1 else ""
    return TextTable(("Gear teeth", named), [pressure, *rows], note)


def _convergence(convergence: Convergence, cells: Cells) -> TextTable:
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
    cells = Cells(case)
    if summary.steps and case.coupling.FLEXIBLE and case.coupling.BAND_PRESSURE:
        yield _bands(summary, summary.governing_step, cells)
    if summary.history and case.steps:
        title = f"Load history of joint {case.joint}" if case.joint else "Load history"
        yield cells.table(title, summary.history)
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
