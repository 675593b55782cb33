"""The joint as element files for ROSS, the rotordynamics library.

ROSS's `CouplingElement` is six uncoupled springs between its two nodes, however far apart they are: its `L` moves
the nodes and nothing else. Across a length, a rigid tilt then strains the lateral spring, and a shear force makes
no moment. So the springs are given no length, at the teeth's centre where the stiffness was found, and a rigid
link, which carries its member's mass, reaches from there to each end.

That holds for two rings, whose elastic centre is at their teeth. Between the seats of two bodies it may lie far
away, so such a pair gets only the element for torsion and thrust. So does a spline, whose shaft bends between
the hub and its end. A stack's joints are each two rings.
"""

from dataclasses import dataclass, replace
from math import pi, sqrt
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from fea.reduction.elasticity import Solid
from studies.analysis.structure import Structure
from studies.case import Case
from studies.case.bodies import Body
from studies.common.errors import NoSolutionError
from studies.common.files import write_text
from studies.export import Exported, of_joint
from studies.export.support import require_supported
from studies.result.extras import Stiffness
from studies.result.result import Result

_RIGID = 1000.0
"""A link's modulus over its member's. The springs already hold the member's flexibility."""
_LINK_POISSON_RATIO = 0.3
_METRES_PER_MM = 1e-3
_KG_PER_TONNE = 1e3
_PASCALS_PER_MPA = 1e6
_WHICH_FILES = (
    "For lateral modes, put ross-left.toml, ross-joint.toml and ross-right.toml in a row. ross.toml is right only "
    "for torsional and axial ones, because ROSS's CouplingElement ignores its length."
)
_SEAT_TO_SEAT = (
    "ross.toml stands for all that lies between the two seats, with the mass and inertia of the bodies and their "
    "blades: do not add those again. It is right only for torsional and axial modes. For lateral modes, export the "
    "case without its bodies, and give ROSS those as shafts and disks."
)
_WITH_SHAFT = (
    "ross.toml stands for the hub and for the shaft as far as its loaded end, with their mass and inertia: do not "
    "add that length of shaft again. It is right only for torsional and axial modes, and has no backlash. Nothing "
    "but friction holds the shaft axially."
)
_WITH_BOLT = "The axial and bending springs hold the bolt's stiffness, but no element holds its mass."
_RINGS_ONLY = (
    "Each joint's files stand for its two rings alone, from back to back. Give ROSS the discs between them, their "
    "blades and any bolt as elements of their own."
)


@dataclass(frozen=True)
class Half:
    """One member of the joint, in SI units."""

    length: float  # from the teeth's centre to this end of the joint
    outer_radius: float
    mass: float
    polar_inertia: float
    youngs_modulus: float


@dataclass(frozen=True)
class Joint:
    """Two members, and the stiffness between their ends about the teeth's centre, in SI units."""

    left: Half
    right: Half
    axial: float
    shear: float
    torsional: float
    bending: float


def joint_of(result: Result) -> Joint:
    """Return the joint that a pair's whole-ring result describes, from seat to seat. The held member is left."""
    joint = _rings(result.case, result.record.stiffness)
    held, loaded = result.case.machine.bodies
    return replace(joint, left=_with_body(joint.left, held), right=_with_body(joint.right, loaded))


def _with_body(ring: Half, body: Body | None) -> Half:
    """Extend a member to the middle of its body's seat. The blades' mass m at radius r adds m·r²."""
    if body is None:
        return ring
    section = body.attached.section
    mass = body.material.density * section.inertia.volume
    polar_inertia = body.material.density * section.inertia.polar
    if body.blades:
        mass += body.blades.mass
        polar_inertia += body.blades.mass * body.blades.radius**2
    return replace(
        ring,
        length=_METRES_PER_MM * body.attached.seat_faces[0].middle.imag,
        outer_radius=max(ring.outer_radius, _METRES_PER_MM * section.radii[1]),
        mass=ring.mass + _KG_PER_TONNE * mass,
        polar_inertia=ring.polar_inertia + _KG_PER_TONNE * _METRES_PER_MM**2 * polar_inertia,
    )


