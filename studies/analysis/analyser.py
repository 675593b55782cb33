"""One case on one mesh: condense, solve, and write down what was found."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from importlib.metadata import version

import meshio
from threadpoolctl import threadpool_limits

from fea import Condensed, SolveError, StepSolution
from fea.contact.history import History
from geometry.meshing.gmsh_model import MeshError
from studies.analysis import cautions, feasibility, rings
from studies.analysis.giving_way import shortfall_behind
from studies.analysis.joint import JointModel
from studies.analysis.log import StepLog
from studies.analysis.problem import assembly
from studies.analysis.release import release
from studies.analysis.reversal import add_reversed, solve_reversed
from studies.analysis.stacking import stacked
from studies.analysis.stepping import SolvedSteps, solve_steps
from studies.analysis.stiffness import overall_stiffness, stiffness_by_joint, with_lateral
from studies.analysis.structure import JointShape, Meshes, Structure
from studies.case import Case
from studies.common.errors import NoSolutionError
from studies.common.interrupts import uninterrupted
from studies.common.machine import cores
from studies.handbook.checking import assessed, evaluate
from studies.handbook.verdict import unjudged
from studies.result.folder import FORMAT, FieldKey
from studies.result.provenance import Provenance
from studies.result.result import Result
from studies.result.summary import JointResults, MeshRecord, SolverRecord, Summary

Fields = dict[FieldKey, meshio.Mesh]
SOLVER_VERSION = 4
"""Raise this with any change that moves a result, so that stored results are computed afresh."""


@dataclass
class Analyser:
    """Analyses cases in turn, and keeps the last condensation for the next case that can use it."""

    threads: int = field(default_factory=cores)
    keep_fields: bool = True
    progress: rings.Progress = lambda message: None
    verdict_only: bool = False  # leave out all that cannot fail a design: stiffness, fretting and the like
    _last: tuple[Structure, Meshes, Condensed] | None = None
    _seconds: dict[str, float] = field(default_factory=dict)  # of the case in hand, by stage

    def analyse(self, case: Case, structure: Structure | None = None) -> Result:
        """Solve and judge a case. The status says whether there is a solution; bad input raises InputError."""
        start = time.perf_counter()
        self._seconds = {}
        structure = structure or Structure.of(case)
        feasibility.require_modelled(case)
        solver = SolverRecord(version=SOLVER_VERSION, package=version("coupling-fea"))
        summary = Summary(format=FORMAT, status="ok", case={}, solver=solver, seconds={})
        summary = summary.but(provenance=Provenance.now(case))
        fields: Fields = {}
        if shortfall := feasibility.worst_shortfall((pair, pair.history()) for pair in case.joints()):
            summary = _disengaged(summary, shortfall)
        else:
            try:
                if not self.verdict_only:  # a search's trials reuse the run's factors
                    feasibility.require_memory(structure, len(case.history()) * self.keep_fields)
                with self.threaded():
                    summary, fields = self._solve(case, structure, summary)
            except cautions.RiddenOutError as error:
                summary = _disengaged(summary, feasibility.neediest_joint(case, str(error)))
            except (SolveError, MeshError, NoSolutionError, MemoryError) as error:
                summary = self._unsolved(case, summary, error)
        summary = assessed(case, summary)
        summary = summary.but(seconds=self._seconds | {"total": time.perf_counter() - start})
        return Result(summary.written(), fields)

    def judge(self, case: Case, structure: Structure) -> Summary:
        """Solve, in silence, only what decides whether the verdict is `fail`."""
        self.condensed(structure)
        lean = replace(self, keep_fields=False, verdict_only=True, progress=lambda message: None)
        return lean.analyse(case, structure).record

    @property
    def structure(self) -> Structure | None:
        """This is the one that is condensed now, if any is."""
        return self._last[0] if self._last else None

    def threaded(self) -> AbstractContextManager[object]:
        """Limit BLAS: two threads work on a member each, and a pool inside each would spin against the other."""
        return threadpool_limits(max(1, self.threads // 2), "blas")

    def _unsolved(self, case: Case, summary: Summary, error: Exception) -> Summary:
        if self._last:
            _, meshes, system = self._last
            with self.threaded():
                shortfall = shortfall_behind(error, case, meshes.sectors[0], system, self.progress)
            if shortfall:
                return _disengaged(summary, shortfall)
        return summary.but(status="failed", message=_why_unsolved(case, error))

    @contextmanager
    def _timed(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self._seconds[stage] = time.perf_counter() - start

    def condensed(self, structure: Structure) -> tuple[Meshes, Condensed]:
        """Mesh and factor a structure, unless it is the last one."""
        if not (self._last and self._last[0] == structure):
            self._last = None  # frees the old factors first
            self.progress("Meshing")
            with self._timed("mesh"), uninterrupted():  # Ctrl-C would be swallowed in Gmsh's calls back
                meshes = structure.meshes()
            self.progress(f"Factoring {meshes.unknowns:,} unknowns")
            system = Condensed(assembly(structure, meshes), structure.linear_solver, self.threads)
            self._last = structure, meshes, system
            self._seconds |= system.seconds
        return self._last[1:]

    def _solve(self, case: Case, structure: Structure, summary: Summary) -> tuple[Summary, Fields]:
        """Return `summary` with the solution added, once every step has passed its checks, and the fields."""
        meshes, system = self.condensed(structure)
        logs = [StepLog(joint, self.keep_fields) for joint in JointModel.each_of(case, meshes, system)]
        if case.coupling.RELEASING:
            summary = self._with_release(case, summary, logs[0])
            if weak := feasibility.weak_spring(case, summary):
                return weak, {}
        solved = self._through_steps(case, logs)
        joints = solved.joints
        if solved.life:
            with self._timed("life"):
                joints = solved.life.added_to(joints, solved.repeat_start)
        if not self.verdict_only:
            joints = self._with_fretting(case, joints, logs, solved.repeat_start)
            summary, joints = self._with_ring(case, structure, summary, joints, logs[0], solved.last_loaded)
        joints = [_completed(*each) for each in zip(joints, logs, structure.joints, strict=True)]
        assert summary.solver
        summary = summary.but(
            assumptions=list(cautions.assumptions(case, structure)),
            solver=summary.solver.but(linear_solver=system.linear_solver),
        )
        if not case.machine.stack:
            return summary.but(**joints[0].results()), dict(logs[0].fields.items())
        fields: Fields = {(log.case.joint, name): mesh for log in logs for name, mesh in log.fields.items()}
        return stacked(case, summary, joints, solved.seat_motions), fields

    def _with_release(self, case: Case, summary: Summary, log: StepLog) -> Summary:
        """Add the torque at which a clutch rides out."""
        self.progress("Finding the release torque")
        with self._timed("release"), rings.kept_without("The release torque", log):
            return summary.but(release=release(case, log.joint.mesh, log.joint.system))
        return summary  # it failed, and the log says so

    def _through_steps(self, case: Case, logs: list[StepLog]) -> SolvedSteps:
        """Solve the case's steps, and for unsymmetric teeth the opposite torque too."""
        reversible = case.coupling.UNSYMMETRIC and not case.steps and case.loads.torque
        with self._timed("contact"), ThreadPoolExecutor(1) as pool:
            reverse = None
            if reversible and not self.verdict_only:
                reverse = pool.submit(solve_reversed, logs[0].joint, logs[0].joint.system)
            solved = solve_steps(case, logs, self.progress)
            # The direction that the case does not ask for never governs, so it is added after the results are taken.
            if reverse:
                add_reversed(logs[0], reverse.result())
        return solved

    def _with_fretting(
        self, case: Case, joints: list[JointResults], logs: list[StepLog], start: History
    ) -> list[JointResults]:
        """Add the settled slip, if the case asks for it."""
        if not case.fretting:
            return joints
        from studies.analysis.fretting import with_fretting  # to spare every other run's start

        with self._timed("fretting"), rings.kept_without("The settled slip of [fretting]", logs[0]):
            return with_fretting(joints, case, logs, start, self.progress)
        return joints  # it failed, and the log says so

    def _with_ring(
        self,
        case: Case,
        structure: Structure,
        summary: Summary,
        joints: list[JointResults],
        log: StepLog,
        loaded: StepSolution,
    ) -> tuple[Summary, list[JointResults]]:
        """Add the stiffness about the `loaded` state, and what only a whole ring can tell."""
        machine = case.machine
        if not (structure.whole_ring or machine.all_bodies or machine.bolt or case.coupling.RADIAL):
            return summary, joints
        system = log.joint.system
        with self._timed("ring"):
            self.progress("Finding the stiffness")
            with rings.kept_without("The stiffness", log):
                overall = overall_stiffness(case, system, loaded)
                summary = summary.but(stiffness=overall)
                if case.coupling.FLEXIBLE and not structure.whole_ring:
                    summary = summary.but(stiffness=with_lateral(overall, case, self.threads))
                if machine.stack:
                    each = stiffness_by_joint(case, system, loaded)
                    joints = [joint.but(stiffness=own) for joint, own in zip(joints, each, strict=True)]
            if not machine.stack:
                summary = rings.with_ring_results(summary, log, system, self.progress)
        return summary, joints


