"""Every part of a GeoTIFF that is written, as rasterio reads it back."""

import io
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from map_support import bytes_reserved
from rasterio.control import GroundControlPoint
from rasterio.shutil import copy
from support import write_map

from patternlang.formats.maps import geotiff_reading, geotiff_writing
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.patterns.grid import Georeference, Grid, Look

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]

CELLS = np.uint8([[0, 1, 2], [2, 1, 0]])
PALETTE = np.array([0x010203FF, 0x040506FF, 0x070809FF])
POLE = "+proj=ob_tran +o_proj=longlat +o_lon_p=0 +o_lat_p=39.25 +lon_0=18 +datum=WGS84"


def loaded(name="a.tif"):
    return geotiff_reading.read(Path(name).read_bytes(), {}, Limits())


def map_of(values, **extras):
    write_map("a.tif", values, photometric="minisblack")
    grid = loaded()
    return replace(grid, geo=grid.geo._replace(extras={**grid.geo.extras, **extras}))


def written(grid, tags=None, says=()):
    with notes.collected() as told:
        data = geotiff_writing.encode(grid, tags or {})
    assert told == list(says)
    return rasterio.open(io.BytesIO(data))


def roles_of(file):
    return " ".join(role.name for role in file.colorinterp)


def test_memory_is_reserved_for_the_compressed_cells():
    reserved = bytes_reserved(geotiff_writing.encode, Grid(np.ones((30, 50), np.uint8), 2), {})
    assert 1500 / 10 < sum(reserved) < 3 * 1500


@pytest.mark.parametrize(
    ("bands", "look", "alpha", "roles"),
    [
        (1, Look.GRAY, False, "gray"),
        (2, Look.GRAY, False, "gray undefined"),
        (2, Look.GRAY, True, "gray alpha"),
        (3, Look.GRAY, False, "gray undefined undefined"),
        (3, Look.CLASSES, False, "gray undefined undefined"),
        (3, Look.COLOR, False, "red green blue"),
        (4, Look.COLOR, True, "red green blue alpha"),
    ],
)
def test_the_roles_of_a_grid_that_came_from_no_file(bands, look, alpha, roles):
    with written(Grid(np.ones((2, 3, bands), np.uint16), None, look, alpha=alpha)) as file:
        assert (roles_of(file), file.compression.name, file.crs) == (roles, "deflate", None)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("blue red", "blue red"),
        ("blue green red", "blue green red"),
        ("red", "gray"),
        ("palette", "gray"),
    ],
)
def test_several_bands_keep_their_roles(before, after):
    roles = before.split()
    with written(map_of(np.stack([CELLS] * len(roles)), roles=roles)) as file:
        assert roles_of(file) == after


@pytest.mark.parametrize("kind", ["uint8", "uint16"])
def test_a_palette(kind):
    with written(Grid(CELLS.astype(kind), 3, palette=PALETTE)) as file:
        assert roles_of(file) == "palette"
        assert [file.colormap(1)[n] for n in range(3)] == [
            (1, 2, 3, 255),
            (4, 5, 6, 255),
            (7, 8, 9, 255),
        ]


def test_a_palette_that_a_tiff_cannot_hold():
    says = ["a TIFF of int16 values cannot hold the palette"]
    with written(Grid(CELLS.astype(np.int16), 3, palette=PALETTE), says=says) as file:
        assert roles_of(file) == "gray"


@pytest.mark.parametrize("count", [1, 2, 3])
def test_facts_of_the_bands_last_while_there_are_as_many(count):
    facts = {"descriptions": ("a", "b"), "scales": (2, 3), "offsets": (4, 5), "units": ("m", "s")}
    band_tags = [{"first": "1"}, {"second": "2"}]
    grid = map_of(np.stack([CELLS] * 2), band_tags=band_tags, tags={"a": "1", "b": "2"}, **facts)
    with written(replace(grid, cells=np.dstack([CELLS] * count)), {"b": "3", "c": "4"}) as file:
        assert [file.tags()[name] for name in "abc"] == ["1", "3", "4"]
        if count == 2:
            assert {name: getattr(file, name) for name in facts} == facts
            assert [file.tags(1), file.tags(2)] == band_tags
        else:
            assert (file.scales, file.tags(1)) == ((1,) * count, {})


def test_gaps_of_each_band_take_the_nodata_value():
    cells = np.int16([[[1, 0], [0, 2], [3, 4]]])
    with written(Grid(cells, None).with_missing(cells == 0)) as file:
        assert file.nodata == 32767
        assert file.read().tolist() == [[[1, 32767, 3]], [[32767, 2, 4]]]
        assert [flag.name for flag in file.mask_flag_enums[0]] == ["nodata"]


def test_a_mask_covers_a_gap_in_any_band():
    cells = np.uint8([[[1, 0, 1], [1, 1, 1]]])
    says = ["no value is free to mark one band's gaps, so those cells are masked whole"]
    with written(Grid(cells, 256, Look.COLOR).with_missing(cells == 0), says=says) as file:
        assert (file.nodata, file.read_masks(1).tolist()) == (None, [[0, 255]])


def test_a_mask_in_the_input_is_written_again():
    write_map("a.tif", np.float32([[1, 2]]))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), rasterio.open("a.tif", "r+") as file:
        file.write_mask(np.array([[True, False]]))
    with written(loaded()) as file:
        assert (file.nodata, file.read_masks(1).tolist()) == (None, [[255, 0]])


