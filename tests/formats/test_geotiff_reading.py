"""What is read from a TIFF besides its values: gaps, opacity, colours, layout and orientation."""

import base64
import io
import struct
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
from map_support import bytes_reserved
from PIL import Image, ImageOps
from rasterio.control import GroundControlPoint
from rasterio.enums import ColorInterp
from rasterio.rpc import RPC
from support import write_map

from patternlang.formats.maps import gdal, geotiff_reading
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.patterns.grid import Grid, Look

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]

NO_PLACE = {"crs": None, "transform": None}
CELLS = np.uint8([[1, 2, 3], [4, 5, 6]])
OPACITY = "its last band is taken for opacity, so a cell is missing where that is 0"
TERMS = [1.0] + [0.0] * 19


def tiff(values, **profile):
    write_map("a.tif", values, **profile)
    return Path("a.tif").read_bytes()


def read(data=None, sides=None, **limits):
    """The grid, the notes and the corrections. With no data, a.tif is read."""
    data = data or Path("a.tif").read_bytes()
    with notes.collected() as told, corrections.collected() as applied:
        return geotiff_reading.read(data, sides or {}, Limits(limits)), told, applied


def metadata(*nodata_by_band):
    bands = "".join(
        f'<PAMRasterBand band="{band}"><NoDataValue>{value}</NoDataValue></PAMRasterBand>'
        for band, value in enumerate(nodata_by_band, 1)
    )
    return {".aux.xml": f"<PAMDataset>{bands}</PAMDataset>".encode()}


def mask_file(valid):
    write_map("masked.tif", np.ones_like(valid, np.uint8))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), rasterio.open("masked.tif", "r+") as file:
        file.write_mask(valid)
    return {".msk": Path("masked.tif.msk").read_bytes()}


# Size and pages


@pytest.mark.parametrize("pages", [1, 2, 3])
def test_further_pages_are_said_to_be_left(pages):
    more = [Image.fromarray(CELLS * 2)] * (pages - 1)
    Image.fromarray(CELLS).save("a.tif", save_all=True, append_images=more)
    grid, told, _ = read()
    assert grid.cells.tolist() == CELLS.tolist()
    assert told == [f"only the first of its {pages} pages is read"] * (pages > 1)


def test_the_cells_and_the_memory_that_are_asked_for():
    data = tiff(np.ones((2, 3, 5), np.float32))
    reserved = bytes_reserved(lambda: read(data, cells=30))
    # The 30 values take four bytes each.
    assert 120 <= sum(reserved) < 3 * 120
    with pytest.raises(Fault, match="`cells` limit"):
        read(data, cells=29)


@pytest.mark.parametrize("kind", ["complex64", "complex_int16"])
def test_complex_values_are_refused(kind):
    rasterio.open("a.tif", "w", "GTiff", 2, 2, 1, dtype=kind).close()
    with pytest.raises(Fault, match="cannot be made of complex64"):
        read()


def test_a_colour_profile_is_said_to_be_left():
    profile = base64.b64encode(b"no profile of sRGB").decode()
    _, told, _ = read(tiff(np.stack([CELLS] * 3), photometric="rgb", source_icc_profile=profile))
    assert [note.split(" is ")[0] for note in told] == ["its colour profile"]


# White is zero


@pytest.mark.parametrize(
    ("profile", "is_inverted"),
    [
        ({"photometric": "miniswhite", **NO_PLACE}, True),
        ({"photometric": "miniswhite"}, False),
        ({"photometric": "miniswhite", "nodata": 9, **NO_PLACE}, False),
        (NO_PLACE, False),
    ],
)
def test_only_a_picture_is_inverted(profile, is_inverted):
    ramp = np.arange(100, 140, dtype=np.uint16)[None]
    grid, told, applied = read(tiff(ramp, **profile))
    assert grid.cells.tolist() == (65535 - ramp if is_inverted else ramp).tolist()
    assert (told, Correction.WHITE_IS_ZERO in applied) == ([], is_inverted)


def test_an_inverted_picture_is_grey_and_its_gaps_hold_zero():
    grid = Grid(np.uint16([[0, 5]]), 65536, palette=np.arange(9))
    grid = geotiff_reading.with_white_at_the_top(grid.with_missing(grid.cells == 0))
    assert grid.cells.tolist() == [[0, 65530]]
    assert (grid.look, grid.palette, grid.look_guessed) == (Look.GRAY, None, True)


