"""`coupling-fea view`."""

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from studies.cli.options import Settings
from studies.cli.row import solved_row
from studies.common.errors import InputError
from studies.common.files import atomic, writable_folder, write_text

if TYPE_CHECKING:
    from studies.view.choices import View
    from studies.view.subject import Subject

EXAMPLES = """Examples:

coupling-fea view runs/curvic-baseline

coupling-fea view runs/curvic-baseline --ring --screenshot ring.png

coupling-fea view runs/curvic-baseline --field pressure --html viewer.html

coupling-fea view runs/curvic-start-stop --field state --gif history.gif

coupling-fea view runs/bolted-wheel --section tangential --screenshot through-the-axis.png

coupling-fea view runs/curvic-baseline runs/hirth

coupling-fea view runs/rotor-stack --joint 2 --no-bodies

coupling-fea view runs/my-study --case 7

coupling-fea view bolted-wheel
"""
_LEAST_PIXELS = 300
_MOST_PIXELS = 6000
_MOST_GIF_PIXELS = 300e6  # of all its frames, which are held in memory together
_FIELDS = (
    "von-mises, principal, least-principal, safety-factor, displacement, pressure, shear, slip, state or "
    "surfaces. With a life, damage. With fretting, slip-amplitude, fretting-work, ruiz, ruiz-range or wear."
)
_SECTIONS = (
    "Cut at the peak. The plane is named by its normal: tangential cuts through the axis, radial along a chord, "
    "and axial across the axis."
)
_BODIES = "Show the discs and shafts. If omitted, a field of the flanks or roots opens on the teeth alone."


