"""Stress, displacement and time beside CalculiX on one mesh: python -m benchmarks.calculix [--ccx PATH] [CASE ...]

The deck names no linear solver, so the binary takes the fastest that it was built with. Its log says which.

A CASE is a bundled example, or one of those below: the rotors wheel, spiral-wheel and stack; reference-spline,
warm-spline and clutch-on-stop; and the whole rings bent-curvic, misaligned-spline, uneven-spline, and gear-0.5,
gear-1.5, gear-1.5-finer, gear-3 and gear-5, tilted by so many degrees.
"""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.fillets import root_stress
from benchmarks.spline_designs import REFERENCE
from benchmarks.timing import median_run
from fea.tensors import von_mises
from studies import load_case, run
from studies.analysis.problem import drive_side
from studies.common.machine import cores
from studies.export.calculix import export_calculix
from studies.export.calculix_contact import flank_pairs
from studies.export.calculix_loads import seat_weights
from studies.export.sector import Sector
from studies.export.support import needs_whole_ring
from studies.handbook.margins import REVERSED

STEEL = "AISI 4340 quenched and tempered"
COARSE = {
    "mesh.quality": "draft",
    "mesh.fillet_elements": 2,
    "mesh.flank_elements": 2,
    "mesh.face_elements": 2,
}
RUNNING = {"name": "running", "speed": "14000 rpm", "torque": "2500 N*m"}
HOT = {"concave": 60, "convex": [[22, 90], [60, 100], [160, 200]], "bolt": 70}
WHEEL = {"loads": {}, "steps": [{"name": "assembly", "clamp": "150 kN"}, RUNNING | {"temperature": HOT}]}
STACK = {
    "coupling": {
        "type": "hirth",
        "teeth": 24,
        "outer_diameter": 100,
        "face_width": 12,
        "pressure_angle": 30,
        "ring_height": 8,
    },
    "material": {"name": STEEL},
    "joints": [{"position": 30}, {"position": 66, "friction": 0.1}],
    "discs": [
        {"name": "shaft", "section": [[38, 0], [38, 22], [50, 22], [50, 0]]},
        {
            "name": "compressor",
            "section": [[20, 38], [20, 58], [90, 58], [90, 38]],
            "blades": {"mass": "0.5 kg", "radius": 110},
            "torque_fraction": -0.4,
        },
        {
            "name": "turbine",
            "section": [[0, 74], [0, 94], [80, 94], [80, 74]],
            "seat": {"radius": [0, 50], "distance": 94},
            "material": "Inconel 718",
            "torque_fraction": 1,
        },
    ],
    "bolt": {"thread": "M12", "count": 4, "length": 110, "material": STEEL, "embedding": 0.01},
    "steps": [
        {"name": "assembly", "clamp": "120 kN"},
        RUNNING
        | {"temperature": {"shaft": 40, "compressor": 50, "turbine": [[0, 50], [80, 90]], "bolt": 60}},
    ],
}
SPIRAL_WHEEL = {
    "body.lower.section": [[66, 18], [66, 40], [90, 40], [90, 18]],
    "body.upper.section": [[0, 18], [0, 36], [110, 36], [110, 18]],
    "body.upper.seat": {"radius": [60, 90], "distance": 36},
    "support.radial": "fixed",
    "bolt.stiffness": 4e5,
    "model.increments": 1,
    "mesh.face_elements": 4,
}
ROTORS = {"wheel": ("bolted-wheel", WHEEL), "spiral-wheel": ("spiral", SPIRAL_WHEEL), "stack": (STACK, {})}
SMALL_SPLINE = {
    "coupling": {
        "type": "spline",
        "teeth": 8,
        "module": 2,
        "backlash": 0.04,
        "face_width": 12,
        "shaft_length": 8,
        "bore_diameter": 5,
        "hub_outer_diameter": 30,
    },
    "material": {"name": STEEL},
    "contact": {"friction": 0.1},
    "loads": {"torque": "60 N*m"},
}
FEW_TEETH = {
    "coupling.teeth": 6,
    "coupling.half_pitches": 5,
    "loads.torque": 750,
    "loads.bending_moment": 300,
}
PITCH_ERRORS = {"pitch_errors.tolerance": 0.004, "loads.transverse_force": "1 kN", "contact.friction": 0}
RINGS = {
    "bent-curvic": ("curvic-bending", FEW_TEETH | {"loads.clamp": "30 kN", "model.increments": 1}),
    "misaligned-spline": (SMALL_SPLINE, {"loads.misalignment": "0.1 deg", "model.increments": 1}),
    "uneven-spline": (SMALL_SPLINE, PITCH_ERRORS | {"model.increments": 1}),
}
OWN_CASES = {name: (source, COARSE | settings) for name, (source, settings) in (ROTORS | RINGS).items()}
OWN_CASES["clutch-on-stop"] = (
    "clutch",
    {"loads.spring_force": 0, "model.increments": 1}
    | {"mesh.fillet_elements": 3, "mesh.flank_elements": 2, "mesh.face_elements": 3},
)
SMALL_GEAR = {
    "coupling": {
        "type": "gear",
        "teeth": 12,
        "module": 4,
        "pressure_angle": 25,
        "profile_shift": 0.3,
        "addendum": 2.4,
        "dedendum": 4,
        "root_radius": 1.2,
        "bore_diameter": 32,
        "sleeve_thickness": 3,
        "face_width": 10,
        "sleeve_face_width": 10,
        "crown_radius": 60,
        "backlash": 0.8,
    },
    "material": {"name": "AISI 9310 case-hardened"},
    "contact": {"friction": 0},
    "loads": {"torque": "600 N*m"},
}
# By the tilt in degrees: a crown that keeps the contact on the face, and a torque that leaves the tooth loads uneven.
for tilt, crown, torque in ((0.5, 330, 200), (1.5, 110, 600), (3, 55, 1200), (5, 33, 2000)):
    tilted = {"loads.misalignment": tilt, "coupling.crown_radius": crown, "loads.torque": torque}
    OWN_CASES[f"gear-{tilt}"] = (SMALL_GEAR, COARSE | tilted)
