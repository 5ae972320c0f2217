"""What the words for grids take as arguments, and how much they may ask for."""

import pytest
from support import fault, run, value

from patternlang.limits import watch

ROW = "grid [[0, 1, 1, 0]]"
EVEN = "let even = table(left) { _ -> 0.5, 0.5 }"


@pytest.mark.parametrize(
    ("spec", "taken", "refused"),
    [
        ("blank size=@", ["1", "[1, 2]"], ["0", "1.5", "[1]", "[1, 1, 1]", "[1, 0]"]),
        (
            "grid @",
            ["[[0]]", "[[65535]]", "[[true]]"],
            ["[]", "[[]]", "[[-1]]", "[[65536]]", "[[0.5]]"],
        ),
        ("record v=offset(@, 0)", [-1000, 1000], [-1001, 1001, 0.5]),
        ('record v=tdpi_theory("entropy", @, 0.5)', [1, 4], [0, 5, 1.5]),
        ("tdpi 2, run_length=@, size=2", [1], [0.99]),
        ("record v=box(@)", [1, 3, 5, 2**31 - 1], [-1, 0, 2, 6, 1.5, 2**31 + 1]),
        ("record v=gaussian(@)", [0.01, 100], [0.009, 100.1]),
        ("record v=kernel(@)", ["[[0]]", "[[1, 0, 0]]"], ["[]", "[[]]", "[[1, 0, -0.5]]"]),
        (f"{ROW}; palette levels=@", [2, 65536], [1, 65537, 2.5]),
        ("grid [[0]]; palette @", ['["red"]'], ["[]"]),
        (f"{ROW}; window @", [0, 1, "true"], [-0.01, 1.01]),
        (f"{ROW}; become cell(band=@)", [0], [-1, 0.5, 2**31 + 1]),
        (f"{ROW}; become @", ["[1]", "[true, 2]", "1..64"], ["[]", "1..65", '[1, "a"]', "left"]),
        (f"{ROW}; record v=entropy(@)", ["[]", "[left for n in 1..30]"], ["[left for n in 1..31]"]),
        (
            f"{EVEN}; markov @, size=2",
            ["[even]", "[even for n in 1..100]"],
            ["[]", "[even for n in 1..101]"],
        ),
        ('let words = code_words("natural", @)', [1, 16], [0, 17, 1.5]),
        ("let words = code_words(@)", ["[1, 0]", "0..65535"], [4]),
        ("let every = all_codes(@)", [1, 3], [0, 4, 1.5]),
        ('record v=code_error("gray", 2, p=0.5, power=@)', [1, 2], [0, 3, 1.5]),
        ("record v=awgn(snr=@)", [-100, 300], [-100.5, 300.5]),
    ],
)
def test_both_ends_of_a_range(spec, taken, refused):
    for argument in taken:
        run(spec.replace("@", str(argument)))
    for argument in refused:
        message = fault(spec.replace("@", str(argument)))
        assert "must be" in message or "too large here" in message


def test_the_highest_numbers_pass_their_type_and_are_refused_by_what_follows():
    assert "`cells` limit" in fault("blank size=2^31 - 1000")
    assert "too large here" in fault("blank size=2^31 - 999")
    assert "has no band 2147483648" in fault(f"{ROW}; become cell(band=2^31)")
    assert "an odd number" in fault("record v=box(2^31)")


def test_a_kernel_has_odd_sides_of_any_length():
    for width, height in [(1, 3), (5, 1), (3, 5)]:
        rows = [[1] * width] * height
        assert value(f"len(kernel({rows}))") == width * height - 1
    for rows in ([[1] * 4], [[1]] * 4, [[1] * 3, [1], [1] * 3], [[1] * 3, [1] * 5, [1] * 3]):
        assert "odd number of rows" in fault(f"record v=kernel({rows})")


def test_a_ring_counts_in_part_only_if_asked():
    assert value("[len(disk(1.2)), len(disk(1.2, true))]") == [4, 8]
    sizes = value("[len(ellipse(2, 0.5)), len(ellipse(1, 1)), len(ellipse(1, 1, 0, true))]")
    assert sizes == [4, 4, 8]


def test_an_ellipse_lies_along_a_row_unless_turned():
    assert value("ellipse(2, 1)") == "ellipse(2, 1, 0)"


@pytest.mark.parametrize("rule", ["blank", "noise", "tdpi 2, 0.5,", f"{EVEN}; markov even,"])
def test_a_new_grid_keeps_to_the_limit_on_cells(rule):
    run(f"{rule} size=[5, 3]", limits={"cells": 15})
    assert "`cells` limit" in fault(f"{rule} size=[5, 3]", limits={"cells": 14})


@pytest.mark.parametrize("rule", ["noise", "tdpi 2, 0.5", f"{EVEN}; markov even"])
def test_a_new_grid_is_256_cells_square_unless_told(rule):
    assert run(rule).pattern.shape == (256, 256)


@pytest.mark.parametrize(
    ("spec", "needed"),
    [
        # A byte for each cell.
        ("blank [1100, 1000]", 1_100_000),
        ("blank [1100, 1000], 1", 1_100_000),
        ("noise [1100, 1000]", 1_100_000),
        ("tdpi 1, 0.5, [1100, 1000]", 1_100_000),
        # A float for each cell, while its type is chosen.
        ("blank [600, 400], 2", 240_000 * 8),
        ("blank [600, 400], -1", 240_000 * 8),
        # A complex number for each value. Mirroring makes four times as many.
        ("blank [320, 240]; scramble", 320 * 240 * 16),
        ("blank [320, 240]; filter 1", 320 * 240 * 16),
        ("blank [320, 240]; become [1, 2, 3]; filter 1", 320 * 240 * 3 * 16),
        ('blank [160, 120]; filter 1, edges="reflect"', 320 * 240 * 16),
    ],
)
def test_memory_is_asked_for_before_it_is_taken(spec, needed, monkeypatch):
    monkeypatch.setattr(watch, "memory_in_use", lambda: 0)
    assert "`memory` limit" in fault(spec, limits={"memory": needed - 1})
    run(spec, limits={"memory": 10 * needed})


def test_an_estimated_table_keeps_to_the_limit_on_lists():
    # Three levels for the cell and for each of three neighbours.
    spec = "grid [[0, 1, 2], [2, 0, 1]]; record v=estimate_table([up, left, up_left])"
    run(spec, limits={"list": 81})
    assert "`quantize` leaves fewer" in fault(spec, limits={"list": 80})


def test_more_sweeps_than_steps_are_refused_even_with_no_cell_to_update():
    spec = f"{ROW}; exclude when x >= 0; vote 5"
    assert "`steps` limit" in fault(spec, limits={"steps": 4})
    run(spec, limits={"steps": 5})
