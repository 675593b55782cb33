"""What a summary holds for one solved step."""

from typing import Annotated, Literal

from studies.result.record import Key, Record


class RootPlace(Record):
    """Where a peak lies on the root fillets."""

    tooth: Annotated[int | None, Key("In a whole ring, from 1.")] = None
    flank: Annotated[Literal["drive", "coast"], Key("`drive` or `coast`.")]
    station_mm: Annotated[float, Key("The radius, or z in a gear coupling or a spline.")]
    fillet_share: Annotated[float, Key("0 at the slot's bottom, 1 at the flank.")]


class MetalPlace(Record):
    """Where a peak lies anywhere in a member."""

    region: Annotated[str, Key("`root fillet`, `flank`, `seat`, `bore`, `axis`, `corner` or `body`.")]
    radius_mm: Annotated[float, Key("From the axis.")]
    z_mm: Annotated[float, Key("Along the axis; in a stack, as the discs' sections give it.")]
    von_mises_MPa: Annotated[float | None, Key("There, if it is the place of the least safety factor.")] = (
        None
    )


class MemberRecord(Record):
    """One member in one step."""

    root_von_mises_MPa: Annotated[float, Key("The peak on the root fillets.", "{owner} root von Mises")]
    root_von_mises_at: Annotated[RootPlace, Key("Its place.", "  at")]
    root_principal_MPa: Annotated[float, Key("The greatest tension there.", "  greatest principal")]
    root_principal_at: Annotated[RootPlace, Key("Its place.", "  at")]
    safety_factor: Annotated[float, Key("Yield strength over root stress.", "  root safety factor")]
    body_von_mises_MPa: Annotated[
        float | None,
        Key(
            "The greatest in all the metal but the bolt and the [singular edges](theory.md#singular-edges).",
            "  all the metal",
        ),
    ] = None
    body_von_mises_at: Annotated[MetalPlace | None, Key("The place of the least safety factor.")] = None
    body_safety_factor: Annotated[float | None, Key("The least in all that metal.")] = None
    bore_von_mises_MPa: Annotated[
        float | None, Key("With a body: the greatest on its innermost cylinder, or its axis.", "  bore")
    ] = None
    corner_von_mises_MPa: Annotated[
        float | None,
        Key("At a body's sharp inside corners, if it has any. Singular.", "  sharp corner (singular)"),
    ] = None
    corner_von_mises_at: Annotated[MetalPlace | None, Key("Its place.")] = None
    contact_edge_von_mises_MPa: Annotated[
        float, Key("Singular: it grows with every refinement.", "  contact edge (singular)")
    ]
    max_displacement_um: Annotated[float, Key("Of any node of the ring.")]
    volume_mm3: Annotated[float, Key("Of the whole ring.")]
    body_volume_mm3: Annotated[float | None, Key("Of its body.")] = None

    @property
    def least_safety_factor(self) -> float:
        """That of all the metal. A result of solver version 1 knows only the roots'."""
        return self.safety_factor if self.body_safety_factor is None else self.body_safety_factor


class FlankRecord(Record):
    """One side of the teeth. Pressures are the most loaded tooth's, and fractions are over all teeth."""

    mean_pressure_MPa: Annotated[float, Key("Over the whole flank.", "{owner} flank mean pressure")]
    peak_pressure_MPa: Annotated[float, Key("Singular.")]
    closed_share: Annotated[float, Key("The fraction of the area that touches.", "  closed", percent=True)]
    slipping_share: Annotated[float, Key("The fraction that slips.", "  slipping", percent=True)]
    max_slip_um: Annotated[float, Key("During this step.", "  greatest slip", fixed_only=True)]


class Checks(Record):
    """Relative errors, each under 1e-6."""

    force: Annotated[float, Key("Loads against reactions.", "Force out of balance")]
    moment: Annotated[float, Key("Applied moments against reactions.", "Moment out of balance")]
    residual: Annotated[float, Key("Force left over at the nodes.", "Residual of the elastic equations")]
    penetration: Annotated[float, Key("Overlap, or a gap under load.", "Penetration of the flanks")]
    friction_cone: Annotated[float, Key("Force outside the cone.", "Friction beyond its cone")]


class ToothRecord(Record):
    """One tooth of the held member, in a whole ring."""

    tooth: Annotated[int, Key("From 1.")]
    angle_deg: Annotated[float, Key("From the x axis.")]
    drive_flank_force_N: Annotated[float, Key("Normal force.")]
    coast_flank_force_N: Annotated[float, Key("Normal force.")]
    root_von_mises_MPa: Annotated[float, Key("The greater of both members' within its pitch.")]
    band_pressure_MPa: Annotated[float | None, Key("Gear and spline: this tooth's peak.")] = None
    contact_centre_mm: Annotated[float | None, Key("Along the face; null if it is open.")] = None
    contact_span_mm: Annotated[list[float] | None, Key("Where the contact starts and ends.")] = None
    bearing_height_mm: Annotated[
        float | None,
        Key("Semi-universal: the force's height above the concave pitch plane; null if it is open."),
    ] = None


class LineLoad(Record):
    """The normal force along the most loaded drive flank, as its mean over each layer of the mesh."""

    edges_mm: Annotated[list[float], Key("Of the layers, from the hub's near face.")]
    load_N_per_mm: Annotated[list[float], Key("In each. That at the hub's face is singular.")]


