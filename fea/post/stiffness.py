"""Stiffness for small motions about a loaded state.

Touching points stay closed and open ones open. They all stick, or else all slide freely. One load face is given a unit
mean motion in each mode in turn, with its other modes held. Springs act, and other driven faces stay where they are.
"""

from dataclasses import dataclass, replace

import numpy as np

from fea.contact.coulomb import OPEN
from fea.contact.newton import LEAST_DAMPING, steadying_springs
from fea.contact.tangent import Tangent
from fea.model import Array, LoadStep, SolveError
from fea.post.recovery import recover
from fea.post.solution import StepSolution, across_joint
from fea.reduction.border import Border, Link
from fea.reduction.condense import Condensed

_RING_TOLERANCE = 1e-2
"""A ring's solve may leave this fraction of the forces. The stiffness is in error by less than its square."""
_TOLERANCE = 1e-6
"""This takes its place where a solve is cheap, or where the motions themselves are wanted."""
_NO_RESISTANCE = 1e-3
"""Forces count as at least this fraction of that which moves one point by a unit, since free sliding takes none."""
_REPEATS = 4


@dataclass(frozen=True)
class _UnitMotions:
    """The response to each mode of the moved face, whose links are the border's first."""

    border: Border
    forces: Array  # (modes, contact ports)
    unknowns: Array  # (modes, border unknowns)
    residuals: Array  # (modes, contact ports + border unknowns) W·g, and what is left of the border's rows


def stiffness(
    system: Condensed, state: StepSolution, sticking: bool, bolt: bool = False, face: str | None = None
) -> Array:
    """Return the resultant on a load face per unit mean motion of it, (modes, modes), over the whole ring.

    The face is the first unless named. With `bolt`, the bolt's stiffness counts too, unless it is slack.
    """
    system = system.scaled(state.scales)
    accuracy = _RING_TOLERANCE if system.coarse.has_rings else _TOLERANCE
    response = _unit_motions(system, state, sticking, bolt, face, accuracy)
    start = response.border.motions
    reactions = response.unknowns[:, start : start + len(response.unknowns)].T
    # The equations are symmetric, so by reciprocity this takes away the first-order part of the error.
    return reactions - np.hstack([response.forces, response.unknowns]) @ response.residuals.T


def joint_stiffnesses(
    system: Condensed, state: StepSolution, sticking: bool, face: str | None = None
) -> list[Array]:
    """Return each interface's `resultant` per unit `motion`, as `ContactSolution` has them, (modes, modes).

    That is its stiffness between the backs of its two rings, as the bodies behind them hold and load those. Every
    interface must lie between the supports and `face`, which is the first load face unless named.
    """
    system = system.scaled(state.scales)
    response = _unit_motions(system, state, sticking, False, face, _TOLERANCE)
    modes = list(system.influences.modes)
    unloaded = [part.body_load(LoadStep("unloaded")) for part in system.parts]
    across = []
    for forces, unknowns in zip(response.forces, response.unknowns, strict=True):
        resultants = response.border.resultants(np.zeros(system.influences.face_rows.size), unknowns)
        fields = recover(system, forces, resultants, unknowns, unloaded).displacements
        by_joint = system.joints.split_ports(forces)
        across.append([across_joint(system, key, own, fields) for key, own in by_joint.items()])
    # (joints, cases, modes) each
    motions, passed = np.array(across)[..., modes].transpose(2, 1, 0, 3)
    return [np.linalg.lstsq(moved, own)[0].T for moved, own in zip(motions, passed, strict=True)]


def _unit_motions(
    system: Condensed, state: StepSolution, sticking: bool, bolt: bool, face: str | None, accuracy: float
) -> _UnitMotions:
    key = 0 if face is None else system.assembly.face_index(face)
    links = system.border.links
    moved = [Link(mode, {key: 1.0}) for mode in system.influences.modes]
    still = [link for link in links.driven if key not in link.signs]
    taut = links.bolt if bolt and state.bolt_force > 0 else ()
    border = Border(system.influences, replace(links, driven=(*moved, *still), bolt=taut))
    trial = np.zeros((*system.joints.shape, 3))
    trial[..., 0] = system.joints.join([np.where(each.state == OPEN, -1, 1) for each in state.contacts])
    springs = LEAST_DAMPING * steadying_springs(system, border)
    friction = np.full(system.joints.shape, float(sticking))
    tangent = Tangent(system, border, np.arange(border.size), springs, trial=trial, friction=friction)
    loads = -np.eye(len(moved), border.size, border.motions)  # rest = −motion
    settled = [_settle(system, tangent, border, load, accuracy) for load in loads]
    return _UnitMotions(border, *map(np.array, zip(*settled, strict=True)))


def _settle(
    system: Condensed, tangent: Tangent, border: Border, load: Array, accuracy: float
) -> tuple[Array, Array, Array]:
    """Return the forces, the border's unknowns and the residual of the equations, under one load."""
    point_force = 1 / system.normal_flexibility.max(initial=np.finfo(float).tiny)  # under a unit motion
    forces = elastic = np.zeros((*system.joints.shape, 3))
    unknowns = np.zeros(border.size)
    tolerance = np.inf  # until the size of the forces is known
    for _ in range(_REPEATS):
        offset = (unknowns @ border.coupling).reshape(forces.shape)
        unbalanced = border.matrix @ unknowns + load
        forces, change, elastic = tangent.solve(
            forces, elastic, offset, unbalanced, tolerance=0.9 * tolerance
        )
        unknowns = unknowns + change
        tolerance = accuracy * max(_NO_RESISTANCE * point_force, float(np.linalg.norm(forces)))
        if tangent.left_over <= tolerance:
            gaps = system.joints.copies * (elastic.ravel() + unknowns @ border.coupling)
            unbalanced = border.from_contact(forces) + border.matrix @ unknowns + load
            return forces.ravel(), unknowns, np.concatenate([gaps, unbalanced])
    raise SolveError("The solve for the joint's stiffness did not converge.")
