"""A run's inputs as one flat table, keyed so that counterparts in other runs have the same key."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from studies.case import Case, key_kind
from studies.case.keys import counterparts
from studies.case.schemas import DWELL_KEYS, STEP_LOADS
from studies.case.steps import written_step
from studies.common.text import normal_key
from studies.common.units import exact_text
from studies.report.compare.runs import ROLES, Run, StepMatch, member_name, step_label
from studies.report.compare.values import parsed
from studies.sweep.labels import in_sentence, key_label

PRESENT = "yes"
_PLAIN_TABLES = ("contact", "loads", "support", "mesh", "model")
_OPTIONAL_TABLES = {"bolt": "Bolt", "pitch_errors": "Pitch errors", "life": "Life", "fretting": "Fretting"}


@dataclass(frozen=True)
class Input:
    """One input of one run."""

    key: str
    label: str
    value: Any  # as `parsed` gives it
    written: Any  # as the resolved case holds it
    typed_as: str | None  # the last part of the key that was typed for it; None if it was filled in
    part: str = ""  # the key of what it belongs to, if a case may lack that, as it may a bolt
    owner: str = ""  # the member or joint, if the others have such an input too
    stands_for: tuple[str, ...] = ()  # the keys that it was typed in place of
    is_outline: bool = False  # it only says which parts or steps the case has

    def of(self, owner: str, key: str) -> "Input":
        """Make it one member's or joint's, under another key."""
        return replace(self, key=key, owner=owner)


def _own_words(key: str) -> str:
    """Put the last part of a key into words, to follow the name of its step or body."""
    return in_sentence(key_label(key.rpartition(".")[2]))


def _input(key: str, written: Any, typed_as: str | None) -> Input:
    return Input(key, key_label(key), parsed(written, key_kind(key)), written, typed_as)


def _presence(key: str, label: str, text: str = PRESENT) -> Input:
    """One row says that a case has a part, whose own keys are then details."""
    return Input(key, label, text, text, key, is_outline=True)


def _typed_as(case: Case, key: str) -> str | None:
    typed = case.origin.typed_as(key)
    return typed.rpartition(".")[2] if typed != key or case.origin.gave(key) else None


def _table(case: Case, name: str, table: Mapping[str, Any]) -> Iterator[Input]:
    """Yield the keys of a table that is resolved in full, and any that were typed in place of them."""
    for last, written in table.items():
        yield _input(f"{name}.{last}", written, _typed_as(case, f"{name}.{last}"))
    for key, written in case.origin.typed:
        where, _, last = key.partition(".")
        mains = [each for each in counterparts(key) if each.partition(".")[2] in table]
        if where == name and last not in table and mains:
            yield replace(_input(key, written, last), stands_for=tuple(mains))


def _as_typed(key: str, title: str, table: Mapping[str, Any], part: str) -> Iterator[Input]:
    """Yield the keys of a table that holds only what was typed. Each corner of a section is a key."""
    for last, written in table.items():
        own = f"{key}.{last}"
        if isinstance(written, dict):
            yield from _as_typed(own, f"{title}, {last}", written, part)
        elif last == "section":
            for number, corner in enumerate(written, 1):
                label = f"{title}: corner {number}"
                yield Input(f"{own}.{number}", label, parsed(corner, "length"), corner, last, part)
        elif last in ("outline", "cavities"):
            yield Input(own, f"{title}: {last} as drawn", written, written, last, part)
        else:
            yield replace(_input(own, written, last), label=f"{title}: {_own_words(own)}", part=part)


def _materials(run: Run, runs: Sequence[Run]) -> Iterator[Input]:
    case = run.case
    typed = dict(case.origin.typed)
    is_shared = case.materials[0].written() == case.materials[1].written()
    for member, material in enumerate(case.materials):
        for last, written in material.written().items():
            shared = f"material.{last}"
            own = f"material.{case.members[member]}.{last}"
            gave = case.origin.gave(shared if is_shared else own) or shared in typed or own in typed
            found = _input(shared, written, last if gave else None)
            yield found.of(member_name(runs, member), f"material.{ROLES[member]}.{last}")


def _joints(run: Run) -> Iterator[Input]:
    """A joint's defaults are its own, so each is resolved in full."""
    stack = run.case.machine.stack
    assert stack
    yield _presence("joints", "Joints in the stack", str(len(stack.joints)))
    tables = run.case.machine.written()
    for pair, joint, own in zip(run.case.joints(), stack.joints, tables["joints"], strict=True):
        part = f"joints.{pair.joint}"
        found = [
            *_joint_coupling(pair, joint.given, tables.get("coupling", {}) | own),
            replace(
                _input("joints.1.position", exact_text(joint.position, "length"), "position"),
                label="Position",
            ),
            _input("contact.friction", pair.contact.friction, "friction" if "friction" in own else None),
        ]
        for each in found:
            mains = tuple(key.replace("coupling", part) for key in each.stands_for)
            key = f"{part}.{each.key.rpartition('.')[2]}"
            yield replace(each.of(f"joint {pair.joint}", key), part=part, stands_for=mains)


def _joint_coupling(pair: Case, given: Sequence[str], typed: Mapping[str, Any]) -> Iterator[Input]:
    others = {main: other for other, main in pair.coupling.ALTERNATIVES.items() if other in given}
    for last, written in pair.coupling.written().items():
        yield _input(f"coupling.{last}", written, last if last in given else others.get(last))
    for main, other in others.items():
        yield replace(_input(f"coupling.{other}", typed[other], other), stands_for=(f"coupling.{main}",))


