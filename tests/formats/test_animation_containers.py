"""Each field of a GIF, APNG or WebP animation, as the format's standard lays it out."""

import io
import struct
from fractions import Fraction

import numpy as np
import png
import pytest
from PIL import Image, ImageSequence

from patternlang.formats.animations import animated
from patternlang.messages import notes
from patternlang.messages.errors import Fault

TENTH = Fraction(1, 10)
WRITERS = [animated.gif, animated.apng, animated.webp]
TOO_MANY = "a GIF has 256 colours at most, so some are changed; .apng and .webp keep them"
PARTLY_CLEAR = "a GIF has no partial transparency, so it is cut at half; .apng and .webp keep it"


def film(mode="RGB"):
    """Four frames of 15 by 11. The second and third change a rectangle, and the last nothing."""
    first = Image.new(mode, (15, 11), "navy")
    if mode == "RGBA":
        first.putpixel((0, 0), (0, 0, 0, 0))
    second = first.copy()
    second.paste("red", (7, 5, 12, 8))
    third = second.copy()
    third.paste("lime", (4, 6, 5, 11))
    return [first, second, third, third]


# The x, y, width and height of those changes, from an even corner.
PATCHES = [(0, 0, 15, 11), (6, 4, 6, 4), (4, 6, 1, 5), (0, 0, 1, 1)]
SECONDS = [TENTH, 2 * TENTH, 3 * TENTH, Fraction(5, 2)]


def written(write, pictures, seconds=None, loop=True):
    seconds = seconds or SECONDS[: len(pictures)]
    return write(range(len(pictures)), seconds, loop, pictures.__getitem__)


def shown(picture):
    pixels = np.asarray(picture.convert("RGBA"))
    return (pixels * (pixels[..., 3:] > 0)).tolist()


def played(data):
    return [shown(frame) for frame in ImageSequence.Iterator(Image.open(io.BytesIO(data)))]


@pytest.mark.parametrize(
    ("ending", "milliseconds", "delays"),
    [
        (".gif", [20, 20, 30], {0: 2, 1: 2, 2: 3}),
        (".gif", [10] * 6, {0: 2, 2: 2, 4: 2}),
        (".gif", [10] * 5, {0: 2, 2: 3}),
        (".gif", [100, 10, 100], {0: 10, 1: 11}),
        (".gif", [100, 10], {0: 11}),
        (".gif", [33, 33, 33], {0: 3, 1: 4, 2: 3}),
        (".gif", [1], {0: 2}),
        (".webp", [11, 11], {0: 11, 1: 11}),
        (".webp", [10, 12, 1000], {0: 22, 2: 1000}),
        (".webp", [50, 10], {0: 60}),
        (".webp", [1, 1], {0: 11}),
    ],
)
def test_frames_that_come_too_fast_are_dropped(ending, milliseconds, delays):
    assert animated.ticks([Fraction(time, 1000) for time in milliseconds], ending) == delays


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
@pytest.mark.parametrize("count", [1, 2, 4])
def test_the_frames_are_played_as_they_were_drawn(write, mode, count):
    pictures = film(mode)[:count]
    with notes.collected() as said:
        assert played(written(write, pictures)) == list(map(shown, pictures))
    assert said == []


@pytest.mark.parametrize("write", WRITERS)
def test_a_pixel_can_become_clear_again(write):
    pictures = [Image.new("RGBA", (2, 2), (9, 9, 9, opacity)) for opacity in (255, 0, 255)]
    assert played(written(write, pictures)) == list(map(shown, pictures))


@pytest.mark.parametrize("write", [animated.gif, animated.webp])
def test_a_dropped_frame_is_left_out(write):
    first, second, third, _ = film()
    data = written(write, [first, second, third], [Fraction(1, 1000), TENTH, TENTH])
    assert played(data) == [shown(first), shown(third)]


