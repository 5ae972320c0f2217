"""A word as a row of codes, in which a production finds its context.

The context follows the branches, as in Prusinkiewicz and Lindenmayer (1990, section 1.8). To the
left it passes over side branches, and goes from a branch's first symbol on to its parent. To the
right it stays in its own branch, and enters a side branch only where the context has one too.
"""

from collections.abc import Iterator, Sequence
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
        self.codes = codes

    @classmethod
    def of(cls, codes: Sequence[int]) -> "Word":
        return cls(np.array([*codes, *[NOTHING] * _PADDING], np.int32))

    def __len__(self) -> int:
        return len(self.codes)

    def replaced(self, replacements: Sequence[Replacement]) -> tuple["Word", Array]:
        """Return the next word, and where in it that begins which stands for each place of this."""
        growth = sum(len(places) * (len(codes) - 1) for places, codes in replacements)
        watch.reserve(_BYTES_FOR_A_CODE * (len(self) + growth))
        lengths = np.ones(len(self), np.int64)
        for places, codes in replacements:
            lengths[places] = len(codes)
        starts = np.cumsum(lengths) - lengths
        new_codes = np.repeat(self.codes, lengths)
        for places, codes in replacements:
            firsts = starts[places]
            for offset, code in enumerate(codes):
                new_codes[offset:][firsts] = code
        return Word(new_codes), starts

    def drop(self, places: Array) -> None:
        """Take some symbols out, before any context has been looked for."""
        self.codes[places] = PASSED_OVER

    @cached_property
    def leftwards(self) -> Array:
        """For each place, that of the symbol before it on the way to the root."""
        previous, stack = np.empty((2, len(self)), np.int64)
        _link_leftwards(self.codes, previous, stack)
        return np.asarray(previous)

    @cached_property
    def rightwards(self) -> _Rightwards:
        *links, stack = np.empty((4, len(self)), np.int64)
        rightwards = _Rightwards(*links)
        _link_rightwards(self.codes, rightwards, stack)
        return rightwards


class _Found(NamedTuple):
    """For each of some symbols, the place of a neighbour and the code that stands there."""

    places: Array
    codes: Array


class Vicinity:
    """The neighbours of the symbols at some places of a word.

    They are kept once found, since the productions of a symbol mostly look in the same places.
    """

    def __init__(self, word: Word, places: Array) -> None:
        self.places = places
        self._word = word
        self._left: list[_Found] = []
        self._right: dict[tuple[int, ...], _Found] = {}
        """Each is keyed by the brackets and symbols that lead to it."""

    def have(self, before: Sequence[int], after: Sequence[int]) -> Flags:
        """Flag the symbols that have these codes to their left and their right."""
        fits = np.ones(len(self.places), np.bool_)
        for code, found in zip([*before, *after], self.found(before, after), strict=True):
            fits &= found.codes == code
        return fits

    def found(self, before: Sequence[int], after: Sequence[int]) -> list[_Found]:
        """Return what stands where each code of `before`, and then of `after`, is looked for."""
        return [*reversed(self._to_the_left(len(before))), *self._to_the_right(after)]

    def _at(self, places: Array) -> _Found:
        return _Found(places, self._word.codes[places])

    def _to_the_left(self, count: int) -> list[_Found]:
        while len(self._left) < count:
            places = self._left[-1].places if self._left else self.places
            self._left.append(self._at(self._word.leftwards[places]))
        return self._left[:count]

    def _to_the_right(self, codes: Sequence[int]) -> Iterator[_Found]:
        places = self.places
        open_brackets: list[Array] = []
        way: tuple[int, ...] = ()
        for code in codes:
            links = self._word.rightwards
            if code == OPEN:
                link = links.in_the_word[1:]
            elif code == CLOSE:
                # The rest of the branch does not count.
                link = links.ends
                places = open_brackets.pop()
            else:
                link = links.on_the_axis[1:]
            way += (min(code, FIRST_SYMBOL),)
            if way not in self._right:
                self._right[way] = self._at(link[places])
            places = self._right[way].places
            if code == OPEN:
                open_brackets.append(places)
            yield self._right[way]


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
