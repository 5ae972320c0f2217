"""The chunks that PNG, WebP and GIF files are made of."""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array


def png_chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield the type and the body of each chunk in a PNG file."""
    at = 8
    while at + 12 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        yield kind, data[at + 8 : at + 8 + length]
        at += length + 12


def png_chunk(kind: bytes, body: bytes) -> bytes:
    """Build a PNG chunk: its length, type, body and checksum."""
    return struct.pack(">I4s", len(body), kind) + body + struct.pack(">I", zlib.crc32(kind + body))


def png_start(width: int, height: int, bands: int, bits: int = 8) -> bytes:
    """The signature and header of a PNG whose bands are grey, grey and opacity, RGB or RGBA."""
    header = struct.pack(">IIBB3x", width, height, bits, (0, 4, 2, 6)[bands - 1])
    return b"\x89PNG\r\n\x1a\n" + png_chunk(b"IHDR", header)


def _compressed(data: memoryview) -> bytes:
    packer, parts = zlib.compressobj(2), []
    for at in range(0, len(data), 1 << 23):
        watch.poll()
        parts.append(packer.compress(data[at : at + (1 << 23)]))
    return b"".join([*parts, packer.flush()])


def flat_png(pixels: Array, dpi: float | None) -> bytes:
    """Encode 8-bit or 16-bit pixels as a PNG with no row filters, which suits areas of flat colour.

    Pillow tries five filters on every row and cannot be told not to. With none, such a picture is
    written three times as fast, and comes out smaller.
    """
    height, width, bands = pixels.shape
    rows = np.zeros((height, 1 + width * bands * pixels.itemsize), np.uint8)
    rows[:, 1:] = (
        np.ascontiguousarray(pixels, f">u{pixels.itemsize}").reshape(height, -1).view(np.uint8)
    )
    packed, per_metre = _compressed(rows.reshape(-1).data), round((dpi or 0) / 0.0254)
    chunks = [(b"pHYs", struct.pack(">2IB", per_metre, per_metre, 1))] if dpi else []
    chunks += [(b"IDAT", packed[at : at + (1 << 20)]) for at in range(0, len(packed), 1 << 20)]
    body = b"".join(png_chunk(*chunk) for chunk in [*chunks, (b"IEND", b"")])
    return png_start(width, height, bands, 8 * pixels.itemsize) + body


def riff_chunk(kind: bytes, body: bytes) -> bytes:
    """Build a RIFF chunk, as WebP uses: its type, length and body, padded to an even size."""
    return struct.pack("<4sI", kind, len(body)) + body + b"\0" * (len(body) % 2)


def riff_chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield the type and the body of each chunk in a WebP file."""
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
    colors = _gif_colors(data, flags=data[10], at=13)
    at = 13 + len(colors)
    while data[at : at + 1] == b"!":
        at = _after_sub_blocks(data, at + 2)
    flags = data[at + 9]
    own_colors = _gif_colors(data, flags, at + 10)
    start = at + 10 + len(own_colors)
    # The pixels begin with one byte for the size of their codes.
    pixels = data[start : _after_sub_blocks(data, start + 1)]
    return GifImage(own_colors or colors, bool(flags & 0x40), pixels)


def _gif_colors(data: bytes, flags: int, at: int) -> bytes:
    """Return the colour table at `at`, whose presence and size the `flags` give."""
    if not flags & 0x80:
        return b""
    count = 2 << (flags & 7)
    return data[at : at + 3 * count]


def _after_sub_blocks(data: bytes, at: int) -> int:
    """Skip blocks that each start with their length, and the empty one that ends them."""
    while data[at]:
        at += 1 + data[at]
    return at + 1
