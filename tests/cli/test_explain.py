"""The sentences that `patternlang explain` makes of each kind of statement."""

import pytest


@pytest.mark.parametrize(
    ("spec", "lines"),
    [
        ("param n = 3", ["The parameter n is 3 unless it is set."]),
        ("param n = 3 in 3..9", ["The parameter n is 3 unless it is set, and must be in 3..9."]),
        ("let f(a, b) = a + b", ["f(a, b) stands for a + b."]),
        (
            "pattern star(n) { let a = n }\nstar 5 when item == 0",
            [
                "To make star(n):",
                "  a stands for n.",
                "star: apply that pattern, with 5. Only when item == 0.",
            ],
        ),
        (
            "if item > 0 { let a = 1 } else { let b = 2 }",
            ["If item > 0:", "  a stands for 1.", "Otherwise:", "  b stands for 2."],
        ),
    ],
)
def test_statements_in_words(cli, spec, lines):
    words, _, _ = cli("explain", "a.pat", spec=f"{spec}\npolygon 3").out.partition("polygon: ")
    assert words.splitlines() == lines


def test_a_pattern_from_a_used_spec_is_not_taken_for_a_rule(cli, folder):
    (folder / "b.pat").write_text("pattern star() { polygon 5 }")
    assert "star: apply that pattern.\n" in cli("explain", "a.pat", spec='use "b.pat"; star').out
