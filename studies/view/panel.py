"""The window's controls as an image, with the places in it that take a click.

VTK's own widgets have no list to choose from, and a history may have 200 steps.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PIL import Image, ImageDraw

from studies.common.fonts import lettering
from studies.view.controls import Button, Chooser, Control, Slider
from studies.view.placing import Box
from studies.view.quantities import INK
from studies.view.wrapping import font, wrapped

_PAPER = "#f1f4f7"
_LINE = "#aab3bf"
_FAINT = "#5b6675"
_CHOSEN = "#0b62a8"
_LEAST_SCALE = 0.75  # below which the words could not be read
# These are pixels at a scale of one.
_WIDTH = 264
_ROW = 27
_MARGIN = 10
_TEXT = 13
_LABEL_WIDTH = 92
_HINTS = (
    "Drag to turn; Shift-drag to move",
    "Scroll to zoom; click to read a value",
    "↑ ↓ → ←  colour limits;  l  automatic",
    "+ −  deformation;  [ ]  section;  q  quit",
)
_HINT_ROWS = 0.68  # the height of each


class Spot(NamedTuple):
    """A place that takes a click, in pixels from the window's lower left corner."""

    name: str
    box: Box
    act: Callable[[float], None]  # given how far along the box the pointer is, from 0 to 1
    drags: bool = False


