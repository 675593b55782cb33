"""Quantities in and out: text to internal units (mm, N, MPa, tonne, s, rad, °C), and back."""

import functools
import math
import numbers
import re
import unicodedata
from typing import Any

from studies.common import numerals
from studies.common.kinds import ABBREVIATIONS, ICE_POINTS, KINDS, LOOK_ALIKES, MILLI_OR_MEGA

MAX_QUANTITY_LENGTH = 100
UNIT_SYSTEMS = ("mm", "inch")
UNIT_SYSTEM_NAMES = {"in": "inch", "inches": "inch", "metric": "mm"}
_DIGITS = 14
_IN_PINT = {"kp": "kgf", "Mp": "tf"}
_SPELT_OUT = 5  # the fewest letters of a unit's name that is no abbreviation
# Nobody gives these to three decimals with a comma, so 340,000 lb-in has one reading.
_COMMA_IS_THOUSANDS = re.compile(r"(?:in|inch|ft|foot)?(?:lb|pound)[a-z]*|psi|lbf?/in2|rpm")
# Much of Europe would mean ten thousand by "10.000 rpm", and few would mean ten.
_POINT_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d?\.\d00 (?:n|nm|rpm|[1u]/min|min-1)")
_FACTOR = r"\(?[^\W\d]+(?:(?:\^|\*\*)?-?[1-4])?\)?"
_COMPOUND = rf"(?:1? ?/ ?)?{_FACTOR}(?:(?: ?[*/] ?| ){_FACTOR}){{0,5}}"


def tidy(text: str) -> str:
    """One spelling for look-alike characters: spaces, minus signs, superscripts, degree and micro signs."""
    if text.isascii():
        return " ".join(text.split())
    text = re.sub("[º˚]", "°", text)
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)
    text = re.sub(r"(?<=\d)(?=[⁰¹²³⁴-⁻])", "^", text)  # or 10³ would become 103
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−–μΜ⁄′", "--uu/'", "\u200b\ufeff"))
    return " ".join(text.split())


@functools.lru_cache(1024)
def _key(unit: str) -> str:
    return re.sub(r"[ *·⋅•×.^_]|-(?!\d)", "", tidy(unit))


def _tabled(unit: str, kind: str) -> float | None:
    if re.match(r"[-*·.^_]", unit):  # as in "1200- Nm", where the sign would be lost
        return None
    factors = KINDS[kind].factors
    key = _key(unit)
    return factors.get(key, factors.get(key.lower()))


@functools.cache
def _registry() -> Any:
    try:
        import pint

        return pint.UnitRegistry()
    except Exception as error:  # a release that does not match its own dependencies raises all sorts
        raise ValueError(
            f"only the usual units can be read, because pint does not load ({type(error).__name__}: {error}). "
            "Run `pip install --upgrade --force-reinstall pint`"
        ) from error


def _through_pint(unit: str, kind: str) -> float | None:
    text = re.sub(r"[·⋅•×]|(?<=[a-zA-Z])[-.](?=[a-zA-Z])", "*", unit)
    # pint evaluates arithmetic, so it sees only a few names with small powers.
    if kind in ("temperature", "number") or not re.fullmatch(_COMPOUND, text):
        return None
    names = re.findall(r"[^\W\d]+", text)
    if any(len(name) < _SPELT_OUT and name not in ABBREVIATIONS for name in names):
        return None
    text = re.sub(r"[^\W\d]+", lambda name: _IN_PINT.get(name[0], name[0]), text)
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"**\1", text)
    registry = _registry()
    try:
        factor, root = registry.get_root_units(text)
    except Exception:  # its parser raises many unrelated types
        return None
    internal, wanted = registry.get_root_units(KINDS[kind].internal)
    if kind == "speed" and root == registry.Unit("1/s"):
        return float(factor) * math.tau
    # Root units keep the radian, which dimensions would lose.
    return float(factor / internal) if root == wanted else None


def _two_readings(unit: str, kind: str) -> str | None:
    pattern, readings = LOOK_ALIKES.get(kind, ("", None))
    if re.fullmatch(pattern, _key(unit)):
        return readings
    return MILLI_OR_MEGA.get(unit) if kind == "force" else None


