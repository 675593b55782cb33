"""What is being looked at: a result's steps, or a case's bare mesh."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from studies.common.errors import InputError
from studies.result.folder import SUMMARY
from studies.result.result import Result, load_result, step_ring
from studies.result.ring import Array, Ring
from studies.result.stack import Station, stations
from studies.view.quantities import QUANTITIES, offered

if TYPE_CHECKING:
    from studies.case import Case
    from studies.case.bodies import Body
    from studies.result.step import StepRecord


@dataclass(frozen=True)
class Subject:
    """Plain data, so that a child process can draw it without loading the case layer. It is one joint."""

    name: str
    members: tuple[str, str]
    teeth: int
    units: dict[str, tuple[float, str]]  # for each kind, the factor from internal units and the unit shown
    steps: tuple[str, ...]
    first_step: str
    fields: tuple[str, ...]  # keys of QUANTITIES
    read: Callable[[str], Ring] = field(repr=False)
    # By step and member, from 0. Symmetry can tie two teeth, and a picture must name the summary's.
    worst_pitches: dict[str, list[int]] = field(default_factory=dict)
    station: Station = field(default_factory=Station)
    discs: tuple[str, ...] = ()  # in a stack, the names of those that bear the two rings
    # Of each member's body, or None with no body: rows of radius, z and reach, where stress is singular.
    singular: tuple[Array | None, ...] = (None, None)
    bolt: Ring | None = field(default=None, repr=False)  # of a case that is not solved
    on_shaft: bool = False  # member 1 is a shaft, which enters member 0 at z = 0
    estimated_life: bool = False  # its damage field rests on estimated fatigue constants
    joints: tuple["Subject", ...] = ()  # all of a stack's, of which this is the governing one

    @property
    def has_bodies(self) -> bool:
        """Tell whether either ring has a body."""
        return any(each is not None for each in self.singular)

    @property
    def is_rotor(self) -> bool:
        """Tell whether there is more to see than two rings."""
        return self.has_bodies or self.bolt is not None

    @property
    def owners(self) -> tuple[str, ...]:
        """Return what each member is called beside a value."""
        return self.discs or self.members

    def at(self, joint: int | None) -> "Subject":
        """Turn to one of `joints`, from 1. Any other number is refused."""
        if joint is None:
            return self
        if not self.joints:
            raise InputError("--joint is for a stack, and this has only the one joint. Leave it out.")
        if not 1 <= joint <= len(self.joints):
            listed = "; ".join(
                f"{at} joins {' and '.join(each.discs)}" for at, each in enumerate(self.joints, 1)
            )
            raise InputError(f"There is no --joint {joint}. Give from 1 to {len(self.joints)}: {listed}.")
        return self.joints[joint - 1]

    def text(self, value: float, kind: str) -> str:
        """Show an internal value in the case's units."""
        factor, unit = self.units[kind]
        return f"{number_text(value * factor)} {unit}".strip()


def number_text(number: float) -> str:
    """Show four figures, with no exponent on a large number."""
    return f"{number + 0.0:{'.0f' if abs(number) >= 9999.5 else '.4g'}}"


def _singular(body: "Body | None") -> Array | None:
    if body is None:
        return None
    from geometry.bodies.singular import singular_places

    places = singular_places(body.attached)
    return np.array([(at.radius, body.side * at.distance, at.reach) for at in places]).reshape(-1, 3)


def _subject(pair: "Case", station: Station, steps: list[str], first: str, read: Callable) -> Subject:
    from studies.case import to_display

    kinds = {"length", *(each.kind for each in QUANTITIES.values())}
    units = {kind: to_display(1.0, kind, pair.units) for kind in kinds}
    return Subject(
        name=pair.name,
        members=pair.members,
        teeth=pair.coupling.teeth,
        units=units,
        steps=tuple(steps),
        first_step=first,
        fields=offered(()),
        read=read,
        station=station,
        on_shaft=pair.coupling.ON_SHAFT,
        discs=tuple(body.name for body in pair.machine.all_bodies) if pair.joint else (),
        singular=tuple(map(_singular, pair.machine.bodies)),
    )


def of_result(result: Result, every_joint: bool = False) -> Subject:
    """Take a result's steps, or its bare mesh if nothing was solved. Of a stack, take the governing joint."""
    summary = result.record
    if not summary.governing:
        return of_case(result.case)
    first = summary.governing.step
    pairs = result.case.joints()
    places = stations(pairs)
    fields = offered(step_ring(result).fields)

    def joint(index: int) -> Subject:
        pair = pairs[index]
        steps = summary.each_joint[index].steps
        subject = _subject(
            pair, places[index], list(steps), first, partial(step_ring, result, joint=pair.joint)
        )
        worst = {name: worst_pitches(pair, step) for name, step in steps.items()}
        life = summary.each_joint[index].life
        return replace(
            subject, fields=fields, worst_pitches=worst, estimated_life=bool(life and life.estimated)
        )

    joints = tuple(map(joint, range(len(summary.joints)))) if every_joint else ()
    return replace(joint((summary.joint or 1) - 1), joints=joints)


def worst_pitches(case: "Case", step: "StepRecord") -> list[int]:
    """Find the pitch, from 0, of each member's root peak."""
    return [(step.members[name].root_von_mises_at.tooth or 1) - 1 for name in case.members]


def of_case(case: "Case") -> Subject:
    """Mesh a case, to be looked at without a solve."""
    from studies.analysis.fields import FieldMesh
    from studies.analysis.joint import BodyModel
    from studies.analysis.structure import Structure
    from studies.view.bolt import bolt_mesh

    meshes = Structure.of(case).meshes()
    pairs = case.joints()
    joints = []
    for index, (pair, station, mesh) in enumerate(zip(pairs, stations(pairs), meshes.sectors, strict=True)):
        bodies = [
            BodyModel(body, section, 0, pair.position) if body and section else None
            for body, section in zip(pair.machine.bodies, meshes.sections[index:], strict=False)
        ]
        rings = {"mesh": Ring.of(FieldMesh(mesh, bodies).bare, mesh.teeth)}
        joints.append(
            replace(_subject(pair, station, ["mesh"], "mesh", rings.__getitem__), fields=("surfaces",))
        )
    return replace(joints[0], bolt=bolt_mesh(case), joints=tuple(joints) if case.machine.stack else ())


def open_subject(source: str, settings: list[str]) -> Subject:
    """Open a folder of results or its summary.json, a case file, or a bundled example's name."""
    from studies.case import example_paths, load_case

    path = Path(source)
    folder = path.parent if path.name == SUMMARY else path
    if not (folder / SUMMARY).exists() and (not folder.is_dir() or source in example_paths()):
        return of_case(load_case(source, settings))
    if settings:
        raise InputError(f"--set changes a case, but {folder} holds results. Run the changed case first.")
    return of_result(load_result(folder), every_joint=True)
