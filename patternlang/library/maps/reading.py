"""Fetches a spec's input files, keeps their hashes, and hands each to the reader of its format.

Most readers are imported only when a file needs them, so that start-up does not pay for them.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import TypeVar

from patternlang.formats.disk import side_files, text
from patternlang.formats.disk.files import Input, Request, input_hash, named_in, portable
from patternlang.formats.tables import points
from patternlang.formats.tables.point_columns import NamedColumns
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns.base import Pattern
from patternlang.patterns.grid import Grid
from patternlang.patterns.shape import Polygons
from patternlang.runtime.state import Run

T = TypeVar("T")


def _fetched(run: Run, request: Request, asked_as: str) -> Input:
    """Read a file, and keep its hash and those of its side files in the run."""
    file = run.files.fetch(request)
    name = portable(request.path)
    run.inputs[name] = input_hash(file.data)
    run.paths[asked_as] = file.path
    # Windows's rules take either kind of slash for a separator.
    folder = name.removesuffix(PureWindowsPath(name).name)
    for side in file.sides.values():
        side_name = folder + side.path.name
        run.inputs[side_name] = input_hash(side.data)
        run.paths[side_name] = side.path
    return file


def read(run: Run, name: str, reader: Callable[[Input, Request], T]) -> T:
    """Fetch the file that a spec names, and return what `reader` makes of it.

    The reader's notes and faults get the file's name.
    """
    request = run.files.request(name, run.site.source, run.user_texts)
    file = _fetched(run, request, str(name))
    try:
        with notes.about(file.path):
            return reader(file, request)
    except Fault as fault:
        message = f"cannot read {file.path}: {fault.message}"
        raise Fault(message, *fault.hints, argument="file") from None


def polygons_or_pattern_in(
    run: Run, layer: str, file: Input, request: Request
) -> Polygons | Pattern:
    """Read a file's polygons or, if it has none, its pattern. `layer` chooses within it."""
    from patternlang.formats.outlines import map_polygons

    polygons = map_polygons.read(file, layer)
    if polygons:
        return polygons
    return pattern_in(run, NamedColumns(), layer, file, request)


def pattern_in(
    run: Run, columns: NamedColumns, variable: str, file: Input, request: Request
) -> Pattern:
    """Read a table of points, a tree or a raster. `columns` and `variable` choose within them."""
    if file.path.suffix.lower() == ".swc":
        from patternlang.formats.trees import swc_reading

        swc, _ = text.decode(file.data, "it")
        return swc_reading.read(swc, run.limits)
    # Windows once gave packed bitmaps the ending .rle too.
    if file.path.suffix.lower() in (".rle", ".cells") and not file.data.startswith(b"BM"):
        from patternlang.formats.pictures import life_patterns

        cells, _ = text.decode(file.data, "it")
        return life_patterns.read(cells, run.limits)
    if not file.is_table:
        if any(columns):
            notes.tell("it is no table, so no column is chosen")
        return _raster_in(run, variable, file, request)
    table, encoding_note = text.decode(file.data, "it")
    if encoding_note:
        notes.tell(encoding_note, text.SAVE_AS_UTF8)
    return points.read(table, columns, run.limits)


def _raster_in(run: Run, variable: str, file: Input, request: Request) -> Grid:
    """Read a picture or a GeoTIFF or, failing that, any other raster that GDAL knows."""
    from patternlang.formats.maps import gdal, other_rasters
    from patternlang.formats.pictures import picture_reading

    def fetch_for(holder: Request) -> other_rasters.Fetch:
        """Return a way to fetch the files that one names, and then those that they name."""

        def fetch(name: str) -> tuple[Input, other_rasters.Fetch]:
            inner = named_in(holder, name)
            return _fetched(run, inner, inner.path), fetch_for(inner)

        return fetch

    sides = {
        role: data for role, data in file.side_bytes().items() if role not in side_files.HEADERS
    }
    is_raw_with_a_header = (
        ".hdr" in file.sides and file.path.suffix.lower() not in side_files.RASTERS
    )
    if not is_raw_with_a_header:
        with suppress(gdal.UnknownFormat):
            grid = picture_reading.read(file.data, sides, run.limits)
            if variable:
                notes.tell("it is a single picture, so no variable is chosen")
            return grid
    return other_rasters.read(file, fetch_for(request), variable, run.limits)
