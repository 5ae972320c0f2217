"""NetCDF and HDF5: their variables, their axes, and the parts that lie in other files."""

import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from rasterio import Affine
from scipy.io import netcdf_file

from patternlang.formats.disk.files import Input
from patternlang.formats.maps import gdal, georeferences, netcdf, other_rasters
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault

pytestmark = pytest.mark.usefixtures("folder")
HDF5 = b"\x89HDF\r\n\x1a\n"
TURNED = "it is stored longitude first, and is turned so that north is up"


def made(longitudes, latitudes, order=("lon", "lat"), names=("rain",), history="", **attributes):
    """A file whose value at each cell is 1,000 times its longitude, plus its latitude."""
    with netcdf_file("a.nc", "w") as file:
        file.history = history
        for axis, values, towards in ("lon", longitudes, "east"), ("lat", latitudes, "north"):
            file.createDimension(axis, len(values))
            variable = file.createVariable(axis, "f8", (axis,))
            variable[:], variable.units = values, f"degrees_{towards}"
        values = 1000 * np.array(longitudes)[:, None] + latitudes
        for offset, name in enumerate(names):
            variable = file.createVariable(name, "f8", order)
            variable[:] = offset + (values if order[0] == "lon" else values.T)
            for key, value in attributes.items():
                setattr(variable, key, value)
    return Path("a.nc").read_bytes()


def read(data, variable=""):
    with notes.collected() as told, corrections.collected() as applied:
        grid = other_rasters.read(Input(Path("a.nc"), data), None, variable, Limits())
    return grid, told, applied


def refusal(data, variable=""):
    with pytest.raises(Fault) as raised:
        read(data, variable)
    return raised.value


# Axes


@pytest.mark.parametrize("east", [1, -1])
@pytest.mark.parametrize("north", [1, -1])
@pytest.mark.parametrize(("width", "height"), [(2, 3), (3, 2), (3, 3)])
def test_longitude_first_in_any_direction(east, north, width, height):
    longitudes = 10 + 0.5 * np.arange(width)
    latitudes = 40 - 0.25 * np.arange(height)
    data = made(longitudes[::east], latitudes[::north], _FillValue=np.float64(10540))
    grid, told, applied = read(data)
    expected = 1000 * longitudes + latitudes[:, None]
    expected[0, 1] = np.nan
    np.testing.assert_array_equal(np.asarray(grid), expected)
    assert grid.geo.transform == (0.5, 0, 9.75, 0, -0.25, 40.125)
    assert grid.geo.is_placed and grid.geo.is_in_degrees
    assert (told, applied) == ([TURNED], {Correction.LONGITUDE_FIRST})


@pytest.mark.parametrize(
    "longitudes", [[10, 13, 16], [16, 13, 10], [200, 203, 206], [-170, -167, -164], [0, 120, 240]]
)
def test_a_square_in_the_usual_order_is_left_alone(longitudes):
    _, told, applied = read(made(longitudes, [1, 2, 3], ("lat", "lon")))
    assert (told, applied) == ([], set())


@pytest.mark.parametrize(("error", "is_even"), [(0.039, True), (-0.039, True), (0.041, False)])
def test_coordinates_are_even_to_a_hundredth_of_a_step(error, is_even):
    assert (TURNED in read(made([10, 14 + error, 18], [1, 2]))[1]) == is_even
    assert (TURNED in read(made([1, 2], [10, 14 + error, 18]))[1]) == is_even


def test_a_single_longitude_is_no_axis():
    assert TURNED not in read(made([10], [1, 2, 3]))[1]


def dataset(tags, transform=(1, 0, 0, 0, 1, 0), crs=None, geolocation=None, **more):
    """As much of an open raster as is asked about."""
    return SimpleNamespace(
        tags=lambda ns=None: (geolocation or {}) if ns else tags,
        transform=Affine(*transform),
        crs=crs,
        **more,
    )


