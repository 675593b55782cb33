"""Where the model or its mesh is stretched, and what it assumes."""

from collections.abc import Iterator

import numpy as np

from fea import StepSolution
from geometry.meshing.mesh import SectorMesh
from studies.analysis.face_load import TOUCHING, face_pressure
from studies.analysis.structure import Structure
from studies.analysis.tilting import beyond_the_end
from studies.case import Case, format_quantity
from studies.case.bodies import Body
from studies.case.heat import heat_assumptions
from studies.case.schemas import ROOM_TEMPERATURE
from studies.common.errors import NoSolutionError
from studies.common.notices import Notice

_SMALL_SLIDING = 0.05  # of the flank's depth
_SMALL_TILT = 0.01  # rad, where the gaps are linear in it
_CHECKED_TILT = np.radians(3.001)  # where they are exact
_OVERRUN = 0.02  # of the load, which may lie beyond the mate's end
_FEWEST_TOUCHING_STATIONS = 5
_COARSE = 0.05  # estimated error in root stress
_LEAST_RELIEF = 0.25  # between the fillet and the contact, in root radii
_OUT_OF_MESH = 0.5  # of the flank's depth
_AMPLE = 2.0  # times the clamp that holds frictionless teeth


class RiddenOutError(Exception):
    """A bolt is too soft or too loose to stop the teeth before they leave the mesh. The argument names the step."""


def _slid_out(case: Case, solution: StepSolution) -> Exception:
    """Say why a bolted joint's flanks slid out of mesh. A huge clamp does that too, by crushing them."""
    sufficient = max(case.coupling.clamp_sufficient(step) for step in case.history())
    if solution.bolt_force <= _AMPLE * sufficient:
        return RiddenOutError(solution.name)
    return NoSolutionError(
        f"In step {solution.name} the flanks slide over half their depth, although the bolt holds them together. "
        "That is far beyond the model. Check the size and the unit of the clamp and the other loads."
    )


def step_notices(
    case: Case, mesh: SectorMesh, solution: StepSolution, drive: int, tilt: float
) -> Iterator[Notice]:
    """Say what only a step's fields can show."""
    if not case.coupling.FLEXIBLE:
        depth = np.ptp(case.form().height_of(mesh.members[0].points[mesh.flanks.nodes[0]]))
        if case.machine.bolt and solution.slip.max() > _OUT_OF_MESH * depth:
            raise _slid_out(case, solution)
        if solution.slip.max() > _SMALL_SLIDING * depth:
            yield Notice(
                "large_slip",
                f"In step {solution.name} the flanks slide more than {_SMALL_SLIDING:.0%} of their depth, but the "
                "model assumes small sliding.",
            )
    elif case.coupling.RADIAL and beyond_the_end(mesh, solution, tilt) > _OVERRUN:
        yield Notice(
            "large_tilt",
            f"In step {solution.name} the tilt takes loaded teeth past the sleeve's end, where the model lets them "
            "bear. Make coupling.sleeve_face_width greater.",
        )
    _, _, pressure = face_pressure(mesh, solution, drive)
    touching = pressure[pressure.max(axis=1).argmax()] > TOUCHING * pressure.max()
    if 0 < touching.sum() < _FEWEST_TOUCHING_STATIONS and not touching.all():
        yield Notice(
            "narrow_contact",
            f"In step {solution.name} the contact is too narrow for the mesh, so its pressure is too low. "
            "Raise mesh.face_elements.",
        )


