"""The measures against SciPy, and against plain loops."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import ndimage, signal, stats
from support import run, value

SPEC = "noise size=[41, 30], weights=[3, 2, 1]; vote 3"
CELLS = np.asarray(run(SPEC).pattern).astype(int)


def test_entropy():
    triples = Counter(
        zip(CELLS[1:, 1:].flat, CELLS[:-1, 1:].flat, CELLS[1:, :-1].flat, strict=True)
    )
    pairs = Counter(key[1:] for key in triples.elements())
    H3 = stats.entropy([*triples.values()], base=2) - stats.entropy([*pairs.values()], base=2)
    H1 = stats.entropy(np.bincount(CELLS.ravel()), base=2)
    found = value("[entropy(), entropy([up, left]), redundancy()]", SPEC)
    assert found == pytest.approx([H1, H3, 1 - H1 / np.log2(3)])


@pytest.mark.parametrize(
    ("direction", "lines"),
    [
        ("alpha", list(CELLS)),
        ("beta", list(CELLS.T)),
        ("pi", [CELLS.diagonal(k) for k in range(-29, 41)]),
        ("epsilon", [CELLS[::-1].diagonal(k) for k in range(-29, 41)]),
    ],
)
def test_along_a_direction(direction, lines):
    runs = [len(list(same)) for line in lines for _, same in itertools.groupby(line)]
    a, b = np.transpose([pair for line in lines for pair in zip(line, line[2:], strict=False)])
    measures = (
        "[run_length(d), run_variance(d), run_lengths(d)[2], agreement(d, 2), correlation(d, 2)]"
    )
    wanted = [np.mean(runs), np.var(runs), runs.count(2) / len(runs), np.mean(a == b)]
    found = value(measures, f'{SPEC}; let d = "{direction}"')
    assert found == pytest.approx([*wanted, stats.pearsonr(a, b)[0]])


def test_cluster_probability_within_a_shape():
    part, cross = CELLS[2:22, 5:15], ndimage.generate_binary_structure(2, 1)
    flat = ndimage.maximum_filter(part, footprint=cross) == ndimage.minimum_filter(
        part, footprint=cross
    )
    assert value("cluster_probability(within=rect(5, 2, 10, 20))", SPEC) == flat[1:-1, 1:-1].mean()


def test_dimensions_of_known_sets():
    sierpinski = """noise size=128; become x == 0 or y == 0
    repeat 254 { become (neighbor(left) + neighbor(up)) % 2 when x > 0 and y > 0 }"""
    assert value("fractal_dimension()", sierpinski) == pytest.approx(np.log2(3))
    assert value("fractal_dimension()", "noise size=[100, 37], weights=[0, 1]") == pytest.approx(2)
    assert value("fractal_dimension(x < 21, outline=true)", "noise size=64") == pytest.approx(1)


def test_complexity_counts_lzw_codes():
    # 0, 1, 01, 010, 1: five codes, from dictionaries of 2 to 6 phrases.
    assert value("complexity()", "grid [[0, 1, 0, 1, 0, 1, 0, 1]]") == (1 + 2 + 2 + 3 + 3) / 8


def test_spectrum():
    series = np.random.default_rng(0).normal(size=700).cumsum()
    (record,) = run("param v = [0]; record s=spectrum(v, 64)", params={"v": series}).records
    np.testing.assert_allclose(record["s"], np.array(signal.welch(series, nperseg=64))[:, 1:])


@pytest.mark.parametrize(("edges", "mode"), [("periodic", "wrap"), ("reflect", "reflect")])
def test_count_and_majority(edges, mode):
    weights = np.array([[1, 0, 2, 0, 0], [0, 1, 0, 3, 1], [0, 0, 1, 1, 0]])
    votes = np.array(
        [ndimage.correlate(1 * (level == CELLS), weights, mode=mode) for level in range(3)]
    )
    own = np.take_along_axis(votes, CELLS[None], 0)[0]

    def after(rule):
        return np.asarray(
            run(
                f'{SPEC}; let k = kernel({weights.tolist()}); become {rule}, edges="{edges}"'
            ).pattern
        )

    assert (after("count(2, k)") == votes[2]).all()
    assert (after("majority(k)") == np.where(own == votes.max(0), CELLS, votes.argmax(0))).all()


def test_batches_change_nothing(monkeypatch):
    spec = f"{SPEC}; become count(1) + rand if rand < 0.5 else uniform(0, x) when rand < 0.9"
    whole = run(spec).digest
    monkeypatch.setattr("patternlang.library.elements.cells._BATCH", 100)
    assert run(spec).digest == whole
