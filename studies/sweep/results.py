"""The named results of one case: the columns of results.csv, which a study can plot, minimise and limit."""

import functools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from studies.case import Case
from studies.case.couplings import COUPLINGS
from studies.common.endings import ending_of, metric_names, stem_of, unit_in
from studies.common.errors import InputError
from studies.common.text import normal_key, quoted, suggestion
from studies.common.units import unit_label
from studies.handbook.checking import failed_rules, governing_step
from studies.handbook.family import family_of
from studies.handbook.margins import REVERSED as REVERSED_STEP
from studies.result.fretting import Fretting
from studies.result.step import StepRecord
from studies.result.summary import Summary

PEAK = "peak_root_von_mises_MPa"
REVERSED = "reversed_root_von_mises_MPa"
SAFETY_FACTOR = "safety_factor"
MESH_ERROR = "estimated_mesh_error"
REPEATS = "repeats_to_crack"
LOAD_FACTOR = "life_load_factor"
LIFE_IS_ESTIMATED = "life_is_estimated"
_OF_STEP = tuple(name for name, key in StepRecord.described() if key.column)
_OF_HANDBOOK = {
    "gleason": ("shear_MPa", "surface_MPa", "equivalent_surface_MPa", "separating_force_N"),
    "dudley": (
        *("shear_MPa", "compressive_MPa", "von_mises_MPa", "sleeve_stress_MPa"),
        *("flank_pressure_MPa", "crowned_flank_pressure_MPa", "load_distribution_factor"),
        *("shaft_von_mises_MPa", "bursting_stress_MPa"),
    ),
    "statics": ("flank_pressure_MPa", "clamped_flank_pressure_MPa", "separating_force_N"),
    "estimate": ("root_von_mises_MPa",),
}
_OF_RELEASE = ("release_torque_Nm", "least_spring_force_N", "force_to_disengage_N")
_OF_FRETTING = {f"fretting_{name}": name for name, key in Fretting.described() if key.column}
_PATHS = tuple(f"{name}." for name in Summary.model_fields if name != "case")


def _root_of(member: str) -> str:
    return f"{member}_root_von_mises_MPa"


@functools.cache
def member_results() -> tuple[str, ...]:
    """Name the root stress of every member of every type that has a mesh."""
    members = (name for schema in COUPLINGS.values() if schema.FORM for name in schema.MEMBERS)
    return tuple(dict.fromkeys(map(_root_of, members)))


@functools.cache
def result_names() -> tuple[str, ...]:
    """Name every result, in the order of the columns."""
    return (
        *(
            PEAK,
            *member_results(),
            REVERSED,
            SAFETY_FACTOR,
            "mean_flank_pressure_MPa",
            *_OF_STEP,
            "volume_mm3",
        ),
        *(f"{source}_{key}" for source, keys in _OF_HANDBOOK.items() for key in keys),
        *("failed_rules", "grindable", "clamp_needed_N", "unknowns"),
        *("body_von_mises_MPa", "bore_von_mises_MPa", "least_clamp_N", "bolt_stress_MPa", "governing_joint"),
        *_OF_RELEASE,
        *(REPEATS, LOAD_FACTOR, LIFE_IS_ESTIMATED, "plastic_strain"),
        MESH_ERROR,
        *("fretting_settled", *_OF_FRETTING),
    )


def name_in(name: str, units: str) -> tuple[str, str]:
    """Give the name and the unit of a result's column in a study's `units`."""
    named = unit_in(name)
    unit = unit_label(named.kind, units)
    return (name if unit == named.unit else stem_of(name) + ending_of(unit)), unit


def names_in(units: str) -> list[str]:
    """Name every result as a study in these `units` shows it."""
    return [name_in(name, units)[0] for name in result_names()]


def result_name(given: object, where: str, units: str = "mm") -> str:
    """Read one of `result_names`, or a dotted path into a summary. One named in inch units gives its metric name."""
    name = normal_key(given)
    if name.startswith(_PATHS) and name.isprintable():
        return _metric_path(name)
    for known in result_names():
        if name in (known.lower(), name_in(known, "inch")[0].lower()):
            return known
    raise InputError(f"{where}: {quoted(given)} is not a result. {suggestion(name, names_in(units))}")


def _metric_path(path: str) -> str:
    """A torque and an energy are both in lbf·in, and only the energy is called work."""
    found = metric_names(path)
    is_work = "work" in path.rpartition(".")[2]
    return min(found, key=lambda name: (unit_in(name).kind == "work") != is_work, default=path).lower()


def _at(found: Any, path: str) -> Any:
    """A step's name may itself hold a point, so each key is tried as a start of the path."""
    if isinstance(found, list):
        found = {str(number): item for number, item in enumerate(found, 1)}
    if not path:
        return found
    for key, item in found.items() if isinstance(found, Mapping) else ():
        start = normal_key(key) + "."
        if f"{path}.".startswith(start) and (value := _at(item, path[len(start) :])) is not None:
            return value
    return None


