import base64
import json
import os
import signal
import sys
import time

import pytest
from pictures import digest_shown_by
from PIL import Image
from support import FROZEN, ROOT, SPECS

import patternlang
from patternlang.playground import documents
from patternlang.playground import server as serving

ENDLESS = "noise size=400; repeat 4000000 { become 1 - cell }"
ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")


def message(answer):
    assert answer["failed"]
    return answer["problems"][0]["message"]


def eventually(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it never came about")


@pytest.mark.parametrize("path", ["/", "/static/main.js", "/ace/ace.js", "/api/start"])
def test_who_is_let_in(server, path):
    body = {} if "api" in path else None

    def status(**headers):
        return server.send(path, body, **headers).getresponse().status

    assert status() == status(Origin=f"http://127.0.0.1:{server.port}") == 200
    assert status(Cookie="") == status(Cookie=f"patternlang-{server.port}=é") == 403
    assert status(Host=f"elsewhere.invalid:{server.port}") == status(Host="127.0.0.1:1") == 403
    assert status(Origin="http://127.0.0.1:1") == status(Origin="null") == 403


def test_the_token_becomes_a_cookie(server):
    assert server.send("/?token=wrong", Cookie="").getresponse().status == 403
    response = server.send(f"/?token={server.token}", Cookie="").getresponse()
    assert (response.status, response.headers["Location"]) == (302, "/")
    assert "HttpOnly" in response.headers["Set-Cookie"]


@ON_LINUX
def test_it_listens_on_loopback_only(server):
    with open("/proc/net/tcp") as table:
        listening = [row[1] for row in map(str.split, table) if row[3] == "0A"]
    assert [a for a in listening if a.endswith(f":{server.port:04X}")] == [
        f"0100007F:{server.port:04X}"
    ]


def test_nothing_outside_the_folder_is_read(server):
    outside = server.folder.parent
    for place in (outside, server.folder):
        Image.new("L", (2, 2)).save(place / "a.png")
    (outside / "b.pat").write_text("let secret = 1")
    (server.folder / "link.png").symlink_to(outside / "a.png")
    assert "failed" not in server.draw('load "a.png"')
    for text in (
        'load "../a.png"',
        f'load "{outside}/a.png"',
        'load "link.png"',
        'use "../b.pat"',
        'load "../absent.png"',
    ):
        assert "outside the folder" in message(server.draw(text))
    given = server.draw('param f = ""; load f', settings={"f": {"text": "../a.png"}})
    assert "outside the folder" in message(given)
    for path in (
        "/static/../server.py",
        "/pictures/../make.py",
        "/ace/..%2fwidget.js",
        "/star.pat",
    ):
        assert server.send(path).getresponse().status == 404
    assert "no example" in message(server.call("example", name="../../star"))


def test_a_dropped_file_says_when_it_hides_another(server):
    Image.new("L", (2, 2)).save(server.folder / "m.png")
    server.send("/api/drop?name=m.png", (server.folder / "m.png").read_bytes()).getresponse()
    assert "not the one on disk" in server.draw('load "m.png"')["problems"][0]["message"]


def test_saving(server):
    path, opened = server.folder / "star.pat", server.call("start")["document"]
    save = {"key": opened["key"], "text": "polygon 3\n", "base": opened["text"]}
    assert "only the file" in message(server.call("save", **save | {"key": "other.pat"}))
    path.write_bytes(b"\xef\xbb\xbfpolygon 4\r\n")
    assert server.call("save", **save)["changed"]
    assert path.read_bytes().endswith(b"4\r\n")
    assert server.call("save", **save, overwrite=True) == {}
    assert path.read_bytes() == b"\xef\xbb\xbfpolygon 3\r\n"
    path.write_bytes("# Božkov".encode("cp1250"))
    assert "not in Unicode" in message(server.call("save", **save, overwrite=True))


def test_a_new_file_is_made_by_saving(another, folder):
    (folder / "sub").mkdir()
    (folder / "sub" / "b.pat").write_text("let n = 3")
    server = another("sub/new.pat", "--limit", "vertices=10")
    opened = server.call("start")["document"]
    assert server.call("save", key=opened["key"], text="polygon 3\n", base="") == {}
    assert (folder / "sub" / "new.pat").read_text() == "polygon 3\n"
    assert "failed" not in server.draw('use "b.pat"; polygon n', beside=True)
    assert "`vertices` limit" in message(server.draw("polygon 11"))


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["../a.pat"], "outside the current folder"),
        (["a.png"], "no file a.png"),
        (["no/a.pat"], "no folder"),
        (["--port", "70000"], "65535"),
    ],
)
def test_wrong_calls(cli, words, said):
    call = cli("playground", "--no-browser", *words)
    assert call.status and said in call.err


def test_a_port_that_is_taken(cli, server):
    assert "already in use" in cli("playground", "--no-browser", "--port", server.port).err


