"""What the options of a set mean: sweeps, contact sheets, messages and resuming."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from support import run

import patternlang
from patternlang.sets import picking

SMALL = "param n = 3; param r = 1.0; figure size=16, extent=2; polygon n, radius=r"


def captions(name):
    return re.findall(r">([^<>]+)</text>", Path(name).read_text("utf-8"))


@pytest.mark.parametrize(
    ("values", "wanted"),
    [
        ("0..0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("0..1:0.4", [0, 0.4, 0.8]),
        ("3..1:-1", [3, 2, 1]),
        ("0.5..2.5", [0.5, 1.5, 2.5]),
        ("2..2", [2]),
        ("5,−1,5", [5, -1]),
        ("max(1, 2),7", [2, 7]),
        ("linspace(0, 1, 3)", [0, 0.5, 1]),
    ],
)
def test_the_values_of_a_sweep(cli, values, wanted):
    spec = "param x = 1.0; record y=x"
    call = cli("a.pat", "--sweep", f"x={values}", "--json", "-o", "a.csv", spec=spec)
    assert [line["params"]["x"] for line in call.lines] == wanted


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--sweep", "n=5..3"], "does not run from one end"),
        (["--sweep", "n=3..5:0"], "does not run from one end"),
        (["--sweep", "n=3,4", "--sweep", "n=5"], "given twice"),
        (["--sweep", "n=3,4", "--set", "n=5"], "given twice"),
        (["--count", 3, "--pick", 1], "from 2 to the 3"),
        (["--count", 2, "--sweep", "n=3,4", "-o", "{n}.png"], "put {item} and {n} in it"),
        (["--sweep", "n=3,4", "-o", "{item}.png"], "put {n} in it"),
    ],
)
def test_options_that_do_not_fit(cli, words, message):
    call = cli("a.pat", *words, spec=SMALL)
    assert call.status == 2 and message in call.err


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        (["--count", 2, "--item", 4], ["4", "5"]),
        (["--count", 1, "--item", 4], ["item 4"]),
        (["--sweep", "n=3,4"], ["n=3", "n=4"]),
        (["--count", 2, "--sweep", "n=5"], ["0, n=5", "1, n=5"]),
    ],
)
def test_a_caption_says_what_sets_an_item_apart(cli, words, wanted):
    cli("a.pat", *words, "-o", "sheet.svg", spec=SMALL)
    assert captions("sheet.svg") == wanted


def test_empty_text_in_a_sweep_is_captioned_as_nothing(cli):
    cli("a.pat", "--sweep", 't=["", "x"]', "-o", "sheet.svg", spec='param t = "y"; polygon 3')
    assert captions("sheet.svg") == ["t=", "t=x"]


@pytest.mark.parametrize(
    ("words", "columns"),
    [
        (["--count", 5], 3),
        (["--count", 2, "--sweep", "n=3..5"], 2),
        (["--sweep", "n=3,4", "--sweep", "r=1..4"], 4),
        (["--sweep", "n=3..15"], 4),
    ],
)
def test_a_row_of_a_sheet_holds_what_changes_fastest(cli, words, columns):
    cli("a.pat", *words, "-o", "sheet.svg", spec=SMALL)
    width = re.search(r'<svg[^>]* width="(\d+)', Path("sheet.svg").read_text("utf-8"))[1]
    assert int(width) == columns * 256 + (columns + 1) * 16


@pytest.mark.parametrize(("count", "gives_up"), [(10, False), (11, True)])
def test_a_set_gives_up_after_ten_failures_at_its_start(cli, count, gives_up):
    call = cli("a.pat", "--count", count, "-o", "a.csv", spec="record x=1 / (item - item)")
    assert call.status == 1
    assert call.err.count("division by zero") == 1
    assert call.err.count("failed in the same way") == 9
    assert ("the rest were not tried" in call.err) == gives_up


def test_one_good_item_keeps_a_set_going(cli):
    call = cli("a.pat", "--count", 12, "-o", "a.csv", spec="record x=[1][item]")
    assert "wrote 1 item to a.csv (seed 0); 11 more failed" in call.err


def test_each_failed_expectation_names_its_item(cli):
    call = cli("a.pat", "--count", 15, "-o", "a.csv", spec="expect item == 1")
    named = re.findall(r"^item (\d+): expectation failed", call.err, re.MULTILINE)
    assert call.status == 1 and named == [str(item) for item in range(15) if item != 1]


def test_only_the_sweep_that_changes_nothing_is_named(cli):
    spec = "param n = 3; param idle = 1; polygon n"
    call = cli("a.pat", "--sweep", "n=3,4", "--sweep", "idle=1,2", "-o", "a.csv", spec=spec)
    assert re.findall(r"every value of `(\w+)`", call.err) == ["idle"]


def test_every_file_that_a_sheet_reads_is_named(cli):
    for item in range(14):
        run("noise size=4", seed=item).save(f"in{item}.png")
    cli("a.pat", "--count", 14, "-o", "sheet.svg", spec='load "in{item}.png"')
    wanted = [f"in{item}.png" for item in range(14)]
    for words in (["sheet.svg", "-o", "a.csv"], ["verify", "sheet.svg"]):
        assert re.findall(r"the picture's spec read (\S+)", cli(*words).err) == wanted


@pytest.mark.parametrize(
    "change", [["--size", 24], ["--background", "red"], ["--set", "n=4"], ["--no-spec"]]
)
def test_resume_makes_again_what_another_call_made(cli, change):
    words = ["a.pat", "--count", 2, "-o", "{item}.png"]
    cli(*words, spec=SMALL)
    assert "2 were there already" in cli(*words, "--resume").err
    assert "already" not in cli(*words, "--resume", *change).err


def test_resume_makes_again_an_item_whose_input_has_changed(cli):
    for item in range(2):
        run("noise size=4", seed=item).save(f"in{item}.png")
    words = ["a.pat", "--count", 2, "-o", "{item}.png"]
    cli(*words, spec='load "in{item}.png"')
    untouched = os.stat("0.png").st_ino
    changed = run("noise size=4", seed=9)
    changed.save("in1.png")
    assert "1 were there already" in cli(*words, "--resume").err
    assert os.stat("0.png").st_ino == untouched
    assert cli("verify", "1.png").status == 0


def test_resume_still_reports_a_failed_expectation(cli):
    words = ["a.pat", "--count", 2, "-o", "{item}.png"]
    cli(*words, spec=f"{SMALL}; expect item == 0")
    call = cli(*words, "--resume")
    assert call.status == 1 and "item 1: expectation failed" in call.err


def test_picking_swaps_out_a_poor_early_choice():
    # Adding the farthest gives 0, 5, 7 and 12, with a gap of 2. Only 0, 3, 7, 12 has one of 3.
    picked = picking.pick(np.array([[0], [3], [5], [7], [12]], np.int16), 4)
    assert picked.places == [0, 1, 3, 4] and picked.closest == (0, 1)


def test_black_and_white_are_one_apart(cli):
    spec = 'figure background=["black", "white"][item]; polygon 3; stroke width=0, color="none"'
    assert "1.000 apart" in cli("a.pat", "--count", 2, "--pick", 2, "-o", "a.csv", spec=spec).err


def test_the_last_swept_parameter_changes_faster_than_the_first():
    results = patternlang.Spec(SMALL).items(sweep={"n": [3, 4], "r": [1.0, 2.0, 3.0]})
    pairs = [(result.params["n"], result.params["r"]) for result in results]
    assert pairs == [(3, 1), (3, 2), (3, 3), (4, 1), (4, 2), (4, 3)]
