"""Making grids: Božkov's probabilistic images, and the rules that every grid shares."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, measure, name, rule
from patternlang.library.grids import fields, whites
from patternlang.library.grids.changes import with_changes
from patternlang.library.grids.grid_elements import AGrid, GridSize, grid_of, one_band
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
_Tables = Annotated[
    list[Table],
    t.either(
        "a table or a list of tables",
        t.mapped(_TABLE, lambda one: [one]),
        t.list_of("", _TABLE, 1, 100),
    ),
]
Class = Annotated[int, t.number(1, 4, whole=True)]
_Step = Annotated[int, t.number(-1000, 1000, whole=True)]
_ROW = t.list_of("", t.mapped(t.COUNTED, t.number(0, 65535, whole=True).convert), 1)
_Palette = Annotated[
    list[int] | Grid | str,
    t.either(
        'a list of colours, "gray", "classes" or a grid',
        t.list_of("", t.COLOR, 1),
        t.instance("", Grid),
        t.one_of(Look.GRAY, Look.CLASSES),
    ),
]
_MOST_CLASSES = 1 << 16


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
    ppd = fields.ppd_of(run) if degrees else None
    if degrees and ppd:
        size = [max(round(side * ppd), 1) for side in degrees]
        if any(
            abs(cells / ppd / side - 1) > 0.01 for cells, side in zip(size, degrees, strict=True)
        ):
            notes.tell(f"in whole pixels it is {size[0] / ppd:.3g}° by {size[1] / ppd:.3g}°")
    size = size or (256, 256)
    run.limits.check("cells", size[0] * size[1])
    watch.reserve(size[0] * size[1] * (1 if value in (0, 1) else 17))
    black = Grid(np.zeros(size[::-1], np.uint8), 2, ppd=ppd)
    made = with_changes(black, [(slice(0, black.cells.size), value)], True)
    run.canvas.pattern = whites.with_its_white(run, made) if ppd else made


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
    count, stream = size[0] * size[1], run.stream("noise")
    run.limits.check("cells", count)
    watch.reserve(count)
    cells = np.empty(count, narrowest(len(weights)))
    for at in range(0, count, 1 << 15):
        watch.poll()
        ids = np.arange(at, min(at + (1 << 15), count))
        cells[at : at + len(ids)] = stream.weighted(ids, np.asarray(weights))
    run.canvas.pattern = Grid(cells.reshape(size[::-1]), len(weights))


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
    if len(set(map(len, rows))) > 1:
        raise Fault("these rows differ in length", argument="rows")
    levels = max(2, max(map(max, rows)) + 1)
    run.canvas.pattern = Grid(np.array(rows, narrowest(levels)), levels)


def _generate(run: Run, tables: list[Table], size: Sequence[int], stream: str) -> Array:
    from patternlang.models.grids.markov import generate

    run.limits.check("cells", size[0] * size[1])
    watch.reserve(size[0] * size[1])
    return generate(tables, size[0], size[1], run.stream(stream))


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
    swatch = tables[0].swatch
    cells = _generate(run, [*tables, *tables[0].fallbacks], size, "markov")
    made = (
        replace(swatch, cells=swatch.cells[0][cells]) if swatch else Grid(cells, tables[0].levels)
    )
    run.canvas.pattern = made


@rule(gives=Kind.GRID)
def tdpi(
    run: Run,
    kind: Class,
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
    if not (0 <= left < right <= grid.shape[1] and 0 <= top < bottom <= grid.shape[0]):
        raise Fault(f"{rect} does not lie within this {grid.size_text} grid", argument=argument)
    return np.arange(top, bottom), np.arange(left, right)


@rule(Kind.GRID)
def palette(
    run: Run,
    colors: _Palette | None = None,
    *,
    missing: t.Paint | None = None,
    levels: Annotated[int, t.number(2, _MOST_CLASSES, whole=True)] | None = None,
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
    run.canvas.pattern = grid if levels is None else _with_levels(grid, levels)


def _with_levels(grid: Grid, levels: int) -> Grid:
    low, high = grid.cells.min(), grid.cells.max()
    if low < 0 or high > levels - 1:
        message = f"the cells run from {low:g} to {high:g}, and must lie from 0 to {levels - 1}"
        raise Fault(message, "`become clamp(...)` cuts them to that", argument="levels")
    if grid.palette is not None and len(grid.palette) < levels:
        raise Fault(f"the palette has only {len(grid.palette)} colours", argument="levels")
    whole = grid.cells.dtype.kind != "f" or not (grid.cells % 1).any()
    cells = grid.cells.astype(narrowest(levels)) if whole else grid.cells
    return replace(grid, cells=cells, levels=levels)


def _colored(grid: Grid, colors: list[int] | str) -> Grid:
    cells = one_band(grid)
    if isinstance(colors, str):
        return replace(
            grid, look=Look.CLASSES if colors == Look.CLASSES else Look.GRAY, palette=None
        )
    if cells.min() < 0 or cells.max() >= _MOST_CLASSES or (cells % 1).any():
        raise Fault(
            "a palette needs cells that are whole numbers from 0", "`quantize` makes them so"
        )
    if len(colors) <= cells.max():
        message = (
            f"this grid has values up to {cells.max():g}, but only {len(colors)} colours are given"
        )
        raise Fault(message, "the first colour is that of 0", argument="colors")
    cells = cells.astype(narrowest(len(colors))) if cells.dtype.kind == "f" else cells
    return replace(grid, cells=cells, look=Look.CLASSES, palette=np.array(colors, np.int64))


@measure(Kind.GRID)
def grid_size(*, of: AGrid) -> list[int]:
    """A grid's [width, height].

    Example:
        noise size=[8, 4]
        expect grid_size() == [8, 4]
    """
    return [of.shape[1], of.shape[0]]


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
