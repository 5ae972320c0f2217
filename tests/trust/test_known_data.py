"""A known value never changes, and what is not kept is said. rasterio is the independent reader."""

import os
from pathlib import Path

import numpy as np
import pytest
import rasterio
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image
from rasterio.control import GroundControlPoint
from rasterio.shutil import copy
from support import DATA, pixels, read_map, run, write_map

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]
CLASSES = np.random.default_rng(0).integers(1, 5, (8, 8), np.uint8).repeat(8, 0).repeat(8, 1)
TYPES = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "int64", "float32", "float64"]
SOME = settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])


@st.composite
def maps(draw):
    """Bands with gaps of their own, and the nodata value that marks them."""
    kind, count = np.dtype(draw(st.sampled_from(TYPES))), draw(st.integers(1, 5))
    markers = {"u": [0, 255], "i": [0, -128], "f": [0, -9999.9, np.nan]}[kind.kind]
    nodata, random = draw(st.sampled_from(markers)), np.random.default_rng(draw(st.integers(0, 99)))
    top = 100 if kind.kind == "f" else np.iinfo(kind).max
    values = random.integers(1, draw(st.sampled_from([4, top])), (count, 6, 7)).astype(kind)
    values = values / kind.type(3) if kind.kind == "f" else values
    values[
        random.random((draw(st.sampled_from([1, count])), 6, 7)).repeat(count, 0)[:count] < 0.2
    ] = nodata
    return values, nodata


def assert_same(ours, theirs):
    assert ours.dtype == theirs.dtype
    assert np.array_equal(np.ma.getmaskarray(ours), np.ma.getmaskarray(theirs))
    assert np.array_equal(ours.compressed(), theirs.compressed())


@SOME
@given(maps())
def test_load_then_save_is_the_identity(made):
    write_map("in.tif", made[0], nodata=made[1], photometric="minisblack")
    run('load "in.tif"').save("out.tif")
    assert_same(read_map("out.tif"), read_map("in.tif"))


@SOME
@given(maps())
def test_filling_changes_no_known_value_and_invents_none(made):
    write_map("in.tif", made[0], nodata=made[1], photometric="minisblack")
    run('load "in.tif"; inpaint').save("out.tif")
    for before, after in zip(read_map("in.tif"), read_map("out.tif"), strict=True):
        known = ~np.ma.getmaskarray(before)
        assert np.array_equal(after[known], before[known]) and not np.ma.is_masked(after)
        assert np.isin(after.data, before.compressed()).all()


@pytest.mark.parametrize("path", sorted(DATA.glob("rasters/*.tif")), ids=lambda path: path.name)
def test_public_rasters(path, fill):
    theirs, result = read_map(path), run(f'load "{path}"')
    ours = np.moveaxis(np.asarray(result.pattern).reshape(*theirs.shape[1:], -1), -1, 0)
    assert np.array_equal(ours, np.ma.filled(theirs.astype(float), np.nan), equal_nan=True)
    result.save("copy.tif")
    assert_same(read_map("copy.tif"), np.ma.masked_invalid(theirs))
    assert fill(path).status == 0
    known = ~np.isnan(ours.astype(float))
    assert np.array_equal(read_map("out.tif").data[known], theirs.data[known])


def test_each_band_has_its_own_gaps(fill):
    write_map("in.tif", np.array([[[1, 2, 3]], [[7, -9999, 9]]], np.int16), nodata=-9999)
    fill("in.tif")
    first, second = read_map("out.tif")[:, 0].tolist()
    assert first == [1, 2, 3] and second in ([7, 7, 9], [7, 9, 9])


def test_a_cloud_that_touches_the_outside_is_filled(fill):
    park, cloud = CLASSES.copy(), np.zeros_like(CLASSES)
    park[:, :10], cloud[20:40, 5:30] = 0, 255
    write_map("in.tif", park, nodata=0)
    write_map("cloud.tif", cloud)
    (record,) = fill("in.tif", "mask=cloud.tif", "holes_only=true").lines[0]["records"]
    assert np.array_equal(read_map("out.tif").mask[0], park == 0)
    assert (record["filled"], record["unfilled"], record["outside"]) == (400, 640, 640)


def test_a_mask_in_a_side_file():
    write_map("in.tif", CLASSES)
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), rasterio.open("in.tif", "r+") as out:
        out.write_mask(CLASSES != 2)
    assert Path("in.tif.msk").exists()
    run('load "in.tif"').save("out.tif")
    assert np.array_equal(read_map("out.tif").mask[0], CLASSES == 2)


