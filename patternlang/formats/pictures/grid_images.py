"""A bare grid as a picture that holds its cells' own values, as far as the format can."""

from dataclasses import replace

import numpy as np
from PIL import Image

from patternlang.models.colors import cell_colors
from patternlang.patterns.color import CLEAR
from patternlang.patterns.grid import Grid, Look


def is_exact(grid: Grid) -> bool:
    """Whether the picture that `image` makes of this grid keeps every cell's value."""
    bands = grid.bands.shape[2]
    if grid.band_missing is not None:
        return False
    if grid.black_and_white:
        unscaled = grid.levels in (256, 65536) and grid.black_and_white == (0, grid.levels - 1)
        return unscaled and is_exact(replace(grid, black_and_white=None))
    if bands == 1:
        return cell_colors.indexed(grid) is not None or is_deep_gray(grid)
    usual = bands == (3 if grid.look == Look.COLOR else 1) + grid.alpha
    return usual and grid.levels == 256 and grid.cells.dtype == np.uint8


def is_deep_gray(grid: Grid) -> bool:
    """Whether the grid is one band of integer grey levels that need 16 bits."""
    deep = grid.cells.ndim == 2 and grid.cells.dtype.kind in "iu" and grid.look != Look.CLASSES
    return deep and 256 < (grid.levels or 0) <= 65536


def _spare(grid: Grid, count: int) -> int | None:
    """Return the greatest value below `count` that no known cell has, or None."""
    used = np.zeros(max(count, grid.levels or 0), np.bool_)
    used[grid.cells[~grid.missing] if grid.missing is not None else grid.cells] = True
    unused = np.flatnonzero(~used[:count])
    return int(unused[-1]) if len(unused) else None


def image(grid: Grid, *, in_bytes: bool = False) -> Image.Image:
    """Make a picture with one pixel for each cell, in which missing cells are transparent.

    Grey that needs 16 bits keeps them, unless `in_bytes` asks for 8.
    """
    deep = is_deep_gray(grid) and not in_bytes
    if deep and grid.black_and_white:
        levels = cell_colors.scaled(grid.cells, *grid.black_and_white, top=65535)
        grid = replace(grid, cells=levels, levels=65536, black_and_white=None)
    colors = cell_colors.indexed(grid)
    gray = grid.look != Look.CLASSES and grid.levels == 256
    if deep or (colors is not None and not gray):
        values = grid.cells.astype(np.uint16 if deep else np.uint8)
        room = 65536 if colors is None else min(len(colors) + 1, 256)
        spare = None if grid.missing is None else _spare(grid, room)
        if spare is not None:
            values[grid.missing] = spare
        if spare is not None or grid.missing is None:
            picture = Image.fromarray(values)
            if colors is not None:
                colors = np.append(colors, CLEAR)[: room if spare is not None else len(colors)]
                colors[spare if spare is not None else slice(0)] = CLEAR
                mode = "RGB" if (colors & 255 == 255).all() else "RGBA"
                picture.putpalette(cell_colors.as_bytes(colors)[:, : len(mode)].tobytes(), mode)
            elif spare is not None:
                picture.info["transparency"] = spare
            return picture
    if gray and grid.cells.dtype == np.uint8 and grid.missing is None and is_exact(grid):
        return Image.fromarray(grid.cells)
    has_colors = grid.look == Look.COLOR or (grid.look == Look.CLASSES and not grid.black_and_white)
    mode = "RGB" if has_colors else "L"
    see_through = grid.alpha or grid.missing is not None
    return Image.fromarray(cell_colors.rgba(grid)).convert(mode + "A" * see_through)


def for_tiff(grid: Grid) -> Image.Image | None:
    """Return the grid as a picture if Pillow can write a TIFF that holds all of it, else None."""
    values = grid.cells
    if grid.geo:
        return None
    if values.ndim == 3:
        # Pillow would write gaps as opacity, which reads back as one more band.
        return image(grid) if is_exact(grid) and grid.missing is None else None
    if grid.missing is not None:
        return Image.fromarray(grid.array()) if values.dtype == np.float32 else None
    if grid.black_and_white and values.dtype == np.uint8:
        return Image.fromarray(values)
    if (colors := cell_colors.indexed(grid)) is not None and values.dtype == np.uint8:
        return image(grid) if (colors & 255 == 255).all() else None
    return Image.fromarray(values) if values.dtype in (np.uint16, np.int32, np.float32) else None
