# Božkov and Radil-Weiss 1971, Fig. 8: class 3 images, and beside each the figure made by reflecting
# one quadrant in both axes. The paper gives no values of p.
patternlang 1
seed 1971
param n = 64 in 16..1024

let reverses(cells) = all([cells[k] == cells[-1 - k] for k in 0..n - 1])

figure title="Random figures with two axes of symmetry", columns=2, size=720
for p in [0.72, 0.83, 0.9] {
  tdpi 3, p=p, size=n
  let image = this
  show "p = {p}"
  mirror "both"
  show "its top left quadrant, reflected"

  let quadrant = rect(0, 0, floor(n / 2), floor(n / 2))
  expect all([reverses(values(cell, x == k)) and reverses(values(cell, y == k)) for k in 0..7]),
    "the figure is symmetric about both axes"
  expect run_lengths(within=quadrant) == run_lengths(within=quadrant, of=image), "the quadrant is kept"
}
