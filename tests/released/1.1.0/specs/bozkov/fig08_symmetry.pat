# Božkov and Radil-Weiss 1971, Fig. 8: class 3 images, and beside each the figure made by reflecting
# one quadrant in both axes. The paper gives no values of p.
patternlang 1
seed 1971
param n = 64 in 16..1024

let ps = [0.72, 0.83, 0.9]
let quadrant = rect(0, 0, floor(n / 2), floor(n / 2))

pattern image(p) { tdpi 3, p=p, size=n }
pattern reflected(image, part="top_left") { start image; mirror "both", part=part }

figure title="Random figures with two axes of symmetry", columns=2, size=560
for p in ps {
  let plain = image(p)
  start plain
  draw quadrant, stroke="#e6194b", width=n / 90
  show "class 3, p = {p}"
  start reflected(plain)
  show "the marked quadrant, reflected"

  expect all([this == reflected(this, part) for part in ["top_right", "bottom_left", "bottom_right"]]),
    "the figure is symmetric about both axes: each quadrant gives the whole"
  expect accuracy(plain, within=quadrant) == 1, "the quadrant is kept"
}
