"""A stimulus has the light that was written, or a note says why not."""

import csv
import io
import json
import re
import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms, PngImagePlugin
from scipy.stats import skew
from support import SPECS, pixels, run, said, value

import patternlang

pytestmark = pytest.mark.usefixtures("folder")

PATCH = "figure ppd=32, gamma=2.2; blank degrees=4; "


def grays(spec, **options):
    run(spec, **options).save("a.png")
    shown = np.asarray(Image.open("a.png").convert("RGB")).astype(float)
    assert (shown == shown[..., :1]).all()
    return shown[..., 0]


@pytest.mark.parametrize(
    "noise",
    [
        "become 0.5 + 0.12 * randn",
        "become randn; become 0.5 + 0.12 * cell",
        "let n() = 0.12 * randn; become 0.5 + n()",
        "become 0.5 + 0.12 * randn; become cell",
    ],
)
def test_noise_is_light_in_every_item(noise):
    spec = f'{PATCH}{noise}; record low=min(values(cell)), high=max(values(cell)); set_contrast 0.15, "rms", luminance=0.4'
    items = [run(spec, item=item) for item in range(6)]
    fits = {one.records[0]["low"] >= 0 and one.records[0]["high"] <= 1 for one in items}
    assert fits == {True, False}
    for one in items:
        assert abs(skew(np.asarray(one.pattern).ravel() ** 2.2)) < 4 * np.sqrt(6) / 128
        assert not one.notes


@pytest.mark.parametrize("amplitude", [0.3, 0.5, 3])
def test_the_spec_may_say_what_its_values_are(amplitude):
    wave = f"{PATCH}become 0.5 + {amplitude} * cos(720 * x_deg); set_contrast 0.2, luminance=0.5"
    light = np.asarray(run(f'{wave}, values="light"').pattern)[0] ** 2.2
    assert light == pytest.approx(
        0.5
        + 0.1 * (cosine := np.cos(np.radians(720 * (np.arange(128) - 63.5) / 32))) / cosine.max()
    )
    assert ("taken for light" in said(wave)) == (amplitude == 3)
    levels = np.asarray(run(f'{wave}, values="levels"').pattern)[0] ** 2.2
    assert np.corrcoef(levels, np.clip(0.5 + amplitude * cosine, 0, 1) ** 2.2)[
        0, 1
    ] == pytest.approx(1)


@pytest.mark.parametrize(
    "levels",
    [
        "become level_for(0.5 + 0.05 * randn)",
        "become level_for(0.5) + 0.01 * randn",
        "become level_for(0.5); become cell + 0.01 * randn",
        "become 0.5 + 0.1 * randn if item > 0 else 0.5 + 0.1 * sin(45 * x)",
    ],
)
def test_levels_with_noise_on_them_stay_levels(levels):
    before = value("luminance()", PATCH + levels)
    assert value("luminance()", f'{PATCH}{levels}; set_contrast 0.1, "rms"') == pytest.approx(
        before
    )


def test_a_quantized_stimulus_keeps_its_white():
    assert set(grays(f"{PATCH}become rand; quantize 4; become 3 - cell").flat) == {0, 85, 170, 255}


def test_whole_numbers_in_a_stimulus_are_bytes(cli):
    assert set(grays("figure ppd=32; blank degrees=1, value=128").flat) == {128}
    wave = np.floor(128.5 + 20 * np.cos(np.radians(45 * np.arange(128))))
    assert grays(f"{PATCH}become round(128 + 20 * cos(45 * x))")[0].tolist() == wave.tolist()
    assert set(grays("figure ppd=32; blank degrees=1, value=51; become cell / 255").flat) == {51}
    assert "so it is dark" in cli("a.pat", spec=f"{PATCH}become x % 3").err
    # What is shown is not in the digest, so the same cells have the same one outside a stimulus.
    assert run(f"{PATCH}become x").digest == run("blank 128; become x").digest
    assert cli("a.pat", "-o", "a.tif", spec=f"{PATCH}become x").status == 0
    assert pixels("a.tif")[0].tolist() == [*range(128)]
    classes = run(f'{PATCH}become x % 3; palette "classes"; become (cell + 1) % 3')
    assert classes.pattern.black_and_white is None


