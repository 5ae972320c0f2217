"""Files that other libraries wrote must give their own values, and come out again whole."""

import io
import os
import sys
from pathlib import Path

import numpy as np
import png
import pytest
import rasterio
from PIL import Image
from support import DATA, ROOT, fault, run

RANDOM = np.random.default_rng(0)
RGB = RANDOM.integers(256, size=(6, 8, 3), dtype=np.uint8)
PLACE = {"crs": "EPSG:26912", "transform": rasterio.Affine(30, 0, 300_000, 0, -30, 4_100_000)}
PNGSUITE = sorted(DATA.glob("pngsuite/*.png"))
pytestmark = pytest.mark.usefixtures("folder")


def loaded(name, then=""):
    return run(f'load "{name}"; {then}')


def pypng_rgba(name):
    """Shares of full scale, with clear pixels black."""
    reader = png.Reader(filename=name)
    width, height, rows, info = reader.read()
    values, top = np.array(list(rows)).reshape(height, width, -1), 2 ** info["bitdepth"] - 1
    if reader.colormap:
        pixels = np.array(reader.palette("force"))[values[..., 0]] / 255
    else:
        key = info.get("transparent", -1)
        alpha = values[..., -1] / top if info["alpha"] else (values != key).any(axis=2)
        pixels = np.dstack(
            [values[..., [0, 0, 0] if info["greyscale"] else [0, 1, 2]] / top, alpha]
        )
    return pixels * (pixels[..., 3:] > 0)


def assert_survives(name):
    result = loaded(name)
    result.save("out.png")
    before, after = pypng_rgba(name), pypng_rgba("out.png")
    assert np.abs(before[..., 3] - after[..., 3]).max() <= 1 / 255
    assert np.abs(before - after)[after[..., 3] > 0].max() <= 1 / 255
    return result


@pytest.mark.parametrize("path", PNGSUITE, ids=lambda path: path.name)
def test_pngsuite(path):
    assert_survives(path)


@pytest.mark.parametrize("bits", [1, 2, 4, 8, 16])
@pytest.mark.parametrize("key", [None, 1])
def test_grey_png(bits, key):
    values = RANDOM.integers(2**bits, size=(6, 8))
    values[0, :2] = 1, 2**bits - 1
    with open("a.png", "wb") as file:
        png.Writer(8, 6, greyscale=True, bitdepth=bits, transparent=key).write(
            file, values.tolist()
        )
    grid = assert_survives("a.png").pattern
    np.testing.assert_array_equal(grid, np.where(values == key, np.nan, values))
    np.testing.assert_array_equal(loaded("out.png").pattern, grid)


@pytest.mark.parametrize("mode", ["LA;8", "LA;16", "RGBA;8", "RGBA;16", "RGB;16"])
def test_png_with_alpha_or_deep_colour(mode):
    bands, bits = mode.split(";")
    values = RANDOM.integers(300 if bits == "16" else 1, 2 ** int(bits), size=(6, 8, len(bands)))
    values[0, 0, -1] = 0
    png.from_array(values.reshape(6, -1).tolist(), mode).save("a.png")
    result = assert_survives("a.png")
    assert np.count_nonzero(result.pattern.missing) == bands.endswith("A")
    assert ("16-bit colour" in str(result.notes)) == (mode in ("RGBA;16", "RGB;16"))


@pytest.mark.parametrize("ending", ["png", "gif", "bmp", "tif"])
def test_a_palette_keeps_its_codes_and_colours(ending):
    codes = RANDOM.choice(np.uint8([11, 42, 95]), (6, 8))
    picture = Image.fromarray(codes)
    picture.putpalette(RANDOM.bytes(768))
    clear = {"transparency": 42} if ending in ("png", "gif") else {}
    picture.save(f"a.{ending}", optimize=False, **clear)
    result = loaded(f"a.{ending}")
    np.testing.assert_array_equal(
        result.pattern, np.where(codes == clear.get("transparency"), np.nan, codes)
    )
    shown, wanted = (np.asarray(p.convert("RGB")) for p in (result.image(), picture))
    assert (shown[codes != 42] == wanted[codes != 42]).all()


