"""Movies, as the system's own FFmpeg reads them."""

import json
import shutil
import subprocess
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from support import run

import patternlang

pytestmark = pytest.mark.skipif(not shutil.which("ffprobe"), reason="FFmpeg is not installed")
EACH_FORMAT = pytest.mark.parametrize("name", ["a.mp4", "a.webm"])
TURNING = 'figure extent=2.2, background="#204080"; repeat 6 { clear; polygon 3, phase=9 * step; fill "tomato"; frame }'


def decoded(name):
    """The frames, and their rate."""
    probe = ["ffprobe", "-v", "error", "-show_streams", "-of", "json", name]
    (facts,) = json.loads(subprocess.check_output(probe))["streams"]
    raw = ["-fps_mode", "passthrough", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    data = subprocess.check_output(["ffmpeg", "-v", "error", "-i", name, *raw])
    return np.frombuffer(data, np.uint8).reshape(-1, facts["height"], facts["width"], 3), facts[
        "r_frame_rate"
    ]


@EACH_FORMAT
@pytest.mark.parametrize("size", [[64, 48], [51, 37]])
@pytest.mark.parametrize("lossless", ["true", "false"])
def test_pixels_and_size(folder, name, size, lossless):
    result = run(f"figure size={size}, lossless={lossless}; {TURNING}")
    said = result.save(name)
    error = np.abs(decoded(name)[0] - np.array([np.asarray(one, int) for one in result.images()]))
    assert error.max() == 0 if lossless == "true" else np.median(error) <= 2 and error.mean() < 5
    assert any("compression" in note for note in said) == (lossless == "false")


@EACH_FORMAT
@pytest.mark.parametrize(
    ("fps", "rate"), [(60, "60/1"), (144, "144/1"), ("60000 / 1001", "60000/1001")]
)
def test_the_rate_is_exact_and_frames_are_held(folder, name, fps, rate):
    run(
        f"figure size=32, fps={fps}, lossless=true; {TURNING}; rotate 9; frame seconds=30 / ({fps}); clear; frame"
    ).save(name)
    frames, found = decoded(name)
    # WebM counts in nanoseconds.
    assert Fraction(found) == pytest.approx(Fraction(rate), rel=1e-7 * (name == "a.webm"), abs=0)
    assert len(frames) == 37 and (frames[6:36] == frames[6]).all()


def test_a_rate_that_cannot_hold_a_frame_is_raised_with_a_note(folder):
    said = run(f"figure size=32; {TURNING}; frame seconds=0.1").save("a.mp4")
    frames, rate = decoded("a.mp4")
    assert (rate, len(frames)) == ("50/1", 17) and any("has 50" in note for note in said)


@EACH_FORMAT
def test_it_carries_its_spec_and_is_the_same_each_time(cli, folder, name):
    (made,) = cli("a.pat", "-o", name, "--json", spec=f"figure size=32; {TURNING} # é <'>").lines
    first = (folder / name).read_bytes()
    assert cli("verify", name).status == 0 and patternlang.run_file(name).digest == made["digest"]
    assert cli("a.pat", "-o", name).status == 0 and (folder / name).read_bytes() == first


def test_memory_does_not_grow_with_the_frames(folder):
    result = run("figure size=200, extent=3; repeat 300 { clear; polygon 3, phase=step; frame }")
    result.save("a.mp4")
    tracemalloc.start()
    result.save("a.mp4")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * 3 * 200**2


def test_a_still_is_no_movie(cli):
    assert "needs frames" in cli("a.pat", "-o", "a.mp4", spec="polygon 3").err
