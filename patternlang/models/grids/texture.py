"""Statistics of a grid. `labels` are equal where cells are, and `known` marks those that count."""

from collections.abc import Iterator, Sequence

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.models.grids.transitions import LEFT, UP, UP_LEFT, UP_RIGHT, Offset
from patternlang.numerics import Array, Flags, portable

DIRECTIONS = {"alpha": LEFT, "beta": UP, "epsilon": UP_RIGHT, "pi": UP_LEFT}
CROSS = (Offset(-1, 0), Offset(1, 0), Offset(0, -1), Offset(0, 1))
_DICTIONARY = 1 << 16


def _views(values: Array, offsets: Sequence[Offset]) -> list[Array]:
    """Return views of the cells whose neighbours are all on the grid, then of each neighbour."""
    (height, width), everyone = values.shape, [Offset(0, 0), *offsets]
    across, down = zip(*everyone, strict=True)
    left, top = -min(across), -min(down)
    columns, rows = max(width - max(across) - left, 0), max(height - max(down) - top, 0)
    return [values[top + dy :, left + dx :][:rows, :columns] for dx, dy in everyone]


def _complete(known: Flags, offsets: Sequence[Offset]) -> Flags:
    first, *others = _views(known, offsets)
    complete = first.copy()
    for other in others:
        complete &= other
    return complete


def _too_few() -> Fault:
    return Fault("there are too few known cells to measure this")


def samples(values: Array, known: Flags, offsets: Sequence[Offset]) -> list[Array]:
    """Return the values of the known cells whose neighbours are known, then of each neighbour."""
    complete = _complete(known, offsets)
    if not complete.any():
        raise _too_few()
    return [view[complete] for view in _views(values, offsets)]


def ranked(values: Array) -> tuple[Array, int]:
    """Return small whole numbers that are equal where the values are, and a bound above them."""
    if values.dtype.kind in "iu" and values.min() >= 0 and values.max() < 1 << 20:
        return values, int(values.max()) + 1
    distinct, ranks = np.unique(values, return_inverse=True)
    return ranks, len(distinct)


def entropy_of(cases: Array) -> float:
    """Return the entropy, in bits, of one of these values picked at random."""
    counts = np.bincount(ranked(cases)[0])
    shares = counts[counts > 0] / len(cases)
    return -portable.total(shares * portable.log2(shares))


def entropy(labels: Array, known: Flags, given: Sequence[Offset]) -> float:
    """Return the conditional entropy of a cell, in bits, given the neighbours in `given`."""
    own, *others = samples(labels, known, given)
    return conditional_entropy(own, others)


def conditional_entropy(own: Array, others: Sequence[Array]) -> float:
    """Return the entropy of some values, in bits, given the values that go with each."""
    context = np.zeros(len(own), np.int64)
    for other in others:
        ranks, bound = ranked(other)
        context = ranked(context * bound + ranks)[0]
    ranks, bound = ranked(own)
    return max(entropy_of(context * bound + ranks) - entropy_of(context), 0.0) + 0.0


def alike(labels: Array, known: Flags, offsets: Sequence[Offset]) -> float:
    """Return the share of cells that equal all these neighbours, where all of them are known."""
    same, counted = alike_counts(labels, known, offsets)
    if not counted:
        raise _too_few()
    return same / counted


def alike_counts(labels: Array, known: Flags, offsets: Sequence[Offset]) -> tuple[int, int]:
    """Count the cells that equal all these neighbours, and those whose neighbours are all known."""
    same, (own, *others) = _complete(known, offsets), _views(labels, offsets)
    counted = int(np.count_nonzero(same))
    for other in others:
        watch.poll()
        same &= own == other
    return int(np.count_nonzero(same)), counted


def arrangements(labels: Array, known: Flags, among: Flags) -> Array:
    """Count, for the cells in `among`, each of the 256 ways for eight neighbours to equal a
    cell.
    """
    around = [Offset(dx, dy) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dx or dy]
    own, *others = _views(labels, around)
    codes = np.zeros(own.shape, np.uint8)
    for other in others:
        codes = codes << 1 | (own == other)
    counts = np.bincount(codes[_complete(known, around) & _views(among, around)[0]], minlength=256)
    if not counts.any():
        raise _too_few()
    return counts


