"""A case, checked and with every default filled in."""

from typing import Any, Literal

import tomli_w
from pydantic import InstanceOf

from geometry import ToothForm
from studies.case.base_coupling import BaseCoupling
from studies.case.couplings import COUPLINGS
from studies.case.dimensions import read_coupling
from studies.case.duty import Duty, unpacked
from studies.case.fields import Schema
from studies.case.fretting import Fretting
from studies.case.life import Life
from studies.case.machine import Machine
from studies.case.materials import Material
from studies.case.origin import ORIGIN, Origin, ignored_notices
from studies.case.plausible import implausible
from studies.case.schemas import (
    DWELL_KEYS,
    ROOM_TEMPERATURE,
    STEP_LOADS,
    Contact,
    Loads,
    Mesh,
    Model,
    PitchErrors,
    Step,
    Support,
)
from studies.case.stack import BOLT, Stack
from studies.case.steps import written_step
from studies.common.errors import InputError
from studies.common.notices import Notice
from studies.common.text import quoted
from studies.common.units import format_quantity

FORMAT = 1
_ORIGIN_REMARK = (
    "# How the case was typed, so that overrides act as on the original file. The values above always hold.\n"
)


class Case(Schema):
    """Made by `load_case`. Every value is in mm, N, N·mm, MPa, tonne/mm³, rad, rad/s or °C."""

    format: int = FORMAT
    name: str
    units: Literal["mm", "inch"]  # of bare numbers and of what is shown
    coupling: BaseCoupling  # the schema in COUPLINGS for its type
    materials: tuple[Material, Material]  # held, loaded
    contact: Contact
    loads: Loads
    support: Support
    mesh: Mesh
    model: Model
    pitch_errors: PitchErrors | None = None
    steps: tuple[Step, ...] = ()
    life: Life | None = None
    fretting: Fretting | None = None
    # The extremes of a ripple or a duty follow the steps, and are judged as those are.
    extreme_steps: tuple[Step, ...] = ()
    required_safety_factor: float | None = None  # loads.safety_factor, if it was given and not defaulted
    origin: Origin = Origin()
    machine: InstanceOf[Machine] = Machine()  # in a stack, `coupling` is the first joint's: see `joints`
    joint: int = 0  # from 1, if this is one of the `joints` of a stack
    position: float = 0.0  # of that joint's pitch plane

    def __repr__(self) -> str:
        stack = self.machine.stack
        diameter = format_quantity(self.coupling.diameter, "length", self.units)
        what = f"{self.coupling.type}, {self.coupling.teeth} teeth, diameter {diameter}"
        if stack:
            what = f"a stack of {len(stack.discs)} discs"
        steps = len(self.history())
        return f"<Case {quoted(self.name)}: {what}, {steps} step{'s' * (steps > 1)}>"

    __str__ = __repr__

    @property
    def members(self) -> tuple[str, str]:
        """The names of the held member and of the loaded one."""
        return self.coupling.MEMBERS

    @property
    def parts(self) -> tuple[str, ...]:
        """These have a temperature each: the members or the discs, and then any bolt."""
        stack = self.machine.stack
        solids = tuple(disc.name for disc in stack.discs) if stack else self.members
        return (*solids, BOLT) if self.machine.bolt else solids

    def joints(self) -> tuple["Case", ...]:
        """Give each joint of a stack as a pair between its two discs. Any other case is its own one joint.

        Such a pair holds what its formulas and measures need. It cannot be solved without its neighbours.
        """
        stack = self.machine.stack
        return tuple(self._joint(stack, index) for index in range(len(stack.joints))) if stack else (self,)

    def step_at(self, step: Step, index: int) -> Step:
        """Give one of this case's steps as one of its `joints` has it, from 0."""
        stack = self.machine.stack
        if not stack:
            return step
        torque = stack.torque_fraction(index) * step.torque
        return step.model_copy(
            update={"torque": torque, "temperatures": step.temperatures[index : index + 2]}
        )

    def _joint(self, stack: Stack, index: int) -> "Case":
        joint = stack.joints[index]
        discs = stack.discs[index], stack.discs[index + 1]
        carried = stack.torque_fraction(index)
        torques = {key: carried * getattr(self.loads, key) for key in ("torque", "peak_torque")}
        typed = {*joint.given, *(joint.coupling.ALTERNATIVES.get(key) for key in joint.given)}
        defaults = [f"coupling.{key}" for key, _ in joint.coupling if key not in typed]
        changes = {
            "coupling": joint.coupling,
            "materials": (discs[0].material, discs[1].material),
            "contact": self.contact
            if joint.friction is None
            else Contact.model_construct(friction=joint.friction),
            "loads": self.loads.model_copy(update=torques),
            "steps": tuple(self.step_at(step, index) for step in self.steps),
            "extreme_steps": tuple(self.step_at(step, index) for step in self.extreme_steps),
            "origin": Origin(
                (*self.origin.defaults, *defaults), self.origin.typed, ignored=self.origin.ignored
            ),
            "machine": Machine(discs, self.machine.bolt),
            "joint": index + 1,
            "position": joint.position,
        }
        return self.model_copy(update=changes)

    @property
    def notices(self) -> list[Notice]:
        """These are the values that are allowed but are probably slips, each with a code."""
        return [*implausible(self), *ignored_notices(self.origin, self.units)]

    @property
    def warnings(self) -> list[str]:
        """These are the texts of `notices`."""
        return [notice.text for notice in self.notices]

    def history(self) -> tuple[Step, ...]:
        """The load steps in order, each in full."""
        return (*self.own_steps, *self.extreme_steps)

    @property
    def own_steps(self) -> tuple[Step, ...]:
        """These are the steps as given, or else the usual ones."""
        if self.steps:
            return self.steps
        loads = {key: getattr(self.loads, key) for key in (*STEP_LOADS, *DWELL_KEYS)}
        solids = len(self.parts) - bool(self.machine.bolt)
        cold = Step.model_construct(name="", temperatures=(ROOM_TEMPERATURE,) * solids)
        operation = cold.model_copy(update={"name": "operation", **loads})
        if not self.coupling.CLAMPED:
            return (operation,)
        return cold.model_copy(update={"name": "assembly", "clamp": self.loads.clamp}), operation

    @property
    def duty(self) -> Duty | None:
        """This is the measured duty cycle that the life is for, if there is one."""
        return unpacked(self.life.duty_rows) if self.life and self.life.duty_rows is not None else None

    @property
    def turns_under_standing_load(self) -> bool:
        """This is true if the shaft ever turns, and some step loads the teeth unequally."""
        history = self.history()
        return any(step.speed for step in history) and any(step.has_standing_load for step in history)

    def form(self) -> ToothForm:
        """The tooth form: a `geometry.Curvic`, `Hirth`, `Spiral`, `Gear` or `Spline`."""
        if not self.coupling.FORM:
            meshed = ", ".join(name for name, schema in COUPLINGS.items() if schema.FORM)
            raise InputError(
                f'coupling.type = "{self.coupling.type}" has hand formulas only: use `coupling-fea check`. '
                f"The types with a mesh are {meshed}."
            )
        warmed = any(set(step.temperatures) != {ROOM_TEMPERATURE} for step in self.steps)
        return self.coupling.form_under(self.history(), disturbed=warmed or self.pitch_errors is not None)

    @property
    def has_mesh(self) -> bool:
        """This is false if the type, or these dimensions of it, have hand formulas only."""
        try:
            self.form()
        except InputError:
            return False
        return True

    def form_with_face(self, face_width: float) -> Any:
        """Return the tooth form that setting this face width would give, or None if it cannot be made."""
        coupling = self.coupling
        typed = {
            key.removeprefix("coupling."): value
            for key, value in self.origin.typed
            if key.startswith("coupling.")
        }
        given = {
            key: value for key, value in coupling.written().items() if self.origin.gave(f"coupling.{key}")
        }
        table = given | typed | {"inner_diameter": None, "face_width": face_width}
        try:
            return read_coupling(table, "mm").form(self.loads.torque)
        except InputError:
            return None

    def resolved(self) -> dict[str, Any]:
        """Return `inputs` with the record of how they were typed. `load_case` reads it back to an equal case."""
        return self.inputs() | {ORIGIN: self.origin.written()}

    def inputs(self) -> dict[str, Any]:
        """Return every key with metric units, the same for the same physics however it was typed."""
        held, loaded = (material.written() for material in self.materials)
        document = {
            "format": self.format,
            "name": self.name,
            "units": self.units,
            "coupling": self.coupling.written(),
            "material": held if held == loaded else dict(zip(self.members, (held, loaded), strict=True)),
            "contact": self.contact.written(),
            "loads": {
                key: value
                for key, value in self.loads.written().items()
                if key in (*self.coupling.LOADS, *DWELL_KEYS)
            },
            "support": self.support.written(),
            "mesh": self.mesh.written(),
            "model": self.model.written(),
        }
        for name in ("pitch_errors", "life", "fretting"):
            if table := getattr(self, name):
                document[name] = table.written()
        if self.steps:
            document["steps"] = [written_step(step, self.parts, self.coupling.LOADS) for step in self.steps]
        if self.machine.stack:  # its [coupling] holds only what the joints share
            del document["coupling"]
        return document | self.machine.written()

    def to_toml(self) -> str:
        """Return the resolved case as the text of a case file."""
        record = tomli_w.dumps({ORIGIN: self.origin.written()})
        return f"{tomli_w.dumps(self.inputs())}\n{_ORIGIN_REMARK}{record}"
