"""Masks, gap values and tables are read as their makers meant them, or refused."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
from PIL import Image, ImageOps
from rasterio.warp import calculate_default_transform, reproject
from support import pixels, read_map, run, write_map

pytestmark = pytest.mark.usefixtures("folder")
LAND = np.random.default_rng(0).integers(1, 5, (10, 10), np.uint8).repeat(10, 0).repeat(10, 1)
CLOUD = np.zeros((100, 100), np.uint8)
CLOUD[20:30, 10:25] = 255


def filled(call):
    assert call.status == 0, call.err
    return call.lines[0]["records"][0]["filled"]


def erased_by(mask):
    write_map("in.tif", LAND)
    return np.isnan(np.asarray(run(f'load "in.tif"; erase {mask}').pattern))


def test_a_mask_of_codes_needs_its_values(fill):
    codes = np.where(np.arange(100) < 50, 4, 5).astype(np.uint8) * np.ones((100, 1), np.uint8)
    codes[:10, :5], codes[50:60, :10] = 3, 9
    write_map("in.tif", LAND)
    write_map("scl.tif", codes)
    call = fill("in.tif", "mask=scl.tif")
    assert call.status == 1 and "3, 4, 5 and 9" in call.err and "--set mask_values=" in call.err
    assert "erase" not in call.err and "fill_gaps.pat" not in call.err
    assert filled(fill("in.tif", "mask=scl.tif", "mask_values=3,9")) == 150
    assert filled(fill("in.tif", "mask=scl.tif", "mask_bits=3")) == 100


@pytest.mark.parametrize("nodata", [None, 0, 255])
def test_a_masks_nodata_does_not_invert_it(nodata):
    write_map("m.tif", CLOUD, nodata=nodata)
    assert np.array_equal(erased_by('mask("m.tif")'), CLOUD > 0)


def test_a_mask_is_laid_where_it_is():
    write_map("m.tif", CLOUD, transform=rasterio.Affine(30, 0, 301_500, 0, -30, 4_100_000))
    assert np.array_equal(erased_by('mask("m.tif")'), np.roll(CLOUD, 50, axis=1) > 0)


def test_a_mask_in_another_crs():
    write_map("utm.tif", CLOUD)
    with rasterio.open("utm.tif") as source:
        place, *size = calculate_default_transform(
            source.crs, "EPSG:4326", 400, 400, *source.bounds
        )
        warped = np.zeros(size[::-1], np.uint8)
        reproject(rasterio.band(source, 1), warped, dst_transform=place, dst_crs="EPSG:4326")
    write_map("m.tif", warped, crs="EPSG:4326", transform=place)
    assert np.array_equal(erased_by('mask("m.tif")'), CLOUD > 0)


def test_a_mask_elsewhere_is_refused(fill):
    write_map("in.tif", LAND)
    write_map("m.tif", CLOUD, crs="EPSG:32633")
    assert "do not overlap" in fill("in.tif", "mask=m.tif").err


def test_values_are_compared_in_the_maps_own_type(fill):
    write_map("in.tif", np.where(CLOUD, -9999.9, LAND).astype(np.float32))
    call = fill("in.tif", "gaps=-9999.9,77")
    assert filled(call) == 150 and "no cell has the value 77" in call.err
    assert run('load "in.tif"; record s=share(cell == -9999.9)').records == [{"s": 0.015}]


def test_black_gaps_in_a_colour_picture(fill):
    Image.fromarray(np.dstack([LAND * (CLOUD == 0), 0 * LAND, 0 * LAND])).save("in.png")
    assert filled(fill("in.png", "gaps=0", output="out.png")) == 150
    assert pixels("out.png")[..., 0].all()


@pytest.mark.parametrize(
    ("header", "words", "said"),
    [
        ("X,lon,lat,class", "", "lon and lat"),
        ("id,decimalLongitude,decimalLatitude,class", "", "decimalLongitude and decimalLatitude"),
        ("FID,POINT_X,POINT_Y,class", "", "POINT_X and POINT_Y"),
        ("x,a,b,class", ', x="a", y="b"', ""),
    ],
)
def test_coordinates_come_in_pairs(header, words, said):
    Path("in.csv").write_text(f"{header}\n1,10,50,3\n2,11,51,4\n")
    result = run(f'load "in.csv"{words}')
    assert np.asarray(result.pattern).tolist() == [[10, 50, 3], [11, 51, 4]]
    assert said in "".join(map(str, result.notes))


def test_a_row_with_no_place_passes_through_and_classes_have_names(fill):
    Path("in.csv").write_text("x,y,class\n0,0,oak\nNA,1,\n1,0,\n1.1,0,water\n")
    assert "1 row with no coordinates" in fill("in.csv", "keep=water", output="out.csv").err
    assert Path("out.csv").read_text() == "x,y,class\n0,0,oak\nNA,1,\n1,0,oak\n1.1,0,water\n"


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize("turn", range(1, 9))
def test_any_tiff_is_turned_as_pillow_turns_a_picture(turn):
    import tifffile

    values = np.arange(6, dtype=np.uint8).reshape(2, 3)
    tifffile.imwrite("in.tif", values * 1.0, extratags=[(274, "H", 1, turn)])
    picture = Image.fromarray(values)
    picture.getexif()[274] = turn
    run('load "in.tif"').save("out.tif")
    assert np.array_equal(read_map("out.tif")[0], ImageOps.exif_transpose(picture))
