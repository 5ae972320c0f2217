"""Making grids: Božkov's probabilistic images, and the rules that every grid shares."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, measure, name, rule
from patternlang.library.grids import fields, whites
from patternlang.library.grids.access import grid_of, one_band
from patternlang.library.grids.changes import MOST_CLASSES, with_changes
from patternlang.library.grids.grid_types import AGrid, GridSize, TdpiClass
from patternlang.library.values.chance import WEIGHTS
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.grids import tdpi as theory
from patternlang.models.grids import transitions
from patternlang.models.grids.transitions import Offset, Table
from patternlang.numerics import Array
from patternlang.patterns.grid import Grid, Look, narrowest
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Rect
from patternlang.runtime.state import Run

TITLE = "Grids"

_TABLE = t.instance("a table", Table)
_Tables = Annotated[list[Table], t.one_or_several("a table or a list of tables", _TABLE, 1, 100)]
_Step = Annotated[int, t.number(-1000, 1000, whole=True)]
_ROW = t.list_of("", t.mapped(t.COUNTED, t.number(0, MOST_CLASSES - 1, whole=True).convert), 1)
_Palette = Annotated[
    list[int] | Grid | str,
    t.either(
        'a list of colours, "gray", "classes" or a grid',
        t.list_of("", t.COLOR, 1),
        t.instance("", Grid),
        t.one_of(Look.GRAY, Look.CLASSES),
    ),
]
_DRAWS_AT_ONCE = 1 << 15
_BYTES_TO_WIDEN_A_CELL = 17
"""A cell that is neither 0 nor 1 starts as a byte, and may then be a float and a copy of that."""


@rule(gives=Kind.GRID)
def blank(
    run: Run,
    size: GridSize | None = None,
    value: t.Number = 0,
    *,
    degrees: Annotated[Sequence[float], t.LENGTHS] | None = None,
) -> None:
    """Start a grid whose cells are all alike.

    Args:
        size: the grid's size; 256 unless given
        value: the value of every cell; with `degrees`, a grey from 0 to 1, or a whole one up to 255
        degrees: its size in degrees of visual angle instead, under `figure ppd=`. A cell is then
            one pixel, also when the grid is laid on a drawing, where `at` places its middle.

    Example:
        blank size=32
        become 1 when inside(circle(16, 16, 9))
    """
    if degrees and size:
        raise Fault("give `size` or `degrees`, not both", argument="degrees")
    ppd = None
    if degrees:
        ppd = fields.ppd_of(run)
        size = _in_pixels(degrees, ppd)
    width, height = size or (256, 256)
    count = width * height
    run.limits.check("cells", count)
    watch.reserve(count if value in (0, 1) else count * _BYTES_TO_WIDEN_A_CELL)
    black = Grid(np.zeros((height, width), np.uint8), 2, ppd=ppd)
    result = with_changes(black, [(slice(0, count), value)], whole=True)
    if ppd:
        result = whites.with_its_white(run, result)
    run.canvas.pattern = result


def _in_pixels(degrees: Sequence[float], ppd: float) -> list[int]:
    """Round a width and a height to whole pixels, with a note if either changes by over 1%."""
    size = [max(round(side * ppd), 1) for side in degrees]
    width, height = (pixels / ppd for pixels in size)
    if abs(width / degrees[0] - 1) > 0.01 or abs(height / degrees[1] - 1) > 0.01:
        notes.tell(f"in whole pixels it is {width:.3g}° by {height:.3g}°")
    return size


@rule(gives=Kind.GRID)
def noise(
    run: Run, size: GridSize = (256, 256), weights: Annotated[Sequence[float], WEIGHTS] = (1, 1)
) -> None:
    """Start a grid of independent random cells.

    Args:
        size: the grid's size
        weights: how often each level comes up, relative to the others; level 0 is black

    Example:
        noise size=32, weights=[3, 1]
    """
    width, height = size
    count = width * height
    stream = run.stream("noise")
    run.limits.check("cells", count)
    watch.reserve(count)
    cells = np.empty(count, narrowest(len(weights)))
    for start in range(0, count, _DRAWS_AT_ONCE):
        watch.poll()
        stop = min(start + _DRAWS_AT_ONCE, count)
        cells[start:stop] = stream.weighted(np.arange(start, stop), np.asarray(weights))
    run.canvas.pattern = Grid(cells.reshape(height, width), len(weights))


@rule(gives=Kind.GRID)
def grid(
    run: Run,
    rows: Annotated[list[list[int]], t.list_of("rows of whole numbers from 0 to 65,535", _ROW, 1)],
) -> None:
    """Start a grid from its cells.

    Args:
        rows: a list for each row, from the top

    Example:
        grid [[0, 1, 0], [0, 0, 1], [1, 1, 1]]
    """
    if any(len(row) != len(rows[0]) for row in rows):
        raise Fault("these rows differ in length", argument="rows")
    highest = max(max(row) for row in rows)
    levels = max(2, highest + 1)
    run.canvas.pattern = Grid(np.array(rows, narrowest(levels)), levels)


def _generate(run: Run, tables: list[Table], size: Sequence[int], stream: str) -> Array:
    """Make cells that follow some transition tables, by drawing on the stream of this name."""
    # The generator needs Numba, which the other rules here do without.
    from patternlang.models.grids.markov import generate

    width, height = size
    run.limits.check("cells", width * height)
    watch.reserve(width * height)
    return generate(tables, width, height, run.stream(stream))


@rule(gives=Kind.GRID)
def markov(run: Run, tables: _Tables, size: GridSize = (256, 256)) -> None:
    """Start a grid whose cells depend on earlier ones. They are made row by row from the top left.

    Each cell uses the first table whose neighbours all exist, or else equal odds.

    Args:
        tables: the transition tables
        size: the grid's size

    Example:
        let stripes = table(left) {
          0 -> 0.9, 0.1, 0
          1 -> 0, 0.9, 0.1
          2 -> 0.1, 0, 0.9
        }
        markov stripes, size=48
    """
    if len({table.levels for table in tables}) > 1:
        raise Fault("these tables differ in their number of levels", argument="tables")
    first = tables[0]
    cells = _generate(run, [*tables, *first.fallbacks], size, "markov")
    if first.swatch is None:
        run.canvas.pattern = Grid(cells, first.levels)
    else:
        # An estimated table's levels stand for the values of the grid that it came from.
        value_of_level = first.swatch.cells[0]
        run.canvas.pattern = replace(first.swatch, cells=value_of_level[cells])


@rule(gives=Kind.GRID)
def tdpi(
    run: Run,
    kind: TdpiClass,
    p: t.Share | None = None,
    size: GridSize = (256, 256),
    *,
    run_length: Annotated[float, t.number(1, t.FARTHEST)] | None = None,
    entropy: t.Share | None = None,
) -> None:
    """Start one of Božkov's black and white images. Give one of `p`, `run_length` and `entropy`.

    Args:
        kind: the class; cells are independent in 1, and depend on the left one in 2, on the left
            and upper ones in 3, and on the left and upper left ones in 4
        p: the probability of black in class 1, and otherwise that neighbours in a row agree
        size: the grid's size
        run_length: the mean length of a run of equal cells along a row
        entropy: bits for each cell; of the two p that give it, the larger is taken

    Example:
        tdpi 3, run_length=6, size=64
    """
    if [p, run_length, entropy].count(None) != 2:
        raise Fault("`tdpi` needs exactly one of `p`, `run_length` and `entropy`")
    if run_length is not None:
        p = theory.p_for_run_length(kind, run_length)
    if entropy is not None:
        p = theory.p_for_entropy(kind, entropy)
    assert p is not None
    run.canvas.pattern = Grid(_generate(run, theory.tables(kind, p), size, "tdpi"), 2)


def cells_of(rect: Rect, grid: Grid, argument: str) -> tuple[Array, Array]:
    """Return the row and column numbers in a rectangle, which must lie within the grid."""
    left, top, right, bottom = (int(np.ceil(edge)) for edge in rect.bounds())
    height, width = grid.shape
    if not (0 <= left < right <= width and 0 <= top < bottom <= height):
        raise Fault(f"{rect} does not lie within this {grid.size_text} grid", argument=argument)
    return np.arange(top, bottom), np.arange(left, right)


@rule(Kind.GRID)
def palette(
    run: Run,
    colors: _Palette | None = None,
    *,
    missing: t.Paint | None = None,
    levels: Annotated[int, t.number(2, MOST_CLASSES, whole=True)] | None = None,
) -> None:
    """Choose how a grid's values are shown. The values stay as they are.

    Args:
        colors: a colour for each value from 0; "gray" runs from black to white, "classes" gives
            distinct colours, and a grid lends its own
        missing: the colour of missing cells in a figure
        levels: how many levels the grid counts as having; in grey, the last is white

    Example:
        noise size=16, weights=[1, 1, 1]
        palette ["navy", "gold", "tomato"]
    """
    grid = grid_of(run)
    if missing is not None:
        grid = replace(grid, missing_color=missing)
    if isinstance(colors, Grid):
        colors = colors.look if colors.palette is None else colors.palette.tolist()
    if colors is not None or levels is not None:
        grid = replace(grid, black_and_white=None, look_is_chosen=True)
    if colors is not None:
        grid = replace(_colored(grid, colors), look_guessed=False)
    if levels is not None:
        grid = _with_levels(grid, levels)
    run.canvas.pattern = grid


def _with_levels(grid: Grid, levels: int) -> Grid:
    """Return the grid with so many levels. Whole numbers take the narrowest type for them."""
    cells = grid.cells
    low = cells.min()
    high = cells.max()
    if low < 0 or high > levels - 1:
        message = f"the cells run from {low:g} to {high:g}, and must lie from 0 to {levels - 1}"
        raise Fault(message, "`become clamp(...)` cuts them to that", argument="levels")
    if grid.palette is not None and len(grid.palette) < levels:
        raise Fault(f"the palette has only {len(grid.palette)} colours", argument="levels")
    has_fractions = cells.dtype.kind == "f" and (cells % 1).any()
    if not has_fractions:
        cells = cells.astype(narrowest(levels))
    return replace(grid, cells=cells, levels=levels)


def _colored(grid: Grid, colors: list[int] | str) -> Grid:
    """Return the grid with a colour for each value, or with the look that is named."""
    cells = one_band(grid)
    if isinstance(colors, str):
        look = Look.CLASSES if colors == Look.CLASSES else Look.GRAY
        return replace(grid, look=look, palette=None)
    highest = cells.max()
    if cells.min() < 0 or highest >= MOST_CLASSES or (cells % 1).any():
        raise Fault(
            "a palette needs cells that are whole numbers from 0", "`quantize` makes them so"
        )
    if len(colors) <= highest:
        raise Fault(
            f"this grid has values up to {highest:g}, but only {len(colors)} colours are given",
            "the first colour is that of 0",
            argument="colors",
        )
    if cells.dtype.kind == "f":
        cells = cells.astype(narrowest(len(colors)))
    return replace(grid, cells=cells, look=Look.CLASSES, palette=np.array(colors, np.int64))


@measure(Kind.GRID)
def grid_size(*, of: AGrid) -> list[int]:
    """A grid's [width, height].

    Example:
        noise size=[8, 4]
        expect grid_size() == [8, 4]
    """
    height, width = of.shape
    return [width, height]


@function
def offset(dx: _Step, dy: _Step) -> Offset:
    """The neighbour so many cells to the right and downwards.

    Args:
        dx: columns to the right; negative to the left
        dy: rows down; negative upwards

    Example:
        markov table(offset(-3, 0)) { 0 -> 0.95, 0.05; 1 -> 0.05, 0.95 }, size=32
    """
    return Offset(dx, dy)


@name()
def left() -> Offset:
    """The neighbour to the left: `offset(-1, 0)`.

    Example:
        markov table(left) { 0 -> 0.9, 0.1; 1 -> 0.1, 0.9 }, size=32
    """
    return transitions.LEFT


@name()
def up() -> Offset:
    """The neighbour above: `offset(0, -1)`.

    Example:
        markov table(up) { 0 -> 0.9, 0.1; 1 -> 0.1, 0.9 }, size=32
    """
    return transitions.UP


@name()
def up_left() -> Offset:
    """The neighbour above and to the left: `offset(-1, -1)`.

    Example:
        markov table(up_left) { 0 -> 0.9, 0.1; 1 -> 0.1, 0.9 }, size=32
    """
    return transitions.UP_LEFT


@name()
def up_right() -> Offset:
    """The neighbour above and to the right: `offset(1, -1)`.

    Example:
        markov table(up_right) { 0 -> 0.9, 0.1; 1 -> 0.1, 0.9 }, size=32
    """
    return transitions.UP_RIGHT