def test_nodata_and_class_names_in_a_side_file():
    write_map("in.tif", CLASSES)
    names = "<CategoryNames><Category>none</Category><Category>oak</Category></CategoryNames>"
    band = f'<PAMRasterBand band="1"><NoDataValue>2</NoDataValue>{names}</PAMRasterBand>'
    Path("in.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    run('load "in.tif"').save("out.tif")
    assert_same(read_map("out.tif"), read_map("in.tif"))
    assert names in Path("out.tif.aux.xml").read_text()


@pytest.mark.parametrize(("name", "world"), [("in.tif", "in.tfw"), ("in.png", "in.pgw")])
@pytest.mark.parametrize("output", ["out.tif", "out.png"])
def test_a_world_file(name, world, output):
    Image.fromarray(CLASSES).save(name)
    Path(world).write_text("30\n0\n0\n-30\n1015\n1985\n")
    run(f'load "{name}"').save(output)
    with rasterio.open(name) as before, rasterio.open(output) as after:
        assert after.transform == before.transform == rasterio.Affine(30, 0, 1000, 0, -30, 2000)


def test_band_tags_control_points_tiles_and_overviews():
    points = [GroundControlPoint(r, c, 10 + c, 50 - r) for r, c in ((0, 0), (0, 64), (64, 0))]
    write_map(
        "in.tif", CLASSES, transform=None, gcps=points, tiled=True, blockxsize=32, blockysize=32
    )
    with rasterio.open("in.tif", "r+") as out:
        out.update_tags(1, wavelength="665")
        out.build_overviews([2, 4])
    run('load "in.tif"').save("out.tif")
    with rasterio.open("out.tif") as after:
        assert after.tags(1) == {"wavelength": "665"} and after.overviews(1) == [2, 4]
        assert after.block_shapes == [(32, 32)] and after.gcps[1] == "EPSG:26912"
        assert [(p.row, p.x) for p in after.gcps[0]] == [(p.row, p.x) for p in points]


def test_a_cloud_optimised_map_stays_so():
    write_map("plain.tif", CLASSES.repeat(16, 0).repeat(16, 1))
    copy("plain.tif", "in.tif", "COG")
    run('load "in.tif"').save("out.tif")
    with rasterio.open("out.tif") as after:
        assert after.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG" and after.overviews(1) == [2]


def test_no_side_file_outlives_its_data(fill):
    for name in ("in.tif", "out.tif"):
        write_map(name, CLASSES, nodata=2)
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open("out.tif", "r+") as out:
        out.build_overviews([2])
    Path("out.tif.aux.xml").write_text("<PAMDataset/>")
    assert "out.tif.ovr described the file that was here before" in fill("in.tif").err
    assert sorted(os.listdir()) == ["in.tif", "out.tif"]


def test_a_side_file_leads_nowhere_else(fill):
    write_map("in.tif", CLASSES)
    Path("in.tif.msk").write_text('<VRTDataset rasterXSize="64" rasterYSize="64"/>')
    assert "it is no TIFF" in fill("in.tif").err
    write_map("other.tif", CLASSES)
    with rasterio.open("other.tif", "r+") as out:
        out.update_tags(ns="OVERVIEWS", OVERVIEW_FILE="in.tif")
    assert "names another file" in fill("other.tif").err


@pytest.mark.parametrize(("kind", "count"), [("float32", 8), ("uint8", 44), ("int16", 120)])
def test_classes_stay_classes_when_resized(kind, count):
    codes = np.random.default_rng(1).permutation(256).reshape(16, 16) % count + 1
    write_map("in.tif", codes.repeat(6, 0).repeat(6, 1).astype(kind))
    result = run('load "in.tif"; resize 33')
    assert np.isin(result.pattern, codes).all()
    assert "taken for classes" in result.notes[0].message and "smooth=" in result.notes[0].hints[0]


def test_only_formulas_are_guarded(cli, fill):
    Path("in.csv").write_text("x,y,class,remark\n0,0,+,-\n1,0,+,=1+1\n2,0,,-3\n")
    assert "apostrophe" in fill("in.csv", output="out.csv").err
    assert Path("out.csv").read_text() == "x,y,class,remark\n0,0,+,-\n1,0,+,'=1+1\n2,0,+,-3\n"
    cli("a.pat", "-o", "a.csv", spec='record cue="+", bad="+cmd|x"')
    assert Path("a.csv").read_text() == "cue,bad\n+,'+cmd|x\n"


@pytest.mark.parametrize("then", ["", "become cell", 'mirror "y"'])
def test_opacity_is_kept(cli, then):
    spec = f"noise size=8; become rgb(255, 0, 0, x / 7); {then}"
    cli("a.pat", "--background", "none", spec=spec)
    assert pixels("a.png")[0, :, 3].tolist() == [round(255 * x / 7) for x in range(8)]
