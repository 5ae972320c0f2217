"""The lenient lexer agrees with the grammar, and so do the tools that are built on it."""

import pytest
from support import SPECS

import patternlang
from patternlang.messages.errors import Source
from patternlang.syntax import formatter
from patternlang.syntax.grammar import lark_parser
from patternlang.syntax.tokens import KEYWORDS, tokenize


def test_each_kind_of_token():
    tokens = tokenize('if\u200bä1 <=1..2.5e-3 → "{f("x")}" ‘a;b’ $ " # c\n ')
    assert [(token.kind, token.text) for token in tokens] == [
        ("NAME", "if"),
        ("NAME", "ä1"),
        ("SIGN", "<="),
        ("NUMBER", "1"),
        ("SIGN", ".."),
        ("NUMBER", "2.5e-3"),
        ("ARROW", "→"),
        ("STRING", '"{f("x")}"'),
        ("STRING", "‘a;b’"),
        ("STRAY", "$"),
        ("STRAY", '"'),
        ("COMMENT", "# c"),
        ("SIGN", "\n"),
    ]


@pytest.mark.parametrize("name", list(SPECS)[::5])
def test_the_parser_reads_the_same_tokens(name):
    text = SPECS[name].read_text("utf-8")
    parsed = lark_parser().parse_interactive(text, start="spec").exhaust_lexer()
    expected = [(token.start_pos, token.end_pos) for token in parsed if token != "\n"]
    tokens = [token for token in tokenize(text) if token.kind != "COMMENT" and token.text != "\n"]
    assert [(token.start, token.end) for token in tokens] == expected
    assert "STRAY" not in {token.kind for token in tokens}


def test_the_keywords_are_the_grammars():
    spellings = {terminal.pattern.value for terminal in lark_parser().terminals}
    words = {spelling for spelling in spellings if spelling.isalpha()}
    assert words == KEYWORDS | {"patternlang", "seed", "weight"}


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("text ‘a;b’; polygon 3 +", 24, "this ends too soon"),
        ('text "\\"(", 3 +', 16, "this ends too soon"),
        ('if 1 > 0 # the "body"\n', 9, "this ends too soon"),
        ("polygon max(1, 2]  # 1)", 12, "this `(` is never closed"),
        ("repeat 2 { polygon 3) }", 21, "unexpected `)`"),
        ("# a\n; patternlang 1.1.0", 15, "there is no language version 1.1.0"),
        ("patternlang 1²", 13, "there is no language version 1²"),
    ],
)
def test_the_one_mistake_among_strings_and_comments(text, column, message):
    (mistake,) = patternlang.check(text)
    assert (mistake.span.column, mistake.message) == (column, message)


def test_an_unreadable_statement_may_define_a_name_with_vowel_signs():
    (mistake,) = patternlang.check("let आकार = 3 +\npolygon आकार")
    assert mistake.span.line == 1


def test_the_shortest_text():
    source = Source("", "# a\n\nlet a = 1 − 2  # b\n\nrepeat 3 { text 'x' when not a ≤ 1 }\n")
    assert formatter.shortest(source) == 'let a=1-2\nrepeat 3{text"x"when not a<=1}'


@pytest.mark.parametrize(
    ("text", "tidy"),
    [
        ("", ""),
        ("let a = 1. .. .5", "let a = 1. .. .5\n"),
        ("let a = (b) [0] + [1]", "let a = (b)[0] + [1]\n"),
        ("pattern p{grow    # why\n}", "pattern p { grow    # why\n}\n"),
        ("grow a=1,\n# why\nb=2\ngrow", "grow a=1,\n  # why\n  b=2\ngrow\n"),
        ("grammar g{a (n)→a (n);b->[F]}", "grammar g { a(n) -> a(n); b -> [F] }\n"),
    ],
)
def test_corners_of_the_layout(text, tidy):
    assert patternlang.format_spec(text) == tidy
