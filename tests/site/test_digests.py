"""In Chromium, the shipped specs and the manual's examples give the desktop's digests."""

import base64
import io
import json
import re
import zlib

import example_links
import numpy as np
import pages
import pytest
from PIL import Image
from site_support import SITE, call
from support import FROZEN, ROOT, SPECS

import patternlang

SAMPLE = [
    "art/mosaic",
    "art/stippled_portrait",
    "biology/oak",
    "bozkov/fig03_entropy",
    "classics/canopy",
    "classics/maze",
    "classics/meadow",
    "cohen/fig08_stages",
    "cohen/fig12_hierarchy",
    "huang/fig04_noisy_pictures",
    "kolers/fig01_spiral",
    "miyashita/lures",
    "showcase/landscape",
    "sprott/fig05_cat",
    "tools/compare_fills",
    "vision/gabor",
    "vision/phase_scrambled",
]
ONE_EXAMPLE_IN = 4


def linked_in(page):
    """The specs in the links of one of the site's pages."""
    fragments = re.findall(r'playground/#spec=([\w-]+)"', page.read_text("utf-8"))
    return [json.loads(zlib.decompress(base64.urlsafe_b64decode(f"{f}=="))) for f in fragments]


def pytest_generate_tests(metafunc):
    wants_all = metafunc.config.getoption("--all-specs")
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", SPECS if wants_all else SAMPLE)
    if "example" in metafunc.fixturenames:
        manual = [SITE / "index.html", *sorted((SITE / "docs").rglob("*.html"))]
        examples = [
            pytest.param(example, id=f"{page.stem}-{number}")
            for page in manual
            for number, example in enumerate(linked_in(page))
        ]
        metafunc.parametrize("example", examples[:: 1 if wants_all else ONE_EXAMPLE_IN])


def test_a_shipped_spec(warm, name):
    (linked,) = linked_in(SITE / "specs" / f"{name}.html")
    answer = call(warm, "run/draw", **linked)
    assert answer.get("digest") == FROZEN[name], answer["problems"]
    assert all(claim["holds"] for claim in answer["claims"])
    assert answer["picture"]["still"].startswith("data:image/")


def test_an_example_in_the_manual(warm, example, folder):
    answer = call(warm, "run/draw", **example)
    for name, text in example["uses"].items():
        (folder / name).write_text(text, "utf-8")
    try:
        digest = patternlang.run(example["text"]).digest
    except patternlang.SpecError as error:
        # It reads a file of the user's.
        (problem,) = answer["problems"]
        assert problem["message"] == f"{error.diagnostics[0].message} here"
        assert "drop the file" in problem["hints"][0]
    else:
        assert answer.get("digest") == digest, answer["problems"]


def test_every_example_has_its_link():
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        wanted = example_links.SPEC_BLOCK.findall(page.read_text("utf-8"))
        if page.name == "core.md":
            wanted = [f"{text}\n" for text in pages.CORE_EXAMPLES.values()] + wanted
        built = "index" if page.name == "README.md" else page.relative_to(ROOT).with_suffix("")
        assert [spec["text"] for spec in linked_in(SITE / f"{built}.html")] == wanted, page


@pytest.mark.parametrize(
    "spec",
    [
        "sprout; repeat 30 { grow; branch }",
        'figure background="none"; polygon 5; fill "#f008"; polygon 3; fill "#00f8"',
        "scatter 300; voronoi; fill hsl(360 * rand, 0.6, 0.6); clip circle(50, 50, 45)",
        "noise size=24; become x % 5; erase when x < 3",
        "noise size=24; rotate 30",
        'start sample("cat"); figure size=100',
        'start sample("terrain")',
        'figure gamma=2.2, bits=16, size=90; blank 30; become x / 29; draw circle(9, 9, 5), fill="gray"',
    ],
)
def test_a_png_has_the_commands_pixels(warm, spec, folder):
    answer = call(warm, "run/png", name="a.pat", text=spec)
    ours = Image.open(io.BytesIO(base64.b64decode(answer["files"]["a.png"])))
    patternlang.run(spec).save("a.png")
    theirs = Image.open("a.png")
    assert ours.mode == theirs.mode and ours.getpalette() == theirs.getpalette()
    assert ours.info.get("transparency") == theirs.info.get("transparency")
    assert np.array_equal(ours, theirs)


@pytest.mark.parametrize(
    "spec",
    [
        # Each has a product or a sum that is too large for 32 bits.
        "blank [70000, 1]; become x % 7; resize [65001, 1], smooth=false",
        "record s=spectrum([n % 5 for n in 1..50021])[1][9]",
        "blank [70000, 2]; record most=max(values(index * index * x))",
        'scatter 9; fill "#fffffffe"; stamp circle(0, 0, 2); figure background="black"',
        "let depth(n) = 0 if n == 0 else 1 + depth(n - 1); record n=depth(195)",
        "record n=" + "(1 + " * 45 + "1" + ")" * 45,
    ],
)
def test_large_numbers_and_deep_calls(warm, spec):
    answer = call(warm, "run/draw", name="a.pat", text=spec)
    result = patternlang.run(spec)
    assert answer.get("digest") == result.digest, answer["problems"]
    wanted = [value for row in result.records for value in row.values()]
    assert [float(text) for row in answer["records"]["rows"] for text in row] == pytest.approx(
        wanted
    )


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("blank [4, 1]; become x * 1e308", "too large"),
        ("noise size=1000000", "limit"),
        ("blank 30000; become x + rand", "memory"),
        ("let depth(n) = 1 + depth(n + 1); record n=depth(0)", "`recursion` limit"),
        ('load "/packages/patternlang/specs/art/mosaic.pat"', "there is no file"),
        ('use "../../packages/patternlang/specs/art/mosaic.pat"', "there is no file"),
        ('text "a", size=3; rasterize 40', "digest may differ"),
        ('text "a", size=3; record b=bounds(whole=true)', "digest may differ"),
    ],
)
def test_what_is_refused_or_noted(warm, spec, words):
    (problem,) = call(warm, "run/draw", name="a.pat", text=spec)["problems"]
    assert words in problem["message"]
