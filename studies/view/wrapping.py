"""Fitting text to a width, in the font that will draw it."""

from functools import lru_cache

from PIL import ImageFont

from studies.common.fonts import lettering

_MOST_CHARACTERS = 600  # more never fit in a few lines


@lru_cache(maxsize=64)
def font(path: str, pixels: int) -> ImageFont.FreeTypeFont:
    """Open a font file at a size."""
    return ImageFont.truetype(path, pixels, layout_engine=ImageFont.Layout.BASIC)


def _longest_start(text: str, measure: ImageFont.FreeTypeFont, width: float) -> int:
    """How many of the first characters fit, but at least one."""
    low = 1
    high = len(text)
    while low < high:
        middle = (low + high + 1) // 2
        if measure.getlength(text[:middle]) <= width:
            low = middle
        else:
            high = middle - 1
    return low


@lru_cache(maxsize=512)
def wrapped(text: str, pixels: int, width: float, most_lines: int) -> str:
    """Break text into lines no wider than `width`, between words where it can. An ellipsis ends what is cut short."""
    chosen = lettering(" ".join(text.split())[:_MOST_CHARACTERS])
    measure = font(chosen.font, pixels)
    lines: list[str] = []
    rest = chosen.text
    while measure.getlength(rest) > width and len(lines) < most_lines - 1:
        end = _longest_start(rest, measure, width)
        space = rest.rfind(" ", 0, end + 1)
        end = space if space > 0 else end
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    if measure.getlength(rest) > width:
        rest = rest[: _longest_start(rest, measure, width - measure.getlength("…"))] + "…"
    return "\n".join([*lines, rest])
