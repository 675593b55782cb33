"""The numbers of one run, keyed so that counterparts in other runs have the same key."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from studies.case import Case
from studies.handbook.margins import REVERSED, root_error
from studies.report.compare.figure import (
    Figure,
    Place,
    both_members,
    error_at,
    if_unloaded,
    places,
    root_peak,
    safety_figure,
)
from studies.report.compare.labels import alone
from studies.report.compare.runs import ROLES, Run, StepMatch, member_name, step_label
from studies.report.tables import OF_RING
from studies.result.record import Record

WORST = "Worst of all steps"
_OF_ROOTS = ("root_von_mises_MPa", "root_principal_MPa", "root_stress_range_MPa", "safety_factor")
_BETWEEN_SEATS = ("twist_urad", "axial_approach_um", "tilt_urad")  # but a stack's tilt is each joint's own
_SINGULAR = ("contact_edge_von_mises_MPa", "corner_von_mises_MPa")
_BAND_PEAKS = ("band_pressure_MPa", "load_concentration")
_NOT_AMOUNTS = ("worst_tooth", "worst_seed")
_BY_HAND = ("gleason_", "statics_")
_OF_RING = (*OF_RING, "teeth_in_contact")
_EXTRAS = {
    "stiffness": "Stiffness",
    "bending": "Bending",
    "release": "Release",
    "pitch_errors": "Peak root stress over the pitch errors' seeds",
}
_LIMITS = {
    "engaged_N": ("clamp_limits", "Least clamp, engaged"),
    "coast_touching_N": ("clamp_limits", "  coast flank touching"),
    "flanks_closed_N": ("clamp_limits", "  both flanks closed"),
    "before_yield_N": ("clamp_limits", "Most clamp before yield"),
    "greatest_Nm": ("torque_limit", "Most torque"),
    "greatest_rpm": ("speed_limit", "Most speed"),
}
_MAIN_EXTRAS = ("opening_moment_Nm", "release_torque_Nm", "force_to_disengage_N", "worst_MPa")
_MAIN_OF_STEP = ("band_pressure_MPa", "tooth_load_N_per_mm")
_WORST_OF_STEP = (
    *("drive_flank_force_N", "twist_urad", "tilt_urad", "tooth_load_concentration", "band_pressure_MPa"),
    *("tilting_moment_Nm", "tooth_load_N_per_mm", "profile_pressure_MPa"),
)


def _span(case: Case) -> object:
    """Twist and stiffness are between the seats, so they include whatever lies between those."""
    return (
        len(case.joints()),
        tuple(map(bool, case.machine.bodies)),
        case.coupling.RADIAL,
        case.coupling.ON_SHAFT,
    )


def _labelled(run: Run, record: Record, key: str, group: str, owner: str = "") -> Iterator[Figure]:
    """Yield each number that a run's own tables give a row, so that a new key is compared without more ado."""
    coupling = run.pair.coupling
    whole_ring = run.summary.mesh and run.summary.mesh.whole_ring
    for name, about, value in record.given():
        is_hidden = (about.face_only and coupling.RADIAL) or (about.fixed_only and coupling.FLEXIBLE)
        if is_hidden or name in _NOT_AMOUNTS or (name in _OF_RING and not whole_ring):
            continue
        if about.label and isinstance(value, int | float):
            is_singular = name in _SINGULAR or (name in _BAND_PEAKS and coupling.ON_SHAFT)
            yield Figure(
                f"{key}.{name}",
                group,
                about.label.format(owner=owner.capitalize()),
                value,
                error=root_error(run.summary) if name in _OF_ROOTS else None,
                fraction=about.percent,
                meshed=not (name.startswith(_BY_HAND) or (name == "clamp_N" and not run.case.machine.bolt)),
                basis=_span(run.case) if name in _BETWEEN_SEATS else None,
                doubts=("singular",) if is_singular else (),
                instead=if_unloaded(value) if name.endswith("safety_factor") else "",
                alone=alone(record, name, owner),
            )


def _root(run: Run, key: str, label: str, read: Callable[[Place], float], main: bool = True) -> Figure:
    worst = max(places(run), key=read)
    return Figure(key, WORST, label, read(worst), error_at(run, worst.joint), main, where=worst.text)


