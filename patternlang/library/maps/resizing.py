"""Gives a grid another size, and keeps a map at its place on the earth meanwhile."""

from dataclasses import replace

import numpy as np

from patternlang.library.maps import value_kinds
from patternlang.limits import watch
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.models.colors import imaging
from patternlang.numerics import Array
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.transform import Transform

_LEAST_COVER = 1e-12
"""A new cell that covers only gaps is divided by this, and not by 0."""


def height_in_proportion(grid: Grid, width: int) -> int:
    """Return the height that keeps a grid's proportions at this width. A half is rounded up."""
    old_height, old_width = grid.shape
    return max((2 * width * old_height + old_width) // (2 * old_width), 1)


def holds_classes(grid: Grid) -> bool:
    """Whether the cells are classes, so that averaging them would invent values.

    Where the file did not say, this is guessed from the values, and a doubtful guess gets a note.
    """
    if not grid.look_guessed or grid.look == Look.COLOR or grid.alpha:
        return grid.look == Look.CLASSES
    codes = value_kinds.codes_of(grid)
    if value_kinds.guess_classes(grid, codes):
        notes.tell(
            "the values are taken for classes, so each new cell copies the nearest",
            "`smooth=true` averages them, and `smooth=false` says that this is meant",
        )
        if grid.look != Look.CLASSES:
            corrections.applied(Correction.RESIZE)
        return True
    if value_kinds.are_few(codes) or not value_kinds.is_a_gray_picture(grid):
        notes.tell(
            "the values are taken for quantities, and averaged",
            "`smooth=false` keeps classes, and `smooth=true` says that this is meant",
        )
    return False


def resized(grid: Grid, width: int, height: int, smooth: bool) -> Grid:
    """Stretch a grid over so many cells, which are averages if `smooth`, or else the nearest."""
    old_height, old_width = grid.shape
    rows = imaging.nearest_places(old_height, height)
    columns = imaging.nearest_places(old_width, width)
    # Gaps and excluded cells are those of the nearest, even if the values are averaged.
    new = grid.picked(rows, columns)
    if smooth:
        new = replace(new, cells=_averaged(grid, width, height), look_guessed=False)
        new = new.with_missing(new.gaps)
    return _moved(new, 0, 0, old_width / width, old_height / height)


def _averaged(grid: Grid, width: int, height: int) -> Array:
    values = imaging.resampled(grid.cells, height, width)
    if grid.missing is not None:
        # A gap holds 0, so dividing by the share that is present gives the mean of the rest.
        present = ~grid.band_gaps().reshape(grid.cells.shape)
        values /= np.maximum(imaging.resampled(present, height, width), _LEAST_COVER)
    if grid.cells.dtype.kind != "f":
        values = np.rint(values)
    return values.astype(grid.cells.dtype)


def cropped(grid: Grid, rows: Array, columns: Array) -> Grid:
    """Keep a range of a grid's rows, and one of its columns."""
    return _moved(grid.picked(rows, columns), int(columns[0]), int(rows[0]))


def padded(grid: Grid, left: int, top: int, right: int, bottom: int) -> Grid:
    """Add so many missing cells on each side of a grid."""
    height, width = grid.shape
    taller = 1 + (top + bottom) / height
    wider = 1 + (left + right) / width
    watch.reserve(3 * grid.cells.nbytes * taller * wider)
    margins = [(top, bottom), (left, right)]
    band_margins = [*margins, (0, 0)]
    new = replace(
        grid,
        cells=np.pad(grid.cells, band_margins[: grid.cells.ndim]),
        excluded=None if grid.excluded is None else np.pad(grid.excluded, margins),
        holes=None if grid.holes is None else np.pad(grid.holes, margins),
    )
    new = new.with_missing(np.pad(grid.band_gaps(), band_margins, constant_values=True))
    return _moved(new, -left, -top)


def _moved(grid: Grid, x: int, y: int, across: float = 1, down: float = 1) -> Grid:
    """Finish a grid whose cells have moved, as `Georeference.shifted` describes them.

    Its places on the earth and in the plane follow. What was drawn over it stays only in the plane.
    """
    if grid.geo:
        grid = replace(grid, geo=grid.geo.shifted(x, y, across, down))
    if grid.place:
        cells = Transform(scale=across) if across == down else Transform.stretch(across, down)
        return replace(grid, place=grid.place.after(cells._replace(x=x, y=-y)))
    if grid.marks:
        notes.tell("what was drawn over the grid is dropped", "draw after changing its size")
    return grid.with_marks(())
