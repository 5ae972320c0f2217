"""What a derivation records, and what it counts against the limits."""

import numpy as np
import pytest
from support import fault, run

from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault
from patternlang.models.grammars.derivation import Derivation
from patternlang.models.grammars.moves import Move, Op


def recorded(**limits):
    """The first symbol makes three more, of which two take a step and turn."""
    derivation = Derivation(Limits(limits))
    assert [derivation.new_symbols(count) for count in (1, 3)] == [0, 1]
    symbols = [Move(Op.SYMBOL, (number,)) for number in (1, 2, 3)]
    derivation.add(np.array([0]), [Move(Op.OPEN), *symbols, Move(Op.CLOSE)])
    steps = [Move(Op.FORWARD, (np.array([5.0, 6]), 7)), Move(Op.TURN, (8,))]
    derivation.add(np.array([3, 1]), steps)
    return derivation


def test_a_value_is_stored_once_or_for_each_symbol():
    derivation = recorded()
    ops, _, operands, values, entries = derivation.flattened()
    names = ["OPEN", "SYMBOL", "SYMBOL", "SYMBOL", "CLOSE", "END", "FORWARD", "TURN", "END"]
    assert [Op(op).name for op in ops] == names
    assert values.tolist() == [5, 6, 7, 8]
    assert operands[1:4, 0].tolist() == [[1, 1], [2, 1], [3, 1]]
    assert operands[6:8, :2].tolist() == [[[0, 1], [2, 0]], [[3, 0], [0, 0]]]
    assert entries.tolist() == [[0, 0], [6, 1], [-1, -1], [6, 0]]
    assert [derivation.counts[op] for op in (Op.SYMBOL, Op.FORWARD, Op.END)] == [3, 2, 3]
    assert derivation.deepest == 1


def test_an_empty_derivation_has_no_groups_and_no_values():
    derivation = Derivation(Limits())
    assert (derivation.deepest, len(derivation.flattened().values)) == (0, 0)


@pytest.mark.parametrize(("limit", "needed"), [("symbols", 4), ("items", 5 + 2 * 2), ("list", 9)])
def test_a_derivation_may_reach_each_limit_but_not_pass_it(limit, needed):
    recorded(**{limit: needed})
    with pytest.raises(Fault, match=f"the `{limit}` limit"):
        recorded(**{limit: needed - 1})


def test_each_contour_of_what_is_put_counts_as_a_mark():
    spec = """pattern two() { polygon 3; polygon 4 }
    grammar g { start -> put(two()), put(two()), put(two()) }; derive g"""
    assert len(run(spec, limits={"marks": 6}).pattern.contours) == 6
    assert "`marks` limit" in fault(spec, limits={"marks": 5})
