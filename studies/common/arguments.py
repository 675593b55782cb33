"""The door of the Python interface: each public function names a reader for each of its arguments.

A reader returns the value as the function wants it, or raises ValueError with the fix.
"""

import functools
import inspect
import itertools
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from studies.common.errors import InputError
from studies.common.plain import MAX_ITEMS, plain
from studies.common.text import normal_key, normal_keys, refusal, suggestion
from studies.common.units import UNIT_SYSTEM_NAMES, UNIT_SYSTEMS, parse_quantity

Reader = Callable[[Any], Any]
F = TypeVar("F", bound=Callable[..., Any])
_LONGEST_PATH = 4096
_OVERRIDES = 'expected a dictionary such as {"loads.clamp": "58 kN"}, or a list such as ["loads.clamp=58 kN"]'


def takes(**readers: Reader) -> Callable[[F], F]:
    """Pass each argument that a caller gives through its reader. Any fault is an InputError that names it."""

    def decorate(function: F) -> F:
        signature = inspect.signature(function)
        names = list(signature.parameters)

        def checked(name: str, given: object) -> Any:
            return read(name, given, readers[name]) if name in readers else given

        @functools.wraps(function)
        def door(*args: Any, **kwargs: Any) -> Any:
            args = (*map(checked, names, args), *args[len(names) :])
            kwargs = {name: checked(name, given) for name, given in kwargs.items()}
            try:
                return function(*args, **kwargs)
            except TypeError:
                _require_fit(function.__name__, signature, args, kwargs)  # only now, because it is slow
                raise

        return cast(F, door)

    return decorate


def _require_fit(name: str, signature: inspect.Signature, args: Any, kwargs: Any) -> None:
    try:
        signature.bind(*args, **kwargs)
    except TypeError as error:
        taken = signature.parameters.values()
        words = (f"{each.name}=…" if each.kind == each.KEYWORD_ONLY else each.name for each in taken)
        listed = ", ".join(word for word in words if word != "self")
        raise InputError(f"{name}: {error}. Call it as {name}({listed}).") from None


def offer(module: str, *functions: Callable[..., Any]) -> None:
    """Name the module that holds these wrapped functions, so that a pool of processes can pickle them."""
    for function in functions:
        function.__module__ = module


def read(name: str, given: object, reader: Reader) -> Any:
    """Read one argument. Raises InputError."""
    try:
        return reader(given)
    except InputError:
        raise
    except ValueError as error:
        raise refusal(name, given, error) from None


def plain_as(given: object, kinds: Any, expected: str) -> Any:
    """Return the plain value if it is of these types, and otherwise raise ValueError with what is expected."""
    try:
        value = plain(given)
    except ValueError:
        raise ValueError(expected) from None
    if not isinstance(value, kinds) or (isinstance(value, bool) and kinds is not bool):
        raise ValueError(expected)
    return value


def optional(reader: Reader) -> Reader:
    """Let None through."""
    return lambda given: None if given is None else reader(given)


def text(given: object) -> str:
    """Read a name."""
    return str(plain_as(given, str, "expected a name, in quotes"))


def flag(given: object) -> bool:
    """Read True or False. Any other value is refused, since "no" is as true as "yes"."""
    return bool(plain_as(given, bool, "expected True or False"))


def whole(given: object) -> int:
    """Read a whole number."""
    value = plain_as(given, int | float, "expected a whole number")
    if value != round(value):
        raise ValueError("expected a whole number")
    return round(value)


def within(reader: Reader, low: float, high: float, unit: str = "") -> Reader:
    """Give the reader of a number a range, with both ends allowed."""

    def ranged(given: object) -> Any:
        if not low <= (value := reader(given)) <= high:
            raise ValueError(f"it must be from {low:g} to {high:g} {unit}".strip())
        return value

    return ranged


def path_text(given: object, expected: str = "expected a path, as text or a pathlib.Path") -> str:
    """Read a path, with ~ for the home folder, and leave it as text."""
    value = plain_as(given, str, expected)
    if not value.strip() or "\0" in value or len(value) > _LONGEST_PATH:
        raise ValueError(expected)
    try:
        os.fsencode(value)
    except UnicodeError:
        raise ValueError(expected) from None
    return str(os.path.expanduser(value))  # noqa: PTH111 (this one never raises)


def path(given: object) -> Path:
    """Read a path, with ~ for the home folder."""
    return Path(path_text(given))


def callback(given: object) -> Callable[[str], None]:
    """Read a function that is called with a line of text."""
    expected = "expected a function of one line of text, such as print. Leave it out to have none"
    if not callable(given):
        raise ValueError(expected)
    try:
        inspect.signature(given).bind("")
    except TypeError:
        raise ValueError(expected) from None
    except ValueError:  # some built-in functions have no signature
        pass
    return cast(Callable[[str], None], given)


def named(given: object, choices: Iterable[str]) -> str:
    """Find the one of `choices` that is meant, in any letter case."""
    known = list(choices)
    name = plain_as(given, str, f"expected a name. Choose from {', '.join(known)}.")
    for each in (name,) if name in known else known:
        if normal_key(each) == normal_key(name):
            return str(each)
    raise ValueError(f"not a choice here. {suggestion(name, known)}")


def one_of(choices: Collection[str]) -> Reader:
    """Make the reader of a name among `choices`."""
    return lambda given: given if type(given) is str and given in choices else named(given, choices)


def unit_system(given: object) -> str:
    """Read "mm" or "inch", in any usual spelling."""
    if type(given) is str and given in UNIT_SYSTEMS:
        return given
    return named(UNIT_SYSTEM_NAMES.get(normal_key(text(given)), given), UNIT_SYSTEMS)


def quantity(kind: str) -> Reader:
    """Make the reader of a number in metric units, of text with a unit, or of a pint quantity."""
    return lambda given: parse_quantity(plain(given), kind)


def fraction(given: object) -> float:
    """Read a fraction such as 0.01, text such as "1%", or a pint quantity with no dimension."""
    expected = 'expected a fraction such as 0.01, or a percentage such as "1%"'
    if isinstance(given, str):
        if not (match := re.fullmatch(r"\s*(\d{0,3}[.,]?\d{1,6})\s*%\s*", given)):
            raise ValueError(expected)
        return float(match[1].replace(",", ".")) / 100
    try:
        return parse_quantity(plain(given), "number")
    except ValueError:
        raise ValueError(expected) from None


def point(given: object) -> list[float]:
    """Read x, y and z, each a length."""
    expected = "that is not a point. Give x, y and z, in mm or with their units"
    values = plain_as(given, list | tuple, expected)
    if len(values) != 3:
        raise ValueError(expected)
    try:
        return [parse_quantity(plain(each), "length") for each in values]
    except ValueError as error:
        raise ValueError(f"{expected}: {error}") from None


def settings(given: Any) -> Mapping[str, Any] | list[str]:
    """Read overrides: a mapping, or texts as for --set. What a mapping holds is read key by key, later."""
    if isinstance(given, Mapping):
        return given
    if given is None or isinstance(given, str):
        return [] if given is None else [given]
    try:
        items = list(itertools.islice(given, MAX_ITEMS + 1))
    except TypeError:
        raise ValueError(_OVERRIDES) from None
    if len(items) > MAX_ITEMS or not all(isinstance(each, str) for each in items):
        raise ValueError(_OVERRIDES)
    return list(normal_keys(items))
