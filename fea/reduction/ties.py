"""What a tie makes equal on its two sides, for each class of harmonics round the ring.

A ring of N sectors cannot tell the harmonics n = k + mN apart at its cuts. They form class k, in which sector j
moves as û·exp(2πi·jk/N). Classes 0 to N/2 are enough, since the rest are their conjugates. Under cyclic load there
is only class 0. In each class a tie is the condition

    T_first·û_first + T_second·û_second = 0,

and its multipliers t load each side with Tᴴ·t, summed over the whole ring.

Between meshed bodies, T picks the tied nodes. Between a ring and a solid of revolution, T gives the coefficients of
the least-squares fit of each side's displacement over their overlap by

    Σ_n Σ_p c[n, p]·ψ_p(r)·exp(inθ),

where the ψ_p are continuous and quadratic between the ring's layers. This is a mortar tie, whose traction lies in
that same space. The space holds every rigid motion, so the tie passes force and moment exactly, whatever the meshes.

Source: C. Bernardi, Y. Maday and A. Patera, "A new nonconforming approach to domain decomposition: the mortar
element method", 1994.
"""

from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy import sparse

from fea.model import Array, Assembly, Body, Index, Revolved, RingTie, Tie
from fea.reduction.nodes import by_component, picker
from fea.reduction.revolved import boundary_edges
from fea.reduction.sampling import sample_circles

DECAY = 6.0
"""Harmonic n dies away as exp(−n·depth/r). It is tied unless it reaches the back face weaker than exp(−DECAY)."""
MOST_WAVES = 8
"""At most this many waves to a pitch are tied, which is more than any back face's mesh can show."""
MOST_LAYERS = 64
"""The radial functions span at most this many layers. Only a back face that is not meshed in layers has more radii."""
SAME_PLACE = 1e-6
"""Two radii or two planes are the same if they are nearer than this fraction of the ring's radius."""
SLIVER = 0.25
"""Where an overlap takes less than this fraction of a layer, the next layer's functions cover that stretch."""
_GAUSS_POINTS = 3
"""They integrate r times the product of two quadratics exactly."""


class NodeTie:
    """Ties nodes one to one."""

    def __init__(self, tie: Tie, assembly: Assembly) -> None:
        self.bodies = tie.bodies
        self.nodes = dict(zip(tie.bodies, tie.nodes, strict=True))
        self.width = 3 * tie.nodes.shape[1]  # rows of T for each harmonic
        self.classes = assembly.solved_sectors(tie.bodies[0]) // 2 + 1
        self._operators = {
            body: sign * picker(nodes, len(assembly.bodies[body].points))
            for sign, (body, nodes) in zip((1.0, -1.0), self.nodes.items(), strict=True)
        }

    def orders(self, k: int) -> Index:
        """Return the harmonic that stands for class k, or none if the bodies have no such class."""
        return np.arange(k, min(k + 1, self.classes))

    def operator(self, body: int, k: int) -> sparse.csr_array:
        """Return a body's T, (width, 3·nodes), which is the same in every class."""
        return self._operators[body]


