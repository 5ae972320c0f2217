"""Writes a grid as ESRI ASCII, the plain text that every GIS and many models read."""

import numpy as np

from patternlang.formats.maps import gdal, nodata
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics.slices import strips
from patternlang.patterns.grid import Georeference, Grid

_SQUARE_TOLERANCE = 1e-10
_TEXT_BULK = 16
"""Cells take far more memory as text than as numbers, so strips are this many times thinner."""


def encode(grid: Grid) -> bytes:
    """Encode a grid of one band. Its floats are written in full."""
    if grid.cells.ndim == 3:
        raise Fault(
            "an .asc file holds one band", "`band 0` keeps the first; a .tif holds them all"
        )
    header = _size_and_place(grid)
    if grid.palette is not None:
        notes.tell("it has the values, but not their colours", "a .tif keeps those")
    gap_value = nodata.for_text(grid)
    if gap_value is not None:
        header["NODATA_value"] = gap_value

    lines = [f"{name} {value!r}\n".encode() for name, value in header.items()]
    height, width = grid.shape
    for rows in strips((height, _TEXT_BULK * width), "writing"):
        values = grid.cells[rows]
        if values.dtype.kind == "f":
            values = values.astype(np.float64)
        # NumPy's own strings have a fixed length, which could cut the gaps' value short.
        words = values.astype(str).astype(object)
        words[grid.band_gaps()[rows, :, 0]] = repr(gap_value)
        lines += [f"{' '.join(row)}\n".encode() for row in words]
    return b"".join(lines)


def _size_and_place(grid: Grid) -> dict[str, float]:
    """Return those lines of the header. A grid with no place gets unit cells, from the origin."""
    height, width = grid.shape
    transform: tuple[float, ...] = 1, 0, 0, 0, -1, height
    if grid.geo and grid.geo.is_placed:
        transform = grid.geo.transform
    across, skew, left, other_skew, down, top = transform
    if skew or other_skew or across <= 0 or down >= 0:
        raise Fault("an .asc file cannot hold a map that is turned or flipped", "a .tif can")
    header = {"ncols": width, "nrows": height, "xllcorner": left, "yllcorner": top + down * height}
    if abs(across + down) <= _SQUARE_TOLERANCE * across:
        header["cellsize"] = across
    else:
        notes.tell(
            "its cells are not square, which GDAL reads but ArcGIS does not", "a .tif suits both"
        )
        header |= {"dx": across, "dy": -down}
    return header


def projection(geo: Georeference) -> bytes | None:
    """Return the `.prj` file for a map, in ESRI's words; None if it has no CRS."""
    if not geo.crs:
        return None
    with gdal.session("GDAL cannot write its CRS for a .prj file: {error}") as rasterio:
        return str(rasterio.CRS.from_wkt(geo.crs).to_wkt(version="WKT1_ESRI")).encode()
