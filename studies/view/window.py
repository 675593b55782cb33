"""The viewer's window: its controls and keys, and a click to read a value."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from studies.common.errors import InputError
from studies.common.files import atomic, writable_folder
from studies.view.choices import View
from studies.view.controls import Button, Control, actions
from studies.view.exhibit import FRAME_SECONDS
from studies.view.flat import image_actor
from studies.view.layout import Layout
from studies.view.pane import Pane
from studies.view.panel import Panel, Spot
from studies.view.scene import Scene, Size
from studies.view.session import Session
from studies.view.subject import Subject

NO_DISPLAY = "There is no display for a window. Use --screenshot FILE.png or --html FILE.html."
_CLICK_PIXELS = 3  # a pointer that moves this far is dragging
_OFF_WINDOW = (-9, -9)
_BEFORE_VTK = 1.0  # the priority of an observer that may keep an event from turning the camera


def save_picture(png: bytes, folder: Path) -> Path:
    """Write view-1.png, or the first such name that is free. No file is ever replaced."""
    writable_folder(folder)
    for number in count(1):
        path = folder / f"view-{number}.png"
        try:
            path.touch(exist_ok=False)  # which claims the name, against another window too
            break
        except FileExistsError:
            continue
    try:
        with atomic(path) as scratch:
            scratch.write_bytes(png)
    except InputError:
        path.unlink()
        raise
    return path


def _needs_aim(before: Layout, pane: Pane) -> bool:
    """Whether a change calls for the camera to be aimed again. One that the user has moved is left, if it can be."""
    after = pane.layout
    chosen = ("members", "joint", "bodies", "apart", "tooth")
    if any(getattr(before.view, name) != getattr(after.view, name) for name in chosen):
        return True
    if set(before.pitches) != set(after.pitches):
        return True
    new_cut = after.plane and not (before.plane and before.plane[1] @ after.plane[1] > 0.5)
    if new_cut and after.plane and after.plane[1] @ pane.stance.axes[2] < 0:  # it faces away
        return True
    unmoved = pane.stance.is_at(pane.home)
    turned = not np.allclose(before.camera, after.camera)
    return unmoved and turned and before.view.step == after.view.step


class Window:
    """A scene with a panel of controls, which answers to keys and clicks."""

    def __init__(self, scene: Scene, *views: View) -> None:
        self.scene = scene
        self.session = Session(scene.exhibit, views)
        self.panel = Panel()
        self._pressed_at = _OFF_WINDOW
        self._dragged: Spot | None = None
        self._timer: int | None = None
        self._observers: dict[str, int] = {}
        self._shown: list[Layout] = []
        self._refresh(scene.size)

    @property
    def title(self) -> str:
        """Return the window's title, which says what is shown."""
        layouts = self.session.layouts
        captions = " | ".join(each.caption for each in layouts)
        return f"coupling-fea: {layouts[0].quantity.label}, {captions}".replace("×", "x")

    def _controls(self) -> list[Control]:
        return [
            *self.session.controls(),
            Button("Reset the camera", "c", lambda: self.scene.aim(self._shown)),
            Button("Save a picture", "w", self._save),
            Button("Hide the controls", "h", self.panel.fold),
        ]

    def _save(self) -> None:
        self.scene.say("")
        try:
            self.session.message = f"Saved {save_picture(self.scene.png(), Path.cwd())}"
        except (InputError, OSError) as error:
            reason = getattr(error.__cause__ or error, "strerror", None) or "it takes no files"
            self.session.message = f"The picture is not saved: {reason}. Start the viewer in another folder."
        print(self.session.message, flush=True)

    def _refresh(self, size: Size) -> None:
        """Bring the picture and the panel up to the session."""
        scene = self.scene
        panel = self.panel.draw(self._controls(), size)
        resized = (size, panel.width) != (scene.size, scene.inset)
        scene.resize(size, panel.width)
        before = self._shown
        self._shown = self.session.layouts
        if self._shown is not before:
            scene.show(self._shown)
        elif resized:
            scene.frame()
        unmoved = bool(before) and scene.panes[0].stance.is_at(scene.panes[0].home)
        if not before or (resized and unmoved) or any(map(_needs_aim, before, scene.panes)):
            scene.aim(self._shown)
        scene.add("panel", image_actor(np.asarray(panel), (0, 0)))
        scene.say(self.session.message)

    def _do(self, *acts: Callable[[], object]) -> None:
        """Act, and draw again. A step's file that cannot be read is reported, and leaves the view as it was."""
        session = self.session
        session.message = ""
        try:
            for act in acts:
                act()
        except InputError as error:
            session.playing = False
            session.message = str(error)
        window = self.scene.plotter.render_window
        self._refresh(tuple(window.GetSize()))
        self.scene.plotter.render()
        window.SetWindowName(self.title)
        self._keep_time()

    def press(self, key: str) -> None:
        """Act on a key, named as X11 names it."""
        if acts := actions(self._controls(), key):
            self._do(*acts)
        elif self.session.adjust(key):
            self._do()

    def read(self, x: int, y: int) -> str | None:
        """Mark the point under a pixel with its value, and return that and its place as assembled."""
        panes = self.scene.panes
        for pane in panes:
            if pane.box.holds(x, y) and (reading := pane.read(x, y)):
                self.scene.plotter.render()
                return f"{pane.stage.subject.name}: {reading}" if len(panes) > 1 else reading
        return None

    def listen(self) -> None:
        """Take over the window's keys and clicks from VTK."""
        events = self.scene.plotter.iren
        events.clear_key_event_callbacks()
        interactor = events.interactor
        # An observer on the style takes the place of VTK's own keys, which would act as well.
        interactor.GetInteractorStyle().AddObserver("CharEvent", lambda *_: None)
        listeners = {
            "KeyPressEvent": self._on_key,
            "LeftButtonPressEvent": self._on_press,
            "LeftButtonDoubleClickEvent": self._on_press,  # a quick second press comes as this
            "MouseMoveEvent": self._on_move,
            "LeftButtonReleaseEvent": self._on_release,
            "EndInteractionEvent": self._on_release,  # VTK keeps the release of a press that it took
            "TimerEvent": self._on_timer,
        }
        for event, listener in listeners.items():
            self._observers[event] = interactor.AddObserver(event, listener, _BEFORE_VTK)
        interactor.AddObserver("ConfigureEvent", self._on_resize)

    def _on_key(self, interactor: Any, _: str) -> None:
        key = interactor.GetKeySym() or ""
        if key == "Escape" and self.panel.listing:
            self.panel.listing = None
            self._do()
        elif key in ("q", "Escape"):
            interactor.TerminateApp()
        else:
            self.press(key)

    def _click(self, spot: Spot, x: int) -> None:
        self._do(partial(spot.act, (x - spot.box.left) / spot.box.width))

    def _on_press(self, interactor: Any, event: str) -> None:
        x, y = interactor.GetEventPosition()
        if x >= self.scene.inset:
            self._pressed_at = x, y
            return
        if spot := self.panel.spot_at(x, y):
            self._dragged = spot if spot.drags else None
            self._click(spot, x)
        interactor.GetCommand(self._observers[event]).AbortFlagOn()

    def _on_move(self, interactor: Any, _: str) -> None:
        if self._dragged:
            self._click(self._dragged, interactor.GetEventPosition()[0])

    def _on_release(self, interactor: Any, _: str) -> None:
        at = interactor.GetEventPosition()
        pressed_at = self._pressed_at
        self._pressed_at = _OFF_WINDOW
        if dragged := self._dragged:  # a move tells where the pointer is by now, which may be far off
            self._dragged = None
            self._click(dragged, at[0])
        if np.abs(np.subtract(at, pressed_at)).max() < _CLICK_PIXELS and (reading := self.read(*at)):
            print(reading, flush=True)

    def _on_resize(self, *_: object) -> None:
        if tuple(self.scene.plotter.render_window.GetSize()) != self.scene.size:
            self._do()

    def _keep_time(self) -> None:
        """Each frame starts the next one's clock, so that slow frames never pile up before a click."""
        interactor = self.scene.plotter.iren.interactor
        if self._timer is not None:
            interactor.DestroyTimer(self._timer)
        self._timer = (
            interactor.CreateOneShotTimer(round(1000 * FRAME_SECONDS)) if self.session.playing else None
        )

    def _on_timer(self, interactor: Any, event: str) -> None:
        self._timer = None
        if self.session.playing:
            self._do(self.session.advance)
        interactor.GetCommand(self._observers[event]).AbortFlagOn()  # or it would repeat a drag's last move


def show(subjects: Sequence[Subject], views: Sequence[View], size: Size) -> None:
    """Open the window, and return when it is closed."""
    scene = Scene(subjects, size, off_screen=False)
    if sys.platform == "linux" and scene.plotter.render_window.GetClassName() != "vtkXOpenGLRenderWindow":
        raise InputError(NO_DISPLAY)
    window = Window(scene, *views)
    window.listen()
    scene.plotter.iren.initialize()  # or keys pressed while the first frame is drawn would be lost
    scene.plotter.show(title=window.title)
