"""Adding the limits that were asked for to a finished run."""

import time
from collections.abc import Sequence
from dataclasses import replace

from studies.analysis.analyser import Analyser
from studies.analysis.finding.clamp import clamp_limits
from studies.analysis.finding.varied import VariedLoad
from studies.analysis.finding.verdict import greatest_load
from studies.analysis.structure import Structure
from studies.case import Case, load_case
from studies.result.result import Result


def with_limits(result: Result, analyser: Analyser, case: Case, loads: Sequence[str]) -> Result:
    """Search each of the `loads`, on the mesh of the `result` that `analyser` has just made."""
    summary = result.record
    unsettled = summary.convergence and not summary.steps
    if unsettled or (summary.status == "failed" and not analyser.structure):  # there is no mesh to trust
        return result
    start = time.perf_counter()
    if summary.convergence:
        case = load_case(case, {"model.increments": summary.convergence.meshes[-1].increments})
    structure = analyser.structure or Structure.of(case)
    found = {}
    with analyser.threaded():
        for key in loads:
            load = VariedLoad(case, structure, key)
            if key == "clamp":
                found["clamp_limits"] = clamp_limits(analyser, load, summary).written()
            else:
                found[f"{key}_limit"] = greatest_load(analyser, load, summary).written()
    spent = time.perf_counter() - start
    seconds = summary.seconds | {"find": spent, "total": summary.seconds["total"] + spent}
    return replace(result, summary=summary.but(**found, seconds=seconds).written())
