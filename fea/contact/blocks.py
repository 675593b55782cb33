"""Each tooth's own linearised equations, factored as seldom as will do.

With the symbols of `Linearised`, and L the tooth's `local` flexibility in the coarse model, its block is

    A = w·(T·L·V + σ).

It only preconditions, so single precision is enough, and so is the block of a law that differs at a few points: the
same tooth's in the last iteration, or its neighbour's. Marking that law by °, a residual ρ is then answered by

    y = T·(V°·A°⁻¹·T°·Tᵀ·ρ + (I − T°ᵀ·T°)·Tᵀ·ρ/(r·f)),

where the second term lets each direction that the block lacks give way alone, by the point's own flexibility f.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from fea.contact.coulomb import Linearised
from fea.model import Array, Index
from fea.reduction.condense import Condensed
from fea.reduction.threads import shared_out

STIFFNESS_FRACTION = 0.3
"""A point's r is this fraction of its stiffness alone, since points that move together are softer."""
RING_REACH = 0.002
PITCH_REACH = 0.03
"""The fraction of a tooth's points in which a block may differ from its law. Each costs a ring more iterations."""
_SAME = 1e-12
"""Laws that differ in a smaller fraction than this differ only by round-off."""
_HELD_SOFTNESS = 1e-14
"""A direction in which both bodies are held gets this fraction of the tooth's greatest flexibility."""
_REPEATED_SOFTNESS = 1e-4
"""A block that is singular in its precision has its diagonal raised by this fraction.

That is so where two points are one, as on a cyclic sector's two cuts, and only the sum of their forces is set.
"""


def point_stiffness(system: Condensed) -> Array:
    """Return each point's r. It weighs the equations and has no effect on their solution."""
    return STIFFNESS_FRACTION / system.normal_flexibility


