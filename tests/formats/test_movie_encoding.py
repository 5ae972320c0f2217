"""A movie's rate, the layout and colour tags of its pixels, and the notes on them."""

import io
from fractions import Fraction

import av
import numpy as np
import pytest
from PIL import Image

from patternlang.formats.animations import movies
from patternlang.messages import notes
from patternlang.messages.errors import Fault

COLORS = {"red": (200, 30, 40), "green": (20, 180, 60)}
HELD = [("red", 2), ("green", 1), ("red", 3)]
COMPRESSED = (
    "compression changes the pixels, and can erase dither and low contrasts; "
    "`figure lossless=true` keeps them"
)


def timing(seconds, rate):
    return movies.timing([Fraction(time) for time in seconds.split()], Fraction(rate))


@pytest.mark.parametrize(
    ("seconds", "rate", "new_rate", "ticks", "outcome"),
    [
        ("1/10 3/10 2", 10, 10, [1, 3, 20], None),
        ("1/500 3/500", 500, 500, [1, 3], None),
        ("1/10 1/4", 10, 20, [2, 5], "the movie has 20"),
        ("2/3 4/3", 10, 1.5, [1, 2], "the movie has 1.5"),
        ("1/240 1/10", 10, 240, [1, 24], "the movie has 240"),
        ("25/241 35/241 26/241", 10, 10, [1, 1, 2], "their times are rounded"),
        # The frames end at 1, 2.5, 3.99 and 5.49 ticks.
        ("0.1 0.15 0.149 0.15", 10, 10, [1, 2, 1, 1], "their times are rounded"),
    ],
)
def test_the_rate_and_the_ticks(seconds, rate, new_rate, ticks, outcome):
    with notes.collected() as said:
        assert timing(seconds, rate) == (new_rate, ticks)
    note = (
        f"some frames do not last a whole number of ticks at 10 a second, so {outcome}; "
        "set `figure fps=` to the screen's rate, and hold frames for whole ticks"
    )
    assert said == ([note] if outcome else [])


@pytest.mark.parametrize("seconds", ["1/241 1", "0.099 1"])
def test_a_frame_that_would_be_lost(seconds):
    with pytest.raises(Fault, match="at 10 a second, and some would be lost"):
        timing(seconds, 10)


def encoded(ending, size=(16, 18), lossless=False, carried=None):
    def draw(name):
        return Image.new("RGB", size, COLORS[name])

    with notes.collected() as said:
        return movies.encode(ending, HELD, draw, Fraction(10), lossless, carried), said


@pytest.mark.parametrize(
    ("ending", "size", "lossless", "codec", "layout"),
    [
        (".mp4", (18, 22), False, "h264", "yuv420p"),
        (".mp4", (17, 18), False, "h264", "yuv444p"),
        (".mp4", (18, 17), False, "h264", "yuv444p"),
        (".mp4", (17, 19), True, "h264", "gbrp"),
        (".webm", (17, 19), False, "vp9", "yuv420p"),
        (".webm", (17, 19), True, "vp9", "gbrp"),
    ],
)
def test_the_stream(ending, size, lossless, codec, layout):
    data, said = encoded(ending, size, lossless)
    with av.open(io.BytesIO(data)) as movie:
        frames = list(movie.decode(video=0))
        coder = movie.streams.video[0].codec_context
        assert (coder.name, coder.pix_fmt, (coder.width, coder.height)) == (codec, layout, size)
        # H.273 numbers BT.709 as 1, sRGB's curve as 13, and no matrix as 0.
        assert (coder.color_primaries, coder.color_trc) == (1, 13)
        # To FFmpeg, the limited range of levels is 1 and the full one is 2.
        assert (coder.colorspace, coder.color_range) == ((0, 2) if lossless else (1, 1))
    assert [frame.time for frame in frames] == pytest.approx([0, 0.1, 0.2, 0.3, 0.4, 0.5])

    colors = np.array([COLORS[name] for name, ticks in HELD for _ in range(ticks)])
    if lossless:
        assert [frame.to_image().getpixel((5, 5)) for frame in frames] == [*map(tuple, colors)]
    else:
        luma = 16 + 219 * colors @ [0.2126, 0.7152, 0.0722] / 255
        assert [bytes(frame.planes[0])[0] for frame in frames] == pytest.approx(luma, abs=3)

    unusual = (
        f"an MP4 that is {size[0]}×{size[1]} needs a kind of H.264 that not all players know; "
        "even sides, or a .webm, play in more"
    )
    assert said == [COMPRESSED] * (not lossless) + [unusual] * (layout == "yuv444p")


def test_an_mp4_can_start_before_it_has_all_come():
    data, _ = encoded(".mp4")
    assert data.index(b"moov") < data.index(b"mdat")


@pytest.mark.parametrize("carried", [None, "a spec"])
def test_the_comment(carried):
    with av.open(io.BytesIO(encoded(".mp4", carried=carried)[0])) as movie:
        assert movie.metadata.get("comment") == carried


def test_a_size_that_the_codec_refuses():
    with pytest.raises(Fault, match="this movie cannot be encoded: ") as raised:
        encoded(".webm", (70_000, 2))
    assert raised.value.hints == ("is it too large for the format?",)
