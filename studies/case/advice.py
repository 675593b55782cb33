"""What to change when a coupling cannot be made: only keys that were given, and only values that were tried."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, zip_longest

from studies.case.base_coupling import BaseCoupling, Fault
from studies.case.fields import allowed_range
from studies.case.fitting import Dimensions, Search, fitted, search_of_defaults
from studies.common.units import format_quantity

_DIGITS = 4  # as many as `allowed_range` shows
_FINE_RATIO = 1.04  # between trial values while looking for one that fits
_COARSE_RATIO = 1.25  # and while looking for the end of those that do
_LEAST = 1e-4  # mm or rad
_GREATEST = 1e7
_BISECTIONS = 12
_SIGNED_STRIDE = 1 / 16  # of the value, between trials of a key that may be negative
_SIGNED_TRIALS = 49
_SIZES = ("inner_diameter", "pitch_diameter", "diametral_pitch")  # these may stand in for a required key
_NUMBERS = ("profile_shift", "diametral_pitch", "half_pitches", "teeth")


def refusal_text(schema: type[BaseCoupling], given: Dimensions, fault: Fault, units: str) -> str:
    """Say why the given keys cannot be made, and what to change so that they can."""
    search = replace(search_of_defaults(schema, given), units=units)
    typed = {schema.ALTERNATIVES.get(key, key): key for key in given}
    blamed = typed.get(fault.key)
    adjustable = [
        key
        for key in reversed(schema.model_fields)
        if key in given and schema.kind(key) in ("length", "angle")
    ]
    adjustable += [key for key in _NUMBERS if key in given]
    changes = _remedy(search, blamed, adjustable)

    def stated(key: str, value: float) -> str:
        return f"coupling.{key} = {format_quantity(value, schema.kind(key) or 'number', units)}"

    size = next(key for key in (schema.DIAMETER, *reversed(adjustable)) if key in given)
    key = next(iter(changes)) if len(changes) == 1 else blamed or next(iter(changes), size)
    reason = fault.reason
    if key != blamed:
        what = "the given" if blamed else "any"
        reason = f"it does not go with {what} {(blamed or fault.key).replace('_', ' ')} ({reason})"
    problem = f"{stated(key, given[key])}: {reason}."
    if not changes:
        return f"{problem} Check each dimension and its unit."
    # A range is searched by ratios, which cannot cross zero.
    if len(changes) == 1 and _is_signed(search, key):
        return f"{problem} With the other dimensions as they are, {stated(key, changes[key])} fits."
    if len(changes) > 1:
        together = ", ".join(stated(each, value) for each, value in changes.items())
        return f"{problem} More than one key must change. These fit together: {together}."
    return f"{problem} With the other dimensions as they are, it must be {_range(search, key, changes[key])}."


def _is_signed(search: Search, key: str) -> bool:
    quantity = search.schema.quantity(key)
    return bool(quantity and (quantity.low or 0) < 0)


def _loads(search: Search, changes: Dimensions) -> bool:
    return not isinstance(fitted(search.schema, {**search.given, **changes}), Fault)


def _remedy(search: Search, blamed: str | None, adjustable: Sequence[str]) -> Dimensions:
    """Return new values of given keys with which the case loads: of the blamed key alone, if that will do."""
    for keys in ([blamed] if blamed else [], adjustable):
        if not keys:
            continue
        for key, value in _nearest_first(search, keys):
            if search.fault({key: value}) is None:
                return {key: value}
        found = search.freeing(*keys).solve()
        if not isinstance(found, Fault):
            changes = {key: found[key] for key in keys if key in found}
            if _loads(search, changes):
                return changes
    return _from_the_usual(search, adjustable)


def _from_the_usual(search: Search, adjustable: Sequence[str]) -> Dimensions:
    """Start again from the usual proportions, for keys that are far from any that fit together."""
    required = [key for key in adjustable if key in search.schema.required() or key in _SIZES]
    least = {key: value for key, value in search.given.items() if key in required or key not in adjustable}
    afresh = replace(search_of_defaults(search.schema, least), units=search.units).freeing(*required)
    found = afresh.solve()
    if isinstance(found, Fault):
        return {}
    usual = dict(afresh.coupling(found)) | found
    changes = {key: search.rounded(key, usual[key], _DIGITS) for key in adjustable if usual[key] is not None}
    for key in [key for key in adjustable if usual[key] is None]:  # such as a crown radius
        trials = chain([(key, search.given[key])], _nearest_first(search, [key]))
        fitting = (value for _, value in trials if afresh.fault(found | changes | {key: value}) is None)
        changes[key] = next(fitting, search.given[key])
    changes = {key: value for key, value in changes.items() if value != search.given[key]}
    return changes if _loads(search, changes) else {}


def _outward(search: Search, key: str, start: float, ratio: float) -> Iterator[float]:
    """Yield values from `start` to the end of the key's range: upward if `ratio` is above 1."""
    quantity = search.schema.quantity(key)
    assert quantity
    if quantity.whole:
        stride = 2 if key == "half_pitches" else 1
        first = int(start) - (int(start) - 1) % stride
        end = int(quantity.high or 0) + 1 if ratio > 1 else int(quantity.low or 0) - 1
        step = stride if ratio > 1 else -stride
        yield from (count for count in range(first, end, step) if count != start)
        return
    if _is_signed(search, key):
        move = math.copysign(_SIGNED_STRIDE * (abs(start) or 1), ratio - 1)
        values = (search.rounded(key, start + move * count, _DIGITS) for count in range(1, _SIGNED_TRIALS))
        yield from (value for value in values if quantity.admits(value))
        return
    value = max(start, _LEAST) * ratio
    while _LEAST <= value <= (quantity.high or _GREATEST):
        yield search.rounded(key, value, _DIGITS)
        value *= ratio


