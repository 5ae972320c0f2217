"""The values, levels and look that a picture is read with, and the notes on what is lost."""

import io
import struct
import sys

import numpy as np
import png
import pytest
from PIL import Image, ImageCms, TiffImagePlugin

from patternlang.formats.maps import gdal, geotiff_reading
from patternlang.formats.pictures import picture_reading, profiles
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns.grid import Look

NAN = np.nan
VALUES = np.uint8([[1, 2, 3], [4, 5, 6]])
WORLD = {".wld": b"2\n0\n0\n-2\n101\n199\n"}
NOT_APPLIED = "is neither applied nor kept: the values are taken as sRGB"
PROFILE_NOTE = f"its colour profile {NOT_APPLIED}; convert it to sRGB first, if that matters"


def saved(picture, kind, **options):
    if isinstance(picture, np.ndarray):
        picture = Image.fromarray(picture)
    out = io.BytesIO()
    picture.save(out, kind, **options)
    return out.getvalue()


def read(data, sides=None, **limits):
    """The grid, and the notes."""
    with notes.collected() as said:
        return picture_reading.read(data, sides or {}, Limits(limits)), said


def png_of(rows, width, before_pixels=(), **options):
    """A PNG by pypng, with any further chunks."""
    out = io.BytesIO()
    png.Writer(width, len(rows), **options).write(out, rows)
    *first, pixels, end = png.Reader(bytes=out.getvalue()).chunks()
    out = io.BytesIO()
    png.write_chunks(out, [*first, *before_pixels, pixels, end])
    return out.getvalue()


def tiff_of(values, more_tags=None, order="<"):
    """An uncompressed TIFF of one strip. Each of its tags has one number."""
    height, width, bands = np.atleast_3d(values).shape
    pixels = values.astype(values.dtype.newbyteorder(order)).tobytes()
    tags = {256: width, 257: height, 258: 8 * values.itemsize, 259: 1, 262: 2 if bands > 2 else 1}
    tags |= {273: 8, 277: bands, 278: height, 279: len(pixels)}
    tags |= {339: " uif".index(values.dtype.kind), **(more_tags or {})}
    entries = [
        struct.pack(f"{order}HHIH2x", tag, 3, 1, value)
        for tag, value in sorted(tags.items())
        if value is not None
    ]
    start = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + len(pixels))
    return start + pixels + struct.pack(f"{order}H", len(entries)) + b"".join(entries) + bytes(4)


# Values


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
@pytest.mark.parametrize(
    ("values", "levels", "look", "has_alpha"),
    [
        (np.array([[True, False]]), 2, Look.CLASSES, False),
        (VALUES, 256, Look.GRAY, False),
        (np.uint16([[1, 65535]]), 65536, Look.GRAY, False),
        (np.uint8([[[1, 2], [3, 4]]]), 256, Look.GRAY, True),
        (np.uint8([[[1, 2, 3], [4, 5, 6]]]), 256, Look.COLOR, False),
        (np.uint8([[[1, 2, 3, 4], [5, 6, 7, 8]]]), 256, Look.COLOR, True),
    ],
)
def test_a_plain_picture_keeps_its_values_without_a_note(kind, values, levels, look, has_alpha):
    grid, said = read(saved(values, kind))
    assert grid.cells.tolist() == values.tolist()
    assert (grid.levels, grid.look, grid.alpha) == (levels, look, has_alpha)
    assert grid.look_guessed == (look == Look.GRAY)
    assert (grid.missing, grid.geo, said) == (None, None, [])


@pytest.mark.parametrize("bits", [1, 2, 4, 8, 16])
def test_a_grey_png_has_the_levels_of_its_bits(bits):
    values = sorted({*range(min(2**bits, 16)), 2**bits - 1})
    grid, said = read(png_of([values], len(values), greyscale=True, bitdepth=bits))
    assert (grid.cells.tolist(), grid.levels, said) == ([values], 2**bits, [])
    assert grid.cells.dtype.kind == "u"
    assert grid.look == (Look.CLASSES if bits == 1 else Look.GRAY)


def test_deep_grey_with_opacity_keeps_both_bytes():
    grid, said = read(png_of([[258, 772, 9, 0]], 2, greyscale=True, alpha=True, bitdepth=16))
    np.testing.assert_array_equal(grid, [[[258, 772], [NAN, NAN]]])
    assert (grid.levels, grid.look, grid.alpha, said) == (65536, Look.GRAY, True, [])


