"""The building blocks of the schemas, and the one place where a refusal is put into words."""

import functools
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from types import SimpleNamespace
from typing import Annotated, Any, ClassVar, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, ValidationInfo
from pydantic_core import core_schema

from studies.case.synonyms import key_hint
from studies.common.errors import InputError
from studies.common.text import normal_key, quoted, suggestion
from studies.common.text import refusal as refusal
from studies.common.units import canonical, exact_text, format_number, parse_quantity, to_display

MAX_TEETH = 1000
_MAX_NAME_LENGTH = 200


class Internal(float):
    """A default that is already in internal units. Its range is checked with the other geometry."""


@dataclass(frozen=True)
class Quantity:
    """Marks a field as a quantity of one kind, with its range in internal units."""

    kind: str
    low: float | None = None
    high: float | None = None
    above: bool = False  # `low` itself is refused
    whole: bool = False
    listed: bool = False  # the key holds such quantities in lists, which its reader takes apart

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        if self.listed:
            return core_schema.any_schema()
        return core_schema.with_info_plain_validator_function(self._validate)

    def _validate(self, given: object, info: ValidationInfo) -> float:
        return self.read(given, (info.context or {}).get("units", "mm"))

    def read(self, given: object, units: str) -> float:
        """Return the internal value of a number or text. Raises ValueError with the reason."""
        if isinstance(given, Internal):
            return round(given) if self.whole else canonical(given, self.kind)
        value = parse_quantity(given, self.kind, units)
        if self.whole and value != round(value):
            raise ValueError("it must be a whole number")
        if reason := self.fault(value, units):
            raise ValueError(reason)
        return round(value) if self.whole else value

    def fault(self, value: float, units: str) -> str:
        """Say why an internal value is out of range, or nothing if it is within."""
        if self.admits(value):
            return ""
        return f"it must be {allowed_range(*self._ends, self.kind, units, self.above)}"

    def admits(self, value: float) -> bool:
        """Return whether an internal value is within the range."""
        low, high = self._ends
        too_low = low is not None and (value <= low if self.above else value < low)
        return not too_low and (high is None or value <= high)

    @functools.cached_property
    def _ends(self) -> tuple[float | None, float | None]:
        low, high = (None if end is None else canonical(end, self.kind) for end in (self.low, self.high))
        return low, high


def allowed_range(low: float | None, high: float | None, kind: str, units: str, above: bool = False) -> str:
    """In words, with each end rounded inward so that typing it in works."""
    words = []
    for word, end, inward in (
        ("above" if above else "at least", low, ROUND_CEILING),
        ("at most", high, ROUND_FLOOR),
    ):
        if end is not None:
            number, unit = to_display(end, kind, units)
            rounded = Context(prec=4, rounding=inward).create_decimal(f"{number:.12g}")
            words.append(f"{word} {format_number(float(rounded))} {unit}".strip())
    return " and ".join(words)


def _text(given: object) -> str:
    if isinstance(given, bool) or not isinstance(given, str | int | float):
        raise ValueError("expected text")
    text = " ".join(unicodedata.normalize("NFC", str(given)).split())
    joiners = dict.fromkeys((0x200C, 0x200D))  # some scripts need them
    if not (text.translate(joiners).isprintable() and 0 < len(text) <= _MAX_NAME_LENGTH):
        raise ValueError(f"it must have 1 to {_MAX_NAME_LENGTH} characters, all printable")
    return text


def _choose(given: object, choices: tuple[str, ...]) -> str:
    for choice in choices:
        if normal_key(choice) == normal_key(given):
            return choice
    raise ValueError(f"not a choice here. {suggestion(str(given), choices)}")


