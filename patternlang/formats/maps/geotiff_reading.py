"""Reads GeoTIFF, other TIFFs that Pillow cannot hold, and the side files of any raster."""

import base64
import io
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from patternlang.formats.disk import side_files
from patternlang.formats.maps import arrays, class_names, gdal, netcdf
from patternlang.formats.pictures import profiles
from patternlang.host import python_settings
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags
from patternlang.numerics.slices import strips
from patternlang.patterns.color import pack
from patternlang.patterns.grid import PER_BAND, Georeference, Grid, Look

if TYPE_CHECKING:
    from rasterio.crs import CRS
    from rasterio.io import DatasetReader

TAGS = frozenset([33550, 33922, 34264, 34735, 42113, 50844])
"""The TIFF tags that call for GDAL: pixel scale, tie points, transformation, geo keys, nodata
and a sensor model."""
ORIENTATION = 274
_LEAST_OPAQUE = 128


def read(data: bytes, sides: Mapping[str, bytes], limits: Limits) -> Grid:
    """Read a TIFF into a grid with GDAL. `sides` has its side files' bytes, by role."""
    with gdal.opened(data, sides) as source:
        if len(source.subdatasets) > 1:
            notes.tell(f"only the first of its {len(source.subdatasets)} pages is read")
        grid = grid_of(source, sides, limits)
        if profile := source.tags(ns="COLOR_PROFILE").get("SOURCE_ICC_PROFILE"):
            profiles.tell_about_profile(base64.b64decode(profile))
        is_negative = source.tags(ns="IMAGE_STRUCTURE").get("MINISWHITE") == "YES"
    if is_negative and grid.geo and not grid.geo.is_placed and grid.geo.nodata is None:
        grid = with_white_at_the_top(grid)
    return _upright(grid, orientation(data))


def with_white_at_the_top(grid: Grid) -> Grid:
    """Invert a deep grey picture in which 0 is white, as Pillow does with one of 8 bits."""
    if grid.cells.dtype == np.uint16 and grid.cells.ndim == 2 and grid.levels == 65536:
        corrections.applied(Correction.WHITE_IS_ZERO)
        inverted = replace(grid, cells=~grid.cells, look=Look.GRAY, palette=None, look_guessed=True)
        return inverted.with_missing(grid.missing)
    if grid.cells.itemsize > 1 and grid.palette is None:
        notes.tell("it says that 0 is white, but its values are read as they are stored")
    return grid


def grid_of(source: "DatasetReader", sides: Mapping[str, bytes], limits: Limits) -> Grid:
    """Read an open dataset of any format, a strip at a time."""
    shape = source.height, source.width, source.count
    limits.check("cells", math.prod(shape))
    if len(set(source.dtypes)) > 1:
        raise Fault("its bands differ in type", gdal.MAKE_A_COPY)
    kind = np.dtype(source.dtypes[0].replace("complex_int16", "complex64"))
    watch.reserve(math.prod(shape) * (kind.itemsize + 1))
    geo, values, missing = _georeference(source, sides), np.empty(shape, kind), _missing(source)
    for rows in strips(shape, "reading", min(source.block_shapes[0][0], 1024)):
        values[rows] = np.moveaxis(source.read(window=_window(rows, source)), 0, -1)
    if geo.is_placed and source.count > 1 and geo.extras["roles"][-1] == "alpha":
        geo, missing = _with_alpha_checked(source, values, geo, missing)
    if missing is not None:
        for rows in strips(shape):
            values[rows][missing[rows]] = 0
    roles = geo.extras["roles"]
    grid = arrays.grid_from(values, missing, color=roles[:3] == ["red", "green", "blue"])
    if roles == ["palette"]:
        colors = pack(*np.array(list(source.colormap(1).values())).T).rgba
        if grid.cells.dtype.kind in "iu" and 0 <= grid.cells.min() <= grid.cells.max() < len(
            colors
        ):
            grid = replace(
                grid, levels=len(colors), look=Look.CLASSES, palette=colors, look_guessed=False
            )
        else:
            notes.tell("its colour table does not cover its values, and is dropped")
    if missing is not None and sides.keys() & {side_files.MASK, side_files.METADATA}:
        corrections.applied(Correction.SIDE_FILES)
    return replace(grid, alpha=roles[-1] == "alpha" and len(roles) > 1, geo=geo)


