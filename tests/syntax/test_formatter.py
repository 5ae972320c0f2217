import json
import re

import pytest
from support import ROOT, SPECS

from patternlang.messages.errors import Source
from patternlang.syntax.formatter import formatted
from patternlang.syntax.tokens import KEYWORDS

MESSY = """

  # about\t
param  n=3 in 1 .. 9 # why
pattern p ( a,b = - 1 ){
\t\t\tmove[a , −b] ;text “é” when a≤2 ^ n



   polygon a*(n+1),
 radius = f (v [0] - 1, k = [
1, # one
 ] [0] )
     }
let t=table (left){_->.5,.5}"""
TIDY = """# about
param n = 3 in 1..9  # why
pattern p(a, b=-1) {
  move [a, -b]; text "é" when a <= 2^n

  polygon a * (n + 1),
    radius=f(v[0] - 1, k=[
      1,  # one
    ][0])
}
let t = table(left) { _ -> .5, .5 }
"""


def test_the_standard_layout():
    assert formatted(Source("", MESSY)) == TIDY == formatted(Source("", TIDY))


@pytest.mark.parametrize("name", SPECS)
def test_shipped_specs_are_laid_out(name):
    text = SPECS[name].read_text("utf-8")
    assert formatted(Source(name, text)) == text


def test_the_editor_grammar_knows_every_keyword():
    grammar = json.loads((ROOT / "grammar" / "patternlang.tmLanguage.json").read_text())
    rules = [rule for rule in grammar["repository"]["code"]["patterns"] if "match" in rule]

    def scope(text):
        return next(rule.get("name", "rule") for rule in rules if re.match(rule["match"], text))

    assert all(scope(word).startswith(("keyword", "constant")) for word in KEYWORDS)
    scopes = [scope(text).split(".")[0] for text in ("# a", ".5", "grow ST=1", "sin(1)", "ST=1")]
    assert scopes == ["comment", "constant", "rule", "entity", "variable"]


def test_a_new_value_is_spaced_as_a_let_is():
    assert (
        formatted(Source("a", "let n=1\nrepeat 2{n=-n ;n =[n,1] [0]}"))
        == "let n = 1\nrepeat 2 { n = -n; n = [n, 1][0] }\n"
    )
