"""Cuts tokens into statements without parsing them, so that one mistake spoils only one."""

from typing import NamedTuple

from patternlang.syntax.tokens import CLOSER_OF, OPENER_OF, Token

_TAKE_A_BLOCK = ("repeat", "for", "if", "else", "once", "pattern")


class Stretch(NamedTuple):
    """The tokens of one statement, and the offset at which it ends.

    If it ends in a block of statements, `brace` is the index of the token that opens the block.
    A `{` that is never closed takes all the rest of the text.
    """

    tokens: list[Token]
    end: int
    brace: int | None
    is_closed: bool

    @property
    def start(self) -> int:
        return self.tokens[0].start


def partners_of(tokens: list[Token]) -> dict[int, int]:
    """Map the index of each opening bracket that is closed to the index of its closing bracket."""
    partners: dict[int, int] = {}
    opened: list[int] = []
    # Counting spares a search of `opened` for each bracket that closes nothing.
    open_count = dict.fromkeys(CLOSER_OF, 0)
    for index, token in enumerate(tokens):
        if token.text in CLOSER_OF:
            opened.append(index)
            open_count[token.text] += 1
        elif token.text in OPENER_OF:
            wanted = OPENER_OF[token.text]
            if not open_count[wanted]:
                continue
            # A stray `)` or `]` must not end the block that it stands in.
            if wanted != "{" and tokens[opened[-1]].text == "{":
                continue
            # Brackets that were opened since the wanted one stay without a partner.
            while tokens[opened[-1]].text != wanted:
                open_count[tokens[opened.pop()].text] -= 1
            open_count[wanted] -= 1
            partners[opened.pop()] = index
    return partners


def statements_in(tokens: list[Token], end: int) -> list[Stretch]:
    """Find the statements among tokens without comments, whose text ends at the offset `end`.

    Each `else` counts as a statement of its own.
    """
    partners = partners_of(tokens)
    statements: list[Stretch] = []
    index = 0
    while index < len(tokens):
        if tokens[index].text in ("\n", ";"):
            index += 1
        else:
            statement = _statement_at(index, tokens, partners, end)
            statements.append(statement)
            index += len(statement.tokens)
    return statements


def _statement_at(first: int, tokens: list[Token], partners: dict[int, int], end: int) -> Stretch:
    takes_a_block = tokens[first].text in _TAKE_A_BLOCK
    brace = None
    last = first
    index = first
    while index < len(tokens):
        text = tokens[index].text
        if text == "\n" and tokens[last].text == ",":
            index += 1
            continue
        if text in ("\n", ";") or (text == "else" and brace is not None):
            break
        # Only a block that comes last is the statement's own: an earlier one is a table's.
        brace = None
        if text == "{" and takes_a_block:
            brace = index - first
        if text == "{" and index not in partners:
            return Stretch(tokens[first:], end, brace, is_closed=False)
        last = partners.get(index, index)
        index = last + 1
    return Stretch(tokens[first : last + 1], tokens[last].end, brace, is_closed=True)
