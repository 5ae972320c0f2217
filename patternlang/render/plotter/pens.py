"""Chooses the pens for a drawing's colours. Colours are compared in OKLab."""

from typing import NamedTuple

import numpy as np

from patternlang.messages import notes
from patternlang.messages.errors import counted
from patternlang.models.colors import colorspace
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.color import channels, parse, to_hex
from patternlang.patterns.color_names import NAMED
from patternlang.patterns.figure import Pen

_FEW_COLORS = 4
"""So many colours are taken to be meant, however alike they are."""
_MOST_PENS = 8
"""Unless the user says otherwise. More colours than this are taken to be shades."""
_ALIKE_COLORS, _ALIKE_SHADES = 0.07, 0.12
"""No further pen is needed once all are this near to one. From black to white is 1."""
_ROUNDS = 12


class PenBox(NamedTuple):
    """What the user has said of the pens: which they are, or how many there may be."""

    given: tuple[Pen, ...]
    most: int | None

    def main_colors(self, colors: Array, amounts: Floats) -> Array:
        """Return a few of some distinct colours that can stand for all, given how much of each."""
        if len(colors) <= (self.most or _FEW_COLORS):
            return colors
        alike = _ALIKE_COLORS if len(colors) <= _MOST_PENS else _ALIKE_SHADES
        places = _in_oklab(colors)
        chosen = np.array([amounts.argmax()])
        while True:
            chosen = _centred(chosen, places, amounts)
            distances = _distances(places, places[chosen]).min(axis=1)
            is_enough = not self.most and distances.max() <= alike
            if is_enough or len(chosen) == (self.most or _MOST_PENS):
                return np.asarray(colors[np.sort(chosen)])
            chosen = np.append(chosen, distances.argmax())

    def pens(self, main_colors: Array) -> tuple[Pen, ...]:
        """Return the pens that were given, or else one for each main colour."""
        return self.given or tuple(Pen(_name_of(color), color) for color in main_colors.tolist())

    def are_like_the_paper(self, colors: Array, paper: int) -> Flags:
        """Flag the colours that are close to the paper's, and to no pen that was given."""
        if not self.given:
            return np.zeros(len(colors), np.bool_)
        choice = np.array([paper, *(pen.color for pen in self.given)])
        are_close = _distances(_in_oklab(colors), _in_oklab(choice)) <= _ALIKE_COLORS
        return np.asarray(are_close[:, 0] & ~are_close[:, 1:].any(axis=1))

    def for_cells(self, colors: Array, paper: int) -> Array:
        """Give the cells of a grid of shades the colour of their pen, or of the paper if nearer."""
        distinct, which, counts = np.unique(colors, return_inverse=True, return_counts=True)
        if len(distinct) <= (self.most or _MOST_PENS):
            return colors
        distinct = distinct.astype(np.int64)
        is_seen = distinct & 255 > 0
        choice = [
            pen.color for pen in self.pens(self.main_colors(distinct[is_seen], counts[is_seen]))
        ]
        if paper & 255:
            choice.append(paper)
        merged = np.where(is_seen, np.array(choice)[nearest(distinct, np.array(choice))], distinct)
        self.tell_of_merging(int(is_seen.sum()), len(set(merged[is_seen]) - {paper}))
        return np.asarray(merged[which].reshape(colors.shape))

    def tell_of_merging(self, colors: int, pens: int) -> None:
        merged = f"{colors:,} colours are merged into {counted(pens, 'pen')}"
        if self.given:
            notes.tell(f"{merged}, each into the nearest")
        else:
            notes.tell(merged, "`--pens black,crimson` chooses them, and `figure colors=` how many")


def nearest(colors: Array, choice: Array) -> Array:
    """Return the index of the colour in `choice` that is nearest to each."""
    distinct, which = np.unique(colors, return_inverse=True)
    return np.asarray(_distances(_in_oklab(distinct), _in_oklab(choice)).argmin(axis=1)[which])


def _centred(chosen: Array, places: Floats, amounts: Floats) -> Array:
    """Move each chosen colour to the one nearest the middle of those that it stands for."""
    chosen = chosen.copy()
    for _ in range(_ROUNDS):
        owners = _distances(places, places[chosen]).argmin(axis=1)
        for owner in np.unique(owners).tolist():
            own = np.flatnonzero(owners == owner)
            middle = np.average(places[own], axis=0, weights=amounts[own])
            chosen[owner] = own[_distances(places[own], middle[None]).argmin()]
    return chosen


def _in_oklab(colors: Array) -> Floats:
    red, green, blue, _ = channels(colors)
    return np.asarray(colorspace.to_oklab(red, green, blue).T)


def _distances(places: Floats, others: Floats) -> Floats:
    return np.column_stack([np.sqrt(((places - other) ** 2).sum(axis=1)) for other in others])


def _name_of(color: int) -> str:
    """Return a colour's name in CSS, if it has one, and otherwise its digits."""
    return next((name for name in NAMED if parse(name) == color), to_hex(color))
