"""A body meshed in three dimensions, reduced to its ports and ties."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fea.model import Array, Body, Index, LoadStep
from fea.reduction.elasticity import Solid, surface_mass, warming_at
from fea.reduction.flexibility import RingFlexibility, SectorFlexibility, class_weights
from fea.reduction.free_surface import FreeSurface
from fea.reduction.halves import Complement
from fea.reduction.layout import Layout
from fea.reduction.part import BodyLoad, Field, Part, Residual, TieResponse
from fea.reduction.revolved import Complex
from fea.reduction.substructure import Substructure, rigid_tractions, touched_nodes
from fea.tensors import rotate_stress

Flexibility = SectorFlexibility | RingFlexibility
_SECTORS_AT_ONCE = 32
"""The fields of this many sectors are recovered together. More would only take more memory."""
_IDENTICAL = 1e-12
"""Arrays that differ by less than this fraction of their largest value differ only by round-off."""


def _batches(sectors: int) -> list[slice]:
    return [slice(start, start + _SECTORS_AT_ONCE) for start in range(0, sectors, _SECTORS_AT_ONCE)]


def invert(layout: Layout, substructure: Substructure, stiffness: Complement) -> Flexibility:
    """Return a factored body's flexibility. Its condensed `stiffness` is overwritten."""
    rigid = substructure.on_kept(layout.rigid_shapes) @ layout.turns[:, :, list(layout.free_modes)]
    if layout.solved > 1:
        return RingFlexibility(substructure, stiffness.whole(), rigid)
    return SectorFlexibility(substructure, stiffness.inverse(np.linalg.qr(rigid[0])[0]))


def can_share_factors(first: Layout, second: Layout) -> bool:
    """Tell whether two meshed bodies are the same but for their place along z, and are connected alike."""
    one = first.body
    other = second.body
    assert isinstance(one, Body) and isinstance(other, Body)
    if first.faces or second.faces or one.forces or other.forces:
        return False
    plain = [
        (body.material, body.cylindrical, body.sectors, body.points.shape, layout.free_modes)
        for body, layout in ((one, first), (other, second))
    ]
    if plain[0] != plain[1]:
        return False
    if not all(np.array_equal(getattr(one, name), getattr(other, name)) for name in ("tets", "held", "cuts")):
        return False
    moved = other.points - one.points
    moved[:, 2] -= moved[0, 2]
    if abs(moved).max() > _IDENTICAL * max(abs(one.points).max(), abs(other.points).max()):
        return False
    if [each.shape for each in first.contacts.values()] != [each.shape for each in second.contacts.values()]:
        return False
    pairs = zip(first.contacts.values(), second.contacts.values(), strict=True)
    same_contacts = all(abs(mine - theirs).max() <= _IDENTICAL for mine, theirs in pairs)
    return same_contacts and np.array_equal(touched_nodes(first), touched_nodes(second))


