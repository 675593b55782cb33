"""The plots that need only the runs' summaries and cases."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from studies.report.compare.comparison import Comparison
from studies.report.compare.figure import places
from studies.report.compare.overlay import Plot, from_zero, look_of, panels_for
from studies.report.compare.runs import LETTERS, Run, step_label
from studies.report.drawing import scale
from studies.report.profile import pitch_of
from studies.report.rotor_tables import solved_clamps
from studies.report.tables import clipped
from studies.result.step import StepRecord

_LONGEST_STEP = 21
_NAMED_STEPS = 10  # more are numbered
_LETTERS_ACROSS = 56


def _greatest(run: Run, step: str, read: Callable[[StepRecord], float]) -> float:
    return max(read(joint.steps[step]) for joint in run.summary.each_joint)


def _by_step(runs: Sequence[Run]) -> Iterator[tuple[str, str, Callable[[Run, str], float | None]]]:
    """Yield each panel's title, its unit, and what reads its value in that unit."""
    case = runs[0].case
    stress, stress_unit = scale(case, "stress")
    force, force_unit = scale(case, "force")
    clamps = {run.letter: solved_clamps(run.case, run.summary) for run in runs if run.pair.coupling.CLAMPED}

    def clamp(run: Run, step: str) -> float | None:
        return force * clamps[run.letter][step] if run.letter in clamps else None

    yield (
        "Peak root von Mises",
        stress_unit,
        lambda run, step: stress * _greatest(run, step, lambda each: each.peak_root_von_mises_MPa),
    )
    yield (
        "Drive flank force",
        force_unit,
        lambda run, step: force * _greatest(run, step, lambda each: each.drive_flank_force_N),
    )
    yield "Twist", "µrad", lambda run, step: round(run.summary.steps[step].twist_urad, 3)
    if clamps:
        yield "Clamp", force_unit, clamp


def _name_steps(axes: Any, names: Sequence[str]) -> None:
    """Names that would meet are slanted."""
    fit = max(map(len, names)) * len(names) <= _LETTERS_ACROSS
    slanted = {} if fit else {"rotation": 22, "ha": "right", "rotation_mode": "anchor"}
    shown = names if fit else [clipped(name, _LONGEST_STEP) for name in names]
    axes.set_xticks(range(1, len(names) + 1), shown, fontsize=8, **slanted)


def _history(comparison: Comparison, runs: Sequence[Run]) -> Plot:
    indices = [LETTERS.index(run.letter) for run in runs]
    matches = [
        match
        for match in comparison.steps
        if any(match[at] in run.steps for at, run in zip(indices, runs, strict=True))
    ]
    drawn, panels = panels_for(runs, 2, 2, marked=True)
    drawn.subplots_adjust(bottom=0.11, hspace=0.55)  # for slanted names
    quantities = list(_by_step(runs))
    for axes, (title, unit, read) in zip(panels, quantities, strict=False):
        for at, run in zip(indices, runs, strict=True):
            numbers = {match[at]: number for number, match in enumerate(matches, 1)}
            values = np.array([read(run, step) for step in run.steps], dtype=float)
            axes.plot([numbers[step] for step in run.steps], values, **look_of(run, marked=True))
        axes.set(title=title, ylabel=unit, xlim=(0.5, len(matches) + 0.5))
        from_zero(axes)
        if len(matches) <= _NAMED_STEPS:
            _name_steps(axes, [step_label(match) for match in matches])
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.set_xlabel("Step, counting those of all the runs")
    for axes in panels[len(quantities) :]:
        axes.remove()
    caption = (
        "A run has a mark only at its own steps. In a stack, stress and force are the greatest of any joint."
    )
    return Plot("Step by step", drawn, "The end of each step", caption, runs)


