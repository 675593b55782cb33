"""Halving the work: in a body with a mirror plane, symmetric and antisymmetric motions do not interact.

Only the elements on one side are assembled, into H. With M the reflection, the whole stiffness is K = H + M·H·M.

M takes unknown i to sign[i] times unknown image[i]. For each parity p = ±1, the motions with M·u = p·u are
u = B_p·v, where v are the unknowns of that side and B_p has the columns

    e_i + p·sign[i]·e_image[i]   for each unknown off the plane,
    e_i                          for each unknown on the plane whose sign is p.

Then B_+ᵀ·K·B_− = 0, and B_pᵀ·K·B_p is 2·H without the plane's other unknowns. So H is condensed once for each
parity, and with S_p its Schur complements and C_p = B_p·(B_pᵀ·B_p)⁻¹,

    S = Σ_p 2·C_p·S_p·C_pᵀ            on the kept unknowns,
    K_ii⁻¹ = Σ_p B_p·H_p,ii⁻¹·B_pᵀ/2   on the interior.

The loads need not be symmetric. A body with no mirror is the case of one term, in which B only reorders.

Source: A. Bossavit, "Symmetry, groups, and boundary value problems", Comput. Methods Appl. Mech. Eng. 56, 1986.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fea.model import Array, Body, Index

_ROUND_OFF = 1e-12
"""Points that are closer than this fraction of a body's size are the same."""


@dataclass(frozen=True)
class Mirror:
    """A plane through the axis that takes a body's mesh and supports to themselves."""

    image: Index  # (nodes,)
    reflection: Array  # (3, 3)
    half: Index  # the elements on one side

    @classmethod
    def of(cls, body: Body) -> "Mirror | None":
        """Return the body's mirror, unless it has none or anything about it is not symmetric."""
        image = body.mirror
        if image is None:
            return None
        across = body.points[image] - body.points
        normal = across[np.linalg.norm(across, axis=1).argmax()] * [body.cylindrical, 1, 0]
        if not normal.any():
            return None
        normal /= np.linalg.norm(normal)
        reflection = np.eye(3) - 2 * np.outer(normal, normal)
        if abs(body.points @ reflection - body.points[image]).max() > _ROUND_OFF * abs(body.points).max():
            return None
        if body.held is not None and not np.array_equal(body.held[image], body.held):
            return None
        sides = (np.sign(across @ normal))[body.tets]
        in_half = sides.min(axis=1) >= 0
        if not np.array_equal(_sorted(image[body.tets[in_half]]), _sorted(body.tets[~in_half])):
            return None
        return cls(image, reflection, np.flatnonzero(in_half))

    def reflect(self, vectors: Array) -> Array:
        """Return the mirror image of a field of vectors, (nodes, 3, ...)."""
        by_node = vectors[self.image].reshape(len(vectors), 3, -1)
        if by_node.shape[2] == 1:
            return (by_node[..., 0] @ self.reflection).reshape(vectors.shape)
        return (self.reflection @ by_node).reshape(vectors.shape)


def _sorted(cells: Index) -> Index:
    rows = np.sort(cells, axis=1)
    return rows[np.lexsort(rows.T)]


def parity_basis(own: Index, image: Index, sign: Array, parity: int) -> sparse.csr_array:
    """Return B_p, (unknowns, own), for the unknowns of one side. The columns that this parity lacks are zero."""
    on_plane = image[own] == own
    weight = np.where(on_plane, 0.5, 1.0)  # there the two entries add up to 1, or cancel
    entries = np.concatenate([weight, parity * sign[own] * weight])
    rows = np.concatenate([own, image[own]])
    columns = np.tile(np.arange(len(own)), 2)
    return sparse.csr_array((entries, (rows, columns)), shape=(len(image), len(own)))