class MeshedPart(Part):
    """One placed body. Its substructure and flexibility may serve identical bodies elsewhere along z too."""

    solid: Solid

    def __init__(self, layout: Layout, substructure: Substructure, flexibility: Flexibility) -> None:
        super().__init__(layout)
        self.substructure = substructure
        self.solid = substructure.solid
        self._flexibility = flexibility
        self.own_sector = flexibility.own_sector
        self.rigid_ports = self.at_ports(layout.rigid_shapes.T).T
        self.projectors = np.fft.rfft(layout.turns, axis=0) / layout.solved
        self.weights = class_weights(layout.solved)

    def apply(self, loads: Array) -> Array:
        """Return the ports' displacements under loads on them. Both are (..., sectors, ports)."""
        return self._flexibility.apply(loads)

    def body_load(self, step: LoadStep) -> BodyLoad:
        """Return what the step does to this body alone. Only a warming that varies needs a new solve."""
        substructure = self.substructure
        warming, table = self._warming(step)
        named = [step.factors.get(name, 0.0) for name in substructure.body.forces]
        load = substructure.patterns.combined(np.array([[step.speed**2, warming, *named]]).T)
        if table is not None:
            load += substructure.condense(self.solid.radial_thermal_forces(table).reshape(-1, 1))
        x, y, z = self.solid.points.T
        growth = self._support_growth(np.hypot(x, y), z, warming, table)
        if growth is not None:
            load += substructure.condense(-self.solid.elastic_forces(growth.reshape(-1, 1)))
        sectors = self.layout.solved
        kept = self._flexibility.kept_displacement(np.tile(load.kept.T, (sectors, 1)))[0]
        at_ports = substructure.ports @ kept
        at_ports[self.layout.contact_size :] += load.held_work[:, 0]
        at_ties = self._tie_operator(0) @ (substructure.expand_kept @ kept)
        forces = np.broadcast_to(load.nodal.reshape(-1, 3), (sectors, *self.solid.points.shape))
        found = BodyLoad(forces, load.kept[:, 0], self.resultant(forces), at_ports, at_ties, warming, table)
        return found if growth is None else replace(found, support_motion=growth)

    def spectrum(self, loads: Array) -> Complex:
        """Return port loads by class and summed over the whole ring, (..., classes, ports)."""
        return self.layout.copies * np.fft.rfft(loads, axis=-2)

    def synthesis(self, spectrum: Complex) -> Array:
        """Return the ports' displacements, (..., sectors, ports), from their parts in each class."""
        return np.fft.irfft(spectrum, self.layout.solved, axis=-2, norm="forward")

    def _tie_operator(self, k: int) -> sparse.csr_array:
        operators = [tie.operator(self.layout.index, k) for tie in self.layout.ties.values()]
        return sparse.vstack([sparse.csr_array((0, self.solid.points.size)), *operators], format="csr")

    def tie_response(self, k: int) -> TieResponse:
        """Return how the body answers at its ties. One sector carries 1/N of a load on the whole ring."""
        operator = self._tie_operator(k)
        on_kept = (operator @ self.substructure.expand_kept).toarray().astype(complex)
        moved = self._flexibility.in_class(k, on_kept.conj().T) / self.layout.body.sectors
        tied = np.flatnonzero(on_kept.any(axis=0))
        return TieResponse(
            flexibility=on_kept[:, tied] @ moved[tied],
            to_ports=(self.substructure.ports @ moved).conj().T,
            rigid=operator @ self.layout.rigid_shapes,
        )

    def port_forces(self, loads: Array) -> Field:
        """Return the nodal forces of port loads, (sectors, ports)."""
        on_contacts, on_faces = np.split(loads, [self.layout.contact_size], axis=-1)
        forces = on_contacts @ self.substructure.contact + on_faces @ self.substructure.tractions.T
        return forces.reshape(len(loads), -1, 3)

    def tie_forces(self, multipliers: dict[int, Complex]) -> Field:
        """Return the nodal forces Tᴴ·t, from the multipliers of the body's tie rows in each class."""
        shape = (self.layout.solved, *self.solid.points.shape)
        if not multipliers:
            return np.broadcast_to(0.0, shape)
        spectrum = np.zeros((len(self.weights), self.solid.points.size), dtype=complex)
        for k, own in multipliers.items():
            spectrum[k] = self._tie_operator(k).conj().T @ own
        return self.synthesis(spectrum).reshape(shape) / self.layout.body.sectors

    def displacement(self, loads: Array, body_load: BodyLoad, tie_forces: Field, motion: Array) -> Field:
        """Return the displacement under all these loads, with a rigid motion, (6,), added."""
        substructure = self.substructure
        sectors = len(loads)
        condensed = loads @ substructure.ports + body_load.kept
        if self.layout.ties:
            condensed += tie_forces.reshape(sectors, -1) @ substructure.expand_kept
        kept = self._flexibility.kept_displacement(condensed)
        rigid = self.layout.turns @ motion
        moved = np.empty((sectors, *self.solid.points.shape))
        for some in _batches(sectors):
            forces = self.port_forces(loads[some]) + body_load.forces[some]  # none of a tie's are interior
            moved[some] = substructure.displacement(kept[some], forces.reshape(len(forces), -1))
            moved[some] += (rigid[some] @ self.layout.rigid_shapes.T).reshape(forces.shape)
        return moved

    def at_ports(self, displacement: Field) -> Array:
        """Return the ports' displacements, (sectors, ports)."""
        rows = displacement.reshape(len(displacement), -1)
        return np.hstack([(self.substructure.contact @ rows.T).T, rows @ self.substructure.tractions])

    def at_tie(self, displacement: Field, tie: int, k: int) -> Complex:
        """Return T·û for one tie in class k."""
        sectors = len(displacement)
        operator = self.layout.ties[tie].operator(self.layout.index, k)
        used = np.unique(operator.indices)
        waves = np.exp(-2j * np.pi * k * np.arange(sectors) / sectors) / sectors
        return operator[:, used] @ (waves @ displacement.reshape(sectors, -1)[:, used])

    def resultant(self, forces: Field) -> Array:
        """Return the resultant of nodal forces, (6,), over the whole ring."""
        by_sector = forces.reshape(len(forces), -1) @ self.layout.rigid_shapes
        total = self.layout.copies * np.einsum("si,sij->j", by_sector, self.layout.turns)
        if self.layout.copies > 1:
            total[[0, 1, 3, 4]] = 0  # these cancel round the ring
        return total

    def residual(self, displacement: Field, forces: Field) -> Residual:
        """Return the reactions and what is left of K·u − f, from the full stiffness."""
        substructure = self.substructure
        sectors = len(displacement)
        moved = displacement.reshape(sectors, -1)
        unbalanced = self.solid.elastic_forces(moved.T).T - forces.reshape(sectors, -1)
        local = (unbalanced @ substructure.frames).reshape(displacement.shape)
        if substructure.body.cuts is not None:
            first, second = substructure.body.cuts
            local[:, first] += np.roll(local[:, second], 1, axis=0)
            local[:, second] = 0
        reactions = (substructure.frames @ (local * ~substructure.free).reshape(sectors, -1).T).T
        return Residual(
            reactions=reactions.reshape(displacement.shape),
            leftover=float(((local * substructure.free) ** 2).sum()),
            loads=float((forces**2).sum()),
            gross=float(((moved * self.solid.diagonal) ** 2).sum()),
        )

    def mean_motion(self, faces: Index, displacement: Field) -> Array:
        """Return the mean motion, (modes,), of any surface, measured as a load face's is."""
        shapes = self.layout.rigid_shapes
        tractions = rigid_tractions(surface_mass(self.solid.points, faces), shapes)
        work = displacement.reshape(len(displacement), -1) @ tractions
        return self.layout.copies * np.tensordot(work, self.unit_amplitudes(tractions.T @ shapes), axes=2)

    def stress(self, displacement: Field, body_load: BodyLoad) -> Array:
        """Return the nodal stress, (sectors, nodes, 6). On a cut it is the mean of the two sectors' estimates."""
        stress = np.empty((*displacement.shape[:2], 6))
        for some in _batches(len(stress)):
            stress[some] = self.solid.stress(displacement[some], body_load.warming, body_load.table)
            self._read_free_surfaces(stress[some], displacement[some], body_load)
        body = self.substructure.body
        if body.cuts is not None:
            first, second = body.cuts
            pitch = 2 * np.pi / body.sectors
            from_behind = rotate_stress(np.roll(stress[:, second], 1, axis=0), -pitch)
            stress[:, first] = (stress[:, first] + from_behind) / 2
            stress[:, second] = rotate_stress(np.roll(stress[:, first], -1, axis=0), pitch)
        return stress

    @cached_property
    def _free_surfaces(self) -> list[FreeSurface]:
        body = self.layout.body
        assert isinstance(body, Body)
        return [FreeSurface(body.points, nodes, body.material) for nodes in body.free_surfaces]

    def _read_free_surfaces(self, stress: Array, displacement: Field, body_load: BodyLoad) -> None:
        """Overwrite the stress on the free surfaces. Where two meet, it is their mean."""
        shared = np.zeros(len(self.solid.points))
        for surface in self._free_surfaces:
            shared[surface.nodes] += 1
        stress[:, shared > 0] = 0
        for surface in self._free_surfaces:
            warming: Array | float = body_load.warming
            if body_load.table is not None:
                radii = np.linalg.norm(self.solid.points[surface.nodes, :2], axis=-1)
                warming = warming + warming_at(body_load.table, radii)
            stress[:, surface.nodes] += surface.stress(displacement, warming) / shared[surface.nodes, None]
