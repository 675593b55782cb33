"""The standard splines that `size` tries, from the smallest."""

from collections.abc import Iterator, Mapping
from typing import Any

from studies.case import spline_standards as standards
from studies.case.designation import Designation, parse
from studies.case.fields import refusal
from studies.case.spline import SplineCoupling
from studies.case.spline_defaults import DIAMETERS
from studies.case.spline_standards import ANSI, DIN, ISO
from studies.common.kinds import INCH
from studies.handbook.family import Sizing, Table
from studies.handbook.making import HARD_STEEL

# Mostly the bores of rolling bearings, which DIN 5480 is made to pass through.
_DIN_DIAMETERS = (
    *(10, 12, 15, 17, 20, 22, 25, 28, 30, 32, 35, 38, 40, 42, 45, 48),
    *(*range(50, 100, 5), *range(100, 200, 10), *range(200, 501, 20)),
)
# The usual module up to each diameter.
_DIN_MODULES = ((17, 0.8), (28, 1.25), (65, 2), (120, 3), (220, 5), (380, 8), (500, 10))
_USUAL_TEETH = 18  # a coarser module takes over where it has this many
_TEETH = (6, 100)
_FINEST = 0.5  # mm
_PITCH_KEYS = ("module", "diametral_pitch")
_SIZE_KEYS = ("pitch_diameter", "profile_shift", *DIAMETERS)
_Size = tuple[float, int, str]  # a module, a number of teeth, and their designation


def _catalogue(given: Mapping[str, Any], units: str) -> list[tuple[float, Table]]:
    """List the sizes of the standard that a designation names, keeping to any module or teeth that are given."""
    for key in _SIZE_KEYS:
        if key in given:
            raise refusal(
                f"coupling.{key}", given[key], "a standard size sets this. Remove it, or use `check`"
            )
    text = str(given.get("designation", ANSI if units == "inch" else ISO))[:200]
    try:
        named = parse({"din": DIN, "iso": ISO}.get(text.strip().lower(), text))
    except ValueError as error:
        raise refusal("coupling.designation", text, error) from error
    fixed = {key: _read(key, given[key], units) for key in ("teeth", *_PITCH_KEYS) if key in given}
    module = INCH / fixed["diametral_pitch"] if "diametral_pitch" in fixed else fixed.get("module")
    modules = [
        each for each in standards.MODULES[named.standard] if not module or abs(each / module - 1) < 1e-4
    ]
    sizes = _din(modules, bool(fixed)) if named.standard == DIN else _by_teeth(named, modules, bool(fixed))
    found = [
        (each * teeth, {"designation": name})
        for each, teeth, name in sizes
        if fixed.get("teeth", teeth) == teeth
    ]
    for key in () if found else reversed(fixed):
        raise refusal(
            f"coupling.{key}", given[key], f"no size of {named.standard} that is tried has it. Remove it"
        )
    return sorted(found, key=lambda size: size[0])


def _read(key: str, given: object, units: str) -> float:
    quantity = SplineCoupling.quantity(key)
    assert quantity
    try:
        return quantity.read(given, units)
    except ValueError as error:
        raise refusal(f"coupling.{key}", given, error) from error


def _din(modules: list[float], every: bool) -> Iterator[_Size]:
    """Of two counts that fit a diameter, the even one is the usual."""
    for diameter in _DIN_DIAMETERS:
        usual = next(module for greatest, module in _DIN_MODULES if diameter <= greatest)
        for module in modules if every else [usual]:
            teeth = min(standards.din_counts(diameter, module), key=lambda count: count % 2)
            if _TEETH[0] <= teeth <= standards.DIN_MOST_TEETH:
                yield module, teeth, f"{DIN} W{diameter}x{module:g}x{teeth}"


def _by_teeth(named: Designation, modules: list[float], every: bool) -> Iterator[_Size]:
    angle = named.pressure_angle or 30
    root = named.root or "fillet"
    if not every:
        modules = [module for module in modules if module >= _FINEST]
    for module, coarser in zip(modules, [*modules[1:], None], strict=False):
        for teeth in range(_TEETH[0] if every else _USUAL_TEETH, _TEETH[1] + 1):
            if coarser and not every and module * teeth >= coarser * _USUAL_TEETH:
                break
            if named.standard == ANSI:
                pitch = INCH / module
                yield module, teeth, f"{ANSI} {pitch:g}/{2 * pitch:g} {teeth}T {angle:g} deg {root} root"
            else:
                letter = "" if angle != 30 else "P" if root == "flat" else "R"
                yield module, teeth, f"{ISO} {teeth}z x {module:g}m x {angle:g}{letter}"


SIZING: Sizing[SplineCoupling] = Sizing(
    lambda diameter: iter(()),
    HARD_STEEL,
    advice="A thicker hub or a smaller bore may do it.",
    catalogue=_catalogue,
)
