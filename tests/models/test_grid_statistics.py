"""The statistics of grids with unknown cells, against plain loops."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from patternlang.messages.errors import Fault
from patternlang.models.grids import texture
from patternlang.models.grids.transitions import LEFT, UP, UP_LEFT, UP_RIGHT, Offset

RANDOM = np.random.default_rng(0)
LABELS = RANDOM.choice(3, (13, 17), p=[0.6, 0.25, 0.15])
KNOWN = RANDOM.random(LABELS.shape) < 0.9
CELLS = {(x, y): int(LABELS[y, x]) for y, x in np.argwhere(KNOWN).tolist()}
OFFSETS = [[], [LEFT], [UP_RIGHT, Offset(-2, 0)], [Offset(3, 2), UP, Offset(-1, 4)]]


def groups(offsets):
    """For each known cell whose neighbours are known: its label, and then theirs."""
    every = {
        (x, y): (own, *(CELLS.get((x + dx, y + dy)) for dx, dy in offsets))
        for (x, y), own in CELLS.items()
    }
    return {place: group for place, group in every.items() if None not in group}


def bits(cases):
    return stats.entropy([*Counter(cases).values()], base=2)


@pytest.mark.parametrize("offsets", OFFSETS)
def test_only_known_cells_with_known_neighbours_count(offsets):
    wanted = [*groups(offsets).values()]
    assert [*zip(*texture.samples(LABELS, KNOWN, offsets), strict=True)] == wanted
    alike = sum(len(set(group)) == 1 for group in wanted)
    assert texture.alike_counts(LABELS, KNOWN, offsets) == (alike, len(wanted))
    assert texture.share_alike(LABELS, KNOWN, offsets) == alike / len(wanted)
    counts = np.zeros((4,) * (len(offsets) + 1), int)
    for own, *others in wanted:
        counts[*others, own] += 1
    assert np.array_equal(texture.transition_counts(LABELS, KNOWN, offsets, 4), counts)


@pytest.mark.parametrize("offsets", OFFSETS)
@pytest.mark.parametrize("codes", [[0, 1, 2], [-1, 0, 5], [0.5, 0.25, 0], [2**40, 3, 0]])
def test_entropy_does_not_depend_on_the_codes(offsets, codes):
    cases = groups(offsets).values()
    wanted = bits(cases) - bits(case[1:] for case in cases)
    assert texture.entropy(np.array(codes)[LABELS], KNOWN, offsets) == pytest.approx(wanted)


def test_a_plain_grid_has_an_entropy_of_plus_zero():
    assert str(texture.entropy(0 * LABELS, KNOWN, [LEFT])) == "0.0"


@pytest.mark.parametrize(
    ("values", "ranks", "bound"),
    [
        ([0, 6, 0], [0, 6, 0], 7),
        ([1, 255], [1, 255], 256),
        ([1, 2**30], [0, 1], 2),
        ([5, -1, 5], [1, 0, 1], 2),
        ([7.0, 2.0], [1, 0], 2),
    ],
)
def test_small_whole_numbers_are_their_own_ranks(values, ranks, bound):
    found, found_bound = texture.ranked(np.array(values))
    assert (found.tolist(), found_bound) == (ranks, bound)


@pytest.mark.parametrize(
    "offset", [(17, 0), (-17, 0), (0, 13), (20, 0), (-20, 0), (0, -15), (0, 15)]
)
def test_no_cell_has_a_neighbour_beyond_the_grid(offset):
    assert texture.alike_counts(LABELS, np.ones_like(KNOWN), [Offset(*offset)]) == (0, 0)


@pytest.mark.parametrize(
    "measure",
    [
        lambda known: texture.samples(LABELS, known, [LEFT]),
        lambda known: texture.share_alike(LABELS, known, [LEFT]),
        lambda known: texture.run_counts(LABELS, known, LEFT),
        lambda known: texture.arrangements(LABELS, known, KNOWN),
    ],
)
def test_nothing_is_measured_without_known_cells(measure):
    with pytest.raises(Fault, match="too few known cells"):
        measure(np.zeros_like(KNOWN))


def test_an_arrangement_has_a_bit_for_each_neighbour_in_reading_order():
    around = [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)]
    among = np.indices(LABELS.shape).sum(axis=0) % 3 > 0
    wanted = [0] * 256
    for (x, y), (own, *others) in groups(around).items():
        wanted[int("".join("01"[own == other] for other in others), 2)] += int(among[y, x])
    assert texture.arrangements(LABELS, KNOWN, among).tolist() == wanted
    lone = np.pad([[1]], 1)
    assert texture.arrangements(lone, lone >= 0, lone >= 0).tolist() == [1] + [0] * 255


def test_correlation_is_pearsons_and_needs_cells_that_differ():
    wanted = stats.pearsonr(*zip(*groups([UP_RIGHT]).values(), strict=True))[0]
    assert texture.correlation(LABELS, KNOWN, UP_RIGHT) == pytest.approx(wanted)
    with pytest.raises(Fault, match="all equal"):
        texture.correlation(np.array([[1, 1, 1, 2]]), np.ones((1, 4), bool), LEFT)


@pytest.mark.parametrize(
    "way", [LEFT, UP, UP_LEFT, UP_RIGHT, Offset(1, 0), Offset(0, 1), Offset(1, 1), Offset(-1, 1)]
)
def test_a_run_ends_at_an_edge_or_an_unknown_cell(way):
    lengths = [
        next(n for n in itertools.count() if CELLS.get((x + n * way.dx, y + n * way.dy)) != own)
        for (x, y), own in CELLS.items()
        if CELLS.get((x - way.dx, y - way.dy)) != own
    ]
    assert texture.run_counts(LABELS, KNOWN, way).tolist() == np.bincount(lengths).tolist()


@pytest.mark.parametrize(
    ("way", "counts"), [(LEFT, [0, 0, 0, 2]), (UP, [0, 0, 3]), (UP_LEFT, [0, 2, 2])]
)
def test_the_runs_of_a_plain_grid_are_its_lines(way, counts):
    assert texture.run_counts(np.zeros((2, 3)), np.ones((2, 3), bool), way).tolist() == counts


def test_an_outline_lies_left_of_and_above_each_known_change():
    wanted = [
        [y, x]
        for (x, y), own in CELLS.items()
        if CELLS.get((x + 1, y), own) != own or CELLS.get((x, y + 1), own) != own
    ]
    assert np.argwhere(texture.outline(LABELS, KNOWN)).tolist() == wanted


@pytest.mark.parametrize(
    ("shape", "sides"),
    [((8, 8), [1, 2]), ((12, 31), [1, 2]), ((13, 31), [1, 2, 4]), ((45, 34), [1, 2, 4, 8])],
)
def test_a_dimension_is_the_slope_through_the_counts_of_boxes(shape, sides):
    marked = np.random.default_rng(1).random(shape) < 0.1
    counts = []
    for side in sides:
        boxes = np.prod(np.ceil(np.divide(shape, side)))
        touched = len(np.unique(np.argwhere(marked) // side, axis=0))
        counts.append(touched / boxes * marked.size / side**2)
    slope = np.polyfit(-np.log(sides), np.log(counts), 1)[0]
    assert texture.box_dimension(marked) == pytest.approx(slope)


def test_a_point_has_a_dimension_of_plus_zero():
    assert str(texture.box_dimension(np.arange(64).reshape(8, 8) == 9)) == "0.0"


@pytest.mark.parametrize("marked", [np.ones((7, 20)), np.ones((20, 7)), np.zeros((8, 8))])
def test_a_dimension_needs_eight_by_eight_cells_and_a_mark(marked):
    with pytest.raises(Fault, match="8×8 or more"):
        texture.box_dimension(marked > 0)


def lzw_bits(symbols):
    """The table starts again when it has 65,536 phrases besides the single symbols."""
    alphabet = len(set(symbols))
    phrases = set()
    phrase = (symbols[0],)
    total = 0
    for symbol in symbols[1:]:
        phrase = (*phrase, symbol)
        if phrase not in phrases:
            total += (alphabet + len(phrases) - 1).bit_length()
            phrases.add(phrase)
            phrase = (symbol,)
            if len(phrases) == 65_536:
                phrases = set()
    return total + (alphabet + len(phrases) - 1).bit_length()


@pytest.mark.parametrize("alphabet", [1, 2, 3, 5])
def test_compressed_lengths_are_those_of_lzw(alphabet, monkeypatch):
    monkeypatch.setattr(texture, "_SYMBOLS_AT_ONCE", 7)
    symbols = 10 * np.random.default_rng(0).integers(alphabet, size=60)
    for count in range(1, 61):
        assert texture.compressed_bits(symbols[:count]) == lzw_bits(symbols[:count].tolist())


def test_a_full_table_of_phrases_starts_again():
    symbols = np.random.default_rng(0).integers(2000, size=70_000)
    assert texture.compressed_bits(symbols) == lzw_bits(symbols.tolist())
