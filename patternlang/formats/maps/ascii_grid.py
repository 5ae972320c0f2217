"""Writes a grid as ESRI ASCII, the plain text that every GIS and many models read."""

import numpy as np

from patternlang.formats.maps import gdal
from patternlang.formats.maps.geotiff_writing import can_mark, spare_values
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics.slices import strips
from patternlang.patterns.grid import Georeference, Grid

_USUAL_NODATA = -9999


def encode(grid: Grid) -> bytes:
    """Encode a grid of one band. Its floats are written in full."""
    if grid.cells.ndim == 3:
        raise Fault(
            "an .asc file holds one band", "`band 0` keeps the first; a .tif holds them all"
        )
    (height, width), geo = grid.shape, grid.geo
    across, skew, left, other_skew, down, top = (
        geo.transform if geo and geo.is_placed else (1, 0, 0, 0, -1, height)
    )
    if skew or other_skew or across <= 0 or down >= 0:
        raise Fault("an .asc file cannot hold a map that is turned or flipped", "a .tif can")
    header = {"ncols": width, "nrows": height, "xllcorner": left, "yllcorner": top + down * height}
    if abs(across + down) <= 1e-10 * across:
        header["cellsize"] = across
    else:
        notes.tell(
            "its cells are not square, which GDAL reads but ArcGIS does not", "a .tif suits both"
        )
        header |= {"dx": across, "dy": -down}
    if grid.palette is not None:
        notes.tell("it has the values, but not their colours", "a .tif keeps those")
    nodata, is_whole = _nodata(grid), grid.cells.dtype.kind != "f"
    header |= {} if nodata is None else {"NODATA_value": nodata}
    lines = [f"{name} {value!r}\n".encode() for name, value in header.items()]
    for rows in strips((height, 16 * width), "writing"):
        words = (
            (grid.cells[rows] if is_whole else grid.cells[rows].astype(np.float64))
            .astype(str)
            .astype(object)
        )
        words[grid.band_gaps()[rows, :, 0]] = repr(nodata)
        lines += [f"{' '.join(row)}\n".encode() for row in words]
    return b"".join(lines)


def _nodata(grid: Grid) -> float | None:
    """Choose a value for the gaps that no cell has: the map's own if it will do."""
    declared = grid.geo.nodata if grid.geo else None
    if declared is not None and np.isfinite(declared) and can_mark(grid, declared):
        return declared if grid.cells.dtype.kind == "f" else int(declared)
    if grid.missing is None:
        return None
    if not (grid.cells == _USUAL_NODATA).any():
        return _USUAL_NODATA
    return float(2 * grid.cells.min()) if grid.cells.dtype.kind == "f" else next(spare_values(grid))


def projection(geo: Georeference) -> bytes | None:
    """Return the `.prj` file for a map, in ESRI's words; None if it has no CRS."""
    if not geo.crs:
        return None
    with gdal.session("GDAL cannot write its CRS for a .prj file: {error}") as rasterio:
        return str(rasterio.CRS.from_wkt(geo.crs).to_wkt(version="WKT1_ESRI")).encode()
