"""The numbers that the summary gives for one solved step."""

import numpy as np

from fea import StepSolution
from fea.contact.coulomb import OPEN, SLIP
from fea.model import Array, Index
from fea.tensors import principal, von_mises
from geometry.meshing.mesh import MemberMesh, SectorMesh
from studies.analysis.bearing import with_bearing
from studies.analysis.body_measures import LEAST_STRESS, with_body
from studies.analysis.face_load import with_bands, with_engagement
from studies.analysis.joint import JointModel
from studies.analysis.problem import tilt_bearing
from studies.analysis.singular import meridian, regular_nodes
from studies.analysis.tilting import with_shaft_loads
from studies.case import Step
from studies.case.heat import strength_at
from studies.result.step import (
    Checks,
    FlankRecord,
    MemberRecord,
    MetalPlace,
    RootPlace,
    StepRecord,
    ToothRecord,
)

_TIE = 1e-6
_REGIONS = {"fillet": "root fillet", "flank": "flank", "back": "seat"}
_MICRO = 1e6
_MILLI = 1e3


def root_nodes(member: MemberMesh) -> Index:
    """List the nodes on a member's root fillets."""
    return np.unique(member.surfaces["fillet"])


def root_stresses(mesh: SectorMesh, solution: StepSolution) -> list[Array]:
    """Give each member's, (sectors, root nodes, 6)."""
    return [
        stress[:, root_nodes(member)] for member, stress in zip(mesh.members, solution.stresses, strict=True)
    ]


def flank_forces(mesh: SectorMesh, forces: Array, side: int) -> Array:
    """Sum the normal force on that flank of each solved tooth."""
    return forces[:, mesh.flanks.side == side, 0].clip(min=0).sum(axis=1)


def _first_peak(values: Array) -> int:
    """Find the greatest value's index. Of those that tie but for round-off, take the first."""
    return int(np.argmax(values >= values.max() - _TIE * abs(values.max())))


def root_place(member: MemberMesh, values: Array, drive: int) -> RootPlace:
    """Find the place of the greatest of `values`, (sectors, root nodes)."""
    sector, index = np.unravel_index(_first_peak(values), values.shape)
    node = root_nodes(member)[index]
    place = RootPlace(
        flank="drive" if member.side[node] == drive else "coast",
        station_mm=member.station[node],
        fillet_share=member.profile[node],
    )
    return place.but(tooth=int(sector) + 1) if len(values) > 1 else place


def _metal_place(member: MemberMesh, node: int, stress: float, origin: float) -> MetalPlace:
    region = next((words for name, words in _REGIONS.items() if node in member.surfaces[name]), "body")
    radius, height = meridian(member.points[node])
    return MetalPlace(region=region, radius_mm=radius, z_mm=origin + height, von_mises_MPa=stress)


