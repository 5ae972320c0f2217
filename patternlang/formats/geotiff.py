"""GeoTIFF, and other TIFFs that Pillow cannot hold, through rasterio.

GDAL only ever sees bytes in memory and one driver, so no file can lead it to another, or to a URL.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from patternlang.errors import Fault, SpecError, missing_extra
from patternlang.formats import arrays
from patternlang.limits import Limits
from patternlang.numerics import Array
from patternlang.patterns.color import channels, pack
from patternlang.patterns.grid import CLASSES, COLOR, Georeference, Grid

TAGS = frozenset([33550, 33922, 34264, 34735, 42113])
"""Pixel scale, tie points, transformation, geo keys and GDAL's nodata."""
_PER_BAND = ("descriptions", "scales", "offsets", "units")


@contextmanager
def _in_memory(data: bytes | None) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise missing_extra("a GeoTIFF, or a TIFF of this kind,", "geo") from None
    quiet = {"GDAL_CACHEMAX": 64, "GDAL_PAM_ENABLED": "NO", "GDAL_TIFF_INTERNAL_MASK": True}
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(**quiet),
            rasterio.MemoryFile(data) as file,
        ):
            yield file
    except (SpecError, MemoryError):
        raise
    except Exception as error:
        # GDAL's errors come as several unrelated classes.
        raise Fault(
            "it is cut short or damaged" if data else f"GDAL cannot write it: {error}"
        ) from None


def read(data: bytes, limits: Limits, note: Callable[[str], None]) -> Grid:
    with _in_memory(data) as file, file.open(driver="GTiff") as source:
        limits.check("cells", source.width * source.height * source.count)
        if len(source.subdatasets) > 1:
            note(f"only the first of its {len(source.subdatasets)} pages is read")
        if source.gcps[0] or source.rpcs:
            note("its ground control points are not kept")
        values, roles = (
            np.moveaxis(source.read(), 0, -1),
            [role.name for role in source.colorinterp],
        )
        missing = _missing(source, values)
        grid = arrays.grid_from(values, missing, color=roles[:3] == ["red", "green", "blue"])
        if roles == ["palette"]:
            entries = np.array(list(source.colormap(1).values()))
            grid = replace(grid, levels=len(entries), look=CLASSES, palette=pack(*entries.T).rgba)
        extras = {name: getattr(source, name) for name in _PER_BAND}
        extras |= {
            "tags": {name: tag for name, tag in source.tags().items() if "patternlang" not in tag},
            "roles": roles,
            "placed": bool(source.crs) or not source.transform.is_identity,
        }
        crs = source.crs.to_wkt(version="WKT2_2019") if source.crs else None
        geo = Georeference(crs, tuple(source.transform)[:6], source.nodata, extras)
    return replace(grid, alpha=roles[-1] == "alpha" and len(roles) > 1, geo=geo)


def _missing(source: Any, values: Array) -> Any:
    """A cell is missing if a band of data lacks it; a colour, only if all its bands do."""
    if all(flags[0].name == "all_valid" for flags in source.mask_flag_enums):
        return None
    if source.nodata is None or source.count == 1 or source.colorinterp[0].name == "red":
        return source.dataset_mask() == 0
    return (source.read_masks() == 0).any(axis=0)


def encode(grid: Grid, tags: dict[str, str]) -> bytes:
    geo, bands = grid.geo, np.moveaxis(grid.cells.reshape(*grid.shape, -1), -1, 0)
    nodata = geo.nodata if geo else None
    if nodata is None and bands.dtype.kind == "f" and grid.missing is not None:
        nodata = np.nan
    if nodata is not None and not _can_mark(grid, nodata):
        nodata = None
    if nodata is not None and grid.missing is not None:
        bands = np.where(grid.missing, bands.dtype.type(nodata), bands)
    profile = {"count": len(bands), "dtype": bands.dtype, "nodata": nodata, "compress": "deflate"}
    profile |= {"photometric": "rgb" if grid.look == COLOR else "minisblack", "bigtiff": "if_safer"}
    with _in_memory(None) as file:
        from rasterio import Affine
        from rasterio.enums import ColorInterp

        if geo and geo.extras["placed"]:
            profile |= {"crs": geo.crs, "transform": Affine(*geo.transform)}
        paletted = grid.palette is not None and bands.dtype in (np.uint8, np.uint16)
        if paletted:
            profile["photometric"] = "palette"
        with file.open(driver="GTiff", height=grid.shape[0], width=grid.shape[1], **profile) as out:
            if paletted and grid.palette is not None:
                out.write_colormap(1, dict(enumerate(map(channels, grid.palette.tolist()))))
            elif geo and len(geo.extras["roles"]) == len(bands) > 1:
                out.colorinterp = [ColorInterp[role] for role in geo.extras["roles"]]
            elif grid.alpha:
                out.colorinterp = [*out.colorinterp[:-1], ColorInterp.alpha]
            if geo and len(geo.extras["roles"]) == len(bands):
                for name in _PER_BAND:
                    setattr(out, name, geo.extras[name])
            out.update_tags(**{**(geo.extras["tags"] if geo else {}), **tags})
            out.write(bands)
            if nodata is None and grid.missing is not None:
                out.write_mask(~grid.missing)
        return bytes(file.getbuffer())


def _can_mark(grid: Grid, nodata: float) -> bool:
    """Whether the value fits the cells' type, and no known cell has come to hold it."""
    cells = grid.cells
    if (
        cells.dtype.kind != "f"
        and not np.iinfo(cells.dtype).min <= nodata <= np.iinfo(cells.dtype).max
    ):
        return False
    clashes = (cells == nodata).reshape(*grid.shape, -1).all(axis=2)
    return not (clashes if grid.missing is None else clashes & ~grid.missing).any()
