"""What an array's values are taken for, and how gaps are marked when they are written."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import fault, read_map, run, write_map

from patternlang.formats.maps import arrays, class_names, geotiff_writing
from patternlang.formats.pictures import grid_images
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.patterns.grid import Georeference, Grid, Look

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    ("values", "look", "levels"),
    [
        (np.zeros((1, 2), bool), "classes", 2),
        (np.arange(32)[None], "classes", 32),
        (np.arange(33)[None], "gray", 256),
        (np.arange(257)[None], "gray", None),
        (np.arange(33, dtype=">u2")[None], "gray", 65536),
        (np.arange(33, dtype=np.uint64)[None], "gray", None),
        (np.array([[-1, 0]]), "gray", None),
        (np.array([[0.0, 1.0]]), "gray", None),
        (np.zeros((1, 1, 2), np.uint8), "gray", 256),
        (np.zeros((1, 1, 3), np.uint8), "color", 256),
        (np.zeros((1, 1, 4), np.uint8), "color", 256),
        (np.zeros((1, 1, 5), np.uint8), "gray", 256),
        (np.zeros((1, 1, 3), np.uint16), "gray", 65536),
    ],
)
def test_what_an_array_is_taken_for(values, look, levels):
    grid = arrays.read_npy(arrays.encode_npy(values), Limits())
    assert (grid.look, grid.levels) == (look, levels)
    assert grid.alpha == (values.shape == (1, 1, 4))
    assert grid.cells.tolist() == values.tolist()


def test_only_infinities_that_were_not_yet_missing_are_counted():
    values = np.float16([[1, np.nan, np.inf, -np.inf, 2]])
    with notes.collected() as told:
        grid = arrays.grid_from(values, np.array([[False, False, False, True, True]]))
    assert grid.missing.tolist() == [[False, True, True, True, True]]
    assert grid.cells.dtype == np.float32
    assert told == ["it has 1 infinite value, taken as missing"]


def test_gaps_take_the_highest_free_level_of_deep_grey():
    grid = Grid(np.uint16([[65535, 7, 0]]), 65536, Look.GRAY)
    picture = grid_images.image(grid.with_missing(grid.cells == 0))
    assert np.asarray(picture).tolist() == [[65535, 7, 65534]]
    assert picture.info["transparency"] == 65534


def test_gaps_are_clear_even_when_every_code_is_taken():
    grid = Grid(np.uint8([[*range(256), 0]]), 256).with_missing(np.arange(257)[None] == 256)
    opacity = np.asarray(grid_images.image(grid).convert("RGBA"))[0, :, 3]
    assert opacity.tolist() == [255] * 256 + [0]


@pytest.mark.parametrize(
    ("values", "nodata"),
    [
        (np.int16([[5, 1]]), -9999),
        (np.int16([[-9999, 1]]), 32767),
        (np.float32([[-9999, 1]]), -19998),
    ],
)
def test_the_nodata_of_an_ascii_grid_is_no_cells_value(values, nodata):
    write_map("in.tif", values)
    run('load "in.tif"; erase when cell == 1').save("out.asc")
    assert read_map("out.asc").tolist() == [[[values[0, 0], None]]]
    assert float(Path("out.asc").read_text().split()[-1]) == nodata


def test_a_nodata_value_that_a_cell_has_gives_way_to_a_mask():
    write_map("in.tif", np.uint8([[0, 1, 2]]), nodata=0)
    grid = run('load "in.tif"').pattern
    with notes.collected() as told:
        data = geotiff_writing.encode(replace(grid, cells=np.uint8([[0, 0, 2]])), {})
    assert read_map(io.BytesIO(data)).tolist() == [[[None, 0, 2]]]
    assert told == ["0 cannot stand for nodata among these cells, and a mask marks the gaps"]


def test_the_world_file_of_a_skewed_map():
    geo = Georeference(None, (2.0, 0.5, 100.0, 0.25, -3.0, 50.0), None, {})
    world, metadata = geotiff_writing.place_files(geo)
    assert list(map(float, world.split())) == [2, 0.25, 0.5, -3, 101.25, 48.625]
    assert metadata is None


def test_classes_in_a_table_with_no_column_of_codes():
    xml = (
        '<GDALRasterAttributeTable Row0Min="10" BinSize="5">'
        "<FieldDefn><Name>Cover</Name><Type>2</Type><Usage>0</Usage></FieldDefn>"
        "<Row><F>oak</F></Row><Row/><Row><F> pine </F></Row><Row><F>oak</F></Row>"
        "</GDALRasterAttributeTable>"
    )
    assert class_names.codes_by_name(xml) == {"oak": [10, 25], "pine": [20]}


def test_a_fault_in_a_part_of_a_map_names_that_part():
    write_map("in.tif", np.uint8([[1]]))
    Path("in.tif.msk").write_text("words")
    Path("in.vrt").write_text("<VRTDataset><SourceFilename>in.tif</SourceFilename></VRTDataset>")
    message = (
        "cannot read in.vrt: in its source in.tif: its .msk file cannot be used: it is no TIFF"
    )
    assert message in fault('load "in.vrt"')
