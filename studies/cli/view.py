"""`coupling-fea view`."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from studies.cli.options import Settings
from studies.cli.row import Row, solved_row
from studies.common.errors import InputError
from studies.common.files import atomic, writable_folder, write_text

if TYPE_CHECKING:
    from studies.view.subject import Subject

EXAMPLES = """Examples:

coupling-fea view runs/curvic-baseline

coupling-fea view runs/curvic-baseline --ring --screenshot ring.png

coupling-fea view runs/curvic-baseline --field pressure --html viewer.html

coupling-fea view runs/rotor-stack --joint 2 --no-bodies

coupling-fea view runs/my-study --case 7

coupling-fea view bolted-wheel
"""
_LEAST_PIXELS = 300
_MOST_PIXELS = 6000
_FIELDS = (
    "von-mises, principal, least-principal, safety-factor, displacement, pressure, slip, state or surfaces. "
    "With a life, damage. With fretting, slip-amplitude, fretting-work, ruiz, ruiz-range or wear."
)


def command(
    source: Annotated[
        str,
        typer.Argument(metavar="RESULT_DIR", help="A folder that `run` wrote, or a case to see its shape."),
    ],
    row: Row = None,
    step: Annotated[str | None, typer.Option(metavar="NAME", help="The governing one if omitted.")] = None,
    member: Annotated[str | None, typer.Option(metavar="NAME", help="Both if omitted.")] = None,
    field: Annotated[str | None, typer.Option(metavar="NAME", help=_FIELDS)] = None,
    ring: Annotated[bool, typer.Option("--ring", help="Show the whole ring.")] = False,
    pitches: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Show this many: one, or half of a rotor, if omitted."),
    ] = None,
    joint: Annotated[int | None, typer.Option(metavar="N", help="Show one joint of a stack, from 1.")] = None,
    bodies: Annotated[bool, typer.Option("--bodies/--no-bodies", help="Show the discs and shafts.")] = True,
    tooth: Annotated[int | None, typer.Option(metavar="N", help="The worst one if omitted.")] = None,
    apart: Annotated[
        bool | None, typer.Option("--apart/--together", help="Pull the members apart, as bare rings are.")
    ] = None,
    deform: Annotated[str, typer.Option(metavar="FACTOR", help="Magnify displacement; or auto.")] = "0",
    edges: Annotated[bool, typer.Option("--edges", help="Show the mesh's edges.")] = False,
    section: Annotated[
        str | None, typer.Option(metavar="NORMAL", help="Cut at the root peak: radial, tangential or axial.")
    ] = None,
    limits: Annotated[
        tuple[str, str] | None, typer.Option(metavar="LOW HIGH", help="The ends of the colour scale.")
    ] = None,
    screenshot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Save a picture; needs no display.")
    ] = None,
    size: Annotated[
        str, typer.Option(metavar="WxH", help="Of the picture or window, in pixels.")
    ] = "1440x900",
    html: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Save an interactive page that works offline.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Look at saved results in a window, a picture or a web page. Given a case, show its shape."""
    from studies.view.child import in_child
    from studies.view.layout import SECTIONS, View
    from studies.view.quantities import QUANTITIES
    from studies.view.rotor import half
    from studies.view.subject import open_subject

    pixels = _pixels(size)
    _require_suffix("--screenshot", screenshot, ".png")
    _require_suffix("--html", html, ".html", ".htm")
    if html and section:
        raise InputError("The page has no section plane. Leave out --section, or use --screenshot.")
    solved = solved_row(source, row, settings or [])
    subject = open_subject(str(solved), []) if solved else open_subject(source, settings or [])
    chosen = subject.at(joint)
    if member and subject.joints and joint is None:
        raise InputError(
            f"--member {member!r} is one side of a joint. Add --joint, from 1 to {len(subject.joints)}."
        )
    if tooth is not None and not 1 <= tooth <= chosen.teeth:
        raise InputError(f"--tooth {tooth} is out of range. Give from 1 to {chosen.teeth}.")
    field = _choice("--field", field, subject.fields) or subject.fields[0]
    member = _choice("--member", member, chosen.members)
    rotor = bodies and subject.is_rotor
    view = View(
        step=_choice("--step", step, subject.steps) or subject.first_step,
        field=field,
        members=(chosen.members.index(member),) if member else (0, 1),
        pitches=chosen.teeth if ring else pitches or (half(chosen) if rotor else 1),
        tooth=tooth,
        apart=(QUANTITIES[field].on_flanks or not rotor) if apart is None else apart,
        deform=None if deform.lower() == "auto" else _number("--deform", deform, "number", subject),
        edges=edges or (subject.fields == ("surfaces",) and not rotor),
        section=_choice("--section", section, SECTIONS),
        limits=_limits(limits, field, subject) if limits else None,
        bodies=bodies,
        joint=joint,
    )
    if html:
        from studies.view.page import page

        write_text(html, page(subject, view))
        print(f"Wrote {html}", file=sys.stderr)
    if screenshot or not html:
        from studies.common.fonts import warn_if_left_out

        warn_if_left_out(subject.name, view.step)
    if screenshot:
        with atomic(screenshot) as scratch:
            scratch.write_bytes(in_child("scene.pictures", subject, [view], pixels)[0])
        print(f"Wrote {screenshot}", file=sys.stderr)
    if not (html or screenshot):
        in_child("window.show", subject, view, pixels, seconds=None)


def _require_suffix(flag: str, path: Path | None, *suffixes: str) -> None:
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} {str(path)!r} must end in {suffixes[0]}.")
    writable_folder(path.parent)


def _pixels(size: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,5})\s*[x×X]\s*(\d{1,5})\s*", size)
    if not match or not all(_LEAST_PIXELS <= int(each) <= _MOST_PIXELS for each in match.groups()):
        raise InputError(
            f"--size {size!r} is not a size. Write it as 1440x900, each from {_LEAST_PIXELS} to {_MOST_PIXELS}."
        )
    return int(match[1]), int(match[2])


def _choice(flag: str, given: str | None, options: Sequence[str]) -> str | None:
    from studies.common.text import normal_key

    if given is None or given in options:
        return given
    for option in options:
        if normal_key(option) == normal_key(given):
            return option
    raise InputError(f"There is no {flag} {given!r} here. Choose from {', '.join(options)}.")


def _number(flag: str, text: str, kind: str, subject: "Subject") -> float:
    from studies.common.units import parse_quantity

    try:
        return parse_quantity(text, kind, "inch" if subject.units["length"][1] == "in" else "mm")
    except ValueError as error:
        raise InputError(f"{flag} {text!r}: {error}.") from None


def _limits(texts: tuple[str, str], field: str, subject: "Subject") -> tuple[float, float]:
    from studies.view.quantities import QUANTITIES

    if QUANTITIES[field].classes:
        raise InputError(f"--field {field} has no scale. Leave out --limits.")
    low, high = (_number("--limits", text, QUANTITIES[field].kind, subject) for text in texts)
    if low >= high:
        raise InputError(f"--limits {texts[0]!r} {texts[1]!r}: give the lower one first.")
    if QUANTITIES[field].decades and low <= 0:
        raise InputError(f"--limits {texts[0]!r}: the scale of {field} is logarithmic. Give a value above 0.")
    return low, high
