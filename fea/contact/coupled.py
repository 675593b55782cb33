"""The coarse equations of `fea.contact.tangent`, which join the teeth to each other and to the border:

    [I + Φ·N     Φ·QᵀB      ] [c ]   [a]
    [(QᵀB)ᵀ·W    D − springs] [Δq] = [b].

Round a ring N is block-circulant, so with every Φ_t replaced by their mean Φ̄ an FFT splits these into one small system
for each harmonic. That preconditions GMRES at a cost that is linear in the teeth. If they differ so much that GMRES is
slow, a small ring is factored whole. A large one's teeth are sorted into a few kinds, and the load on each kind is
answered as if the whole ring were of that kind, which is nearly so within reach of it.
"""

from functools import cached_property

import numpy as np
from scipy import linalg

from fea.contact.krylov import gmres
from fea.model import Array
from fea.reduction.coarse import CoarseModel, circulate

ALWAYS_DENSE = 400
NEVER_DENSE = 2500
"""Between these numbers of coarse unknowns, they are factored whole once GMRES has taken as long as that would."""
_UNKNOWNS_PER_ITERATION = 20
_WITH_ONE_KIND = 60
_WITH_KINDS = 150
"""GMRES takes at most these numbers of steps on a large ring."""
_KINDS = 12
_TELLING_SHAPES = 9
_SOFTEST = 1e-6
"""Teeth are sorted by Φ in that many shapes, down to this fraction of the stiffest."""
_LONG_WAVES = 4
_TOLERANCE = 3e-2
"""GMRES may leave this fraction of c, over the greatest Φ̄·N: a ring's longest waves turn a slight force into a gap."""
_TOLERANCE_RANGE = (1e-8, 1e-3)


class Coupled:
    """The equations for one linearisation. `felt` holds Φ for each joint, (teeth, shapes, shapes)."""

    def __init__(self, coarse: CoarseModel, felt: list[Array], coupling: Array, border: Array) -> None:
        """`coupling` is (QᵀB)ᵀ, and `border` is D − springs."""
        self._coarse = coarse
        self._felt = felt
        self._coupling = coupling
        self._border = border
        self._dense = not coarse.has_rings or coarse.size <= ALWAYS_DENSE
        self._by_fft: _ByFFT | None = None

    def solve(self, forces: Array, load: Array) -> tuple[Array, Array]:
        """Return the pushes p = N·c + QᵀB·Δq and Δq, for the right sides a = `forces` and b = `load`."""
        size = self._coarse.size
        given = self._coarse, self._felt, self._coupling, self._border
        while not self._dense:
            self._by_fft = self._by_fft or _ByFFT(*given, kinds=1)
            found, converged = self._by_fft.solve(forces, load)
            if converged or self._by_fft.kinds > 1:
                return found[:size], found[size:]
            self._dense = size <= NEVER_DENSE
            self._by_fft = None if self._dense else _ByFFT(*given, kinds=_KINDS)
        found = linalg.lu_solve(self._factors, np.concatenate([forces, load]), check_finite=False)
        change = found[size:]
        return self._coarse.between @ found[:size] + change @ self._coupling, change

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        top = _times(self._coarse, self._felt, np.hstack([self._coarse.between, self._coupling.T]))
        top[np.diag_indices(len(top))] += 1
        bottom = np.hstack([self._coupling * self._coarse.copies, self._border])
        return linalg.lu_factor(np.vstack([top, bottom]), check_finite=False)


def _times(coarse: CoarseModel, felt: list[Array], values: Array) -> Array:
    """Return Φ·values, (coarse unknowns, cases)."""
    result = np.empty(values.shape)
    for rows, own in zip(coarse.rows.values(), felt, strict=True):
        by_tooth = values[rows].reshape(*own.shape[:2], values.shape[1])
        result[rows] = (own @ by_tooth).reshape(result[rows].shape)
    return result


