"""The output formats, by the ending of a file's name."""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from patternlang.api.outcome import Outcome
from patternlang.errors import Fault, did_you_mean, listing
from patternlang.formats import points, swc, tables
from patternlang.patterns.grid import Grid
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.tree import Tree
from patternlang.runtime.values import as_text

if TYPE_CHECKING:
    from PIL.Image import Image

    from patternlang.render.scene import Scene


def scene(outcome: Outcome) -> "Scene":
    from patternlang.render import layout

    return layout.arrange(outcome.panels, outcome.figure, outcome.limits)


def bare_grid(outcome: Outcome) -> tuple[Grid, int] | None:
    """The grid and its pixels to a cell, if the picture is nothing but its cells."""
    from patternlang.render import layout

    grid = outcome.panels[0].pattern
    if isinstance(grid, Grid) and not grid.marks and layout.is_bare(outcome.panels, outcome.figure):
        times = layout.enlargement(grid, outcome.figure)
        return (grid, times) if times else None
    return None


def image(outcome: Outcome) -> "Image":
    from PIL.Image import Resampling

    from patternlang.formats import cells
    from patternlang.render import raster

    if not (bare := bare_grid(outcome)):
        return raster.draw(scene(outcome))
    grid, times = bare
    size = grid.shape[1] * times, grid.shape[0] * times
    outcome.limits.check("pixels", size[0] * size[1])
    return cells.image(grid).resize(size, Resampling.NEAREST)


def losses(outcome: Outcome, ending: str) -> list[str]:
    """Where a file in this format will not be what its user may take it for."""
    if ending not in (".png", ".jpg", ".jpeg") or not (bare := bare_grid(outcome)):
        return []
    from patternlang.formats import cells

    (grid, times), size, found = bare, outcome.figure.size, []
    width, height = grid.shape[1] * times, grid.shape[0] * times
    if size and (size.width, size.height or height) != (width, height):
        found.append(
            f"the picture is {width}×{height}, so that every cell is {times}×{times} pixels"
        )
    if ending == ".png" and not cells.is_exact(grid):
        found.append("a PNG shows this grid but cannot hold its values; .tif and .npy can")
    if grid.geo and grid.geo.extras["placed"]:
        found.append("only a .tif keeps the map's place on the earth")
    return found


def _saved(picture: "Image", kind: str, outcome: Outcome, **options: Any) -> bytes:
    out, size = io.BytesIO(), outcome.figure.size
    if size and size.physical:
        options["dpi"] = (outcome.figure.dpi,) * 2
    try:
        picture.save(out, kind, **options)
    except (OSError, ValueError) as error:
        raise Fault(f"this picture cannot be written as {kind}: {error}") from None
    return out.getvalue()


def _png(outcome: Outcome) -> bytes:
    return _saved(image(outcome), "PNG", outcome, compress_level=3)


def _jpeg(outcome: Outcome) -> bytes:
    from PIL import Image

    picture = image(outcome)
    if picture.mode == "I;16":
        picture = picture.point(lambda level: level / 257)
    picture = picture.convert("RGBA")
    flat = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)
    return _saved(flat.convert("RGB"), "JPEG", outcome, quality=95, subsampling=0)


def _svg(outcome: Outcome) -> bytes:
    from patternlang.render import svg

    return svg.draw(scene(outcome)).encode()


def _pdf(outcome: Outcome) -> bytes:
    from patternlang.render import pdf

    return pdf.draw(scene(outcome))


def _swc(outcome: Outcome) -> bytes:
    if not isinstance(outcome.pattern, Tree):
        raise Fault(f"SWC holds a tree, but the last pattern is {as_text(outcome.pattern)}")
    return swc.encode(outcome.pattern)


def _tiff(outcome: Outcome) -> bytes:
    """A grid's own values, or else the picture."""
    from patternlang.formats import cells, geotiff

    grid = outcome.pattern
    picture = cells.for_tiff(grid) if isinstance(grid, Grid) else image(outcome)
    if picture is None and isinstance(grid, Grid):
        return geotiff.encode(grid, {})
    assert picture
    return _saved(picture, "TIFF", outcome, compression="tiff_adobe_deflate")


def _npy(outcome: Outcome) -> bytes:
    out = io.BytesIO()
    np.save(out, outcome.pattern.array())
    return out.getvalue()


def _records(separator: str, outcome: Outcome) -> bytes:
    if isinstance(outcome.pattern, Scatter):
        return points.encode(outcome.pattern, separator)
    if not outcome.records:
        raise Fault("there are no records to write", "add a line such as `record n=NT`")
    return tables.encode(outcome.records, tables.columns_of(outcome.records), separator)


ENCODERS: dict[str, Callable[[Outcome], bytes]] = {
    ".png": _png,
    ".svg": _svg,
    ".pdf": _pdf,
    ".jpg": _jpeg,
    ".jpeg": _jpeg,
    ".swc": _swc,
    ".npy": _npy,
    ".tif": _tiff,
    ".tiff": _tiff,
    **{ending: partial(_records, separator) for ending, separator in tables.SEPARATORS.items()},
}


def ending_of(path: Path) -> str:
    ending = path.suffix.lower()
    if ending not in ENCODERS:
        hints = *did_you_mean(ending, ENCODERS), f"the name must end in {listing(ENCODERS)}"
        raise Fault(f"cannot tell which format {path} is meant to have", *hints)
    return ending


def encode(outcome: Outcome, ending: str) -> bytes:
    try:
        return ENCODERS[ending](outcome)
    except MemoryError:
        raise Fault("this output needs more memory than the machine has free") from None
