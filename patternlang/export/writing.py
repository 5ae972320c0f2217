"""The files that one output name stands for, and the notes on what they do not hold."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from patternlang.export import animation, file_names, losses, still_picture
from patternlang.export.run_data import RunData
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
from patternlang.patterns.figure import Panel
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind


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
    if "panel" in file_names.fields(name):
        yield from _of_panels(run_data, name)
        return
    if "frame" not in file_names.fields(name):
        data, sides = encode(run_data, ending), _side_files(run_data, name)
        tell_losses(run_data, ending)
        yield OutputFile(name, data, sides)
        return
    if not run_data.frames or not format_of(name).is_picture:
        raise Fault(
            f"{name} asks for a picture of each frame",
            "that needs `frame` in the spec, and a picture's ending",
        )
    known: dict[object, bytes] = {}
    times = [float(time) for time in animation.seconds(run_data)]
    if len(set(times)) > 1:
        notes.tell(
            "the frames last for different times, which their files do not hold",
            "a set's manifest lists them, as with `--count 1 -o list.csv`",
        )
    for number, (panel, still) in enumerate(animation.each_frame(run_data)):
        watch.poll()
        data = known.get(panel) or encode(still, ending)
        if len(known) < 200:
            known[panel] = data
        if not number:
            tell_losses(still, ending)
        own = file_names.filled(name, {"frame": number})
        yield OutputFile(own, data, asked=name, seconds=times[number])


def _of_panels(run_data: RunData, name: str) -> Iterator[OutputFile]:
    """Yield a file of each panel's pattern alone, without its caption or the figure's title."""
    if "frame" in file_names.fields(name) or format_of(name).content is Content.TABLE:
        raise Fault(
            f"{name} cannot hold a panel", "`{panel}` needs a picture or data, and no `{frame}`"
        )
    recipe = run_data.recipe and run_data.recipe._replace(digest=run_data.digest)
    figure, ending = run_data.figure._replace(title=""), ending_of(name)
    fitted = sum(handler_of(panel.pattern.kind).is_line_art for panel in run_data.panels)
    if fitted > 1 and format_of(name).is_picture and not (figure.extent or figure.ppd):
        notes.tell(
            "each panel fills its own picture, so their scales differ",
            "`figure extent=` gives them one",
        )
    for number, (pattern, caption) in enumerate(run_data.panels):
        watch.poll()
        alone = replace(
            run_data,
            pattern=pattern,
            panels=[Panel(pattern)],
            frames=[],
            figure=figure,
            recipe=recipe,
        )
        own = file_names.filled(name, {"panel": number})
        yield OutputFile(own, encode(alone, ending), _side_files(alone, own), name, caption)
        tell_losses(alone, ending)


def _side_files(run_data: RunData, name: str) -> dict[str, bytes]:
    """Return side files, by name, for the facts about a map that this format cannot hold.

    If the map's place on the earth is lost, a note says so.
    """
    grid, ending = run_data.pattern, ending_of(name)
    if not isinstance(grid, Grid) or not (geo := grid.geo) or ending in table_writing.SEPARATORS:
        return {}
    from patternlang.formats.maps import ascii_grid, geotiff_writing

    if format_of(name).name != "TIFF" and (
        ending in (".npy", ".asc") or still_picture.lone_grid(run_data)
    ):
        losses.tell_about_map(geo)
    if format_of(name).name == "TIFF":
        sides = {name + side_files.METADATA: geotiff_writing.metadata_file(geo)}
    elif ending == ".asc":
        sides = {str(Path(name).with_suffix(".prj")): ascii_grid.projection(geo)}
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
    """Add a note for each thing that a file of this format will change or leave out."""
    written, pattern = BY_ENDING[ending], run_data.pattern
    if written.content is Content.TABLE:
        return
    if exporter_for(pattern.kind, written):
        if pattern.kind != Kind.DRAWING and pattern.all_marks():
            notes.tell("what is drawn over or behind the pattern is not in this file")
        elif not all(mark.is_contours for mark in pattern.marks):
            notes.tell(
                "it has the drawing's contours, but not the words, trees or grids laid on it",
                "`rasterize` makes a grid of all that is seen",
            )
        return
    if not written.is_picture and any(isinstance(panel.pattern, Grid) for panel in run_data.panels):
        notes.tell("this is the figure, since the last pattern is no grid", TO_END_ON)
    plotted = run_data.figure.pen and written.content is Content.VECTORS
    moves = bool(run_data.frames) and written.is_animated and not plotted
    if run_data.frames and plotted:
        notes.tell("a plotter draws a still", "`{frame}` in the name gives a file for each frame")
    elif run_data.frames and not moves:
        notes.tell("this is a still", ".svg, .gif, .apng, .webp, .mp4 and .webm hold the frames")
    if not moves:
        losses.tell_about_still(run_data)
    if written.content is not Content.VECTORS:
        first = [Panel(*run_data.frames[0][:2])] if moves else run_data.panels
        losses.tell_about_pixels(replace(run_data, panels=first), ending)
    losses.tell_about_light(run_data.figure, ending, written.content is Content.VECTORS)
    losses.tell_about_figure(run_data)
