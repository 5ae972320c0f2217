"""Cellular automata: the voter model, and rules of your own."""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.grids import fields, whites
from patternlang.library.grids.changes import Change, size_of, with_changes
from patternlang.library.grids.grid_elements import (
    Cells,
    EdgeMode,
    Neighbors,
    band_of,
    batches,
    edges_of,
    grid_of,
)
from patternlang.library.maps import meanings
from patternlang.library.types import Each
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, SpecError, counted
from patternlang.models.grids.neighborhoods import MOORE
from patternlang.numerics import Array, Flags, Reals
from patternlang.patterns.color import Color
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.runtime import gap_reads
from patternlang.runtime.elements import UNKNOWN_MEANING, Deferred, Meaning
from patternlang.runtime.gap_reads import GapUse
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value

TITLE = "Automata"

_MOST_BANDS = 64
_KEEP_THEM = "to keep those cells, add `when not missing(of=other)` or `when neighbor(left) >= 0`"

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
    from patternlang.models.grids import voter

    grid, stream = grid_of(run), run.stream("vote")
    run.limits.check("steps", sweeps)
    if not sweeps:
        return
    fields.warn_of_overlaid_cells(run)
    known = grid.known()
    world = voter.World.of_grid(~known * np.uint8(voter.BARRED), neighbors, edges_of(grid, edges))
    free = np.flatnonzero(known)
    cells = grid.cells.reshape(known.size, *grid.cells.shape[2:]).copy()
    sources = voter.sources(
        world, free, stream, sweeps, update == "sync", partial(run.limits.check, "steps")
    )
    cells[free if len(free) < len(cells) else slice(None)] = cells.take(sources, 0)
    run.canvas.pattern = replace(grid, cells=cells.reshape(grid.cells.shape))


@rule(Kind.GRID)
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
    known = None if grid.missing is None and grid.excluded is None else grid.known()
    changes, lost = _new_values(run, known, value, edges, when)
    changed = sum(size_of(ids) for ids, _ in changes) + len(lost)
    if not changed and grid.missing is not None:
        notes.tell("no cell was changed", "missing cells take a value from `fill_missing`")
    if len(lost):
        _tell_of_lost(run, lost, "go missing too", _KEEP_THEM)
        flags = np.zeros(grid.shape, np.bool_)
        flags.ravel()[lost] = True
        grid = grid.erased(flags)
    meaning = value.meaning if isinstance(value, Deferred) else UNKNOWN_MEANING
    is_whole = changed == (math.prod(grid.shape) if known is None else np.count_nonzero(known))
    if not (meaning.has_own_units and grid.cells.ndim == 2):
        if when is True or (is_whole and is_computed):
            grid = meanings.with_new_meaning(grid)
        elif is_computed:
            meanings.tell_if_scale_stays(grid)
    made = with_changes(grid, changes, is_whole)
    is_noise = _is_noise(grid, meaning, replaces_all=when is True)
    if is_noise != made.is_noise:
        made = replace(made, is_noise=is_noise)
    # A single fraction has no text to tell by. It is a level if the spec deals in light.
    are_levels = meaning.is_level or (type(value) is float and run.measured_light)
    run.canvas.pattern = whites.with_its_white(run, made, are_levels=are_levels)


def _tell_of_lost(run: Run, lost: Array, fate: str, *hints: str) -> None:
    """Say how many cells get no value, since it would be computed from a gap."""
    values = counted(len(lost), "value")
    notes.tell(f"{values} would be computed from missing cells, and so {fate}", *hints)


def _is_noise(before: Grid, meaning: Meaning, replaces_all: bool) -> bool:
    """Whether a grid is noise after a `become`. Levels with noise on them are still levels."""
    if not replaces_all:
        return before.is_noise
    is_blank = before.cells.dtype.kind != "f" and before.levels == 2
    if meaning.scales_cells and not is_blank:
        return before.is_noise
    return meaning.has_noise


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
    gaps = grid.missing if grid.excluded is None else grid.missing & ~grid.excluded
    changes, lost = _new_values(run, gaps, value, None, when)
    if len(lost):
        _tell_of_lost(run, lost, "stay missing")
    if grid.cells.ndim == 3:
        _check_every_band_is_given(grid, changes)
    left = grid.missing.copy()
    for ids, _ in changes:
        left.ravel()[ids] = False
    still = left if grid.band_missing is None else grid.band_missing & left[..., None]
    made = with_changes(grid.with_missing(still), changes, False)
    if grid.band_missing is not None and isinstance(changes[0][1], list):
        cells = np.where(grid.band_missing, made.cells, grid.cells)
        if (cells != made.cells).any():
            corrections.applied(Correction.KNOWN_BANDS)
        made = replace(made, cells=cells)
    run.canvas.pattern = made


def _check_every_band_is_given(grid: Grid, changes: list[Change]) -> None:
    count = grid.bands.shape[2]
    if any(size_of(ids) and not isinstance(values, list | Color) for ids, values in changes):
        hint = f"give a list, such as `[cell(of=other)[b] for b in 0..{count - 1}]`"
        if grid.look == Look.COLOR:
            hint = 'give a colour, such as "white"'
        raise Fault(f"this grid has {count} bands, and each needs a value", hint, argument="value")


def _new_values(
    run: Run, among: Flags | None, value: Each[_Value], edges: str | None, when: Each[bool]
) -> tuple[list[Change], Array]:
    """Return, for each batch, the cells that `when` picks, and their new values.

    They are taken from `among`, or from all if that is None. Those whose value would be computed
    from a missing cell get none, and their numbers are returned apart.
    """
    changes: list[Change] = []
    lost = [np.zeros(0, np.int64)]
    for batch in batches(run, grid_of(run), edges):
        picked = (batch if among is None else batch.subset(batch.read(among))).where(when)
        computed, values = _without_gaps(run, picked, value)
        width = batch.grid.shape[1]
        span = slice(batch.rows.start * width, batch.rows.stop * width)
        changes.append((span if computed.is_whole else computed.ids, values))
        if computed is not picked:
            corrections.applied(Correction.GAPS_READ)
            lost.append(np.setdiff1d(picked.ids, computed.ids, assume_unique=True))
    return changes, np.concatenate(lost)


def _without_gaps(run: Run, cells: Cells, value: Each[_Value]) -> tuple[Cells, object]:
    """Return those of the cells whose value is computed from no missing cell, and their values."""
    if not isinstance(value, Deferred):
        return cells, value
    streams = run.streams.mark()
    while True:
        # A gap may make the value fail, as its -1 does under `sqrt`.
        with cells.watched() as log, run.undone_on(SpecError):
            values = value.compute(cells)
            if not log.used_as(GapUse.COMPUTED):
                gap_reads.tell(log.used_as(GapUse.PASSED, GapUse.FAILED))
                return cells, values
        run.streams.rewind(streams)
        if not (reads := log.used_as(GapUse.COMPUTED)):
            # It fails for another reason, which is now let through.
            return cells, value.compute(cells)
        cells = cells.subset(~np.isin(cells.ids, np.concatenate([read.ids for read in reads])))
