"""Which entries `patternlang help` shows, and how they are laid out."""

import pytest

from patternlang.library import reference


@pytest.mark.parametrize(("excess", "lines"), [(0, 1), (1, 2)])
def test_names_fill_a_line_before_they_wrap(excess, lines):
    # The indent and the space between the names take three.
    room = reference._WIDTH - 3
    text = reference._names_under("Title", ["a" * 50, "b" * (room - 50 + excess)])
    assert len(text.splitlines()) == 1 + lines


def test_a_word_with_no_arguments_has_no_table():
    heading, _, example = reference.help_on("clear").split("\n\n")
    assert heading == "clear\n(rule)"
    assert example.startswith("Example:\n  sprout")


def test_a_word_of_its_own_is_not_also_looked_up_as_an_argument():
    assert "overlay" not in reference.help_on("scale")


def test_an_argument_brings_up_every_rule_that_has_it():
    entries = reference.help_on("phase").split("\n\n---\n\n")
    assert {entry.split()[0] for entry in entries} >= {"polygon", "spiral"}
