"""What stands around a place in a spec.

The statement that is being written seldom parses, so this follows its tokens and brackets.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from patternlang.syntax.splitting import partners_of
from patternlang.syntax.tokens import OPENING_QUOTES, Token, ends_in_a_field, tokenize, word_at

TERMINATORS = ("\n", ";", "{", "}")
"""The tokens that end a statement, or the heading of a block."""


@dataclass
class OpenCall:
    """A rule, call or bracket that is open at the cursor, and the argument that is being written.

    Attributes:
        name: what is called, or a statement's first word; empty for a bare bracket
        is_rule: whether it is the statement itself, and not a bracket in it
        is_closed: whether its bracket has a partner further on
        position: how many arguments come before this one
        keyword: this argument's name if it has one, or "when" in a rule's condition
        named: the names of the arguments so far
        is_blank: whether nothing of this argument comes before the cursor's word
    """

    name: str
    is_rule: bool = False
    is_closed: bool = False
    position: int = 0
    keyword: str = ""
    named: list[str] = field(default_factory=list)
    is_blank: bool = True


class Cursor(NamedTuple):
    """The surroundings of an offset.

    Attributes:
        word: the name that touches it, which is empty if there is none
        before: the tokens of the statement, or the production, that come before the word
        after: all the tokens that come after the word
        calls: what is open there, outermost first
        grammar_start: where the `grammar` around it starts, if there is one
        in_comment: whether it is in a comment
        in_string: whether it is in a string, and not in one of its fields
    """

    word: Token
    before: list[Token]
    after: list[Token]
    calls: list[OpenCall]
    grammar_start: int | None
    in_comment: bool
    in_string: bool

    @property
    def in_grammar(self) -> bool:
        return self.grammar_start is not None

    @property
    def names_an_argument(self) -> bool:
        """Whether an `=` follows the word."""
        return bool(self.after) and self.after[0].text == "="

    @property
    def statement_start(self) -> int:
        if self.before:
            return self.before[0].start
        return self.word.start

    def terminator(self) -> Token | None:
        """Return the line break, `;` or brace that ends the statement, if the text has one."""
        follows_a_comma = False
        for token in self.after:
            if token.kind == "COMMENT" or (token.text == "\n" and follows_a_comma):
                continue
            if token.text in TERMINATORS:
                return token
            follows_a_comma = token.text == ","
        return None


def cursor_at(text: str, offset: int) -> Cursor:
    """Read the text up to an offset. A bracket that is never closed ends with its line."""
    word = word_at(text, offset)
    tokens = list(tokenize(text))
    partners = partners_of(tokens)
    reader = _StatementReader()
    in_comment = False
    in_string = False
    for index, token in enumerate(tokens):
        if token.start >= word.start:
            break
        if token.kind == "COMMENT":
            in_comment = offset <= token.end
            continue
        reader.take(token, has_partner=index in partners)
        if token.text[0] in OPENING_QUOTES and _string_reaches(token, text, offset):
            if ends_in_a_field(text[token.start : offset]):
                # A field is an expression of its own, as if it stood in brackets.
                reader.calls.append(OpenCall("", is_blank=False))
            else:
                in_string = True
            break
    after = [token for token in tokens if token.start >= word.end]
    return Cursor(
        word, reader.statement, after, reader.calls, reader.grammar_start(), in_comment, in_string
    )


def _string_reaches(string: Token, text: str, offset: int) -> bool:
    """Whether an offset is inside a string. A quote with no partner takes the rest of its line."""
    if string.kind == "STRAY":
        return "\n" not in text[string.start : offset]
    return offset < string.end


class _StatementReader:
    """Takes tokens one by one, and keeps those of the latest statement, with what is open in it."""

    def __init__(self) -> None:
        self.statement: list[Token] = []
        self.calls: list[OpenCall] = []
        # For each open block, the tokens before its `{`.
        self._headings: list[list[Token]] = []

    def grammar_start(self) -> int | None:
        for heading in self._headings:
            if heading and heading[0].text == "grammar":
                return heading[0].start
        return None

    def take(self, token: Token, has_partner: bool) -> None:
        if token.text in TERMINATORS:
            self._end_statement(token)
            return
        if self.statement:
            self._follow_arguments(token, has_partner)
        else:
            self.calls = [OpenCall(token.text, is_rule=True)]
        self.statement.append(token)

    def _end_statement(self, terminator: Token) -> None:
        if terminator.text == "\n" and self._goes_on():
            return
        if terminator.text == "{":
            self._headings.append(self.statement)
        elif terminator.text == "}" and self._headings:
            self._headings.pop()
        self.statement = []
        self.calls = []

    def _goes_on(self) -> bool:
        """Whether the statement so far goes on after a line break."""
        if self.statement and self.statement[-1].text in (",", "(", "["):
            return True
        return any(call.is_closed for call in self.calls)

    def _follow_arguments(self, token: Token, has_partner: bool) -> None:
        previous = self.statement[-1]
        call = self.calls[-1]
        call.is_blank = False
        if token.text in ("(", "["):
            # In `polygon (3)`, the bracket starts an argument and calls nothing.
            is_a_call = token.text == "(" and previous.kind == "NAME" and len(self.statement) > 1
            name = previous.text if is_a_call else ""
            self.calls.append(OpenCall(name, is_closed=has_partner))
        elif token.text in (")", "]") and not call.is_rule:
            self.calls.pop()
        elif token.text == ",":
            call.position += 1
            call.keyword = ""
            call.is_blank = True
        elif token.text == "when" and call.is_rule:
            call.keyword = "when"
        elif token.text == "=" and previous.kind == "NAME" and not call.keyword:
            call.keyword = previous.text
            call.named.append(previous.text)
