"""Picks the items of a set that look least alike."""

import functools
from typing import NamedTuple

import numpy as np

from patternlang.api.result import Result
from patternlang.export import still_picture
from patternlang.models.colors import colorspace
from patternlang.numerics import Array

_SIDE = 16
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
    from PIL import Image

    small = still_picture.on_white(
        still_picture.image(result.styled(8 * _SIDE), in_bytes=True)
    ).resize((_SIDE, _SIDE), Image.Resampling.BOX)
    return (
        np.rint(_UNIT * colorspace.to_oklab(*np.asarray(small).reshape(-1, 3).T))
        .astype(np.int16)
        .ravel()
    )


def pick(looks: Array, count: int) -> Picked:
    """Choose `count` rows of `looks`, each an item's `features`, that lie far from one another.

    The row farthest from those chosen is added until there are enough. Then a member of the closest
    pair is swapped for another row, for as long as that helps.
    """

    @functools.cache
    def squares(place: int) -> Array:
        parts = (
            looks[at : at + 1024].astype(np.int32) - looks[place]
            for at in range(0, len(looks), 1024)
        )
        found: Array = np.concatenate([(part * part).sum(axis=1) for part in parts])
        found[place] = -1
        return found

    def farthest(others: list[int]) -> tuple[int, int]:
        nearest = functools.reduce(np.minimum, map(squares, others))
        return int(nearest.max()), int(nearest.argmax())

    chosen = [int(squares(0).argmax())]
    nearest = squares(chosen[0])
    while len(chosen) < count:
        chosen.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, squares(chosen[-1]))
    while True:
        among = np.array([squares(place)[chosen] for place in chosen])
        np.fill_diagonal(among, np.iinfo(among.dtype).max)
        pair = divmod(int(among.argmin()), count)
        (gap, newcomer), out = max((farthest(chosen[:n] + chosen[n + 1 :]), n) for n in pair)
        if gap <= among.min():
            first, second = sorted(chosen[n] for n in pair)
            return Picked(
                sorted(chosen), (first, second), float(np.sqrt(among.min()) / _SIDE / _UNIT)
            )
        chosen[out] = newcomer
