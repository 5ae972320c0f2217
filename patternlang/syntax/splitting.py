"""Cuts text into statements without parsing it, so that one mistake spoils only one of them."""

import re
from typing import NamedTuple

_OPENERS = {")": "(", "]": "[", "}": "{"}
_BEFORE_A_BLOCK = re.compile(r"(repeat|for|if|else|once|pattern)\b")
PIECE = re.compile(
    r"""\#[^\n]*|"(?:\\.|\{[^{}\n]*+\}|[^"\\\n])*+"|'(?:\\.|[^'\\\n])*+'|[“„][^“”\n]*+[”“]"""
    r"|\w+|\n|[^\s\u200b\u2060\ufeff]"
)


class Stretch(NamedTuple):
    """Where a statement starts and ends in the text.

    If it ends in a block of statements, `block` is where that opens. A block that is never closed
    runs to the end of the text.
    """

    start: int
    end: int
    block: int | None = None
    is_closed: bool = True


def partners_of(pieces: list[re.Match[str]]) -> dict[int, int]:
    """Map the index of each opening bracket that is closed to the index of its closing bracket."""
    partners: dict[int, int] = {}
    opened: list[int] = []
    waiting = dict.fromkeys("([{", 0)
    for index, piece in enumerate(pieces):
        if piece[0] in waiting:
            opened.append(index)
            waiting[piece[0]] += 1
        elif (wanted := _OPENERS.get(piece[0])) and waiting[wanted]:
            if wanted != "{" and pieces[opened[-1]][0] == "{":
                continue
            while (bracket := pieces[last := opened.pop()][0]) != wanted:
                waiting[bracket] -= 1
            waiting[wanted] -= 1
            partners[last] = index
    return partners


def statements_in(text: str, start: int, end: int) -> list[Stretch]:
    """Find the statements between two offsets. Each `else` counts as a statement of its own."""
    pieces = [piece for piece in PIECE.finditer(text, start, end) if piece[0][0] != "#"]
    partners, index = partners_of(pieces), 0
    found: list[Stretch] = []
    while index < len(pieces):
        if pieces[index][0] in "\n;":
            index += 1
            continue
        first, last, block = pieces[index].start(), index, None
        takes_a_block = _BEFORE_A_BLOCK.match(text, first)
        while index < len(pieces):
            word, before = pieces[index][0], pieces[last][0]
            if word == ";" or (word == "\n" and before != ",") or (word == "else" and block):
                break
            if word == "{" and index not in partners:
                opened = pieces[index].start() if takes_a_block else None
                return [*found, Stretch(first, end, opened, is_closed=False)]
            if word != "\n":
                block = pieces[index].start() if word == "{" and takes_a_block else None
                last = index = partners.get(index, index)
            index += 1
        found.append(Stretch(first, pieces[last].end(), block))
    return found