class HarmonicTie:
    """Ties a ring's back face to a solid of revolution. The rows of T run by harmonic, ψ_p and component."""

    def __init__(self, tie: RingTie, assembly: Assembly) -> None:
        ring, revolved = (assembly.bodies[index] for index in tie.bodies)
        assert isinstance(ring, Body) and isinstance(revolved, Revolved)
        self.bodies = tie.bodies
        self.nodes = {tie.bodies[0]: np.unique(tie.faces)}
        self.faces = tie.faces
        self.sectors = ring.sectors
        self.classes = assembly.solved_sectors(tie.bodies[0]) // 2 + 1
        layers, plane = _layers(ring, tie)
        tolerance = SAME_PLACE * layers[-1]
        edges = _edges_on(revolved, plane, tolerance)
        edge_radii = revolved.points[edges, 0]
        overlaps = _overlaps(edge_radii[:, :2], layers, tolerance)
        if not overlaps:
            raise ValueError(
                f"Body {tie.bodies[1]} does not meet the back face of body {tie.bodies[0]}, which lies at "
                f"z = {plane:g} from radius {layers[0]:g} to {layers[-1]:g}."
            )
        knots = [_knots(start, end, layers) for start, end in overlaps]
        radii, fit = _radial_fit(knots, edge_radii[:, :2].ravel())
        self.trace = -by_component(fit @ _along_edges(revolved, edges, radii))
        """The solid of revolution's T for any one harmonic, (width, 3·nodes)."""
        self.width = self.trace.shape[0]
        depth = _depth(assembly, tie.bodies[0], plane)
        self._highest = int(
            min(np.ceil(DECAY * layers[-1] / max(depth, tolerance)), MOST_WAVES * ring.sectors)
        )
        radii, fit = _radial_fit(knots, layers)
        angles, samples = sample_circles(ring, tie.faces, radii)
        by_class = [self.orders(k) for k in range(self.classes)]
        operator = _fourier(np.concatenate(by_class), angles, samples, fit.toarray())
        bounds = self.width * np.cumsum([0, *map(len, by_class)])
        self._operators = [operator[start:end] for start, end in pairwise(bounds)]

    def orders(self, k: int) -> Index:
        """Return the tied harmonics of class k, negative ones included."""
        every = np.arange(-self._highest, self._highest + 1)
        return every[(every % self.sectors == k) & (k < self.classes)]

    def operator(self, body: int, k: int) -> sparse.csr_array:
        """Return the ring's T in class k, (harmonics·width, 3·nodes)."""
        return self._operators[k]


AnyTie = NodeTie | HarmonicTie


def tie_operators(tie: Tie | RingTie, assembly: Assembly) -> AnyTie:
    """Return the operators of either kind of tie."""
    return HarmonicTie(tie, assembly) if isinstance(tie, RingTie) else NodeTie(tie, assembly)


def _layers(ring: Body, tie: RingTie) -> tuple[Array, float]:
    """Return the radii that bound the back face's layers, and its z."""
    x, y, z = ring.points[tie.faces[:, :3].ravel()].T
    radii = np.sort(np.hypot(x, y))
    tolerance = SAME_PLACE * radii[-1]
    if np.ptp(z) > tolerance:
        raise ValueError(f"The tied face of body {tie.bodies[0]} does not lie in one plane of constant z.")
    radii = radii[np.diff(radii, prepend=-np.inf) > tolerance]
    chosen = np.linspace(0, len(radii) - 1, min(len(radii), MOST_LAYERS + 1)).round().astype(int)
    return radii[chosen], float(z.mean())


def _depth(assembly: Assembly, ring: int, plane: float) -> float:
    """Return how far the back face is from the nearest contact, or else from the ring's other end."""
    distances = abs(assembly.bodies[ring].points[:, 2] - plane)
    to_contacts = [
        distances[nodes].min()
        for interface in assembly.interfaces
        for body, nodes in zip(interface.bodies, interface.nodes, strict=True)
        if body == ring
    ]
    return float(min(to_contacts, default=distances.max()))


def _edges_on(body: Revolved, plane: float, tolerance: float) -> Index:
    """Return the boundary's edges in the plane, outward from the axis, each as inner end, outer end and middle."""
    edges = boundary_edges(body)
    edges = edges[(abs(body.points[edges, 1] - plane) < tolerance).all(axis=1)]
    inward = body.points[edges[:, 0], 0] > body.points[edges[:, 1], 0]
    edges[inward] = edges[inward][:, [1, 0, 2]]
    return edges[np.argsort(body.points[edges[:, 0], 0])]


def _overlaps(spans: Array, layers: Array, tolerance: float) -> list[tuple[float, float]]:
    """Return the unbroken stretches of radius that both the edges, (edges, 2), and the back face cover."""
    stretches: list[tuple[float, float]] = []
    for start, end in np.clip(spans, layers[0], layers[-1]):
        if stretches and start - stretches[-1][1] < tolerance:
            start = stretches.pop()[0]
        stretches.append((start, end))
    return [(start, end) for start, end in stretches if end - start > tolerance]


