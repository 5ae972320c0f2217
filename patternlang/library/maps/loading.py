"""Reading pictures, maps and points, and preparing them."""

from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np

from patternlang.formats.pictures import samples
from patternlang.formats.tables.point_columns import NamedColumns
from patternlang.library import types as t
from patternlang.library.declare import function, rule
from patternlang.library.grids.access import grid_of, in_color
from patternlang.library.grids.grid_types import SIDE, SIDES
from patternlang.library.grids.making import cells_of
from patternlang.library.maps import listed_values, masks, meanings, quantizing, reading, resizing
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.colors import imaging
from patternlang.models.colors.brightness import with_range
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Polygons, Rect, Shape
from patternlang.runtime.state import Run

TITLE = "Pictures and maps"

_BYTES_FOR_AN_AVERAGE = 24

_MARGIN = t.number(0, 2**30, whole=True)
_Margins = Annotated[
    list[int],
    t.either(
        "a number of cells, or [left, top, right, bottom]",
        t.mapped(_MARGIN, lambda n: [n] * 4),
        t.list_of("", _MARGIN, 4, 4),
    ),
]

_BIT = t.number(0, 63, whole=True)
_Bits = Annotated[list[int], t.one_or_several("a bit's number from 0, or a list of them", _BIT)]


@rule(gives=lambda kind: [Kind.GRID, Kind.SCATTER, Kind.TREE])
def load(
    run: Run,
    file: t.FileName,
    *,
    column: t.Text | None = None,
    x: t.Text | None = None,
    y: t.Text | None = None,
    variable: t.Text | None = None,
) -> None:
    """Start from a picture, a map, a table of points or a traced tree.

    Declared nodata, NaN and fully transparent pixels are missing cells.

    Args:
        file: a picture, a .npy file or a raster that GDAL reads; points in .csv or .tsv; a tree in
            .swc; or a pattern of Life in .rle or .cells
        column: the column of a table that holds the values
        x: the column that holds the points' x; found by its name unless given
        y: the column that holds their y
        variable: which to read, of the variables in a NetCDF file or the tables in a GeoPackage

    Example:
        load "map.png"
    """
    columns = NamedColumns(x or "", y or "", column or "")
    reader = partial(reading.pattern_in, run, columns, variable or "")
    run.canvas.pattern = reading.read(run, file, reader)


@function
def mask(
    run: Run,
    file: t.FileName,
    *,
    values: listed_values.Values | None = None,
    bits: _Bits | None = None,
    layer: t.Text | None = None,
) -> Shape:
    """The cells that a picture marks: the white ones, or, of two values, the one that is not 0.

    If neither of two values is 0, the greater marks.
    Soft edges are cut at half. A mask of codes needs `values` or `bits`. If the mask and the map
    both have a place on the earth, it is laid there; otherwise it must have the grid's size.

    In `erase`, each band of a mask marks its own band of a map that has as many. Elsewhere a cell
    is marked if any band marks it.

    Args:
        file: a picture or a map, as for `load`; or polygons in GeoJSON, a shapefile or a
            GeoPackage, which mark the cells whose centres they hold
        values: the codes or colours that mark
        bits: the bits that mark, where any of them is set
        layer: which to read, of a file's layers or variables

    Example:
        load "map.png"
        erase mask("cloud.png")
    """
    content = reading.read(run, file, partial(reading.polygons_or_pattern_in, run, layer or ""))
    if isinstance(content, Polygons):
        if values or bits:
            raise Fault(
                "polygons have no values or bits to choose by",
                "save those that mark in a file of their own",
            )
        return content
    if not isinstance(content, Grid):
        raise Fault("a mask must be a picture", argument="file")
    try:
        with notes.about(file):
            return masks.chosen(content, values or [], bits or [])
    except Fault as fault:
        raise Fault(f"{file}: {fault.message}", *fault.hints, argument=fault.argument) from None


@function
def sample(run: Run, name: Annotated[str, t.one_of(*samples.SAMPLES)]) -> Grid:
    """A freely licensed picture. All but "terrain" need the extra `samples`.

    Args:
        name: which picture

    Example:
        start sample("terrain")
    """
    return samples.read(name)


def _without_a_palette(grid: Grid) -> Grid:
    """Return the grid in red, green and blue if it has a palette, and otherwise as it is."""
    if grid.palette is None:
        return grid
    return in_color(grid)


