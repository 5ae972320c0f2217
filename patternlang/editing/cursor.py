"""What stands around a place in a spec, read from its words and brackets alone."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from patternlang.syntax.splitting import PIECE, partners_of

WORD = (
    r"[\w\u0300-\u036f\u0591-\u05bd\u064b-\u065f"
    r"\u0900-\u0963\u0981-\u0df3\u0e31-\u0e4e\u3099\u309a]"
)
"""A character of a name, as in the grammar."""
_QUOTES = "\"'“„"


@dataclass
class Owner:
    """A rule, call or bracket that is open at the cursor, and the argument that is being written.

    `name` is empty for a bare bracket. `keyword` is "when" in a rule's condition. `given` has the
    names of the earlier arguments, and `is_fresh` says that nothing of this one is written yet.
    """

    name: str
    is_rule: bool = False
    place: int = 0
    keyword: str = ""
    given: list[str] = field(default_factory=list)
    is_fresh: bool = True


class Cursor(NamedTuple):
    """The surroundings of an offset.

    Attributes:
        start, end: the word that touches it, or its place if there is none
        statement: where the statement, or the production, starts
        words: the pieces of that statement that come before the word
        owners: what is open there, outermost first
        grammar: where the `grammar` around it starts, if there is one
        within: "comment" or "string" if it is in one, and not in a string's field
    """

    start: int
    end: int
    statement: int
    words: list[str]
    owners: list[Owner]
    grammar: int | None
    within: str


def cursor_at(text: str, offset: int) -> Cursor:
    """Read the text up to an offset. A bracket that is never closed ends with its line."""
    start = end = offset
    while start and re.match(WORD, text[start - 1]):
        start -= 1
    while re.match(WORD, text[end : end + 1]):
        end += 1
    pieces = [*PIECE.finditer(text)]
    partners, reader, within = partners_of(pieces), _Reader(), ""
    for index, piece in enumerate(pieces):
        if piece.start() >= start:
            break
        word, before = piece[0], text[piece.start() : offset]
        if word[0] == "#":
            within = "comment" if offset <= piece.end() else ""
        elif word[0] in _QUOTES and (
            offset < piece.end() or (len(word) == 1 and "\n" not in before)
        ):
            in_field = re.search(r"\{[^{}]*$", before.replace("{{", ""))
            within = "" if in_field else "string"
            reader.owners += [Owner("", is_fresh=False)] * bool(in_field)
            reader.words += [word] * (not reader.words)
            break
        else:
            reader.take(word, piece.start(), text[piece.end() : piece.end() + 1], index in partners)
    grammar = next((at for at in reader.blocks if at is not None), None)
    return Cursor(
        start,
        end,
        reader.statement if reader.words else start,
        reader.words,
        reader.owners,
        grammar,
        within,
    )


class _Reader:
    """Follows the pieces of a text. `blocks` has each open block's start if it is a grammar."""

    def __init__(self) -> None:
        self.statement, self.words, self.owners = 0, list[str](), list[Owner]()
        self.blocks: list[int | None] = []
        self._closed: list[bool] = []

    def take(self, word: str, at: int, after: str, has_partner: bool) -> None:
        last = self.words[-1] if self.words else ""
        if word == "\n" and (last in (",", "(", "[") or any(self._closed)):
            return
        if word in ("\n", ";", "{", "}"):
            if word == "{":
                self.blocks.append(self.statement if self.words[:1] == ["grammar"] else None)
            elif word == "}" and self.blocks:
                self.blocks.pop()
            self.words, self.owners, self._closed = [], [], []
            return
        if not self.words:
            self.statement, self.owners = at, [Owner(word, is_rule=True)]
        else:
            self._follow(word, last, after, has_partner)
        self.words.append(word)

    def _follow(self, word: str, last: str, after: str, has_partner: bool) -> None:
        owner = self.owners[-1]
        was_fresh, owner.is_fresh = owner.is_fresh, False
        if word in ("(", "["):
            is_call = (
                word == "(" and last.isidentifier() and not (was_fresh and len(self.words) == 1)
            )
            self.owners.append(Owner(last if is_call else ""))
            self._closed.append(has_partner)
        elif word in (")", "]") and self._closed:
            self.owners.pop()
            self._closed.pop()
        elif word == ",":
            owner.place, owner.keyword, owner.is_fresh = owner.place + 1, "", True
        elif word == "when" and owner.is_rule:
            owner.keyword = "when"
        elif word == "=" and after != "=" and last.isidentifier() and not owner.keyword:
            owner.keyword = last
            owner.given.append(last)
