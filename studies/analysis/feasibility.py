"""What can be told before solving: whether the joint holds, and whether the model fits in memory."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from geometry.meshing.mesh import count_unknowns
from studies.analysis.structure import JointShape, Structure
from studies.case import Case, Step, format_quantity
from studies.common.errors import InputError
from studies.common.machine import free_memory
from studies.result.summary import Summary

# Bytes, fitted to `benchmarks/scaling.py`.
_LIBRARIES = 3e8
_PER_UNKNOWN = 4e3  # to assemble
_PER_FACTOR = 85  # times unknowns^1.4
_PER_PORT_PAIR = 60
_PER_FIELD_VALUE = 35
_PER_DISC = 1.5e8
_WEDGE_UNKNOWNS = 5e4  # of a body's pitch in the fields


@dataclass(frozen=True)
class Shortfall:
    """A step in which the clamp cannot keep a joint in mesh."""

    pair: Case
    step: Step
    needed: float  # the clamp below which rigid teeth have no equilibrium, N

    @classmethod
    def of(cls, pair: Case, step: Step) -> "Shortfall":
        """Work out what a step needs."""
        return cls(pair, step, pair.coupling.clamp_needed(step, pair.contact.friction))

    def __str__(self) -> str:
        given, least = (
            format_quantity(max(0.0, each), "force", self.pair.units)
            for each in (self.step.clamp, self.needed)
        )
        teeth = f"the teeth of joint {self.pair.joint}" if self.pair.joint else "the teeth"
        what = f"In step {self.step.name} a clamp of {given} lets {teeth} ride out of mesh."
        return f"{what} It must be more than {least}."


def clamped_steps(pair: Case, history: Sequence[Step] | None = None) -> Sequence[Step]:
    """Return the steps whose clamp is a given force. Once a bolt is locked, its force rises as the teeth ride up."""
    steps = pair.history() if history is None else history
    return steps[:1] if pair.machine.bolt else steps


def worst_shortfall(histories: Iterable[tuple[Case, Sequence[Step]]]) -> Shortfall | None:
    """If a step of any joint cannot hold, find of those that have too little clamp the one that needs most."""
    steps = [(pair, step) for pair, history in histories for step in clamped_steps(pair, history)]
    if not any(pair.coupling.cannot_hold(step, pair.contact.friction) for pair, step in steps):
        return None
    needs = [Shortfall.of(pair, step) for pair, step in steps]
    short = [each for each in needs if each.step.clamp <= each.needed]
    return max(short, key=lambda each: each.needed, default=None)


def neediest_joint(case: Case, step_name: str) -> Shortfall:
    """Find the joint that needs the most clamp in a step."""
    steps = [(pair, step) for pair in case.joints() for step in pair.history() if step.name == step_name]
    return max((Shortfall.of(*each) for each in steps), key=lambda each: each.needed)


def weak_spring(case: Case, summary: Summary) -> Summary | None:
    """Return the summary as `disengaged` if its `release` shows that a clutch's spring lets the teeth ride out."""
    spring = case.loads.spring_force
    found = summary.release
    if not (found and found.least_spring_force_N and 0 < spring <= found.least_spring_force_N):
        return None
    given, least = (
        format_quantity(each, "force", case.units) for each in (spring, found.least_spring_force_N)
    )
    message = (
        f"In step {found.step} a spring of {given} lets the teeth ride out of mesh. "
        f"loads.spring_force must be more than {least}."
    )
    return summary.but(status="disengaged", message=message, clamp_needed_N=found.least_spring_force_N)


def require_modelled(case: Case) -> None:
    """Refuse a case that has no mesh, or that the model would get wrong."""
    case.form()
    case.coupling.require_modelled(case.history(), case.units)


def _joint_bytes(joint: JointShape, structure: Structure, steps: int) -> tuple[int, float, float]:
    """Give a joint's unknowns, the bytes of its factors, which identical joints share, and its other bytes."""
    unknowns, ports = count_unknowns(joint.form, joint.size)
    sparse = _PER_UNKNOWN * unknowns + _PER_FACTOR * unknowns**1.4
    dense = _PER_PORT_PAIR * ports**2
    sectors = joint.form.teeth if structure.whole_ring else 1
    if structure.whole_ring:
        cut = 0.75 * unknowns ** (2 / 3)  # the unknowns on one cut
        dense += 40 * (ports + 2 * cut) ** 2  # the sector, condensed onto its flanks and cuts
        dense += 100 * cut**2 * sectors.bit_length()  # arcs of doubling length
        dense += 5 * sectors * ports**2  # each tooth's block
    wedges = _WEDGE_UNKNOWNS * min(2, sum(map(bool, structure.discs))) if steps else 0
    return unknowns, sparse, dense + sectors * (unknowns + wedges) * _PER_FIELD_VALUE * (2 + steps)


def memory_needed(structure: Structure, steps: int) -> tuple[int, float]:
    """Estimate the unknowns, and the peak bytes if the fields of this many steps are kept."""
    shapes = [replace(joint, position=0.0) for joint in structure.joints]
    sizes = {shape: _joint_bytes(shape, structure, steps) for shape in dict.fromkeys(shapes)}
    factors = sum(shared for _, shared, _ in sizes.values())
    own = sum(sizes[shape][2] for shape in shapes) + _PER_DISC * sum(map(bool, structure.discs))
    return sum(sizes[shape][0] for shape in shapes), _LIBRARIES + factors + own


def require_memory(structure: Structure, steps: int) -> None:
    """Refuse a model that would not fit in the free memory."""
    unknowns, needed = memory_needed(structure, steps)
    if needed > (free := free_memory()):
        size = structure.size
        raise InputError(
            f"A mesh of {size.fillet} × {size.flank} × {size.face} elements (fillet × flank × face) has about "
            f"{unknowns:,} unknowns and would need about {needed / 1e9:,.1f} GB of memory; "
            f"{free / 1e9:.1f} GB is free. Lower mesh.quality, or the mesh's element counts."
        )
