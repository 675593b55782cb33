"""Linear isotropic elasticity in a solid of revolution, one Fourier harmonic at a time.

With radial, tangential and axial components, any displacement is

    u(r, θ, z) = Σ c_n(r, z)·exp(inθ),   over all integers n, with c_−n the conjugate of c_n.

Since ∂/∂θ is then a factor in, harmonic n of the strain is, with c = (u, v, w),

    ε_rr = ∂r u            γ_rθ = ∂r v + (in·u − v)/r
    ε_θθ = (u + in·v)/r    γ_θz = ∂z v + in·w/r
    ε_zz = ∂z w            γ_rz = ∂z u + ∂r w

or ε = B_r·∂r c + B_z·∂z c + B_o·c/r with three constant 6 × 3 matrices. Different harmonics do no work on each
other, so each has its own equations K_n·c_n = f_n on the section:

    K_n[i, j] = Σ_ab B_aᴴ·C·B_b ∫ (a φi)(b φj) 2πr dA,   a and b running over ∂r, ∂z and 1/r
    f_n[i] = ∫ φi·exp(−inθ)·traction, over the whole ring

where C is Hooke's law. K_n is complex, but writing v = −i·V makes it real and symmetric.

Source: E. L. Wilson, "Structural analysis of axisymmetric solids", AIAA Journal 3(12), 1965.
"""

from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray
from scipy import sparse
from skfem import Basis, ElementTriP2, MeshTri2
from skfem.quadrature import get_quadrature_tri

from fea.model import Array, Index, Revolved
from fea.reduction.dissection import Dissection, cell_places, dissect
from fea.reduction.elasticity import warming_at
from fea.reduction.nodes import NodePairs, assemble, nodal_gradient, scatter, slopes

Complex = NDArray[np.complex128]

PHASES = np.array([1, -1j, 1])
"""Takes a node's real unknowns (u, V, w) to its coefficients (u, v, w)."""
ON_AXIS = 1e-9
"""A node is on the axis if its radius is less than this fraction of the greatest."""
_ORDER = 5
"""Quadrature of this order is exact but for the terms in 1/r, and none of its points lies on a side."""
_EDGE_POINTS = 4
"""Gauss points that integrate r·φi·φj along a straight edge exactly, with one to spare for a curved edge."""
_SIDES = [(0, 1, 3), (1, 2, 4), (2, 0, 5)]
"""The two ends and the middle of each side of a triangle."""


def strain_matrices(order: int) -> Complex:
    """Return B_r, B_z and B_o of a harmonic, (3, 6, 3), for strains rr, θθ, zz, rθ, θz and rz."""
    turn = 1j * order
    along_r = [[1, 0, 0], [0, 0, 0], [0, 0, 0], [0, 1, 0], [0, 0, 0], [0, 0, 1]]
    along_z = [[0, 0, 0], [0, 0, 0], [0, 0, 1], [0, 0, 0], [0, 1, 0], [1, 0, 0]]
    over_r = [[0, 0, 0], [1, turn, 0], [0, 0, 0], [turn, -1, 0], [0, 0, turn], [0, 0, 0]]
    return np.array([along_r, along_z, over_r], dtype=complex)


