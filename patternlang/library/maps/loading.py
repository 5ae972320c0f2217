"""Reading pictures, maps and points, and preparing them."""

from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np

from patternlang.formats.disk.files import Input, Request
from patternlang.formats.pictures import samples
from patternlang.formats.tables.point_columns import Wanted
from patternlang.library import types as t
from patternlang.library.declare import function, rule
from patternlang.library.grids.grid_elements import SIDE, SIDES, grid_of, in_color
from patternlang.library.grids.making import cells_of
from patternlang.library.maps import listed_values, masks, meanings, reading, value_kinds
from patternlang.limits import watch
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.colors import imaging
from patternlang.models.colors.brightness import scale_of, tell_scale, with_range
from patternlang.numerics import Array
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import pack
from patternlang.patterns.grid import Grid, Look, narrowest
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Polygons, Rect, Shape
from patternlang.runtime.state import Run

TITLE = "Pictures and maps"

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
_Bits = Annotated[
    list[int],
    t.either(
        "a bit's number from 0, or a list of them",
        t.list_of("", _BIT),
        t.mapped(_BIT, lambda n: [n]),
    ),
]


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
        file: a picture, a .npy file or a raster that GDAL reads; points in .csv or .tsv; or a tree
            in .swc
        column: the column of a table that holds the values
        x: the column that holds the points' x; found by its name unless given
        y: the column that holds their y
        variable: which to read, of the variables in a NetCDF file or the tables in a GeoPackage

    Example:
        load "map.png"
    """
    columns = Wanted(x or "", y or "", column or "")
    run.canvas.pattern = reading.read(
        run, file, partial(reading.pattern_in, run, columns, variable or "")
    )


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
    from patternlang.formats.outlines import map_polygons

    def reader(data: Input, request: Request) -> Polygons | Pattern:
        polygons = map_polygons.read(data, layer or "")
        return polygons or reading.pattern_in(run, Wanted(), layer or "", data, request)

    found = reading.read(run, file, reader)
    if isinstance(found, Polygons):
        if values or bits:
            raise Fault(
                "polygons have no values or bits to choose by",
                "save those that mark in a file of their own",
            )
        return found
    if not isinstance(found, Grid):
        raise Fault("a mask must be a picture", argument="file")
    try:
        with notes.about(file):
            return masks.chosen(found, values or [], bits or [])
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


def _as_bands(grid: Grid) -> Grid:
    """Return the grid in red, green and blue if it has a palette, and otherwise as it is."""
    return grid if grid.palette is None else in_color(grid)


@rule(Kind.GRID)
def grayscale(run: Run) -> None:
    """Turn colours into their brightness, by the weights 0.299, 0.587 and 0.114.

    Of several bands that are not colours, the first is kept.

    Example:
        start sample("cat")
        grayscale
    """
    grid = _as_bands(grid_of(run))
    if grid.alpha:
        notes.tell("partial transparency is dropped")
    if grid.look == Look.COLOR:
        cells, gaps = imaging.luma(grid.cells), grid.missing
    else:
        cells, gaps = grid.bands[..., 0], grid.band_gaps()[..., 0].copy()
        if (count := grid.bands.shape[2] - grid.alpha) > 1:
            notes.tell(f"only the first of the {count} bands is kept")
    gray = replace(grid, cells=cells, look=Look.GRAY, alpha=False, look_guessed=False)
    if grid.look == Look.COLOR:
        gray = meanings.with_new_meaning(gray)
    elif grid.geo and grid.cells.ndim == 3:
        gray = replace(gray, geo=grid.geo.of_band(0))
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
    grid = _as_bands(grid_of(run))
    present = np.ones(grid.shape, np.bool_) if grid.missing is None else ~grid.missing
    if not present.any():
        raise Fault("every cell is missing")
    if grid.alpha:
        notes.tell("partial transparency is dropped")
    grid = (
        _few_colors(grid, present, levels, dither)
        if grid.look == Look.COLOR
        else _few_grays(with_range(grid, run.figure.range), present, levels, dither)
    )
    grid = meanings.with_new_meaning(grid)
    run.canvas.pattern = replace(
        grid, alpha=False, look_guessed=False, black_and_white=None, look_is_chosen=True
    ).with_missing(grid.missing)


def _few_grays(grid: Grid, present: Array, levels: int, dither: bool) -> Grid:
    if grid.cells.ndim == 3 and grid.cells.shape[2] > 1 + grid.alpha:
        raise Fault(
            "this grid has several bands that are not colours", "`grayscale` keeps the first"
        )
    values = grid.cells.reshape(*grid.shape, -1)[..., 0].astype(np.float64)
    low, high = scale_of(grid)
    tell_scale(grid)
    if dither and high > low:
        from patternlang.models.colors.dither import nearest

        grays = low + np.arange(levels)[:, None] * (high - low) / (levels - 1)
        steps = nearest(values[..., None], present, grays, True)
    elif grid.levels and not grid.black_and_white:
        steps = _steps_from_levels(values, grid.levels, levels)
    else:
        steps = np.floor((values - low) * levels / ((high - low) or 1))
    cells = np.clip(steps, 0, levels - 1).astype(narrowest(levels))
    return replace(grid, cells=cells, levels=levels, look=Look.GRAY)


def _steps_from_levels(values: Array, old: int, new: int) -> Array:
    """Map values on a scale of `old` levels to steps on a scale of `new` levels, unclipped.

    When levels are reduced, whole values, and any values on 256 levels or more (such as bytes with
    noise on them), fall into equal bins from 0 to `old`. Otherwise the range from 0 to the top
    level, `old` - 1, is spread over the new steps.
    """
    in_bins: Array = np.floor(values * new / old)
    is_whole = not (values % 1).any()
    if new <= old and (is_whole or old >= 256):
        return in_bins
    top = max(old - 1, 1)
    steps: Array = np.rint(values * (new - 1) / top) if is_whole else np.floor(values * new / top)
    if (np.clip(steps, 0, new - 1) != np.clip(in_bins, 0, new - 1)).any():
        corrections.applied(Correction.QUANTIZE)
    return steps


def _few_colors(grid: Grid, present: Array, levels: int, dither: bool) -> Grid:
    from patternlang.models.colors.cell_colors import rgba
    from patternlang.models.colors.dither import nearest

    if levels > 256:
        raise Fault("a palette has 256 colours at most", argument="levels")
    pixels = rgba(grid)[..., :3]
    colors = imaging.median_cut(pixels[present], levels)
    cells = nearest(pixels, present, colors * 1.0, dither).astype(np.uint8)
    return replace(
        grid, cells=cells, levels=len(colors), look=Look.CLASSES, palette=pack(*colors.T).rgba
    )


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
    old_height, old_width = grid.shape
    width, height = (
        size
        if isinstance(size, list)
        else (size, max((2 * size * old_height + old_width) // (2 * old_width), 1))
    )
    run.limits.check("cells", width * height)
    smooth = not _holds_classes(run, grid) if smooth is None else smooth
    watch.reserve(width * height * grid.bands.shape[2] * (24 if smooth else grid.cells.itemsize))
    grid = _as_bands(grid) if smooth else grid
    made = grid.picked(
        imaging.nearest_places(old_height, height), imaging.nearest_places(old_width, width)
    )
    if smooth:
        values = imaging.resampled(grid.cells, height, width)
        if grid.missing is not None:
            present = ~grid.band_gaps().reshape(grid.cells.shape)
            values /= np.maximum(imaging.resampled(present, height, width), 1e-12)
        cells = (values if grid.cells.dtype.kind == "f" else np.rint(values)).astype(
            grid.cells.dtype
        )
        made = replace(made, cells=cells, look_guessed=False).with_missing(made.gaps)
    geo = grid.geo and grid.geo.shifted(0, 0, old_width / width, old_height / height)
    run.canvas.pattern = _without_marks(run, replace(made, geo=geo))


def _holds_classes(run: Run, grid: Grid) -> bool:
    """Return whether the cells are classes, so that averaging them would invent values.

    Where the file did not say, this is guessed from the values, and a doubtful guess gets a note.
    """
    if not grid.look_guessed or grid.look == Look.COLOR or grid.alpha:
        return grid.look == Look.CLASSES
    codes = value_kinds.codes_of(grid)
    is_picture = grid.cells.dtype == np.uint8 and grid.look == Look.GRAY and grid.geo is None
    classes = value_kinds.guess_classes(grid, codes)
    if classes:
        message = "the values are taken for classes, so each new cell copies the nearest"
        notes.tell(
            message, "`smooth=true` averages them, and `smooth=false` says that this is meant"
        )
    elif not is_picture or (codes is not None and len(codes) <= value_kinds.FEW_CLASSES):
        message = "the values are taken for quantities, and averaged"
        notes.tell(
            message, "`smooth=false` keeps classes, and `smooth=true` says that this is meant"
        )
    if classes and grid.look != Look.CLASSES:
        corrections.applied(Correction.RESIZE)
    return classes


def _without_marks(run: Run, grid: Grid) -> Grid:
    if grid.marks:
        notes.tell("what was drawn over the grid is dropped", "draw after changing its size")
    return grid.with_marks(())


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
        part = Rect((grid.shape[1] - part[0]) // 2, (grid.shape[0] - part[1]) // 2, *part)
    rows, columns = cells_of(part, grid, "part")
    geo = grid.geo and grid.geo.shifted(int(columns[0]), int(rows[0]))
    run.canvas.pattern = _without_marks(run, replace(grid.picked(rows, columns), geo=geo))


@rule(Kind.GRID)
def pad(run: Run, margin: _Margins) -> None:
    """Add missing cells around a grid, so that `inpaint` can go beyond the data.

    Args:
        margin: how many on each side

    Example:
        noise size=32; vote 50
        pad 8; inpaint
    """
    grid, (left, top, right, bottom) = grid_of(run), margin
    run.limits.check("cells", (grid.shape[0] + top + bottom) * (grid.shape[1] + left + right))
    widths = [(top, bottom), (left, right)]
    watch.reserve(
        3
        * grid.cells.nbytes
        * (1 + (top + bottom) / grid.shape[0])
        * (1 + (left + right) / grid.shape[1])
    )
    padded = replace(
        grid,
        cells=np.pad(grid.cells, widths + [(0, 0)] * (grid.cells.ndim - 2)),
        excluded=None if grid.excluded is None else np.pad(grid.excluded, widths),
        holes=None if grid.holes is None else np.pad(grid.holes, widths),
        geo=grid.geo and grid.geo.shifted(-left, -top),
    )
    run.canvas.pattern = _without_marks(
        run, padded.with_missing(np.pad(grid.band_gaps(), [*widths, (0, 0)], constant_values=True))
    )
