"""A case in the terms of `fea`: its assembly and its load steps.

The rings come first among the assembly's bodies, joint by joint and the held one first. The discs follow in order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fea import Assembly, Body, Interface, LoadFace, LoadStep
from fea.model import Array, Blades, Bolt, Index, Revolved, RingTie
from fea.tensors import motion_about
from geometry import ToothForm
from geometry.bodies.mesh import BodyMesh
from geometry.meshing.mesh import SectorMesh
from studies.analysis.structure import DiscShape, Meshes, Structure
from studies.analysis.tilting import tilt_gaps
from studies.case import Case, Material, Step, heat
from studies.case.bodies import Body as Disc
from studies.case.pitch_errors import errors_of_ring
from studies.case.schemas import ROOM_TEMPERATURE
from studies.case.temperatures import Profile

MOTIONS = ("x", "y", "axial", "tilt", "cross tilt", "twist")
"""The six rigid motions, in the order of `fea`."""
LOADED_SEAT = "loaded seat"
HELD_SEAT = "held seat"


def _indices(*motions: str) -> tuple[int, ...]:
    return tuple(map(MOTIONS.index, motions))


def disc_indices(joints: int, present: list[bool]) -> dict[int, int]:
    """Give the place among the assembly's bodies of each part's disc, for the parts that have one."""
    parts = [part for part, has_disc in enumerate(present) if has_disc]
    return {part: 2 * joints + order for order, part in enumerate(parts)}


def _torque_face(part: int) -> str:
    return f"torque of part {part}"


def _support(nodes: int, seat: Index, radially_fixed: bool) -> NDArray[np.bool_]:
    held = np.zeros((nodes, 3), dtype=bool)
    held[seat] = radially_fixed, True, True
    return held


def _rings(structure: Structure, meshes: Meshes) -> list[Body]:
    rings = []
    for joint, sector in zip(structure.joints, meshes.sectors, strict=True):
        for member, material in zip(sector.members, joint.materials, strict=True):
            points = member.points + np.array([0, 0, joint.position])
            rings.append(
                Body(
                    points,
                    member.tets,
                    material,
                    cylindrical=True,
                    cuts=member.cuts,
                    mirror=member.mirror,
                    sectors=sector.teeth,
                    free_surfaces=member.fillet_grids,
                )
            )
    return rings


def _revolved(disc: DiscShape, section: BodyMesh) -> Revolved:
    blades = Blades(section.rim, disc.blades.mass, disc.blades.radius) if disc.blades else None
    return Revolved(section.points * [1, disc.side], section.triangles, disc.material, blades=blades)


def assembly(structure: Structure, meshes: Meshes) -> Assembly:
    """Hold the first part's seat and load the last's. A bare ring's seat is its back face."""
    bodies: list[Body | Revolved] = [*_rings(structure, meshes)]
    last = len(structure.joints)
    at = disc_indices(last, [disc is not None for disc in structure.discs])
    backs = [member.surfaces["back"] for sector in meshes.sectors for member in sector.members]
    seats = {0: (0, backs[0]), last: (2 * last - 1, backs[-1])}  # by part: its body, and the faces
    ties = []
    torque_faces = []
    for part, (disc, section) in enumerate(zip(structure.discs, meshes.sections, strict=True)):
        if not (disc and section):
            continue
        bodies.append(_revolved(disc, section))
        ties += [
            RingTie(backs[ring], (ring, at[part]))
            for ring in (2 * part - 1, 2 * part)
            if 0 <= ring < len(backs)
        ]
        if part in seats:
            seats[part] = at[part], section.seats[0]
        elif disc.takes_torque:
            torque_faces.append(LoadFace(_torque_face(part), at[part], (*section.seats, section.rim)[0]))

    held, faces = seats[0]
    support = _support(len(bodies[held].points), faces, structure.radially_fixed)
    bodies[held] = replace(bodies[held], held=support, growing_supports=True)
    if structure.on_flange:
        loaded, faces = seats[last]
        ring = bodies[loaded]
        assert isinstance(ring, Body)
        bodies[loaded] = replace(ring, held=_support(len(ring.points), faces, False), carried=True)
    ends = [LoadFace(LOADED_SEAT, *seats[last], _indices(*structure.driven))]
    if structure.bolt:
        ends.append(LoadFace(HELD_SEAT, *seats[0]))
    flanks = [sector.flanks for sector in meshes.sectors]
    return Assembly(
        bodies=tuple(bodies),
        interfaces=tuple(
            Interface(
                each.nodes,
                each.faces,
                each.normals,
                each.gaps,
                (2 * joint, 2 * joint + 1),
                each.turns,
                structure.form.loose,
            )
            for joint, each in enumerate(flanks)
        ),
        load_faces=(*ends, *torque_faces),
        ties=tuple(ties),
        whole_ring=structure.whole_ring,
        modes=_indices(*MOTIONS) if structure.whole_ring else _indices("axial", "twist"),
        bolt=Bolt((HELD_SEAT, LOADED_SEAT), *structure.bolt) if structure.bolt else None,
    )


def heated_bodies(case: Case, step: Step) -> Iterator[tuple[Material, float | Profile, Case | Disc]]:
    """Yield each body's material and temperature, with its joint or its disc. A ring is as warm as its disc."""
    for index, pair in enumerate(case.joints()):
        for member, material in enumerate(pair.materials):
            yield material, step.temperatures[index + member], pair
    machine = case.machine
    for part, disc in enumerate(machine.stack.discs if machine.stack else machine.bodies):
        if disc:
            yield disc.material, step.temperatures[part], disc


