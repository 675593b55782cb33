"""A result: its summary and each step's fields, in memory or in a folder."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from studies.common import arguments
from studies.common.arguments import flag, named, optional, takes, text
from studies.common.errors import InputError
from studies.common.files import atomic, json_text
from studies.result.folder import (
    COLLECTION,
    PICTURES,
    REPORT,
    SUMMARY,
    FieldKey,
    claim,
    collection,
    field_files,
    may_replace,
    read_summary,
    remove_ours,
    step_files,
    with_files,
)

if TYPE_CHECKING:
    import meshio
    import pyvista

    from studies.case import Case
    from studies.result.ring import Ring
    from studies.result.summary import Summary


@dataclass(frozen=True)
class Result:
    """What `run` returns and `load_result` opens. `summary` is what summary.json holds."""

    summary: dict[str, Any]
    _fields: "Mapping[FieldKey, meshio.Mesh]"
    _one_joint: bool = False  # whether `joint` made it

    @cached_property
    def record(self) -> "Summary":
        """The summary as typed values, which is how the rest of the package reads it."""
        from pydantic import ValidationError

        from studies.result.summary import Summary

        try:
            return Summary.of(self.summary)
        except ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, fault["loc"]))
            raise InputError(
                f"The summary is damaged at {where}: {fault['msg']}. Run the case again."
            ) from None

    @cached_property
    def case(self) -> "Case":
        """The case that was analysed."""
        from studies.case.loading import load_saved_case

        return load_saved_case(self.summary)

    @cached_property
    def pair(self) -> "Case":
        """The joint that the summary's top level describes: the case itself, unless that is a stack."""
        return self._pairs[(self.record.joint or 1) - 1]

    @cached_property
    def _pairs(self) -> "tuple[Case, ...]":
        return self.case.joints()

    @property
    def _whole_stack(self) -> bool:
        return bool(self.summary.get("joints")) and not self._one_joint

    @takes(number=arguments.whole)
    def joint(self, number: int) -> Self:
        """Turn to one joint of a stack, from 1, as if it were a pair: z is then from its pitch plane."""
        count = len(self.record.joints)
        if not count and self.case.machine.stack:
            step_names(self)  # says why there is no solution
        if not count:
            raise InputError("This result is not of a stack, and has only the one joint.")
        if number not in range(1, count + 1):
            raise InputError(f"There is no joint {number}. Give a number from 1 to {count}.")
        return replace(self, summary=self.record.at_joint(number).written(), _one_joint=True)

    def table(self) -> list[dict[str, Any]]:
        """A row for each step and member, with the member's numbers and the step's. Keys name their units."""
        return [
            ({"joint": part["joint"]} if "joint" in part else {})
            | {"step": name, "member": member}
            | _numbers(step)
            | _numbers(values)
            for part in (self.summary["joints"] if self._whole_stack else [self.summary])
            for name, step in part.get("steps", {}).items()
            for member, values in step["members"].items()
        ]

    @takes(step=optional(text), member=optional(text), whole_ring=optional(flag))
    def grid(
        self, step: str | None = None, member: str | None = None, whole_ring: bool | None = None
    ) -> "pyvista.UnstructuredGrid":
        """A step's mesh and fields: by default the governing step, both members, and the teeth solved.

        `whole_ring=True` repeats a sector round the axis; `False` takes the worst tooth's pitch from a ring.
        A stack gives the whole rotor, with z its axial position, and its members are its discs.
        """
        from studies.result.queries import grid

        return grid(self, step_name(self, step), member, whole_ring)

    @takes(point=arguments.point, step=optional(text), member=optional(text))
    def stress_at(
        self, point: Sequence[float], step: str | None = None, member: str | None = None
    ) -> dict[str, Any]:
        """The stress at x, y, z (mm) in any ring or body, unloaded and assembled. On a flank, name the `member`.

        Gives member, part, tooth, stress_MPa (xx, yy, zz, xy, yz, xz), von_mises_MPa and principal_stress_MPa.
        In a stack z is the axial position, the members are the discs, and it gives the joint too.
        """
        from studies.result.queries import stress_at

        return stress_at(self, point, step_name(self, step), member)

    @takes(folder=arguments.path)
    def save(self, folder: str | Path) -> None:
        """Write summary.json, a VTU file for each step and steps.pvd, and remove an earlier run's report.

        Nothing is replaced until all of it is written.
        """
        import meshio

        if self._one_joint:
            raise InputError("This is one joint of a stack. Save the stack's own result, which holds it.")
        folder = Path(folder)
        earlier = claim(folder)
        files = field_files(list(self._fields))
        with ExitStack() as stack:
            scratch = stack.enter_context(atomic(folder / SUMMARY))  # entered first, so replaced last
            scratch.write_text(json_text(with_files(self.summary, files)))
            for name, mesh in self._fields.items():
                meshio.vtu.write(stack.enter_context(atomic(folder / files[name])), mesh, compression=None)
            joint = self.summary.get("joint")
            shown = [name for key, name in files.items() if isinstance(key, str) or key[0] == joint]
            if files and may_replace(folder / COLLECTION):
                stack.enter_context(atomic(folder / COLLECTION)).write_text(collection(shown))
        remove_ours(folder, [REPORT, *PICTURES, *([] if files else [COLLECTION])])
        for stale in set(earlier) - set(files.values()):
            (folder / stale).unlink(missing_ok=True)


