"""A small model of how teeth feel each other, within a ring and from joint to joint.

By Saint-Venant's principle, a tooth feels the forces on another only through a few smooth shapes. With Q an
orthonormal basis of those, (ports of a tooth, shapes), the flexibility between teeth s and t is nearly

    F_st ≈ Q_s·N_st·Q_tᵀ,    N_st = Q_sᵀ·F_st·Q_t,    for s ≠ t.

The first shapes span all that the border does to the tooth, so that equilibrium is represented exactly. The rest are
the leading singular vectors of what it feels when other teeth carry random forces. Round a ring, N_st depends only on
s − t, so N is kept as one small matrix for each harmonic. Between two whole rings it is left out, which costs
iterations and no accuracy.

Most of a tooth's own flexibility in a slender ring is the whole ring's bending, which would swamp the rest in single
precision. So N_tt takes that part, and leaves as *local* what the tooth has in the highest harmonic:

    F_tt = L + Q·N_tt·Qᵀ.

Source: N. Halko, P.-G. Martinsson and J. Tropp, "Finding structure with randomness", SIAM Review 53(2), 2011.
"""

from functools import cached_property

import numpy as np

from fea.model import Array
from fea.reduction.border import Influences
from fea.reduction.dense import span
from fea.reduction.joints import Joints
from fea.reduction.layout import consecutive
from fea.reduction.piece import Piece
from fea.reduction.threads import shared_out

CHAIN_UNKNOWNS = 1200
"""About how many the coarse model may have where every joint is one tooth, since it is then dense."""
FEWEST_SHAPES = 12
MOST_SHAPES = 48
"""Each tooth has between these numbers of shapes. Fewer cost iterations, and more save none."""
FEWEST_PROBED = 6
"""At least this many shapes are added to the border's."""
FAINT = 0.02
"""A shape is left out if other teeth move it by less than this fraction of a point's own flexibility."""
_STOUT = 16
"""A ring is slender if F_tt over L exceeds this. It then magnifies a solve's errors, by sliding far out of round."""
_SAMPLES_PER_SHAPE = 2
_TEETH_AT_ONCE = 1500
"""Teeth times load cases are kept below this, which bounds the memory that probing takes."""


