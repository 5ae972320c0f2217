"""A map's numbers and its place, as its file means them. GDAL's own programs are the judges."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapefile
from PIL import Image
from rasterio.rpc import RPC
from rasterio.shutil import copy
from scipy.io import netcdf_file
from support import fault, gdal_says, read_map, run, said, write_map

pytestmark = pytest.mark.usefixtures("folder")

ESRI = "ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -9999\n"
GRASS = "north: 1\nsouth: 0\neast: 3\nwest: 0\nrows: 1\ncols: 3\nnull: -9999\n"
CODES = np.uint8([[1, 1, 2, 2], [1, 0, 0, 2], [1, 1, 2, 2]])
NAMES = (
    "<CategoryNames><Category/><Category>Water</Category><Category>Snow</Category></CategoryNames>"
)


def cells_in(name, more=""):
    return run(f'load "{name}"{more}').pattern.cells


@pytest.mark.parametrize("header", [ESRI, GRASS])
@pytest.mark.parametrize(
    "word", ["170900120201", "3000000000", "1234.567891", "16777217.0", "1.2345678912e-30"]
)
def test_a_text_grid_keeps_its_digits(header, word):
    Path("a.asc").write_text(f"{header}{word} 5 -9999\n")
    result = run('load "a.asc"')
    assert result.pattern.cells[0, 0].item() == float(word)
    assert result.pattern.missing.tolist() == [[False, False, True]]
    result.save("b.asc")
    assert float(Path("b.asc").read_text().split()[-3]) == float(word)


@pytest.mark.parametrize(
    ("word", "kind"),
    [
        ("7", "int32"),
        ("0.1", "float32"),
        ("0.100000001", "float32"),
        ("0.10000000149011612", "float32"),
        ("1e-30", "float32"),
    ],
)
def test_a_text_grid_that_loses_nothing_keeps_its_narrow_type(word, kind):
    Path("a.asc").write_text(f"{ESRI}{word} 5 -9999\n")
    assert cells_in("a.asc").dtype == kind


def test_digits_that_cannot_be_kept_are_said():
    Path("a.asc").write_text(f"{ESRI}12345678901234567891 5 6\n")
    assert "more than 15 digits" in said('load "a.asc"')
    for word, is_lost in ("170900120201", True), ("1234.5625", False):
        Path("a.xyz").write_text(f"0 1 {word}\n1 1 2.5\n0 0 3\n1 0 4\n")
        assert ("single precision" in said('load "a.xyz"')) == is_lost


def rain(name, order, *, rows=5, history="", flipped=False, **attributes):
    """NetCDF whose value at each cell is 100 times its longitude's index, plus its latitude's."""
    with netcdf_file(name, "w") as file:
        file.history = history
        latitudes = np.arange(rows)[:: -1 if flipped else 1]
        axes = {"lon": (np.arange(4), -84.625, "east"), "lat": (latitudes, -49.875, "north")}
        for axis, (steps, first, towards) in axes.items():
            file.createDimension(axis, len(steps))
            variable = file.createVariable(axis, "f4", (axis,))
            variable[:], variable.units = first + steps / 4, f"degrees_{towards}"
        values = 100.0 * np.arange(4)[:, None] + latitudes
        variable = file.createVariable("rain", "f4", order)
        variable[:] = values if order[0] == "lon" else values.T
        for key, text in attributes.items():
            setattr(variable, key, text)


@pytest.mark.parametrize("rows", [4, 5])
@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("more", [{}, {"coordinates": "lat lon"}, {"history": "x" * 3000}])
def test_netcdf_that_is_stored_longitude_first(rows, flipped, more):
    rain("usual.nc", ("lat", "lon"), rows=rows, flipped=flipped)
    rain("swapped.nc", ("lon", "lat"), rows=rows, flipped=flipped, **more)
    with rasterio.open("usual.nc") as usual:
        for name in ("usual.nc", "swapped.nc"):
            grid = run(f'load "{name}"').pattern
            assert grid.cells.tolist() == usual.read(1).tolist()
            assert grid.geo.transform == pytest.approx(usual.transform[:6])


def test_a_small_netcdf_that_is_really_cut_short_is_refused():
    rain("a.nc", ("lat", "lon"), history="x" * 3000)
    Path("a.nc").write_bytes(Path("a.nc").read_bytes()[:-60])
    assert "cut short" in fault('load "a.nc"')


def test_an_hdf_file_is_read_or_says_why_not():
    Path("a.hdf").write_bytes(b"\x0e\x03\x13\x01" + bytes(2000))
    assert "it is HDF4" in fault('load "a.hdf"')
    h5py = pytest.importorskip("h5py")
    with h5py.File("plain.h5", "w") as file:
        file["rain"] = np.ones((4, 4))
    assert "HDF5 without NetCDF's dimensions" in fault('load "plain.h5"')
    write_map("map.tif", CODES)
    copy("map.tif", "map.nc", "netCDF", format="NC4")
    shutil.copy("map.nc", "3B42.HDF5")
    assert cells_in("3B42.HDF5").tolist() == CODES.tolist()


def test_longitudes_for_each_cell_are_said_to_be_lost():
    with netcdf_file("a.nc", "w") as file:
        file.createDimension("y", 3)
        file.createDimension("x", 4)
        for name, units in ("lon", "degrees_east"), ("lat", "degrees_north"), ("sea", "K"):
            variable = file.createVariable(name, "f8", ("y", "x"))
            variable[:], variable.units = np.arange(12).reshape(3, 4), units
        variable.coordinates = "lon lat"
    assert "that place is not kept" in said('load "a.nc", variable="sea"')


def test_an_srtm_tile():
    heights = (np.arange(1201 * 1201).reshape(1201, 1201) % 3000).astype(">i2")
    heights[5, 7] = -32768
    for name in ("N37W113.SRTMGL3.hgt", "tile.hgt"):
        heights.tofile(name)
    grid = run('load "N37W113.SRTMGL3.hgt"').pattern
    assert np.array_equal(np.asarray(grid), np.where(heights < 0, np.nan, heights), equal_nan=True)
    assert grid.geo.transform[2::3] == pytest.approx((-113 - 1 / 2400, 38 + 1 / 2400))
    assert "N37W113.hgt" in fault('load "tile.hgt"')


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_band_that_was_added_after_loading_can_be_saved(count):
    write_map("in.tif", np.ones((count, 2, 3), np.uint8))
    run(f'load "in.tif"; become [{"0, " * count}x]; band {count}').save("out.tif")
    assert read_map("out.tif").tolist() == [[[0, 1, 2], [0, 1, 2]]]


def test_only_a_real_alpha_band_marks_gaps():
    bands = np.random.default_rng(1).integers(1, 200, (4, 20, 20), np.uint8)
    bands[3, :2] = 0
    write_map("infrared.tif", bands, photometric="rgb", alpha="yes")
    result = run('load "infrared.tif"')
    assert result.pattern.missing is None and "taken for data" in result.notes[0].message
    result.save("out.tif")
    assert np.array_equal(read_map("out.tif").filled(255), bands)
    bands[3, 2:] = 255
    write_map("clear.tif", bands, photometric="rgb", alpha="yes")
    result = run('load "clear.tif"')
    assert result.pattern.missing.sum() == 40 and not result.notes
    bands[:, :2] = 0
    for opacities in (100, np.arange(10, 210, 10)):
        bands[3, 2:] = opacities
        write_map("faded.tif", bands, photometric="rgb", alpha="yes")
        assert run('load "faded.tif"').pattern.missing.sum() == 40


@pytest.mark.parametrize("order", ["little", "big"])
def test_white_is_zero_at_any_depth(order):
    ramp = np.arange(256, dtype=np.uint8).reshape(16, 16)
    plain = {"crs": None, "transform": None, "photometric": "miniswhite", "endianness": order}
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning):
        write_map("8.tif", ramp, **plain)
        write_map("16.tif", ramp * np.uint16(257), **plain)
    assert cells_in("8.tif").tolist() == (255 - ramp).tolist()
    assert cells_in("16.tif").tolist() == ((255 - ramp) * np.uint16(257)).tolist()


@pytest.mark.parametrize(
    ("name", "driver", "world"), [("a.bil", "EHdr", "a.blw"), ("a.jp2", "JP2OpenJPEG", "a.j2w")]
)
def test_a_world_file_of_any_format(name, driver, world):
    Image.fromarray(CODES).save("plain.tif")
    copy("plain.tif", name, driver)
    Path(world).write_text("30\n0\n0\n-30\n515\n985\n")
    run(f'load "{name}"').save("out.tif")
    assert gdal_says("out.tif")["geoTransform"] == [500, 30, 0, 1000, 0, -30]


@pytest.mark.parametrize(("option", "side"), [("rpb", "a.RPB"), ("rpctxt", "a_RPC.TXT")])
def test_a_sensor_model_in_a_side_file(cli, option, side):
    one, rising = [1.0] + [0.0] * 19, [0.0, 1.0] + [0.0] * 18
    model = RPC(0, 1, 37, 1, one, rising, 2, 2, -113, 1, one, rising, 2, 2)
    write_map("source.tif", CODES, rpcs=model)
    copy("source.tif", "a.tif", "GTiff", profile="baseline", **{option: "yes"})
    Path("a.tif.aux.xml").unlink(missing_ok=True)
    assert Path(side).exists()
    done = cli("a.pat", "-o", "out.tif", "-o", "out.png", spec='load "a.tif"')
    assert float(gdal_says("out.tif")["metadata"]["RPC"]["LONG_OFF"]) == -113
    assert "lacks the map's sensor model" in done.err


def test_a_rotated_pole_is_kept():
    pole = "+proj=ob_tran +o_proj=longlat +o_lon_p=0 +o_lat_p=39.25 +lon_0=18 +datum=WGS84"
    write_map("a.tif", CODES, crs=pole, transform=rasterio.Affine(0.5, 0, 0, 0, -0.5, 2))
    run('load "a.tif"').save("out.tif")
    with rasterio.open("out.tif") as saved:
        assert saved.crs.to_dict()["o_lat_p"] == 39.25
    write_map("usual.tif", CODES)
    run('load "usual.tif"').save("out.tif")
    assert not Path("out.tif.aux.xml").exists()


def test_a_scale_with_no_place_is_kept():
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning):
        write_map("a.tif", CODES.astype(np.int16), crs=None, transform=None)
        with rasterio.open("a.tif", "r+") as file:
            file.scales, file.offsets = [0.01], [5]
    run('load "a.tif"').save("out.tif")
    band = gdal_says("out.tif")["bands"][0]
    assert (band["scale"], band["offset"]) == (0.01, 5)


def named_map(name):
    """Write CODES, in which 1 is Water and 2 Snow, with the names as this format keeps them."""
    write_map("a.tif", CODES, nodata=0)
    if name == "dbf":
        with open("a.tif.vat.dbf", "wb") as file, shapefile.Writer(dbf=file) as table:
            table.field("Value", "N")
            table.field("Count", "N")
            table.field("Cover", "C")
            table.record(1, 5, "Water")
            table.record(2, 5, "Snow")
        return "a.tif"
    fields = '<FieldDefn index="0"><Name>Class</Name><Type>2</Type><Usage>2</Usage></FieldDefn>'
    rows = (f'<Row index="{n}"><F>{text}</F></Row>' for n, text in enumerate(["", "Water", "Snow"]))
    table = f"<GDALRasterAttributeTable>{fields}{''.join(rows)}</GDALRasterAttributeTable>"
    xml = table if name == "b.img" else NAMES
    Path("a.tif.aux.xml").write_text(
        f'<PAMDataset><PAMRasterBand band="1">{xml}</PAMRasterBand></PAMDataset>'
    )
    if driver := {"b.img": "HFA", "b.rst": "RST", "b.grd": "RRASTER"}.get(name):
        copy("a.tif", name, driver)
        Path(f"{name}.aux.xml").unlink(missing_ok=True)
    if name == "b.grd":
        with open(name, "a") as header:
            header.write(
                "[data]\ncategorical=TRUE\nratnames=ID:Cover\nrattypes=integer:character\nratvalues=1:2:Water:Snow\n"
            )
    return name


@pytest.mark.parametrize("kind", ["a.tif", "dbf", "b.img", "b.rst", "b.grd"])
def test_class_names_are_kept_and_can_be_used(fill, kind):
    name = named_map(kind)
    done = fill(name, "keep=Water")
    assert done.status == 0, done.err
    assert read_map("out.tif")[0, 1].tolist() == [1, 2, 2, 2]
    assert "Snow" in json.dumps(gdal_says("out.tif"))
    # "snow" is a colour too, but no cell has that colour.
    gaps = run(f'load "{name}"; erase values="snow"').pattern.missing
    assert gaps.tolist() == (CODES != 1).tolist()
    assert "did you mean `Water`" in fault(f'load "{name}"; erase values="Watre"')
