"""Labels that stand alone, for the results whose own label leans on a heading or on the row above."""

from studies.result.extras import Bending, Release, Scatter, Stiffness
from studies.result.limits import ClampLimits
from studies.result.record import Record
from studies.result.step import FlankRecord, MemberRecord, StepRecord

ALONE: dict[type[Record], dict[str, str]] = {
    MemberRecord: {
        "root_principal_MPa": "{owner} root greatest principal stress",
        "safety_factor": "{owner} root safety factor",
        "body_von_mises_MPa": "{owner} peak von Mises in the ring and any body",
        "bore_von_mises_MPa": "{owner} bore von Mises",
        "corner_von_mises_MPa": "{owner} sharp corner von Mises (singular)",
        "contact_edge_von_mises_MPa": "{owner} contact edge von Mises (singular)",
    },
    FlankRecord: {
        "closed_share": "{owner} flank area closed",
        "slipping_share": "{owner} flank area slipping",
        "max_slip_um": "{owner} flank greatest slip",
    },
    StepRecord: {
        "stop_force_N": "Force on the stop",
        "bolt_stress_MPa": "Bolt stress",
        "bolt_safety_factor": "Bolt safety factor",
    },
    Stiffness: {
        "axial_N_per_mm": "Axial stiffness",
        "shear_N_per_mm": "Shear stiffness",
        "torsional_Nm_per_rad": "Torsional stiffness",
        "bending_Nm_per_rad": "Bending stiffness",
    },
    Bending: {
        "opening_moment_Nm": "Bending moment at which a loaded flank first opens",
        "gleason_separating_moment_Nm": "Bending moment at which Gleason's separating force equals the clamp",
        "gleason_allowable_moment_Nm": "Bending moment that Gleason allows",
    },
    Release: {
        "statics_release_torque_Nm": "Release torque by statics",
        "statics_spring_force_N": "Least spring force by statics",
        "statics_force_to_disengage_N": "Force to disengage by statics",
        "load_radius_mm": "Radius of the flanks' load as they slide out",
    },
    Scatter: {
        "mean_MPa": "Pitch errors: mean of peak root stress",
        "standard_deviation_MPa": "Pitch errors: standard deviation of peak root stress",
        "percentile_95_MPa": "Pitch errors: 95th percentile of peak root stress",
        "worst_MPa": "Pitch errors: worst peak root stress",
        "least_safety_factor": "Pitch errors: least safety factor",
    },
    ClampLimits: {
        "coast_touching_N": "Least clamp, coast flank touching",
        "flanks_closed_N": "Least clamp, both flanks closed",
    },
}


def alone(record: Record, name: str, owner: str = "") -> str:
    """Give such a label for a record's key, or none if its own will do."""
    return ALONE.get(type(record), {}).get(name, "").format(owner=owner.capitalize())
