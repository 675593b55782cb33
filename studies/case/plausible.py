"""Notices of values that can be analysed but are probably slips, most often of a unit.

The codes are implausible_value, material_name, room_temperature_strength, unused_input, included_angle and
default_changed.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from studies.case import fatigue
from studies.case.fields import allowed_range
from studies.case.fitting import ANGLES, PROPORTIONS
from studies.case.hot_materials import WITH_TABLES
from studies.case.materials import Material, bundled_material, bundled_twin
from studies.case.properties import value_at
from studies.case.schemas import DWELL_KEYS, STEP_LOADS
from studies.case.temperatures import hottest, missed_profiles
from studies.common.kinds import DEGREE
from studies.common.notices import Notice
from studies.common.units import format_quantity

if TYPE_CHECKING:
    from studies.case.model import Case

_METALS = {
    "youngs_modulus": (30e3, 700e3),
    "poisson_ratio": (0.15, 0.45),
    "density": (1.5e-9, 20e-9),
    "yield_strength": (30.0, 3000.0),
    "ultimate_strength": (50.0, 3500.0),
    "thermal_expansion": (0.5e-6, 35e-6),
}
# From polyethylene to fibre-filled PEEK.
_PLASTICS = {
    "youngs_modulus": (300.0, 60e3),
    "poisson_ratio": (0.15, 0.49),
    "density": (0.8e-9, 2.4e-9),
    "yield_strength": (5.0, 600.0),
    "ultimate_strength": (5.0, 700.0),
    "thermal_expansion": (0.5e-6, 250e-6),
}
_LIGHTEST_METAL = 1.7e-9  # tonne/mm³, magnesium
# How far heat and heat treatment move a property from its bundled value, as factors on it.
_SAME_ALLOY = {"youngs_modulus": (0.65, 1.12), "density": (0.96, 1.04)}
_LOWERED_YIELD = 0.95  # of the bundled value
_WARM = 100.0  # °C
_FASTEST_RIM = 700e3  # mm/s; a steel ring's hoop stress is then near 4 GPa
_USUAL_DIAMETERS = (5.0, 3000.0)
_USUAL_PRESSURE_ANGLES = (5 * DEGREE, 60 * DEGREE)
_WIDEST_VEE = 90.001 * DEGREE  # of the Hirth teeth in catalogues
_USUAL_FRICTION = (0.0, 0.8)
_USUAL_PITCH_ERRORS = (0.0, 0.2)
_SLIGHT_MISALIGNMENT = 0.0101 * DEGREE  # up to here, the number was probably meant in radians
_LONGEST_STRETCH = 0.2  # of a bolt under its clamp, in diameters of the coupling
_STIFFEST_BOLT = 4.0  # times E × that diameter: a solid bar a fifth as long as it is wide
_USUAL_EMBEDDING = (0.0, 0.3)
_USUAL_BOLT_STRESS = (0.0, 1500.0)  # MPa; class 12.9 yields at 1,100


def implausible(case: "Case") -> list[Notice]:
    """Return each probable slip in a case once."""
    if case.machine.stack:
        return list(dict.fromkeys(notice for pair in case.joints() for notice in implausible(pair)))
    same = case.materials[0] == case.materials[1]
    notices: list[Notice] = []
    for index, material in enumerate(case.materials):
        where = "material" if same else f"material.{case.members[index]}"
        warmest = max(hottest(step.temperatures[index]) for step in case.history())
        body = case.machine.bodies[index]
        if body and case.joint:  # in a stack the ring is of its disc's material
            where = f"{body.key}.material"
        elif body and body.material != material:
            notices += _own_material(body.material, f"{body.key}.material", warmest, case.units)
        notices += _own_material(material, where, warmest, case.units)
        notices += fatigue.doubts(material, where)
        notices += body.notices if body else ()
        notices += missed_profiles(case, index)
    for check in (_coupling, _included_angle, _changed_defaults, _unused_loads, _loads, _blades, _bolt):
        notices += check(case)
    return list(dict.fromkeys(notices))


def _own_material(material: Material, where: str, warmest: float, units: str) -> list[Notice]:
    unusual = list(_material(material, where, units))
    return [
        *(unusual or _material_name(material, where, units)),
        *_bundled_strength(material, where, warmest),
    ]


def _unusual(
    key: str, value: float | None, usual: tuple[float, float], kind: str, units: str
) -> Iterator[Notice]:
    if value is not None and not usual[0] <= value <= usual[1]:
        yield Notice(
            "implausible_value",
            f"{key} = {format_quantity(value, kind, units)} is implausible: it is usually "
            f"{allowed_range(*usual, kind, units)}. Check the value and its unit.",
        )


def _is_plastic(material: Material) -> bool:
    """Judge by two properties, so that a slip in one does not pass a metal off as a plastic."""
    lightest, heaviest = _PLASTICS["density"]
    soft = material.youngs_modulus < _METALS["youngs_modulus"][0]
    return lightest <= material.density <= heaviest and (soft or material.density < _LIGHTEST_METAL)


def _material(material: Material, where: str, units: str) -> Iterator[Notice]:
    for key, usual in (_PLASTICS if _is_plastic(material) else _METALS).items():
        kind = material.kind(key) or ""
        if key not in material.tables:
            yield from _unusual(f"{where}.{key}", getattr(material, key), usual, kind, units)
        for temperature, value in material.tables.get(key, ()):
            row = f"{where}.{key} at {format_quantity(temperature, 'temperature', units)}"
            yield from _unusual(row, value, usual, kind, units)
    if material.ultimate_strength and material.ultimate_strength < material.yield_strength:
        ultimate = format_quantity(material.ultimate_strength, "stress", units)
        text = f"{where}.ultimate_strength = {ultimate} is below the yield strength. Set both."
        yield Notice("implausible_value", text)


def _material_name(material: Material, where: str, units: str) -> Iterator[Notice]:
    name = f'{where}.name = "{material.name}"'
    twin = bundled_twin(material)
    typical = bundled_material(material.name)
    if typical is None:
        if twin:
            yield Notice("material_name", f"{name} is only a label: the properties are those of {twin}.")
        return
    foreign = [
        key
        for key, (least, most) in _SAME_ALLOY.items()
        if not least <= getattr(material, key) / getattr(typical, key) <= most
    ]
    if twin:
        foreign = [key for key in Material.required() if getattr(material, key) != getattr(typical, key)]

    def shown(source: Material, key: str) -> str:
        return format_quantity(getattr(source, key), Material.kind(key) or "", units)

    if foreign:
        values = ", ".join(f"{key} = {shown(material, key)} (not {shown(typical, key)})" for key in foreign)
        yield Notice(
            "material_name",
            f"{name} has the numbers of {twin or 'another material'}: {values}. "
            "Remove those keys to take the bundled values, or change the name.",
        )


def _bundled_strength(material: Material, where: str, warmest: float) -> Iterator[Notice]:
    typical = bundled_material(material.name)
    if typical is None:
        return
    as_bundled = material.yield_strength == typical.yield_strength and "yield_strength" not in material.tables
    if warmest > _WARM and as_bundled:
        entry = f', or take "{WITH_TABLES[typical.name]}"' if typical.name in WITH_TABLES else ""
        yield Notice(
            "room_temperature_strength",
            f"A step is hot, but the strength of {material.name} is that at room temperature. "
            f"Set {where}.yield_strength and ultimate_strength for the heat, as rows of [temperature, value]{entry}.",
        )
    own, usual = (value_at(each.yield_strength, warmest) for each in (material, typical))
    ultimates = [each.written().get("ultimate_strength") for each in (material, typical)]
    if own < _LOWERED_YIELD * usual and ultimates[0] == ultimates[1]:
        yield Notice(
            "room_temperature_strength",
            f"{where}.yield_strength is lowered, but Gleason's limits follow the ultimate strength, "
            f"which is still that of {material.name}. Set both.",
        )


def _coupling(case: "Case") -> Iterator[Notice]:
    coupling = case.coupling
    units = case.units
    diameter = coupling.diameter
    yield from _unusual(f"coupling.{coupling.DIAMETER}", diameter, _USUAL_DIAMETERS, "length", units)
    if coupling.FORM and not coupling.RELEASING:
        angle = getattr(coupling, "pressure_angle", None)
        yield from _unusual("coupling.pressure_angle", angle, _USUAL_PRESSURE_ANGLES, "angle", units)
    yield from _unusual("contact.friction", case.contact.friction, _USUAL_FRICTION, "number", units)
    if coupling.overrides_proportions() and case.origin.gave("coupling.addendum"):
        text = 'coupling.proportions = "alternate" sets only omitted depths, and coupling.addendum is given.'
        yield Notice("unused_input", text)
    yield from coupling.doubts({key: value for key, value in coupling if _typed(case, key)}, units)
    if errors := case.pitch_errors:
        largest = max(map(abs, (*(errors.drive or ()), *(errors.coast or ()), errors.tolerance or 0)))
        yield from _unusual("The largest of pitch_errors", largest, _USUAL_PITCH_ERRORS, "length", units)


def _typed(case: "Case", key: str) -> bool:
    """Say whether a main key of [coupling] was typed, as itself or as an alternative."""
    dotted = f"coupling.{key}"
    if key in case.coupling.ALTERNATIVES or getattr(case.coupling, key, None) is None:
        return False
    return case.origin.gave(dotted) or case.origin.typed_as(dotted) != dotted


def _included_angle(case: "Case") -> Iterator[Notice]:
    included = getattr(case.coupling, "included_angle", 0.0)
    if included > _WIDEST_VEE and case.origin.gave("coupling.pressure_angle"):
        half = format_quantity(included / 2, "angle")
        yield Notice(
            "included_angle",
            f"coupling.pressure_angle = {half} is half the V, so the V is {format_quantity(included, 'angle')}. "
            f"Catalogues quote the whole V: if that is meant, give coupling.included_angle = {half} instead.",
        )


def _changed_defaults(case: "Case") -> Iterator[Notice]:
    """Name the main dimensions whose usual defaults did not fit, since a reader would assume those."""
    coupling = case.coupling
    main = {key: value for key, value in coupling if key not in coupling.ALTERNATIVES}
    changed = []
    for key in (*PROPORTIONS, *ANGLES):
        dotted = f"coupling.{key}"
        if case.origin.gave(dotted) or case.origin.typed_as(dotted) != dotted:
            continue
        usual = getattr(coupling.completed({other: main[other] for other in main if other != key}), key)
        if usual != main[key]:
            now, then = (
                format_quantity(each, coupling.kind(key) or "number", case.units)
                for each in (main[key], usual)
            )
            changed.append(f"{dotted} is {now} and not {then}")
    if changed:
        yield Notice(
            "default_changed",
            f"The usual proportions do not fit these dimensions, so {', and '.join(changed)}. "
            "Give the drawing's values.",
        )


def _unused_loads(case: "Case") -> Iterator[Notice]:
    loads = case.loads
    unused = [
        case.origin.typed_as(f"loads.{key}") for key in (*STEP_LOADS, *DWELL_KEYS) if getattr(loads, key)
    ]
    if case.steps and unused:
        text = f"[[steps]] set the loads of this case, so {', '.join(unused)} is not used. Put it in a step."
        yield Notice("unused_input", text)
    # A type with no spacer has a rule on the offset instead.
    spacer = getattr(case.coupling, "spacer_length", math.inf) or 0.0
    if spacer < math.inf and loads.offset > spacer * _greatest(case, "misalignment"):
        yield Notice(
            "unused_input",
            "loads.offset enters no stress: only loads.misalignment tilts the teeth. "
            "Make that at least the offset over coupling.spacer_length.",
        )
    if loads.peak_torque and abs(loads.peak_torque) < _greatest(case, "torque"):
        yield Notice("unused_input", "loads.peak_torque is below the running torque, so it has no effect.")
    # Any other value is refused on loading, but the default's cannot be told there from an omitted key.
    if "safety_factor" not in case.coupling.LOADS and "loads.safety_factor" in dict(case.origin.typed):
        yield Notice(
            "unused_input",
            f"loads.safety_factor is not applied to a {case.coupling.type} coupling, so the verdict does not "
            f"require {loads.safety_factor:g}. Remove it.",
        )
    if "application_factor" not in case.coupling.LOADS and "loads.driver" in dict(case.origin.typed):
        yield Notice(
            "unused_input", f"loads.driver has no effect on a {case.coupling.type} coupling. Remove it."
        )


def _greatest(case: "Case", load: str) -> float:
    return float(max(abs(getattr(step, load)) for step in case.history()))


def _loads(case: "Case") -> Iterator[Notice]:
    diameter = getattr(case.coupling, case.coupling.DIAMETER)
    strength = min(material.yield_strength for material in case.materials)
    # The torque and the clamp are what a solid bar of the same diameter carries at yield.
    limits = (
        ("speed", "speed", 2 * _FASTEST_RIM / diameter),
        ("torque", "torque", strength * diameter**3 / 6),
        ("clamp", "force", strength * math.pi * diameter**2 / 4),
    )
    for load, kind, limit in limits:
        yield from _unusual(f"The {load}", _greatest(case, load), (0, limit), kind, case.units)
    tilt = _greatest(case, "misalignment")
    if 0 < tilt < _SLIGHT_MISALIGNMENT:
        key = "loads.misalignment" if tilt == case.loads.misalignment else "The greatest misalignment"
        angle = format_quantity(tilt, "angle")
        text = f'{key} is only {angle}. A bare number is in degrees; radians read "0.002 rad".'
        yield Notice("implausible_value", text)


def _blades(case: "Case") -> Iterator[Notice]:
    """Blades stand outside the rim, and weigh no more than a few of their discs."""
    for body in case.machine.all_bodies:
        if blades := body.blades:
            section = body.attached.section
            rim = section.radii[1]
            mass = section.inertia.volume * body.material.density
            yield from _unusual(
                f"{body.key}.blades.radius", blades.radius, (0.95 * rim, 5 * rim), "length", case.units
            )
            yield from _unusual(f"{body.key}.blades.mass", blades.mass, (0, 5 * mass), "mass", case.units)


def _bolt(case: "Case") -> Iterator[Notice]:
    bolt = case.machine.bolt
    if not bolt:
        return
    yield from bolt.notices
    least = case.history()[0].clamp / (_LONGEST_STRETCH * case.coupling.diameter)
    solid = case.materials[0].youngs_modulus * case.coupling.diameter * _STIFFEST_BOLT
    yield from _unusual(
        "The bolt's stiffness", bolt.stiffness, (least, max(least, solid)), "line_load", case.units
    )
    yield from _unusual("bolt.embedding", bolt.embedding, _USUAL_EMBEDDING, "length", case.units)
    if bolt.material:
        warmest = max(step.bolt_temperature for step in case.history())
        yield from _own_material(bolt.material, "bolt.material", warmest, case.units)
    else:  # it has no yield strength to be judged by
        stress = bolt.stress(case.history()[0].clamp, 0.0)
        yield from _unusual("The bolt's stress at assembly", stress, _USUAL_BOLT_STRESS, "stress", case.units)
