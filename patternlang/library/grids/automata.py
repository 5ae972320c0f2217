"""Cellular automata: the voter model, and rules of your own."""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.elements.cells import AllCells
from patternlang.library.grids import fields, whites
from patternlang.library.grids.access import band_of, edges_of, grid_of
from patternlang.library.grids.changes import Change, size_of, with_changes
from patternlang.library.grids.grid_types import EdgeMode, Neighbors
from patternlang.library.grids.new_values import new_values
from patternlang.library.maps import meanings
from patternlang.library.types import Each
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, counted
from patternlang.models.grids.neighborhoods import MOORE
from patternlang.numerics import Array, Reals
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.runtime.elements import UNKNOWN_PROVENANCE, Deferred, Provenance
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value

TITLE = "Automata"

_MOST_BANDS = 64
_KEEP_THEM = "to keep those cells, add `when not missing(of=other)` or `when neighbor(left) >= 0`"

Update = Annotated[str, t.one_of("async", "sync")]


def _bands(value: Value) -> list[Reals] | None:
    """Convert a list with an entry for each band: one number, or one for each cell."""
    if type(value) is not list or not 1 <= len(value) <= _MOST_BANDS:
        return None
    bands = [band if isinstance(band, np.ndarray) else t.COUNTED.convert(band) for band in value]
    if any(band is None for band in bands):
        return None
    return bands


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
    edges: EdgeMode | None = None,
) -> None:
    """Run the voter model: again and again, a cell copies a random neighbour.

    Missing and excluded cells take no part.

    Args:
        sweeps: how often each cell is updated, on average
        neighbors: the cells that it may copy
        update: one cell at a time in random order, or all at once
        edges: whether the grid wraps round or is mirrored at its edges; it wraps unless given, but
            a map does so only from east to west, and only if it spans the globe

    Example:
        noise size=64
        vote 100, neighbors=disk(2)
    """
    # The model needs Numba, which a spec that does not vote should not wait for.
    from patternlang.models.grids import voter

    grid = grid_of(run)
    stream = run.stream("vote")
    run.limits.check("steps", sweeps)
    if not sweeps:
        return
    fields.warn_of_overlaid_cells(run)
    known = grid.known()
    # The known cells are left at 0, which is the state `voter.FREE`.
    state = ~known * np.uint8(voter.BARRED)
    world = voter.World.of_grid(state, neighbors, edges_of(grid, edges))
    free = np.flatnonzero(known)
    cells = grid.cells.reshape(known.size, *grid.cells.shape[2:]).copy()
    check_steps = partial(run.limits.check, "steps")
    sources = voter.sources(world, free, stream, sweeps, update == "sync", check_steps)
    if len(free) == len(cells):
        cells[:] = cells.take(sources, 0)
    else:
        cells[free] = cells.take(sources, 0)
    run.canvas.pattern = replace(grid, cells=cells.reshape(grid.cells.shape))


@rule(Kind.GRID, reads_provenance=True)
def become(
    run: Run, value: Each[_Value], *, edges: EdgeMode | None = None, when: Each[t.Truth] = True
) -> None:
    """Give all cells a new value at once. Missing and excluded cells stay as they are.

    Whole numbers from 0 stay classes. Fractions are shown in grey: from 0 to the grid's top level
    (1 for `noise`) if they lie within that, and otherwise stretched from least to greatest.
    `figure range=` fixes the scale. In a grid of `blank degrees=`, whole numbers above 1 are greys
    up to 255, and the values of `level_for` are always greys up to 1.

    A value that is computed from a missing cell is missing.

    Args:
        value: the new value; true is 1 and false 0, a colour makes a colour picture, and a list
            makes a band of each entry
        edges: whether the grid wraps round or is mirrored at its edges; it wraps unless given, but
            a map does so only from east to west, and only if it spans the globe

    Example:
        noise size=32
        repeat 10 { become count(1) == 3 or (cell == 1 and count(1) == 2) }
    """
    grid = grid_of(run)
    is_computed = isinstance(value, Deferred)
    if is_computed or isinstance(when, Deferred):
        fields.warn_of_overlaid_cells(run)
    known = None
    known_count = math.prod(grid.shape)
    if grid.missing is not None or grid.excluded is not None:
        known = grid.known()
        known_count = int(np.count_nonzero(known))
    changes, lost = new_values(run, AllCells(run, grid, edges), known, value, when)

    changed_count = sum(size_of(ids) for ids, _ in changes) + len(lost)
    if not changed_count and grid.missing is not None:
        notes.tell("no cell was changed", "missing cells take a value from `fill_missing`")
    if len(lost):
        _tell_of_lost(lost, "go missing too", _KEEP_THEM)
        is_lost = np.zeros(grid.shape, np.bool_)
        is_lost.ravel()[lost] = True
        grid = grid.erased(is_lost)

    # A map's units and names hold only while its values stand for what they did.
    is_whole = changed_count == known_count
    provenance = value.provenance if isinstance(value, Deferred) else UNKNOWN_PROVENANCE
    keeps_its_units = provenance.has_own_units and grid.cells.ndim == 2
    if not keeps_its_units:
        if when is True or (is_whole and is_computed):
            grid = meanings.with_new_meaning(grid)
        elif is_computed:
            meanings.tell_if_scale_stays(grid)

    result = with_changes(grid, changes, is_whole)
    is_noise = _is_noise(grid, provenance, replaces_all=when is True)
    if is_noise != result.is_noise:
        result = replace(result, is_noise=is_noise)
    # A single fraction has no text to tell by. It is a level if the spec deals in light.
    are_levels = provenance.is_level or (type(value) is float and run.measured_light)
    run.canvas.pattern = whites.with_its_white(run, result, are_levels=are_levels)


