"""Gaps among scattered points, which lie along a line here so that their neighbours are plain."""

import numpy as np
import pytest
from map_support import after, measured, points_of, refusal, texts_of

from patternlang.library.maps.scatter_filling import clustering
from patternlang.models.filling import matching


def flags(text):
    return np.array([letter == "1" for letter in text])


@pytest.mark.parametrize(
    ("texts", "among", "counted", "share"),
    [
        ("a a a a", "1111", None, None),
        ("a a a a a", "11111", None, 1),
        ("a a a a a", "11110", None, None),
        # The first three points have the first five for their group, and the others the last five.
        ("a a a a a b", "111111", None, 0.5),
        ("a a a a a b", "111110", None, 1),
        ("a a a a a b", "011111", None, 0),
        ("a a a a a b", "111111", "011100", 2 / 3),
        ("a a a a a b", "111110", "001111", 1),
        ("a a a a a b", "111111", "000000", None),
    ],
)
def test_a_point_clusters_if_it_equals_its_four_nearest(texts, among, counted, share):
    assert clustering(points_of(texts), flags(among), counted and flags(counted)) == share


def test_the_report_counts_each_kind_of_gap():
    # The gaps are: two that are filled, one excluded, one not wanted, and three out of reach.
    x = [0, 1, 2, 3, 4, 5, 6, 7, 8, 50, 51, 52]
    points = points_of("a a a a a _ _ _ _ _ _ _", x, excluded=[7])
    done = after(points, "inpaint neighbors=2, within=x != 8")
    assert texts_of(done.result) == "a a a a a a a _ _ _ _ _"
    wanted = {"filled": 2, "unfilled": 5, "unreached": 3, "known": 1, "neighbors": 2}
    assert done.result.report == wanted
    assert done.said == ["3 of the gaps' cells or points stay missing"]


def test_the_clustering_of_the_filled_points_is_measured_apart():
    report = after(points_of("b a a a a a _"), "inpaint neighbors=2").result.report
    assert (report["known"], report["made"]) == (0.25, 1)


def test_what_cannot_be_measured_is_reported_as_empty():
    filled = after(points_of("a _"), "inpaint").result
    assert measured(filled, '[inpainted("known"), inpainted("neighbors")]').result == ["", 1]


def test_an_excluded_point_is_not_copied():
    done = after(points_of("1.5 _ 9", excluded=[2]), 'inpaint method="mean"')
    assert texts_of(done.result) == "1.5 1.5 9"


@pytest.mark.parametrize(
    ("neighbors", "mean"),
    [
        ("1", "1.5"),
        ("2", "2"),
        ("3", "4"),
        ("disk(2.9)", "1.5"),
        ("disk(3)", "2"),
        ("disk(5)", "4"),
    ],
)
def test_a_gap_takes_the_mean_of_its_nearest_or_of_those_in_a_disk(neighbors, mean):
    # Each known point is nearer to others than to the gap, or else among the gap's own nearest.
    points = points_of("_ 1.5 2.5 8", [0, 2.5, 3, 4])
    done = after(points, f'inpaint method="mean", neighbors={neighbors}')
    assert texts_of(done.result) == f"{mean} 1.5 2.5 8"
    assert ("radius" in done.result.report) == ("disk" in neighbors)
    assert ("neighbors" in done.result.report) != ("disk" in neighbors)


@pytest.mark.parametrize(
    ("neighbors", "count"),
    [("1", 1), ("1000", 69), ("moore", 8), ("von_neumann", 4), ("disk(2)", 64), ('"match"', 64)],
)
def test_the_links_between_points_count_as_cells(neighbors, count):
    points, rules = points_of(["a"] * 69 + ["_"]), f"inpaint neighbors={neighbors}"
    assert after(points, rules, limits={"cells": 70 * count}).result.report["filled"] == 1
    assert (
        "`cells` limit" in refusal(after, points, rules, limits={"cells": 70 * count - 1}).message
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("neighbors=box(3, 1)", "is a number or a `disk`"),
        ("neighbors=0", "among points, a number"),
        ("neighbors=1001", "among points, a number"),
        ("neighbors=1.5", "among points, a number"),
        ('method="patterns"', "no arrangements to copy"),
    ],
)
def test_what_points_cannot_do_is_refused(options, words):
    assert words in str(refusal(after, points_of("a _"), f"inpaint {options}"))


@pytest.mark.parametrize(
    ("crowd", "far", "is_told"), [(65, 0, False), (65, 1, True), (64, 2, False), (66, 0, True)]
)
def test_a_disk_is_said_to_be_cut_short_only_if_it_may_be(crowd, far, is_told):
    points = points_of(
        ["_"] + ["a"] * (crowd + far - 1), [*np.arange(crowd) / 100, *range(9, 9 + far)]
    )
    said = after(points, "inpaint neighbors=disk(2)").said
    assert said == ["only the 64 nearest points within the disk are used"] * is_told


def far_gaps(count, known=70):
    """Some gaps far from the known points. One reaches those only past all the other gaps."""
    return points_of(["a"] * known + ["_"] * count, [*range(known), *range(1000, 1000 + count)])


@pytest.mark.parametrize(
    ("gaps", "count"), [(1, 4), (4, 4), (5, 8), (9, 16), (17, 32), (33, 64), (65, 64)]
)
def test_the_neighbours_are_doubled_until_every_gap_is_reached(gaps, count):
    report = after(far_gaps(gaps), 'inpaint method="likeliest"').result.report
    assert (report["neighbors"], report["filled"]) == (count, gaps if gaps <= 64 else 0)


def test_there_are_never_more_neighbours_than_other_points():
    assert after(points_of("a a _"), "inpaint").result.report["neighbors"] == 2
    walled = points_of("a b b b b b _", excluded=[1, 2, 3, 4, 5])
    assert after(walled, "inpaint").result.report["neighbors"] == 6


@pytest.fixture
def searches(monkeypatch):
    """Stands in for the search, which then answers 6.6. Lists what it was asked, and one trial."""
    asked = []

    def search(trial, goal, low, high):
        asked.append((trial(8.6), goal, low, high))
        return 6.6

    monkeypatch.setattr(matching, "closest_width", search)
    return asked


def mixed(gaps):
    """Six known points that cluster by half, and then gaps between known points."""
    pairs, odd = divmod(gaps - 1, 2)
    return points_of("a a a a a b _ " + "b b _ a a _ " * pairs + "a _" * odd)


@pytest.mark.parametrize("gaps", [50, 51])
def test_the_voter_model_is_matched_from_fifty_gaps(searches, gaps):
    made = after(mixed(gaps), "inpaint neighbors=9").result.report["made"]
    assert after(mixed(gaps), "inpaint").result.report["neighbors"] == 7
    assert searches == [(made, 0.75, 4, 64)]


@pytest.mark.parametrize(
    ("points", "method"),
    [(mixed(49), "voter"), (mixed(50), "likeliest"), (points_of("a b _ " * 50), "voter")],
)
def test_nothing_else_is_matched(searches, points, method):
    assert after(points, f'inpaint method="{method}"').result.report["neighbors"] == 4
    assert searches == []


def test_a_trial_that_fills_nothing_has_no_clustering(searches):
    after(far_gaps(65), "inpaint")
    assert searches == [(0, 1, 64, 64)]
