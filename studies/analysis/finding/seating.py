"""How a clamped joint is seated at other clamps, on one condensation.

A point's closure is z = λ − r·g: its normal force where it touches, and minus its gap times a stiffness where it
does not. So it changes smoothly as a flank closes. Over the point's area, a flank touches if its greatest z is
positive, and is closed if its least is.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fea import Condensed, SolveError
from fea.contact.history import History
from fea.contact.path import Path, between
from fea.post.solution import solution_of
from studies.analysis import feasibility
from studies.analysis.finding.varied import VariedLoad
from studies.analysis.joint import JointModel
from studies.analysis.measures import Gauge
from studies.analysis.problem import drive_side, frictions, load_steps, pitch_error_gaps
from studies.analysis.structure import Meshes
from studies.case import Case, Step
from studies.case.schemas import ROOM_TEMPERATURE
from studies.handbook.machine import spare_force
from studies.result.step import StepRecord

Detail = Literal["contact", "stresses", "as run"]
"""How much of a solve is wanted. The last takes a plain run's very iterations, so it fails where that would."""
_ROUGH = 1e-6
"""The tolerance of a solve whose stresses are not wanted."""
_HARDLY_PRESSED = 0.1  # of the mean pressure
_SLIDING = 1.2
"""Within this factor of the limit of rigid teeth, the flanks slide too far for the state to guide another solve."""


@dataclass
class Seating:
    """One clamp's margins, each by joint and step. They are positive where the condition holds."""

    solved: bool = False
    engaged: dict[str, float] = field(default_factory=dict)
    touching: dict[str, float] = field(default_factory=dict)
    closed: dict[str, float] = field(default_factory=dict)
    elastic: dict[str, float] = field(default_factory=dict)  # only if the stresses were asked for
    bolt_forces: list[float] = field(default_factory=list)  # in each step


class Seatings:
    """Solves a case at any clamp. Each solve starts from those of the clamps nearest to it."""

    def __init__(self, load: VariedLoad, meshes: Meshes, system: Condensed, scale: float) -> None:
        """`scale` is a clamp of the usual size, N."""
        self._load = load
        self._meshes = meshes
        self._system = system
        self._scale = scale
        self._joints = JointModel.each_of(load.case, meshes, system)
        self._gauges = [Gauge(joint) for joint in self._joints]
        self._paths: dict[float, list[Path]] = {}
        self.found: dict[float, Seating] = {}
        self.solves = 0

    @cached_property
    def closable(self) -> list[NDArray[np.bool_]]:
        """These are each joint's points that count toward a closed flank, (points,).

        Slanted teeth have corners that no clamp closes. Those that the clamp alone hardly presses are then left out.
        """
        case = self._load.case
        cold = (ROOM_TEMPERATURE,) * len(case.history()[0].temperatures)
        alone = Step.model_construct(name="clamp alone", clamp=self._scale, temperatures=cold)
        history = History(self._system, frictions(case), None, _ROUGH)
        history.follow(replace(load_steps(case, (alone,))[0], increments=1))
        found = []
        for joint, closure in zip(
            self._system.joints, self._system.joints.split(history.closure), strict=True
        ):
            pressure = closure[0] / joint.points.areas
            mean = np.average(pressure.clip(min=0), weights=joint.points.areas)
            found.append(pressure > (0.0 if pressure.min() > 0 else _HARDLY_PRESSED * mean))
        return found

    @property
    def left_open(self) -> float:
        """This is the greatest fraction of any joint's flanks that is not `closable`."""
        pairs = zip(self._system.joints, self.closable, strict=True)
        return max(float(np.average(~own, weights=joint.points.areas)) for joint, own in pairs)

    def at(self, clamp: float, detail: Detail) -> Seating:
        """Solve every step, unless the formulas show that the teeth ride out."""
        case = self._load.case_at(clamp)
        seating = Seating()
        self.found[clamp] = seating
        if not case.machine.bolt:
            seating.engaged = dict(self._above_rigid_limit(case))
        if feasibility.worst_shortfall((pair, pair.history()) for pair in case.joints()):
            return seating
        self.solves += 1
        try:
            self._solve(case, clamp, seating, detail)
        except SolveError:
            self.found[clamp] = Seating(engaged={} if case.machine.bolt else seating.engaged)
        return self.found[clamp]

    def _above_rigid_limit(self, case: Case) -> Iterator[tuple[str, float]]:
        for pair in case.joints():
            for step in pair.history():
                if (needed := feasibility.Shortfall.of(pair, step).needed) > 0:
                    yield f"{pair.joint} {step.name}", step.clamp / needed - 1

    def _solve(self, case: Case, clamp: float, seating: Seating, detail: Detail) -> None:
        mesh = self._meshes.sectors[0]
        tolerance = {"tolerance": _ROUGH * self._system.coarse.leeway} if detail == "contact" else {}
        guides = {} if detail == "as run" else self._paths
        history = History(self._system, frictions(case), pitch_error_gaps(case, mesh), **tolerance)
        steps = zip(case.history(), load_steps(case, case.history(), mesh), strict=True)
        paths = []
        for index, (step, loads) in enumerate(steps):
            history.follow(loads, guide=between({key: own[index] for key, own in guides.items()}, clamp))
            paths.append(history.path)
            if case.machine.bolt:
                self._read_bolt(case, step, history, seating)
            if step.clamp:
                self._read_flanks(case, step, history, seating)
            if detail == "stresses":
                self._read_stresses(case, step, history, seating)
        if case.machine.bolt or all(margin > _SLIDING - 1 for margin in seating.engaged.values()):
            self._paths[clamp] = paths
        seating.solved = True

    def _read_bolt(self, case: Case, step: Step, history: History, seating: Seating) -> None:
        force = history.bolt_force
        seating.bolt_forces.append(force)
        spare = min(spare_force(pair, case.step_at(step, at), force) for at, pair in enumerate(case.joints()))
        seating.engaged[step.name] = spare / self._scale

    def _read_flanks(self, case: Case, step: Step, history: History, seating: Seating) -> None:
        closures = self._system.joints.split(history.closure)
        for index, (pair, closure) in enumerate(zip(case.joints(), closures, strict=True)):
            mesh = self._meshes.sectors[index]
            areas = self._system.joints[index].points.areas
            usual_pressure = self._scale / (mesh.teeth * areas.sum())
            pressure = closure / areas / usual_pressure  # (sectors, points)
            coast = mesh.flanks.side != drive_side(pair.history(), case.step_at(step, index))
            name = f"{pair.joint} {step.name}"
            seating.touching[name] = float(pressure[:, coast].max(axis=1).min())
            seating.closed[name] = float(pressure[:, self.closable[index]].min())

    def _read_stresses(self, case: Case, step: Step, history: History, seating: Seating) -> None:
        whole = solution_of(history, step.name)
        for index, (joint, gauge) in enumerate(zip(self._joints, self._gauges, strict=True)):
            own = case.step_at(step, index)
            record = gauge.step(joint.share_of(whole), drive_side(joint.case.history(), own), own)
            seating.elastic |= elastic_margins(joint.case.joint, step.name, record)


def elastic_margins(joint: int, step: str, record: StepRecord) -> dict[str, float]:
    """Give 1 − stress / yield strength for each member, and for any bolt."""
    factors = {name: member.least_safety_factor for name, member in record.members.items()}
    if record.bolt_safety_factor:
        factors["bolt"] = record.bolt_safety_factor
    return {f"{joint} {step} {name}": 1 - 1 / factor for name, factor in factors.items()}
