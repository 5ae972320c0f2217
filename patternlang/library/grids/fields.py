"""Grids as fields: visual angle, windows, and the spectrum."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import local, measure, rule
from patternlang.library.grids.grid_elements import (
    AGrid,
    Cells,
    EdgeMode,
    batches,
    edges_of,
    grid_of,
    in_color,
    one_band,
)
from patternlang.library.maps import meanings
from patternlang.library.types import Each
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault, SpecError
from patternlang.models.colors import brightness, cell_colors
from patternlang.models.grids.neighborhoods import down_and_across
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns.base import Placed
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape
from patternlang.runtime.elements import Elements
from patternlang.runtime.state import Run

TITLE = "Grids as fields"

_Opacity = Annotated[
    float | Shape,
    t.either(
        "a number from 0 to 1, a condition or a shape",
        t.TRUTH,
        t.number(0, 1),
        t.mapped(t.SHAPE, t.area),
    ),
]


def ppd_of(run: Run, grid: Grid | None = None) -> float:
    """Return the cells to a degree: the grid's own, or else the figure's."""
    if not (ppd := (grid.ppd if grid else None) or run.figure.ppd):
        raise Fault("the size of a degree is not known", "say it first, as in `figure ppd=40`")
    return ppd


def tell_if_in_degrees(run: Run) -> None:
    """Say that what is put on a grid is placed in cells, if the grid was made in degrees."""
    if run.canvas.kind == Kind.GRID and grid_of(run).ppd and not grid_of(run).marks:
        hint = (
            "to place things in degrees, lay them all on a "
            "drawing, with `figure extent=, background=`"
        )
        notes.tell("on a grid, places are in cells from the top left", hint)


def warn_of_overlaid_cells(run: Run) -> None:
    """Warn that an automaton does not see a grid that has been laid over the grid so far."""
    if any(
        isinstance(mark, Placed) and mark.pattern.kind == Kind.GRID for mark in run.canvas.marks
    ):
        notes.warn(
            "a grid that `overlay` has laid on is only drawn, and its cells take no part in this",
            "to set it in a larger grid, start from it and write `pad 20; fill_missing 0`",
        )


def tell_if_marks_stay(run: Run, changed: str) -> None:
    """Say that what is drawn over a grid is not `changed` with its cells."""
    if grid_of(run).marks:
        notes.tell(
            f"only the cells are {changed}, and not what is drawn over them",
            "`rasterize` first, for that to take part",
        )


@local(Kind.GRID)
def x_deg(run: Run, elements: Cells) -> Array:
    """How far a cell lies to the right of the grid's middle, in degrees of visual angle.

    Example:
        figure ppd=32, gamma="linear"
        blank degrees=4
        become 0.5 + 0.25 * sin(360 * 2 * x_deg)
    """
    return elements.along(
        0, lambda x: (x - (elements.grid.shape[1] - 1) / 2) / ppd_of(run, elements.grid)
    )


@local(Kind.GRID)
def y_deg(run: Run, elements: Cells) -> Array:
    """How far a cell lies above the grid's middle, in degrees of visual angle.

    Example:
        figure ppd=32
        blank degrees=4
        become x_deg^2 + y_deg^2 < 1
    """
    return elements.along(
        1, lambda y: ((elements.grid.shape[0] - 1) / 2 - y) / ppd_of(run, elements.grid)
    )


@rule(Kind.GRID)
def window(run: Run, opacity: Each[_Opacity]) -> None:
    """Make a grid partly clear, so that it fades into whatever is behind it.

    The opacity becomes the grid's last band. A second window multiplies it.

    Args:
        opacity: from 0 for clear to 1 for opaque; a shape, in cells, is opaque inside

    Example:
        figure ppd=32, background="gray"
        blank degrees=4; become rand
        window exp(-(x_deg^2 + y_deg^2))
    """
    grid = grid_of(run)
    shares = np.empty(grid.shape)
    for cells in batches(run, grid):
        value = cells.value(opacity)
        if grid.ppd and isinstance(value, Shape):
            notes.tell(
                "on a grid, a shape is in cells from the top left",
                "for degrees, write `x_deg^2 + y_deg^2 < 1`",
            )
        shares[cells.rows].reshape(-1)[:] = (
            cells.inside(value) if isinstance(value, Shape) else value
        )
    if not brightness.is_shaded(grid):
        is_plain = grid.levels == 2 and grid.palette is None
        grid = replace(grid, look=Look.GRAY) if is_plain else in_color(grid)
    bands = grid.bands[..., : grid.bands.shape[2] - grid.alpha]
    if grid.alpha:
        shares *= grid.bands[..., -1] / cell_colors.opaque_value(grid)
    shares *= grid.levels - 1 if grid.levels else 1
    if bands.dtype == np.uint8 and grid.look == Look.COLOR:
        shares = np.rint(shares).astype(np.uint8)
    if grid.geo and grid.geo.is_placed:
        notes.tell("a windowed map is a picture, so its place on the earth is dropped")
    made = replace(grid, cells=np.dstack([bands, shares]), alpha=True, geo=None)
    run.canvas.pattern = made.with_missing(grid.missing)


class Frequencies(Elements):
    """The waves of a grid's spectrum, numbered row by row. `scale` is cells to a unit."""

    kind = Kind.GRID

    def __init__(self, ids: Array, shape: tuple[int, ...], scale: float) -> None:
        super().__init__(ids)
        self._shape, self._scale = shape[:2], scale

    def position(self) -> tuple[Floats, Floats]:
        """Return the cycles to a unit, rightwards and upwards."""
        down, across = (
            ((place + side // 2) % side - side // 2) * self._scale / side
            for place, side in zip(np.divmod(self.ids, self._shape[1]), self._shape, strict=True)
        )
        return across, -down


@local(Kind.GRID, is_spectral=True)
def frequency(elements: Frequencies) -> Array:
    """In `filter`, a wave's cycles a cell; or, under `figure ppd=`, its cycles a degree.

    Example:
        noise size=64
        filter frequency < 0.1
    """
    return portable.length(*elements.position())


@local(Kind.GRID, is_spectral=True)
def orientation(elements: Frequencies) -> Array:
    """In `filter`, the direction in which a wave runs, from 0 up to 180 degrees.

    It is anticlockwise from +x, at right angles to the stripes: upright stripes have 0. For those
    near upright, write `abs(sin(orientation)) < sin(15)`.

    Example:
        noise size=64
        filter orientation in 30..60
    """
    across, up = elements.position()
    return portable.atan2(up, across) % 180


def _for_each_wave(
    run: Run, grid: Grid, shape: tuple[int, ...], argument: Each[float], at_0: float
) -> Floats:
    """Compute an argument for the whole spectrum. It is `at_0` for the mean, if it fails there."""
    scale, found = grid.ppd or run.figure.ppd or 1, np.full(shape[0] * shape[1], at_0, np.float64)
    before = run.streams.mark()
    with run.undone_on(SpecError):
        found[:1] = Frequencies(np.arange(1), shape, scale).value(argument)
    for start in range(1, len(found), 1 << 16):
        watch.poll()
        run.streams.rewind(before)
        ids = np.arange(start, min(start + (1 << 16), len(found)))
        found[ids] = Frequencies(ids, shape, scale).value(argument)
    return found.reshape(shape[:2])


def _check_whole(grid: Grid, copies: int = 1) -> None:
    if grid.missing is not None or grid.excluded is not None:
        raise Fault(
            "a spectrum needs every cell, but some are missing or excluded",
            "`inpaint` or `fill_missing` fills gaps",
        )
    if grid.alpha:
        raise Fault(
            "this grid is partly clear", "work on its spectrum first, and then use `window`"
        )
    if grid.palette is not None:
        raise Fault("this grid's values are codes for colours", "`grayscale` makes greys of them")
    watch.reserve(copies * grid.shape[0] * grid.shape[1] * (80 + 16 * grid.bands.shape[2]))


def _spectrum(band: Array) -> tuple[Floats, Floats]:
    from patternlang.numerics import fourier

    return fourier.forward((band.astype(np.float64), np.zeros(band.shape)))


def _multiplied(grid: Grid, bands: Array, factor: tuple[Floats, Floats]) -> Grid:
    """Multiply the spectrum of each of `bands`, and return as much as fits in the grid."""
    from patternlang.numerics import fourier

    made = np.dstack(
        [
            fourier.backward(fourier.times(_spectrum(band), factor))
            for band in np.moveaxis(bands, 2, 0)
        ]
    )
    cells = made[: grid.shape[0], : grid.shape[1]].reshape(grid.cells.shape)
    if not np.isfinite(cells).all():
        raise Fault("the result is too large for a number")
    top = grid.levels - 1 if grid.levels else -1
    fits = -1e-9 * top <= cells.min() and cells.max() <= top * (1 + 1e-9)
    look = Look.COLOR if grid.look == Look.COLOR else Look.GRAY
    cells = cells.clip(0, top) if fits else np.ascontiguousarray(cells)
    return replace(
        grid, cells=cells, levels=grid.levels if fits else None, look=look, look_guessed=False
    )


@rule(Kind.GRID, is_spectral=True)
def filter_(
    run: Run,
    gain: Each[Annotated[float, t.either("a number", t.TRUTH, t.NUMBER)]],
    *,
    edges: EdgeMode | None = None,
) -> None:
    """Multiply a grid's spectrum by a gain, which may depend on `frequency` and `orientation`.

    The wave of frequency 0 is the grid's mean. If the gain has no value there, as `1 / frequency`
    has none, the mean stays as it is.

    Args:
        gain: the factor for each wave's amplitude; true is 1 and false 0
        edges: whether the grid wraps round or is mirrored at its edges; it wraps unless given, but
            a map does so only from east to west, and only if it spans the globe

    Example:
        blank size=64; become randn
        filter 1 / frequency
    """
    grid = grid_of(run)
    # A grid with its mirror image beside it wraps round without a seam.
    down, across = (way == "reflect" for way in down_and_across(edges_of(grid, edges)))
    _check_whole(grid, (1 + down) * (1 + across))
    margins = [(0, grid.shape[0] * down), (0, grid.shape[1] * across), (0, 0)]
    bands = np.pad(grid.bands, margins, "symmetric")
    gains = _for_each_wave(run, grid, bands.shape, gain, 1)
    if gains.size > 1 and not gains.ravel()[1:].any():
        finest = (grid.ppd or run.figure.ppd or 1) / 2
        notes.tell(
            "this gain passes no wave", f"along a row, the frequencies reach only {finest:g}"
        )
    if gains[0, 0] != 1 or grid.look == Look.CLASSES:
        grid = meanings.with_new_meaning(grid)
    tell_if_marks_stay(run, "filtered")
    run.canvas.pattern = _multiplied(grid, bands, (gains, np.zeros(1)))


@rule(Kind.GRID)
def scramble(run: Run, amount: t.Share = 1) -> None:
    """Shift the phase of every wave in a grid by chance, and keep its amplitude.

    All bands get the same shifts, so colours stay together. The values may leave the grid's range.

    Args:
        amount: the greatest shift, as a share of half a cycle either way

    Example:
        start sample("cameraman"); resize 128
        scramble
    """
    grid = grid_of(run)
    _check_whole(grid)
    tell_if_marks_stay(run, "scrambled")
    ids = np.arange(grid.shape[0] * grid.shape[1]).reshape(grid.shape)
    # A wave and its opposite shift in opposite ways, which keeps the picture real.
    opposite = np.roll(ids[::-1, ::-1], 1, (0, 1))
    shift = (2 * run.stream("scramble").uniform(np.minimum(ids, opposite)) - 1) * np.sign(
        opposite - ids
    )
    run.canvas.pattern = _multiplied(grid, grid.bands, portable.cos_sin(180 * amount * shift))


@measure(Kind.GRID, is_spectral=True)
def band_power(run: Run, where: Each[t.Truth] = True, *, of: AGrid) -> float:
    """The part of the variance of a grid's values that lies in some of its waves.

    Args:
        where: a condition on `frequency` and `orientation`; all waves unless given

    Example:
        blank size=64; become sin(45 * x)
        expect near(band_power(frequency == 1 / 8 and orientation == 0), 0.5)
    """
    _check_whole(of)
    real, imaginary = _spectrum(one_band(of))
    picked = _for_each_wave(run, of, of.shape, where, 0)
    picked[0, 0] = 0
    return portable.total((real * real + imaginary * imaginary) * picked) / (real.size * real.size)
