"""Measures of grids. `within` is a shape or a condition; missing and excluded cells never count."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, measure
from patternlang.library.elements.picking import counted, region
from patternlang.library.grids.access import is_placed, one_band
from patternlang.library.grids.estimating import estimated_table
from patternlang.library.grids.grid_types import (
    OFFSET,
    AGrid,
    GridOrPoints,
    Neighbors,
    Region,
    TdpiClass,
)
from patternlang.library.types import Each
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Hint
from patternlang.models.drawings.color_areas import color_areas
from patternlang.models.grids import tdpi, texture, transitions
from patternlang.models.grids.neighborhoods import VON_NEUMANN
from patternlang.models.grids.transitions import Offset, Table
from patternlang.numerics import portable
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.runtime.elements import Deferred
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value

TITLE = "Measures of grids"

_GREEK = {"α": "alpha", "β": "beta", "ε": "epsilon", "π": "pi"}
_NAMED = t.one_of(*texture.DIRECTIONS)


def _direction(value: Value) -> object:
    """Accept a direction's name, or the Greek letter that Božkov writes for it."""
    if isinstance(value, str):
        value = _GREEK.get(value, value)
    return _NAMED.convert(value)


_Direction = Annotated[str, _NAMED._replace(convert=_direction)]
_Given = Annotated[
    Sequence[Offset], t.list_of("a list of neighbours such as [up, left]", OFFSET, 0, 30)
]
_THEORIES = ("entropy", "redundancy", "agreement", "contourness", "correlation")
_RUN_THEORIES = ("run_length", "run_variance", "run_lengths")


def _step(direction: str, lag: int) -> Offset:
    """Return the offset that lies `lag` cells away in a direction."""
    dx, dy = texture.DIRECTIONS[direction]
    return Offset(dx * lag, dy * lag)


@measure(Kind.GRID)
def entropy(run: Run, given: _Given = (), *, within: Each[Region] = True, of: AGrid) -> float:
    """The information in a cell, in bits, once some neighbours are known.

    Božkov's H1 is `entropy()`, H2 is `entropy([left])` and H3 is `entropy([up, left])`.

    Args:
        given: the neighbours whose values are known, such as `[up, left]`

    Example:
        tdpi 2, p=0.89
        expect near(entropy(), 1, 0.01) and near(entropy(given=[left]), 0.5, 0.02)
    """
    return texture.entropy(of.labels(), counted(run, of, within), given)


@measure(Kind.GRID)
def redundancy(run: Run, given: _Given = (), *, within: Each[Region] = True, of: AGrid) -> float:
    """1 less the entropy as a share of the most that the grid's levels allow.

    Args:
        given: the neighbours whose values are known, such as `[up, left]`

    Example:
        tdpi 1, p=0.11
        expect near(redundancy(), 0.5, 0.02)
    """
    levels = of.levels
    if not levels:
        levels = len(np.unique(of.cells))
    bits_in_a_band = float(portable.log2(float(max(levels, 2))))
    most: float = of.bands.shape[2] * bits_in_a_band
    return 1 - entropy(run, given, within=within, of=of) / most


@measure(Kind.GRID)
def agreement(
    run: Run,
    direction: _Direction = "alpha",
    lag: t.Count = 1,
    *,
    within: Each[Region] = True,
    of: AGrid,
) -> float:
    """The probability that two neighbouring cells are equal.

    Args:
        direction: alpha is along a row, beta down a column, pi the diagonal from the upper left,
            and epsilon the other diagonal
        lag: how many steps apart the two are

    Example:
        tdpi 3, p=0.83
        expect near(agreement("beta"), 0.83, 0.03)
    """
    return texture.share_alike(of.labels(), counted(run, of, within), [_step(direction, lag)])


@measure(Kind.GRID)
def contourness(
    run: Run, direction: _Direction = "alpha", *, within: Each[Region] = True, of: AGrid
) -> float:
    """How often the level changes, for each step in a direction.

    Args:
        direction: alpha is along a row, beta down a column, and pi and epsilon along the diagonals

    Example:
        tdpi 2, p=0.75
        expect near(contourness("alpha"), 0.25, 0.01)
    """
    return 1 - agreement(run, direction, within=within, of=of)


