"""The small tables of a report's first page: dimensions, materials, the mesh and the record."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from studies.case import Case, Material, format_quantity
from studies.case.materials import bundled_material
from studies.handbook.margins import peak_of, root_error
from studies.report.findings import fingerprint, mesh_name
from studies.report.tables import Row, TextTable, clipped, rounded_quantity
from studies.result.summary import Summary

NOT_RECORDED = "not recorded by the version that saved this result"
_DIMENSIONS = {
    # The first few that a type has are shown, so the order is by importance.
    "outer_diameter": "Outer diameter",
    "pitch_diameter": "Pitch diameter",
    "inner_diameter": "Inner diameter",
    "module": "Module",
    "face_width": "Face width",
    "pressure_angle": "Pressure angle",
    "root_radius": "Root radius",
    "crown_height": "Crown",
    "profile_radius": "Profile radius",
    "groove_width": "Groove",
    "hub_outer_diameter": "Hub diameter",
    "bore_diameter": "Bore",
    "ring_height": "Ring height",
    "addendum": "Addendum",
    "dedendum": "Dedendum",
    "tip_clearance": "Tip clearance",
    "backlash": "Backlash",
}
_MOST_ROWS = 9
_LONGEST_NAME = 44  # letters, as are the next two
_LONGEST_SOURCE = 120
_LONGEST_OVERRIDES = 170


def dimensions_table(pair: Case) -> TextTable:
    """List the main dimensions of a pair, or of one joint of a stack."""
    coupling = pair.coupling
    form = pair.form() if pair.has_mesh else None  # it has the sizes that follow from the loads
    rows: list[Row] = [("Teeth", str(coupling.teeth))]
    for key, label in _DIMENSIONS.items():
        if key not in type(coupling).model_fields:
            continue
        value = getattr(coupling, key)
        value = getattr(form, key, None) if value is None else value
        if value or (value == 0 and key == "pressure_angle"):
            rows.append((label, format_quantity(value, coupling.kind(key) or "length", pair.units, 5)))
    return TextTable(
        (f"Dimensions of joint {pair.joint}" if pair.joint else "Dimensions", ""), rows[:_MOST_ROWS]
    )


def _materials(case: Case, pair: Case, summary: Summary) -> dict[Material, list[str]]:
    """Give each material with the parts that are made of it, starting with the governing ring and its mate."""
    bodies = pair.machine.bodies
    names = [
        body.name if body and pair.joint else name for name, body in zip(pair.members, bodies, strict=True)
    ]
    parts = list(zip(names, pair.materials, strict=True))
    if summary.governing and summary.governing.member == pair.members[1]:
        parts.reverse()
    parts += [
        (body.name if pair.joint else f"{body.name} body", body.material) for body in case.machine.all_bodies
    ]
    found: dict[Material, list[str]] = {}
    for name, material in dict.fromkeys(parts):
        found.setdefault(material, []).append(name)
    return found


def is_typical(material: Material) -> bool:
    """Say whether its yield strength is a bundled one, and so no guaranteed minimum."""
    typical = bundled_material(material.name)
    return typical is not None and typical.yield_strength == material.yield_strength


def _material_rows(material: Material, owners: Sequence[str], units: str) -> Iterator[Row]:
    """A row of one cell takes the table's width. `owners` is empty if all parts are of this material."""
    name = clipped(material.name, _LONGEST_NAME)
    more = f" and {len(owners) - 1} more" * (len(owners) > 1)
    yield (f"{clipped(owners[0], _LONGEST_NAME // 2)}{more}: {name}" if owners else name,)
    typical = ", typical" * is_typical(material)
    yield f"Yield{typical}", rounded_quantity(material.yield_strength, "stress", units)
    if not owners:
        yield "Modulus", rounded_quantity(material.youngs_modulus, "stress", units)
    if material.ultimate_strength and not owners:
        yield "Ultimate", rounded_quantity(material.ultimate_strength, "stress", units)


def materials_table(case: Case, pair: Case, summary: Summary, most: int) -> TextTable:
    """List up to `most` materials at room temperature, and the strength that governs if it may be another."""
    units = case.units
    materials = _materials(case, pair, summary)
    rows: list[Row] = []
    for material, owners in list(materials.items())[:most]:
        rows += _material_rows(material, owners if len(materials) > 1 else (), units)
    if len(materials) > most:
        rows.append((f"and {len(materials) - most} more: see the inputs",))
    varies = any(material.tables for material in materials)
    if summary.governing and (varies or len(materials) > most):
        member = summary.governing_step.members[summary.governing.member]
        stress, _ = peak_of(pair, summary.governing.member, member)
        rows.append(
            ("Yield at the peak", rounded_quantity(stress * member.least_safety_factor, "stress", units))
        )
    return TextTable(("Material, at room temperature" if varies else "Material", ""), rows)


def mesh_table(case: Case, summary: Summary) -> TextTable:
    """Say how fine the mesh was, and how far out it may put root stress."""
    mesh = summary.mesh
    if not mesh:
        why = "There is no solution." if summary.solver else "None: this is a check by hand formulas."
        return TextTable(("Mesh", ""), [(why,)])
    error = root_error(summary)
    steps = [step for joint in summary.each_joint for step in joint.steps.values()]
    worst_check = max(value for step in steps for _, _, value in step.checks.given())
    rows: list[Row] = [
        ("Quality", mesh_name(case, summary)),
        ("Elements", f"{mesh.fillet_elements} × {mesh.flank_elements} × {mesh.face_elements}"),
        ("Unknowns a pitch", f"{mesh.unknowns:,}"),
        ("Solved", "every tooth" if mesh.whole_ring else "one pitch"),
        ("Worst balance check", f"{worst_check:.0e}"),
        ("Root stress error", "not estimated" if error is None else f"± {error:.1%}"),
    ]
    basis = f"{len(summary.convergence.meshes)} meshes" if summary.convergence else "this solve"
    note = "Elements are fillet × flank × face."
    if error is not None:
        note += f" The error is estimated from {basis}. It covers the mesh only."
    return TextTable((f"Mesh of joint {summary.joint}" if summary.joint else "Mesh", ""), rows, note)


def date_text(stamp: str) -> str:
    """Show an ISO 8601 time to the minute, in the zone in which it was recorded."""
    try:
        moment = datetime.fromisoformat(stamp)
    except ValueError:  # a summary that was edited
        return stamp
    return f"{moment:%Y-%m-%d %H:%M} {moment.tzname() or ''}".strip()


def _overrides_text(overrides: Sequence[str]) -> str:
    count = len(overrides)
    while count and len("; ".join(overrides[:count])) > _LONGEST_OVERRIDES:
        count -= 1
    rest = [f"{len(overrides) - count} more, listed with the inputs"] if count < len(overrides) else []
    return "; ".join([*overrides[:count], *rest]) or "none"


def record_rows(summary: Summary, saved_case: Mapping[str, Any]) -> dict[str, str]:
    """Give the source, the date and the program of the run itself, whenever its report is made."""
    found = summary.provenance
    solver = summary.solver
    program = NOT_RECORDED
    if solver:
        program = f"coupling-fea {solver.package}, solver {solver.version}"
    elif found:
        program = f"coupling-fea {found.package}"
    return {
        "Source": clipped(found.source or "no file: given in Python", _LONGEST_SOURCE)
        if found
        else NOT_RECORDED,
        "Solved" if solver else "Checked": date_text(found.date) if found else NOT_RECORDED,
        "Fingerprint": fingerprint(saved_case),
        "Program": program,
        "Overrides": _overrides_text(found.overrides) if found else NOT_RECORDED,
    }