@pytest.mark.parametrize(
    ("tiles", "is_kept"), [((16, 48), True), ((48, 16), True), ((24, 16), False), ((16, 24), False)]
)
def test_tiles_are_kept_if_a_tiff_can_have_them(tiles, is_kept):
    with written(map_of(np.ones((50, 50), np.uint8), tiles=tiles)) as file:
        assert file.block_shapes == [tiles if is_kept else (50, 50)]


def test_tiles_and_overviews_pass_from_input_to_output():
    cells = np.uint8(np.indices((64, 64))[1] % 2 * 100)
    write_map("a.tif", cells, tiled=True, blockysize=16, blockxsize=32)
    with rasterio.open("a.tif", "r+") as file:
        file.build_overviews([2, 4])
    with written(loaded()) as file:
        assert (file.block_shapes, file.overviews(1)) == ([(16, 32)], [2, 4])
        assert "LAYOUT" not in file.tags(ns="IMAGE_STRUCTURE")
        # An overview picks values, and does not mix them.
        assert set(file.read(1, out_shape=(32, 32)).flat) <= {0, 100}


@pytest.mark.parametrize(("factor", "count"), [(5, 1), (9, 1), (10, 0), (11, 0)])
def test_an_overview_of_half_a_cell_or_less_is_dropped(factor, count):
    with written(map_of(np.ones((2, 5), np.uint8), overviews=[factor])) as file:
        assert len(file.overviews(1)) == count


def test_a_cloud_optimized_map_stays_so():
    write_map("plain.tif", np.ones((130, 260), np.uint8))
    copy("plain.tif", "a.tif", "COG", blocksize=128)
    with written(loaded()) as file:
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (file.block_shapes, file.overviews(1)) == ([(128, 128)], [2, 4])
    for tiles, side in (None, 512), ((128, 256), 128):
        with written(map_of(CELLS, cloud_optimized=True, tiles=tiles)) as file:
            assert (file.block_shapes, file.compression.name) == ([(side, side)], "deflate")


@pytest.mark.parametrize("crs", [rasterio.CRS.from_epsg(4326), rasterio.CRS()])
def test_control_points(crs):
    write_map("a.tif", CELLS, crs=crs, transform=None, gcps=[GroundControlPoint(1, 2, 30, 40)])
    with written(loaded()) as file:
        (point,), points_crs = file.gcps
        assert (point.row, point.col, point.x, point.y) == (1, 2, 30, 40)
        assert bool(points_crs and points_crs.to_epsg() == 4326) == bool(crs)


def test_a_transform_displaces_control_points():
    grid = map_of(CELLS, control_points=[{"row": 1, "col": 2, "x": 30, "y": 40}])
    says = ["a GeoTIFF holds a transform or control points, so the points are dropped"]
    with written(grid, says=says) as file:
        assert (file.gcps[0], file.transform.c) == ([], 300_000)


@pytest.mark.parametrize(
    ("crs", "fits"),
    [
        (None, True),
        ("EPSG:26912", True),
        ("+proj=utm +zone=12 +datum=WGS84", True),
        ("+proj=laea +lat_0=12 +lon_0=34 +datum=WGS84", True),
        (POLE, False),
    ],
)
def test_a_crs_goes_in_a_metadata_file_only_if_it_must(crs, fits):
    wkt = crs and rasterio.CRS.from_user_input(crs).to_wkt(version="WKT2_2019")
    with notes.collected() as told:
        xml = geotiff_writing.metadata_file(Georeference(wkt, (), None, {"class_names": {}}))
    if fits:
        assert (xml, told) == (None, [])
    else:
        assert ElementTree.fromstring(xml).findtext("SRS") == wkt
        assert told == ["a GeoTIFF cannot hold this CRS, so keep its .aux.xml file beside it"]


@pytest.mark.parametrize(
    ("read_back", "fits"),
    [(None, False), ("+proj=merc +lon_0=7", False), ("+proj=laea +lon_0=7", True)],
)
def test_a_crs_must_come_back_with_its_projection(monkeypatch, read_back, fits):
    crs = read_back and rasterio.CRS.from_string(read_back)
    monkeypatch.setattr(rasterio.io.DatasetReader, "crs", crs, raising=False)
    wkt = rasterio.CRS.from_string("+proj=laea +lat_0=12").to_wkt()
    xml = geotiff_writing.metadata_file(Georeference(wkt, (), None, {"class_names": {}}))
    assert (xml is None) == fits


def test_class_names_go_in_the_metadata_file_by_band():
    geo = Georeference(None, (), None, {"class_names": {"1": "<A/>", "3": "<B/>"}})
    root = ElementTree.fromstring(geotiff_writing.metadata_file(geo))
    assert [(band.get("band"), band[0].tag) for band in root] == [("1", "A"), ("3", "B")]


def test_the_files_that_place_a_picture():
    world, xml = geotiff_writing.place_files(Georeference("A<&>", (7, 4, 10, 2, -9, 20), None, {}))
    assert list(map(float, world.split())) == [7, 2, 4, -9, 15.5, 16.5]
    assert ElementTree.fromstring(xml).findtext("SRS") == "A<&>"
