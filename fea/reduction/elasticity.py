"""Linear isotropic elasticity on ten-node tetrahedra."""

from functools import cached_property

import numpy as np
from scipy import sparse
from skfem import Basis, BilinearForm, ElementTetP2, ElementTriP2, LinearForm, MeshTet2
from skfem.quadrature import get_quadrature_tet, get_quadrature_tri

from fea.model import Array, Elastic, Index
from fea.reduction.mirror import Mirror
from fea.reduction.nodes import NodePairs, assemble, nodal_gradient, scatter, slopes, to_nodes

VOIGT = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))
"""The order of a stress's six components, as in VTK."""
_FLAT = 1e-9  # of the radius
_SURFACE_ORDER = 6
"""Integrates the product of two quadratic functions over a flat triangle with curved sides exactly."""


class Solid:
    """One body's stiffness, body forces and stress recovery. Unknown 3·i + a is component a of node i."""

    def __init__(self, points: Array, tets: Index, material: Elastic, mirror: Mirror | None = None) -> None:
        """With a mirror, only its half of the elements is assembled, and `blocks` is their stiffness alone."""
        self.points = points
        self.material = material
        self._tets = tets
        self._mirror = mirror
        self.assembled = tets[mirror.half] if mirror else tets
        basis = self._basis(self.assembled)
        pairs = NodePairs(self.assembled, len(points))
        self.blocks = self._stiffness(basis, pairs)
        self.volume = float(basis.dx.sum()) * (2 if mirror else 1)
        self.spin_forces = self._spin_forces(basis)
        self._own_gradient = nodal_gradient(basis, self.assembled, pairs)

    def _basis(self, tets: Index) -> Basis:
        mesh = MeshTet2(self.points.T, tets.T)
        # Four points integrate a straight-sided element's stiffness exactly.
        basis = Basis(mesh, ElementTetP2(), quadrature=get_quadrature_tet(2), disable_doflocs=True)
        # The same values with the elements innermost in memory: NumPy is slow to sum rows of four.
        basis.dx = np.asfortranarray(basis.dx)
        for (function,) in basis.basis:
            function.grad = np.ascontiguousarray(function.grad.mT).mT
        return basis

    def _stiffness(self, basis: Basis, pairs: NodePairs) -> sparse.bsr_array:
        """Return K[ia, jb] = ∫ λ ∂aφi ∂bφj + G (∂bφi ∂aφj + δab ∇φi·∇φj), from six scalar forms."""
        products = np.empty((3, 3, pairs.count))
        for a, b in VOIGT:
            form = BilinearForm(lambda u, v, _, a=a, b=b: u.grad[a] * v.grad[b])
            local = form.elemental(basis).data.reshape(10, 10, -1).transpose(2, 0, 1)
            products[a, b] = pairs.gather(local)
            if a != b:
                products[b, a] = pairs.gather(local.transpose(0, 2, 1))
        lame, shear = self.material.lame
        blocks = lame * products + shear * products.transpose(1, 0, 2)
        blocks[[0, 1, 2], [0, 1, 2]] += shear * np.trace(products)
        return pairs.block_matrix(blocks.transpose(2, 0, 1))

    def _spin_forces(self, basis: Basis) -> Array:
        """Return the centrifugal forces at 1 rad/s about z, (nodes, 3)."""
        forces = np.zeros_like(self.points)
        for axis in (0, 1):
            form = LinearForm(lambda v, w, axis=axis: w.x[axis] * v)
            local = form.elemental(basis).data.reshape(10, -1).T
            forces[:, axis] = scatter(self.assembled, local, len(forces))
        if self._mirror:
            forces += self._mirror.reflect(forces)
        return self.material.density * forces

    @cached_property
    def stiffness(self) -> sparse.csr_array:
        """Return the stiffness of the whole body."""
        own = self.blocks.tocsr()
        if not self._mirror:
            return own
        count = len(self.points)
        reflect = sparse.kron(
            sparse.eye_array(count, format="csr")[self._mirror.image], self._mirror.reflection
        )
        return (own + reflect @ own @ reflect).tocsr()

    def elastic_forces(self, displacement: Array) -> Array:
        """Return K·u, without forming K. Both are (3·nodes, ...)."""
        # SciPy's product by blocks is the quicker for one column, and much the slower for many.
        own = self.blocks if displacement.size == self.points.size else self._own_rows
        forces = own @ displacement
        if self._mirror:
            by_node = (len(self.points), 3, *displacement.shape[1:])
            image = self._mirror.reflect(displacement.reshape(by_node)).reshape(displacement.shape)
            forces += self._mirror.reflect((own @ image).reshape(by_node)).reshape(forces.shape)
        return forces

    @cached_property
    def _own_rows(self) -> sparse.csr_array:
        return self.blocks.tocsr()

    @cached_property
    def diagonal(self) -> Array:
        """Return the diagonal of K, (3·nodes,)."""
        if not self._mirror:
            return self.blocks.diagonal()
        rows = np.repeat(np.arange(len(self.points)), np.diff(self.blocks.indptr))
        on_diagonal = rows == self.blocks.indices
        own = np.zeros((len(self.points), 3, 3))
        own[rows[on_diagonal]] = self.blocks.data[on_diagonal]
        whole = own + self._mirror.reflect(own) @ self._mirror.reflection
        return np.einsum("naa->na", whole).ravel()

    @cached_property
    def _gradient(self) -> list[sparse.csr_array]:
        """Return for each axis the operator that differentiates a nodal field. On the plane, both sides count alike."""
        if not self._mirror:
            return self._own_gradient
        image = self._mirror.image
        weight = sparse.diags_array(np.where(image == np.arange(len(image)), 0.5, 1.0))
        own = [weight @ along for along in self._own_gradient]
        images = [along[image][:, image] for along in own]
        return [
            sum((factor * other for factor, other in zip(row, images, strict=True) if factor), along)
            for along, row in zip(own, self._mirror.reflection, strict=True)
        ]

    @property
    def thermal_forces(self) -> Array:
        """Return the forces that strain the body as a uniform warming of 1 K does, (nodes, 3)."""
        free_growth = self.material.thermal_expansion * self.points
        return self.elastic_forces(free_growth.ravel()).reshape(-1, 3)

    @cached_property
    def _thermal_basis(self) -> Basis:
        """Return the basis again. It is large, so it is kept only where the warming varies."""
        return self._basis(self._tets)

    def _at_gauss_points(self, table: Array) -> Array:
        x, y, _ = np.asarray(self._thermal_basis.global_coordinates())
        return warming_at(table, np.hypot(x, y))

    def radial_thermal_forces(self, table: Array) -> Array:
        """Return f[i, a] = ∫ (3λ + 2G)·α·T ∂aφi, (nodes, 3), for a warming T given as rows of radius and K."""
        basis = self._thermal_basis
        weighted = self.material.thermal_pressure * self._at_gauss_points(table) * basis.dx
        local = np.einsum("aeqi,eq->aei", slopes(basis), weighted)
        return np.column_stack([scatter(self._tets, along, len(self.points)) for along in local])

    def stress(self, displacement: Array, warming: float, table: Array | None = None) -> Array:
        """Return the nodal stress, (sectors, nodes, 6), from the displacement, (sectors, nodes, 3).

        `table` is a warming that varies with radius and adds to the uniform one.
        """
        by_node = displacement.transpose(1, 0, 2)
        columns = by_node.reshape(len(by_node), -1)
        gradient = [(along @ columns).reshape(by_node.shape) for along in self._gradient]
        strain = np.stack([(gradient[a][..., b] + gradient[b][..., a]).T / 2 for a, b in VOIGT], axis=-1)
        strain[..., :3] -= self.material.thermal_expansion * warming
        if table is not None:
            # Thermal strain reaches the nodes as total strain does, or their small difference would be lost.
            weights = to_nodes(self._thermal_basis, self._tets)
            local = np.einsum("eiq,eq->ei", weights, self._at_gauss_points(table))
            at_nodes = scatter(self._tets, local, len(self.points))
            strain[..., :3] -= self.material.thermal_expansion * at_nodes[:, None]
        lame, shear = self.material.lame
        stress = 2 * shear * strain
        stress[..., :3] += lame * strain[..., :3].sum(axis=-1, keepdims=True)
        return stress