def _numbers(record: Mapping[str, Any]) -> dict[str, float]:
    return {key: value for key, value in record.items() if isinstance(value, float)}


def step_names(result: Result) -> list[str]:
    """List the steps that have fields. Raises InputError if none has."""
    if not len(result._fields):
        raise InputError(f"This result has no fields. {result.record.message or 'Only `run` makes them.'}")
    return list(result.record.steps)


def step_name(result: Result, step: str | None) -> str:
    """Find the step that is meant; by default the governing one. Raises InputError."""
    names = step_names(result)
    assert result.record.governing
    return result.record.governing.step if step is None else find_name("step", step, names)


def find_name(argument: str, given: str, names: Sequence[str], hint: str = "") -> str:
    """Find a step or a member by its name, in any letter case. Raises InputError."""
    try:
        return named(given, names)
    except ValueError:
        choices = ", ".join(names)
        raise InputError(f"There is no {argument} {given[:200]!r}. Choose from {choices}.{hint}") from None


def step_ring(result: Result, step: str | None = None, joint: int | None = None) -> "Ring":
    """A step's fields pitch by pitch; by default the governing step's, at the summary's own joint."""
    from studies.result.ring import Ring

    name = step_name(result, step)
    joint = joint or result.record.joint
    teeth = result._pairs[(joint or 1) - 1].coupling.teeth
    return Ring.of(result._fields[(joint, name) if joint else name], teeth)


class _SavedFields(Mapping[FieldKey, "meshio.Mesh"]):
    """Reads a step's file when it is asked for, and keeps the last one read."""

    def __init__(self, folder: Path, files: dict[FieldKey, str]) -> None:
        self._folder = folder
        self._files = files
        self._last: dict[FieldKey, meshio.Mesh] = {}

    def __getitem__(self, step: FieldKey) -> "meshio.Mesh":
        if step not in self._last:
            self._last = {step: self._read(step)}
        return self._last[step]

    def _read(self, step: FieldKey) -> "meshio.Mesh":
        import meshio

        path = self._folder / self._files[step]
        try:
            return meshio.vtu.read(path)
        except (OSError, meshio.ReadError, ValueError, SyntaxError) as error:
            raise InputError(f"Cannot read {path}: {error}. Run the case again.") from error

    def __iter__(self) -> Iterator[FieldKey]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


def load_result(folder: str | Path) -> Result:
    """Open what `coupling-fea run` or `Result.save` wrote."""
    summary = read_summary(Path(folder))
    # The fields are read later, perhaps from another working folder.
    return Result(summary, _SavedFields(Path(folder).absolute(), step_files(summary)))


def folder_of(result: Result) -> Path | None:
    """Give the folder that a result was loaded from, if it was."""
    return result._fields._folder if isinstance(result._fields, _SavedFields) else None
