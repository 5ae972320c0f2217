"""Fills a grid's gaps by any method: all bands together, or in groups with equal gaps.

A map may have a thousand million cells. So at most two bytes are held for each at any time: the
cells and their state, or the old and the new cells. Other flags are packed into bits.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from patternlang.library.maps import value_kinds
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Hint
from patternlang.models.filling import methods, scope
from patternlang.models.filling.methods import Filler, Filling
from patternlang.models.filling.voter_filling import Voting
from patternlang.models.grids.neighborhoods import VON_NEUMANN, Neighborhood
from patternlang.models.grids.voter import BARRED, FIXED, FREE
from patternlang.numerics import Array, Flags
from patternlang.numerics.slices import strips
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.grid import Certainty, Grid
from patternlang.runtime.canvas import Canvas

_OUTCOMES = ("filled", "unfilled", "outside", "too_large", "unreached")
"""What can become of a missing cell. The last three are the reasons for being unfilled."""

_Tally = dict[str, Array]
"""For each outcome, a bit for each cell: whether it has that outcome in any of its bands."""


class GapChoice(NamedTuple):
    """Which gaps to fill. The fields are the arguments of `inpaint`."""

    holes_only: bool
    inlets: int
    largest: int
    within: Flags | None


class _BandGroup(NamedTuple):
    """The numbers of some bands whose gaps are the same, and those gaps as bits."""

    bands: list[int]
    gaps: Array


def filler(
    grid: Grid,
    method: str,
    neighbors: Neighborhood | str | int,
    edges: str,
    voting: Voting,
    by: str,
    grain: bool,
) -> Filler:
    """Return the way of filling that these arguments of `inpaint` ask for."""
    if isinstance(neighbors, int):
        message = "on a grid, write a neighbourhood such as `moore` or `disk(2)`"
        raise Fault(message, argument="neighbors")
    given = neighbors if isinstance(neighbors, Neighborhood) else None
    if method == "voter":
        return partial(
            methods.by_voting, neighbors=given, edges=edges, voting=voting, by=by, grain=grain
        )
    if method == "patterns":
        are_classes = value_kinds.are_classes(grid)
        value_kinds.tell_how_compared(grid, are_classes)
        return partial(
            methods.by_patterns, are_classes=are_classes, edges=edges, stream=voting.stream
        )
    if given is None:
        given = VON_NEUMANN
    solve = methods.likeliest if method == "likeliest" else methods.mean
    return partial(solve, neighbors=given, edges=edges)


def filled(canvas: Canvas, choice: GapChoice, fill: Filler) -> Grid:
    """Take the grid off the canvas, and return it with its gaps filled and with a `report`.

    `grid` is replaced step by step, so that each array is freed as soon as it is done with.
    """
    grid = cast(Grid, canvas.pattern)
    canvas.pattern = Drawing()
    if grid.missing is None:
        return replace(grid, report=dict.fromkeys(_OUTCOMES, 0), certainty=None)
    groups = _bands_by_gaps(grid)
    grid = replace(grid, missing=None, band_missing=None)

    tally = {outcome: np.zeros(groups[0].gaps.shape, np.uint8) for outcome in _OUTCOMES}
    fillings = [_fill_group(grid, group, choice, fill, tally) for group in groups]
    report = _report(fillings, tally)
    del tally

    watch.reserve(grid.cells.nbytes)
    grid = replace(
        grid, cells=grid.cells.copy(), report=report, certainty=_certainty(grid, fillings)
    )
    for group, filling in zip(groups, fillings, strict=True):
        _write(filling, group.bands, grid)
    if not report["unfilled"]:
        return grid.with_missing(None)
    return grid.with_missing(_gaps_of(groups, grid))


def _bands_by_gaps(grid: Grid) -> list[_BandGroup]:
    bands = list(range(grid.bands.shape[2]))
    if grid.band_missing is None:
        return [_BandGroup(bands, _packed(grid.band_gaps()[..., 0]))]
    groups: dict[bytes, _BandGroup] = {}
    for band in bands:
        gaps = _packed(grid.band_missing[..., band])
        group = groups.setdefault(gaps.tobytes(), _BandGroup([], gaps))
        group.bands.append(band)
    return list(groups.values())


def _gaps_of(groups: list[_BandGroup], grid: Grid) -> Flags:
    """Unpack the groups' gaps: a flag for each cell or, if there are several, for each band."""
    if len(groups) == 1:
        return _unpacked(groups[0].gaps, grid)
    by_band = {band: group.gaps for group in groups for band in group.bands}
    return np.dstack([_unpacked(by_band[band], grid) for band in sorted(by_band)])


