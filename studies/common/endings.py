"""The unit that a result's name ends in, as in `twist_urad`. This is the one table of them."""

import re
from dataclasses import dataclass

from studies.common.units import from_unit, to_display, unit_label


def ending_of(unit: str) -> str:
    """Spell a unit as a name ends in it: "N·m/rad" gives "_Nm_per_rad"."""
    plain = unit.replace("N·m", "Nm").replace("1/", "/")
    plain = plain.translate(str.maketrans("µ²³·", "u23_", "°"))
    return re.sub("_+", "_", "_" + plain.replace("/", "_per_"))


@dataclass(frozen=True)
class NamedUnit:
    """The unit of a number in a summary, which is metric whatever the case's units."""

    kind: str  # a key of KINDS

    @property
    def unit(self) -> str:
        """The unit itself, such as "N·m"."""
        return unit_label(self.kind)

    @property
    def ending(self) -> str:
        """How a name ends that holds this unit."""
        return ending_of(self.unit) if self.unit else ""

    def internal(self, number: float) -> float:
        """Convert a summary's number to internal units."""
        return from_unit(number, self.unit, self.kind)

    def shown(self, number: float, units: str) -> tuple[float, str]:
        """Convert a summary's number to a case's `units`, and give that unit."""
        return to_display(self.internal(number), self.kind, units)


PLAIN = NamedUnit("number")
_KINDS = (
    *("stress", "force", "torque", "length", "displacement", "angle", "tilt", "rotation"),
    "speed",
    *("velocity", "acceleration", "line_load", "moment_stiffness", "work", "volume", "work_per_area", "ruiz"),
)
# The longest first, so that "_N_per_mm" is not taken for "_mm".
_UNITS = sorted(map(NamedUnit, _KINDS), key=lambda each: -len(each.ending))


def unit_in(name: str) -> NamedUnit:
    """Find the unit that `name` ends in, in any letter case. PLAIN stands for none."""
    return next((each for each in _UNITS if name.lower().endswith(each.ending.lower())), PLAIN)


def unit_called(unit: str) -> NamedUnit:
    """Find the entry for a unit written out, such as "N·m"."""
    return next((each for each in _UNITS if each.unit == unit), PLAIN)


def stem_of(name: str) -> str:
    """Take the unit off a name."""
    return name[: len(name) - len(unit_in(name).ending)]


def metric_names(name: str) -> list[str]:
    """List what a name that ends in an inch unit may stand for: "clamp_lbf" gives "clamp_N"."""
    inch = {each: ending_of(unit_label(each.kind, "inch")) for each in _UNITS}
    fitting = {each: end for each, end in inch.items() if name.lower().endswith(end.lower())}
    longest = max(map(len, fitting.values()), default=0)
    return [name[:-longest] + each.ending for each, end in fitting.items() if len(end) == longest]


def words_of(name: str) -> str:
    """Turn a name into words without its unit: "root_von_mises_MPa" gives "root von Mises"."""
    return stem_of(name).replace("_", " ").replace("mises", "Mises")
