"""The plots of a solved step."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from geometry.forms.form import Cover
from studies.case import Case
from studies.report.drawing import GREY, INK, MEMBER_COLOURS, figure, scale
from studies.result.ring import FILLET, FLANK, Array, Ring
from studies.result.step import StepRecord, ToothRecord
from studies.result.summary import Summary
from studies.view.quantities import COLOUR_MAP, OFF_SCALE, QUANTITIES, STATES, colour_limits, find_peak
from studies.view.subject import worst_pitches


def lattice(ring: Ring, surface: int, member: int, side: int) -> Array:
    """Arrange the nodes of one fillet or flank, (stations, places up the profile)."""
    nodes = ring.on(surface, member)
    station = ring.labels["station_mm"]
    profile = ring.labels["profile"]
    if surface == FLANK:
        nodes = nodes[ring.fields["contact_state"][0, nodes] >= 0]
    nodes = nodes[ring.labels["side"][nodes] == side]
    nodes = nodes[np.lexsort((profile[nodes], station[nodes]))]
    return nodes.reshape(len(np.unique(station[nodes])), -1) if len(nodes) else nodes


def face_rows(case: Case, ring: Ring, nodes: Array, member: int) -> list[Array]:
    """Split a lattice where a groove crosses the face."""
    grooves = [
        (span.start + span.end) / 2 for span in case.form().spans() if span.cover[member] != Cover.TOOTH
    ]
    parts = np.split(nodes, np.searchsorted(ring.labels["station_mm"][nodes[:, 0]], grooves))
    return [part for part in parts if len(part)]


def flank_heights(case: Case, ring: Ring) -> tuple[Array, str]:
    """Give each node's place up a flank that is laid flat, and what that measures."""
    if case.coupling.ON_SHAFT:  # with a profile shift, the flanks' middle is not on the pitch circle
        return np.hypot(*ring.points[:, :2].T), "Radius"
    return case.form().height_of(ring.points), "From the pitch surface"


def along_face(case: Case, ring: Ring) -> str:
    """Label an axis that runs along the face."""
    return f"{'Axial position' if ring.radial_teeth else 'Radius'}, {scale(case, 'length')[1]}"


def root_stress(case: Case, ring: Ring, step: StepRecord) -> Figure:
    """Plot through each member's root peak: around the fillet, and the greatest at each place along the face."""
    stress, unit = scale(case, "stress")
    length, _ = scale(case, "length")
    drawn = figure(3.9, bottom=0.27)
    around, along = drawn.subplots(1, 2)
    drive = step.drive_side
    for member, (name, colour) in enumerate(zip(case.members, MEMBER_COLOURS, strict=True)):
        peak = find_peak(
            ring, QUANTITIES["von-mises"], (member,), np.array([worst_pitches(case, step)[member]])
        )
        equivalent = stress * ring.fields["von_mises_MPa"][peak.pitch]
        nodes = lattice(ring, FILLET, member, ring.labels["side"][peak.node])
        line = nodes[(nodes == peak.node).any(axis=1)][0]
        share = 100 * ring.labels["profile"]
        tension = stress * ring.fields["principal_stress_MPa"][peak.pitch]
        around.plot(share[line], equivalent[line], ".-", color=colour, label=f"{name}, von Mises")
        around.plot(share[line], tension[line, 0], ":", color=colour, label=f"{name}, greatest principal")
        station = length * ring.labels["station_mm"]
        for side, flank, dashes in ((drive, "drive", "-"), (-drive, "coast", "--")):
            for index, row in enumerate(face_rows(case, ring, lattice(ring, FILLET, member, side), member)):
                label = None if index else f"{name}, {flank} side"
                along.plot(station[row[:, 0]], equivalent[row].max(axis=1), dashes, color=colour, label=label)
        for axes, place in ((around, share), (along, station)):
            axes.plot(
                place[peak.node], stress * peak.value, "o", color=colour, mfc="none", ms=10, clip_on=False
            )
    around.set(
        title="Around the fillet", xlabel="From the slot's bottom to the flank, %", ylabel=f"Stress, {unit}"
    )
    along.set(title="Along the face", xlabel=along_face(case, ring), ylabel=f"Von Mises stress, {unit}")
    for axes in (around, along):
        axes.set_ylim(bottom=min(0, axes.dataLim.y0))
        axes.grid()
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.19), ncols=2, fontsize=8, columnspacing=1)
    return drawn


