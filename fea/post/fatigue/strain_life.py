"""The damage that one cycle does on one plane.

A smooth specimen under a reversed strain of amplitude εa cracks after 2N reversals, where (Basquin, Coffin and Manson)

    εa = σa/E + εf′·(2N)^c,    with    σa = σf′·(2N)^b.

A crack may open under tension, or grow in shear. With σn the greatest normal stress on the plane in the cycle:

    tension (Smith, Watson and Topper):    σn·εa           = σa·εa of the specimen
    shear (Fatemi and Socie):              γa·(1 + σn/σf′) = [(1 + ν)·σa/E + 1.5·εf′·(2N)^c]·(1 + σa/2σf′)

Both give back the specimen's curve. The first is the shorter life under a tensile mean stress, and the second in
torsion or compression.

There is no endurance limit, since large cycles take it away. Past a knee, if one is given, the curve flattens by
Haibach's rule: its slope k = −1/b in life against stress becomes 2k − 1.

Sources: K. N. Smith, P. Watson and T. H. Topper, J. Materials 5, 1970. A. Fatemi and D. F. Socie, Fatigue Fract. Eng.
Mater. Struct. 11, 1988; their weight on the normal stress, k/σy, is taken as 1/σf′.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fea.model import Array
from fea.post.fatigue.notch import CyclicCurve

LONGEST = 1e30
"""Cycles: any longer life is given as this."""
_FINISH_REVERSALS = 2e6
_REVERSALS = np.geomspace(2 * LONGEST, 1, 3000)
_NO_PARAMETER = 1e-300


@dataclass(frozen=True)
class StrainLife:
    """A material's fatigue curve."""

    cyclic: CyclicCurve
    strength_coefficient: float  # σf′, MPa
    strength_exponent: float  # b
    ductility_coefficient: float  # εf′
    ductility_exponent: float  # c
    knee: float = math.inf  # cycles

    def finished(self, surface_factor: float) -> "StrainLife":
        """Turn the elastic line so that its strength at a million cycles is this many times the specimen's."""
        turn = math.log(surface_factor) / math.log(_FINISH_REVERSALS)
        return replace(self, strength_exponent=self.strength_exponent + turn)

    def _unflattened(self, reversals: Array) -> Array:
        """Return the life that the curve without its knee gives for the same strain."""
        past_knee = np.maximum(1, reversals / (2 * self.knee))
        ratio_of_slopes = 1 / (2 + self.strength_exponent)  # k / (2k − 1)
        return reversals * past_knee ** (ratio_of_slopes - 1)

    def _stress(self, reversals: Array) -> Array:
        return self.strength_coefficient * self._unflattened(reversals) ** self.strength_exponent

    def _plastic(self, reversals: Array) -> Array:
        return self.ductility_coefficient * self._unflattened(reversals) ** self.ductility_exponent

    def strain(self, reversals: Array) -> Array:
        """Return the specimen's strain amplitude for a life."""
        return self._stress(reversals) / self.cyclic.modulus + self._plastic(reversals)

    @cached_property
    def _tension_curve(self) -> Array:
        return np.log(self._stress(_REVERSALS) * self.strain(_REVERSALS))

    @cached_property
    def _shear_curve(self) -> Array:
        stress = self._stress(_REVERSALS)
        elastic = (1 + self.cyclic.poisson_ratio) * stress / self.cyclic.modulus
        shear = elastic + 1.5 * self._plastic(_REVERSALS)
        return np.log(shear * (1 + stress / (2 * self.strength_coefficient)))

    def damage(self, in_shear: bool, amplitude: Array, normal_stress: Array) -> Array:
        """Return 1/N for cycles of this amplitude of normal or shear strain, and this greatest normal stress."""
        if in_shear:
            parameter = amplitude * (1 + normal_stress / self.strength_coefficient)
        else:
            parameter = amplitude * normal_stress
        curve = self._shear_curve if in_shear else self._tension_curve
        logarithm = np.log(np.maximum(parameter, _NO_PARAMETER))
        return 2 * np.exp(-np.interp(logarithm, curve, np.log(_REVERSALS)))
