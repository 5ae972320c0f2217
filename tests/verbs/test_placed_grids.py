"""A grid's place in the plane, and the cells that are read and written by place."""

import numpy as np
import pytest
from support import difference, fault, near, run, said, value

GRID = "grid [[0, 1, 2], [3, 4, 5]]"
GRAYS = "blank [3, 2]; become index / 5"
MOVES = [
    "move [0, 0]",
    "fit rect(10, 20, 60, 60)",
    "rotate 30; move [5, 1]",
    "scale [-2, 3]; rotate 100",
]


def cells(spec):
    return np.nan_to_num(run(spec).pattern.array(), nan=-1).tolist()


@pytest.mark.parametrize("moves", MOVES)
def test_a_grid_moves_as_a_drawing_of_its_cells_does(moves):
    squares = "for b in [1, 0] { for a in 0..2 { draw rect(a, b, 1, 1) } }"
    for measure in (
        "bounds()",
        "[values(x), values(y)]",
        "values(distance([1, 1]))",
        "values(inside(rect(-4, -3, 30, 40)))",
    ):
        assert value(measure, f"{GRID}; {moves}") == near(value(measure, f"{squares}; {moves}"))
    assert cells(f"{GRID}; {moves}") == cells(GRID)


@pytest.mark.parametrize("moves", MOVES)
def test_other_kinds_read_it_where_it_lies(moves):
    head = f"{GRAYS}; {moves}; let g = this; scatter at=g"
    assert value("values(cell(of=g))", head) == near(np.arange(6) / 5)
    assert value("values(field(g))", head) == near(np.arange(6) / 5)
    marked = f"{GRID}; become cell % 2; {moves}; let g = this; scatter at=g"
    assert value("values(inside(g))", marked) == [False, True] * 3


@pytest.mark.parametrize("moves", MOVES)
def test_its_picture_is_that_of_its_squares_with_all_that_is_on_it(moves):
    figure = 'figure size=200, background="gray"'
    colored = 'become ["red", "blue", "lime", "black", "white", "gold"][cell]'
    squares = 'for k in 0..5 { draw rect(k % 3, 1 - floor(k / 3), 1, 1), fill=["red", "blue", "lime", "black", "white", "gold"][k] }'
    ours = run(
        f'{figure}; {GRID}; {colored}; draw circle(1, 0.5, 0.3), fill="cyan"; {moves}'
    ).image()
    theirs = run(f'{figure}; {squares}; draw circle(1, 1.5, 0.3), fill="cyan"; {moves}').image()
    assert difference(ours, theirs)[0] < 1


def test_uphill_turns_with_the_grid():
    head = "blank 9; become x / 8; scale [2, 1]; rotate 40; let g = this; scatter at=[[4, 8]]"
    assert value("values(uphill(g))", head) == pytest.approx([40])


def test_with_no_place_new_words_stand_it_on_the_origin():
    assert value("bounds()", GRID) == [0, 0, 3, 2]
    assert value(
        "values(cell(of=g))", f"{GRID}; let g = this; scatter at=[[0.1, 0.1], [2.9, 1.9]]"
    ) == [3, 2]
    assert cells(f"{GRAYS}; become round(5 * field(this))") == cells(GRID)
    assert value(
        "bounds(whole=true)", f"{GRID}; stamp rect(0, 0, 0.25, 0.5) when cell == 0"
    ) == near([0.5, 1.5, 0.75, 2])
    assert "lie beyond the grid" in said(
        f"{GRID}; let g = this; scatter at=[[9, 9]]; record v=values(cell(of=g))"
    )


def test_a_grid_in_degrees_keeps_its_size():
    head = "figure ppd=10; pattern patch() { blank degrees=2 }"
    assert value("bounds()", f"{head}; start patch(); move [3, 0]") == near([2, -1, 4, 1])
    assert value("bounds(whole=true)", f"{head}; scatter at=[[3, 0]]; stamp patch()") == near(
        [2, -1, 4, 1]
    )


@pytest.mark.parametrize(
    ("change", "bounds"),
    [
        ("resize [7, 5]", [0, 0, 30, 20]),
        ("crop rect(1, 0, 2, 1)", [10, 10, 30, 20]),
        ("pad 1", [-10, -10, 40, 30]),
        ("classify [1, 1]", [0, 0, 30, 20]),
        ('mirror "x", part=rect(1, 1, 1, 1)', [10, 0, 30, 10]),
        ("markov estimate_table([left]), size=2", [0, 0, 2, 2]),
    ],
)
def test_its_place_follows_its_cells(change, bounds):
    assert value("bounds()", f"{GRID}; scale 10; {change}") == near(bounds)


def test_grids_meet_by_their_places():
    head = "grid [[1, 2]]; scale [2, 1]; move [1, 0]; let g = this; blank [6, 2]"
    assert cells(f"{head}; paste g") == [[0] * 6, [0, 1, 1, 2, 2, 0]]
    assert cells(f"{head}; become cell(of=g)") == [[-1] * 6, [-1, 1, 1, 2, 2, -1]]
    assert "do not overlap" in fault(f"{head}; move [0, 9]; paste g")


def test_the_place_is_in_the_digest_and_is_missed_in_data(cli):
    assert len({run(f"{GRID}; {moves}").digest for moves in ["", *MOVES]}) == 5
    assert (
        "not their place in the plane" in cli("a.pat", "-o", "a.npy", spec=f"{GRID}; scale 2").err
    )


