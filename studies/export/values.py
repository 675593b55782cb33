"""Export a result's fields: fillet, flank, body, life and fretting values as CSV, and the whole ring as VTU."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from operator import itemgetter
from pathlib import Path

import meshio
import numpy as np

from studies.case import write_csv
from studies.common.errors import InputError
from studies.common.files import atomic, writable_folder
from studies.export import Exported, of_joint
from studies.result.folder import file_names
from studies.result.fretting import (
    AMPLITUDE_FIELD,
    RANKS,
    RUIZ_FIELD,
    RUIZ_RANGE_FIELD,
    WEAR_FIELD,
    WORK_FIELD,
)
from studies.result.result import Result, step_names, step_ring
from studies.result.ring import CONTACT_STATES, FILLET, FLANK, Array, Ring, turned
from studies.result.stack import Station, stations

Columns = dict[str, Callable[[dict[str, Array]], Array]]
_PLACE = ("step", "member", "tooth", "flank", "station_mm", "profile", "x_mm", "y_mm", "z_mm")
_FILLET: Columns = {
    "von_mises_MPa": lambda fields: fields["von_mises_MPa"],
    "greatest_principal_MPa": lambda fields: fields["principal_stress_MPa"][..., 0],
    "least_principal_MPa": lambda fields: fields["principal_stress_MPa"][..., 2],
    "safety_factor": lambda fields: fields["safety_factor"],
}
_FLANK: Columns = {
    "contact_pressure_MPa": lambda fields: fields["contact_pressure_MPa"],
    "slip_mm": lambda fields: fields["slip_mm"],
    "frictional_work_mJ_per_mm2": lambda fields: fields["frictional_work_mJ_per_mm2"],
    "contact_state": lambda fields: np.array(CONTACT_STATES)[fields["contact_state"]],
}
_LIFE = ("damage_per_repeat", "true_stress_MPa", "plastic_strain", "residual_stress_MPa")
_FRETTING = (AMPLITUDE_FIELD, WORK_FIELD, RUIZ_FIELD, RUIZ_RANGE_FIELD, WEAR_FIELD)
_BODY = ("step", "body", "radius_mm", "z_mm", "von_mises_MPa", "safety_factor")
_STRESS = itemgetter(_BODY.index("von_mises_MPa"))
_LINE_LOAD = ("step", "from_mm", "to_mm", "load_N_per_mm")
_MOST_SPREADSHEET_ROWS = 2**20 - 1
_SERIES = '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1"><Collection>\n{}</Collection></VTKFile>\n'


def _cells(values: Array) -> list:
    """Floats keep the seven figures that a result's files hold."""
    return [float(f"{each:.7g}") for each in values.tolist()] if values.dtype.kind == "f" else values.tolist()


def _joints(result: Result) -> list[tuple[Result, Station]]:
    """Turn to each joint of a stack. A pair is its own one joint."""
    joints = [result.joint(each.joint) for each in result.record.joints if each.joint] or [result]
    placed = stations(result.case.joints())
    return [(joint, placed[max(joint.pair.joint - 1, 0)]) for joint in joints]


def _share(joint: Result, station: Station, step: str) -> Ring:
    """Move a joint's fields to its place in the stack. Each part of a disc is in the share of one joint only."""
    return station.share(step_ring(joint, step), once=True).moved(station.position)


def _body_rows(result: Result) -> Iterator[tuple]:
    """Each node of a body's section has its worst values round the ring, from any joint whose share it is in."""
    for name in step_names(result):
        worst: dict[tuple[str, int], tuple] = {}
        for joint, station in _joints(result):
            ring = _share(joint, station, name)
            for member, body in enumerate(joint.pair.machine.bodies):
                if not body:
                    continue
                nodes = np.flatnonzero((ring.labels["member"] == member) & ring.in_body)
                place = (
                    ring.labels["section_node"][nodes],
                    ring.labels["station_mm"][nodes],
                    ring.points[nodes, 2],
                )
                stress = ring.fields["von_mises_MPa"][:, nodes].max(axis=0)
                factor = ring.fields["safety_factor"][:, nodes].min(axis=0)
                for node, *row in zip(*map(_cells, (*place, stress, factor)), strict=True):
                    found = name, body.name, *row
                    worst[body.name, node] = max(worst.get((body.name, node), found), found, key=_STRESS)
        yield from worst.values()


def _line_load_rows(result: Result) -> Iterator[tuple]:
    for name, step in result.record.steps.items():
        if along := step.line_load:
            columns = along.edges_mm[:-1], along.edges_mm[1:], along.load_N_per_mm
            for row in zip(*(_cells(np.array(each)) for each in columns), strict=True):
                yield name, *row


def _node_rows(ring: Ring, member: int, surface: int, columns: Columns, drive: int) -> Iterator[tuple]:
    """Yield the place, from the tooth on, and the values of each node of one member's fillets or flanks."""
    labels = ring.labels
    values = [take(ring.fields) for take in columns.values()]
    nodes = ring.on(surface, member)
    nodes = nodes[ring.fields["contact_state"][0, nodes] >= 0] if surface == FLANK else nodes
    nodes = nodes[np.lexsort([labels[key][nodes] for key in ("profile", "station_mm", "side")])]
    flank = np.where(labels["side"][nodes] == drive, "drive", "coast")
    for pitch in range(ring.solved):
        points = turned(ring.points[nodes], ring.angles(pitch)).T
        place = flank, labels["station_mm"][nodes], labels["profile"][nodes], *points
        for row in zip(*map(_cells, (*place, *(each[pitch, nodes] for each in values))), strict=True):
            yield pitch + 1, *row