OWN_CASES["gear-1.5-finer"] = (
    SMALL_GEAR,
    OWN_CASES["gear-1.5"][1] | {"mesh.face_elements": 4, "coupling.sleeve_face_width": 12},
)
OWN_CASES["reference-spline"] = (REFERENCE, {"mesh.quality": "draft"})
# The hub's held outside must lengthen with the rest of the metal, or its roots read far too high.
WARMED = [{"name": "cold", "torque": 800}, {"name": "warm", "temperature": 300}]
OWN_CASES["warm-spline"] = (
    REFERENCE,
    COARSE | {"mesh.face_elements": 4, "material.thermal_expansion": 12e-6, "loads": {}, "steps": WARMED},
)


def read_frd(path: Path) -> dict[str, list[np.ndarray]]:
    """Each result block, as rows in node order."""
    blocks: dict[str, list[np.ndarray]] = {}
    for name, body in re.findall(r"^ -4  (\w+)(.*?)^ -3", path.read_text(), flags=re.DOTALL | re.MULTILINE):
        rows = [line[13:] for line in body.splitlines() if line.startswith(" -1")]
        values = [[float(row[at : at + 12]) for at in range(0, len(row), 12)] for row in rows]
        blocks.setdefault(name, []).append(np.array(values))
    return blocks


def read_flank_forces(path: Path, count: int) -> np.ndarray:
    """The force and moment of the pressure on each of `count` flanks in the last step, (count, 6)."""
    rows = re.findall(r"about the origin.*\n\s*(.*)", path.read_text())[-count:]
    return np.array([row.split() for row in rows], dtype=float)


def flank_values(case, sector: Sector, folder: Path) -> dict[str, float]:
    """Each flank's force in a whole ring, and a spline's load centre, z = (F × M)·ẑ / F² of the drive flanks.

    Ours is the sum of the pressure over a curved flank, which exceeds its resultant. On an involute, every normal
    is tangent to the base circle, so that sum is the moment about the axis over the base radius.
    """
    pairs = flank_pairs(sector)
    resultants = read_flank_forces(folder / "calculix.dat", len(pairs))
    sizes = np.linalg.norm(resultants[:, :3], axis=1)
    forces = abs(resultants[:, 5]) / case.form().base_radius if case.coupling.RADIAL else sizes
    drive = drive_side(case.history(), case.history()[-1])
    values = {}
    if sector.repeats == 1 and not case.machine.stack:
        for pair, force in zip(pairs, forces, strict=True):
            values[f"tooth {pair.pitch + 1} {'drive' if pair.side == drive else 'coast'}_flank_force_N"] = (
                force
            )
    if sector.pose.tilt:
        values["tilting_moment_Nm"] = np.hypot(*resultants[:, 3:5].sum(axis=0)) / 1e3
    if case.coupling.ON_SHAFT:
        own = (forces > 0) & [pair.side == drive for pair in pairs]
        centres = np.cross(resultants[own, :3], resultants[own, 3:])[:, 2] / sizes[own] ** 2
        values["load_centre_mm"] = np.average(centres, weights=forces[own])
    return values


