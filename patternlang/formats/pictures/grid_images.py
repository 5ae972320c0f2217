"""A bare grid as a picture that holds its cells' own values, as far as the format can."""

from dataclasses import replace

import numpy as np
from PIL import Image

from patternlang.models.colors import cell_colors
from patternlang.numerics import Array
from patternlang.patterns.color import CLEAR
from patternlang.patterns.grid import Grid, Look

_BYTE_LEVELS = 256
_DEEP_LEVELS = 65536


def is_exact(grid: Grid) -> bool:
    """Whether the picture that `image` makes of this grid keeps every cell's value."""
    if grid.band_missing is not None:
        return False
    if grid.black_and_white:
        if grid.levels not in (_BYTE_LEVELS, _DEEP_LEVELS):
            return False
        is_unscaled = grid.black_and_white == (0, grid.levels - 1)
        return is_unscaled and is_exact(replace(grid, black_and_white=None))
    bands = grid.bands.shape[2]
    if bands == 1:
        return cell_colors.color_table(grid) is not None or is_deep_gray(grid)
    usual_bands = 3 if grid.look == Look.COLOR else 1
    if grid.alpha:
        usual_bands += 1
    return bands == usual_bands and grid.levels == _BYTE_LEVELS and grid.cells.dtype == np.uint8


def is_deep_gray(grid: Grid) -> bool:
    """Whether the grid is one band of integer grey levels that need 16 bits."""
    if grid.cells.ndim != 2 or grid.cells.dtype.kind not in "iu" or grid.look == Look.CLASSES:
        return False
    return grid.levels is not None and _BYTE_LEVELS < grid.levels <= _DEEP_LEVELS


def image(grid: Grid, *, in_bytes: bool = False) -> Image.Image:
    """Make a picture with one pixel for each cell, in which missing cells are transparent.

    Grey that needs 16 bits keeps them, unless `in_bytes` asks for 8.
    """
    is_deep = is_deep_gray(grid) and not in_bytes
    if is_deep and grid.black_and_white:
        levels = cell_colors.scaled(grid.cells, *grid.black_and_white, top=_DEEP_LEVELS - 1)
        grid = replace(grid, cells=levels, levels=_DEEP_LEVELS, black_and_white=None)
    colors = cell_colors.color_table(grid)

    picture = None
    if grid.look != Look.CLASSES and grid.levels == _BYTE_LEVELS:
        if grid.cells.dtype == np.uint8 and grid.missing is None and is_exact(grid):
            picture = Image.fromarray(grid.cells)
    elif colors is not None:
        picture = _paletted(grid, grid.cells.astype(np.uint8), colors)
    elif is_deep:
        picture = _deep_gray(grid)
    if picture is None:
        return _as_shown(grid)
    return picture


def _paletted(grid: Grid, codes: Array, colors: Array) -> Image.Image | None:
    """Make a picture with a palette, or return None if no code is free to stand for the gaps."""
    if grid.missing is not None:
        palette_size = min(len(colors) + 1, _BYTE_LEVELS)
        spare = _spare_value(grid, palette_size)
        if spare is None:
            return None
        codes[grid.missing] = spare
        colors = np.append(colors, CLEAR)[:palette_size]
        colors[spare] = CLEAR
    picture = Image.fromarray(codes)
    mode = "RGB" if _are_opaque(colors) else "RGBA"
    picture.putpalette(cell_colors.as_bytes(colors)[:, : len(mode)].tobytes(), mode)
    return picture


def _deep_gray(grid: Grid) -> Image.Image | None:
    """Make a picture of 16 bits, or return None if no level is free to stand for the gaps."""
    levels = grid.cells.astype(np.uint16)
    if grid.missing is None:
        return Image.fromarray(levels)
    spare = _spare_value(grid, _DEEP_LEVELS)
    if spare is None:
        return None
    levels[grid.missing] = spare
    picture = Image.fromarray(levels)
    picture.info["transparency"] = spare
    return picture


def _as_shown(grid: Grid) -> Image.Image:
    """Make a picture of the colours in which the cells are shown, in as few bands as will do."""
    has_colors = grid.look == Look.COLOR or (grid.look == Look.CLASSES and not grid.black_and_white)
    mode = "RGB" if has_colors else "L"
    if grid.alpha or grid.missing is not None:
        mode += "A"
    return Image.fromarray(cell_colors.rgba(grid)).convert(mode)


def _spare_value(grid: Grid, bound: int) -> int | None:
    """Return the greatest value below `bound` that only missing cells have, or None."""
    assert grid.missing is not None and grid.levels
    is_used = np.zeros(max(bound, grid.levels), np.bool_)
    is_used[grid.cells[~grid.missing]] = True
    unused = np.flatnonzero(~is_used[:bound])
    return int(unused[-1]) if len(unused) else None


def _are_opaque(colors: Array) -> bool:
    return bool((colors & 0xFF == 0xFF).all())


def for_tiff(grid: Grid) -> Image.Image | None:
    """Return the grid as a picture if Pillow can write a TIFF that holds all of it, else None."""
    values = grid.cells
    if grid.geo:
        return None
    if values.ndim == 3:
        # Pillow would write gaps as opacity, which reads back as one more band.
        if grid.missing is None and is_exact(grid):
            return image(grid)
    elif grid.missing is not None:
        if values.dtype == np.float32:
            return Image.fromarray(grid.array())
    elif values.dtype == np.uint8:
        if grid.black_and_white:
            return Image.fromarray(values)
        colors = cell_colors.color_table(grid)
        if colors is not None and _are_opaque(colors):
            return image(grid)
    elif values.dtype in (np.uint16, np.int32, np.float32):
        return Image.fromarray(values)
    return None
