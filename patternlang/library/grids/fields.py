"""Grids as fields: visual angle, windows, and the spectrum."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import local, measure, rule
from patternlang.library.elements.cells import AllCells, Cells
from patternlang.library.elements.frequencies import Frequencies, for_each_wave
from patternlang.library.grids import spectra
from patternlang.library.grids.access import edges_of, grid_of, in_color, is_placed, one_band
from patternlang.library.grids.grid_types import AGrid, EdgeMode
from patternlang.library.maps import meanings
from patternlang.library.types import Each
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.colors import brightness, cell_colors
from patternlang.models.grids.neighborhoods import down_and_across
from patternlang.numerics import Array, Floats, Reals, portable
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape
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
    if grid is not None and grid.ppd:
        return grid.ppd
    if not run.figure.ppd:
        raise Fault("the size of a degree is not known", "say it first, as in `figure ppd=40`")
    return run.figure.ppd


def _cells_to_a_unit(run: Run, grid: Grid) -> float:
    """Return the cells to a degree if that is known. Otherwise the unit of length is a cell."""
    return grid.ppd or run.figure.ppd or 1


def tell_if_in_degrees(run: Run) -> None:
    """Say that what is put on a grid is placed in cells, if the grid was made in degrees."""
    if run.canvas.kind != Kind.GRID:
        return
    grid = grid_of(run)
    if grid.ppd and not grid.marks and grid.place is None:
        hint = (
            "to place things in degrees, lay them all on a "
            "drawing, with `figure extent=, background=`"
        )
        notes.tell("on a grid, places are in cells from the top left", hint)


def warn_of_overlaid_cells(run: Run) -> None:
    """Warn that an automaton does not see a grid that has been laid over the grid so far."""
    if any(inner.kind == Kind.GRID for mark in run.canvas.marks for inner in mark.patterns()):
        notes.warn(
            "a grid that `overlay` has laid on is only drawn, and its cells take no part in this",
            "`paste` writes its cells into this grid",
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
    ppd = ppd_of(run, elements.grid)
    middle = (elements.grid.shape[1] - 1) / 2
    return elements.by_column(lambda x: (x - middle) / ppd)


@local(Kind.GRID)
def y_deg(run: Run, elements: Cells) -> Array:
    """How far a cell lies above the grid's middle, in degrees of visual angle.

    Example:
        figure ppd=32
        blank degrees=4
        become x_deg^2 + y_deg^2 < 1
    """
    ppd = ppd_of(run, elements.grid)
    middle = (elements.grid.shape[0] - 1) / 2
    return elements.by_row(lambda y: (middle - y) / ppd)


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
    opacities = _opacities(run, grid, opacity)
    if not brightness.is_shaded(grid):
        is_black_and_white = grid.levels == 2 and grid.palette is None
        grid = replace(grid, look=Look.GRAY) if is_black_and_white else in_color(grid)

    bands = grid.bands
    if grid.alpha:
        opacities *= bands[..., -1] / cell_colors.opaque_value(grid)
        bands = bands[..., :-1]
    if grid.levels:
        opacities *= grid.levels - 1
    if bands.dtype == np.uint8 and grid.look == Look.COLOR:
        opacities = np.rint(opacities).astype(np.uint8)

    if is_placed(grid):
        notes.tell("a windowed map is a picture, so its place on the earth is dropped")
    windowed = replace(grid, cells=np.dstack([bands, opacities]), alpha=True, geo=None)
    run.canvas.pattern = windowed.with_missing(grid.missing)


def _opacities(run: Run, grid: Grid, opacity: Each[_Opacity]) -> Floats:
    """Compute a window's opacity at every cell, from 0 to 1."""
    opacities = np.empty(grid.shape)
    for cells in AllCells(run, grid).batches():
        value: Reals | Shape = cells.value(opacity)
        if isinstance(value, Shape):
            if grid.ppd and grid.place is None:
                notes.tell(
                    "on a grid, a shape is in cells from the top left",
                    "for degrees, write `x_deg^2 + y_deg^2 < 1`",
                )
            value = cells.inside(value)
        cells.write(opacities, value)
    return opacities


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
    height, width = grid.shape
    # A grid with its mirror image beside it wraps round without a seam.
    down, across = down_and_across(edges_of(grid, edges))
    copies_down = 2 if down == "reflect" else 1
    copies_across = 2 if across == "reflect" else 1
    spectra.check_ready(grid, copies_down * copies_across)
    shape = (height * copies_down, width * copies_across)
    margins = [(0, shape[0] - height), (0, shape[1] - width), (0, 0)]
    bands = np.pad(grid.bands, margins, "symmetric")

    cells_to_a_unit = _cells_to_a_unit(run, grid)
    gains = for_each_wave(run, gain, shape, cells_to_a_unit, for_the_mean=1)
    if gains.size > 1 and not gains.ravel()[1:].any():
        finest = cells_to_a_unit / 2
        notes.tell(
            "this gain passes no wave", f"along a row, the frequencies reach only {finest:g}"
        )
    if gains[0, 0] != 1 or grid.look == Look.CLASSES:
        grid = meanings.with_new_meaning(grid)
    tell_if_marks_stay(run, "filtered")
    run.canvas.pattern = spectra.multiplied(grid, bands, (gains, np.zeros(1)))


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
    spectra.check_ready(grid)
    tell_if_marks_stay(run, "scrambled")
    shifts = _random_shifts(run, grid.shape)
    factor = portable.cos_sin(180 * amount * shifts)
    run.canvas.pattern = spectra.multiplied(grid, grid.bands, factor)


def _random_shifts(run: Run, shape: tuple[int, int]) -> Floats:
    """Draw a number from -1 to 1 for each wave of a spectrum.

    A wave and its opposite get one draw with opposite signs, which keeps the picture real. A wave
    that is its own opposite, as the mean is, gets 0.
    """
    ids = np.arange(shape[0] * shape[1]).reshape(shape)
    opposite = np.roll(ids[::-1, ::-1], 1, (0, 1))
    draws = run.stream("scramble").uniform(np.minimum(ids, opposite))
    shifts: Floats = (2 * draws - 1) * np.sign(opposite - ids)
    return shifts


@measure(Kind.GRID, is_spectral=True)
def band_power(run: Run, where: Each[t.Truth] = True, *, of: AGrid) -> float:
    """The part of the variance of a grid's values that lies in some of its waves.

    Args:
        where: a condition on `frequency` and `orientation`; all waves unless given

    Example:
        blank size=64; become sin(45 * x)
        expect near(band_power(frequency == 1 / 8 and orientation == 0), 0.5)
    """
    spectra.check_ready(of)
    real, imaginary = spectra.spectrum_of(one_band(of))
    picked = for_each_wave(run, where, of.shape, _cells_to_a_unit(run, of), for_the_mean=0)
    # The mean is no part of the variance.
    picked[0, 0] = 0
    power = portable.total((real * real + imaginary * imaginary) * picked)
    return power / (real.size * real.size)