def warming_at(table: Array, radii: Array) -> Array:
    """Return the warming at some radii, from rows of radius and K."""
    known_radii, warming = np.asarray(table, dtype=float).T
    return np.interp(radii, known_radii, warming)


def axial_growth(
    radii: Array, heights: Array, material: Elastic, warming: float, table: Array | None
) -> Array:
    """Return how far a surface's nodes move along z from its middle, as it warms freely. A flat face gives zeros."""
    from_middle = heights - (heights.min() + heights.max()) / 2
    local = warming if table is None else warming + warming_at(table, radii)
    return material.thermal_expansion * local * from_middle * (np.ptp(heights) > _FLAT * radii.max())


def triangle_functions(where: Array) -> tuple[Array, Array]:
    """Return a six-node triangle's shape functions, (6, points), and their slopes, (6, 2, points)."""
    element = ElementTriP2()
    values, gradients = zip(*(element.lbasis(where, node) for node in range(6)), strict=True)
    return np.array(values), np.array(gradients)


def surface_mass(points: Array, faces: Index) -> sparse.csr_array:
    """Return ∫ φi φj over six-node triangles. Times a nodal traction, it gives the nodal forces."""
    where, weights = get_quadrature_tri(_SURFACE_ORDER)
    values, gradients = triangle_functions(where)
    tangents = np.einsum("fic,idq->dfqc", points[faces], gradients)
    areas = np.linalg.norm(np.cross(*tangents), axis=-1) * weights
    return assemble(faces, np.einsum("iq,jq,fq->fij", values, values, areas), len(points))
