"""Statistics of a grid. `labels` are equal where cells are, and `known` marks those that count.

Where 0.0 is added to a result, it is to turn -0.0 into 0.0.
"""

from collections.abc import Sequence

import numpy as np

from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.models.grids.transitions import LEFT, UP, UP_LEFT, UP_RIGHT, Offset
from patternlang.numerics import Array, Flags, portable

DIRECTIONS = {"alpha": LEFT, "beta": UP, "epsilon": UP_RIGHT, "pi": UP_LEFT}
"""Božkov and Radil-Weiss's names for the directions."""
CROSS = (Offset(-1, 0), Offset(1, 0), Offset(0, -1), Offset(0, 1))
"""The four nearest neighbours, which Sprott's cluster probability looks at."""
_LARGEST_OWN_RANK = (1 << 20) - 1
"""Whole values up to this serve as their own ranks, which saves sorting them."""
_SMALLEST_BOX_GRID = 4
"""Boxes are counted while at least so many fit along each side."""
_MOST_PHRASES = 1 << 16
_SYMBOLS_AT_ONCE = 1 << 20


def _views(values: Array, offsets: Sequence[Offset]) -> list[Array]:
    """Return views of the cells whose neighbours are all on the grid, then of each neighbour."""
    height, width = values.shape
    with_centre = [Offset(0, 0), *offsets]
    across, down = zip(*with_centre, strict=True)
    left = -min(across)
    top = -min(down)
    columns = max(width - max(across) - left, 0)
    rows = max(height - max(down) - top, 0)
    return [values[top + dy :, left + dx :][:rows, :columns] for dx, dy in with_centre]


def _complete(known: Flags, offsets: Sequence[Offset]) -> Flags:
    """Flag, among the cells that `_views` gives, those that are known with all their neighbours."""
    own, *others = _views(known, offsets)
    complete = own.copy()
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
    if values.dtype.kind in "iu" and values.min() >= 0 and values.max() <= _LARGEST_OWN_RANK:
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
    # One number for each combination of the others. Ranking it each time keeps it small.
    context = np.zeros(len(own), np.int64)
    for other in others:
        ranks, bound = ranked(other)
        context = ranked(context * bound + ranks)[0]
    ranks, bound = ranked(own)
    return max(entropy_of(context * bound + ranks) - entropy_of(context), 0.0) + 0.0


def share_alike(labels: Array, known: Flags, offsets: Sequence[Offset]) -> float:
    """Return the share of cells that equal all these neighbours, where all of them are known."""
    same, counted = alike_counts(labels, known, offsets)
    if not counted:
        raise _too_few()
    return same / counted


def alike_counts(labels: Array, known: Flags, offsets: Sequence[Offset]) -> tuple[int, int]:
    """Count the cells that equal all these neighbours, and those whose neighbours are all known."""
    same = _complete(known, offsets)
    counted = int(np.count_nonzero(same))
    own, *others = _views(labels, offsets)
    for other in others:
        watch.poll()
        same &= own == other
    return int(np.count_nonzero(same)), counted


def arrangements(labels: Array, known: Flags, among: Flags) -> Array:
    """Count the cells in `among` by which of their eight neighbours equal them: 256 ways."""
    around = [Offset(dx, dy) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dx or dy]
    own, *others = _views(labels, around)
    codes = np.zeros(own.shape, np.uint8)
    for other in others:
        codes = codes << 1 | (own == other)
    codes = codes[_complete(known, around) & _views(among, around)[0]]
    counts = np.bincount(codes, minlength=256)
    if not counts.any():
        raise _too_few()
    return counts


def correlation(values: Array, known: Flags, offset: Offset) -> float:
    """Return Pearson's correlation between known cells and their known neighbours at `offset`."""
    own, other = map(_less_the_mean, samples(values * 1.0, known, [offset]))
    spread = portable.total(own * own) * portable.total(other * other)
    if not spread:
        raise Fault("cells that are all equal have no correlation")
    return portable.total(own * other) / float(np.sqrt(spread))


def _less_the_mean(values: Array) -> Array:
    return values - portable.total(values) / len(values)


def _lines(values: Array, direction: Offset) -> list[Array]:
    """Return the rows, the columns or the diagonals that run in a direction."""
    if direction.dx == 0:
        return list(values.T)
    if direction.dy == 0:
        return list(values)
    if direction.dx != direction.dy:
        values = values[:, ::-1]
    height, width = values.shape
    return [values.diagonal(k) for k in range(1 - height, width)]