def _packed(flags: Flags) -> Array:
    return np.packbits(flags, axis=1)


def _unpacked(bits: Array, grid: Grid) -> Flags:
    return np.unpackbits(bits, axis=1, count=grid.shape[1]).view(np.bool_)


def _fill_group(
    grid: Grid, group: _BandGroup, choice: GapChoice, fill: Filler, tally: _Tally
) -> Filling:
    """Fill some bands. The group's gaps lose the cells that are filled, and `tally` gains them."""
    bands, gaps = group
    # FREE is 0 and FIXED is 1, so the state is the flags of the gaps, inverted in place.
    state = _unpacked(gaps, grid).view(np.uint8)
    state ^= FIXED
    _bar_what_is_left(state, grid, gaps, choice, tally)

    if len(bands) == grid.bands.shape[2]:
        values = grid.bands
    else:
        values = np.ascontiguousarray(grid.bands[..., bands])
    if _has_any(state, FREE) and _has_any(state, FIXED):
        filling = fill(values, state)
    else:
        filling = Filling(np.zeros(0, np.int64), np.zeros((0, len(bands)), values.dtype), {})

    for part in strips(filling.cells.shape):
        state.ravel()[filling.cells[part]] = FIXED
    _mark(tally["filled"], gaps, state, FIXED)
    _mark(tally["unreached"], gaps, state, FREE)
    for rows in strips(state.shape):
        gaps[rows] &= _packed(state[rows] != FIXED)
        if gaps[rows].any():
            tally["unfilled"][rows] |= gaps[rows]
    return filling


def _bar_what_is_left(
    state: Array, grid: Grid, gaps: Array, choice: GapChoice, tally: _Tally
) -> None:
    """Bar the gaps that are not to be filled, and the excluded cells. `tally` gets the reasons."""
    if choice.holes_only:
        scope.bar_the_outside(state, grid.holes, choice.inlets)
    if choice.within is not None:
        state[(state == FREE) & ~choice.within] = BARRED
    if choice.holes_only or choice.within is not None:
        _mark(tally["outside"], gaps, state, BARRED)
    if choice.largest:
        scope.bar_large_gaps(state, choice.largest)
        _mark(tally["too_large"], gaps, state, BARRED, unless=tally["outside"])
    if grid.excluded is not None:
        state[grid.excluded] = BARRED
    if not choice.holes_only:
        _tell_of_a_collar(state)


def _tell_of_a_collar(state: Array) -> None:
    size = scope.collar(state)
    if not size:
        return
    hint = Hint(
        "if they lie outside the study area, `holes_only=true` leaves them",
        "if they lie outside the study area, `--set holes_only=true` leaves them",
    )
    message = f"{size:,} missing cells form a collar at the edge, which is slow to fill"
    notes.tell(message, hint, urgent=True)


def _has_any(state: Array, wanted: int) -> bool:
    return any((state[rows] == wanted).any() for rows in strips(state.shape))


def _mark(bits: Array, gaps: Array, state: Array, wanted: int, unless: Array | None = None) -> None:
    """Set the bits of those `gaps` whose state is `wanted`, except where `unless` has a bit."""
    for rows in strips(state.shape):
        marked = _packed(state[rows] == wanted) & gaps[rows]
        if unless is not None:
            marked &= ~unless[rows]
        # Zeros that are never written to take up no memory.
        if marked.any():
            bits[rows] |= marked


def _report(fillings: list[Filling], tally: _Tally) -> dict[str, float]:
    report: dict[str, float] = {}
    # Backwards, so that the first band's report overwrites the others.
    for filling in reversed(fillings):
        report.update(filling.report)
    for outcome, bits in tally.items():
        report[outcome] = int(np.bitwise_count(bits).sum())
    return report


def _write(filling: Filling, bands: list[int], grid: Grid) -> None:
    """Put the new values of some bands into the grid's own cells."""
    cells = grid.bands.reshape(-1, grid.bands.shape[2])
    for band, values in zip(bands, filling.values.T, strict=True):
        for part in strips(values.shape):
            cells[filling.cells[part], band] = values[part]


def _certainty(grid: Grid, fillings: list[Filling]) -> Certainty | None:
    places = [filling.cells for filling in fillings if filling.chances is not None]
    chances = [filling.chances for filling in fillings if filling.chances is not None]
    if not places:
        return None
    if len(places) == 1:
        return Certainty(grid.shape, places[0], chances[0])
    return Certainty(grid.shape, np.concatenate(places), np.concatenate(chances))
