"""From the names that a user gives to the view that each result opens with."""

from collections.abc import Sequence

from studies.common.errors import InputError
from studies.common.text import normal_key
from studies.view.choices import View
from studies.view.exhibit import common_fields
from studies.view.quantities import QUANTITIES
from studies.view.stage import Stage
from studies.view.subject import Subject


def _match(given: str, options: Sequence[str]) -> str | None:
    if given in options:
        return given
    return next((each for each in options if normal_key(each) == normal_key(given)), None)


def choice(flag: str, given: str, options: Sequence[str], where: str = "here") -> str:
    """Return the option that was meant, whatever its case and spacing, or refuse."""
    if (found := _match(given, options)) is None:
        raise InputError(f"There is no {flag} {given!r} {where}. Choose from {', '.join(options)}.")
    return found


def _for_each(flag: str, given: Sequence[object], count: int) -> None:
    """Refuse an option that is given neither once for all results nor once for each."""
    if len(given) > count:
        raise InputError(
            f"{flag} is given {len(given)} times. Give it once for both results, or once for each."
        )


def field_of(subjects: Sequence[Subject], given: str | None) -> str:
    """Return the field that is asked for, or else the first that all the subjects have."""
    fields = common_fields(subjects)
    if given is None:
        return fields[0]
    known = _match(given, list(QUANTITIES))
    for subject in subjects:
        if known and known not in subject.fields:
            fix = QUANTITIES[known].needs if subject.worst_pitches else "It is not solved: `run` it first."
            raise InputError(f"There is no --field {known} in {subject.name}. {fix}")
    return choice("--field", given, fields)


def steps_of(subjects: Sequence[Subject], given: Sequence[str]) -> list[str]:
    """Return each subject's step: the one named for all, the one named for it, or its governing one."""
    if not given:
        return [each.first_step for each in subjects]
    if len(subjects) == 1:
        return [choice("--step", given[-1], subjects[0].steps)]
    _for_each("--step", given, len(subjects))
    steps = []
    for subject, name in zip(subjects, (given[0], given[-1]), strict=True):
        try:
            steps.append(choice("--step", name, subject.steps, f"in {subject.name}"))
        except InputError as error:
            raise InputError(f"{error} Give --step twice to name one for each result.") from None
    return steps


def joints_of(subjects: Sequence[Subject], given: Sequence[int]) -> list[int | None]:
    """Return each subject's joint. One number is for whichever of them are stacks."""
    if len(subjects) > 1:
        _for_each("--joint", given, len(subjects))
    numbers = [given[0], given[-1]][-len(subjects) :] if given else [None] * len(subjects)
    skip = len(given) == 1 and any(each.joints for each in subjects)
    joints = [None if skip and not each.joints else at for each, at in zip(subjects, numbers, strict=True)]
    for subject, joint in zip(subjects, joints, strict=True):
        subject.at(joint)
    return joints


def worst_joint(subject: Subject, step: str, field: str) -> int | None:
    """Return the joint of a stack where a field is worst, or the governing one if none is. A pair has None."""
    if not subject.joints:
        return None
    whole = View(step, field, pitches=subject.teeth)  # under bending, each joint has its own worst tooth
    return Stage(subject).layout(whole).marked.subject.station.number


def members_of(
    subjects: Sequence[Subject], joints: Sequence[int | None], given: str | None
) -> tuple[int, ...]:
    """Return the members to show. A name from either subject stands for the held or the loaded member of both."""
    if given is None:
        return (0, 1)
    for subject, joint in zip(subjects, joints, strict=True):
        if subject.joints and joint is None:
            raise InputError(
                f"--member {given!r} is one side of a joint. Add --joint, from 1 to {len(subject.joints)}."
            )
    names = [name for each, joint in zip(subjects, joints, strict=True) for name in each.at(joint).members]
    return (names.index(choice("--member", given, list(dict.fromkeys(names)))) % 2,)
