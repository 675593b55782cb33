"""Drawing views in a PyVista plotter. Import it only in a child process: see `child`."""

import io
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
import pyvista as pv
from PIL import Image, PngImagePlugin
from vtkmodules.vtkRenderingCore import vtkTextRenderer

from studies.common.fonts import ADVICE, lettering
from studies.result.folder import SIGNATURE
from studies.result.ring import Array
from studies.view.choices import View
from studies.view.exhibit import FRAME_SECONDS, Exhibit
from studies.view.flat import Point, image_actor, text_actor
from studies.view.gif import gif
from studies.view.layout import Layout
from studies.view.pane import Pane, Stance
from studies.view.placing import Box
from studies.view.quantities import COLOUR_MAP, INK, NO_VALUE, OFF_SCALE
from studies.view.subject import Subject
from studies.view.wrapping import wrapped

Size = tuple[int, int]
_UNSCALED_SIZE = (1200, 750)  # the pixels below, and text sizes, are for a picture of this size
_EDGE = 16
_HEADER = 84
_FOOTER = 46
_LEGEND_WIDTH = 168
_LEGEND_TITLE = 135  # from the top to the bar
_BAR_WIDTH = 24
_BAR_HEIGHT = 480
_CLASS_HEIGHT = 50
_MESSAGE = "#0b62a8"
_ONE_SIZE_RATIO = 3.0  # results whose sizes differ by more are each fitted to their pane


