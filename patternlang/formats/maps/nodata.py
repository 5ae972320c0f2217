"""Chooses the value that stands for a grid's missing cells in a file."""

import itertools
from collections.abc import Iterator

import numpy as np

from patternlang.messages import notes
from patternlang.numerics import Array
from patternlang.numerics.slices import strips
from patternlang.patterns.grid import Grid, Look

_USUAL_IN_TEXT = -9999
_LARGEST_EXACT = 2**53
"""A nodata value passes through a float, which holds whole numbers exactly up to this."""


def for_geotiff(grid: Grid) -> tuple[float | None, bool]:
    """Choose how to mark missing cells: return the nodata value, and whether to write a mask."""
    declared = _declared(grid)
    had_mask = grid.geo and grid.geo.extras["has_mask"]
    if had_mask and grid.band_missing is None:
        if declared is not None and _fits(declared, grid.cells):
            return declared, True
        return None, True
    if declared is not None and _can_mark(grid, declared):
        return declared, False

    has_gaps = grid.missing is not None
    value = None
    if has_gaps and grid.cells.dtype.kind == "f":
        value = np.nan
    elif grid.band_missing is not None:
        value = next((spare for spare in _spare_values(grid) if _can_mark(grid, spare)), None)
        if value is None:
            notes.tell("no value is free to mark one band's gaps, so those cells are masked whole")
    if declared is not None:
        message = f"{declared:.17g} cannot stand for nodata among these cells"
        if has_gaps:
            marker = "a mask" if value is None else f"{value:.17g}"
            message += f", and {marker} marks the gaps"
        notes.tell(message)
    return value, has_gaps and value is None


def for_text(grid: Grid) -> float | None:
    """Choose a finite value for the gaps that no cell has: the map's own if it will do."""
    declared = _declared(grid)
    has_floats = grid.cells.dtype.kind == "f"
    if declared is not None and np.isfinite(declared) and _can_mark(grid, declared):
        return declared if has_floats else int(declared)
    if grid.missing is None:
        return None
    if not (grid.cells == _USUAL_IN_TEXT).any():
        return _USUAL_IN_TEXT
    if not has_floats:
        return next(_spare_values(grid))
    # Some cell is negative, so this lies below them all.
    below_all = 2 * float(grid.cells.min())
    if np.isfinite(below_all) and _fits(below_all, grid.cells):
        return below_all
    taken = set(np.unique(grid.cells).tolist())
    return next(value for value in itertools.count(_USUAL_IN_TEXT, -1) if value not in taken)


def as_cell(value: float, cells: Array) -> Array:
    """Return a nodata value in the type of the cells."""
    if cells.dtype.kind == "f":
        return np.array(value, cells.dtype)
    return np.array(int(value), cells.dtype)


def _declared(grid: Grid) -> float | None:
    return grid.geo.nodata if grid.geo else None


def _spare_values(grid: Grid) -> Iterator[int]:
    """Yield whole numbers that no cell holds: the ends of the type's range, then ones between."""
    used = np.unique(grid.bands[~grid.band_gaps()]).tolist()
    type_range = np.iinfo(grid.cells.dtype)
    candidates = [min(type_range.max, _LARGEST_EXACT), max(type_range.min, -_LARGEST_EXACT)]
    candidates += [value + 1 for value in used]
    taken = set(used)
    return (value for value in candidates if value not in taken)


def _fits(value: float, cells: Array) -> bool:
    if cells.dtype.kind == "f":
        return not np.isfinite(value) or abs(value) <= float(np.finfo(cells.dtype).max)
    type_range = np.iinfo(cells.dtype)
    return type_range.min <= value <= type_range.max and value % 1 == 0


def _can_mark(grid: Grid, value: float) -> bool:
    """Whether the value fits the cells' type, and no known value would be taken for it."""
    if not _fits(value, grid.cells):
        return False
    # An 8-bit colour is read as missing only where all of its bands have the value.
    is_color = grid.look == Look.COLOR and grid.cells.dtype == np.uint8
    if is_color and grid.band_missing is not None:
        return False
    marker = as_cell(value, grid.cells)
    for rows in strips(grid.bands.shape):
        clashes = grid.bands[rows] == marker
        if grid.missing is not None:
            clashes &= ~grid.band_gaps()[rows]
        if is_color:
            clashes = clashes.all(axis=2)
        if clashes.any():
            return False
    return True
