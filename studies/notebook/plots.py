"""`Result.plot`: choosing one of the report's plots, and saying on it what it shows."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.figure import Figure

from studies.analysis.problem import drive_side
from studies.case import Case
from studies.common.arguments import one_of, read
from studies.common.errors import InputError
from studies.common.text import quoted, refusal
from studies.notebook.table import own_summary, peak_text
from studies.report import fretting, plots, section_stress
from studies.report.clamp import clamp_plot
from studies.report.drawing import INK, style
from studies.report.duty import duty_of
from studies.report.fretting_tables import worst_joint
from studies.report.history import history_plot
from studies.report.lengthwise import along_length
from studies.report.life import life_plot
from studies.report.rotor_tables import clamp_steps
from studies.report.tables import clipped
from studies.result.result import Result, step_name, step_ring
from studies.result.ring import Ring
from studies.result.step import StepRecord

_LINE_HEIGHT = 0.2  # inches, of the caption
_LETTERS_AN_INCH = 12
_LONGEST_NAME = 60


@dataclass(frozen=True)
class _Subject:
    """One step of a result, at the result's own joint."""

    result: Result
    step: str

    @property
    def pair(self) -> Case:
        return self.result.pair

    @property
    def record(self) -> StepRecord:
        return self.result.record.steps[self.step]

    @property
    def ring(self) -> Ring:
        return step_ring(self.result, self.step)

    @property
    def place(self) -> str:
        return f"{_joint_words(self.pair)}step {self.step}"


_Drawn = tuple[Figure, str]
"""A figure, and what its caption says after the case's name."""


def _joint_words(pair: Case) -> str:
    return f"joint {pair.joint}, " if pair.joint else ""


def _with_peak(subject: _Subject) -> str:
    """The mesh's error is estimated for the greatest stress of all steps, and so is given only with that."""
    summary = own_summary(subject.result)
    stress = subject.record.peak_root_von_mises_MPa
    if stress != summary.peak_root_von_mises_MPa:
        summary = summary.but(mesh=None, convergence=None)
    return f"{subject.place}: peak root von Mises {peak_text(summary, stress)}"


def _root(subject: _Subject) -> _Drawn:
    return plots.root_stress(subject.pair, subject.ring, subject.record), _with_peak(subject)


def _flanks(subject: _Subject) -> _Drawn:
    tooth = f", tooth {plots.mapped_tooth(subject.record) + 1}" if subject.record.teeth else ""
    caption = f"{subject.place}{tooth}. Pressure at a contact edge is singular"
    return plots.flank_map(subject.pair, subject.ring, subject.record), caption


def _teeth(subject: _Subject) -> _Drawn:
    step = subject.record
    return plots.tooth_loads(subject.pair, step.teeth or [], step.worst_tooth or 1), _with_peak(subject)


def _length(subject: _Subject) -> _Drawn:
    summary = subject.result.record
    assert summary.governing
    at_step = summary.but(governing=summary.governing.but(step=subject.step))
    return along_length(subject.pair, at_step, subject.ring), _with_peak(subject)


def _bodies(subject: _Subject) -> _Drawn:
    result = subject.result
    fields = section_stress.section_stresses(result, subject.step)
    marked = None if result._one_joint else result.record.joint
    return section_stress.stress_drawing(result.case, fields, marked), f"step {subject.step}"


def _history(subject: _Subject) -> _Drawn:
    result = subject.result
    case = result.pair if result._one_joint else result.case
    summary = result.record.but(joints=[]) if result._one_joint else result.record
    place = "each step at its worst joint" if result._whole_stack else f"{_joint_words(case)}each step"
    return history_plot(case, duty_of(case, summary)), place


def _clamp(subject: _Subject) -> _Drawn:
    case = subject.result.case
    return clamp_plot(case, clamp_steps(case, subject.result.record)), "the clamp in each step"


def _life(subject: _Subject) -> _Drawn:
    life = subject.result.record.life
    assert life
    pair = subject.result.case.joints()[(life.joint or subject.pair.joint or 1) - 1]
    return life_plot(pair, life), f"{_joint_words(pair)}the {life.member} member, which cracks first"


def _fretting_maps(subject: _Subject) -> tuple[Case, list]:
    result = subject.result
    own = subject.pair, result.record.fretting
    pair, record = (result._whole_stack and worst_joint(result.case, result.record)) or own
    return pair, fretting.measure_maps(record) if record else []


