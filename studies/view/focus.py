"""The point that a view is arranged about."""

import numpy as np

from studies.result.ring import FILLET, Array, Ring
from studies.view.choices import View
from studies.view.quantities import QUANTITIES, Peak, find_peak
from studies.view.subject import Subject


def focus_of(subject: Subject, ring: Ring, view: View) -> Peak:
    """Return the root peak. For a field of the flanks or fillets alone, return that field's own."""
    if not ring.fields:
        nodes = ring.on(FILLET, view.members[0])
        node = nodes[np.argsort(ring.labels["station_mm"][nodes])[3 * len(nodes) // 4]]
        return Peak((view.tooth or 1) - 1, int(node), 0.0)
    worst = np.take(subject.worst_pitches[view.step], view.members)
    chosen = worst if view.tooth is None else np.array([view.tooth - 1])
    stressed = find_peak(ring, QUANTITIES["von-mises"], view.members, chosen)
    quantity = QUANTITIES[view.field]
    if quantity.only_on and not quantity.classes:
        # Of equal pitches the first is taken, so the summary's goes first.
        pitches = np.r_[stressed.pitch, np.arange(ring.solved)] if view.tooth is None else chosen
        peak = find_peak(ring, quantity, own_first(ring, stressed, view.members), pitches)
        if peak.value > 0:
            return peak
    return stressed


def own_first(ring: Ring, peak: Peak, members: tuple[int, ...]) -> tuple[int, ...]:
    """Order the members so that the one with this peak wins a tie."""
    return tuple(sorted(members, key=lambda member: member != ring.labels["member"][peak.node]))


def _nearest_root(ring: Ring, node: int) -> int:
    """The nearest corner of an element on the fillet below a node's own flank."""
    labels = ring.labels
    fillet = np.intersect1d(ring.on(FILLET, labels["member"][node]), ring.tets[:, :4])
    fillet = fillet[labels["side"][fillet] == labels["side"][node]]
    return int(fillet[np.linalg.norm(ring.points[fillet] - ring.points[node], axis=1).argmin()])


def along_slot(ring: Ring, node: int) -> Array:
    """Return the fillet's direction at a node of it or of its flank, toward the nearer end of the face."""
    labels = ring.labels
    if labels["surface"][node] != FILLET:
        node = _nearest_root(ring, node)
    line = ring.on(FILLET, labels["member"][node])
    line = line[labels["side"][line] == labels["side"][node]]
    line = line[abs(labels["profile"][line] - labels["profile"][node]) < 1e-4]
    line = line[np.argsort(labels["station_mm"][line])]
    at = int(np.flatnonzero(line == node)[0])
    along = ring.points[line[min(at + 1, len(line) - 1)]] - ring.points[line[max(at - 1, 0)]]
    return along if 2 * at >= len(line) - 1 else -along
