"""Božkov and Radil-Weiss's four classes of two-dimensional probabilistic image, and their theory.

In class 1, p is the probability of black (0). In the others it is the probability that a cell
equals the one to its left. Numbers in brackets are the paper's equations.
"""

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.models.grids.transitions import LEFT, UP, UP_LEFT, Offset, Table
from patternlang.numerics import portable


def _both_or_neither(p: float) -> float:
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
    r, even = _r(p), [0.5, 0.5]
    law = np.array([[[r, 1 - r], even], [even, [1 - r, r]]])
    return [Table((UP if kind == 3 else UP_LEFT, LEFT), law), chain(LEFT), chain(UP)]


def _binary_entropy(p: float) -> float:
    return -sum(q * float(portable.log2(q)) for q in (p, 1 - p) if q > 0) + 0.0


def entropy(kind: int, p: float) -> float:
    """Return the entropy in bits for each cell, by (3), (11) and (36).

    The paper's (36) lacks a minus sign, which is restored here.
    """
    if kind < 3:
        return _binary_entropy(p)
    return _both_or_neither(p) * _binary_entropy(_r(p)) + 1 - _both_or_neither(p)


def p_for_entropy(kind: int, wanted: float) -> float:
    """Find the p that gives an entropy, by bisection. Of the two, return the one from 0.5 up."""
    low, high = 0.5, 1.0
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (middle, high) if entropy(kind, middle) > wanted else (low, middle)
    return high if wanted < 1 else 0.5


def p_for_run_length(kind: int, wanted: float) -> float:
    """Return the p that gives a mean run length along a row, by (17).

    In class 1 neighbours agree with probability p² + (1 - p)², which is at least 1/2.
    """
    agreeing = (wanted - 1) / wanted
    if kind > 1:
        return agreeing
    if wanted < 2:
        raise Fault("independent cells have a mean run length of at least 2", argument="run_length")
    return (1 + float(np.sqrt(2 * agreeing - 1))) / 2


def _chain_steps(kind: int, direction: str) -> int | None:
    """Return how many links of a Markov chain lie between neighbours; None if they form none."""
    steps = {
        3: {"alpha": 1, "beta": 1, "epsilon": 2},
        4: {"alpha": 1, "pi": 1, "beta": 2, "epsilon": 3},
    }
    return steps[kind].get(direction)


def correlation(kind: int, p: float, direction: str, lag: int) -> float:
    """Return the correlation of cells that are `lag` steps apart in a direction, by (25).

    That equation fails along π in class 3, though the paper says otherwise. There, only lags 0 and
    1 have a closed form.
    """
    if lag == 0:
        return 1.0
    if kind == 1 or (kind == 2 and direction != "alpha"):
        return 0.0
    steps = 1 if kind == 2 else _chain_steps(kind, direction)
    if steps:
        return float(portable.power(2 * p - 1, steps * lag))
    if lag > 1:
        raise Fault("along π in class 3 there is no closed form beyond lag 1", argument="lag")
    return 2 * ((1 - p) - _r(p) * (1 - 2 * p)) - 1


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
    if kind > 2 and _chain_steps(kind, direction) is None:
        message = "along π in class 3 only the mean run length has a closed form"
        raise Fault(message, argument="direction")
    return (agreement(kind, p, direction),) * 2


def run_share(kind: int, p: float, direction: str, length: int) -> float:
    """Return the share of the runs in a direction that are `length` cells long."""
    chances = _going_on(kind, p, direction)
    shares = [float(portable.power(q, length - 1)) * (1 - q) for q in chances if length]
    return sum(shares) / 2


def run_variance(kind: int, p: float, direction: str) -> float:
    """Return the variance of run lengths: that within each colour, plus that between the two."""
    black, white = _going_on(kind, p, direction)
    within = black / ((1 - black) * (1 - black)) + white / ((1 - white) * (1 - white))
    apart = 1 / (1 - black) - 1 / (1 - white)
    return within / 2 + apart * apart / 4
