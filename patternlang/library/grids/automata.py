"""Cellular automata: the voter model, and rules of your own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from patternlang import corrections, notes
from patternlang.corrections import Correction
from patternlang.library import types as t
from patternlang.library.declare import local, rule
from patternlang.library.grids.grid_elements import (
    OFFSET,
    Cells,
    EdgeMode,
    GridOrPoints,
    Neighbors,
    alongside,
    batches,
    grid_of,
    in_color,
    one_band,
)
from patternlang.library.maps.scatters import Places
from patternlang.library.types import Each, Many
from patternlang.models.grids.neighborhoods import MOORE, Neighborhood
from patternlang.models.grids.transitions import Offset
from patternlang.numerics import Array, Flags, Reals
from patternlang.patterns import color
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid, Look, narrowest
from patternlang.patterns.kind import Kind
from patternlang.runtime.state import Run

TITLE = "Automata"

Update = Annotated[str, t.one_of("async", "sync")]
_Value = Annotated[
    float | Color,
    t.either("a number, a truth or a colour", t.TRUTH, t.NUMBER, t.mapped(t.COLOR, Color)),
]


@rule(Kind.GRID)
def vote(
    run: Run,
    sweeps: t.CountOrZero,
    neighbors: Neighbors = MOORE,
    *,
    update: Update = "async",
    edges: EdgeMode = "periodic",
) -> None:
    """Run the voter model: again and again, a cell copies a random neighbour.

    Missing and excluded cells take no part.

    Args:
        sweeps: how often each cell is updated, on average
        neighbors: the cells that it may copy
        update: one cell at a time in random order, or all at once
        edges: whether the grid wraps round or is mirrored at its edges

    Example:
        noise size=64
        vote 100, neighbors=disk(2)
    """
    from patternlang.models.grids import voter

    grid, stream = grid_of(run), run.stream("vote")
    run.limits.check("steps", sweeps)
    if not sweeps:
        return
    known = grid.known()
    world = voter.World.of_grid(~known * np.uint8(voter.BARRED), neighbors, edges)
    free = np.flatnonzero(known)
    cells = grid.cells.reshape(known.size, *grid.cells.shape[2:]).copy()
    cells[free] = cells[voter.sources(world, free, stream, sweeps, update == "sync", run.pulse)]
    run.canvas.pattern = replace(grid, cells=cells.reshape(grid.cells.shape))


@rule(Kind.GRID)
def become(
    run: Run, value: Each[_Value], *, edges: EdgeMode = "periodic", when: Each[t.Truth] = True
) -> None:
    """Give all cells a new value at once. Missing and excluded cells stay as they are.

    Whole numbers from 0 stay classes. Fractions are shown in grey: from 0 to the grid's top level
    (1 for `noise`) if they lie within that, and otherwise stretched from least to greatest.
    `figure range=` fixes the scale.

    Args:
        value: the new value; true is 1 and false 0, and a colour makes a colour picture
        edges: whether the grid wraps round or is mirrored at its edges

    Example:
        noise size=32
        repeat 10 { become count(1) == 3 or (cell == 1 and count(1) == 2) }
    """
    grid, known = grid_of(run), grid_of(run).known()
    changes = _new_values(run, known, value, edges, when)
    changed = sum(len(ids) for ids, _ in changes)
    if not changed and grid.missing is not None:
        run.note("no cell was changed", "missing cells take a value from `fill_missing`")
    run.canvas.pattern = _changed(grid, changes, changed == known.sum())


@rule(Kind.GRID)
def fill_missing(run: Run, value: Each[_Value]) -> None:
    """Give the missing cells a value. Excluded ones stay as they are.

    Args:
        value: the value, as for `become`

    Example:
        grid [[0, 1, 0], [0, 0, 1], [1, 1, 1]]
        pad 6; fill_missing 0
    """
    grid = grid_of(run)
    if grid.missing is not None:
        gaps = grid.missing if grid.excluded is None else grid.missing & ~grid.excluded
        changes = _new_values(run, gaps, value, "periodic", True)
        run.canvas.pattern = _changed(grid.with_missing(grid.missing & ~gaps), changes, False)


def _new_values(
    run: Run, among: Flags, value: Each[_Value], edges: str, when: Each[bool]
) -> list[tuple[Array, Any]]:
    """Return, for each batch, the cells of `among` that `when` picks, and their new values."""
    changes = []
    for batch in batches(run, grid_of(run), edges):
        picked = batch.subset(batch.read(among)).where(when)
        changes.append((picked.ids, picked.value(value)))
    return changes


def _changed(grid: Grid, changes: list[tuple[Array, Any]], whole: bool) -> Grid:
    """Return the grid with the changes made. `whole` says that they cover every known cell."""
    if isinstance(changes[0][1], Color):
        colors = [np.stack(color.channels(np.asarray(v.rgba)), -1) for _, v in changes]
        grid = _able_to_show(grid, any((rgba[..., 3] < 255).any() for rgba in colors), whole)
        bands = grid.bands.shape[2]
        changes = [(ids, rgba[..., :bands]) for (ids, _), rgba in zip(changes, colors, strict=True)]
    else:
        numbers = [np.asarray(v) for ids, v in changes if len(ids)]
        grid = _able_to_hold(grid, numbers, whole) if numbers else grid
    cells = grid.cells.reshape(-1, *grid.cells.shape[2:]).copy()
    for ids, values in changes:
        if len(ids):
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
    integral = all(v.dtype.kind != "f" or not (v % 1).any() for v in numbers)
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


def _values(grid: Grid, ids: Array) -> Array | Color:
    """Return these cells as a spec reads them: colours, or the first band with -1 for missing."""
    bands = grid.cells.reshape(grid.shape[0] * grid.shape[1], -1)[ids].T
    gone = False if grid.gaps is None else grid.gaps.reshape(-1, grid.gaps[0, 0].size)[ids, 0]
    if grid.look == Look.COLOR and grid.levels == 256:
        if grid.alpha:
            corrections.applied(Correction.OPACITY)
        red, green, blue = bands[:3]
        return color.pack(red, green, blue, np.where(gone, 0, bands[-1] if grid.alpha else 255))
    first = bands[0] if bands.dtype.kind == "f" else bands[0].astype(np.float64)
    return first if grid.missing is None else np.where(gone, -1, first)


@local(Kind.GRID, Kind.SCATTER)
def cell(elements: Cells | Places, *, of: GridOrPoints | None = None) -> Array | Color:
    """The cell's value: a colour in a colour picture, and the first band of other data.

    A missing one reads as -1. Scattered points with names are numbered as they first come, from 0.

    Args:
        of: another pattern of the same size, to read in the same place

    Example:
        noise size=32
        let before = this
        vote 1
        become cell != cell(of=before)
    """
    pattern = alongside(elements, of)
    if isinstance(pattern, Grid):
        return _values(pattern, elements.ids)
    return np.nan_to_num(pattern.numbers()[elements.ids], nan=-1)


@local(Kind.GRID)
def neighbor(elements: Cells, at: Annotated[Offset, OFFSET]) -> Array | Color:
    """The value of one neighbouring cell.

    Args:
        at: which neighbour

    Example:
        noise size=32; vote 20
        become cell != neighbor(left) or cell != neighbor(up)
    """
    return _values(elements.grid, next(elements.around(np.array([at.dx]), np.array([at.dy]))))


def _ballots(run: Run, cells: Cells, neighbors: Neighborhood) -> Iterator[tuple[Array, Reals]]:
    """Yield each neighbour's values and weights. A missing or excluded one has weight 0."""
    grid, (dx, dy, weights) = cells.grid, neighbors.members
    values = one_band(grid).ravel()
    absent = [flags.ravel() for flags in (grid.missing, grid.excluded) if flags is not None]
    for ids, weight in zip(cells.around(dx, dy), weights, strict=True):
        run.pulse()
        for flags in absent:
            weight = weight * ~flags[ids]
        yield values[ids], weight