@pytest.mark.parametrize(("bits", "key"), [(8, (1, 2, 3)), (16, (0x0111, 0x0222, 0x0333))])
def test_a_clear_colour_must_match_in_every_band_and_byte(bits, key):
    red, green, blue = key
    pixels = [*key, red, green, blue + 1, red ^ 1 << bits - 1, green, blue, 0, 0, 0]
    grid, said = read(png_of([pixels], 4, greyscale=False, bitdepth=bits, transparent=key))
    assert grid.missing.tolist() == [[True, False, False, False]]
    assert grid.cells[0, 1].tolist() == ([1, 2, 4] if bits == 8 else [1, 2, 3])
    assert said == ([] if bits == 8 else ["its 16-bit colour is read as 8-bit"])


def test_other_chunks_are_not_taken_for_a_clear_colour():
    grid, _ = read(png_of([[0, 1]], 2, [(b"zzZz", b"\0\1"), (b"aaAa", b"\0\0")], greyscale=True))
    assert grid.missing is None


@pytest.mark.parametrize("bits", [2, 4, 8])
@pytest.mark.parametrize(
    ("colors", "opacity", "codes", "palette"),
    [
        (3, b"", [0, 1], [0x010203FF, 0x040506FF, 0x070809FF]),
        (3, b"\x80", [0, 1], [0x01020380, 0x040506FF, 0x070809FF]),
        (3, b"\0", [NAN, 1], [0x01020300, 0x040506FF, 0x070809FF]),
        (3, b"\xff\0", [0, NAN], [0x010203FF, 0x04050600, 0x070809FF]),
        (3, b"\1\0\1", [0, NAN], [0x01020301, 0x04050600, 0x07080901]),
        # A last, clear entry is dropped, unless that leaves only one.
        (3, b"\xff\xff\0", [0, 1], [0x010203FF, 0x040506FF]),
        (2, b"\xff\0", [0, NAN], [0x010203FF, 0x04050600]),
        (4, b"\xff\xff\xff\0", [0, 1], [0x010203FF, 0x040506FF, 0x070809FF]),
        # The palette is too short for the codes, or for the opacities.
        (1, b"", [0, 1], [0x010203FF, 0x000000FF]),
        (2, b"\1\2\3", [0, 1], [0x01020301, 0x04050602]),
    ],
)
def test_the_entries_of_a_palette(bits, colors, opacity, codes, palette):
    entries = [(1, 2, 3), (4, 5, 6), (7, 8, 9), (10, 11, 12)][:colors]
    more = [(b"tRNS", opacity)] if opacity else []
    grid, said = read(png_of([[0, 1]], 2, more, palette=entries, bitdepth=bits))
    np.testing.assert_array_equal(grid, [codes])
    assert (grid.palette.tolist(), grid.levels) == (palette, len(palette))
    assert (grid.look, grid.look_guessed, said) == (Look.CLASSES, False, [])


@pytest.mark.parametrize("code", [2, 3, 6])
def test_codes_beyond_a_palette_are_black(code):
    grid, _ = read(png_of([[0, code]], 2, palette=[(1, 2, 3), (4, 5, 6)]))
    assert grid.palette.tolist() == [0x010203FF, 0x040506FF] + [0x000000FF] * (code - 1)


@pytest.mark.parametrize(
    ("entries", "look"),
    [
        ([(0, 0, 0), (255, 255, 255)], Look.CLASSES),
        ([(0, 0x72, 0xB2), (0xE6, 0x9F, 0), (0, 0x9E, 0x73)], Look.CLASSES),
        ([(level,) * 3 for level in (0, 85, 170, 255)], Look.GRAY),
    ],
)
def test_a_usual_palette_is_dropped(entries, look):
    grid, _ = read(png_of([[0, 1]], 2, palette=entries))
    assert (grid.palette, grid.look, grid.levels) == (None, look, len(entries))


@pytest.mark.parametrize("clear", [None, 0, 2])
def test_the_clear_level_of_a_grey_gif(clear):
    options = {} if clear is None else {"transparency": clear}
    grid, said = read(saved(np.uint8([[0, 1, 2, 3]]), "GIF", optimize=False, **options))
    np.testing.assert_array_equal(grid, [[NAN if n == clear else n for n in range(4)]])
    assert (grid.look, said) == (Look.GRAY, [])


def test_a_palette_with_a_band_of_opacity_is_read_as_colours():
    picture = Image.frombytes("PA", (2, 1), bytes([1, 128, 0, 255]))
    picture.putpalette([1, 2, 3, 4, 5, 6])
    grid, _ = read(saved(picture, "TIFF"))
    assert grid.cells.tolist() == [[[4, 5, 6, 128], [1, 2, 3, 255]]]


