"""The names of a map's classes, from GDAL's XML and from ArcGIS's tables."""

from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
import shapefile

from patternlang.formats.maps import class_names
from patternlang.messages import notes

pytestmark = pytest.mark.usefixtures("folder")
TIFF = SimpleNamespace(driver="GTiff")
NAMES = "<CategoryNames><Category /><Category>oak</Category></CategoryNames>"


def table(columns, rows):
    """GDAL's table. Each column has a name, a type and a use."""
    head = "".join(
        f"<FieldDefn><Name>{name}</Name><Type>{kind}</Type><Usage>{use}</Usage></FieldDefn>"
        for name, kind, use in columns
    )
    body = "".join("<Row>" + "".join(f"<F>{text}</F>" for text in row) + "</Row>" for row in rows)
    return f"<GDALRasterAttributeTable>{head}{body}</GDALRasterAttributeTable>"


def dbase(fields, records, encoding="utf-8"):
    with open("a.dbf", "wb") as out, shapefile.Writer(dbf=out, encoding=encoding) as writer:
        for field in fields:
            writer.field(*field)
        for record in records:
            writer.record(*record)
    return Path("a.dbf").read_bytes()


def of_bands(sides):
    with notes.collected() as told:
        return class_names.of_bands(TIFF, sides), told


@pytest.mark.parametrize(
    ("name", "use", "codes"),
    [
        ("Code", 5, [7, 9]),
        ("VALUE", 0, [7, 9]),
        ("Id", 0, [7, 9]),
        ("A", 0, [0, 1]),
        ("A", 6, [0, 1]),
    ],
)
def test_the_column_of_codes(name, use, codes):
    xml = table([("Cover", 2, 0), (name, 0, use)], [("oak", 7), ("oak", 9)])
    assert class_names.codes_by_name(xml) == {"oak": codes}


def test_every_text_names_the_first_code_of_its_row():
    columns = [("Value", 0, 0), ("Id", 1, 0), ("Cover", 2, 0), ("Latin", 2, 0), ("Date", 4, 0)]
    rows = [(3, 8, "oak", "quercus", "May"), ("x", 8, "bad", "", ""), (4, 8, "", "pinus", "")]
    assert class_names.codes_by_name(NAMES + table(columns, rows)) == {
        "oak": [1, 3],
        "quercus": [3],
        "pinus": [4],
    }


def test_rows_count_from_zero_unless_told_otherwise():
    xml = table([("Cover", 2, 0)], [["oak"]] * 4)
    assert class_names.codes_by_name(xml) == {"oak": [0, 1, 2, 3]}


def test_only_the_names_of_numbered_bands_are_kept():
    bands = (
        f"<PAMRasterBand><Histograms/>{NAMES}</PAMRasterBand>"
        '<PAMRasterBand band="2"><Histograms/></PAMRasterBand>'
        f'<PAMRasterBand band="3">{NAMES}</PAMRasterBand>'
        f'<PAMRasterBand band="x">{NAMES}</PAMRasterBand>'
    )
    xml = f"<PAMDataset>{bands}</PAMDataset>".encode()
    assert of_bands({".aux.xml": xml}) == ({"1": NAMES, "3": NAMES}, [])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_dbase_table_becomes_gdals_without_its_counts(encoding):
    fields = [("Area", "N", 9, 1), ("VALUE", "N"), ("Count", "N"), ("Zone", "C")]
    data = dbase(fields, [(0.5, 3, 10, "fo\x07rêt"), (None, 4, 20, "pré")], encoding)
    found, told = of_bands({".vat.dbf": data})
    root = ElementTree.fromstring(found.pop("1"))
    assert (found, told) == ({}, [])
    assert [(part.tag, part.get("index"), [field.text for field in part]) for part in root] == [
        ("FieldDefn", "0", ["Area", "1", "0"]),
        ("FieldDefn", "1", ["VALUE", "0", "5"]),
        ("FieldDefn", "2", ["Zone", "2", "0"]),
        ("Row", "0", ["0.5", "3", "forêt"]),
        ("Row", "1", [None, "4", "pré"]),
    ]


def test_a_dbase_table_of_one_row_of_none_or_of_rubbish():
    fields = [("Value", "N"), ("Cover", "C")]
    found, _ = of_bands({".vat.dbf": dbase(fields, [(3, "oak")])})
    assert class_names.codes_by_name(found["1"]) == {"oak": [3]}
    assert of_bands({".vat.dbf": dbase(fields, [])}) == ({}, [])
    told = ["its .vat.dbf file cannot be read, so an output gets no class names"]
    assert of_bands({".vat.dbf": b"rubbish"}) == ({}, told)


def test_the_metadata_file_overrides_a_dbase_table_band_by_band():
    data = dbase([("Value", "N"), ("Cover", "C")], [(3, "pine")])
    for band, first in (1, {"oak": [1]}), (2, {"pine": [3]}):
        xml = f'<PAMDataset><PAMRasterBand band="{band}">{NAMES}</PAMRasterBand></PAMDataset>'
        found, _ = of_bands({".vat.dbf": data, ".aux.xml": xml.encode()})
        assert (len(found), class_names.codes_by_name(found["1"])) == (band, first)
