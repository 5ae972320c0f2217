"""A stimulus or a number is right, or a note says how it is not."""

import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence
from support import ROOT, SPECS, pixels, run

import patternlang

GRATING = "noise size=64; become 0.02 * cos(360 * x / 32)"


@pytest.mark.parametrize("dither", ["false", "true"])
def test_quantize_reaches_its_top(dither):
    cells = np.asarray(run(f"noise size=8; become x / 7; quantize 256, dither={dither}").pattern)
    assert np.abs(cells[0] - np.arange(8) * 255 / 7).max() < 1 and cells.max() == 255


@pytest.mark.parametrize("ending", ["png", "svg", "pdf", "jpg", "gif"])
def test_a_stretch_is_said(cli, ending):
    said = cli("a.pat", "-o", f"a.{ending}", spec=GRATING).err
    assert "from -0.02 to 0.02, are stretched" in said and "figure range=" in said


def test_a_range_fixes_black_and_white(cli):
    assert "stretched" not in cli("a.pat", spec=f"{GRATING}; figure range=[-1, 1]").err
    wanted = (0.02 * np.cos(2 * np.pi * np.arange(64) / 32) + 1) * 127.5
    assert np.abs(pixels("a.png")[0] - wanted).max() <= 0.5001
    assert "are clipped" in cli("a.pat", spec=f"{GRATING}; figure range=[0, 1]").err
    assert "stretched" not in cli("a.pat", spec="noise size=8; become x / 7").err


def test_an_animation_has_one_scale(cli):
    spec = "noise size=64; repeat 30 { become sin(12 * step) * cos(360 * x / 32); frame }"
    assert "all frames together" in cli("a.pat", "-o", "a.apng", spec=spec).err
    first = [
        frame.convert("L").getpixel((0, 0))
        for frame in ImageSequence.Iterator(Image.open("a.apng"))
    ]
    wanted = np.sin(np.radians(12 * np.arange(30)))
    assert np.abs(first - (wanted / wanted.max() + 1) * 127.5).max() <= 0.5001


def test_a_set_says_that_its_scales_differ(cli):
    spec = "noise size=8; become (item + 1) * cos(45 * x)"
    words = "a.pat", "--count", 2, "-o", "{item}.png"
    assert "items differ in what black and white" in cli(*words, spec=spec).err
    assert "differ" not in cli(*words, spec=f"{spec}; figure range=[-2, 2]").err


@pytest.mark.parametrize(
    ("spec", "words", "said"),
    [
        ('figure extent=3, background="black"; polygon 4; fill "red"; set_luminance 0.2, whole=true', ["--background", "gray"], "the spec's background"),
        ('start sample("cameraman"); set_luminance 0.6', [], "% of the pixels would be brighter"),
        ('noise size=128; draw circle(64, 64, 3), fill="red"', [], "enlarged to 512×512"),
        ('noise size=8; become 100 * x; palette "gray", levels=1024', [], "range=[0, 1023]"),
        ("noise size=8; become 0.5 + normal(0, 0.1)", [], "mean + sigma * randn"),
        ("sprout at=[9, 9]; repeat 5 { grow within=circle(0, 0, 3) }", [], "outside `within`"),
        ("polygon 3; fill oklch(0.7, 0.4, 140)", [], "beyond what sRGB can show"),
        ('text "漢"', [], "the font has no 漢"),
    ],
)  # fmt: skip
def test_notes(cli, spec, words, said):
    call = cli("a.pat", *words, spec=spec)
    assert call.status == 0 and call.err.count(said) == 1


def test_deep_grey_at_full_scale(cli):
    cli("a.pat", spec='grid [[0, 1023]]; palette "gray"; figure range=[0, 1023]')
    assert pixels("a.png").tolist() == [[0, 65535]]


@pytest.mark.parametrize("ending", ["gif", "webp"])
def test_flicker_that_a_format_would_lose_is_refused(cli, ending):
    spec = "figure fps=100; grid [[0, 1]]; frame; grid [[1, 0]]; frame"
    call = cli("a.pat", "-o", f"a.{ending}", spec=spec)
    assert call.status == 1 and ".apng" in call.err and not Path(f"a.{ending}").exists()


def test_an_inner_let_gets_a_warning(cli):
    spec = "let total = 0; repeat 5 { let total = total + 1 }; record total=total"
    call = cli("a.pat", "--json", spec=spec)
    assert call.lines[0]["records"] == [{"total": 0}]
    assert (
        "ends with each round" in call.err and "ends with each round" in cli("check", "a.pat").err
    )


def test_no_shipped_spec_gets_a_warning():
    for path in SPECS.values():
        assert not patternlang.Spec.from_file(path).program.notes, path


def test_randn_is_normal():
    from scipy import stats

    cells = np.asarray(run("noise size=200; become randn").pattern).ravel()
    assert stats.kstest(cells, "norm").pvalue > 0.01


@pytest.mark.parametrize("blind", [[], ["--no-spec"]])
@pytest.mark.parametrize("ending", ["png", "npy", "svg"])
def test_resume_keeps_only_whole_files_of_this_item(cli, ending, blind):
    def make(seed, where, *more):
        outputs = "-o", f"{where}/{{item}}.{ending}", "-o", f"{where}/c.csv"
        return cli(
            "a.pat", "--count", 3, "--seed", seed, *outputs, *blind, *more, spec="noise size=8"
        )

    def contents(where):
        return {path.name: path.read_bytes() for path in Path(where).iterdir()}

    make(1, "set")
    make(2, "fresh")
    make(2, "set", "--resume")
    assert contents("set") == contents("fresh")
    Path(f"set/0.{ending}").write_bytes(b"")
    Path(f"set/1.{ending}").write_bytes(contents("set")[f"1.{ending}"][:-5])
    assert "1 were there already" in make(2, "set", "--resume").err
    assert contents("set") == contents("fresh")
    assert {row["seed"] for row in csv.DictReader(Path("set/c.csv").read_text().splitlines())} == {
        "2"
    }


@pytest.mark.parametrize(
    "picture", sorted(ROOT.glob("tests/released/*/corrected/made_*.png")), ids=lambda p: p.stem
)
def test_verify_names_the_correction(cli, picture):
    from patternlang.messages.corrections import Correction

    correction, call = (
        Correction[picture.stem.removeprefix("made_").upper()],
        cli("verify", picture),
    )
    if correction is Correction.CLOUD_AT_EDGE:
        # The picture carries the old tool's text, which still means what it did.
        assert call.status == 0
    else:
        assert call.status == 1 and f"correction in release {correction.release}" in call.err
        assert correction.description in call.err


def test_every_correction_has_a_picture_from_before_it():
    from patternlang.messages.corrections import Correction

    made = {path.stem for path in ROOT.glob("tests/released/*/corrected/made_*.png")}
    assert made == {f"made_{correction.name.lower()}" for correction in Correction}
