"""Opens rasters with GDAL, through rasterio, without letting a file lead it anywhere else.

GDAL sees only bytes in memory, and only the drivers that it is given. Two things could still make
it open another file or a URL, and both are checked: a `.msk` that is no TIFF, and metadata that
names an overview file.
"""

import importlib.util
import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TypeAlias
from xml.etree import ElementTree

from patternlang.formats import faults
from patternlang.formats.disk import side_files
from patternlang.host import IN_A_BROWSER, python_settings
from patternlang.messages.errors import BY_COMMAND, Fault, missing_extra

Dataset: TypeAlias = Any
"""A raster that rasterio has open. rasterio declares no types."""

TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
MAKE_A_COPY = "`gdal_translate FILE copy.tif` writes a copy that stands alone"

_SETTINGS = {"GDAL_CACHEMAX": 64, "GDAL_TIFF_INTERNAL_MASK": True}
_NAMED_BY_STEM = (*side_files.HEADERS, *side_files.SENSOR_MODELS, side_files.WORLD)


class UnknownFormat(Fault):
    """A file that no reader recognises."""

    def __init__(self) -> None:
        if IN_A_BROWSER:
            super().__init__(
                "it is empty or damaged, or of a kind that cannot be read in a browser",
                "PNG, JPEG and WebP can be read here, but not GIF, BMP, TIFF or other maps",
                f"for those, {BY_COMMAND}",
            )
            return
        super().__init__(
            "it is not a picture or a map that can be read, or its start is damaged",
            "PNG, JPEG, GIF, BMP, WebP, TIFF and .npy can be read, and points from .csv or .tsv",
            "a tree is known by the ending .swc, and a pattern of Life by .rle or .cells",
            "with the extra `geo`, so can ESRI ASCII, Imagine, NetCDF, GeoPackage, JPEG 2000, ENVI "
            "and more; for one with a header beside it, name the file that has the cells",
            f"for any other raster, {MAKE_A_COPY}",
        )


def is_installed() -> bool:
    return importlib.util.find_spec("rasterio") is not None


def library() -> Any:
    """Return the rasterio module, with those of its parts that are used. Use it in a `session`."""
    try:
        # It comes with an extra and is slow to load, and a plain picture does without it.
        import rasterio
        import rasterio.control
        import rasterio.enums
        import rasterio.rpc
        import rasterio.shutil
    except ImportError:
        raise missing_extra("a GeoTIFF, or a TIFF of this kind,", "geo") from None
    return rasterio


@contextmanager
def session(failure: str, *, metadata_files: bool = False) -> Iterator[Any]:
    """Yield the rasterio module under our settings, and turn GDAL's errors into a fault.

    `failure` is the fault's message, in which `{error}` stands for GDAL's own.
    """
    rasterio = library()
    with (
        faults.from_library(failure),
        python_settings.SETTINGS_LOCK,
        python_settings.ignoring_warnings(),
        rasterio.Env(**_SETTINGS, GDAL_PAM_ENABLED=metadata_files),
    ):
        yield rasterio


@contextmanager
def opened(
    data: bytes,
    sides: Mapping[str, bytes],
    drivers: Sequence[str] = ("GTiff",),
    ending: str = ".img",
    stem: str = "map",
) -> Iterator[Dataset]:
    """Yield a rasterio dataset that sees the raster and its side files, by one of these drivers.

    GDAL knows the raster by the name that `stem` and `ending` make.
    """
    files = {stem + ending: data} | _named_side_files(sides, stem, ending)
    # R's format is opened by its header, whichever of its two files the user has named.
    if ending == ".gri" and ".grd" in sides:
        ending = ".grd"
    # All of GDAL's files in memory share one tree of names, so each raster gets its own folder.
    folder = os.urandom(8).hex()
    with session(faults.DAMAGED, metadata_files=True) as rasterio, ExitStack() as stack:
        paths = {}
        for name, content in files.items():
            file = stack.enter_context(rasterio.MemoryFile(content, dirname=folder, filename=name))
            paths[name] = file.name
        try:
            dataset = rasterio.DatasetReader(paths[stem + ending], driver=list(drivers))
        except rasterio.RasterioIOError as error:
            if len(drivers) > 1 and "not recognized" in str(error):
                raise UnknownFormat from None
            raise
        with dataset:
            if dataset.tags(ns="OVERVIEWS"):
                message = "it names another file for its overviews, which is not followed"
                raise Fault(message, MAKE_A_COPY)
            yield dataset


def _named_side_files(sides: Mapping[str, bytes], stem: str, ending: str) -> dict[str, bytes]:
    """Return the side files that GDAL may see, under the names by which it looks for them."""
    files = {stem + role: sides[role] for role in _NAMED_BY_STEM if role in sides}
    if side_files.MASK in sides:
        _check_mask(sides[side_files.MASK])
        files[stem + ending + side_files.MASK] = sides[side_files.MASK]
    metadata = parsed_metadata(sides)
    if metadata is not None:
        xml = ElementTree.tostring(metadata, "utf-8", xml_declaration=False)
        files[stem + ending + side_files.METADATA] = xml
    return files


def _check_mask(data: bytes) -> None:
    with faults.prefixed("its .msk file cannot be used"):
        if not data.startswith(TIFF_SIGNATURES):
            raise Fault("it is no TIFF")
        # Opening it checks that it names no other file.
        with opened(data, {}):
            pass


def parsed_metadata(sides: Mapping[str, bytes]) -> ElementTree.Element | None:
    """Parse a raster's `.aux.xml`, if it has one, and drop the part that may name another file."""
    if side_files.METADATA not in sides:
        return None
    try:
        root = ElementTree.parse(io.BytesIO(as_utf8(sides[side_files.METADATA]))).getroot()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise Fault(f"its .aux.xml file is damaged ({error})", "mend it, or move it away") from None
    for child in list(root):
        if any(value.upper() == "OVERVIEWS" for value in child.attrib.values()):
            root.remove(child)
    return root


def as_utf8(xml: bytes) -> bytes:
    """Return GDAL's XML in UTF-8. If it is not in that already, it is taken for Windows-1252."""
    try:
        xml.decode("utf-8")
    except UnicodeDecodeError:
        return xml.decode("cp1252", "replace").encode()
    return xml


def variable_in(source: Dataset, name: str) -> Dataset:
    """Open a variable or a table of the file that `source` belongs to."""
    # The name comes from the file, and must not end the address.
    name = re.sub(r'[":]', "_", name)
    path = re.search(r'/vsimem/[^":]+', source.name)
    assert path
    address = f'{source.driver.upper()}:"{path[0]}":{name}'
    return library().DatasetReader(address, driver=[source.driver])


def window(dataset: Dataset, rows: slice) -> tuple[tuple[int, int], tuple[int, int]]:
    """Return rasterio's window for a strip of whole rows."""
    return (rows.start, rows.stop), (0, dataset.width)
