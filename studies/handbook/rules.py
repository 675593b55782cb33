"""A design rule: a value beside its limit."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from studies.case import Case, format_quantity, to_display
from studies.result.summary import HandValues, RuleRecord

GLEASON = "Gleason 1986"
STATICS = "statics"


@dataclass(frozen=True)
class Rule:
    """A value that must be at most, or at least, a limit."""

    name: str
    value: float  # internal units, as is `limit`
    bound: str  # "at most" or "at least"
    limit: float
    kind: str
    citation: str
    note: str = ""  # holds no value with a unit that depends on the case's units
    outside: str = ""  # why the case lies outside the rule's stated range, if it does
    advisory: bool = False  # a guide that the designer may depart from
    shear: bool = False  # whether it limits a shear stress, which yields at 1/√3 of the yield strength
    members: tuple[int, ...] = (0, 1)  # those that bear a stress

    @property
    def slack(self) -> float:
        """The room left, in internal units."""
        return self.limit - self.value if self.bound == "at most" else self.value - self.limit

    @property
    def passed(self) -> bool:
        """Whether the value is within the limit, but for round-off."""
        return self.slack >= -1e-9 * abs(self.limit)

    @property
    def margin(self) -> float:
        """The slack as a fraction of the limit; negative if the rule fails."""
        if not self.limit:
            return math.inf if self.passed else -math.inf
        fraction = self.slack / abs(self.limit)
        return max(fraction, 0.0) if self.passed else fraction

    def within_yield(self, case: Case) -> "Rule":
        """Lower a limit on stress to yield, since a source's allowables are for its own materials."""
        strength = min(case.materials[member].yield_strength for member in self.members)
        most = strength / math.sqrt(3) if self.shear else strength
        if self.kind != "stress" or self.limit <= most:
            return self
        note = f"The limit is lowered to the yield strength{' in shear' if self.shear else ''}."
        return replace(self, limit=most, note=sentences(self.note, note))

    def failure(self, units: str) -> str:
        """Say in a sentence that the rule is not met."""
        value, limit = (format_quantity(number, self.kind, units) for number in (self.value, self.limit))
        return f"{self.name} is {value} and should be {self.bound} {limit} ({self.citation})."

    def record(self) -> RuleRecord:
        """Give the rule as a summary holds it."""
        value, unit = to_display(self.value, self.kind)
        return RuleRecord(
            name=self.name,
            value=value,
            bound=self.bound,
            limit=to_display(self.limit, self.kind)[0],
            unit=unit,
            margin=self.margin if math.isfinite(self.margin) else None,
            passed=bool(self.passed),
            advisory=self.advisory,
            in_range=not self.outside,
            citation=self.citation,
            note=sentences(self.outside and f"Outside its range: {self.outside}.", self.note),
        )


def within(name: str, value: float, ends: tuple[float, float], kind: str, citation: str, **more: Any) -> Rule:
    """Make a rule with two limits, shown against the one that is nearer to failing."""
    bounds = zip(("at least", "at most"), ends, strict=True)
    return min(
        (Rule(name, value, *bound, kind, citation, **more) for bound in bounds), key=lambda r: r.margin
    )


def sentences(*parts: object) -> str:
    """Join the parts that are text, so that one can be written `condition and "text"`."""
    return " ".join(part for part in parts if isinstance(part, str) and part)


@dataclass(frozen=True)
class Findings:
    """What one family's formulas say of one load step."""

    values: HandValues
    rules: list[Rule] = field(default_factory=list)
    separating_force: float = 0.0  # without friction, N; zero for radial teeth
    least_spring_force: float = 0.0  # that keeps a clutch engaged, N
