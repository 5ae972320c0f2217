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

from patternlang.formats.pictures import chunks
from patternlang.formats.pictures.chunks import png_chunk, riff_chunk
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault

Draw = Callable[..., Image.Image]
CLOCKS = {".gif": (100, 2), ".webp": (1000, 11)}
"""For each format: the ticks in a second, and the shortest delay that browsers do not stretch."""
_MOST_IN_TWO_BYTES = 2**16 - 1
_MOST_IN_THREE_BYTES = 2**24 - 1

_GIF_SCREEN_FLAGS = 0x70
"""Eight bits for each of red, green and blue, and no table of colours for all the frames."""
_GIF_LOOP_FOR_EVER = b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"
_GIF_FRAME_CONTROL = b"!\xf9\x04"
_GIF_KEEP_FRAME = 0x04
_GIF_WIPE_FRAME = 0x08
_GIF_HAS_CLEAR_COLOR = 0x01
_GIF_CLEAR_COLOR = 255
_GIF_PALETTE_BYTES = 3 * 256

_WEBP_LARGEST_SIDE = 16383
_WEBP_HAS_ALPHA = 0x10
_WEBP_IS_ANIMATED = 0x02
_WEBP_DO_NOT_BLEND = b"\x02"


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
    rate, shortest = CLOCKS[ending]
    *starts, end = (round(time * rate) for time in accumulate(seconds, initial=Fraction(0)))
    kept = [0]
    for number, start in enumerate(starts):
        if start - starts[kept[-1]] >= shortest and end - start >= shortest:
            kept.append(number)
    changes = [starts[number] for number in kept]
    changes.append(max(end, shortest))
    delays = [stop - start for start, stop in pairwise(changes)]
    return dict(zip(kept, delays, strict=True))


def _patches(
    frames: Sequence[Hashable],
    draw: Draw,
    encode: Callable[[Image.Image], bytes],
    whole: bool = False,
) -> Iterator[Patch]:
    """Yield a patch for each frame. With `whole`, each covers the whole picture."""
    picture_of = functools.lru_cache(2)(draw)

    @functools.cache
    def patch(before: Hashable, frame: Hashable) -> Patch:
        if before is None:
            picture = picture_of(frame)
            box = 0, 0, picture.width, picture.height
        else:
            # The older one is asked for first, so that the newer does not push it from the cache.
            old_picture = picture_of(before)
            picture = picture_of(frame)
            box = _changed_box(old_picture, picture)
        left, top, right, bottom = box
        return Patch(left, top, right - left, bottom - top, encode(picture.crop(box)))

    for before, frame in pairwise([None, *frames]):
        watch.poll()
        yield patch(None if whole else before, frame)


def _changed_box(old: Image.Image, new: Image.Image) -> tuple[int, int, int, int]:
    """Return the left, top, right and bottom of what differs. It holds at least one pixel."""
    box = ImageChops.difference(old, new).getbbox(alpha_only=False)
    if box is None:
        return 0, 0, 1, 1
    left, top, right, bottom = box
    # WebP counts offsets in twos.
    return left - left % 2, top - top % 2, right, bottom


def _saved(picture: Image.Image, kind: str, **options: object) -> bytes:
    out = io.BytesIO()
    picture.save(out, kind, **options)
    return out.getvalue()


def _check_size(picture: Image.Image, largest_side: int, kind: str) -> None:
    if max(picture.size) > largest_side:
        raise Fault(f"a {kind} can be {largest_side:,} pixels wide or high at most")


def _play_count(loop: bool) -> int:
    """In APNG and WebP, 0 means for ever."""
    return 0 if loop else 1


def gif(frames: Sequence[Hashable], seconds: Sequence[Fraction], loop: bool, draw: Draw) -> bytes:
    """Encode a GIF. `draw` makes each frame's picture, and `seconds` says how long it lasts."""
    delays = ticks(seconds, ".gif")
    first = draw(frames[0])
    _check_size(first, _MOST_IN_TWO_BYTES, "GIF")
    parts = [b"GIF89a", struct.pack("<HHB2x", first.width, first.height, _GIF_SCREEN_FLAGS)]
    if loop and len(frames) > 1:
        parts.append(_GIF_LOOP_FOR_EVER)

    # A clear pixel would show the frame before, so such frames are whole, and are wiped after use.
    has_alpha = first.mode == "RGBA"
    flags = _GIF_WIPE_FRAME | _GIF_HAS_CLEAR_COLOR if has_alpha else _GIF_KEEP_FRAME
    patches = _patches([frames[number] for number in delays], draw, _gif_image, whole=has_alpha)
    for patch, delay in zip(patches, delays.values(), strict=True):
        control = struct.pack("<BHBx", flags, min(delay, _MOST_IN_TWO_BYTES), _GIF_CLEAR_COLOR)
        place = struct.pack("<4H", patch.x, patch.y, patch.width, patch.height)
        parts += [_GIF_FRAME_CONTROL, control, b",", place, patch.data]
    parts.append(b";")
    return b"".join(parts)