def _completed(found: JointResults, log: StepLog, shape: JointShape) -> JointResults:
    mesh = log.joint.mesh
    sizes = MeshRecord(
        unknowns=mesh.unknowns,
        elements=sum(len(member.tets) for member in mesh.members),
        contact_points=len(mesh.flanks.side),
        fillet_elements=shape.size.fillet,
        flank_elements=shape.size.flank,
        face_elements=shape.size.face,
        whole_ring=log.joint.whole_ring,
        estimated_error=log.estimated_error(),
    )
    notices = [*log.notices, *cautions.model_notices(log.case, log.estimated_error())]
    return found.but(steps=log.steps, mesh=sizes, verdict=unjudged(notices))


def _disengaged(summary: Summary, shortfall: feasibility.Shortfall) -> Summary:
    return summary.but(status="disengaged", message=str(shortfall), clamp_needed_N=max(0.0, shortfall.needed))


def _why_unsolved(case: Case, error: Exception) -> str:
    message = str(error) or "Out of memory. Use a coarser mesh."
    if not isinstance(error, SolveError):
        return message
    if any(
        rule.kind == "force" and not rule.passed for pair in case.joints() for rule in evaluate(pair).rules
    ):
        return f"{message} The clamp is below Gleason's rule, so the joint may be opening: raise it."
    if case.machine.bolt:
        return f"{message} The bolt may be going slack: raise the clamp, or make the bolt longer and softer."
    return message
