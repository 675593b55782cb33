"""A summary as typed values. `Summary.written()` is what summary.json holds."""

from typing import Annotated, Any, Literal

from studies.result.extras import (
    Bending,
    Convergence,
    ElementCounts,
    LoadHistory,
    Release,
    Scatter,
    Stiffness,
)
from studies.result.fretting import Fretting
from studies.result.life import LifeRecord
from studies.result.limits import ClampLimits, SpeedLimit, TorqueLimit
from studies.result.provenance import Provenance
from studies.result.record import Key, Record
from studies.result.step import StepRecord

Grade = Literal["pass", "caution", "fail"]
HandValues = dict[str, dict[str, Any]]
"""By source, then by a name that ends in its unit. Each family of coupling has its own."""


class Reason(Record):
    """One reason for a verdict other than `pass`."""

    code: Annotated[str, Key("One of the [codes](results.md#the-verdict).")]
    severity: Annotated[Grade, Key("`caution` or `fail`.")]
    text: Annotated[str, Key("For a person, in the case's units.")]


class Verdict(Record):
    """Whether the design will do."""

    result: Annotated[Grade, Key("`pass`, `caution` or `fail`.")]
    reasons: Annotated[list[Reason], Key("The gravest first.")]


class Governing(Record):
    """The step and member with the least safety factor."""

    step: Annotated[str, Key("Its name.")]
    member: Annotated[str, Key("Its name.")]
    root_von_mises_MPa: Annotated[float, Key("Of that member in that step.")]
    safety_factor: Annotated[float, Key("On yield, over all the metal but the bolt and the singular edges.")]


class RuleRecord(Record):
    """A design rule."""

    name: Annotated[str, Key("The rule.")]
    value: Annotated[float, Key("In `unit`.")]
    bound: Annotated[str, Key("`at most` or `at least`. A rule with two limits shows the nearer.")]
    limit: Annotated[float, Key("In `unit`.")]
    unit: Annotated[str, Key("Metric.")]
    margin: Annotated[
        float | None,
        Key("The room left, as a fraction of the limit: negative if it fails, null if that is 0."),
    ]
    passed: Annotated[bool, Key("Whether the value is within the limit.")]
    advisory: Annotated[bool, Key("The source offers it as a guide, so missing it is only a caution.")]
    in_range: Annotated[bool, Key("False outside the rule's stated range.")]
    citation: Annotated[str, Key("Its source.")]
    note: Annotated[str, Key("Its assumptions.")]


class Comparison(Record):
    """A hand formula beside the finite elements."""

    formula: Annotated[str, Key("Its name.")]
    formula_MPa: Annotated[float, Key("Its value.")]
    like: Annotated[str | None, Key("Its counterpart among the finite-element results, if it has one.")]
    like_MPa: Annotated[float | None, Key("The value of that.")]
    peak_root_ratio: Annotated[float, Key("Root stress over the formula.")]


class MeshRecord(ElementCounts):
    """The mesh that was solved."""

    elements: Annotated[int, Key("Of one pitch.")]
    contact_points: Annotated[int, Key("Of one pitch.")]
    whole_ring: Annotated[bool, Key("Whether every tooth was solved.")]
    estimated_error: Annotated[
        float | None,
        Key("Of each member's greatest root stress, as a fraction: [an estimate](theory.md#the-error-bar)."),
    ] = None


class SolverRecord(Record):
    """What solved it."""

    version: Annotated[int, Key("Rises with any change that moves a result.")]
    package: Annotated[str, Key("The version of coupling-fea.")]
    linear_solver: Annotated[str | None, Key("`pardiso` or `scipy`.")] = None


