"""From a condensed model and a load history to checked displacements, stresses and contact forces."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fea.contact.coulomb import OPEN
from fea.contact.history import History, PointValues
from fea.model import Array, LoadStep, SolveError
from fea.post.balance import LIMIT, Balance, balance
from fea.post.recovery import back_motion, recover
from fea.post.refinement import ROUND_OFF, refine
from fea.post.section import SectionSolution
from fea.reduction.condense import Condensed
from fea.reduction.meshed_part import MeshedPart
from fea.reduction.part import Field
from fea.reduction.revolved_part import RevolvedPart
from fea.reduction.threads import shared_out
from fea.tensors import motion_about


@dataclass(frozen=True)
class ContactSolution:
    """One interface at the end of a step. Its first five arrays are as in `StepSolution`."""

    forces: Array
    areas: Array
    state: NDArray[np.int8]
    slip: Array
    work: Array
    bodies: tuple[int, int]
    motion: Array  # (6,) of the second body's back relative to the first's, about the interface's middle
    resultant: Array  # (6,) that the second body puts on the first, about the same point of the axis


@dataclass(frozen=True)
class StepSolution:
    """The end of one step. Each sector's values are in its own axes; a cyclic model has one sector.

    `forces` to `work` are the first interface's, and `motion` and `resultant` the first load face's. A solid of
    revolution's `displacements` and `stresses` are those of its section at angle zero.
    """

    name: str
    displacements: tuple[Array, ...]  # (sectors, nodes, 3) for each body
    stresses: tuple[Array, ...]  # (sectors, nodes, 6) for each body
    forces: Array  # (sectors, points, 3) on the second body: normal, then two tangential
    areas: Array  # (points,)
    state: NDArray[np.int8]  # (sectors, points) 0 open, 1 stick, 2 slip
    slip: Array  # (sectors, points) distance slid in contact during this step
    work: Array  # (sectors, points) done against friction during this step
    motion: Array  # (6,) mean
    resultant: Array  # (6,) over the whole ring, with the reactions in driven modes, springs and the bolt
    balance: Balance
    residuals: tuple[float, ...]  # after each Newton iteration, N
    contacts: tuple[ContactSolution, ...] = ()  # for each interface
    motions: dict[str, Array] = field(default_factory=dict)  # for each load face
    resultants: dict[str, Array] = field(default_factory=dict)  # likewise
    spring_forces: tuple[Array, ...] = ()  # (6,) for each spring, positive when its second face is ahead
    bolt_force: float = 0.0  # tension; exactly zero if it is slack, or if there is no bolt
    bolt_moment: tuple[float, float] = (0.0, 0.0)  # about x and y, positive when its upper seat is ahead
    sections: dict[int, SectionSolution] = field(default_factory=dict)  # of revolved bodies, by index
    scales: tuple[float, ...] = ()  # `Condensed.scaled` gives this step's system from them

    @property
    def pressure(self) -> Array:
        """Return the first interface's contact pressure, (sectors, points)."""
        return self.forces[..., 0] / self.areas

    def pair(self, interface: int) -> "StepSolution":
        """Return one interface and its two bodies, in the form of a `ContactModel`'s solution."""
        contact = self.contacts[interface]
        return replace(
            self,
            displacements=tuple(self.displacements[body] for body in contact.bodies),
            stresses=tuple(self.stresses[body] for body in contact.bodies),
            forces=contact.forces,
            areas=contact.areas,
            state=contact.state,
            slip=contact.slip,
            work=contact.work,
            motion=contact.motion,
            resultant=contact.resultant,
            contacts=(replace(contact, bodies=(0, 1)),),
            sections={},
        )


def solve(
    system: Condensed,
    steps: Sequence[LoadStep],
    friction: PointValues,
    extra_gaps: PointValues | None = None,
    progress: Callable[[str, float], None] = lambda step, fraction: None,
) -> Iterator[StepSolution]:
    """Yield each step's solution, or raise SolveError.

    `friction` and `extra_gaps` may each be a number, or differ from point to point, (points,), and from tooth to
    tooth, (sectors, points). For an assembly, a list or tuple gives one such value for each interface.
    """
    yield from follow(History(system, friction, extra_gaps), steps, progress)


def follow(
    history: History,
    steps: Sequence[LoadStep],
    progress: Callable[[str, float], None] = lambda step, fraction: None,
) -> Iterator[StepSolution]:
    """Take a history on through more steps, and yield each one's solution."""
    for step in steps:
        history.follow(step, partial(progress, step.name))
        yield solution_of(history, step.name)


