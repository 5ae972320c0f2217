"""The files that one output name stands for, and the notes on what they do not hold."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from patternlang.export import animation, file_names, losses, still_picture
from patternlang.export.run_data import RunData, recipe_for_parts
from patternlang.export.table import (
    BY_ENDING,
    TO_END_ON,
    Content,
    encode,
    ending_of,
    exporter_for,
    format_of,
)
from patternlang.formats.disk import side_files
from patternlang.formats.tables import table_writing
from patternlang.kinds import handler_of
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns.base import Pattern
from patternlang.patterns.figure import Panel
from patternlang.patterns.grid import Georeference, Grid
from patternlang.patterns.kind import Kind

_MOST_FRAMES_KEPT = 200
"""A frame that comes again is encoded only once, if it is among this many first ones."""


class OutputFile(NamedTuple):
    """A file to write, and the side files that go with it, by name.

    A file of one frame or panel has the name that it was `asked` for by, and a panel's `caption`
    or a frame's `seconds`.
    """

    name: str
    data: bytes
    sides: Mapping[str, bytes] = {}
    asked: str = ""
    caption: str = ""
    seconds: float | None = None


def files(run_data: RunData, name: str) -> Iterator[OutputFile]:
    """Yield the encoded file for an output name or, if it has `{frame}` or `{panel}`, one for each.

    What the format loses is reported through `notes`.
    """
    ending = ending_of(name)
    fields = file_names.fields(name)
    if "panel" in fields:
        yield from _of_panels(run_data, name, ending)
    elif "frame" in fields:
        yield from _of_frames(run_data, name, ending)
    else:
        file = OutputFile(name, encode(run_data, ending), _side_files(run_data, name))
        tell_losses(run_data, ending)
        yield file


def _of_frames(run_data: RunData, name: str, ending: str) -> Iterator[OutputFile]:
    if not run_data.frames or not format_of(name).is_picture:
        raise Fault(
            f"{name} asks for a picture of each frame",
            "that needs `frame` in the spec, and a picture's ending",
        )
    times = [float(time) for time in animation.seconds(run_data)]
    if len(set(times)) > 1:
        notes.tell(
            "the frames last for different times, which their files do not hold",
            "a set's manifest lists them, as with `--count 1 -o list.csv`",
        )
    encoded: dict[Panel, bytes] = {}
    for number, (panel, still) in enumerate(animation.each_frame(run_data)):
        watch.poll()
        data = encoded[panel] if panel in encoded else encode(still, ending)
        if len(encoded) < _MOST_FRAMES_KEPT:
            encoded[panel] = data
        if number == 0:
            tell_losses(still, ending)
        own_name = file_names.filled(name, {"frame": number})
        yield OutputFile(own_name, data, asked=name, seconds=times[number])


def _of_panels(run_data: RunData, name: str, ending: str) -> Iterator[OutputFile]:
    """Yield a file of each panel's pattern alone, without its caption or the figure's title."""
    if "frame" in file_names.fields(name) or format_of(name).content is Content.TABLE:
        raise Fault(
            f"{name} cannot hold a panel", "`{panel}` needs a picture or data, and no `{frame}`"
        )
    figure = run_data.figure._replace(title="")
    line_art_panels = sum(handler_of(panel.pattern.kind).is_line_art for panel in run_data.panels)
    if line_art_panels > 1 and format_of(name).is_picture and not (figure.extent or figure.ppd):
        notes.tell(
            "each panel fills its own picture, so their scales differ",
            "`figure extent=` gives them one",
        )
    untitled = replace(run_data, frames=[], figure=figure, recipe=recipe_for_parts(run_data))
    for number, (pattern, caption) in enumerate(run_data.panels):
        watch.poll()
        alone = replace(untitled, pattern=pattern, panels=[Panel(pattern)])
        own_name = file_names.filled(name, {"panel": number})
        yield OutputFile(
            own_name,
            encode(alone, ending),
            _side_files(alone, own_name),
            asked=name,
            caption=caption,
        )
        tell_losses(alone, ending)


def _side_files(run_data: RunData, name: str) -> dict[str, bytes]:
    """Return side files, by name, for the facts about a map that this format cannot hold."""
    grid = run_data.pattern
    if not isinstance(grid, Grid) or not grid.geo or ending_of(name) in table_writing.SEPARATORS:
        return {}
    sides = _side_files_of_map(run_data, grid.geo, name)
    return {side: data for side, data in sides.items() if data}


def _side_files_of_map(run_data: RunData, geo: Georeference, name: str) -> dict[str, bytes | None]:
    """Return a map's side files, with None for any that is not needed, and tell what is lost."""
    # Only a map needs these, so the command's start-up should not pay for them.
    from patternlang.formats.maps import ascii_grid, geotiff_writing

    ending = ending_of(name)
    if format_of(name).name == "TIFF":
        return {name + side_files.METADATA: geotiff_writing.metadata_file(geo)}
    holds_only_the_map = ending in (".npy", ".asc") or still_picture.lone_grid(run_data)
    if not holds_only_the_map:
        return {}
    losses.tell_about_map(geo)
    if ending == ".asc":
        return {str(Path(name).with_suffix(".prj")): ascii_grid.projection(geo)}
    if geo.extras["has_world_file"] and ending in side_files.RASTERS:
        bare = still_picture.bare_grid(run_data)
        if bare:
            pixel = 1 / bare.times
            world_file, crs = geotiff_writing.place_files(geo.shifted(0, 0, pixel, pixel))
            return {
                str(side_files.world_file_of(Path(name))): world_file,
                name + side_files.METADATA: crs,
            }
    if geo.is_placed:
        notes.tell("only a .tif keeps the map's place on the earth")
    return {}


