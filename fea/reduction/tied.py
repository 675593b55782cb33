"""Solving for the forces in the ties of a group of bodies, one class of harmonics at a time.

Under port loads p and tie multipliers t, a body moves by its flexibility G and by an unknown rigid motion a:

    û = G·(Pᵀ·p̂ + Tᴴ·t) + R·a.

The ties must close, Σ T·û = 0, and each body that is free must balance, Rᴴ·(Pᵀ·p̂ + Tᴴ·t) = 0. Together,

    [Σ T·G·Tᴴ   T·R] [t]       [T·G·Pᵀ]
    [(T·R)ᴴ      0 ] [a] = − Σ [(P·R)ᴴ]·p̂,     or   M·z = −Σ Y·p̂,

and each body's ports then move Yᴴ·z further than they would alone. M is a few hundred square, and is factored once.
If the whole group is free, one body's rigid motion is left out: the caller balances the loads and places the group.

Source: C. Farhat and F.-X. Roux, "A method of finite element tearing and interconnecting", Int. J. Numer. Methods
Eng. 32, 1991.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from fea.model import Array, Index
from fea.reduction.dense import span
from fea.reduction.flexibility import class_weights
from fea.reduction.layout import consecutive
from fea.reduction.part import BodyLoad, Part
from fea.reduction.revolved import Complex

SLACK = 1e-13
"""Ties give by this fraction of their greatest flexibility, so a condition may be stated twice, as on two cuts."""


@dataclass(frozen=True)
class _Member:
    """One body's place in the equations of one class."""

    tie_rows: Index  # its multipliers among z
    motion_rows: Index  # its rigid motions among z
    motions: Complex  # (6, motion rows) what those are
    coupling: Complex  # (tie rows + motion rows, ports) its rows of Y

    @property
    def rows(self) -> Index:
        """Return all its rows among z."""
        return np.concatenate([self.tie_rows, self.motion_rows])


class _Class:
    """M and Y of one class. `members` holds the bodies that take part in it, by their place in the group."""

    def __init__(self, k: int, parts: list[Part], floating: list[tuple[int, ...]]) -> None:
        self.k = k
        sizes = {key: rows.stop - rows.start for part in parts for key, rows in part.tie_rows(k).items()}
        tie_rows = consecutive(sizes)
        self.size = multipliers = sum(sizes.values())
        self.members: dict[int, _Member] = {}
        responses = {}
        for place, part in enumerate(parts):
            rows = np.concatenate([np.arange(multipliers)[tie_rows[key]] for key in part.layout.ties])
            if not len(rows):
                continue
            motions = np.zeros((6, 0), dtype=complex)
            if k < len(part.projectors):
                motions = span(part.projectors[k][:, list(floating[place])])
            responses[place] = part.tie_response(k)
            coupling = np.vstack([responses[place].to_ports, (part.rigid_ports @ motions).conj().T])
            self.members[place] = _Member(rows, self.size + np.arange(motions.shape[1]), motions, coupling)
            self.size += motions.shape[1]
        matrix = np.zeros((self.size, self.size), dtype=complex)
        for place, member in self.members.items():
            rigid = responses[place].rigid @ member.motions
            matrix[np.ix_(member.tie_rows, member.tie_rows)] += responses[place].flexibility
            matrix[np.ix_(member.tie_rows, member.motion_rows)] = rigid
            matrix[np.ix_(member.motion_rows, member.tie_rows)] = rigid.conj().T
        matrix[np.diag_indices(multipliers)] += SLACK * abs(matrix.diagonal()).max()
        self._triangles, self._pivots = linalg.lu_factor(matrix, overwrite_a=True, check_finite=False)

    def solve(self, right: Complex) -> Complex:
        """Return −M⁻¹·right. Both are (..., size)."""
        columns = right.reshape(-1, self.size).T
        # SciPy renumbers the pivots in place while it solves, so threads must not share them.
        factors = self._triangles, self._pivots.copy()
        return -linalg.lu_solve(factors, columns, check_finite=False).T.reshape(right.shape)


class TiedBodies:
    """The ties of one group. Lists run over its bodies, and a *solution* is z for each class."""

    def __init__(self, parts: list[Part], floating: list[tuple[int, ...]]) -> None:
        """`floating` holds the modes in which only ties hold each body."""
        self._parts = parts
        ties = [tie for part in parts for tie in part.layout.ties.values()]
        classes = sorted({k for tie in ties for k in range(tie.classes) if len(tie.orders(k))})
        self._classes = [_Class(k, parts, floating) for k in classes]

    def solve(self, loads: list[Array], body_loads: list[BodyLoad] | None) -> list[Complex]:
        """Return the solution under port loads, each (..., sectors, ports), and the bodies' own loads."""
        if not self._classes:
            return []
        spectra = [part.spectrum(own) for part, own in zip(self._parts, loads, strict=True)]
        solution = []
        for each in self._classes:
            right = np.zeros((*loads[0].shape[:-2], each.size), dtype=complex)
            for place, member in each.members.items():
                if each.k < spectra[place].shape[-2]:
                    right[..., member.rows] += spectra[place][..., each.k, :] @ member.coupling.T
                if body_loads and each.k == 0:
                    right[..., member.tie_rows] += body_loads[place].at_ties
                    right[..., member.motion_rows] += body_loads[place].resultant @ member.motions.conj()
            solution.append(each.solve(right))
        return solution

    def _own(self, place: int, solution: list[Complex]) -> list[tuple[int, _Member, Complex]]:
        pairs = zip(self._classes, solution, strict=True)
        return [(each.k, each.members[place], found) for each, found in pairs if place in each.members]

    def at_ports(self, place: int, solution: list[Complex]) -> Array | float:
        """Return how much further the ties move one body's ports, (..., sectors, ports)."""
        if not solution:
            return 0.0
        part = self._parts[place]
        spectrum = np.zeros((*solution[0].shape[:-1], len(part.weights), part.layout.size), dtype=complex)
        for k, member, found in self._own(place, solution):
            if k < len(part.weights):
                spectrum[..., k, :] = (found[..., member.rows].conj() @ member.coupling).conj()
        return part.synthesis(spectrum)

    def multipliers(self, place: int, solution: list[Complex]) -> dict[int, Complex]:
        """Return t on one body's tie rows, by class."""
        return {k: found[member.tie_rows] for k, member, found in self._own(place, solution)}

    def motion(self, place: int, solution: list[Complex]) -> Array:
        """Return one body's rigid motion, (6,)."""
        motion = np.zeros(6)
        for k, member, found in self._own(place, solution):
            if len(member.motion_rows):
                motion += self._parts[place].weights[k] * (member.motions @ found[member.motion_rows]).real
        return motion

    def add_own_sector(self, flexibility: Array, ports: dict[int, slice]) -> None:
        """Add the ties' effect, −Σ Yᴴ·M⁻¹·Y, to one tooth's flexibility. `ports` are its own on each body."""
        layout = self._parts[next(iter(ports))].layout
        weights = layout.copies * class_weights(layout.solved)
        for each in self._classes:
            if not each.members.keys() & ports.keys():
                continue
            coupling = np.zeros((len(flexibility), each.size), dtype=complex)
            for place in each.members.keys() & ports.keys():
                member = each.members[place]
                coupling[:, member.rows] += member.coupling[:, ports[place]].T
            solved = np.ascontiguousarray(weights[each.k] * each.solve(coupling))
            flexibility += coupling.view(float) @ solved.view(float).T  # the real part of the product
