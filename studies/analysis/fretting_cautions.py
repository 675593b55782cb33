"""Where the fretting figures are in doubt, or the wear would undo what they rest on."""

from collections.abc import Iterator, Mapping, Sequence

from fea.post.fretting_slip import unresolved_fraction
from studies.analysis.fretting_cycles import Part, named
from studies.analysis.fretting_maps import Flanks
from studies.case import format_quantity
from studies.case.life import repeat_of
from studies.common.notices import Notice
from studies.result.fretting import RANKS, Fretting, FrettingPart
from studies.result.step import StepRecord

_MILLI = 1e3
_SMALL_SLIDING = 0.05  # of the flank's depth
_NOTABLE = 0.1  # of a repeat's work, or of its peak
_MOSTLY = 0.5  # of a part's work
_OF_GIVE = 0.25
_OF_CLAMP = 0.1


def cycle_notices(flanks: Flanks, parts: Sequence[Part], record: Fretting) -> Iterator[Notice]:
    """Say which cycles did not settle, were not counted, or are beyond the mesh or the model."""
    case = flanks.joint.case
    for part, own in zip(parts, record.parts, strict=True):
        name = named(part.kind, part.step)
        if own.outcome == "unsettled":
            yield Notice(
                "fretting_unsettled",
                f"The slip of {name} had not settled after {own.cycles_solved} cycles, and the fretting figures are "
                "those of the last. Raise fretting.max_cycles.",
            )
        if own.outcome == "ratchets":
            yield Notice(
                "fretting_ratchets",
                f"The slip of {name} does not settle: each cycle moves the teeth further the same way, with nothing "
                "in the model to stop them. The fretting figures hold while they are free to creep.",
            )
        if _matters(own, record) and _is_unresolved(flanks, part):
            yield Notice(
                "fretting_unresolved",
                f"Under {name} the slip zone is narrower than an element, so its work and wear may be wrong by "
                f"many times. It gives {own.frictional_work_mJ / record.frictional_work_mJ:.0%} of the repeat's "
                "frictional work. Raise mesh.flank_elements and mesh.face_elements.",
            )
    for step in repeat_of(case):
        if step.has_standing_load and step.speed and step.duration is None:
            yield Notice(
                "fretting_uncounted",
                f"In step {step.name} the shaft turns under a load that stands still, which may be what frets it "
                "most, but the step has no duration and so no revolutions. Give it a duration.",
            )
    if not case.coupling.FLEXIBLE and 2 * record.slip_amplitude_um > _MILLI * _SMALL_SLIDING * flanks.depth:
        yield Notice(
            "large_slip",
            f"In the settled cycle the flanks slide more than {_SMALL_SLIDING:.0%} of their depth, but the model "
            "assumes small sliding.",
        )


def _matters(part: FrettingPart, whole: Fretting) -> bool:
    """Tell whether a part counts toward the repeat's work, or toward its peak and so the wear."""
    to_total = part.frictional_work_mJ > _NOTABLE * whole.frictional_work_mJ
    to_peak = part.work_mJ_per_mm2 > _NOTABLE * whole.work_mJ_per_mm2
    return to_total or to_peak


def _is_unresolved(flanks: Flanks, part: Part) -> bool:
    rubbing = part.settling.last.rubbing[flanks.key]
    return unresolved_fraction(rubbing, flanks.joint.mesh.flanks.faces, flanks.points.areas) > _MOSTLY


def wear_notices(
    flanks: Flanks, steps: Mapping[str, StepRecord], record: Fretting, clamp_loss: float
) -> Iterator[Notice]:
    """Say if the wear would change the contact or the clamp. `clamp_loss` is that of all joints together.

    The teeth's give is taken as the mean pressure × the flank's depth × (1/E₁ + 1/E₂).
    """
    if record.wear_per_repeat_um is None:
        return
    case = flanks.joint.case
    within = f"{case.life.repeats:g} repeats" if case.life else "one repeat"
    depth = (record.wear_depth_um or record.wear_per_repeat_um) / _MILLI
    pressure = max(flank.mean_pressure_MPa for step in steps.values() for flank in step.flanks.values())
    give = pressure * flanks.depth * sum(1 / each.youngs_modulus for each in case.materials)
    if 2 * depth > _OF_GIVE * give:
        worn, elastic = (format_quantity(each, "displacement", case.units, 2) for each in (depth, give))
        yield Notice(
            "wear_changes_contact",
            f"In {within} each flank would wear up to {worn} deep, and the teeth give only about {elastic} under "
            f"load. Such wear moves the load, and the solve is of unworn teeth. {RANKS}",
        )
    clamp = case.history()[0].clamp
    if clamp_loss > _OF_CLAMP * clamp:
        yield Notice(
            "wear_loses_clamp",
            f"In {within} wear would cost the bolt up to {min(1, clamp_loss / clamp):.0%} of its clamp, and the "
            f"solve is of the full clamp. {RANKS}",
        )
