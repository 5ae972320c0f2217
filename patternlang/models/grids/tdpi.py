"""Božkov and Radil-Weiss's four classes of two-dimensional probabilistic image, and their theory.

`kind` is the class. Cells are independent in class 1. Each depends on the one to its left in class
2, on that and the one above in class 3, and on that and the one above left in class 4.

In class 1, p is the probability of black (0). In the others it is the paper's p_α: the probability
that a cell equals the one to its left. The directions are α along a row, β along a column, ε along
the rising diagonal and π along the falling one. Numbers in brackets are the paper's equations.
"""

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.models.grids.transitions import LEFT, UP, UP_LEFT, Offset, Table
from patternlang.numerics import portable

_BISECTIONS = 52
"""So many halvings narrow the range from 0.5 to 1 down to its last bit."""
_CHAIN_LINKS = {
    3: {"alpha": 1, "beta": 1, "epsilon": 2},
    4: {"alpha": 1, "pi": 1, "beta": 2, "epsilon": 3},
}
"""By class and direction, how many links of a Markov chain lie between neighbours.

Along π in class 3 the cells form no chain.
"""


def _both_or_neither(p: float) -> float:
    """Return the chance that two independent trials agree. In class 3 it is p_ε of (33)."""
    return p * p + (1 - p) * (1 - p)


def _r(p: float) -> float:
    """Return r of (35): the chance that a cell equals its two earlier neighbours if they agree."""
    return p * p / _both_or_neither(p)


def tables(kind: int, p: float) -> list[Table]:
    """Return the transition tables of class `kind`: the main one, then any for the edges."""
    if kind == 1:
        return [Table((), np.array([p, 1 - p]))]

    def chain(previous: Offset) -> Table:
        return Table((previous,), np.array([[p, 1 - p], [1 - p, p]]))

    if kind == 2:
        return [chain(LEFT)]
    r = _r(p)
    even = [0.5, 0.5]
    law = np.array([[[r, 1 - r], even], [even, [1 - r, r]]])
    above = UP if kind == 3 else UP_LEFT
    return [Table((above, LEFT), law), chain(LEFT), chain(UP)]


def _binary_entropy(p: float) -> float:
    terms = [q * float(portable.log2(q)) for q in (p, 1 - p) if q > 0]
    # Adding 0.0 turns -0.0 into 0.0.
    return -sum(terms) + 0.0


def entropy(kind: int, p: float) -> float:
    """Return the entropy in bits for each cell, by (3), (11) and (36).

    The paper's (36) lacks a minus sign, which is restored here.
    """
    if kind < 3:
        return _binary_entropy(p)
    p_epsilon = _both_or_neither(p)
    return p_epsilon * _binary_entropy(_r(p)) + 1 - p_epsilon


def p_for_entropy(kind: int, wanted: float) -> float:
    """Find the p that gives an entropy, by bisection. Of the two, return the one from 0.5 up."""
    if wanted >= 1:
        return 0.5
    low, high = 0.5, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if entropy(kind, middle) > wanted:
            low = middle
        else:
            high = middle
    return high


def p_for_run_length(kind: int, wanted: float) -> float:
    """Return the p that gives a mean run length along a row, by (17).

    In class 1 neighbours agree with probability p² + (1 - p)², which is at least 1/2.
    """
    p_alpha = (wanted - 1) / wanted
    if kind > 1:
        return p_alpha
    if wanted < 2:
        raise Fault("independent cells have a mean run length of at least 2", argument="run_length")
    return (1 + float(np.sqrt(2 * p_alpha - 1))) / 2


def correlation(kind: int, p: float, direction: str, lag: int) -> float:
    """Return the correlation of cells that are `lag` steps apart in a direction, by (25).

    That equation fails along π in class 3, though the paper says otherwise. There, only lags 0 and
    1 have a closed form.
    """
    if lag == 0:
        return 1.0
    if kind == 1 or (kind == 2 and direction != "alpha"):
        return 0.0
    links = 1 if kind == 2 else _CHAIN_LINKS[kind].get(direction)
    if links:
        return float(portable.power(2 * p - 1, links * lag))
    if lag > 1:
        raise Fault("along π in class 3 there is no closed form beyond lag 1", argument="lag")
    p_pi = (1 - p) - _r(p) * (1 - 2 * p)  # (34)
    return 2 * p_pi - 1


def agreement(kind: int, p: float, direction: str, lag: int = 1) -> float:
    """Return the probability that cells `lag` steps apart are equal, by (9) and (32) to (34)."""
    if kind == 1 and lag:
        return _both_or_neither(p)
    return (1 + correlation(kind, p, direction, lag)) / 2


def _going_on(kind: int, p: float, direction: str) -> tuple[float, float]:
    """Return the chances that a black run, and that a white run, goes on for one more cell.

    Black and white runs take turns, so there are equally many of each.
    """
    if kind == 1:
        return p, 1 - p
    if kind > 2 and direction not in _CHAIN_LINKS[kind]:
        message = "along π in class 3 only the mean run length has a closed form"
        raise Fault(message, argument="direction")
    either = agreement(kind, p, direction)
    return either, either


def run_share(kind: int, p: float, direction: str, length: int) -> float:
    """Return the share of the runs in a direction that are `length` cells long, by (14)."""
    chances = _going_on(kind, p, direction)
    if length == 0:
        return 0.0
    shares = [float(portable.power(q, length - 1)) * (1 - q) for q in chances]
    return sum(shares) / 2


def run_variance(kind: int, p: float, direction: str) -> float:
    """Return the variance of run lengths: that within each colour, plus that between the two.

    A colour's own variance is (21), and its mean is (16).
    """
    black, white = _going_on(kind, p, direction)
    black_variance = black / ((1 - black) * (1 - black))
    white_variance = white / ((1 - white) * (1 - white))
    means_apart = 1 / (1 - black) - 1 / (1 - white)
    return (black_variance + white_variance) / 2 + means_apart * means_apart / 4
