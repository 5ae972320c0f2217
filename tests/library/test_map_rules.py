"""Rules on maps: gaps that are read, edges, other grids, masks, and what the values mean."""

import json
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio import Affine
from scipy import ndimage
from support import DATA, fault, gdal, gdal_says, read_map, run, said, value, write_map

pytestmark = pytest.mark.usefixtures("folder")

OTHER = "pattern holed() { grid [[4, 9, 1]]; erase when x == 1 }; let o = holed(); grid [[20, 22, 24]]\n"
NAN = np.nan
HEIGHTS = np.random.default_rng(3).random((6, 12)) * 100
WORLD = {"crs": "EPSG:4326", "transform": Affine(30, 0, 0, 0, -30, 90)}
LOADS = 'pattern other() { load "b.tif" }; let b = other(); load "a.tif"\n'


@pytest.fixture
def random():
    """A generator for each test, so that its numbers do not depend on which ran before."""
    return np.random.default_rng(3)


def cells(spec):
    return np.asarray(run(spec).pattern)


@pytest.mark.parametrize(
    ("rule", "wanted", "note"),
    [
        ("become cell - cell(of=o)", [16, NAN, 23], "go missing"),
        ("become cell(of=o)", [4, NAN, 1], "go missing"),
        ("become sqrt(cell(of=o))", [2, NAN, 1], "go missing"),
        ("become cell > cell(of=o)", [1, NAN, 1], "go missing"),
        ("become min(cell, cell(of=o))", [4, NAN, 1], "go missing"),
        ("become neighbor(left, of=o)", [1, 4, NAN], "go missing"),
        ("let twice(v) = 2 * v; become twice(cell(of=o))", [8, NAN, 2], "go missing"),
        ("become cell(of=o) > 3", [1, 0, 0], "count as -1"),
        ("become max(cell, cell(of=o))", [20, 22, 24], "count as -1"),
        ("become max([cell, cell(of=o)])", [20, 22, 24], "count as -1"),
        ("become cell(of=o) * (1 if cell(of=o) > 2 else 2)", [4, NAN, 2], "go missing"),
        ("become cell(of=o) * (cell(of=o) >= 0)", [4, 0, 1], ""),
        ("become 0 when cell > cell(of=o)", [0, 0, 0], "count as -1"),
        ("become cell(of=o) == -1", [0, 1, 0], ""),
        ("become cell if cell(of=o) < 0 else cell(of=o)", [4, 22, 1], ""),
        ("become 0 if missing(of=o) else cell(of=o)", [4, 0, 1], ""),
        ("become cell(of=o) if x != 1 else 7", [4, 7, 1], ""),
        ("become cell(of=o) when not missing(of=o)", [4, 22, 1], ""),
        ("become 0 when cell(of=o) == 4", [0, 22, 24], ""),
        ("erase when x < 2; fill_missing cell(of=o)", [4, NAN, 24], "stay missing"),
    ],
)
def test_missing_in_missing_out(rule, wanted, note):
    assert np.array_equal(cells(OTHER + rule), [wanted], equal_nan=True)
    assert note in said(OTHER + rule) if note else not said(OTHER + rule)


def test_a_gap_spreads_as_nan_does_and_moves_no_draw(random):
    one, other = np.where(random.random((2, 300, 300)) < 0.1, NAN, random.random((2, 300, 300)))
    write_map("a.tif", one)
    write_map("b.tif", other)
    chance = cells("blank 300; become rand")
    found = cells(LOADS + "become cell * cell(of=b) + rand")
    assert np.array_equal(found, one * other + chance, equal_nan=True)


@pytest.mark.parametrize("mean", ["neighbor_mean()", "majority()"])
def test_a_gap_with_no_known_neighbour_stays(mean):
    found = cells(f"blank [7, 1], value=5; erase when x in 2..4; fill_missing {mean}")
    assert np.array_equal(found, [[5, 5, 5, NAN, 5, 5, 5]], equal_nan=True)


def test_below_0_is_no_test_for_gaps_where_real_values_are():
    frost = OTHER.replace("; erase", "; become cell - 3; erase") + "record s=share(cell(of=o) < 0)"
    assert "count as -1" in said(frost)


def test_another_site_can_lend_its_gaps_and_its_texture(random):
    cover = random.integers(1, 3, (12, 12), np.uint8)
    write_map("a.tif", cover)
    cover[0] = 0
    write_map("b.tif", cover, nodata=0, transform=Affine(30, 0, 0, 0, -30, 0))
    assert run(LOADS + "erase gaps(of=b)").pattern.missing.tolist() == (cover == 0).tolist()
    assert run(LOADS + "erase gaps(of=b, moved=true)").pattern.missing.sum() == 12
    assert value("texture_error(b)", LOADS) == 0


def test_a_fault_of_its_own_is_still_raised():
    assert "division by zero" in fault(OTHER + "become cell(of=o) / (x - 2)")