def _rings(pair: Case, stiffness: Stiffness | None) -> Joint:
    if not stiffness or stiffness.shear_N_per_mm is None or stiffness.bending_Nm_per_rad is None:
        raise NoSolutionError(
            "The joint's stiffness was not found, so there is nothing to export. Try another mesh."
        )
    structure = Structure.of(pair)
    mesh = structure.mesh()
    heights = np.concatenate([member.points[:, 2] for member in mesh.members])
    centre = structure.form.load_height()
    lengths = [centre - heights.min(), heights.max() - centre]
    if pair.coupling.ON_SHAFT:  # the loaded member reaches toward lesser z
        lengths.reverse()
    halves = []
    for member, material, length in zip(mesh.members, structure.joints[0].materials, lengths, strict=True):
        solid = Solid(member.points, member.tets, material)
        polar_inertia = mesh.teeth * float(np.vdot(solid.spin_forces, member.points))  # ∫ ρ r² dV
        half = Half(
            length=_METRES_PER_MM * float(length),
            outer_radius=_METRES_PER_MM * float(np.hypot(*member.points[:, :2].T).max()),
            mass=_KG_PER_TONNE * mesh.teeth * material.density * solid.volume,
            polar_inertia=_KG_PER_TONNE * _METRES_PER_MM**2 * polar_inertia,
            youngs_modulus=_PASCALS_PER_MPA * material.youngs_modulus,
        )
        halves.append(half)
    return Joint(
        left=halves[0],
        right=halves[1],
        axial=stiffness.axial_N_per_mm / _METRES_PER_MM,
        shear=stiffness.shear_N_per_mm / _METRES_PER_MM,
        torsional=stiffness.torsional_Nm_per_rad,
        bending=stiffness.bending_Nm_per_rad,
    )


def _link(half: Half) -> dict[str, Any]:
    """A nearly rigid tube with the member's mass m and polar inertia m (outer² + inner²) / 2."""
    squares = 2 * half.polar_inertia / half.mass
    outer = min(half.outer_radius, sqrt(squares))
    inner = sqrt(max(squares - outer**2, 0.0))
    material = {
        "name": "rigid_link",
        "rho": half.mass / (pi * (outer**2 - inner**2) * half.length),
        "E": _RIGID * half.youngs_modulus,
        "Poisson": _LINK_POISSON_RATIO,
    }
    return {"L": half.length, "idl": 2 * inner, "odl": 2 * outer, "material": material}


def write_elements(
    joint: Joint, folder: Path, tag: str, lateral: bool = True, number: int = 0
) -> tuple[Path, ...]:
    """Write the joint as one element and, if `lateral`, as the three that are right in bending too."""
    springs = {
        "kt_x": joint.shear,
        "kt_y": joint.shear,
        "kt_z": joint.axial,
        "kr_x": joint.bending,
        "kr_y": joint.bending,
        "kr_z": joint.torsional,
        "o_d": 2 * max(joint.left.outer_radius, joint.right.outer_radius),
    }
    inertia: dict[str, float] = {}
    for end, half in (("l", joint.left), ("r", joint.right)):
        inertia[f"m_{end}"] = half.mass
        inertia[f"Ip_{end}"] = half.polar_inertia
        inertia[f"Id_{end}"] = half.polar_inertia / 2  # a thin ring
    whole = inertia | springs | {"L": joint.left.length + joint.right.length, "tag": tag}
    files: dict[str, dict[str, Any]] = {"ross.toml": {"CouplingElement_coupling": whole}}
    if lateral:
        files |= {
            "ross-left.toml": {"ShaftElement_left": _link(joint.left)},
            "ross-joint.toml": {"CouplingElement_joint": dict.fromkeys(inertia, 0.0) | springs | {"L": 0.0}},
            "ross-right.toml": {"ShaftElement_right": _link(joint.right)},
        }
    paths = tuple(folder / of_joint(number, name) for name in files)
    for path, document in zip(paths, files.values(), strict=True):
        write_text(path, tomli_w.dumps(document))
    return paths


def export_ross(result: Result, folder: Path) -> Exported:
    """Write the ROSS element files of a whole-ring result, in SI units."""
    case = result.case
    require_supported(case, "ross")
    if case.machine.stack:
        return _export_stack(result, folder)
    bare = not (case.machine.all_bodies or case.coupling.ON_SHAFT)
    torsion_only = _WITH_SHAFT if case.coupling.ON_SHAFT else _SEAT_TO_SEAT
    paths = write_elements(joint_of(result), folder, case.name, lateral=bare)
    assert result.record.stiffness
    warnings = [result.record.stiffness.assumption, _WHICH_FILES if bare else torsion_only]
    return Exported(paths, (*warnings, _WITH_BOLT) if case.machine.bolt else tuple(warnings))


def _export_stack(result: Result, folder: Path) -> Exported:
    stiffnesses = [each.stiffness for each in result.record.joints]
    joints = [_rings(pair, own) for pair, own in zip(result.case.joints(), stiffnesses, strict=True)]
    paths: list[Path] = []
    for number, joint in enumerate(joints, 1):
        paths += write_elements(joint, folder, f"{result.case.name}, joint {number}", number=number)
    assert stiffnesses[0]
    return Exported(tuple(paths), (stiffnesses[0].assumption, _RINGS_ONLY, _WHICH_FILES))
