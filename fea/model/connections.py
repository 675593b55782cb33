"""What joins bodies, and where loads enter. A body is named by its place in the assembly's `bodies`."""

from dataclasses import dataclass

from fea.model.bodies import Array, Index


@dataclass(frozen=True)
class Interface:
    """Coincident nodes of two matching surfaces, which may touch, slide and part.

    Gaps are given point by point, and friction may be too, so each side of a tooth can have its own.

    Teeth with backlash or a strong crown may be meshed as they are, with each second node turned about z from its
    first by the angle in `turns`. Its normal and tangents then turn with it, so torque and thrust pass exactly.

    A point on one of a sector's cuts is the same as its image on the other. If both touch, only the sum of their
    two forces has a meaning, and neither one's pressure.
    """

    nodes: Index  # (2, points) in each body
    faces: Index  # (faces, 6) into the points
    normals: Array  # (points, 3) out of the first body
    gaps: Array  # (points,) unloaded
    bodies: tuple[int, int] = (0, 1)
    turns: Array | None = None  # (points,) rad
    loose: bool = False  # it has backlash, across which the bodies travel without touching


@dataclass(frozen=True)
class Tie:
    """Coincident nodes of two meshed bodies, which move as one."""

    nodes: Index  # (2, points) in each body
    bodies: tuple[int, int] = (0, 1)


@dataclass(frozen=True)
class RingTie:
    """A sector's flat back face is bonded to a solid of revolution, wherever the section's boundary meets it.

    The two meshes need not match.
    """

    faces: Index  # (faces, 6) of the sector, from cut to cut in one plane of constant z
    bodies: tuple[int, int]  # the sector, then the solid of revolution


@dataclass(frozen=True)
class LoadFace:
    """A surface that takes a resultant, and whose mean rigid motion is measured or prescribed.

    Its traction varies as a rigid motion does: uniform pressure for an axial force, shear in proportion to
    radius for a torque. The mean motion is the one that does work on that traction, so the face is not stiffened.
    """

    name: str
    body: int
    faces: Index  # (faces, 6) nodes; on a solid of revolution, (edges, 3) of its section's boundary
    driven: tuple[int, ...] = ()  # the modes in which a load step prescribes the motion


@dataclass(frozen=True)
class Spring:
    """A linear spring on the second load face's mean motion relative to the first's. None is the ground."""

    faces: tuple[str | None, str]
    stiffness: tuple[float, ...]  # (6,) in each mode, N/mm and N·mm/rad; 0 for none


@dataclass(frozen=True)
class Bolt:
    """A spring along z between two load faces, which is tightened in the first step and cannot push.

    In the first step its force is prescribed and it takes no moment. Its length is then locked, and

        force = first force + stiffness · (parting of the seats − free growth), both counted from the lock,

    or zero where that would be negative. A slack bolt takes no moment either. The bolts of a circle are taken to
    go slack together, when their total force reaches zero.
    """

    seats: tuple[str, str]
    stiffness: float  # N/mm
    bending_stiffness: float = 0.0  # N·mm/rad; for a circle of bolts, stiffness × radius² / 2
