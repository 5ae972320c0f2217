# --- a row that does not add up
let t = table(left) {
  0 -> 0.5, 0.5
  1 -> 0.5, 0.4  # error: adds up to 0.9
}
# --- a row that does not add up, known only at run time
param p = 0.3
let t = table(left) {
  0 -> p, p  # error: adds up to 0.6
  1 -> 0.5, 0.5
}
# --- a missing case
let t = table(up, left) {  # error: no row for the case 1, 0
  0, _ -> 1, 0
  1, 1 -> 1, 0
}
# --- a cell not yet made
let t = table(offset(1, 0)) { _ -> 1, 0 }  # error: has not been made yet
# --- the first matching row wins
markov [table(left) { 0 -> 0, 1, 0; 1 -> 0, 0, 1; _ -> 1, 0, 0 }, table() { -> 1, 0, 0 }], size=[7, 3]
expect share(cell == x % 3) == 1
# --- an estimated table makes more of the same, with the same codes
tdpi 3, p=0.8, size=512
become 11 + 30 * cell
markov estimate_table(), size=512
expect share(cell in [11, 41]) == 1 and near(agreement("pi"), tdpi_theory("agreement", 3, 0.8, "pi"), 0.01)
# --- mirrors
pattern mirrored(axis, part) { grid [[0, 1, 2], [3, 4, 5]]; mirror axis, part=part }
let same(a, rows) = all([share(cell == rows[1][x], within=y == 1, of=a) == 1, share(cell == rows[0][x], within=y == 0, of=a) == 1])
expect same(mirrored("x", "top_left"), [[0, 1, 0], [3, 4, 3]])
expect same(mirrored("y", "bottom_left"), [[3, 4, 5], [3, 4, 5]])
expect same(mirrored("both", rect(1, 0, 2, 1)), [[1, 2, 2, 1], [1, 2, 2, 1]])
# --- a glider comes home
noise size=8
become [x, y] in [[1, 0], [2, 1], [0, 2], [1, 2], [2, 2]]
let first = this
for n in 1..32 {
  become count(1) == 3 or (cell == 1 and count(1) == 2)
  expect (this == first) == (n == 32)
}
# --- an ellipse gives a grain, anticlockwise as seen
for angle in [30, 45, 60, 120, 135, 150] {
  noise size=200; vote 30, neighbors=ellipse(3, 0.8, angle)
  expect (agreement("epsilon") > agreement("pi")) == (angle < 90)
}
# --- neighbourhoods
expect [len(n) for n in [disk(5), box(3), ellipse(2, 1), gaussian(1), disk(1.2, partial=true)]] == [80, 8, 6, 28, 8]
# --- British spelling
noise; vote 1, neighbours=moore  # error: did you mean `neighbors`
# --- an empty neighbourhood
noise; vote 1, neighbors=disk(0.5)  # error: holds no cell
# --- too few colours
grid [[0, 2]]; palette ["red", "blue"]  # error: only 2 colours
# --- lists of unequal length
plot [1, 2], [1]  # error: 2 x values
# --- zero on a logarithmic axis
plot [0, 1], [1, 2]; axes log="x"  # error: above 0
# --- a missing cell is not a 0
grid [[0, 1, 1]]; erase when x == 1
exclude when cell == 0
inpaint neighbors=moore
expect share(cell == 1) == 2 / 3
# --- another grid is read in the same place
grid [[0, 1, 2]]
let before = this
erase when x == 1
let holed = this
expect values(cell) == [0, 2] and values(x, missing(of=holed), of=before) == [1]
fill_missing 7 + x
become cell - cell(of=before)
expect values(cell) == [0, 7, 0]
# --- but it must have the same size
grid [[0, 1]]
let small = this
noise size=4
become cell(of=small)  # error: is 4×4, but this is 2×1
# --- become leaves missing cells, and says so
grid [[1]]; pad 1
become 0 when missing  # note: no cell was changed
fill_missing 0
expect values(cell) == [0, 0, 0, 0, 1, 0, 0, 0, 0]
# --- the neighbours' mean leaves out missing cells
grid [[200, 0, 100], [9, 9, 250]]; erase when cell == 9
become neighbor_mean(von_neumann), edges="reflect" when x == 1
expect values(cell) == [200, 100, 100, 250]
# --- a shape in map coordinates
noise size=8
erase circle(320000, 4130000, 1000)  # note: none of the 8×8 cells
# --- levels that do not hold the cells
grid [[0, 9]]
palette "gray", levels=4  # error: must lie from 0 to 3
# --- runs of independent cells, and where there is no formula
tdpi 1, p=0.2, size=[100000, 4]
expect near(run_variance(), tdpi_theory("run_variance", 1, 0.2), 0.5)
expect near(run_lengths()[0], tdpi_theory("run_lengths", 1, 0.2), 0.01)
let v = tdpi_theory("run_variance", 3, 0.8 + 0 * uniform(), "pi")  # error: only the mean run length
# --- categories and numbers do not mix
plot ["a", "b"], [1, 2]
plot [1, 2], [1, 2]  # error: all numbers or all names
# --- a lattice on a grid is centred on it
noise size=[4, 2]
let plain = this
lattice cells=1, size=2
pattern placed() { start plain; lattice cells=1, size=2, at=[2, 1] }
expect this == placed()
# --- a large value for no cell
noise size=3; erase when true
become 916472333  # note: no cell was changed
# --- a glider that is only drawn on Life
pattern glider() { grid [[0, 1, 0], [0, 0, 1], [1, 1, 1]] }
blank 20
overlay glider()
become count(1) == 3 or (cell == 1 and count(1) == 2)  # warning: `paste` writes its cells
# --- shapes on a grid take no part in its spectrum or its mirror image
noise 16
draw circle(4, 4, 2)
scramble  # note: only the cells are scrambled
filter frequency < 0.2  # note: only the cells are filtered
mirror  # note: only the cells are mirrored
# --- a drawing on a grid is upside down, which shows unless it is symmetric
pattern peak() { draw path([[2, 2], [12, 2], [7, 12]], closed=true) }
pattern diamond() { polygon 4, radius=5; move [8, 8] }
blank 16
become inside(diamond())
become inside(peak())  # note: y points down
expect share(cell == 1 and y < 7) > 2 * share(cell == 1 and y > 7)
draw peak()  # note: y points down
# --- a grid turns about the origin, on which it stands
blank size=[4, 2]
rotate 90
expect bounds() == [-2, 0, 0, 4]
