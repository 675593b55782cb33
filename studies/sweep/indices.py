"""Sobol' indices from a plain sample, through a sparse polynomial that is tested on samples it was not fitted to.

The result is fitted as y = c₀ + Σ c_α ψ_α(x). Each ψ_α is a product of one function of each input, and these are
orthonormal over that input's values. The variance is then Σ c_α², and

    alone_i = Σ c_α² over the terms in input i only, ÷ the variance
    total_i = Σ c_α² over all terms that have input i, ÷ the variance.

This holds for independent inputs. Terms are taken one at a time, each the best correlated with what is still
unexplained, and as many are kept as give the least leave-one-out error. That error flatters a fit whose terms
were chosen by it, so the quality is measured by repeating the whole fit without each tenth of the samples.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

_DEGREES = (1, 2, 3, 5, 8, 12)  # each is tried as the greatest total degree
_MOST_TOGETHER = 3  # inputs in one term
_MOST_CANDIDATES = 1200
_MOST_TERMS = 60
_SAMPLES_PER_TERM = 2
_PATIENCE = 6  # terms that are added with no gain, before giving up
_PRICE = 2.0  # as in the risk inflation criterion
_FOLDS = 10
_EXACT = 1e-8  # of the variance: below this, further terms would fit round-off
_STRAIGHT = 0.8  # of an input's own effect that is linear, for it to have a direction

Term = tuple[tuple[int, int], ...]
"""For each input that a term has: its index, and that of its function."""


@dataclass(frozen=True)
class Input:
    """One input of the samples."""

    functions: np.ndarray  # (samples, functions), orthonormal over its values, without the constant
    ordered: bool  # if so, the functions are polynomials of rising degree

    @classmethod
    def uniform(cls, fractions: np.ndarray) -> "Input":
        """Describe an input that is spread evenly from 0 to 1."""
        degrees = np.arange(_DEGREES[-1] + 1)
        return cls((legvander(2 * fractions - 1, degrees[-1]) * np.sqrt(2 * degrees + 1))[:, 1:], True)

    @classmethod
    def discrete(cls, levels: np.ndarray, chances: np.ndarray, ordered: bool) -> "Input":
        """Describe an input by each sample's level, from 0, and each level's probability."""
        count = len(chances)
        if ordered:
            raw = legvander(np.linspace(-1, 1, count), min(count - 1, _DEGREES[-1]))
        else:
            raw = np.column_stack([np.ones(count), np.eye(count)[:, 1:]])
        weights = np.sqrt(chances)[:, None]
        orthogonal, upper = np.linalg.qr(weights * raw)
        functions = orthogonal * np.sign(np.diag(upper)) / weights
        return cls(functions[levels, 1:], ordered)

    def degree(self, function: int) -> int:
        """Give a function's degree. Names have no order, so all contrasts between them count as linear."""
        return function + 1 if self.ordered else 1


@dataclass(frozen=True)
class Indices:
    """The fractions of a result's variance that are due to each input."""

    alone: np.ndarray  # first order
    total: np.ndarray  # with its interactions
    direction: (
        np.ndarray
    )  # 1 if more of the input raises the result, -1 if it lowers it, and 0 if neither holds
    explained: float  # Q²: 1 − the mean square error on samples left out ÷ the variance


def sobol_indices(inputs: Sequence[Input], values: np.ndarray) -> Indices:
    """Estimate the indices from one value for each sample. The values must not all be equal."""
    scaled = (values - values.mean()) / values.std()
    terms, degrees = _candidates(inputs)
    basis = np.column_stack([math.prod(inputs[i].functions[:, k] for i, k in term) for term in terms])
    errors = np.empty_like(scaled)
    # Blocks, because every 2ⁿth point of a Sobol sequence lies in one corner of the box.
    for left_out in np.array_split(np.arange(len(scaled)), _FOLDS):
        chosen, weights = _fit(np.delete(basis, left_out, axis=0), np.delete(scaled, left_out), degrees)
        errors[left_out] = scaled[left_out] - weights[0] - basis[left_out][:, chosen] @ weights[1:]
    chosen, weights = _fit(basis, scaled, degrees)
    alone, total, slope = np.zeros((3, len(inputs)))
    variance = float(weights[1:] @ weights[1:]) or 1.0
    for index, weight in zip(chosen, weights[1:], strict=True):
        term = terms[index]
        total[[i for i, _ in term]] += weight**2 / variance
        if len(term) == 1:
            ((i, function),) = term
            alone[i] += weight**2 / variance
            slope[i] += weight if function == 0 and inputs[i].ordered else 0.0
    direction = np.sign(slope) * (slope**2 / variance >= _STRAIGHT * total)
    return Indices(alone, total, direction, float(1 - np.mean(errors**2)))