def part_words(summary: Summary, path: str) -> str:
    """Say which cycles a path such as fretting.parts.2.count is of; nothing, for any other path."""
    start = re.match(r".*fretting\.parts\.\d+", path)
    part = _at(summary.written(), start[0]) if start else None
    if not part:
        return ""
    return f"{part['kind']} in {part['step']}" if part.get("step") else "load steps"


def _of_machine(case: Case, history: Sequence[StepRecord]) -> Iterator[tuple[str, float]]:
    members = [member for step in history for member in step.members.values()]
    if case.machine.all_bodies:
        yield "body_von_mises_MPa", max(member.body_von_mises_MPa or 0.0 for member in members)
        yield "bore_von_mises_MPa", max(member.bore_von_mises_MPa or 0.0 for member in members)
    if bolt := case.machine.bolt:
        yield "least_clamp_N", min(step.clamp_N or 0.0 for step in history)
        if bolt.area:
            yield "bolt_stress_MPa", max(step.bolt_stress_MPa or 0.0 for step in history)


def _of_life(summary: Summary) -> Iterator[tuple[str, float]]:
    """A life that widespread yield has put in doubt is left out, since a column has no room to say so."""
    lives = [joint.life for joint in summary.each_joint if joint.life]
    yielding = [member.local_yield for life in lives for member in life.members.values()]
    if summary.life and not any(each.widespread for each in yielding):
        yield REPEATS, summary.life.repeats_to_crack
        yield LOAD_FACTOR, summary.life.load_factor
        yield LIFE_IS_ESTIMATED, int(any(life.estimated for life in lives))
        yield "plastic_strain", max(each.plastic_strain for each in yielding)


def _of_fretting(summary: Summary) -> Iterator[tuple[str, float]]:
    """A stack has the work of all its joints, and the greatest of their peaks. Figures still changing are left out."""
    records = [joint.fretting for joint in summary.each_joint if joint.fretting]
    if not records:
        return
    yield "fretting_settled", int(all(record.settled for record in records))
    if any(part.outcome == "unsettled" for record in records for part in record.parts):
        return
    for column, name in _OF_FRETTING.items():
        values = [getattr(record, name) for record in records]
        if None not in values:
            yield column, sum(values) if name == "frictional_work_mJ" else max(values)


def _solved(case: Case, summary: Summary) -> dict[str, float | None]:
    assert summary.governing and summary.mesh
    step = summary.steps[governing_step(case).name]
    joints = summary.each_joint
    history = [joint.steps[each.name] for joint in joints for each in case.history()]
    roots: dict[str, float] = {}
    for name, member in (item for each in history for item in each.members.items()):
        roots[_root_of(name)] = max(member.root_von_mises_MPa, roots.get(_root_of(name), 0.0))
    rings = sum(member.volume_mm3 for joint in joints for member in joint.governing_step.members.values())
    bodies = sum(body.attached.section.inertia.volume for body in case.machine.all_bodies)
    astern = None if case.steps else summary.steps.get(REVERSED_STEP)
    return {
        PEAK: summary.peak_root_von_mises_MPa,
        **roots,
        REVERSED: astern.peak_root_von_mises_MPa if astern else None,
        SAFETY_FACTOR: summary.governing.safety_factor,
        "mean_flank_pressure_MPa": step.flanks["drive"].mean_pressure_MPa,
        **{name: getattr(step, name) for name in _OF_STEP},
        "volume_mm3": rings + bodies,
        "governing_joint": summary.joint,
        **dict(_of_machine(case, history)),
        "unknowns": summary.mesh.unknowns,
        MESH_ERROR: max(joint.mesh.estimated_error or 0.0 for joint in joints if joint.mesh) or None,
        **dict(_of_life(summary)),
        **dict(_of_fretting(summary)),
    }


def results(case: Case, summary: Summary, paths: Sequence[str]) -> dict[str, float]:
    """Give the results that a judged summary has, and the numbers at those dotted `paths`."""
    assert summary.verdict
    found = _solved(case, summary) if summary.steps else {}
    for source, keys in _OF_HANDBOOK.items():
        found |= {f"{source}_{key}": summary.handbook.get(source, {}).get(key) for key in keys}
    found |= {"failed_rules": len(failed_rules(summary)), "clamp_needed_N": summary.clamp_needed_N}
    found |= {name: getattr(summary.release, name) for name in _OF_RELEASE if summary.release}
    if any(family_of(pair.coupling).ground for pair in case.joints()):
        found["grindable"] = int(all(reason.code != "cannot_grind" for reason in summary.verdict.reasons))
    if paths:
        document = summary.written()
        found |= {path: value for path in paths if isinstance(value := _at(document, path), int | float)}
    return {name: value for name, value in found.items() if value is not None}
