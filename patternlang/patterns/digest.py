"""SHA-256 over patterns' data, in an encoding that is the same everywhere and never changes."""

import hashlib
from collections.abc import Sequence
from typing import TypeAlias, cast

import numpy as np

from patternlang.numerics import Array

Digestible: TypeAlias = "str | float | Array | Sequence[Digestible] | None"


def digest_of(*parts: Digestible) -> str:
    """Hash text, numbers, None, arrays, and tuples or lists of these."""
    hasher = hashlib.sha256()

    def feed(part: Digestible) -> None:
        if isinstance(part, tuple | list):
            hasher.update(f"({len(part)}:".encode())
            for inner in part:
                feed(inner)
        elif isinstance(part, np.ndarray):
            array = _canonical(part)
            shape = "x".join(map(str, array.shape))
            hasher.update(f"{array.dtype.kind}{array.dtype.itemsize}[{shape}]".encode())
            hasher.update(array.reshape(-1).view(np.uint8).data)
        elif isinstance(part, str):
            encoded = part.encode("utf-8", "replace")
            hasher.update(f"s{len(encoded)}:".encode() + encoded)
        elif part is None:
            hasher.update(b"-")
        else:
            # Adding zero turns -0 into 0.
            number = float(cast(float, part)) + 0.0
            hasher.update(f"n{number.hex()};".encode())

    feed(parts)
    return hasher.hexdigest()


def _canonical(array: Array) -> Array:
    """Return an array whose bytes are the same on every machine, for equal values."""
    if array.dtype.kind == "f":
        # Adding 0.0 turns -0.0 into 0.0.
        array = array + 0.0
    return np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
