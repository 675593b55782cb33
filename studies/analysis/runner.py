"""The Python way in to a finite-element analysis."""

from collections.abc import Callable, Sequence

from studies.analysis import convergence
from studies.analysis.analyser import Analyser
from studies.analysis.finding.asked import load_names, require_findable
from studies.case import Case
from studies.case.loading import Source
from studies.case.overrides import Overrides
from studies.common.arguments import callback, fraction, optional, settings, takes
from studies.common.errors import InputError
from studies.result.result import Result
from studies.result.sources import case_source, with_settings


@takes(case=case_source, overrides=settings, converge=optional(fraction), find=load_names, progress=callback)
def run(
    case: Case | Source,
    overrides: Overrides = (),
    *,
    converge: float | None = None,
    find: str | Sequence[str] | None = None,
    progress: Callable[[str], None] = lambda message: None,
) -> Result:
    """Analyse a case: a file, a bundled example's name, a mapping, a `Case`, a result or its folder.

    `converge` is a fraction, such as 0.01 or "1%": the mesh is refined until root stress is estimated to be within it.
    `find` names any of "clamp", "torque" and "speed", whose limits are then added to the summary.
    Unless `summary["status"]` is "ok", the result has no steps and `summary["message"]` says why.
    """
    if converge is not None and not 0.001 <= converge <= 0.2:
        raise InputError(f'converge = {converge:.3%} is out of range. Give from 0.1% to 20%, as in "1%".')
    case = with_settings(case, overrides)
    for key in find or ():
        require_findable(case, key)
    analyser = Analyser(progress=progress)
    result = analyser.analyse(case) if converge is None else convergence.converge(analyser, case, converge)
    if not find:
        return result
    from studies.analysis.finding.running import with_limits  # to spare every other run's start

    return with_limits(result, analyser, case, find)
