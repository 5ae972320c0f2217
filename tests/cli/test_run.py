import csv
import io
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import python

import patternlang

TREE = "param n = 20 in 1..50\nsprout\nrepeat n { grow; branch }\nrecord points=NT"


def test_default_output_and_json(cli):
    call = cli("a.pat", "--json", "--seed", 7, "--set", "n=12", "--size", "300x200", spec=TREE)
    result = patternlang.run(TREE, seed=7, params={"n": 12})
    assert call.status == 0 and Image.open("a.png").size == (300, 200)
    wanted = {"digest": result.digest, "seed": 7, "item": 0, "params": {"n": 12}}
    wanted |= {"records": [{"points": len(result.pattern)}], "outputs": ["a.png"]}
    assert call.lines[0].items() >= wanted.items()


def test_a_random_seed_is_reported_and_repeats(cli):
    (first,) = cli("a.pat", "--json", "--seed", "random", spec=TREE).lines
    assert cli("run", "a.pat", "--json", "--seed", first["seed"]).lines == [first]


def test_swc_holds_the_tree_parents_first(cli):
    cli("a.pat", "-o", "a.swc", spec=TREE)
    rows, tree = np.loadtxt("a.swc"), patternlang.run(TREE).pattern
    assert (rows[:, 2:4] == np.asarray(tree)).all() and (rows[:, 6] < rows[:, 0]).all()
    assert rows[0, 6] == -1 and (rows[1:, 6] == tree.parent[1:] + 1).all()


def test_records_as_csv_keep_text_as_text(cli):
    cli("a.pat", "-o", "a.csv", spec='record a=-1.5, b="=1+1"\nrecord c="é, \\"x\\"", a=[1, true]')
    rows = list(csv.reader(io.StringIO(Path("a.csv").read_text("utf-8"))))
    assert rows == [["a", "b", "c"], ["-1.5", "'=1+1", ""], ["[1, 1]", "", 'é, "x"']]


def test_a_failed_expect_shows_its_values_and_still_writes(cli):
    call = cli("a.pat", spec='polygon 3\nexpect vertices() == 4, "a square"')
    assert call.status == 1 and Path("a.png").exists()
    assert "a square" in call.err and "vertices() = 3" in call.err


def test_the_look_of_an_error(cli):
    call = cli("check", "a.pat", spec="sprout\n    branch DLB=8")
    assert (call.status, call.out) == (1, "")
    assert call.err.splitlines() == [
        "error: `branch` has no argument `DLB`",
        "  --> a.pat:2:12",
        "   |",
        " 2 |     branch DLB=8",
        "   |            ^^^",
        "   = did you mean `DBL` (least distance from the segment's base)?",
    ]


def test_a_fault_at_run_time_shows_the_chain_of_calls(cli):
    spec = "let f(n) = 1 / n\npattern p(n) { polygon 3, radius=f(n) }\np 0"
    assert (
        "in `f`, called at a.pat:2:34\n   = in `p`, called at a.pat:3:1"
        in cli("a.pat", spec=spec).err
    )


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["a.pat", "--set", "n=99"], 1, "from 1 to 50"),
        (["a.pat", "--set", "n=1.5"], 1, "whole number"),
        (["a.pat", "--set", "N=2"], 1, "did you mean `n`"),
        (["a.pt"], 1, "did you mean `a.pat`"),
        (["a.pat", "-o", "none/a.png"], 1, "no folder"),
        (["a.pat", "-o", "a.pgn"], 2, "did you mean `.png`"),
        (["a.pat", "--set", "n"], 2, "NAME=VALUE"),
        (["a.pat", "--seed", "-1"], 2, "whole number"),
        (["a.pat", "--size", "0"], 2, "from 1 to"),
        (["a.pat", "a.pat", "-o", "b.png"], 2, "{name}"),
        (["chekc", "a.pat"], 2, "did you mean `check`"),
        (["help", "grwo"], 2, "did you mean `grow`"),
        ([], 2, "usage"),
    ],
)
def test_refusals(cli, words, status, message):
    call = cli(*words, spec=TREE)
    assert call.status == status and message in call.err
    assert os.listdir() == ["a.pat"]


def test_one_wrong_output_does_not_lose_the_others(cli):
    call = cli("a.pat", "-o", "a.swc", "-o", "a.svg", spec="polygon 3")
    assert call.status == 1 and "holds a tree" in call.err
    assert sorted(os.listdir()) == ["a.pat", "a.svg"]


def test_an_input_is_never_replaced(cli):
    os.symlink("a.pat", "link.svg")
    assert "is an input" in cli("a.pat", "-o", "link.svg", spec=TREE).err
    assert Path("a.pat").read_text() == TREE


def test_use_is_relative_to_the_spec(cli):
    os.makedirs("x/parts")
    Path("x/parts/b.pat").write_text("let n = 5\npattern star() { polygon n }\npolygon 9")
    Path("x/a.pat").write_text('use "parts/b.pat"\nstar\nrecord v=vertices() + n')
    assert cli("x/a.pat", "--json").lines[0]["records"] == [{"v": 10}]


def test_help(cli):
    assert "least distance from the segment's base" in cli("help", "branch").out
    assert "roundness" in cli("help").out


def test_standard_input_and_a_drawing_that_loads_nothing_heavy(folder):
    done = python("-X", "importtime", "-m", "patternlang", "-", input="polygon 5")
    assert Path("pattern.png").exists() and "PIL" in done.stderr
    assert not any(f" {name}" in done.stderr for name in ("numba", "matplotlib", "svgwrite"))


@pytest.mark.parametrize("terminal", [True, False])
def test_long_work_shows_a_bar_on_a_terminal_only(cli, monkeypatch, terminal):
    monkeypatch.setattr("patternlang.cli.terminal._PATIENCE", 0)
    monkeypatch.setattr("patternlang.cli.terminal._SECONDS_BETWEEN_REDRAWS", 0)
    monkeypatch.setattr("patternlang.runtime.progress._SECONDS_BETWEEN_REPORTS", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert (" 50%|" in cli("a.pat", spec=TREE).err) == terminal
