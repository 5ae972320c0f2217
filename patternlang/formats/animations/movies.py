"""MP4 and WebM movies, through PyAV and the FFmpeg libraries that it brings."""

import math
import tempfile
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import av
from PIL.Image import Image

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault

_FASTEST = 240
"""The most frames a second to which a rate is raised, so that every held frame is exact."""
_PIXELS_KEPT = 1 << 26
"""Frames that come again are not drawn again, as far as they fit in this many pixels."""
_VP9 = {"deadline": "realtime", "cpu-used": "6", "row-mt": "1", "b": "0"}
_CODECS = {
    (".mp4", False): ("libx264", "yuv420p", {"crf": "18", "preset": "veryfast"}),
    (".mp4", True): ("libx264rgb", "rgb24", {"qp": "0", "preset": "veryfast"}),
    (".webm", False): ("libvpx-vp9", "yuv420p", {"crf": "24", **_VP9}),
    (".webm", True): ("libvpx-vp9", "gbrp", {"lossless": "1", **_VP9}),
}
"""By ending and by whether it is lossless: the codec, the pixels' layout and its options."""

# FFmpeg's numbers for a colour matrix and primaries, a transfer curve, and a range of levels.
_BT709 = 1
_SRGB = 13
_LIMITED = 1


def timing(seconds: Sequence[Fraction], rate: Fraction) -> tuple[Fraction, list[int]]:
    """Return a steady rate, and for how many of its ticks each frame is held.

    It is the figure's `rate`, unless that cannot keep the frames' times and another can.
    """
    if any(time * rate % 1 for time in seconds):
        # The slowest rate at which every frame lasts a whole number of ticks.
        exact = Fraction(
            math.lcm(*(time.denominator for time in seconds)),
            math.gcd(*(time.numerator for time in seconds)),
        )
        cause = f"some frames do not last a whole number of ticks at {float(rate):g} a second"
        hint = "set `figure fps=` to the screen's rate, and hold frames for whole ticks"
        if exact <= _FASTEST:
            notes.tell(f"{cause}, so the movie has {float(exact):g}", hint)
            rate = exact
        elif min(seconds) * rate < 1:
            raise Fault(f"{cause}, and some would be lost", hint)
        else:
            notes.tell(f"{cause}, so their times are rounded", hint)
    starts = (
        math.floor(time * rate + Fraction(1, 2))
        for time in accumulate(seconds, initial=Fraction(0))
    )
    return rate, [stop - start for start, stop in pairwise(starts)]


def encode(
    ending: str,
    held: Sequence[tuple[Hashable, int]],
    draw: Callable[..., Image],
    rate: Fraction,
    lossless: bool,
    carried: str | None,
) -> bytes:
    """Encode frames, each held for some ticks. `draw` makes a frame's RGB picture."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"movie{ending}")
        options = {"fflags": "+bitexact"}
        if ending == ".mp4":
            options["movflags"] = "+faststart"
        first_frame, _ = held[0]
        try:
            with av.open(str(path), "w", options=options) as movie:
                if carried:
                    movie.metadata["comment"] = carried
                stream = _stream(movie, ending, draw(first_frame).size, rate, lossless)
                _write(movie, stream, held, draw)
        except av.FFmpegError as error:
            raise Fault(
                f"this movie cannot be encoded: {error.strerror}", "is it too large for the format?"
            ) from None
        return path.read_bytes()


def _stream(movie: Any, ending: str, size: tuple[int, int], rate: Fraction, lossless: bool) -> Any:
    codec, layout, options = _CODECS[ending, lossless]
    width, height = size
    if not lossless:
        notes.tell(
            "compression changes the pixels, and can erase dither and low contrasts",
            "`figure lossless=true` keeps them",
        )
    if codec == "libx264" and (width % 2 or height % 2):
        # The usual layout keeps one colour for each two by two pixels.
        layout = "yuv444p"
        notes.tell(
            f"an MP4 that is {width}×{height} needs a kind of H.264 that not all players know",
            "even sides, or a .webm, play in more",
        )
    stream = movie.add_stream(codec, rate, options=dict(options))
    coder = stream.codec_context
    coder.width = width
    coder.height = height
    coder.pix_fmt = layout
    # The bytes depend on the number of threads, so it is fixed.
    coder.thread_count = 4
    coder.thread_type = "FRAME"
    coder.color_primaries = _BT709
    coder.color_trc = _SRGB
    if not lossless:
        coder.colorspace = _BT709
        coder.color_range = _LIMITED
    return stream


def _write(
    movie: Any, stream: Any, held: Sequence[tuple[Hashable, int]], draw: Callable[..., Image]
) -> None:
    coder = stream.codec_context
    conversion = {"format": coder.pix_fmt}
    if coder.pix_fmt.startswith("yuv"):
        conversion |= {"dst_colorspace": "ITU709", "dst_color_range": "MPEG"}
    most_kept = _PIXELS_KEPT // (coder.width * coder.height)
    kept: dict[Hashable, Any] = {}
    tick = 0
    for key, tick_count in held:
        frame = kept.get(key)
        if frame is None:
            frame = av.VideoFrame.from_image(draw(key)).reformat(**conversion)
            if len(kept) < most_kept:
                kept[key] = frame
        for _ in range(tick_count):
            watch.poll()
            frame.pts = tick
            movie.mux(stream.encode(frame))
            tick += 1
    # With no frame, the encoder gives up those that it has held back.
    movie.mux(stream.encode())
