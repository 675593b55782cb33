"""A pint quantity, from any registry, as the text that a case file would hold.

Its own registry converts it, so its units mean what their owner defined. Only then is it text, in a unit that has
one reading, and the key that takes it checks the dimension as it does of any text.
"""

from typing import Any

from studies.common.kinds import KINDS

_Powers = dict[str, float]
"""Root units with their exponents. They keep the radian, which dimensions would lose."""
_PER_SECOND = {"second": -1}
_THROUGH_SPEED = {"torque": -1, "power": 1}  # the radian's exponent in power ÷ speed and in torque × speed
_HERTZ = "pint counts hertz as radians a second, so this may be out by 2π. Work it out from a speed in rpm or rad/s"


def _powers(quantity: Any, units: Any) -> _Powers:
    try:
        return dict(type(quantity)(1.0, units).to_root_units().unit_items())
    except Exception:  # a registry of one's own may lack any unit, and pint raises many unrelated types
        return {"unknown": 1}


def _target(quantity: Any) -> tuple[str, str]:
    """Choose the unit to convert to, as pint spells it and as a case does."""
    names = [name for name, _ in quantity.unit_items()]
    powers = _powers(quantity, quantity.units)
    if powers == _PER_SECOND:  # as in text, a frequency counts revolutions, and a bare 1/s is refused
        return "1/s", "1/s" if names == ["second"] else "Hz"
    if any(name.endswith("hertz") for name in names):
        raise ValueError(_HERTZ)
    if not powers:  # a bare number would be taken in the key's usual unit
        is_slope = bool(names) and all(_powers(quantity, name) == {"meter": 1} for name in names)
        return "", "m/m" if is_slope else "dimensionless"
    if powers == {"kelvin": 1} and any(name.startswith("delta_") for name in names):
        raise ValueError(
            "that is a difference of temperatures. Give the temperature itself, in degC, degF or K"
        )
    for name, kind in KINDS.items():
        usual = _powers(quantity, kind.internal)
        if powers == usual or powers == usual | {"radian": _THROUGH_SPEED.get(name)}:
            return kind.metric.replace("·", "*").replace("³", "^3").replace("°", "deg"), kind.metric
    raise ValueError("no input has that dimension. Check its unit")


def _texts(magnitude: Any, unit: str) -> Any:
    if isinstance(magnitude, list):
        return [_texts(each, unit) for each in magnitude]
    return f"{magnitude:.15g} {unit}"


def _require_real(magnitude: object) -> None:
    if isinstance(magnitude, list):
        for each in magnitude:
            _require_real(each)
    elif isinstance(magnitude, bool) or not (isinstance(magnitude, int | float) and abs(magnitude) < 1e300):
        raise ValueError("its magnitude must be a finite real number")


def quantity_text(quantity: Any, magnitude: Any) -> Any:
    """Give text, or lists of it for an array. `magnitude` is the quantity's, as plain numbers. Raises ValueError."""
    import numpy as np

    _require_real(magnitude)
    pint_unit, unit = _target(quantity)
    try:
        converted = type(quantity)(np.array(magnitude, dtype=float), quantity.units).m_as(pint_unit)
    except Exception as error:  # as above
        raise ValueError(f"pint cannot give it in {unit}. Write it as text, with its unit") from error
    return _texts(np.asarray(converted).tolist(), unit)
