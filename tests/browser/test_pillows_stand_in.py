"""What stands in for Pillow in a browser, beside Pillow itself."""

import io
import itertools
import math

import numpy as np
import png
import pytest
from PIL import Image, ImageColor, ImageDraw, ImageFont, ImageOps, PngImagePlugin
from support import DATA

from patternlang.browser.pillow import images, lettering, opening
from patternlang.browser.pillow.images import ArrayImage, Choices
from patternlang.formats.pictures import picture_reading
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns import color
from patternlang.scene import fonts

SEEDS = pytest.mark.parametrize("seed", range(4))


def both(random, mode, shape=(37, 41)):
    """One picture of noise as ours and as Pillow's. Many of its bytes are 0 or 255."""
    if mode == "F":
        pixels = random.random(shape, np.float32)
    else:
        bands = () if mode == "L" else (len(mode),)
        pixels = random.integers(-60, 316, shape + bands).clip(0, 255).astype(np.uint8)
    return ArrayImage(pixels.copy(), mode), Image.frombytes(mode, shape[::-1], pixels.tobytes())


def assert_same(ours, theirs):
    assert (ours.mode, ours.size) == (theirs.mode, theirs.size)
    assert np.asarray(ours).tobytes() == theirs.tobytes()


@SEEDS
def test_converting_and_blending(seed):
    random = np.random.default_rng(seed)
    changes = [("RGBA", mode) for mode in ("RGBa", "RGB", "L", "LA")]
    for before, after in [*changes, ("RGBa", "RGBA"), ("RGB", "RGBA")]:
        assert_same(*(image.convert(after) for image in both(random, before)))

    tiles, masks = both(random, "RGBA", (20, 30)), both(random, "L")
    opaque, clear, other = (both(random, mode) for mode in ("RGB", "RGBA", "RGBA"))
    for n in range(2):
        opaque[n].paste(tiles[n], (3, 5), tiles[n])
        opaque[n].paste(tiles[n].crop((0, 0, 4, 2)), (30, 1, 34, 3))
        clear[n].alpha_composite(tiles[n], (11, 17))
        clear[n].paste((0, 0, 0, 0), (1, 2, 3, 9))
    assert_same(*opaque)
    assert_same(*clear)
    ours, theirs = zip(clear, other, masks, strict=True)
    assert_same(images.composite(*ours), Image.composite(*theirs))


@pytest.mark.parametrize("mode", ["L", "RGBa", "F"])
def test_reducing(mode):
    random = np.random.default_rng(0)
    for factor in [*itertools.product(range(1, 7), repeat=2), 13, 41]:
        assert_same(*(image.reduce(factor) for image in both(random, mode)))


@SEEDS
@pytest.mark.parametrize("mode", ["RGBa", "F"])
def test_turning_and_scaling(mode, seed):
    random = np.random.default_rng(seed)
    ours, theirs = both(random, mode)
    for angle, step in itertools.product([0, 0.3, math.pi / 2, 4], [0.1, 1 / 3, 1, 1.7]):
        cos, sin = step * math.cos(angle), step * math.sin(angle)
        x, y = random.integers(-20, 200, 2) / 10
        matrix = [cos, -sin, x, sin, cos, y]
        assert_same(
            ours.transform((90, 70), Choices.AFFINE, matrix, Choices.NEAREST),
            theirs.transform((90, 70), Image.Transform.AFFINE, matrix, Image.Resampling.NEAREST),
        )
    size = 41 * (seed + 2), 37 * (seed + 2)
    assert_same(ours.resize(size, Choices.NEAREST), theirs.resize(size, Image.Resampling.NEAREST))


@pytest.mark.parametrize("anchor", ["ls", "ms", "rs"])
def test_words_lie_where_pillow_has_them(anchor):
    text = "AVATAR: 8 Božkov’s µ × 10⁻³"
    theirs, ours = ImageFont.truetype(fonts.file(), 200), lettering.OutlineFont("", 200)
    assert ours.getlength(text) == pytest.approx(theirs.getlength(text), rel=0.03)
    word = "B8gž"
    drawn, wanted = images.new("L", (1200, 300)), Image.new("L", (1200, 300))
    lettering.Letterer(drawn).text((600, 220), word, 255, ours, anchor)
    ImageDraw.Draw(wanted).text((600, 220), word, 255, theirs, anchor)
    assert np.abs(np.asarray(drawn, int) - wanted).sum() < 0.08 * np.sum(wanted, dtype=int)
    assert ours.getmask("鳥") == ours.getmask("\U0010fffd") != ours.getmask("é")