def is_unit(text: str, kind: str) -> bool:
    """Return whether text is meant as a unit: one of this kind, or a usual or doubtful one of any."""
    if len(text) > MAX_QUANTITY_LENGTH:
        return False
    usual = _two_readings(text, kind) or usual_kinds(text)
    try:
        return bool(text and (usual or _through_pint(text, kind)))
    except ValueError:  # pint does not load, which reading the unit will then say
        return True


def usual_kinds(unit: str) -> list[str]:
    """List the kinds of quantity of which this is one of the usual units."""
    return [kind for kind in KINDS if _tabled(unit, kind)]


@functools.lru_cache(1024)
def _factor(unit: str, kind: str) -> float:
    if (factor := _tabled(unit, kind)) is not None:
        return factor
    if readings := _two_readings(unit, kind):
        raise ValueError(f"{unit} could mean {readings}")
    wanted = KINDS[kind]
    other = next((KINDS[name].noun for name in KINDS if _tabled(unit, name)), None)
    if other is None and (factor := _through_pint(unit, kind)) is not None:
        return factor
    usual = " or ".join(dict.fromkeys((wanted.metric, wanted.inch)))
    expected = f"expected {wanted.noun}" + (f", such as {usual}" if usual else "")
    raise ValueError(f"{expected}, but {unit} is {other or 'not a known unit of that'}")


def _zero(unit: str, kind: str) -> float:
    return ICE_POINTS.get(_key(unit).lower(), 0.0) if kind == "temperature" else 0.0


def unit_label(kind: str, units: str = "mm") -> str:
    """The unit that a quantity of `kind` is shown in, in a case with these `units`."""
    return KINDS[kind].inch if units == "inch" else KINDS[kind].metric


def to_display(value: float, kind: str, units: str = "mm") -> tuple[float, str]:
    """An internal value as a number and its unit, in a case's `units`."""
    unit = unit_label(kind, units)
    return value / _factor(unit, kind) + _zero(unit, kind), unit


def from_unit(number: float, unit: str, kind: str) -> float:
    """Return the internal value of a number in a unit. Raises ValueError with the reason."""
    return (number - _zero(unit, kind)) * _factor(unit, kind)


def canonical(value: float, kind: str) -> float:
    """Drop the round-off of conversion, so that a value written out and read back is the same value."""
    number, unit = to_display(value, kind)
    return from_unit(float(f"{number:.{_DIGITS}g}"), unit, kind) + 0.0


def parse_quantity(value: object, kind: str, units: str = "mm") -> float:
    """The internal value of a number or of text such as "4.642 kN·m". Raises ValueError with the reason."""
    bare = KINDS[kind].bare or unit_label(kind, units)
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError(f"expected {KINDS[kind].noun}")
    if isinstance(value, str):
        if len(value) > MAX_QUANTITY_LENGTH:
            raise ValueError(f"a quantity may have at most {MAX_QUANTITY_LENGTH} characters")
        digits, unit = numerals.split(tidy(value))
        thousands = bool(_COMMA_IS_THOUSANDS.fullmatch(_key(unit).lower()))
        if _POINT_MAY_BE_THOUSANDS.fullmatch(f"{digits} {_key(unit).lower()}"):
            raise numerals.two_readings(digits, unit)
        number = numerals.to_float(digits, unit, thousands=thousands)
    else:
        number = float(value) if not isinstance(value, int) or abs(value) < 10**300 else math.nan
        unit = ""
    result = from_unit(number, unit or bare, kind)
    if not abs(result) < 1e30:
        raise ValueError("it must be a finite number")
    return canonical(result, kind)


def exact_text(value: float, kind: str) -> str | float:
    """A metric string that `parse_quantity` reads back to `value`; a plain number stays a number."""
    number, unit = to_display(value, kind)
    plain = unit.replace("·", "*").replace("³", "^3").replace("°", "deg")
    return f"{number:.{_DIGITS}g} {plain}" if unit else value


def format_number(number: float, digits: int = 4) -> str:
    """`digits` significant figures, with no exponent at everyday sizes and no thousands mark to misread."""
    if 10**digits - 0.5 <= abs(number) < 1e9:
        return f"{number:.0f}"
    return f"{number + 0.0:.{digits}g}"


def format_quantity(value: float, kind: str, units: str = "mm", digits: int = 4) -> str:
    """An internal value as text for a person, such as "135.5 MPa"."""
    number, unit = to_display(value, kind, units)
    return f"{format_number(number, digits)} {unit}".strip()
