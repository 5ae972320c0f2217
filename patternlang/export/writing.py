"""The output formats, by the ending of a file's name."""

import io
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from patternlang import notes, watch
from patternlang.errors import Fault, did_you_mean, listing
from patternlang.export import animation, file_names, losses, still_picture
from patternlang.export.run_data import RunData
from patternlang.formats import chunks, embedded, points, side_files, swc, tables
from patternlang.patterns.base import DRAWING
from patternlang.patterns.figure import Panel
from patternlang.patterns.grid import Grid
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.tree import Tree
from patternlang.runtime.values import as_text

_TO_END_ON = "to end on an earlier one, keep it with `let kept = this`, and add `start kept`"
_TIFF = (".tif", ".tiff")


class OutputFile(NamedTuple):
    """A file to write, and the side files that go with it, by name."""

    name: str
    data: bytes
    sides: Mapping[str, bytes] = {}


def _png(run_data: RunData) -> bytes:
    picture = still_picture.image(run_data)
    has_grids = any(isinstance(panel.pattern, Grid) for panel in run_data.panels)
    if has_grids or picture.mode == "P":
        return still_picture.saved(picture, "PNG", run_data, compress_level=3)
    watch.reserve(8 * picture.width * picture.height)
    return chunks.flat_png(np.asarray(picture), still_picture.dpi(run_data))


def _jpeg(run_data: RunData) -> bytes:
    picture = still_picture.on_white(still_picture.image(run_data, in_bytes=True))
    return still_picture.saved(picture, "JPEG", run_data, quality=95, subsampling=0)


def _svg(run_data: RunData) -> bytes:
    from patternlang.render import svg

    return (
        animation.svg(run_data)
        if run_data.frames
        else svg.draw(still_picture.scene(run_data)).encode()
    )


def _pdf(run_data: RunData) -> bytes:
    from patternlang.render import pdf

    return pdf.draw(still_picture.scene(run_data), run_data.carried())


def _tiff(run_data: RunData) -> bytes:
    """A grid's own values, or else the picture."""
    from patternlang.formats import geotiff_writing, grid_images

    grid, carried = run_data.pattern, run_data.carried()
    picture = (
        grid_images.for_tiff(grid) if isinstance(grid, Grid) else still_picture.image(run_data)
    )
    if picture is None:
        assert isinstance(grid, Grid)
        return geotiff_writing.encode(grid, {embedded.TIFF_TAG: carried} if carried else {})
    described = {"description": carried} if carried else {}
    return still_picture.saved(
        picture, "TIFF", run_data, compression="tiff_adobe_deflate", **described
    )


def _swc(run_data: RunData) -> bytes:
    if not isinstance(run_data.pattern, Tree):
        message = f"SWC holds a tree, but the last pattern is {as_text(run_data.pattern)}"
        raise Fault(message, _TO_END_ON)
    return swc.encode(run_data.pattern)


def _npy(run_data: RunData) -> bytes:
    out, pattern = io.BytesIO(), run_data.pattern
    if (
        isinstance(pattern, Grid)
        and pattern.missing is not None
        and pattern.cells.dtype.kind != "f"
    ):
        notes.tell(
            "the values are written as floats, with NaN in the gaps", ".tif keeps their type"
        )
    np.save(out, pattern.array())
    return out.getvalue()


def _table(separator: str, run_data: RunData) -> bytes:
    if isinstance(run_data.pattern, Scatter):
        return points.encode(run_data.pattern, separator)
    if not run_data.records:
        raise Fault("there are no records to write", "add a line such as `record n=NT`")
    return b"".join(tables.lines(run_data.records, tables.columns_of(run_data.records), separator))


def _carrying(encoder: Callable[[RunData], bytes]) -> Callable[[RunData], bytes]:
    def encode(run_data: RunData) -> bytes:
        data, carried = encoder(run_data), run_data.carried()
        return embedded.added(data, carried) if carried else data

    return encode


