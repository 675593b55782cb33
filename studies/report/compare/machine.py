"""The numbers of one run's clamp, bodies and joints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from studies.report.compare.figure import Figure, Place, both_members, error_at, places, safety_figure
from studies.report.compare.runs import ROLES, Run, member_name
from studies.report.compare.stated import disc_name
from studies.report.rotor_tables import solved_clamps

_MOST_MAIN_JOINTS = 4  # that a terminal has room for


def clamp_figures(run: Run) -> Iterator[Figure]:
    """Yield what becomes of the clamp. With no bolt, and in the first step, it is as given and no mesh affects it."""
    if not run.pair.coupling.CLAMPED:
        return
    bolt = run.case.machine.bolt
    steps = {name: run.summary.steps[name] for name in run.steps}
    forces = solved_clamps(run.case, run.summary)
    for word, choose in (("least", min), ("greatest", max)):
        name = choose(forces, key=forces.__getitem__)
        label = f"Clamp, {word} in any step"
        is_main = bool(bolt) and word == "least"
        yield Figure(
            f"{word}_clamp_N",
            "Clamp",
            label,
            forces[name],
            main=is_main,
            meshed=bool(bolt) and name != run.steps[0],
            where=name,
        )
    stresses = {
        name: step.bolt_stress_MPa for name, step in steps.items() if step.bolt_stress_MPa is not None
    }
    if stresses:
        name = max(stresses, key=stresses.__getitem__)
        yield Figure("bolt_stress_MPa", "Clamp", "Bolt stress", stresses[name], main=True, where=name)
    factors = {name: step.bolt_safety_factor for name, step in steps.items() if step.bolt_safety_factor}
    if factors:
        name = min(factors, key=factors.__getitem__)
        yield Figure(
            "bolt_safety_factor", "Clamp", "Bolt safety factor", factors[name], main=True, where=name
        )


def _bore(found: Sequence[tuple[Place, int]], key: str, label: str) -> Figure:
    place, index = max(found, key=lambda each: each[0].member(each[1]).bore_von_mises_MPa or 0.0)
    return Figure(key, "Bodies", label, place.member(index).bore_von_mises_MPa or 0.0, where=place.text)


def body_figures(run: Run, runs: Sequence[Run]) -> Iterator[Figure]:
    """Yield the worst bore, and then each body's results with those of the rings that it bears."""
    borne: dict[str, list[tuple[Place, int]]] = {}
    for place, member in both_members(places(run)):
        if body := place.pair.machine.bodies[member]:
            borne.setdefault(body.key, []).append((place, member))
    if not borne:
        return
    everywhere = [each for found in borne.values() for each in found]
    yield replace(_bore(everywhere, "bore_von_mises_MPa", "Greatest bore von Mises"), main=True)
    for number, found in enumerate(borne.values(), 1):
        side = found[0][1]
        if run.case.machine.stack:
            key, name = f"discs.{number}", f"Disc {disc_name(runs, number)}"
        else:
            key, name = f"body.{ROLES[side]}", f"{member_name(runs, side).capitalize()} body"
        place, index = max(found, key=lambda each: each[0].member(each[1]).body_von_mises_MPa or 0.0)
        peak = place.member(index).body_von_mises_MPa or 0.0
        yield Figure(f"{key}.von_mises_MPa", "Bodies", f"{name}: greatest with rings", peak, where=place.text)
        yield replace(_bore(found, f"{key}.bore_von_mises_MPa", "  bore"), alone=f"{name}: bore von Mises")
        factor = safety_figure(run, found, f"{key}.safety_factor", "Bodies", "  safety factor")
        yield replace(factor, alone=f"{name}: safety factor with rings")


def joint_figures(run: Run) -> Iterator[Figure]:
    """Yield each joint of a stack."""
    for joint in run.summary.joints:
        own = [place for place in places(run) if place.pair.joint == joint.joint]
        key = f"joints.{joint.joint}"
        worst = max(own, key=lambda place: place.record.peak_root_von_mises_MPa)
        label = f"Joint {joint.joint}: root von Mises"
        stress = worst.record.peak_root_von_mises_MPa
        yield Figure(
            f"{key}.peak_root_von_mises_MPa",
            "Joints",
            label,
            stress,
            error_at(run, joint),
            main=len(run.summary.joints) <= _MOST_MAIN_JOINTS,
            where=worst.step,
        )
        factor = safety_figure(run, both_members(own), f"{key}.safety_factor", "Joints", "  safety factor")
        yield replace(factor, alone=f"Joint {joint.joint}: safety factor")
