"""Fetches a spec's input files, keeps their hashes, and hands each to the reader of its format."""

from collections.abc import Callable
from pathlib import PureWindowsPath
from typing import TypeVar

from patternlang.formats.disk import side_files, text
from patternlang.formats.disk.files import Input, Request, input_hash, named_in, portable
from patternlang.formats.tables import points
from patternlang.formats.tables.point_columns import Wanted
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns.base import Pattern
from patternlang.patterns.grid import Grid
from patternlang.runtime.state import Run

T = TypeVar("T")


def _fetched(run: Run, request: Request, asked_as: str) -> Input:
    """Read a file, and keep its hash and those of its side files in the run."""
    file, name = run.files.fetch(request), portable(request.path)
    run.inputs[name], run.paths[asked_as] = input_hash(file.data), file.path
    for side in file.sides.values():
        side_name = name.removesuffix(PureWindowsPath(name).name) + side.path.name
        run.inputs[side_name], run.paths[side_name] = input_hash(side.data), side.path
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
        raise Fault(
            f"cannot read {file.path}: {fault.message}", *fault.hints, argument="file"
        ) from None


def pattern_in(run: Run, columns: Wanted, variable: str, file: Input, request: Request) -> Pattern:
    """Read a table of points, a tree or a raster. `columns` and `variable` choose within them."""
    if file.path.suffix.lower() == ".swc":
        from patternlang.formats.trees import swc_reading

        return swc_reading.read(text.decode(file.data, "it")[0], run.limits)
    if not file.is_table:
        if any(columns):
            notes.tell("it is no table, so no column is chosen")
        return _raster_in(run, variable, file, request)
    table, guess = text.decode(file.data, "it")
    if guess:
        notes.tell(guess, text.SAVE_AS_UTF8)
    return points.read(table, columns, run.limits)


def _raster_in(run: Run, variable: str, file: Input, request: Request) -> Grid:
    from patternlang.formats.maps import gdal, other_rasters
    from patternlang.formats.pictures import picture_reading

    def fetch_for(holder: Request) -> other_rasters.Fetch:
        def fetch(name: str) -> tuple[Input, other_rasters.Fetch]:
            inner = named_in(holder, name)
            return _fetched(run, inner, inner.path), fetch_for(inner)

        return fetch

    sides = {
        role: data for role, data in file.side_bytes().items() if role not in side_files.HEADERS
    }
    try:
        if ".hdr" not in file.sides or file.path.suffix.lower() in side_files.RASTERS:
            grid = picture_reading.read(file.data, sides, run.limits)
            if variable:
                notes.tell("it is a single picture, so no variable is chosen")
            return grid
    except gdal.UnknownFormat:
        pass
    return other_rasters.read(file, fetch_for(request), variable, run.limits)
