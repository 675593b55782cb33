"""The stress that a body's mesh misreads where a table of temperature against radius changes slope.

A quadratic element cannot follow a kink in the thermal strain. With a change s in that strain's slope inside an element
of radial width h, the element's stress is out by up to 0.28·E·s·h.
"""

from collections.abc import Iterator

import numpy as np

from studies.analysis.joint import BodyModel, JointModel
from studies.case import Step, format_quantity
from studies.case.heat import warming_rows
from studies.case.temperatures import Profile
from studies.common.notices import Notice
from studies.result.step import StepRecord

_WORST_CASE = 0.28
_MATTERS = 0.05  # of the member's greatest stress


def _worst_kink(model: BodyModel, profile: Profile) -> tuple[float, float]:
    """Give the greatest error, MPa, and the radius of its kink."""
    material = model.body.material
    radii, warming = warming_rows(material, profile).T
    slopes = np.concatenate([[0.0], np.diff(warming) / np.diff(radii), [0.0]])  # a table's ends are held
    strain_kinks = (material.thermal_expansion or 0.0) * abs(np.diff(slopes))
    corners = model.mesh.points[model.mesh.triangles[:, :3], 0]
    inner = corners.min(axis=1)
    outer = corners.max(axis=1)
    widths = [(outer - inner)[(inner < radius) & (radius < outer)].max(initial=0) for radius in radii]
    errors = _WORST_CASE * material.youngs_modulus * strain_kinks * widths
    return float(errors.max()), float(radii[errors.argmax()])


def kink_notices(joint: JointModel, step: Step, record: StepRecord) -> Iterator[Notice]:
    """Name each body in which a step's temperatures have a kink that its mesh is too coarse for."""
    units = joint.case.units
    for model, temperature, member in zip(
        joint.bodies, step.temperatures, record.members.values(), strict=True
    ):
        if not (model and isinstance(temperature, tuple)):
            continue
        error, radius = _worst_kink(model, temperature)
        if error > _MATTERS * (member.body_von_mises_MPa or 0.0):
            yield Notice(
                "temperature_kink",
                f"In step {step.name} the temperature of {model.body.key} changes slope sharply at radius "
                f"{format_quantity(radius, 'length', units)}, so the mesh may put stress there out by "
                f"{format_quantity(error, 'stress', units, 2)}. Check it with --converge.",
            )
