"""Writes a grid's own values as a GeoTIFF, with all that its input said about them."""

from collections.abc import Iterator
from contextlib import ExitStack
from html import escape
from typing import Any

import numpy as np

from patternlang.formats.maps import gdal
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.numerics import Array
from patternlang.numerics.slices import strips
from patternlang.patterns.color import channels
from patternlang.patterns.grid import PER_BAND, Georeference, Grid, Look


def encode(grid: Grid, tags: dict[str, str]) -> bytes:
    """Encode a grid as a GeoTIFF. `tags` are added to those that the input had."""
    watch.reserve(grid.cells.nbytes / 2)
    extras = grid.geo.extras if grid.geo else {}
    nodata, masked = _gap_marking(grid)
    with gdal.session("GDAL cannot write it: {error}") as rasterio, ExitStack() as stack:
        file = stack.enter_context(rasterio.MemoryFile())
        with file.open(driver="GTiff", nodata=nodata, **_profile(grid)) as out:
            _describe_bands(out, grid)
            out.update_tags(**{**extras.get("tags", {}), **tags})
            for rows in strips(grid.bands.shape, "writing", out.block_shapes[0][0]):
                window, bands = ((rows.start, rows.stop), (0, out.width)), grid.bands[rows]
                if nodata is not None and grid.missing is not None:
                    bands = np.where(grid.band_gaps()[rows], _in_type(nodata, bands), bands)
                out.write(np.moveaxis(bands, -1, 0), window=window)
                if masked:
                    out.write_mask(~grid.band_gaps()[rows].any(axis=2), window=window)
            if factors := [n for n in extras.get("overviews", []) if n < 2 * max(grid.shape)]:
                out.build_overviews(factors, rasterio.enums.Resampling.nearest)
        if extras.get("cloud_optimized"):
            from rasterio.shutil import copy

            plain, file = file, stack.enter_context(rasterio.MemoryFile())
            options = {"overviews": "force_use_existing", "compress": "deflate"}
            side = (extras["tiles"] or [512])[0]
            copy(plain.name, file.name, "COG", blocksize=side, bigtiff="if_safer", **options)
        return bytes(file.getbuffer())


def _is_paletted(grid: Grid) -> bool:
    return grid.palette is not None and grid.cells.dtype in (np.uint8, np.uint16)


def _profile(grid: Grid) -> dict[str, object]:
    from rasterio import Affine
    from rasterio.control import GroundControlPoint
    from rasterio.crs import CRS
    from rasterio.rpc import RPC

    height, width, count = grid.bands.shape
    look = "palette" if _is_paletted(grid) else "rgb" if grid.look == Look.COLOR else "minisblack"
    profile = {"height": height, "width": width, "count": count, "dtype": grid.cells.dtype}
    profile |= {"photometric": look, "compress": "deflate", "bigtiff": "if_safer"}
    if not (geo := grid.geo):
        return profile
    if geo.is_placed:
        profile |= {"crs": geo.crs, "transform": Affine(*geo.transform)}
        if geo.extras["control_points"]:
            notes.tell("a GeoTIFF holds a transform or control points, so the points are dropped")
    elif points := geo.extras["control_points"]:
        profile["gcps"] = [GroundControlPoint(**point) for point in points]
        profile["crs"] = geo.extras["control_crs"] or CRS()
    if geo.extras["sensor_model"]:
        profile["rpcs"] = RPC(**geo.extras["sensor_model"])
    if (tiles := geo.extras["tiles"]) and not (tiles[0] % 16 or tiles[1] % 16):
        profile |= {"tiled": True, "blockysize": tiles[0], "blockxsize": tiles[1]}
    return profile


def _describe_bands(out: Any, grid: Grid) -> None:
    from rasterio.enums import ColorInterp

    same_bands = grid.geo and len(grid.geo.extras["roles"]) == out.count
    extras = grid.geo.extras if grid.geo and same_bands else {}
    if _is_paletted(grid) and grid.palette is not None:
        out.write_colormap(1, dict(enumerate(map(channels, grid.palette.tolist()))))
    elif extras and out.count > 1:
        out.colorinterp = [ColorInterp[role] for role in extras["roles"]]
    elif grid.alpha:
        out.colorinterp = [*out.colorinterp[:-1], ColorInterp.alpha]
    if grid.palette is not None and not _is_paletted(grid):
        notes.tell(f"a TIFF of {grid.cells.dtype} values cannot hold the palette")
    for name in PER_BAND if extras else ():
        setattr(out, name, extras[name])
    for band, tags in enumerate(extras.get("band_tags", []), 1):
        out.update_tags(band, **tags)


