"""GDAL's other rasters, VRTs and polygons. The files are written by rasterio and pyogrio."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import shapely
from rasterio.shutil import copy
from rasterio.warp import transform_geom
from support import DATA, fault, read_map, run, value, write_map

VALUES = (np.arange(40 * 50).reshape(40, 50) // 170 % 5 + 1).astype(np.uint8)
HOLED = np.where(np.hypot(*(np.mgrid[:40, :50] - 20)) < 6, 0, VALUES).astype(np.uint8)
VRT = """<VRTDataset rasterXSize="50" rasterYSize="40"><VRTRasterBand dataType="Byte" band="1">
<NoDataValue>0</NoDataValue><SimpleSource><SourceFilename relativeToVRT="1">{}</SourceFilename>
<SourceBand>1</SourceBand></SimpleSource></VRTRasterBand></VRTDataset>"""


@pytest.fixture
def fill(fill):
    """The gap-filling tool, in a folder that holds map.tif."""
    write_map("map.tif", HOLED, nodata=0)
    return fill


def assert_filled(name, like="map.tif"):
    made = read_map(name)[0]
    assert not made.mask.any() and np.array_equal(made[HOLED > 0], HOLED[HOLED > 0])
    with rasterio.open(name) as ours, rasterio.open(like) as theirs:
        assert ours.transform.almost_equals(theirs.transform) and ours.crs.to_epsg() == 26912


@pytest.mark.parametrize(
    ("name", "driver", "options"),
    [
        ("a.asc", "AAIGrid", {}),
        ("a.img", "HFA", {}),
        ("a.nc", "netCDF", {}),
        ("a.nc", "netCDF", {"format": "NC4"}),
        ("a.jp2", "JP2OpenJPEG", {"reversible": "YES", "quality": 100}),
        ("a.dat", "ENVI", {}),
        ("a.bil", "EHdr", {}),
        ("a.grd", "RRASTER", {}),
        ("a.sdat", "SAGA", {}),
        ("a.gpkg", "GPKG", {}),
        ("a.vrt", "VRT", {}),
    ],
)
def test_a_raster_of_any_format_is_filled(fill, name, driver, options):
    if options.get("format") == "NC4":
        pytest.importorskip("h5py")
    if driver == "GPKG":
        write_map("map.tif", HOLED.astype(np.float32), nodata=0)
    copy("map.tif", name, driver, **options)
    done = fill(name)
    assert done.status == 0 and done.lines[0]["records"][0]["filled"] == (HOLED == 0).sum(), (
        done.err
    )
    assert_filled("out.tif")


@pytest.mark.parametrize("kind", [np.uint8, np.int16, np.float32])
def test_esri_ascii_is_written_with_its_place_and_gaps(fill, kind):
    values = (HOLED / (7 if kind is np.float32 else 1)).astype(kind)
    write_map("b.tif", values, nodata=0)
    run('load "b.tif"').save("b.asc")
    back = read_map("b.asc")[0]
    assert np.array_equal(back.mask, HOLED == 0) and np.array_equal(back.filled(0), values)
    assert fill("map.tif", output="out.asc").status == 0
    assert_filled("out.asc")


def test_the_certainty_is_a_geotiff_in_the_same_place(fill):
    assert fill("map.tif", "method=likeliest", "certainty=true").status == 0
    chances = read_map("out.tif")[0]
    assert (
        chances.dtype == np.float32
        and (chances[HOLED > 0] == 1).all()
        and 0.2 < chances.min() < 0.7
    )
    with rasterio.open("out.tif") as ours, rasterio.open("map.tif") as theirs:
        assert (ours.crs, ours.transform, ours.nodata) == (theirs.crs, theirs.transform, None)
    assert "method=likeliest" in fill("map.tif", "certainty=true").err


def test_the_tools_say_which_method_suits(fill, cli):
    assert "likeliest for each cell's class" in fill("map.tif").err
    done = cli("tools/compare_fills", "--set", "input=map.tif", "--json", "-o", "report.png")
    scores = {row["method"]: row["accuracy"] for row in done.lines[0]["records"]}
    assert (
        scores.keys() == {"voter", "patterns", "likeliest"}
        and scores["likeliest"] > scores["voter"]
    )
    write_map(
        "heights.tif",
        np.where(HOLED, np.random.default_rng(0).normal(size=(40, 50)).cumsum(0).cumsum(1), np.nan),
    )
    rows = cli("tools/compare_fills", "--set", "input=heights.tif", "--json").lines[0]["records"]
    assert min(rows, key=lambda row: row["rms_error"])["method"] == "mean"


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the public data")
def test_real_files(folder):
    weather = DATA / "rasters" / "nouragues.nc"
    assert "it has u10, v10" in fault(f'load "{weather}"')
    for name, spec in (
        (f"netcdf:{weather}:t2m", f'"{weather}", variable="t2m"'),
        (DATA / "rasters/test.grd", f'"{DATA}/rasters/test.gri"'),
    ):
        run(f"load {spec}").save("a.tif")
        ours, theirs = read_map("a.tif"), np.ma.masked_invalid(read_map(name))
        assert np.array_equal(ours.filled(0), theirs.filled(0)) and np.array_equal(
            ours.mask, theirs.mask
        )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (VRT.format("/vsimem/map.tif"), "not a local file"),
        (VRT.format("file://map.tif"), "not a local file"),
        (VRT.format("GTIFF_DIR:1:map.tif"), "there is no file"),
        (VRT.format("a.vrt"), "deep"),
        (VRT.format("notes.txt"), "not a picture"),
        (VRT.format("notes.txt").replace('band="1"', 'subClass="VRTRawRasterBand"'), "`subClass`"),
        (
            VRT.format("map.tif").replace(
                "<SimpleSource>", '<SimpleSource SourceFilename="notes.txt">'
            ),
            "plain mosaic",
        ),
        (
            VRT.format("map.tif").replace("<VRTRasterBand", "<SRS>notes.txt</SRS><VRTRasterBand"),
            "`SRS`",
        ),
    ],
)
def test_a_vrt_leads_only_to_local_rasters(fill, text, words):
    Path("notes.txt").write_text("private\n" * 500)
    Path("a.vrt").write_text(text)
    assert words in fill("a.vrt").err and not os.path.exists("out.tif")


def test_a_carried_spec_reads_a_vrts_source_only_beside_it(fill, cli):
    os.mkdir("sent")
    Path("sent/a.vrt").write_text(VRT.format("../map.tif"))
    Path("sent/a.pat").write_text('load "a.vrt"')
    assert cli("sent/a.pat", "-o", "sent/a.png").status == 0
    assert cli("sent/a.pat", "-o", "map.tif").status == 1
    os.chdir("sent")
    assert "is missing" in cli("a.png", "-o", "b.png").err
    shutil.copy("../map.tif", ".")
    assert cli("verify", "a.png").status == 0


def test_files_that_keep_their_cells_elsewhere_are_refused(fill):
    h5py = pytest.importorskip("h5py")
    with h5py.File("a.nc", "w") as file:
        file.create_dataset("secret", (4, 4), "u1", external="map.tif")
    with h5py.File("b.nc", "w") as file:
        file["secret"] = h5py.ExternalLink("a.nc", "/secret")
    copy("map.tif", "c.img", "HFA", use_spill="YES")
    for name in ("a.nc", "b.nc", "c.img"):
        assert "not followed" in fill(name).err


RING = shapely.box(300_300, 4_099_100, 300_900, 4_099_700) - shapely.box(
    300_450, 4_099_400, 300_600, 4_099_550
)
MARKED = np.zeros((40, 50), bool)
MARKED[10:30, 10:30], MARKED[15:20, 15:20] = True, False


@pytest.mark.parametrize("name", ["a.geojson", "a.shp", "a.gpkg"])
@pytest.mark.parametrize("crs", ["EPSG:26912", "EPSG:4326"])
def test_polygons_mark_the_cells_whose_centres_they_hold(folder, name, crs):
    write_map("map.tif", VALUES)
    ring = shapely.geometry.shape(transform_geom("EPSG:26912", crs, RING))
    pyogrio.raw.write(name, np.array([ring.wkb], object), [], [], geometry_type="Polygon", crs=crs)
    assert np.array_equal(run(f'load "map.tif"; erase mask("{name}")').pattern.missing, MARKED)


def test_a_study_area_a_layer_and_points(fill):
    for layer in ("park", "clouds"):
        pyogrio.raw.write(
            "a.gpkg",
            np.array([RING.wkb], object),
            [],
            [],
            layer=layer,
            geometry_type="Polygon",
            crs="EPSG:26912",
        )
    assert "it has park and clouds" in fill("map.tif", "area=a.gpkg").err
    assert fill("map.tif", "area=a.gpkg", "area_layer=park").status == 0
    assert np.array_equal(read_map("out.tif")[0].mask, (HOLED == 0) & ~MARKED)
    Path("a.csv").write_text("x,y,z\n300310,4099110,1\n300500,4099500,2\n0,0,3\n")
    assert value("values(cell)", 'load "a.csv"; erase mask("a.gpkg", layer="park")') == [2, 3]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"type": "Point", "coordinates": [0, 0]}, "no polygons"),
        ({"type": "Polygon", "coordinates": [[["a", 0]]]}, "damaged"),
        (
            {"type": "Polygon", "coordinates": [[[-111, 9], [-110, 9], [-110, 8], [-111, 9]]]},
            "no cell of the map",
        ),
    ],
)
def test_polygons_that_cannot_serve(fill, content, words):
    Path("a.geojson").write_text(json.dumps(content))
    assert words in fill("map.tif", "mask=a.geojson").err
