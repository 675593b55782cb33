"""A case with one of its loads changed as `--set` would change it, and the model on which it is solved."""

from dataclasses import dataclass, replace

from studies.analysis.finding.asked import KINDS
from studies.analysis.structure import Structure
from studies.case import Case, format_quantity, load_case
from studies.common.endings import NamedUnit
from studies.common.units import exact_text, to_display


@dataclass(frozen=True)
class VariedLoad:
    """One load of a case. Its size is the greatest of the steps, in the summary's unit; the rest keep in proportion."""

    case: Case
    structure: Structure
    key: str

    @property
    def given(self) -> float:
        """This is its size in the case."""
        return self.size_of(max(abs(getattr(step, self.key)) for step in self.case.own_steps))

    def size_of(self, value: float) -> float:
        """Turn internal units into those of a summary."""
        return to_display(value, KINDS[self.key])[0]

    def value_of(self, size: float) -> float:
        """Turn the units of a summary into internal ones."""
        return NamedUnit(KINDS[self.key]).internal(size)

    def shown(self, size: float) -> str:
        """Give a size as text, in the case's units."""
        return format_quantity(self.value_of(size), KINDS[self.key], self.case.units)

    def case_at(self, size: float) -> Case:
        """Give the case with the load at that size. Raises InputError if there can be no such case."""
        kind = KINDS[self.key]
        if not self.case.steps:
            sign = -1 if getattr(self.case.loads, self.key) < 0 else 1
            return load_case(self.case, {f"loads.{self.key}": exact_text(sign * self.value_of(size), kind)})
        settings = {
            f"steps.{number}.{self.key}": exact_text(getattr(step, self.key) * size / self.given, kind)
            for number, step in enumerate(self.case.steps, 1)
        }
        return load_case(self.case, settings)

    def structure_of(self, case: Case) -> Structure:
        """Give a changed case the run's own mesh, so that it shares the condensation if its teeth are the same."""
        own = Structure.of(case)
        pairs = zip(own.joints, self.structure.joints, strict=True)
        return replace(own, joints=tuple(replace(joint, size=meshed.size) for joint, meshed in pairs))
