"""Trees as SWC, the format of neuron and root reconstructions."""

import numpy as np

from patternlang import watch
from patternlang.patterns.tree import Tree

_SOMA, _DENDRITE = 1, 3


def encode(tree: Tree) -> bytes:
    """Encode a tree as SWC: one line for each point, parents first, with exact coordinates."""
    root = tree.parent < 0
    columns = (
        np.arange(1, len(tree) + 1),
        np.where(root, _SOMA, _DENDRITE),
        tree.x + 0.0,
        tree.y + 0.0,
        tree.drawn_width() / 2,
        np.where(root, -1, tree.parent + 1),
    )
    parts = [b"# id type x y z radius parent\n"]
    for at in range(0, len(tree), 100_000):
        watch.pulse()
        rows = zip(*(column[at : at + 100_000].tolist() for column in columns), strict=True)
        parts.append("".join(map("%d %d %r %r 0 %.6g %d\n".__mod__, rows)).encode())
    return b"".join(parts)
