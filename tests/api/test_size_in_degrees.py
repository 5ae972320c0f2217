"""A size that is given for a spec with `ppd` changes its degree, unless it is the spec's own."""

import pytest
from support import run

CHANGED = "at this size a degree is no longer the spec's `ppd` pixels"
GRID = "figure ppd=10; blank degrees=4"
SIZED = "figure ppd=10, size=[60, 40]; polygon 4"
FRAMED = "figure ppd=10, extent=[6, 4]; polygon 4"


@pytest.mark.parametrize(
    ("spec", "size"), [(GRID, 40), (GRID, (40, 40)), (SIZED, (60, 40)), (SIZED, 60), (FRAMED, 60)]
)
def test_its_own_size_keeps_the_degree(folder, spec, size):
    result = run(spec)
    assert CHANGED not in result.save("a.png", size=size)
    assert result.image(size=size).tobytes() == result.image().tobytes()


@pytest.mark.parametrize(
    ("spec", "size"), [(GRID, 80), (GRID, (40, 20)), (SIZED, 40), (FRAMED, 61), (FRAMED, "60mm")]
)
def test_another_size_changes_it(folder, spec, size):
    assert CHANGED in run(spec).save("a.png", size=size)


def test_a_picture_saved_at_its_own_size_still_says_so_at_another(cli):
    assert CHANGED not in cli("a.pat", "--size", "60x40", spec=SIZED).err
    assert CHANGED not in cli("a.png", "-o", "same.png").err
    assert CHANGED in cli("a.png", "--size", 120, "-o", "larger.png").err
