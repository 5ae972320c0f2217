"""Says in plain words what stopped the parser."""

import re
import unicodedata

from lark import UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from patternlang.messages.errors import Diagnostic, Span, did_you_mean

KEYWORDS = frozenset(
    ["and", "else", "false", "for", "if", "in", "let", "not", "once", "or", "param", "pattern",
     "repeat", "table", "true", "until", "use", "when"]
)  # fmt: skip

# What the line looks like up to the mistake, what follows from there, and the advice.
_HABITS = [
    (r"[^\W\d]\)?\s*(->|→)[^\"(]*", r"[-+\[|&^/]", 'letters go in quotes: `F -> "F[+F]F"`'),
    (r"\bweight\s*", r"=", "a weight takes no `=`: `weight 2`"),
    (r"(->|→).*[)\"\]]\s+", r"[\d.]", "a weight is written `weight 2`"),
    (
        r"\b(let|param)\s+\w+\s*=\s*load\s+",
        r"",
        '`load` is a rule: write `load "file"; let name = this`',
    ),
    (r"\d\.\.[\d.]+", r":", "for even steps, write `linspace(first, last, count)`"),
    (
        r"^\s*grammar\b[^{]*",
        r"",
        "it is written `grammar name { productions }`, with no parameters",
    ),
    (r"\d,", r"\d", "a decimal takes a point, not a comma: `0.5`"),
    (r"^\s*\w+\s*", r"=(?!=)", "a name is bound with `let`, once: `let name = value`"),
    (r"^\s*\w+\(.*", r"", "a rule takes no brackets: write `grow ST=2`, not `grow(ST=2)`"),
    (r"\*", r"\*", "a power is written `a^b`"),
    (r"", r"&", "write `and`"),
    (r"", r"\|", "write `or`"),
    (r"", r"!", "write `not`"),
    (r"(^\s*|\s/)", r"/", "a comment starts with `#`"),
    (r"^\s*(if|for|repeat|once|else|pattern)\b.*", r"(:|$)", "put the body in `{ }`, opened here"),
    (r"\b(if|when|until)\b[^,]*", r"=(?!=)", "compare with `==`"),
    (r"\w\s*", r":", "a named argument is written `name=value`"),
    (r"^\s*while\b.*", r"", "the loop is written `repeat until COND { }`"),
    (r"^\s*(\}\s*)?", r"elif\b", "write `else if`"),
    (r"^\s*elif\b.*", r"", "write `else if`"),
    (r"^\s*once\s*", r"", "it is written `once when COND { }`"),
    (r"^\s*for\b.*", r"", "it is written `for name in LIST { }`"),
    (r"^\s*\w+\b[^(\[]*\S\s+if\b.*", r"$", "`a if c` needs an `else`; a rule takes `when COND`"),
    (r"=\s*", r"#", 'a colour goes in quotes: "#rrggbb"'),
    (r"\d\s*", r"(°|deg)", "angles are in degrees already: leave the unit out"),
    (r"\d\s*", r"(mm|cm|px|pt)\b", 'a length with a unit goes in quotes: "120mm"'),
    (r"\d", r"[^\W\d]", "write `*` to multiply"),
    (r"[\w)\]\"]\s+", r"[\w\"]", "is a comma missing before this?"),
    (r"", r"[-+*/]", "to go on over several lines, put the expression in `( )`"),
]
# What books write in L-systems, and a grammar here cannot hold: a message and a hint for each.
NO_CONTEXT = (
    "a production cannot look at a symbol's neighbours, as `<` and `>` would have it",
    "pass what a symbol must know as its values, and test them: `A(n) when n > 0 -> ...`",
)
NO_POLYGONS = (
    "the pen has no `{` and `}` to fill a polygon with",
    'put one instead: `put(path([[0, 0], [1, 2], [0, 3]], closed=true), fill="green")`',
)
NO_DIGITS = (
    "a digit cannot be a symbol",
    'use a letter for each, such as A for 0 and B for 1; cells go in quotes: `"01" -> "11"`',
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BRACKET_OR_TEXT = re.compile(r'#[^\n]*|"[^"\n]*"|\'[^\'\n]*\'|[()\[\]{}]')


def explain(error: UnexpectedInput, text: str, whole: Span) -> Diagnostic:
    """Turn lark's error into a diagnostic. `text` is what was parsed, and `whole` is its place."""
    if isinstance(error, UnexpectedToken) and error.token.type != "$END":
        at, found = error.token.start_pos or 0, str(error.token)
    elif isinstance(error, UnexpectedCharacters):
        at, found = error.pos_in_stream or 0, error.char
    else:
        at, found = len(text.rstrip()), ""

    def place(start: int, length: int) -> Span:
        return Span(whole.source, whole.start + start, whole.start + start + length)

    if found and found in "\"'“„‘":
        hint = "end it with the same quote on this line"
        return Diagnostic("this string is never closed", place(at, 1), (hint,))
    opened = _unclosed(text, at)
    if opened is not None and (not found or _runs_on(text, opened, at)):
        hint = f"add the matching `{_CLOSERS[text[opened]]}`"
        return Diagnostic(f"this `{text[opened]}` is never closed", place(opened, 1), (hint,))
    before = text[:at].rpartition("\n")[2]
    if found == "\n" and (comment := re.search(r"#[^\"]*$", before)):
        at, before = at - len(comment[0]), before[: comment.start()]
    after = text[at:].partition("\n")[0]
    expected = error.expected if isinstance(error, UnexpectedToken) else set()
    if slip := _slip_in_a_grammar(text[:at], after, expected):
        return Diagnostic(slip[0], place(at, len(found)), slip[1:])
    hints = _advice(before, after, expected)
    return Diagnostic(_describe(found), place(at, len(found)), hints)


def _slip_in_a_grammar(earlier: str, after: str, expected: set[str]) -> tuple[str, str] | None:
    """Name the notation of a textbook's L-system that stopped the parser, with a hint."""
    if after[:1] in ("<", ">") and "_ARROW" in expected:
        return NO_CONTEXT
    if after[:1] == "{" and re.search(r"(->|→)[^;\n]*$", earlier) and "NUMBER" not in expected:
        return NO_POLYGONS
    is_left_side = re.match(r"\d[\d\s<>]*(->|→)", after)
    if is_left_side and "STRING" in expected and "NUMBER" not in expected:
        return NO_DIGITS
    return None


def _describe(found: str) -> str:
    if found in ("", "\n"):
        return "this ends too soon"
    if len(found) == 1 and not found.isascii():
        return f"unexpected `{found}` ({unicodedata.name(found, 'no printable character').lower()})"
    return f"unexpected `{found[:40]}`"


def _advice(before: str, after: str, expected: set[str]) -> tuple[str, ...]:
    first = re.match(r"\s*(\w{3,})\s", before)
    starters = ("let", "param", "pattern", "repeat", "for", "once", "grammar")
    if first and first[1] not in starters and after[:1] in ("{", "=") and (
        guess := did_you_mean(first[1], starters)
    ):  # fmt: skip
        return guess
    if "_ARROW" in expected and expected <= {"_ARROW", "WHEN", "LPAR", "_END"}:
        return ("a production is written `symbol(parameters) when COND -> items weight W`",)
    if "STRING" in expected and "NUMBER" not in expected and "NAME" in expected:
        return ('a production has symbols, pen words and text in quotes, such as "F+F" or "01"',)
    for behind, ahead, hint in _HABITS:
        if re.match(ahead, after) and re.search(f"(?:{behind})$", before[-200:]):
            return (hint,)
    if after[:1] in _CLOSERS.values() and "NUMBER" not in expected:
        return ("it closes nothing that is open here",)
    if "NUMBER" in expected:
        return ("a value is missing here",)
    if "NAME" in expected and "_END" not in expected:
        return ("a name is missing here",)
    return ("a rule is written `verb value, name=value when COND`, one to a line",)


def _unclosed(text: str, end: int) -> int | None:
    """Return the offset of the innermost bracket that is still open at `end`, or None."""
    opened: list[int] = []
    for found in _BRACKET_OR_TEXT.finditer(text, 0, end):
        if found[0] in _CLOSERS:
            opened.append(found.start())
        elif found[0] in _CLOSERS.values() and opened:
            opened.pop()
    return opened[-1] if opened else None


def _runs_on(text: str, opened: int, at: int) -> bool:
    """Whether an unclosed bracket on an earlier line is what led the parser this far."""
    bracket = text[opened]
    missing = text.count(bracket) > text.count(_CLOSERS[bracket])
    return bracket != "{" and missing and ("\n" in text[opened:at] or text[at] in ")]}")
