"""A picture's brightness at any place in the plane, which can guide growth."""

from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from patternlang.library.grids import looking_up
from patternlang.models.colors import brightness, cell_colors, imaging
from patternlang.numerics import Floats
from patternlang.patterns import placement
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.shape import Rect
from patternlang.runtime.elements import Elements

_TONES: WeakKeyDictionary[Grid, Floats] = WeakKeyDictionary()
"""A growing tree reads the same picture in every round."""
_TOLD: WeakSet[Grid] = WeakSet()


def tell_of_scale(picture: Grid) -> None:
    """Say, once, if a picture's values are stretched or clipped to give its brightness."""
    if picture not in _TOLD:
        _TOLD.add(picture)
        brightness.tell_scale(picture, "`cell(of=picture)` reads its own values")


def tone_at(
    elements: Elements, picture: Grid, over: Rect | None, right: float = 0, up: float = 0
) -> Floats:
    """Interpolate a picture's brightness at the elements' places, shifted by some of its cells.

    The picture lies `over` a rectangle, or else where `placement` says.
    """
    if picture not in _TONES:
        _TONES[picture] = _tones_of(picture)
    height, width = picture.shape
    if over is not None:
        x, y = elements.in_the_plane()
    else:
        x, y = looking_up.where_on(picture, elements)
        over = Rect(0, 0, width, height)
        if picture.place is not None:
            x, y = placement.from_standing(picture).undone(x, y)
    # A cell's value lies at its centre, half a cell in from its corner. Rows run downwards.
    column = np.clip((x - over.x) * width / over.width - 0.5 + right, 0, width - 1)
    row = np.clip(height - 0.5 - (y - over.y) * height / over.height - up, 0, height - 1)
    return _bilinear(_TONES[picture], column, row)


def _tones_of(picture: Grid) -> Floats:
    """Return each cell's brightness as it is shown, from 0 to 1. One that is not known is 0."""
    if brightness.is_shaded(picture) and picture.look != Look.COLOR:
        black, white = brightness.scale_of(picture)
        spread = white - black
        if spread == 0:
            spread = 1
        tones = np.clip((picture.bands[..., 0] - float(black)) / spread, 0, 1)
    else:
        tones = imaging.luma(cell_colors.rgba(picture)[..., :3]) / 255
    return np.where(picture.known(), tones, 0.0)


def _bilinear(values: Floats, column: Floats, row: Floats) -> Floats:
    """Interpolate between the four entries around each fractional column and row."""
    height, width = values.shape
    left = column.astype(np.int64)
    top = row.astype(np.int64)
    right = np.minimum(left + 1, width - 1)
    bottom = np.minimum(top + 1, height - 1)
    across = column - left
    upper = values[top, left] + across * (values[top, right] - values[top, left])
    lower = values[bottom, left] + across * (values[bottom, right] - values[bottom, left])
    return np.asarray(upper + (row - top) * (lower - upper))