def model_notices(case: Case, mesh_error: float) -> Iterator[Notice]:
    """Say what the form, the loads and the mesh's estimated error show."""
    form = case.form()
    check = "Check it with --converge."
    if mesh_error > _COARSE:
        yield Notice("coarse_mesh", f"The mesh may put root stress out by {mesh_error:.0%}. {check}")
    reliefs = [form.outline(member, -1, form.rows()[1])["relief"](np.array([0.0, 1.0])) for member in (0, 1)]
    if min(np.hypot(*np.diff(relief).ravel()) for relief in reliefs) < _LEAST_RELIEF * form.fillet_radius():
        text = f"The contact ends very near the fillet, and its edge raises the root stress. {check}"
        yield Notice("contact_near_fillet", text)
    limit = _CHECKED_TILT if case.coupling.FLEXIBLE else _SMALL_TILT
    if max(step.misalignment for step in case.history()) > limit:
        yield Notice(
            "large_tilt",
            f"Above {np.degrees(limit):.2g}° of misalignment, geometry that the model omits changes the load sharing.",
        )


def assumptions(case: Case, structure: Structure) -> Iterator[str]:
    """State the model, to stand beside its numbers."""
    yield "Linear elastic, small sliding, Coulomb friction; stresses are those at the end of each step."
    yield "Stress and pressure at a contact edge are singular: they grow with every refinement. Rank by root stress."
    if any(set(step.temperatures) != {ROOM_TEMPERATURE} for step in case.steps):
        yield from heat_assumptions(case)
    if case.loads.application_factor != 1 or case.loads.peak_torque:
        yield "The finite elements carry the plain torque, with no application factor or short peak."
    radially = "and radially" if structure.radially_fixed else "and is free to grow radially"
    support = f"is held axially and tangentially, {radially}."
    if case.coupling.RADIAL or case.coupling.FLEXIBLE:
        yield from case.coupling.assumptions(case.history(), support, case.units)
    else:
        first, last = _seats(case)
        yield f"{first} {support} {last} carries the loads."
    if case.coupling.RELEASING:
        held = "A constant spring presses it onto" if case.loads.spring_force else "It is held both ways by"
        yield f"{held} a rigid stop at full depth, and its shaft keeps it centred and square, without friction."
        yield from case.coupling.assumptions(case.history(), support, case.units)
    yield from _machine_assumptions(case)
    if len(structure.form.mated_sides()) == 1:
        yield "The coast flanks stay clear, so only the loaded ones are modelled."
    if not structure.whole_ring:
        yield "One pitch with cyclic symmetry: every tooth carries the same load."


def _seat(body: Body | None, member: str, units: str) -> str:
    if not body:
        return f"The {member} back face"
    face = body.attached.seat_faces[0]
    radii = " to ".join(
        format_quantity(each, "length", units) for each in sorted({face.start.real, face.end.real})
    )
    ends = " to ".join(
        format_quantity(each, "length", units) for each in sorted({face.start.imag, face.end.imag})
    )
    return f"The seat of {body.key} (radius {radii}, distance {ends})"


def _seats(case: Case) -> tuple[str, str]:
    stack = case.machine.stack
    held, loaded = (stack.discs[0], stack.discs[-1]) if stack else case.machine.bodies
    return _seat(held, case.members[0], case.units), _seat(loaded, case.members[1], case.units)


def _machine_assumptions(case: Case) -> Iterator[str]:
    machine = case.machine
    if machine.all_bodies:
        yield (
            "Bodies are solids of revolution, bonded to their rings: no bolt holes or blade slots. Stress at their "
            "sharp inside corners, and where they meet a ring, is singular and is set aside."
        )
    for body in machine.all_bodies:
        yield from body.remarks
    if bolt := machine.bolt:
        stiffness = format_quantity(bolt.stiffness, "line_load", case.units)
        yield (
            f"The bolt is a spring of {stiffness} between the two seats, locked after the first step. It carries no "
            "torque or shear, and its stress is tension alone: no thread notch, torsion from tightening or spin."
        )
        if any(step.bolt_temperature != ROOM_TEMPERATURE for step in case.history()):
            yield (
                f"The bolt's thermal growth is over the {format_quantity(bolt.span, 'length', case.units)} between "
                "the seats. Any nut or sleeve beyond them is taken to grow as the bolt does."
            )
