"""One case on one mesh: condense, solve, and write down what was found."""

import copy
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import version

import meshio
from threadpoolctl import threadpool_limits

from fea import Condensed, SolveError
from fea.contact.history import History
from fea.post.solution import follow
from geometry.meshing.gmsh_model import MeshError
from studies.analysis import cautions, feasibility, rings
from studies.analysis.giving_way import shortfall_behind
from studies.analysis.joint import JointModel
from studies.analysis.log import StepLog
from studies.analysis.problem import assembly, frictions, load_steps, pitch_error_gaps
from studies.analysis.release import release
from studies.analysis.reversal import add_reversed, solve_reversed
from studies.analysis.stacking import stacked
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
SOLVER_VERSION = 3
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
                if not self.verdict_only:  # else its memory is taken already
                    feasibility.require_memory(structure, len(case.history()) * self.keep_fields)
                with self.threaded():
                    summary, fields = self._solve(case, structure, summary)
            except cautions.RiddenOutError as error:
                steps = [
                    (pair, step)
                    for pair in case.joints()
                    for step in pair.history()
                    if step.name == str(error)
                ]
                needs = (feasibility.Shortfall.of(*each) for each in steps)
                summary = _disengaged(summary, max(needs, key=lambda each: each.needed))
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

    def _stepping(self, names: list[str], step: str, fraction: float) -> None:
        place = f" ({names.index(step) + 1} of {len(names)})" if len(names) > 2 else ""
        self.progress(f"Solving step {step}{place}: {fraction:.0%}")

    def _solve(self, case: Case, structure: Structure, summary: Summary) -> tuple[Summary, Fields]:
        """Return `summary` with the solution added, once every step has passed its checks, and the fields."""
        meshes, system = self.condensed(structure)
        logs = [StepLog(joint, self.keep_fields) for joint in JointModel.each_of(case, meshes, system)]
        if case.coupling.RELEASING:
            self.progress("Finding the release torque")
            with self._timed("release"), rings.kept_without("The release torque", logs[0]):
                summary = summary.but(release=release(case, meshes.sectors[0], system))
            if weak := feasibility.weak_spring(case, summary):
                return weak, {}
        seat_motions = {}
        life = None
        if case.life:  # this and fretting are loaded only when asked for, to spare every other run's start
            from studies.analysis.life import LifeLog

            life = LifeLog(case, logs, self.progress)
        extras = not self.verdict_only
        both_ways = extras and case.coupling.UNSYMMETRIC and not case.steps and case.loads.torque
        with self._timed("contact"), ThreadPoolExecutor(1) as pool:
            reverse = pool.submit(solve_reversed, logs[0].joint, system) if both_ways else None
            steps = load_steps(case, case.history(), meshes.sectors[0])
            gaps = pitch_error_gaps(case, meshes.sectors[0])
            history = History(system, frictions(case), gaps)
            stepping = partial(self._stepping, [step.name for step in steps])
            for index, solution in enumerate(follow(history, steps, stepping)):
                seat_motions[solution.name] = solution.motion
                if not index or solution.forces.any():  # loose teeth have no stiffness
                    loaded = solution
                seen = [log.add(solution, log.case.history()[index]) for log in logs]
                if life:
                    life.add(history, case.history()[index], seen)
                if index < len(case.own_steps):  # a repeat goes on from there
                    repeated = copy.copy(history)
            # The direction that the case does not ask for never governs, so it is added after these.
            joints = [log.results() for log in logs]
            if reverse:
                add_reversed(logs[0], reverse.result())
        if life:
            with self._timed("life"):
                joints = life.added_to(joints, repeated)
        if case.fretting and extras:
            from studies.analysis.fretting import with_fretting

            with self._timed("fretting"), rings.kept_without("The settled slip of [fretting]", logs[0]):
                joints = with_fretting(joints, case, logs, repeated, self.progress)
        stiff = structure.whole_ring or case.machine.all_bodies or case.machine.bolt or case.coupling.RADIAL
        if stiff and extras:
            with self._timed("ring"):
                self.progress("Finding the stiffness")
                with rings.kept_without("The stiffness", logs[0]):
                    summary = summary.but(stiffness=overall_stiffness(case, system, loaded))
                    if case.coupling.FLEXIBLE and not structure.whole_ring and summary.stiffness:
                        summary = summary.but(stiffness=with_lateral(summary.stiffness, case, self.threads))
                    if case.machine.stack:
                        each = stiffness_by_joint(case, system, loaded)
                        joints = [joint.but(stiffness=own) for joint, own in zip(joints, each, strict=True)]
                if not case.machine.stack:
                    summary = rings.with_ring_results(summary, logs[0], system, self.progress)
        joints = [_completed(*each) for each in zip(joints, logs, structure.joints, strict=True)]
        assert summary.solver
        summary = summary.but(
            assumptions=list(cautions.assumptions(case, structure)),
            solver=summary.solver.but(linear_solver=system.linear_solver),
        )
        if not case.machine.stack:
            return summary.but(**joints[0].results()), dict(logs[0].fields.items())
        fields: Fields = {(log.case.joint, name): mesh for log in logs for name, mesh in log.fields.items()}
        return stacked(case, summary, joints, seat_motions), fields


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
