"""What can be shown in colour, with its scale and the place of its peak."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from studies.result.ring import FILLET, Array, Ring
from studies.view.skin import Skin

COLOUR_MAP = "viridis"
INK = "#1c2430"
OFF_SCALE = "#ff2d6f"
NO_VALUE = "#c9ced6"
STATES = {"open": "#a8dcf5", "stick": "#0072b2", "slip": "#e69f00"}
AXES = {"x": "#c0392b", "y": "#1e8449", "z": "#1f5fbf"}
_SURFACES = {"body": NO_VALUE, "root fillet": "#d55e00", "flank": "#0072b2", "back face": "#009e73"}
SEATED_SURFACES = dict(zip(("body", "root fillet", "flank", "seat"), _SURFACES.values(), strict=True))
ROTOR_SURFACES = SEATED_SURFACES | {"section": "#f0dca0", "bolt": "#8c7bb8"}
COUNTED = "counted"
"""The label of the nodes among which a stress's peak is sought. A ring without it has its root fillets."""
_SAFETY_FACTOR_SPAN = 5  # the top of its scale over the bottom
_FLANK_MIDDLE = 0.4  # of the depth, each way from the middle: clear of the singular edges
_PRESSURE_HEADROOM = 1.5
_TRACTIONS = ("contact_pressure_MPa", "contact_shear_MPa")
_ROOT_NOTE = "Stress at a contact edge is singular, so the scale ends at the root peak."
_RANKS_NOTE = "It is a mean over the averaging length. It ranks designs, and predicts no failure."
_LEAST_LOGGED = 1e-30  # a logarithmic scale shows anything less, and zero, as this
_LEAST_TOP = 1e-20  # of a scale whose field is zero, if it may be tiny and yet matter


@dataclass(frozen=True)
class Colouring:
    """A field that can be shown, and how it is labelled and scaled."""

    label: str
    array: str
    kind: str = "stress"
    column: int | None = None
    sign: int = 1  # −1 where the least value is the worst
    peak: str = "Root peak"  # what the marker is called
    note: str = _ROOT_NOTE
    classes: dict[str, str] | None = None  # a colour for each value from 0
    only_on: Literal["flanks", "fillets"] | None = None  # where it has values, if not everywhere
    of_run: bool = False  # it is the same in every step's file
    needs: str = ""  # if only some results have it, how to get it
    decades: int = 0  # that its scale spans, if that is logarithmic

    @property
    def at_root(self) -> bool:
        """Tell whether its peak is sought on the root fillets, and in bodies, rather than everywhere."""
        return self.note == _ROOT_NOTE

    @property
    def on_flanks(self) -> bool:
        """Tell whether it has values only where contact is solved."""
        return self.only_on == "flanks"

    @property
    def inside(self) -> bool:
        """Tell whether it has values inside the metal."""
        return not (self.only_on or self.classes)

    @property
    def reciprocal(self) -> bool:
        """Tell whether it is interpolated as its reciprocal: stress varies smoothly, and a safety factor does not."""
        return self.array == "safety_factor"

    def vertices(self, skin: Skin) -> Array:
        """Mark those of a skin's vertices where it has values."""
        if self.only_on is None:
            return np.ones(len(skin.points), dtype=bool)
        return skin.touches if self.on_flanks else skin.surface == FILLET

    def scaled(self, values: Any) -> Any:
        """Return what the colours are linear in."""
        return np.log10(np.maximum(values, _LEAST_LOGGED)) if self.decades else values

    def unscaled(self, values: Any) -> Any:
        """Undo `scaled`."""
        return 10.0**values if self.decades else values

    def nodal(self, ring: Ring) -> Array:
        """Return its values, (solved pitches, nodes), in internal units."""
        values = ring.labels[self.array][None] if self.array in ring.labels else ring.fields[self.array]
        if self.column is not None:
            return values[..., self.column]
        return np.linalg.norm(values, axis=-1) if values.ndim == 3 else values

    def on_skin(self, ring: Ring, skin: Skin, pitches: Array) -> Array:
        """Return its values, (pitches, vertices), with NaN where it has no meaning."""
        nodal = self.nodal(ring)
        nodal = nodal[pitches % len(nodal)]
        if self.array == "surface":
            names = list(self.classes or ())
            codes = skin.surface
            if "section" in names:
                codes = np.where(skin.cut, names.index("section"), codes)
            values = np.tile(codes, (len(pitches), 1))
        elif self.classes:
            values = nodal[:, skin.nearest]
        elif self.decades:
            values = self.unscaled(skin.sample(self.scaled(nodal)))
        else:
            values = 1 / skin.sample(1 / nodal) if self.reciprocal else skin.sample(nodal)
        return np.where(self.vertices(skin), values, np.nan).astype(np.float32)


def _fretting(label: str, array: str, kind: str, needs: str = "a [fretting] table") -> Colouring:
    return Colouring(
        label,
        array,
        kind,
        peak="Greatest",
        note=_RANKS_NOTE,
        only_on="flanks",
        of_run=True,
        needs=f"Run the case with {needs}.",
    )