@measure(Kind.GRID)
def correlation(
    run: Run,
    direction: _Direction = "alpha",
    lag: t.CountOrZero = 1,
    *,
    within: Each[Region] = True,
    of: AGrid,
) -> float:
    """Pearson's correlation between cells that are `lag` steps apart.

    Args:
        direction: alpha is along a row, beta down a column, and pi and epsilon along the diagonals
        lag: how many steps apart the two cells are

    Example:
        tdpi 2, p=0.9
        expect near(correlation("alpha", 3), 0.8^3, 0.03)
    """
    return texture.correlation(one_band(of), counted(run, of, within), _step(direction, lag))


def _run_counts(run: Run, grid: Grid, direction: str, within: Each[Region]) -> list[int]:
    """Count the runs of equal cells: entry n is the number that are n cells long."""
    known = counted(run, grid, within)
    counts: list[int] = texture.run_counts(grid.labels(), known, _step(direction, 1)).tolist()
    return counts


@measure(Kind.GRID)
def run_length(
    run: Run, direction: _Direction = "alpha", *, within: Each[Region] = True, of: AGrid
) -> float:
    """The mean length of a run of equal cells. The grid's edge ends a run.

    Args:
        direction: alpha is along a row, beta down a column, and pi and epsilon along the diagonals

    Example:
        grid [[0, 0, 0, 1]]
        expect run_length("alpha") == 2
    """
    counts = _run_counts(run, of, direction, within)
    return sum(length * n for length, n in enumerate(counts)) / sum(counts)


@measure(Kind.GRID)
def run_variance(
    run: Run, direction: _Direction = "alpha", *, within: Each[Region] = True, of: AGrid
) -> float:
    """The variance of the lengths of all runs of equal cells.

    Args:
        direction: alpha is along a row, beta down a column, and pi and epsilon along the diagonals

    Example:
        grid [[0, 0, 0, 1]]
        expect run_variance("alpha") == 1
    """
    counts = _run_counts(run, of, direction, within)
    # These are whole numbers, so only the last division rounds.
    runs = sum(counts)
    cells = sum(length * n for length, n in enumerate(counts))
    squares = sum(length**2 * n for length, n in enumerate(counts))
    return float((runs * squares - cells * cells) / (runs * runs))


@measure(Kind.GRID)
def run_lengths(
    run: Run, direction: _Direction = "alpha", *, within: Each[Region] = True, of: AGrid
) -> list[float]:
    """The distribution of run lengths: entry n is the share of runs that are n cells long.

    Args:
        direction: alpha is along a row, beta down a column, and pi and epsilon along the diagonals

    Example:
        grid [[0, 0, 0, 1]]
        expect run_lengths("alpha") == [0, 0.5, 0, 0.5]
    """
    counts = _run_counts(run, of, direction, within)
    runs = sum(counts)
    return [n / runs for n in counts]


@function
def tdpi_theory(
    measure: Annotated[str, t.one_of(*_THEORIES, *_RUN_THEORIES)],
    kind: TdpiClass,
    p: t.Share,
    direction: _Direction = "alpha",
    lag: t.CountOrZero = 1,
) -> float:
    """What Božkov's closed forms give for a measure of an endless `tdpi` image.

    Along π in class 3 the cells form no Markov chain, and only the mean run length is known.

    Args:
        measure: the name of the measure
        kind: the class
        p: the class's parameter
        direction: for the measures that have one
        lag: for agreement and correlation; for `run_lengths`, the length whose share is wanted

    Example:
        tdpi 4, p=0.83, size=512
        expect near(agreement("pi"), tdpi_theory("agreement", 4, 0.83, "pi"), 0.02)
    """
    if measure == "entropy":
        return tdpi.entropy(kind, p)
    if measure == "redundancy":
        return 1 - tdpi.entropy(kind, p)
    if measure == "agreement":
        return tdpi.agreement(kind, p, direction, lag)
    if measure == "correlation":
        return tdpi.correlation(kind, p, direction, lag)
    same = tdpi.agreement(kind, p, direction)
    if measure == "contourness":
        return 1 - same
    if same == 1 and measure != "run_lengths":
        raise Fault("with this p a run never ends", argument="p")
    if measure == "run_length":
        return 1 / (1 - same)
    if measure == "run_variance":
        return tdpi.run_variance(kind, p, direction)
    return tdpi.run_share(kind, p, direction, lag)


