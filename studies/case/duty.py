"""A measured duty cycle: rows of loads, read from a table and kept inside the case."""

import base64
import binascii
import functools
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geometry.forms.form import Array
from studies.case.fields import refusal
from studies.case.measured import Layout, Measurements
from studies.case.schemas import STEP_LOADS, Step
from studies.common.errors import InputError
from studies.common.text import PACKED
from studies.common.units import canonical

MAX_ROWS = 500_000
MAX_VARYING = 3
LOADS = tuple(key for key in STEP_LOADS if key != "clamp")
_KINDS = {key: Step.kind(key) or "" for key in LOADS} | {"time": "time", "duration": "time"}
_LAYOUT = Layout("a duty", _KINDS, "loads", MAX_ROWS)
_STORED = np.dtype("<f4")  # seven digits are more than any measurement has


@dataclass(frozen=True, eq=False)
class Duty:
    """Each column is (rows,), in internal units. They are loads, and perhaps each row's `duration`."""

    columns: dict[str, Array]

    @property
    def rows(self) -> int:
        """This is their number."""
        return len(next(iter(self.columns.values())))

    @property
    def loads(self) -> dict[str, Array]:
        """These are all the columns but the duration, in the order of LOADS."""
        return {key: self.columns[key] for key in LOADS if key in self.columns}

    @property
    def varying(self) -> list[str]:
        """These are the loads that differ between rows."""
        return [key for key, values in self.loads.items() if np.ptp(values)]

    def step(self, row: int, base: Step) -> Step:
        """Give a row, from 0, as a step. It has the loads of `base` where the table has no column."""
        loads = {key: canonical(float(values[row]), _KINDS[key]) for key, values in self.loads.items()}
        return base.momentary(name=row_name(row), **loads)

    def extreme_rows(self) -> list[int]:
        """Find the first row with the least and with the greatest of each load, in order."""
        loads = [self.columns[key] for key in self.varying]
        return sorted({int(pick(values)) for values in loads for pick in (np.argmin, np.argmax)})

    def packed(self) -> str:
        """Give the table as one line of text: its headings, and then each column's numbers, compressed."""
        numbers = np.array(list(self.columns.values()), dtype=_STORED)
        content = ",".join(self.columns).encode() + b"\n" + numbers.tobytes()
        return PACKED + base64.b64encode(zlib.compress(content, 1)).decode()


def row_name(row: int) -> str:
    """Name a row, from 0, as a step."""
    return f"duty row {row + 1}"


@functools.lru_cache(4)
def unpacked(text: str) -> Duty:
    """Read what `Duty.packed` wrote. Raises InputError."""
    most_bytes = _STORED.itemsize * len(_KINDS) * MAX_ROWS
    try:
        stream = zlib.decompressobj()
        content = stream.decompress(base64.b64decode(text.removeprefix(PACKED), validate=True), most_bytes)
        heading, _, numbers = content.partition(b"\n")
        keys = heading.decode().split(",")
        values = np.frombuffer(numbers, _STORED).reshape(len(keys), -1).astype(float)
        if not (stream.eof and {*keys} <= {*LOADS, "duration"} and np.isfinite(values).all()):
            raise ValueError
    except (ValueError, binascii.Error, zlib.error) as error:
        reason = "this is not what coupling-fea writes. Remove it, and name the table in life.duty"
        raise refusal("life.duty_rows", text[:30], reason) from error
    duty = Duty(dict(zip(keys, values, strict=True)))
    _require_usable(duty, "life.duty_rows")
    return duty


def packed_file(path: Path, sheet: str | None, units: str) -> str:
    """Read a table into its packed form. Raises InputError."""
    try:
        status = path.stat()
        stamp = status.st_mtime_ns, status.st_size
    except (OSError, ValueError):  # reading it says why
        stamp = 0, 0
    return _packed_file(path, sheet, units, stamp)


@functools.lru_cache(16)
def _packed_file(path: Path, sheet: str | None, units: str, stamp: tuple[int, int]) -> str:
    """Every design of a sweep loads the same file, and `stamp` tells if it has changed."""
    measured = Measurements.read(path, sheet, _LAYOUT)
    columns = {key: measured.numbers([key], units)[key] for key in measured.kinds}
    if "time" in columns:
        if "duration" in columns:
            raise InputError(f"{path} has both a time and a duration, which say the same thing. Keep one.")
        columns["duration"] = _durations(columns.pop("time"), measured)
    duty = Duty(columns)
    _require_usable(duty, str(path), measured.table.lines)
    return duty.packed()


def _durations(times: Array, measured: Measurements) -> Array:
    """Give each row half the time to the row before, and half that to the next."""
    intervals = np.diff(times)
    for row in np.flatnonzero(intervals < 0)[:1] + 1:
        reason = "it is earlier than the row before. Sort the rows, or head the column duration"
        raise measured.refusal(int(row), "time", reason)
    return (np.append(intervals, 0) + np.insert(intervals, 0, 0)) / 2


def _require_usable(duty: Duty, where: str, lines: tuple[int, ...] = ()) -> None:
    if not duty.loads or not duty.rows or not duty.varying:
        raise InputError(f"{where} needs a column of a load that changes, headed as in torque (N*m).")
    if len(duty.varying) > MAX_VARYING:
        raise InputError(
            f"{where} varies {', '.join(duty.varying)}, and the limit is {MAX_VARYING} loads. "
            "Give the least important in [loads], at its worst value."
        )
    for key, values in duty.columns.items():
        quantity = Step.quantity(key)
        assert quantity
        for row in (int(values.argmin()), int(values.argmax())):
            if reason := quantity.fault(canonical(float(values[row]), quantity.kind), "mm"):
                place = f"line {lines[row]}" if lines else f"row {row + 1}"
                raise InputError(f"{where}, {place}: {key} is out of range: {reason}.")
