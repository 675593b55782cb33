"""The balance of a ring's cuts, solved by cyclic reduction: exactly, and with about log₂N small matrices.

An *arc* is a run of sectors, condensed onto its two end cuts. Its stiffness is [[A, B], [Bᵀ, C]]. Where arc 1 ends
and arc 2 starts, the cut m between them balances its load g if

    (C₁ + A₂)·u_m = g − B₁ᵀ·u_start − B₂·u_end.

Eliminating u_m joins the two into a longer arc. All arcs of one length are alike, so one factorisation serves every
join of that kind, and doubling the length takes only one more. The N − 1 sectors from cut 1 round to cut 0 are joined
in this way, then sector 0 is added, and the ring is closed at cut 0.

A free ring's stiffness K is singular. Springs at cut 0 give some inverse G, and with Z an orthonormal basis of the
rigid motions, K⁺ = (I − Z·Zᵀ)·G·(I − Z·Zᵀ) is the one that treats all sectors alike.

Source: B. L. Buzbee, G. H. Golub and C. W. Nielson, "On direct methods for solving Poisson's equations", SIAM J.
Numer. Anal. 7(4), 1970.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from fea.model import Array, Index, SolveError
from fea.reduction import blas
from fea.reduction.dense import UNRESTRAINED, cholesky, invert_stiffness, span
from fea.reduction.revolved import Complex


@dataclass(frozen=True)
class _Arc:
    sectors: int
    start: Array  # A
    across: Array  # B
    end: Array  # C


def _product(rows: Array, matrix: Array) -> Array:
    """Return rows @ matrix as one product, however many leading axes the rows have."""
    return (rows.reshape(-1, rows.shape[-1]) @ matrix).reshape(*rows.shape[:-1], -1)


@dataclass(frozen=True)
class _Join:
    """The joins of one kind. Values on the cuts are (cuts, cases, unknowns of a cut)."""

    starts: Index
    middles: Index
    ends: Index
    triangle: Array  # R⁻¹ in its upper half, where Rᵀ·R = C₁ + A₂
    before: Array  # B₁
    after: Array  # B₂

    def held(self, loads: Array) -> Array:
        """Return u_m under loads on it, (..., unknowns), with the arcs' outer ends held."""
        rows = loads.reshape(-1, loads.shape[-1]).copy()
        blas.multiply_rows(rows, self.triangle, transposed=False)
        blas.multiply_rows(rows, self.triangle, transposed=True)
        return rows.reshape(loads.shape)

    def pass_on(self, values: Array) -> None:
        """Move the middles' loads to the ends."""
        loaded = np.array([values[middle].any() for middle in self.middles])
        if loaded.any():
            moved = self.held(values[self.middles[loaded]])
            values[self.starts[loaded]] -= _product(moved, self.before.T)
            values[self.ends[loaded]] -= _product(moved, self.after)

    def fill_in(self, values: Array) -> None:
        """Replace the middles' loads by their displacements, once the ends hold theirs."""
        pulled = _product(values[self.starts], self.before) + _product(values[self.ends], self.after.T)
        values[self.middles] = self.held(values[self.middles] - pulled)