@pytest.mark.parametrize(
    ("orientation", "turned"), [(1, VALUES), (2, VALUES[:, ::-1]), (8, np.rot90(VALUES))]
)
def test_orientation(orientation, turned):
    exif = Image.Exif()
    exif[274] = orientation
    assert read(saved(VALUES, "PNG", exif=exif))[0].cells.tolist() == turned.tolist()


# TIFF


@pytest.fixture
def no_gdal(monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    monkeypatch.setattr(gdal, "is_installed", lambda: False)


@pytest.mark.parametrize(
    ("dtype", "order", "tags"),
    [
        *[(dtype, "<", {}) for dtype in ("u1", "u2", "i2", "i4", "f4")],
        ("u1", ">", {}),
        ("u2", ">", {}),
        ("u1", "<", {277: None, 339: None}),
    ],
)
def test_a_plain_tiff_needs_no_gdal(no_gdal, dtype, order, tags):
    values = (VALUES * 30).astype(dtype) - (0 if "u" in dtype else 100)
    grid, said = read(tiff_of(values, tags, order))
    assert (grid.cells.tolist(), grid.cells.dtype, said) == (values.tolist(), dtype, [])


def test_a_tiff_that_names_no_depth_has_one_bit(no_gdal):
    grid, _ = read(tiff_of(np.uint8([[0b10000000], [0]]), {258: None}))
    assert (grid.cells.tolist(), grid.levels) == ([[1], [0]], 2)


@pytest.mark.parametrize(
    "data",
    [
        *[tiff_of(VALUES.astype(dtype)) for dtype in ("i1", "u4", "f8")],
        *[tiff_of(VALUES.astype(dtype), order=">") for dtype in ("i2", "i4", "f4")],
        *[tiff_of(VALUES, {tag: 1}) for tag in (33550, 33922, 34264, 34735, 42113, 50844)],
        tiff_of(np.ones((2, 2), "u2"), {258: 12}),
        tiff_of(np.ones((2, 2, 3), "u2")),
        tiff_of(np.ones((2, 2, 4), "u1"), {338: 0}),
        # The second page is said to lie beyond the end.
        tiff_of(VALUES)[:-4] + b"\xff\xff\0\0",
    ],
    ids=range(16),
)
def test_a_tiff_that_pillow_would_misread_goes_to_gdal(monkeypatch, data):
    monkeypatch.setattr(geotiff_reading, "read", lambda *_: "by GDAL")
    assert read(data) == ("by GDAL", [])


@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("u2", 65535)])
def test_a_tiff_in_which_zero_is_white(no_gdal, dtype, white):
    values = VALUES.astype(dtype)
    assert read(tiff_of(values, {262: 0}))[0].cells.tolist() == (white - values).tolist()


def with_metadata(values, role, more_tags=None):
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    item = f'<Item name="{role.upper()}" sample="0" role="{role}">2</Item>'
    tags.update({42112: f"<GDALMetadata>{item}</GDALMetadata>", **(more_tags or {})})
    return saved(values, "TIFF", tiffinfo=tags)


@pytest.mark.parametrize("role", ["scale", "offset"])
@pytest.mark.parametrize("dtype", ["u2", "i4", "f4"])
def test_a_scale_or_an_offset_is_kept(role, dtype):
    grid, said = read(with_metadata(VALUES.astype(dtype), role))
    assert (list(grid.geo.extras[f"{role}s"]), said) == ([2], [])


def test_bytes_keep_a_scale_only_with_side_files():
    grid, said = read(with_metadata(VALUES, "scale"))
    assert grid.geo is None
    assert said == ["it is read as a picture of bytes, so its scale and offset are not kept"]
    grid, said = read(with_metadata(VALUES, "scale"), WORLD)
    assert (list(grid.geo.extras["scales"]), said) == ([2], [])


def test_other_metadata_is_no_scale(no_gdal):
    assert read(with_metadata(VALUES, "description"))[1] == []


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "MPO"])
def test_a_world_file_places_a_picture(kind):
    more = {"save_all": True, "append_images": [Image.fromarray(VALUES)]} if kind == "MPO" else {}
    grid, _ = read(saved(VALUES, kind, **more), WORLD)
    assert grid.geo.transform == (2, 0, 100, 0, -2, 200)


@pytest.mark.parametrize(("sides", "what"), [(WORLD, "side files"), ({}, "scale and offset")])
def test_extras_that_cannot_be_used(no_gdal, sides, what):
    grid, said = read(with_metadata(VALUES, "scale"), sides)
    assert (grid.geo, said) == (None, [f"its {what} are not read; that needs the extra `geo`"])
    grid, said = read(with_metadata(VALUES, "scale", {274: 3}), sides)
    assert grid.cells.tolist() == VALUES[::-1, ::-1].tolist()
    assert said == [f"its {what} are not used, since the picture is turned by its Orientation tag"]