QUANTITIES = {
    "von-mises": Colouring("Von Mises stress", "von_mises_MPa"),
    "principal": Colouring("Greatest principal stress", "principal_stress_MPa", column=0),
    "least-principal": Colouring("Least principal stress", "principal_stress_MPa", column=2, sign=-1),
    "safety-factor": Colouring(
        "Safety factor on yield", "safety_factor", "number", sign=-1, peak="Least at root"
    ),
    "displacement": Colouring("Displacement", "displacement_mm", "displacement", peak="Greatest", note=""),
    "pressure": Colouring(
        "Contact pressure",
        "contact_pressure_MPa",
        peak="Greatest (singular at an edge)",
        note="Pressure at a contact edge is singular, and may run off the scale.",
        only_on="flanks",
    ),
    "shear": Colouring(
        "Flank shear stress",
        "contact_shear_MPa",
        peak="Greatest (singular at an edge)",
        note="This is friction's traction. At a contact edge it is singular, and may run off the scale.",
        only_on="flanks",
        needs="This result was saved by a release that did not keep the flanks' shear. Run the case again.",
    ),
    "slip": Colouring("Slip", "slip_mm", "displacement", peak="Greatest", note="", only_on="flanks"),
    "state": Colouring("Contact state", "contact_state", "number", note="", classes=STATES, only_on="flanks"),
    "surfaces": Colouring("Surfaces", "surface", "number", note="", classes=_SURFACES),
    "damage": Colouring(
        "Fatigue damage per repeat",
        "damage_per_repeat",
        "number",
        peak="Greatest",
        note="It is found on the root fillets, where a crack starts when it adds up to 1. The scale is logarithmic.",
        only_on="fillets",
        of_run=True,
        needs="Run the case with a [life] table.",
        decades=6,
    ),
    "slip-amplitude": _fretting("Slip amplitude", "slip_amplitude_mm", "displacement"),
    "fretting-work": _fretting("Frictional work per repeat", "work_per_repeat_mJ_per_mm2", "work_per_area"),
    "ruiz": _fretting("Ruiz's parameter", "ruiz_MPa2_mm", "ruiz"),
    "ruiz-range": _fretting("Ruiz's product with the stress range", "ruiz_range_MPa2_mm", "ruiz"),
    "wear": _fretting(
        "Wear depth per repeat", "wear_per_repeat_mm", "displacement", "fretting.wear_coefficient"
    ),
}


def offered(arrays: Collection[str]) -> tuple[str, ...]:
    """Name the quantities of a result that has these fields."""
    return tuple(name for name, each in QUANTITIES.items() if not each.needs or each.array in arrays)


class Peak(NamedTuple):
    """The place and value of a field's worst node."""

    pitch: int
    node: int
    value: float


def find_peak(
    ring: Ring, quantity: Colouring, members: tuple[int, ...], pitches: Array | None = None
) -> Peak:
    """Find the worst node of those members and pitches: for a stress, of those that are `COUNTED`.

    Of equals, the first pitch and then the first member is taken. Two flanks that touch always tie.
    """
    wanted = np.ones(len(ring.points), dtype=bool)
    if quantity.only_on == "fillets":
        wanted = ring.labels["surface"] == FILLET
    elif quantity.at_root:
        wanted = ring.labels.get(COUNTED, ring.labels["surface"] == FILLET)
    nodes = np.concatenate([np.flatnonzero(wanted & (ring.labels["member"] == each)) for each in members])
    nodal = quantity.nodal(ring)
    pitches = np.arange(len(nodal)) if pitches is None else pitches
    values = nodal[:, nodes][pitches % len(nodal)]
    row, column = np.unravel_index((quantity.sign * values).argmax(), values.shape)
    return Peak(int(pitches[row]), int(nodes[column]), float(values[row, column]))


def colour_limits(ring: Ring, quantity: Colouring) -> tuple[float, float]:
    """Choose one scale for both members and every tooth, so that their pictures compare."""
    if quantity.classes:
        return -0.5, len(quantity.classes) - 0.5
    worst = find_peak(ring, quantity, (0, 1)).value
    if quantity.of_run:
        worst = max(worst, _LEAST_TOP)
        return worst / 10**quantity.decades if quantity.decades else 0.0, worst
    if quantity.array == "safety_factor":
        return worst, _SAFETY_FACTOR_SPAN * worst
    if quantity.array in _TRACTIONS and worst > 0:
        away_from_edges = float(
            quantity.nodal(ring)[:, abs(ring.labels["profile"] - 0.5) < _FLANK_MIDDLE].max()
        )
        worst = min(worst, _PRESSURE_HEADROOM * away_from_edges or worst)
    worst = quantity.sign * max(quantity.sign * worst, 1e-9)
    return min(0.0, worst), max(0.0, worst)
