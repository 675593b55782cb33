"""What a run found and what it assumed, in the few sentences that a screen or a first page has room for."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from studies.case import Case
from studies.report.fretting_tables import fretting_headline
from studies.report.life_tables import life_headline
from studies.report.tables import factor_text, headline, number_text
from studies.result.extras import Release
from studies.result.summary import Summary

_FINGERPRINT_DIGITS = 16


def fingerprint(saved_case: Mapping[str, Any]) -> str:
    """Give the start of the SHA-256 of a summary's `case`, as JSON with sorted keys."""
    text = json.dumps(saved_case, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_FINGERPRINT_DIGITS]


def headlines(case: Case, summary: Summary) -> Iterator[str]:
    """Yield the governing stress, and then any bolt's and any life. `case` is the whole, here and below."""
    if summary.governing:
        yield headline(case.joints()[(summary.joint or 1) - 1], summary)
    if bolt := bolt_headline(case, summary):
        yield bolt
    if summary.life:
        yield life_headline(summary.life)


def worst_bolt_step(case: Case, summary: Summary) -> str | None:
    """Name the step with the bolt's least safety factor, or else its greatest stress, if it has one."""
    if not (case.machine.bolt and summary.steps):
        return None
    steps = {step.name: summary.steps[step.name] for step in case.history()}
    risks = {
        name: (-(step.bolt_safety_factor or math.inf), step.bolt_stress_MPa)
        for name, step in steps.items()
        if step.bolt_stress_MPa is not None
    }
    return max(risks, key=risks.__getitem__, default=None)


def bolt_headline(case: Case, summary: Summary) -> str:
    """Say how hard the bolt works, since the governing safety factor leaves it out."""
    name = worst_bolt_step(case, summary)
    if name is None:
        return ""
    step = summary.steps[name]
    start = f"Bolt stress {number_text('_MPa', step.bolt_stress_MPa or 0.0, case.units)} in step {name}"
    if step.bolt_safety_factor is None:
        return f"{start}: its material is not given."
    return f"{start}: safety factor {factor_text(step.bolt_safety_factor)} on yield."


def findings(case: Case, summary: Summary) -> Iterator[str]:
    """Yield a sentence for each result that only some runs have."""
    if summary.bending and (moment := summary.bending.opening_moment_Nm) is not None:
        yield f"A loaded flank first opens at a bending moment of {number_text('_Nm', moment, case.units)}."
    if summary.release:
        yield from _release(summary.release, case.units)
    if scatter := summary.pitch_errors:
        worst = number_text("_MPa", scatter.worst_MPa, case.units)
        seeds = len(scatter.peak_root_von_mises_MPa)
        factor = scatter.least_safety_factor
        least = "" if factor is None else f", and a safety factor of {factor:.2f}"
        yield f"At worst, {seeds} draws of pitch errors give {worst} at a root{least}. Other figures are of the first."
    if fretting := fretting_headline(case, summary):
        yield fretting


def _release(release: Release, units: str) -> Iterator[str]:
    if release.release_torque_Nm is not None:
        yield f"It releases at a torque of {number_text('_Nm', release.release_torque_Nm, units)}."
    elif release.least_spring_force_N:
        yield f"It takes {number_text('_N', release.least_spring_force_N, units)} to keep the teeth engaged."
    if release.force_to_disengage_N is not None:
        yield f"It takes {number_text('_N', release.force_to_disengage_N, units)} to disengage under torque."


def mesh_name(case: Case, summary: Summary) -> str:
    """Name the mesh: its quality, unless the case or a convergence run set its counts."""
    if summary.convergence:
        return "converged" if summary.steps else "not converged"
    mesh = case.mesh
    has_counts = mesh.fillet_elements or mesh.flank_elements or mesh.face_elements
    return "custom" if has_counts else mesh.quality


def model_line(case: Case, summary: Summary) -> str:
    """State the assumptions that move the numbers most, and what is not assessed."""
    if not summary.solver:
        return "By the hand formulas alone, which do not see the root fillets. Fatigue and fretting are not assessed."
    if not summary.mesh:
        return ""
    frictions = sorted({pair.contact.friction for pair in case.joints()})
    friction = " to ".join(dict.fromkeys(f"{each:g}" for each in (frictions[0], frictions[-1])))
    parts = ["Linear elastic", f"friction {friction}", f"{mesh_name(case, summary)} mesh"]
    if not summary.mesh.whole_ring:
        parts.append("all teeth alike")
    if case.machine.all_bodies:
        parts.append("no bolt holes or blade slots")
    elif case.coupling.CLAMPED:
        parts.append("no discs")
    if case.coupling.CLAMPED and not case.machine.bolt:
        parts.append("clamp as given")
    if case.coupling.ON_SHAFT:
        parts.append("no run-out or shoulder")
    if case.loads.application_factor != 1 or case.loads.peak_torque:
        parts.append("no application factor or peak torque")
    parts.append("contact-edge peaks ignored")
    bolt = case.machine.bolt
    assessed = {
        "bolt strength": not bolt or (bolt.area and bolt.material),
        "fatigue": summary.life,
        "fretting": any(joint.fretting for joint in summary.each_joint),
    }
    omitted = " or ".join(name for name, found in assessed.items() if not found)
    return f"{', '.join(parts)}." + (f" No check of {omitted}." if omitted else "")