def tell_losses(run_data: RunData, ending: str) -> None:
    """Add a note for each thing that a file of this format will change or leave out."""
    written = BY_ENDING[ending]
    if written.content is Content.TABLE:
        return
    if exporter_for(run_data.pattern.kind, written):
        _tell_losses_of_data(run_data.pattern)
    else:
        _tell_losses_of_picture(run_data, ending)


def _tell_losses_of_data(pattern: Pattern) -> None:
    if pattern.kind != Kind.DRAWING and pattern.all_marks():
        notes.tell("what is drawn over or behind the pattern is not in this file")
    elif any(mark.is_laid_on or mark.patterns() for mark in pattern.marks):
        notes.tell(
            "it has the drawing's contours, but not the words, trees or grids laid on it",
            "`rasterize` makes a grid of all that is seen",
        )
    elif any(mark.clip_and_contents() for mark in pattern.marks):
        notes.tell("it has the contours whole, without their clip", "`--plotter` cuts them")
    if isinstance(pattern, Grid) and pattern.place is not None:
        notes.tell("it has the grid's cells, but not their place in the plane")


def _tell_losses_of_picture(run_data: RunData, ending: str) -> None:
    written = BY_ENDING[ending]
    if not written.is_picture and any(isinstance(panel.pattern, Grid) for panel in run_data.panels):
        notes.tell("this is the figure, since the last pattern is no grid", TO_END_ON)

    is_vector = written.content is Content.VECTORS
    is_plotted = run_data.figure.pen and is_vector
    is_moving = run_data.frames and written.is_animated and not is_plotted
    if run_data.frames and is_plotted:
        notes.tell("a plotter draws a still", "`{frame}` in the name gives a file for each frame")
    elif run_data.frames and not is_moving:
        notes.tell(
            "this is a still, of the pattern as the spec leaves it or shows it",
            ".svg, .gif, .apng, .webp, .mp4 and .webm hold the frames",
        )

    if is_moving:
        # The notes on its grids' values were told when the frames were put on one scale.
        first = run_data.frames[0]
        shown = replace(run_data, panels=[Panel(first.pattern, first.caption)])
    else:
        losses.tell_about_still(run_data)
        shown = run_data
    if not is_vector:
        losses.tell_about_pixels(shown, ending)
    losses.tell_about_light(run_data.figure, ending, is_vector)
    losses.tell_about_figure(run_data)