@local(Kind.GRID)
def count(run: Run, elements: Cells, value: Many[t.Number], neighbors: Neighbors = MOORE) -> Array:
    """How many neighbours have a value. In a weighted neighbourhood, their total weight.

    Args:
        value: the value to count
        neighbors: the cells that count as neighbours

    Example:
        noise size=32
        become count(1, disk(2)) > 6
    """
    total = np.zeros(len(elements))
    for values, weight in _ballots(run, elements, neighbors):
        total += weight * (values == value)
    return total


@local(Kind.GRID)
def neighbor_mean(run: Run, elements: Cells, neighbors: Neighbors = MOORE) -> Array:
    """The weighted mean of the neighbours' values; the cell's own, if none of them has one.

    Args:
        neighbors: the cells that count as neighbours

    Example:
        noise size=64
        repeat 3 { become neighbor_mean(gaussian(1.5)) }
    """
    total, weights = np.zeros(len(elements)), np.zeros(len(elements))
    for values, weight in _ballots(run, elements, neighbors):
        total += weight * values.astype(np.float64)
        weights += weight
    return np.where(weights > 0, total / weights, np.asarray(_values(elements.grid, elements.ids)))


@local(Kind.GRID)
def majority(run: Run, elements: Cells, neighbors: Neighbors = MOORE) -> Array:
    """The commonest value among the neighbours. A tie goes to the cell's own, or else the lowest.

    Args:
        neighbors: the cells that count as neighbours

    Example:
        noise size=48, weights=[1, 1, 1]
        repeat 4 { become majority() }
    """
    best = elements.read(one_band(elements.grid))
    most = count(run, elements, best, neighbors)
    own = np.ones(len(elements), np.bool_)
    distinct = np.unique(elements.grid.cells)
    few = len(distinct) <= len(neighbors)
    for candidate in distinct if few else (v for v, _ in _ballots(run, elements, neighbors)):
        votes = count(run, elements, candidate, neighbors)
        wins = (votes > most) | ((votes == most) & ~own & (candidate < best))
        best, most, own = np.where(wins, candidate, best), np.maximum(most, votes), own & ~wins
    return best
