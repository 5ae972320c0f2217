"""Cellular automata: the voter model, and rules of your own."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.grids import fields
from patternlang.library.grids.changes import Change, size_of, with_changes
from patternlang.library.grids.grid_elements import (
    EdgeMode,
    Neighbors,
    band_of,
    batches,
    grid_of,
)
from patternlang.library.types import Each
from patternlang.models.grids.neighborhoods import MOORE
from patternlang.numerics import Flags, Reals
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Look
from patternlang.patterns.kind import Kind
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value

TITLE = "Automata"

_MOST_BANDS = 64

Update = Annotated[str, t.one_of("async", "sync")]


def _bands(value: Value) -> list[Reals] | None:
    if type(value) is not list or not 1 <= len(value) <= _MOST_BANDS:
        return None
    bands = [band if isinstance(band, np.ndarray) else t.COUNTED.convert(band) for band in value]
    return None if any(band is None for band in bands) else bands


_Value = Annotated[
    float | Color | list[float],
    t.either(
        "a number, a truth, a colour, or a list of numbers",
        t.TRUTH,
        t.NUMBER,
        t.mapped(t.COLOR, Color),
        t.Type("", _bands),
    ),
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
    sources = voter.sources(world, free, stream, sweeps, update == "sync", run.pulse)
    cells[free if len(free) < len(cells) else slice(None)] = cells.take(sources, 0)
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
        value: the new value; true is 1 and false 0, a colour makes a colour picture, and a list
            makes a band of each entry
        edges: whether the grid wraps round or is mirrored at its edges

    Example:
        noise size=32
        repeat 10 { become count(1) == 3 or (cell == 1 and count(1) == 2) }
    """
    grid = grid_of(run)
    known = None if grid.missing is None and grid.excluded is None else grid.known()
    changes = _new_values(run, known, value, edges, when)
    changed = sum(size_of(ids) for ids, _ in changes)
    if not changed and grid.missing is not None:
        run.note("no cell was changed", "missing cells take a value from `fill_missing`")
    made = with_changes(
        grid,
        changes,
        changed == (math.prod(grid.shape) if known is None else np.count_nonzero(known)),
    )
    run.canvas.pattern = fields.as_levels(run, made)


@rule(Kind.GRID)
def band(run: Run, number: t.CountOrZero) -> None:
    """Keep one band of a grid.

    Args:
        number: which, from 0; a colour picture's are red, green and blue

    Example:
        blank size=32
        become [x, y]
        band 1
    """
    grid = grid_of(run)
    cells, gaps = band_of(grid, number, "number")
    look = Look.GRAY if grid.look == Look.COLOR else grid.look
    geo = grid.geo and grid.geo.of_band(number)
    kept = replace(grid, cells=np.ascontiguousarray(cells), look=look, alpha=False, geo=geo)
    run.canvas.pattern = kept.with_missing(gaps)


@rule(Kind.GRID)
def fill_missing(run: Run, value: Each[_Value], *, when: Each[t.Truth] = True) -> None:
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
        changes, left = _new_values(run, gaps, value, "periodic", when), grid.missing.copy()
        for ids, _ in changes:
            left.ravel()[ids] = False
        still = left if grid.band_missing is None else grid.band_missing & left[..., None]
        run.canvas.pattern = with_changes(grid.with_missing(still), changes, False)


def _new_values(
    run: Run, among: Flags | None, value: Each[_Value], edges: str, when: Each[bool]
) -> list[Change]:
    """Return, for each batch, the cells that `when` picks, and their new values.

    They are taken from `among`, or from all if that is None.
    """
    changes = []
    for batch in batches(run, grid_of(run), edges):
        picked = (batch if among is None else batch.subset(batch.read(among))).where(when)
        width = batch.grid.shape[1]
        span = slice(batch.rows.start * width, batch.rows.stop * width)
        changes.append((span if picked.is_whole else picked.ids, picked.value(value)))
    return changes
