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
_BT709, _SRGB, _LIMITED = 1, 13, 1
"""FFmpeg's numbers for a colour matrix and primaries, a transfer curve, and a range of levels."""


def timing(seconds: Sequence[Fraction], rate: Fraction) -> tuple[Fraction, list[int]]:
    """Return a steady rate, and for how many of its ticks each frame is held.

    It is the figure's `rate`, unless that cannot keep the frames' times and another can.
    """
    if any(time * rate % 1 for time in seconds):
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
        options = {"fflags": "+bitexact"} | ({"movflags": "+faststart"} if ending == ".mp4" else {})
        try:
            with av.open(str(path), "w", options=options) as movie:
                if carried:
                    movie.metadata["comment"] = carried
                stream = _stream(movie, ending, draw(held[0][0]).size, rate, lossless)
                _write(movie, stream, held, draw)
        except av.FFmpegError as error:
            raise Fault(
                f"this movie cannot be encoded: {error.strerror}", "is it too large for the format?"
            ) from None
        return path.read_bytes()


def _stream(movie: Any, ending: str, size: tuple[int, int], rate: Fraction, lossless: bool) -> Any:
    codec, layout, options = _CODECS[ending, lossless]
    if not lossless:
        notes.tell(
            "compression changes the pixels, and can erase dither and low contrasts",
            "`figure lossless=true` keeps them",
        )
    if codec == "libx264" and (size[0] % 2 or size[1] % 2):
        layout = "yuv444p"
        notes.tell(
            "an MP4 that is {}×{} needs a kind of H.264 that not all players know".format(*size),
            "even sides, or a .webm, play in more",
        )
    stream = movie.add_stream(codec, rate, options=dict(options))
    coder = stream.codec_context
    coder.width, coder.height = size
    coder.pix_fmt = layout
    # The bytes depend on the number of threads, so it is fixed.
    coder.thread_count, coder.thread_type = 4, "FRAME"
    coder.color_primaries, coder.color_trc = _BT709, _SRGB
    if not lossless:
        coder.colorspace, coder.color_range = _BT709, _LIMITED
    return stream


def _write(
    movie: Any, stream: Any, held: Sequence[tuple[Hashable, int]], draw: Callable[..., Image]
) -> None:
    kept: dict[Hashable, Any] = {}
    coder = stream.codec_context
    tick, is_yuv = 0, coder.pix_fmt.startswith("yuv")
    colors = {"dst_colorspace": "ITU709", "dst_color_range": "MPEG"} if is_yuv else {}
    for key, count in held:
        frame = kept.get(key) or av.VideoFrame.from_image(draw(key)).reformat(
            format=coder.pix_fmt, **colors
        )
        if (len(kept) + 1) * coder.width * coder.height <= _PIXELS_KEPT:
            kept[key] = frame
        for frame.pts in range(tick, tick + count):
            watch.poll()
            movie.mux(stream.encode(frame))
        tick += count
    movie.mux(stream.encode())