def _rows(components: Array, used: Index, precision: np.dtype) -> sparse.csr_array:
    """Return the `used` rows of a block-diagonal matrix, which is given as (points, 3, 3)."""
    rows = components.reshape(-1, 3)[used]
    filled = rows != 0
    columns = (used // 3 * 3)[:, None] + np.arange(3)
    starts = np.concatenate([[0], np.cumsum(filled.sum(axis=1))])
    shape = len(used), 3 * len(components)
    return sparse.csr_array((rows[filled].astype(precision), columns[filled], starts), shape=shape)


class _Block:
    """A for one law. `slopes` tells how near another law is."""

    def __init__(self, law: Linearised, slopes: Array) -> None:
        self.law = Linearised(*(each.copy() for each in vars(law).values()))  # not a view of the whole ring's
        self.slopes = slopes.copy()
        self._used = np.flatnonzero(law.weights)

    def factor(self, flexibility: np.ndarray) -> None:
        """Form A and factor it, in the precision of `flexibility`."""
        if len(self._used) and not self._factor(flexibility, 0.0):
            self._factor(flexibility, _REPEATED_SOFTNESS)

    def _factor(self, flexibility: np.ndarray, softening: float) -> bool:
        """Factor A with its diagonal raised by that fraction, and tell whether every pivot is above round-off."""
        law = self.law
        used = self._used
        tested = _rows(law.weights[..., None] * law.tests, used, flexibility.dtype) @ flexibility
        transposed = _rows(law.forces.swapaxes(1, 2), used, flexibility.dtype) @ tested.T
        floor = _HELD_SOFTNESS * flexibility.diagonal().max()
        on_diagonal = np.diag_indices(len(used))
        transposed[on_diagonal] += (law.weights * (law.softness + floor)).ravel()[used]
        transposed[on_diagonal] *= 1 + softening
        round_off = np.finfo(flexibility.dtype).eps * abs(transposed.diagonal())
        factor, self._substitute = lapack.get_lapack_funcs(("getrf", "getrs"), (transposed,))
        self._factors, self._pivots, _ = factor(transposed.T, overwrite_a=True)
        return bool((abs(self._factors.diagonal()) > round_off).all())

    def solve(self, right: Array) -> Array:
        """Return A⁻¹·right. Both are (points, 3, cases)."""
        found = np.zeros(right.shape)
        if len(self._used):
            columns = right.reshape(-1, right.shape[-1])[self._used].astype(self._factors.dtype, order="F")
            # SciPy renumbers the pivots in place while it solves, so threads must not share them.
            solved, _ = self._substitute(self._factors, self._pivots.copy(), columns, overwrite_b=True)
            found.reshape(-1, right.shape[-1])[self._used] = solved
        return found


class Tooth:
    """One tooth's approximate A⁻¹, and how it answers to the coarse model's shapes Q."""

    def __init__(self, law: Linearised, block: _Block, borrowed: bool, shapes: Array) -> None:
        self.block = block
        self.borrowed = borrowed
        if borrowed:
            self._into = block.law.tests @ law.tests.swapaxes(1, 2)
            self._out = law.tests @ block.law.forces
            lacking = (law.weights > 0)[..., None] * np.eye(3) - self._into.swapaxes(1, 2) @ self._into
            self._alone = lacking / STIFFNESS_FRACTION
        by_point = shapes.reshape(-1, 3, shapes.shape[1])
        spread = self.solve((law.weights[..., None] * law.tests) @ by_point)
        self.spread = spread.reshape(shapes.shape)  # A⁻¹·w·T·Q, (ports, shapes)
        self.felt = shapes.T @ (law.forces @ spread).reshape(shapes.shape)  # Φ = Qᵀ·V·A⁻¹·w·T·Q

    def solve(self, right: Array) -> Array:
        """Return y for a residual. Both are (points, 3, cases)."""
        if not self.borrowed:
            return self.block.solve(right)
        return self._out @ self.block.solve(self._into @ right) + self._alone @ right


@dataclass
class Blocks:
    """The blocks last used, by joint and tooth. They change the path to an answer, and never the answer."""

    _system: Condensed | None = None
    _last: dict[int, list[_Block]] = field(default_factory=dict)

    def teeth(self, system: Condensed, law: Linearised, afresh: bool, precise: bool) -> list[Tooth]:
        """Return every tooth of every joint under a law, which is flat over all points.

        With `afresh` no tooth borrows a block, and with `precise` the blocks are in double precision.
        """
        if afresh or system is not self._system:
            self._system = system
            self._last = {}
        reach = RING_REACH * system.coarse.leeway**2 if system.coarse.has_rings else PITCH_REACH
        reach = _SAME if afresh else max(reach, _SAME)
        slopes = law.slopes(point_stiffness(system).ravel())
        teeth = []
        for key, joint in enumerate(system.joints):
            count = joint.size // 3
            spans = [slice(start, start + count) for start in range(joint.span.start, joint.span.stop, count)]
            local = system.coarse.local(key, precise)
            laws = [law[span] for span in spans]
            own = [slopes[span] for span in spans]
            new = self._choose(key, laws, own, reach)
            shared_out(partial(_Block.factor, flexibility=local), new, system.threads)
            teeth += _teeth(laws, own, self._last[key], system.coarse.shapes[key], system.threads)
        return teeth

    def _choose(self, key: int, laws: list[Linearised], slopes: list[Array], reach: float) -> list[_Block]:
        """Give each tooth of one joint the nearer block within reach, or a new one. Return the new ones."""
        earlier = self._last.get(key, [])
        chosen: list[_Block] = []
        new = []
        for place, (law, own) in enumerate(zip(laws, slopes, strict=True)):
            offered = [*chosen[-1:], *earlier[place : place + 1]]
            distances = [_distance(own, block.slopes) for block in offered]
            if min(distances, default=np.inf) <= reach:
                chosen.append(offered[np.argmin(distances)])
            else:
                new.append(_Block(law, own))
                chosen.append(new[-1])
        self._last[key] = chosen  # which frees the rest before any more are factored
        return new


def _teeth(
    laws: list[Linearised], slopes: list[Array], blocks: list[_Block], shapes: Array, threads: int
) -> list[Tooth]:
    """Return the teeth of one joint. A run of them with the same law is one object."""
    leaders = [0]
    for place in range(1, len(laws)):
        if _distance(slopes[place], slopes[leaders[-1]]) > _SAME:
            leaders.append(place)

    def tooth(place: int) -> Tooth:
        borrowed = _distance(slopes[place], blocks[place].slopes) > _SAME
        return Tooth(laws[place], blocks[place], borrowed, shapes)

    distinct = shared_out(tooth, leaders, threads)
    return [distinct[run - 1] for run in np.searchsorted(leaders, np.arange(len(laws)), side="right")]


def _distance(slopes: Array, others: Array) -> float:
    """Return about the fraction of points at which two laws differ. A slight turn of the slip counts for little."""
    difference = (slopes - others).ravel()
    return float(difference @ difference) / len(slopes)
