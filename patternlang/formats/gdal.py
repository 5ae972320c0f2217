"""Opens rasters with GDAL, through rasterio, without letting a file lead it anywhere else.

GDAL sees only bytes in memory, and one driver. Two things could still make it open another file or
a URL, and both are checked: a `.msk` that is no TIFF, and metadata that names an overview file.
"""

import io
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any
from xml.etree import ElementTree

from patternlang import host
from patternlang.errors import Fault, SpecError, missing_extra
from patternlang.formats import side_files

TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SETTINGS = {"GDAL_CACHEMAX": 64, "GDAL_TIFF_INTERNAL_MASK": True}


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
        with host.SETTINGS_LOCK, host.ignoring_warnings(), rasterio.Env(**settings):
            yield rasterio
    except (SpecError, MemoryError):
        raise
    except Exception as error:
        # GDAL's errors come as several unrelated classes.
        raise Fault(failure.format(error=error)) from None


@contextmanager
def opened(data: bytes, sides: Mapping[str, bytes], driver: str = "GTiff") -> Iterator[Any]:
    """Yield a rasterio dataset that sees the raster's mask, metadata and world file."""
    files = {"map.img": data}
    if side_files.MASK in sides:
        _check_mask(sides[side_files.MASK])
        files["map.img.msk"] = sides[side_files.MASK]
    if (metadata := parsed_metadata(sides)) is not None:
        files["map.img.aux.xml"] = ElementTree.tostring(metadata, "utf-8", xml_declaration=False)
    if side_files.WORLD in sides:
        files["map.wld"] = sides[side_files.WORLD]
    folder = os.urandom(8).hex()
    with (
        session("it is cut short or damaged", metadata_files=True) as rasterio,
        ExitStack() as stack,
    ):
        first, *_ = (
            stack.enter_context(rasterio.MemoryFile(content, dirname=folder, filename=name))
            for name, content in files.items()
        )
        with first.open(driver=driver) as dataset:
            if dataset.tags(ns="OVERVIEWS"):
                hint = "`gdal_translate` writes a copy that stands alone"
                raise Fault("it names another file for its overviews, which is not followed", hint)
            yield dataset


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
