"""A solid of revolution, reduced to its seats and ties. Its fields hold the harmonics n ≥ 0 in `orders`."""

import numpy as np
from scipy import sparse

from fea.model import Array, Index, LoadStep, Revolved
from fea.reduction.harmonic import HARMONIC_OF_MODE, Harmonic
from fea.reduction.layout import QUARTER_TURNS, Layout, consecutive
from fea.reduction.part import BodyLoad, Field, Part, Residual, TieResponse
from fea.reduction.revolved import Complex, RevolvedSolid
from fea.reduction.substructure import rigid_tractions
from fea.reduction.ties import HarmonicTie


class RevolvedPart(Part):
    """Its ports are its seats', which load only the harmonics of a rigid motion, 0 and 1.

    Two ties feel each other in every harmonic that both have in one class. If their rings have different numbers
    of teeth, that is exact under cyclic load. In a whole ring it leaves out what passes from one ring to the other
    in harmonics above half the smaller number of teeth.
    """

    solid: RevolvedSolid

    def __init__(self, layout: Layout, pardiso_threads: int) -> None:
        super().__init__(layout)
        assert isinstance(layout.body, Revolved)
        self.solid = RevolvedSolid(layout.body)
        self._ties = {key: tie for key, tie in layout.ties.items() if isinstance(tie, HarmonicTie)}
        self._trace_rows = consecutive({key: tie.width for key, tie in self._ties.items()})
        classes = 1 + max((HARMONIC_OF_MODE[mode] for mode in layout.modes), default=0)
        self.projectors = np.fft.rfft(QUARTER_TURNS, axis=0)[:classes] / len(QUARTER_TURNS)
        self.weights = np.array([1.0, 2.0])[:classes]
        tied = [abs(tie.orders(k)) for tie in self._ties.values() for k in range(tie.classes)]
        self.orders: Index = np.unique(np.concatenate([np.arange(classes), *tied]))
        nothing = sparse.csr_array((0, len(layout.rigid_shapes)))
        traces = sparse.vstack([nothing, *(tie.trace for tie in self._ties.values())], format="csr")
        self._harmonics = {
            n: Harmonic(self.solid, n, layout.free_modes, traces, pardiso_threads)
            for n in self.orders.tolist()
        }
        self._rigid = layout.rigid_shapes @ self.projectors  # (classes, 3·nodes, 6)
        self._tractions = np.zeros((classes, len(layout.rigid_shapes), layout.size), dtype=complex)
        for key, ports in layout.face_ports.items():
            self._tractions[..., ports] = (
                rigid_tractions(layout.faces[key], layout.rigid_shapes) @ self.projectors
            )
        self._port_shapes = np.stack([self._harmonics[n].solve(self._tractions[n]) for n in range(classes)])
        self.own_sector = self._work(self._tractions, self._port_shapes)
        self.rigid_ports = self._work(self._tractions, self._rigid)

    def _work(self, forces: Complex, displacements: Complex) -> Array:
        """Return Σ f_nᴴ·c_n over n = −1, 0 and 1, for fields of shape (classes, 3·nodes, cases)."""
        return np.tensordot(self.weights, forces.conj().transpose(0, 2, 1) @ displacements, axes=1).real

    def _low(self, field: Field) -> Complex:
        return field[: len(self.weights)].reshape(len(self.weights), -1, 1)

    def _field(self) -> Field:
        return np.zeros((len(self.orders), len(self.solid.body.points), 3), dtype=complex)

    def _rows(self, k: int) -> list[tuple[int, int, slice]]:
        """Return the tie, the harmonic and the rows of each block of the body's tie rows in class k."""
        blocks = []
        for key, rows in self.tie_rows(k).items():
            tie = self._ties[key]
            for place, order in enumerate(tie.orders(k).tolist()):
                start = rows.start + place * tie.width
                blocks.append((key, order, slice(start, start + tie.width)))
        return blocks

    def apply(self, loads: Array) -> Array:
        """Return the ports' displacements under loads on them. Both are (..., 1, ports)."""
        return loads @ self.own_sector

    def body_load(self, step: LoadStep) -> BodyLoad:
        """Return what the step does to this body alone, all of which is in harmonic 0."""
        warming, table = self._warming(step)
        forces = self._field()
        forces[0] = step.speed**2 * self.solid.spin_forces() + self.solid.thermal_forces(warming, table)
        supports = self._field()
        radii, heights = self.solid.body.points.T
        if (growth := self._support_growth(radii, heights, warming, table)) is not None:
            supports[0] = growth
            even = self._harmonics[0]
            resisting = even.phases * (even.stiffness @ (even.phases.conj() * growth.ravel()))  # K·g
            forces[0] -= resisting.reshape(-1, 3)
        moved = self._solve(forces)
        at_ties = np.concatenate(
            [np.empty(0, dtype=complex), *(self.at_tie(moved, key, 0) for key in self._ties)]
        )
        at_ports = self.at_ports(moved)[0]
        return BodyLoad(
            forces, np.empty(0), self.resultant(forces), at_ports, at_ties, warming, table, supports
        )

    def _solve(self, forces: Field) -> Field:
        pairs = zip(self._harmonics.values(), forces, strict=True)
        return np.stack([harmonic.solve(own.reshape(-1, 1)) for harmonic, own in pairs]).reshape(forces.shape)

    def spectrum(self, loads: Array) -> Complex:
        """Return the port loads once for each class, since a port's traction has a part in each."""
        return np.repeat(loads, len(self.weights), axis=-2).astype(complex)

    def synthesis(self, spectrum: Complex) -> Array:
        """Return the ports' displacements, (..., 1, ports), from their parts in each class."""
        return self.weights[None] @ spectrum.real

    def tie_response(self, k: int) -> TieResponse:
        """Return how the body answers at its ties in class k."""
        blocks = self._rows(k)
        size = blocks[-1][2].stop
        flexibility = np.zeros((size, size), dtype=complex)
        to_ports = np.zeros((size, self.layout.size), dtype=complex)
        rigid = np.zeros((size, 6), dtype=complex)
        for key, order, rows in blocks:
            between = self._harmonics[abs(order)].between_ties
            between = between.conj() if order < 0 else between
            for other, other_order, columns in blocks:
                if other_order == order and self._coupled(key, other, k):
                    flexibility[rows, columns] = between[self._trace_rows[key], self._trace_rows[other]]
            if 0 <= order < len(self.weights):
                to_ports[rows] = self._ties[key].trace @ self._port_shapes[order]
                rigid[rows] = self._ties[key].trace @ self._rigid[order]
        return TieResponse(flexibility, to_ports, rigid)

    def _coupled(self, first: int, second: int, k: int) -> bool:
        """Tell whether class k means the same to two ties: it must not be its own conjugate for just one."""
        same_teeth = self._ties[first].sectors == self._ties[second].sectors
        return same_teeth or 2 * k < min(tie.sectors for tie in self._ties.values())

    def port_forces(self, loads: Array) -> Field:
        """Return the nodal forces of port loads, (1, ports)."""
        forces = self._field()
        forces[: len(self.weights)] = (self._tractions @ loads[0]).reshape(len(self.weights), -1, 3)
        return forces

    def tie_forces(self, multipliers: dict[int, Complex]) -> Field:
        """Return the nodal forces Tᵀ·t. A negative harmonic gives the conjugate of the positive one."""
        forces = self._field()
        for k, own in multipliers.items():
            for key, order, rows in self._rows(k):
                tie = self._ties[key]
                if order < 0 and -order % tie.sectors == k:
                    continue  # the class holds the positive harmonic too
                nodal = (tie.trace.T @ own[rows]).reshape(-1, 3)
                forces[np.searchsorted(self.orders, abs(order))] += nodal.conj() if order < 0 else nodal
        return forces

    def displacement(self, loads: Array, body_load: BodyLoad, tie_forces: Field, motion: Array) -> Field:
        """Return the displacement under all these loads, with a rigid motion, (6,), added."""
        moved = self._solve(self.port_forces(loads) + body_load.forces + tie_forces)
        moved[: len(self.weights)] += (self._rigid @ motion).reshape(len(self.weights), -1, 3)
        return moved

    def at_ports(self, displacement: Field) -> Array:
        """Return the ports' displacements, (1, ports)."""
        return self._work(self._tractions, self._low(displacement)).T

    def at_tie(self, displacement: Field, tie: int, k: int) -> Complex:
        """Return T·c_n for each of one tie's harmonics in class k."""
        orders = self._ties[tie].orders(k)
        harmonics = displacement.reshape(len(self.orders), -1)[np.searchsorted(self.orders, abs(orders))]
        values = (self._ties[tie].trace @ harmonics.T).T
        return np.where(orders[:, None] < 0, values.conj(), values).ravel()

    def resultant(self, forces: Field) -> Array:
        """Return the resultant of nodal forces, (6,)."""
        return self._work(self._low(forces), self._rigid)[0]

    def residual(self, displacement: Field, forces: Field) -> Residual:
        """Return the reactions and what is left of K·u − f. Sizes are per pitch of the finest ring tied on."""
        reactions = self._field()
        sizes = np.zeros(3)
        for place, harmonic in enumerate(self._harmonics.values()):
            moved = harmonic.phases.conj() * displacement[place].ravel()
            loads = harmonic.phases.conj() * forces[place].ravel()
            unbalanced = harmonic.stiffness @ moved - loads
            held = np.diff(harmonic.allowed.indptr) == 0
            reactions[place] = (harmonic.phases * unbalanced * held).reshape(-1, 3)
            parts = harmonic.allowed.T @ unbalanced, loads, harmonic.stiffness.diagonal() * moved
            sizes += [np.linalg.norm(each) ** 2 for each in parts]
        pitches = max((tie.sectors for tie in self._ties.values()), default=1)
        return Residual(reactions, *(sizes / pitches**2))
