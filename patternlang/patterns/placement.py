"""Where a grid lies in the plane.

A grid that has no `place` stands on the origin here, with a unit to a cell.
"""

from dataclasses import replace
from typing import TypeGuard

import numpy as np

from patternlang.numerics import Floats, Reals
from patternlang.patterns.base import Pattern
from patternlang.patterns.grid import Grid
from patternlang.patterns.marks.mark import moved_marks
from patternlang.patterns.transform import Transform


def place_of(grid: Grid) -> Transform:
    """Return the transform that takes a column, and minus a row, into the plane."""
    if grid.place is not None:
        return grid.place
    height, _ = grid.shape
    return Transform(y=height)


def from_standing(grid: Grid) -> Transform:
    """Return the transform that takes a grid from the origin to its place, as for its mask."""
    height, _ = grid.shape
    return place_of(grid).after(Transform(y=-height))


def placed(grid: Grid, place: Transform | None = None) -> Grid:
    """Return a grid that has a place, with its marks in the plane. One that has, stays there."""
    if grid.place is not None:
        return grid
    if place is None:
        place = place_of(grid)
    upright = (mark.with_y_up() for mark in grid.marks)
    return replace(grid, place=place, marks=moved_marks(upright, place))


def in_degrees(grid: Grid) -> Grid:
    """Place a grid that was made in degrees at its own size, with its middle on the origin."""
    if not grid.ppd:
        return grid
    height, width = grid.shape
    side = 1 / grid.ppd
    return placed(grid, Transform(-side * width / 2, side * height / 2, side))


def to_the_plane(grid: Grid, column: Reals, row: Reals) -> Floats:
    """Return rows of x and y for places in a grid. A cell's centre is at its whole numbers."""
    return place_of(grid).apply(np.column_stack([column + 0.5, -0.5 - row]))


def from_the_plane(grid: Grid, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return how many columns and rows from the grid's top left corner some points lie."""
    across, up = place_of(grid).undone(x, y)
    return across, -up


def frame_of(grid: Grid) -> Floats:
    """Return the grid's four corners in the plane."""
    height, width = grid.shape
    corners = np.array([[0, -height], [width, -height], [width, 0], [0, 0]], np.float64)
    return place_of(grid).apply(corners)


def is_stamped(pattern: Pattern) -> bool:
    """Whether stamps are drawn in place of a pattern's cells or dots."""
    return any(mark.hides_body for mark in pattern.marks)


def is_shown_as_cells(pattern: Pattern) -> TypeGuard[Grid]:
    """Whether a pattern is a grid that fills its picture, and is not drawn in the plane."""
    return isinstance(pattern, Grid) and pattern.place is None and not is_stamped(pattern)
