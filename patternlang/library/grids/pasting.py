"""`paste`, and the grid that it writes single cells into without copying it each time."""

from dataclasses import replace
from typing import Annotated, cast

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.grids import looking_up
from patternlang.library.grids.access import grid_of, in_color, read_values
from patternlang.library.grids.changes import with_changes
from patternlang.library.maps import placing
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted
from patternlang.numerics import Array
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.runtime.operators import narrowed
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value

TITLE = "Pasting"

_MOST_VALUES_KEPT = 1000

_CellValue = float | Color | list[float]
_Pasted = Annotated[
    _CellValue | Grid,
    t.either(
        "a number, a truth, a colour, a list of numbers or a grid",
        t.instance("", Grid),
        t.COUNTED,
        t.mapped(t.COLOR, Color),
        t.list_of("", t.COUNTED, 1),
    ),
]


class WrittenGrid:
    """A grid whose cells change in place. They are copied only if a snapshot has shared them.

    It is what the canvas holds as `growing`, and `grid` is to be read at once and not kept.
    """

    kind = Kind.GRID
    serial = 0

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._is_shared = True
        self._as_stored: dict[str, Array | None] = {}

    def write(self, row: int, column: int, value: _CellValue) -> bool:
        """Write a known cell, and say if that could be done with no other change to the grid."""
        for flags in (self.grid.missing, self.grid.excluded):
            if flags is not None and flags[row, column]:
                return False
        # Lists cannot be keys themselves.
        key = repr(value)
        if key not in self._as_stored:
            if len(self._as_stored) > _MOST_VALUES_KEPT:
                self._as_stored.clear()
            self._as_stored[key] = _as_stored(self.grid, value)
        if self._as_stored[key] is None:
            return False

        if self._is_shared:
            self.grid = replace(self.grid, cells=self.grid.cells.copy(), certainty=None)
            self._is_shared = False
        self.grid.cells[row, column] = self._as_stored[key]
        return True

    def snapshot(self) -> Grid:
        if not self._is_shared:
            # What is cached for a grid, such as its digest, must not outlive a change to its cells.
            self.grid = replace(self.grid)
            self._is_shared = True
        return self.grid

    def point_count(self) -> int:
        return 0

    def begin_loop(self) -> None:
        pass

    def exhausted(self, since: int) -> bool:
        return False


def grid_to_read(run: Run) -> Grid:
    """Return the cells of the grid so far, without the copy that a snapshot would lead to."""
    if isinstance(run.canvas.growing, WrittenGrid):
        return run.canvas.growing.grid
    return grid_of(run)


@rule(Kind.GRID)
def paste(run: Run, value: _Pasted, at: t.Point | None = None) -> None:
    """Write one cell, or the known cells of another grid. Excluded cells stay as they are.

    One cell costs the same on any size of grid, and beyond the edge it is found as `cell(at=)` is.
    What reaches beyond the edge of a pasted grid is cut off.

    Args:
        value: the value, as for `become`, or the grid
        at: the cell, or the one that gets the grid's top left: its column and row or, on a grid
            with a place, a point in it. Unless given, a grid goes at its place, or else top left.

    Example:
        pattern glider() { grid [[0, 1, 0], [0, 0, 1], [1, 1, 1]] }
        blank size=16
        paste glider(), at=[2, 2]; paste 1, at=[12, 12]
    """
    if isinstance(value, Grid):
        run.canvas.pattern = _with_grid(grid_of(run), value, at)
        return
    if at is None:
        raise Fault("`paste` needs `at` for a single value", "`become` gives all cells a value")

    grid = grid_to_read(run)
    row, column = looking_up.folded(grid, *looking_up.cell_at(grid, *at), edges=None)
    if not isinstance(run.canvas.growing, WrittenGrid):
        run.canvas.growing = WrittenGrid(grid.with_marks(()))
    if not run.canvas.growing.write(row, column, value):
        number = np.array([row * grid.shape[1] + column])
        run.canvas.pattern = _written(grid_of(run), number, cast("Value", value))


def _as_stored(grid: Grid, value: _CellValue) -> Array | None:
    """Return a value as the grid's cells hold it, or None if their type or levels must change."""
    sample = Grid(grid.cells[:1, :1], grid.levels, grid.look, grid.palette, grid.alpha)
    with notes.silenced():
        changed = with_changes(sample, [(slice(0, 1), value)], whole=False)

    def form(one: Grid) -> tuple[object, ...]:
        return one.cells.dtype, one.cells.shape, one.levels, one.look, one.palette is None

    return np.asarray(changed.cells[0, 0]) if form(changed) == form(sample) else None


def _written(grid: Grid, numbers: Array, values: Value) -> Grid:
    """Return the grid with new values in some cells. Any of those that were missing are no more."""
    if grid.excluded is not None and grid.excluded.ravel()[numbers].any():
        notes.tell("excluded cells are not pasted over")
        is_free = ~grid.excluded.ravel()[numbers]
        if not is_free.any():
            return grid
        numbers = numbers[is_free]
        values = narrowed(values, is_free)
    if grid.gaps is not None:
        gaps = grid.gaps.copy()
        gaps.reshape(grid.shape[0] * grid.shape[1], -1)[numbers] = False
        grid = grid.with_missing(gaps)
    return replace(with_changes(grid, [(numbers, values)], whole=False), certainty=None)


def _with_grid(grid: Grid, source: Grid, at: tuple[float, float] | None) -> Grid:
    if at is None:
        laid = placing.on_grid_of(grid, source)
        top = left = 0
    else:
        laid = source
        top, left = looking_up.cell_at(grid, *at)

    rows, columns = np.nonzero(laid.known())
    is_beyond = looking_up.are_beyond(grid, rows + top, columns + left)
    if is_beyond.any():
        cells = counted(int(is_beyond.sum()), "cell")
        notes.tell(f"the {grid.size_text} grid has no room for {cells} of this one")
    rows = rows[~is_beyond]
    columns = columns[~is_beyond]
    if not len(rows):
        return grid

    if Look.COLOR in (grid.look, laid.look) or not _have_one_palette(grid, laid):
        laid = in_color(laid)
    elif laid.look == Look.GRAY and grid.look == Look.CLASSES and grid.palette is None:
        # A photograph on a blank grid is still a photograph.
        levels = laid.levels and grid.levels and max(grid.levels, laid.levels)
        grid = replace(grid, look=Look.GRAY, levels=levels)

    def read(array: Array) -> Array:
        return np.asarray(array[rows, columns])

    values: Value = read_values(laid, None, read)
    if laid.cells.ndim == 3 and laid.look != Look.COLOR:
        values = list(read(laid.cells).T)
    return _written(grid, (rows + top) * grid.shape[1] + columns + left, values)


def _have_one_palette(grid: Grid, source: Grid) -> bool:
    """Whether pasted classes keep their colours, if they have their own. Maps keep their codes."""
    if source.palette is None or grid.geo:
        return True
    return grid.palette is not None and np.array_equal(grid.palette, source.palette)