def _rows(result: Result, surface: int, columns: Columns) -> Iterator[tuple]:
    for name in step_names(result):
        ring = step_ring(result, name).moved(result.pair.position)
        drive = result.record.steps[name].drive_side
        # The mating flanks' values are the same, so they are given once.
        for index, member in enumerate(result.pair.members[: 1 if surface == FLANK else 2]):
            yield from ((name, member, *row) for row in _node_rows(ring, index, surface, columns, drive))


def _repeat_rows(result: Result, ring: Ring, surface: int, columns: Columns) -> Iterator[tuple]:
    """Life and fretting are of a whole repeat, whose drive flank is the one that the first torque loads."""
    from studies.analysis.problem import drive_side

    drive = drive_side(result.pair.history())
    for index, member in enumerate(result.pair.members):
        yield from ((member, *row) for row in _node_rows(ring, index, surface, columns, drive))


def _joint_tables(joint: Result) -> Iterator[tuple[str, tuple[str, ...], Iterator[tuple]]]:
    """Yield the name, header and rows of each of a joint's files. A field that the run lacks has no column."""
    ring = step_ring(joint).moved(joint.pair.position)

    def saved(*names: str) -> Columns:
        return {name: itemgetter(name) for name in names if name in ring.fields}

    for name, surface, columns in (
        ("fillets.csv", FILLET, _FILLET),
        ("flanks.csv", FLANK, _FLANK | saved("contact_shear_MPa")),
    ):
        yield name, (*_PLACE, *columns), _rows(joint, surface, columns)
    for name, surface, columns in (
        ("life.csv", FILLET, saved(*_LIFE)),
        ("fretting.csv", FLANK, saved(*_FRETTING)),
    ):
        if columns:
            yield name, (*_PLACE[1:], *columns), _repeat_rows(joint, ring, surface, columns)


def _repeat_warnings(result: Result) -> Iterator[str]:
    """The figures leave the report behind, so what they rest on goes with them."""
    joints = result.record.each_joint
    lives = [member for joint in joints if joint.life for member in joint.life.members.values()]
    if any(each.curve.estimated_as for each in lives):
        yield "In life.csv, damage rests on estimated fatigue constants."
    if any(each.local_yield.widespread for each in lives):
        yield "In life.csv, yield is too widespread for the notch rule, so those values do not hold."
    if any(each.uncounted_revolutions for each in lives):
        yield "In life.csv, damage leaves out the revolutions under a standing load, which have no duration."
    if frettings := [joint.fretting for joint in joints if joint.fretting]:
        unsettled = "" if all(each.settled for each in frettings) else " The slip had not settled."
        yield f"In fretting.csv, each value is a mean over the averaging length.{unsettled} {RANKS}"


def export_csv(result: Result, folder: Path) -> Exported:
    """Write a row for each node of the root fillets, flanks and bodies, in every step. Headers name their units."""
    step_names(result)
    writable_folder(folder)
    counts = {}
    for joint, _ in _joints(result):
        for name, header, found in _joint_tables(joint):
            rows = list(found)
            write_csv(folder / of_joint(joint.pair.joint, name), header, rows)
            counts[of_joint(joint.pair.joint, name)] = len(rows)
    warnings = ["In flanks.csv, pressure at a contact edge is singular: it grows with every refinement."]
    if result.case.machine.all_bodies:
        rows = list(_body_rows(result))
        write_csv(folder / "bodies.csv", _BODY, rows)
        counts["bodies.csv"] = len(rows)
        warnings.append(
            "In bodies.csv, so is stress at a sharp inside corner and at the ends of a held seat."
        )
    if rows := list(_line_load_rows(result)):
        write_csv(folder / "line-load.csv", _LINE_LOAD, rows)
        counts["line-load.csv"] = len(rows)
        warnings.append("In line-load.csv, so is the load where the hub ends.")
    warnings += _repeat_warnings(result)
    if max(counts.values()) > _MOST_SPREADSHEET_ROWS:
        warnings.append("There are more rows than a spreadsheet holds. Read them with a script.")
    table = (("File", "Rows"), *((name, f"{count:,}") for name, count in counts.items()))
    return Exported(tuple(folder / name for name in counts), tuple(warnings), table)


def export_vtu(result: Result, folder: Path) -> Exported:
    """Write the whole ring in each step, and ring.pvd, which opens them in ParaView as one series.

    Each joint of a stack has its own files, and is one part of the series.
    """
    names = {step: f"ring-{name}" for step, name in file_names(step_names(result)).items()}
    ours = {of_joint(result.record.joint, name) for name in names.values()}
    if taken := ours & {step.file for step in result.record.steps.values()}:
        raise InputError(f"A step's own file is named {min(taken)}, as an export would be. Rename that step.")
    paths = [writable_folder(folder) / "ring.pvd"]
    entries = []
    nodes = dict.fromkeys(names, 0)
    with ExitStack() as stack:
        series = stack.enter_context(atomic(paths[0]))
        for time, (step, name) in enumerate(names.items(), 1):
            for part, (joint, station) in enumerate(_joints(result)):
                ring = _share(joint, station, step)
                whole = ring.mesh(np.arange(ring.teeth))
                paths.append(folder / of_joint(joint.pair.joint, name))
                meshio.vtu.write(stack.enter_context(atomic(paths[-1])), whole, compression=None)
                entries.append(f'<DataSet timestep="{time}" part="{part}" file="{paths[-1].name}"/>\n')
                nodes[step] += len(whole.points)
        series.write_text(_SERIES.format("".join(entries)))
    rows = ((step, str(time), f"{count:,}") for time, (step, count) in enumerate(nodes.items(), 1))
    return Exported(tuple(paths), (), (("Step", "Time in ParaView", "Nodes"), *rows))
