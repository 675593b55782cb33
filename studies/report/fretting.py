"""The report's section on fretting: its tables, and maps of the flanks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from studies.analysis.problem import drive_side
from studies.case import Case
from studies.report.drawing import figure, scale, svg
from studies.report.fretting_tables import fretting_tables, worst_joint
from studies.report.plots import along_face, face_rows, flank_heights, lattice
from studies.result.fretting import Fretting
from studies.result.result import Result, step_ring
from studies.result.ring import FLANK, Array, Ring
from studies.view.quantities import COLOUR_MAP, OFF_SCALE, QUANTITIES, Colouring

_ROW_HEIGHT = 1.65  # inches
_LEVELS = 10


@dataclass(frozen=True)
class _Map:
    """One row of the figure: a measure on the member and the tooth that have its peak."""

    quantity: Colouring
    member: str | None
    tooth: int | None


def fretting_content(result: Result) -> dict[str, Any]:
    """Gather what fretting.html shows, if fretting was solved. Call it within `style`."""
    if not (worst := worst_joint(result.case, result.record)):
        return {}
    pair, record = worst
    content: dict[str, Any] = {"fretting_tables": list(fretting_tables(result.case, result.record))}
    if maps := measure_maps(record):
        ring = step_ring(result, joint=pair.joint)
        content["fretting_maps"] = svg(flank_maps(pair, ring, maps, drive_side(pair.history())))
        content["fretting_joint"] = pair.joint
    return content


def measure_maps(record: Fretting) -> list[_Map]:
    """Choose the maps. A measure that is zero everywhere has no place, and no map."""
    places = {
        "slip-amplitude": record.slip_amplitude_at,
        "fretting-work": record.work_at,
        "ruiz": record.ruiz_at,
        "ruiz-range": record.ruiz_range_at,
    }
    return [_Map(QUANTITIES[name], at.member, at.tooth) for name, at in places.items() if at]


def flank_maps(case: Case, ring: Ring, maps: list[_Map], drive: int) -> Figure:
    """Map each measure over the flanks, laid flat as the held member has them, and circle its peak."""
    length, length_unit = scale(case, "length")
    sides = {
        name: side
        for name, side in (("drive", drive), ("coast", -drive))
        if len(lattice(ring, FLANK, 0, side))
    }
    heights, measure = flank_heights(case, ring)
    drawn = figure(0.8 + _ROW_HEIGHT * len(maps), right=0.86, wspace=0.08, hspace=0.36)
    grid = drawn.subplots(len(maps), len(sides), sharex=True, sharey=True, squeeze=False)
    for each, row_axes in zip(maps, grid, strict=True):
        factor, unit = scale(case, each.quantity.kind)
        values = factor * _on_held_flanks(case, ring, each)
        levels = MaxNLocator(_LEVELS, steps=[1, 2, 2.5, 5, 10]).tick_values(0, values.max())
        owner = ", ".join(filter(None, (each.member, f"tooth {each.tooth}" if each.tooth else "")))
        for (name, side), axes in zip(sides.items(), row_axes, strict=True):
            nodes = lattice(ring, FLANK, 0, side)
            for row in face_rows(case, ring, nodes, 0):
                x = length * ring.labels["station_mm"][row]
                filled = axes.contourf(x, length * heights[row], values[row], levels, cmap=COLOUR_MAP)
            if (peak := values.argmax()) in nodes:
                at = length * ring.labels["station_mm"][peak], length * heights[peak]
                axes.plot(
                    *at, "o", color=OFF_SCALE, mfc="none", ms=10, clip_on=False, scalex=False, scaley=False
                )
            axes.set_title(f"{each.quantity.label}: {name}" + (f", {owner}" if owner else ""), fontsize=9)
        box = row_axes[-1].get_position()
        bar = drawn.add_axes((0.88, box.y0, 0.018, box.height))
        drawn.colorbar(filled, bar, label=unit, ticks=MaxNLocator(4), format="%.3g")
    for axes in grid[-1]:
        axes.set_xlabel(along_face(case, ring))
    drawn.supylabel(f"{measure}, {length_unit}", fontsize="medium", x=0.01)
    return drawn


def _on_held_flanks(case: Case, ring: Ring, shown: _Map) -> Array:
    """The values, (nodes,), with those of the member that is shown put on the held member's mating nodes."""
    field = ring.fields[shown.quantity.array][(shown.tooth or 1) - 1]
    member = case.members.index(shown.member) if shown.member else 0
    values = np.zeros_like(field)
    for side in (-1, 1):
        if len(held := lattice(ring, FLANK, 0, side)):
            # One member's flank runs from root to tip where the other's runs from tip to root.
            values[held] = field[lattice(ring, FLANK, 1, side)[:, ::-1] if member else held]
    return values
