"""Elastic bodies, meshed in three dimensions or as the section of a solid of revolution."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]


class SolveError(RuntimeError):
    """No converged and balanced solution was found."""


@dataclass(frozen=True)
class Elastic:
    """A linear, isotropic material."""

    youngs_modulus: float  # MPa
    poisson_ratio: float
    density: float = 0.0  # tonne/mm³
    thermal_expansion: float = 0.0  # 1/K

    @property
    def lame(self) -> tuple[float, float]:
        """Return Lamé's λ and the shear modulus G."""
        modulus = self.youngs_modulus
        ratio = self.poisson_ratio
        return modulus * ratio / ((1 + ratio) * (1 - 2 * ratio)), modulus / (2 * (1 + ratio))

    @property
    def thermal_pressure(self) -> float:
        """Return (3λ + 2G)·α, the pressure that a warming of 1 K causes if nothing can move."""
        lame, shear = self.lame
        return (3 * lame + 2 * shear) * self.thermal_expansion


@dataclass(frozen=True)
class Body:
    """A mesh of ten-node tetrahedra with its supports. It may be one sector of a ring about z."""

    points: Array  # (nodes, 3)
    tets: Index  # (elements, 10) in VTK's order
    material: Elastic
    held: Mask | None = None  # (nodes, 3) the supports: components that cannot move
    cylindrical: bool = False  # `held` is radial, tangential and axial; required of a sector
    cuts: Index | None = None  # (2, n) nodes on a sector's first cut, and their images one pitch on
    mirror: Index | None = None  # (nodes,) each one's image in a plane of symmetry through the axis
    forces: dict[str, Array] = field(default_factory=dict)  # (nodes, 3) each; a load step scales them by name
    sectors: int = 1  # in the whole ring; a ContactModel sets this for both its bodies
    carried: bool = False
    """Its supports are on a rigid carrier, which moves with the load face that they cover."""
    growing_supports: bool = False
    """Its supports part along z as it warms, so that they do not block its growth."""
    free_surfaces: tuple[Index, ...] = ()
    """Grids of nodes, (rows, columns) with corners at the even places, on surfaces that are never loaded.

    Their stress is taken from the strain in the surface, which is more accurate."""


@dataclass(frozen=True)
class Blades:
    """Blades pull evenly outward on part of a section's boundary, with mass × radius × ω² in all."""

    edges: Index  # (edges, 3) nodes
    mass: float  # of all blades, tonne
    radius: float  # of their centres of mass


@dataclass(frozen=True)
class Revolved:
    """A solid of revolution about z, given by its section. The section may reach the axis."""

    points: Array  # (nodes, 2) radius and z
    triangles: Index  # (elements, 6) the corners, then the middles of sides 01, 12 and 20
    material: Elastic
    held: Mask | None = None  # (nodes, 3) radial, tangential and axial components that cannot move
    blades: Blades | None = None
    growing_supports: bool = False  # as of a `Body`

    @property
    def sectors(self) -> int:
        """Return 1, because the section stands for the whole ring."""
        return 1
