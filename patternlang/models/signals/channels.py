"""Huang's two noisy channels. S/N is the peak, levels - 1, over the rms noise, in decibels."""

import math
import operator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.models.signals import codes
from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.streams import Alias, Stream

_BATCH = 1 << 14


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
        noise = noise_for(self.snr, (1 << bits) - 1)
        p = 3 * noise * noise / (4**bits - 1)
        if p > 1:
            raise Fault(f"no binary channel is as noisy as {self.snr:g} dB at {bits} bits")
        return float(p)

    def __str__(self) -> str:
        strength = f"p = {self.p:g}" if self.snr is None else f"S/N = {self.snr:g} dB"
        code = {"natural": "", "gray": ", Gray code"}.get(str(self.code), ", listed code")
        return f"BSC, {strength}{code}"


@dataclass(frozen=True)
class Gaussian:
    """Additive white Gaussian noise, given by `sigma` or by `snr`."""

    sigma: float | None
    snr: float | None
    clip: bool

    def __str__(self) -> str:
        return "Gaussian, " + (
            f"σ = {self.sigma:g}" if self.snr is None else f"S/N = {self.snr:g} dB"
        )


def _flip_table(bits: int, p: float) -> Alias:
    odds = [math.prod([p] * k + [1 - p] * (bits - k)) for k in range(bits + 1)]
    return Alias.of(np.array([odds[flips.bit_count()] for flips in range(1 << bits)]))


def through_bsc(signals: Array, bits: int, p: float, code: Array | str, stream: Stream) -> Array:
    """Return the signals as they arrive, once encoded, flipped with chance `p` a bit, and decoded.

    `code` is "natural", "gray" or an array of words. One draw gives the flips of up to eight bits
    at once.
    """
    tables = [
        (low, _flip_table(min(bits - low, 8), p), stream.part(low)) for low in range(0, bits, 8)
    ]
    sent, received = signals.ravel(), np.empty(signals.size, signals.dtype)
    decoder = None if isinstance(code, str) else codes.decoder(code)
    for at in range(0, len(sent), _BATCH):
        words = sent[at : at + _BATCH]
        picks = (table.picks(part, at, len(words)) << low for low, table, part in tables)
        flips: Any = reduce(operator.add, picks)
        if decoder is not None:
            received[at : at + _BATCH] = decoder[np.take(code, words) ^ flips]
            continue
        # Gray's code is linear, so only the flips need decoding.
        for shift in (1, 2, 4, 8, 16) if code == "gray" else ():
            flips ^= flips >> shift
        received[at : at + _BATCH] = words ^ flips
    return received.reshape(signals.shape)


def through_awgn(signals: Array, sigma: float, stream: Stream) -> Floats:
    """Return the signals with Gaussian noise of standard deviation `sigma` added, unclipped."""
    received = signals.astype(np.float64).ravel()
    for at in range(0, len(received), _BATCH):
        part = received[at : at + _BATCH]
        part += sigma * stream.normal(np.arange(at, at + len(part)))
    return received.reshape(signals.shape)
