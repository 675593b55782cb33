"""A result over the plane of two keys, which is never interpolated across a design that has no value."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import LinearNDInterpolator, RegularGridInterpolator
from scipy.spatial import KDTree

_PIXELS = 400  # along each axis
_APART = 1e3  # the distance between two names, so that the nearest design always has the same one


@dataclass(frozen=True)
class Surface:
    """A raster over the designs. Its arrays are (y, x)."""

    x: np.ndarray
    y: np.ndarray
    nearest: np.ndarray  # the index of the nearest design, or -1 outside those of a scattered study
    between: np.ndarray  # interpolated; NaN unless every design round the pixel has a value

    def of_nearest(self, values: np.ndarray) -> np.ndarray:
        """Give each pixel the value of its nearest design, or NaN."""
        return np.append(np.asarray(values, dtype=float), np.nan)[self.nearest]


def is_grid(points: np.ndarray) -> bool:
    """Say whether distinct points, (designs, 2), are every combination of their coordinates."""
    return len(points) == len(np.unique(points[:, 0])) * len(np.unique(points[:, 1]))


def surface(points: np.ndarray, values: np.ndarray, named: tuple[bool, bool]) -> Surface:
    """Spread values, NaN where a design has none, from distinct points that are not all on one line.

    On a `named` axis the coordinates 0, 1, … stand for names, between which there is nothing to interpolate.
    """
    low = points.min(axis=0)
    span = np.ptp(points, axis=0)
    x, y = (
        np.linspace(start - 0.499 * is_named, start + length + 0.499 * is_named, _PIXELS)
        for start, length, is_named in zip(low, span, named, strict=True)
    )
    pixels = np.stack(np.meshgrid(x, y), axis=-1)
    pixels = np.where(named, np.round(pixels), pixels)
    scale = np.where(named, _APART, 1 / span)
    nearest = KDTree(points * scale).query(pixels * scale)[1]
    if is_grid(points):
        return Surface(x, y, nearest, _on_grid(points, values, pixels, named))
    if any(named):
        along = int(named[0])
        between, inside = (_in_strips(points, each, pixels, along) for each in (values, np.ones(len(points))))
    else:
        linear = LinearNDInterpolator(points * scale, np.column_stack([values, np.ones(len(points))]))
        between, inside = np.moveaxis(linear(pixels * scale), -1, 0)
    # A thin triangle can pass close by a design that is not one of its corners.
    between = np.where(np.isnan(values[nearest]), np.nan, between)
    return Surface(x, y, np.where(np.isnan(inside), -1, nearest), between)


def _on_grid(
    points: np.ndarray, values: np.ndarray, pixels: np.ndarray, named: tuple[bool, bool]
) -> np.ndarray:
    if all(named):
        return np.full(pixels.shape[:2], np.nan)
    if any(named):
        return _in_strips(points, values, pixels, int(named[0]))
    axes = [np.unique(each) for each in points.T]
    table = values[np.lexsort(points.T[::-1])].reshape([len(each) for each in axes])
    return np.asarray(RegularGridInterpolator(axes, table, bounds_error=False)(pixels))


def _in_strips(points: np.ndarray, values: np.ndarray, pixels: np.ndarray, along: int) -> np.ndarray:
    """Interpolate along one axis only, apart for each name on the other."""
    found = np.full(pixels.shape[:2], np.nan)
    for name in np.unique(points[:, 1 - along]):
        own = np.flatnonzero(points[:, 1 - along] == name)
        own = own[np.argsort(points[own, along])]
        strip = pixels[..., 1 - along] == name
        found[strip] = np.interp(pixels[strip][:, along], points[own, along], values[own], np.nan, np.nan)
    return found