class JointResults(Record):
    """What a pair has, and what each joint of a stack has as if it were one."""

    joint: Annotated[
        int | None,
        Key("In a stack, from 1. At the top level it is the governing joint, whose keys those are."),
    ] = None
    verdict: Annotated[Verdict | None, Key("See [the verdict](results.md#the-verdict).")] = None
    peak_root_von_mises_MPa: Annotated[
        float | None, Key("Over all members and all steps but a spiral coupling's `operation_reversed`.")
    ] = None
    governing: Annotated[Governing | None, Key("Of those steps.")] = None
    steps: Annotated[dict[str, StepRecord], Key("Each step by name.")] = {}
    handbook: Annotated[HandValues, Key("The [hand formulas](handbook/README.md), by source.")] = {}
    rules: Annotated[
        list[RuleRecord], Key("The design rules; for a whole stack, each at its worst joint.")
    ] = []
    comparison: Annotated[list[Comparison], Key("One for each formula that gives a stress.")] = []
    history: Annotated[LoadHistory | None, Key("With several steps.")] = None
    life: Annotated[LifeRecord | None, Key("With `[life]`.")] = None
    fretting: Annotated[Fretting | None, Key("With `[fretting]`.")] = None
    stiffness: Annotated[
        Stiffness | None, Key("With a whole ring, a body, a bolt, a gear coupling or a spline.")
    ] = None
    mesh: Annotated[MeshRecord | None, Key("Its sizes.")] = None

    @property
    def governing_step(self) -> StepRecord:
        """The record of the governing step, which only a solved run has."""
        assert self.governing
        return self.steps[self.governing.step]

    @property
    def fails(self) -> bool:
        """Whether `--strict` rejects it."""
        return self.verdict is not None and self.verdict.result == "fail"

    def results(self) -> dict[str, Any]:
        """Give those of this class's keys that are set, to carry them from a joint to a summary or back."""
        return {name: value for name, _, value in self.given() if name in JointResults.model_fields}


class JointRecord(JointResults):
    """One joint of a stack. It also has the top level's keys from `joint` to `mesh`."""

    discs: Annotated[list[str], Key("The names of those that bear its held and its loaded ring.")]
    position_mm: Annotated[float, Key("Of its pitch plane.")]
    coupling: Annotated[dict[str, Any], Key("Every key of its [coupling], with its unit.")]
    torque_fraction: Annotated[float, Key("Of each step's torque, which it carries.")]


class Summary(JointResults):
    """All the numbers of a run or a check."""

    format: Annotated[int, Key("1.")]
    status: Annotated[
        Literal["ok", "disengaged", "failed"],
        Key("`ok`, `disengaged` or `failed`. The last two have no `steps`."),
    ]
    message: Annotated[str | None, Key("Why there is no solution.")] = None
    clamp_needed_N: Annotated[
        float | None, Key("If `disengaged`: the least clamp or spring force that holds.")
    ] = None
    case: Annotated[dict[str, Any], Key("Every input, with its unit. It is itself a valid case.")]
    warnings: Annotated[
        list[str], Key("The texts of the reasons, but for `message` and advisory rules.")
    ] = []
    assumptions: Annotated[list[str], Key("Sentences.")] = []
    joints: Annotated[list[JointRecord], Key("Of a stack, in order.")] = []
    convergence: Annotated[Convergence | None, Key("With `--converge`.")] = None
    bending: Annotated[Bending | None, Key("With a bending moment, on a pair.")] = None
    release: Annotated[Release | None, Key("Of a clutch, even if it is `disengaged`.")] = None
    pitch_errors: Annotated[Scatter | None, Key("With several samples.")] = None
    clamp_limits: Annotated[ClampLimits | None, Key("With `--find clamp`, even if `disengaged`.")] = None
    torque_limit: Annotated[TorqueLimit | None, Key("With `--find torque`.")] = None
    speed_limit: Annotated[SpeedLimit | None, Key("With `--find speed`.")] = None
    solver: Annotated[SolverRecord | None, Key("Its versions.")] = None
    provenance: Annotated[Provenance | None, Key("Its source and date. Earlier versions saved none.")] = None
    seconds: Annotated[dict[str, float], Key("By stage, and the `total`.")]

    def written(self) -> dict[str, Any]:
        """Give the JSON form, which opens with the outcome."""
        document = super().written()
        return {key: document[key] for key in ("format", "status", "verdict") if key in document} | document

    @property
    def each_joint(self) -> list[JointResults]:
        """These are a stack's joints, or a pair as its only one."""
        return [*self.joints] or [self]

    def at_joint(self, number: int) -> "Summary":
        """Put another joint of a stack at the top level, from 1."""
        return self.but(**self.joints[number - 1].results())
