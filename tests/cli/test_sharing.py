"""Pictures that carry their spec."""

import json
import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from PIL import Image
from support import ROOT, run

import patternlang
from patternlang.export import recipe

SPEC = """# ünï </svg> ]]> & (a) \\ "q"
use "parts/star.pat"
param n = 3
param name = "x"
figure size=40
star n + item; fill random_color()
"""
ENDINGS = ["png", "svg", "jpg", "pdf", "gif", "apng", "webp", "tif"]
FIXTURES = sorted((ROOT / "tests" / "fixtures").glob("format*/made_*"))


@pytest.fixture
def made(cli):
    os.mkdir("parts")
    Path("parts/star.pat").write_text(
        'use "../more.pat"\npattern star(n) { polygon n; deflect GA=amp }'
    )
    Path("more.pat").write_text("let amp = uniform()")

    def make(name, *more, spec=SPEC):
        return cli(
            "a.pat",
            "-o",
            name,
            "--seed",
            9,
            "--item",
            2,
            "--set",
            "n=5",
            "--json",
            *more,
            spec=spec,
        ).lines[0]

    return make


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("padding", [0, 70_000])
def test_a_picture_alone_gives_its_spec_and_itself_again(cli, made, ending, padding):
    name, spec = f"a.{ending}", SPEC + "#" * padding
    first = made(name, "--size", 64, spec=spec)
    shutil.rmtree("parts"), os.remove("more.pat"), os.remove("a.pat")
    assert cli("extract", name).out == spec and "verified" in cli("verify", name).out
    assert cli(name, "-o", f"b.{ending}", "--json").lines[0]["digest"] == first["digest"]
    assert Path(f"b.{ending}").read_bytes() == Path(name).read_bytes()
    assert (
        cli(name, "-o", "big.png", "--size", 400).status == 0 and Image.open("big.png").width == 400
    )
    assert cli(name, "-o", "other.png", "--set", "n=6", "--json").lines[0]["params"]["n"] == 6
    assert ending == "pdf" or (
        ElementTree.parse(name) if ending == "svg" else Image.open(name).load()
    )


@pytest.mark.parametrize("ending", ENDINGS)
def test_blinding(cli, made, ending):
    made(f"a.{ending}", "--no-spec")
    assert not any(
        word in Path(f"a.{ending}").read_bytes() for word in (b"deflect", b"seed", b"digest")
    )
    assert "carries no spec" in cli("extract", f"a.{ending}").err


def test_a_picture_is_not_replaced_by_its_own_default_output(cli, made):
    made("a.png")
    assert "is an input" in cli("a.png").err


def test_an_svg_that_an_editor_saved_again(cli, made):
    made("a.svg")
    Path("a.svg").write_text(
        Path("a.svg").read_text().replace('{"patternlang":', "{&quot;patternlang&quot;:")
    )
    assert cli("verify", "a.svg").status == 0


def test_inputs_are_carried_by_hash_and_never_by_absolute_path(cli, folder):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, 9, 0, -1, 9), "nodata": 0}
    with rasterio.open("map.tif", "w", "GTiff", 3, 1, 1, dtype="uint8", **place) as file:
        file.write(np.uint8([[[5, 0, 7]]]))
    os.mkdir("out")
    cli(
        "tools/fill_gaps",
        "--set",
        f"input={folder / 'map.tif'}",
        "-o",
        "out/a.tif",
        "-o",
        "out/a.png",
    )
    assert not any(
        str(p).encode() in Path(f"out/a.{e}").read_bytes()
        for p in (folder, ROOT)
        for e in ("tif", "png")
    )
    assert cli("verify", "out/a.tif", "out/a.png").status == 0
    cli("tools/fill_gaps", "--set", "input=out/a.tif", "-o", "blind.tif", "--no-spec")
    assert b"patternlang" not in Path("blind.tif").read_bytes()
    run("noise size=3").save("map.tif")
    assert "its input map.tif has changed" in cli("verify", "out/a.png").err
    os.remove("map.tif")
    assert "its input map.tif is missing" in cli("verify", "out/a.png").err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"seed":9', '"seed":8', "may have been edited"),
        ('"patternlang":1', '"patternlang":2', "upgrade"),
        ('"uses":{', '"uses":[', "damaged"),
        ('"settings":{', '"settings":{"n":4,"m":5,', "damaged"),
        ("polygon n", "poligon n", "there is no rule"),
        ('"more.pat"', '"less.pat"', "not among the specs"),
    ],
)
def test_why_a_picture_does_not_verify(cli, made, old, new, message):
    made("a.svg")
    Path("a.svg").write_text(Path("a.svg").read_text().replace(old, new))
    call = cli("verify", "a.svg")
    assert call.status == 1 and message in call.err


def test_python_values_are_carried(folder):
    result = run('param v = [1]; param t = ""; text "{v}{t}"', params={"v": np.arange(2), "t": "é"})
    result.save("a.png")
    assert patternlang.run_file("a.png").digest == result.digest


def test_every_format_version_has_fixtures():
    assert {path.parent.name for path in FIXTURES} == {
        f"format{n + 1}" for n in range(recipe.FORMAT)
    }


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.name)
def test_pictures_from_earlier_releases_verify(cli, path):
    assert cli("verify", path).status == 0
    assert json.loads(cli("extract", path, "--json").out)["spec"]
