"""Adding the limits that were asked for to a finished run."""

import time
from collections.abc import Sequence
from dataclasses import replace

from fea import SolveError
from geometry.meshing.gmsh_model import MeshError
from studies.analysis.analyser import Analyser
from studies.analysis.feasibility import require_memory
from studies.analysis.finding.clamp import clamp_limits
from studies.analysis.finding.varied import VariedLoad
from studies.analysis.finding.verdict import greatest_load
from studies.analysis.structure import Structure
from studies.case import Case, load_case
from studies.common.errors import InputError, NoSolutionError
from studies.result.limits import ClampLimits, Searched, SpeedLimit, TorqueLimit
from studies.result.result import Result
from studies.result.summary import Summary


def with_limits(result: Result, analyser: Analyser, case: Case, loads: Sequence[str]) -> Result:
    """Search each of the `loads`, on the mesh of the `result` that `analyser` has just made.

    A search that cannot be finished gives no limit and says why. The run's own results stand.
    """
    summary = result.record
    start = time.perf_counter()
    structure = analyser.structure
    found = {}
    for key in loads:
        try:
            with analyser.threaded():
                limits = _limits(analyser, _on_runs_model(case, structure, summary, key), summary)
        except (InputError, NoSolutionError, MeshError, SolveError, MemoryError) as error:
            cause = str(error) or "Memory ran out. Use a coarser mesh."
            limits = _none_found(key, f"The search could not be made. {cause}")
        found["clamp_limits" if key == "clamp" else f"{key}_limit"] = limits.written()
    spent = time.perf_counter() - start
    seconds = summary.seconds | {"find": spent, "total": summary.seconds["total"] + spent}
    return replace(result, summary=summary.but(**found, seconds=seconds).written())


def _on_runs_model(case: Case, structure: Structure | None, own: Summary, key: str) -> VariedLoad:
    """Set a load to vary on the run's last mesh and increments. `structure` is None if the run made no mesh."""
    unsettled = own.convergence and not own.steps
    if unsettled or (own.status == "failed" and not structure):
        raise NoSolutionError("The run itself gave no mesh to trust.")
    if own.convergence:
        case = load_case(case, {"model.increments": own.convergence.meshes[-1].increments})
    if not structure:  # the formulas showed it to be disengaged, before its memory was checked
        structure = Structure.of(case)
        require_memory(structure, 0)
    return VariedLoad(case, structure, key)


def _limits(analyser: Analyser, load: VariedLoad, own: Summary) -> Searched:
    search = clamp_limits if load.key == "clamp" else greatest_load
    return search(analyser, load, own)


def _none_found(key: str, why: str) -> Searched:
    if key == "clamp":
        return ClampLimits(**dict.fromkeys(ClampLimits.FORCES), notes=[why], solves=0)
    if key == "torque":
        return TorqueLimit(greatest_Nm=None, notes=[why])
    return SpeedLimit(greatest_rpm=None, notes=[why])