def _candidates(inputs: Sequence[Input]) -> tuple[list[Term], np.ndarray]:
    """List the terms to choose from, simplest first, with their total degrees."""
    found: dict[Term, int] = {(): 0}
    singles = [
        ((i, k), each.degree(k)) for i, each in enumerate(inputs) for k in range(each.functions.shape[1])
    ]
    for degree in range(1, _DEGREES[-1] + 1):
        new = [
            (*term, single)
            for (term, has), (single, adds) in itertools.product(found.items(), singles)
            if has + adds == degree and len(term) < _MOST_TOGETHER and (not term or term[-1][0] < single[0])
        ]
        if degree > 1 and len(found) + len(new) > _MOST_CANDIDATES:
            new = [term for term in new if len(term) == 1]
        found |= dict.fromkeys(new, degree)
    del found[()]
    return list(found), np.array(list(found.values()))


def _fit(basis: np.ndarray, values: np.ndarray, degrees: np.ndarray) -> tuple[list[int], np.ndarray]:
    """Return the columns to keep, and their weights after that of a constant."""
    counts = sorted({int(np.sum(degrees <= most)) for most in _DEGREES})
    fits = {count: _select(basis[:, :count], values) for count in counts}
    # The more columns there are to choose from, the better some fit by chance: each term pays for its choice.
    scores = {
        count: math.log(error) + _PRICE * len(chosen) * math.log(count) / len(values)
        for count, (error, chosen) in fits.items()
    }
    chosen = fits[min(scores, key=scores.__getitem__)][1]
    kept = np.column_stack([np.ones(len(values)), basis[:, chosen]])
    return chosen, np.linalg.lstsq(kept, values)[0]


def _select(basis: np.ndarray, values: np.ndarray) -> tuple[float, list[int]]:
    """Choose columns by orthogonal least squares, and return the least leave-one-out error with its columns."""
    samples = len(values)
    centred = basis - basis.mean(axis=0)
    unused = np.sum(centred**2, axis=0)  # of each column, the square of what the chosen ones do not span
    residual = values - values.mean()
    leverage = np.full(samples, 1 / samples)
    spanned = np.empty((samples, 0))
    chosen: list[int] = []
    best = (float(np.mean((residual / (1 - leverage)) ** 2)), 0)
    while (
        len(chosen) < min(_MOST_TERMS, samples // _SAMPLES_PER_TERM, best[1] + _PATIENCE) and best[0] > _EXACT
    ):
        is_new = unused > 1e-6 * samples
        if not is_new.any():
            break
        gains = np.where(is_new, (residual @ centred) ** 2 / np.maximum(unused, 1e-300), -1)
        chosen.append(int(gains.argmax()))
        column = centred[:, chosen[-1]]
        unit = column - spanned @ (column @ spanned)
        unit /= np.linalg.norm(unit)
        spanned = np.column_stack([spanned, unit])
        unused -= (unit @ centred) ** 2
        residual = residual - unit * (unit @ residual)
        leverage += unit**2
        # The factor allows for the noise in the weights, which grows as the terms near the samples in number.
        caution = (samples + len(chosen) + 1) / (samples - len(chosen) - 1)
        error = caution * float(np.mean((residual / np.maximum(1 - leverage, 1e-9)) ** 2))
        best = min(best, (error, len(chosen)))
    return max(best[0], _EXACT), chosen[: best[1]]
