"""Reading a sector's displacement at evenly spaced points round circles on its flat back face."""

import numpy as np
from scipy import sparse

from fea.model import Array, Body, Index
from fea.reduction.elasticity import triangle_functions
from fea.reduction.nodes import block_diagonal, by_component
from fea.tensors import rotation

SAMPLES = 192
"""So many to a pitch put a dozen or more in each element of the finest back face, and in each wave that is tied."""
_NEWTON_STEPS = 5
"""The faces are nearly straight, so these find a point in one to round-off."""
_FARTHEST_OUTSIDE = 0.25
"""A sample may lie this far outside a face, in the face's own coordinates, since its sides only approximate arcs."""


def sample_circles(ring: Body, faces: Index, radii: Array) -> tuple[Array, sparse.csr_array]:
    """Return the samples' angles, (radii, SAMPLES), and the operator that gives their displacements.

    The operator takes the sector's x, y and z at every node to radial, tangential and axial components.
    """
    assert ring.cuts is not None
    pitch = 2 * np.pi / ring.sectors
    places = ring.points[:, 0] + 1j * ring.points[:, 1]
    cut = places[np.intersect1d(ring.cuts[0], faces)]
    if not len(cut):
        raise ValueError("A ring's tied face must reach from one of its cuts to the other.")
    cut = cut[np.argsort(abs(cut))]

    def cut_angle(radius: Array) -> Array:
        return np.interp(radius, abs(cut), np.unwrap(np.angle(cut)))

    # In radius and angle from the first cut, even a spiral's sector is a rectangle with straight-sided faces.
    corners = places[faces[:, :3]]
    middle = cut_angle(abs(corners)) + pitch / 2
    flat_corners = np.stack([abs(corners), np.angle(corners * np.exp(-1j * middle)) + pitch / 2], axis=-1)
    across = pitch * (np.arange(SAMPLES) + 0.5) / SAMPLES
    located = [_locate(flat_corners, radius, across) for radius in radii]
    nodes = faces[np.concatenate([face for face, _ in located])]
    angles = cut_angle(radii)[:, None] + across
    targets = (radii[:, None] * np.exp(1j * angles)).ravel()
    values = _shape_values(places[nodes], targets, np.concatenate([where for _, where in located]))
    rows = np.repeat(np.arange(angles.size), 6)
    interpolate = sparse.csr_array((values.ravel(), (rows, nodes.ravel())), shape=(angles.size, len(places)))
    return angles, (block_diagonal(rotation(-angles.ravel())) @ by_component(interpolate)).tocsr()


def _locate(corners: Array, radius: float, across: Array) -> tuple[Index, Array]:
    """Return the straight triangle that each point lies deepest in, and its two coordinates there."""
    points = np.column_stack([np.full_like(across, radius), across])
    sides = corners[:, 1:] - corners[:, :1]
    where = (points - corners[:, :1]) @ np.linalg.inv(sides)  # (faces, points, 2)
    first, second = np.moveaxis(where, -1, 0)
    depth = np.minimum(np.minimum(first, second), 1 - first - second)
    if depth.max(axis=0).min() < -_FARTHEST_OUTSIDE:
        raise ValueError(f"A ring's tied face does not go all the way round at radius {radius:g}.")
    face = depth.argmax(axis=0)
    return face, where[face, np.arange(len(across))]


def _shape_values(nodes: np.ndarray, targets: np.ndarray, start: Array) -> Array:
    """Return the shape functions, (points, 6), where each face reaches its target. Places are x + iy."""
    where = start.T.copy()
    for _ in range(_NEWTON_STEPS):
        values, gradients = triangle_functions(where)
        miss = targets - np.einsum("ip,pi->p", values, nodes)
        first, second = np.einsum("idp,pi->dp", gradients, nodes)
        # Cramer's rule, in which the cross product of a and b is the imaginary part of conj(a)·b.
        area = (first.conj() * second).imag
        where += np.array([(miss.conj() * second).imag, (first.conj() * miss).imag]) / area
    return triangle_functions(where)[0].T