class RevolvedSolid:
    """A section's stiffness, body forces and stress recovery. Forces and volume are the whole ring's."""

    def __init__(self, body: Revolved) -> None:
        self.body = body
        radii = body.points[:, 0]
        self.on_axis = radii < ON_AXIS * radii.max()
        mesh = MeshTri2(np.ascontiguousarray(body.points.T), np.ascontiguousarray(body.triangles.T))
        basis = Basis(mesh, ElementTriP2(), quadrature=get_quadrature_tri(_ORDER))
        self._radii = np.asarray(basis.global_coordinates())[0]  # (elements, points)
        self._volumes = 2 * np.pi * self._radii * basis.dx
        self.volume = float(self._volumes.sum())
        self._values = np.stack([np.asarray(function[0]) for function in basis.basis], axis=-1)
        # ∂r φ, ∂z φ and φ/r, (3, elements, points, 6)
        self._terms = np.stack([*slopes(basis), self._values / self._radii[..., None]])
        self._pairs = NodePairs(body.triangles, len(radii))
        weighted = (self._terms * self._volumes[..., None]).transpose(0, 1, 3, 2)
        self._products = np.array([[self._pairs.gather(a @ b) for b in self._terms] for a in weighted])
        self._nodal_terms = self._terms_at_nodes(mesh)
        lame, shear = body.material.lame
        self._hooke = np.diag([2.0, 2, 2, 1, 1, 1]) * shear
        self._hooke[:3, :3] += lame

    def _terms_at_nodes(self, mesh: MeshTri2) -> list[sparse.csr_array]:
        """Return the operators for ∂r, ∂z and 1/r at the nodes. On the axis, 1/r tends to ∂r."""
        three_points = Basis(mesh, ElementTriP2(), quadrature=get_quadrature_tri(2))
        along_r, along_z = nodal_gradient(three_points, self.body.triangles, self._pairs)
        inverse_radii = 1 / np.where(self.on_axis, np.inf, self.body.points[:, 0])
        over_r = sparse.diags_array(inverse_radii) + sparse.diags_array(1.0 * self.on_axis) @ along_r
        return [along_r, along_z, over_r]

    @cached_property
    def dissection(self) -> Dissection:
        """Return the order of the nodes in which every harmonic is factored."""
        points = self.body.points
        triangles = self.body.triangles
        return dissect(triangles, cell_places(points, triangles[:, :3]), np.ones(len(points), dtype=bool))

    def stiffness(self, order: int) -> sparse.csr_array:
        """Return K_n on the real unknowns (u, V, w), (3·nodes, 3·nodes)."""
        strains = strain_matrices(order) * PHASES
        constants = np.einsum("asi,st,btj->abij", strains.conj(), self._hooke, strains).real
        blocks = np.tensordot(self._products, constants, axes=([0, 1], [0, 1]))
        return self._pairs.block_matrix(blocks).tocsr()

    def _integrate(self, functions: Array, density: Array) -> Array:
        local = np.einsum("eqi,eq->ei", functions, density * self._volumes)
        return scatter(self.body.triangles, local, len(self.body.points))

    def spin_forces(self) -> Array:
        """Return the centrifugal forces of the body and its blades at 1 rad/s, (nodes, 3)."""
        forces = np.zeros((len(self.body.points), 3))
        forces[:, 0] = self._integrate(self._values, self.body.material.density * self._radii)
        if (blades := self.body.blades) is not None:
            areas = edge_mass(self.body, blades.edges).sum(axis=1)
            forces[:, 0] += blades.mass * blades.radius * areas / areas.sum()
        return forces

    def thermal_forces(self, warming: float, table: Array | None) -> Array:
        """Return ∫ (3λ + 2G)·α·T·(∂r φ + φ/r, 0, ∂z φ), (nodes, 3), where T is `warming` plus the table's."""
        pressure = self._thermal_pressure(self._radii, warming, table)
        along_r, along_z, over_r = self._terms
        radial = self._integrate(along_r + over_r, pressure)
        axial = self._integrate(along_z, pressure)
        return np.column_stack([radial, np.zeros_like(radial), axial])

    def _thermal_pressure(self, radii: Array, warming: float, table: Array | None) -> Array:
        varying = np.zeros_like(radii) if table is None else warming_at(table, radii)
        return self.body.material.thermal_pressure * (warming + varying)

    def stress(self, order: int, displacement: Complex, warming: float, table: Array | None) -> Complex:
        """Return a harmonic of the nodal stress, (nodes, 6), from that of the displacement, (nodes, 3)."""
        terms = np.stack([operator @ displacement for operator in self._nodal_terms])
        stress = np.einsum("asi,ani->ns", strain_matrices(order), terms) @ self._hooke
        if order == 0:
            stress[:, :3] -= self._thermal_pressure(self.body.points[:, 0], warming, table)[:, None]
        return stress


def boundary_edges(body: Revolved) -> Index:
    """Return the edges of the section's boundary, (edges, 3), each as its two ends and then its middle."""
    edges = body.triangles[:, _SIDES].reshape(-1, 3)
    uses = np.bincount(edges[:, 2])
    return edges[uses[edges[:, 2]] == 1]


def edge_mass(body: Revolved, edges: Index) -> sparse.csr_array:
    """Return ∫ φi φj 2πr ds over some boundary edges, whose three nodes may come in any order."""
    boundary = boundary_edges(body)
    chosen = boundary[np.isin(boundary[:, 2], edges)]
    if not len(chosen) or not np.array_equal(np.unique(chosen), np.unique(edges)):
        raise ValueError("A seat or the blades' rim is not made of edges of the section's boundary.")
    where, weights = leggauss(_EDGE_POINTS)
    values = np.array([where * (where - 1) / 2, where * (where + 1) / 2, 1 - where**2])
    gradients = np.array([where - 0.5, where + 0.5, -2 * where])
    nodes = body.points[chosen]
    lengths = np.linalg.norm(np.einsum("eic,iq->eqc", nodes, gradients), axis=-1) * weights
    areas = 2 * np.pi * (nodes[..., 0] @ values) * lengths
    return assemble(chosen, np.einsum("iq,jq,eq->eij", values, values, areas), len(body.points))
