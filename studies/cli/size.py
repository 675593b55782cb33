"""`coupling-fea size`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from studies.cli.check import show
from studies.cli.init import Force, new_file
from studies.cli.options import Json, Settings
from studies.common.errors import InputError
from studies.common.files import json_text, write_text
from studies.common.shell import command_line

EXAMPLES = """Examples:

coupling-fea size curvic rotor.toml --torque "4642 N*m" --speed "10000 rpm"

coupling-fea size gear --power "17 MW" --speed "6500 rpm" --misalignment "0.001 rad"

coupling-fea size spline --torque "1200 N*m" --standard "DIN 5480"

coupling-fea size hirth --torque "3 kN*m" --set loads.safety_factor=4 --verify
"""
_HEADING = """\
# Proposed by `coupling-fea size` from the hand formulas alone. Omitted dimensions take their defaults.
"""
_VERIFIED_HEADING = """\
# Proposed by `coupling-fea size`, and passed by finite elements. Omitted dimensions take their defaults.
"""


def _quantity(text: str) -> Any:
    return typer.Option(metavar="VALUE", help=text)


def command(
    coupling_type: Annotated[
        str,
        typer.Argument(metavar="TYPE", help="curvic, hirth, spiral, gear, spline, semi-universal or clutch."),
    ],
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="By default, sized-TYPE.toml.")
    ] = None,
    torque: Annotated[str | None, _quantity('The running torque, as in "5 kN*m".')] = None,
    power: Annotated[str | None, _quantity("With --speed, in place of the torque.")] = None,
    speed: Annotated[str | None, _quantity('As in "6500 rpm".')] = None,
    misalignment: Annotated[str | None, _quantity("For a gear, spline or semi-universal coupling.")] = None,
    material: Annotated[str | None, typer.Option(metavar="NAME", help="One that `examples` lists.")] = None,
    standard: Annotated[
        str | None, typer.Option(metavar="NAME", help='For a spline: "DIN 5480", "ISO 4156" or "ANSI B92.1".')
    ] = None,
    min_diameter: Annotated[
        str | None, _quantity("The least outer diameter (pitch, for a gear or spline).")
    ] = None,
    max_diameter: Annotated[str | None, _quantity("The greatest.")] = None,
    units: Annotated[str, typer.Option(metavar="mm|inch", help="Of bare numbers and of the case.")] = "mm",
    settings: Settings = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder for the file, or its .toml path.")
    ] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Go on to larger sizes until finite elements pass the design.")
    ] = False,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Propose a coupling for a duty, and write its case file."""
    import tomli_w

    from studies.case import load_case
    from studies.case.couplings import COUPLINGS
    from studies.case.fields import choice
    from studies.case.loading import read_units
    from studies.case.overrides import settings_of
    from studies.handbook.checking import assessed
    from studies.handbook.sizing import size

    coupling_type = choice("TYPE", coupling_type, tuple(COUPLINGS))
    units = read_units(dict(settings_of(settings or ())).get("units", units))
    if (torque is None) == (power is None):
        raise InputError("Give either --torque, or --power with --speed.")
    if power is not None and speed is None:
        raise InputError("--power gives a torque only with --speed.")
    path = _destination(file, out, f"sized-{coupling_type}", force)
    loads = {"torque": torque, "power": power, "speed": speed, "misalignment": misalignment}
    duty = {f"loads.{key}": value for key, value in loads.items()} | {"material.name": material}
    if standard and "designation" not in COUPLINGS[coupling_type].model_fields:
        raise InputError(f"--standard is for a spline, and not a {coupling_type}. Remove it.")
    duty["coupling.designation"] = standard
    given = [*(f"{key}={value}" for key, value in duty.items() if value is not None), *(settings or ())]
    least = _diameter("--min-diameter", min_diameter, units)
    most = _diameter("--max-diameter", max_diameter, units)

    def propose(smallest: float | None) -> dict[str, Any]:
        return size(coupling_type, given, units=units, least=smallest, most=most)

    if verify:
        _verify(propose, least, most, path, as_json)
        return
    raw = propose(least)
    case = load_case(raw)
    text = _HEADING + tomli_w.dumps(raw)
    write_text(path, text)
    if not as_json:
        print(text)
    show(case, assessed(case), as_json, file=str(path))
    if case.coupling.FORM and case.loads.speed:
        print(
            "The formulas do not see what speed does to the roots or the seating: `run` does.",
            file=sys.stderr,
        )
    verb = "run" if case.has_mesh else "check"
    print(f"Wrote {path}. Next: {command_line(verb, path)}", file=sys.stderr)


def _verify(
    propose: Callable[[float | None], dict[str, Any]],
    least: float | None,
    most: float | None,
    path: Path,
    as_json: bool,
) -> None:
    import tomli_w

    from studies.analysis.verifying import verified
    from studies.cli.progress import progress_line
    from studies.cli.terminal import print_run, warn

    with progress_line() as progress:
        *rejected, passed = verified(propose, least, most, progress)
    text = _VERIFIED_HEADING + tomli_w.dumps(passed.raw)
    write_text(path, text)
    for each in rejected:
        print(f"Not {each.diameter}: {each.objections[0]}", file=sys.stderr)
    if as_json:
        print(json_text(passed.summary.written() | {"file": str(path)}), end="")
        warn(passed.summary.warnings)
    else:
        print(text)
        print_run(passed.case, passed.summary)
    print(f"Wrote {path}. For its report: {command_line('run', path)}", file=sys.stderr)


def _destination(file: Path | None, out: Path | None, name: str, force: bool) -> Path:
    if out is None:
        return new_file(file, name, force)
    if out.suffix.lower() != ".toml":
        return new_file(out / (file or f"{name}.toml"), name, force)
    if file:
        raise InputError("FILE and --out both name the case file. Keep one.")
    return new_file(out, name, force)


def _diameter(option: str, given: str | None, units: str) -> float | None:
    from studies.case.fields import Quantity, refusal

    try:
        return None if given is None else Quantity("length", 1, 3000).read(given, units)
    except ValueError as error:
        raise refusal(option, given, error) from error