def mapped_tooth(step: StepRecord) -> int:
    """Find the most loaded tooth, from 0."""
    return int(np.argmax([tooth.drive_flank_force_N for tooth in step.teeth])) if step.teeth else 0


def flank_map(case: Case, ring: Ring, step: StepRecord) -> Figure:
    """Map pressure and contact state over each flank of the most loaded tooth, laid flat."""
    stress, unit = scale(case, "stress")
    length, length_unit = scale(case, "length")
    sides = {"Drive": step.drive_side, "Coast": -step.drive_side}
    flanks = {name: nodes for name, side in sides.items() if len(nodes := lattice(ring, FLANK, 0, side))}
    pressure, state = (
        ring.fields[name][mapped_tooth(step)] for name in ("contact_pressure_MPa", "contact_state")
    )
    height, measure = flank_heights(case, ring)
    top = colour_limits(ring, QUANTITIES["pressure"])[1]
    if step.line_load and step.effective_length_mm:  # pressure is singular where the hub ends too
        first, _, last = case.form().rows()
        top = min(
            top, 1.5 * step.flanks["drive"].mean_pressure_MPa * (last - first) / step.effective_length_mm
        )
    levels = MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(0, stress * max(top, 1e-3))
    drawn = figure(4.2, right=0.86, wspace=0.08, hspace=0.3)
    grid = drawn.subplots(2, len(flanks), sharex=True, sharey=True, squeeze=False)
    classes = ListedColormap(list(STATES.values()))
    for (name, nodes), (upper, lower) in zip(flanks.items(), grid.T, strict=True):
        for row in face_rows(case, ring, nodes, 0):
            x = length * ring.labels["station_mm"][row]
            y = length * height[row]
            filled = upper.contourf(x, y, stress * pressure[row], levels, cmap=COLOUR_MAP, extend="max")
            filled.set_cmap(filled.cmap.with_extremes(over=OFF_SCALE))
            lower.pcolormesh(
                *map(_borders, (x, y)), state[row], cmap=classes, vmin=-0.5, vmax=2.5, rasterized=True
            )
        upper.set_title(f"{name} flank: pressure")
        lower.set(title=f"{name} flank: contact state", xlabel=along_face(case, ring))
    drawn.supylabel(f"{measure}, {length_unit}", fontsize="medium", x=0.01)
    drawn.colorbar(filled, drawn.add_axes((0.88, 0.575, 0.018, 0.34)), label=f"Pressure, {unit}")
    patches = [Patch(color=colour, label=name) for name, colour in STATES.items()]
    drawn.legend(handles=patches, loc="center left", bbox_to_anchor=(0.865, 0.3))
    return drawn


def _borders(centres: Array) -> Array:
    """The corners of a cell about each node, which end where the nodes do."""
    padded = np.pad(centres, 1, mode="edge")
    return (padded[1:, 1:] + padded[:-1, 1:] + padded[1:, :-1] + padded[:-1, :-1]) / 4