def _fretting(subject: _Subject) -> _Drawn:
    pair, maps = _fretting_maps(subject)
    ring = step_ring(subject.result, joint=pair.joint)
    drawn = fretting.flank_maps(pair, ring, maps, drive_side(pair.history()))
    verdict = subject.result.record.each_joint[(pair.joint or 1) - 1].verdict
    doubts = [each.text for each in verdict.reasons if each.code.startswith("fretting")] if verdict else []
    caption = f"{_joint_words(pair)}fretting in the last cycle. It ranks designs, and predicts no failure."
    return drawn, " ".join([caption, *doubts])


def _formulas(subject: _Subject) -> _Drawn:
    caption = f"{_joint_words(subject.pair)}the hand formulas beside the finite elements"
    return plots.against_formulas(subject.pair, subject.result.record), caption


@dataclass(frozen=True)
class _Plot:
    draw: Callable[[_Subject], _Drawn]
    has: Callable[[_Subject], object] = lambda subject: True
    needs: str = ""  # what a result lacks if it has no such plot
    of_step: bool = True


PLOTS = {
    "root": _Plot(_root),
    "flanks": _Plot(_flanks),
    "teeth": _Plot(
        _teeth,
        lambda subject: subject.record.teeth,
        "a whole ring, and here one pitch was solved because every tooth is loaded alike",
    ),
    "length": _Plot(_length, lambda subject: subject.pair.coupling.ON_SHAFT, "a spline"),
    "bodies": _Plot(_bodies, lambda subject: subject.result.case.machine.all_bodies, "a [body] or a stack"),
    "history": _Plot(
        _history, lambda subject: len(subject.result.record.steps) > 1, "several steps", of_step=False
    ),
    "clamp": _Plot(
        _clamp, lambda subject: subject.pair.coupling.CLAMPED, "a clamped coupling", of_step=False
    ),
    "life": _Plot(_life, lambda subject: subject.result.record.life, "a case with [life]", of_step=False),
    "fretting": _Plot(
        _fretting,
        lambda subject: _fretting_maps(subject)[1],
        "a case with [fretting], and flanks that slip",
        of_step=False,
    ),
    "formulas": _Plot(
        _formulas,
        lambda subject: subject.result.record.comparison,
        "a hand formula that gives a stress",
        of_step=False,
    ),
}


def plot(result: Result, what: str, step: str | None) -> Figure:
    """Answer `Result.plot`."""
    what = read("what", what, one_of(PLOTS))
    summary = result.record
    if not summary.steps:
        why = f"its status is {summary.status}. {summary.message}"
        if summary.status == "ok":
            why = "it is of the hand formulas alone. Solve the case with `run`."
        raise InputError(f"This result has nothing to plot: {why}")
    subject = _Subject(result, step_name(result, step))
    chosen = PLOTS[what]
    if not chosen.has(subject):
        others = ", ".join(name for name, each in PLOTS.items() if each.has(subject))
        raise refusal("what", what, f"that plot needs {chosen.needs}. This result has {others}")
    if step is not None and not chosen.of_step:
        raise refusal("step", step, f"the plot {quoted(what)} is of the whole run. Leave out the step")
    with style():
        drawn, caption = chosen.draw(subject)
        _add_caption(drawn, f"{clipped(result.case.name, _LONGEST_NAME)}, {caption}")
        drawn.draw_without_rendering()  # ticks are made at the first drawing, in the style of that moment
    return drawn


def _add_caption(drawn: Figure, caption: str) -> None:
    """Make the figure taller and write in the new space, since a figure travels without the report's words."""
    width, height = drawn.get_size_inches()
    lines = textwrap.wrap(caption, round(_LETTERS_AN_INCH * width))
    taller = height + _LINE_HEIGHT * (len(lines) + 0.5)
    kept = height / taller
    for axes in drawn.axes:
        box = axes.get_position(original=True)
        axes.set_position((box.x0, kept * box.y0, box.width, kept * box.height))
    for legend in drawn.legends:
        box = legend.get_bbox_to_anchor().transformed(drawn.transFigure.inverted())
        legend.set_bbox_to_anchor((box.x0, kept * box.y0, box.width, kept * box.height), drawn.transFigure)
    for label in drawn.texts:
        label.set_y(kept * label.get_position()[1])
    drawn.set_figheight(taller)
    top = 1 - _LINE_HEIGHT / 2 / taller
    drawn.text(0.01, top, "\n".join(lines), color=INK, va="top", fontsize=10, parse_math=False)
