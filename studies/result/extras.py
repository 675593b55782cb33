"""The parts of a summary that only some runs have."""

from typing import Annotated

from studies.result.record import Key, Record


class StressRange(Record):
    """One member over a load history."""

    root_stress_range_MPa: Annotated[
        float,
        Key(
            "The greatest von Mises value of the change in stress between two steps.",
            "{owner} root stress range",
        ),
    ]
    between: Annotated[list[str], Key("Those two steps.", "  between")]


class LoadHistory(Record):
    """A run of several steps."""

    members: Annotated[dict[str, StressRange], Key("Each member by name.")]
    frictional_work_mJ: Annotated[float, Key("Over all steps.", "Frictional work in all")]


class Stiffness(Record):
    """The stiffness for small motions about a loaded state."""

    step: Annotated[str, Key("That state.")]
    axial_N_per_mm: Annotated[float, Key("Along the axis.", "Axial")]
    shear_N_per_mm: Annotated[float | None, Key("The mean of x and y, in a whole ring.", "Shear")] = None
    torsional_Nm_per_rad: Annotated[float, Key("About the axis.", "Torsional")]
    bending_Nm_per_rad: Annotated[
        float | None, Key("The mean about x and y, in a whole ring.", "Bending")
    ] = None
    assumption: Annotated[str, Key("Whether touching points stick or slide.")]


class Bending(Record):
    """How much bending a clamped joint takes."""

    step: Annotated[str, Key("The step to whose other loads bending is added.")]
    opening_moment_Nm: Annotated[
        float | None, Key("Null if it was not found.", "A loaded flank first opens at")
    ]
    gleason_separating_moment_Nm: Annotated[
        float,
        Key("His separating forces then equal the clamp.", "Gleason: separating force equals the clamp at"),
    ]
    gleason_allowable_moment_Nm: Annotated[
        float, Key("The most that passes the rule on clamp.", "Gleason: allowed, with his factor of 1.5")
    ]


class Release(Record):
    """What it takes for a clutch's teeth to slide out. The keys that do not apply are left out."""

    step: Annotated[str, Key("The step with the greatest torque, which the forces are for.")]
    release_torque_Nm: Annotated[
        float | None, Key("With a spring: above it there is no equilibrium.", "Release torque")
    ] = None
    statics_release_torque_Nm: Annotated[
        float | None, Key("The same by statics, at the mean radius.", "  by statics")
    ] = None
    least_spring_force_N: Annotated[
        float | None, Key("That keeps the flanks from sliding out.", "Least spring force")
    ] = None
    statics_spring_force_N: Annotated[float | None, Key("The same, by statics.", "  by statics")] = None
    force_to_disengage_N: Annotated[
        float | None,
        Key("If the flanks lock: the pull that parts them, with no spring.", "Force to disengage"),
    ] = None
    statics_force_to_disengage_N: Annotated[float | None, Key("The same, by statics.", "  by statics")] = None
    load_radius_mm: Annotated[
        float, Key("Of the centre of the flanks' load, as they slide out.", "The load then acts at radius")
    ]


class Scatter(Record):
    """Peak root stress over several draws of the pitch errors."""

    peak_root_von_mises_MPa: Annotated[list[float], Key("Of each seed that solved, in order.")]
    mean_MPa: Annotated[float, Key("Of those peaks.", "Mean")]
    standard_deviation_MPa: Annotated[float, Key("Of those peaks.", "Standard deviation")]
    percentile_95_MPa: Annotated[float, Key("Of those peaks.", "95th percentile")]
    worst_MPa: Annotated[float, Key("The greatest.", "Worst")]
    worst_seed: Annotated[int, Key("Its seed.", "  seed")]
    least_safety_factor: Annotated[
        float | None, Key("Of all the metal but the bolt, over all seeds.", "Least safety factor")
    ] = None


class ElementCounts(Record):
    """How fine a mesh is."""

    unknowns: Annotated[int, Key("Of one pitch.")]
    fillet_elements: Annotated[int, Key("Around a fillet.")]
    flank_elements: Annotated[int, Key("Up a flank.")]
    face_elements: Annotated[int, Key("Along the face.")]


class Refinement(ElementCounts):
    """One mesh of a convergence run."""

    increments: Annotated[int, Key("In each step.")]
    root_von_mises_MPa: Annotated[
        dict[str, float], Key("Each member's greatest; in a stack, named by joint too.")
    ]
    contact_edge_von_mises_MPa: Annotated[dict[str, float], Key("Each member's greatest. It is singular.")]
    body_von_mises_MPa: Annotated[
        dict[str, float] | None, Key("Each member's greatest, if it has a body.")
    ] = None


class Convergence(Record):
    """What `--converge` found."""

    tolerance: Annotated[float, Key("The fraction asked for.")]
    estimated_error: Annotated[
        float | None, Key("Of root stress, and any body's, as a fraction; it takes three meshes.")
    ]
    meshes: Annotated[list[Refinement], Key("From the coarsest.")]
