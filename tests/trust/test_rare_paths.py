"""Ways of losing or misreading data that ordinary runs seldom pass through."""

import os

import numpy as np
import pytest
from support import fault, pixels, run, value


def test_resuming_makes_an_item_again_once_its_input_has_changed(cli):
    call = "a.pat", "--count", 2, "--jobs", 1, "--resume", "-o", "set/{item}.png"
    run("grid [[0, 1]]").save("in.png")
    assert cli(*call, spec='load "in.png"').status == 0
    made = os.stat("set/1.png").st_mtime_ns
    assert cli(*call).status == 0 and os.stat("set/1.png").st_mtime_ns == made
    run("grid [[1, 0]]").save("in.png")
    assert cli(*call).status == 0
    assert np.array_equal(pixels("set/1.png"), pixels("in.png"))


def test_a_full_disk_leaves_the_old_file_and_no_draft(cli, monkeypatch):
    cli("a.pat", spec="polygon 3")
    before = pixels("a.png")

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    done = cli("a.pat", spec="polygon 4")
    assert done.status == 1 and "cannot write a.png" in done.err
    assert sorted(os.listdir()) == ["a.pat", "a.png"] and np.array_equal(pixels("a.png"), before)


def test_a_jpeg_says_that_what_is_clear_is_white(folder):
    (note,) = run("polygon 3").save("a.jpg", background="none")
    assert "no transparency" in note and pixels("a.jpg")[0, 0].min() > 250


def test_a_grid_serves_as_an_outline():
    spec = "grid [[0, 0, 0], [0, 1, 1]]; let marked = this; clear; draw marked"
    assert value("bounds()", spec) == [1, 0, 3, 1]


@pytest.mark.parametrize(
    ("values", "wanted"),
    [
        ("0..1:0.25", [0, 0.25, 0.5, 0.75, 1]),
        ("linspace(0, 1, 3)", [0, 0.5, 1]),
        ("[2, 3]", [2, 3]),
    ],
)
def test_the_ways_to_write_a_sweep(cli, values, wanted):
    words = "--sweep", f"p={values}", "--jobs", 1, "--json", "-o", "{index}.npy"
    done = cli("a.pat", *words, spec="param p = 0.5; polygon 3")
    assert [line["params"]["p"] for line in done.lines] == wanted


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("table(offset(1, 0)) { _ -> 1, 0 }", "has not been made yet"),
        ("table(left) { 0, 1 -> 1, 0 }", "2 levels before"),
        ("table(left) { 0 -> 1, 0; 1 -> 1 }", "1 probabilities"),
        ("table(left) { _ -> 2, -1 }", "from 0 to 1"),
        ("table(left) { 2 -> 1, 0 }", "whole numbers from 0 to 1"),
        ("table(left, left) { _, _ -> 1, 0 }", "twice"),
    ],
)
def test_a_faulty_table_is_refused(table, words):
    assert words in fault(f"markov {table}")
