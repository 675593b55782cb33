"""Coulomb's law as Alart and Curnier's equations, and their Newton linearisation.

With force λ = (λn, λt), relative displacement g = (gap, slip in this increment) and any stiffness r > 0, let
z = λ − r·g. The law holds exactly when λn = max(0, zn) and λt is zt cut back to the disc of radius μ·λn.

Newton's step keeps each point in the state that its z gives, and makes the law linear there:

    open,  zn ≤ 0:        λ = 0
    stuck, |zt| < μ·zn:   g = 0
    slipping:             gn = 0,   e·λt = μ·λn,   e⊥·gt + σ·(e⊥·λt) = 0

Here e = zt/|zt|, and e⊥ lies across it. The last equation comes from λt = μ·zn·zt/|zt|, whose change across e is
κ·(e⊥·zt) with κ = μ·zn/|zt|. Putting z = λ − r·g into that gives the softness σ = (1/κ − 1)/r.

Source: P. Alart and A. Curnier, "A mixed formulation for frictional contact problems prone to Newton like solution
methods", Comput. Methods Appl. Mech. Eng. 92, 1991.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fea.model import Array

OPEN = 0
STICK = 1
SLIP = 2

_NO_SHEAR = 1e-300
"""Keeps a point with no shear from dividing by zero."""
_SOFTEST = 1e8
"""Where σ·r exceeds this, a point does not resist the turning of its slip, and that unknown is dropped."""


def project(trial: Array, friction: Array | float) -> Array:
    """Return the forces that the law gives for z, (..., 3). Friction is one number, or one for each point."""
    normal = np.maximum(trial[..., 0], 0)
    shear = np.linalg.norm(trial[..., 1:], axis=-1)
    fraction = np.minimum(1, friction * normal / np.maximum(shear, _NO_SHEAR))
    return np.concatenate([normal[..., None], fraction[..., None] * trial[..., 1:]], axis=-1)


def states(trial: Array, friction: Array | float) -> NDArray[np.int8]:
    """Return OPEN, STICK or SLIP for each point's z."""
    sticks = np.linalg.norm(trial[..., 1:], axis=-1) < friction * trial[..., 0]
    return np.where(trial[..., 0] > 0, np.where(sticks, STICK, SLIP), OPEN).astype(np.int8)


@dataclass(frozen=True)
class Linearised:
    """The next iterate at each point is λ = V·y, where w·(T·g + σ·y) = 0.

    An open point has no unknown. A stuck one has three. A slipping one has its normal force, which brings
    friction along e, and the force along e⊥, which turns the slip; without friction, the first alone. Each point has
    room for three, and those that it lacks are zero throughout. The weight w = r/(1 + σ·r) makes each equation's
    residual that of λ − project(z), a force.
    """

    forces: Array  # (..., points, 3, unknowns) V
    tests: Array  # (..., points, unknowns, 3) T, with orthonormal rows and T·V = I
    softness: Array  # (..., points, unknowns) σ
    weights: Array  # (..., points, unknowns) w

    def __getitem__(self, index: int | slice) -> "Linearised":
        return Linearised(self.forces[index], self.tests[index], self.softness[index], self.weights[index])

    def slopes(self, stiffness: Array) -> Array:
        """Return the derivative of `project` at each point, (..., points, 3, 3), given each point's r."""
        return self.forces @ ((self.weights / stiffness[..., None])[..., None] * self.tests)


def linearise(trial: Array, friction: Array | float, stiffness: Array) -> Linearised:
    """Linearise the law about z, (..., points, 3), for each point's μ and r."""
    state = states(trial, friction)
    friction = np.broadcast_to(friction, state.shape)
    tests = np.zeros((*state.shape, 3, 3))
    tests[state == STICK] = np.eye(3)
    tests[state == SLIP, 0, 0] = 1
    rubs = (state == SLIP) & (friction > 0)
    shear = np.linalg.norm(trial[rubs, 1:], axis=1)
    along = trial[rubs, 1:] / shear[:, None]
    excess = shear / (friction[rubs] * trial[rubs, 0]) - 1  # σ·r
    turns = excess < _SOFTEST
    tests[rubs, 1, 1:] = along[:, ::-1] * [-1, 1] * turns[:, None]
    forces = tests.swapaxes(-1, -2).copy()
    forces[rubs, 1:, 0] = friction[rubs, None] * along
    softness = np.zeros(trial.shape)
    softness[rubs, 1] = np.where(turns, excess, 0) / stiffness[rubs]
    weights = tests.any(axis=-1) / (1 / stiffness[..., None] + softness)
    return Linearised(forces, tests, softness, weights)
