"""VRTs, and GDAL's other rasters that have more than one file."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from PIL import Image
from rasterio.shutil import copy
from support import write_map

from patternlang.formats.disk.files import Files, Input, Request
from patternlang.formats.maps import gdal, other_rasters, vrt
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault

pytestmark = pytest.mark.usefixtures("folder")
CELLS = np.uint8([[1, 2, 3], [4, 5, 6]])


def band(name, kind="Byte", more=""):
    source = f"<SourceFilename>{name}</SourceFilename><SourceBand>1</SourceBand>"
    return f'<VRTRasterBand dataType="{kind}">{more}<SimpleSource>{source}</SimpleSource></VRTRasterBand>'


def mosaic(*parts):
    return f'<VRTDataset rasterXSize="3" rasterYSize="2">{"".join(parts)}</VRTDataset>'


def read(name, variable="", **limits):
    def fetch(name):
        return Files(Limits()).fetch(Request(name)), fetch

    return other_rasters.read(*fetch(name), variable, Limits(limits))


def checked(text):
    return ElementTree.fromstring(vrt.with_sources_copied(text.encode(), str.upper))


@pytest.mark.parametrize(
    ("start", "is_vrt"),
    [(b"", True), (b'\xef\xbb\xbf <?xml version="1.0"?>\n', True), (b"<!-- -->", False)],
)
def test_how_a_vrt_starts(start, is_vrt):
    assert vrt.is_vrt(start + b"<VRTDataset>") is is_vrt


@pytest.mark.parametrize(
    "start", ["<a", '<?xml version="1.0" encoding="no"?>', '<?xml version="1.0" encoding="big5"?>']
)
def test_a_damaged_vrt(start):
    with pytest.raises(Fault, match="cut short or damaged"):
        checked(start + mosaic())


@pytest.mark.parametrize(
    ("part", "name"),
    [
        ("<PixelFunctionType/>", "PixelFunctionType"),
        ('<VRTRasterBand band="1" subClass="a"/>', "subClass"),
        ('<SimpleSource resampling="near" SourceBand="1"/>', "SourceBand"),
        ("<SRS>a.prj</SRS>", "SRS"),
        ("<SRS>EPSG:4326 a.prj</SRS>", "SRS"),
        ("<SRS>EPSG:4326<Offset/></SRS>", "SRS"),
        ("<SourceFilename>a.tif<Offset/></SourceFilename>", "SourceFilename"),
    ],
)
def test_what_does_more_than_arrange_is_refused(part, name):
    with pytest.raises(Fault, match=f"it uses `{name}`, and only a plain mosaic"):
        checked(mosaic(part))


@pytest.mark.parametrize("crs", ["", " EPSG:4326 ", 'LOCAL_CS["a",\nUNIT["m",1]]'])
def test_a_plain_crs_is_kept(crs):
    assert checked(mosaic(f"<SRS>{crs}</SRS>")).findtext("SRS") == crs


def test_each_source_is_copied_once_and_idle_parts_are_dropped():
    copied = []

    def copy_of(name):
        copied.append(name)
        return name.upper()

    idle = "<Metadata><MDI/></Metadata><Overview><SourceFilename>c</SourceFilename></Overview>"
    text = mosaic(idle, band(" a "), band("b", more=idle), band("a"), band(""))
    data = vrt.with_sources_copied(text.encode(), copy_of)
    assert copied == ["a", "b", ""]
    assert data.startswith(b"<VRTDataset") and b"Metadata" not in data
    names = ElementTree.fromstring(data).iter("SourceFilename")
    assert [(name.text, name.attrib) for name in names] == [
        (text, {"relativeToVRT": "0"}) for text in ("A", "B", "A", None)
    ]


def test_vrts_may_be_four_deep():
    write_map("0", CELLS)
    for depth in range(1, 6):
        Path(str(depth)).write_text(mosaic(band(depth - 1)))
    assert read("4").cells.tolist() == CELLS.tolist()
    with pytest.raises(Fault, match="more than 4 deep"):
        read("5")


def test_a_picture_is_opened_by_gdal_only_as_a_source():
    Image.fromarray(CELLS).save("a.png")
    Path("a.vrt").write_text(mosaic(band("a.png")))
    assert read("a.vrt").cells.tolist() == CELLS.tolist()
    with pytest.raises(gdal.UnknownFormat):
        read("a.png")


def test_each_source_is_held_to_the_limit_on_cells():
    write_map("a.tif", np.ones((2, 3, 5), np.uint8))
    Path("a.vrt").write_text(mosaic(band("a.tif")))
    assert read("a.vrt", cells=30).shape == (2, 3)
    with pytest.raises(Fault, match=r"in its source a\.tif: .* `cells` limit"):
        read("a.vrt", cells=29)


def test_bands_of_two_types_are_refused():
    write_map("a.tif", CELLS)
    Path("a.vrt").write_text(mosaic(band("a.tif"), band("a.tif", "Int16")))
    with pytest.raises(Fault, match="its bands differ in type"):
        read("a.vrt")


def test_a_mosaic_keeps_class_names_but_not_its_blocks():
    write_map("a.tif", CELLS)
    names = "<CategoryNames><Category>{}</Category></CategoryNames>"
    bands = (band("a.tif", more=names.format(name)) for name in ("", "oak"))
    text = mosaic(*bands).replace('"3"', '"300"').replace('"2"', '"200"')
    Path("a.vrt").write_text(text)
    extras = read("a.vrt").geo.extras
    assert (list(extras["class_names"]), extras["tiles"]) == (["2"], None)


def test_only_a_tiffs_own_overviews_are_read():
    write_map("a.tif", np.ones((80, 80), np.uint8))
    copy("a.tif", "a.img", "HFA")
    with rasterio.open("a.img", "r+") as file:
        file.build_overviews([2])
    extras = read("a.img").geo.extras
    assert (extras["overviews"], extras["tiles"]) == ([], None)


@pytest.mark.parametrize("name", ["a.hgt", "a.two words", "a", "a.ninechars", "a.gri"])
def test_raw_cells_with_a_header_may_have_any_ending(name):
    Path(name).write_bytes(CELLS.tobytes())
    Path("a.hdr").write_text("ENVI\nsamples = 3\nlines = 2\nbands = 1\ndata type = 1\n")
    assert read(name).cells.tolist() == CELLS.tolist()


@pytest.mark.parametrize("name", ["a.grd", "a.gri"])
def test_rs_format_is_read_by_either_of_its_files(name):
    write_map("a.tif", CELLS)
    copy("a.tif", "a.grd", "RRASTER")
    assert read(name).cells.tolist() == CELLS.tolist()


@pytest.mark.parametrize("name", ["a.bil", "a.sdat"])
def test_a_namesake_in_rs_format_is_not_read_instead(name):
    write_map("a.tif", CELLS)
    copy("a.tif", name, "EHdr" if name == "a.bil" else "SAGA")
    Path("a.grd").write_text("[general]\n")
    assert read(name).cells.tolist() == CELLS.tolist()


def test_only_an_imagine_file_can_name_its_cells_elsewhere():
    Path("a.dat").write_bytes(b"ExternalRasterDMS")
    Path("a.hdr").write_text("ENVI\nsamples = 17\nlines = 1\nbands = 1\ndata type = 1\n")
    assert read("a.dat").cells.tobytes() == b"ExternalRasterDMS"


def test_an_srtm_tile_may_be_named_in_lower_case():
    Path("s01e002.hgt").write_bytes(bytes(2 * 1201 * 1201))
    assert read("s01e002.hgt").geo.transform[2::3] == pytest.approx((2 - 1 / 2400, 1 / 2400))


def test_a_variable_of_a_file_that_has_none():
    write_map("a.tif", CELLS)
    Path("a.vrt").write_text(mosaic(band("a.tif")))
    with pytest.raises(Fault, match="it holds no variables to choose from"):
        read("a.vrt", "rain")


def test_a_table_of_a_geopackage_is_picked_by_name():
    for name, factor in ("LOW", 1), ("HIGH", 10):
        write_map("a.tif", np.float32(CELLS * factor))
        copy("a.tif", "a.gpkg", "GPKG", raster_table=name, append_subdataset="YES")
    assert read("a.gpkg", "HIGH").cells.tolist() == (10 * CELLS).tolist()
    with pytest.raises(Fault, match="it holds several variables"):
        read("a.gpkg")


def test_without_rasterio_the_format_is_unknown(monkeypatch):
    monkeypatch.setattr(gdal, "is_installed", lambda: False)
    with pytest.raises(gdal.UnknownFormat):
        other_rasters.read(Input(Path("a.vrt"), mosaic().encode()), None, "", Limits())
