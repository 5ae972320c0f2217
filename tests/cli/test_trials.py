"""Lists of trials: a file for each panel, balance, and the programs that run them."""

import csv
import functools
import http.server
import json
import re
import sys
import threading
from collections import Counter
from pathlib import Path

import pytest
from support import ROOT, SPECS, pixels

import patternlang

JS = Path(sys.prefix, "js", "node_modules")
TWO = (
    'figure size=40, extent=3, title="T"; polygon 3; show "cue"; clear; polygon 4 + item; show "{}"'
)


def records(name, count, **params):
    return [
        one.records[0]
        for one in patternlang.Spec.from_file(SPECS[name]).items(count, params=params)
    ]


def test_a_row_holds_each_panels_file(cli):
    outputs = ["-o", "t/{item}_{panel}.png", "-o", "t/list.json", "-o", "t/list.csv"]
    assert cli("a.pat", "--count", 2, *outputs, spec=TWO.format("probe")).status == 0
    rows = json.loads(Path("t/list.json").read_text())
    assert (rows[1]["file_cue"], rows[1]["file_probe"], rows[1]["item"]) == (
        "1_0.png",
        "1_1.png",
        1,
    )
    assert [*csv.DictReader(Path("t/list.csv").read_text().splitlines())] == [
        {k: str(v) for k, v in row.items()} for row in rows
    ]
    patternlang.run("figure size=40, extent=3; polygon 5").save("alone.png")
    assert (pixels("t/1_1.png") == pixels("alone.png")).all()
    assert cli("verify", "t/1_1.png").status == 0


def test_captions_that_are_no_words_give_numbered_columns(cli):
    cli(
        "a.pat",
        "--count",
        1,
        "-o",
        "{item}_{panel}.png",
        "-o",
        "list.json",
        spec=TWO.format("../x"),
    )
    assert [*json.loads(Path("list.json").read_text())[0]][:2] == ["file_0", "file_1"]


def test_a_parameter_called_panel_keeps_its_field(cli):
    done = cli(
        "a.pat", "-o", "x{panel}.png", "--json", spec='param panel = "b"; polygon 3; show; show'
    )
    assert done.lines[0]["outputs"] == ["xb.png"]
    assert cli("xb.png", "-o", "y{panel}.png", "--json").lines[0]["outputs"] == ["y0.png", "y1.png"]


def test_records_as_json(cli):
    cli("a.pat", "-o", "a.json", spec='record a=1, t="</script>"; record b=[true]')
    assert "<" not in Path("a.json").read_text()
    assert json.loads(Path("a.json").read_text()) == [
        {"a": 1, "t": "</script>", "b": None},
        {"a": None, "t": None, "b": [True]},
    ]


def test_delayed_matching_is_balanced_and_uses_the_matched_items():
    rows = records("miyashita/delayed_matching", 12, pool=3)
    for block in rows[:6], rows[6:]:
        for role in "sample_item", "test_item":
            assert Counter((row[role], row["answer"]) for row in block) == {
                (n, a): 1 for n in range(3) for a in ("same", "different")
            }
    trial = patternlang.run_file(SPECS["miyashita/delayed_matching"], params={"pool": 3})
    assert (
        trial.panels[0].pattern.digest
        == patternlang.run_file(
            SPECS["miyashita/matching"], item=rows[0]["sample_item"]
        ).pattern.digest
    )


def test_paired_associates_are_balanced():
    rows = records("miyashita/paired_associates", 12, pairs=3)
    assert len({(row["cue_item"], row["answer"]) for row in rows}) == 12
    wrong = Counter(row["right_item" if row["answer"] == "left" else "left_item"] for row in rows)
    assert wrong == dict.fromkeys(range(6), 2)


def test_paired_comparisons_have_each_level_on_each_side():
    assert (
        len({(row["snr"], row["bsc_side"]) for row in records("huang/paired_comparisons", 10)})
        == 10
    )


@pytest.mark.skipif(not JS.is_dir(), reason="jsPsych is not installed; `make test` does that")
def test_the_recipe_runs_in_jspsych(cli, folder, browser):
    outputs = ["-o", "trials/{item:03}_{panel}.png", "-o", "trials/list.json"]
    assert cli("miyashita/delayed_matching", "--set", "pool=2", "--count", 4, *outputs).status == 0
    (html,) = re.findall(
        r"^```html\n(.*?)^```", (ROOT / "docs" / "trials.md").read_text("utf-8"), re.M | re.S
    )
    Path("trials/index.html").write_text(html)
    Path("trials/node_modules").symlink_to(JS)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder / "trials")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = browser.new_page()
        page.clock.install()
        page.goto(f"http://127.0.0.1:{server.server_port}/")
        for row in json.loads(Path("trials/list.json").read_text()):
            while not page.locator(f'img[src="{row["file_test"]}"]').count():
                page.clock.run_for(1000)
            assert page.evaluate("document.querySelector('img').naturalWidth") == 512
            page.keyboard.press("s")
        page.wait_for_selector("pre")
        server.shutdown()
    answered = [row for row in json.loads(page.inner_text("pre")) if "answer" in row]
    assert (
        sorted((row["answer"], row["correct"]) for row in answered)
        == [("different", False)] * 2 + [("same", True)] * 2
    )