@rule(Kind.GRID)
def grayscale(run: Run) -> None:
    """Turn colours into their brightness, by the weights 0.299, 0.587 and 0.114.

    Of several bands that are not colours, the first is kept.

    Example:
        start sample("cat")
        grayscale
    """
    grid = _without_a_palette(grid_of(run))
    if grid.alpha:
        notes.tell("partial transparency is dropped")
    gray = replace(grid, look=Look.GRAY, alpha=False, look_guessed=False)
    if grid.look == Look.COLOR:
        gray = meanings.with_new_meaning(replace(gray, cells=imaging.luma(grid.cells)))
        gaps = grid.missing
    else:
        bands_besides_alpha = grid.bands.shape[2] - int(grid.alpha)
        if bands_besides_alpha > 1:
            notes.tell(f"only the first of the {bands_besides_alpha} bands is kept")
        gray = replace(gray, cells=grid.bands[..., 0])
        if grid.geo and grid.cells.ndim == 3:
            gray = replace(gray, geo=grid.geo.of_band(0))
        gaps = grid.band_gaps()[..., 0].copy()
    run.canvas.pattern = gray.with_missing(gaps)


@rule(Kind.GRID)
def quantize(
    run: Run, levels: Annotated[int, t.number(2, 65536, whole=True)], dither: t.Truth = False
) -> None:
    """Reduce a grey picture to equal steps of brightness, or a colour picture to a palette.

    The steps run from black to white: over the `figure range=` if there is one, or else over the
    grid's levels. Data that has none is cut between its least and greatest values.

    Args:
        levels: how many steps, or colours up to 256
        dither: whether each pixel's error is passed on to its neighbours

    Example:
        start sample("cat"); resize 150
        quantize 8, dither=true
    """
    grid = _without_a_palette(grid_of(run))
    present = np.ones(grid.shape, np.bool_) if grid.missing is None else ~grid.missing
    if not present.any():
        raise Fault("every cell is missing")
    if grid.alpha:
        notes.tell("partial transparency is dropped")
    if grid.look == Look.COLOR:
        grid = quantizing.few_colors(grid, present, levels, dither)
    else:
        grid = quantizing.few_grays(with_range(grid, run.figure.range), present, levels, dither)
    grid = meanings.with_new_meaning(grid)
    grid = replace(grid, alpha=False, look_guessed=False, black_and_white=None, look_is_chosen=True)
    run.canvas.pattern = grid.with_missing(grid.missing)


@rule(Kind.GRID)
def resize(
    run: Run,
    size: Annotated[
        int | list[int], t.either("a width or [width, height], in whole cells", SIDE, SIDES)
    ],
    *,
    smooth: t.Truth | None = None,
) -> None:
    """Give a grid another size.

    Args:
        size: the new size; a width alone keeps the proportions
        smooth: whether cells are averaged, or the nearest is taken; unless given, classes and
            palettes take the nearest, so that no value is invented

    Example:
        start sample("cameraman")
        resize 64
    """
    grid = grid_of(run)
    if isinstance(size, list):
        width, height = size
    else:
        width = size
        height = resizing.height_in_proportion(grid, width)
    run.limits.check("cells", width * height)
    if smooth is None:
        smooth = not resizing.holds_classes(grid)
    bytes_for_a_value = _BYTES_FOR_AN_AVERAGE if smooth else grid.cells.itemsize
    watch.reserve(width * height * grid.bands.shape[2] * bytes_for_a_value)
    if smooth:
        grid = _without_a_palette(grid)
    run.canvas.pattern = resizing.resized(grid, width, height, smooth)


@rule(Kind.GRID)
def crop(
    run: Run,
    part: Annotated[
        Rect | list[int],
        t.either(
            "a `rect`, a side or [width, height]",
            t.instance("", Rect),
            t.mapped(SIDE, lambda n: [n, n]),
            SIDES,
        ),
    ],
) -> None:
    """Keep a rectangle of a grid.

    Args:
        part: what to keep; a size is taken from the middle

    Example:
        start sample("cameraman")
        crop rect(150, 60, 200, 150)
    """
    grid = grid_of(run)
    if not isinstance(part, Rect):
        width, height = part
        left = (grid.shape[1] - width) // 2
        top = (grid.shape[0] - height) // 2
        part = Rect(left, top, width, height)
    rows, columns = cells_of(part, grid, "part")
    run.canvas.pattern = resizing.cropped(grid, rows, columns)


@rule(Kind.GRID)
def pad(run: Run, margin: _Margins) -> None:
    """Add missing cells around a grid, so that `inpaint` can go beyond the data.

    Args:
        margin: how many on each side

    Example:
        noise size=32; vote 50
        pad 8; inpaint
    """
    grid = grid_of(run)
    left, top, right, bottom = margin
    height, width = grid.shape
    run.limits.check("cells", (height + top + bottom) * (width + left + right))
    run.canvas.pattern = resizing.padded(grid, left, top, right, bottom)
