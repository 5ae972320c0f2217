# Božkov and Radil-Weiss 1971, Fig. 8: class 3 images, and beside each the figure made by reflecting
# one quadrant in both axes. The paper gives no values of p.
patternlang 1
seed 1971
param n = 64 in 16..1024

let ps = [0.72, 0.83, 0.9]
let quadrant = rect(0, 0, floor(n / 2), floor(n / 2))

pattern image(p) { tdpi 3, p=p, size=n }
pattern reflected(image) { start image; mirror "both" }

figure title="Random figures with two axes of symmetry", columns=2, size=560
for p in ps {
  let plain = image(p)
  start plain
  draw quadrant, stroke="#e6194b", width=n / 90
  show "class 3, p = {p}"
  start reflected(plain)
  show "the marked quadrant, reflected"

  let cells = values(cell)
  expect share(cell == cells[n * y + n - 1 - x]) == 1, "left and right are alike"
  expect share(cell == cells[n * (n - 1 - y) + x]) == 1, "top and bottom are alike"
  # Eight standard errors of a share of n² independent cells, since these are not independent.
  expect near(agreement("beta", of=plain), p, 4 / n), "it is of class 3: cells agree down a column too"
  expect accuracy(plain, within=quadrant) == 1, "the quadrant is kept"
}
