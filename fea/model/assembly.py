"""Whole models: any number of bodies, and the two-body case."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fea.model.bodies import Body, Index, Revolved
from fea.model.connections import Bolt, Interface, LoadFace, RingTie, Spring, Tie
from fea.model.steps import LoadStep

ALL_MODES = (0, 1, 2, 3, 4, 5)
CYCLIC_MODES = (2, 5)
"""Every sector moves alike in these rigid motions, along and about z."""
FEWEST_TIED_SECTORS = 3
"""With fewer, a ring cannot tell the harmonics +1 and −1 of a rigid motion apart."""


@dataclass(frozen=True)
class Assembly:
    """Bodies that touch, are tied or are joined by springs, with the faces through which they are loaded.

    Each body carries its own supports, as `held`. Whatever they leave free must be held by contact, a tie, a
    spring or a driven face. A model that contradicts itself raises ValueError.
    """

    bodies: tuple[Body | Revolved, ...]
    interfaces: tuple[Interface, ...] = ()
    load_faces: tuple[LoadFace, ...] = ()
    ties: tuple[Tie | RingTie, ...] = ()
    springs: tuple[Spring, ...] = ()
    whole_ring: bool = False  # let every sector deform differently
    modes: tuple[int, ...] | None = None  # the rigid motions that take part; by default all that can
    bolt: Bolt | None = None

    def __post_init__(self) -> None:
        self._check_bodies()
        self._check_faces()
        self._check_springs()

    @property
    def active_modes(self) -> tuple[int, ...]:
        """Return the modes in which bodies may move and faces may be loaded."""
        if self.modes is not None:
            return self.modes
        cyclic = not self.whole_ring and any(body.sectors > 1 for body in self.bodies)
        return CYCLIC_MODES if cyclic else ALL_MODES

    def solved_sectors(self, body: int) -> int:
        """Return how many of a body's sectors have values of their own."""
        return self.bodies[body].sectors if self.whole_ring else 1

    def face_index(self, name: str) -> int:
        """Return the place of a load face in `load_faces`."""
        names = [face.name for face in self.load_faces]
        _require(name in names, f"There is no load face {name!r}. The load faces are {names}.")
        return names.index(name)

    def check_step(self, step: LoadStep, two_body: bool = False) -> None:
        """Raise ValueError if the step asks for a load that this assembly would otherwise ignore.

        A `ContactModel` is `two_body`, and takes from `resultant` and `motion` only the modes that it has.
        """
        where = f"Step {step.name!r}"
        _require(step.increments > 0, f"{where} needs at least one increment, not {step.increments}.")
        _require(step.revolving in (-1, 0, 1), f"{where}'s revolving must be -1, 0 or 1.")
        self._check_body_loads(step, where)
        self._check_face_loads(step, where, two_body)
        self._check_bolt_and_stop(step, where)

    def _check_body_loads(self, step: LoadStep, where: str) -> None:
        count = len(self.bodies)
        one_each = len(step.warming) == count or not any(step.warming)
        _require(one_each, f"{where} must give one warming for each of the {count} bodies.")
        one_each = len(step.modulus_scales) in (0, count)
        _require(one_each, f"{where} must give one modulus scale for each of the {count} bodies.")
        positive = all(0 < each < np.inf for each in (*step.modulus_scales, step.bolt_stiffness_scale))
        _require(positive, f"{where} must scale moduli and the bolt's stiffness by positive numbers.")
        self._require_bodies(step.radial_warming, f"{where}'s radial warming")
        for table in map(np.asarray, step.radial_warming.values()):
            rising = table.ndim == 2 and table.shape[1] == 2 and (np.diff(table[:, 0]) > 0).all()
            _require(rising, f"{where}'s radial warming must be rows of rising radius and K.")
        known = sorted({name for body in self.bodies if isinstance(body, Body) for name in body.forces})
        for name, factor in step.factors.items():
            _require(
                name in known or not factor, f"{where} scales {name!r}, but the named forces are {known}."
            )

    def _check_face_loads(self, step: LoadStep, where: str, two_body: bool) -> None:
        for values in (step.resultant, step.motion, *step.resultants.values(), *step.motions.values()):
            complete = np.shape(values) == (len(ALL_MODES),)
            _require(complete, f"{where} must give a resultant or a motion as six numbers, not {values}.")
        resultants = list(step.resultants.items())
        motions = list(step.motions.items())
        if any((*step.resultant, *step.motion)) and not two_body:
            _require(self.load_faces, f"{where} loads a face, but there is no load face.")
            resultants.append((self.load_faces[0].name, step.resultant))
            motions.append((self.load_faces[0].name, step.motion))
        for name, resultant in resultants:
            face = self.load_faces[self.face_index(name)]
            allowed = sorted(set(self.active_modes) - set(face.driven))
            fits = set(np.flatnonzero(resultant)) <= set(allowed)
            advice = "A driven mode takes a motion, and bending or a transverse force needs a whole ring."
            _require(fits, f"{where} loads {name!r} outside modes {allowed}. {advice}")
        for name, motion in motions:
            driven = self.load_faces[self.face_index(name)].driven
            fits = set(np.flatnonzero(motion)) <= set(driven)
            _require(fits, f"{where} moves {name!r} outside its driven modes, {list(driven)}.")

    def _check_bolt_and_stop(self, step: LoadStep, where: str) -> None:
        if step.spring_force is not None:
            has_stop = self.load_faces and 2 in self.load_faces[0].driven
            _require(
                has_stop, f"{where} has a spring force, so the first load face must be driven in mode 2."
            )
            _require(self.bolt is None, f"{where} has a spring force, which cannot be combined with a bolt.")
        loads_bolt = step.bolt_force or step.bolt_growth or step.bolt_stiffness_scale != 1
        _require(self.bolt is not None or not loads_bolt, f"{where} loads a bolt, but there is none.")
        _require(step.bolt_force >= 0, f"{where} has a negative bolt force, but a bolt cannot push.")

    def _require_bodies(self, indices: Iterable[int], owner: str) -> None:
        count = len(self.bodies)
        for index in indices:
            _require(0 <= index < count, f"{owner} names body {index}, but the bodies are 0 to {count - 1}.")

    def _check_bodies(self) -> None:
        for index, body in enumerate(self.bodies):
            crosses = isinstance(body, Revolved) and body.points[:, 0].min() < 0
            _require(not crosses, f"The section of body {index} crosses the axis.")
        connections: list[Interface | Tie | RingTie] = [*self.interfaces, *self.ties]
        for each in connections:
            kind = type(each).__name__
            self._require_bodies(each.bodies, kind)
            first, second = (self.bodies[index] for index in each.bodies)
            owner = f"The {kind} of bodies {each.bodies}"
            if isinstance(each, RingTie):
                is_sector = (
                    isinstance(first, Body)
                    and first.cuts is not None
                    and first.sectors >= FEWEST_TIED_SECTORS
                )
                _require(is_sector, f"{owner} must start at a sector, one of {FEWEST_TIED_SECTORS} or more.")
                _require(isinstance(second, Revolved), f"{owner} must end at a solid of revolution.")
                continue
            meshed = isinstance(first, Body) and isinstance(second, Body)
            _require(meshed, f"{owner} cannot join a solid of revolution.")
            _require(
                first.sectors == second.sectors, f"{owner} joins rings with different numbers of sectors."
            )
        for tie in self.ties:
            _require(tie.bodies[0] != tie.bodies[1], f"A tie joins body {tie.bodies[0]} to itself.")

    def _check_faces(self) -> None:
        names = [face.name for face in self.load_faces]
        _require(len(set(names)) == len(names), f"Load faces need different names, not {names}.")
        for face in self.load_faces:
            owner = f"Load face {face.name!r}"
            self._require_bodies([face.body], owner)
            _require(len(face.faces) > 0, f"{owner} is empty.")
            active = set(face.driven) <= set(self.active_modes)
            _require(active, f"{owner} is driven outside modes {list(self.active_modes)}.")

    def _check_springs(self) -> None:
        for spring in self.springs:
            for name in spring.faces:
                if name is not None:
                    self.face_index(name)
            valid = len(spring.stiffness) == len(ALL_MODES) and min(spring.stiffness) >= 0
            _require(valid, f"A spring needs six stiffnesses, none negative, not {spring.stiffness}.")
        if self.bolt is not None:
            first, second = map(self.face_index, self.bolt.seats)
            _require(first != second, "The bolt needs two different seats.")
            _require(2 in self.active_modes, "The bolt needs mode 2, along z.")
            valid = self.bolt.stiffness > 0 and self.bolt.bending_stiffness >= 0
            _require(valid, "The bolt's stiffness must be positive, and its bending stiffness not negative.")


def _require(condition: object, message: str) -> None:
    if not condition:
        raise ValueError(message)


@dataclass(frozen=True)
class ContactModel:
    """Body 0 is supported. Body 1 is held by contact, and loaded or moved through its back face."""

    bodies: tuple[Body, Body]
    interface: Interface
    back: Index  # (faces, 6) of body 1
    modes: tuple[int, ...]  # the rigid motions that nothing but contact denies to body 1
    driven: tuple[int, ...] = ()  # those of them that a load step prescribes
    sectors: int = 1  # in a whole ring
    whole_ring: bool = False  # let every sector deform differently

    @property
    def solved_sectors(self) -> int:
        """Return how many sectors have values of their own."""
        return self.sectors if self.whole_ring else 1

    def assembly(self) -> Assembly:
        """Return the same model as an assembly, whose one load face is named "back"."""
        driven = tuple(mode for mode in self.driven if mode in self.modes)
        return Assembly(
            bodies=tuple(replace(body, sectors=self.sectors) for body in self.bodies),
            interfaces=(self.interface,),
            load_faces=(LoadFace("back", 1, self.back, driven),),
            whole_ring=self.whole_ring,
            modes=self.modes,
        )
