"""Fretting: from a history at the end of a case's steps to each joint's record, fields and cautions."""

from collections.abc import Callable, Sequence

import numpy as np

from fea.contact.history import History
from fea.model import Array
from studies.analysis.fretting_cautions import cycle_notices, wear_notices
from studies.analysis.fretting_cycles import Part, Repeat, named
from studies.analysis.fretting_maps import Flanks, Maps, cycle_maps, in_sum
from studies.analysis.log import StepLog
from studies.analysis.problem import drive_side
from studies.case import Case
from studies.result.fretting import (
    AMPLITUDE_FIELD,
    RUIZ_FIELD,
    RUIZ_RANGE_FIELD,
    WEAR_FIELD,
    WORK_FIELD,
    FlankPlace,
    Fretting,
    FrettingPart,
)
from studies.result.summary import JointResults

_MILLI = 1e3
_TIE = 1e-6


def with_fretting(
    found: Sequence[JointResults],
    case: Case,
    logs: Sequence[StepLog],
    history: History,
    progress: Callable[[str], None],
) -> list[JointResults]:
    """Add each joint's record to its results, and its fields and cautions to its log. Raises SolveError."""
    joints = [Flanks(log.joint) for log in logs]
    parts = list(Repeat(case, logs[0].joint.mesh, progress).parts(history))
    by_part = [
        [
            each.times(part.count)
            for each in cycle_maps(joints, part.settling.last, named(part.kind, part.step))
        ]
        for part in parts
    ]
    records = []
    for flanks, log, own in zip(joints, logs, zip(*by_part, strict=True), strict=True):
        whole = in_sum(own)
        record = _with_wear(_record(flanks, parts, own, whole), flanks, whole)
        _add_fields(log, whole)
        log.notices += cycle_notices(flanks, parts, record)
        records.append(record)
    loss = sum(record.clamp_loss_N or 0.0 for record in records)
    for flanks, log, record in zip(joints, logs, records, strict=True):
        log.notices += wear_notices(flanks, log.steps, record, loss)
    return [each.but(fretting=record) for each, record in zip(found, records, strict=True)]


def _part_record(flanks: Flanks, part: Part, maps: Maps) -> FrettingPart:
    work = part.settling.last.rubbing[flanks.key].work.sum(axis=1).mean() * flanks.joint.mesh.teeth
    record = FrettingPart(
        kind=part.kind,
        count=part.count,
        outcome=part.settling.outcome,
        cycles_solved=part.settling.cycles,
        work_per_cycle_mJ=work,
        frictional_work_mJ=part.count * work,
        work_mJ_per_mm2=maps.work.max(),
        slip_amplitude_um=_MILLI * maps.amplitude.max(),
        ruiz_MPa2_mm=maps.ruiz.max(),
        ruiz_range_MPa2_mm=maps.ruiz_range.max(),
    )
    return record.but(step=part.step) if part.step else record


def _record(flanks: Flanks, parts: Sequence[Part], maps: Sequence[Maps], whole: Maps) -> Fretting:
    records = [_part_record(flanks, *each) for each in zip(parts, maps, strict=True)]
    record = Fretting(
        settled=all(each.outcome == "settled" for each in records),
        averaging_length_mm=flanks.length,
        frictional_work_mJ=sum(each.frictional_work_mJ for each in records),
        work_mJ_per_mm2=whole.work.max(),
        work_at=_place(flanks, whole.work),
        sliding_distance_mm=whole.distance.max(),
        slip_amplitude_um=_MILLI * whole.amplitude.max(),
        slip_amplitude_at=_place(flanks, whole.amplitude),
        ruiz_MPa2_mm=whole.ruiz.max(),
        ruiz_at=_member_place(flanks, whole.ruiz),
        ruiz_range_MPa2_mm=whole.ruiz_range.max(),
        ruiz_range_at=_member_place(flanks, whole.ruiz_range),
        parts=records,
    )
    first = records[0]
    if first.kind != "steps":
        return record
    return record.but(repeats_to_settle=first.cycles_solved if first.outcome == "settled" else None)


def _place(flanks: Flanks, values: Array) -> FlankPlace | None:
    """Find where `values`, (teeth, points), is greatest. Of places that tie but for round-off, take the first."""
    if not values.any():
        return None
    tooth, point = np.unravel_index(np.argmax(values >= (1 - _TIE) * values.max()), values.shape)
    mesh = flanks.joint.mesh
    held = mesh.members[0]
    node = mesh.flanks.nodes[0, point]
    place = FlankPlace(
        flank="drive" if mesh.flanks.side[point] == drive_side(flanks.joint.case.history()) else "coast",
        station_mm=held.station[node],
        depth_fraction=held.profile[node],
    )
    return place.but(tooth=int(tooth) + 1) if len(values) > 1 else place


def _member_place(flanks: Flanks, values: Array) -> FlankPlace | None:
    member = int(values.max(axis=(1, 2)).argmax())
    place = _place(flanks, values[member])
    return place and place.but(member=flanks.joint.case.members[member])


def _with_wear(record: Fretting, flanks: Flanks, whole: Maps) -> Fretting:
    """Apply Archard's law: each flank loses the coefficient × pressure × distance slid.

    The members close up by the axial motion that best takes up the gap of twice that depth. The bolt is taken to
    shorten by all of it, as if the rotor were rigid.
    """
    case = flanks.joint.case
    assert case.fretting
    if case.fretting.wear_coefficient is None:
        return record
    depth = case.fretting.wear_coefficient * whole.pressure_distance
    repeats = case.life.repeats if case.life else 1.0
    record = record.but(wear_per_repeat_um=_MILLI * depth.max())
    if case.life:
        record = record.but(wear_depth_um=_MILLI * repeats * depth.max())
    if not case.machine.bolt:
        return record
    axial = abs(flanks.joint.mesh.flanks.normals[:, 2])
    weights = flanks.points.areas * axial
    closing = 2 * repeats * (depth.mean(axis=0) @ weights) / (axial @ weights)
    return record.but(clamp_loss_N=min(case.history()[0].clamp, case.machine.bolt.stiffness * closing))


def _add_fields(log: StepLog, whole: Maps) -> None:
    """Put the maps on both members' flanks in every step's fields, with zero elsewhere."""
    assert log.case.fretting
    fields = {
        AMPLITUDE_FIELD: [whole.amplitude] * 2,
        WORK_FIELD: [whole.work] * 2,
        RUIZ_FIELD: list(whole.ruiz),
        RUIZ_RANGE_FIELD: list(whole.ruiz_range),
    }
    if coefficient := log.case.fretting.wear_coefficient:
        fields[WEAR_FIELD] = [coefficient * whole.pressure_distance] * 2
    log.add_run_fields(list(log.joint.mesh.flanks.nodes), fields)