def run_calculix(case, folder: Path, threads: str, ccx: str = "ccx") -> dict:
    """Export the deck and run it. Returns the seconds, the linear solver and the iterations."""
    export_calculix(case, folder)
    start = time.perf_counter()
    log = subprocess.run(
        [ccx, "calculix"],
        cwd=folder,
        env=os.environ | {"OMP_NUM_THREADS": threads, "MKL_NUM_THREADS": threads},
        capture_output=True,
        text=True,
    ).stdout
    seconds = time.perf_counter() - start
    (folder / "calculix.log").write_text(log)
    if "Job finished" not in log or "*ERROR" in log:
        raise RuntimeError(log[-2000:])
    solver = re.search(r"Version [\w.]+", log)[0] + ", " + re.search(r"using the (.*) solver", log)[1]
    return {"seconds": seconds, "solver": solver, "iterations": log.count(" iteration ")}


def their_values(case, folder: Path) -> dict[str, float]:
    """What CalculiX found in the last step, named as `our_values` names it."""
    sector = Sector.of(case, needs_whole_ring(case))
    blocks = read_frd(folder / "calculix.frd")
    stresses = np.split(von_mises(blocks["STRESS"][-1]), np.array(sector.first_nodes[1:]) - 1)
    motions = np.split(blocks["DISP"][-1], np.array(sector.first_nodes[1:]) - 1)
    values = {} if case.machine.bolt else flank_values(case, sector, folder)
    sections = filter(None, sector.meshes.sections)
    for index, (piece, stress, motion) in enumerate(zip(sector.pieces, stresses, motions, strict=False)):
        if not piece.rings:
            values[f"{piece.name} root_von_mises_MPa"] = root_stress(case, sector, index, motion)
            if not (case.machine.all_bodies or sector.pose.tilt):
                values[f"{piece.name} max_displacement_um"] = 1e3 * np.linalg.norm(motion, axis=1).max()
            continue
        section = next(sections)
        bore = np.unique(section.bore)
        regular = section.points[bore[~section.near_singular[bore]]]
        side = 1 if case.machine.stack or piece.rings[0] else -1
        places = piece.radii + 1j * side * piece.points[:, 2]
        on_bore = abs(places[:, None] - regular @ [1, 1j]).min(axis=1) < 1e-6
        values[f"{sector.pieces[piece.rings[0]].name} bore_von_mises_MPa"] = stress[on_bore].max()
    if case.machine.all_bodies or case.coupling.RADIAL:
        loaded = len(sector.pieces) - 1 if case.joints()[-1].machine.bodies[1] else 1
        twist = np.vdot(seat_weights(sector.pieces[loaded])[5], motions[loaded])
        values["twist_urad"] = 1e6 * (sector.pose.turn + twist)
    if case.machine.bolt:
        on_head = (folder / "calculix.dat").read_text().split()[-1]
        values["clamp_N"] = -sector.repeats * float(on_head)
    return values


def our_values(summary: dict) -> dict[str, float]:
    """The last step's numbers. Those of a member follow its ring's name in the deck."""
    last = [name for name in summary["steps"] if name != REVERSED][-1]  # a deck has only the case's own steps
    values = dict(summary["steps"][last])
    for tooth in values.get("teeth", []):
        values |= {f"tooth {tooth['tooth']} {key}": value for key, value in tooth.items()}
    joints = {f"joint{number}_": each for number, each in enumerate(summary.get("joints", []), 1)}
    for prefix, joint in (joints or {"": summary}).items():
        for member, own in joint["steps"][last]["members"].items():
            values |= {f"{prefix}{member} {key}": value for key, value in own.items()}
    return values


def compare(name: str, ccx: str) -> None:
    if name in OWN_CASES:
        case = load_case(*OWN_CASES[name])
        summary = run(case).summary
    else:
        case = load_case(name, {"mesh.quality": "draft"})
        summary, seconds, _ = median_run(name, "mesh.quality=draft")
    with tempfile.TemporaryDirectory() as folder:
        peer = run_calculix(case, Path(folder), str(cores()), ccx)
        theirs = their_values(case, Path(folder))
    unknowns = 3 * (Sector.of(case, needs_whole_ring(case)).first_nodes[-1] - 1)
    print(f"{name}: {unknowns:,} unknowns; CalculiX {peer['solver']}, {peer['iterations']} iterations")
    if name not in OWN_CASES:
        ratio = peer["seconds"] / seconds
        print(f"  whole process: {seconds:.2f} s against {peer['seconds']:.1f} s, {ratio:.0f} times faster")
    ours = our_values(summary)
    for key, value in theirs.items():
        difference = f", {ours[key] / value - 1:+.2%}" if value else ""
        print(f"  {key}: {ours[key]:.2f} against {value:.2f}{difference}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE")
    parser.add_argument("--ccx", default="ccx", metavar="PATH", help="any CalculiX binary; by default ccx")
    options = parser.parse_args()
    if not (binary := shutil.which(options.ccx)):
        parser.error(f"{options.ccx} is not a program. Give a CalculiX binary as --ccx PATH.")
    for example in options.cases or ["curvic-baseline", "hirth", "spiral", *OWN_CASES]:
        compare(example, str(Path(binary).absolute()))