class Panel:
    """It lists the controls, or the options of one of them, or is folded to a strip."""

    def __init__(self) -> None:
        self.folded = False
        self.listing: str | None = None  # the label of the chooser whose options are open
        self._page: int | None = None  # of those options; None is that of the chosen one
        self.spots: list[Spot] = []

    def fold(self) -> None:
        """Fold it, or open it again."""
        self.folded = not self.folded
        self.listing = None

    def spot_at(self, x: int, y: int) -> Spot | None:
        """Return what is under a pixel."""
        return next((spot for spot in self.spots if spot.box.holds(x, y)), None)

    def draw(self, controls: Sequence[Control], size: tuple[int, int]) -> Image.Image:
        """Draw it for a window of that size, and note its `spots`."""
        self._scale = scale = max(_LEAST_SCALE, min(size[0] / 1300, size[1] / 800))
        image = Image.new("RGB", (round((_ROW if self.folded else _WIDTH) * scale), size[1]), _PAPER)
        self._pen = ImageDraw.Draw(image)
        self._height = size[1]
        self._left = _MARGIN * scale
        self._right = image.width - _MARGIN * scale
        self._top = size[1] - _MARGIN * scale / 2
        self.spots = []
        rows = sum(1.8 if isinstance(each, Chooser) and each.wide else 1 for each in controls)
        self._row = min(_ROW * scale, self._top / (rows + _HINT_ROWS * len(_HINTS) + 0.5))
        listed = [each for each in controls if isinstance(each, Chooser) and each.label == self.listing]
        if self.folded:
            self._text("▶", Box(0, self._top - self._row, image.width, self._top), "m")
            self.spots.append(Spot("Show the controls", Box(0, 0, *image.size), lambda _: self.fold()))
        elif listed:
            self._list(listed[0])
        else:
            for control in controls:
                self._control(control)
            self._next_row(0.3)
            for hint in _HINTS:
                self._text(hint, self._next_row(_HINT_ROWS), colour=_FAINT, size=_TEXT - 1)
        return image

    def _next_row(self, rows: float = 1) -> Box:
        self._top -= rows * self._row
        return Box(self._left, self._top + 2, self._right, self._top + rows * self._row - 1)

    def _text(self, text: str, box: Box, align: str = "l", colour: str = INK, size: int = _TEXT) -> None:
        pixels = max(1, round(min(size * self._scale, 0.7 * self._row)))
        chosen = lettering(wrapped(text, pixels, box.width, 1))
        x = {"l": box.left, "m": box.centre[0], "r": box.right}[align]
        at = round(x), round(self._height - box.centre[1])
        self._pen.text(at, chosen.text, colour, font(chosen.font, pixels), anchor=f"{align}m")

    def _frame(self, box: Box, fill: str = "white", line: str = _LINE) -> None:
        corners = box.left, self._height - box.top, box.right, self._height - box.bottom
        self._pen.rounded_rectangle([round(each) for each in corners], 3, fill, line)

    def _button(self, name: str, text: str, box: Box, act: Callable[[], None]) -> None:
        self._frame(box)
        self._text(text, box, "m")
        self.spots.append(Spot(name, box, lambda _: act()))

    def _control(self, control: Control) -> None:
        if isinstance(control, Chooser):
            self._chooser(control)
        elif isinstance(control, Button):
            self._switch(control)
        else:
            self._slider(control)

    def _chooser(self, chooser: Chooser) -> None:
        box = self._next_row(0.8 if chooser.wide else 1)
        end = box.right if chooser.wide else box.left + _LABEL_WIDTH * self._scale
        self._text(chooser.label, box._replace(right=end))
        self._text(chooser.key, box._replace(right=end - 6 * self._scale), "r", _FAINT)
        box = self._next_row() if chooser.wide else box._replace(left=end)
        arrow = 0.8 * _ROW * self._scale
        middle = box._replace(left=box.left + arrow + 2, right=box.right - arrow - 2)
        label = chooser.label
        self._button(f"{label} back", "◀", box._replace(right=box.left + arrow), partial(chooser.step, -1))
        self._button(f"{label} next", "▶", box._replace(left=box.right - arrow), partial(chooser.step, 1))
        self._button(label, "", middle, partial(self._open, label, None))
        self._text(
            chooser.options[chooser.index], middle._replace(left=middle.left + 5, right=middle.right - 14)
        )
        self._text("▾", middle._replace(right=middle.right - 4), "r", _FAINT)

    def _switch(self, button: Button) -> None:
        box = self._next_row()
        if button.on is None:
            self._frame(box)
        else:
            side = 0.6 * box.height
            square = Box.about(box.left + side / 2, box.centre[1], side, side)
            self._frame(square, *((_CHOSEN, _CHOSEN) if button.on else ()))
            self._text("✓" * button.on, square, "m", "white", _TEXT - 2)
        self._text(button.label, box._replace(left=box.left + 22 * self._scale))
        self._text(button.key, box._replace(right=box.right - 6 * self._scale), "r", _FAINT)
        self.spots.append(Spot(button.label, box, lambda _: button.press()))

    def _slider(self, slider: Slider) -> None:
        row = self._next_row()
        box = row._replace(left=row.left + 6, right=row.right - 6)
        level = box.centre[1]
        self._frame(
            Box(box.left, level - 2, box.right, level + 2), _PAPER if slider.fraction is None else "white"
        )
        if slider.fraction is None or slider.notch is None:
            return
        for fraction, width, colour in ((slider.notch, 1, _FAINT), (slider.fraction, 9, _CHOSEN)):
            x = box.left + min(max(fraction, 0), 1) * box.width
            self._frame(Box.about(x, level, width * self._scale, 0.7 * box.height), colour, colour)
        self.spots.append(Spot("Section position", box, slider.slide, drags=True))

    def _open(self, label: str | None, page: int | None) -> None:
        self.listing = label
        self._page = page

    def _pick(self, chooser: Chooser, index: int) -> None:
        self.listing = None
        chooser.choose(index)

    def _list(self, chooser: Chooser) -> None:
        self._button("Close", f"{chooser.label}  ✕", self._next_row(), partial(self._open, None, None))
        count = max(1, int(self._top / self._row) - 1)
        pages = -(-len(chooser.options) // count)
        page = (chooser.index // count if self._page is None else self._page) % pages
        for index in range(page * count, (page + 1) * count):
            box = self._next_row()
            if index < len(chooser.options):
                chosen = index == chooser.index
                self._button(chooser.options[index], "", box, partial(self._pick, chooser, index))
                self._frame(box, *((_CHOSEN, _CHOSEN) if chosen else ("white", "white")))
                self._text(
                    chooser.options[index], box._replace(left=box.left + 8), "l", "white" if chosen else INK
                )
        if pages > 1:
            box = self._next_row()
            third = box.width / 3
            turn = partial(self._open, chooser.label)
            self._button("Page back", "◀", box._replace(right=box.left + third), partial(turn, page - 1))
            self._button("Page next", "▶", box._replace(left=box.right - third), partial(turn, page + 1))
            self._text(f"{page + 1} of {pages}", box, "m")
