"""Power spectra. The transform is written out because NumPy's last bits vary by machine."""

import numpy as np

from patternlang.numerics import Floats, portable


def fourier(real: Floats) -> tuple[Floats, Floats]:
    """Return the real and imaginary parts of the discrete Fourier transform of the last axis.

    That axis's length must be a power of two. This is the twin of the kernel in
    `numerics.fourier`: it spares a short series the loading of Numba, which takes far longer.
    """
    # Column c holds the transform of every n-th value from c on, where n is the number of columns.
    # Each pass merges two such columns into one that is twice as long.
    real = real[..., None, :]
    imaginary = np.zeros_like(real)
    while real.shape[-1] > 1:
        length, columns = real.shape[-2:]
        even = np.s_[..., : columns // 2]
        odd = np.s_[..., columns // 2 :]
        cos, sin = portable.cos_sin(np.arange(length)[:, None] * (-180 / length))
        turned_real = real[odd] * cos - imaginary[odd] * sin
        turned_imaginary = real[odd] * sin + imaginary[odd] * cos
        real = _sum_over_difference(real[even], turned_real)
        imaginary = _sum_over_difference(imaginary[even], turned_imaginary)
    return real[..., 0], imaginary[..., 0]


def _sum_over_difference(one: Floats, other: Floats) -> Floats:
    return np.concatenate([one + other, one - other], axis=-2)


def welch(series: Floats, length: int) -> tuple[Floats, Floats]:
    """Return the frequencies above 0 and their one-sided power density, by Welch's method.

    The series is cut into half-overlapping Hann windows of `length` values.
    """
    half = length // 2
    cos, _ = portable.cos_sin(np.arange(length) * (360 / length))
    window = 0.5 - 0.5 * cos
    starts = np.arange(0, len(series) - length + 1, half)
    segments = series[starts[:, None] + np.arange(length)]
    means = np.array([portable.total(segment) / length for segment in segments])
    real, imaginary = fourier((segments - means[:, None]) * window)

    power = (real * real + imaginary * imaginary)[:, 1 : half + 1]
    density = np.array([portable.total(column) for column in power.T])
    # Each frequency but the highest has a negative counterpart with the same power.
    density[:-1] *= 2
    scale = len(segments) * portable.total(window * window)
    frequencies = np.arange(1, half + 1) / length
    return frequencies, density / scale
