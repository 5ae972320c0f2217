"""Gives some of a grid's cells new values, widening its type and levels as far as they need."""

from dataclasses import replace
from typing import Any

import numpy as np

from patternlang.library.grids.access import in_color, is_color_picture, one_band
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, counted
from patternlang.numerics import Array
from patternlang.patterns import color
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid, Look, narrowest

Change = tuple[Array | slice, Any]
"""The numbers of some cells, row by row, and one new value for all of them or one for each."""

MOST_CLASSES = 1 << 16
"""A grid is given more levels only up to this many. Greater values are taken as quantities."""
_OPAQUE = 255


def size_of(ids: Array | slice) -> int:
    """Count the cells of a `Change`."""
    if isinstance(ids, slice):
        return int(ids.stop - ids.start)
    return len(ids)


def with_changes(grid: Grid, changes: list[Change], whole: bool) -> Grid:
    """Return the grid with the changes made. `whole` says that they cover every known cell.

    The new values are all numbers, all colours, or all lists with an entry for each band.
    """
    keeps_nothing = whole and grid.excluded is None
    _, first_values = changes[0]
    if isinstance(first_values, list):
        return _with_bands(_able_to_hold_bands(grid, len(first_values), keeps_nothing), changes)

    if isinstance(first_values, Color):
        changes = [(ids, _channels(colors)) for ids, colors in changes]
        is_partly_clear = any((rgba[..., 3] < _OPAQUE).any() for _, rgba in changes)
        grid = _able_to_show(grid, is_partly_clear, keeps_nothing)
        if not grid.alpha:
            changes = [(ids, rgba[..., :3]) for ids, rgba in changes]
    else:
        numbers = [np.asarray(values) for ids, values in changes if size_of(ids)]
        if numbers:
            grid = _able_to_hold(grid, numbers, keeps_nothing)

    cells = grid.cells.reshape(-1, *grid.cells.shape[2:]).copy()
    for ids, values in changes:
        if size_of(ids):
            cells[ids] = values
    look_guessed = grid.look_guessed and not whole
    return replace(grid, cells=cells.reshape(grid.cells.shape), look_guessed=look_guessed)


def _with_bands(grid: Grid, changes: list[Change]) -> Grid:
    """Make changes whose values are lists, in a grid that has a band for each entry."""
    cells = grid.bands.reshape(-1, grid.bands.shape[2]).copy()
    for ids, bands in changes:
        for number, values in enumerate(bands):
            cells[ids, number] = values
    return replace(grid, cells=cells.reshape(grid.cells.shape), look_guessed=False)


def _channels(colors: Color) -> Array:
    """Return red, green, blue and opacity on a last axis."""
    return np.stack(color.channels(np.asarray(colors.rgba)), -1)


def _able_to_show(grid: Grid, is_partly_clear: bool, keeps_nothing: bool) -> Grid:
    """Return the grid in colour, with an opacity band if a new or a kept colour needs it."""
    if keeps_nothing:
        black = np.zeros((*grid.shape, 3), np.uint8)
        grid = _started_afresh(grid, black, 256, Look.COLOR)
    else:
        if grid.geo and not is_color_picture(grid):
            notes.tell("the map's other values are replaced by the colours in which they are shown")
        grid = in_color(grid)
    if is_partly_clear or grid.alpha:
        corrections.applied(Correction.OPACITY)
    if is_partly_clear and not grid.alpha:
        cells = np.dstack([grid.cells, np.full(grid.shape, _OPAQUE, np.uint8)])
        return replace(grid, cells=cells, alpha=True).with_missing(grid.missing)
    return grid


def _able_to_hold(grid: Grid, numbers: list[Array], keeps_nothing: bool) -> Grid:
    """Return the grid with a type and levels that fit both the new values and those that stay."""
    # An automaton comes here at every step, and needs no pass over its values.
    if _is_black_and_white(grid) and all(values.dtype == np.bool_ for values in numbers):
        return grid

    are_truths = numbers[0].dtype == np.bool_
    if keeps_nothing and (grid.cells.ndim == 3 or (are_truths and grid.look != Look.CLASSES)):
        if grid.alpha:
            notes.tell("partial transparency is dropped")
        grid = _started_afresh(grid, np.zeros(grid.shape, np.uint8), 2, Look.CLASSES)

    cells = one_band(grid)
    low = min(values.min() for values in numbers)
    high = max(values.max() for values in numbers)
    # The two ends mostly give a fraction away, and save a pass over the rest.
    are_whole = float(low) % 1 == 0 and float(high) % 1 == 0 and all(map(_are_whole, numbers))
    if are_whole and low >= 0 and grid.levels and high < max(grid.levels, MOST_CLASSES):
        return _widened(grid, max(grid.levels, int(high) + 1), high)
    if are_whole and cells.dtype.kind == "i":
        limits = np.iinfo(cells.dtype)
        if limits.min <= low and high <= limits.max:
            return replace(grid, levels=None, palette=None)

    levels = grid.levels
    if not (levels and 0 <= low <= high <= levels - 1):
        levels = None
    fractions = cells.astype(np.float64)
    return replace(grid, cells=fractions, levels=levels, look=Look.GRAY, palette=None)


def _is_black_and_white(grid: Grid) -> bool:
    has_two_classes = grid.levels == 2 and grid.look == Look.CLASSES and grid.palette is None
    return has_two_classes and grid.cells.ndim == 2 and grid.cells.itemsize == 1


def _are_whole(values: Array) -> bool:
    return values.dtype.kind != "f" or bool((np.floor(values) == values).all())


def _widened(grid: Grid, levels: int, highest_new: float) -> Grid:
    """Return the grid with so many levels. Its palette stays if it covers the new values."""
    palette = grid.palette
    if palette is not None and highest_new >= len(palette):
        notes.tell(f"the palette has no colour for {highest_new:g}, and is dropped")
        palette = None
    wide_enough = np.promote_types(grid.cells.dtype, narrowest(levels))
    cells = grid.cells.astype(wide_enough, copy=False)
    return replace(grid, cells=cells, levels=levels, palette=palette)


def _able_to_hold_bands(grid: Grid, count: int, keeps_nothing: bool) -> Grid:
    """Return the grid with so many bands of floats. Cells that stay must have as many already."""
    if count == grid.bands.shape[2]:
        cells = grid.cells.astype(np.float64, copy=False)
        return replace(grid, cells=cells, levels=None, look=Look.GRAY, palette=None, alpha=False)
    if not keeps_nothing:
        message = f"this gives {counted(count, 'band')}, but the grid has {grid.bands.shape[2]}"
        raise Fault(message, "give all cells their bands first, with no `when`", argument="value")
    shape = grid.shape if count == 1 else (*grid.shape, count)
    return _started_afresh(grid, np.zeros(shape), None, Look.GRAY)


def _started_afresh(grid: Grid, cells: Array, levels: int | None, look: Look) -> Grid:
    """Return the grid with other cells, which may have other bands. Its gaps stay."""
    fresh = replace(grid, cells=cells, levels=levels, look=look, palette=None, alpha=False)
    return fresh.with_missing(grid.missing)
