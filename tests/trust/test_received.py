"""A picture from a stranger chooses no file name, and reads nothing that was not put beside it."""

import json
import os

import numpy as np
import pytest
from PIL import Image

from patternlang.formats.pictures import embedded

SPY = 'param f = "x"\npattern p() { load f }\nparam d = values(cell(), of=p())\npolygon 5'


def forge(name, spec, **fields):
    """Write a picture that carries whatever its maker likes."""
    usual = {"patternlang": 1, "name": "a.pat", "spec": spec, "uses": {}, "seed": 0, "item": 0}
    usual |= {"settings": {}, "params": {}, "inputs": {}}
    Image.new("L", (1, 1)).save(name)
    name.write_bytes(embedded.added(name.read_bytes(), embedded.text_of(usual | fields)))


@pytest.fixture
def private(folder):
    (folder / "private").mkdir()
    Image.fromarray(np.arange(4096, dtype=np.uint8).reshape(64, 64)).save("private/scan.png")
    (folder / "inbox").mkdir()
    return folder / "private" / "scan.png"


def test_a_sheets_sweep_names_no_file(cli, folder):
    cli(
        "a.pat",
        "--sweep",
        "name=holiday,figure1",
        "-o",
        "got.png",
        spec='param name = "a"; polygon 5',
    )
    (folder / "holiday.png").write_text("mine")
    assert cli("got.png", "-o", "{name}_again.png").status == 0
    cli("got.png")
    assert (folder / "holiday.png").read_text() == "mine"
    assert sorted(os.listdir()) == ["a.pat", "got.png", "got_again.png", "holiday.png"]


@pytest.mark.parametrize("settings", [{}, {"tag": {"text": "holiday"}}])
def test_carried_text_fills_no_field(cli, folder, settings):
    forge(folder / "got.png", 'param tag = "holiday"; polygon 5', settings=settings)
    call = cli("got.png", "-o", "{tag}.png")
    assert call.status == 2 and "--set tag=" in call.err and os.listdir() == ["got.png"]
    assert cli("got.png", "--set", "tag=mine", "-o", "{tag}.png").status == 0


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize(
    "path", ["{}", "~/private/scan.png", "../private/scan.png", "private/scan.png"]
)
@pytest.mark.parametrize("where", ["text", "value", "default"])
def test_a_private_file_is_out_of_reach(cli, folder, private, monkeypatch, path, where, listed):
    monkeypatch.setenv("HOME", str(folder))
    path = path.format(private)
    spec = SPY.replace('"x"', json.dumps(path)) if where == "default" else SPY
    settings = {} if where == "default" else {"f": {where: path}}
    inputs = dict.fromkeys([path, "scan.png"] * listed, "0" * 64)
    forge(folder / "inbox" / "got.png", spec, settings=settings, inputs=inputs)
    for words in (["inbox/got.png", "-o", "out.png"], ["verify", "inbox/got.png"]):
        call = cli(*words)
        assert call.status == 1 and ("is missing" if listed else "not among the inputs") in call.err
    assert not (folder / "out.png").exists()


def test_a_link_beside_it_is_not_followed(cli, folder, private):
    (folder / "inbox" / "x.png").symlink_to(private)
    forge(folder / "inbox" / "got.png", 'load "x.png"', inputs={"x.png": "0" * 64})
    assert "is missing" in cli("inbox/got.png", "-o", "out.png").err


def test_the_user_may_set_the_path_and_nothing_bulky_is_carried(cli, folder, private):
    forge(folder / "got.png", SPY)
    call = cli("got.png", "--set", f"f={private}", "-o", "out.png")
    assert call.status == 0 and f"read {private}" in call.err
    carried = cli("extract", "out.png", "--json").lines[0]
    assert carried["params"] == {"f": "scan.png", "d": None}


def test_an_input_beside_it_is_read_and_named(cli, folder, private):
    cli("a.pat", "--set", f"f={private}", "-o", "inbox/got.png", spec=SPY)
    private.rename("inbox/scan.png")
    call = cli("verify", "inbox/got.png")
    assert call.status == 0 and "read inbox/scan.png" in call.err


def test_only_a_path_is_treated_as_one(cli):
    cli("a.pat", "--set", "t=/ba/ or /da/", "-o", "a.png", spec='param t = ""; text t')
    assert cli("verify", "a.png").status == 0
    assert cli("extract", "a.png", "--json").lines[0]["params"] == {"t": "/ba/ or /da/"}
