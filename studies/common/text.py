"""Text files as people save them, and keys as people spell them."""

import datetime
import difflib
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from studies.common.encodings import decode
from studies.common.errors import InputError
from studies.common.loose_toml import loosened
from studies.common.plain import plain

MAX_TOML_BYTES = 500_000
PACKED = "packed:"
"""Starts a table that a saved case holds as base64 text. That is quick to read, so it has a limit of its own."""
_MAX_PACKED_BYTES = 20_000_000
_MAX_DEPTH = 16
_TOML_DATES = (datetime.date, datetime.time)  # a file can hold them, and each key says what it wants instead
_SPACES = " \xa0\u2009\u202f\u3000"  # not tabs or line ends, which may be what is left of a backslash
_BACKSLASH = "In double quotes a backslash starts an escape. Write the path with /, or in single quotes."


def read_bytes(path: Path, limit: int, packed: int = 0) -> bytes:
    """Return the content of a file of at most `limit` bytes, and `packed` more of packed text. Raises InputError."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + packed + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from error
    counted = re.sub(PACKED.encode() + rb"[A-Za-z0-9+/=]++", b"", data) if packed else data
    if len(counted) > limit or len(data) > limit + packed:
        raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB for such a file.")
    return data


def normal_key(key: object) -> str:
    """Lower case with underscores, so that "Face Width" is face_width; the parts of a dotted key each so."""
    parts = unicodedata.normalize("NFKC", str(key)).lower().split(".")
    return ".".join(re.sub(r"[\s_-]+", "_", part.strip()) for part in parts)


def normal_keys(value: Any, where: str = "", depth: int = 0) -> Any:
    """A deep copy with normal keys, trimmed text and plain values. Every mapping from Python enters here."""
    if depth > _MAX_DEPTH:
        raise InputError(f"{quoted(where)} is nested more than {_MAX_DEPTH} deep.")
    try:
        value = value if isinstance(value, _TOML_DATES) else plain(value)
    except ValueError as error:
        raise refusal(printable(where.rstrip(".")[:200]), value, error) from None
    if isinstance(value, list | tuple):
        return [normal_keys(item, where, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value.strip(_SPACES) if isinstance(value, str) else value
    table: dict[str, Any] = {}
    for key, item in value.items():
        name = normal_key(key)
        if name in table:
            raise InputError(f"{quoted(where + name)} is given twice, spelt two ways. Keep one.")
        table[name] = normal_keys(item, f"{where}{name}.", depth + 1)
    return table


def read_toml(path: str | Path) -> dict[str, Any]:
    """A TOML file in any usual encoding, with normal keys. Raises InputError."""
    text = loosened(decode(read_bytes(Path(path), MAX_TOML_BYTES, _MAX_PACKED_BYTES), Path(path)))
    # tomllib's time and memory grow with the square of the parts in one dotted key.
    if re.search(
        r"""(?m)(?:^|[{,])[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){17}""", text
    ):
        raise InputError(f"{path} has a key nested more than {_MAX_DEPTH} deep.")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_syntax_hint(text, str(error))}") from error
    return dict(normal_keys(document))


def _syntax_hint(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()
    shown = f"\n  {printable(line[:120])}"
    if "=" not in line or "overwrite" in message:
        return shown
    if "\\" in line:
        return f"{shown}\n{_BACKSLASH}"
    return (
        f'{shown}\nPut text, units and decimal commas in straight quotes, as in "0,435 mm". '
        "Single quotes suit an inch mark or a Windows path: '10.875\"'."
    )


def typed_path(folder: Path, given: str, key: str) -> Path:
    """Return the path that a key gives, from the folder of the file that holds it. Raises InputError."""
    if re.search(r"[\0-\x1f]", given):
        typed = printable(given[:200].encode("unicode_escape").decode())
        raise InputError(f'{key} = "{typed}": the path is broken at a backslash. {_BACKSLASH}')
    return folder / os.path.expanduser(given.replace("\\", "/"))  # noqa: PTH111 (this one never raises)


def printable(text: str) -> str:
    """Text with nothing in it that a terminal would act on."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, int) and abs(value) > 10**60:
        return "a huge number"
    try:
        text = str(value).lower() if isinstance(value, bool) else str(value)[:200]
    except (ValueError, RecursionError):  # it holds a huge number, or is nested without end
        text = f"a {type(value).__name__}"
    text = printable(text if isinstance(value, str) else " ".join(text.split()))
    text = text if len(text) <= 60 else text[:57] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def refusal(key: str, value: object, reason: object) -> InputError:
    """Return the error that names a key, its value and what is wrong with it."""
    sentence = str(reason)
    return InputError(f"{key} = {quoted(value)}: {sentence}{'' if sentence[-1] in '.?' else '.'}")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence with the nearest of `choices`, or with them all if none is near."""
    known = {choice.lower(): choice for choice in choices}
    word = word[:100].lower()
    near = difflib.get_close_matches(word, known, n=1, cutoff=0.7)
    near = near or [choice for choice in known if len(word) > 2 and word in choice]
    if near:
        return f"Did you mean {' or '.join(known[choice] for choice in near)}?"
    return f"Choose from {', '.join(known.values())}."
