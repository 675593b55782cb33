"""A material's fatigue constants: as given, or estimated from its ultimate strength."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from studies.case.life import Life
from studies.case.materials import Material
from studies.common.errors import InputError
from studies.common.notices import Notice

STRAIN_LIFE_KEYS = (
    "fatigue_strength_coefficient",
    "fatigue_strength_exponent",
    "fatigue_ductility_coefficient",
    "fatigue_ductility_exponent",
)
CYCLIC_KEYS = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")
_TONNE_PER_MM3 = 1e-12  # in a kg/m³
_USUAL_RATIOS = (0.7, 5.0)  # of σf′ to the strength
_MICRON = 1e-3


@dataclass(frozen=True)
class _Family:
    medians: tuple[float, float, float, float] | None  # σf′/Su, b, εf′, c
    # A material that names no family is taken to be of this one if it lies within both ranges.
    moduli: tuple[float, float]  # MPa
    densities: tuple[float, float]  # kg/m³
    least_strength: float = 400.0  # MPa, in the rule on roughness


# Meggiolaro and Castro, "Statistical evaluation of strain-life fatigue crack initiation predictions",
# Int. J. Fatigue 26(5), 2004.
_FAMILIES = {
    "steel": _Family((1.5, -0.09, 0.45, -0.59), (185e3, 220e3), (7600, 8050)),
    "titanium": _Family((1.9, -0.10, 0.50, -0.69), (95e3, 125e3), (4300, 4900)),
    "nickel": _Family((1.4, -0.08, 0.15, -0.59), (185e3, 235e3), (8100, 8900)),
    "aluminium": _Family(None, (65e3, 80e3), (2600, 2900), least_strength=133.0),
}


@dataclass(frozen=True)
class FatigueConstants:
    """The strain-life curve of a polished specimen, and the cyclic stress-strain curve."""

    strength_coefficient: float  # σf′, MPa
    strength_exponent: float  # b
    ductility_coefficient: float  # εf′
    ductility_exponent: float  # c
    cyclic_coefficient: float  # K′, MPa
    cyclic_exponent: float  # n′
    estimated_as: str | None  # the family of alloys, if the first four are estimates


def family_of(material: Material) -> str | None:
    """Give the family that the material names, or else the one that its modulus and density fit."""
    density = material.density / _TONNE_PER_MM3
    fitting = (
        name
        for name, family in _FAMILIES.items()
        if family.moduli[0] <= material.youngs_modulus <= family.moduli[1]
        and family.densities[0] <= density <= family.densities[1]
    )
    return material.alloy_family or next(fitting, None)


def _all_or_none(material: Material, keys: tuple[str, ...], where: str) -> list[float]:
    missing = [key for key in keys if getattr(material, key) is None]
    if 0 < len(missing) < len(keys):
        given = next(key for key in keys if key not in missing)
        raise InputError(
            f"{where}.{given} is one of a set that was fitted together. Add {', '.join(missing)}."
        )
    return [] if missing else [getattr(material, key) for key in keys]


def fatigue_constants(
    material: Material, where: str = "material", temperature: float | None = None
) -> FatigueConstants:
    """Complete a material's constants. An estimate is from its strength at `temperature`. Raises InputError.

    A cyclic curve that is not given is the one that the strain-life curve implies: n′ = b/c and K′ = σf′/εf′^n′.
    """
    constants = _all_or_none(material, STRAIN_LIFE_KEYS, where)
    family = None
    if not constants:
        family = family_of(material)
        medians = _FAMILIES[family].medians if family else None
        if not (medians and material.ultimate_strength):
            missing = "ultimate_strength" if medians else "alloy_family and ultimate_strength"
            raise InputError(
                f"[life] needs the fatigue constants of {material.name}. Add {where}.{', '.join(STRAIN_LIFE_KEYS)}. "
                f"Or, for an estimate for a steel, titanium or nickel alloy, give {where}.{missing}."
            )
        ratio, *others = medians
        warm = material if temperature is None else material.at(temperature)
        constants = [ratio * (warm.ultimate_strength or 0.0), *others]
    strength, b, ductility, c = constants
    if c >= b:
        raise InputError(
            f"{where}.fatigue_ductility_exponent = {c:g} must be below fatigue_strength_exponent = {b:g}. "
            "They are near -0.6 and -0.09: check whether they are swapped."
        )
    cyclic, hardening = _all_or_none(material, CYCLIC_KEYS, where) or (strength / ductility ** (b / c), b / c)
    return FatigueConstants(strength, b, ductility, c, cyclic, hardening, family)


def doubts(material: Material, where: str) -> Iterator[Notice]:
    """Doubt fatigue data that do not fit the material's other figures."""
    coefficient = material.fatigue_strength_coefficient
    strength = material.ultimate_strength or material.yield_strength
    if coefficient and not _USUAL_RATIOS[0] <= coefficient / strength <= _USUAL_RATIOS[1]:
        yield Notice(
            "implausible_value",
            f"{where}.fatigue_strength_coefficient is {coefficient / strength:.2g} times the material's strength, "
            "and is usually 1.2 to 2 times. Check its unit.",
        )
    fitting = family_of(material.model_copy(update={"alloy_family": None}))
    named = material.alloy_family
    if named and fitting and named != fitting and {named, fitting} != {"steel", "nickel"}:
        text = f'{where}.alloy_family is "{named}", but the modulus and density are of {fitting}.'
        yield Notice("material_name", text)


def surface_factor(life: Life, material: Material, where: str = "material") -> float:
    """Give the roots' fatigue strength at long life, over a polished specimen's. Raises InputError.

    From a roughness it is 1 − 0.22·log₁₀(Rz/µm)·log₁₀(2·Su/S₀), and at most 1. S₀ is 400 MPa for steel and 133 MPa for
    aluminium (FKM guideline, "Analytical strength assessment"). Titanium and nickel are taken as steel.
    """
    if life.roughness is None:
        return life.surface_factor or 1.0
    family = family_of(material)
    if not (family and material.ultimate_strength):
        missing = "alloy_family" if not family else "ultimate_strength"
        raise InputError(
            f"life.roughness needs {where}.{missing}. Add it, or give life.surface_factor instead."
        )
    roughness = max(0.0, math.log10(life.roughness / _MICRON))
    sensitivity = max(0.0, math.log10(2 * material.ultimate_strength / _FAMILIES[family].least_strength))
    return 1 - 0.22 * roughness * sensitivity
