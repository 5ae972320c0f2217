"""Values that change from round to round keep a loop going while its tree stands still."""

import pytest
from support import run, said

import patternlang

IDLE = "sprout; record n=0; repeat until {} {{ grow when y < 0; record n=1 }}"


def test_a_loop_that_reads_only_the_tree_gives_up():
    assert "can grow no more" in said(IDLE.format("NT > 9"), limits={"rounds": 100})


@pytest.mark.parametrize("goal", ["step == 5", 'sum(recorded("n")) == 5'])
def test_a_loop_that_counts_its_rounds_goes_on(goal):
    result = run(IDLE.format(goal), limits={"rounds": 100})
    assert (len(result.records), result.notes) == (6, [])


def test_step_outside_a_repeat_is_found_without_a_run():
    (found,) = patternlang.check("record v=step")
    assert found.message == "`step` has no value outside a `repeat`"


def test_step_is_that_of_the_innermost_repeat():
    records = run("repeat 2 { repeat 3 { record v=step } }").records
    assert [row["v"] for row in records] == [0, 1, 2] * 2
