"""Round numbers for a colour scale, and one scale for several."""

from collections.abc import Iterable

import numpy as np

from studies.view.quantities import Colouring
from studies.view.subject import number_text

Scale = tuple[float, float]
_TICK_CLEARANCE = 0.3  # of a step, between a round label and an end of the scale


def round_below(most: float) -> float:
    """Round down to 1, 2 or 5 times a power of ten."""
    power = 10 ** np.floor(np.log10(float(most)))
    return float(power * (5 if most >= 5 * power else 2 if most >= 2 * power else 1))


def ticks(quantity: Colouring, low: float, high: float) -> list[tuple[float, str]]:
    """Return fractions of a scale and their labels: its ends, as they are drawn, and round values between."""
    step = round_below((high - low) / 3 * (1 + 1e-9))
    between = np.arange(np.ceil(low / step + _TICK_CLEARANCE), high / step - _TICK_CLEARANCE) * step
    return [
        (float((each - low) / (high - low)), number_text(quantity.unscaled(each)))
        for each in (low, *between, high)
    ]


def worst_scale(quantity: Colouring, scales: Iterable[Scale]) -> Scale:
    """Choose the scale with the worst peak, which has room for the peaks of the others."""
    return max(scales, key=lambda ends: ends[1] if quantity.sign > 0 else -ends[0])
