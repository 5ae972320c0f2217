"""What a run makes of its settings, and what it tells of its notes and progress."""

import pytest
from support import fault, run, said

import patternlang
from patternlang.runtime.settings import TypedSetting


def set_to(default, text):
    result = run(f"param p = {default}; record p=p", params={"p": TypedSetting(text)})
    return result.records[0]["p"]


@pytest.mark.parametrize(
    ("default", "text", "expected"),
    [
        ("1", " 2^3 ", 8),
        ("1", "4.0", 4),
        ("1.0", "4", 4.0),
        ("1 in 0..9.5", "4", 4.0),
        ("false", " Yes", True),
        ("true", "off", False),
        ('"a"', " 1 + 1", " 1 + 1"),
        ('"a"', " „b c“ ", "b c"),
        ('"a"', '"', '"'),
        ("rgb(0, 0, 0)", "red", "#ff0000"),
        ("rgb(0, 0, 0)", "rgb(0, 0, 16)", "#000010"),
        ("[1]", "2", [2]),
        ("[1]", "2, 3", [2, 3]),
        ('["a"]', "open sea, 3", ["open sea", 3]),
        ('["a"]', " [water,land] ", ["water", "land"]),
    ],
)
def test_typed_text_is_read_as_the_default_suggests(default, text, expected):
    setting = set_to(default, text)
    assert setting == expected and type(setting) is type(expected)


@pytest.mark.parametrize(
    ("default", "text", "words"),
    [
        ("1", "1.5", "a default written as `1.0` would allow fractions"),
        ("1.0", " -1,5 ", "a decimal takes a point"),
        ("1", "true", "must be a whole number, not true"),
        ("true", "1", "must be true or false, not 1"),
        ("[1]", "water, land", "must be a list"),
        ('["a"]', "water,,land", "must be a list"),
        ('["a"]', 'water, "land', "must be a list"),
        ('"left" in ["left", "right"]', "rihgt", "did you mean `right`?"),
    ],
)
def test_typed_text_of_another_type_is_refused(default, text, words):
    assert words in fault(f"param p = {default}; record p=p", params={"p": TypedSetting(text)})


def test_a_note_that_a_loop_repeats_is_kept_once():
    notes = run("for k in 1..5 { record c=oklch(0.5, 0.4, k) }").notes
    assert len(notes) == 1


def test_only_three_notes_at_a_place_differ_in_numbers_alone():
    spec = "for k in 1..6 { clear; blank [9, 1]; erase when x >= 7 - k; let holed = this; clear; blank [9, 1]; become cell(of=holed) }"
    assert said(spec).count("would be computed from missing cells") == 3


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("repeat 4 { }", [0, 0.25, 0.5, 0.75]),
        ("for k in 1..2 { repeat 2 { } }", [0, 0.25, 0.5, 0.75]),
        ("repeat until step >= 5 { }", [0, 0.2, 0.4, 0.6, 0.8]),
        ("repeat until step == 5 { }", []),
    ],
)
def test_progress_is_the_share_of_the_outermost_loop(spec, expected, monkeypatch):
    monkeypatch.setattr("patternlang.runtime.progress._SECONDS_BETWEEN_REPORTS", -1)
    shares = []
    patternlang.Spec(spec).run(progress=shares.append)
    assert sorted(set(shares) - {None}) == expected
