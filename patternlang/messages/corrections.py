"""Wrong results of earlier releases that have been corrected, and so have another digest now.

Code calls `applied` when, on the data in hand, it gives something else than the earlier release
did. `patternlang verify` can then name the cause. docs/corrections.md tells users what to remake.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum


class Correction(Enum):
    """A corrected result. Each member holds the release that fixed it, and what is now done."""

    BANDS = "1.1.0", "a gap in one band no longer empties the other bands of its cell"
    CLOUD_AT_EDGE = "1.1.0", "what a mask marks is filled even where it touches the outside"
    SIDE_FILES = "1.1.0", "a mask or nodata value in a side file is read"
    RESIZE = "1.1.0", "`resize` no longer averages the codes of classes"
    OPACITY = "1.1.0", "the opacity of a grid's colours is kept"
    MASK_CODES = "1.1.0", "a mask of codes is no longer cut at half"
    MASK_NODATA = "1.1.0", "a mask whose marking value is declared as nodata is not inverted"
    MASK_PLACE = "1.1.0", "a mask is laid where it is on the earth"
    SINGLE_PRECISION = "1.1.0", "values are compared with cells in the cells' own type"
    COORDINATES = "1.1.0", "a table's coordinates are taken from a matching pair of columns"
    ORIENTATION = "1.1.0", "a TIFF of any type is turned as its Orientation tag says"
    QUANTIZE = "1.1.0", "`quantize` reaches its top level from fractions and from fewer levels"
    TEXT_SETTINGS = "1.1.0", "a setting that only looks like a path is carried whole"
    TEXT_DIGITS = "1.2.0", "the values of an ASCII grid keep all their digits"
    LONGITUDE_FIRST = "1.2.0", "a NetCDF map that is stored longitude first is turned north up"
    FALSE_ALPHA = "1.2.0", "a band of data that is tagged as alpha marks no gaps"
    WHITE_IS_ZERO = "1.2.0", "a 16-bit TIFF in which 0 is white is no longer read as its negative"
    GAPS_READ = "1.2.0", "a value that is computed from a missing cell is missing"
    KNOWN_BANDS = "1.2.0", "`fill_missing` leaves the known bands of a cell as they are"
    MAP_EDGES = "1.2.0", "a map does not wrap round unless it is told to"
    OTHER_GRID = "1.2.0", "a map on another grid is read where it is on the earth"
    MASK_BANDS = "1.2.0", "every band of a mask is read"
    LONGITUDES = "1.2.0", "longitudes that differ by 360 degrees are one place"
    LONG_EDGES = "1.2.0", "the edges of polygons follow their own CRS, and not only their corners"
    OLD_CERTAINTY = "1.2.0", "`certainty` is refused once the values have been changed"
    NOISE_AS_LIGHT = "1.2.0", "`set_contrast` takes noise for light even if it lies within 0 to 1"
    STIMULUS_GRAYS = "1.2.0", "whole numbers in a grid of degrees are greys, and not classes"
    LEVELS = "1.2.0", "after `become level_for(...)` white is 1, on a picture too"
    KEPT_GRAYS = "1.2.0", "`set_contrast` does not tint the greys of a colour picture"
    KEPT_FRACTIONS = "1.2.0", "`rasterize` keeps the greys that `dither` or `bits` asks for"
    RIGHT_ANGLES = "1.2.0", "a stimulus that is turned by a right angle lands on whole pixels"
    FINE_STEPS = "1.2.0", "a grammar's lines are thinner than its steps are long"
    ONE_PLANE = "1.2.0", "shapes in one plane in space are painted in their order"
    FILLED_MASK = "1.2.0", "`draw` fills the cells of a mask"
    DEPTH = "1.2.0", "`put` and `morph` refuse a depth that they would drop"
    SHARED_EDGES = "1.2.0", "a fill with a slanted neighbourhood spoils no later reflecting edges"
    PAINT_ORDER = "1.2.0", "what a later rule draws lies over what earlier ones drew"
    MEASURE_FOR_EACH = "1.2.0", "a measure that is handed a local value is taken for each element"

    def __init__(self, release: str, description: str) -> None:
        self.release = release
        self.description = description

    def is_newer_than(self, release: str) -> bool:
        """Whether a picture made by that release was made without this correction."""
        return _numbers_in(self.release) > _numbers_in(release)


def _numbers_in(release: str) -> list[int]:
    # A picture may name any text as its release, and `int` refuses very long numbers.
    return [int(part) for part in re.findall("[0-9]{1,9}", release)]


_applied: ContextVar[set[Correction] | None] = ContextVar("applied", default=None)


def applied(correction: Correction) -> None:
    """Record that a correction has changed the result of the present run."""
    corrections = _applied.get()
    if corrections is not None:
        corrections.add(correction)


@contextmanager
def collected() -> Iterator[set[Correction]]:
    """Gather the corrections that change a result inside the block."""
    corrections: set[Correction] = set()
    token = _applied.set(corrections)
    try:
        yield corrections
    finally:
        _applied.reset(token)
