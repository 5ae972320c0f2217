"""Mixes pixels of bytes, and rounds them as Pillow does."""

import numpy as np

from patternlang.numerics import Array

_EXTRA_BITS = 7
"""The weights of two layers have so many bits beyond a byte's."""
_LUMA_WEIGHTS = (19595, 38470, 7471)
"""Those of ITU-R 601 for red, green and blue, in 65,536ths."""


def _over_255(value: Array, extra_bits: int = 0) -> Array:
    """Divide by 255, drop any extra bits, and round."""
    value = value + (128 << extra_bits)
    return np.asarray((value + (value >> 8)) >> (8 + extra_bits), np.uint8)


def mixed(under: Array, over: Array, mask: Array) -> Array:
    """Mix two pictures band by band. Where the mask is 255, only `over` shows."""
    share = mask.astype(np.uint16)[..., None]
    return _over_255(under * (255 - share) + over * share)


def laid_on(under: Array, over: Array) -> Array:
    """Lay one RGBA picture on another."""
    opacity = over[..., 3:].astype(np.uint32)
    total = 255 * opacity + under[..., 3:] * (255 - opacity)
    whole = 255 << _EXTRA_BITS
    weight = opacity * 255 * whole // np.maximum(total, 1)
    colors = _over_255(over[..., :3] * weight + under[..., :3] * (whole - weight), _EXTRA_BITS)
    return np.dstack([colors, _over_255(total)])


def times_opacity(rgba: Array) -> Array:
    opacity = rgba[..., 3:]
    return np.dstack([_over_255(rgba[..., :3] * opacity.astype(np.uint16)), opacity])


def over_opacity(rgba: Array) -> Array:
    """Undo `times_opacity`. The colour of a clear pixel stays as it is."""
    opacity = rgba[..., 3:]
    colors = rgba[..., :3] * np.uint16(255) // np.where(opacity, opacity, np.uint8(255))
    return np.dstack([np.minimum(colors, 255).astype(np.uint8), opacity])


def luma(rgb: Array) -> Array:
    weighted = rgb[..., :3] * np.array(_LUMA_WEIGHTS, np.uint32)
    return np.asarray((weighted.sum(axis=2) + (1 << 15)) >> 16, np.uint8)