class StepRecord(Record):
    """The end of one step. The drive flank is the one that its torque loads, and the coast flank the other."""

    peak_root_von_mises_MPa: Annotated[float, Key("The greater of the two members'.")]
    safety_factor: Annotated[float, Key("The lesser of the two members' at the roots.")]
    members: Annotated[dict[str, MemberRecord], Key("Each member by name.")]
    clamp_N: Annotated[float | None, Key("The bolt's force; with no bolt, the clamp as given.", "Clamp")] = (
        None
    )
    holding_force_N: Annotated[
        float | None,
        Key("Of a clutch: the teeth's thrust, which is negative if they pull in.", "Thrust of the teeth"),
    ] = None
    stop_force_N: Annotated[
        float | None,
        Key("Of a clutch with a spring: what is left of its force on the stop.", "  force on the stop"),
    ] = None
    bolt_stress_MPa: Annotated[
        float | None, Key("With the bolt's size: the tension in the most loaded one.", "  bolt stress")
    ] = None
    bolt_safety_factor: Annotated[
        float | None, Key("With its material too: on yield.", "  bolt safety factor")
    ] = None
    drive_flank_force_N: Annotated[
        float,
        Key("Normal force on one flank; in a whole ring, the greatest.", "Drive flank force", column=True),
    ]
    coast_flank_force_N: Annotated[float, Key("As for the drive flank.", "Coast flank force", column=True)]
    flanks: Annotated[dict[str, FlankRecord], Key("`drive` and `coast`.")]
    twist_urad: Annotated[
        float,
        Key(
            "The mean over the loaded seat, from the unloaded state; in `joints`, between the rings' backs.",
            "Twist",
            column=True,
        ),
    ]
    axial_approach_um: Annotated[
        float, Key("Measured where twist is.", "Axial approach", column=True, face_only=True)
    ]
    frictional_work_mJ: Annotated[
        float, Key("During this step, for the whole ring.", "Frictional work", fixed_only=True)
    ]
    drive_side: Annotated[int, Key("Which `side` of the VTU file drives.")]
    checks: Annotated[Checks, Key("The balance checks.")]
    iterations: Annotated[int, Key("Of Newton's method.")]
    file: Annotated[str | None, Key("The step's VTU file, once saved.")] = None

    teeth: Annotated[list[ToothRecord] | None, Key("Whole ring, as are the next three: each tooth.")] = None
    worst_tooth: Annotated[int | None, Key("That with the greatest root stress.", "Worst tooth")] = None
    tilt_urad: Annotated[float | None, Key("Of the loaded face.", "Tilt")] = None
    lateral_shift_um: Annotated[float | None, Key("Of the loaded face.")] = None

    band_pressure_MPa: Annotated[
        float | None,
        Key(
            "Gear and spline, as are the next five: the peak of the pressure averaged over the flank's depth, "
            "which removes the singularity at the tips.",
            "Peak band pressure",
            column=True,
        ),
    ] = None
    tooth_load_concentration: Annotated[
        float | None, Key("Greatest over mean tooth force.", "Greatest ÷ mean tooth load", column=True)
    ] = None
    load_concentration: Annotated[
        float | None,
        Key(
            "Peak band pressure over the mean on all flanks. For straight teeth this is the counterpart of "
            "Dudley's Km, but it is singular at a tooth's end; for crowned ones it includes the crown's own.",
            "Greatest ÷ mean pressure",
            column=True,
        ),
    ] = None
    teeth_in_contact: Annotated[
        int | None, Key("Any whole ring: how many touch.", "Teeth in contact", column=True)
    ] = None
    tilting_moment_Nm: Annotated[
        float | None, Key("In a whole ring: the moment that holds the tilt.", "Tilting moment", column=True)
    ] = None
    tilting_moment_components_Nm: Annotated[
        list[float] | None, Key("About the tilt's axis, and across it.")
    ] = None

    friction_moment_Nm: Annotated[
        float | None,
        Key(
            "Flexible couplings, as are the next two: friction's part of that moment.", "Moment from friction"
        ),
    ] = None
    axial_force_N: Annotated[
        float | None,
        Key("That holds the loaded member in place. Opposite teeth slide opposite ways, so it is small."),
    ] = None
    sliding_axial_force_N: Annotated[
        float | None,
        Key(
            "Friction × all the normal force: the most that the teeth put on a thrust bearing, when a shaft moves.",
            "Axial force to slide",
            column=True,
        ),
    ] = None

    tooth_load_N_per_mm: Annotated[
        float | None,
        Key(
            "Semi-universal under load, as are the next two: the greatest flank force over the face width. It is "
            "the counterpart of Gleason's tooth load.",
            "Tooth load",
            column=True,
        ),
    ] = None
    bearing_shift_mm: Annotated[
        float | None,
        Key(
            "The greatest `bearing_height_mm` of any tooth, up or down. It is the counterpart of Gleason's shift.",
            "Bearing shift",
            column=True,
        ),
    ] = None
    profile_pressure_MPa: Annotated[
        float | None,
        Key(
            "The peak up the profile of the pressure averaged along the face: the counterpart of Hertz's.",
            "Peak profile pressure",
            column=True,
        ),
    ] = None

    load_centre_mm: Annotated[
        float | None,
        Key(
            "Spline under load, as are the rest: the centroid of the drive flanks' normal force, from the hub's "
            "near face.",
            "Load centre",
            column=True,
        ),
    ] = None
    effective_length_mm: Annotated[
        float | None,
        Key(
            "Gear too: the most loaded flank's force over its greatest load per unit length, which is averaged "
            "over one tooth's thickness. So a narrower contact reads as that thickness.",
            "Effective length",
            column=True,
        ),
    ] = None
    carrying_fraction: Annotated[
        float | None,
        Key(
            "Gear and semi-universal too: of the teeth, whose drive flanks touch.",
            "Teeth that carry",
            percent=True,
            column=True,
        ),
    ] = None
    line_load: Annotated[LineLoad | None, Key("Along the length.")] = None

    @property
    def least_safety_factor(self) -> float:
        """That of all the metal of both members."""
        return min(member.least_safety_factor for member in self.members.values())