def _couplings(run: Run, runs: Sequence[Run]) -> Iterator[Input]:
    """Beside a pair, a stack's governing joint stands for its coupling."""
    case = run.case
    if not (stack := case.machine.stack):
        yield from _table(case, "coupling", case.coupling.written())
        return
    if not all(other.case.machine.stack for other in runs):
        index = run.pair.joint - 1
        tables = case.machine.written()
        typed = tables.get("coupling", {}) | tables["joints"][index]
        yield from _joint_coupling(run.pair, stack.joints[index].given, typed)
    yield from _joints(run)


def _bodies(run: Run, runs: Sequence[Run]) -> Iterator[Input]:
    tables = run.case.machine.written()
    for member, name in enumerate(run.case.members):
        if table := tables.get("body", {}).get(name):
            key = f"body.{ROLES[member]}"
            title = f"{member_name(runs, member).capitalize()} body"
            yield _presence(key, title)
            yield from _as_typed(key, title, table, key)
    discs = run.case.machine.all_bodies if run.case.machine.stack else ()
    for number, (disc, table) in enumerate(zip(discs, tables.get("discs", ()), strict=True), 1):
        key = f"discs.{number}"
        yield from _as_typed(key, f"Disc {disc_name(runs, number)}", table | {"name": disc.name}, key)


def disc_name(runs: Sequence[Run], number: int) -> str:
    """Name the disc at a place in the stacks, from 1: by its own name if every stack has the same there."""
    stacks = [run.case.machine.stack.discs for run in runs if run.case.machine.stack]
    names = {discs[number - 1].name for discs in stacks if number <= len(discs)}
    return names.pop() if len(names) == 1 else str(number)


def _steps(run: Run, names: Mapping[str, StepMatch]) -> Iterator[Input]:
    """A case without [[steps]] gives its usual ones, to be set beside another's."""
    case = run.case
    yield _presence("steps", "Steps", ", ".join(step.name for step in case.own_steps))
    for number, step in enumerate(case.own_steps, 1):
        title = step_label(names[step.name])
        part = f"steps.{title}"
        table = written_step(step, case.parts, case.coupling.LOADS)
        for last, written in table.items():
            if last in ("name", "temperature"):
                continue
            typed = _typed_as(case, f"steps.{number}.{last}" if case.steps else f"loads.{last}")
            found = _input(f"steps.1.{last}", written, typed)
            yield replace(found, key=f"{part}.{last}", label=f"Step {title}: {_own_words(last)}", part=part)
        for role, owner, written, gave in _temperatures(case, number, table["temperature"]):
            found = _input("steps.1.temperature", written, "temperature" if gave else None)
            found = found.of(owner, f"{part}.temperature.{role}")
            yield replace(found, label=f"Step {title}: temperature", part=part)


def _greatest_loads(case: Case) -> Iterator[Input]:
    """Where some steps have no counterpart, these show how the histories differ."""
    for last in (each for each in STEP_LOADS if each in case.coupling.LOADS):
        key = f"loads.{last}"
        greatest = max((getattr(step, last) for step in case.own_steps), key=abs)
        found = _input(key, exact_text(greatest, key_kind(key) or ""), last if greatest else None)
        yield replace(found, label=f"Greatest {found.label.lower()}")


def _temperatures(case: Case, number: int, heat: Any) -> Iterator[tuple[str, str, Any, bool]]:
    """Yield each part's key, name and temperature in a step, and whether that was typed."""
    whole = f"steps.{number}.temperature"
    typed = dict(case.origin.typed)
    discs = len(case.machine.all_bodies)
    roles = [*(map(str, range(1, discs + 1)) if case.machine.stack else ROLES), "bolt"]
    for role, part in zip(roles, case.parts, strict=False):
        own = f"{whole}.{normal_key(part)}"
        is_split = isinstance(heat, dict)
        gave = case.origin.gave(own if is_split else whole) or whole in typed or own in typed
        yield role, part, heat[normal_key(part)] if is_split else heat, gave and bool(case.steps)


def _is_own_step(run: Run, name: str | None) -> bool:
    return any(step.name == name for step in run.case.own_steps)


def stated(run: Run, runs: Sequence[Run], matches: Sequence[StepMatch]) -> dict[str, Input]:
    """List every input of one of the `runs`, but for its name and the units that it was typed in."""
    case = run.case
    tables = case.inputs()
    by_steps = any(other.case.steps for other in runs)
    unused = {*STEP_LOADS, *DWELL_KEYS} if by_steps else set()
    if case.required_safety_factor is None:  # the default of 3 asks for nothing
        unused.add("safety_factor")
    tables["loads"] = {last: value for last, value in tables["loads"].items() if last not in unused}
    found = [*_couplings(run, runs), *_materials(run, runs)]
    for name in _PLAIN_TABLES:
        found += _table(case, name, tables[name])
    if by_steps:
        own = [match for match in matches if any(map(_is_own_step, runs, match))]
        found += () if all(map(all, own)) else _greatest_loads(case)
        index = [other.letter for other in runs].index(run.letter)
        found += _steps(run, {match[index] or "": match for match in matches})
    found += _bodies(run, runs)
    for name, title in _OPTIONAL_TABLES.items():
        if name in tables:
            found += [_presence(name, title), *_optional(case, name, title, tables[name])]
    return {each.key: each for each in found}


def _optional(case: Case, name: str, title: str, table: Mapping[str, Any]) -> Iterator[Input]:
    if name != "bolt":
        for each in _table(case, name, table):
            yield replace(each, label=f"{title}: {_own_words(each.key.removesuffix('_rows'))}", part=name)
        return
    yield from _as_typed(name, title, table, name)
    if case.machine.bolt and "stiffness" not in table:
        stiffness = _input("bolt.stiffness", exact_text(case.machine.bolt.stiffness, "line_load"), None)
        yield replace(stiffness, label="Bolt: stiffness", part=name)
