"""The chunks that PNG, WebP and GIF files are made of."""

import struct
import zlib
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array

GIF_HAS_COLORS = 0x80
GIF_IS_INTERLACED = 0x40
GIF_COLOR_BITS = 0x07
"""With the two above, the parts of a GIF's flags. This one has the bits in an index, less one."""
PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"

_COMPRESSION_LEVEL = 2
_BYTES_BETWEEN_POLLS = 1 << 23
_BYTES_IN_A_CHUNK = 1 << 20
_METRES_IN_AN_INCH = 0.0254


class PngColor(IntEnum):
    """The colour types of a PNG."""

    GRAY = 0
    RGB = 2
    PALETTE = 3
    GRAY_ALPHA = 4
    RGBA = 6


_PNG_COLOR_BY_BANDS = {1: PngColor.GRAY, 2: PngColor.GRAY_ALPHA, 3: PngColor.RGB, 4: PngColor.RGBA}


def pieces(data: bytes, size: int) -> list[bytes]:
    """Cut bytes into pieces of at most this size."""
    return [data[at : at + size] for at in range(0, len(data), size)]


def png_chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield the type and the body of each chunk in a PNG file."""
    at = len(PNG_SIGNATURE)
    # A chunk has 8 bytes before its body, and 4 after it.
    while at + 12 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        yield kind, data[at + 8 : at + 8 + length]
        at += length + 12


def png_chunk(kind: bytes, body: bytes) -> bytes:
    """Build a PNG chunk: its length, type, body and checksum."""
    return struct.pack(">I4s", len(body), kind) + body + struct.pack(">I", zlib.crc32(kind + body))


def png_start(width: int, height: int, bands: int, bits: int = 8) -> bytes:
    """The signature and header of a PNG whose bands are grey, grey and opacity, RGB or RGBA."""
    return _png_start(width, height, bits, _PNG_COLOR_BY_BANDS[bands])


def _png_start(width: int, height: int, bits: int, color: PngColor) -> bytes:
    return PNG_SIGNATURE + png_chunk(b"IHDR", struct.pack(">IIBB3x", width, height, bits, color))


def _palette_chunks(palette: Array) -> list[bytes]:
    colors = png_chunk(b"PLTE", palette[:, :3].tobytes())
    opacity = palette[:, 3]
    return [colors] if opacity.min() == 255 else [colors, png_chunk(b"tRNS", opacity.tobytes())]


def _compressed(data: memoryview) -> bytes:
    compressor = zlib.compressobj(_COMPRESSION_LEVEL)
    parts = []
    for at in range(0, len(data), _BYTES_BETWEEN_POLLS):
        watch.poll()
        parts.append(compressor.compress(data[at : at + _BYTES_BETWEEN_POLLS]))
    parts.append(compressor.flush())
    return b"".join(parts)


def flat_png(
    pixels: Array, dpi: float | None, palette: Array | None = None, clear_level: int | None = None
) -> bytes:
    """Encode 8-bit or 16-bit pixels as a PNG with no row filters, which suits areas of flat colour.

    Pillow tries five filters on every row and cannot be told not to. With none, such a picture is
    written three times as fast, and comes out smaller.

    One band may be codes in a `palette` of RGBA bytes, or greys of which `clear_level` is clear.
    """
    height, width, bands = pixels.shape
    big_endian = f">u{pixels.itemsize}"
    # Each row begins with the number of its filter, which is 0 for none.
    rows = np.zeros((height, 1 + width * bands * pixels.itemsize), np.uint8)
    rows[:, 1:] = np.ascontiguousarray(pixels, big_endian).reshape(height, -1).view(np.uint8)
    compressed = _compressed(rows.reshape(-1).data)

    if palette is None:
        parts = [png_start(width, height, bands, 8 * pixels.itemsize)]
    else:
        parts = [_png_start(width, height, 8, PngColor.PALETTE), *_palette_chunks(palette)]
    if clear_level is not None:
        parts.append(png_chunk(b"tRNS", clear_level.to_bytes(2)))
    if dpi:
        per_metre = round(dpi / _METRES_IN_AN_INCH)
        # The last byte says that the unit is the metre.
        parts.append(png_chunk(b"pHYs", struct.pack(">2IB", per_metre, per_metre, 1)))
    parts += [png_chunk(b"IDAT", piece) for piece in pieces(compressed, _BYTES_IN_A_CHUNK)]
    parts.append(png_chunk(b"IEND", b""))
    return b"".join(parts)


def riff_chunk(kind: bytes, body: bytes) -> bytes:
    """Build a RIFF chunk, as WebP uses: its type, length and body, padded to an even size."""
    padding = bytes(len(body) % 2)
    return struct.pack("<4sI", kind, len(body)) + body + padding


def riff_chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield the type and the body of each chunk in a WebP file."""
    # The file begins with "RIFF", its length and "WEBP".
    at = 12
    while at + 8 <= len(data):
        kind, length = struct.unpack_from("<4sI", data, at)
        yield kind, data[at + 8 : at + 8 + length]
        at += 8 + length + length % 2


class GifImage(NamedTuple):
    """One image of a GIF: its table of colours, and its compressed pixels with their framing."""

    colors: bytes
    is_interlaced: bool
    pixels: bytes


def first_gif_image(data: bytes) -> GifImage:
    """Find the first image in a GIF file, by the blocks that GIF89a defines."""
    # The file's header has 13 bytes, and may be followed by a table of colours for all images.
    shared_colors = _gif_colors(data, flags=data[10], at=13)
    at = 13 + len(shared_colors)
    # Extensions, such as comments, begin with "!" and a byte for their kind.
    while data[at : at + 1] == b"!":
        at = _after_sub_blocks(data, at + 2)
    # An image's header has 10 bytes, of which the flags are the last.
    flags = data[at + 9]
    own_colors = _gif_colors(data, flags, at + 10)
    start = at + 10 + len(own_colors)
    # The pixels begin with one byte for the size of their codes.
    pixels = data[start : _after_sub_blocks(data, start + 1)]
    return GifImage(own_colors or shared_colors, bool(flags & GIF_IS_INTERLACED), pixels)


def _gif_colors(data: bytes, flags: int, at: int) -> bytes:
    """Return the colour table at `at`, whose presence and size the `flags` give."""
    if not flags & GIF_HAS_COLORS:
        return b""
    count = 2 << (flags & GIF_COLOR_BITS)
    return data[at : at + 3 * count]


def _after_sub_blocks(data: bytes, at: int) -> int:
    """Skip blocks that each start with their length, and the empty one that ends them."""
    while data[at]:
        at += 1 + data[at]
    return at + 1