@pytest.mark.parametrize(
    ("kind", "shape", "levels", "palette", "is_said"),
    [
        ("u2", (1, 2), 4096, None, True),
        ("u2", (1, 2), 4096, np.arange(9), False),
        ("u2", (1, 2, 2), 65536, None, True),
        ("u4", (1, 2), 65536, None, True),
        ("f4", (1, 2), None, None, True),
        ("u1", (1, 2), 65536, None, False),
    ],
)
def test_other_values_are_not_inverted(kind, shape, levels, palette, is_said):
    grid = Grid(np.ones(shape, kind), levels, palette=palette)
    with notes.collected() as told:
        assert geotiff_reading.with_white_at_the_top(grid) is grid
    assert told == ["it says that 0 is white, but its values are read as they are stored"] * is_said


# Gaps


def test_a_plain_map_has_nothing_to_say():
    grid, told, applied = read(tiff(CELLS, nodata=5))
    assert grid.cells.tolist() == [[1, 2, 3], [4, 0, 6]]
    assert (grid.levels, grid.alpha, told, applied) == (7, False, [], set())


def test_the_nodata_value_is_no_class():
    assert read(tiff(np.int16([[-9999, 2]]), nodata=-9999))[0].levels == 3


def test_gaps_from_side_files_are_a_correction():
    data = tiff(CELLS)
    for sides in metadata(5), mask_file(CELLS != 5):
        grid, _, applied = read(data, sides)
        assert (grid.missing.tolist(), applied) == ((CELLS == 5).tolist(), {Correction.SIDE_FILES})
    assert read(data, metadata())[2] == set()


@pytest.mark.parametrize(
    ("kind", "photometric", "is_shared"),
    [("u1", "rgb", True), ("u2", "rgb", False), ("i2", "rgb", False), ("u1", "minisblack", False)],
)
def test_only_colours_of_bytes_share_their_gaps(kind, photometric, is_shared):
    colors = np.array([[[0, 0, 0], [9, 0, 0], [0, 9, 9], [9, 9, 9], [9, 9, 9], [9, 9, 9]]], kind)
    grid, told, _ = read(tiff(np.moveaxis(colors, 2, 0), nodata=0, photometric=photometric))
    gaps = (colors == 0).all(axis=2) if is_shared else colors == 0
    assert grid.gaps.tolist() == gaps.tolist()
    note = "2 colours have the nodata value in only some bands, and count as known"
    assert told == [note] * is_shared
    assert grid.look == ("color" if photometric == "rgb" else "gray")


def test_colours_whose_gaps_are_whole_have_no_note():
    grid, told, _ = read(tiff(np.stack([CELLS] * 3), nodata=1, photometric="rgb"))
    assert (grid.missing.tolist(), told) == ((CELLS == 1).tolist(), [])


def test_one_band_alone_may_have_a_nodata_value():
    band = '<PAMRasterBand band="2"><NoDataValue>5</NoDataValue></PAMRasterBand>'
    sides = {".aux.xml": f"<PAMDataset>{band}</PAMDataset>".encode()}
    grid, _, _ = read(tiff(np.stack([CELLS] * 2)), sides)
    assert np.argwhere(grid.band_missing).tolist() == [[1, 1, 1]]


def with_side_files(grid, pixels, sides):
    out = io.BytesIO()
    Image.fromarray(pixels).save(out, "TIFF")
    with corrections.collected() as applied:
        return geotiff_reading.with_side_files(grid, out.getvalue(), sides, "GTiff"), applied


@pytest.mark.parametrize("nodata", [1, 2, 3, 4, 5, 6, 9])
def test_a_picture_takes_gaps_from_its_side_files(nodata):
    grid, applied = with_side_files(Grid(CELLS, 256), CELLS, metadata(nodata))
    assert (~grid.known()).tolist() == (nodata == CELLS).tolist()
    assert grid.geo.nodata == nodata
    assert applied == (set() if nodata == 9 else {Correction.SIDE_FILES})


def test_a_picture_keeps_gaps_by_band_only_if_it_has_those_bands():
    pixels = np.uint8([[[7, 7], [7, 1], [1, 1]]])
    grid, _ = with_side_files(Grid(pixels, 256), pixels, metadata(7, 7))
    assert grid.band_missing.tolist() == (pixels == 7).tolist()
    for cells in pixels[..., 0], np.ones((1, 3, 3), np.uint8):
        grid, _ = with_side_files(Grid(cells, 256), pixels, metadata(7, 7))
        assert grid.gaps.tolist() == [[True, False, False]]


# Opacity


def with_alpha(alpha, others, **profile):
    bands = np.uint8([others, others, others, alpha])[:, None]
    return read(tiff(bands, photometric="rgb", alpha="yes", **profile))