def correlation(values: Array, known: Flags, offset: Offset) -> float:
    """Return Pearson's correlation between known cells and their known neighbours at `offset`."""
    a, b = (v - portable.total(v) / len(v) for v in samples(values * 1.0, known, [offset]))
    spread = portable.total(a * a) * portable.total(b * b)
    if not spread:
        raise Fault("cells that are all equal have no correlation")
    return portable.total(a * b) / float(np.sqrt(spread))


def _lines(values: Array, offset: Offset) -> Iterator[Array]:
    if offset.dx * offset.dy == 0:
        yield from values if offset.dx else values.T
        return
    turned = values if offset.dx == offset.dy else values[:, ::-1]
    yield from (turned.diagonal(k) for k in range(1 - len(values), values.shape[1]))


def run_counts(labels: Array, known: Flags, offset: Offset) -> Array:
    """Count the runs of equal cells of each length. An edge or an unknown cell ends a run."""
    along, lines = np.concatenate(list(_lines(labels, offset))), list(_lines(known, offset))
    counts = np.concatenate(lines)
    begins = np.ones(len(along), np.bool_)
    begins[1:] = (along[1:] != along[:-1]) | (counts[1:] != counts[:-1])
    begins[np.cumsum([len(line) for line in lines[:-1]], dtype=np.int64)] = True
    starts = np.flatnonzero(begins)
    if not counts.any():
        raise _too_few()
    return np.bincount(np.diff(starts, append=len(along))[counts[starts]])


def outline(labels: Array, known: Flags) -> Flags:
    """Flag the known cells that differ from a known cell to their right or below them."""
    edge = np.zeros(labels.shape, np.bool_)
    edge[:, :-1] = (labels[:, :-1] != labels[:, 1:]) & known[:, 1:]
    edge[:-1] |= (labels[:-1] != labels[1:]) & known[1:]
    return edge & known


def box_dimension(marked: Flags) -> float:
    """The slope of log count against log 1/side, for sides 1, 2, 4 ... up to a quarter of the grid.

    A side that does not divide the grid would count part boxes as whole, so each count is scaled
    to the area that the grid has.
    """
    if min(marked.shape) < 8 or not marked.any():
        raise Fault("a dimension needs a grid of 8×8 or more, with some cells to count")
    logs, boxes = [], float(marked.size)
    while min(marked.shape) >= 4:
        logs.append(float(portable.log2(np.count_nonzero(marked) * boxes / marked.size)))
        marked = np.pad(marked, [(0, side % 2) for side in marked.shape])
        marked = marked[::2, ::2] | marked[1::2, ::2] | marked[::2, 1::2] | marked[1::2, 1::2]
        boxes /= 4
    places = np.arange(len(logs)) - (len(logs) - 1) / 2
    return -portable.total(places * logs) / portable.total(places * places) + 0.0


def compressed_bits(symbols: Array) -> int:
    """The length of the symbols after Lempel, Ziv and Welch's compression, which GIF uses.

    Counted here because zlib's output differs between its versions.
    """
    distinct, ranks = np.unique(symbols, return_inverse=True)
    alphabet, bits, phrase = len(distinct), 0, int(ranks[0])
    phrases: dict[int, int] = {}
    for at in range(1, len(ranks), 1 << 20):
        for symbol in ranks[at : at + (1 << 20)].tolist():
            longer = phrases.get(phrase * alphabet + symbol)
            if longer is not None:
                phrase = longer
                continue
            bits += (alphabet + len(phrases) - 1).bit_length()
            phrases[phrase * alphabet + symbol] = alphabet + len(phrases)
            phrase = symbol
            if len(phrases) == _DICTIONARY:
                phrases.clear()
    return bits + (alphabet + len(phrases) - 1).bit_length()


def transition_counts(ranks: Array, known: Flags, given: Sequence[Offset], levels: int) -> Array:
    """Count how often each level follows each case of the neighbours in `given`.

    The result is shaped like `Table.chances`: an axis for each neighbour, then one for the cell.
    """
    own, *others = samples(ranks, known, given)
    shape = (levels,) * (len(given) + 1)
    cases = np.ravel_multi_index([*others, own], shape)
    return np.bincount(cases, minlength=levels ** len(shape)).reshape(shape)
