"""Huang's two noisy channels.

S/N, or `snr`, is the peak signal over the rms noise, in decibels; the peak is levels - 1. `p` is
the probability that a bit flips, and `sigma` the standard deviation of Gaussian noise.
"""

import math
from dataclasses import dataclass

import numpy as np

from patternlang.messages.errors import Fault, counted
from patternlang.models.signals import codes
from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.streams import AliasTable, Stream

_BATCH = 1 << 14
"""So many signals are sent at a time, so that the temporary arrays stay in the CPU's cache."""
_BITS_IN_A_DRAW = 8


def noise_for(snr: float, peak: float) -> float:
    """Return the rms noise that gives an S/N in decibels, by Huang's equation 2."""
    return peak / float(portable.power(10.0, snr / 20))


def snr_for(mse: float, peak: float) -> float:
    """Return the S/N in decibels for a mean square error."""
    return 10 * float(portable.log10(peak * peak / mse))


@dataclass(frozen=True)
class Binary:
    """The binary symmetric channel, given by `p` or by `snr`."""

    p: float | None
    snr: float | None
    code: str | tuple[int, ...]

    def chance(self, bits: int) -> float:
        """Return the probability that a bit flips, in words of this many bits.

        Given an S/N, it inverts equation 4: the natural code's noise power is p (4^bits - 1) / 3.
        """
        if self.snr is None:
            return self.p or 0.0
        if bits == 0:
            return 0.0
        noise = noise_for(self.snr, peak=(1 << bits) - 1)
        p = 3 * noise * noise / (4**bits - 1)
        if p > 1:
            raise Fault(
                f"no binary channel is as noisy as {self.snr:g} dB at {counted(bits, 'bit')}"
            )
        return float(p)

    def __str__(self) -> str:
        strength = f"p = {self.p:g}" if self.snr is None else f"S/N = {self.snr:g} dB"
        if self.code == "natural":
            return f"BSC, {strength}"
        if self.code == "gray":
            return f"BSC, {strength}, Gray code"
        return f"BSC, {strength}, listed code"


@dataclass(frozen=True)
class Gaussian:
    """Additive white Gaussian noise, given by `sigma` or by `snr`."""

    sigma: float | None
    snr: float | None
    clip: bool

    def __str__(self) -> str:
        if self.snr is None:
            return f"Gaussian, σ = {self.sigma:g}"
        return f"Gaussian, S/N = {self.snr:g} dB"


class _Flips:
    """Draws which bits of each word flip. One random number settles up to eight bits at once."""

    def __init__(self, bits: int, p: float, stream: Stream) -> None:
        self._tables: list[AliasTable] = []
        self._streams: list[Stream] = []
        for lowest_bit in range(0, bits, _BITS_IN_A_DRAW):
            self._tables.append(_flip_table(min(bits - lowest_bit, _BITS_IN_A_DRAW), p))
            self._streams.append(stream.part(lowest_bit))

    def of_words(self, first: int, count: int) -> Array:
        """Return a mask of the flipped bits for each of so many words, from number `first` on."""
        flips = self._tables[0].picks(self._streams[0], first, count)
        for n in range(1, len(self._tables)):
            flips |= self._tables[n].picks(self._streams[n], first, count) << (_BITS_IN_A_DRAW * n)
        return flips


def _flip_table(bits: int, p: float) -> AliasTable:
    """Return a table that picks a mask of k flips with probability p^k (1 - p)^(bits - k)."""
    # The last bit of `**` depends on the platform, but that of a product does not.
    chances = [math.prod([p] * k + [1 - p] * (bits - k)) for k in range(bits + 1)]
    return AliasTable.of(np.array([chances[mask.bit_count()] for mask in range(1 << bits)]))


def through_bsc(signals: Array, bits: int, p: float, code: Array | str, stream: Stream) -> Array:
    """Return the signals as they arrive, once encoded, flipped with chance `p` a bit, and decoded.

    `code` is "natural", "gray" or an array of words.
    """
    if bits == 0:
        # A picture of one level is sent with no bits at all, so none can flip.
        return signals
    noise = _Flips(bits, p, stream)
    decoder = None if isinstance(code, str) else codes.decoder(code)
    sent = signals.ravel()
    received = np.empty(signals.size, signals.dtype)
    for first in range(0, len(sent), _BATCH):
        batch = slice(first, first + _BATCH)
        flips = noise.of_words(first, len(sent[batch]))
        if decoder is not None:
            received[batch] = decoder[np.take(code, sent[batch]) ^ flips]
        elif code == "gray":
            # Gray's code is linear, so only the flips need decoding.
            received[batch] = sent[batch] ^ codes.from_gray(flips)
        else:
            received[batch] = sent[batch] ^ flips
    return received.reshape(signals.shape)


def through_awgn(signals: Array, sigma: float, stream: Stream) -> Floats:
    """Return the signals with Gaussian noise of standard deviation `sigma` added, unclipped."""
    received = signals.astype(np.float64).ravel()
    for first in range(0, len(received), _BATCH):
        batch = received[first : first + _BATCH]
        batch += sigma * stream.normal(np.arange(first, first + len(batch)))
    return received.reshape(signals.shape)