def _nearest_first(search: Search, keys: Sequence[str]) -> Iterator[tuple[str, float]]:
    def trials(key: str, ratio: float) -> Iterator[tuple[str, float]]:
        return ((key, value) for value in _outward(search, key, search.given[key], ratio))

    ladders = [trials(key, ratio) for key in keys for ratio in (1 / _FINE_RATIO, _FINE_RATIO)]
    return chain(_defaults(search, keys), filter(None, chain.from_iterable(zip_longest(*ladders))))


def _defaults(search: Search, keys: Sequence[str]) -> Iterator[tuple[str, float]]:
    """Yield the value that each key would take if omitted. A diameter's range is too narrow for a ladder to find."""
    for key in keys:
        if key not in search.schema.required() and key not in search.schema.ALTERNATIVES:
            others = {other: value for other, value in search.given.items() if other != key}
            if (value := getattr(search.schema.completed(others), key)) is not None:
                yield key, search.rounded(key, value, _DIGITS)


def _range(search: Search, key: str, inside: float) -> str:
    """Put into words the values around `inside` that fit."""
    quantity = search.schema.quantity(key)
    assert quantity
    # Where the defaults had to give way for `inside`, they stay so for its neighbours.
    held = replace(search, given={**search.given, key: inside}, units="mm").solve()
    assert not isinstance(held, Fault)

    def fits(value: float) -> bool:
        return search.fault({**held, key: value}) is None

    low, high = (_end(search, key, inside, ratio, fits) for ratio in (1 / _COARSE_RATIO, _COARSE_RATIO))
    low, high = (end if end is None or _loads(search, {key: end}) else inside for end in (low, high))
    above = low is None and (quantity.above or not fits(0.0))
    words = allowed_range(low or 0.0, high, quantity.kind, search.units, above)
    return f"odd, {words}" if key == "half_pitches" else words


def _end(
    search: Search, key: str, inside: float, ratio: float, fits: Callable[[float], bool]
) -> float | None:
    """Return the last value that fits in one direction, or None if there is no last."""
    whole = isinstance(inside, int)
    for outside in _outward(search, key, inside, ratio):
        if not fits(outside):
            break
        inside = outside
    else:
        quantity = search.schema.quantity(key)
        assert quantity
        if whole or ratio < 1 or quantity.kind == "length":
            return inside if whole else None
        outside = quantity.high or math.inf
    for _ in range(0 if whole else _BISECTIONS):
        middle = search.rounded(key, (inside + outside) / 2, _DIGITS)
        if fits(middle):
            inside = middle
        else:
            outside = middle
    return inside
