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
            # Adding 0.0 turns -0.0 into 0.0.
            plain = part + 0.0 if part.dtype.kind == "f" else part
            plain = np.ascontiguousarray(plain, plain.dtype.newbyteorder("<"))
            shape = "x".join(map(str, plain.shape))
            hasher.update(f"{plain.dtype.kind}{plain.dtype.itemsize}[{shape}]".encode())
            hasher.update(plain.reshape(-1).view(np.uint8).data)
        elif isinstance(part, str):
            encoded = part.encode("utf-8", "replace")
            hasher.update(f"s{len(encoded)}:".encode() + encoded)
        elif part is None:
            hasher.update(b"-")
        else:
            hasher.update(f"n{(float(cast(float, part)) + 0.0).hex()};".encode())

    feed(parts)
    return hasher.hexdigest()