@pytest.mark.parametrize("ending", ["png", "webp", "tif", "jpg"])
def test_exif_rotation(ending):
    exif, blocks = Image.Exif(), RGB.repeat(8, 0).repeat(8, 1)
    exif[274] = 6
    Image.fromarray(blocks).save(f"a.{ending}", exif=exif, lossless=True, subsampling=0)
    error = np.asarray(loaded(f"a.{ending}").pattern, int) - np.rot90(blocks, -1)
    assert np.abs(error).max() <= (3 if ending == "jpg" else 0)


@pytest.mark.parametrize("ending", ["jpg", "tif"])
def test_cmyk(ending):
    Image.new("CMYK", (8, 8), (255, 0, 255, 0)).save(f"a.{ending}")
    assert np.asarray(loaded(f"a.{ending}").pattern)[0, 0].tolist() == [0, 255, 0]


def test_further_frames_are_mentioned():
    Image.fromarray(RGB).save("a.gif", save_all=True, append_images=[Image.fromarray(RGB[::-1])])
    assert "first of its 2 frames" in loaded("a.gif").notes[0].message


def write_tiff(name, values, **profile):
    bands, height, width = values.shape
    with rasterio.open(
        name, "w", "GTiff", width, height, bands, dtype=values.dtype, **profile
    ) as out:
        out.write(values)


@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
@pytest.mark.parametrize(
    "dtype", ["uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64"]
)
@pytest.mark.parametrize("bands", [1, 3, 5])
@pytest.mark.parametrize("profile", [{}, {"endianness": "big"}, {**PLACE, "nodata": 7}], ids=str)
def test_tiff_of_every_type(dtype, bands, profile):
    low, high = (-1e9, 1e9) if "float" in dtype else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    values = RANDOM.uniform(low, high, (bands, 9, 8)).astype(dtype)
    values[values == 7], values[:, 3:5, 3] = 8, 7
    write_tiff("a.tif", values, **profile)
    result = loaded("a.tif")
    wanted = np.where(values == profile.get("nodata"), np.nan, values)
    np.testing.assert_array_equal(result.pattern, np.moveaxis(wanted, 0, -1).squeeze())
    result.save("b.tif"), result.save("b.npy"), result.save("b.png")
    np.testing.assert_array_equal(loaded("b.npy").pattern, result.pattern)
    with rasterio.open("a.tif") as before, rasterio.open("b.tif") as after:
        assert (after.read() == values).all() and after.meta == before.meta


def test_a_map_is_filled_and_written_back_in_its_place(cli):
    values = RANDOM.choice(np.uint8([11, 42, 95]), (1, 10, 10)).repeat(4, 1).repeat(4, 2)
    values[0, 10:20, 10:20] = 255
    write_tiff("map.tif", values, nodata=255, **PLACE)
    with rasterio.open("map.tif", "r+") as file:
        file.write_colormap(1, {11: (0, 0, 255), 42: (0, 99, 0), 95: (200, 9, 9)})
    call = cli(
        ROOT / "specs/tools/fill_gaps.pat",
        "--set",
        "input=map.tif",
        "--set",
        "margin=2",
        "-o",
        "b.tif",
    )
    assert call.status == 0 and "radius" in call.err and "where known" in call.err
    with rasterio.open("map.tif") as before, rasterio.open("b.tif") as after:
        filled = after.read(1)
        assert (
            set(filled.flat) == {11, 42, 95} and (filled[2:-2, 2:-2] == values)[values != 255].all()
        )
        assert (after.crs, after.nodata, after.colormap(1)) == (before.crs, 255, before.colormap(1))
        assert after.xy(2, 2) == before.xy(0, 0)
    assert (
        "is an input"
        in cli(ROOT / "specs/tools/fill_gaps.pat", "--set", "input=map.tif", "-o", "map.tif").err
    )


def test_cropping_and_resizing_keep_a_map_in_its_place():
    write_tiff("a.tif", RGB.transpose(2, 0, 1), **PLACE)
    loaded("a.tif", "crop rect(2, 1, 4, 4); resize 2; erase rect(0, 0, 1, 1)").save("b.tif")
    with rasterio.open("b.tif") as after:
        assert tuple(after.bounds) == (300_060, 4_099_850, 300_180, 4_099_970)
        assert after.dataset_mask().tolist() == [[0, 255], [255, 255]]


