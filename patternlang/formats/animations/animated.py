"""GIF, APNG and WebP animations.

Pillow encodes each picture, but its own writers hold every frame in memory, so the containers are
put together here. A frame is the patch that differs from the one before, and a change that comes
again is neither drawn nor encoded again.
"""

import functools
import io
import struct
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from PIL import Image, ImageChops

from patternlang.formats.pictures.chunks import (
    first_gif_image,
    png_chunk,
    png_chunks,
    png_start,
    riff_chunk,
    riff_chunks,
)
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault

Draw = Callable[..., Image.Image]
CLOCKS = {".gif": (100, 2), ".webp": (1000, 11)}
"""For each format: the ticks in a second, and the shortest delay that browsers do not stretch."""
_GIF_HAS_256_COLORS = 0x87
_GIF_IS_INTERLACED = 0x40


class Patch(NamedTuple):
    """The rectangle of a frame that differs from the frame before, with its encoded pixels."""

    x: int
    y: int
    width: int
    height: int
    data: bytes


def ticks(seconds: Sequence[Fraction], ending: str) -> dict[int, int]:
    """Return each kept frame's delay in the format's ticks, keyed by the frame's number.

    Frames that come too fast for the format are dropped. Start times are rounded, not delays, so
    rounding errors do not add up and the total time is right.
    """
    rate, least = CLOCKS[ending]
    *starts, end = (round(time * rate) for time in accumulate(seconds, initial=Fraction(0)))
    kept = [0]
    for number, start in enumerate(starts):
        if start - starts[kept[-1]] >= least and end - start >= least:
            kept.append(number)
    delays = pairwise([*(starts[number] for number in kept), max(end, least)])
    return {number: stop - start for number, (start, stop) in zip(kept, delays, strict=True)}


def _patches(
    frames: Sequence[Hashable],
    draw: Draw,
    encode: Callable[[Image.Image], bytes],
    whole: bool = False,
) -> Iterator[Patch]:
    picture = functools.lru_cache(2)(draw)

    @functools.cache
    def patch(before: Hashable, frame: Hashable) -> Patch:
        old, new = None if before is None else picture(before), picture(frame)
        box = 0, 0, *new.size
        if old:
            left, top, right, bottom = ImageChops.difference(old, new).getbbox(
                alpha_only=False
            ) or (0, 0, 1, 1)
            # WebP counts offsets in twos.
            box = left & ~1, top & ~1, right, bottom
        return Patch(box[0], box[1], box[2] - box[0], box[3] - box[1], encode(new.crop(box)))

    for before, frame in pairwise([None, *frames]):
        watch.poll()
        yield patch(None if whole else before, frame)


def _saved(picture: Image.Image, kind: str, **options: object) -> bytes:
    out = io.BytesIO()
    picture.save(out, kind, **options)
    return out.getvalue()


def _fitting(first: Image.Image, most: int, kind: str) -> Image.Image:
    if max(first.size) > most:
        raise Fault(f"a {kind} can be {most:,} pixels wide or high at most")
    return first


def _gif_image(picture: Image.Image) -> bytes:
    """Encode a picture as a GIF image descriptor's flags, a colour table and the pixel data.

    Colour 255 is the transparent one.
    """
    clear = picture.mode == "RGBA"
    if picture.convert("RGB").getcolors(256 - clear) is None:
        notes.tell(
            "a GIF has 256 colours at most, so some are changed", ".apng and .webp keep them"
        )
    if clear and any(picture.getchannel("A").histogram()[1:255]):
        notes.tell(
            "a GIF has no partial transparency, so it is cut at half", ".apng and .webp keep it"
        )
    indexed = picture.convert("RGB").quantize(256 - clear, dither=Image.Dither.NONE)
    indexed.putpalette(bytes(indexed.getpalette() or []).ljust(768, b"\0"))
    if clear:
        indexed.paste(255, mask=picture.getchannel("A").point(lambda alpha: 255 * (alpha < 128)))
    image = first_gif_image(_saved(indexed, "GIF", optimize=False, interlace=False))
    flags = _GIF_HAS_256_COLORS
    if image.is_interlaced:
        flags |= _GIF_IS_INTERLACED
    return bytes([flags]) + image.colors.ljust(768, b"\0") + image.pixels


