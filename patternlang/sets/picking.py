"""Picks the items of a set that look least alike."""

import functools
from typing import NamedTuple

import numpy as np

from patternlang.api.result import Result
from patternlang.export import still_picture
from patternlang.models.colors import colorspace
from patternlang.numerics import Array

_SIDE = 16
FEATURE_COUNT = 3 * _SIDE * _SIDE
_SUPERSAMPLING = 8
_ROWS_AT_ONCE = 1024
_UNIT = 250
"""Scales OKLab values to integers, which make the choice the same on every machine."""


class Picked(NamedTuple):
    """The indices of the picked items, the closest pair among them, and that pair's distance.

    A distance of 1 is that between a black picture and a white one.
    """

    places: list[int]
    closest: tuple[int, int]
    distance: float


def features(result: Result) -> Array:
    """Return the vector by which items are compared: the picture at 16×16 pixels, in OKLab."""
    # A set that writes only data should not pay for Pillow.
    from PIL import Image

    picture = still_picture.image(result.styled(_SUPERSAMPLING * _SIDE), in_bytes=True)
    small = still_picture.on_white(picture).resize((_SIDE, _SIDE), Image.Resampling.BOX)
    red, green, blue = np.asarray(small).reshape(-1, 3).T
    oklab = colorspace.to_oklab(red, green, blue)
    return np.rint(_UNIT * oklab).astype(np.int16).ravel()


def _squared_distances(rows: Array, place: int) -> Array:
    """Return each row's squared distance from the row at `place`.

    That row's own is -1, so that a chosen row is never the farthest, even among equal rows.
    """
    parts = []
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        differences = rows[start : start + _ROWS_AT_ONCE].astype(np.int32) - rows[place]
        parts.append((differences * differences).sum(axis=1))
    squares: Array = np.concatenate(parts)
    squares[place] = -1
    return squares


class _Swap(NamedTuple):
    """The row that could replace the chosen one in `slot`, and its squared gap to the others."""

    gap: int
    newcomer: int
    slot: int


def pick(looks: Array, count: int) -> Picked:
    """Choose `count` rows of `looks`, each an item's `features`, that lie far from one another.

    The row farthest from those chosen is added until there are enough. Then a member of the closest
    pair is swapped for another row, for as long as that helps.
    """

    @functools.cache
    def squares_from(place: int) -> Array:
        return _squared_distances(looks, place)

    chosen = [int(squares_from(0).argmax())]
    to_nearest = squares_from(chosen[0])
    while len(chosen) < count:
        chosen.append(int(to_nearest.argmax()))
        to_nearest = np.minimum(to_nearest, squares_from(chosen[-1]))

    def best_swap(slot: int) -> _Swap:
        others = chosen[:slot] + chosen[slot + 1 :]
        to_others = functools.reduce(np.minimum, map(squares_from, others))
        return _Swap(int(to_others.max()), int(to_others.argmax()), slot)

    while True:
        among_chosen = np.array([squares_from(place)[chosen] for place in chosen])
        np.fill_diagonal(among_chosen, np.iinfo(among_chosen.dtype).max)
        smallest_gap = among_chosen.min()
        closest_slots = divmod(int(among_chosen.argmin()), count)
        swap = max(best_swap(slot) for slot in closest_slots)
        if swap.gap <= smallest_gap:
            break
        chosen[swap.slot] = swap.newcomer

    first, second = sorted(chosen[slot] for slot in closest_slots)
    # Dividing by the side gives the root mean square over the pixels.
    distance = float(np.sqrt(smallest_gap) / _SIDE / _UNIT)
    return Picked(sorted(chosen), (first, second), distance)
