"""The names of a map's classes. They are carried as the XML in which GDAL keeps them.

That is a list, whose entries name the codes from 0 up, or a table with a row for each class.
"""

import io
from collections.abc import Iterator, Mapping
from contextlib import suppress
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from patternlang.formats.disk import side_files
from patternlang.formats.maps import gdal
from patternlang.formats.maps.gdal import Dataset
from patternlang.host import python_settings
from patternlang.messages import notes

_LIST = "CategoryNames"
_TABLE = "GDALRasterAttributeTable"
_DRIVERS_WITH_NAMES = ("HFA", "RST", "RRASTER", "ENVI", "VRT")
# GDAL's codes for the type of a table's column, and for its use.
_NUMBER_TYPES: dict[type, str] = {int: "0", float: "1"}
_TEXT_TYPE = "2"
_ANY_USE = "0"
_HOLDS_THE_CODE = "5"


def of_bands(source: Dataset, sides: Mapping[str, bytes]) -> dict[str, str]:
    """Return the XML of each band's class names and attribute table, keyed by the band's number."""
    xml_by_band: dict[str, str] = {}
    if side_files.CLASS_TABLE in sides:
        xml_by_band |= _in_dbase_table(sides[side_files.CLASS_TABLE])
    if source.driver in _DRIVERS_WITH_NAMES:
        xml_by_band |= _in_the_raster(source)
    metadata = gdal.parsed_metadata(sides)
    if metadata is not None:
        xml_by_band |= _in_band_elements(metadata.findall("PAMRasterBand"))
    return xml_by_band


def _in_band_elements(bands: list[Element]) -> dict[str, str]:
    xml_by_band = {}
    for band in bands:
        number = band.get("band", "1")
        parts = [part for part in band if part.tag in (_LIST, _TABLE)]
        if parts and number.isdecimal():
            xml_by_band[number] = "".join(ElementTree.tostring(part, "unicode") for part in parts)
    return xml_by_band


def _in_the_raster(source: Dataset) -> dict[str, str]:
    """rasterio does not give the names, but a VRT of the raster lists them."""
    rasterio = gdal.library()
    with rasterio.MemoryFile(ext=".vrt") as file:
        rasterio.shutil.copy(source, file.name, "VRT")
        description = bytes(file.getbuffer())
    root = ElementTree.fromstring(gdal.as_utf8(description))
    xml_by_band = _in_band_elements(root.findall("VRTRasterBand"))
    # Imagine keeps a mere histogram in such a table too.
    return {band: xml for band, xml in xml_by_band.items() if codes_by_name(xml)}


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
        column = SubElement(table, "FieldDefn", index=str(index))
        SubElement(column, "Name").text = name
        SubElement(column, "Type").text = _NUMBER_TYPES.get(type(rows[0][name]), _TEXT_TYPE)
        SubElement(column, "Usage").text = _HOLDS_THE_CODE if name.lower() == "value" else _ANY_USE
    for index, row in enumerate(rows):
        entries = SubElement(table, "Row", index=str(index))
        for name in names:
            text = "" if row[name] is None else str(row[name])
            # XML cannot hold control characters.
            SubElement(entries, "F").text = "".join(filter(str.isprintable, text))
    return {"1": ElementTree.tostring(table, "unicode")}


def _dbase_rows(data: bytes) -> list[dict[str, object]]:
    # It comes with an extra, and few maps have such a table.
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
    codes: dict[str, list[float]] = {}
    for part in ElementTree.fromstring(f"<Band>{xml}</Band>"):
        entries = _list_entries(part) if part.tag == _LIST else _table_entries(part)
        for code, text in entries:
            if name := text.strip():
                codes.setdefault(name, []).append(code)
    return codes


def _list_entries(names: Element) -> Iterator[tuple[float, str]]:
    for code, entry in enumerate(names):
        yield code, entry.text or ""


def _table_entries(table: Element) -> Iterator[tuple[float, str]]:
    """Yield a code with each text in its row. With no column of codes, rows count from 0."""
    text_columns = []
    code_columns = []
    for index, column in enumerate(table.findall("FieldDefn")):
        if column.findtext("Type") == _TEXT_TYPE:
            text_columns.append(index)
        name = column.findtext("Name", "").lower()
        if column.findtext("Usage") == _HOLDS_THE_CODE or name in ("value", "id"):
            code_columns.append(index)
    for number, row in enumerate(table.findall("Row")):
        fields = [field.text or "" for field in row]
        # A damaged row is passed over.
        with suppress(ValueError, IndexError):
            code = float(table.get("Row0Min", 0)) + number * float(table.get("BinSize", 1))
            if code_columns:
                code = float(fields[code_columns[0]])
            for index in text_columns:
                yield code, fields[index]