def test_level_for_gives_a_picture_its_light(cli):
    Image.fromarray(np.uint8([[0, 64, 255]])).save("photo.png")
    found = grays('figure gamma=2.2; load "photo.png"; become level_for(cell / 255)')
    assert found.tolist() == [[0, round(255 * (64 / 255) ** (1 / 2.2)), 255]]
    assert set(grays('figure gamma=1; load "photo.png"; become level_for(0.2)').flat) == {51}
    assert "so it is dark" in cli("a.pat", spec='load "photo.png"; become cell / 255').err


def laid(placing, cycles=8):
    grating = (
        f"pattern g() {{ blank degrees=[8, 8.03]; become 0.5 + 0.4 * cos(360 * {cycles} * x_deg) }}"
    )
    return f'figure ppd=32, gamma="linear", extent=2; {grating}; overlay g(), {placing}'


@pytest.mark.parametrize(("angle", "scale", "cycles"), [(45, 1, 8), (20, 1, 3), (0, 0.8, 4)])
def test_the_contrast_that_resampling_costs_is_said(cli, angle, scale, cycles):
    note = cli("a.pat", "-o", "a.png", spec=laid(f"angle={angle}, scale={scale}", cycles)).err
    down, across = np.mgrid[:64, :64] / 32
    along = across * np.cos(np.radians(angle)) - down * np.sin(np.radians(angle))
    wave = np.exp(2j * np.pi * cycles / scale * along)
    kept = 2 * abs(((pixels("a.png")[..., 0] / 255 - 0.5) * wave).mean()) / 0.4
    assert int(re.search(r"loses about (\d+)%", note)[1]) / 100 == pytest.approx(
        1 - kept, abs=0.025
    )


@pytest.mark.parametrize("angle", [0, 90, 180, -90])
def test_a_right_angle_costs_nothing(cli, angle):
    assert (
        "note"
        not in cli("a.pat", "-o", "a.png", spec=laid(f"at=[0.013, 0.013], angle={angle}")).err
    )
    assert pixels("a.png").std() == pytest.approx(255 * 0.4 / np.sqrt(2), rel=0.01)


@pytest.mark.parametrize(
    ("rule", "note"),
    [
        ("become 0.5 + 0.1 * sin(360 * 20 * x_deg)", "20 cycles a degree"),
        ("become 0.5 + 0.1 * cos(360 * 17 * y_deg)", "17 cycles a degree"),
        ("become rand; filter frequency in 24..30", "passes no wave"),
        ("become 0.5 + 0.1 * cos(360 * 16 * x_deg)", ""),
        ("become 0.5 + 0.1 * cos(3600 * rand)", ""),
        ("become 0.5 + 0.1 * cos(12 * atan2(y_deg, x_deg))", ""),
    ],
)
def test_a_wave_too_fine_for_the_pixels(rule, note):
    assert note in said(PATCH + rule) if note else not said(PATCH + rule)


def test_a_sweep_that_changes_nothing(cli):
    spec = "param a = 1; param b = 1; param c = 99; figure size=c; polygon 3 + a + 0 * b"
    sweeps = [word for values in ("a=1,2", "b=1,2", "c=50,60") for word in ("--sweep", values)]
    done = cli("a.pat", *sweeps, "-o", "{index}.png", spec=spec)
    assert re.findall("every value of `(.)`", done.err) == ["b"]


def test_what_a_drawings_array_leaves_out_is_said(cli):
    spec = "pattern g() { noise 4 }; polygon 3"
    assert "note" not in cli("a.pat", "-o", "a.npy", spec=spec).err
    assert "but not the words" in cli("a.pat", "-o", "a.npy", spec=f"{spec}; overlay g()").err


def test_the_advice_for_a_photograph_in_degrees_gives_its_pixels():
    photo = np.random.default_rng(0).integers(0, 256, (64, 64), np.uint8)
    Image.fromarray(photo).save("photo.png")
    spec = 'figure ppd=32, extent=2; pattern p() { load "photo.png" }; draw circle(0, 0, 0.1); overlay p()'
    advice = re.search("add `(.*)`", said(spec))[1]
    assert np.array_equal(grays(f"{spec}, {advice}"), photo)


