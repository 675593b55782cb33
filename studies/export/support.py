"""What each format cannot hold. A file that lacked it in silence would look right and be wrong."""

from studies.analysis.structure import Structure
from studies.case import Case
from studies.common.errors import InputError
from studies.result.summary import Summary

_ONE_PITCH = ("msh", "inp", "calculix")
_WITHOUT_MESH = ("step", "stl", "machining", "dxf")
_RELIEF_KEYS = (
    "crown_height",
    "tip_crown_height",
    "end_relief",
    "helix_correction",
    "wheel_radius_difference",
)


def require_supported(case: Case, name: str) -> None:
    """Raise InputError if the format `name` cannot describe the case. It needs no mesh."""
    teeth = [pair.coupling.teeth for pair in case.joints()]
    if name in _ONE_PITCH and len(set(teeth)) > 1:
        odd = next(index for index, count in enumerate(teeth) if count != teeth[0])
        raise InputError(
            f"--format {name} is built from one pitch, so it cannot hold a stack whose joints differ in teeth: "
            f"joints.1 has {teeth[0]} and joints.{odd + 1} has {teeth[odd]}. "
            "Give them the same number, or use --format step."
        )
    if name == "calculix" and case.loads.spring_force:
        raise InputError(
            "A CalculiX deck's stop holds both ways, so it cannot stand for loads.spring_force. Set that to 0, "
            "which gives the same stresses until the teeth lift off the stop."
        )
    if name == "calculix" and case.coupling.ON_FLANGE:
        raise InputError(
            f'--format calculix cannot hold coupling.type = "{case.coupling.type}": a deck has no stiff shaft behind '
            "the loaded member. Export the mesh with --format inp."
        )
    if name == "ross" and not all(material.density for pair in case.joints() for material in pair.materials):
        raise InputError(
            "--format ross gives each member's mass to an element, so material.density cannot be 0. "
            "Give the real density; to leave out the spin, set the speed to 0."
        )
    bolt = case.machine.bolt
    if name == "calculix" and bolt and bolt.bending_stiffness and needs_whole_ring(case):
        raise InputError(
            "A CalculiX deck's bolt takes no moment, so it cannot stand for [bolt] in a whole ring, which bending, a "
            "transverse force or pitch errors need. Remove those or the bolt, or export the mesh with --format inp."
        )


def refinement_left_out(summary: Summary, name: str) -> tuple[str, ...]:
    """Say so if a format that meshes a saved run's case afresh will not have the mesh that was solved."""
    if not (summary.convergence and summary.mesh) or name in _WITHOUT_MESH:
        return ()
    mesh = summary.mesh
    return (
        f"--converge refined this run to {mesh.fillet_elements} × {mesh.flank_elements} × {mesh.face_elements} "
        "elements (fillet × flank × face), but the export has the case's own mesh. To refine it, use --set with "
        "mesh.fillet_elements, mesh.flank_elements and mesh.face_elements.",
    )


def needs_whole_ring(case: Case) -> bool:
    """Say whether the pitches are loaded differently, whatever `model.whole_ring` asks for."""
    one_pitch = case.model_copy(update={"model": case.model.model_copy(update={"whole_ring": False})})
    return Structure.of(one_pitch).whole_ring


def relief_left_out(pair: Case, files: str) -> tuple[str, ...]:
    """Name the keys that relieve one joint's flanks along the face, for `files` that have the nominal teeth."""
    form = pair.form()
    keys = " and ".join(key for key in _RELIEF_KEYS if getattr(form, key, 0))
    joint = f"Joint {pair.joint}: " if pair.joint else ""
    return (f"{joint}The {files} have the nominal flanks, without the relief of {keys}.",) if keys else ()


def unheld(case: Case) -> tuple[str, ...]:
    """Name the parts that have no shape in the case, and so none in a solid or a mesh."""
    machine = case.machine
    present = {"the bolt": machine.bolt, "the blades": any(body.blades for body in machine.all_bodies)}
    missing = " or ".join(part for part, found in present.items() if found)
    return (f"The export does not hold {missing}, for which a case gives no shape.",) if missing else ()