@pytest.mark.parametrize(
    ("alpha", "others", "verdict"),
    [
        ([0, 0], [1, 2], "opacity"),
        ([0, 0, 255], [1, 2, 3], "opacity"),
        ([0, 0, 128], [1, 2, 3], "opacity"),
        ([0, 0, 127], [1, 2, 3], "data"),
        ([0, 0, 127], [1, 2, 127], "data"),
        ([0, 0, 127], [1, 2, 128], "opacity"),
        ([255, 255, 9, 8], [1, 2, 3, 4], "said"),
        ([255, 255, 255, 9], [1, 2, 3, 4], "said"),
        ([255, 255, 9, 8, 7], [1, 2, 3, 4, 5], "data"),
        ([255, 9, 8], [1, 1, 1], "data"),
        ([255, 255, 255, 9, 8, 7, 6], [1] * 7, "data"),
        ([255, 255, 255, 9, 8, 7, 0, 0], [1, 2, 3, 4, 5, 6, 7, 8], "said"),
        ([255, 9, 8, 0, 0], [1, 2, 3, 4, 4], "said"),
        ([255, 9, 8, 0, 0], [1, 1, 1, 4, 5], "data"),
    ],
)
def test_whether_a_last_band_is_opacity(alpha, others, verdict):
    grid, told, applied = with_alpha(alpha, others)
    if verdict == "data":
        assert grid.missing is None and not grid.alpha
        assert grid.geo.extras["roles"] == ["red", "green", "blue", "undefined"]
        assert told[0].endswith("write `erase when cell[3] == 0`")
        assert applied == {Correction.FALSE_ALPHA}
    else:
        assert grid.alpha and grid.known()[0].tolist() == [value > 0 for value in alpha]
        assert (told, applied) == ([OPACITY] * (verdict == "said"), set())


def test_a_void_has_one_colour_which_need_not_be_grey():
    bands = np.uint8([[1, 2, 3, 4, 4], [1, 2, 3, 5, 5], [1, 2, 3, 6, 6], [255, 9, 8, 0, 0]])
    assert read(tiff(bands[:, None], photometric="rgb", alpha="yes"))[1] == [OPACITY]
    bands[2, 4] = 7
    assert not read(tiff(bands[:, None], photometric="rgb", alpha="yes"))[0].alpha


def test_the_alpha_of_a_picture_is_not_doubted():
    grid, told, _ = with_alpha([255, 9, 8, 0, 0], [1, 1, 1, 4, 5], **NO_PLACE)
    assert (grid.alpha, grid.missing.sum(), told) == (True, 2, [])


def test_a_mask_holds_even_if_the_alpha_is_data():
    with_alpha([255, 9, 8], [1, 2, 3])
    grid, _, _ = read(sides=mask_file(np.array([[True, False, True]])))
    assert (grid.alpha, grid.missing.tolist()) == (False, [[False, True, False]])


@pytest.mark.parametrize(("roles", "has_alpha"), [("alpha", False), ("gray alpha", True)])
def test_opacity_needs_another_band(roles, has_alpha):
    write_map("a.tif", np.full((len(roles.split()), 1, 2), 255, np.uint8))
    band = "<PAMRasterBand band='{}'><ColorInterp>{}</ColorInterp></PAMRasterBand>"
    bands = "".join(band.format(*entry) for entry in enumerate(roles.split(), 1))
    grid, _, _ = read(sides={".aux.xml": f"<PAMDataset>{bands}</PAMDataset>".encode()})
    assert (grid.geo.extras["roles"], grid.alpha) == (roles.split(), has_alpha)


def test_bands_in_another_order_are_no_colours():
    write_map("a.tif", np.ones((3, 1, 2), np.uint8), photometric="minisblack")
    with rasterio.open("a.tif", "r+") as file:
        file.colorinterp = ColorInterp.red, ColorInterp.green, ColorInterp.undefined
    assert read()[0].look == "gray"
    assert with_alpha([255], [1])[0].look == "color"


# Colour tables


@pytest.mark.parametrize(
    ("values", "is_covered"),
    [
        (np.int16([[0, 1]]), True),
        (np.int16([[1, 1]]), True),
        (np.int16([[0, 2]]), False),
        (np.int16([[0, 3]]), False),
        (np.int16([[-1, 1]]), False),
        (np.float32([[0, 1]]), False),
    ],
)
def test_a_colour_table_must_cover_the_values(values, is_covered):
    entries = '<Entry c1="1" c2="2" c3="3" c4="4"/><Entry c1="5" c2="6" c3="7" c4="255"/>'
    band = f"<ColorInterp>Palette</ColorInterp><ColorTable>{entries}</ColorTable>"
    xml = f'<PAMDataset><PAMRasterBand band="1">{band}</PAMRasterBand></PAMDataset>'
    grid, told, _ = read(tiff(values), {".aux.xml": xml.encode()})
    if is_covered:
        assert grid.palette.tolist() == [0x01020304, 0x050607FF]
        assert (grid.levels, grid.look, grid.look_guessed, told) == (2, "classes", False, [])
    else:
        assert grid.palette is None
        assert told == ["its colour table does not cover its values, and is dropped"]