@pytest.mark.parametrize(
    ("write", "name", "most"), [(animated.gif, "GIF", 65_535), (animated.webp, "WebP", 16_383)]
)
@pytest.mark.parametrize("way", [1, -1])
def test_the_longest_side(write, name, most, way):
    data = written(write, [Image.new("RGB", (most, 1)[::way])])
    assert Image.open(io.BytesIO(data)).size == (most, 1)[::way]
    with pytest.raises(Fault, match=f"a {name} can be {most:,} pixels wide or high at most"):
        written(write, [Image.new("RGB", (most + 1, 1)[::way])])


# GIF


def gif_frames(data):
    """The flags, delay, clear index and rectangle of each frame."""
    file = io.BytesIO(data[data.index(b"!\xf9") :])
    frames = []
    while (start := file.read(3)) != b";":
        flags, delay, clear, end, *box, table = struct.unpack("<BHB2s4HB", file.read(15))
        # Each has a table of 256 colours, and is not interlaced.
        assert (start, end, table) == (b"!\xf9\4", b"\0,", 0b10000111)
        file.read(3 * 256 + 1)
        while length := file.read(1)[0]:
            file.read(length)
        frames.append((flags, delay, clear, tuple(box)))
    return frames


@pytest.mark.parametrize(("count", "loop"), [(1, True), (2, True), (2, False), (3, True)])
def test_the_start_of_a_gif(count, loop):
    for_ever = b"!\xff\x0bNETSCAPE2.0\3\1\0\0\0" if loop and count != 1 else b""
    start = b"GIF89a\x0f\0\x0b\0\x70\0\0" + for_ever + b"!\xf9"
    assert written(animated.gif, film()[:count], loop=loop).startswith(start)


@pytest.mark.parametrize(
    # Bits 2 to 4 say what becomes of a frame: 1 keeps it, and 2 wipes it.
    ("mode", "flags", "boxes"),
    [("RGB", 0b00100, PATCHES), ("RGBA", 0b01001, PATCHES[:1] * 4)],
)
def test_the_frames_of_a_gif(mode, flags, boxes):
    assert gif_frames(written(animated.gif, film(mode))) == [
        (flags, delay, 255, box) for delay, box in zip([10, 20, 30, 250], boxes, strict=True)
    ]


def test_the_longest_delay_of_a_gif():
    data = written(animated.gif, film()[:2], [Fraction(655), Fraction(656)])
    assert [delay for _, delay, _, _ in gif_frames(data)] == [65_500, 65_535]


def test_a_large_frame_of_a_gif_is_not_interlaced():
    picture = Image.fromarray(np.arange(400, dtype=np.uint16).reshape(20, 20).astype(np.uint8))
    data = written(animated.gif, [picture.convert("RGB")])
    assert len(gif_frames(data)) == 1
    assert played(data) == [shown(picture)]


