"""Where `derive` stops a recursion that zooms."""

import pytest
from support import value

HALVING = "grammar stem { twig -> forward(1), zoom(0.5), twig }\n"


@pytest.mark.parametrize(("smallest", "length"), [(0.26, 1.5), (0.25, 1.75), (0.125, 1.875)])
def test_a_symbol_of_exactly_the_smallest_size_is_kept(smallest, length):
    # The steps are 1, 1/2, 1/4 and so on.
    assert value("max(values(y))", f"{HALVING}derive stem, smallest={smallest}") == length
