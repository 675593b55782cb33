"""Where an increment's slip is measured from. Each result is along the surface, (sectors, points, 2)."""

import numpy as np

from fea.contact.newton import Increment, State
from fea.model import Array
from fea.reduction.condense import Condensed


def along_surface(system: Condensed, motions: Array) -> Array:
    """Return how far each point slides when the pieces move rigidly, (pieces, 6)."""
    influences = system.influences
    free = np.array([motions[piece, mode] for piece, mode in influences.moving])
    return (free @ influences.rigid).reshape(*system.joints.shape, 3)[..., 1:]


def steady_sliding(system: Condensed, motions: Array, revolving: int) -> Array:
    """Return how far each point slides as the ring turns one radian under driven motions that stand still.

    Seen from a ring that has turned by ψ, a fixed shift or tilt v has turned by −ψ about z. So it changes at
    the rate dv/dψ = v × e_z, which is a rigid motion too, and gives each point's sliding velocity. Friction
    must oppose that velocity, whatever the tooth did before. So this distance is added to the slip of every
    increment, where it dwarfs the elastic part, and it is not carried over.
    """
    rates = revolving * np.cross(motions.reshape(-1, 2, 3), [0, 0, 1])
    return along_surface(system, rates.reshape(-1, 6))


def free_travel(increment: Increment, start: State, end: State, negligible_force: float) -> Array | None:
    """Return each point's travel up to the first touch, or None unless all the pressed points are newly so.

    It was made in the air, across a backlash. So it is no slip, and friction must not oppose it.
    """
    pressed = end.forces[..., 0] > negligible_force
    was_pressed = start.forces[..., 0] > negligible_force
    if not pressed.any() or (pressed & was_pressed).any():
        return None
    before = increment.rigid_part(start)
    after = increment.rigid_part(end)
    gaps = before[pressed, 0].clip(min=0)
    closing = gaps - after[pressed, 0]
    fraction = (gaps[closing > 0] / closing[closing > 0]).min(initial=1)
    return (before + fraction * (after - before))[..., 1:]
