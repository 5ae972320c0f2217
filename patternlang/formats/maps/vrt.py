"""Checks a VRT, GDAL's XML for a mosaic of rasters, which could also run code or fetch URLs."""

import re
from collections.abc import Callable
from xml.etree import ElementTree

from patternlang.formats import faults
from patternlang.formats.maps import gdal
from patternlang.messages.errors import Fault

_START = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<VRTDataset")
_ALLOWED = frozenset(
    """VRTDataset SRS GeoTransform VRTRasterBand MaskBand ColorInterp NoDataValue HideNoDataValue
    ColorTable Entry Description UnitType Offset Scale CategoryNames Category SimpleSource
    ComplexSource AveragedSource SourceFilename SourceBand SrcRect DstRect NODATA UseMaskBand
    ScaleOffset ScaleRatio LUT ColorTableComponent rasterXSize rasterYSize dataType band
    dataAxisToSRSAxisMapping coordinateEpoch blockXSize blockYSize resampling relativeToVRT shared
    xOff yOff xSize ySize c1 c2 c3 c4""".split()  # noqa: SIM905
)
"""The elements and attributes of a VRT that only arrange its sources."""
_LEFT_OUT = frozenset(["Metadata", "Histograms", "OverviewList", "Overview", "SourceProperties"])
"""Parts of a VRT that change no cell."""
_PLAIN_CRS = re.compile(r"\s*(EPSG:\d+|[A-Z_]+\[.*\])?\s*", re.DOTALL)
"""An EPSG code or well-known text. GDAL would also take the name of a file, or a URL."""


def is_vrt(data: bytes) -> bool:
    return bool(_START.match(data))


def with_sources_copied(data: bytes, copy: Callable[[str], str]) -> bytes:
    """Return a VRT that is checked part by part, and that names a copy of each of its sources.

    `copy` takes the name of a source, and gives the path of its copy.
    """
    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise Fault(f"{faults.DAMAGED} ({error})") from None
    for node in list(root.iter()):
        node[:] = [child for child in node if child.tag not in _LEFT_OUT]
    for node in root.iter():
        if part := _forbidden_part(node):
            raise Fault(f"it uses `{part}`, and only a plain mosaic is read", gdal.MAKE_A_COPY)

    copies: dict[str, str] = {}
    for node in root.iter("SourceFilename"):
        name = (node.text or "").strip()
        if name not in copies:
            copies[name] = copy(name)
        node.text = copies[name]
        node.attrib = {"relativeToVRT": "0"}
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=False))


def _forbidden_part(node: ElementTree.Element) -> str | None:
    """Return the name of the element, or of an attribute of it, that may do more than arrange."""
    for name in (node.tag, *node.attrib):
        if name not in _ALLOWED:
            return name
    # GDAL reads an attribute as it does an element of the same name.
    for name in node.attrib:
        if name[0].isupper():
            return name
    if node.tag == "SRS" and not _PLAIN_CRS.fullmatch(node.text or ""):
        return node.tag
    if node.tag in ("SRS", "SourceFilename") and len(node):
        return node.tag
    return None
