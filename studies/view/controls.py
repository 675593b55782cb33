"""The kinds of control that the window has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial


@dataclass(frozen=True)
class Chooser:
    """One of several options. Its key goes to the next, and its key with Shift to the one before."""

    label: str
    key: str
    options: Sequence[str]
    index: int
    choose: Callable[[int], None]
    wide: bool = False  # whether its label takes a row of its own
    move: Callable[[int], None] | None = None  # in place of going down the list

    def step(self, step: int) -> None:
        """Go to the next option, or with −1 to the one before."""
        if self.move:
            self.move(step)
        else:
            self.choose((self.index + step) % len(self.options))


@dataclass(frozen=True)
class Button:
    """Something to do, or to switch on and off."""

    label: str
    key: str
    press: Callable[[], None]
    on: bool | None = None  # None unless it is a switch


@dataclass(frozen=True)
class Slider:
    """A fraction from 0 to 1. It is greyed out if it has none."""

    fraction: float | None
    notch: float | None  # a fraction that is marked
    slide: Callable[[float], None]


Control = Chooser | Button | Slider


def actions(controls: Sequence[Control], key: str) -> list[Callable[[], None]]:
    """Return what a key does, named as X11 names it. Two controls may have one key."""
    found: list[Callable[[], None]] = []
    for control in controls:
        if isinstance(control, Button) and key == control.key:
            found.append(control.press)
        if isinstance(control, Chooser) and key.lower() == control.key:
            found.append(partial(control.step, 1 if key == control.key else -1))
    return found