class Gauge:
    """Measures one joint's part of each solution."""

    def __init__(self, joint: JointModel) -> None:
        self._joint = joint
        self._case = joint.case
        self._mesh = joint.mesh
        self._regular = [regular_nodes(joint, member) for member in (0, 1)]

    def step(self, solution: StepSolution, drive: int, step: Step) -> StepRecord:
        """Measure a step whose torque loads the side `drive`. A bolt overrules its clamp."""
        mesh = self._mesh
        members = {
            name: self._member(solution, index, drive, step) for index, name in enumerate(self._case.members)
        }
        record = StepRecord(
            peak_root_von_mises_MPa=max(each.root_von_mises_MPa for each in members.values()),
            safety_factor=min(each.safety_factor for each in members.values()),
            members=members,
            drive_flank_force_N=flank_forces(mesh, solution.forces, drive).max(),
            coast_flank_force_N=flank_forces(mesh, solution.forces, -drive).max(),
            flanks={"drive": self._flank(solution, drive), "coast": self._flank(solution, -drive)},
            twist_urad=_MICRO * solution.motion[5],
            axial_approach_um=-_MILLI * solution.motion[2],
            frictional_work_mJ=solution.work.sum(axis=1).mean() * mesh.teeth,
            drive_side=drive,
            checks=Checks.of(vars(solution.balance)),
            iterations=len(solution.residuals),
        )
        if self._case.coupling.CLAMPED:
            record = self._with_clamp(record, solution, step)
        if self._case.coupling.RELEASING:
            record = record.but(holding_force_N=-solution.resultant[2])
            if spring := self._case.loads.spring_force:
                record = record.but(stop_force_N=max(0.0, spring + solution.resultant[2]))
        if self._joint.whole_ring or self._case.coupling.FLEXIBLE:
            record = self._with_teeth(record, solution)
        if self._case.coupling.BAND_PRESSURE:
            record = with_bands(record, mesh, solution)
        if self._case.coupling.FLEXIBLE:
            friction = self._case.contact.friction
            bearing = tilt_bearing(self._case, step)
            record = with_shaft_loads(record, mesh, solution, step.misalignment, friction, bearing)
        if self._case.coupling.PROFILED:
            record = with_bearing(record, self._joint, solution, step)
        if self._case.coupling.RADIAL:
            tooth_thickness = np.pi * self._case.coupling.diameter / (2 * mesh.teeth)
            record = with_engagement(record, mesh, solution, tooth_thickness, self._case.coupling.ON_SHAFT)
        return record

    def _member(self, solution: StepSolution, index: int, drive: int, step: Step) -> MemberRecord:
        member = self._mesh.members[index]
        temperature = step.temperatures[index]
        strength = strength_at(self._case.materials[index], temperature, np.hypot(*member.points[:, :2].T))
        equivalent = von_mises(solution.stresses[index])  # (sectors, nodes)
        root = equivalent[:, root_nodes(member)]
        tension = principal(solution.stresses[index][:, root_nodes(member)])[..., 0]
        regular = equivalent.max(axis=0) * self._regular[index]
        weakest = _first_peak(regular / strength)
        record = MemberRecord(
            root_von_mises_MPa=root.max(),
            root_von_mises_at=root_place(member, root, drive),
            root_principal_MPa=tension.max(),
            root_principal_at=root_place(member, tension, drive),
            safety_factor=(strength[root_nodes(member)] / np.maximum(root, LEAST_STRESS)).min(),
            body_von_mises_MPa=regular.max(),
            body_von_mises_at=_metal_place(
                member, weakest, regular[(regular / strength).argmax()], self._case.position
            ),
            body_safety_factor=(strength / np.maximum(regular, LEAST_STRESS)).min(),
            contact_edge_von_mises_MPa=equivalent[:, self._mesh.flanks.nodes[index]].max(),
            max_displacement_um=_MILLI * np.linalg.norm(solution.displacements[index], axis=-1).max(),
            volume_mm3=self._joint.ring_volumes[index],
        )
        body = self._joint.bodies[index]
        return with_body(record, body, solution.sections[index], temperature) if body else record

    def _with_clamp(self, record: StepRecord, solution: StepSolution, step: Step) -> StepRecord:
        bolt = self._case.machine.bolt
        record = record.but(clamp_N=solution.bolt_force if bolt else step.clamp)
        stress = bolt.stress(solution.bolt_force, np.hypot(*solution.bolt_moment)) if bolt else None
        if not bolt or stress is None:
            return record
        record = record.but(bolt_stress_MPa=stress)
        if not bolt.material:
            return record
        strength = bolt.material.at(step.bolt_temperature).yield_strength
        return record.but(bolt_safety_factor=strength / max(stress, LEAST_STRESS))

    def _flank(self, solution: StepSolution, side: int) -> FlankRecord:
        own = self._mesh.flanks.side == side
        areas = solution.areas[own]
        state = solution.state[:, own]
        whole = areas.sum() or 1.0  # a flank that may not touch has no contact points
        return FlankRecord(
            mean_pressure_MPa=flank_forces(self._mesh, solution.forces, side).max() / whole,
            peak_pressure_MPa=solution.pressure[:, own].max(initial=0),
            closed_share=((state != OPEN) @ areas).mean() / whole,
            slipping_share=((state == SLIP) @ areas).mean() / whole,
            max_slip_um=_MILLI * solution.slip[:, own].max(initial=0),
        )

    def _with_teeth(self, record: StepRecord, solution: StepSolution) -> StepRecord:
        """Tooth 1 of the held member is at angle zero. Where one pitch is solved, every tooth repeats it."""
        mesh = self._mesh
        roots = np.max([von_mises(each).max(axis=1) for each in root_stresses(mesh, solution)], axis=0)
        driving = flank_forces(mesh, solution.forces, record.drive_side)
        coasting = flank_forces(mesh, solution.forces, -record.drive_side)
        touching = (solution.state != OPEN).any(axis=1)
        roots, driving, coasting, touching = (
            np.broadcast_to(each, mesh.teeth) for each in (roots, driving, coasting, touching)
        )
        teeth = [
            ToothRecord(
                tooth=index + 1,
                angle_deg=360 * index / mesh.teeth,
                drive_flank_force_N=driving[index],
                coast_flank_force_N=coasting[index],
                root_von_mises_MPa=roots[index],
            )
            for index in range(mesh.teeth)
        ]
        return record.but(
            teeth=teeth,
            worst_tooth=_first_peak(roots) + 1,
            teeth_in_contact=int(touching.sum()),
            tilt_urad=_MICRO * np.hypot(*solution.motion[3:5]),
            lateral_shift_um=_MILLI * np.hypot(*solution.motion[:2]),
        )
