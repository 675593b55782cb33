"""A piece's mesh and values as the page holds them: its skin, and its inside for a section plane to cut."""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np

from studies.result.ring import Array, Ring, turned
from studies.view.layout import Layout
from studies.view.quantities import QUANTITIES
from studies.view.skin import BODY, FIRST_CUT, LAST_CUT, Cells, Skin

_GREATEST_CODE = 65535  # web/unpacking.js has it as well


def _raw(values: Array, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def _indices(indices: Array, count: int) -> str:
    return _raw(indices, "<u2" if count <= _GREATEST_CODE else "<u4")


def _short(values: Array) -> dict[str, Any]:
    """Two bytes a value. The square root keeps small ones, such as a safety factor, to four figures."""
    low = float(values.min()) if values.size else 0.0
    span = float(values.max(initial=low)) - low or 1.0
    return {
        "low": low,
        "span": span,
        "codes": _raw(np.round(_GREATEST_CODE * np.sqrt((values - low) / span)), "<u2"),
    }


@dataclass(frozen=True)
class Packer:
    """It packs one piece, in any step."""

    skin: Skin
    nodes: Array  # those of the mesh that are kept for the inside
    tets: Array  # (elements, 10 or 4) among those nodes

    @classmethod
    def of(cls, ring: Ring, skin: Skin, corners_only: bool) -> "Packer":
        """Keep every node of the mesh, or only the corners of its elements."""
        tets = ring.tets[:, :4] if corners_only else ring.tets
        nodes, renumbered = np.unique(tets, return_inverse=True)
        return cls(skin, nodes, renumbered.reshape(tets.shape))

    def _cells(self, cells: Cells) -> list[list[str]]:
        """By member, then by part."""
        owner = self.skin.member[cells.vertices[:, 0]]
        return [
            [
                _indices(cells.vertices[(owner == member) & (cells.part == part)], len(self.skin.points))
                for part in (BODY, FIRST_CUT, LAST_CUT)
            ]
            for member in (0, 1)
        ]

    def shape(self, piece: Layout) -> dict[str, Any]:
        """Pack what is the same in every step."""
        skin = self.skin
        ring = piece.ring
        bolt = ring is piece.subject.bolt
        owner = ring.labels["member"][self.nodes[self.tets[:, 0]]]
        return {
            "teeth": ring.teeth,
            "solved": ring.solved,
            "owners": ["bolt"] if bolt else piece.subject.owners,
            "bolt": bolt,
            "points": _raw(skin.points, "<f4"),
            "normals": _short(skin.normals),
            "only": {
                each.only_on: _raw(np.flatnonzero(each.vertices(skin)), "<u4")
                for each in map(QUANTITIES.__getitem__, piece.subject.fields)
                if each.only_on
            },
            "cells": {name: self._cells(getattr(skin, name)) for name in ("triangles", "edges", "creases")},
            "nodes": _raw(ring.points[self.nodes], "<f4"),
            "nodesEach": self.tets.shape[1],
            "tets": [_indices(self.tets[owner == member], len(self.nodes)) for member in (0, 1)],
        }

    def values(self, piece: Layout) -> dict[str, Any]:
        """Pack the field that is in colour."""
        quantity = piece.quantity
        on_skin = quantity.on_skin(piece.ring, self.skin, np.arange(piece.ring.solved))
        packed = {"skin": _short(piece.drawn(on_skin[:, quantity.vertices(self.skin)]))}
        if quantity.inside:
            packed["inside"] = _short(piece.drawn(quantity.nodal(piece.ring)[:, self.nodes]))
        return packed

    def moved(self, piece: Layout) -> dict[str, Any]:
        """Pack the displacement, in each pitch's own axes."""
        ring = piece.ring
        angles = ring.angles(np.arange(ring.solved))[:, None]
        moved = turned(ring.fields.get("displacement_mm", 0 * ring.points[None]), -angles)
        on_skin = np.stack([self.skin.sample(moved[..., axis]) for axis in range(3)], axis=-1)
        return {"skin": _short(on_skin), "inside": _short(moved[:, self.nodes])}
