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
