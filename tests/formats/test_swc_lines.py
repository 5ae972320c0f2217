"""SWC line by line: what is refused, how points are ordered and merged, and what is written."""

from dataclasses import replace

import numpy as np
import pytest

from patternlang.formats.trees import swc_reading, swc_writing
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.patterns.tree import TAPERED

ROOT = "1 3 0 0 0 1 -1"


def read(*lines, **limits):
    """The tree, and the notes."""
    with notes.collected() as said:
        return swc_reading.read("\n".join(lines), Limits(limits)), said


def refusal(*lines, **limits):
    with pytest.raises(Fault) as raised:
        read(*lines, **limits)
    return raised.value.message


def linked(*pairs):
    """A line for each id and parent. A point's x is its id."""
    return [f"{point} 3 {point} 0 0 1 {parent}" for point, parent in pairs]


# Fields


@pytest.mark.parametrize(
    "line",
    [
        "2 4 1,5 2 3 0,25 1",
        "2 4 1,5 2 3 0,25 1 0",
        "2, 4, 1.5, 2, 3, .25, 1",
        "2, 4, 15e-1, 2, 3, 25e-2, 1",
        "2 ,4 ,1.5 ,2 ,3 ,0.25 ,1",
        "2,4 15e-1 2 3 25e-2 1",
        "2.0 4.0 1.5 2 3 0.25 1.0\r",
    ],
)
def test_the_fields_of_a_point(line):
    tree, said = read("# 1 comment", "id type x1 y1", "", ROOT, " # more", line)
    assert tree.array().tolist() == [[0, 0, 0], [1.5, 2, 3]]
    assert (tree.type.tolist(), tree.width.tolist()) == ([3, 4], [2, 0.5])
    assert (tree.parent.tolist(), said) == ([-1, 0], [])


def test_further_columns_are_told_of():
    assert read(f"{ROOT} word")[1] == ["its columns after the seventh are not read"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("no numbers", "line 3 has something that is not a number"),
        ("2 3 0 0 0 1 a", "line 3 has something that is not a number"),
        ("2", "line 3 has only 1 number"),
        ("2 3 0 0 0 1", "line 3 has only 6 numbers"),
        *[
            (line, "on line 3, the id, type and parent must be whole numbers")
            for line in ("2.5 3 0 0 0 1 1", "2 3.5 0 0 0 1 1", "2 3 0 0 0 1 1.5", "NA 3 0 0 0 1 1")
        ],
    ],
)
def test_a_faulty_line(line, message):
    assert refusal("", ROOT, line) == message


@pytest.mark.parametrize("column", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_number(column, sign):
    def line(number):
        fields = ROOT.split()
        fields[column] = str(number)
        return " ".join(fields)

    assert len(read(line(sign * 10**9))[0]) == 1
    too_large = "line 1 has a number that is too large, or is none"
    assert refusal(line(sign * (10**9 + 1))) == too_large
    if column in (2, 3, 4):
        assert refusal(line("NA")) == too_large


def test_ids_may_be_larger():
    tree, _ = read("5000000000 3 0 0 0 1 -1", "5000000001 3 1 0 0 1 5000000000")
    assert tree.parent.tolist() == [-1, 0]


def test_no_points_or_too_many():
    assert refusal("# 1 3 0 0 0 1 -1", "words") == "it holds no points"
    lines = linked((1, -1), (2, 1))
    assert len(read("#", *lines, points=2)[0]) == 2
    assert "the `points` limit" in refusal(*lines, points=1)


@pytest.mark.parametrize("radius", ["0", "-0.5", "NA"])
def test_a_point_without_a_radius(radius):
    tree, (note,) = read("1 3 0 0 0 0.001 -1", f"2 -5 1 0 0 {radius} 1")
    assert (tree.width.tolist(), tree.type.tolist()) == ([0.002, TAPERED], [3, 0])
    assert note.startswith("it has 1 point without a radius")


# Parents


@pytest.mark.parametrize(
    ("pairs", "ids", "parents"),
    [
        ([(7, -1), (3, 7), (9, 3), (2, 7), (5, -2)], [7, 3, 9, 2, 5], [-1, 0, 1, 0, -1]),
        ([(1, 0), (2, 1), (3, 0)], [1, 2, 3], [-1, 0, -1]),
        ([(0, -1), (1, 0), (2, 0)], [0, 1, 2], [-1, 0, 0]),
        ([(-1, -1), (1, -1)], [-1, 1], [-1, -1]),
        (
            [(4, 3), (5, 1), (1, -1), (3, 2), (2, 1), (6, -1)],
            [1, 6, 5, 2, 3, 4],
            [-1, -1, 0, 0, 3, 4],
        ),
        ([(2, 1), (1, -1)], [1, 2], [-1, 0]),
    ],
)
def test_parents_come_first(pairs, ids, parents):
    tree, said = read(*linked(*pairs))
    assert (tree.x.tolist(), tree.parent.tolist(), said) == (ids, parents, [])


@pytest.mark.parametrize("count", [3, 4, 7, 8, 9, 70])
def test_a_chain_that_is_listed_from_its_tip(count):
    tree, _ = read(*linked(*[(n, n - 1) for n in range(count, 0, -1)]))
    assert tree.x.tolist() == list(range(1, count + 1))
    assert tree.parent.tolist() == list(range(-1, count - 1))


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(9, -1), (5, 9), (1, 9), (9, 1), (5, 1)], "line 6 has the id 5, which line 3 has too"),
        ([(1, -1), (1, -1)], "line 3 has the id 1, which line 2 has too"),
        ([(2, -1), (3, 9), (4, 8)], "line 3 names the parent 9, but no point has that id"),
        ([(2, -1), (3, 1)], "line 3 names the parent 1, but no point has that id"),
        ([(1, -1), (2, 2)], "the point on line 3 is its own ancestor"),
        ([(1, 1)], "the point on line 2 is its own ancestor"),
        ([(1, -1), (2, 4), (3, 4), (4, 3)], "the point on line 4 is its own ancestor"),
    ],
)
def test_faulty_parents(pairs, message):
    assert refusal("# a comment", *linked(*pairs)) == message


