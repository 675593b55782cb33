"""What a result keeps of each solved step, so that the solution itself can be dropped."""

from collections.abc import Mapping, Sequence

import meshio
import numpy as np

from fea import StepSolution
from fea.model import Array, Index
from fea.tensors import von_mises
from studies.analysis import bearing, cautions, measures, mesh_error
from studies.analysis.fields import FieldMesh
from studies.analysis.joint import JointModel
from studies.analysis.kinks import kink_notices
from studies.analysis.problem import drive_side
from studies.case import Step
from studies.common.notices import Notice
from studies.result.extras import LoadHistory, StressRange
from studies.result.step import StepRecord
from studies.result.summary import Governing, JointResults


class StepLog:
    """The steps of one joint, as they are solved."""

    def __init__(self, joint: JointModel, keep_fields: bool) -> None:
        self.joint = joint
        self.case = joint.case
        self.steps: dict[str, StepRecord] = {}
        self.fields: dict[str, meshio.Mesh] = {}
        self.notices: list[Notice] = []
        self._gauge = measures.Gauge(joint)
        self._field_mesh = FieldMesh(joint.mesh, joint.bodies, joint.sectors) if keep_fields else None
        self._roots: dict[str, list[Array]] = {}
        self._errors: dict[str, list[tuple[float, float]]] = {}

    def measure(self, whole: StepSolution, step: Step) -> StepRecord:
        """Measure the joint in a solution of `step`, which is one of its own case's or the reverse of one."""
        return self.measured(whole, step)[1]

    def measured(self, whole: StepSolution, step: Step) -> tuple[StepSolution, StepRecord]:
        """Give the joint's part of a solution, with its measures."""
        solution = self.joint.share_of(whole)
        if self.case.coupling.PROFILED and step.misalignment:
            solution = bearing.at_true_engagement(self.joint, solution, step)
        return solution, self._gauge.step(solution, drive_side(self.case.history(), step), step)

    def add(self, whole: StepSolution, step: Step) -> tuple[StepSolution, StepRecord]:
        """Measure a step, keep what the result needs of it, and return what `measured` does."""
        solution, record = self.measured(whole, step)
        if self.case.coupling.PROFILED:
            self.notices += bearing.bearing_notices(self.joint, solution, step)
        self.notices += cautions.step_notices(
            self.case, self.joint.mesh, solution, record.drive_side, step.misalignment
        )
        if all(notice.code != "temperature_kink" for notice in self.notices):  # one step's is enough
            self.notices += kink_notices(self.joint, step, record)
        self.steps[step.name] = record
        self._roots[step.name] = measures.root_stresses(self.joint.mesh, solution)
        self._errors[step.name] = mesh_error.root_errors(self.joint.mesh, solution)
        if self._field_mesh:
            self.fields[step.name] = self._field_mesh.solved(self.case, solution, step)
        return solution, record

    def add_run_fields(self, nodes: Sequence[Index], fields: Mapping[str, Sequence[Array]]) -> None:
        """Add fields that belong to the whole run to every step's, with zero away from each ring's `nodes`.

        A field has an array for each ring, (sectors or one, nodes).
        """
        if not self._field_mesh:
            return
        for name, by_ring in fields.items():
            values = self._field_mesh.on_nodes(nodes, by_ring)
            for mesh in self.fields.values():
                mesh.point_data[name] = values

    def results(self) -> JointResults:
        """Sum up the steps so far."""
        found = JointResults(governing=self._governing(), peak_root_von_mises_MPa=self._peak_root_stress())
        return found.but(history=self._history()) if len(self.steps) > 1 else found

    def estimated_error(self) -> float:
        """Estimate the mesh's error in the members' greatest root stresses, over the case's own steps."""
        return mesh_error.worst_error(self._errors[step.name] for step in self.case.history())

    def _peak_root_stress(self) -> float:
        """Find the greatest of the steps so far."""
        return max(step.peak_root_von_mises_MPa for step in self.steps.values())

    def _governing(self) -> Governing:
        """Find the step and member with the least safety factor so far."""
        candidates = (
            Governing(
                step=step_name,
                member=member_name,
                root_von_mises_MPa=member.root_von_mises_MPa,
                safety_factor=member.least_safety_factor,
            )
            for step_name, step in self.steps.items()
            for member_name, member in step.members.items()
        )
        return min(candidates, key=lambda each: each.safety_factor)

    def _history(self) -> LoadHistory:
        """Find each member's greatest von Mises value of the change in root stress between any two steps."""
        names = list(self._roots)
        ranges = {}
        for index, member in enumerate(self.case.members):
            stresses = np.stack([each[index] for each in self._roots.values()])  # (steps, sectors, nodes, 6)
            apart = np.array([von_mises(stresses - each).max(axis=(1, 2)) for each in stresses])
            first, second = np.unravel_index(apart.argmax(), apart.shape)
            ranges[member] = StressRange(
                root_stress_range_MPa=apart.max(), between=[names[first], names[second]]
            )
        work = sum(step.frictional_work_mJ for step in self.steps.values())
        return LoadHistory(members=ranges, frictional_work_mJ=work)