class Scene:
    """A picture of one subject, or of two side by side. Titles, legend and notes each have a strip of their own."""

    def __init__(self, subjects: Subject | Sequence[Subject], size: Size, off_screen: bool) -> None:
        self.exhibit = Exhibit([subjects] if isinstance(subjects, Subject) else subjects)
        self.plotter: Any = pv.Plotter(off_screen=off_screen, window_size=list(size), lighting="none")
        self.plotter.set_background("white")
        self.plotter.renderer.InteractiveOff()  # it holds the words, and the panes hold the metal
        # Otherwise dollar signs and bars in a case's name would be read as mathematics.
        vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)
        window: Any = self.plotter.render_window
        self.panes = [Pane(stage, window) for stage in self.exhibit.stages]
        self.resize(size)
        self._stances: list[Stance] = []  # as last rendered
        self._size_note = ""
        window.AddObserver("StartEvent", self._prepare)

    def resize(self, size: Size, inset: int = 0) -> None:
        """Take a window of this size, less `inset` pixels at its left, from the next `draw` or `frame` on."""
        self.size = size
        self.inset = inset
        self.scale = min(size[0] / _UNSCALED_SIZE[0], size[1] / _UNSCALED_SIZE[1])

    @property
    def layouts(self) -> list[Layout]:
        """Return what each pane shows."""
        return [pane.layout for pane in self.panes]

    def draw(self, *views: View) -> list[Layout]:
        """Replace what is shown by these views, one for each subject, leaving the cameras where they are."""
        layouts = self.exhibit.layouts(views)
        self.show(layouts)
        return layouts

    def show(self, layouts: Sequence[Layout]) -> None:
        """Draw views that the exhibit has laid out."""
        self.colours = _colours(layouts)
        for pane, layout in zip(self.panes, layouts, strict=True):
            pane.draw(layout, self.colours)
        self.frame()

    def frame(self, margins: tuple[float, float] | None = None) -> None:
        """Divide the picture, and write its words. `margins` are the fractions of its width beside the panes."""
        for actor in list(self.plotter.renderer.actors.values()):
            self.plotter.remove_actor(actor, reset_camera=False, render=False)
        width, height = self.size
        edge = _EDGE * self.scale
        left, right = np.multiply(margins, width) if margins else (self.inset, _LEGEND_WIDTH * self.scale)
        sides = np.linspace(left, width - right, len(self.panes) + 1)
        for index, pane in enumerate(self.panes):
            box = Box(
                sides[index] + edge / 2, _FOOTER * self.scale, sides[index + 1], height - _HEADER * self.scale
            )
            pane.frame(box, self.size, self.scale)
            at = sides[index] + edge
            room = box.right - at - edge
            name, caption = _titles(pane)
            self._write(
                f"name {index}", name, (at, height - 12 * self.scale), 22 - 3 * (len(sides) > 2), room
            )
            self._write(f"caption {index}", caption, (at, height - 43 * self.scale), 15, room, lines=2)
        self._legend(sides[-1] + edge)
        self.say("")

    def add(self, name: str, actor: Any) -> None:
        """Add or replace something flat, outside the panes."""
        self.plotter.add_actor(actor, name=name, reset_camera=False, render=False, pickable=False)

    def _write(
        self, name: str, text: str, at: Point, size: int, room: float, lines: int = 1, colour: str = INK
    ) -> Any:
        """Add or replace the text of that name, whose upper left corner is `at`. It shrinks before it is cut short."""
        for fraction in (1, 0.9, 0.8, 0.7):
            pixels = max(1, round(fraction * size * self.scale))
            fitted = wrapped(text, pixels, room, lines)
            if not fitted.endswith("…"):
                break
        actor = text_actor(fitted, pixels, colour)
        actor.SetPosition(*np.round(at))
        self.add(name, actor)
        return actor

    def say(self, message: str) -> None:
        """Write a message at the foot of the picture, or with none the notes on its scales."""
        notes = [*self.exhibit.notes(self.layouts), self._size_note]
        if not all(lettering(text).complete for pane in self.panes for text in _titles(pane)):
            notes.append(ADVICE)
        at = self.inset + _EDGE * self.scale
        room = self.size[0] - at - _EDGE * self.scale
        text, colour = (message, _MESSAGE) if message else (" ".join(notes), INK)
        self._write("note", text, (at, (_FOOTER - 6) * self.scale), 14, room, lines=2, colour=colour)

    def _legend(self, left: float) -> None:
        layout = self.layouts[0]
        scale = self.scale
        room = self.size[0] - left - 8 * scale
        self._write("legend", layout.legend, (left, self.size[1] - 15 * scale), 16, room, lines=4)
        top = self.size[1] - _LEGEND_TITLE * scale
        classes = _class_names(self.layouts)
        wanted = len(classes) * _CLASS_HEIGHT if classes else _BAR_HEIGHT
        height = round(min(wanted * scale, top - 2 * _FOOTER * scale))
        colours = self.colours.values[:, :3]
        column = colours[np.arange(height)[::-1] * len(colours) // height]
        self.add(
            "bar",
            image_actor(column[:, None].repeat(round(_BAR_WIDTH * scale), axis=1), (left, top - height)),
        )
        if classes:
            ticks = [((index + 0.5) / len(classes), name) for index, name in enumerate(classes)]
        else:
            ticks = layout.ticks
            at = top + 36 * scale if layout.quantity.sign > 0 else top - height - 18 * scale
            self._write("off scale", "■ off scale", (left, at), 15, room, colour=OFF_SCALE)
        indent = (_BAR_WIDTH + 8) * scale
        for fraction, text in ticks:
            place = left + indent, top - (1 - fraction) * height
            label = self._write(f"tick {fraction}", text, place, 16, room - indent, lines=2 if classes else 1)
            label.prop.justification_vertical = "center"

    def aim(self, layouts: Sequence[Layout], margins: tuple[float, float] | None = None) -> None:
        """Fit what `draw` returned to the panes: to one scale, unless that would make one of two results tiny."""
        if margins:
            self.frame(margins)
        homes = [pane.fitted() for pane in self.panes]
        distances = [home.distance for home in homes]
        ratio = max(distances) / min(distances)
        if ratio <= _ONE_SIZE_RATIO:
            homes = [home._replace(distance=max(distances)) for home in homes]
            self._size_note = "Both are drawn at the same magnification." if len(layouts) > 1 else ""
        else:
            side = ("left", "right")[int(np.argmin(distances))]
            self._size_note = f"The {side} one is magnified {ratio:.3g} times as much as the other."
        for pane, home in zip(self.panes, homes, strict=True):
            pane.stance = pane.home = home
        self._stances = [pane.stance for pane in self.panes]
        self.say("")

    def _prepare(self, *_: object) -> None:
        """Before each rendering, have every camera follow the one that was moved, and the labels follow them."""
        for pane, before in zip(self.panes, self._stances, strict=False):
            if not pane.stance.is_at(before):
                for other in self.panes:
                    if other is not pane:
                        other.stance = other.home.following(pane.stance, pane.home)
                break
        self._stances = [pane.stance for pane in self.panes]
        for pane in self.panes:
            pane.prepare()

    def image(self) -> Image.Image:
        """Render the picture, without the inset."""
        self.plotter.render()
        return Image.fromarray(_pixels(self.plotter)[:, self.inset :])

    def png(self) -> bytes:
        """Render the picture as a PNG file's bytes."""
        stream = io.BytesIO()
        notes = PngImagePlugin.PngInfo()
        notes.add_text("Software", SIGNATURE)
        self.image().save(stream, "png", pnginfo=notes, compress_level=3)
        return stream.getvalue()


def _titles(pane: Pane) -> tuple[str, str]:
    caption = pane.layout.caption
    return pane.stage.subject.name, caption[0].upper() + caption[1:]


def _class_names(layouts: Sequence[Layout]) -> list[str]:
    """Two results give one colour to one class, but may call it by different names."""
    columns = zip_longest(*(layout.quantity.classes or () for layout in layouts))
    return [" or ".join(dict.fromkeys(filter(None, names))) for names in columns]


def _pixels(plotter: Any) -> Array:
    pixels = plotter.screenshot()
    if np.ptp(pixels[..., 1]) == 0:  # some drivers fail without a word
        raise RuntimeError("the picture is blank")
    return pixels


def _colours(layouts: Sequence[Layout]) -> pv.LookupTable:
    layout = max(layouts, key=lambda each: len(each.quantity.classes or ()))
    quantity = layout.quantity
    if quantity.classes:
        table = pv.LookupTable(list(quantity.classes.values()), n_values=len(quantity.classes))
    else:
        table = pv.LookupTable(COLOUR_MAP, flip=quantity.sign < 0)
        setattr(table, "above_range_color" if quantity.sign > 0 else "below_range_color", OFF_SCALE)
    low, high = layout.drawn(np.array(layout.limits))
    slack = 1e-5 * (high - low)  # so that round-off never puts the peak itself off the scale
    table.scalar_range = (low - slack, high + slack)
    table.nan_color = NO_VALUE
    return table


def pictures(subject: Subject, views: Sequence[View], size: Size) -> list[bytes]:
    """Render a PNG of each view, with no display."""
    scene = Scene(subject, size, off_screen=True)
    made = []
    for view in views:
        scene.aim(scene.draw(view))
        made.append(scene.png())
    return made


def picture(subjects: Sequence[Subject], views: Sequence[View], size: Size) -> bytes:
    """Render one PNG of the subjects side by side, each in its own view."""
    scene = Scene(subjects, size, off_screen=True)
    scene.aim(scene.draw(*views))
    return scene.png()


def animation(subjects: Sequence[Subject], views: Sequence[View], size: Size) -> bytes:
    """Render a GIF with one frame for each step. The camera is that of the views' own step."""
    scene = Scene(subjects, size, off_screen=True)
    held = [replace(view, history=view.step) for view in views]
    scene.aim(scene.draw(*held))
    frames = []
    for step in subjects[0].steps:
        scene.draw(*(replace(view, step=step) for view in held))
        frames.append(scene.image())
    return gif(frames, scene.colours.values[:, :3], FRAME_SECONDS)


def renderer() -> str:
    """Prove that something can be drawn, and name what drew it."""
    plotter: Any = pv.Plotter(off_screen=True, window_size=[32, 32])
    plotter.add_mesh(pv.Cube(), color="red")
    _pixels(plotter)
    lines = plotter.render_window.ReportCapabilities().splitlines()
    return next((line.split(":", 1)[1].strip() for line in lines if "renderer string" in line), "OpenGL")
