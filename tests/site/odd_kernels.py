"""Kernels that meet the edges of Numba's arithmetic. As a script, prints what they give."""

import itertools
import json
from typing import NamedTuple

import numpy as np

from patternlang.numerics.jit import kernel

TABLE = np.array([[1, -2, 3], [4, 5, -6]], np.int16)
WEIGHTS = (0.5, -1.25, 3.0)


class Pair(NamedTuple):
    cells: np.ndarray
    scale: np.float32


@kernel
def on_any_numbers(a, b):
    return a + b, a - b, a * b, a / b, a < b, a >= b, a == b, min(a, b), max(a, b), a and b, not a


@kernel
def on_integers(a, b):
    return a // b, a % b, a & b, a | b, a ^ b, a << (b & 31), a >> (b & 31), a**2, abs(a), int(a)


@kernel
def on_signed(a, b):
    return divmod(a, b), -a, ~a, (a, b) < (b, a), (a, 1) == (b, 1), a if a > b else 0.5


@kernel
def on_floats(a, b):
    rounded = np.floor(a), np.ceil(a), np.rint(a), np.sqrt(abs(a)), np.copysign(a, a * a - a)
    return rounded, np.sign(a), np.isnan(a), -a, a**2, float(a) * a, np.fmod(np.float64(a), 0.75), b


@kernel
def converted(a, b):
    return np.int32(a), np.uint32(a), np.float32(a), np.float64(a), bool(a), np.int64(b)


@kernel
def with_changing_types(pair, count):
    total = 0
    small = pair.scale
    small = small * small
    first = small
    for n in range(count, -3, -2):
        if n == 3:
            continue
        for weight in WEIGHTS:
            if weight > n + 2:
                break
            total += weight * TABLE[n % 2, -1 - n % 3] * small
        small = small / 3
        last = n
        while total > 20:
            total /= 2
    return total, first, small, last, WEIGHTS[count % 3 - 3]


@kernel
def with_arrays(pair, count):
    made = np.zeros((3, count), np.int32)
    made[1:, :-1] = 7
    made[0, -2:] = pair.scale * 100
    column = made[:, 0]
    column[0], column[2] = column[2], -1
    seen = 0
    for row in pair.cells:
        for cell in row[1:count]:
            seen = 3 * seen + cell
    pair.cells[0, 0] += 250
    return made, seen, len(made[9:]), pair.cells[0, 0]


def samples(dtype):
    if dtype == np.bool_:
        return [np.False_, np.True_]
    if np.issubdtype(dtype, np.floating):
        return [dtype(value) for value in (0.0, -0.0, 0.1, 2.5, -3.5, 1e30, np.inf, np.nan)]
    limits = np.iinfo(dtype)
    return [dtype(n) for n in (0, 3, 100, limits.max, limits.min + 1, max(-7, limits.min))]


def as_text(value):
    """Floats keep every bit, and their sign at zero."""
    if isinstance(value, tuple):
        return [as_text(item) for item in value]
    return repr(np.asarray(value).tolist())


def results():
    mixed = [
        (np.uint8, np.uint8),
        (np.uint8, np.float32),
        (np.int32, np.float32),
        (np.int32, np.uint32),
        (np.uint64, np.int64),
        (np.uint64, np.uint64),
        (np.float32, np.float32),
        (np.float64, np.int64),
        (np.bool_, np.int8),
    ]
    cases = {
        on_any_numbers: mixed,
        on_integers: [pair for pair in mixed[:-1] if not {np.float32, np.float64} & set(pair)],
        on_signed: [(np.int64, np.int64), (np.int32, np.int8)],
        on_floats: [(np.float32, np.bool_), (np.float64, np.bool_)],
        converted: [(np.int64, np.uint8), (np.uint64, np.bool_)],
    }
    found = {}
    for function, pairs in cases.items():
        for first, second in pairs:
            for a, b in itertools.product(samples(first), samples(second)):
                found[f"{function.py_func.__name__}({a!r}, {b!r})"] = as_text(function(a, b))
    for function, count in itertools.product((with_changing_types, with_arrays), (2, 5, 9)):
        cells = np.arange(24, dtype=np.uint8).reshape(4, 6)[::-1].T
        result = function(Pair(cells, np.float32(0.7)), count)
        found[f"{function.py_func.__name__}({count})"] = as_text(result)
    return found


if __name__ == "__main__":
    print(json.dumps(results()))
