"""Writes a grid's own values as a GeoTIFF, with all that its input said about them."""

from collections.abc import Mapping
from contextlib import ExitStack
from html import escape
from typing import Any

import numpy as np

from patternlang.formats.maps import gdal, nodata
from patternlang.formats.maps.gdal import Dataset
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.numerics.slices import strips
from patternlang.patterns.color import channels
from patternlang.patterns.grid import PER_BAND, Georeference, Grid, Look

_COMPRESSED = {"compress": "deflate", "bigtiff": "if_safer"}
_USUAL_TILE_SIDE = 512
_TILE_MULTIPLE = 16
"""TIFF allows only tiles whose sides are a multiple of this."""


def encode(grid: Grid, tags: dict[str, str]) -> bytes:
    """Encode a grid as a GeoTIFF. `tags` are added to those that the input had."""
    watch.reserve(grid.cells.nbytes / 2)
    extras = grid.geo.extras if grid.geo else {}
    gap_value, with_mask = nodata.for_geotiff(grid)
    with gdal.session("GDAL cannot write it: {error}") as rasterio, ExitStack() as stack:
        file = stack.enter_context(rasterio.MemoryFile())
        with file.open(driver="GTiff", nodata=gap_value, **_profile(grid)) as out:
            _describe_bands(out, grid)
            out.update_tags(**(extras.get("tags", {}) | tags))
            _write_cells(out, grid, gap_value, with_mask)
            factors = [n for n in extras.get("overviews", []) if n < 2 * max(grid.shape)]
            if factors:
                out.build_overviews(factors, rasterio.enums.Resampling.nearest)
        if not extras.get("cloud_optimized"):
            return bytes(file.getbuffer())

        # GDAL makes this layout only as a copy of another raster.
        copy = stack.enter_context(rasterio.MemoryFile())
        side = extras["tiles"][0] if extras["tiles"] else _USUAL_TILE_SIDE
        options = {"blocksize": side, "overviews": "force_use_existing", **_COMPRESSED}
        rasterio.shutil.copy(file.name, copy.name, "COG", **options)
        return bytes(copy.getbuffer())


def _write_cells(out: Dataset, grid: Grid, gap_value: float | None, with_mask: bool) -> None:
    block_height, _ = out.block_shapes[0]
    for rows in strips(grid.bands.shape, "writing", block_height):
        window = gdal.window(out, rows)
        bands = grid.bands[rows]
        if gap_value is not None and grid.missing is not None:
            bands = np.where(grid.band_gaps()[rows], nodata.as_cell(gap_value, bands), bands)
        out.write(np.moveaxis(bands, -1, 0), window=window)
        if with_mask:
            out.write_mask(~grid.band_gaps()[rows].any(axis=2), window=window)


def _is_paletted(grid: Grid) -> bool:
    return grid.palette is not None and grid.cells.dtype in (np.uint8, np.uint16)


def _profile(grid: Grid) -> dict[str, object]:
    """Return the options with which rasterio is to create the file."""
    height, width, count = grid.bands.shape
    profile = {"height": height, "width": width, "count": count, "dtype": grid.cells.dtype}
    if _is_paletted(grid):
        profile["photometric"] = "palette"
    elif grid.look == Look.COLOR:
        profile["photometric"] = "rgb"
    else:
        profile["photometric"] = "minisblack"
    profile |= _COMPRESSED
    if grid.geo:
        profile |= _place_options(grid.geo)
        profile |= _tile_options(grid.geo)
    return profile


def _place_options(geo: Georeference) -> dict[str, object]:
    rasterio = gdal.library()
    options: dict[str, object] = {}
    control_points = geo.extras["control_points"]
    if geo.is_placed:
        options["crs"] = geo.crs
        options["transform"] = rasterio.Affine(*geo.transform)
        if control_points:
            notes.tell("a GeoTIFF holds a transform or control points, so the points are dropped")
    elif control_points:
        options["gcps"] = [rasterio.control.GroundControlPoint(**point) for point in control_points]
        options["crs"] = geo.extras["control_crs"] or rasterio.CRS()
    if geo.extras["sensor_model"]:
        options["rpcs"] = rasterio.rpc.RPC(**geo.extras["sensor_model"])
    return options


