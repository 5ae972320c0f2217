"""Gives some of a grid's cells new values, widening its type and levels as far as they need."""

from dataclasses import replace
from typing import Any

import numpy as np

from patternlang.library.grids.grid_elements import in_color, one_band
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, counted
from patternlang.numerics import Array
from patternlang.patterns import color
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid, Look, narrowest

Change = tuple[Array | slice, Any]
"""The numbers of some cells, row by row, and one new value for all of them or one for each."""


def size_of(ids: Array | slice) -> int:
    """Count the cells of a `Change`."""
    return int(ids.stop - ids.start) if isinstance(ids, slice) else len(ids)


def with_changes(grid: Grid, changes: list[Change], whole: bool) -> Grid:
    """Return the grid with the changes made. `whole` says that they cover every known cell."""
    if isinstance(changes[0][1], Color):
        colors = [np.stack(color.channels(np.asarray(v.rgba)), -1) for _, v in changes]
        grid = _able_to_show(grid, any((rgba[..., 3] < 255).any() for rgba in colors), whole)
        count = grid.bands.shape[2]
        changes = [(ids, rgba[..., :count]) for (ids, _), rgba in zip(changes, colors, strict=True)]
    elif isinstance(changes[0][1], list):
        grid = _able_to_hold_bands(grid, len(changes[0][1]), whole)
        bands = grid.bands.reshape(-1, grid.bands.shape[2]).copy()
        for ids, values in changes:
            for number, band in enumerate(values):
                bands[ids, number] = band
        return replace(grid, cells=bands.reshape(grid.cells.shape), look_guessed=False)
    else:
        numbers = [np.asarray(v) for ids, v in changes if size_of(ids)]
        grid = _able_to_hold(grid, numbers, whole) if numbers else grid
    cells = grid.cells.reshape(-1, *grid.cells.shape[2:]).copy()
    for ids, values in changes:
        if size_of(ids):
            cells[ids] = values
    return replace(
        grid, cells=cells.reshape(grid.cells.shape), look_guessed=grid.look_guessed and not whole
    )


def _able_to_show(grid: Grid, partly_clear: bool, whole: bool) -> Grid:
    """Return the grid in colour, with an opacity band if a new or a kept colour needs it."""
    if whole and grid.excluded is None:
        black = replace(grid, cells=np.zeros((*grid.shape, 3), np.uint8), alpha=False)
        grid = replace(black, levels=256, look=Look.COLOR, palette=None).with_missing(grid.missing)
    else:
        if grid.geo and not (grid.look == Look.COLOR and grid.levels == 256):
            notes.tell("the map's other values are replaced by the colours in which they are shown")
        grid = in_color(grid)
    if partly_clear or grid.alpha:
        corrections.applied(Correction.OPACITY)
    if not partly_clear or grid.alpha:
        return grid
    opaque = np.dstack([grid.cells, np.full(grid.shape, 255, np.uint8)])
    return replace(grid, cells=opaque, alpha=True).with_missing(grid.missing)


def _able_to_hold(grid: Grid, numbers: list[Array], whole: bool) -> Grid:
    """Return the grid with a type and levels that fit both the new values and those that stay."""
    is_binary = grid.levels == 2 and grid.look == Look.CLASSES and grid.cells.ndim == 2
    if (
        is_binary
        and grid.cells.itemsize == 1
        and grid.palette is None
        and all(v.dtype == np.bool_ for v in numbers)
    ):
        return grid
    low, high = min(v.min() for v in numbers), max(v.max() for v in numbers)
    if whole and grid.excluded is None and (grid.cells.ndim == 3 or grid.look != Look.CLASSES):
        truths = numbers[0].dtype == np.bool_
        if truths or grid.cells.ndim == 3:
            if grid.alpha:
                notes.tell("partial transparency is dropped")
            fresh = np.zeros(grid.shape, np.uint8)
            grid = replace(
                grid, cells=fresh, levels=2, look=Look.CLASSES, palette=None, alpha=False
            )
            grid = grid.with_missing(grid.missing)
    cells = one_band(grid)
    integral = not (float(low) % 1 or float(high) % 1) and all(
        v.dtype.kind != "f" or (np.floor(v) == v).all() for v in numbers
    )
    if integral and low >= 0 and grid.levels and high < max(grid.levels, 1 << 16):
        levels = max(grid.levels, int(high) + 1)
        palette = grid.palette if grid.palette is not None and high < len(grid.palette) else None
        if palette is None and grid.palette is not None:
            notes.tell(f"the palette has no colour for {high:g}, and is dropped")
        wide = cells.astype(np.promote_types(cells.dtype, narrowest(levels)), copy=False)
        return replace(grid, cells=wide, levels=levels, palette=palette)
    if (
        integral
        and cells.dtype.kind == "i"
        and np.iinfo(cells.dtype).min <= low <= high <= np.iinfo(cells.dtype).max
    ):
        return replace(grid, levels=None, palette=None)
    in_range = grid.levels and 0 <= low <= high <= grid.levels - 1
    levels_kept = grid.levels if in_range else None
    return replace(
        grid, cells=cells.astype(np.float64), levels=levels_kept, look=Look.GRAY, palette=None
    )


def _able_to_hold_bands(grid: Grid, count: int, whole: bool) -> Grid:
    """Return the grid with so many bands of floats. Cells that stay must have as many already."""
    if count != grid.bands.shape[2] and not (whole and grid.excluded is None):
        message = f"this gives {counted(count, 'band')}, but the grid has {grid.bands.shape[2]}"
        raise Fault(message, "give all cells their bands first, with no `when`", argument="value")
    if count == grid.bands.shape[2]:
        cells = grid.cells.astype(np.float64, copy=False)
        return replace(grid, cells=cells, levels=None, look=Look.GRAY, palette=None, alpha=False)
    cells = np.zeros((*grid.shape, count) if count > 1 else grid.shape)
    made = replace(grid, cells=cells, levels=None, look=Look.GRAY, palette=None, alpha=False)
    return made.with_missing(grid.missing)