class Cuts:
    """K⁺ for the cuts of a whole ring. Cut j lies between sectors j − 1 and j."""

    def __init__(self, stiffness: Array, rigid: Array) -> None:
        """`stiffness` is one sector's on its two cuts, and `rigid` the free motions, (sectors, cut, modes)."""
        self._sectors, size, modes = rigid.shape
        first = slice(0, size)
        second = slice(size, None)
        blocks = (first, first), (first, second), (second, second)
        self._sector = _Arc(1, *(stiffness[block].copy() for block in blocks))
        self._joins: list[_Join] = []
        self._closed = invert_stiffness(self._close(self._chain()), span(rigid[0], abs(rigid).max(initial=0)))
        self._rigid = np.linalg.qr(rigid.reshape(self._sectors * size, modes))[0].reshape(rigid.shape)

    def _chain(self) -> _Arc:
        """Return the arc from cut 1 round to cut 0. At each length an odd arc out joins the tail."""
        arc = self._sector
        count = self._sectors - 1
        tail = None
        while True:
            starts = 1 + arc.sectors * np.arange(count)
            if count % 2:
                tail = self._join(arc, tail, starts[-1:]) if tail else arc
            if count == 1:
                assert tail
                return tail
            arc = self._join(arc, arc, starts[:-1:2])
            count //= 2

    def _factor(self, first: _Arc, second: _Arc, starts: Index) -> Array:
        """Record the joins of these arcs, and return their R⁻¹."""
        triangle = first.end + second.start
        if not blas.invert_factor(triangle):
            raise SolveError(UNRESTRAINED)
        ends = (starts + first.sectors + second.sectors) % self._sectors
        self._joins.append(_Join(starts, starts + first.sectors, ends, triangle, first.across, second.across))
        return triangle

    def _close(self, chain: _Arc) -> Array:
        """Return the ring's stiffness at cut 0, where sector 0 starts and the chain ends."""
        sector = self._sector
        triangle = self._factor(sector, chain, np.zeros(1, dtype=np.intp))
        both = np.ascontiguousarray(sector.across.T + chain.across)
        blas.multiply_by_transpose(triangle, both)
        return sector.start + chain.end - both.T @ both

    def _join(self, first: _Arc, second: _Arc, starts: Index) -> _Arc:
        sectors = first.sectors + second.sectors
        triangle = self._factor(first, second, starts)
        back = first.across.T.copy()
        onward = second.across.copy()
        blas.multiply_by_transpose(triangle, back)
        blas.multiply_by_transpose(triangle, onward)
        return _Arc(sectors, first.start - back.T @ back, -(back.T @ onward), second.end - onward.T @ onward)

    def _pinned(self, values: Array) -> Array:
        """Return G·values, which are (cuts, cases, unknowns) and are overwritten."""
        for join in self._joins:
            join.pass_on(values)
        values[0] = values[0] @ self._closed
        for join in reversed(self._joins):
            join.fill_in(values)
        return values

    def _without_rigid(self, values: Array) -> Array:
        if self._rigid.size:
            values -= (values @ self._rigid).sum(axis=0) @ self._rigid.transpose(0, 2, 1)
        return values

    def solve(self, loads: Array) -> Array:
        """Return K⁺·loads, which are (cuts, cases, unknowns) and are overwritten."""
        return self._without_rigid(self._pinned(self._without_rigid(loads)))

    def own_work(self, first: Array, second: Array) -> Array:
        """Return Pᵀ·K⁺·P for patterns of load P on cuts 0 and 1, each given as (patterns, unknowns)."""
        last = self._joins[-1]  # which eliminates cut 1
        moved = last.held(second)
        passed = first - moved @ (last.before.T + last.after)
        work = moved @ second.T + passed @ self._closed @ passed.T
        if not self._rigid.size:
            return work
        drift = self._pinned(self._rigid.transpose(0, 2, 1).copy())  # G·Z
        rigid = first @ self._rigid[0] + second @ self._rigid[1]
        across = first @ drift[0].T + second @ drift[1].T - rigid @ (drift @ self._rigid).sum(axis=0) / 2
        return work - rigid @ across.T - across @ rigid.T

    def in_class(self, k: int, loads: Complex) -> Complex:
        """Return cut 0's displacement when cut j carries loads·ω^j, with ω = exp(2πik/N). Both are (cut, cases).

        Then the balance of every cut is (A + C + ω·B + Bᵀ/ω)·u = loads. Rigid motions lie in classes 0 and 1.
        """
        sector = self._sector
        waves = np.exp(2j * np.pi * k * np.arange(self._sectors) / self._sectors)
        stiffness = sector.start + sector.end + waves[1] * sector.across + sector.across.T / waves[1]
        if k < 2:
            null = span(np.tensordot(waves.conj(), self._rigid, axes=1))
            stiffness += (stiffness.diagonal().real.mean() * null) @ null.conj().T
            loads = loads - null @ (null.conj().T @ loads)
        return linalg.cho_solve((cholesky(stiffness), True), loads, check_finite=False)
