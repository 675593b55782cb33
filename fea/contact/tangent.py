"""Solving the linearised contact equations together with the border's.

Tooth t has the unknowns y_t of `Linearised`, with forces λ_t = V_t·y_t, tests T_t, softness σ_t and weights w_t. With
the change Δq of the border's unknowns, the equations are

    w_t·(T_t·(Σ_s F_ts·λ_s + B_t·Δq) + σ_t·y_t) = b_t     for each tooth
    Bᵀ·W·λ + (D − springs)·Δq = b_q.

The preconditioner keeps each tooth's own block A_t of `fea.contact.blocks`, and lets teeth feel each other only through
the coarse model Q·N·Qᵀ. Since B_t = Q·(Qᵀ·B_t) exactly, all that the rest does to tooth t is Q·p_t, with

    p = N·c + QᵀB·Δq,    c_t = Qᵀ·λ_t,    and so    y_t = A_t⁻¹·b_t − A_t⁻¹·w_t·T_t·Q·p_t.

Multiplying that by Qᵀ·V_t leaves the equations of `fea.contact.coupled`, in which Φ_t = Qᵀ·V_t·A_t⁻¹·w_t·T_t·Q. This
is Woodbury's identity. It preconditions GMRES, which applies the true F, and whose residual is Newton's own.

Source: W. W. Hager, "Updating the inverse of a matrix", SIAM Review 31(2), 1989.
"""

import numpy as np
from scipy import sparse

from fea.contact.blocks import Blocks, point_stiffness
from fea.contact.coulomb import linearise
from fea.contact.coupled import Coupled
from fea.contact.krylov import gmres
from fea.model import Array, Index
from fea.reduction.border import Border
from fea.reduction.condense import Condensed

_BRIEF = 20
_PATIENT = 80
"""GMRES takes the first number of steps while better blocks can be had, and the second once none can."""
_ATTAINABLE = 1e-6
"""GMRES aims no lower than this fraction of its first residual. Near a mechanism, the rest is round-off."""


def border_weights(system: Condensed, border: Border) -> Array:
    """Return what turns each of the border's residuals into a force at the contact points, N.

    A load out of balance is spread over all points, and a link's misfit is a gap at one.
    """
    stiffness = point_stiffness(system)
    spread = np.linalg.norm(system.influences.rigid * system.joints.copies, axis=1)
    one_point = np.median(stiffness) if stiffness.size else 1.0
    return np.concatenate([1 / np.where(spread > 0, spread, 1), one_point * border.levers])


def _by_point(blocks: Array) -> sparse.bsr_array:
    count = len(blocks)
    return sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1)), shape=(3 * count, 3 * count))


class Tangent:
    """The unknowns are y at every point, and then Δq for the border's `free` unknowns.

    `left_over` is the length of the residual that the last solve left, N.
    """

    def __init__(
        self,
        system: Condensed,
        border: Border,
        free: Index,
        springs: Array,
        *,
        trial: Array,
        friction: Array,
        blocks: Blocks | None = None,
    ) -> None:
        """Linearise about z = `trial`, with each point's μ.

        `springs`, (free,), resist a change of motion, so that a joint that is momentarily loose has a solution.
        """
        self._system = system
        self._size = system.joints.size
        self._law = law = linearise(trial.reshape(-1, 3), friction.ravel(), point_stiffness(system).ravel())
        self._tests = _by_point(law.tests)
        self._forces = _by_point(law.forces)
        self._weights = np.concatenate([law.weights.ravel(), border_weights(system, border)[free]])
        self._coupling = border.coupling[free]  # Bᵀ
        self._border = border.matrix[np.ix_(free, free)] - np.diag(springs)
        self._blocks = blocks or Blocks()
        self._prepare(afresh=False, precise=False)
        self.left_over = np.inf

    def _prepare(self, afresh: bool, precise: bool) -> None:
        system = self._system
        self._teeth = []  # which frees the old blocks first
        self._teeth = self._blocks.teeth(system, self._law, afresh, precise)
        # A ring's blocks would take too much memory in double precision, and its other errors are greater.
        self._improvable = any(tooth.borrowed for tooth in self._teeth) or not (
            precise or system.coarse.has_rings
        )
        each = iter(self._teeth)
        felt = [np.array([next(each).felt for _ in range(joint.teeth)]) for joint in system.joints]
        self._coupled = Coupled(system.coarse, felt, system.coarse.project(self._coupling), self._border)

    def _left_sides(self, unknowns: Array, elastic: Array) -> Array:
        """Return the weighted left sides of the equations, given F·λ."""
        own, change = np.split(unknowns, [self._size])
        on_teeth = self._tests @ (elastic + change @ self._coupling) + self._law.softness.ravel() * own
        on_border = (
            self._coupling @ (self._system.joints.copies * (self._forces @ own)) + self._border @ change
        )
        return self._weights * np.concatenate([on_teeth, on_border])

    def _approximate(self, right: Array) -> Array:
        """Return the solution of the preconditioner's equations."""
        coarse = self._system.coarse
        own = np.empty(self._size)
        for tooth, (ports, _) in zip(self._teeth, coarse.places, strict=True):
            own[ports] = tooth.solve(right[ports].reshape(-1, 3, 1)).ravel()
        load = right[self._size :] / self._weights[self._size :]
        pushes, change = self._coupled.solve(coarse.project((self._forces @ own)[None])[0], load)
        for tooth, (ports, rows) in zip(self._teeth, coarse.places, strict=True):
            own[ports] -= tooth.spread @ pushes[rows]
        return np.concatenate([own, change])

    def _with_elastic(self, unknowns: Array) -> tuple[Array, Array]:
        """Return the unknowns with F·λ appended, and their left sides."""
        elastic = self._system.flexibility(self._forces @ unknowns[: self._size])
        return np.concatenate([unknowns, elastic]), self._left_sides(unknowns, elastic)

    def solve(
        self, start: Array, elastic: Array, offset: Array, load: Array, *, tolerance: float
    ) -> tuple[Array, Array, Array]:
        """Return the λ, Δq and F·λ that cancel the relative displacement `offset` and the border's `load`.

        The solve starts from the forces `start`, whose F·λ is `elastic`. It aims at a residual of `tolerance`, N.
        """
        given = self._weights * np.concatenate([self._tests @ offset.ravel(), load])
        guess = np.concatenate([self._tests @ start.ravel(), np.zeros_like(load)])
        # The law changes the starting forces a little, and for that the coarse model will do.
        changed = self._forces @ guess[: self._size] - start.ravel()
        residual = given + self._left_sides(guess, elastic.ravel() + self._system.coarse.flexibility(changed))
        while True:
            first = guess - self._approximate(residual)
            # F acts on the change alone, so that its round-off, which is large on a slender ring, fades with the step.
            moved = elastic.ravel() + self._system.flexibility(
                self._forces @ first[: self._size] - start.ravel()
            )
            missed = given + self._left_sides(first, moved)
            aim = max(tolerance, _ATTAINABLE * float(np.linalg.norm(missed)))
            correction, self.left_over = gmres(
                lambda right: self._with_elastic(self._approximate(right)),
                missed,
                aim,
                _BRIEF if self._improvable else _PATIENT,
            )
            if self.left_over <= aim or not self._improvable:
                break
            self._prepare(afresh=True, precise=not self._system.coarse.has_rings)
        found = np.concatenate([first, moved]) + correction
        own, change, moved = np.split(found, [self._size, self._size + len(load)])
        return (self._forces @ own).reshape(start.shape), change, moved.reshape(start.shape)
