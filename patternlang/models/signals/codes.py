"""Huang's fixed-length binary codes. A code is an array: entry n is the word for signal n.

`p` is the probability that the channel flips a bit.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, portable
from patternlang.numerics.streams import Stream


def natural(bits: int) -> Array:
    """Return the natural binary code, in which each signal is its own word."""
    return np.arange(1 << bits)


def gray(bits: int) -> Array:
    """Return Gray's reflected binary code."""
    signals = natural(bits)
    words: Array = signals ^ (signals >> 1)
    return words


def from_gray(words: Array) -> Array:
    """Decode Gray words of up to 32 bits. Each bit becomes the parity of it and all above it."""
    signals = words.copy()
    for shift in (1, 2, 4, 8, 16):
        signals ^= signals >> shift
    return signals


def bits_of(code: Array | Sequence[int]) -> int:
    """Return the number of bits in a word of the code."""
    return len(code).bit_length() - 1


def decoder(code: Array) -> Array:
    """Invert a code: entry w of the result is the signal whose word is w."""
    signals = np.empty_like(code)
    signals[code] = np.arange(len(code))
    return signals


class _FreeWords:
    """The words that have no signal yet, grouped by how many of their neighbours have one.

    Two words are neighbours if they differ in one bit, as on Harper's binary n-cube.
    """

    def __init__(self, bits: int) -> None:
        self._bits = bits
        self._taken_neighbors = [0] * (1 << bits)
        self._groups: list[set[int]] = [set() for _ in range(bits + 1)]
        self._groups[0].update(range(1 << bits))

    def best(self) -> set[int]:
        """Return those with the most neighbours taken."""
        return next(words for words in reversed(self._groups) if words)

    def take(self, word: int) -> None:
        """Record that a word has been given a signal."""
        self._groups[self._taken_neighbors[word]].remove(word)
        for bit in range(self._bits):
            neighbor = word ^ (1 << bit)
            taken = self._taken_neighbors[neighbor]
            if neighbor in self._groups[taken]:
                self._groups[taken].remove(neighbor)
                self._groups[taken + 1].add(neighbor)
                self._taken_neighbors[neighbor] = taken + 1


def harper(bits: int, stream: Stream) -> list[int]:
    """Make a random code by Harper's scheme.

    Each signal in turn takes a free word with the most neighbours already taken, and chance settles
    ties.
    """
    free = _FreeWords(bits)
    code = []
    for chance in stream.uniform(np.arange(1 << bits)).tolist():
        best = sorted(free.best())
        word = best[int(chance * len(best))]
        free.take(word)
        code.append(word)
    return code


def is_harper(code: Sequence[int]) -> bool:
    """Return whether Harper's scheme can make this code."""
    # Most codes fail at their second word, which can be seen without setting up the groups.
    if len(code) > 1 and (code[0] ^ code[1]).bit_count() != 1:
        return False
    free = _FreeWords(bits_of(code))
    for word in code:
        if word not in free.best():
            return False
        free.take(word)
    return True


def error_sums(decoders: Array, power: int) -> list[Array]:
    """For each number of flipped bits, the sum of |error|^power over all signals and such flips.

    The last axis of `decoders` runs over the words; the results keep any axis before it.
    """
    words = np.arange(decoders.shape[-1])
    # The sums are Python's own integers, which cannot overflow.
    sums = [np.zeros(decoders.shape[:-1], object) for _ in range(bits_of(words) + 1)]
    for flips in range(1, len(words)):
        watch.poll()
        errors = (abs(decoders[..., words ^ flips] - decoders) ** power).sum(axis=-1)
        sums[flips.bit_count()] += np.asarray(errors).astype(object)
    return sums


def polynomial(sums: Sequence[int]) -> list[Fraction]:
    """Turn `error_sums` into the coefficients of the mean error in p, from p⁰ up.

    A given set of k flips has probability p^k (1 - p)^(bits - k). By the binomial theorem, that
    has a term in each power of p from k up.
    """
    bits = len(sums) - 1
    totals = [0] * (bits + 1)
    for k, error_sum in enumerate(sums):
        for more in range(bits - k + 1):
            totals[k + more] += int(error_sum) * math.comb(bits - k, more) * (-1) ** more
    signals = 1 << bits
    return [Fraction(total, signals) for total in totals]


def every_code(bits: int) -> Array:
    """Return all codes with this many bits, one in each row."""
    return np.array(list(itertools.permutations(range(1 << bits))))


class CodeClass(NamedTuple):
    """All the codes that have the same mean error for every p: Huang's equivalence class."""

    size: int
    polynomial: list[Fraction]
    example: list[int]


def classes(bits: int, power: int) -> list[CodeClass]:
    """Group all codes by their error polynomial, with the best at small p first."""
    codes = every_code(bits)
    decoders = portable.stable_order(codes)
    sums_by_flips = [sums.tolist() for sums in error_sums(decoders, power)]
    sums_by_code = list(zip(*sums_by_flips, strict=True))
    first_rows: dict[tuple[int, ...], int] = {}
    for row, sums in enumerate(sums_by_code):
        first_rows.setdefault(sums, row)
    # At small p the fewest flips count most, and their sums come first in each tuple.
    return [
        CodeClass(size, polynomial(sums), codes[first_rows[sums]].tolist())
        for sums, size in sorted(Counter(sums_by_code).items())
    ]
