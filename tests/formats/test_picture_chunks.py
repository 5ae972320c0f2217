"""The chunks of PNG, WebP and GIF files, against the layouts that their standards give."""

import io
import struct
import zlib

import numpy as np
import png
import pytest
from PIL import Image

from patternlang.formats.pictures import chunks, picture_writing
from patternlang.messages.errors import Fault

SIGNATURE = b"\x89PNG\r\n\x1a\n"
END = b"\0\0\0\0IEND\xaeB`\x82"


@pytest.mark.parametrize(
    ("data", "parts"),
    [(b"", []), (b"a", [b"a"]), (b"abc", [b"abc"]), (b"abcdefg", [b"abc", b"def", b"g"])],
)
def test_pieces(data, parts):
    assert chunks.pieces(data, 3) == parts


@pytest.mark.parametrize("length", [0, 1, 3, 4, 8, 13, 300])
def test_png_chunks_are_found_up_to_the_last_whole_one(length):
    body = bytes(n % 251 for n in range(length))
    data = SIGNATURE + struct.pack(">I", length) + b"teSt" + body + b"four" + END
    assert list(chunks.png_chunks(data)) == [(b"teSt", body), (b"IEND", b"")]
    for cut in range(1, 13):
        assert list(chunks.png_chunks(data[:-cut])) == [(b"teSt", body)]


@pytest.mark.parametrize("length", [0, 1, 2, 3, 8, 9, 300])
def test_riff_chunks_are_padded_to_an_even_size(length):
    body = bytes(n % 251 + 1 for n in range(length))
    chunk = b"teSt" + length.to_bytes(4, "little") + body + (b"\0" if length & 1 else b"")
    assert chunks.riff_chunk(b"teSt", body) == chunk
    data = b"RIFFsizeWEBP" + chunk + b"last\0\0\0\0"
    assert list(chunks.riff_chunks(data)) == [(b"teSt", body), (b"last", b"")]
    for cut in range(1, 9):
        assert list(chunks.riff_chunks(data[:-cut])) == [(b"teSt", body)]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("bands", [1, 2, 3, 4])
def test_a_flat_png_has_its_pixels_and_nothing_more(bands, dtype):
    pixels = np.random.default_rng(0).integers(np.iinfo(dtype).max, size=(3, 5, bands), dtype=dtype)
    data = chunks.flat_png(pixels, None)
    width, height, rows, info = png.Reader(bytes=data).read()
    assert (width, height, info["bitdepth"]) == (5, 3, np.iinfo(dtype).bits)
    assert (info["greyscale"], info["alpha"]) == (bands < 3, bands in (2, 4))
    assert [list(row) for row in rows] == pixels.reshape(3, -1).tolist()
    assert [kind for kind, _ in png.Reader(bytes=data).chunks()] == [b"IHDR", b"IDAT", b"IEND"]


@pytest.mark.parametrize(("dpi", "per_metre"), [(72, 2835), (254, 10_000), (300, 11_811)])
def test_a_flat_png_has_its_resolution_in_metres(dpi, per_metre):
    data = chunks.flat_png(np.zeros((1, 1, 1), np.uint8), dpi)
    assert dict(png.Reader(bytes=data).chunks())[b"pHYs"] == 2 * per_metre.to_bytes(4) + b"\1"


def test_a_large_flat_png_is_whole():
    pixels = np.zeros((3000, 3000, 1), np.uint8)
    pixels[:, 0, 0] = np.arange(3000) % 251
    pixels[-400:] = np.random.default_rng(0).integers(256, size=(400, 3000, 1))
    found = png.Reader(bytes=chunks.flat_png(pixels, None)).chunks()
    raw = zlib.decompress(b"".join(body for kind, body in found if kind == b"IDAT"))
    assert np.array_equal(np.frombuffer(raw, np.uint8).reshape(3000, 3001)[:, 1:], pixels[..., 0])


@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize("extensions", [b"", b"!\xfe\0", b"!\xf9\4\1\2\3\4\0!\xfe\3abc\1d\0"])
@pytest.mark.parametrize(("shared", "own"), [(2, 0), (16, 0), (0, 8), (4, 256)])
def test_the_first_image_of_a_gif(shared, own, extensions, interlaced):
    def flags(count):
        # Bit 3 says that the table is sorted, and is no part of its size.
        return 0x88 + {2: 0, 4: 1, 8: 2, 16: 3, 256: 7}[count] if count else 0x03

    pixels = b"\x08\3xyz\2ab\0"
    screen = b"GIF89a\1\0\1\0" + bytes([flags(shared), 0, 0]) + b"sha" * shared
    header = b",\0\0\0\0\1\0\1\0" + bytes([flags(own) + 0x40 * interlaced])
    image = chunks.first_gif_image(screen + extensions + header + b"own" * own + pixels + b";")
    assert image == (b"own" * own or b"sha" * shared, interlaced, pixels)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
def test_a_resolution_is_written_for_both_directions(kind):
    data = picture_writing.encode(Image.new("L", (2, 2)), kind, 254)
    assert list(map(float, Image.open(io.BytesIO(data)).info["dpi"])) == pytest.approx([254, 254])


@pytest.mark.parametrize("description", [None, "two words"])
def test_a_tiff_is_deflated_and_has_only_the_tags_that_were_given(description):
    data = picture_writing.tiff(Image.new("L", (2, 2)), None, description)
    tags = Image.open(io.BytesIO(data)).tag_v2
    assert (tags[259], tags.get(270), tags.get(282)) == (8, description, None)


@pytest.mark.parametrize(("mode", "size"), [("RGBA", (1, 1)), ("RGB", (0, 0))])
def test_a_picture_that_its_format_cannot_hold(mode, size):
    with pytest.raises(Fault, match="this picture cannot be written as JPEG: cannot write"):
        picture_writing.encode(Image.new(mode, size), "JPEG", None)
