"""What a summary holds of fretting."""

from typing import Annotated, Literal

from studies.result.record import Key, Record

RANKS = "These figures rank designs, and predict no failure."
AMPLITUDE_FIELD = "slip_amplitude_mm"
WORK_FIELD = "work_per_repeat_mJ_per_mm2"
RUIZ_FIELD = "ruiz_MPa2_mm"
RUIZ_RANGE_FIELD = "ruiz_range_MPa2_mm"
WEAR_FIELD = "wear_per_repeat_mm"


class FlankPlace(Record):
    """Where a peak lies on the flanks."""

    member: Annotated[str | None, Key("For Ruiz's parameter, which differs between the two.")] = None
    tooth: Annotated[int | None, Key("In a whole ring, from 1.")] = None
    flank: Annotated[Literal["drive", "coast"], Key("`drive` is the one that the first torque loads.")]
    station_mm: Annotated[float, Key("The radius, or z in a gear coupling or a spline.")]
    depth_fraction: Annotated[
        float, Key("0 at the contact's edge nearest the held member's root, 1 at its tip.")
    ]


class FrettingPart(Record):
    """One kind of cycle within a repeat. Its peaks are each at their own place."""

    kind: Annotated[
        Literal["steps", "ripple", "revolutions"],
        Key("`steps` for the repeat's steps themselves, or one step's `ripple` or `revolutions`."),
    ]
    step: Annotated[str | None, Key("That step.")] = None
    count: Annotated[float, Key("Of these cycles in a repeat.")]
    outcome: Annotated[
        Literal["settled", "ratchets", "unsettled"],
        Key("`settled`, `ratchets` or `unsettled`. The figures are those of the last cycle solved."),
    ]
    cycles_solved: Annotated[int, Key("After the case's own steps.")]
    work_per_cycle_mJ: Annotated[float, Key("Of friction, on all teeth.")]
    frictional_work_mJ: Annotated[float, Key("That, times `count`.")]
    work_mJ_per_mm2: Annotated[float, Key("The peak, in a repeat.")]
    slip_amplitude_um: Annotated[float, Key("The peak.")]
    ruiz_MPa2_mm: Annotated[float, Key("The peak.")]
    ruiz_range_MPa2_mm: Annotated[float, Key("The peak.")]


class Fretting(Record):
    """The [settled slip](fretting.md) of one repeat. These figures rank designs, and predict no failure."""

    settled: Annotated[bool, Key("Whether every part settled.")]
    repeats_to_settle: Annotated[int | None, Key("Of the steps. Null if they did not settle.")] = None
    averaging_length_mm: Annotated[float, Key("Each peak is of means over the flank within this distance.")]
    frictional_work_mJ: Annotated[float, Key("In a repeat: all parts, on all teeth.", column=True)]
    work_mJ_per_mm2: Annotated[float, Key("The peak of that work per area.", column=True)]
    work_at: Annotated[FlankPlace | None, Key("Its place, and that of the deepest wear. Null with no slip.")]
    sliding_distance_mm: Annotated[float, Key("The peak of the distance slid in a repeat, in all parts.")]
    slip_amplitude_um: Annotated[float, Key("Half the slip's range: the peak of any part.", column=True)]
    slip_amplitude_at: Annotated[FlankPlace | None, Key("Its place.")]
    ruiz_MPa2_mm: Annotated[
        float,
        Key(
            "Ruiz's second parameter, tension along the slip × shear × slip amplitude: the peak of any part.",
            column=True,
        ),
    ]
    ruiz_at: Annotated[FlankPlace | None, Key("Its place. Null if no flank is in tension where it slips.")]
    ruiz_range_MPa2_mm: Annotated[
        float, Key("The same product with the range of that stress, in place of its tension.", column=True)
    ]
    ruiz_range_at: Annotated[FlankPlace | None, Key("Its place.")]
    wear_per_repeat_um: Annotated[
        float | None, Key("With a `wear_coefficient`: the peak depth that each flank loses.", column=True)
    ] = None
    wear_depth_um: Annotated[float | None, Key("That, times `life.repeats`.", column=True)] = None
    clamp_loss_N: Annotated[
        float | None,
        Key("The most that a bolt loses by this joint's wear, in `life.repeats` or else in one."),
    ] = None
    parts: Annotated[list[FrettingPart], Key("In the order of the steps.")]
