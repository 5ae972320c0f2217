"""One use of each extra, through the command line."""

import json
import subprocess
import sys
import tomllib
import urllib.request
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, read_map, run, value, write_map

import patternlang

DEVELOPMENT = {"all", "bench", "mutate", "dev", "docs"}
COMMAND = [sys.executable, "-m", "patternlang"]


def test_every_extra_has_a_test_here():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"].keys() - DEVELOPMENT
    assert {f"test_{extra}" for extra in extras} <= globals().keys()


def test_geo(fill):
    write_map("map.tif", np.uint8([[7, 7, 7], [7, 0, 7]]), nodata=0)
    assert fill("map.tif").status == 0
    assert read_map("out.tif").tolist() == [[[7, 7, 7], [7, 7, 7]]]


def test_infer(folder):
    """A tree is fitted to the skeleton of a picture of veins."""
    spec = "param gap = 2.0 in 1..8\nsprout; repeat 34 { grow ST=3; branch DBL=gap, DDL=gap }"
    found = []
    for gap in 1.5, 6:
        run(f"{spec}; stroke width=0.3; figure size=300", seed=4, params={"gap": gap}).save("v.png")
        found.append(patternlang.infer(spec, "v.png", runs=80, jobs=1)[0].params["gap"].value)
    assert found[0] < 3 and found[1] > 4.5


def test_lsp():
    asked = {"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}
    body = json.dumps(asked).encode()
    with subprocess.Popen(
        [*COMMAND, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as server:
        server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        server.stdin.flush()
        length = int(server.stdout.readline().split()[1])
        while server.stdout.readline().strip():
            pass
        answer = json.loads(server.stdout.read(length))
        server.kill()
    assert answer["result"]["capabilities"]["renameProvider"]


def test_mesh(cli):
    assert cli("a.pat", "-o", "a.glb", "-o", "a.stl", spec="sprout; fan 3").status == 0
    stl = Path("a.stl").read_bytes()
    assert len(stl) == 84 + 50 * int.from_bytes(stl[80:84], "little") > 84
    assert Path("a.glb").read_bytes().startswith(b"glTF")


def test_movies(cli):
    import av

    spec = "figure size=64; polygon 3; repeat 3 { rotate 9; frame }"
    for name in ("a.mp4", "a.webm"):
        assert cli("a.pat", "-o", name, spec=spec).status == 0
        with av.open(name) as movie:
            assert len(list(movie.decode(video=0))) == 3


def test_outlines(folder):
    Path("a.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg"><polygon points="0,0 4,0 0,3"/></svg>'
    )
    assert value("area()", 'draw outline("a.svg"), fill="red"') == pytest.approx(6, rel=0.01)


def test_plotter(cli):
    assert cli("a.pat", "--plotter", spec='polygon 4; fill "teal"').status == 0
    assert "inkscape:groupmode" in Path("a.svg").read_text()


def test_samples():
    from patternlang.formats.pictures.samples import SAMPLES

    sizes = {name: value(f'grid_size(of=sample("{name}"))') for name in SAMPLES}
    assert sizes["cameraman"] == [512, 512] and sizes["cat"] == [451, 300]


def test_cluster(cli):
    from distributed import LocalCluster

    words = ["a.pat", "--count", 3, "--json", "-o", "{item}.png"]
    here = cli(*words, spec="polygon 5; deflect GA=rand")
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        there = cli(*words, "--scheduler", cluster.scheduler_address)
    assert len(here.lines) == 3 and there.lines == here.lines


def test_playground(folder):
    command = [*COMMAND, "playground", "--no-browser", "--port", "0"]
    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            home = browser.open(server.stdout.readline().strip()).url
            editor = browser.open(f"{home}ace/ace.js").read()
            spec = json.dumps({"name": "a.pat", "text": "polygon 3"}).encode()
            headers = {"Content-Type": "application/json"}
            drawn = browser.open(urllib.request.Request(f"{home}api/run/draw", spec, headers))
            assert json.load(drawn)["digest"] == run("polygon 3").digest
            assert b"ace/editor" in editor
        finally:
            server.terminate()