def test_without_rasterio_a_geotiff_says_what_to_install(monkeypatch):
    write_tiff("a.tif", RGB.transpose(2, 0, 1), **PLACE)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert 'pip install ".[geo]"' in fault('load "a.tif"')


@pytest.mark.parametrize(
    ("row", "marked"),
    [
        ([0, 255, 0, 255], [0, 1, 0, 1]),
        ([0, 1, 1, 0], [0, 1, 1, 0]),
        ([0, 127, 128, 255], [0, 0, 1, 1]),
        ([0, 0, 0, 0], [0, 0, 0, 0]),
        ([255] * 4, [1] * 4),
    ],
)
@pytest.mark.parametrize("mode", ["L", "RGB", "P", "RGBA"])
def test_masks(row, marked, mode):
    Image.fromarray(np.uint8([row])).convert(mode).save("m.png")
    assert np.isnan(run('noise size=[4, 1]; erase mask("m.png")').pattern).tolist() == [marked]
    assert "the mask is 4×1, but the grid is 5×3" in fault('noise size=[5, 3]; erase mask("m.png")')


def test_a_tree_grows_within_an_upright_mask():
    run("noise size=30; become y < 10 or x < 10").save("m.png")
    spec = 'sprout at=[5, 5]; let m = mask("m.png"); repeat 200 { grow within=m; branch within=m }'
    x, y = np.asarray(run(spec).pattern).T
    assert ((x < 10) | (y >= 20)).all() and x.max() > 25


def test_where_paths_start(cli):
    os.mkdir("specs")
    run("noise size=3").save("specs/a.png"), run("noise size=5").save("a.png")
    Path("specs/a.pat").write_text('param f = "a.png"\nload f; record n=grid_size()[0]')
    calls = [
        cli("specs/a.pat", "-o", "b.png", "--json", *more) for more in ([], ["--set", "f=a.png"])
    ]
    assert [call.lines[0]["records"] for call in calls] == [[{"n": 3}], [{"n": 5}]]


@pytest.mark.parametrize(
    "name", ["https://example.invalid/a.tif", "/vsizip/a.zip/a.tif", "s3://a/b"]
)
def test_only_local_files(name):
    assert "not a local file" in fault(f'load "{name}"')


@pytest.mark.parametrize("ending", ["png", "jpg", "gif", "bmp", "webp", "tif", "npy"])
@pytest.mark.parametrize("kept", [0, 0.02, 0.5])
def test_a_truncated_picture(ending, kept):
    large, out = RANDOM.integers(256, size=(60, 80, 3), dtype=np.uint8), io.BytesIO()
    if ending == "npy":
        np.save(out, large)
    else:
        Image.fromarray(large).save(out, Image.registered_extensions()[f".{ending}"])
    Path(f"a.{ending}").write_bytes(out.getvalue()[: int(kept * out.tell())])
    assert f"cannot read a.{ending}" in fault(f'load "a.{ending}"')


def test_a_file_that_is_no_picture_is_not_shown():
    Path("a.txt").write_text("x,y,secret\n1,2,3")
    np.save("a.npy", np.array([[{}]]))
    assert "secret" not in fault('load "a.txt"') and "no array of numbers" in fault('load "a.npy"')


@pytest.mark.parametrize("gap", ["", "erase circle(3, 3, 2)"])
@pytest.mark.parametrize("ending", ["tif", "npy"])
@pytest.mark.parametrize(
    "rules",
    [
        "",
        'palette ["red", "blue"]',
        "become 7 * x",
        "become 999 * x",
        "become x - 4",
        "become x / 3",
        "become rgb(9 * x, y, 0)",
    ],
)
def test_what_is_written_is_read_back(folder, rules, ending, gap):
    made = run(f"noise size=8; {rules}; {gap}")
    made.save(f"a.{ending}")
    np.testing.assert_array_equal(run(f'load "a.{ending}"').pattern.array(), made.pattern.array())
