"""A cheap stand-in for a whole ring, for searches that need each flank's resultant and not its pressure.

The contact pressure is taken to be linear over each triangle, not quadratic, which leaves a point at each corner: about
a quarter of them. With P the forces at all points for a unit force at one corner, Galerkin's method gives

    F′ = Pᵀ·F·P,    B′ = Pᵀ·B,    offset′ = Pᵀ·offset.

Equilibrium is still exact. Between teeth F is replaced by the coarse model, so the bodies are never solved again.
A `History` runs on it as on the true system, but no fields can be recovered from that.
"""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fea.model import Array, Index
from fea.reduction.border import Border
from fea.reduction.coarse import CoarseModel
from fea.reduction.condense import Condensed
from fea.reduction.contact_points import ContactPoints
from fea.reduction.nodes import by_component
from fea.reduction.part import BodyLoad
from fea.reduction.piece import Piece

MOST_SHAPES = 24
"""So many of the coarse model's strongest shapes are kept. The rest spread a flank's force, and hardly change it."""


def _shares(points: ContactPoints, faces: Index) -> sparse.csr_array:
    """Return Pᵀ for one component, (corners, points). Each row is a hat function's forces, and sums to 1."""
    corners = np.unique(faces[:, :3])
    hats = points.to_nodes[:, corners].toarray()  # 1 at the corner, and ¼ at the middles of its sides
    forces = np.minimum(2 * hats, 1).T * points.areas
    return sparse.csr_array(forces / forces.sum(axis=1, keepdims=True))


def _lump(ports: Array, values: Array) -> Array:
    """Return Pᵀ·values for each tooth, which are (..., ports of a tooth)."""
    return (values.reshape(-1, ports.shape[1]) @ ports.T).reshape(*values.shape[:-1], len(ports))


class _LumpedPiece(Piece):
    def __init__(self, piece: Piece, ports: Array) -> None:
        vars(self).update(vars(piece))
        self._ports = ports

    def under(
        self, resultants: dict[int, Array], body_loads: list[BodyLoad] | None
    ) -> tuple[dict[int, Array], dict[int, Array]]:
        relative, motions = super().under(resultants, body_loads)
        return {key: _lump(self._ports, own) for key, own in relative.items()}, motions


class Lumped(Condensed):
    """A system of one joint with a contact point at each corner. `nodes` holds those among the interface's nodes."""

    def __init__(self, system: Condensed) -> None:
        vars(self).update(vars(system))
        vars(self).pop("normal_flexibility", None)
        vars(self).pop("coarse", None)
        self._true = system
        (joint,) = system.joints
        faces = system.assembly.interfaces[0].faces
        self.nodes = np.unique(faces[:, :3])
        shares = _shares(joint.points, faces)
        self._ports = ports = by_component(shares).toarray()
        points = copy.copy(joint.points)
        points.from_nodes = shares @ joint.points.from_nodes
        points.gaps = shares @ joint.points.gaps
        points.areas = joint.points.areas[self.nodes] / shares[np.arange(len(self.nodes)), self.nodes]
        self.joints = copy.copy(system.joints)
        self.joints.arrange([replace(joint, points=points)])
        self.pieces = [_LumpedPiece(piece, ports) for piece in system.pieces]
        self.influences = influences = copy.copy(system.influences)
        influences.copies = self.joints.copies
        influences.rigid, influences.from_faces = (
            _lump(ports, rows.reshape(-1, joint.size)).reshape(len(rows), self.joints.size)
            for rows in (influences.rigid, influences.from_faces)
        )
        self.border = Border(influences, system.border.links)
        self.tooth_flexibility = [ports @ system.tooth_flexibility[0] @ ports.T]
        self.threads = 1  # each job is too small to share out

    @cached_property
    def coarse(self) -> CoarseModel:
        """Return the true system's, with Pᵀ·Q made orthonormal again."""
        true = self._true.coarse
        kept = slice(MOST_SHAPES if true.leeway == 1 else None)  # a slender ring magnifies the rest
        shapes, mixing = np.linalg.qr(self._ports @ true.shapes[0][:, kept])
        blocks = mixing @ true.blocks[0, 0][:, kept, kept] @ mixing.T
        return CoarseModel(self.joints, self.tooth_flexibility, [shapes], {(0, 0): blocks})

    @cached_property
    def normal_flexibility(self) -> Array:
        """Return each point's own flexibility, less most of what a slender ring's bending adds.

        It sets Newton's r. With the bending in it, a loose tolerance would pass gaps and slips that are far out.
        """
        return self.coarse.leeway * self.joints.join([self.tooth_flexibility[0].diagonal()[::3]])

    def flexibility(self, forces: Array) -> Array:
        """Return F′·λ. Both are flat arrays over the contact ports."""
        return self.coarse.flexibility(forces)

    def scaled(self, scales: tuple[float, ...]) -> Condensed:
        """Return the stand-in for the true system with other moduli."""
        true = self._true.scaled(scales)
        return self if true is self._true else Lumped(true)