@measure(Kind.GRID, Kind.SCATTER)
def cluster_probability(
    run: Run, neighbors: Neighbors = VON_NEUMANN, *, within: Each[Region] = True, of: GridOrPoints
) -> float:
    """The probability that a cell or point equals all of its neighbours.

    Only cells whose neighbours are all known, and within, are counted.

    Args:
        neighbors: the cells to compare with; their weights do not count. Scattered points are
            compared with as many of their nearest.
    Example:
        noise size=128
        expect near(cluster_probability(), 1 / 16, 0.01)
    """
    if isinstance(of, Grid):
        dx, dy, _ = neighbors.members
        offsets = list(map(Offset, dx.tolist(), dy.tolist()))
        return texture.share_alike(of.labels(), counted(run, of, within), offsets)

    # Finding the nearest points needs Numba, which a grid's measures do without.
    from patternlang.library.maps.scatter_filling import clustering

    probability = clustering(of, counted(run, of, within), nearest_count=len(neighbors))
    if probability is None:
        raise Fault("there are too few known points to measure this")
    return probability


@measure(Kind.GRID)
def fractal_dimension(
    run: Run,
    where: Each[t.Truth] | None = None,
    *,
    outline: t.Truth = False,
    within: Each[Region] = True,
    of: AGrid,
) -> float:
    """The box-counting dimension of the cells that are not 0.

    Args:
        where: a condition that picks other cells to count, such as `cell == 3`
        outline: count only the borders between unlike cells

    Example:
        noise size=64
        expect fractal_dimension(x == y) == 1
    """
    known = counted(run, of, within)
    labels = of.labels() if where is None else region(run, of, where)
    if outline:
        return texture.box_dimension(texture.outline(labels, known))
    is_picture = of.look != Look.CLASSES and of.levels is not None and of.levels > 2
    if where is None and is_picture and 2 * np.count_nonzero(labels) > labels.size:
        notes.tell(
            "most cells are not 0, so the picture's ground is measured, and not a line on it",
            "say which cells count, as in `fractal_dimension(cell < 128)` for dark ones in grey",
        )
    return texture.box_dimension((labels != 0) & known)


@measure(Kind.GRID, Kind.DRAWING)
def complexity(
    run: Run,
    *,
    within: Each[Region] = True,
    of: Annotated[Grid | Drawing, t.instance("a grid or a drawing", Grid, Drawing)],
) -> float:
    """Bits for each cell after LZW compression, row by row. A drawing is taken 128 pixels across.

    Example:
        noise size=64
        let random = complexity()
        vote 100
        expect complexity() < random
    """
    if isinstance(of, Drawing):
        # That draws it 256 pixels across.
        of = Grid(color_areas(of).colors[::2, ::2], None)
    (symbols,) = texture.samples(of.labels(), counted(run, of, within), [])
    return texture.compressed_bits(symbols) / len(symbols)


@measure(Kind.GRID)
def share(run: Run, where: Each[Region], *, within: Each[Region] = True, of: AGrid) -> float:
    """The share of a grid's cells, missing ones included, for which a condition holds.

    Args:
        where: the condition, or a shape

    Example:
        grid [[0, 1, 1, 1]]
        expect share(cell == 1) == 0.75
    """
    among = region(run, of, within)
    if not among.any():
        raise Fault("no cell lies within this", argument="within")
    is_map_with_gaps = is_placed(of) and of.missing is not None
    if is_map_with_gaps and within is True and isinstance(where, Deferred):
        notes.tell(
            "this share is of all cells, and a missing one reads as -1",
            Hint("for the known cells alone, add `within=not missing`"),
        )
    picked = region(run, of, where) & among
    return int(np.count_nonzero(picked)) / int(np.count_nonzero(among))


@measure(Kind.GRID)
def estimate_table(
    run: Run,
    given: _Given = (transitions.UP, transitions.LEFT),
    *,
    within: Each[Region] = True,
    of: AGrid,
) -> Table:
    """The transition table that a grid's cells follow, for `markov` to make more of the same.

    It keeps the grid's class codes and colours. Cases that never occur, and cells at the edge,
    follow the neighbours that are left.

    Args:
        given: the earlier neighbours that a cell depends on

    Example:
        noise size=64, weights=[1, 1, 1]; vote 10; show "original"
        markov estimate_table([up, left, up_right]), size=64; show "more of it"
    """
    offsets = [transitions.earlier_cell(offset) for offset in dict.fromkeys(given)]
    return estimated_table(of, counted(run, of, within), offsets, run.limits)
