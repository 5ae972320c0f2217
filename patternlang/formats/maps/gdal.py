"""Opens rasters with GDAL, through rasterio, without letting a file lead it anywhere else.

GDAL sees only bytes in memory, and only the drivers that it is given. Two things could still make
it open another file or a URL, and both are checked: a `.msk` that is no TIFF, and metadata that
names an overview file.
"""

import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any
from xml.etree import ElementTree

from patternlang.formats.disk import side_files
from patternlang.host import python_settings
from patternlang.messages.errors import Fault, SpecError, missing_extra

TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
MAKE_A_COPY = "`gdal_translate FILE copy.tif` writes a copy that stands alone"

_SETTINGS = {"GDAL_CACHEMAX": 64, "GDAL_TIFF_INTERNAL_MASK": True}


class UnknownFormat(Fault):
    """A file that no reader recognises."""

    def __init__(self) -> None:
        super().__init__(
            "it is not a picture or a map that can be read, or its start is damaged",
            "PNG, JPEG, GIF, BMP, WebP, TIFF and .npy can be read, and points from .csv or .tsv",
            "with the extra `geo`, so can ESRI ASCII, Imagine, NetCDF, GeoPackage, JPEG 2000, ENVI "
            "and more; for one with a header beside it, name the file that has the cells",
            f"for any other raster, {MAKE_A_COPY}",
        )


@contextmanager
def session(failure: str, *, metadata_files: bool = False) -> Iterator[Any]:
    """Yield the rasterio module under our settings, and turn GDAL's errors into a fault.

    `failure` is the fault's message, in which `{error}` stands for GDAL's own.
    """
    try:
        import rasterio
    except ImportError:
        raise missing_extra("a GeoTIFF, or a TIFF of this kind,", "geo") from None
    settings = {**_SETTINGS, "GDAL_PAM_ENABLED": metadata_files}
    try:
        with (
            python_settings.SETTINGS_LOCK,
            python_settings.ignoring_warnings(),
            rasterio.Env(**settings),
        ):
            yield rasterio
    except (SpecError, MemoryError):
        raise
    except Exception as error:
        # GDAL's errors come as several unrelated classes.
        raise Fault(failure.format(error=error)) from None


@contextmanager
def opened(
    data: bytes,
    sides: Mapping[str, bytes],
    drivers: Sequence[str] = ("GTiff",),
    ending: str = ".img",
    stem: str = "map",
) -> Iterator[Any]:
    """Yield a rasterio dataset that sees the raster and its side files, by one of these drivers.

    GDAL knows the raster by the name that `stem` and `ending` make.
    """
    by_stem = (*side_files.HEADERS, *side_files.SENSOR_MODELS, side_files.WORLD)
    files = {stem + ending: data} | {stem + role: sides[role] for role in by_stem if role in sides}
    if side_files.MASK in sides:
        _check_mask(sides[side_files.MASK])
        files[f"{stem}{ending}.msk"] = sides[side_files.MASK]
    if (metadata := parsed_metadata(sides)) is not None:
        files[f"{stem}{ending}.aux.xml"] = ElementTree.tostring(
            metadata, "utf-8", xml_declaration=False
        )
    folder = os.urandom(8).hex()
    with (
        session("it is cut short or damaged", metadata_files=True) as rasterio,
        ExitStack() as stack,
    ):
        stored = {
            name: stack.enter_context(
                rasterio.MemoryFile(content, dirname=folder, filename=name)
            ).name
            for name, content in files.items()
        }
        try:
            # R's format is opened by its header, whichever of its two files the user has named.
            name = stored[stem + (".grd" if ending == ".gri" and ".grd" in sides else ending)]
            dataset = stack.enter_context(rasterio.DatasetReader(name, driver=[*drivers]))
        except rasterio.RasterioIOError as error:
            if len(drivers) > 1 and "not recognized" in str(error):
                raise UnknownFormat from None
            raise
        if dataset.tags(ns="OVERVIEWS"):
            raise Fault(
                "it names another file for its overviews, which is not followed", MAKE_A_COPY
            )
        yield dataset


def variable_in(source: Any, name: str) -> Any:
    """Open a variable or a table of the file that `source` belongs to."""
    import rasterio

    # The name comes from the file, and must not end the address.
    name = re.sub(r'[":]', "_", name)
    path = re.search(r'/vsimem/[^":]+', source.name)
    assert path
    return rasterio.DatasetReader(
        f'{source.driver.upper()}:"{path[0]}":{name}', driver=[source.driver]
    )


def _check_mask(data: bytes) -> None:
    try:
        if not data.startswith(TIFF_SIGNATURES):
            raise Fault("it is no TIFF")
        with opened(data, {}):
            pass
    except Fault as fault:
        raise Fault(f"its .msk file cannot be used: {fault.message}", *fault.hints) from None


def parsed_metadata(sides: Mapping[str, bytes]) -> ElementTree.Element | None:
    """Parse a raster's `.aux.xml`, if it has one, and drop the part that may name another file."""
    if side_files.METADATA not in sides:
        return None
    data = sides[side_files.METADATA]
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        data = data.decode("cp1252", "replace").encode()
    try:
        root = ElementTree.parse(io.BytesIO(data)).getroot()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise Fault(f"its .aux.xml file is damaged ({error})", "mend it, or move it away") from None
    for child in [*root]:
        if any(value.upper() == "OVERVIEWS" for value in child.attrib.values()):
            root.remove(child)
    return root
