"""What each way of filling a grid gives and reports."""

import numpy as np
import pytest
from scipy import ndimage

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.models.filling import methods, nearest
from patternlang.models.filling.voter_filling import Voting
from patternlang.models.grids.neighborhoods import MOORE, VON_NEUMANN, disk
from patternlang.models.grids.voter import FIXED, FREE
from patternlang.numerics.streams import Stream


def voted(values, state, neighbors=None, sweeps=None, check_steps=lambda steps: None):
    voting = Voting(Stream(1), sweeps, sweeps is not None, check_steps)
    options = {"edges": "reflect", "by": "cluster_probability", "grain": False}
    return methods.by_voting(values, state, neighbors=neighbors, voting=voting, **options)


def state_with(free):
    return np.where(free, FREE, FIXED).astype(np.uint8)


@pytest.mark.parametrize("bands", [1, 2, 3])
def test_a_matched_filling_reports_the_clustering_of_known_and_of_filled_cells(bands):
    # Only the last band tells the cells apart.
    labels = np.uint8(np.random.default_rng(0).random((20, 24)) < 0.15)
    values = np.dstack([*[0 * labels] * (bands - 1), labels])
    free = np.zeros(labels.shape, bool)
    free[5:11, 7:14] = True
    filling = voted(values, state_with(free))
    labels.flat[filling.cells] = filling.values[:, -1]
    cross = ndimage.generate_binary_structure(2, 1)
    is_flat = ndimage.morphological_gradient(labels, footprint=cross) == 0
    known = is_flat[ndimage.binary_erosion(~free, cross)].mean()
    assert filling.report == {"known": known, "made": is_flat[free].mean(), "neighbors": 8}
    assert filling.chances is None


def test_a_clustering_is_reported_only_where_there_is_a_whole_cross():
    values = np.arange(12, dtype=np.uint8).reshape(3, 4, 1)
    assert voted(values, state_with(values[..., 0] == 0)).report == {"known": 0, "neighbors": 8}
    assert voted(values, state_with(values[..., 0] == 5)).report == {"made": 0, "neighbors": 8}


@pytest.mark.parametrize(
    ("neighbors", "report"), [(MOORE, {"neighbors": 8}), (disk(2), {"neighbors": 12, "radius": 2})]
)
def test_a_given_neighbourhood_is_reported_and_nothing_is_measured(neighbors, report):
    values = np.zeros((5, 5, 1))
    state = state_with(np.eye(5))
    assert voted(values, state, neighbors).report == report
    for method in methods.likeliest, methods.mean:
        assert method(values, state, neighbors=neighbors, edges="reflect").report == report


def test_voting_in_parts_fills_every_cell_and_tells_how_far_it_is(monkeypatch):
    monkeypatch.setattr(methods, "_CELLS_AT_ONCE", 3)
    values = np.random.default_rng(0).integers(200, size=(3, 15, 2), dtype=np.uint8)
    free = np.zeros((3, 15), bool)
    free[1, 1::3] = True
    polls = []
    with watch.followed_by(lambda *poll: polls.append(poll)):
        in_parts = voted(values, state_with(free), VON_NEUMANN)
    assert [share for stage, share in polls if stage == "filling"] == [0, 3 / 5, 1]
    monkeypatch.undo()
    assert np.array_equal(in_parts.values, voted(values, state_with(free), VON_NEUMANN).values)


@pytest.mark.parametrize("bands", [1, 2, 3])
def test_the_likeliest_value_has_all_the_bands_of_a_known_cell(bands):
    values = np.uint8([[[0, 0, 0], [9, 8, 7], [0, 0, 0], [0, 0, 0], [1, 2, 3]]])[..., :bands].copy()
    state = state_with([[1, 0, 1, 1, 0]])
    filling = methods.likeliest(values, state, neighbors=VON_NEUMANN, edges="reflect")
    assert filling.cells.tolist() == [0, 2, 3]
    assert filling.values.tolist() == values[0, [1, 1, 4]].tolist()
    assert filling.chances == pytest.approx([1, 2 / 3, 2 / 3], abs=1e-3)


@pytest.mark.parametrize(("kind", "wanted"), [(np.uint8, [2, 3]), (np.float64, [5 / 3, 10 / 3])])
def test_a_mean_has_the_type_of_the_cells(kind, wanted):
    values = np.array([[[0], [0], [0], [5]]], kind)
    with notes.collected() as told:
        filling = methods.mean(values, state_with([[0, 1, 1, 0]]), neighbors=MOORE, edges="reflect")
    assert filling.values.dtype == kind
    assert filling.values[:, 0] == pytest.approx(wanted)
    assert len(told) == (kind is np.uint8)


@pytest.mark.parametrize("are_classes", [False, True])
def test_patterns_tell_cells_apart_by_any_band(are_classes):
    stripes = np.tile(np.uint8([0, 50, 200]), (12, 8))
    values = np.dstack([0 * stripes, 0 * stripes, stripes])
    free = np.zeros(stripes.shape, bool)
    free[5:7, 9:13] = True
    filling = methods.by_patterns(
        values * ~free[..., None],
        state_with(free),
        are_classes=are_classes,
        edges="reflect",
        stream=Stream(1),
    )
    assert sorted(filling.cells) == np.flatnonzero(free).tolist()
    assert np.array_equal(filling.values, values.reshape(-1, 3)[filling.cells])


@pytest.mark.parametrize("count", [1, 2, 11])
@pytest.mark.parametrize("sides", [(9, 1), (1, 9), (0.01, 0.01)])
def test_points_are_linked_to_their_nearest_others_both_ways(count, sides):
    x, y = np.random.default_rng(count).uniform(0, sides, (12, 2)).T
    squares = (x - x[:, None]) ** 2 + (y - y[:, None]) ** 2 + np.diag([np.inf] * 12)
    neighbors, their_squares = nearest.nearest(x, y, count)
    assert np.array_equal(neighbors, np.argsort(squares)[:, :count])
    assert their_squares == pytest.approx(np.sort(squares)[:, :count])

    linked = np.zeros(neighbors.shape, bool)
    linked[:3, :2] = True
    chosen = np.zeros((12, 12), bool)
    np.put_along_axis(chosen, neighbors, linked, axis=1)
    starts, links = nearest.graph(neighbors, linked)
    wanted = [np.flatnonzero(row).tolist() or [n] for n, row in enumerate(chosen | chosen.T)]
    assert [links[starts[n] : starts[n + 1]].tolist() for n in range(12)] == wanted