def gif(frames: Sequence[Hashable], seconds: Sequence[Fraction], loop: bool, draw: Draw) -> bytes:
    """Encode a GIF. `draw` makes each frame's picture, and `seconds` says how long it lasts."""
    delays, first = ticks(seconds, ".gif"), _fitting(draw(frames[0]), 65535, "GIF")
    clear = first.mode == "RGBA"
    parts = [b"GIF89a", struct.pack("<HHBBB", *first.size, 0x70, 0, 0)]
    parts += [b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"] if loop and len(frames) > 1 else []
    patches = _patches([frames[number] for number in delays], draw, _gif_image, whole=clear)
    for patch, delay in zip(patches, delays.values(), strict=True):
        parts.append(
            struct.pack("<3sBHBx", b"!\xf9\x04", 9 if clear else 4, min(delay, 65535), 255)
        )
        parts += [b",", struct.pack("<4H", *patch[:4]), patch.data]
    return b"".join([*parts, b";"])


def apng(frames: Sequence[Hashable], seconds: Sequence[Fraction], loop: bool, draw: Draw) -> bytes:
    """Encode an APNG. `draw` makes each frame's picture, and `seconds` says how long it lasts."""

    def pixels(picture: Image.Image) -> bytes:
        return b"".join(
            body for kind, body in png_chunks(_saved(picture, "PNG")) if kind == b"IDAT"
        )

    first = draw(frames[0])
    parts = [png_start(*first.size, len(first.mode))]
    parts.append(png_chunk(b"acTL", struct.pack(">II", len(frames), not loop)))
    for number, (patch, time) in enumerate(
        zip(_patches(frames, draw, pixels), seconds, strict=True)
    ):
        delay = time.limit_denominator(int(65535 / max(float(time), 1))).as_integer_ratio()
        control = struct.pack(">5I2H2x", max(2 * number - 1, 0), *patch[2:4], *patch[:2], *delay)
        data = (
            (b"fdAT", struct.pack(">I", 2 * number) + patch.data)
            if number
            else (b"IDAT", patch.data)
        )
        parts += [png_chunk(b"fcTL", control), png_chunk(*data)]
    return b"".join([*parts, png_chunk(b"IEND", b"")])


def webp(frames: Sequence[Hashable], seconds: Sequence[Fraction], loop: bool, draw: Draw) -> bytes:
    """Encode a lossless WebP. `draw` makes each frame's picture; `seconds` are the durations."""

    def pixels(picture: Image.Image) -> bytes:
        chunks = dict(riff_chunks(_saved(picture, "WEBP", lossless=True, method=2)))
        return riff_chunk(b"VP8L", chunks[b"VP8L"])

    def threes(*numbers: int) -> bytes:
        return b"".join(min(number, 2**24 - 1).to_bytes(3, "little") for number in numbers)

    delays, first = ticks(seconds, ".webp"), _fitting(draw(frames[0]), 16383, "WebP")
    flags = 0x10 * (first.mode == "RGBA") | 0x02 * (len(frames) > 1)
    parts = [
        riff_chunk(b"VP8X", struct.pack("<I", flags) + threes(first.width - 1, first.height - 1))
    ]
    if len(frames) == 1:
        return riff_chunk(b"RIFF", b"WEBP" + parts[0] + pixels(first))
    parts.append(riff_chunk(b"ANIM", struct.pack("<IH", 0, not loop)))
    for patch, delay in zip(
        _patches([frames[n] for n in delays], draw, pixels), delays.values(), strict=True
    ):
        place = threes(patch.x // 2, patch.y // 2, patch.width - 1, patch.height - 1, delay)
        parts.append(riff_chunk(b"ANMF", place + b"\x02" + patch.data))
    return riff_chunk(b"RIFF", b"".join([b"WEBP", *parts]))
