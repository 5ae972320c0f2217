"""What is kept and said of a map's scale, offset, units and names."""

import pytest
from map_support import called, grid_of, place

from patternlang.library.maps import meanings


def map_with(bands=1, **facts):
    return grid_of([[[1] * bands]], geo=place(bands=bands, **facts))


@pytest.mark.parametrize(
    ("facts", "dropped"),
    [
        ({}, ""),
        ({"scales": (2,)}, "scale and offset"),
        ({"units": ("K",)}, "units"),
        ({"descriptions": ("heat",)}, "band names"),
        ({"class_names": {"1": "<a/>"}}, "class names"),
        ({"units": ("K",), "descriptions": ("heat",)}, "units and band names"),
    ],
)
def test_new_values_drop_what_told_of_the_old(facts, dropped):
    done = called(meanings.with_new_meaning, map_with(**facts))
    assert done.said == [f"the values are new, so the map's {dropped} are dropped"] * bool(dropped)
    assert done.result.geo == place()


@pytest.mark.parametrize("grid", [grid_of([[1]]), map_with(roles=[], units=("K",), scales=(2,))])
def test_values_that_are_not_a_files_have_nothing_to_drop_or_tell(grid):
    assert called(meanings.with_new_meaning, grid) == (grid, [], set())
    assert called(meanings.tell_if_scaled, grid, 0).said == []
    assert called(meanings.tell_if_scale_stays, grid).said == []


@pytest.mark.parametrize(
    ("scale", "offset", "formula"),
    [
        (2, 0, "cell * 2"),
        (0.5, 0, "cell * 0.5"),
        (1, 0.5, "cell * 1 + 0.5"),
        (1, -0.5, "cell * 1 - 0.5"),
        (1 / 3, -273.15, "cell * 0.3333333333 - 273.15"),
    ],
)
def test_the_formula_of_a_scaled_band_is_told(scale, offset, formula):
    grid = map_with(2, scales=(1.0, scale), offsets=(0.0, offset))
    (note,) = called(meanings.tell_if_scaled, grid, 1).notes
    assert note.hints == (f"the value that a GIS shows is `{formula}`",)
    for plain_band in (0, 2, 3):
        assert called(meanings.tell_if_scaled, grid, plain_band).said == []


def test_only_a_scale_that_is_there_is_said_to_stay():
    assert called(meanings.tell_if_scale_stays, map_with()).said == []
    assert "keeps its scale" in called(meanings.tell_if_scale_stays, map_with(offsets=(1,))).said[0]


@pytest.mark.parametrize(
    ("one", "other", "differ"),
    [
        (map_with(), grid_of([[1]]), False),
        (map_with(scales=(2,)), map_with(scales=(2,)), False),
        (map_with(scales=(2,)), map_with(), True),
        (map_with(), map_with(offsets=(2,)), True),
        (map_with(2), map_with(2, scales=(1, 2)), True),
    ],
)
def test_maps_that_are_scaled_apart_are_pointed_out(one, other, differ):
    note = "the two maps differ in scale or offset, but their stored numbers are compared"
    assert called(meanings.tell_if_scaled_apart, one, other).said == [note] * differ
