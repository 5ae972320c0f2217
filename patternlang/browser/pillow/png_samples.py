"""Unpacks the samples of a PNG file, by the format's specification."""

import struct
import zlib
from typing import NamedTuple

import numpy as np

from patternlang.formats.pictures.chunks import PngColor
from patternlang.numerics import Array
from patternlang.numerics.jit import lean_kernel, signed

_BANDS = {
    PngColor.GRAY: 1,
    PngColor.PALETTE: 1,
    PngColor.GRAY_ALPHA: 2,
    PngColor.RGB: 3,
    PngColor.RGBA: 4,
}
_WHOLE = [(0, 0, 1, 1)]
_ADAM7 = [
    (0, 0, 8, 8),
    (4, 0, 8, 8),
    (0, 4, 4, 8),
    (2, 0, 4, 4),
    (0, 2, 2, 4),
    (1, 0, 2, 2),
    (0, 1, 1, 2),
]
"""The passes of an interlaced picture: the first x and y, and the steps across and down."""
_SUB, _UP, _AVERAGE, _PAETH = range(1, 5)


class PngHeader(NamedTuple):
    width: int
    height: int
    bits: int
    color: PngColor
    is_interlaced: bool

    @property
    def bands(self) -> int:
        return _BANDS[self.color]


def header(body: bytes) -> PngHeader:
    """Read the chunk IHDR."""
    width, height, bits, color, interlacing = struct.unpack(">IIBB2xB", body)
    depths = {PngColor.GRAY: (1, 2, 4, 8, 16), PngColor.PALETTE: (1, 2, 4, 8)}.get(color, (8, 16))
    if bits not in depths or not (width and height):
        raise ValueError("its header is wrong")
    return PngHeader(width, height, bits, PngColor(color), bool(interlacing))


def samples(head: PngHeader, compressed: bytes) -> Array:
    """Return the rows, columns and bands of a picture, with the values that the file holds."""
    picture = np.empty((head.height, head.width, head.bands), "u2" if head.bits == 16 else "u1")
    stream = zlib.decompressobj()
    for x, y, across, down in _ADAM7 if head.is_interlaced else _WHOLE:
        part = picture[y::down, x::across]
        if not part.size:
            continue
        rows, columns, bands = part.shape
        # Each row begins with the number of its filter.
        row_bytes = 1 + (columns * bands * head.bits + 7) // 8
        data = bytearray(stream.decompress(compressed, rows * row_bytes))
        compressed = stream.unconsumed_tail
        if len(data) < rows * row_bytes:
            raise ValueError("its pixels end early")
        filtered = np.frombuffer(data, np.uint8).reshape(rows, row_bytes)
        if filtered[:, 0].max() > _PAETH:
            raise ValueError("a row has an unknown filter")
        _unfilter(filtered, max(bands * head.bits // 8, 1))
        part[:] = _unpacked(filtered[:, 1:], head.bits)[:, : columns * bands].reshape(part.shape)
    return picture


def _unpacked(rows: Array, bits: int) -> Array:
    if bits == 16:
        return np.ascontiguousarray(rows).view(">u2")
    shifts = np.arange(8 - bits, -1, -bits, dtype=np.uint8)
    return np.asarray((rows[..., None] >> shifts) & ((1 << bits) - 1)).reshape(len(rows), -1)


@lean_kernel
def _unfilter(rows: Array, pixel_bytes: int) -> None:
    """Add to each byte what its row's filter predicted from the bytes to its left and above."""
    for y in range(len(rows)):
        method = rows[y, 0]
        for x in range(1, rows.shape[1]):
            left = signed(rows[y, x - pixel_bytes]) if x > pixel_bytes else 0
            above = signed(rows[y - 1, x]) if y else 0
            if method == _SUB:
                rows[y, x] += left
            elif method == _UP:
                rows[y, x] += above
            elif method == _AVERAGE:
                rows[y, x] += (left + above) >> 1
            elif method == _PAETH:
                corner = signed(rows[y - 1, x - pixel_bytes]) if y and x > pixel_bytes else 0
                rows[y, x] += _paeth(left, above, corner)


@lean_kernel
def _paeth(left: int, above: int, corner: int) -> int:
    """Return the neighbour that is nearest to the plane through all three."""
    plane = left + above - corner
    if abs(plane - left) <= min(abs(plane - above), abs(plane - corner)):
        return left
    return above if abs(plane - above) <= abs(plane - corner) else corner