class CoarseModel:
    """`shapes` holds Q for each joint. The unknowns run by joint, tooth and shape.

    `spectra` holds each joint's own N by harmonic, (harmonics, shapes, shapes). `places` holds every tooth's rows
    among the ports and among the unknowns. `leeway` is 1, or less on a slender ring: it scales
    what a solve may neglect.
    """

    def __init__(
        self, joints: Joints, own: list[Array], shapes: list[Array], blocks: dict[tuple[int, int], Array]
    ) -> None:
        """`own` holds each joint's F_tt, and `blocks` N_s0 by the joints felt and loaded, (teeth, shapes, shapes)."""
        self._joints = joints
        self.shapes = shapes
        self.has_rings = joints.teeth > len(joints)
        sizes = {key: joint.teeth * shapes[key].shape[1] for key, joint in enumerate(joints)}
        self.rows = consecutive(sizes)
        self.size = sum(sizes.values())
        self.copies = np.repeat([joint.copies for joint in joints], list(sizes.values()) or 0)
        self.places = [
            (
                _nth(joint.ports.start, place, joint.size),
                _nth(self.rows[key].start, place, shapes[key].shape[1]),
            )
            for key, joint in enumerate(joints)
            for place in range(joint.teeth)
        ]
        self.blocks = blocks
        self._across = {pair: each for pair, each in blocks.items() if pair[0] != pair[1]}
        self.spectra = []
        self._local = []
        for key, basis in enumerate(shapes):
            spectrum = np.fft.rfft(blocks[key, key], axis=0)
            highest = spectrum[-1].real
            self.spectra.append(spectrum - highest)
            self._local.append(own[key] + basis @ highest @ basis.T if highest.any() else own[key])
        ratios = map(_slenderness, own, self._local)
        self.leeway = min(1.0, _STOUT / max(ratios, default=1.0))
        self._single = [each.astype(np.float32) for each in self._local]

    def local(self, key: int, precise: bool) -> np.ndarray:
        """Return one joint's L, in double precision or in single."""
        return self._local[key] if precise else self._single[key]

    @cached_property
    def between(self) -> Array:
        """Return all of N. Its size is quadratic in the teeth."""
        between = np.zeros((self.size, self.size))
        for key, (joint, spectrum) in enumerate(zip(self._joints, self.spectra, strict=True)):
            apart = np.subtract.outer(np.arange(joint.teeth), np.arange(joint.teeth)) % joint.teeth
            target = between[self.rows[key], self.rows[key]]
            blocks = np.fft.irfft(spectrum, joint.teeth, axis=0)
            target[:] = blocks[apart].transpose(0, 2, 1, 3).reshape(target.shape)
        for (felt, loaded), blocks in self._across.items():
            between[self.rows[felt], self.rows[loaded]] = blocks[0]
        return between

    def project(self, values: Array) -> Array:
        """Return Qᵀ·values for every tooth, (cases, coarse unknowns), from values (cases, ports)."""
        projected = np.empty((len(values), self.size))
        for key, joint in enumerate(self._joints):
            by_tooth = values[:, joint.ports].reshape(-1, joint.size) @ self.shapes[key]
            target = projected[:, self.rows[key]]
            target[:] = by_tooth.reshape(target.shape)
        return projected

    def flexibility(self, forces: Array) -> Array:
        """Return (L + Q·N·Qᵀ)·λ, which is nearly F·λ. Both are flat arrays over the ports."""
        projected = self.project(forces[None]).T
        pushes = circulate(self, self.spectra, projected) if self.has_rings else self.between @ projected
        moved = np.empty(len(forces))
        for key, joint in enumerate(self._joints):
            own = forces[joint.ports].reshape(joint.teeth, -1) @ self._local[key]
            own += pushes[self.rows[key]].reshape(joint.teeth, -1) @ self.shapes[key].T
            moved[joint.ports] = own.ravel()
        return moved


def circulate(coarse: CoarseModel, spectra: list[np.ndarray], values: Array) -> Array:
    """Multiply values, (coarse unknowns, cases), by a block-circulant matrix on each joint, given by harmonic."""
    result = np.empty(values.shape)
    for rows, spectrum in zip(coarse.rows.values(), spectra, strict=True):
        teeth = (rows.stop - rows.start) // spectrum.shape[-1]
        by_tooth = values[rows].reshape(teeth, spectrum.shape[-1], values.shape[1])
        moved = np.fft.irfft(spectrum @ np.fft.rfft(by_tooth, axis=0), teeth, axis=0)
        result[rows] = moved.reshape(result[rows].shape)
    return result


def _slenderness(whole: Array, local: Array) -> float:
    """Return a typical port's F_tt over its L. One that both bodies hold has neither, and counts as 1."""
    own = local.diagonal()
    return float(np.median(np.divide(whole.diagonal(), own, out=np.ones(len(own)), where=own != 0)))


def _nth(start: int, place: int, size: int) -> slice:
    return slice(start + place * size, start + (place + 1) * size)