def _gif_image(picture: Image.Image) -> bytes:
    """Encode a picture as a GIF image descriptor's flags, a colour table and the pixel data."""
    has_alpha = picture.mode == "RGBA"
    most_colors = 255 if has_alpha else 256
    if picture.convert("RGB").getcolors(most_colors) is None:
        notes.tell(
            "a GIF has 256 colours at most, so some are changed", ".apng and .webp keep them"
        )
    indexed = picture.convert("RGB").quantize(most_colors, dither=Image.Dither.NONE)
    indexed.putpalette(bytes(indexed.getpalette() or []).ljust(_GIF_PALETTE_BYTES, b"\0"))
    if has_alpha:
        opacity = picture.getchannel("A")
        if any(opacity.histogram()[1:255]):
            notes.tell(
                "a GIF has no partial transparency, so it is cut at half", ".apng and .webp keep it"
            )
        is_clear = opacity.point(lambda level: 255 if level < 128 else 0)
        indexed.paste(_GIF_CLEAR_COLOR, mask=is_clear)

    image = chunks.first_gif_image(_saved(indexed, "GIF", optimize=False, interlace=False))
    # With all its bits set, the size of the table is 256.
    flags = chunks.GIF_HAS_COLORS | chunks.GIF_COLOR_BITS
    if image.is_interlaced:
        flags |= chunks.GIF_IS_INTERLACED
    return bytes([flags]) + image.colors.ljust(_GIF_PALETTE_BYTES, b"\0") + image.pixels


def apng(frames: Sequence[Hashable], seconds: Sequence[Fraction], loop: bool, draw: Draw) -> bytes:
    """Encode an APNG. `draw` makes each frame's picture, and `seconds` says how long it lasts."""
    first = draw(frames[0])
    parts = [
        chunks.png_start(first.width, first.height, bands=len(first.mode)),
        png_chunk(b"acTL", struct.pack(">II", len(frames), _play_count(loop))),
    ]
    patches = _patches(frames, draw, _png_pixels)
    # The fcTL and fdAT chunks are numbered in one sequence. The first frame is the still picture
    # too, so its pixels go in an IDAT chunk, which has no number.
    for number, (patch, time) in enumerate(zip(patches, seconds, strict=True)):
        if number == 0:
            parts.append(_apng_frame_control(0, patch, time))
            parts.append(png_chunk(b"IDAT", patch.data))
        else:
            parts.append(_apng_frame_control(2 * number - 1, patch, time))
            parts.append(png_chunk(b"fdAT", struct.pack(">I", 2 * number) + patch.data))
    parts.append(png_chunk(b"IEND", b""))
    return b"".join(parts)


def _apng_frame_control(sequence_number: int, patch: Patch, time: Fraction) -> bytes:
    # The delay is a fraction, whose numerator and denominator must each fit in two bytes.
    delay = time.limit_denominator(int(_MOST_IN_TWO_BYTES / max(float(time), 1)))
    place = struct.pack(">5I", sequence_number, patch.width, patch.height, patch.x, patch.y)
    return png_chunk(b"fcTL", place + struct.pack(">2H2x", delay.numerator, delay.denominator))


def _png_pixels(picture: Image.Image) -> bytes:
    png = _saved(picture, "PNG")
    return b"".join(body for kind, body in chunks.png_chunks(png) if kind == b"IDAT")


def webp(frames: Sequence[Hashable], seconds: Sequence[Fraction], loop: bool, draw: Draw) -> bytes:
    """Encode a lossless WebP. `draw` makes each frame's picture; `seconds` are the durations."""
    delays = ticks(seconds, ".webp")
    first = draw(frames[0])
    _check_size(first, _WEBP_LARGEST_SIDE, "WebP")
    flags = 0
    if first.mode == "RGBA":
        flags |= _WEBP_HAS_ALPHA
    if len(frames) > 1:
        flags |= _WEBP_IS_ANIMATED
    size = _in_three_bytes(first.width - 1, first.height - 1)
    parts = [b"WEBP", riff_chunk(b"VP8X", struct.pack("<I", flags) + size)]

    if len(frames) == 1:
        parts.append(_webp_pixels(first))
    else:
        parts.append(riff_chunk(b"ANIM", struct.pack("<4xH", _play_count(loop))))
        patches = _patches([frames[number] for number in delays], draw, _webp_pixels)
        for patch, delay in zip(patches, delays.values(), strict=True):
            control = _in_three_bytes(
                patch.x // 2, patch.y // 2, patch.width - 1, patch.height - 1, delay
            )
            parts.append(riff_chunk(b"ANMF", control + _WEBP_DO_NOT_BLEND + patch.data))
    return riff_chunk(b"RIFF", b"".join(parts))


def _webp_pixels(picture: Image.Image) -> bytes:
    bodies = dict(chunks.riff_chunks(_saved(picture, "WEBP", lossless=True, method=2)))
    return riff_chunk(b"VP8L", bodies[b"VP8L"])


def _in_three_bytes(*numbers: int) -> bytes:
    return b"".join(min(number, _MOST_IN_THREE_BYTES).to_bytes(3, "little") for number in numbers)
