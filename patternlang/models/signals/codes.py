"""Huang's fixed-length binary codes. A code is an array: entry n is the word for signal n."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array
from patternlang.numerics.streams import Stream


def natural(bits: int) -> Array:
    """Return the natural binary code, in which each signal is its own word."""
    return np.arange(1 << bits)


def gray(bits: int) -> Array:
    """Return Gray's reflected binary code."""
    words: Array = natural(bits) ^ natural(bits) >> 1
    return words


def bits_of(code: Array | Sequence[int]) -> int:
    """Return the number of bits in a word of the code."""
    return len(code).bit_length() - 1


def decoder(code: Array) -> Array:
    """Invert a code: entry w of the result is the signal whose word is w."""
    signals = np.empty_like(code)
    signals[code] = np.arange(len(code))
    return signals


class _Cube:
    """The words that have no signal yet, grouped by how many of their neighbours have one.

    Two words are neighbours if they differ in one bit.
    """

    def __init__(self, bits: int) -> None:
        self._bits = bits
        self._score = [0] * (1 << bits)
        self._with_score = [set(range(1 << bits)), *(set[int]() for _ in range(bits))]

    def best(self) -> set[int]:
        return next(words for words in reversed(self._with_score) if words)

    def number(self, word: int) -> None:
        """Record that a word has been given a signal."""
        self._with_score[self._score[word]].remove(word)
        for near in (word ^ 1 << bit for bit in range(self._bits)):
            if near in self._with_score[self._score[near]]:
                self._with_score[self._score[near]].remove(near)
                self._score[near] += 1
                self._with_score[self._score[near]].add(near)


def harper(bits: int, stream: Stream) -> list[int]:
    """Make a random code by Harper's scheme.

    Each signal in turn takes a free word with the most neighbours already taken, and chance settles
    ties.
    """
    cube, code = _Cube(bits), []
    for chance in stream.uniform(natural(bits)).tolist():
        best = sorted(cube.best())
        code.append(best[int(chance * len(best))])
        cube.number(code[-1])
    return code


def is_harper(code: Sequence[int]) -> bool:
    """Return whether Harper's scheme can make this code."""
    if len(code) > 1 and (code[0] ^ code[1]).bit_count() != 1:
        return False
    cube = _Cube(bits_of(code))
    for word in code:
        if word not in cube.best():
            return False
        cube.number(word)
    return True


def error_sums(decoders: Array, power: int) -> list[Array]:
    """For each number of flipped bits, the sum of |error|^power over all signals and such flips.

    The last axis of `decoders` runs over the words; the results keep any axis before it.
    """
    words = np.arange(decoders.shape[-1])
    sums = [np.zeros(decoders.shape[:-1], object) for _ in range(bits_of(words) + 1)]
    for flips in range(1, len(words)):
        watch.poll()
        errors = (abs(decoders[..., words ^ flips] - decoders) ** power).sum(axis=-1)
        sums[flips.bit_count()] += np.asarray(errors).astype(object)
    return sums


def polynomial(sums: Sequence[int]) -> list[Fraction]:
    """Turn `error_sums` into the coefficients of the mean error in p, from p⁰ up.

    A given set of k flips has probability p^k (1 - p)^(bits - k).
    """
    bits = len(sums) - 1
    return [
        Fraction(
            sum(int(sums[k]) * math.comb(bits - k, n - k) * (-1) ** (n - k) for k in range(n + 1)),
            1 << bits,
        )
        for n in range(bits + 1)
    ]


def every_code(bits: int) -> Array:
    """Return all codes with this many bits, one in each row."""
    return np.array(list(itertools.permutations(range(1 << bits))))


def classes(bits: int, power: int) -> list[tuple[int, list[Fraction], list[int]]]:
    """Group all codes by their error polynomial, with the best at small p first.

    Each entry holds the number of codes in the class, their polynomial, and one of them.
    """
    codes = every_code(bits)
    sums = error_sums(codes.argsort(axis=1, kind="stable"), power)
    keys = list(zip(*(part.tolist() for part in sums), strict=True))
    first = dict(zip(keys[::-1], codes[::-1].tolist(), strict=True))
    return [(count, polynomial(key), first[key]) for key, count in sorted(Counter(keys).items())]