def _warming(case: Case, step: Step) -> tuple[tuple[float, ...], dict[int, Array]]:
    """Give each body's uniform warming, and tables for those that vary, at room temperature's expansion."""
    uniform = []
    tables = {}
    for index, (material, temperature, _) in enumerate(heated_bodies(case, step)):
        if isinstance(temperature, tuple):
            tables[index] = heat.warming_rows(material, temperature)
            uniform.append(0.0)
        else:
            uniform.append(float(heat.equivalent_warming(material, temperature)))
    return tuple(uniform), tables


def _modulus_scales(case: Case, step: Step) -> tuple[float, ...]:
    """Give each body's mean modulus over the one it was factored with, or nothing if all the ratios are 1."""
    scales = []
    for material, temperature, owner in heated_bodies(case, step):
        if not (isinstance(temperature, tuple) and "youngs_modulus" in material.tables):
            scales.append(float(heat.modulus_scales(material, temperature, 0.0)))
        elif isinstance(owner, Case):
            radii = heat.teeth_radii(owner)
            scales.append(float(np.average(heat.modulus_scales(material, temperature, radii), weights=radii)))
        else:
            radii, shares = heat.section_volumes(owner.attached.section)
            scales.append(float(heat.modulus_scales(material, temperature, radii) @ shares))
    return () if set(scales) == {1} else tuple(scales)


def tilt_bearing(case: Case, step: Step) -> float:
    """Give the angle from x to the axis of the step's misalignment."""
    return case.form().tilt_bearing(drive_side(case.history(), step)) if step.misalignment else 0.0


def _load_step(case: Case, step: Step, first: bool) -> LoadStep:
    bolt = case.machine.bolt
    stack = case.machine.stack
    fractions = [disc.torque_fraction for disc in stack.discs] if stack else [0.0, 1.0]
    *between, last = enumerate(fractions)
    axial = step.axial_thrust - (0.0 if bolt else step.clamp)
    uniform, tables = _warming(case, step)
    growth = 0.0
    if bolt:
        growth = bolt.growth(step.bolt_temperature - ROOM_TEMPERATURE) + (0.0 if first else bolt.embedding)
    at_teeth = (step.transverse_force, 0, axial, step.bending_moment, 0, last[1] * step.torque)
    resultant = motion_about(case.form().load_height()).T @ at_teeth
    resultant[list(_indices(*case.coupling.driven(case.history())))] = 0  # those are reactions
    bearing = tilt_bearing(case, step)
    return LoadStep(
        step.name,
        resultant=tuple(resultant.tolist()),
        resultants={
            _torque_face(part): (0, 0, 0, 0, 0, each * step.torque) for part, each in between if each
        },
        motion=(0, 0, 0, step.misalignment * np.cos(bearing), step.misalignment * np.sin(bearing), 0),
        speed=step.speed,
        warming=uniform,
        radial_warming=tables,
        bolt_force=step.clamp if bolt else 0.0,
        bolt_growth=growth,
        modulus_scales=_modulus_scales(case, step),
        bolt_stiffness_scale=bolt.stiffness_scale(step.bolt_temperature) if bolt else 1.0,
        spring_force=case.loads.spring_force or None,
        increments=case.model.increments,
        revolving=int(case.coupling.FLEXIBLE and step.misalignment > 0),
    )


def _has_gaps(form: ToothForm) -> bool:
    return bool(form.gap_on(np.array(form.mated_sides())[:, None], np.array(form.rows())).any())


def load_steps(case: Case, history: tuple[Step, ...], mesh: SectorMesh | None = None) -> list[LoadStep]:
    """Turn steps into loads. Bending and misalignment are about x, and the transverse force is along x.

    With the `mesh` of a pair, a misalignment's gaps are those of the exact tilt.
    """
    steps = [_load_step(case, step, index == 0) for index, step in enumerate(history)]
    forms = [pair.form() for pair in case.joints()]
    gapless = not (case.pitch_errors or any(map(_has_gaps, forms)))
    # Flanks that start closed answer in proportion to the first load, and steady sliding has no memory.
    if gapless and not steps[0].modulus_scales:
        steps[0] = replace(steps[0], increments=1)
    steps = [replace(each, increments=1) if each.revolving else each for each in steps]
    if mesh is None:
        return steps
    return [
        replace(each, gaps=tilt_gaps(forms[0], mesh, step.misalignment, tilt_bearing(case, step)))
        for each, step in zip(steps, history, strict=True)
    ]


def later_load_steps(case: Case, steps: Sequence[Step], mesh: SectorMesh) -> list[LoadStep]:
    """Turn steps into loads on a joint that is already assembled, so that none of them tightens the bolt."""
    _, *loads = load_steps(case, (case.history()[0], *steps), mesh)
    return loads


def frictions(case: Case) -> list[float]:
    """Give each joint's coefficient."""
    return [pair.contact.friction for pair in case.joints()]


def drive_side(history: tuple[Step, ...], step: Step | None = None) -> int:
    """Find the side that the step's torque loads; without one, that which the history's first torque loads."""
    torques = [each.torque for each in (step, *history) if each and each.torque]
    return 1 if torques and torques[0] < 0 else -1


def pitch_error_gaps(case: Case, mesh: SectorMesh, sample: int = 0) -> Array | None:
    """Give the gap that pitch errors add at each flank node of each tooth, (teeth, points)."""
    if case.pitch_errors is None:
        return None
    drive, coast = errors_of_ring(case.pitch_errors, case.coupling, sample)
    x, y, _ = mesh.members[0].points[mesh.flanks.nodes[0]].T
    facing = abs(x * mesh.flanks.normals[:, 1] - y * mesh.flanks.normals[:, 0]) / np.hypot(x, y)
    return -facing * np.where(mesh.flanks.side == drive_side(case.history()), drive[:, None], coast[:, None])
