"""The displacement and stress of a solid of revolution, at any angle."""

from dataclasses import dataclass

import numpy as np

from fea.model import Array, Index
from fea.reduction.part import BodyLoad
from fea.reduction.revolved import Complex
from fea.reduction.revolved_part import RevolvedPart
from fea.tensors import von_mises

SAMPLES_PER_WAVE = 12
"""So many to each wave of the highest harmonic miss a peak by at most 3.4% of that harmonic's amplitude."""


@dataclass(frozen=True)
class SectionSolution:
    """Values at the section's nodes, as Fourier series round the ring.

    Components are radial, tangential and axial, in the places of x, y and z. So stress 1 is the hoop stress, and
    `fea.tensors.rotate_stress(stress, angle)` gives the ring's axes.
    """

    orders: Index  # (harmonics,) n, from 0 up
    displacements: Complex  # (harmonics, nodes, 3) c_n
    stresses: Complex  # (harmonics, nodes, 6)

    @classmethod
    def of(cls, part: RevolvedPart, displacement: Complex, load: BodyLoad) -> "SectionSolution":
        """Return the solution with the stress that belongs to a displacement field."""
        harmonics = zip(part.orders.tolist(), displacement, strict=True)
        stresses = [part.solid.stress(order, own, load.warming, load.table) for order, own in harmonics]
        return cls(part.orders, displacement, part.scale * np.stack(stresses))

    def _at(self, harmonics: Complex, angle: Array | float) -> Array:
        """Return c_0 + 2·Re Σ c_n·exp(inθ)."""
        waves = np.where(self.orders, 2, 1) * np.exp(1j * np.multiply.outer(angle, self.orders))
        return np.tensordot(waves, harmonics, axes=1).real

    def displacement_at(self, angle: Array | float) -> Array:
        """Return the displacement at one angle or several, (..., nodes, 3)."""
        return self._at(self.displacements, angle)

    def stress_at(self, angle: Array | float) -> Array:
        """Return the stress at one angle or several, (..., nodes, 6)."""
        return self._at(self.stresses, angle)

    @property
    def angles(self) -> Array:
        """Return angles that resolve every harmonic, over the least turn after which the solution repeats."""
        repeats = max(1, int(np.gcd.reduce(self.orders)))
        count = max(1, SAMPLES_PER_WAVE * int(self.orders.max()) // repeats)
        return 2 * np.pi / repeats * np.arange(count) / count

    def peak_von_mises(self) -> Array:
        """Return each node's greatest von Mises stress round the ring, (nodes,)."""
        batches = np.array_split(self.angles, max(1, len(self.angles) // SAMPLES_PER_WAVE))
        return np.max([von_mises(self.stress_at(batch)).max(axis=0) for batch in batches], axis=0)
