"""Huang's noisy channels, and the codes that pictures are sent in."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, measure, rule
from patternlang.library.elements.picking import paired
from patternlang.library.grids.access import grid_of
from patternlang.library.grids.grid_types import AGrid, Region
from patternlang.library.types import Each
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted
from patternlang.models.signals import channels, codes
from patternlang.models.signals.channels import Binary, Gaussian
from patternlang.numerics import Array, portable
from patternlang.numerics.streams import Stream
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.runtime.state import Run
from patternlang.runtime.values import Value, is_number

TITLE = "Channels and codes"

_MOST_WORDS = 1 << 16


def _word(value: Value) -> Value:
    """Read a string of bits, such as "011", as a number. Any other value stays as it is."""
    if isinstance(value, str) and re.fullmatch("[01]{1,16}", value):
        return int(value, 2)
    return value


def _words(value: Value) -> tuple[int, ...] | None:
    """Convert a list of numbers or bit strings to a code, checking that it has each word once."""
    if type(value) is not list:
        return None
    words = [_word(entry) for entry in value]
    count = len(words)
    is_power_of_two = count.bit_count() == 1
    if not (is_power_of_two and 2 <= count <= _MOST_WORDS):
        raise Fault(f"a code has 2, 4, 8 ... up to 65,536 words, not {count}")
    numbers = [word for word in words if is_number(word)]
    if sorted(numbers) != list(range(count)):
        raise Fault(
            f"this code must use each word from 0 to {count - 1} once",
            'a word is a number, or bits such as "011"',
        )
    return tuple(map(int, numbers))


_Code = Annotated[
    str | tuple[int, ...],
    t.either(
        '"natural", "gray" or a list of code words', t.one_of("natural", "gray"), t.Type("", _words)
    ),
]
_Bits = Annotated[int, t.number(1, 16, whole=True)]
_FewBits = Annotated[int, t.number(1, 3, whole=True)]
_Power = Annotated[int, t.number(1, 2, whole=True)]
_Decibels = Annotated[float, t.number(-100, 300)]


def _listed(code: str | tuple[int, ...], bits: int | None) -> Array:
    """Return a named or listed code as an array of words, checking it against `bits`."""
    if not isinstance(code, str):
        own_bits = codes.bits_of(code)
        if bits is not None and bits != own_bits:
            message = f"this code has {counted(own_bits, 'bit')}, but should have {bits}"
            raise Fault(message, argument="code")
        return np.array(code)
    if bits is None:
        raise Fault(f'the code "{code}" needs `bits`', argument="code")
    if code == "natural":
        return codes.natural(bits)
    return codes.gray(bits)


@function
def bsc(
    p: t.Share | None = None, *, snr: _Decibels | None = None, code: _Code = "natural"
) -> Binary:
    """A binary symmetric channel, which flips each bit by itself.

    Args:
        p: the probability of a flip
        snr: or the S/N in decibels that the natural code gives when all levels are equally likely
        code: how levels become words

    Example:
        start sample("cameraman")
        transmit bsc(p=0.03, code="gray")
    """
    if (p is None) == (snr is None):
        raise Fault("`bsc` needs either `p` or `snr`")
    return Binary(p, snr, code)


@function
def awgn(
    sigma: t.NonNegative | None = None, *, snr: _Decibels | None = None, clip: t.Truth = True
) -> Gaussian:
    """A channel that adds white Gaussian noise.

    Args:
        sigma: the noise's standard deviation, in levels
        snr: or the peak over sigma, in decibels
        clip: whether what arrives is rounded and clipped to the grid's levels

    Example:
        start sample("cameraman")
        transmit awgn(snr=20)
    """
    if (sigma is None) == (snr is None):
        raise Fault("`awgn` needs either `sigma` or `snr`")
    return Gaussian(sigma, snr, clip)


def _peak(grid: Grid) -> int:
    """Return the greatest level, against which a signal-to-noise ratio is taken."""
    if not grid.levels:
        raise Fault("this grid has no fixed levels, and so no peak", "`quantize` gives it some")
    return grid.levels - 1


@rule(Kind.GRID)
def transmit(
    run: Run,
    channel: Annotated[
        Binary | Gaussian, t.instance("a channel, from `bsc` or `awgn`", Binary, Gaussian)
    ],
) -> None:
    """Send every cell through a noisy channel; each band of a colour by itself.

    Args:
        channel: the channel

    Example:
        start sample("cameraman")
        quantize 128
        transmit bsc(snr=20)
    """
    grid = grid_of(run)
    stream = run.stream("transmit")
    if isinstance(channel, Binary):
        received = _with_flipped_bits(grid, channel, stream)
    else:
        received = _with_noise(grid, channel, stream)
    # What is no part of the picture is not sent.
    if grid.missing is not None or grid.excluded is not None:
        unknown = ~grid.known()
        received[unknown] = grid.cells[unknown]
    if grid.alpha:
        received[..., -1] = grid.cells[..., -1]
    run.canvas.pattern = replace(grid, cells=received)


def _with_flipped_bits(grid: Grid, channel: Binary, stream: Stream) -> Array:
    """Return a grid's cells as they come out of a binary symmetric channel."""
    bits = _peak(grid).bit_length()
    if grid.levels != 1 << bits or grid.cells.dtype.kind == "f":
        raise Fault(
            "a binary channel needs whole values with 2, 4, 8 ... levels",
            f"`quantize {1 << bits}` gives them",
        )
    code = channel.code if isinstance(channel.code, str) else _listed(channel.code, bits)
    return channels.through_bsc(grid.cells, bits, channel.chance(bits), code, stream)