def test_a_stack_is_filled_from_an_earlier_one_band_by_band():
    write_map("a.tif", np.int16([[[1, 0, 0]], [[4, 5, 0]]]), nodata=0)
    write_map("b.tif", np.int16([[[11, 12, 13]], [[14, 15, 16]]]))
    found = cells(LOADS + "fill_missing [cell(of=b)[n] for n in 0..1]")
    assert found.tolist() == [[[1, 4], [12, 5], [13, 16]]]
    assert "for b in 0..1" in fault(LOADS + "fill_missing cell(of=b)")


@pytest.mark.parametrize(
    ("rule", "is_kept"),
    [
        ("become 1 if cell > 50 else 0", False),
        ("become cell * 0.01 + 5", False),
        ("become cell > 50 when not missing", False),
        ("quantize 4", False),
        ("filter frequency > 0.2", False),
        ("become neighbor_mean()", True),
        ("become max(cell, 10) if x > 2 else 0", True),
        ("become 0 when cell > 50", True),
        ("filter frequency < 0.2", True),
    ],
)
def test_a_scale_is_kept_only_while_it_holds(rule, is_kept):
    write_map("a.tif", HEIGHTS.astype(np.int16), nodata=-1)
    with rasterio.open("a.tif", "r+") as file:
        file.scales, file.offsets, file.descriptions, file.units = [0.01], [5], ["heat"], ["K"]
    spec = f'load "a.tif"; {rule}'
    run(spec).save("out.tif")
    band = gdal_says("out.tif")["bands"][0]
    facts = [band.get(name) for name in ("scale", "offset", "description", "unit")]
    assert facts == ([0.01, 5, "heat", "K"] if is_kept else [None] * 4)
    assert ("are dropped" in said(spec)) != is_kept
    assert ("`cell * 0.01 + 5`" in said(spec)) == rule.startswith("become")


def test_certainty_is_refused_once_the_values_change():
    filled = 'noise 24; vote 9; erase rect(8, 8, 6, 6); inpaint method="likeliest"; '
    for rule in ("become 1 - cell", "vote 3"):
        assert "no longer holds" in fault(f"{filled}{rule}; start certainty()")
    sure = cells(f"{filled}start certainty()")
    for rule in ('palette ["red", "blue"]', "band 0", "become cell"):
        assert np.array_equal(cells(f"{filled}{rule}; start certainty()"), sure)


@pytest.mark.parametrize(
    ("place", "edges", "modes"),
    [
        ({}, "", ["reflect", "reflect"]),
        ({}, ', edges="periodic"', ["wrap", "wrap"]),
        (WORLD, "", ["reflect", "wrap"]),
        (WORLD, ', edges="reflect"', ["reflect", "reflect"]),
    ],
)
def test_a_map_wraps_only_if_told_or_round_the_globe(place, edges, modes):
    write_map("a.tif", HEIGHTS, **place)
    box = ndimage.uniform_filter(HEIGHTS, 3, mode=modes)
    assert cells(f'load "a.tif"; become neighbor_mean(){edges}') == pytest.approx(
        (9 * box - HEIGHTS) / 8
    )
    blurred = cells(f'load "a.tif"; filter exp(-2 * (pi * 2 * frequency)^2){edges}')
    assert blurred == pytest.approx(
        ndimage.gaussian_filter(HEIGHTS, 2, mode=modes, truncate=9), abs=1e-3
    )
    write_map("a.tif", np.arange(72, dtype=np.int16).reshape(6, 12), **place)
    origins = np.divmod(cells(f'load "a.tif"; vote 1, update="sync"{edges}'), 12)
    jumps = [
        np.abs(origin - here).max() > 1
        for origin, here in zip(origins, np.mgrid[:6, :12], strict=True)
    ]
    assert jumps == [mode == "wrap" for mode in modes]


@pytest.mark.parametrize(
    "place",
    [
        {"transform": Affine(30, 0, 300_090, 0, -30, 4_099_940)},
        {"transform": Affine(70, 0, 299_904, 0, -70, 4_100_101)},
        {"crs": "EPSG:4326", "transform": Affine(0.0004, 0, -113.25, 0, -0.0004, 37.026)},
    ],
)
def test_another_map_is_warped_as_gdal_warps_it(place, random):
    write_map("a.tif", random.integers(1, 4, (40, 40), np.uint8))
    write_map("b.tif", random.integers(1, 4, (40, 40), np.uint8), **place)
    extent = "-te", 300_000, 4_098_800, 301_200, 4_100_000, "-ts", 40, 40
    gdal("gdalwarp", "-t_srs", "EPSG:26912", *extent, "-dstnodata", 0, "b.tif", "warped.tif")
    ours, theirs = read_map("a.tif")[0], read_map("warped.tif")[0]
    assert theirs.count() > 800
    assert value("accuracy(b)", LOADS) == pytest.approx((ours == theirs).mean())
    found = cells(LOADS + "become cell(of=b)")
    assert np.array_equal(found, theirs.astype(float).filled(NAN), equal_nan=True)
    assert "is warped" in said(LOADS + "record e=mse(b)")


