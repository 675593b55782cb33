"""One number of one run, and the places among which the worst is sought."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from studies.case import Case
from studies.handbook.margins import root_error
from studies.report.compare.runs import Run
from studies.report.tables import GREATEST_FACTOR, factor_text
from studies.result.step import MemberRecord, StepRecord
from studies.result.summary import JointResults


@dataclass(frozen=True)
class Figure:
    """One number of one run, in the unit that its key ends in."""

    key: str
    group: str
    label: str
    value: float
    error: float | None = None  # the mesh's, as a fraction, if it is estimated for this number
    main: bool = False  # whether it is among the few for a terminal
    fraction: bool = False  # whether it is shown in per cent, and its change in points
    meshed: bool = True  # False if neither the mesh nor the solver affects it
    basis: object = None  # two numbers measure the same thing only if this is the same
    doubts: tuple[str, ...] = ()  # codes that hold for any change in it
    instead: str = ""  # words that stand in place of a number that would mislead
    where: str = ""  # the step, and any joint, that a worst value is from
    alone: str = ""  # a label that needs no heading and no row above, if `label` does

    @property
    def full_label(self) -> str:
        """This names it in a file, whose rows may be sorted or read singly."""
        return self.alone or self.label


class Place(NamedTuple):
    """One joint in one step."""

    pair: Case
    joint: JointResults
    step: str

    @property
    def record(self) -> StepRecord:
        """This holds the step's results."""
        return self.joint.steps[self.step]

    def member(self, index: int) -> MemberRecord:
        """Give the results of the held member (0) or the loaded one (1)."""
        return self.record.members[self.pair.members[index]]

    @property
    def text(self) -> str:
        """These words name it."""
        return f"joint {self.pair.joint}, {self.step}" if self.pair.joint else self.step


def places(run: Run) -> list[Place]:
    """List each joint in each step that the case asks for."""
    joints = zip(run.case.joints(), run.summary.each_joint, strict=True)
    return [Place(pair, joint, step) for pair, joint in joints for step in run.steps]


def root_peak(run: Run, member: int) -> Place:
    """Find where the held member (0) or the loaded one (1) has its greatest root stress."""
    return max(places(run), key=lambda place: place.member(member).root_von_mises_MPa)


def error_at(run: Run, joint: JointResults) -> float | None:
    """Give the mesh's estimated error in a joint's root stress, as a fraction."""
    return root_error(run.summary.but(mesh=joint.mesh))


def if_unloaded(safety_factor: float) -> str:
    """Give the words for a safety factor too great to mean anything, or none."""
    return factor_text(safety_factor) if safety_factor > GREATEST_FACTOR else ""


def safety_figure(run: Run, found: Sequence[tuple[Place, int]], key: str, group: str, label: str) -> Figure:
    """Give the least safety factor of these members. Its error is estimated only if it is at a root."""
    place, index = min(found, key=lambda each: each[0].member(each[1]).least_safety_factor)
    member = place.member(index)
    at = member.body_von_mises_at
    region = at.region if at else "root fillet"
    is_estimated = region == "root fillet" or run.summary.convergence
    return Figure(
        key,
        group,
        label,
        member.least_safety_factor,
        error_at(run, place.joint) if is_estimated else None,
        basis=member.body_safety_factor is None,  # the first release judged only the roots
        instead=if_unloaded(member.least_safety_factor),
        where=f"{place.text}, {place.pair.members[index]} {region}",
    )


def both_members(found: Sequence[Place]) -> list[tuple[Place, int]]:
    """Pair each place with the held member (0) and with the loaded one (1)."""
    return [(place, member) for place in found for member in (0, 1)]