def solution_of(history: History, name: str) -> StepSolution:
    """Recover and check the state that a history has reached, or raise SolveError."""
    system = history.system
    state = history.state
    resultants = system.border.resultants(history.loads.applied, state.border)
    recovered = recover(system, state.forces, resultants, state.border, history.body_loads)
    checks = balance(history, recovered)
    if LIMIT < checks.penetration < ROUND_OFF and system.coarse.has_rings:
        refine(history, recovered)
        resultants = system.border.resultants(history.loads.applied, history.state.border)
        checks = balance(history, recovered)
    check, value = checks.worst
    if value > LIMIT:
        raise SolveError(f"Step {name!r} failed its {check} check: {value:.1e}, above {LIMIT:g}.")
    displacements, stresses, sections = _fields(history, recovered.displacements)
    contacts = _contacts(history, recovered.displacements)
    first = contacts[0] if contacts else _NO_CONTACT
    motions = _by_face(system, _face_motions(history))
    on_faces = _by_face(system, resultants)
    *spring_forces, bolt = _link_forces(history)
    return StepSolution(
        name=name,
        displacements=tuple(displacements),
        stresses=tuple(stresses),
        forces=first.forces,
        areas=first.areas,
        state=first.state,
        slip=first.slip,
        work=first.work,
        motion=next(iter(motions.values()), np.zeros(6)),
        resultant=next(iter(on_faces.values()), np.zeros(6)),
        balance=checks,
        residuals=tuple(history.residuals),
        contacts=contacts,
        motions=motions,
        resultants=on_faces,
        spring_forces=tuple(spring_forces),
        bolt_force=history.bolt_force,
        bolt_moment=(float(bolt[3]), float(bolt[4])),
        sections=sections,
        scales=system.scales,
    )


_NO_CONTACT = ContactSolution(
    forces=np.empty((1, 0, 3)),
    areas=np.empty(0),
    state=np.empty((1, 0), dtype=np.int8),
    slip=np.empty((1, 0)),
    work=np.empty((1, 0)),
    bodies=(0, 0),
    motion=np.zeros(6),
    resultant=np.zeros(6),
)


def _fields(
    history: History, fields: list[Field]
) -> tuple[list[Array], list[Array], dict[int, SectionSolution]]:
    system = history.system

    def of_body(index: int) -> tuple[Array, Array, SectionSolution | None]:
        part = system.parts[index]
        load = history.body_loads[index]
        moved = fields[index] + load.support_motion if np.any(load.support_motion) else fields[index]
        if isinstance(part, MeshedPart):
            return moved, part.stress(moved, load), None
        assert isinstance(part, RevolvedPart)
        section = SectionSolution.of(part, moved, load)
        return section.displacement_at(np.zeros(1)), section.stress_at(np.zeros(1)), section

    found = shared_out(of_body, range(len(system.parts)), system.field_threads)
    displacements, stresses, sections = map(list, zip(*found, strict=True))
    return displacements, stresses, {index: each for index, each in enumerate(sections) if each is not None}


def _contacts(history: History, fields: list[Field]) -> tuple[ContactSolution, ...]:
    system = history.system
    joints = system.joints
    values: list[np.ndarray] = [history.state.forces, history.contact_state, history.slip, history.work]
    contacts = []
    for key, (forces, state, slip, work) in enumerate(zip(*map(joints.split, values), strict=True)):
        if abs(forces).max(initial=0) <= history.negligible_force:  # loose: round-off is no load
            forces = np.zeros_like(forces)
            state = np.full_like(state, OPEN)
        motion, resultant = across_joint(system, key, forces, fields)
        bodies = system.assembly.interfaces[key].bodies
        contacts.append(
            ContactSolution(forces, joints[key].points.areas, state, slip, work, bodies, motion, resultant)
        )
    return tuple(contacts)


def across_joint(system: Condensed, key: int, forces: Array, fields: list[Field]) -> tuple[Array, Array]:
    """Return a joint's `motion` and `resultant`, from its contact forces and the bodies' displacements."""
    joint = system.joints[key]
    first, second = system.assembly.interfaces[key].bodies
    modes = list(system.influences.modes)
    motion = np.zeros(6)
    motion[modes] = back_motion(system, second, fields[second]) - back_motion(system, first, fields[first])
    part = system.parts[second]
    by_tooth = forces.reshape(joint.teeth, -1) @ part.rigid_ports[part.layout.contact_ports[key]]
    resultant = np.zeros(6)
    resultant[modes] = -joint.copies * np.einsum("si,sij->j", by_tooth, part.layout.turns)[modes]
    return motion_about(joint.height) @ motion, motion_about(-joint.height).T @ resultant


def _face_motions(history: History) -> Array:
    """Return m = Zᵀ·W·λ + E·a + C·ρ + m₀."""
    influences = history.system.influences
    border = history.system.border
    motions, link_forces = np.split(history.state.border, [border.motions])
    return (
        influences.from_faces @ (influences.copies * history.state.forces.ravel())
        + influences.carried @ motions
        + (border.incidence @ link_forces) @ influences.between_faces
        + history.loads.face_motions
    )


def _by_face(system: Condensed, values: Array) -> dict[str, Array]:
    """Return flat values on the load faces by name, each with all six components."""
    spread = np.eye(6)[list(system.influences.modes)]
    faces = zip(system.assembly.load_faces, system.influences.face_rows, strict=True)
    return {face.name: values[rows] @ spread for face, rows in faces}


def _link_forces(history: History) -> list[Array]:
    """Return the forces, (6,), in each spring and then in the bolt."""
    border = history.system.border
    row = border.motions + len(border.links.driven)
    found = []
    for links in (*border.links.springs, border.links.bolt):
        forces = np.zeros(6)
        forces[[link.mode for link in links]] = history.state.border[row : row + len(links)]
        found.append(forces)
        row += len(links)
    return found
