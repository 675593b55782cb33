"""A result's fields as a grid or at a point, for a pair, one joint of a stack, or a whole stack."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from fea.tensors import principal, von_mises
from geometry.forms.spline import PINHOLE, Spline
from studies.common.errors import InputError
from studies.result.probe import locate
from studies.result.result import Result, find_name, step_ring
from studies.result.ring import Ring
from studies.result.stack import Station, stations

if TYPE_CHECKING:
    import meshio
    import pyvista


@dataclass(frozen=True)
class _Source:
    """One joint that is asked."""

    result: Result
    station: Station
    names: tuple[str, ...]  # of its members; in a whole stack, of its discs
    member: int | None  # the one wanted

    def ring(self, step: str) -> Ring:
        ring = step_ring(self.result, step, self.station.number)
        if not self.result._whole_stack:
            return self.station.share(ring)
        return self.station.share(ring, once=True).moved(self.station.position)


def _sources(result: Result, member: str | None) -> list[_Source]:
    """The order of names is the case's, because tools that sort JSON keys lose the summary's."""
    places = stations(result._pairs)
    names: tuple[str, ...] = result.pair.members
    if result._whole_stack:
        names = tuple(disc.name for disc in result.case.machine.all_bodies)
    else:
        places = [places[(result.record.joint or 1) - 1]]
    if member is not None:
        hint = " A stack's members are its discs, and `joint(N)` has a pair's." if result._whole_stack else ""
        member = find_name("member", member, names, hint)
    beside = [(place, names[index : index + 2]) for index, place in enumerate(places)]
    return [
        _Source(result, place, own, None if member is None else own.index(member))
        for place, own in beside
        if member in (None, *own)
    ]


def _mesh(source: _Source, step: str, whole_ring: bool | None) -> "meshio.Mesh":
    result = source.result
    ring = source.ring(step)
    worst_turn = ((result.record.steps[step].worst_tooth or 1) - 1) / result.pair.coupling.teeth
    whole = ring.solved > 1 if whole_ring is None else whole_ring
    pitches = np.arange(ring.teeth) if whole else np.array([round(worst_turn * ring.teeth) % ring.teeth])
    mesh = ring.mesh(pitches, source.member)
    if result._whole_stack:
        mesh.point_data["joint"] = np.full(len(mesh.points), source.station.number, dtype=np.int8)
        mesh.point_data["member"] += source.station.number - 1
    return mesh


def grid(
    result: Result, step: str, member: str | None, whole_ring: bool | None
) -> "pyvista.UnstructuredGrid":
    """Answer `Result.grid`."""
    import pyvista

    meshes = [_mesh(source, step, whole_ring) for source in _sources(result, member)]
    starts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    cells = np.concatenate([mesh.cells[0].data + start for mesh, start in zip(meshes, starts, strict=False)])
    points = np.concatenate([mesh.points for mesh in meshes])
    joined = pyvista.UnstructuredGrid({pyvista.CellType.QUADRATIC_TETRA: cells}, points)
    for name in meshes[0].point_data:
        joined.point_data[name] = np.concatenate([mesh.point_data[name] for mesh in meshes])
    joined.set_active_scalars("von_mises_MPa")
    return joined


def _in_pinhole(result: Result, at: np.ndarray) -> bool:
    form = cast(Spline, result.case.form())
    inside = form.bore_diameter <= 2 * np.hypot(at[0], at[1]) < PINHOLE * form.shaft_root_diameter
    return bool(inside and -form.shaft_length <= at[2] <= form.face_width)


def _nowhere(result: Result, at: np.ndarray, member: str | None) -> InputError:
    start = f"The point {at.tolist()} mm is not in"
    if result._whole_stack:
        return InputError(f"{start} {member or 'any disc or ring'}. In a stack, z is the axial position.")
    if result.case.coupling.ON_SHAFT and member != result.case.members[0] and _in_pinhole(result, at):
        return InputError(
            f"{start} the mesh: a solid shaft is meshed with a bore of {PINHOLE:.0%} of its root diameter. "
            "Ask at a tenth of the radius or more, clear of what that bore disturbs."
        )
    hint = " Here z is from this joint's pitch plane. The stack's own `stress_at` reaches all of every disc."
    return InputError(
        f"{start} {f'the {member}' if member else 'either'} member.{hint if result.record.joint else ''}"
    )


def stress_at(result: Result, point: Sequence[float], step: str, member: str | None) -> dict[str, Any]:
    """Answer `Result.stress_at`."""
    at = np.array(point)
    sources = _sources(result, member)
    for source in sorted(sources, key=lambda each: abs(each.station.position - at[2])):
        ring = source.ring(step)
        if place := locate(ring, at, source.member):
            break
    else:
        first = sources[0]
        raise _nowhere(result, at, None if first.member is None else first.names[first.member])
    stress = place.weights @ ring.field("stress_MPa", np.array([place.pitch]), place.nodes)[0]
    return ({"joint": source.station.number} if source.station.number else {}) | {
        "member": source.names[ring.labels["member"][place.nodes[0]]],
        "part": "body" if ring.in_body[place.nodes[0]] else "ring",
        "tooth": place.pitch + 1,
        "stress_MPa": stress.tolist(),
        "von_mises_MPa": float(von_mises(stress)),
        "principal_stress_MPa": principal(stress).tolist(),
    }