def linear_profile():
    """An sRGB profile, by name, whose curves have been made straight."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    curve = profile.index(b"para")
    profile[curve + 8 : curve + 16] = struct.pack(">HHi", 0, 0, 1 << 16)
    return bytes(profile)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif"])
def test_a_colour_profile_that_matters_is_said(name):
    usual = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    for profile in (usual, linear_profile()):
        Image.new("RGB", (4, 4), "teal").save(name, icc_profile=profile)
        assert ("colour profile" in said(f'load "{name}"')) == (profile != usual)


def test_a_pngs_own_gamma_is_said():
    for gamma in (1, 0.45455):
        chunks = PngImagePlugin.PngInfo()
        chunks.add(b"gAMA", struct.pack(">I", round(gamma * 100_000)))
        Image.new("L", (4, 4)).save("a.png", pnginfo=chunks)
        assert ("gamma of 1 " in said('load "a.png"')) == (gamma == 1)


def test_rasterize_keeps_a_contrast_below_one_step():
    faint = 'figure ppd=64, gamma="linear", dither=true; blank degrees=8; become 0.4 + 0.001 * sin(360 * x_deg)'
    wave = np.sin(2 * np.pi * (np.arange(512) - 255.5) / 64)
    assert 2 * (grays(f"{faint}; rasterize") * wave).mean() / 255 == pytest.approx(0.001, rel=0.05)


@pytest.mark.parametrize("level", [0.2, 0.55])
def test_set_contrast_keeps_greys_grey(level):
    Image.fromarray(np.uint8([[[200, 30, 30], [90, 90, 90], [160, 160, 160], [180, 60, 0]]])).save(
        "a.png"
    )
    spec = f'load "a.png"; set_contrast {level}, "rms"'
    assert np.ptp(run(spec).pattern.cells[0, 1:3], axis=1).max() < 1e-12
    assert value('[contrast("rms"), luminance()]', spec) == pytest.approx(
        [level, value("luminance()", 'load "a.png"')], abs=0.003
    )


@pytest.mark.parametrize("more", [[], ["--count", 2]])
def test_an_apostrophe_is_said(cli, more):
    assert (
        "--<-- is written with an apostrophe"
        in cli("a.pat", "-o", "a.csv", *more, spec='record word="--<--"').err
    )
    assert "apostrophe" not in cli("a.pat", "-o", "a.json", *more).err
    assert json.loads(Path("a.json").read_text())[0]["word"] == "--<--"


@pytest.mark.parametrize("coherence", [0.29, 0.57, 0.58])
def test_a_share_of_the_dots_is_rounded(coherence):
    spec = SPECS["vision/moving_dots"].read_text("utf-8") + "record signal=signal"
    result = patternlang.run(spec, params={"coherence": coherence, "seconds": 0.2})
    assert result.records[0]["signal"] == pytest.approx(coherence)


@pytest.mark.parametrize(("letter", "share"), [("H", 0.73), ("x", 0.55)])
def test_a_letter_is_as_high_as_the_reference_says(letter, share):
    ink = grays(f'figure ppd=200, extent=2; text "{letter}", size=1 / {share}') < 128
    assert ink.any(axis=1).sum() == pytest.approx(200, abs=2)


def test_the_manifest_has_the_frames_times(cli):
    spec = "figure fps=50, size=16; polygon 3; frame; frame seconds=0.5"
    cli("a.pat", "--count", 1, "-o", "{item}_{frame}.png", "-o", "list.csv", spec=spec)
    (row,) = csv.DictReader(io.StringIO(Path("list.csv").read_text()))
    assert json.loads(row["file_seconds"]) == [0.02, 0.5]


def test_a_png_is_said_to_lose_only_data(cli):
    assert "note" not in cli("a.pat", "-o", "a.png", spec="blank 8; become rand").err
    np.save("heights.npy", np.random.default_rng(0).random((8, 8)))
    assert "cannot hold its values" in cli("a.pat", "-o", "a.png", spec='load "heights.npy"').err