def _knots(start: float, end: float, layers: Array) -> Array:
    """Return the radii between which the functions of one overlap are quadratic."""
    inner = layers[1:-1]
    thickness = np.diff(layers)
    clear = (inner - start > SLIVER * thickness[:-1]) & (end - inner > SLIVER * thickness[1:])
    return np.concatenate([[start], inner[clear], [end]])


def _quadratics(nodes: Array, radii: Array) -> Array:
    """Return Lagrange's three functions through each row of `nodes`, (points, 3), at each of `radii`."""
    others = nodes[:, [[1, 2], [0, 2], [0, 1]]]
    return ((radii[:, None, None] - others) / (nodes[:, :, None] - others)).prod(axis=-1)


def _radial_fit(knots: list[Array], kinks: Array) -> tuple[Array, sparse.csr_array]:
    """Return radii at which to sample a field, and what takes the samples to its coefficients of the ψ_p.

    The fit is (ΨᵀWΨ)⁻¹·ΨᵀW, with Ψ the functions at Gauss points and W their weights r·dr. The field may have `kinks`.
    """
    where, weights = leggauss(_GAUSS_POINTS)
    all_radii = []
    fits = []
    for own in knots:
        bounds = np.union1d(own, kinks[(kinks > own[0]) & (kinks < own[-1])])
        halves = np.diff(bounds)[:, None] / 2
        radii = (bounds[:-1, None] + halves * (1 + where)).ravel()
        layer = np.searchsorted(own[1:-1], radii)
        nodes = np.array([(start, (start + end) / 2, end) for start, end in pairwise(own)])
        functions = np.zeros((len(radii), 2 * len(own) - 1))
        np.put_along_axis(
            functions, 2 * layer[:, None] + np.arange(3), _quadratics(nodes[layer], radii), axis=1
        )
        weighted = functions.T * (radii * (halves * weights).ravel())
        all_radii.append(radii)
        fits.append(sparse.csr_array(np.linalg.solve(weighted @ functions, weighted)))
    return np.concatenate(all_radii), sparse.block_diag(fits, format="csr")


def _along_edges(body: Revolved, edges: Index, radii: Array) -> sparse.csr_array:
    """Return what takes a section's nodal values to those at some radii along its `edges`."""
    nodes = edges[np.searchsorted(body.points[edges[1:, 0], 0], radii)]
    values = _quadratics(body.points[nodes, 0], radii)
    rows = np.repeat(np.arange(len(radii)), 3)
    return sparse.csr_array((values.ravel(), (rows, nodes.ravel())), shape=(len(radii), len(body.points)))


def _fourier(orders: Index, angles: Array, samples: sparse.csr_array, fit: Array) -> sparse.csr_array:
    """Return the ring's T for some harmonics: the mean of exp(−inθ)·u round each circle, then the radial fit."""
    circles, per_circle = angles.shape
    entries = samples.tocoo()
    circle, step, component = np.unravel_index(entries.row, (circles, per_circle, 3))
    used, column = np.unique(entries.col, return_inverse=True)
    shape = (circles, 3, len(used))
    rows = np.ravel_multi_index((circle, component, column), shape)
    by_step = sparse.csr_array((entries.data, (rows, step)), shape=(np.prod(shape), per_circle))
    # Every circle has the same steps of angle, from a start of its own.
    waves = np.exp(-1j * np.outer(angles[0] - angles[0, 0], orders)) / per_circle
    starts = np.exp(-1j * np.outer(angles[:, 0], orders))
    means = (by_step @ waves).reshape(*shape, len(orders)) * starts[:, None, None]
    fitted = np.moveaxis(np.tensordot(fit, means, axes=1), -1, 0).reshape(-1, len(used))
    spread = sparse.eye_array(samples.shape[1], format="csr")[used]
    return sparse.csr_array(fitted) @ spread
