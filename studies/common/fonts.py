"""Fonts for users' text in pictures, so that no character is ever drawn as a box."""

import io
import logging
import re
import sys
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager, ft2font
from matplotlib.figure import Figure
from matplotlib.text import Text

USUAL_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))
_PACKAGE = "the package fonts-noto-cjk" if sys.platform == "linux" else "Noto Sans CJK"
ADVICE = f"Text is left out: no installed font has it. For Chinese, Japanese or Korean, install {_PACKAGE}."
_PLAIN_STYLES = ("Regular", "Book", "Normal", "Medium")
_NOTEBOOK_DPI = 100
_NOTE_POINTS = 7
_NOTE_HEIGHT = 0.03  # of the figure


@dataclass(frozen=True)
class Lettering:
    """Text that can be drawn, and the font file to draw it in."""

    text: str
    font: str
    complete: bool  # False if words were left out


def _has(font: ft2font.FT2Font, text: str) -> bool:
    return all(font.get_char_index(ord(character)) for character in text if character != "\n")


@cache
def _font_with(characters: str) -> str | None:
    """The system is asked afresh, because Matplotlib's saved list would miss a font installed since."""
    ranked = []
    for path in font_manager.findSystemFonts():
        try:
            font = ft2font.FT2Font(path)
        except (OSError, RuntimeError):
            continue
        # A last-resort font has every character, as a box. A colour emoji font has no outlines.
        is_real = font.scalable and "lastresort" not in font.family_name.lower().replace(" ", "")
        if is_real and _has(font, characters):
            ranked.append((font.style_name not in _PLAIN_STYLES, "Sans" not in font.family_name, path))
    return min(ranked)[-1] if ranked else None


def lettering(text: str) -> Lettering:
    """Choose an installed font that has the whole text, or else replace the words that cannot be drawn by "…"."""
    text = re.sub(r"[^\S\n]", " ", text)
    usual = font_manager.get_font(USUAL_FONT)
    if _has(usual, text):
        return Lettering(text, USUAL_FONT, complete=True)
    if font := _font_with("".join(sorted(set(text)))):
        return Lettering(text, font, complete=True)
    kept = re.sub(r"\S+", lambda word: word[0] if _has(usual, word[0]) else "…", text)
    return Lettering(kept, USUAL_FONT, complete=False)


@cache
def _warn_once() -> None:
    logging.getLogger(__name__).warning("Warning: %s", ADVICE)


def warn_if_left_out(*texts: str) -> None:
    """Say on stderr which font to install, if pictures cannot show these texts."""
    if not all(lettering(text).complete for text in texts):
        _warn_once()


class LetteredFigure(Figure):
    """A figure whose text is saved in fonts that have it. What no font has is left out, with a note."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save as any figure does. An SVG file is left alone, because a browser chooses its fonts."""
        if options.get("format") != "svg":
            self._letter()
        with warnings.catch_warnings():
            # Matplotlib measures a line's height on "lp", which a font for one script may lack.
            warnings.filterwarnings("ignore", r"Glyph \d+ \([lp]\) missing")
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        """Show in a notebook, which otherwise shows only the figures of pyplot."""
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=_NOTEBOOK_DPI)
        return stream.getvalue()

    def _letter(self) -> None:
        complete = True
        for axes in self.axes:
            for axis in (axes.xaxis, axes.yaxis):
                # Tick labels are written anew at each drawing, so they must be replaced at their source.
                labels = [lettering(label.get_text()) for label in axis.get_ticklabels()]
                if not all(label.complete for label in labels):
                    complete = False
                    axis.set_ticks(axis.get_ticklocs(), [label.text for label in labels])
        for artist in self.findobj(Text):
            chosen = lettering(artist.get_text())
            complete &= chosen.complete
            artist.set_text(chosen.text)
            if chosen.font != USUAL_FONT:
                artist.get_fontproperties().set_file(chosen.font)
        if not complete:
            _warn_once()
            self._add_note()

    def _add_note(self) -> None:
        if layout := self.get_layout_engine():
            layout.set(rect=(0, 0, 1, 1 - _NOTE_HEIGHT))  # type: ignore[call-arg]
        self.text(0.5, 0.995, ADVICE, fontsize=_NOTE_POINTS, ha="center", va="top")