# Orientation


def oriented(orientation, order="<", is_big=False):
    """CELLS as a TIFF, with this Orientation tag."""
    mark = b"II" if order == "<" else b"MM"
    if is_big:
        header, count, word = mark + struct.pack(order + "HHHQ", 43, 8, 0, 22), "Q", "Q"
    else:
        header, count, word = mark + struct.pack(order + "HI", 42, 14), "H", "I"
    tags = {256: 3, 257: 2, 258: 8, 262: 1, 273: len(header), 274: orientation, 278: 2, 279: 6}
    size = struct.calcsize(order + word)
    entries = b"".join(
        struct.pack(f"{order}HH{word}H", tag, 3, 1, value) + bytes(size - 2)
        for tag, value in tags.items()
    )
    return header + CELLS.tobytes() + struct.pack(order + count, 8) + entries + bytes(size)


@pytest.mark.parametrize("orientation", range(10))
def test_a_picture_is_set_upright_as_pillow_does(orientation):
    picture = Image.fromarray(CELLS)
    picture.getexif()[274] = orientation
    upright = np.asarray(ImageOps.exif_transpose(picture))
    grid, told, applied = read(oriented(orientation), metadata(2))
    assert grid.cells.tolist() == np.where(upright == 2, 0, upright).tolist()
    assert grid.missing.tolist() == (upright == 2).tolist()
    assert (told, Correction.ORIENTATION in applied) == ([], 2 <= orientation <= 8)


def test_another_error_about_the_bands_is_not_passed_over(monkeypatch):
    errors = [OSError("bad strips")]

    def roles(_):
        if errors:
            raise errors.pop()
        return [ColorInterp.gray]

    monkeypatch.setattr(rasterio.io.DatasetReader, "colorinterp", property(roles))
    with pytest.raises(Fault, match="cut short or damaged"):
        read(oriented(1))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("is_big", [False, True])
def test_the_orientation_in_any_kind_of_tiff(order, is_big):
    assert read(oriented(3, order, is_big))[0].cells.tolist() == [[6, 5, 4], [3, 2, 1]]


@pytest.mark.parametrize("error", [SyntaxError, OSError, ValueError, OverflowError])
def test_tags_that_pillow_cannot_read_leave_it_as_stored(monkeypatch, error):
    def load(*_):
        raise error

    monkeypatch.setattr("PIL.TiffImagePlugin.ImageFileDirectory_v2.load", load)
    assert read(oriented(3))[0].cells.tolist() == CELLS.tolist()


@pytest.mark.parametrize(
    "place",
    [
        {},
        {"transform": None, "gcps": [GroundControlPoint(0, 0, 5, 6)]},
        {"rpcs": RPC(0, 1, 37, 1, TERMS, TERMS, 2, 2, -113, 1, TERMS, TERMS, 2, 2), **NO_PLACE},
    ],
)
def test_a_map_with_a_place_is_not_turned(place):
    # Orientation takes the place of the tag for the count of bands, which is 1 if it is absent.
    samples, turned = (struct.pack("<HHIH", *tag) for tag in [(277, 3, 1, 1), (274, 3, 1, 3)])
    grid, told, _ = read(tiff(CELLS, endianness="little", **place).replace(samples, turned))
    assert grid.cells.tolist() == CELLS.tolist()
    assert told == ["its Orientation tag is ignored, as GDAL does, since the map has a place"]


# The georeference


@pytest.mark.parametrize(
    ("place", "is_placed", "in_degrees"),
    [
        ({}, True, False),
        ({"crs": None}, True, False),
        ({"transform": None}, True, False),
        (NO_PLACE, False, False),
        ({"crs": "EPSG:4326"}, True, True),
        # This CRS counts in grads.
        ({"crs": "EPSG:4807"}, True, False),
    ],
)
def test_what_gives_a_map_its_place(place, is_placed, in_degrees):
    geo = read(tiff(CELLS, **place))[0].geo
    assert (geo.is_placed, geo.extras["in_degrees"]) == (is_placed, in_degrees)
    assert len(geo.transform) == 6