def _tile_options(geo: Georeference) -> dict[str, object]:
    if not geo.extras["tiles"]:
        return {}
    height, width = geo.extras["tiles"]
    if height % _TILE_MULTIPLE or width % _TILE_MULTIPLE:
        return {}
    return {"tiled": True, "blockysize": height, "blockxsize": width}


def _describe_bands(out: Dataset, grid: Grid) -> None:
    """Write each band's role or palette, and its name, scale, offset, unit and tags."""
    roles = gdal.library().enums.ColorInterp
    # What the input said of its bands holds only while there are as many.
    extras: Mapping[str, Any] = {}
    if grid.geo and len(grid.geo.extras["roles"]) == out.count:
        extras = grid.geo.extras

    if grid.palette is not None and _is_paletted(grid):
        colors = map(channels, grid.palette.tolist())
        out.write_colormap(1, dict(enumerate(colors)))
    elif extras and out.count > 1:
        out.colorinterp = [roles[name] for name in extras["roles"]]
    elif grid.alpha:
        out.colorinterp = [*out.colorinterp[:-1], roles.alpha]
    if grid.palette is not None and not _is_paletted(grid):
        notes.tell(f"a TIFF of {grid.cells.dtype} values cannot hold the palette")

    if extras:
        for name in PER_BAND:
            setattr(out, name, extras[name])
        for band, tags in enumerate(extras.get("band_tags", []), 1):
            out.update_tags(band, **tags)


def metadata_file(geo: Georeference) -> bytes | None:
    """Return an `.aux.xml` with what a TIFF cannot hold, if anything: class names, or the CRS."""
    parts = []
    if geo.crs and not _fits_a_tiff(geo.crs):
        notes.tell("a GeoTIFF cannot hold this CRS, so keep its .aux.xml file beside it")
        parts.append(_crs_element(geo.crs))
    for band, xml in geo.extras["class_names"].items():
        parts.append(f'<PAMRasterBand band="{band}">{xml}</PAMRasterBand>')
    if not parts:
        return None
    return _aux_xml("".join(parts))


def _fits_a_tiff(crs: str) -> bool:
    """Whether a CRS's projection is read back from a GeoTIFF. A rotated pole is not."""
    profile = {"driver": "GTiff", "width": 1, "height": 1, "count": 1, "dtype": "uint8"}
    with (
        gdal.session("GDAL cannot write its CRS: {error}") as rasterio,
        rasterio.MemoryFile() as file,
    ):
        written = rasterio.CRS.from_wkt(crs)
        file.open(crs=written, **profile).close()
        with file.open() as trial:
            read_back = trial.crs
        if not read_back:
            return False
        # For a CRS with an EPSG code, `to_dict` gives only that code.
        projections = {read_back.to_dict().get("proj"), written.to_dict().get("proj")} - {None}
        return len(projections) <= 1


def place_files(geo: Georeference) -> tuple[bytes, bytes | None]:
    """Return the world file for a PNG or a JPEG, and an `.aux.xml` with the CRS if there is one."""
    # x = a * column + b * row + c, and y = d * column + e * row + f.
    a, b, c, d, e, f = geo.transform
    # A world file gives the centre of the first cell, where a transform gives its corner.
    centre_x = c + (a + b) / 2
    centre_y = f + (d + e) / 2
    world = "".join(f"{number!r}\n" for number in (a, d, b, e, centre_x, centre_y)).encode()
    if not geo.crs:
        return world, None
    return world, _aux_xml(_crs_element(geo.crs))


def _crs_element(crs: str) -> str:
    return f"<SRS>{escape(crs)}</SRS>"


def _aux_xml(content: str) -> bytes:
    return f"<PAMDataset>{content}</PAMDataset>\n".encode()
