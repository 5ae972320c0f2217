"""Keyed random streams. Every distribution is built here, on raw bits.

A stream is a 64-bit key, and its n-th number is a hash of the key and n. Any number can be had
without those before it, so a result does not depend on how the work is ordered or split.
"""

import hashlib
from collections import Counter
from typing import NamedTuple

import numpy as np

from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.hashing import HALF_BITS, LOW_HALF, SPARE_BITS, UNIT, hashed
from patternlang.numerics.twins import is_worth_a_kernel

_NANOSECONDS_FOR_A_PICK = 10
"""About what `AliasTable.pick` takes, with the bits that it needs."""


class Stream:
    """Random numbers by index. Each method takes an array of indices and gives one for each."""

    def __init__(self, key: int) -> None:
        self.key = np.uint64(key)

    def bits(self, indices: Array) -> Array:
        bits: Array = hashed(self.key, indices.astype(np.uint64, copy=False))
        return bits

    def part(self, number: int) -> "Stream":
        """Derive a separate stream, for a rule that draws for more than one purpose."""
        # The key is inverted, or the new key would be one of this stream's own numbers.
        with np.errstate(over="ignore"):
            return Stream(int(hashed(~self.key, np.uint64(number))))

    def uniform(self, indices: Array) -> Floats:
        """Draw numbers evenly from 0 up to but not including 1."""
        return (self.bits(indices) >> SPARE_BITS) * UNIT

    def below(self, indices: Array, count: int | Array) -> Array:
        """Draw whole numbers from 0 to `count` - 1."""
        return np.floor(self.uniform(indices) * count).astype(np.int64)

    def normal(self, indices: Array) -> Floats:
        """Draw normal numbers of mean 0 and standard deviation 1, by Box and Muller's method."""
        radius = np.sqrt(-2 * portable.log(1 - self.part(0).uniform(indices)))
        return radius * portable.cos_sin(360 * self.part(1).uniform(indices))[0]

    def weighted(self, indices: Array, weights: Array) -> Array:
        """Draw indices into `weights`, each with a probability in proportion to its weight.

        `weights` is one row for all of `indices`, or a row for each.
        """
        bounds = thresholds(weights)
        chances = self.uniform(indices)
        if bounds.ndim == 2:
            return np.asarray(np.count_nonzero(bounds <= chances[:, None], axis=1))
        if len(bounds) == 2:
            # One comparison is quicker than a search.
            return np.asarray(chances >= bounds[0], np.int64)
        return np.searchsorted(bounds, chances, side="right")

    def permutation(self, count: int) -> Array:
        """Return the numbers from 0 to `count` - 1 in random order."""
        return portable.stable_order(self.bits(np.arange(count)))


def thresholds(weights: Array) -> Floats:
    """Return the cumulative weights along the last axis, scaled to end in exactly 1."""
    running = np.cumsum(weights, axis=-1, dtype=np.float64)
    return running / running[..., -1:]


class AliasTable(NamedTuple):
    """Walker's alias table, which picks an index by weight in one step.

    The high 32 bits of a random number choose a slot. The slot stands if the low 32 bits are below
    its `cut`, and otherwise gives way to its `other`.
    """

    cut: Array
    other: Array

    @classmethod
    def of(cls, weights: Array) -> "AliasTable":
        """Build the table: each slot with less than its share is filled up from one with more."""
        count = len(weights)
        shares = (weights * count / portable.total(weights)).tolist()
        cut = [1 << 32] * count
        other = list(range(count))
        light = [slot for slot in range(count) if shares[slot] < 1]
        heavy = [slot for slot in range(count) if shares[slot] >= 1]
        while light and heavy:
            slot = light.pop()
            donor = heavy.pop()
            cut[slot] = round(shares[slot] * (1 << 32))
            other[slot] = donor
            shares[donor] -= 1 - shares[slot]
            if shares[donor] < 1:
                light.append(donor)
            else:
                heavy.append(donor)
        return cls(np.array(cut, np.uint64), np.array(other, np.uint64))

    def picks(self, stream: Stream, first: int, count: int) -> Array:
        """Pick once for each of so many indices of a stream, from `first` on."""
        # The kernel halves the time of a noisy channel; NumPy spares one small picture Numba.
        if is_worth_a_kernel(_NANOSECONDS_FOR_A_PICK * count):
            from patternlang.numerics.jit import pick_each

            picks = np.empty(count, np.int64)
            pick_each(self.cut, self.other, stream.key, first, picks)
            return picks
        return self.pick(stream.bits(np.arange(first, first + count, dtype=np.uint64)))

    def pick(self, bits: Array) -> Array:
        """Pick once for each 64 random bits."""
        slot = (((bits >> HALF_BITS) * np.uint64(len(self.cut))) >> HALF_BITS).view(np.int64)
        stands = (bits & LOW_HALF) < self.cut[slot]
        return np.where(stands, slot, self.other.view(np.int64)[slot])


class Streams:
    """Hands out one run's streams, keyed by a name and by how often that name has asked."""

    def __init__(self, seed: int, item: int = 0, attempt: int = 0) -> None:
        self._root = f"{seed}/{item}/{attempt}"
        self._asked: Counter[str] = Counter()

    def next(self, name: str) -> Stream:
        label = f"{self._root}/{name}/{self._asked[name]}"
        self._asked[name] += 1
        digest = hashlib.sha256(label.encode()).digest()
        return Stream(int.from_bytes(digest[:8], "little"))

    @classmethod
    def under(cls, label: str) -> "Streams":
        """Return a fresh set of streams that belongs to a label, and to nothing else."""
        streams = cls(0)
        streams._root = label
        return streams

    def saved_state(self) -> Counter[str]:
        """Return how often each name has asked so far, for `rewind`."""
        return self._asked.copy()

    def rewind(self, state: Counter[str]) -> None:
        """Go back to a `saved_state`, so that the same streams are handed out again."""
        self._asked = state.copy()
