"""Reads GeoTIFF, other TIFFs that Pillow cannot hold, and the side files of any raster."""

import base64
import io
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from patternlang.formats.disk import side_files
from patternlang.formats.maps import arrays, gdal, georeferences
from patternlang.formats.maps.gdal import Dataset
from patternlang.formats.pictures import profiles, tiff_tags
from patternlang.host import python_settings
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags
from patternlang.numerics.slices import strips
from patternlang.patterns.color import pack
from patternlang.patterns.grid import Georeference, Grid, Look

_LEAST_OPAQUE = 128
_TALLEST_BLOCK = 1024

# What it takes to set a picture upright, by the value of its Orientation tag, in this order.


def read(data: bytes, sides: Mapping[str, bytes], limits: Limits) -> Grid:
    """Read a TIFF into a grid with GDAL. `sides` has its side files' bytes, by role."""
    with gdal.opened(data, sides) as source:
        if len(source.subdatasets) > 1:
            notes.tell(f"only the first of its {len(source.subdatasets)} pages is read")
        grid = grid_of(source, sides, limits)
        if profile := source.tags(ns="COLOR_PROFILE").get("SOURCE_ICC_PROFILE"):
            profiles.tell_about_profile(base64.b64decode(profile))
        is_negative = source.tags(ns="IMAGE_STRUCTURE").get("MINISWHITE") == "YES"
    is_picture = grid.geo and not grid.geo.is_placed and grid.geo.nodata is None
    if is_negative and is_picture:
        grid = with_white_at_the_top(grid)
    return _upright(grid, _orientation(data))


def with_white_at_the_top(grid: Grid) -> Grid:
    """Invert a deep grey picture in which 0 is white, as Pillow does with one of 8 bits."""
    if grid.cells.dtype == np.uint16 and grid.cells.ndim == 2 and grid.levels == 65536:
        corrections.applied(Correction.WHITE_IS_ZERO)
        inverted = replace(grid, cells=~grid.cells, look=Look.GRAY, palette=None, look_guessed=True)
        # This sets the missing cells back to 0.
        return inverted.with_missing(grid.missing)
    if grid.cells.itemsize > 1 and grid.palette is None:
        notes.tell("it says that 0 is white, but its values are read as they are stored")
    return grid


def with_side_files(grid: Grid, data: bytes, sides: Mapping[str, bytes], driver: str) -> Grid:
    """Add the georeference and missing cells from its side files to a grid that Pillow read."""
    with gdal.opened(data, sides, [driver]) as source:
        geo = georeferences.read(source, sides)
        missing = _missing(source)
    if missing is None:
        return replace(grid, geo=geo)
    # Pillow and GDAL may differ on how many bands the picture has.
    if missing.ndim == 3 and missing.shape != grid.bands.shape:
        missing = np.asarray(missing.all(axis=2))
    erased = grid.erased(missing)
    if erased.digest != grid.digest:
        corrections.applied(Correction.SIDE_FILES)
    return replace(erased, geo=geo)


def grid_of(source: Dataset, sides: Mapping[str, bytes], limits: Limits) -> Grid:
    """Read an open dataset of any format, a strip at a time."""
    shape = source.height, source.width, source.count
    limits.check("cells", math.prod(shape))
    if len(set(source.dtypes)) > 1:
        raise Fault("its bands differ in type", gdal.MAKE_A_COPY)
    # NumPy has no complex integers.
    dtype = np.dtype(source.dtypes[0].replace("complex_int16", "complex64"))
    watch.reserve(math.prod(shape) * (dtype.itemsize + 1))
    geo = georeferences.read(source, sides)
    values = np.empty(shape, dtype)
    missing = _missing(source)
    for rows in strips(shape, "reading", _block_height(source)):
        values[rows] = np.moveaxis(source.read(window=gdal.window(source, rows)), 0, -1)

    if geo.is_placed and _has_alpha(geo) and not _is_real_alpha(values[..., -1], values[..., :-1]):
        geo = _with_alpha_as_data(geo)
        if "alpha" in [flag.name for flag in source.mask_flag_enums[0]]:
            missing = None
    if missing is not None:
        for rows in strips(shape):
            values[rows][missing[rows]] = 0

    roles = geo.extras["roles"]
    grid = arrays.grid_from(values, missing, color=roles[:3] == ["red", "green", "blue"])
    if roles == ["palette"]:
        grid = _with_color_table(grid, source)
    if missing is not None and (side_files.MASK in sides or side_files.METADATA in sides):
        corrections.applied(Correction.SIDE_FILES)
    return replace(grid, alpha=_has_alpha(geo), geo=geo)


def _block_height(source: Dataset) -> int:
    """Strips are a multiple of this in height, so that no block of the file is decoded twice."""
    height, _ = source.block_shapes[0]
    return min(int(height), _TALLEST_BLOCK)


