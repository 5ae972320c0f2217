"""Power spectra. The transform is written out because NumPy's last bits vary by machine."""

import numpy as np

from patternlang.numerics import Floats, portable


def fourier(real: Floats) -> tuple[Floats, Floats]:
    """Return the real and imaginary parts of the discrete Fourier transform of the last axis.

    That axis's length must be a power of two.
    """
    re = real[..., None, :]
    im = np.zeros_like(re)
    while (half := re.shape[-1] // 2) > 0:
        done = re.shape[-2]
        cos, sin = portable.cos_sin(np.arange(done)[:, None] * (-180 / done))
        a, b = (
            re[..., half:] * cos - im[..., half:] * sin,
            re[..., half:] * sin + im[..., half:] * cos,
        )
        re = np.concatenate([re[..., :half] + a, re[..., :half] - a], axis=-2)
        im = np.concatenate([im[..., :half] + b, im[..., :half] - b], axis=-2)
    return re[..., 0], im[..., 0]


def welch(series: Floats, length: int) -> tuple[Floats, Floats]:
    """Return the frequencies above 0 and their one-sided power density, by Welch's method.

    The series is cut into half-overlapping Hann windows of `length` values.
    """
    window = 0.5 - 0.5 * portable.cos_sin(np.arange(length) * (360 / length))[0]
    segments = np.lib.stride_tricks.sliding_window_view(series, length)[:: length // 2]
    means = np.array([portable.total(segment) / length for segment in segments])
    re, im = fourier((segments - means[:, None]) * window)
    power = (re * re + im * im)[:, 1 : length // 2 + 1]
    density = np.array([portable.total(column) for column in power.T])
    density[:-1] *= 2
    scale = len(segments) * portable.total(window * window)
    return np.arange(1, length // 2 + 1) / length, density / scale