def _with_alpha_checked(
    source: "DatasetReader", values: Array, geo: Georeference, missing: Flags | None
) -> tuple[Georeference, Flags | None]:
    """Return a map's georeference and gaps, without its alpha if that band holds data instead.

    GDAL tags any fourth band of bytes as alpha unless told not to, so the near infrared often is.
    """
    if _is_real_alpha(values[..., -1], values[..., :-1]):
        return geo, missing
    corrections.applied(Correction.FALSE_ALPHA)
    notes.tell(
        "its last band is tagged as alpha, but is seldom opaque, so it is taken for data",
        f"if its zeros are gaps, write `erase when cell[{source.count - 1}] == 0`",
    )
    roles = [*geo.extras["roles"][:-1], "undefined"]
    is_masked_by_alpha = "alpha" in [flag.name for flag in source.mask_flag_enums[0]]
    untagged = geo._replace(extras={**geo.extras, "roles": roles})
    return untagged, None if is_masked_by_alpha else missing


def _is_real_alpha(band: Array, others: Array) -> bool:
    """Whether a band is evenly opaque in most cells that are not clear, or is clear over a void."""
    seen, greatest = np.count_nonzero(band), band.max()
    if not seen:
        return True
    # In a stack of masks, every band holds the same few codes.
    if greatest < _LEAST_OPAQUE and others.max() <= greatest:
        return False
    opaque = np.count_nonzero(band == greatest)
    if opaque == seen:
        return True
    is_void = seen < band.size and not np.ptp(others[band == 0], axis=0).any()
    if is_real := 2 * opaque >= seen or is_void:
        notes.tell("its last band is taken for opacity, so a cell is missing where that is 0")
    return bool(is_real)


def _window(rows: slice, source: "DatasetReader") -> tuple[tuple[int, int], tuple[int, int]]:
    return (rows.start, rows.stop), (0, source.width)


def with_side_files(grid: Grid, data: bytes, sides: Mapping[str, bytes], driver: str) -> Grid:
    """Add the georeference and missing cells from its side files to a grid that Pillow read."""
    with gdal.opened(data, sides, [driver]) as source:
        geo, missing = _georeference(source, sides), _missing(source)
    if missing is not None and (missing.ndim == 3 and missing.shape != grid.bands.shape):
        missing = np.asarray(missing.all(axis=2))
    erased = grid if missing is None else grid.erased(missing)
    if erased.digest != grid.digest:
        corrections.applied(Correction.SIDE_FILES)
    return replace(erased, geo=geo)


def _missing(source: "DatasetReader") -> Flags | None:
    """Return which values GDAL masks, for each band or for all at once; None if all are valid.

    8-bit colour bands share one mask: with a nodata of 0, pure red would lose its green and blue.
    """
    flags = [{flag.name for flag in band} for band in source.mask_flag_enums]
    if all("all_valid" in band for band in flags):
        return None
    if source.count == 1 or "per_dataset" in flags[0]:
        shared = np.empty(source.shape, np.bool_)
        for rows in strips(source.shape, "reading its mask", min(source.block_shapes[0][0], 1024)):
            shared[rows] = source.read_masks(1, window=_window(rows, source)) == 0
        return shared
    missing: Flags = np.moveaxis(source.read_masks() == 0, 0, -1)
    if source.colorinterp[0].name != "red" or source.dtypes[0] != "uint8":
        return missing
    whole = np.asarray(source.dataset_mask() == 0)
    if partly := np.count_nonzero(missing.any(axis=2) & ~whole):
        notes.tell(
            f"{partly:,} colours have the nodata value in only some bands, and count as known"
        )
    return whole