@dataclass(frozen=True)
class AnyCase:
    """Marks a Literal whose choices may be typed in any letter case."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(lambda given: _choose(given, get_args(source)))


Text = Annotated[str, BeforeValidator(_text)]
Teeth = Annotated[int, Quantity("number", 3, MAX_TEETH, whole=True)]
Count = Annotated[int, Quantity("number", 1, 2 * MAX_TEETH, whole=True)]
Length = Annotated[float, Quantity("length", 0, 1e5, above=True)]
LengthOrZero = Annotated[float, Quantity("length", 0, 1e5)]
Radius = Annotated[float, Quantity("length", 0, above=True)]
Stress = Annotated[float, Quantity("stress", 0, above=True)]


def derived(rule: Callable[[Any], float]) -> Any:
    """A default worked out, in internal units, from the fields above it."""
    return Field(default_factory=lambda data: Internal(rule(SimpleNamespace(**data))), validate_default=True)


class Schema(BaseModel):
    """One table of a case file."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, protected_namespaces=())
    # Keys that say the same as another key, and are turned into it on loading.
    ALTERNATIVES: ClassVar[dict[str, str]] = {}
    TABLES: ClassVar[dict[str, type["Schema"]]] = {}  # the keys that hold tables of their own

    @classmethod
    @functools.lru_cache(1024)
    def quantity(cls, key: str) -> Quantity | None:
        """Return the kind and range of a key, or None if it holds no quantity."""
        field = cls.model_fields.get(key)
        return _find_quantity((*field.metadata, field.annotation)) if field else None

    @classmethod
    def kind(cls, key: str) -> str | None:
        """Return a key's kind of quantity, such as "length", or None if it holds no quantity."""
        quantity = cls.quantity(key)
        return quantity.kind if quantity else None

    @classmethod
    def required(cls) -> list[str]:
        """Return the keys that have no default."""
        return [key for key, field in cls.model_fields.items() if field.is_required()]

    def written(self) -> dict[str, Any]:
        """The table as a case file would hold it, with metric units."""
        main = {key: value for key, value in self if key not in self.ALTERNATIVES}
        return {key: _written(value, self.kind(key)) for key, value in main.items() if value is not None}


def _find_quantity(parts: tuple[Any, ...]) -> Quantity | None:
    for part in parts:
        if found := part if isinstance(part, Quantity) else _find_quantity(get_args(part)):
            return found
    return None


def _written(value: Any, kind: str | None) -> Any:
    if isinstance(value, tuple):
        return [_written(item, kind) for item in value]
    return exact_text(value, kind) if kind else value


S = TypeVar("S", bound=Schema)


def choice(key: str, given: object, choices: tuple[str, ...]) -> str:
    """Return the one of `choices` that was meant, in any letter case. Raises InputError."""
    try:
        return _choose(given, choices)
    except ValueError as error:
        raise refusal(key, given, error) from error


def as_table(given: object, where: str) -> dict[str, Any]:
    """Return a copy of a table. Raises InputError if `given` is not one."""
    if not isinstance(given, Mapping):
        raise refusal(where, given, f"expected a table of keys, headed [{where}]")
    return dict(given)


def validate(schema: type[S], given: object, where: str, units: str) -> S:
    """Read one table, or raise InputError with a line for each fault."""
    table = as_table(given, where)
    for key in dict.fromkeys(schema.ALTERNATIVES.values()):
        others = [other for other, main in schema.ALTERNATIVES.items() if main == key and other in table]
        named = [f"{where}.{each}" for each in (*others, key) if each in table]
        if len(named) > 1:
            raise InputError(f"{' and '.join(named)} say the same thing. Keep one.")
        if others and key in schema.required():
            table[key] = Internal(1.0)  # a placeholder, until the alternative is turned into it
    for key in table:
        if key not in schema.model_fields:
            name = quoted(f"{where}.{key}")
            raise InputError(f"{name} is not a key here. {key_hint(key, where, schema.model_fields)}")
    try:
        return schema.model_validate(table, context={"units": units})
    except ValidationError as error:
        faults = [fault for fault in error.errors() if fault["type"] != "default_factory_not_called"]
        raise InputError("\n".join(_explain(fault, where) for fault in faults[:10])) from error


def _explain(fault: Mapping[str, Any], where: str) -> str:
    key = ".".join([where, *(str(part + 1 if isinstance(part, int) else part) for part in fault["loc"])])
    key = key.lstrip(".")
    if fault["type"] == "missing":
        return f"{key} is missing. Add it."
    reason = fault["msg"].removeprefix("Value error, ")
    plain = {"bool": "expected true or false", "tuple": "expected a list in square brackets"}
    return str(refusal(key, fault["input"], plain.get(fault["type"].split("_")[0], reason)))