def _sorted(felt: Array, kinds: int) -> np.ndarray:
    """Say which teeth are of each kind, (kinds, teeth). Each kind starts from the tooth least like those before it.

    Teeth are compared by the logarithm of Φ, since it is the ratio of two stiffnesses that slows GMRES.
    """
    if kinds == 1 or not felt.any():
        return np.ones((1, len(felt)), dtype=bool)
    leading = felt[:, :_TELLING_SHAPES, :_TELLING_SHAPES]
    _, sizes, directions = np.linalg.svd(leading)
    logarithms = directions.mT @ (np.log(sizes + _SOFTEST * sizes.max())[..., None] * directions)
    distances = [np.linalg.norm(logarithms - logarithms[0], axis=(1, 2))]
    for _ in range(kinds - 1):
        furthest = np.min(distances, axis=0).argmax()
        distances.append(np.linalg.norm(logarithms - logarithms[furthest], axis=(1, 2)))
    nearest = np.argmin(distances, axis=0)
    return nearest == np.unique(nearest)[:, None]


class _ByFFT:
    """GMRES on the equations, with the teeth of each joint sorted into at most that many `kinds`."""

    def __init__(
        self, coarse: CoarseModel, felt: list[Array], coupling: Array, border: Array, kinds: int
    ) -> None:
        self.kinds = kinds
        self._coarse = coarse
        self._felt = felt
        self._coupling = coupling
        self._members = [_sorted(own, kinds) for own in felt]
        self._inverses = []  # (I + Φ̄·N)⁻¹ by joint, kind and harmonic
        greatest = 0.0
        for own, members, spectrum in zip(felt, self._members, coarse.spectra, strict=True):
            unit = np.eye(own.shape[1])
            self._inverses.append(
                [np.linalg.inv(unit + own[each].mean(axis=0) @ spectrum) for each in members]
            )
            greatest = max(
                greatest, np.linalg.norm(own.mean(axis=0) @ spectrum[:_LONG_WAVES], axis=(1, 2)).max()
            )
        self._tolerance = float(np.clip(_TOLERANCE / (1 + greatest), *_TOLERANCE_RANGE))
        self._taken = self._held(_times(coarse, felt, coupling.T))  # the c that each unit Δq takes away
        self._factors = linalg.lu_factor(
            border - (coupling * coarse.copies) @ self._taken, check_finite=False
        )

    def _held(self, forces: Array) -> Array:
        """Return about (I + Φ·N)⁻¹·forces, which are (coarse unknowns, cases)."""
        result = np.empty(forces.shape)
        for key, rows in self._coarse.rows.items():
            by_tooth = forces[rows].reshape(*self._felt[key].shape[:2], forces.shape[1])
            pairs = zip(self._inverses[key], self._members[key], strict=True)
            spectrum = sum(
                inverse @ np.fft.rfft(by_tooth * own[:, None, None], axis=0) for inverse, own in pairs
            )
            result[rows] = np.fft.irfft(spectrum, len(by_tooth), axis=0).reshape(result[rows].shape)
        return result

    def _approximate(self, forces: Array, load: Array) -> tuple[Array, Array, Array]:
        """Meet the border's rows, and nearly the rest. Return p and Δq as one array, c, and c + Φ·p."""
        coarse = self._coarse
        held = self._held(forces[:, None])[:, 0]
        change = linalg.lu_solve(
            self._factors, load - self._coupling @ (coarse.copies * held), check_finite=False
        )
        found = held - self._taken @ change
        pushes = circulate(coarse, coarse.spectra, found[:, None])[:, 0] + change @ self._coupling
        return (
            np.concatenate([pushes, change]),
            found,
            found + _times(coarse, self._felt, pushes[:, None])[:, 0],
        )

    def solve(self, forces: Array, load: Array) -> tuple[Array, bool]:
        """Return p and Δq as one array, and whether GMRES converged."""

        def step(right: Array) -> tuple[Array, Array]:
            found, _, left_side = self._approximate(right, np.zeros_like(load))
            return found, left_side

        found, first, left_side = self._approximate(forces, load)
        missed = left_side - forces
        tolerance = self._tolerance * float(np.linalg.norm(first))
        size = self._coarse.size
        limit = size // _UNKNOWNS_PER_ITERATION if size <= NEVER_DENSE else _WITH_ONE_KIND
        correction, left_over = gmres(step, missed, tolerance, _WITH_KINDS if self.kinds > 1 else limit)
        return found + correction, left_over <= tolerance
