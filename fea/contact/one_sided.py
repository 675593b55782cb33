"""Links that act in one direction only: a bolt, which cannot push, and a stop, which cannot pull.

With the symbols of `fea.reduction.border`, such a link is in one of two states:

    engaged:     Lᵀ·m + c·s + rest = 0   and   s ≥ s₀
    released:    Lᵀ·m + c·s + rest ≥ 0   and   s = s₀

For the bolt s is the tension, s₀ = 0, and the left side is its free length less the distance between its seats.
For the stop s is the whole axial force on the face, s₀ is the spring's alone, and the left side is the lift.
"""

from dataclasses import dataclass

import numpy as np

from fea.contact.newton import Increment, State
from fea.model import Array, Index
from fea.reduction.border import Border


@dataclass(frozen=True)
class OneSided:
    """The first of its rows decides its state. Any others, as of a bolt's moments, are released with that one."""

    rows: Index  # among the border's unknowns
    released_forces: Array  # (rows,) s₀

    @classmethod
    def bolt(cls, border: Border) -> "OneSided":
        """Return the bolt, once its length is locked."""
        return cls(border.bolt_rows, np.zeros(len(border.bolt_rows)))

    @classmethod
    def stop(cls, border: Border, spring_force: float) -> "OneSided":
        """Return the stop that a spring presses the first load face onto, toward −z."""
        return cls(np.array([border.stop_row]), np.array([-spring_force]))

    def stays_engaged(self, state: State, negligible_force: float) -> bool:
        """Tell whether a solution with the link engaged has s ≥ s₀."""
        return bool(state.border[self.rows[0]] >= self.released_forces[0] - negligible_force)

    def stays_released(self, increment: Increment, state: State) -> bool:
        """Tell whether a solution with the link released leaves it clear."""
        return bool(increment.unbalanced(state)[self.rows[0]] >= 0)
