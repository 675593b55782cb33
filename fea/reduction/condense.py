"""Everything about a model that is linear, done once: what is left is small and dense."""

import copy
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from fea.model import Array, Assembly, Body, ContactModel
from fea.reduction.border import Border, Influences, Links
from fea.reduction.coarse import CoarseModel, coarse_model
from fea.reduction.joints import Joints
from fea.reduction.layout import Layout, lay_out
from fea.reduction.meshed_part import Flexibility, MeshedPart, can_share_factors, invert
from fea.reduction.part import Part
from fea.reduction.piece import Piece
from fea.reduction.revolved_part import RevolvedPart
from fea.reduction.scaled import scaled_part
from fea.reduction.substructure import Substructure
from fea.reduction.threads import SIDE_BY_SIDE, shared_out

Model = TypeVar("Model", ContactModel, Assembly)
_NODES_SIDE_BY_SIDE = 1_500_000


class Condensed(Generic[Model]):
    """A model reduced to its contact points. It depends on neither loads nor friction, so many solves may share it.

    The points' relative displacements g are linear in their forces λ and in a few further unknowns q, which are
    the motions of the free bodies and the forces in springs and on driven faces:

        g = F·λ + B·q + offset
        0 = Bᵀ·W·λ + D·q + load

    It is built in stages, each derived in the module of `fea.reduction` that is named:

        substructure, revolved   each body is factored, and identical rings only once
        flexibility              its ports' flexibility, for one sector or a whole ring
        ties, tied               tied bodies are joined into pieces
        piece                    F, with each free piece measured from one of its faces
        border                   B, D and W

    F is applied piece by piece and never formed. Only each joint's block for one tooth is, in `tooth_flexibility`.
    `seconds` holds the time that the stages took. Other moduli need only the stages from `tied` on: see `scaled`.
    """

    def __init__(self, model: Model, linear_solver: str = "auto", threads: int = 1) -> None:
        self.model: Model = model
        self.assembly: Assembly = model.assembly() if isinstance(model, ContactModel) else model
        self.seconds: dict[str, float] = {}
        self.threads: int = threads
        self.linear_solver: str = "pardiso" if linear_solver == "pardiso" else "scipy"
        with self._timed("assembly"):
            self.joints = Joints(self.assembly)
            layouts, groups = lay_out(self.assembly, [joint.points for joint in self.joints])
        with ThreadPoolExecutor(min(SIDE_BY_SIDE, threads)) as pool:
            self.parts = self._reduce(layouts, pool, max(1, threads // SIDE_BY_SIDE))
            with self._timed("condensation"):
                members = [[self.parts[index] for index in group.bodies] for group in groups]
                self.pieces = list(pool.map(Piece, groups, members))
                self._combine(Links.of(self.assembly), pool.map)
        self.scales: tuple[float, ...] = (1.0,) * (len(self.parts) + 1)  # each body's, and then the bolt's
        self._factored: Condensed[Model] | None = None  # the system that this one was scaled from

    def _combine(self, links: Links, each: Callable = map) -> None:
        self.influences = Influences(self.assembly, self.joints, self.pieces)
        self.border = Border(self.influences, links)
        self.tooth_flexibility: list[Array] = list(each(self._own_tooth, range(len(self.joints))))

    def scaled(self, scales: tuple[float, ...]) -> "Condensed[Model]":
        """Return the system with each body's modulus, and last the bolt's stiffness, times these scales.

        They count from the assembly's own values, and an empty tuple changes nothing. No body is factored again.
        """
        factored = self._factored or self
        if not scales or scales == self.scales:
            return self
        if scales == factored.scales:
            return factored
        other = copy.copy(self)
        other.scales = scales
        other._factored = factored
        for name in list(vars(other)):  # not this system's names, to which another thread may be adding
            if isinstance(getattr(Condensed, name, None), cached_property):
                delattr(other, name)
        other.parts = list(map(scaled_part, factored.parts, scales))
        other.pieces = [
            piece
            if all(scales[index] == self.scales[index] for index in piece.group.bodies)
            else Piece(piece.group, [other.parts[index] for index in piece.group.bodies])
            for piece in self.pieces
        ]
        other._combine(factored.border.links.with_bolt_scaled(scales[-1]))
        return other

    @contextmanager
    def _timed(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[stage] = self.seconds.get(stage, 0.0) + time.perf_counter() - start

    def _reduce(self, layouts: list[Layout], pool: ThreadPoolExecutor, threads_each: int) -> list[Part]:
        meshed = [layout for layout in layouts if isinstance(layout.body, Body)]
        revolved = [layout for layout in layouts if not isinstance(layout.body, Body)]
        pardiso_threads = threads_each if self.linear_solver == "pardiso" else 0
        with self._timed("assembly"):
            originals, original_of = _distinct(meshed)
            substructures = list(pool.map(Substructure, originals))
        with self._timed("factorisation"):
            stiffnesses = dict(enumerate(pool.map(lambda each: each.factor(pardiso_threads), substructures)))
            parts: list[Part] = list(pool.map(lambda each: RevolvedPart(each, pardiso_threads), revolved))

        def flexibility_of(key: int) -> Flexibility:
            stiffness = stiffnesses.pop(key)  # so that it is freed once it is inverted
            return invert(originals[key], substructures[key], stiffness)

        with self._timed("condensation"):
            flexibilities = list(pool.map(flexibility_of, range(len(originals))))
            for layout, original in zip(meshed, original_of, strict=True):
                parts.append(MeshedPart(layout, substructures[original], flexibilities[original]))
        return sorted(parts, key=lambda part: part.layout.index)

    def _own_tooth(self, key: int) -> Array:
        flexibility = np.zeros((self.joints[key].size,) * 2)
        for piece in self.pieces:
            if key in piece.interfaces:
                piece.add_own_tooth(flexibility, key)
        return flexibility

    def flexibility(self, forces: Array) -> Array:
        """Return F·λ. Both are flat arrays over the contact ports."""
        if self.joints.teeth == 1:
            return forces @ self.tooth_flexibility[0]
        by_joint = self.joints.split_ports(forces)
        moved = np.zeros(self.joints.size)
        for own in shared_out(lambda piece: piece.relative(by_joint), self.pieces, self.threads):
            self.joints.add_ports(moved, own)
        return moved

    @property
    def field_threads(self) -> int:
        """Return the threads for the bodies' fields. Large rings take turns, since theirs set the peak of memory."""
        meshed = [part for part in self.parts if isinstance(part, MeshedPart)]
        nodes = sum(part.layout.solved * len(part.solid.points) for part in meshed)
        return self.threads if nodes <= _NODES_SIDE_BY_SIDE else 1

    @cached_property
    def normal_flexibility(self) -> Array:
        """Return how far each point's own normal force moves it, mm/N, over the points."""
        return self.joints.join([own.diagonal()[::3] for own in self.tooth_flexibility])

    @cached_property
    def coarse(self) -> CoarseModel:
        """Return the model of how teeth feel each other."""
        return coarse_model(self.joints, self.pieces, self.influences, self.tooth_flexibility, self.threads)


def _distinct(layouts: list[Layout]) -> tuple[list[Layout], list[int]]:
    """Return the meshed bodies that need factors of their own, and which of those serves each body."""
    originals: list[Layout] = []
    original_of = []
    for layout in layouts:
        twins = (place for place, original in enumerate(originals) if can_share_factors(original, layout))
        original_of.append(next(twins, len(originals)))
        if original_of[-1] == len(originals):
            originals.append(layout)
    return originals, original_of
