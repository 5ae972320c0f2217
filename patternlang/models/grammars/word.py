"""A word as a row of codes, in which a production finds its context.

The context follows the branches, as in Prusinkiewicz and Lindenmayer (1990, section 1.8). To the
left it passes over side branches, and goes from a branch's first symbol on to its parent. To the
right it stays in its own branch, and enters a side branch only where the context has one too.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Flags
from patternlang.numerics.jit import lean_kernel

NOTHING, OPEN, CLOSE, PASSED_OVER, FIRST_SYMBOL = range(5)
"""The codes: beyond the word's end, the two brackets, what context ignores, and then symbols."""

_PADDING = 2
"""So many `NOTHING`s end a word. A search that finds none stops at the first, and reads on."""
_BYTES_FOR_A_CODE = 60


class Replacement(NamedTuple):
    """The codes that take the place of the symbol at each of some places."""

    places: Array
    codes: Sequence[int]


class _Rightwards(NamedTuple):
    """What lies at each place of a word or after it.

    Attributes:
        on_the_axis: the first symbol that is in the same branch
        in_the_word: the first symbol or bracket
        ends: for an opening bracket, the closing one
    """

    on_the_axis: Array
    in_the_word: Array
    ends: Array


class Word:
    """The symbols and brackets of one generation, in their order."""

    def __init__(self, codes: Array) -> None:
        """`codes` must end with the padding."""
        self._codes = codes

    @classmethod
    def of(cls, codes: Sequence[int]) -> "Word":
        return cls(np.array([*codes, *[NOTHING] * _PADDING], np.int32))

    def __len__(self) -> int:
        return len(self._codes)

    def replaced(self, replacements: Sequence[Replacement]) -> tuple["Word", Array]:
        """Return the next word, and where in it that begins which stands for each place of this."""
        growth = sum(len(places) * (len(codes) - 1) for places, codes in replacements)
        watch.reserve(_BYTES_FOR_A_CODE * (len(self) + growth))
        lengths = np.ones(len(self), np.int64)
        for places, codes in replacements:
            lengths[places] = len(codes)
        starts = np.cumsum(lengths) - lengths
        new_codes = np.repeat(self._codes, lengths)
        for places, codes in replacements:
            firsts = starts[places]
            for offset, code in enumerate(codes):
                new_codes[offset:][firsts] = code
        return Word(new_codes), starts

    def drop(self, places: Array) -> None:
        """Take some symbols out, before any context has been looked for."""
        self._codes[places] = PASSED_OVER

    def context(
        self, places: Array, before: Sequence[int], after: Sequence[int]
    ) -> tuple[Flags, list[Array]]:
        """Flag the places that have these codes to their left and their right.

        Also returns where each code of `before` and then of `after` was looked for.
        """
        found = self._to_the_left(places, len(before)) + self._to_the_right(places, after)
        fits = np.ones(len(places), np.bool_)
        for code, neighbors in zip([*before, *after], found, strict=True):
            fits &= self._codes[neighbors] == code
        return fits, found

    def _to_the_left(self, places: Array, count: int) -> list[Array]:
        found: list[Array] = []
        for _ in range(count):
            places = self._leftwards[places]
            found.insert(0, places)
        return found

    def _to_the_right(self, places: Array, codes: Sequence[int]) -> list[Array]:
        found = []
        open_brackets = []
        for code in codes:
            if code == OPEN:
                places = self._rightwards.in_the_word[1:][places]
                open_brackets.append(places)
            elif code == CLOSE:
                # The rest of the branch does not count.
                places = self._rightwards.ends[open_brackets.pop()]
            else:
                places = self._rightwards.on_the_axis[1:][places]
            found.append(places)
        return found

    @cached_property
    def _leftwards(self) -> Array:
        """For each place, that of the symbol before it on the way to the root."""
        previous, stack = np.empty((2, len(self)), np.int64)
        _link_leftwards(self._codes, previous, stack)
        return np.asarray(previous)

    @cached_property
    def _rightwards(self) -> _Rightwards:
        *links, stack = np.empty((4, len(self)), np.int64)
        rightwards = _Rightwards(*links)
        _link_rightwards(self._codes, rightwards, stack)
        return rightwards


@lean_kernel
def _link_leftwards(codes: Array, previous: Array, stack: Array) -> None:
    nowhere = len(codes) - _PADDING
    last = nowhere
    top = 0
    for place in range(nowhere):
        previous[place] = last
        if codes[place] == OPEN:
            stack[top] = last
            top += 1
        elif codes[place] == CLOSE:
            top -= 1
            last = stack[top]
        elif codes[place] != PASSED_OVER:
            last = place
    for place in range(nowhere, len(codes)):
        previous[place] = nowhere


@lean_kernel
def _link_rightwards(codes: Array, links: _Rightwards, stack: Array) -> None:
    nowhere = len(codes) - _PADDING
    on_the_axis = nowhere
    in_the_word = nowhere
    top = 0
    for place in range(len(codes) - 1, -1, -1):
        code = codes[place]
        end = nowhere
        if code == CLOSE:
            stack[top] = place
            top += 1
            on_the_axis = nowhere
        elif code == OPEN:
            top -= 1
            end = stack[top]
            on_the_axis = links.on_the_axis[end + 1]
        elif code >= FIRST_SYMBOL:
            on_the_axis = place
        if code != PASSED_OVER and code != NOTHING:
            in_the_word = place
        links.on_the_axis[place] = on_the_axis
        links.in_the_word[place] = in_the_word
        links.ends[place] = end