@pytest.mark.parametrize(("mode", "most"), [("RGB", 256), ("RGBA", 255)])
def test_the_colours_that_a_gif_can_hold(mode, most):
    def colorful(count):
        colors = [(n % 16 * 16, n // 16 * 15, 7) for n in range(count)]
        return Image.fromarray(np.uint8([colors])).convert(mode)

    with notes.collected() as said:
        assert played(written(animated.gif, [colorful(most)])) == [shown(colorful(most))]
        assert said == []
        frames = played(written(animated.gif, [colorful(most + 1)]))
    assert said == [TOO_MANY]
    assert (np.array(frames)[..., 3] == 255).all()


@pytest.mark.parametrize(
    ("opacity", "is_clear"), [(0, True), (1, True), (127, True), (128, False), (254, False)]
)
def test_a_gif_cuts_opacity_at_half(opacity, is_clear):
    picture = Image.fromarray(np.uint8([[[9, 8, 7, opacity], [1, 2, 3, 255]]]))
    with notes.collected() as said:
        data = written(animated.gif, [picture])
    assert played(data) == [[[[0, 0, 0, 0] if is_clear else [9, 8, 7, 255], [1, 2, 3, 255]]]]
    assert said == ([PARTLY_CLEAR] if opacity else [])


# APNG


@pytest.mark.parametrize(("loop", "plays"), [(True, 0), (False, 1)])
def test_the_chunks_of_an_apng(loop, plays):
    found = list(png.Reader(bytes=written(animated.apng, film(), loop=loop)).chunks())
    kinds = b"IHDR acTL fcTL IDAT fcTL fdAT fcTL fdAT fcTL fdAT IEND".split()
    assert [kind for kind, _ in found] == kinds
    assert struct.unpack(">IIBBBBB", found[0][1]) == (15, 11, 8, 2, 0, 0, 0)
    assert struct.unpack(">II", found[1][1]) == (4, plays)
    assert [struct.unpack(">5I2H2B", body) for kind, body in found if kind == b"fcTL"] == [
        (0, 15, 11, 0, 0, 1, 10, 0, 0),
        (1, 6, 4, 6, 4, 1, 5, 0, 0),
        (3, 1, 5, 4, 6, 3, 10, 0, 0),
        (5, 1, 1, 0, 0, 5, 2, 0, 0),
    ]
    assert [int.from_bytes(body[:4]) for kind, body in found if kind == b"fdAT"] == [2, 4, 6]


@pytest.mark.parametrize(
    ("seconds", "delay"),
    [
        (Fraction(1, 65_535), (1, 65_535)),
        (Fraction(1, 65_536), (1, 65_535)),
        (Fraction(65_535, 32_768), (65_533, 32_767)),
        (Fraction(60_001, 1000), (60_001, 1000)),
        (Fraction(1_000_001, 1000), (1000, 1)),
    ],
)
def test_the_delay_of_an_apng_fits_in_two_bytes_over_two(seconds, delay):
    data = written(animated.apng, film()[:1], [seconds])
    stored = struct.unpack(">2H", dict(png.Reader(bytes=data).chunks())[b"fcTL"][20:24])
    assert Fraction(*stored) == pytest.approx(Fraction(*delay), rel=1e-7)


# WebP


def webp_chunks(data):
    assert data[:12] == b"RIFF" + struct.pack("<I", len(data) - 8) + b"WEBP"
    file = io.BytesIO(data[12:])
    found = []
    while header := file.read(8):
        kind, length = struct.unpack("<4sI", header)
        found.append((kind, file.read(length + length % 2)))
    return found


def triples(*numbers):
    return b"".join(number.to_bytes(3, "little") for number in numbers)


@pytest.mark.parametrize(("mode", "flags"), [("RGB", 0), ("RGBA", 0b10000)])
def test_a_webp_of_one_frame_is_a_still(mode, flags):
    header, (kind, _) = webp_chunks(written(animated.webp, film(mode)[:1]))
    assert header == (b"VP8X", bytes([flags, 0, 0, 0]) + triples(14, 10))
    assert kind == b"VP8L"


@pytest.mark.parametrize(("mode", "flags"), [("RGB", 0b00010), ("RGBA", 0b10010)])
@pytest.mark.parametrize(("loop", "plays"), [(True, 0), (False, 1)])
def test_the_chunks_of_an_animated_webp(mode, flags, loop, plays):
    header, control, *frames = webp_chunks(written(animated.webp, film(mode), loop=loop))
    assert header == (b"VP8X", bytes([flags, 0, 0, 0]) + triples(14, 10))
    assert control == (b"ANIM", bytes([0, 0, 0, 0, plays, 0]))
    fields = [(0, 0, 14, 10, 100), (3, 2, 5, 3, 200), (2, 3, 0, 4, 300), (0, 0, 0, 0, 2500)]
    assert [(kind, body[:20]) for kind, body in frames] == [
        (b"ANMF", triples(*numbers) + b"\2VP8L") for numbers in fields
    ]


def test_the_longest_delay_of_a_webp():
    _, _, (_, frame), _ = webp_chunks(written(animated.webp, film()[:2], [Fraction(10**5), TENTH]))
    assert frame[12:15] == b"\xff\xff\xff"
