"""Reading pictures, maps and points, and preparing them."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from patternlang.errors import Fault
from patternlang.formats import points, samples
from patternlang.formats.files import input_hash, portable
from patternlang.library import types as t
from patternlang.library.cells import SIDE, SIDES, grid_of
from patternlang.library.declare import function, rule
from patternlang.library.grids import cells_of
from patternlang.models import imaging
from patternlang.numerics import Array
from patternlang.patterns.base import GRID, SCATTER, Pattern
from patternlang.patterns.color import pack
from patternlang.patterns.grid import CLASSES, COLOR, GRAY, Grid, narrowest
from patternlang.patterns.shape import Rect, Shape, mask_of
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


def _read(run: Run, file: str, column: str | None = None) -> Pattern:
    from patternlang.formats import pictures

    files, losses = run.files, list[str]()
    request = files.request(file, run.site.source)
    path, data, is_table = files.fetch(request)
    run.inputs[portable(request.path)] = input_hash(data)
    found: Pattern
    try:
        if is_table:
            found = points.read(files.decode(data, str(path)), column, run.limits, losses.append)
        else:
            found = pictures.read(data, run.limits, losses.append)
    except Fault as fault:
        raise Fault(f"cannot read {path}: {fault.message}", *fault.hints, argument="file") from None
    sidecars = (path.with_suffix(".tfw"), path.with_suffix(".pgw"), path.with_suffix(".jgw"))
    losses += [f"its world file {other.name} is not read" for other in sidecars if other.exists()]
    if losses:
        run.note(f"{path}: {'; '.join(losses)}")
    return found


@rule(gives=lambda kind: [GRID, SCATTER])
def load(run: Run, file: t.FileName, *, column: t.Text | None = None) -> None:
    """Start from a picture, a map or a table of points.

    Declared nodata, NaN and fully transparent pixels are missing cells.

    Args:
        file: a PNG, JPEG, GIF, BMP, WebP, TIFF, GeoTIFF or .npy file; or points in .csv or .tsv
        column: the column of a table that holds the values

    Example:
        load "map.png"
    """
    run.canvas.pattern = _read(run, file, column)


@function
def mask(run: Run, file: t.FileName) -> Shape:
    """The cells that a picture marks: the white ones, or, of just two values, those that are not 0.

    Soft edges are cut at half. On a grid, the mask must have the grid's size.

    Example:
        load "map.png"
        erase mask("cloud.png")
    """
    found = _read(run, file)
    if not isinstance(found, Grid):
        raise Fault("a mask must be a picture", argument="file")
    return mask_of(found)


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
    """With its palette looked up."""
    from patternlang.render.cells import rgba

    if grid.palette is None:
        return grid
    colors = rgba(grid)[..., :3]
    return replace(grid, cells=colors, levels=256, look=COLOR, palette=None).with_missing(
        grid.missing
    )


@rule(GRID)
def grayscale(run: Run) -> None:
    """Turn colours into their brightness, by the weights 0.299, 0.587 and 0.114.

    Of several bands that are not colours, the first is kept.

    Example:
        start sample("cat")
        grayscale
    """
    grid = _as_bands(grid_of(run))
    cells = (
        imaging.luma(grid.cells)
        if grid.look == COLOR
        else grid.cells.reshape(*grid.shape, -1)[..., 0]
    )
    run.canvas.pattern = replace(grid, cells=cells, look=GRAY, alpha=False)


@rule(GRID)
def quantize(
    run: Run, levels: Annotated[int, t.number(2, 65536, whole=True)], dither: t.Truth = False
) -> None:
    """Reduce a grey picture to equal steps of brightness, or a colour picture to a palette.

    Signed data is cut into steps between its least and greatest values.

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
        run.note("partial transparency is dropped")
    grid = (
        _few_colors(grid, present, levels, dither)
        if grid.look == COLOR
        else _few_grays(grid, present, levels, dither)
    )
    run.canvas.pattern = replace(grid, alpha=False).with_missing(grid.missing)


def _few_grays(grid: Grid, present: Array, levels: int, dither: bool) -> Grid:
    if grid.cells.ndim == 3 and grid.cells.shape[2] > 1 + grid.alpha:
        raise Fault(
            "this grid has several bands that are not colours", "`grayscale` keeps the first"
        )
    values = grid.cells.reshape(*grid.shape, -1)[..., 0].astype(np.float64)
    low, high = (
        (0.0, grid.levels - 1.0) if grid.levels else (values[present].min(), values[present].max())
    )
    if dither and high > low:
        from patternlang.models.dither import nearest

        grays = low + np.arange(levels)[:, None] * (high - low) / (levels - 1)
        steps = nearest(values[..., None], present, grays, True)
    else:
        steps = np.floor((values - low) * levels / (grid.levels or (high - low) or 1))
    cells = np.clip(steps, 0, levels - 1).astype(narrowest(levels))
    return replace(grid, cells=cells, levels=levels, look=GRAY)


def _few_colors(grid: Grid, present: Array, levels: int, dither: bool) -> Grid:
    from patternlang.models.dither import nearest
    from patternlang.render.cells import rgba

    if levels > 256:
        raise Fault("a palette has 256 colours at most", argument="levels")
    pixels = rgba(grid)[..., :3]
    colors = imaging.median_cut(pixels[present], levels)
    cells = nearest(pixels, present, colors * 1.0, dither).astype(np.uint8)
    return replace(
        grid, cells=cells, levels=len(colors), look=CLASSES, palette=pack(*colors.T).rgba
    )


@rule(GRID)
def resize(
    run: Run,
    size: Annotated[Any, t.either("a width or [width, height], in whole cells", SIDE, SIDES)],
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
    smooth = grid.look != CLASSES if smooth is None else smooth
    grid = _as_bands(grid) if smooth else grid
    made = grid.picked(
        imaging.nearest_places(old_height, height), imaging.nearest_places(old_width, width)
    )
    if smooth:
        values = imaging.resampled(grid.cells, height, width)
        if grid.missing is not None:
            weight = np.maximum(imaging.resampled(~grid.missing, height, width), 1e-12)
            values /= weight.reshape(height, width, *[1] * (values.ndim - 2))
        cells = (values if grid.cells.dtype.kind == "f" else np.rint(values)).astype(
            grid.cells.dtype
        )
        made = replace(made, cells=cells).with_missing(made.missing)
    geo = grid.geo and grid.geo.shifted(0, 0, old_width / width, old_height / height)
    run.canvas.pattern = _without_marks(run, replace(made, geo=geo))


def _without_marks(run: Run, grid: Grid) -> Grid:
    if grid.marks:
        run.note("what was drawn over the grid is dropped", "draw after changing its size")
    return grid.with_marks(())


@rule(GRID)
def crop(
    run: Run,
    part: Annotated[
        Any,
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


@rule(GRID)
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
    missing = np.zeros(grid.shape, np.bool_) if grid.missing is None else grid.missing
    padded = replace(
        grid,
        cells=np.pad(grid.cells, widths + [(0, 0)] * (grid.cells.ndim - 2)),
        excluded=None if grid.excluded is None else np.pad(grid.excluded, widths),
        geo=grid.geo and grid.geo.shifted(-left, -top),
    )
    run.canvas.pattern = _without_marks(
        run, padded.with_missing(np.pad(missing, widths, constant_values=True))
    )
