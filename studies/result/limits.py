"""The parts of a summary that `run --find` adds."""

from typing import Annotated, ClassVar

from studies.result.record import Key, Record


class Searched(Record):
    """What any search says of itself."""

    notes: Annotated[list[str], Key("What the figures assume, and why any is null.")] = []
    solves: Annotated[int, Key("Of the whole load history, besides the run's own.")] = 0


class ClampLimits(Searched):
    """The clamps between which a joint works. With a bolt, each is its force at assembly."""

    FORCES: ClassVar = (
        "engaged_N",
        "coast_touching_N",
        "flanks_closed_N",
        "before_yield_N",
        "gleason_least_N",
        "gleason_most_N",
    )

    engaged_N: Annotated[
        float | None,
        Key(
            "The least with which the teeth do not ride up, nor a bolt go slack.", "Least that stays engaged"
        ),
    ]
    coast_touching_N: Annotated[
        float | None,
        Key("The least with which every coast flank carries some force.", "  with the coast flank touching"),
    ]
    flanks_closed_N: Annotated[
        float | None, Key("The least with which all of both flanks touches.", "  with both flanks closed")
    ]
    before_yield_N: Annotated[
        float | None, Key("The most with which no metal or bolt exceeds yield.", "Most before yield")
    ]
    gleason_least_N: Annotated[float | None, Key("That leaves 1.5 times the separating force.")]
    gleason_most_N: Annotated[float | None, Key("That leaves 2 times.")]


class LoadLimit(Searched):
    """The most of a load at which the verdict is not `fail`."""

    stopped_by: Annotated[list[str], Key("The reasons for which the verdict fails just above it.")] = []


class TorqueLimit(LoadLimit):
    """The most torque."""

    greatest_Nm: Annotated[float | None, Key("In size. Null if none was found.")]


class SpeedLimit(LoadLimit):
    """The most speed."""

    greatest_rpm: Annotated[float | None, Key("Null if none was found.")]
