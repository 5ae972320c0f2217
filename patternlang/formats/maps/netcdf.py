"""What NetCDF and HDF files need besides GDAL's own reading of them."""

import io
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from patternlang.formats import faults
from patternlang.formats.maps import gdal
from patternlang.formats.maps.gdal import Dataset
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.numerics import Floats
from patternlang.patterns.grid import Grid

CLASSIC_SIGNATURES = (b"CDF\1", b"CDF\2")
HDF4_SIGNATURE = b"\x0e\x03\x13\x01"
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_HDF5_OFFSETS = (0, *(512 << doublings for doublings in range(40)))
"""Where the signature may be, since a block of the user's own may come before it."""
CONVERT_HDF = (
    "`gdalinfo FILE` lists its subdatasets; `gdal_translate SUBDATASET copy.tif` copies one"
)
AS_STORED = {"GDAL_NETCDF_BOTTOMUP": "NO"}
"""The setting under which GDAL gives the rows in the file's own order."""
_UNEVEN = 0.01
"""Coordinates are evenly spaced if none is further from its place than this share of a step."""


def is_hdf5(data: bytes) -> bool:
    """Whether the file is HDF5, as NetCDF-4 is."""
    return any(data.startswith(_HDF5_SIGNATURE, offset) for offset in _HDF5_OFFSETS)


def refuse_outer_parts(data: bytes) -> None:
    """Refuse a NetCDF-4 file that links to another file, which the HDF5 library would open."""
    try:
        # It may be absent even with the extra, and no other format needs it.
        import h5py
    except ImportError:
        raise Fault(
            "NetCDF-4 needs h5py, which the extra `geo` brings only up to Python 3.14",
            "`pip install h5py` adds it, if there is a wheel or you have HDF5's headers",
            f"or {gdal.MAKE_A_COPY}",
        ) from None

    def leads_out(name: str, link: object) -> bool | None:
        """Return True or None, since h5py stops its visit at any answer but None."""
        if isinstance(link, h5py.SoftLink):
            return None
        if not isinstance(link, h5py.HardLink):
            return True
        part = file[name]
        if isinstance(part, h5py.Dataset) and (part.external or part.is_virtual):
            return True
        return None

    try:
        with h5py.File(io.BytesIO(data)) as file:
            has_outer_part = file.visititems_links(leads_out)
    except (OSError, ValueError, RuntimeError, KeyError, TypeError):
        raise Fault(faults.DAMAGED) from None
    if has_outer_part:
        raise Fault(
            "it names another file for some of its data, which is not followed", gdal.MAKE_A_COPY
        )


def coordinate_named(source: Dataset, direction: str) -> str | None:
    """Return the name of the variable that counts degrees to the "east" or to the "north"."""
    # The CF conventions allow degrees_east, degree_E, degreesE and the like.
    unit = rf"degrees?_?({direction}|{direction[0]})"
    for tag, text in source.tags().items():
        if tag.endswith("#units") and re.fullmatch(unit, text, re.IGNORECASE):
            return str(tag.removesuffix("#units"))
    return None


def projection_named(source: Dataset) -> str | None:
    """Return the name that the file gives its projection, unless that is plain degrees."""
    for tag, text in source.tags().items():
        if tag.endswith("#grid_mapping_name") and text != "latitude_longitude":
            return str(text)
    return None


def tell_if_place_is_lost(source: Dataset) -> None:
    """Say where a file gives its place on the earth in a way that a grid does not keep."""
    if source.tags(ns="GEOLOCATION") and source.transform.is_identity:
        notes.tell(
            "it lists a longitude and a latitude for each cell, and that place is not kept",
            "`gdalwarp -geoloc FILE copy.tif` puts it on an even grid",
        )
        return
    name = projection_named(source)
    if name and not source.crs:
        notes.tell(
            f"GDAL makes no CRS of its projection, {name[:60]}, so the map has none",
            "`gdal_translate -a_srs CRS FILE copy.tif` gives it one",
        )


class SwappedAxes(NamedTuple):
    """The longitude of each row, and the latitude of each column, of a variable as it is stored."""

    longitudes: Floats
    latitudes: Floats


def swapped_axes(source: Dataset) -> SwappedAxes | None:
    """Return the axes of a variable that is stored longitude first, and that GDAL misplaces."""
    if source.driver != "netCDF" or source.transform.b:
        return None
    longitudes = _even_coordinates(source, "east")
    latitudes = _even_coordinates(source, "north")
    if longitudes is None or latitudes is None:
        return None
    if source.shape != (len(longitudes), len(latitudes)):
        return None
    # A square fits either way round. It is the usual way if GDAL has its columns at the longitudes.
    cell_width, _, left = source.transform[:3]
    first_centre = left + cell_width / 2
    offset = (first_centre - longitudes[0] + 180) % 360 - 180
    is_placed_well = not source.transform.is_identity and abs(offset) < _UNEVEN * abs(cell_width)
    if source.width == source.height and is_placed_well:
        return None
    return SwappedAxes(longitudes, latitudes)


def _even_coordinates(source: Dataset, direction: str) -> Floats | None:
    """Read the coordinates towards a direction, if they are one row of evenly spaced numbers."""
    name = coordinate_named(source, direction)
    if not name:
        return None
    try:
        with gdal.variable_in(source, name) as variable:
            if (variable.count, variable.height) != (1, 1) or variable.width not in source.shape:
                return None
            values: Floats = variable.read(1)[0].astype(np.float64)
    except gdal.library().RasterioIOError:
        return None
    step = _step(values)
    even = values[0] + step * np.arange(len(values))
    is_even = (np.abs(values - even) < _UNEVEN * abs(step)).all()
    return values if is_even else None


def _step(values: Floats) -> float:
    return float(values[-1] - values[0]) / max(len(values) - 1, 1)


def north_up(grid: Grid, axes: SwappedAxes) -> Grid:
    """Turn a grid whose rows are longitudes, so that north is up and east is to the right."""
    assert grid.geo
    corrections.applied(Correction.LONGITUDE_FIRST)
    notes.tell("it is stored longitude first, and is turned so that north is up")
    gaps = None if grid.gaps is None else grid.gaps.swapaxes(0, 1)
    turned = replace(grid, cells=grid.cells.swapaxes(0, 1)).with_missing(gaps)
    across = _step(axes.longitudes)
    up = _step(axes.latitudes)
    rows = np.arange(len(axes.latitudes))
    if up > 0:
        rows = rows[::-1]
    columns = np.arange(len(axes.longitudes))
    if across < 0:
        columns = columns[::-1]
    # The coordinates are those of the cells' centres.
    west = float(axes.longitudes.min()) - abs(across) / 2
    north = float(axes.latitudes.max()) + abs(up) / 2
    geo = grid.geo._replace(
        transform=(abs(across), 0.0, west, 0.0, -abs(up), north),
        extras={**grid.geo.extras, "placed": True},
    )
    return replace(turned.picked(rows, columns), geo=geo)
