"""Loads `grammar/patternlang.lark`, the one definition of the language's tokens and statements."""

import functools
import sys
from collections.abc import Iterator

from lark import Lark, Token, UnexpectedToken
from lark.lark import PostLex

from patternlang.host import folders


class _JoinLines(PostLex):
    """Drops line breaks after a comma and inside round or square brackets.

    Where no name can stand, lark would read `order` as `or der`; that is refused here.
    """

    always_accept = ("_END",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        opened: list[str] = []
        previous = Token("", "")
        for token in stream:
            if token == "\n":
                is_in_brackets = bool(opened) and opened[-1] != "{"
                if is_in_brackets or previous == ",":
                    continue
            if previous.isalpha() and previous.end_pos == token.start_pos and _is_word(token):
                word = Token.new_borrow_pos("NAME", previous + token, previous)
                raise UnexpectedToken(word, set())  # type: ignore[no-untyped-call]
            if token in ("(", "[", "{"):
                opened.append(token)
            elif token in (")", "]", "}") and opened:
                opened.pop()
            previous = token
            yield token


def _is_word(token: Token) -> bool:
    return token[0].isalnum() or token[0] == "_"


@functools.cache
def lark_parser() -> Lark:
    """Return lark's parser for the language. It is built once, and cached on disk if possible."""
    text = (folders.shipped("grammar") / "patternlang.lark").read_text("utf-8")
    cache: str | bool = False
    if folder := folders.cache_folder():
        cache = str(folder / f"parser-{sys.implementation.cache_tag}")
    return Lark(
        text,
        parser="lalr",
        start=["spec", "expr"],
        postlex=_JoinLines(),
        propagate_positions=True,
        cache=cache,
    )


def terminal(name: str) -> str:
    """Return the regular expression of one of the grammar's terminals, such as NAME."""
    return lark_parser().get_terminal(name).pattern.to_regexp()


def blanks() -> str:
    """Return the regular expression of the space between two tokens."""
    # The grammar ignores two terminals: comments, and this one, which has no name of its own.
    (name,) = set(lark_parser().lexer_conf.ignore) - {"COMMENT"}
    return terminal(name)


def signs() -> list[str]:
    """Return the regular expression of each operator and separator, with `==` ahead of `=`."""
    spelt_out = [
        definition.pattern.to_regexp()
        for definition in lark_parser().terminals
        if definition.pattern.type == "str" and not definition.pattern.value.isalpha()
    ]
    return [terminal("COMPARE"), terminal("MINUS"), terminal("TIMES"), terminal("_END"), *spelt_out]
