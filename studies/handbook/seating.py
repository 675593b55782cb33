"""Whether a clamped joint's flanks stay closed."""

from collections.abc import Iterator

import numpy as np

from studies.case import Case
from studies.common.notices import Notice
from studies.result.step import StepRecord
from studies.result.summary import Summary

MOSTLY_OPEN = 0.5
"""A flank is mostly open when less than this fraction of what should touch does."""
_NO_FORCE = 1e-6  # of the drive flank's


def is_localised(case: Case) -> bool:
    """Say whether the flanks are made to touch on part of the face only."""
    form = case.form()
    return bool(form.flank_gap(np.array(form.rows())).any())


def seating(case: Case, summary: Summary) -> Iterator[Notice]:
    """Name each kind of poor seating once, at the first step that shows it."""
    if not (summary.steps and case.coupling.CLAMPED):
        return
    localised = is_localised(case)
    found: dict[str, list[str]] = {}
    for step in case.history():
        for code, text in _faults(summary.steps[step.name], localised):
            found.setdefault(code, []).append(f"In step {step.name} {text}")
    for code, texts in found.items():
        others = len(texts) - 1
        again = f" It recurs in {others} later step{'s' * (others > 1)}." if others else ""
        yield Notice(code, texts[0] + again)


def _faults(step: StepRecord, localised: bool) -> Iterator[tuple[str, str]]:
    drive = step.flanks["drive"].closed_share
    coast = step.flanks["coast"].closed_share
    forces = [tooth.coast_flank_force_N for tooth in step.teeth] if step.teeth else [step.coast_flank_force_N]
    lifted = sum(force <= _NO_FORCE * step.drive_flank_force_N for force in forces)
    advice = "More clamp keeps both flanks closed."
    if lifted:
        extent = f" on {lifted} of {len(forces)} teeth" if lifted < len(forces) else ""
        yield "coast_flank_open", f"the coast flank lifts off{extent}. {advice}"
    # A localised bearing is meant to touch on part of the flank, so there the drive flank is the measure.
    elif coast < MOSTLY_OPEN * (drive if localised else 1):
        yield (
            "coast_flank_mostly_open",
            f"the coast flank is mostly open: {coast:.0%} of it touches. {advice}",
        )
    if drive < MOSTLY_OPEN and not localised:
        yield (
            "drive_flank_mostly_open",
            f"the joint is barely seated, on {drive:.0%} of the drive flank. Raise the clamp.",
        )