def _teeth(runs: Sequence[Run]) -> Plot:
    drawn, panels = panels_for(runs, 1, 2)
    quantities = (
        ("Drive flank force", "force", "drive_flank_force_N", "drive_flank_force_N"),
        ("Root von Mises stress", "stress", "root_von_mises_MPa", "peak_root_von_mises_MPa"),
    )
    for axes, (title, kind, of_tooth, of_step) in zip(panels, quantities, strict=True):
        factor, unit = scale(runs[0].case, kind)
        for run in runs:
            step = run.summary.governing_step
            if step.teeth:
                teeth = sorted(
                    (tooth.angle_deg % 360, factor * getattr(tooth, of_tooth)) for tooth in step.teeth
                )
                axes.plot(*zip(*teeth, strict=True), **look_of(run), marker=".")
            else:
                axes.plot([0, 360], [factor * getattr(step, of_step)] * 2, **look_of(run))
        axes.set(title=title, ylabel=unit, xlabel="Angle of the tooth, deg", xticks=range(0, 361, 45))
        from_zero(axes)
    caption = (
        "Each run is in its governing step, and a stack at its governing joint. "
        "Where one pitch was solved for all the teeth, the line is level."
    )
    return Plot("Round the ring", drawn, "Load and stress, tooth by tooth", caption, runs)


def _line_loads(runs: Sequence[Run]) -> Plot:
    drawn, (axes,) = panels_for(runs, 1, 1)
    load, load_unit = scale(runs[0].case, "line_load")
    length, length_unit = scale(runs[0].case, "length")
    for run in runs:
        line = run.summary.governing_step.line_load
        assert line
        axes.stairs(
            load * np.array(line.load_N_per_mm),
            length * np.array(line.edges_mm),
            baseline=None,
            **look_of(run),
        )
    axes.set(xlabel=f"From the hub's near face, {length_unit}", ylabel=f"Normal load, {load_unit}")
    from_zero(axes)
    caption = "It is the mean over each layer of the mesh, in the governing step. Where the hub ends it is singular."
    return Plot("Along the length", drawn, "Load on the most loaded drive flank", caption, runs)


def _joints(runs: Sequence[Run]) -> Plot:
    drawn, (axes,) = panels_for(runs, 1, 1, marked=True)
    stress, unit = scale(runs[0].case, "stress")
    for run in runs:
        peaks: dict[int, float] = {}
        for place in places(run):
            peaks[place.pair.joint] = max(
                peaks.get(place.pair.joint, 0), place.record.peak_root_von_mises_MPa
            )
        axes.plot(list(peaks), stress * np.array(list(peaks.values())), **look_of(run, marked=True))
    axes.set(xlabel="Joint", ylabel=f"Peak root von Mises, {unit}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    from_zero(axes)
    return Plot(
        "Joint by joint", drawn, "Root stress along each stack", "Each is the worst of all steps.", runs
    )


def _profiles(runs: Sequence[Run]) -> Iterator[Plot]:
    length, unit = scale(runs[0].case, "length")
    outlines = [length * pitch_of(run.pair.form(), 0) for run in runs]
    if all(each.shape == outlines[0].shape and np.allclose(each, outlines[0]) for each in outlines):
        return
    drawn, (axes,) = panels_for(runs, 1, 1)
    for run, outline in zip(runs, outlines, strict=True):
        axes.plot(*outline, **look_of(run))
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel=f"Across the teeth, {unit}", ylabel=f"From the pitch surface, {unit}")
    caption = "It is at the middle of the face, unrolled and to scale. A stack shows its governing joint."
    yield Plot("Tooth profile", drawn, "One pitch of the held member", caption, runs)


def summary_plots(comparison: Comparison) -> Iterator[Plot]:
    """Yield those that need no fields. Each leaves out the runs that have nothing to show in it."""
    runs = [run for run in comparison.runs if run.summary.steps]
    if any(len(run.steps) > 1 for run in runs):
        yield _history(comparison, runs)
    if any(run.summary.governing_step.teeth for run in runs):
        yield _teeth(runs)
    if shafts := [run for run in runs if run.summary.governing_step.line_load]:
        yield _line_loads(shafts)
    if stacks := [run for run in runs if run.summary.joints]:
        yield _joints(stacks)
    if unrolled := [run for run in comparison.runs if run.pair.has_mesh and not run.pair.coupling.ON_SHAFT]:
        yield from _profiles(unrolled)