def worst_figures(run: Run, runs: Sequence[Run]) -> Iterator[Figure]:
    """Yield the worst of all steps and joints, which needs no two steps to be counterparts."""
    found = places(run)
    yield _root(
        run, "peak_root_von_mises_MPa", "Peak root von Mises", lambda at: at.record.peak_root_von_mises_MPa
    )
    for member, role in enumerate(ROLES):
        place = root_peak(run, member)
        stress = place.member(member).root_von_mises_MPa
        name = member_name(runs, member)
        key = f"members.{role}.root_von_mises_MPa"
        figure = Figure(key, WORST, f"  {name}", stress, error_at(run, place.joint), True, where=place.text)
        yield replace(figure, alone=f"Peak root von Mises, {name}")
    yield _root(
        run,
        "root_principal_MPa",
        "Greatest root tension",
        lambda at: max(member.root_principal_MPa for member in at.record.members.values()),
    )
    yield replace(
        safety_figure(run, both_members(found), "safety_factor", WORST, "Safety factor on yield"), main=True
    )
    if run.steps != list(run.summary.steps):
        stress = run.summary.steps[REVERSED].peak_root_von_mises_MPa
        label = "Root von Mises, torque reversed"
        yield Figure("reversed_root_von_mises_MPa", WORST, label, stress, root_error(run.summary))
    ranges = [
        (member.root_stress_range_MPa, error_at(run, joint), " to ".join(member.between))
        for joint in run.summary.each_joint
        for member in (joint.history.members.values() if joint.history else ())
    ]
    if ranges:
        stress, error, between = max(ranges, key=lambda each: each[0])
        label = "Root stress range"
        yield Figure(
            "root_stress_range_MPa", WORST, label, stress, error, bool(run.case.steps), where=between
        )
    yield from _worst_flanks(run, found)
    yield from _worst_of_steps(run, found)


def _worst_flanks(run: Run, found: Sequence[Place]) -> Iterator[Figure]:
    def pressure(place: Place) -> float:
        return max(flank.mean_pressure_MPa for flank in place.record.flanks.values())

    worst = max(found, key=pressure)
    label = "Mean flank pressure"
    yield Figure("mean_flank_pressure_MPa", WORST, label, pressure(worst), main=True, where=worst.text)
    if run.pair.coupling.CLAMPED and all("coast" in place.record.flanks for place in found):
        worst = min(found, key=lambda place: place.record.flanks["coast"].closed_share)
        closed = worst.record.flanks["coast"].closed_share
        label = "Coast flank closed"
        yield Figure(
            "coast_closed_fraction", WORST, label, closed, main=True, fraction=True, where=worst.text
        )


def _worst_of_steps(run: Run, found: Sequence[Place]) -> Iterator[Figure]:
    """Twist is the whole stack's, which only the summary's top level has."""
    whole = [Place(run.case, run.summary, step) for step in run.steps]
    for name in _WORST_OF_STEP:
        among = whole if name == "twist_urad" else found
        worst = max(among, key=lambda place: abs(getattr(place.record, name) or 0.0))
        for figure in _labelled(run, worst.record, "", WORST):
            if figure.key == f".{name}":
                is_main = name in _MAIN_OF_STEP or name == "twist_urad"
                yield replace(figure, key=name, value=abs(figure.value), main=is_main, where=worst.text)


def extra_figures(run: Run) -> Iterator[Figure]:
    """Yield the parts that only some runs have."""
    for name, group in _EXTRAS.items():
        record = getattr(run.summary, name)
        for figure in _labelled(run, record, name, group) if record else ():
            basis = (_span(run.case), record.assumption) if name == "stiffness" else None
            error = root_error(run.summary) if name == "pitch_errors" else None
            label = "Worst seed's root stress" if figure.key.endswith(".worst_MPa") else figure.label
            yield replace(
                figure,
                label=label,
                main=figure.key.partition(".")[2] in _MAIN_EXTRAS,
                basis=basis,
                error=error,
            )


def limit_figures(run: Run) -> Iterator[Figure]:
    """Yield what `run --find` found. It rests on solves of its own, so even a disengaged run may have it."""
    for name, (part, label) in _LIMITS.items():
        if record := getattr(run.summary, part):
            value = getattr(record, name)
            instead = "not found" if value is None else ""
            figure = Figure(f"{part}.{name}", "Limits found", label, value or 0.0, main=True, instead=instead)
            yield replace(figure, alone=alone(record, name))


def rule_figures(run: Run) -> Iterator[Figure]:
    """Yield the margin on each design rule, which the hand formulas give without a mesh."""
    for rule in run.summary.rules:
        if rule.margin is not None:
            yield Figure(
                f"rules.{rule.name}.margin",
                "Design rules",
                f"{rule.name}: margin",
                rule.margin,
                main=not run.summary.steps,
                fraction=True,
                meshed=False,
            )


def step_figures(run: Run, runs: Sequence[Run], match: StepMatch, name: str) -> Iterator[Figure]:
    """Yield the step that is called `name` in this run. In a stack it is at the governing joint."""
    step = run.summary.steps[name]
    key = f"steps.{step_label(match)}"
    group = f"Step {step_label(match)}"
    found: list[Figure] = []
    for member, role in enumerate(ROLES):
        record = step.members[run.pair.members[member]]
        found += _labelled(run, record, f"{key}.members.{role}", group, member_name(runs, member))
    for flank, contact in step.flanks.items():
        found += _labelled(run, contact, f"{key}.flanks.{flank}", group, flank)
    found += _labelled(run, step, key, group)
    for each in found:
        yield replace(each, basis=(each.basis, run.summary.joint), alone=f"{group}: {each.full_label}")