def _with_color_table(grid: Grid, source: Dataset) -> Grid:
    entries = np.array(list(source.colormap(1).values()))
    colors = pack(*entries.T).rgba
    cells = grid.cells
    if cells.dtype.kind not in "iu" or cells.min() < 0 or cells.max() >= len(colors):
        notes.tell("its colour table does not cover its values, and is dropped")
        return grid
    return replace(grid, levels=len(colors), look=Look.CLASSES, palette=colors, look_guessed=False)


def _has_alpha(geo: Georeference) -> bool:
    roles: list[str] = geo.extras["roles"]
    return len(roles) > 1 and roles[-1] == "alpha"


def _is_real_alpha(band: Array, others: Array) -> bool:
    """Whether a band is evenly opaque in most cells that are not clear, or is clear over a void.

    GDAL tags any fourth band of bytes as alpha unless told not to, so the near infrared often is.
    """
    visible_count = np.count_nonzero(band)
    if not visible_count:
        return True
    greatest = band.max()
    # In a stack of masks, every band holds the same few codes.
    if greatest < _LEAST_OPAQUE and others.max() <= greatest:
        return False
    opaque_count = np.count_nonzero(band == greatest)
    if opaque_count == visible_count:
        return True
    is_mostly_opaque = 2 * opaque_count >= visible_count
    hides_one_color = visible_count < band.size and not np.ptp(others[band == 0], axis=0).any()
    if not is_mostly_opaque and not hides_one_color:
        return False
    notes.tell("its last band is taken for opacity, so a cell is missing where that is 0")
    return True


def _with_alpha_as_data(geo: Georeference) -> Georeference:
    *other_roles, _ = geo.extras["roles"]
    corrections.applied(Correction.FALSE_ALPHA)
    notes.tell(
        "its last band is tagged as alpha, but is seldom opaque, so it is taken for data",
        f"if its zeros are gaps, write `erase when cell[{len(other_roles)}] == 0`",
    )
    return geo._replace(extras={**geo.extras, "roles": [*other_roles, "undefined"]})


def _missing(source: Dataset) -> Flags | None:
    """Return which values GDAL masks, for each band or for all at once; None if all are valid.

    8-bit colour bands share one mask: with a nodata of 0, pure red would lose its green and blue.
    """
    mask_kinds = [{flag.name for flag in band} for band in source.mask_flag_enums]
    if all("all_valid" in kinds for kinds in mask_kinds):
        return None
    if source.count == 1 or "per_dataset" in mask_kinds[0]:
        shared = np.empty(source.shape, np.bool_)
        for rows in strips(source.shape, "reading its mask", _block_height(source)):
            shared[rows] = source.read_masks(1, window=gdal.window(source, rows)) == 0
        return shared
    by_band: Flags = np.moveaxis(source.read_masks() == 0, 0, -1)
    if source.colorinterp[0].name != "red" or source.dtypes[0] != "uint8":
        return by_band
    in_all_bands = np.asarray(source.dataset_mask() == 0)
    if partly := np.count_nonzero(by_band.any(axis=2) & ~in_all_bands):
        notes.tell(
            f"{partly:,} colours have the nodata value in only some bands, and count as known"
        )
    return in_all_bands


def _orientation(data: bytes) -> int:
    """Read a TIFF's Orientation tag, from 1 to 8, which GDAL does not report."""
    # Every picture's reader loads this module, and only a TIFF needs this part of Pillow.
    from PIL import TiffImagePlugin

    header = data[:8]
    if b"+" in data[2:4]:
        # Pillow knows a BigTIFF only by the little-endian spelling of its signature.
        header = b"II+\0" + data[4:16]
    try:
        with python_settings.ignoring_warnings():
            tags = TiffImagePlugin.ImageFileDirectory_v2(header, prefix=data[:2])
            file = io.BytesIO(data)
            file.seek(tags.next)
            tags.load(file)
            orientation = tags.get(tiff_tags.ORIENTATION, tiff_tags.UPRIGHT)
    except (SyntaxError, OSError, ValueError, OverflowError):
        return tiff_tags.UPRIGHT
    if orientation not in range(1, 9):
        return tiff_tags.UPRIGHT
    return int(orientation)


def _upright(grid: Grid, orientation: int) -> Grid:
    if orientation == tiff_tags.UPRIGHT or grid.geo is None:
        return grid
    extras = grid.geo.extras
    if extras["placed"] or extras["control_points"] or extras["sensor_model"]:
        notes.tell("its Orientation tag is ignored, as GDAL does, since the map has a place")
        return grid

    corrections.applied(Correction.ORIENTATION)
    gaps = None if grid.gaps is None else tiff_tags.upright(grid.gaps, orientation)
    return replace(grid, cells=tiff_tags.upright(grid.cells, orientation)).with_missing(gaps)
