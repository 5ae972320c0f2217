"""Finds which way up a PNG or a WebP is, wherever Pillow would look."""

import re
import struct
import zlib
from collections.abc import Iterable
from contextlib import suppress

from patternlang.formats.pictures import chunks
from patternlang.formats.pictures.tiff_tags import ORIENTATION, UPRIGHT

_IN_XMP = re.compile(rb'tiff:Orientation(?:="|>)([0-9])')
_MOST_TEXT_BYTES = 1 << 20


def of_png(listed: Iterable[tuple[bytes, bytes]]) -> int:
    """Find it among the types and bodies of a PNG's chunks."""
    found: dict[bytes, bytes] = {}
    for kind, body in listed:
        if kind == b"eXIf":
            found[b"exif"] = body
        elif kind in (b"tEXt", b"zTXt", b"iTXt"):
            keyword, _, rest = body.partition(b"\0")
            with suppress(zlib.error, ValueError):
                found[keyword] = _text(kind, rest)
    exif = found.get(b"exif", b"")
    if not exif:
        # ImageMagick writes three lines of heading, and then hexadecimal digits.
        *_, digits = found.get(b"Raw profile type exif", b"").split(b"\n", 3)
        with suppress(ValueError):
            exif = bytes.fromhex(digits.decode("ascii"))
    return _in_either(exif, found.get(b"XML:com.adobe.xmp", b""))


def of_webp(data: bytes) -> int:
    found = dict(chunks.riff_chunks(data))
    return _in_either(found.get(b"EXIF", b""), found.get(b"XMP ", b""))


def _text(kind: bytes, rest: bytes) -> bytes:
    """Return the text of a PNG's chunk, from what follows its keyword."""
    if kind == b"tEXt":
        return rest
    if kind == b"zTXt":
        return zlib.decompressobj().decompress(rest[1:], _MOST_TEXT_BYTES)
    # Two bytes say whether and how it is compressed. A language and a translated keyword follow.
    _, _, text = rest[2:].split(b"\0", 2)
    return zlib.decompressobj().decompress(text, _MOST_TEXT_BYTES) if rest[0] else text


def _in_either(exif: bytes, xmp: bytes) -> int:
    in_xmp = _IN_XMP.search(xmp)
    return _first_tags(exif).get(ORIENTATION, int(in_xmp[1]) if in_xmp else UPRIGHT)


def _first_tags(exif: bytes) -> dict[int, int]:
    """Return the first 16 bits of each value in the first directory of EXIF data."""
    exif = exif.removeprefix(b"Exif\0\0")
    order = "<" if exif.startswith(b"II") else ">"
    try:
        (start,) = struct.unpack_from(f"{order}I", exif, 4)
        (count,) = struct.unpack_from(f"{order}H", exif, start)
        # An entry has its tag, type, length and value.
        return dict(struct.iter_unpack(f"{order}H6xH2x", exif[start + 2 : start + 2 + 12 * count]))
    except struct.error:
        return {}
