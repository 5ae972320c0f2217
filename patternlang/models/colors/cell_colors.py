"""The colours of a grid's cells."""

import numpy as np

from patternlang.limits import watch
from patternlang.models.colors import colorspace
from patternlang.models.colors.brightness import is_shaded, scale_of
from patternlang.numerics import Array, portable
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
_GAP_IN_BLACK_AND_WHITE = 0x999999FF


def _distinct(count: int) -> Array:
    """Return `count` packed colours that are easy to tell apart, starting with `DISTINCT`."""
    more = np.arange(max(count - len(DISTINCT), 0))
    cos, sin = portable.cos_sin(20 + 137.5 * more)
    others = pack(*colorspace.from_oklab(0.42 + 0.46 * (more * 0.382 % 1), 0.11 * cos, 0.11 * sin))
    return np.concatenate([DISTINCT, others.rgba])[:count].astype(np.int64)


def of_values(values: tuple[str, ...]) -> Array:
    """Return a packed colour for each value that scattered points have.

    The colours are distinct ones, or a ramp from blue to yellow if the values are many numbers.
    """
    try:
        numbers = np.array([float(value) for value in values])
    except ValueError:
        return _distinct(len(values))
    if len(values) <= 2 * len(DISTINCT):
        return _distinct(len(values))
    share = np.rint(47 * (numbers - numbers.min()) / np.ptp(numbers)) / 47
    cos, sin = portable.cos_sin(290 - 190 * share)
    return np.asarray(
        pack(*colorspace.from_oklab(0.35 + 0.53 * share, 0.13 * cos, 0.13 * sin)).rgba
    )


def indexed(grid: Grid) -> Array | None:
    """Return a packed colour for each value of a grid with one band of 256 levels or fewer.

    The result is None for any grid that such a table cannot show.
    """
    cells = grid.cells
    if cells.ndim == 3 or cells.dtype.kind == "f" or not grid.levels or grid.black_and_white:
        return None
    if grid.palette is not None:
        return grid.palette[:256] if len(grid.palette) <= 256 or cells.max() < 256 else None
    if grid.levels > 256:
        return None
    if grid.look != Look.CLASSES:
        level = np.arange(grid.levels) * 255 / max(grid.levels - 1, 1)
        return np.asarray(pack(level, level, level).rgba)
    if grid.levels <= 2:
        return np.array([BLACK, WHITE])
    return _distinct(grid.levels)


def as_bytes(colors: Array) -> Array:
    """Unpack colours into red, green, blue and alpha bytes, along a new last axis."""
    return np.stack(channels(colors), axis=-1).astype(np.uint8)


def scaled(values: Array, black: float, white: float, top: int = 255) -> Array:
    """Scale values to whole levels from 0 to `top`, clipping those beyond black or white."""
    if (black, white, top) == (0, 255, 255) and values.dtype == np.uint8:
        return values
    levels = (values.astype(np.float64) - black) * (top / ((white - black) or 1))
    return np.rint(np.clip(levels, 0, top)).astype(np.min_scalar_type(top))


def opaque_value(grid: Grid) -> float:
    """Return the value in a grid's last band that stands for full opacity."""
    if grid.levels:
        return grid.levels - 1
    return float(grid.bands[..., -1].max()) if grid.geo else 1.0


def rgba(grid: Grid, gap: int = CLEAR) -> Array:
    """Return the grid's pixels as rows, columns and RGBA bytes. Missing cells take colour `gap`."""
    watch.reserve(8 * grid.shape[0] * grid.shape[1])
    cells, colors = grid.cells, indexed(grid) if grid.palette is None else grid.palette
    if colors is not None:
        pixels = as_bytes(colors)[cells]
    elif not is_shaded(grid):
        # A colour follows the value alone, so that it is the same in every panel and frame.
        pixels = as_bytes(_distinct(_MOST_COLORS))[
            (cells % np.int64(_MOST_COLORS)).astype(np.int64)
        ]
    else:
        bands = cells.reshape(*grid.shape, -1)
        pixels = np.full((*grid.shape, 4), 255, np.uint8)
        pixels[..., :3] = scaled(bands[..., : 3 if grid.look == Look.COLOR else 1], *scale_of(grid))
        if grid.alpha:
            pixels[..., 3] = scaled(bands[..., -1], 0, opaque_value(grid))
    if grid.missing is not None:
        pixels[grid.missing] = channels(gap)
    found: Array = pixels
    return found


def in_a_figure(grid: Grid) -> Array:
    """Return the grid's RGBA pixels as a figure shows them.

    Missing cells take the grid's `missing_color`, if it has one. Otherwise they are clear, except
    in a black and white grid: there they are grey, since the background could be taken for a level.
    """
    gap = _GAP_IN_BLACK_AND_WHITE if grid.levels == 2 and grid.palette is None else CLEAR
    return rgba(grid, gap if grid.missing_color is None else grid.missing_color)
