# Miyashita, Higuchi, Sakai and Masui 1991, Fig. 2: pictures made one after another from one seed.
# Each has three layers, of 2 to 6 edges and a depth of 2 to 5. The paper gives no range for their
# random sizes; these keep every layer in view.
patternlang 1
seed 1991
param pictures = 24 in 2..200

let counts = [edges * 2^depth for edges in 2..6 for depth in 2..5]
pattern layer(radius) {
  polygon randint(2, 6)
  repeat randint(2, 5) { deflect GA=uniform(-0.5, 0.5) }
  fit radius * uniform(0.85, 1)
  fill random_color()
}
pattern picture() {
  layer 1
  expect vertices() in counts, "edges and depth are in range"
  layer 0.7
  layer 0.45
}

figure columns=6, background="black", extent=2.02
let all_of_them = [picture() for n in 1..pictures]
for one in all_of_them {
  start one
  show
  record corners=vertices(), area=area(), luminance=luminance(), complexity=complexity()
}

expect all([all_of_them[a] != all_of_them[b] for a in 1..pictures - 1 for b in 0..a - 1]), "no two are the same"
let turn(a, b, c) = (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
let notches(points) = sum([turn(points[n - 2], points[n - 1], points[n]) < -1e-9 for n in 0..len(points) - 1])
expect mean([notches(corners(n, of=one)) > 0 for one in all_of_them for n in 0..2]) > 0.5,
  "most layers are notched, as no polygon is"
