"""Fills a grid's gaps by any method: all bands together, or in groups with equal gaps.

A map may have a thousand million cells. So at most two bytes are held for each at any time: the
cells and their state, or the old and the new cells. Other flags are packed into bits.
"""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Hint
from patternlang.models.filling import scope as scoping
from patternlang.models.filling.methods import Filler, Filling
from patternlang.models.grids.voter import BARRED, FIXED, FREE
from patternlang.numerics import Array, Flags
from patternlang.numerics.slices import strips
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.grid import Certainty, Grid
from patternlang.runtime.canvas import Canvas

_COUNTED = ("filled", "unfilled", "outside", "too_large", "unreached")


class Reach(NamedTuple):
    """Which gaps to fill. The fields are the arguments of `inpaint`."""

    holes_only: bool
    inlets: int
    largest: int
    within: Flags | None


def filled(canvas: Canvas, reach: Reach, fill: Filler) -> Grid:
    """Take the grid off the canvas, and return it with its gaps filled and with a `report`."""
    grid, canvas.pattern = cast(Grid, canvas.pattern), Drawing()
    if grid.missing is None:
        return replace(grid, report=dict.fromkeys(_COUNTED, 0), certainty=None)
    groups = _bands_by_gaps(grid)
    grid = replace(grid, missing=None, band_missing=None)
    bits = {name: np.zeros(groups[0][1].shape, np.uint8) for name in _COUNTED}
    fillings = [_filled_group(grid, bands, gaps, reach, fill, bits) for bands, gaps in groups]
    report = {name: value for one in reversed(fillings) for name, value in one.report.items()}
    report |= {name: int(np.bitwise_count(flags).sum()) for name, flags in bits.items()}
    del bits
    watch.reserve(grid.cells.nbytes)
    grid = replace(
        grid, cells=grid.cells.copy(), report=report, certainty=_certainty(grid, fillings)
    )
    for (bands, _), filling in zip(groups, fillings, strict=True):
        for band, values in zip(bands, filling.values.T, strict=True):
            for part in strips(values.shape):
                grid.bands.reshape(-1, grid.bands.shape[2])[filling.cells[part], band] = values[
                    part
                ]
    if not report["unfilled"]:
        return grid.with_missing(None)
    left = {band: gaps for bands, gaps in groups for band in bands}
    each = [_unpacked(left[band], grid) for band in (sorted(left) if len(groups) > 1 else [0])]
    return grid.with_missing(np.dstack(each) if len(each) > 1 else each[0])


def _unpacked(bits: Array, grid: Grid) -> Flags:
    return np.unpackbits(bits, axis=1, count=grid.shape[1]).view(np.bool_)


def _bands_by_gaps(grid: Grid) -> list[tuple[list[int], Array]]:
    """Return the bands' numbers in groups whose gaps are the same, each with those gaps as bits."""
    if grid.band_missing is None:
        return [(list(range(grid.bands.shape[2])), np.packbits(grid.band_gaps()[..., 0], axis=1))]
    groups: dict[bytes, tuple[list[int], Array]] = {}
    for band in range(grid.bands.shape[2]):
        gaps = np.packbits(grid.band_missing[..., band], axis=1)
        groups.setdefault(gaps.tobytes(), ([], gaps))[0].append(band)
    return list(groups.values())


def _filled_group(
    grid: Grid, bands: list[int], gaps: Array, reach: Reach, fill: Filler, bits: dict[str, Array]
) -> Filling:
    """Fill some bands. `gaps` loses the cells that are filled, and `bits` gains what is counted."""
    state = _unpacked(gaps, grid).view(np.uint8)
    state ^= FIXED

    def count(name: str, wanted: int, unless: Array | None = None) -> None:
        for rows in strips(state.shape):
            found = np.packbits(state[rows] == wanted, axis=1) & gaps[rows]
            if found.any():
                bits[name][rows] |= found if unless is None else found & ~unless[rows]

    if reach.holes_only:
        scoping.bar_the_outside(state, grid.holes, reach.inlets)
    if reach.within is not None:
        state[(state == FREE) & ~reach.within] = BARRED
    if reach.holes_only or reach.within is not None:
        count("outside", BARRED)
    if reach.largest:
        scoping.bar_large_gaps(state, reach.largest)
        count("too_large", BARRED, bits["outside"])
    if grid.excluded is not None:
        state[grid.excluded] = BARRED
    if size := 0 if reach.holes_only else scoping.collar(state):
        hint = Hint(
            *(
                f"if they lie outside the study area, `{way}` leaves them"
                for way in ("holes_only=true", "--set holes_only=true")
            )
        )
        notes.tell(
            f"{size:,} missing cells form a collar at the edge, which is slow to fill",
            hint,
            urgent=True,
        )
    values = (
        grid.bands
        if len(bands) == grid.bands.shape[2]
        else np.ascontiguousarray(grid.bands[..., bands])
    )
    filling = Filling(np.zeros(0, np.int64), np.zeros((0, len(bands)), values.dtype), {})
    if all(
        any((state[rows] == wanted).any() for rows in strips(state.shape))
        for wanted in (FREE, FIXED)
    ):
        filling = fill(values, state)
    for part in strips(filling.cells.shape):
        state.ravel()[filling.cells[part]] = FIXED
    count("filled", FIXED)
    count("unreached", FREE)
    for rows in strips(state.shape):
        gaps[rows] &= np.packbits(state[rows] != FIXED, axis=1)
        if gaps[rows].any():
            bits["unfilled"][rows] |= gaps[rows]
    return filling


def _certainty(grid: Grid, fillings: list[Filling]) -> Certainty | None:
    parts = [(one.cells, one.chances) for one in fillings if one.chances is not None]
    if len(parts) > 1:
        return Certainty(grid.shape, *map(np.concatenate, zip(*parts, strict=True)))
    return Certainty(grid.shape, *parts[0]) if parts else None
