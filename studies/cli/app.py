"""The `coupling-fea` command: its subcommands and how errors become exit statuses."""

import atexit
import gc
import importlib
import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from studies.common.errors import InputError, NoSolutionError

COMMANDS = (
    "init",
    "examples",
    "check",
    "size",
    "run",
    "compare",
    "sweep",
    "optimize",
    "view",
    "report",
    "export",
    "doctor",
)
EXAMPLES = """Examples:

coupling-fea init curvic my.toml

coupling-fea run my.toml --set "loads.clamp=58 kN"

coupling-fea view runs/my

Exit status: 0 analysed, 1 the verdict is fail under --strict, 2 bad input, 3 no solution.
"""

_BAD_INPUT = 2
_NO_SOLUTION = 3
_ALLOCATIONS_BETWEEN_COLLECTIONS = 500_000


def _without_types(parameters: list[Any]) -> list[Any]:
    """Some versions of Typer print `<bool>` after a flag, as though it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        """Return the command's parameters, with no type on its flags."""
        return _without_types(super().get_params(ctx))

    def invoke(self, ctx: Any) -> Any:
        """Run the command, and draw a section that it refuses."""
        try:
            return super().invoke(ctx)
        except InputError as error:
            if not hasattr(error, "fault"):  # spares other refusals the loading of the case layer
                raise
            from studies.cli.refusal import with_picture

            out = ctx.params.get("out")
            is_folder = out and Path(out).suffix.lower() != ".toml"  # that of `size` may name its file
            raise InputError(with_picture(error, Path(out) if is_folder else None)) from error


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        """Return the program's own parameters, with no type on its flags."""
        return _without_types(super().get_params(ctx))


app = typer.Typer(
    cls=_Group, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, epilog=EXAMPLES
)
for name in COMMANDS:
    module = importlib.import_module(f"studies.cli.{name}")
    app.command(name, cls=_Command, epilog=module.EXAMPLES)(module.command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("coupling-fea"))
        raise typer.Exit


@app.callback()
def _options(
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Finite-element contact stresses in toothed shaft couplings, beside the hand formulas."""


def main() -> None:
    """Run the command line, and turn an error into a message and an exit status."""
    # Collecting garbage among the libraries' own objects, on loading and on leaving, costs a tenth of a run.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe in a legacy code page has no ≤ or µ
        sys.stdout.reconfigure(errors="replace")
    # --debug is taken out here so that it works before or after the subcommand.
    arguments = [argument for argument in sys.argv[1:] if argument != "--debug"]
    try:
        app(arguments, prog_name="coupling-fea")
    except Exception as error:
        if "--debug" in sys.argv:
            raise
        message = str(error)
        if not isinstance(error, InputError | NoSolutionError):
            message = f"{type(error).__name__}: {error}\nRun again with --debug for the traceback."
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(_BAD_INPUT if isinstance(error, InputError) else _NO_SOLUTION)
