"""The seed, the values and the item that are written into a spec's text."""

import pytest

from patternlang import Spec
from patternlang.api import rewriting


@pytest.mark.parametrize(
    ("text", "rewritten"),
    [
        ("sprout\nseed 1  # why", "sprout\nseed 7  # why"),
        ("# About.\nsprout", "# About.\nseed 7\nsprout"),
        ("patternlang 1\n# About.\nsprout", "patternlang 1\nseed 7\n# About.\nsprout"),
        ("patternlang 1  # why\nsprout", "patternlang 1  # why\nseed 7\nsprout"),
        ("patternlang 1", "patternlang 1\nseed 7"),
        ("", "seed 7\n"),
    ],
)
def test_where_the_seed_goes(text, rewritten):
    spec = Spec(text)
    assert rewriting.written(spec.program, spec.run(seed=7), {}) == rewritten


def test_the_note_of_an_item_replaces_the_last_one():
    spec = Spec("sprout\n# Chosen as item 2: run it with --item 2\n")
    text = rewriting.written(spec.program, spec.run(item=13), {})
    assert text == "sprout\n# Chosen as item 13: run it with --item 13\n"
    assert rewriting.chosen_item(text) == "13"
    assert rewriting.written(spec.program, spec.run(), {}) == "sprout\n"


def test_new_defaults_of_other_lengths():
    spec = Spec('param a = 1 in 1..999; param b = "x"; param c = [true]')
    text = rewriting.with_defaults(spec.program, {"a": 250, "b": 'A "{"', "c": [False, True]})
    assert text == r'param a = 250 in 1..999; param b = "A \"\{\""; param c = [false, true]'
