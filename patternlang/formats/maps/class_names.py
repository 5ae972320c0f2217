"""The names of a map's classes. They are carried as the XML in which GDAL keeps them."""

import io
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from patternlang.formats.disk import side_files
from patternlang.formats.maps import gdal
from patternlang.host import python_settings
from patternlang.messages import notes

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

_LIST, _TABLE = "CategoryNames", "GDALRasterAttributeTable"
_DRIVERS_WITH_NAMES = ("HFA", "RST", "RRASTER", "ENVI", "VRT")
# GDAL's codes for the type of a table's column, and for its use.
_WHOLE, _REAL, _TEXT = "0", "1", "2"
_ANY_USE, _HOLDS_THE_CODE = "0", "5"


def of_bands(source: "DatasetReader", sides: Mapping[str, bytes]) -> dict[str, str]:
    """Return the XML of each band's class names and attribute table, keyed by the band's number."""
    found: dict[str, str] = {}
    if side_files.CLASS_TABLE in sides:
        found |= _in_dbase_table(sides[side_files.CLASS_TABLE])
    if source.driver in _DRIVERS_WITH_NAMES:
        found |= _in_the_raster(source)
    if (root := gdal.parsed_metadata(sides)) is not None:
        found |= _by_band(root.findall("PAMRasterBand"))
    return found


def _by_band(bands: list[Element]) -> dict[str, str]:
    found = {}
    for band in bands:
        parts = [part for part in band if part.tag in (_LIST, _TABLE)]
        if parts and (number := band.get("band", "1")).isdecimal():
            found[number] = "".join(ElementTree.tostring(part, "unicode") for part in parts)
    return found


def _in_the_raster(source: "DatasetReader") -> dict[str, str]:
    """rasterio does not give the names, but a VRT of the raster lists them."""
    import rasterio
    from rasterio.shutil import copy

    with rasterio.MemoryFile(ext=".vrt") as file:
        copy(source, file.name, "VRT")
        description = bytes(file.getbuffer())
    try:
        text = description.decode()
    except UnicodeDecodeError:
        text = description.decode("cp1252", "replace")
    found = _by_band(ElementTree.fromstring(text).findall("VRTRasterBand"))
    # Imagine keeps a mere histogram in such a table too.
    return {band: xml for band, xml in found.items() if codes_by_name(xml)}


def _in_dbase_table(data: bytes) -> dict[str, str]:
    """Turn ArcGIS's table of classes into GDAL's, without the counts that an edit would outdate."""
    try:
        with python_settings.ignoring_warnings(Warning):
            rows = _dbase_rows(data)
    except Exception:
        # pyshp raises many kinds of exception on damaged data.
        notes.tell("its .vat.dbf file cannot be read, so an output gets no class names")
        return {}
    if not rows:
        return {}
    table = Element(_TABLE)
    names = [name for name in rows[0] if name.lower() != "count"]
    for index, name in enumerate(names):
        kind = {int: _WHOLE, float: _REAL}.get(type(rows[0][name]), _TEXT)
        column = SubElement(table, "FieldDefn", index=str(index))
        SubElement(column, "Name").text = name
        SubElement(column, "Type").text = kind
        SubElement(column, "Usage").text = _HOLDS_THE_CODE if name.lower() == "value" else _ANY_USE
    for index, row in enumerate(rows):
        entries = SubElement(table, "Row", index=str(index))
        for name in names:
            text = "" if row[name] is None else str(row[name])
            SubElement(entries, "F").text = "".join(filter(str.isprintable, text))
    return {"1": ElementTree.tostring(table, "unicode")}


def _dbase_rows(data: bytes) -> list[dict[str, object]]:
    import shapefile

    def read(encoding: str) -> list[dict[str, object]]:
        with shapefile.Reader(dbf=io.BytesIO(data), encoding=encoding) as reader:
            return [record.as_dict() for record in reader.iterRecords()]

    try:
        return read("utf-8")
    except (UnicodeDecodeError, shapefile.ShapefileException):
        return read("cp1252")


def codes_by_name(xml: str) -> dict[str, list[float]]:
    """Return the codes that each name stands for, given the XML of one band."""
    found: dict[str, list[float]] = {}
    for part in ElementTree.fromstring(f"<Band>{xml}</Band>"):
        listed = enumerate(entry.text or "" for entry in part)
        for code, name in listed if part.tag == _LIST else _in_table(part):
            if name.strip():
                found.setdefault(name.strip(), []).append(code)
    return found


def _in_table(table: Element) -> Iterator[tuple[float, str]]:
    """Yield a code with each text in its row. With no column of codes, rows count from 0."""
    columns = table.findall("FieldDefn")
    texts = [at for at, column in enumerate(columns) if column.findtext("Type") == _TEXT]
    coded = [
        at
        for at, column in enumerate(columns)
        if column.findtext("Usage") == _HOLDS_THE_CODE
        or column.findtext("Name", "").lower() in ("value", "id")
    ]
    for number, row in enumerate(table.findall("Row")):
        entries = [entry.text or "" for entry in row]
        try:
            first, step = float(table.get("Row0Min", 0)), float(table.get("BinSize", 1))
            code = float(entries[coded[0]]) if coded else first + number * step
            yield from ((code, entries[at]) for at in texts)
        except (ValueError, IndexError):
            continue
