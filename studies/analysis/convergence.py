"""Refining the mesh and the load increments until the root stress settles, with an error bar."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from studies.analysis.analyser import Analyser
from studies.analysis.structure import Structure
from studies.case import Case
from studies.common.errors import InputError
from studies.handbook.checking import assessed
from studies.result.extras import Convergence, Refinement
from studies.result.result import Result
from studies.result.summary import Summary

RATIO = 2**0.5
"""Between element sizes. Stress converges as size², so each mesh halves the error of the one before."""
SAFETY = 1.25
"""Roache's factor for a three-mesh study."""
MOST_MESHES = 6


def estimated_error(values: Sequence[Sequence[float]]) -> float | None:
    """Estimate the last row's error as a fraction. Each column is one quantity on three or more meshes.

    If errors halve, what remains equals the last change. Half the change before guards against a last
    change that is small by chance.
    """
    if len(values) < 3:
        return None
    last = np.array(values[-3:])
    before, latest = abs(np.diff(last, axis=0))
    return float(SAFETY * (np.maximum(latest, before / 2) / last[-1]).max())


def _refinement(case: Case, summary: Summary) -> Refinement:
    assert summary.mesh
    by_member = {
        f"joint {pair.joint} {name}" if pair.joint else name: [
            joint.steps[step.name].members[name] for step in case.history()
        ]
        for pair, joint in zip(case.joints(), summary.each_joint, strict=True)
        for name in pair.members
    }
    bodies = {
        name: max(each.body_von_mises_MPa or 0.0 for each in own)
        for name, own in by_member.items()
        if own[0].body_volume_mm3
    }
    found = Refinement(
        unknowns=summary.mesh.unknowns,
        fillet_elements=summary.mesh.fillet_elements,
        flank_elements=summary.mesh.flank_elements,
        face_elements=summary.mesh.face_elements,
        increments=case.model.increments,
        root_von_mises_MPa={
            name: max(each.root_von_mises_MPa for each in own) for name, own in by_member.items()
        },
        contact_edge_von_mises_MPa={
            name: max(each.contact_edge_von_mises_MPa for each in own) for name, own in by_member.items()
        },
    )
    return found.but(body_von_mises_MPa=bodies) if bodies else found


def converge(analyser: Analyser, case: Case, tolerance: float) -> Result:
    """Refine from the draft mesh, or from the case's own element counts, until the error is within `tolerance`."""
    start = time.perf_counter()
    coarsest = Structure.of(
        case.model_copy(update={"mesh": case.mesh.model_copy(update={"quality": "draft"})})
    )
    meshes: list[Refinement] = []
    estimate = None
    obstacle = f"{MOST_MESHES} meshes is the limit."
    for level in range(MOST_MESHES):
        increments = round(case.model.increments * RATIO**level)
        refined = case.model_copy(update={"model": case.model.model_copy(update={"increments": increments})})
        so_far = "" if estimate is None else f": the error so far is {estimate:.2%}"
        analyser.progress(f"Mesh {level + 1}{so_far}")
        try:
            result = analyser.analyse(refined, coarsest.refined(RATIO**level))
        except InputError as error:
            if not meshes:
                raise
            obstacle = f"The next mesh is too large. {str(error).partition(' Lower mesh.')[0]}"
            break
        if result.record.status != "ok":
            return result
        meshes.append(_refinement(refined, result.record))
        estimate = estimated_error(
            [
                [*each.root_von_mises_MPa.values(), *(each.body_von_mises_MPa or {}).values()]
                for each in meshes
            ]
        )
        if estimate is not None and estimate <= tolerance:
            obstacle = ""
            break
    summary = result.record.but(
        convergence=Convergence(tolerance=tolerance, estimated_error=estimate, meshes=meshes),
        seconds=result.record.seconds | {"total": time.perf_counter() - start},
    )
    if obstacle:
        return Result(assessed(case, _unsettled(summary, obstacle)).written(), {})
    return replace(result, summary=assessed(case, summary).written())


def _unsettled(summary: Summary, obstacle: str) -> Summary:
    """Only the sequence of meshes is kept, since its last is no result."""
    found = summary.convergence
    assert found
    reached = "" if found.estimated_error is None else f" The estimate reached {found.estimated_error:.2%}."
    roots = estimated_error([list(each.root_von_mises_MPa.values()) for each in found.meshes])
    what = "Root stress"
    if roots is not None and roots <= found.tolerance:
        what = f"Root stress settled to {roots:.2%}, but the greatest stress in a body"
    return Summary(
        format=summary.format,
        status="failed",
        message=f"{what} did not settle to {found.tolerance:.2%}.{reached} {obstacle} Ask for a larger error.",
        case=summary.case,
        convergence=found,
        solver=summary.solver,
        provenance=summary.provenance,
        seconds=summary.seconds,
    )