PICTURES: dict[str, Callable[[RunData], bytes]] = {
    ".png": _carrying(_png),
    ".svg": _carrying(_svg),
    ".pdf": _pdf,
    ".jpg": _carrying(_jpeg),
    ".jpeg": _carrying(_jpeg),
    **{ending: _carrying(partial(animation.raster, ending)) for ending in animation.ENDINGS},
}
ENCODERS: dict[str, Callable[[RunData], bytes]] = {
    **PICTURES,
    ".tif": _tiff,
    ".tiff": _tiff,
    ".swc": _swc,
    ".npy": _npy,
    **{ending: partial(_table, separator) for ending, separator in tables.SEPARATORS.items()},
}


def ending_of(name: str) -> str:
    ending = Path(name).suffix.lower()
    if ending not in ENCODERS:
        hints = *did_you_mean(ending, ENCODERS), f"the name must end in {listing(ENCODERS)}"
        raise Fault(f"cannot tell which format {name} is meant to have", *hints)
    return ending


def encode(run_data: RunData, ending: str) -> bytes:
    try:
        with watch.watching(run_data.limits), np.errstate(all="ignore"):
            return ENCODERS[ending](run_data)
    except MemoryError:
        raise Fault("this output needs more memory than the machine has free") from None


def files(run_data: RunData, name: str) -> Iterator[OutputFile]:
    """One file; or, if the name has `{frame}` in it, one for each frame. Losses are told."""
    ending = ending_of(name)
    if "frame" not in file_names.fields(name):
        data, sides = encode(run_data, ending), _side_files(run_data, name)
        tell_losses(run_data, ending)
        yield OutputFile(name, data, sides)
        return
    if not run_data.frames or ending not in PICTURES:
        raise Fault(
            f"{name} asks for a picture of each frame",
            "that needs `frame` in the spec, and a picture's ending",
        )
    known: dict[object, bytes] = {}
    for number, (panel, still) in enumerate(animation.each_frame(run_data)):
        watch.pulse()
        data = known.get(panel) or encode(still, ending)
        if len(known) < 200:
            known[panel] = data
        if not number:
            tell_losses(still, ending)
        yield OutputFile(file_names.filled(name, {"frame": number}), data)


def _side_files(run_data: RunData, name: str) -> dict[str, bytes]:
    """What a map came with, and this format has no place for. What is not kept is told."""
    grid, ending = run_data.pattern, ending_of(name)
    if not isinstance(grid, Grid) or not (geo := grid.geo) or ending in tables.SEPARATORS:
        return {}
    from patternlang.formats import geotiff_writing

    if ending in _TIFF:
        sides = {name + side_files.METADATA: geotiff_writing.class_names_file(geo)}
    elif (
        geo.extras["has_world_file"]
        and ending in side_files.RASTERS
        and (bare := still_picture.bare_grid(run_data))
    ):
        world, crs = geotiff_writing.place_files(geo.shifted(0, 0, 1 / bare[1], 1 / bare[1]))
        sides = {str(side_files.world_file_of(Path(name))): world, name + side_files.METADATA: crs}
    else:
        if geo.is_placed and (ending == ".npy" or still_picture.lone_grid(run_data)):
            notes.tell("only a .tif keeps the map's place on the earth")
        return {}
    return {side: data for side, data in sides.items() if data}


def tell_losses(run_data: RunData, ending: str) -> None:
    """Say where a file of this format will not be what its user may take it for."""
    holds_cells = ending in _TIFF and isinstance(run_data.pattern, Grid)
    if (
        (holds_cells or ending in (".npy", ".swc"))
        and run_data.pattern.kind != DRAWING
        and run_data.pattern.all_marks()
    ):
        notes.tell("what is drawn over or behind the pattern is not in this file")
    if holds_cells or ending not in (*PICTURES, *_TIFF):
        return
    if ending in _TIFF and any(isinstance(panel.pattern, Grid) for panel in run_data.panels):
        notes.tell("this is the figure, since the last pattern is no grid", _TO_END_ON)
    moves = bool(run_data.frames) and ending in (".svg", *animation.ENDINGS)
    if run_data.frames and not moves:
        notes.tell("this is a still", ".svg, .gif, .apng and .webp hold the frames")
    if not moves:
        losses.tell_about_still(run_data)
    if ending not in (".svg", ".pdf"):
        first = [Panel(*run_data.frames[0][:2])] if moves else run_data.panels
        losses.tell_about_pixels(replace(run_data, panels=first), ending)
    losses.tell_about_figure(run_data)