def test_named_colours_are_pillows():
    assert color.NAMED.keys() == ImageColor.colormap.keys()
    for name in [*color.NAMED, "#1a9", "#1a9c", "#12ab9f", "#12ab9f07"]:
        assert color.channels(color.parse(name)) == ImageColor.getcolor(name, "RGBA")


def read(data):
    """The digest and the notes of a picture's grid, or None if it is refused."""
    with notes.collected() as said:
        try:
            grid = picture_reading.read(data, {}, Limits())
        except Fault:
            return None
    return grid.digest, grid.look, said


@pytest.fixture
def read_by_both(monkeypatch):
    def by_both(data):
        with monkeypatch.context() as patch:
            patch.setattr(Image, "open", opening.opened)
            patch.setattr(ImageOps, "exif_transpose", opening.upright)
            patch.setattr(picture_reading, "UnidentifiedImageError", opening.UnknownPicture)
            ours = read(data)
        return ours, read(data)

    return by_both


def png_options():
    for bits in (1, 2, 4, 8, 16):
        yield {"greyscale": True, "bitdepth": bits}
        yield {"greyscale": True, "bitdepth": bits, "transparent": 1, "gamma": 1.0}
    for bits, is_gray in itertools.product((8, 16), (True, False)):
        yield {"greyscale": is_gray, "bitdepth": bits, "alpha": True}
        yield {"greyscale": False, "bitdepth": bits, "transparent": (1, 1, 1) if is_gray else None}
    for bits in (1, 2, 4, 8):
        yield {"bitdepth": bits, "palette": [(n, 9, 0, n * 99 % 256) for n in range(1 << bits)]}


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize("options", list(png_options()), ids=lambda options: str(options)[:60])
def test_every_kind_of_png_gives_the_same_grid(read_by_both, options, interlace):
    for width, height in [(1, 1), (3, 9), (13, 6)]:
        writer = png.Writer(width, height, interlace=interlace, **options)
        random = np.random.default_rng(width)
        rows = random.integers(0, 1 << options["bitdepth"], (height, width * writer.planes))
        rows[0, : writer.planes] = 1
        file = io.BytesIO()
        writer.write(file, rows.tolist())
        ours, theirs = read_by_both(file.getvalue())
        assert theirs and ours == theirs


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_filtered_png_with_an_orientation(read_by_both, orientation):
    y, x = np.indices((40, 50))
    noise = np.random.default_rng(orientation).integers(0, 1 + y // 4, (40, 50))
    exif = Image.Exif()
    exif[0x0112] = orientation
    file = io.BytesIO()
    pixels = np.dstack([x * y + noise, 5 * x, 3 * y + noise]).astype(np.uint8)
    Image.fromarray(pixels).save(file, "PNG", exif=exif, optimize=True)
    ours, theirs = read_by_both(file.getvalue())
    assert theirs and ours == theirs
    assert read_by_both(file.getvalue()[:-200]) == (None, None)


@pytest.mark.parametrize("is_compressed", [False, True])
@pytest.mark.parametrize("place", ["XML:com.adobe.xmp", "Raw profile type exif"])
def test_an_orientation_in_a_pngs_text(read_by_both, place, is_compressed):
    exif = Image.Exif()
    exif[0x0112] = 6
    texts = PngImagePlugin.PngInfo()
    if "xmp" in place:
        texts.add_itxt(place, '<rdf:Description tiff:Orientation="6"/>', zip=is_compressed)
    else:
        texts.add_text(place, f"\nexif\n 32\n{exif.tobytes().hex()}\n", zip=is_compressed)
    turned, plain = io.BytesIO(), io.BytesIO()
    picture = Image.fromarray(np.arange(6, dtype=np.uint8).reshape(2, 3))
    picture.save(turned, "PNG", pnginfo=texts)
    picture.save(plain, "PNG")
    ours, theirs = read_by_both(turned.getvalue())
    assert ours == theirs != read(plain.getvalue())


@pytest.mark.parametrize("path", sorted(DATA.glob("pngsuite/*.png")), ids=lambda path: path.name)
def test_pngsuite(read_by_both, path):
    ours, theirs = read_by_both(path.read_bytes())
    assert ours == theirs