def run_counts(labels: Array, known: Flags, offset: Offset) -> Array:
    """Count the runs of equal cells of each length. An edge or an unknown cell ends a run."""
    # All the lines are laid end to end, and a new run is begun where one line meets the next.
    along = np.concatenate(_lines(labels, offset))
    known_lines = _lines(known, offset)
    is_known = np.concatenate(known_lines)
    if not is_known.any():
        raise _too_few()
    line_starts = np.cumsum([len(line) for line in known_lines[:-1]], dtype=np.int64)
    begins_a_run = np.ones(len(along), np.bool_)
    begins_a_run[1:] = (along[1:] != along[:-1]) | (is_known[1:] != is_known[:-1])
    begins_a_run[line_starts] = True
    starts = np.flatnonzero(begins_a_run)
    lengths = np.diff(starts, append=len(along))[is_known[starts]]
    return np.bincount(lengths)


def outline(labels: Array, known: Flags) -> Flags:
    """Flag the known cells that differ from a known cell to their right or below them."""
    edge = np.zeros(labels.shape, np.bool_)
    edge[:, :-1] = (labels[:, :-1] != labels[:, 1:]) & known[:, 1:]
    edge[:-1] |= (labels[:-1] != labels[1:]) & known[1:]
    return edge & known


def box_dimension(marked: Flags) -> float:
    """Return the slope of log count against log 1/side, for boxes of sides 1, 2, 4 and so on.

    The sides go up to a quarter of the grid's. One that does not divide the grid would count part
    boxes as whole, so each count is scaled to the area that the grid has.
    """
    if min(marked.shape) < 2 * _SMALLEST_BOX_GRID or not marked.any():
        raise Fault("a dimension needs a grid of 8×8 or more, with some cells to count")
    log_counts = []
    area_in_boxes = float(marked.size)
    while min(marked.shape) >= _SMALLEST_BOX_GRID:
        count = np.count_nonzero(marked) * area_in_boxes / marked.size
        log_counts.append(float(portable.log2(count)))
        marked = np.pad(marked, [(0, side % 2) for side in marked.shape])
        marked = marked[::2, ::2] | marked[1::2, ::2] | marked[::2, 1::2] | marked[1::2, 1::2]
        area_in_boxes /= 4
    # A least-squares line, through log sides that are centred on 0.
    log_sides = np.arange(len(log_counts)) - (len(log_counts) - 1) / 2
    return -portable.total(log_sides * log_counts) / portable.total(log_sides * log_sides) + 0.0


def compressed_bits(symbols: Array) -> int:
    """Return the length of the symbols after Lempel, Ziv and Welch's compression, which GIF uses.

    It is counted here because zlib's output differs between its versions.
    """
    distinct, ranks = np.unique(symbols, return_inverse=True)
    alphabet = len(distinct)
    # Single symbols have the codes below `alphabet`. A longer phrase is found under the code of
    # its beginning and its last symbol, packed into one number.
    codes: dict[int, int] = {}
    phrase = int(ranks[0])
    bits = 0
    for start in range(1, len(ranks), _SYMBOLS_AT_ONCE):
        for symbol in ranks[start : start + _SYMBOLS_AT_ONCE].tolist():
            extended = phrase * alphabet + symbol
            code = codes.get(extended)
            if code is not None:
                phrase = code
                continue
            # The phrase is written out, in as many bits as the highest code so far needs.
            next_code = alphabet + len(codes)
            bits += (next_code - 1).bit_length()
            codes[extended] = next_code
            phrase = symbol
            if len(codes) == _MOST_PHRASES:
                codes.clear()
    return bits + (alphabet + len(codes) - 1).bit_length()


def transition_counts(ranks: Array, known: Flags, given: Sequence[Offset], levels: int) -> Array:
    """Count how often each level follows each case of the neighbours in `given`.

    The result is shaped like `Table.chances`: an axis for each neighbour, then one for the cell.
    """
    own, *others = samples(ranks, known, given)
    shape = (levels,) * (len(given) + 1)
    cases = np.ravel_multi_index([*others, own], shape)
    return np.bincount(cases, minlength=levels ** len(shape)).reshape(shape)
