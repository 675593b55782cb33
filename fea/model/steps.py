"""The loads on a model, step by step."""

from dataclasses import dataclass, field

from fea.model.bodies import Array


@dataclass(frozen=True)
class LoadStep:
    """The loads at the end of a step. They ramp together from the step before, speed as its square."""

    name: str
    resultant: tuple[float, ...] = (0.0,) * 6  # on the first load face, over the whole ring
    motion: tuple[float, ...] = (0.0,) * 6  # of that face, in its driven modes
    speed: float = 0.0  # about z
    warming: tuple[float, ...] = (0.0, 0.0)  # of each body, K
    factors: dict[str, float] = field(default_factory=dict)  # on the bodies' named forces
    increments: int = 4
    revolving: int = 0
    """±1: the ring turns that way about z while `motion` stands still, so that its teeth slide steadily."""
    resultants: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """On any load face, by name. They add to `resultant`."""
    motions: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """Of any load face in its driven modes, by name. They add to `motion`."""
    radial_warming: dict[int, Array] = field(default_factory=dict)
    """For a body, rows of radius and K that add to its `warming`: linear between rows, constant beyond them."""
    bolt_force: float = 0.0
    """The bolt's tension. It is read in the first step only, after which the bolt's length is locked."""
    bolt_growth: float = 0.0
    """How much longer the bolt would be if it were free, mm. Warming it and embedding both count as positive."""
    spring_force: float | None = None
    """Makes the first load face's driven axial motion a one-sided stop, which this constant force presses it onto.

    The force acts toward −z, and the face lifts off when it is overcome. It cannot be combined with a bolt.
    """
    gaps: Array | None = None
    """Added to the first interface's, (points,) or (sectors, points): what a motion does beyond its linear part."""
    modulus_scales: tuple[float, ...] = ()
    """Each body's Young's modulus over its material's, as when it is hot. By default all are 1."""
    bolt_stiffness_scale: float = 1.0
    """The bolt's stiffness over the assembly's. A locked bolt keeps its free length, so a softer one loses force."""
