"""The colours of a grid's cells."""

import numpy as np

from patternlang.limits import watch
from patternlang.models.colors import colorspace
from patternlang.models.colors.brightness import is_shaded, scale_of, shown_bands
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns.color import BLACK, CLEAR, WHITE, channels, pack
from patternlang.patterns.grid import Grid, Look

# The first eight are Okabe and Ito's, which stay apart under the common colour blindnesses.
DISTINCT = [
    0x0072B2FF,
    0xE69F00FF,
    0x009E73FF,
    0xF0E442FF,
    0xCC79A7FF,
    0x56B4E9FF,
    0xD55E00FF,
    BLACK,
]
_MOST_COLORS = 4093
"""Classes whose values differ by a multiple of this share a colour."""
_LONGEST_TABLE = 256
_STEPS_IN_THE_RAMP = 47
_GAP_IN_BLACK_AND_WHITE = 0x999999FF


def _packed(lightness: Floats, chroma: float, hue: Floats) -> Array:
    """Pack colours that are given in OKLab's polar form, with the hue in degrees."""
    cos, sin = portable.cos_sin(hue)
    return np.asarray(pack(*colorspace.from_oklab(lightness, chroma * cos, chroma * sin)).rgba)


def _distinct(count: int) -> Array:
    """Return `count` packed colours that are easy to tell apart, starting with `DISTINCT`."""
    n = np.arange(max(count - len(DISTINCT), 0))
    # Steps of the golden section, round the hues and through the lightnesses, stay well spread.
    others = _packed(lightness=0.42 + 0.46 * (n * 0.382 % 1), chroma=0.11, hue=20 + 137.5 * n)
    return np.concatenate([DISTINCT, others])[:count].astype(np.int64)


def of_values(values: tuple[str, ...]) -> Array:
    """Return a packed colour for each value that scattered points have.

    The colours are distinct ones, or a ramp from blue to yellow if the values are many numbers.
    """
    if len(values) <= 2 * len(DISTINCT):
        return _distinct(len(values))
    try:
        numbers = np.array([float(value) for value in values])
    except ValueError:
        return _distinct(len(values))
    step = np.rint(_STEPS_IN_THE_RAMP * (numbers - numbers.min()) / np.ptp(numbers))
    share = step / _STEPS_IN_THE_RAMP
    return _packed(lightness=0.35 + 0.53 * share, chroma=0.13, hue=290 - 190 * share)


def color_table(grid: Grid) -> Array | None:
    """Return a packed colour for each value of a grid with one band of 256 levels or fewer.

    The result is None for any grid that such a table cannot show.
    """
    cells = grid.cells
    if cells.ndim == 3 or cells.dtype.kind == "f" or not grid.levels or grid.black_and_white:
        return None
    if grid.palette is not None:
        if len(grid.palette) > _LONGEST_TABLE and cells.max() >= _LONGEST_TABLE:
            return None
        return grid.palette[:_LONGEST_TABLE]
    if grid.levels > _LONGEST_TABLE:
        return None
    if grid.look != Look.CLASSES:
        gray = np.arange(grid.levels) * 255 / max(grid.levels - 1, 1)
        return np.asarray(pack(gray, gray, gray).rgba)
    if grid.levels <= 2:
        return np.array([BLACK, WHITE])
    return _distinct(grid.levels)


def as_bytes(colors: Array) -> Array:
    """Unpack colours into red, green, blue and alpha bytes, along a new last axis."""
    return np.stack(channels(colors), axis=-1).astype(np.uint8)


def unrounded(values: Array, black: float, white: float, top: int = 255) -> Floats:
    """Scale values to levels from 0 to `top`, clipping those beyond black or white."""
    span = white - black
    if span == 0:
        span = 1
    return np.clip((values.astype(np.float64) - black) * (top / span), 0, top)


def scaled(values: Array, black: float, white: float, top: int = 255) -> Array:
    """Scale values to whole levels from 0 to `top`, clipping those beyond black or white."""
    if (black, white, top) == (0, 255, 255) and values.dtype == np.uint8:
        return values
    return np.rint(unrounded(values, black, white, top)).astype(np.min_scalar_type(top))


def opaque_value(grid: Grid) -> float:
    """Return the value in a grid's last band that stands for full opacity."""
    if grid.levels:
        return grid.levels - 1
    if grid.geo:
        return float(grid.bands[..., -1].max())
    return 1.0


def rgba(grid: Grid, gap: int = CLEAR) -> Array:
    """Return the grid's pixels as rows, columns and RGBA bytes. Missing cells take colour `gap`."""
    watch.reserve(8 * grid.shape[0] * grid.shape[1])
    table = grid.palette
    if table is None:
        table = color_table(grid)

    pixels: Array
    if table is not None:
        pixels = as_bytes(table)[grid.cells]
    elif is_shaded(grid):
        pixels = np.full((*grid.shape, 4), 255, np.uint8)
        pixels[..., :3] = scaled(shown_bands(grid), *scale_of(grid))
        if grid.alpha:
            pixels[..., 3] = scaled(grid.bands[..., -1], 0, opaque_value(grid))
    else:
        # A colour follows the value alone, so that it is the same in every panel and frame.
        colors = as_bytes(_distinct(_MOST_COLORS))
        pixels = colors[(grid.cells % np.int64(_MOST_COLORS)).astype(np.int64)]

    if grid.missing is not None:
        pixels[grid.missing] = channels(gap)
    return pixels


def in_a_figure(grid: Grid) -> Array:
    """Return the grid's RGBA pixels as a figure shows them.

    Missing cells take the grid's `missing_color`, if it has one. Otherwise they are clear, except
    in a black and white grid: there they are grey, since the background could be taken for a level.
    """
    if grid.missing_color is not None:
        return rgba(grid, grid.missing_color)
    if grid.levels == 2 and grid.palette is None:
        return rgba(grid, _GAP_IN_BLACK_AND_WHITE)
    return rgba(grid, CLEAR)