def test_maps_that_do_not_meet_are_refused_and_gaps_keep_their_place():
    write_map("a.tif", np.uint8([[1, 1, 1, 1]]))
    write_map("b.tif", np.uint8([[1, 1, 1, 1]]), transform=Affine(30, 0, 0, 0, -30, 0))
    assert "do not overlap" in fault(LOADS + "record a=accuracy(b)")
    assert "not at its place" in said(LOADS + "overlay b")
    write_map(
        "b.tif",
        np.uint8([[0, 1, 1, 1]]),
        nodata=0,
        transform=Affine(30, 0, 300_060, 0, -30, 4_100_000),
    )
    assert run(LOADS + "erase gaps(of=b)").pattern.missing.tolist() == [[False, False, True, False]]


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize(("marks", "choice"), [(1, ""), (9, ", values=9"), (8, ", bits=3")])
def test_each_band_of_a_mask_is_read(count, marks, choice, random):
    clouds = random.random((count, 8, 8)) < 0.2
    write_map("clouds.tif", clouds * np.uint8(marks))
    write_map("stack.tif", np.ones((count, 8, 8), np.int16))
    write_map("one.tif", np.ones((8, 8), np.int16))
    erase = f'erase mask("clouds.tif"{choice})'
    assert np.array_equal(np.isnan(cells(f'load "stack.tif"; {erase}')), np.moveaxis(clouds, 0, 2))
    assert np.array_equal(np.isnan(cells(f'load "one.tif"; {erase}')), clouds.any(axis=0))
    assert f"{count} bands differ" in said(f'load "one.tif"; {erase}')


def outline(name, west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    Path(name).write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4269"])
@pytest.mark.parametrize("mask", ["area.json", "area.tif"])
def test_longitudes_wrap(crs, mask):
    """The map runs from 0 to 360 degrees, and the area from 60 west to 30 east."""
    write_map("a.tif", HEIGHTS, **WORLD | {"crs": crs})
    outline("area.json", -60, 0, 30, 60)
    wanted = np.zeros((6, 12), bool)
    wanted[1:3, [0, 10, 11]] = True
    write_map(
        "area.tif",
        np.roll(wanted, 6, axis=1).astype(np.uint8),
        crs="EPSG:4326",
        transform=Affine(30, 0, -180, 0, -30, 90),
    )
    assert run(f'load "a.tif"; erase mask("{mask}")').pattern.missing.tolist() == wanted.tolist()
    Path("points.csv").write_text("lon,lat,value\n315,20,1\n15,20,1\n200,20,1\n")
    assert run(f'load "points.csv"; erase mask("{mask}")').pattern.codes.tolist() == [-1, -1, 0]


@pytest.mark.parametrize("box", [(-114, 37, -109, 41), (-179, 37, 179, 89)])
def test_a_long_edge_bends_as_it_does_for_gdal(box):
    write_map(
        "a.tif",
        np.ones((200, 200), np.uint8),
        transform=Affine(2000, 0, 300_000, 0, -500, 4_150_000),
    )
    outline("area.json", *box)
    near = "-clipsrc", -120, 30, -100, 45
    gdal("ogr2ogr", *near, "near.json", "area.json", "-f", "GeoJSON")
    gdal("ogr2ogr", "-segmentize", 0.001, "-t_srs", "EPSG:26912", "bent.gpkg", "near.json")
    ours = run('load "a.tif"; erase mask("area.json")').pattern.missing
    gdal("gdal_rasterize", "-burn", 0, "bent.gpkg", "a.tif")
    assert 0.2 < ours.mean() < 0.8 and np.count_nonzero(ours != (read_map("a.tif")[0] == 0)) <= 2


@pytest.mark.parametrize("classes", [2, 3, 6])
def test_weights_may_be_a_row_of_a_table(classes, random):
    table = random.dirichlet(np.ones(classes), classes)
    start = f"let P = {table.tolist()}; noise 200, weights={[1] * classes}\n"
    before = cells(start)
    after = cells(f"{start}become choice(0..{classes - 1}, weights=P[cell]) if x >= 0 else 0")
    for code, row in enumerate(table):
        found = np.bincount(after[before == code], minlength=classes) / (before == code).sum()
        assert found == pytest.approx(row, abs=4 * 0.5 / np.sqrt((before == code).sum()))
    assert "above 0" in fault("noise 8; become choice([0, 1], weights=[cell, 0])")


@pytest.mark.skipif(not (DATA / "nlcd.tif").exists(), reason="the public maps are not here")
def test_the_clouds_of_a_real_map_are_filled(fill, random):
    with rasterio.open(DATA / "nlcd.tif") as source:
        truth, place = source.read(1), {"crs": source.crs, "transform": source.transform}
    clouds = ndimage.gaussian_filter(random.normal(size=truth.shape), 6) > 0.08
    write_map("clouds.tif", clouds.astype(np.uint8), **place)
    done = fill(DATA / "nlcd.tif", "mask=clouds.tif", "method=likeliest")
    made = read_map("out.tif")[0]
    assert done.status == 0 and made.count() == made.size
    assert np.array_equal(made[~clouds], truth[~clouds])
    commonest = np.bincount(truth[clouds]).max() / clouds.sum()
    assert (made == truth)[clouds].mean() > commonest + 0.1