def _with_noise(grid: Grid, channel: Gaussian, stream: Stream) -> Array:
    """Return a grid's cells as they come out of a Gaussian channel.

    Rounding and clipping change the S/N from what was asked for, so a note gives the true one.
    """
    noisy = channels.through_awgn(grid.cells, _sigma(grid, channel), stream)
    if not channel.clip or not grid.levels:
        return noisy
    received = np.clip(np.rint(noisy), 0, _peak(grid)).astype(grid.cells.dtype)
    known = grid.known()
    error = _mean_square(received[known], grid.cells[known])
    if error:
        decibels = channels.snr_for(error, _peak(grid))
        notes.tell(
            f"{channel}: rounded and clipped to its levels, the picture has S/N = {decibels:.1f} dB"
        )
    return received


def _sigma(grid: Grid, channel: Gaussian) -> float:
    """Return the standard deviation of a channel's noise, in the grid's levels."""
    if grid.palette is not None:
        raise Fault(
            "noise cannot be added to the numbers of a palette's colours", "use `grayscale` first"
        )
    if channel.snr is not None:
        return channels.noise_for(channel.snr, _peak(grid))
    return channel.sigma or 0.0


def _mean_square(ours: Array, theirs: Array) -> float:
    errors = ours.astype(np.float64) - theirs
    return portable.total(errors * errors) / max(errors.size, 1)


@measure(Kind.GRID)
def mse(run: Run, original: AGrid, *, within: Each[Region] = True, of: AGrid) -> float:
    """The mean square difference from the original, in levels.

    Args:
        original: the pattern to compare with, of the same size, or a map on any grid

    Example:
        grid [[0, 3]]; let original = this
        grid [[1, 0]]
        expect mse(original) == 5
    """
    return _mean_square(*paired(run, of, original, within))


