"""Checks of a solution, made from the recovered displacements and the full stiffness, not the condensed one."""

from dataclasses import dataclass

import numpy as np

from fea.contact.history import UNLOADED, History
from fea.model import Array
from fea.post.recovery import Recovered, face_motions, relative_displacement
from fea.reduction.layout import is_carried
from fea.reduction.part import Field
from fea.reduction.piece import Piece
from fea.reduction.threads import shared_out
from fea.reduction.ties import HarmonicTie

LIMIT = 1e-6
_GROSS_FRACTION = 1e-7
"""Loads count as at least this fraction of stiffness times displacement, since a rigid motion leaves round-off."""
_TINY = 1e-30
_ACROSS_THE_AXIS = np.array([1, 1, 0, 1, 1, 0])


@dataclass(frozen=True)
class Balance:
    """Each is relative, and a solution with any above LIMIT is rejected."""

    force: float  # applied loads plus support reactions, over the contact force
    moment: float  # likewise, over the contact force times the radius
    residual: float  # force left over at the nodes, over the nodal loads
    penetration: (
        float  # worst overlap, gap under load, or misfit of a tie or link, over the largest displacement
    )
    friction_cone: float  # force outside the cone, tension, or push of the bolt, over the largest point force

    @property
    def worst(self) -> tuple[str, float]:
        """Return the name and value of the worst check. One that is not a number counts as infinite."""
        values = {name: np.nan_to_num(value, nan=np.inf) for name, value in vars(self).items()}
        return max(values.items(), key=lambda item: item[1])


def balance(history: History, recovered: Recovered) -> Balance:
    """Check the fields that were recovered from the history's last step."""
    system = history.system
    forces = history.state.forces
    total, leftover, loaded = _equilibrium(history, recovered)
    normal = forces[..., 0]
    # Whole-ring resultants are compared with whole-ring forces.
    copies = max(part.layout.copies for part in system.parts)
    carried = max(abs(normal).sum(), loaded, _TINY)
    misfits = [
        _contact_misfit(history, recovered.displacements),
        _link_misfit(history, recovered.displacements),
        *(_tie_misfit(piece, recovered.displacements) for piece in system.pieces),
    ]
    # A joint that has been unloaded again is measured by what its earlier forces did.
    earlier = UNLOADED * history.largest * system.normal_flexibility.max(initial=0)
    largest_displacement = np.max([_TINY, earlier, *(abs(each).max() for each in recovered.displacements)])
    outside_cone = np.linalg.norm(forces[..., 1:], axis=-1) - history.friction * normal
    bolt_push = -history.state.border[system.border.bolt_rows[:1]] / copies
    unlawful = np.concatenate([outside_cone.ravel(), -normal.ravel(), bolt_push]).max(initial=0)
    return Balance(
        force=float(np.linalg.norm(total[:3]) / (copies * carried)),
        moment=float(np.linalg.norm(total[3:]) / (copies * carried * system.influences.radius)),
        residual=float(leftover / max(loaded, _TINY)),
        penetration=float(np.max(misfits) / largest_displacement),
        friction_cone=float(unlawful / max(_largest_point_force(history), LIMIT * carried)),
    )


def _largest_point_force(history: History) -> float:
    """Return the largest normal force, with a floor for a joint that was loaded and has come loose."""
    return history.state.forces[..., 0].max(initial=UNLOADED * history.largest)


def _equilibrium(history: History, recovered: Recovered) -> tuple[Array, float, float]:
    """Return the resultant of all outside forces, and the lengths of the nodal residual and the nodal loads.

    Contact and ties are left out of the resultant, in which their two sides must cancel. The two sides of a turned
    interface need do so only along and about z. So are a carrier's reactions, which must cancel among themselves.
    """
    system = history.system
    by_joint = system.joints.split_ports(history.state.forces)
    resultants = system.border.resultants(history.loads.applied, history.state.border)
    by_face = dict(enumerate(resultants[system.influences.face_rows]))
    interfaces = system.assembly.interfaces
    turned = {key: own for key, own in by_joint.items() if interfaces[key].turns is not None}

    def of_piece(piece: Piece) -> tuple[Array, Array]:
        total = np.zeros(6)
        squares = np.zeros(3)
        loads = zip(piece.parts, piece.port_loads({}, by_face), piece.port_loads(by_joint, {}), strict=True)
        for part, on_faces, on_contacts in loads:
            index = part.layout.index
            outside = part.port_forces(on_faces) + history.body_loads[index].forces
            inside = part.port_forces(on_contacts) + recovered.tie_forces[index]
            residual = part.residual(recovered.displacements[index], outside + inside)
            total += part.resultant(outside if is_carried(part.layout.body) else outside + residual.reactions)
            squares += (residual.leftover, residual.loads, residual.gross)
        for part, on_turned in zip(piece.parts, piece.port_loads(turned, {}), strict=True) if turned else ():
            total += part.resultant(part.port_forces(on_turned)) * _ACROSS_THE_AXIS
        return total, squares

    totals, residuals = zip(*shared_out(of_piece, system.pieces, system.field_threads), strict=True)
    leftover, loaded, gross = np.sqrt(np.sum(residuals, axis=0))
    return np.sum(totals, axis=0), leftover, max(loaded, _GROSS_FRACTION * gross, UNLOADED * history.largest)


def _contact_misfit(history: History, displacements: list[Field]) -> float:
    """Return the deepest overlap, or the widest gap under load."""
    gaps = history.gaps + history.loads.gaps + relative_displacement(history.system, displacements)[..., 0]
    pressed = history.state.forces[..., 0] > LIMIT * _largest_point_force(history)
    return np.where(pressed, abs(gaps), -gaps).max(initial=0)


def _link_misfit(history: History, displacements: list[Field]) -> float:
    """Return how far a driven face, a spring or the bolt is from where its force says that it is."""
    border = history.system.border
    if not len(border.compliance):
        return 0.0
    motions = np.concatenate(face_motions(history.system, displacements))
    stretch = border.compliance * history.state.border[border.motions :]
    misfits = (motions @ border.incidence + stretch + history.rest(history.loads)) * border.levers
    if history.slack:  # then it only must not be too short
        rows = border.bolt_rows - border.motions
        misfits[rows] = np.minimum(misfits[rows[0]], 0)
    if history.lifted:  # then it only must not be through its stop
        row = border.stop_row - border.motions
        misfits[row] = min(misfits[row], 0)
    return abs(misfits).max()


def _tie_misfit(piece: Piece, displacements: list[Field]) -> float:
    """Return the greatest difference between the two sides of a piece's ties."""
    parts = {part.layout.index: part for part in piece.parts}
    ties = {key: tie for part in piece.parts for key, tie in part.layout.ties.items()}
    rings = [tie for tie in ties.values() if isinstance(tie, HarmonicTie) and tie.classes > 1]
    teeth = {tie.sectors for tie in rings}
    # Between whole rings with different numbers of teeth, the model does not pass on the higher harmonics.
    exact_below = min(teeth) / 2 if len(teeth) > 1 else np.inf
    misfits = [0.0]
    for key, tie in ties.items():
        for k in range(tie.classes):
            sides = [parts[body].at_tie(displacements[body], key, k) for body in tie.bodies]
            by_harmonic = np.sum(sides, axis=0).reshape(-1, tie.width)
            misfits.append(abs(by_harmonic[abs(tie.orders(k)) < exact_below]).max(initial=0))
    return np.max(misfits)