@pytest.mark.parametrize(
    ("transform", "shape", "is_swapped"),
    [
        ((4, 0, -2, 0, -1, 0), (3, 3), False),
        ((4, 0, 358, 0, -1, 0), (3, 3), False),
        ((4, 0, -362, 0, -1, 0), (3, 3), False),
        ((-4, 0, 2, 0, -1, 0), (3, 3), False),
        ((3, 0, -1.5, 0, -1, 0), (3, 3), False),
        ((4, 0, -1.961, 0, -1, 0), (3, 3), False),
        ((4, 0, -2.039, 0, -1, 0), (3, 3), False),
        ((4, 0, -1.959, 0, -1, 0), (3, 3), True),
        ((4, 0, -2.041, 0, -1, 0), (3, 3), True),
        ((100, 0, -49, 0, -1, 0), (3, 3), True),
        ((4, 0, 178, 0, -1, 0), (3, 3), True),
        ((4, 0, -2, 0, -1, 0), (3, 2), True),
        ((4, 0, -2, 0, -1, 0), (3, 4), True),
        ((4, 1, 50, 0, -1, 0), (3, 3), False),
    ],
)
def test_a_square_is_swapped_unless_its_first_column_is_at_the_first_longitude(
    monkeypatch, transform, shape, is_swapped
):
    height, width = shape
    axes = {"east": 4.0 * np.arange(height), "north": np.arange(width)}
    monkeypatch.setattr(netcdf, "_even_coordinates", lambda _, towards: axes[towards])
    source = dataset({}, transform, driver="netCDF", shape=shape, height=height, width=width)
    assert (netcdf.swapped_axes(source) is not None) == is_swapped
    for driver in "GPKG", "zarr":
        source.driver = driver
        assert netcdf.swapped_axes(source) is None


def test_a_square_with_no_transform_is_not_placed_well(monkeypatch):
    monkeypatch.setattr(netcdf, "_even_coordinates", lambda *_: np.array([0.5, 1.5]))
    assert netcdf.swapped_axes(dataset({}, driver="netCDF", shape=(2, 2), height=2, width=2))


@pytest.mark.parametrize("dimensions", [("y", "x"), ("t", "one", "x"), ("t",), ()])
def test_coordinates_that_are_not_one_row_along_the_map(dimensions):
    with netcdf_file("a.nc", "w") as file:
        for name, size in {"x": 3, "y": 2, "t": 4, "one": 1}.items():
            file.createDimension(name, size)
        for name, own, units in ("lon", dimensions, "degrees_east"), ("y", ("y",), "degrees_north"):
            variable = file.createVariable(name, "f8", own)
            variable.data[...] = np.arange(variable.data.size).reshape(variable.shape)
            variable.units = units
        file.createVariable("rain", "f8", ("x", "y"))[:] = 1
    with gdal.opened(Path("a.nc").read_bytes() + bytes(8192), {}, ["netCDF"], ".nc") as source:
        units = {"lon#units": "degrees_east", "y#units": "degrees_north"}
        rain = dataset(units, name=source.name, driver="netCDF", shape=(3, 2), height=3, width=2)
        assert netcdf.swapped_axes(rain) is None


@pytest.mark.parametrize(
    ("tags", "name"),
    [
        ({"x#units": "m", "lon#units": "degrees_east"}, "lon"),
        ({"lon#units": "degree_E"}, "lon"),
        ({"lon#units": "degreesE"}, "lon"),
        ({"lon#units": "degrees_north"}, None),
        ({"lon#units": "degrees_eastward"}, None),
        ({"lon#comment": "degrees_east"}, None),
    ],
)
def test_the_longitude_is_known_by_its_unit(tags, name):
    assert netcdf.coordinate_named(dataset(tags), "east") == name


@pytest.mark.parametrize(
    ("step", "width", "in_degrees"),
    [(120, 4, True), (-120, 4, True), (1, 300, True), (120.1, 4, False), (-1, 362, False)],
)
def test_longitudes_with_no_crs_go_round_the_earth_once_at_most(step, width, in_degrees):
    east = {"lon#units": "degrees_east"}
    projected = {**east, "a#grid_mapping_name": "polar"}
    for tags, expected in (east, in_degrees), (projected, False), ({}, False):
        source = dataset(tags, (step, 0, 0, 0, -1, 0), width=width)
        assert georeferences._is_in_degrees(source) is expected


# A place that is lost


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (dataset({}), None),
        (dataset({"a#comment": "polar"}), None),
        (dataset({"a#grid_mapping_name": "latitude_longitude"}), None),
        (dataset({"a#grid_mapping_name": "polar"}, crs="EPSG:3413"), None),
        (dataset({"a#grid_mapping_name": "polar"}), "its projection, polar, so"),
        (dataset({"a#grid_mapping_name": "a" * 70}), f"its projection, {'a' * 60}, so"),
        (dataset({"a#grid_mapping_name": "polar"}, geolocation={"X": "1"}), "place is not kept"),
        (dataset({}, (2, 0, 0, 0, -2, 0), geolocation={"X": "1"}), None),
    ],
)
def test_a_lost_place_is_said_once(source, words):
    with notes.collected() as told:
        netcdf.tell_if_place_is_lost(source)
    assert [words in note for note in told] == [True] * bool(words)


