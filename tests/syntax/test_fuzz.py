"""Whatever the text, the only exception is SpecError. `--hypothesis-profile long` tries far more."""

import re
from contextlib import suppress

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.lark import from_lark
from lark import Lark
from support import ROOT, SPECS

from patternlang import Spec, SpecError
from patternlang.api import explaining
from patternlang.export import table
from patternlang.library import RULES, VALUES
from patternlang.library.declare import PEN_WORDS, REQUIRED, all_builtins
from patternlang.messages.errors import Source
from patternlang.syntax import formatter
from patternlang.syntax.parser import parse
from patternlang.syntax.tokens import tokenize

SMALL = {
    "rounds": 300,
    "list": 3000,
    "cells": 300_000,
    "points": 3000,
    "vertices": 20_000,
    "marks": 300,
}
SMALL |= {
    "pixels": 2_000_000,
    "steps": 1e6,
    "attempts": 3,
    "symbols": 3000,
    "generations": 30,
    "rewrites": 1000,
}
ARGUMENTS = {name for builtin in all_builtins() for name in builtin.parameters}
NAMES = st.sampled_from(sorted({*RULES, *VALUES, *PEN_WORDS, *ARGUMENTS, "a", "b", "_", "α"}))
NUMBERS = ["0", "1", "2", "3", "7", "0.5", "1e-300", "1e9", "1e300", "360"]
STRINGS = [
    '""',
    '"red"',
    '"{x}"',
    '"{1:.2f}"',
    '"gray"',
    '"a\\n{{"',
    "'x'",
    "“pi”",
    '"F[+a]"',
    '"1_/01"',
]
SIGNS = [
    *'()[]{},;=+-*/%^<"#\\\n',
    "..",
    "->",
    "==",
    "when",
    "if",
    "else",
    "not",
    "in",
    "\0",
    "²",
    "\u200b",
]
GRAMMAR = from_lark(
    Lark(
        re.sub(r"(?m)^%ignore COMMENT", "", (ROOT / "grammar/patternlang.lark").read_text("utf-8")),
        start="spec",
        parser="lalr",
    ),
    explicit={
        "NAME": NAMES.map(" {} ".format),
        "NUMBER": st.sampled_from(NUMBERS).map(" {} ".format),
        "_GRAMMAR": st.just("grammar "),
        "DRAW": st.just("draw "),
        "STRING": st.sampled_from(STRINGS),
        "LETTERS": st.sampled_from([*STRINGS, '"+"', '"0"', '"{f+f!F}$"', '"[12]0"']),
    },
)
TEXTS = [path.read_text("utf-8") for path in SPECS.values()] + [b.example for b in all_builtins()]
FUZZ = settings(
    suppress_health_check=list(HealthCheck), max_examples=max(settings().max_examples, 300)
)


@st.composite
def mutants(draw):
    words = re.findall(r"\w+|\s+|.", draw(st.sampled_from(TEXTS)))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(words)))
        words[at : at + draw(st.integers(0, 2))] = [
            draw(NAMES | st.sampled_from(["", *NUMBERS, *STRINGS, *SIGNS]))
        ]
    return "".join(words)


VALUES_OF_ALL_KINDS = st.sampled_from(
    [
        *(
            *NUMBERS,
            "-1",
            "-1e300",
            "true",
            "false",
            '""',
            '"red"',
            '"none"',
            '"sync"',
            '"gray"',
            '"alpha"',
        ),
        *(
            "[]",
            "[0]",
            "[1, 2]",
            "[0, 0]",
            "[2, 1, 0, 3]",
            "[[1]]",
            "[[0, 0], [1, 1]]",
            "[1e300, -1e300]",
            "[left]",
        ),
        *(
            "this",
            "x",
            "rand",
            "y > 0",
            "[x, y]",
            "cell",
            "order",
            "rgb(rand, 0, 0)",
            "left",
            "moore",
            "disk(1e9)",
        ),
        *(
            "rect(0, 0, 2, 2)",
            "circle(1e9, 0, 1e-9)",
            "path([[0, 0], [0, 0]])",
            "blocks(2, count=1)",
            "boundary(this)",
        ),
        *(
            "bsc(0.1)",
            "awgn(snr=3)",
            "awgn(1e9, clip=false)",
            "table() { -> 1 }",
            "estimate_table()",
        ),
    ]
)
STARTS = [
    *(
        "",
        "sprout; repeat 6 { grow; branch }",
        'polygon 4; fill "red"',
        'text "a"',
        "plot [1], [1]",
    ),
    *(
        "noise size=9",
        "noise size=1",
        "noise size=9; erase when x > 3; exclude when y < 2",
        "noise size=3; erase when true",
    ),
    *(
        "noise size=9; become rgb(9 * x, 0, 0)",
        "noise size=9; become x / 3 - 1",
        "noise size=9; become 999 * x",
    ),
]


@st.composite
def calls(draw):
    """Well-formed uses of built-ins, with values that their authors did not have in mind."""
    lines = [draw(st.sampled_from(STARTS))]
    for builtin in draw(st.lists(st.sampled_from(all_builtins()), min_size=1, max_size=2)):
        given = []
        for name, parameter in builtin.parameters.items():
            needed = parameter.default is REQUIRED
            if name != "when" and ((needed and name != "of") or draw(st.integers(0, 3)) == 0):
                given.append(f"{name}={draw(VALUES_OF_ALL_KINDS)}")
        call = f"{builtin.name}({', '.join(given)})"
        in_a_grammar = "grammar g { start -> a(1), a(2); a(n) -> @, F, a(n) }; derive g, 2"
        uses = ["record v=@", "become @", "grow ST=@", "draw @"]
        uses += [in_a_grammar.replace("@", word) for word in ("turn(@)", "put(@)", "a(@)")]
        use = in_a_grammar if builtin.role == "pen word" else draw(st.sampled_from(uses))
        is_rule = builtin.role == "rule"
        lines.append(f"{builtin.name} {', '.join(given)}" if is_rule else use.replace("@", call))
    return "\n".join(lines)


def comments_in(text):
    return [token.text.rstrip() for token in tokenize(text) if token.kind == "COMMENT"]


def exercise(text, ending):
    try:
        parse(Source("", text))
    except SpecError as error:
        assert str(error).startswith("error: ")
        return
    tidy = formatter.formatted(Source("", text))
    assert formatter.formatted(Source("", tidy)) == tidy
    assert comments_in(text) == comments_in(tidy)
    with suppress(SpecError):
        spec = Spec(text, limits=SMALL)
        explaining.rules(spec)
        table.encode(spec.run().styled(size=60), ending)


ENDINGS = st.sampled_from([".png", ".svg", ".gif", ".tif", ".npy", ".csv", ".jpg"])


@FUZZ
@given(GRAMMAR, ENDINGS)
def test_from_the_grammar(text, ending):
    exercise(text, ending)


@FUZZ
@given(mutants(), ENDINGS)
def test_mutated_specs(text, ending):
    exercise(text, ending)


@FUZZ
@given(calls(), ENDINGS)
def test_built_ins_with_odd_values(text, ending):
    exercise(text, ending)
