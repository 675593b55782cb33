"""Frames as an animated GIF, whose 256 colours must serve the legend first."""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageColor

from studies.result.ring import Array
from studies.view.quantities import INK, OFF_SCALE

_COLOURS = 256
_SCALE_COLOURS = 48  # at most; the rest are for the shading


def _palette(frames: Sequence[Image.Image], scale: Array) -> Image.Image:
    """One for all the frames. Chosen frame by frame, it would give one value several colours."""
    along = np.unique(np.linspace(0, len(scale) - 1, _SCALE_COLOURS).round().astype(int))
    kept = np.vstack([[ImageColor.getrgb(each) for each in ("white", INK, OFF_SCALE)], scale[along]])
    stride = 1 + len(frames) // 2
    pixels = np.vstack([np.asarray(frame).reshape(-1, 3)[::stride] for frame in frames])
    # Each colour counts once, or the large dark areas would take the palette from the small peaks.
    distinct = np.unique(pixels.astype(np.int32) @ [1 << 16, 1 << 8, 1])
    swatches = (distinct[None, :, None] >> np.array([16, 8, 0])).astype(np.uint8)
    shaded = Image.fromarray(swatches).quantize(_COLOURS - len(kept)).getpalette() or []
    palette = Image.new("P", (1, 1))
    palette.putpalette([*kept.ravel().tolist(), *shaded][: 3 * _COLOURS])
    return palette


def gif(frames: Sequence[Image.Image], scale: Array, seconds: float) -> bytes:
    """Return a GIF that shows each frame so long, for ever. `scale` has the legend's colours, as bytes (colours, 3)."""
    palette = _palette(frames, scale)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    stream = io.BytesIO()
    first.save(stream, "gif", save_all=True, append_images=rest, duration=1000 * seconds, loop=0)
    return stream.getvalue()