# Variables


def test_one_variable_may_be_named_or_not():
    data = made([1, 2, 3], [1, 2], ("lat", "lon"))
    assert read(data, "rain")[0].cells.tolist() == [[1002, 2002, 3002], [1001, 2001, 3001]]
    fault = refusal(data, "snow")
    assert fault.message == "it has no variable `snow`"
    assert fault.hints[0].endswith(" rain")


def test_one_of_several_variables_must_be_named():
    data = made([1, 2, 3], [1, 2], names=["rain", "snow"])
    assert read(data, "snow")[0].cells.tolist() == [[1003, 2003, 3003], [1002, 2002, 3002]]
    assert refusal(data, "hail").message == "it has no variable `hail`"
    fault = refusal(data)
    assert fault.message == "it holds several variables"
    assert fault.hints == ("it has rain and snow", 'pick one, as in `variable="rain"`')
    assert fault.hints[1].for_tool == "pick one, as in `--set variable=rain`"


def test_thirty_variables_are_listed():
    data = made([1, 2, 3], [1, 2], names=[f"v{number:02}" for number in range(1, 33)])
    assert refusal(data).hints[0].count(" v") == 30


# Short and foreign files


@pytest.mark.parametrize("missing_bytes", [0, 1, 3000])
def test_a_long_header_is_read_only_if_the_file_is_whole(missing_bytes):
    data = made([1, 2, 3], [1, 2], ("lat", "lon"), history="x" * 3000, _FillValue=np.float64("nan"))
    if missing_bytes:
        assert "cut short or damaged" in refusal(data[:-missing_bytes]).message
    else:
        assert read(data)[0].cells[0].tolist() == [1002, 2002, 3002]


@pytest.mark.parametrize("missing_bytes", range(1, 7))
def test_a_long_header_and_cells_that_are_cut_short(missing_bytes):
    with netcdf_file("a.nc", "w") as file:
        file.history = "x" * 3000
        file.createDimension("y", 2)
        file.createDimension("x", 3)
        file.createVariable("rain", "i4", ("y", "x"))[:] = 7
    assert "cut short" in refusal(Path("a.nc").read_bytes()[:-missing_bytes]).message


def test_a_classic_signature_before_rubbish():
    assert refusal(b"CDF\1" + b"\xff" * 100).message == "it is cut short or damaged"


@pytest.mark.parametrize("offset", [0, 1, 256, 511, 512, 513, 1024, 1536, 2048, 65536])
def test_where_hdf5_may_start(offset):
    assert netcdf.is_hdf5(bytes(offset) + HDF5) == (offset in (0, 512, 1024, 2048, 65536))


@pytest.mark.parametrize("part", ["none", "soft link", "link", "storage", "virtual"])
def test_parts_in_other_files_are_found_after_harmless_ones(part):
    h5py = pytest.importorskip("h5py")
    with h5py.File("a.h5", "w") as file:
        file["a/cells"] = np.ones((2, 2))
        file["b"] = h5py.SoftLink("/a/cells")
        if part == "soft link":
            file["z"] = h5py.SoftLink("/nowhere")
        elif part == "link":
            file["z"] = h5py.ExternalLink("b.h5", "/cells")
        elif part == "storage":
            file.create_dataset("z", (2, 2), "u1", external="b.raw")
        elif part == "virtual":
            layout = h5py.VirtualLayout((2, 2), "u1")
            layout[:] = h5py.VirtualSource("b.h5", "cells", (2, 2))
            file.create_virtual_dataset("z", layout)
    data = Path("a.h5").read_bytes()
    if part in ("none", "soft link"):
        netcdf.refuse_outer_parts(data)
    else:
        with pytest.raises(Fault, match="names another file for some of its data"):
            netcdf.refuse_outer_parts(data)


@pytest.mark.parametrize("error", [OSError, ValueError, RuntimeError, KeyError, TypeError])
def test_whatever_h5py_makes_of_damage_is_a_fault(monkeypatch, error):
    def open_file(_):
        raise error

    monkeypatch.setitem(sys.modules, "h5py", SimpleNamespace(File=open_file))
    assert refusal(HDF5).message == "it is cut short or damaged"


def test_without_h5py_netcdf4_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert "NetCDF-4 needs h5py" in refusal(HDF5).message