def tooth_loads(case: Case, solved: Sequence[ToothRecord], worst: int) -> Figure:
    """Plot the flank force and root stress of every tooth, at its angle about the axis."""
    teeth = [*solved, solved[0]]
    angles = np.radians([tooth.angle_deg for tooth in teeth])
    drawn = figure(4.7, left=0.04, top=0.85, bottom=0.15)
    forces, stresses = drawn.subplots(1, 2, subplot_kw={"projection": "polar"})
    force, force_unit = scale(case, "force")
    stress, stress_unit = scale(case, "stress")
    for flank, colour in (("drive", "#0072b2"), ("coast", "#e69f00")):
        values = force * np.array([getattr(tooth, f"{flank}_flank_force_N") for tooth in teeth])
        if values.any() or flank == "drive":
            forces.plot(angles, values, ".-", color=colour, label=f"{flank} flank")
    values = stress * np.array([tooth.root_von_mises_MPa for tooth in teeth])
    stresses.plot(angles, values, ".-", color=INK, label="greater of both members")
    stresses.plot(angles[worst - 1], values[worst - 1], "o", color=OFF_SCALE, label=f"worst: tooth {worst}")
    for axes, title in (
        (forces, f"Flank force, {force_unit}"),
        (stresses, f"Root von Mises stress, {stress_unit}"),
    ):
        axes.set_title(title, y=1.11)
        axes.set_rlim(0, 1.1 * axes.dataLim.y1 or 1)
        axes.yaxis.set_major_locator(MaxNLocator(4, prune="lower"))
        axes.set_rlabel_position(np.degrees(angles[np.argmin(axes.lines[0].get_ydata())]) + 12)
        axes.tick_params(labelsize=8, labelcolor=GREY)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09), ncols=2)
    return drawn


def tooth_contact(case: Case, ring: Ring, step: StepRecord) -> Figure:
    """Map where along the face each tooth's drive flank touches."""
    nodes = lattice(ring, FLANK, 0, step.drive_side)
    length, _ = scale(case, "length")
    stress, unit = scale(case, "stress")
    drawn = figure(3.0, right=0.86)
    axes = drawn.subplots()
    angles = np.degrees(ring.angles(np.arange(ring.teeth + 1) - 0.5))
    profile = ring.labels["profile"][nodes[0]]
    mean = stress * np.trapezoid(ring.fields["contact_pressure_MPa"][:, nodes], profile, axis=-1)
    for row in face_rows(case, ring, nodes, 0):
        stations = length * _borders(ring.labels["station_mm"][row])[:, 0]
        own = np.ma.masked_less_equal(mean[:, np.isin(nodes[:, 0], row)].T, 0)
        cells = axes.pcolormesh(
            angles, stations, own, cmap=COLOUR_MAP, vmin=0, vmax=mean.max(), rasterized=True
        )
    axes.set(xlabel="Angle of the tooth, deg", ylabel=along_face(case, ring), xticks=np.arange(0, 360, 45))
    drawn.colorbar(cells, drawn.add_axes((0.88, 0.185, 0.018, 0.7)), label=f"Pressure, {unit}")
    return drawn


def against_formulas(case: Case, summary: Summary) -> Figure:
    """Set each hand formula's bar beside its counterpart's, under a line for the peak root stress."""
    rows = summary.comparison
    stress, unit = scale(case, "stress")
    drawn = figure(1.1 + 0.36 * len(rows), left=0.27)
    axes = drawn.subplots()
    places = np.arange(len(rows))
    by_hand = [stress * row.formula_MPa for row in rows]
    computed = [stress * (row.like_MPa or 0) for row in rows]
    axes.barh(places - 0.19, by_hand, 0.36, color="#9aa5b4", label="hand formula")
    axes.barh(
        places + 0.19, computed, 0.36, color=MEMBER_COLOURS[0], label="its counterpart by finite elements"
    )
    # A stack's own peak may be at another joint than these formulas.
    peak = summary.each_joint[(summary.joint or 1) - 1].peak_root_von_mises_MPa or 0
    axes.axvline(stress * peak, color=OFF_SCALE, label="peak root stress of all steps")
    axes.set(yticks=places, yticklabels=[row.formula for row in rows], xlabel=f"Stress, {unit}")
    axes.invert_yaxis()
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderaxespad=0)
    return drawn