# Somata


@pytest.mark.parametrize(
    # Each point of the soma has its x, its radius and its parent.
    ("soma", "x", "width"),
    [
        ([(1, 1, -1), (7, 1, 1)], 4, 6),
        ([(1, 1, -1), (7, 5, 1)], 4, 10),
        ([(1, 1, -1), (2, 3, 1), (9, 1, 1)], 1, 2),
        ([(1, 1, -1), (2, 1, 1), (9, 1, 2)], 4, 20 / 3),
        ([(1, 1, -1), (2, 1, 1), (9, 1, 1), (8, 1, 1)], 5, 7),
    ],
)
def test_a_soma_of_several_points(soma, x, width):
    lines = [f"{n} 1 {x} 2 3 {radius} {parent}" for n, (x, radius, parent) in enumerate(soma, 1)]
    tree, said = read(*lines, f"8 3 20 0 0 1 {len(soma)}", "9 3 21 0 0 1 8")
    assert tree.array().tolist() == [[x, 2, 3], [20, 0, 0], [21, 0, 0]]
    assert tree.width.tolist() == pytest.approx([width, 2, 2])
    assert (tree.parent.tolist(), tree.type.tolist()) == ([-1, 0, 1], [1, 3, 3])
    assert said == [f"a soma of {len(soma)} points is read as one point"]


def test_each_root_has_its_own_soma():
    first = ["1 1 0 0 0 1 -1", "2 1 1 0 0 1 1", "3 1 2 0 0 1 1", "4 3 3 0 0 1 2"]
    second = ["5 1 10 0 0 1 -1", "6 1 14 0 0 1 5", "7 3 20 0 0 1 6"]
    third = ["8 1 30 0 0 1 -1", "9 1 31 0 0 1 8", "10 1 35 0 0 1 8"]
    tree, _ = read(*first, *second, *third)
    assert (tree.x.tolist(), tree.parent.tolist()) == ([0, 3, 12, 20, 30], [-1, 0, -1, 2, -1])


@pytest.mark.parametrize(
    "types", [(3, 1, 1), (0, 1, 1), (1, 3, 1, 1), (1, 0, 1), (1, 2, 2), (1, 1, 1)]
)
def test_soma_points_away_from_a_soma_root_are_kept(types):
    tree, said = read(*[f"{n + 1} {kind} {n} 0 0 1 {n}" for n, kind in enumerate(types)])
    assert (tuple(tree.type), said) == (types, [])


@pytest.mark.parametrize("other", [0, 3])
def test_a_soma_is_merged_whatever_the_other_type(other):
    assert len(read("1 1 0 0 0 1 -1", "2 1 1 0 0 1 1", f"3 {other} 2 0 0 1 2")[0]) == 2


def test_a_root_is_not_merged_into_another():
    tree, _ = read("1 1 0 0 0 1 -1", "2 3 1 0 0 1 1", "3 1 5 0 0 1 -1")
    assert tree.parent.tolist() == [-1, 0, -1]


# Writing


def tree_of(parents, types=None, x=None):
    """A plane tree. A point's x is its index unless given."""
    tree, _ = read(*linked(*enumerate(parents)))
    x = tree.x if x is None else np.array(x, float)
    return replace(tree, x=x, type=None if types is None else np.array(types, np.int32))