def _georeference(source: "DatasetReader", sides: Mapping[str, bytes]) -> Georeference:
    points, points_crs = source.gcps
    structure = source.tags(ns="IMAGE_STRUCTURE")
    # Other formats may keep their overviews in files that they name.
    is_tiff = source.driver == "GTiff"
    extras = {name: getattr(source, name) for name in PER_BAND} | {
        "tags": _lasting(source.tags()),
        "band_tags": [_lasting(source.tags(band)) for band in source.indexes],
        "class_names": class_names.of_bands(source, sides),
        "roles": [role.name for role in source.colorinterp],
        "placed": bool(source.crs) or not source.transform.is_identity,
        "in_degrees": _is_in_degrees(source),
        "has_world_file": side_files.WORLD in sides,
        "has_mask": [flag.name for flag in source.mask_flag_enums[0]] == ["per_dataset"],
        "control_points": [point.asdict() for point in points],
        "control_crs": _wkt(points_crs),
        "sensor_model": source.rpcs.to_dict() if source.rpcs else None,
        "tiles": source.block_shapes[0] if is_tiff and source.profile.get("tiled") else None,
        "cloud_optimized": structure.get("LAYOUT") == "COG",
        "overviews": (is_tiff and source.overviews(1)) or _outer_overviews(source.width, sides),
    }
    return Georeference(_wkt(source.crs), tuple(source.transform)[:6], source.nodata, extras)


def _is_in_degrees(source: "DatasetReader") -> bool:
    """Whether the map's x is a longitude. A NetCDF file often says so without naming a CRS."""
    if source.crs:
        return bool(source.crs.is_geographic) and source.crs.units_factor[0].lower() == "degree"
    if netcdf.projection_named(source) or not netcdf.coordinate_named(source, "east"):
        return False
    return bool(abs(source.transform.a) * (source.width - 1) <= 360)


def _wkt(crs: "CRS | None") -> str | None:
    return str(crs.to_wkt(version="WKT2_2019")) if crs else None


def _lasting(tags: Mapping[str, str]) -> dict[str, str]:
    """Return the tags without an earlier picture's spec, or statistics that edits would outdate."""
    return {
        name: text
        for name, text in tags.items()
        if '"patternlang":' not in text
        and not name.startswith("STATISTICS_")
        and name not in ("ns", "bidx")
    }


def _outer_overviews(width: int, sides: Mapping[str, bytes]) -> list[int]:
    """Return the factor by which each level of the `.ovr` side file is reduced."""
    if side_files.OVERVIEWS not in sides:
        return []
    try:
        with gdal.opened(sides[side_files.OVERVIEWS], {}) as first:
            factor = max(round(width / first.width), 2)
            return [factor * further for further in (1, *first.overviews(1))]
    except Fault:
        notes.tell("its .ovr file cannot be read, so an output gets no overviews")
        return []


def orientation(data: bytes) -> int:
    """Read a TIFF's Orientation tag, from 1 to 8, which GDAL does not report."""
    from PIL import TiffImagePlugin

    is_big = b"+" in data[2:4]
    try:
        with python_settings.ignoring_warnings():
            # Pillow knows a BigTIFF only by the little-endian spelling of its signature.
            header = b"II+\0" + data[4:16] if is_big else data[:8]
            tags = TiffImagePlugin.ImageFileDirectory_v2(header, prefix=data[:2])
            file = io.BytesIO(data)
            file.seek(tags.next)
            tags.load(file)
            found = tags.get(ORIENTATION, 1)
    except (SyntaxError, OSError, ValueError, OverflowError):
        return 1
    return int(found) if found in range(1, 9) else 1


def _upright(grid: Grid, turn: int) -> Grid:
    if turn == 1 or grid.geo is None:
        return grid
    extras = grid.geo.extras
    if extras["placed"] or extras["control_points"] or extras["sensor_model"]:
        notes.tell("its Orientation tag is ignored, as GDAL does, since the map has a place")
        return grid

    def turned(values: Array) -> Array:
        values = values.swapaxes(0, 1) if turn > 4 else values
        down, across = (-1 if turn in flips else 1 for flips in ((3, 4, 7, 8), (2, 3, 6, 7)))
        return np.ascontiguousarray(values[::down, ::across])

    corrections.applied(Correction.ORIENTATION)
    gaps = None if grid.gaps is None else turned(grid.gaps)
    return replace(grid, cells=turned(grid.cells)).with_missing(gaps)
