"""Reading what a case says of repeated loads, and refusing what cannot be assessed."""

import re
from pathlib import Path

from studies.case import duty
from studies.case.fatigue import fatigue_constants, surface_factor
from studies.case.fields import as_table, refusal, validate
from studies.case.life import REST, Life
from studies.case.model import Case
from studies.case.schemas import Step
from studies.common.errors import InputError
from studies.common.text import normal_key
from studies.common.units import format_quantity


def read_life(given: object, units: str) -> Life:
    """Read the table, and any file that it names. Raises InputError."""
    roughness = as_table(given, "life").get("roughness")
    if isinstance(roughness, int | float | str) and re.fullmatch(r"[\d.]+", str(roughness)):
        raise refusal("life.roughness", roughness, f'give its unit, as in "{roughness} um"')
    life = validate(Life, given, "life", units)
    for first, second in (("roughness", "surface_factor"), ("duty", "duty_rows")):
        if getattr(life, first) is not None and getattr(life, second) is not None:
            raise InputError(f"life.{first} and life.{second} say the same thing. Keep one.")
    if life.duty is None:
        if life.sheet:
            raise InputError("life.sheet goes with a file in life.duty. Remove it.")
        return life
    rows = duty.packed_file(Path(life.duty), life.sheet, units)
    return life.model_copy(update={"duty": None, "sheet": None, "duty_rows": rows})


def with_extreme_steps(case: Case) -> Case:
    """Add the extremes of any ripple or duty as steps, so that every check of a step is made of them too."""
    table = case.duty
    if table is None:
        ends = (end for step in case.own_steps for end in _judged_ends(step))
        return case.model_copy(update={"extreme_steps": tuple(ends)})
    for key, values in table.loads.items():
        if key not in case.coupling.LOADS and values.any():
            raise InputError(
                f"The column {key} of life.duty does not apply to a {case.coupling.type} coupling. Remove it."
            )
    last = case.own_steps[-1]
    return case.model_copy(
        update={"extreme_steps": tuple(table.step(row, last) for row in table.extreme_rows())}
    )


def _judged_ends(step: Step) -> tuple[Step, ...]:
    """A ripple's bottom matters only if it unloads the teeth, or loads their other flanks."""
    if not step.torque_ripple:
        return ()
    return step.ripple_ends()[: 1 + (step.torque_ripple >= abs(step.torque))]


def require_assessable(case: Case) -> None:
    """Refuse a ripple, a life or a fretting analysis that would be ignored or wrong."""
    for number, step in enumerate(case.own_steps, 1):
        _require_countable(case, step, f"steps.{number}" if case.steps else "loads")
    if not (case.life or case.fretting):
        return
    asked = "[life]" if case.life else "[fretting]"
    reserved = {normal_key(name) for name in (REST, *(step.name for step in case.extreme_steps))}
    for number, step in enumerate(case.steps, 1):
        if normal_key(step.name) in reserved:
            raise refusal(
                f"steps.{number}.name", step.name, f"{asked} gives a step that name. Choose another"
            )
    if case.pitch_errors:
        _require_one_ring(case, asked)
    if case.duty:
        _require_duty_alone(case)
    for pair in case.joints() if case.life else ():
        for material, where in zip(pair.materials, _material_keys(pair), strict=True):
            assert case.life
            fatigue_constants(material, where)
            surface_factor(case.life, material, where)


def _material_keys(pair: Case) -> list[str]:
    if pair.joint:
        return [f"{body.key}.material" for body in pair.machine.all_bodies]
    alike = pair.materials[0] == pair.materials[1]
    return ["material" if alike else f"material.{member}" for member in pair.members]


def _require_countable(case: Case, step: Step, where: str) -> None:
    if step.ripple_order and not step.torque_ripple:
        raise InputError(f"{where}.ripple_order goes with a torque_ripple. Add that, or remove this.")
    if not step.torque_ripple:
        return
    ripple = f"{where}.torque_ripple = {format_quantity(step.torque_ripple, 'torque', case.units)}"
    if not (case.life or case.fretting):
        raise InputError(
            f"{ripple} enters only [life] and [fretting]. Add one of them, or remove the ripple."
        )
    if not (step.duration and step.speed):
        missing = "speed" if step.duration else "duration"
        raise InputError(f"{ripple} is counted by the revolution. Add {where}.{missing}.")


def _require_one_ring(case: Case, asked: str) -> None:
    assert case.pitch_errors
    if case.pitch_errors.samples > 1:
        raise refusal(
            "pitch_errors.samples",
            case.pitch_errors.samples,
            f"{asked} is for one ring. Run without it, and then set pitch_errors.seed to the worst seed",
        )
    if case.life and case.turns_under_standing_load:
        raise InputError(
            "[life] takes the stress cycle of one revolution from the teeth round the ring, so they must be "
            "identical. It cannot take pitch_errors with a speed and a bending moment, transverse force or "
            "misalignment. Remove one of them."
        )


def _require_duty_alone(case: Case) -> None:
    if case.fretting:
        raise InputError(
            "[fretting] repeats steps, and takes no life.duty. Give its main cycle as [[steps]]."
        )
    for number, step in enumerate(case.own_steps, 1):
        if step.duration:
            where = f"steps.{number}" if case.steps else "loads"
            raise InputError(
                f"With life.duty the table is the repeat, so {where}.duration would not count. Remove it and any "
                "ripple, and give the table a column headed time."
            )