def command(
    source: Annotated[
        str,
        typer.Argument(metavar="RESULT_DIR", help="A folder that `run` wrote, or a case to see its shape."),
    ],
    other: Annotated[
        str | None, typer.Argument(metavar="OTHER", help="A second one, to see beside the first.")
    ] = None,
    rows: Annotated[
        list[str] | None,
        typer.Option("--case", metavar="N", help="A study's row, by number, name or label. Twice for two."),
    ] = None,
    step: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The governing one if omitted. Two results may have one each."),
    ] = None,
    member: Annotated[str | None, typer.Option(metavar="NAME", help="Both if omitted.")] = None,
    field: Annotated[str | None, typer.Option(metavar="NAME", help=_FIELDS)] = None,
    ring: Annotated[bool, typer.Option("--ring", help="Show the whole ring.")] = False,
    pitches: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Show this many: one, or half of a rotor, if omitted."),
    ] = None,
    joint: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="Show one joint of a stack, from 1. Two stacks may have one each."),
    ] = None,
    bodies: Annotated[bool | None, typer.Option("--bodies/--no-bodies", help=_BODIES)] = None,
    tooth: Annotated[int | None, typer.Option(metavar="N", help="The worst one if omitted.")] = None,
    apart: Annotated[
        bool | None, typer.Option("--apart/--together", help="Pull the members apart, as bare rings are.")
    ] = None,
    deform: Annotated[str, typer.Option(metavar="FACTOR", help="Magnify displacement; or auto.")] = "0",
    edges: Annotated[bool, typer.Option("--edges", help="Show the mesh's edges.")] = False,
    section: Annotated[str | None, typer.Option(metavar="NORMAL", help=_SECTIONS)] = None,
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
    gif: Annotated[
        Path | None, typer.Option(metavar="FILE.gif", help="Save the load history, a frame for each step.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Look at saved results, one or two side by side, in a window, a picture or a page. Of a case, show its shape."""
    from studies.view import opening
    from studies.view.child import in_child
    from studies.view.choices import SECTIONS, View
    from studies.view.quantities import QUANTITIES
    from studies.view.rotor import half

    pixels = _pixels(size)
    _require_suffix("--screenshot", screenshot, ".png")
    _require_suffix("--html", html, ".html", ".htm")
    _require_suffix("--gif", gif, ".gif")
    sources = _sources([source] if other is None else [source, other], rows or [])
    if html and len(sources) > 1:
        raise InputError(
            "--html shows one result. For two side by side, use the window, --screenshot or --gif."
        )
    section = None if section is None else opening.choice("--section", section, list(SECTIONS))
    subjects = _subjects(sources, settings or [])
    first = subjects[0]
    joints = opening.joints_of(subjects, joint or [])
    members = opening.members_of(subjects, joints, member)
    field = opening.field_of(subjects, field)
    steps = opening.steps_of(subjects, step or [])
    if QUANTITIES[field].only_on and not (bodies or ring or (pitches or 1) > 1):
        bodies = False  # beside them, a flank is a few pixels
        joints = [
            number or opening.worst_joint(subject, name, field)
            for subject, name, number in zip(subjects, steps, joints, strict=True)
        ]
    bodies = bodies is not False
    chosen = [subject.at(number) for subject, number in zip(subjects, joints, strict=True)]
    teeth = min(each.teeth for each in chosen)
    if tooth is not None and not 1 <= tooth <= teeth:
        raise InputError(f"--tooth {tooth} is out of range. Give from 1 to {teeth}.")
    rotor = bodies and any(subject.is_rotor for subject in subjects)
    views = [
        View(
            step=name,
            field=field,
            members=members,
            pitches=each.teeth if ring else pitches or (half(each) if rotor else 1),
            tooth=tooth,
            apart=(QUANTITIES[field].on_flanks or not rotor) if apart is None else apart,
            deform=None if deform.lower() == "auto" else _number("--deform", deform, "number", first),
            edges=edges or (any(subject.fields == ("surfaces",) for subject in subjects) and not rotor),
            section=section,
            limits=_limits(limits, field, first) if limits else None,
            bodies=bodies,
            joint=number,
        )
        for each, name, number in zip(chosen, steps, joints, strict=True)
    ]
    if gif:
        _require_history(subjects, views[0], pixels)
    if html:
        from studies.view.page import page

        write_text(html, page(first, views[0]))
        print(f"Wrote {html} ({html.stat().st_size / 1e6:.1f} MB)", file=sys.stderr)
    if screenshot or gif or not html:
        from studies.common.fonts import warn_if_left_out

        names = first.steps if gif else [view.step for view in views]
        warn_if_left_out(*(subject.name for subject in subjects), *names)
    if screenshot:
        _write(screenshot, in_child("scene.picture", subjects, views, pixels))
    if gif:
        _write(gif, in_child("scene.animation", subjects, views, pixels, seconds=None))
    if not (html or screenshot or gif):
        in_child("window.show", subjects, views, pixels, seconds=None)


def _sources(given: list[str], rows: list[str]) -> list[tuple[str, str | None]]:
    """Pair each source with its row. One source may have two rows, and two sources one."""
    if len(rows) > 2:
        raise InputError(f"--case is given {len(rows)} times, but the viewer shows two results at most.")
    count = max(len(given), len(rows))
    return [(given[at % len(given)], rows[at % len(rows)] if rows else None) for at in range(count)]


def _subjects(sources: list[tuple[str, str | None]], settings: list[str]) -> list["Subject"]:
    from studies.view.subject import open_subject

    subjects = []
    for source, row in sources:
        solved = solved_row(source, row, settings)
        subjects.append(open_subject(str(solved), []) if solved else open_subject(source, settings))
    if len(sources) == 1 and sources[0][1] is None:
        return subjects
    # Variants of a design often have one name, so each is also called by where it came from.
    labels = [Path(source).absolute().name for source, _ in sources]
    if labels[0] == labels[-1] and sources[0][0] != sources[-1][0]:
        labels = [source for source, _ in sources]
    changed = " changed" if settings else ""
    return [
        replace(subject, name=f"{label}{'' if row is None else f', case {row}{changed}'}: {subject.name}")
        for subject, label, (_, row) in zip(subjects, labels, sources, strict=True)
    ]


def _require_history(subjects: list["Subject"], view: "View", pixels: tuple[int, int]) -> None:
    from studies.view.exhibit import no_history

    if reason := no_history(subjects, view):
        raise InputError(f"--gif has nothing to play. {reason}")
    steps = len(subjects[0].steps)
    if steps * pixels[0] * pixels[1] > _MOST_GIF_PIXELS:
        raise InputError(
            f"--gif takes {_MOST_GIF_PIXELS / 1e6:.0f} million pixels at most, and {steps} steps at "
            f"{pixels[0]}x{pixels[1]} are more. Give a smaller --size."
        )


def _write(path: Path, content: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(content)
    print(f"Wrote {path}", file=sys.stderr)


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
