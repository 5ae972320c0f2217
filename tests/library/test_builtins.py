"""Every built-in goes through the same checks."""

import pickle
import re
from xml.etree import ElementTree

import pages
import pictures
import pytest
from support import ROOT, assert_says_only_what_is_meant, run

from patternlang.library import reference
from patternlang.library.declare import all_builtins

BUILTINS = pytest.mark.parametrize("builtin", all_builtins(), ids=lambda b: f"{b.role} {b.name}")


@BUILTINS
def test_example_runs_draws_and_repeats(builtin, folder):
    assert re.search(rf"\b{builtin.name}\b", builtin.example)
    pictures.write_inputs()
    result = run(builtin.example)
    assert_says_only_what_is_meant(result)
    assert run(f"# a comment\n\n{builtin.example}").digest == result.digest
    if pictures.shows_something(result):
        assert pictures.digest_shown_by(pictures.path_of(builtin)) == result.digest, (
            "make reference"
        )
    assert pickle.loads(pickle.dumps(result.pattern)).digest == result.pattern.digest
    svg = ElementTree.fromstring(result.svg(size=200))
    assert result.image(size=200).size == (int(svg.get("width")), int(svg.get("height")))


@BUILTINS
def test_is_explained(builtin):
    assert builtin.doc.endswith(".")
    assert reference.signature(builtin) in reference.help_on(builtin.name)
    assert [p.name for p in builtin.parameters.values() if not p.doc] == []


def test_the_reference_is_current():
    for name, text in pages.reference_pages().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "make reference"
