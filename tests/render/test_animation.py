import os
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageSequence
from support import SPECS, run

import patternlang
from patternlang.render import raster

pytestmark = pytest.mark.usefixtures("folder")
MOVIES = {
    "drawing": 'for n in [1, 2, 3, 3, 1] { clear; polygon 4, radius=n; fill "teal"; frame }',
    "clear": 'figure background="none", colors=8; for n in 1..3 { clear; draw circle(n, 0, 1), fill="red"; frame }',
    "tree": 'sprout; repeat 4 { grow; frame "a caption" if step > 1 else "" }',
    "grid": "noise size=20, weights=[1, 1, 1]; repeat 3 { vote 2; frame }; erase rect(2, 2, 5, 5); frame",
    "chart": "for n in 2..3 { clear; plot 1..n, 1..n; frame }",
    "mixed": "noise size=5; frame; noise size=[9, 3]; frame; clear; sprout; frame; plot [1], [1]; frame",
}


def played(name):
    frames, times = [], []
    for frame in ImageSequence.Iterator(Image.open(name)):
        frames.append(np.asarray(frame.convert("RGBA").convert("RGBa"), int))
        times.append(frame.info["duration"])
    return frames, times


@pytest.mark.parametrize("ending", ["gif", "apng", "webp"])
@pytest.mark.parametrize("movie", MOVIES)
def test_pillow_plays_the_frames(movie, ending):
    result = run(MOVIES[movie]).styled(size=120)
    result.save(f"a.{ending}"), result.save("f/{frame:02}.png")
    frames, times = played(f"a.{ending}")
    stills = [
        Image.open(f"f/{name}").convert("RGBA").convert("RGBa") for name in sorted(os.listdir("f"))
    ]
    assert times == [40] * len(result.frames) == [40] * len(stills)
    assert np.abs(np.array(frames) - stills).mean() <= (0.2 if ending == "gif" else 0)
    assert len(ElementTree.fromstring(result.svg()).findall(".//{*}animate")) > 1


def test_frames_share_one_scale():
    areas = [(np.asarray(image)[..., 0] < 128).sum() for image in run(MOVIES["drawing"]).images()]
    assert np.array(areas) / areas[0] == pytest.approx([1, 4, 9, 9, 1], rel=0.02)


@pytest.mark.parametrize(
    ("fps", "exact"), [(25, ["gif", "webp"]), (30, []), (40, ["webp"]), (120, [])]
)
@pytest.mark.parametrize("ending", ["gif", "apng", "webp"])
def test_the_total_time_is_right_and_an_impossible_rate_is_told(fps, exact, ending):
    spec = f"figure fps={fps}, size=16; repeat {3 * fps} {{ clear; polygon 3, phase=step; frame }}; frame seconds=1.5"
    notes, times = run(spec).save(f"a.{ending}"), played(f"a.{ending}")[1]
    assert (
        sum(times) == pytest.approx(4500)
        and min(times) >= {"gif": 20, "webp": 11, "apng": 8}[ending]
    )
    assert ("cannot keep" in str(notes)) == (ending not in [*exact, "apng"])


def test_an_svg_shows_one_frame_at_every_moment():
    svg = ElementTree.fromstring(run(MOVIES["drawing"]).svg())
    animations = [
        (a.get("keyTimes").split(";"), a.get("values").split(";"))
        for a in svg.findall(".//{*}animate")
    ]

    def shown(time):
        states = [[v for k, v in zip(*a, strict=True) if float(k) <= time][-1] for a in animations]
        return [n for n, state in enumerate(states) if state == "inline"]

    assert [shown(time) for time in (0.1, 0.3, 0.5, 0.7, 0.9)] == [[0], [1], [2], [2], [0]]
    assert svg.find(".//{*}animate").get("dur") == "0.200000s"


def test_a_minute_of_spiral_is_one_turn_of_frames(monkeypatch):
    result, drawn, draw = patternlang.run_file(SPECS["kolers/illusion"]), [], raster.draw
    monkeypatch.setattr(raster, "draw", lambda scene: drawn.append(1) or draw(scene))
    result.save("a.gif", size=100)
    assert len(result.frames) == 3001 and len({id(frame.pattern) for frame in result.frames}) == 21
    assert len(drawn) < 30 and sum(played("a.gif")[1]) == 65_000
