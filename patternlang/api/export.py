"""The output formats, by the ending of a file's name."""

import io
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from patternlang import notes, watch
from patternlang.api import animation, losses, stills, templates
from patternlang.api.outcome import Outcome
from patternlang.errors import Fault, did_you_mean, listing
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


def _png(outcome: Outcome) -> bytes:
    picture = stills.image(outcome)
    has_grids = any(isinstance(panel.pattern, Grid) for panel in outcome.panels)
    if has_grids or picture.mode == "P":
        return stills.saved(picture, "PNG", outcome, compress_level=3)
    watch.reserve(8 * picture.width * picture.height)
    return chunks.flat_png(np.asarray(picture), stills.dpi(outcome))


def _jpeg(outcome: Outcome) -> bytes:
    picture = stills.on_white(stills.image(outcome, in_bytes=True))
    return stills.saved(picture, "JPEG", outcome, quality=95, subsampling=0)


def _svg(outcome: Outcome) -> bytes:
    from patternlang.render import svg

    return animation.svg(outcome) if outcome.frames else svg.draw(stills.scene(outcome)).encode()


def _pdf(outcome: Outcome) -> bytes:
    from patternlang.render import pdf

    return pdf.draw(stills.scene(outcome), outcome.carried())


def _tiff(outcome: Outcome) -> bytes:
    """A grid's own values, or else the picture."""
    from patternlang.formats import cells, geotiff_writing

    grid, carried = outcome.pattern, outcome.carried()
    picture = cells.for_tiff(grid) if isinstance(grid, Grid) else stills.image(outcome)
    if picture is None:
        assert isinstance(grid, Grid)
        return geotiff_writing.encode(grid, {embedded.TIFF_TAG: carried} if carried else {})
    described = {"description": carried} if carried else {}
    return stills.saved(picture, "TIFF", outcome, compression="tiff_adobe_deflate", **described)


def _swc(outcome: Outcome) -> bytes:
    if not isinstance(outcome.pattern, Tree):
        message = f"SWC holds a tree, but the last pattern is {as_text(outcome.pattern)}"
        raise Fault(message, _TO_END_ON)
    return swc.encode(outcome.pattern)


def _npy(outcome: Outcome) -> bytes:
    out, pattern = io.BytesIO(), outcome.pattern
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


def _table(separator: str, outcome: Outcome) -> bytes:
    if isinstance(outcome.pattern, Scatter):
        return points.encode(outcome.pattern, separator)
    if not outcome.records:
        raise Fault("there are no records to write", "add a line such as `record n=NT`")
    return b"".join(tables.lines(outcome.records, tables.columns_of(outcome.records), separator))


def _carrying(encoder: Callable[[Outcome], bytes]) -> Callable[[Outcome], bytes]:
    def encode(outcome: Outcome) -> bytes:
        data, carried = encoder(outcome), outcome.carried()
        return embedded.added(data, carried) if carried else data

    return encode


PICTURES: dict[str, Callable[[Outcome], bytes]] = {
    ".png": _carrying(_png),
    ".svg": _carrying(_svg),
    ".pdf": _pdf,
    ".jpg": _carrying(_jpeg),
    ".jpeg": _carrying(_jpeg),
    **{ending: _carrying(partial(animation.raster, ending)) for ending in animation.ENDINGS},
}
ENCODERS: dict[str, Callable[[Outcome], bytes]] = {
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


def encode(outcome: Outcome, ending: str) -> bytes:
    try:
        with watch.watching(outcome.limits), np.errstate(all="ignore"):
            return ENCODERS[ending](outcome)
    except MemoryError:
        raise Fault("this output needs more memory than the machine has free") from None


def files(outcome: Outcome, name: str) -> Iterator[OutputFile]:
    """One file; or, if the name has `{frame}` in it, one for each frame. Losses are told."""
    ending = ending_of(name)
    if "frame" not in templates.fields(name):
        data, sides = encode(outcome, ending), _side_files(outcome, name)
        tell_losses(outcome, ending)
        yield OutputFile(name, data, sides)
        return
    if not outcome.frames or ending not in PICTURES:
        raise Fault(
            f"{name} asks for a picture of each frame",
            "that needs `frame` in the spec, and a picture's ending",
        )
    known: dict[object, bytes] = {}
    for number, (panel, still) in enumerate(animation.each_frame(outcome)):
        watch.pulse()
        data = known.get(panel) or encode(still, ending)
        if len(known) < 200:
            known[panel] = data
        if not number:
            tell_losses(still, ending)
        yield OutputFile(templates.filled(name, {"frame": number}), data)


def _side_files(outcome: Outcome, name: str) -> dict[str, bytes]:
    """What a map came with, and this format has no place for. What is not kept is told."""
    grid, ending = outcome.pattern, ending_of(name)
    if not isinstance(grid, Grid) or not (geo := grid.geo) or ending in tables.SEPARATORS:
        return {}
    from patternlang.formats import geotiff_writing

    if ending in _TIFF:
        sides = {name + side_files.METADATA: geotiff_writing.class_names_file(geo)}
    elif (
        geo.extras["has_world_file"]
        and ending in side_files.RASTERS
        and (bare := stills.bare_grid(outcome))
    ):
        world, crs = geotiff_writing.place_files(geo.shifted(0, 0, 1 / bare[1], 1 / bare[1]))
        sides = {str(side_files.world_file_of(Path(name))): world, name + side_files.METADATA: crs}
    else:
        if geo.is_placed and (ending == ".npy" or stills.lone_grid(outcome)):
            notes.tell("only a .tif keeps the map's place on the earth")
        return {}
    return {side: data for side, data in sides.items() if data}


def tell_losses(outcome: Outcome, ending: str) -> None:
    """Say where a file of this format will not be what its user may take it for."""
    holds_cells = ending in _TIFF and isinstance(outcome.pattern, Grid)
    if (
        (holds_cells or ending in (".npy", ".swc"))
        and outcome.pattern.kind != DRAWING
        and outcome.pattern.all_marks()
    ):
        notes.tell("what is drawn over or behind the pattern is not in this file")
    if holds_cells or ending not in (*PICTURES, *_TIFF):
        return
    if ending in _TIFF and any(isinstance(panel.pattern, Grid) for panel in outcome.panels):
        notes.tell("this is the figure, since the last pattern is no grid", _TO_END_ON)
    moves = bool(outcome.frames) and ending in (".svg", *animation.ENDINGS)
    if outcome.frames and not moves:
        notes.tell("this is a still", ".svg, .gif, .apng and .webp hold the frames")
    if not moves:
        losses.tell_about_still(outcome)
    if ending not in (".svg", ".pdf"):
        first = [Panel(*outcome.frames[0][:2])] if moves else outcome.panels
        losses.tell_about_pixels(replace(outcome, panels=first), ending)
    losses.tell_about_figure(outcome)
