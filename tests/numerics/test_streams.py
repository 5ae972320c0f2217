import numpy as np
import pytest
from scipy import stats
from support import run

from patternlang.numerics.streams import Stream, Streams

INDICES = np.arange(50_000)
TREE = "sprout; repeat 25 { grow; branch }"


def test_bits_are_splitmix64():
    # The first outputs of the published generator, from state 1234567.
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert Stream(1234567).bits(np.arange(3)).tolist() == published


@pytest.mark.parametrize(("method", "law"), [("uniform", "uniform"), ("normal", "norm")])
def test_distribution(method, law):
    assert stats.kstest(getattr(Streams(0).next("a"), method)(INDICES), law).pvalue > 1e-3


def test_weights_are_kept_and_a_zero_never_comes_up():
    counts = np.bincount(Streams(0).next("a").weighted(INDICES, np.array([1.0, 0, 3])))
    assert counts[1] == 0
    assert stats.binomtest(int(counts[0]), len(INDICES), 0.25).pvalue > 1e-3


def test_seed_item_name_and_turn_each_give_another_stream():
    first = Streams(1, 0)
    streams = [first.next("a"), first.next("a"), first.next("b")]
    streams += [Streams(0, 1).next("a"), Streams(2, 0).next("a")]
    correlation = np.corrcoef([stream.uniform(INDICES) for stream in streams])
    assert np.abs(correlation - np.eye(5)).max() < 4.5 / np.sqrt(len(INDICES))


@pytest.mark.parametrize(
    "variant",
    [
        "let n = 25\n\nsprout  # a root\nrepeat n {\n  grow\n  branch\n}",
        "let unused = normal() + randint(1, 5)\n" + TREE,
        "sprout; repeat 25 { grow; record n=points(old), r=uniform(); branch }",
        'sprout; repeat 25 { grow; branch; show "{uniform()}" }',
        "pattern other() { sprout; repeat 9 { grow; branch } }\nrecord n=tips(of=other())\n" + TREE,
        "sprout; repeat 25 { grow; branch; start this }",
    ],
)
def test_what_only_looks_on_shifts_nothing(variant):
    assert run(variant).pattern.digest == run(TREE).pattern.digest


def test_the_condition_of_a_show_shifts_nothing():
    spec = "polygon 3, radius=uniform(1, 2)"
    assert run(f"show when uniform() > 1\n{spec}").digest == run(spec).digest


def test_digest_follows_the_pattern_and_not_its_caption():
    digest = run(TREE).digest
    assert run(TREE + '; show "a"; figure size=99').digest == digest
    others = [run(TREE, seed=1), run(TREE, item=1), run(TREE + '; stroke color="red"')]
    assert len({digest, *(other.digest for other in others)}) == 4
