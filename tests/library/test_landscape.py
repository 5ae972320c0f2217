"""The landscape measures, against pylandstats."""

import numpy as np
import pylandstats
import pytest
from support import run, value

MAP = "noise size=[60, 45], weights=[5, 3, 2, 1]; vote 8; erase circle(9, 30, 12); erase when rand < 0.02\n"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("rule", ["8", "4"])
def test_the_measures_are_pylandstats(rule):
    grid = run(MAP).pattern
    codes = np.where(grid.missing, 0, grid.cells + 1).astype(int)
    peer = pylandstats.Landscape(codes, res=(30, 30), nodata=0, neighborhood_rule=rule)
    touch = f"diagonal={'true' if rule == '8' else 'false'}"
    for own, theirs in (("", None), ("1, ", 2)):
        wanted = {
            f"patches({own}{touch})": peer.number_of_patches(class_val=theirs),
            f"mean_patch_size({own}{touch}, cell_size=30)": peer.area_mn(class_val=theirs),
            f"largest_patch_size({own}{touch}, cell_size=30)": peer.largest_patch_index(
                class_val=theirs
            )
            * peer.total_area()
            / 100,
            f"edge_density({own}cell_size=30)": peer.edge_density(class_val=theirs),
            "contagion()": peer.contagion(),
            "shannon_diversity()": peer.shannon_diversity_index(),
        }
        assert value(f"[{', '.join(wanted)}]", MAP) == pytest.approx([*wanted.values()], rel=1e-9)


def test_classes_have_exactly_their_shares_in_order():
    start = "blank 10; become floor(x / 3) + y / 100 * (x < 3)"
    before, result = run(start).pattern.cells, run(f"{start}; classify shares=[13, 50, 37]")
    classes = result.pattern.cells
    assert np.bincount(classes.ravel()).tolist() == [13, 50, 37]
    assert all(before[classes == n].max() <= before[classes == n + 1].min() for n in (0, 1))
    assert "shared out by chance" in result.notes[0].message


def test_cluster_probability_over_any_neighbourhood():
    assert value("cluster_probability(moore)", "noise size=400") == pytest.approx(1 / 256, rel=0.25)
    assert value("cluster_probability(box(5, 1))", "blank 9; become y % 2") == 1