def _gap_marking(grid: Grid) -> tuple[float | None, bool]:
    """Choose how to mark missing cells: return the nodata value, and whether to write a mask."""
    declared = grid.geo.nodata if grid.geo else None
    had_mask = bool(grid.geo and grid.geo.extras["has_mask"])
    if had_mask and grid.band_missing is None:
        return declared if declared is not None and _fits(declared, grid.cells) else None, True
    if declared is not None and can_mark(grid, declared):
        return declared, False
    nodata = None
    if grid.missing is not None and grid.cells.dtype.kind == "f":
        nodata = np.nan
    elif grid.band_missing is not None:
        nodata = next((value for value in spare_values(grid) if can_mark(grid, value)), None)
        if nodata is None:
            notes.tell("no value is free to mark one band's gaps, so those cells are masked whole")
    if declared is not None:
        instead = "a mask" if nodata is None else f"{nodata:.17g}"
        marks = f", and {instead} marks the gaps" * (grid.missing is not None)
        notes.tell(f"{declared:.17g} cannot stand for nodata among these cells{marks}")
    return nodata, nodata is None and grid.missing is not None


def spare_values(grid: Grid) -> Iterator[int]:
    """Yield whole numbers that no cell holds: the ends of the type's range, then ones between."""
    used = np.unique(grid.bands[~grid.band_gaps()]).tolist()
    # A nodata value passes through a float, which holds whole numbers exactly up to 2^53.
    lowest, highest = np.iinfo(grid.cells.dtype).min, np.iinfo(grid.cells.dtype).max
    ends = [min(highest, 2**53), max(lowest, -(2**53))]
    taken = set(used)
    return (n for n in [*ends, *(value + 1 for value in used)] if n not in taken)


def _fits(nodata: float, cells: Array) -> bool:
    if cells.dtype.kind == "f":
        return not np.isfinite(nodata) or abs(nodata) <= float(np.finfo(cells.dtype).max)
    ends = np.iinfo(cells.dtype)
    return ends.min <= nodata <= ends.max and nodata % 1 == 0


def _in_type(nodata: float, cells: Array) -> Array:
    return np.array(nodata if cells.dtype.kind == "f" else int(nodata), cells.dtype)


def can_mark(grid: Grid, nodata: float) -> bool:
    """Whether the value fits the cells' type, and no known value would be taken for it."""
    if not _fits(nodata, grid.cells):
        return False
    is_color, value = (
        grid.look == Look.COLOR and grid.cells.dtype == np.uint8,
        _in_type(nodata, grid.cells),
    )
    for rows in strips(grid.bands.shape):
        clashes = grid.bands[rows] == value
        if grid.missing is not None:
            clashes &= ~grid.band_gaps()[rows]
        if (clashes.all(axis=2) if is_color else clashes).any():
            return False
    return not is_color or grid.band_missing is None


def metadata_file(geo: Georeference) -> bytes | None:
    """Return an `.aux.xml` with what a TIFF cannot hold, if anything: class names, or the CRS."""
    names = geo.extras["class_names"]
    parts = [f'<PAMRasterBand band="{n}">{xml}</PAMRasterBand>' for n, xml in names.items()]
    if geo.crs and not _fits_a_tiff(geo.crs):
        notes.tell("a GeoTIFF cannot hold this CRS, so keep its .aux.xml file beside it")
        parts.insert(0, f"<SRS>{escape(geo.crs)}</SRS>")
    return f"<PAMDataset>{''.join(parts)}</PAMDataset>\n".encode() if parts else None


def _fits_a_tiff(crs: str) -> bool:
    """Whether a CRS's projection is read back from a GeoTIFF. A rotated pole is not."""
    profile = {"driver": "GTiff", "width": 1, "height": 1, "count": 1, "dtype": "uint8"}
    with (
        gdal.session("GDAL cannot write its CRS: {error}") as rasterio,
        rasterio.MemoryFile() as file,
    ):
        wanted = rasterio.CRS.from_wkt(crs)
        file.open(crs=wanted, **profile).close()
        with file.open() as trial:
            found = trial.crs
        if not found:
            return False
        # For a CRS with an EPSG code, `to_dict` gives only that code.
        projections = {crs.to_dict().get("proj") for crs in (found, wanted)} - {None}
        return len(projections) <= 1


def place_files(geo: Georeference) -> tuple[bytes, bytes | None]:
    """Return the world file for a PNG or a JPEG, and an `.aux.xml` with the CRS if there is one."""
    a, b, c, d, e, f = geo.transform
    # A world file gives the centre of the first cell, where a transform gives its corner.
    world = "".join(f"{n!r}\n" for n in (a, d, b, e, c + (a + b) / 2, f + (d + e) / 2))
    metadata = f"<PAMDataset><SRS>{escape(geo.crs)}</SRS></PAMDataset>\n" if geo.crs else None
    return world.encode(), metadata.encode() if metadata else None
