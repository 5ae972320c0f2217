"""Gathers what an open raster says besides its cells: its place, its tags and its layout."""

from collections.abc import Mapping
from typing import Any

from patternlang.formats.disk import side_files
from patternlang.formats.maps import class_names, gdal, netcdf
from patternlang.formats.maps.gdal import Dataset
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns.grid import PER_BAND, Georeference

_UNWRITABLE_TAGS = ("ns", "bidx")
"""rasterio takes tags as keywords, and has parameters of these names."""


def read(source: Dataset, sides: Mapping[str, bytes]) -> Georeference:
    """Return the georeference of an open raster. `sides` has its side files' bytes, by role."""
    control_points, control_crs = source.gcps
    is_tiled = source.driver == "GTiff" and source.profile.get("tiled")
    extras = {name: getattr(source, name) for name in PER_BAND}
    extras |= {
        "tags": _lasting(source.tags()),
        "band_tags": [_lasting(source.tags(band)) for band in source.indexes],
        "class_names": class_names.of_bands(source, sides),
        "roles": _roles(source),
        "placed": bool(source.crs) or not source.transform.is_identity,
        "in_degrees": _is_in_degrees(source),
        "has_world_file": side_files.WORLD in sides,
        "has_mask": [flag.name for flag in source.mask_flag_enums[0]] == ["per_dataset"],
        "control_points": [point.asdict() for point in control_points],
        "control_crs": _wkt(control_crs),
        "sensor_model": source.rpcs.to_dict() if source.rpcs else None,
        "tiles": source.block_shapes[0] if is_tiled else None,
        "cloud_optimized": source.tags(ns="IMAGE_STRUCTURE").get("LAYOUT") == "COG",
        "overviews": _overview_factors(source, sides),
    }
    return Georeference(_wkt(source.crs), tuple(source.transform)[:6], source.nodata, extras)


def _roles(source: Dataset) -> list[str]:
    """Return what each band is, such as "gray" or "alpha"."""
    try:
        roles = source.colorinterp
    except Exception as error:
        # GDAL passes over an invalid Orientation tag, but rasterio raises it here, once.
        if '"Orientation" tag' not in str(error):
            raise
        roles = source.colorinterp
    return [role.name for role in roles]


def _is_in_degrees(source: Dataset) -> bool:
    """Whether the map's x is a longitude. A NetCDF file often says so without naming a CRS."""
    if source.crs:
        return bool(source.crs.is_geographic) and source.crs.units_factor[0].lower() == "degree"
    if netcdf.projection_named(source) or not netcdf.coordinate_named(source, "east"):
        return False
    return bool(abs(source.transform.a) * (source.width - 1) <= 360)


def _wkt(crs: Any) -> str | None:
    return str(crs.to_wkt(version="WKT2_2019")) if crs else None


def _lasting(tags: Mapping[str, str]) -> dict[str, str]:
    """Return the tags without an earlier picture's spec, or statistics that edits would outdate."""
    return {
        name: text
        for name, text in tags.items()
        if '"patternlang":' not in text
        and not name.startswith("STATISTICS_")
        and name not in _UNWRITABLE_TAGS
    }


def _overview_factors(source: Dataset, sides: Mapping[str, bytes]) -> list[int]:
    """Return the factor by which each overview is reduced, in the raster or else in its `.ovr`."""
    # Other formats may keep their overviews in files that they name.
    if source.driver == "GTiff" and source.overviews(1):
        return list(source.overviews(1))
    if side_files.OVERVIEWS not in sides:
        return []
    try:
        # That file is the largest overview, with the smaller ones as overviews of its own.
        with gdal.opened(sides[side_files.OVERVIEWS], {}) as largest:
            factor = max(round(source.width / largest.width), 2)
            return [factor * further for further in (1, *largest.overviews(1))]
    except Fault:
        notes.tell("its .ovr file cannot be read, so an output gets no overviews")
        return []