def test_tags_that_would_be_outdated_are_dropped():
    write_map("a.tif", np.stack([CELLS] * 2), crs=None)
    with rasterio.open("a.tif", "r+") as file:
        file.update_tags(kept="1", spec='{"patternlang": 1}', STATISTICS_MEAN="2", xx="3")
        file.update_tags(2, second="4", STATISTICS_MEAN="5")
    extras = read(Path("a.tif").read_bytes().replace(b'"xx"', b'"ns"'))[0].geo.extras
    assert extras["tags"].keys() - {"AREA_OR_POINT"} == {"kept"}
    assert extras["band_tags"] == [{}, {"second": "4"}]


def test_a_plain_layout_and_a_world_file():
    data = tiff(CELLS, nodata=0, **NO_PLACE)
    extras = read(data)[0].geo.extras
    names = "has_world_file", "has_mask", "tiles", "cloud_optimized", "overviews", "sensor_model"
    assert [extras[name] for name in names] == [False, False, None, False, [], None]
    geo = read(data, {".wld": b"2\n0\n0\n-2\n11\n19\n"})[0].geo
    assert (geo.extras["has_world_file"], geo.transform) == (True, (2, 0, 10, 0, -2, 20))


@pytest.mark.parametrize(
    ("width", "further", "factors"),
    [(24, [], [2]), (48, [], [2]), (13, [], [4]), (15, [], [3]), (16, [2, 4], [3, 6, 12])],
)
def test_overviews_in_a_side_file(width, further, factors):
    write_map("a.ovr", np.ones((width, width), np.uint8))
    with rasterio.open("a.ovr", "r+") as file:
        file.build_overviews(further)
    grid, told, _ = read(tiff(np.ones((48, 48), np.uint8)), {".ovr": Path("a.ovr").read_bytes()})
    assert (grid.geo.extras["overviews"], told) == (factors, [])


def test_a_damaged_overview_file_is_passed_over():
    grid, told, _ = read(tiff(CELLS), {".ovr": b"rubbish"})
    assert grid.geo.extras["overviews"] == []
    assert told == ["its .ovr file cannot be read, so an output gets no overviews"]


# What GDAL is allowed to see


@pytest.mark.parametrize(
    "xml",
    [
        b"<a",
        b'<?xml version="1.0" encoding="no"?><a/>',
        b'<?xml version="1.0" encoding="big5"?><a/>',
    ],
)
def test_a_damaged_metadata_file(xml):
    with pytest.raises(Fault, match=r"its \.aux\.xml file is damaged"):
        gdal.parsed_metadata({".aux.xml": xml})


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_metadata_is_read_without_its_overview_file(encoding):
    xml = """<PAMDataset>
    <Metadata domain="Overviews"><MDI key="OVERVIEW_FILE">b.tif</MDI></Metadata>
    <Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">b.tif</MDI></Metadata>
    <Metadata domain=""><MDI key="cover">forêt</MDI></Metadata>
    <Metadata domain="Z"/></PAMDataset>"""
    sides = {".aux.xml": xml.encode(encoding)}
    assert [part.get("domain") for part in gdal.parsed_metadata(sides)] == ["", "Z"]
    assert read(tiff(CELLS), sides)[0].geo.extras["tags"]["cover"] == "forêt"


def test_a_tiff_that_names_an_overview_file_is_refused_even_as_a_mask():
    plain = tiff(CELLS)
    with rasterio.open("a.tif", "r+") as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE="b.tif")
    for arguments in (), (plain, {".msk": Path("a.tif").read_bytes()}):
        with pytest.raises(Fault, match="names another file for its overviews"):
            read(*arguments)


@pytest.mark.parametrize(
    ("data", "drivers", "words"),
    [
        (b"rubbish", ["GTiff"], "cut short or damaged"),
        (b"rubbish", ["GTiff", "PNG"], "not a picture or a map"),
        (b"II*\0\xff\xff\0\0", ["GTiff", "PNG"], "cut short or damaged"),
    ],
)
def test_a_file_is_unknown_only_if_no_driver_of_several_knows_it(data, drivers, words):
    with pytest.raises(Fault, match=words), gdal.opened(data, {}, drivers):
        pass


def test_a_session_reads_metadata_files_only_if_asked_to():
    write_map("a.tif", CELLS)
    Path("a.tif.aux.xml").write_bytes(metadata(5)[".aux.xml"])
    for options, nodata in ({}, None), ({"metadata_files": True}, 5):
        with gdal.session("", **options), rasterio.open("a.tif") as file:
            assert file.nodata == nodata


def test_without_rasterio_the_extra_is_named(monkeypatch):
    assert gdal.is_installed()
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert not gdal.is_installed()
    with pytest.raises(Fault, match="needs the extra `geo`"):
        gdal.library()
