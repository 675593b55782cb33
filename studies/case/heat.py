"""The parts' materials at a step's temperatures.

Where temperature varies with radius, thermal strain and strength follow it point by point. A modulus can only scale a
whole body, so it is a mean: over the volume of a body of revolution, and over the teeth of a ring.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from geometry.bodies.section import BodySection
from geometry.forms.form import Array
from studies.case.materials import Material
from studies.case.properties import rows_of, value_at
from studies.case.schemas import ROOM_TEMPERATURE, Step
from studies.case.temperatures import Profile
from studies.common.errors import InputError
from studies.common.units import format_quantity

if TYPE_CHECKING:
    from studies.case.model import Case

_BANDS = 400  # of radius, over which a mean is taken
_FINEST = 5.0
"""K between the rows of a thermal strain. Straight lines between those are out by less than 0.01 K of warming."""


def temperature_at(temperature: float | Profile, radii: ArrayLike) -> Array:
    """Give a part's temperature at some radii."""
    rows = temperature if isinstance(temperature, tuple) else ((0.0, temperature),)
    return np.interp(np.asarray(radii), [row[0] for row in rows], [row[1] for row in rows])


def strength_at(material: Material, temperature: float | Profile, radii: ArrayLike) -> Array:
    """Give the yield strength at some radii."""
    local = temperature_at(temperature, radii)
    return np.broadcast_to(value_at(material.yield_strength, local), local.shape)


def teeth_radii(pair: "Case") -> Array:
    """Give radii across face teeth, or the pitch radius of radial ones."""
    coupling: Any = pair.coupling
    outer = coupling.diameter / 2
    return np.array([outer]) if coupling.RADIAL else np.linspace(outer - coupling.face_width, outer, _BANDS)


def at_teeth(pair: "Case", step: Step) -> "Case":
    """Give a pair whose members' materials are plain numbers: those where a step leaves their teeth hottest."""
    if not any(material.tables for material in pair.materials):
        return pair
    hottest = (float(temperature_at(each, teeth_radii(pair)).max()) for each in step.temperatures)
    materials = tuple(material.at(each) for material, each in zip(pair.materials, hottest, strict=False))
    return pair.model_copy(update={"materials": materials})


def least_strength(pair: "Case") -> float:
    """Give the least yield strength of either member's teeth in any step."""
    return min(each.yield_strength for step in pair.history() for each in at_teeth(pair, step).materials)


def section_volumes(section: BodySection) -> tuple[Array, Array]:
    """Cut a body into thin tubes, and give their radii and the fraction of its volume in each."""
    inner, outer = section.radii
    radii = inner + (outer - inner) * (np.arange(_BANDS) + 0.5) / _BANDS
    lengths = np.zeros(_BANDS)
    for edge in section.edges:
        for start, end in pairwise(edge.points()):
            crossed = (start.real <= radii) != (end.real <= radii)
            if crossed.any():  # the metal lies to the left, so an outward edge is where it starts along z
                along = start.imag + (radii - start.real) * (end - start).imag / (end - start).real
                lengths -= crossed * np.sign((end - start).real) * along
    return radii, radii * lengths / (radii @ lengths)


def modulus_scales(material: Material, temperature: float | Profile, radii: ArrayLike) -> Array:
    """Give the modulus at some radii over that at room temperature."""
    local = temperature_at(temperature, radii)
    return np.broadcast_to(value_at(material.youngs_modulus, local) / material.youngs_modulus, local.shape)


def equivalent_warming(material: Material, temperature: ArrayLike) -> Any:
    """Give the warming that causes this temperature's strain, ᾱ(T)·(T − 20 °C), at the expansion of 20 °C."""
    warming = np.asarray(temperature) - ROOM_TEMPERATURE
    expansion = material.thermal_expansion
    return (
        warming * value_at(expansion, temperature) / expansion
        if expansion and rows_of(expansion)
        else warming
    )


def warming_rows(material: Material, profile: Profile) -> Array:
    """Give rows of radius and `equivalent_warming`, with rows added wherever that is not linear in radius."""
    radii = [radius for radius, _ in profile]
    if kinks := [temperature for temperature, _ in rows_of(material.thermal_expansion)]:
        levels = np.union1d(kinks, np.arange(kinks[0], kinks[-1], _FINEST))
        for (inner, first), (outer, last) in pairwise(profile):
            passed = levels[(levels - first) * (levels - last) < 0]
            radii += list(inner + (outer - inner) * (passed - first) / (last - first))
    rising = np.unique(radii)
    return np.column_stack([rising, equivalent_warming(material, temperature_at(profile, rising))])


def heated_materials(pair: "Case", step: Step) -> Iterator[tuple[str, str, Material, float | Profile]]:
    """Yield the part's name, the key, the material and the temperature of each ring, body and bolt of a pair."""
    same = pair.materials[0] == pair.materials[1]
    for index, member in enumerate(pair.members):
        body = pair.machine.bodies[index]
        own = pair.materials[index]
        temperature = step.temperatures[index]
        if not pair.joint:  # in a stack the ring is of its disc's material
            yield member, "material" if same else f"material.{member}", own, temperature
        if body and (pair.joint or body.material != own):
            yield body.name, f"{body.key}.material", body.material, temperature
    bolt = pair.machine.bolt
    if bolt and bolt.material:
        yield "the bolt", "bolt.material", bolt.material, step.bolt_temperature


def require_tables_reach(pair: "Case") -> None:
    """Refuse a step that would need a property outside its table."""
    for step in pair.steps:
        for part, where, material, temperature in heated_materials(pair, step):
            given = [value for _, value in temperature] if isinstance(temperature, tuple) else [temperature]
            for key in material.tables:
                table = getattr(material, key)
                for outside in (each for each in (max(given), min(given)) if not table.covers(each)):
                    raise InputError(
                        f"In step {step.name} the temperature of {part} reaches "
                        f"{format_quantity(outside, 'temperature', pair.units)}, but the table of {where}.{key} runs "
                        f"from {table.extent(pair.units)}, and is never extrapolated. Give rows that reach it."
                    )


def _modulus_spreads(pair: "Case") -> Iterator[tuple[float, str, str]]:
    """Yield by what fraction the modulus varies across each part, with the part's name and the step's."""
    for index, body in enumerate(pair.machine.bodies):
        material = body.material if body else pair.materials[index]
        radii = np.linspace(*body.attached.section.radii, _BANDS) if body else teeth_radii(pair)
        for step in pair.steps:
            scales = modulus_scales(material, step.temperatures[index], radii)
            yield float(np.ptp(scales) / scales.max()), body.name if body else pair.members[index], step.name


def heat_assumptions(case: "Case") -> Iterator[str]:
    """State how a warmed case's properties follow its temperatures."""
    materials = [each for pair in case.joints() for _, _, each, _ in heated_materials(pair, pair.steps[0])]
    if not any(each.tables for each in materials):
        yield "Moduli and strengths are as given, at every temperature."
        return
    yield (
        "Properties with a table follow the temperature, and the others are as given. Each step is judged against "
        "the local yield strength. Creep and relaxation are not modelled."
    )
    spread, part, name = max(each for pair in case.joints() for each in _modulus_spreads(pair))
    if spread:
        yield (
            "The modulus is one value for each body, the mean over its volume, and one for each ring, that at its "
            f"teeth. In step {name} the table's modulus varies by {spread:.1%} across {part}. In flat discs, stress "
            "at a cold bore then reads low by up to a third of that."
        )