class _Probe:
    """Finds Q and N by loading the true model."""

    def __init__(self, joints: Joints, pieces: list[Piece], own: list[Array], threads: int) -> None:
        self._joints = joints
        self._pieces = pieces
        self._own = own
        self._threads = threads

    def _felt(self, key: int, forces: Array) -> dict[int, Array]:
        """Return how teeth move, by joint, under the forces on the others of one. Both are (cases, teeth, ports)."""
        joint = self._joints[key]
        pieces = [piece for piece in self._pieces if key in piece.interfaces]
        loaded = forces.any(axis=(0, 2))
        felt = {key: np.zeros(forces.shape)}
        felt[key][:, loaded] = -np.tensordot(forces[:, loaded], self._own[key], axes=1)
        for own in shared_out(lambda piece: piece.relative({key: forces}), pieces, self._threads):
            for other, moved in own.items():
                if other == key or joint.teeth == self._joints[other].teeth == 1:
                    felt[other] = felt.get(other, 0.0) + moved
        return felt

    def shapes(self, known: list[Array]) -> list[Array]:
        """Return each joint's Q, which starts with the `known` shapes."""
        joints = self._joints
        most = int(np.clip(CHAIN_UNKNOWNS // len(joints), FEWEST_SHAPES, MOST_SHAPES))
        samples: list[list[Array]] = [[] for _ in joints]
        for key, joint in enumerate(joints):
            cases = -(-_SAMPLES_PER_SHAPE * most // max(joint.teeth, _SAMPLES_PER_SHAPE))
            probes = np.random.default_rng(key).standard_normal((cases, joint.teeth, joint.size))
            for other, moved in self._felt(key, probes).items():
                samples[other].append(moved.reshape(-1, moved.shape[-1]))
        shapes = []
        for key, basis in enumerate(known):
            felt = np.vstack(samples[key])
            felt -= felt @ basis @ basis.T
            _, sizes, directions = np.linalg.svd(felt / np.sqrt(len(felt)), full_matrices=False)
            clear = (sizes > FAINT * _strained(self._own[key], basis)).sum()
            count = max(min(clear, most - basis.shape[1]), FEWEST_PROBED)
            shapes.append(np.linalg.qr(np.hstack([basis, directions[:count].T]))[0])
        return shapes

    def blocks(self, key: int, shapes: list[Array]) -> dict[tuple[int, int], Array]:
        """Return N_s0 for every joint that feels tooth 0 of this one, (teeth, shapes felt, shapes loaded)."""
        joint = self._joints[key]
        found: dict[int, list[Array]] = {}
        batch = max(1, _TEETH_AT_ONCE // joint.teeth)
        for start in range(0, shapes[key].shape[1], batch):
            loads = shapes[key].T[start : start + batch]
            forces = np.zeros((len(loads), joint.teeth, joint.size))
            forces[:, 0] = loads
            for other, moved in self._felt(key, forces).items():
                found.setdefault(other, []).append(moved @ shapes[other])
        return {(other, key): np.concatenate(each).transpose(1, 2, 0) for other, each in found.items()}


def _strained(flexibility: Array, rigid: Array) -> float:
    """Return a typical point's flexibility without the `rigid` shapes' part, which grows with the ring."""
    moved = flexibility @ rigid
    part = (rigid * (2 * moved - rigid @ (rigid.T @ moved))).sum(axis=1)
    return float(np.median(flexibility.diagonal() - part))


def coarse_model(
    joints: Joints, pieces: list[Piece], influences: Influences, own: list[Array], threads: int
) -> CoarseModel:
    """Return the model of an assembly whose joints have the F_tt in `own`."""
    shapes = [_border_shapes(influences, joint.ports, joint.size) for joint in joints]
    if joints.teeth <= 1:
        alone = {(key, key): np.zeros((1, each.shape[1], each.shape[1])) for key, each in enumerate(shapes)}
        return CoarseModel(joints, own, shapes, alone)
    probe = _Probe(joints, pieces, own, threads)
    shapes = probe.shapes(shapes)
    blocks: dict[tuple[int, int], Array] = {}
    for key in range(len(joints)):
        blocks |= probe.blocks(key, shapes)
    return CoarseModel(joints, own, shapes, blocks)


def _border_shapes(influences: Influences, ports: slice, size: int) -> Array:
    """Return an orthonormal basis of the columns of R and Z on any tooth of one joint."""
    rows = np.vstack([influences.rigid[:, ports], influences.from_faces[:, ports]])
    lengths = np.linalg.norm(rows, axis=1)
    rows = rows[lengths > 0] / lengths[lengths > 0, None]
    # They vary round the ring as harmonics 0 and ±1 do, so three teeth span them all. Far apart is best.
    by_tooth = rows.reshape(len(rows), (ports.stop - ports.start) // size, size)
    chosen = np.unique(np.arange(3) * by_tooth.shape[1] // 3)
    return span(by_tooth[:, chosen].reshape(-1, size).T)
