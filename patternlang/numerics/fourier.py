"""Fourier transforms of grids of any size. NumPy's own have other last bits on other machines."""

from functools import partial

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Floats, portable, threads
from patternlang.numerics.jit import lean_kernel

Complex = tuple[Floats, Floats]
"""The real and the imaginary parts. NumPy's complex product may be fused on some CPUs."""

_ENTRIES_IN_A_STRIP = 1 << 20


def times(one: Complex, other: Complex) -> Complex:
    """Multiply complex numbers."""
    return one[0] * other[0] - one[1] * other[1], one[0] * other[1] + one[1] * other[0]


def forward(values: Complex) -> Complex:
    """Return the transform of rows and columns, in the order of `numpy.fft.fft2`."""
    for _ in range(2):
        real, imaginary = (np.empty(values[0].shape[::-1]) for _ in range(2))
        step = max(_ENTRIES_IN_A_STRIP // values[0].shape[1], 1)
        for top in range(0, len(values[0]), step):
            watch.poll()
            rows = slice(top, top + step)
            strip = _of_rows((values[0][rows], values[1][rows]))
            real[:, rows], imaginary[:, rows] = strip[0].T, strip[1].T
        values = real, imaginary
    return values


def backward(spectrum: Complex) -> Floats:
    """Return the real part of the inverse transform."""
    return forward((spectrum[0], -spectrum[1]))[0] / spectrum[0].size


def _of_rows(values: Complex) -> Complex:
    """Transform each row. Bluestein's method turns any length into a power of two."""
    count = values[0].shape[1]
    if not count & (count - 1):
        return _padded(values, count)
    size, places = 1 << (2 * count - 2).bit_length(), np.arange(count)
    chirp = portable.cos_sin(places * places % (2 * count) * (-180 / count))
    both_ways = np.zeros((2, 1, size))
    both_ways[:, 0, places] = both_ways[:, 0, -places] = chirp[0], -chirp[1]
    product = times(
        _padded(times(values, chirp), size), _padded((both_ways[0], both_ways[1]), size)
    )
    real, imaginary = _padded((product[0], -product[1]), size)
    return times((real[:, :count] / size, -imaginary[:, :count] / size), chirp)


def _padded(values: Complex, size: int) -> Complex:
    """Transform each row, after zeros have lengthened it to `size`, a power of two."""
    reverse = np.zeros(1, np.int64)
    while len(reverse) < size:
        reverse = np.concatenate([2 * reverse, 2 * reverse + 1])
    real, imaginary = np.zeros((2, len(values[0]), size))
    real[:, reverse[: values[0].shape[1]]], imaginary[:, reverse[: values[0].shape[1]]] = values
    cos, sin = portable.cos_sin(np.arange(size // 2) * (-360 / size))
    threads.in_shares(partial(_butterflies, real, imaginary, cos, sin), 0, len(real), 64)
    return real, imaginary


@lean_kernel
def _butterflies(
    real: Floats, imaginary: Floats, cos: Floats, sin: Floats, start: int, stop: int
) -> None:
    """Transform rows `start` to `stop` in place. Their entries are in bit-reversed order."""
    size = real.shape[1]
    for row in range(start, stop):
        half = 1
        while half < size:
            stride = size // (2 * half)
            for first in range(0, size, 2 * half):
                for k in range(half):
                    low, high, c, s = first + k, first + k + half, cos[k * stride], sin[k * stride]
                    a = real[row, high] * c - imaginary[row, high] * s
                    b = real[row, high] * s + imaginary[row, high] * c
                    real[row, high], imaginary[row, high] = (
                        real[row, low] - a,
                        imaginary[row, low] - b,
                    )
                    real[row, low], imaginary[row, low] = (
                        real[row, low] + a,
                        imaginary[row, low] + b,
                    )
            half *= 2