@measure(Kind.GRID)
def snr(run: Run, original: AGrid, *, within: Each[Region] = True, of: AGrid) -> float:
    """The original's peak, levels - 1, over the rms difference from it, in decibels.

    Args:
        original: the pattern to compare with, of the same size, or a map on any grid

    Example:
        start sample("cameraman"); let original = this
        transmit awgn(snr=20, clip=false)
        expect near(snr(original), 20, 0.1)
    """
    error = mse(run, original, within=within, of=of)
    if not error:
        raise Fault("the two are equal, so the S/N is infinite", "`mse` gives 0 for this")
    return channels.snr_for(error, _peak(original))


@function
def harper(run: Run, bits: _Bits) -> list[int]:
    """A random code of Harper's: each signal takes a word with the most neighbours already taken.

    Args:
        bits: the length of a code word

    Example:
        expect code_error(harper(4), p=0.1, power=1) == code_error("natural", 4, p=0.1, power=1)
    """
    return codes.harper(bits, run.stream("harper"))


@function
def is_harper(code: _Code, bits: _Bits | None = None) -> bool:
    """Whether Harper's scheme can make a code.

    Args:
        code: the code
        bits: the length of a code word; a list of words tells its own

    Example:
        expect is_harper("gray", 3) and not is_harper([0, 3, 1, 2])
    """
    return codes.is_harper(_listed(code, bits).tolist())


@function
def code_words(code: _Code, bits: _Bits | None = None) -> list[int]:
    """The word for each signal, as a number.

    Args:
        code: the code
        bits: the length of a code word; a list of words tells its own

    Example:
        expect code_words("gray", 2) == [0, 1, 3, 2]
    """
    words: list[int] = _listed(code, bits).tolist()
    return words


def _polynomial(code: _Code, bits: int | None, power: int) -> list[Fraction]:
    """Return the coefficients of a code's mean error, from p⁰ up."""
    sums = codes.error_sums(codes.decoder(_listed(code, bits)), power)
    return codes.polynomial([int(part) for part in sums])


# The functions below can be slow. Taking `run` keeps them from being computed while checking.


@function
def code_polynomial(
    run: Run, code: _Code, bits: _Bits | None = None, *, power: _Power = 2
) -> list[float]:
    """A code's exact mean error as a polynomial in p: its coefficients, from p⁰ up.

    Args:
        code: the code
        bits: the length of a code word; a list of words tells its own
        power: 2 for the mean square error, and 1 for the mean absolute error

    Example:
        expect code_polynomial("natural", 3) == [0, 21, 0, 0]
    """
    return [float(coefficient) for coefficient in _polynomial(code, bits, power)]


@function
def code_error(
    run: Run, code: _Code, bits: _Bits | None = None, *, p: t.Share, power: _Power = 2
) -> float:
    """The exact mean error of equally likely signals that are sent in a code over a `bsc`.

    Args:
        code: the code
        bits: its length; a list tells its own
        p: the probability that a bit flips
        power: 2 for the mean square error, and 1 for the mean absolute error

    Example:
        expect near(code_error("gray", bits=3, p=0.03), 0.797508)
    """
    coefficients = _polynomial(code, bits, power)
    terms = (coefficient * Fraction(p) ** degree for degree, coefficient in enumerate(coefficients))
    return float(sum(terms))


@function
def all_codes(run: Run, bits: _FewBits) -> list[list[int]]:
    """Every code with this many bits.

    Args:
        bits: the length of a code word

    Example:
        expect len(all_codes(2)) == 24
    """
    every_code: list[list[int]] = codes.every_code(bits).tolist()
    return every_code


@function
def code_classes(
    run: Run, bits: _FewBits = 3, *, power: _Power = 2
) -> list[list[int | list[float] | list[int]]]:
    """All codes, sorted into classes with one error polynomial; the best at small p comes first.

    Each class is [how many codes it has, their polynomial, one of them].

    Args:
        bits: the length of a code word
        power: 2 for the mean square error, and 1 for the mean absolute error

    Example:
        expect code_classes(2, power=1)[0][0] == 16
    """
    classes = codes.classes(bits, power)
    return [[count, list(map(float, terms)), code] for count, terms, code in classes]