# Limits


def test_the_limit_on_cells_counts_pixels():
    data = saved(Image.new("RGB", (5, 3)), "PNG")
    assert read(data, cells=15)[0].shape == (3, 5)
    with pytest.raises(Fault, match="the `cells` limit"):
        read(data, cells=14)


def test_memory_is_needed_for_the_bytes_of_every_band(monkeypatch):
    monkeypatch.setattr(watch, "memory_in_use", lambda: 0)
    data = saved(Image.new("RGB", (1000, 1000)), "BMP")
    with watch.watching(Limits({"memory": 15_000_000})):
        read(data)
    with watch.watching(Limits({"memory": 2_900_000})), pytest.raises(Fault, match="`memory`"):
        read(data)


def test_pillows_own_limit_is_lifted_and_put_back(monkeypatch):
    data = saved(VALUES, "PNG")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 2)
    assert read(data)[0].shape == (2, 3)
    assert Image.MAX_IMAGE_PIXELS == 2


def test_a_format_that_only_pillow_knows_is_not_read():
    with pytest.raises(gdal.UnknownFormat):
        read(saved(VALUES, "PPM"))


# Notes


@pytest.mark.parametrize("count", [2, 3])
def test_further_pages_are_counted(no_gdal, count):
    more = [Image.new("L", (1, 1))] * (count - 1)
    grid, said = read(saved(VALUES, "TIFF", save_all=True, append_images=more))
    assert grid.cells.tolist() == VALUES.tolist()
    assert said == [f"only the first of its {count} frames is read"]


@pytest.mark.parametrize("kind", ["JPEG", "BMP"])
def test_a_format_without_frames_has_no_note(kind):
    assert read(saved(VALUES, kind))[1] == []


@pytest.mark.parametrize("mode", ["CMYK", "LAB"])
def test_other_colour_spaces_become_rgb(no_gdal, mode):
    grid, said = read(saved(Image.new(mode, (2, 1)), "TIFF"))
    assert (grid.cells.shape, said) == ((1, 2, 3), [f"its {mode} colours are turned into RGB"])


@pytest.mark.parametrize(
    # The usual gamma is stored as 45,455, and a twentieth of that is 2,273.
    ("stored", "told"),
    [(45_455, 0), (43_200, 0), (47_700, 0), (43_150, 2.3), (47_750, 2.1), (10**5, 1), (0, 0)],
)
def test_an_unusual_gamma(stored, told):
    gamma = (b"gAMA", stored.to_bytes(4))
    said = read(png_of([[0]], 1, [gamma], greyscale=True))[1]
    assert said == ([f"its gamma of {told} {NOT_APPLIED}"] if told else [])
    assert read(png_of([[0]], 1, [gamma, (b"sRGB", b"\0")], greyscale=True))[1] == []


def grey_profile(levels_off):
    """An ICC profile that shows each grey so many levels brighter than sRGB does."""
    level = np.clip((np.arange(256) + levels_off) / 255, 0, 1)
    light = np.where(level <= 0.04045, level / 12.92, ((level + 0.055) / 1.055) ** 2.4)
    curve = b"curv" + struct.pack(">4xI", 256) + np.rint(65535 * light).astype(">u2").tobytes()
    header = struct.pack(">I4xI", 144 + len(curve), 0x02100000) + b"mntrGRAYXYZ " + bytes(12)
    table = struct.pack(">I4sII", 1, b"kTRC", 144, len(curve))
    return (header + b"acsp").ljust(128, b"\0") + table + curve


@pytest.mark.parametrize(("levels_off", "is_told"), [(0, 0), (3, 0), (-3, 0), (4, 1), (-4, 1)])
def test_a_profile_may_be_three_levels_off(levels_off, is_told):
    with notes.collected() as said:
        profiles.tell_about_profile(grey_profile(levels_off))
    assert said == [PROFILE_NOTE] * is_told


def test_a_colour_profile_is_judged_by_what_it_does():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"____").replace(b"bXYZ", b"rXYZ").replace(b"____", b"bXYZ")
    picture = Image.new("RGB", (1, 1))
    assert read(saved(picture, "PNG", icc_profile=srgb))[1] == []
    assert read(saved(picture, "PNG", icc_profile=swapped))[1] == [PROFILE_NOTE]
    assert read(saved(picture, "PNG", icc_profile=b"damaged"))[1] == [PROFILE_NOTE]