def test_a_cell_is_read_anywhere():
    assert value("[cell(at=[2, 0]), cell(at=[0.9, 1.9]), cell(at=[-1, 3])]", GRID) == [2, 3, 5]
    assert value("cell(at=[25, 15])", f"{GRID}; scale 10") == 2
    assert value('cell(at=[0, 0]) == "teal"', 'blank 2; become "teal"')
    assert cells(f"{GRID}; become cell(at=[x + 1, y])") == [[1, 2, 0], [4, 5, 3]]
    wanted = np.pad([0, 1, 2], 9, "symmetric")[[1, 6, 11]]
    assert cells(f'{GRID}; become cell(at=[5 * x - 8, 0]), edges="reflect"')[0] == wanted.tolist()
    assert cells(f"{GRID}; erase when cell == 1; become cell(at=[x + 1, y]) + 1")[0] == [-1, -1, 1]
    assert "no grid to read" in fault("polygon 3; let a = cell(at=[0, 0])")


def test_the_ant_is_a_plain_loops():
    dark, place, way = set(), 50 + 50j, -1j
    for _ in range(3000):
        way *= -1j if place in dark else 1j
        dark ^= {place}
        place += way
    grid = run("""
        blank size=101; let at = [50, 50]; let way = [0, -1]
        repeat 3000 {
          let dark = cell(at=at) == 1
          way = [way[1], -way[0]] if dark else [-way[1], way[0]]
          paste 0 if dark else 1, at=at
          at = [at[0] + way[0], at[1] + way[1]]
        }""").pattern
    assert {complex(x, y) for y, x in np.argwhere(grid.cells)} == dark


def test_single_cells_are_written_without_copying_the_grid(monkeypatch):
    from patternlang.library.grids.pasting import WrittenGrid

    arrays = []
    write = WrittenGrid.write

    def watched(self, *arguments):
        done = write(self, *arguments)
        arrays.append(self.grid.cells)
        return done

    monkeypatch.setattr(WrittenGrid, "write", watched)
    run("blank 50; repeat 40 { paste 1 - cell(at=[step, 0]), at=[step + 1, 0] }")
    assert len(arrays) == 40 and all(array is arrays[0] for array in arrays)


def test_snapshots_do_not_change_and_marks_stay():
    result = run(
        "blank [3, 1]; polygon 3; let first = this; repeat 3 { paste 1, at=[step, 0]; frame }; show; start first"
    )
    assert [frame.pattern.cells.sum() for frame in result.frames] == [1, 2, 3]
    assert result.pattern.cells.sum() == 0 and len(result.panels[0].pattern.marks) == 1
    assert run("blank [2, 1]; paste 1, at=[1, 0]").digest == run("grid [[0, 1]]").digest
    assert value("NT", "blank 2; paste 1, at=[0, 0]; sprout") == 2


@pytest.mark.parametrize("new", ["7", "300", "0.25", "-1.5", "true", '"teal"', '"#f008"'])
def test_paste_widens_a_grid_as_become_does(new):
    both = f"{GRID}; paste 1, at=[0, 0]; "
    assert (
        run(f"{both}paste {new}, at=[1, 1]; paste {new}, at=[2, 1]").digest
        == run(f"{both}become {new} when index > 3").digest
    )


def test_pasting_grids_gaps_and_excluded_cells():
    head = "grid [[7, 8], [9, 0]]; erase when cell == 0; let g = this; blank [3, 2], value=1"
    assert cells(f"{head}; paste g, at=[1, 0]") == [[1, 7, 8], [1, 9, 1]]
    assert cells(f"{head}; erase when true; paste 2, at=[0, 0]; paste g, at=[2, 1]") == [
        [2, -1, -1],
        [-1, -1, 7],
    ]
    assert "no room for 2 cells" in said(f"{head}; paste g, at=[2, 1]")
    spec = f"{head}; exclude when y == 0; paste g; paste 5, at=[2, 0]"
    assert cells(spec) == [[1, 1, 1], [9, 1, 1]] and "not pasted over" in said(spec)
    colored = 'grid [[1]]; palette ["red", "blue"]; let g = this; blank [2, 1]; paste g'
    assert cells(colored) == [[[0, 0, 255], [0, 0, 0]]]
    assert "needs `at`" in fault("blank 2; paste 1")


@pytest.mark.parametrize("figure", ["", "figure extent=7, ppd=20"])
def test_a_raster_lies_over_its_source(figure):
    head = f'{figure}; draw rect(10, 20, 3, 1), fill="black"; rasterize 8, over=rect(8, 18, 8, 4)'
    assert value("bounds()", head) == near([8, 18, 16, 22])
    assert value("values([x, y], cell == 0)", head) == [[10.5, 20.5], [11.5, 20.5], [12.5, 20.5]]
    assert value("points(cell == 255)", head) == 29


def test_a_raster_covers_all_of_its_shape_with_square_cells():
    assert value("bounds()", "polygon 4; rasterize 4, over=rect(0, 0, 8, 3)") == [0, -0.5, 8, 3.5]
    assert cells("grid [[0, 1], [1, 1]]; rasterize 2, over=rect(0, 1, 2, 1)") == [[0, 255]]
    assert "spans no area" in fault("polygon 4; rasterize over=path([[0, 0], [1, 0]])")
    assert "does not lie in the plane" in fault(
        "plot [1, 2], [3, 4]; rasterize over=circle(0, 0, 1)"
    )


def test_an_overlay_that_misses_a_grid_with_no_place_is_told():
    head = (
        "blank 9; become distance([4, 4]) < 3; let g = this; pattern c() { start g; contours 0.5 }"
    )
    assert "lies above it" in said(f"{head}; overlay c()")
    assert not said(f"{head}; move [0, 0]; overlay c()")


def test_only_field_tells_that_values_are_stretched():
    head = "blank 4; become 0.7 * x; let g = this; scatter 3, keep=false"
    assert "`cell(of=picture)`" in said(f"{head}; record v=values(field(g))")
    assert not said(f"{head}; record v=values(uphill(g))")
