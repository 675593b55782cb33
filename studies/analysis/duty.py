"""A measured duty's root stresses, interpolated between a few solves.

The loads that vary span a grid. Each row's stress is multilinear in them, and in the square of the speed, between
the corners of its cell. Friction makes stress depend on the path too, so the grid is solved along a path and back,
and each node takes the mean of its two visits. The largest cycle is then exact, and smaller ones follow its secant.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fea.model import Array, Index
from fea.post.fatigue.damage import closed_cycles
from fea.post.fatigue.plane_stress import equivalent
from studies.analysis.repeats import NamedStretch
from studies.case import Step
from studies.case.duty import Duty

_LEVELS = (7, 3, 3)
"""Of each load that varies, the first being the one that a coupling feels most. Zero is added if a load passes it."""
_SPEED_LEVELS = 3
_SHORT = 200
"""Turning rows: a duty with more is sampled, to rank the points."""
_RANGE_BINS = 12
_PEAK_BINS = 4
_REVOLUTION_BINS = (1, 16, 5, 3)
"""For each load but speed, by the number of them: rows in one bin turn under its mean loads."""


@dataclass(frozen=True)
class DutyGrid:
    """The solves that a duty needs, and how its rows follow from them."""

    duty: Duty
    base: Step  # it has the loads that the table has not

    @cached_property
    def _keys(self) -> list[str]:
        return sorted(self.duty.varying, key=lambda key: key == "speed")

    @cached_property
    def _coordinates(self) -> list[Array]:
        return [self.duty.columns[key] ** (2 if key == "speed" else 1) for key in self._keys]

    @cached_property
    def _levels(self) -> list[Array]:
        levels = []
        for key, values, count in zip(self._keys, self._coordinates, _LEVELS, strict=False):
            even = np.linspace(values.min(), values.max(), _SPEED_LEVELS if key == "speed" else count)
            if values.min() < 0 < values.max():  # the load changes flanks there
                even = np.sort([0.0, *even[abs(even) > 1e-6 * np.ptp(values)]])
            levels.append(even)
        return levels

    @cached_property
    def _on_grid(self) -> sparse.csc_array:
        """These are the rows' weights on every node, the first load changing fastest."""
        shape = [len(each) for each in self._levels]
        cells = []
        fractions = []
        for values, levels in zip(self._coordinates, self._levels, strict=True):
            place = np.interp(values, levels, np.arange(len(levels)))
            cells.append(np.minimum(place.astype(np.intp), len(levels) - 2))
            fractions.append(place - cells[-1])
        weights = sparse.csc_array((self.duty.rows, int(np.prod(shape))))
        for corner in itertools.product((0, 1), repeat=len(shape)):
            side = np.array(corner)[:, None]
            nodes = np.ravel_multi_index(tuple(np.array(cells) + side), shape, order="F")
            weight = np.where(side, fractions, 1 - np.array(fractions)).prod(axis=0)
            weights += sparse.csc_array((weight, (np.arange(self.duty.rows), nodes)), shape=weights.shape)
        return weights

    @cached_property
    def _path(self) -> Index:
        """These are the nodes that some row needs, with every other line of the grid reversed."""
        nodes = np.arange(self._on_grid.shape[1]).reshape(-1, len(self._levels[0]))
        nodes[1::2] = nodes[1::2, ::-1].copy()
        return nodes.ravel()[self._on_grid.sum(axis=0)[nodes.ravel()] > 0]

    @cached_property
    def _weights(self) -> sparse.csr_array:
        return self._on_grid[:, self._path].tocsr()

    def steps(self) -> list[Step]:
        """List the loads to solve, in the order of the path."""
        first_row = self.duty.step(0, self.base)
        steps: list[Step] = []
        for node in self._path:
            place = np.unravel_index(node, [len(each) for each in self._levels], order="F")
            loads = {key: float(self._levels[axis][place[axis]]) for axis, key in enumerate(self._keys)}
            if "speed" in loads:
                loads["speed"] **= 0.5
            steps.append(first_row.momentary(name=f"duty level {len(steps) + 1}", **loads))
        return steps

    @cached_property
    def _turning_rows(self) -> Index:
        """These are the rows at which some load turns back or pauses. The rest lie on the way between them."""
        loads = np.array(self._coordinates)
        before = np.sign(loads - np.roll(loads, 1, axis=1))
        return np.flatnonzero((before != np.roll(before, -1, axis=1)).any(axis=0))

    @property
    def is_long(self) -> bool:
        """This is true if it has too many rows to follow at every point."""
        return len(self._turning_rows) > _SHORT

    def stretches(self, solved: Array, sampled: bool = False) -> list[NamedStretch]:
        """Give the repeat, from the states at the `steps`, (steps, places round the ring, points, 3).

        The rows' own cycles are read where a turning tooth is worst off. Revolutions are added to them.
        """
        points = np.arange(solved.shape[2])
        at_worst = solved[:, equivalent(solved).max(axis=0).argmax(axis=0), points]

        def of_rows(rows: Index, passes: float | None = None) -> NamedStretch:
            return NamedStretch(_mixed(self._weights[rows], at_worst), passes, duty_rows=rows)

        if sampled:
            found = [of_rows(rows, count) for rows, count in self._typical_cycles]
        else:
            found = [of_rows(self._turning_rows)]
        return found + (list(self._revolutions(solved)) if solved.shape[1] > 1 else [])

    @cached_property
    def _typical_cycles(self) -> list[tuple[Index, float]]:
        """Count each load's own cycles. Each bin of range and peak is stood for by the rows of its middle cycle."""
        typical = []
        for values in self._coordinates:
            ends, counts = closed_cycles(values)
            fractions = (values[ends] - values.min()) / np.ptp(values)
            ranges = np.ptp(fractions, axis=1)
            range_bins = np.ceil(_RANGE_BINS * ranges)
            peak_bins = np.ceil(_PEAK_BINS * fractions.max(axis=1))
            bins = range_bins * (_PEAK_BINS + 1) + peak_bins
            for label in np.unique(bins):
                own = np.flatnonzero(bins == label)
                middle = own[np.argsort(ranges[own])[len(own) // 2]]
                typical.append((ends[middle], float(counts[own].sum())))
        return typical

    def _revolutions(self, solved: Array) -> Iterator[NamedStretch]:
        columns = self.duty.columns
        timed = "duration" in columns
        speeds = columns.get("speed", np.full(self.duty.rows, self.base.speed))
        turns = speeds * columns.get("duration", 1.0) / (2 * np.pi)
        loads = [columns[key] for key in self._keys if key != "speed"]
        divisions = _REVOLUTION_BINS[len(loads)]
        bins = np.zeros(self.duty.rows)
        for values in loads:
            fractions = (values - values.min()) / np.ptp(values)
            bins = bins * divisions + np.minimum(np.floor(fractions * divisions), divisions - 1)
        for label in np.unique(bins[turns > 0]):
            own = turns * (bins == label)
            states = _mixed((own / own.sum() @ self._weights)[None], solved)[0]
            like = f"loads like duty row {int(own.argmax()) + 1}"
            yield NamedStretch(
                states, float(own.sum()) * timed, like, f"revolutions at {like}", untimed=not timed
            )


def _mixed(weights: sparse.csr_array | Array, states: Array) -> Array:
    return (weights @ states.reshape(len(states), -1)).reshape(-1, *states.shape[1:])
