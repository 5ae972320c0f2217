"""The resolver finds each name's definition, also in text that is half typed."""

import pytest
from support import SPECS

import patternlang
from patternlang.compiler.resolver import resolve
from patternlang.formats.disk.files import Files
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Source
from patternlang.syntax.parser import parse, parse_leniently
from patternlang.syntax.splitting import statements_in
from patternlang.syntax.tokens import tokenize


def targets(text):
    """For each name, as "name@line", the line of its definition or the role of its built-in."""
    found = resolve(parse_leniently(Source("a", text), Limits()).statements, Files(Limits()))
    return {
        f"{span.text}@{span.line}": target.span.line if hasattr(target, "span") else target.role
        for span, target in found.targets.items()
    }


def test_the_innermost_definition_that_fits_the_use():
    found = targets(
        "let x = 1\npattern f(x) {\npolygon x\n}\nlet sin = x\nf sin(y)\nlater\npattern later() { }"
    )
    assert (found["x@3"], found["x@5"], found["f@6"], found["later@7"]) == (2, 1, 2, 8)
    assert (found["sin@6"], found["y@6"], found["polygon@3"]) == ("function", "local", "rule")


def test_half_typed_text():
    found = targets("param n = 3\nfor k in 1..n {\n  grow ST=\n  fan k\n  branch DBL=(n")
    assert (found["n@2"], found["k@4"]) == (1, 2)


@pytest.mark.parametrize("name", SPECS)
def test_a_mistake_spoils_only_its_own_statement(name):
    text = SPECS[name].read_text("utf-8")
    tokens = [token for token in tokenize(text) if token.kind != "COMMENT"]
    stretches = statements_in(tokens, len(text))
    assert {s.span.start for s in parse(Source("a", text))} <= {s.start for s in stretches}
    spoilt = parse_leniently(Source("a", text + "let = 1\n"), Limits())
    assert [error.span.line for error in spoilt.errors] == [text.count("\n") + 1]
    assert targets(text + "let = 1\n") == targets(text)


def test_deep_brackets_do_not_overwhelm_recovery():
    for text in ("if true {" * 20_000, "(" * 50_000, "repeat 1 { ) " * 9000 + "}" * 9000):
        assert 0 < len(patternlang.check(text)) <= 20