def written(tree):
    """The types, the x and the parents' ids, and the notes."""
    with notes.collected() as said:
        rows = np.loadtxt(swc_writing.encode(tree, None).decode().splitlines(), ndmin=2)
    assert rows[:, 0].tolist() == list(range(1, len(rows) + 1))
    return *rows[:, [1, 2, 6]].T.tolist(), said


@pytest.mark.parametrize("z", ["0", "0.5"])
@pytest.mark.parametrize(("carried", "comment"), [(None, ""), ("{}", "# {}\n")])
def test_the_text_of_a_file(z, carried, comment):
    tree, _ = read(f"5 1 -0.0 0.1234567891 {z} 1.23456789 -1")
    assert swc_writing.encode(tree, carried).decode() == (
        f"# id type x y z radius parent\n{comment}1 1 0.0 0.1234567891 {z} 1.23457 -1\n"
    )


def test_every_batch_of_lines_is_written(monkeypatch):
    monkeypatch.setattr(swc_writing, "_LINES_AT_ONCE", 3)
    assert written(tree_of(range(-1, 7)))[1] == list(range(8))


@pytest.mark.parametrize(
    ("parents", "types", "new_types", "changed"),
    [
        ([-1, 0, 1], None, [1, 3, 3], None),
        ([-1, 0, 1], [-1, 2, -1], [1, 2, 2], None),
        ([-1, 0, 1], [4, 2, 2], [1, 2, 2], None),
        ([-1, 0, 1], [1, 0, 3], [1, 3, 3], "1 point"),
        ([-1, 0, 1], [1, 1, 1], [1, 3, 3], "2 points"),
        ([-1, 0, 1, 2, 3, 4, 5], [1, 4, 2, 4, 7, 4, 3], [1, 4, 4, 4, 4, 4, 4], "3 points"),
        ([-1, 0, 1, 2, 2, 3], [1, 2, 2, 4, 5, 4], [1, 2, 2, 4, 5, 4], None),
    ],
)
def test_types(parents, types, new_types, changed):
    tree = tree_of(parents, types)
    found, *_, said = written(tree)
    assert found == new_types
    rule = "NeuroM takes one soma, one type for a segment, and no type 0"
    assert said == ([f"{rule}, so the type changes for {changed}"] if changed else [])


@pytest.mark.parametrize(
    ("types", "new_types"),
    [
        ([4, 4, 4, 1, 2, 2], [4, 4, 4, 1, 2, 2]),
        ([0, 3, 3, 1, 2, 2], [3, 3, 3, 1, 2, 2]),
        ([1, 2, 2, 1, 3, 3], [1, 2, 2, 3, 3, 3]),
        ([2, 2, 2, 4, 4, 4], [1, 2, 2, 4, 4, 4]),
    ],
)
def test_only_one_root_is_the_soma(types, new_types):
    found, _, parents, (note,) = written(tree_of([-1, 0, 1, -1, 3, 4], types))
    assert (found, parents) == (new_types, [-1, 1, 2, -1, 4, 5])
    assert note.startswith("the tree has 2 separate roots, and only one is written as the soma")


def test_roots_in_one_place_become_one():
    tree = tree_of([-1, 0, 1, -1, -1, 4, 5, -1, 7], x=[5, 6, 7, 1, 5, 8, 9, 1, 2])
    _, x, parents, (note,) = written(tree)
    assert (x, parents) == ([5, 6, 7, 1, 8, 9, 2], [-1, 1, 2, -1, 1, 5, 4])
    assert note.startswith("the tree has 2 separate roots")


def test_stems_that_end_or_fork_at_once_get_a_second_point():
    tree = tree_of([-1, 0, 0, 0, 2, 2, 3], x=[100, 600, -900, 3, 4, 5, 6])
    _, x, parents, said = written(tree)
    assert x == [100, 599, 600, -898, -900, 3, 4, 5, 6]
    assert (parents, said) == ([-1, 1, 2, 1, 4, 1, 5, 5, 6], [])


def test_a_lone_root_before_the_soma_stays_one_point():
    assert written(tree_of([-1, -1], [3, 1]))[:3] == ([3, 1], [0, 1], [-1, -1])


def test_joins_are_left_out_with_a_note():
    tree = replace(tree_of([-1, 0, 1, 2]), joins=np.array([[3, 0], [3, 1], [2, 0]]))
    _, x, _, said = written(tree)
    assert (x, said) == ([0, 1, 2, 3], ["SWC cannot hold a loop, so it leaves out 3 joins"])
