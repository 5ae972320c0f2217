"""Fourier transforms of grids of any size. NumPy's own have other last bits on other machines."""

from functools import partial

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable, threads
from patternlang.numerics.jit import lean_kernel

Complex = tuple[Floats, Floats]
"""The real and the imaginary parts. NumPy's complex product may be fused on some CPUs."""

_ENTRIES_IN_A_STRIP = 1 << 20
_ROWS_WORTH_A_THREAD = 64


def times(one: Complex, other: Complex) -> Complex:
    """Multiply complex numbers."""
    a, b = one
    c, d = other
    return a * c - b * d, a * d + b * c


def _conjugate(values: Complex) -> Complex:
    real, imaginary = values
    return real, -imaginary


def forward(values: Complex) -> Complex:
    """Return the transform of rows and columns, in the order of `numpy.fft.fft2`."""
    for _ in ("rows", "columns"):
        values = _transformed_and_transposed(values)
    return values


def backward(spectrum: Complex) -> Floats:
    """Return the real part of the inverse transform."""
    return forward(_conjugate(spectrum))[0] / spectrum[0].size


def _transformed_and_transposed(values: Complex) -> Complex:
    """Transform each row, and return it as a column."""
    real, imaginary = values
    height, width = real.shape
    new_real = np.empty((width, height))
    new_imaginary = np.empty((width, height))
    strip_height = max(_ENTRIES_IN_A_STRIP // width, 1)
    for top in range(0, height, strip_height):
        watch.poll()
        rows = slice(top, top + strip_height)
        strip_real, strip_imaginary = _transformed_rows((real[rows], imaginary[rows]))
        new_real[:, rows] = strip_real.T
        new_imaginary[:, rows] = strip_imaginary.T
    return new_real, new_imaginary


def _transformed_rows(values: Complex) -> Complex:
    width = values[0].shape[1]
    if width.bit_count() == 1:
        return _radix_2(values, width)
    return _bluestein(values)


def _bluestein(values: Complex) -> Complex:
    """Transform rows of any length, by way of transforms whose length is a power of two.

    The rows are multiplied by a chirp, convolved with its conjugate, and multiplied by it again.
    """
    width = values[0].shape[1]
    size = 1 << (2 * width - 2).bit_length()
    places = np.arange(width)
    # Whole turns are taken off while the squares are still exact integers.
    chirp = portable.cos_sin(places * places % (2 * width) * (-180 / width))

    # The convolution wraps round, so the end of the row stands for the places below 0.
    mirrored = np.zeros((2, 1, size))
    mirrored[:, 0, places] = mirrored[:, 0, -places] = _conjugate(chirp)
    product = times(
        _radix_2(times(values, chirp), size), _radix_2((mirrored[0], mirrored[1]), size)
    )

    # The inverse transform is the conjugate of the conjugate's transform, over the size.
    real, imaginary = _radix_2(_conjugate(product), size)
    convolved = real[:, :width] / size, -imaginary[:, :width] / size
    return times(convolved, chirp)


def _radix_2(values: Complex, size: int) -> Complex:
    """Transform each row, after zeros have lengthened it to `size`, a power of two."""
    height, width = values[0].shape
    columns = _bit_reversed(size)[:width]
    real, imaginary = np.zeros((2, height, size))
    real[:, columns], imaginary[:, columns] = values
    cos, sin = portable.cos_sin(np.arange(size // 2) * (-360 / size))
    work = partial(_butterflies, real, imaginary, cos, sin)
    threads.in_shares(work, 0, height, _ROWS_WORTH_A_THREAD)
    return real, imaginary


def _bit_reversed(size: int) -> Array:
    """Return the numbers below a power of two, each with its bits in reverse order."""
    numbers = np.zeros(1, np.int64)
    while len(numbers) < size:
        numbers = np.concatenate([2 * numbers, 2 * numbers + 1])
    return numbers


@lean_kernel
def _butterflies(
    real: Floats, imaginary: Floats, cos: Floats, sin: Floats, start: int, stop: int
) -> None:
    """Transform rows `start` to `stop` in place. Their entries are in bit-reversed order.

    Each pass merges neighbouring transforms of length `half` into ones twice as long, by Cooley
    and Tukey's method. `cos` and `sin` go clockwise round half a circle.
    """
    size = real.shape[1]
    for row in range(start, stop):
        half = 1
        while half < size:
            stride = size // (2 * half)
            for first in range(0, size, 2 * half):
                for k in range(half):
                    low = first + k
                    high = low + half
                    c, s = cos[k * stride], sin[k * stride]
                    turned_real = real[row, high] * c - imaginary[row, high] * s
                    turned_imaginary = real[row, high] * s + imaginary[row, high] * c
                    low_real, low_imaginary = real[row, low], imaginary[row, low]
                    real[row, high] = low_real - turned_real
                    imaginary[row, high] = low_imaginary - turned_imaginary
                    real[row, low] = low_real + turned_real
                    imaginary[row, low] = low_imaginary + turned_imaginary
            half *= 2