def _tell_of_lost(lost: Array, fate: str, *hints: str) -> None:
    """Say how many cells get no value, since it would be computed from a gap."""
    values = counted(len(lost), "value")
    notes.tell(f"{values} would be computed from missing cells, and so {fate}", *hints)


def _is_noise(before: Grid, provenance: Provenance, replaces_all: bool) -> bool:
    """Whether a grid is noise after a `become`. Levels with noise on them are still levels."""
    if not replaces_all:
        return before.is_noise
    is_blank = before.cells.dtype.kind != "f" and before.levels == 2
    if provenance.scales_cells and not is_blank:
        return before.is_noise
    return provenance.has_noise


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
    geo = None if grid.geo is None else grid.geo.of_band(number)
    kept = replace(grid, cells=np.ascontiguousarray(cells), look=look, alpha=False, geo=geo)
    if grid.certainty and grid.certainty.values is grid.cells:
        kept = replace(kept, certainty=grid.certainty._replace(values=kept.cells))
    run.canvas.pattern = kept.with_missing(gaps)


@rule(Kind.GRID)
def fill_missing(run: Run, value: Each[_Value], *, when: Each[t.Truth] = True) -> None:
    """Give the missing cells a value. Excluded ones stay as they are, and so do known bands.

    A cell stays missing if its value would be computed from a missing one.

    Args:
        value: the value, as for `become`

    Example:
        grid [[0, 1, 0], [0, 0, 1], [1, 1, 1]]
        pad 6; fill_missing 0
    """
    grid = grid_of(run)
    if grid.missing is None:
        return
    gaps = grid.missing
    if grid.excluded is not None:
        gaps = gaps & ~grid.excluded
    changes, lost = new_values(run, AllCells(run, grid), gaps, value, when)
    if len(lost):
        _tell_of_lost(lost, "stay missing")
    if grid.cells.ndim == 3:
        _check_every_band_is_given(grid, changes)

    still_missing = grid.missing.copy()
    for ids, _ in changes:
        still_missing.ravel()[ids] = False
    if grid.band_missing is not None:
        still_missing = grid.band_missing & still_missing[..., None]
    filled = with_changes(grid.with_missing(still_missing), changes, whole=False)

    # A list has set every band of a cell, but those that were known must stay.
    _, first_values = changes[0]
    if grid.band_missing is not None and isinstance(first_values, list):
        cells = np.where(grid.band_missing, filled.cells, grid.cells)
        if (cells != filled.cells).any():
            corrections.applied(Correction.KNOWN_BANDS)
        filled = replace(filled, cells=cells)
    run.canvas.pattern = filled


def _check_every_band_is_given(grid: Grid, changes: list[Change]) -> None:
    count = grid.bands.shape[2]
    if any(size_of(ids) and not isinstance(values, list | Color) for ids, values in changes):
        hint = f"give a list, such as `[cell(of=other)[b] for b in 0..{count - 1}]`"
        if grid.look == Look.COLOR:
            hint = 'give a colour, such as "white"'
        raise Fault(f"this grid has {count} bands, and each needs a value", hint, argument="value")