@pytest.mark.parametrize(
    "body",
    [[], {}, {"name": "a", "text": 1}, {"name": "a", "text": "", "settings": {"a": 1}}, b"{"],
)
def test_malformed_requests(server, body):
    assert server.send("/api/run/draw", body).getresponse().status == 400


@ON_LINUX
def test_hanging_up_ends_the_run(server):
    server.draw("polygon 3")
    before = server.workers().keys()
    connection = server.send("/api/run/draw", {"name": "a.pat", "text": ENDLESS})
    assert "failed" not in server.draw("polygon 4")
    connection.close()
    eventually(lambda: before - server.workers().keys() and "R" not in server.workers().values())


@ON_LINUX
def test_a_dead_worker_is_replaced(server):
    server.draw("polygon 3")
    connection = server.send("/api/run/draw", {"name": "a.pat", "text": ENDLESS})
    looks = []

    def always_busy():
        looks.append({pid for pid, state in server.workers().items() if state == "R"})
        return set.intersection(*looks[-20:]) if len(looks) > 20 else None

    os.kill(eventually(always_busy).pop(), signal.SIGKILL)
    assert "has died" in message(json.load(connection.getresponse()))
    assert "failed" not in server.draw("polygon 3")


@pytest.mark.parametrize(
    ("declared", "typed"),
    [
        ("1.5 in 0..9   # a comment", "2"),
        ("1", "2^60 + 1"),
        ("0.5", "1e-7"),
        ("0.5", "-3"),
        ('"a"', 'say "{x}" \\ now'),
        ("[1, 2]", "3.0, 4"),
        ('["a"]', '["(b)", "c"]'),
        ("true", "no"),
        ("circle(0, 0, 1)", "rect(0, 0, 1, 2)"),
        ("rgb(1, 2, 3)", "hsl(20, 0.5, 0.5)"),
    ],
)
@pytest.mark.parametrize("top", ["", "patternlang 1 # first\n", "# é\nseed 4; "])
def test_values_written_in_give_the_same_pattern(server, top, declared, typed):
    text = f'{top}param p = {declared}\ntext "{{p}} {{uniform(0, 1)}}"\nrecord p=p'
    chosen = server.draw(text, seed=str(2**63 - 1), item="3", settings={"p": {"text": typed}})
    again = patternlang.run(chosen["written"], item=3)
    assert (again.digest, again.seed) == (chosen["digest"], 2**63 - 1)
    assert [str(again.params["p"]).lower().replace("'", '"')] == [
        chosen["controls"][0]["value"].lower()
    ]
    assert (
        chosen["written"].count("--item 3") == 1
        and "--item" not in server.draw(chosen["written"])["written"]
    )


def test_a_download_says_when_writing_in_changes_the_pattern(server):
    text = "param a = uniform(1, 2); polygon 3, radius=a * uniform(1, 2)"
    answer = server.draw(text, "pat", settings={"a": {"text": "3"}})
    assert "another pattern" in answer["problems"][0]["message"]


@pytest.mark.parametrize(("figure", "width"), [("", "210mm"), ('figure size="A5"', "148mm")])
def test_a_plot_is_on_paper_and_says_its_length(server, figure, width):
    answer = server.draw(f'polygon 3; stroke color="teal"; {figure}', "plot")
    ((name, data),) = answer["files"].items()
    svg = base64.b64decode(data).decode()
    assert name.endswith("-plot.svg") and f'width="{width}"' in svg and 'label="1 teal"' in svg
    assert "mm of ink" in answer["problems"][-1]["message"]


def test_an_example_brings_the_specs_that_it_uses(server):
    files = server.call("run/pat", **server.call("example", name="miyashita/lures")["document"])[
        "files"
    ]
    assert base64.b64decode(files["matching.pat"]) == SPECS["miyashita/matching"].read_bytes()


def test_places_count_as_a_browser_does(server):
    assert server.draw('\ntext "🌿"; polygn 3')["problems"][0]["place"] == [1, 11, 1, 17]


def test_the_welcome_holds_and_the_editor_is_there():
    assert patternlang.run(documents.WELCOME).ok
    assert (serving.EDITOR_FOLDER / "ext-language_tools.js").exists()


def test_every_example_has_its_present_thumbnail():
    pictures = (ROOT / "docs" / "pictures").glob("*/*.webp")
    shown = {
        f"{p.parent.name}/{p.stem}": digest_shown_by(p) for p in pictures if p.parent.name != "core"
    }
    assert shown == FROZEN, "run `make pages`"


def test_a_received_picture_reads_only_what_it_lists(server):
    patternlang.run("noise size=4").save(server.folder / "private.png")
    spec, carried = 'param f = ""; load f', {"f": {"text": "private.png"}}
    answer = server.draw(spec, settings=carried, received={"inputs": [], "settings": carried})
    assert "not among the inputs" in answer["problems"][0]["message"]
    assert server.draw(spec, settings=carried, received={"inputs": [], "settings": {}})["digest"]
