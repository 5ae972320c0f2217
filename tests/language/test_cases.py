"""Runs the cases in this folder's .pat files.

`# --- name` starts a case. `# error: words`, `# warning: words` and `# note: words` stand on the line that the message
must point at; the words must be in the message or its hints. A case without them must run, and
its `expect` lines must hold.
"""

import re
from pathlib import Path

import pytest
from support import assert_holds

import patternlang

CASES = {
    f"{path.stem}: {name}": body
    for path in sorted(Path(__file__).parent.glob("*.pat"))
    for name, body in re.findall(
        r"^# --- (.*)\n((?:(?!# --- ).*\n)*)", path.read_text("utf-8"), re.M
    )
}


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    lines = [re.split(r"\s*# (error|note|warning): ", line) for line in CASES[name].splitlines()]
    wanted = [(number, *parts[1:]) for number, parts in enumerate(lines, 1) if len(parts) > 1]
    try:
        result = patternlang.run("\n".join(parts[0] for parts in lines))
    except patternlang.SpecError as error:
        found = error.diagnostics
    else:
        found = result.notes
        assert_holds(result)
        assert wanted or result.expectations, "this case checks nothing"
    shown = "\n".join(map(str, found))
    assert [(d.span.line, d.level) for d in found] == [w[:2] for w in wanted], shown
    for diagnostic, (_, _, words) in zip(found, wanted, strict=True):
        assert words in " ".join([diagnostic.message, *diagnostic.hints]), shown
