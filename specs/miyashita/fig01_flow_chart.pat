# Miyashita, Higuchi, Sakai and Masui 1991, Fig. 1: the algorithm, drawn from the paper's text. Beside
# each step is what the real rules have made at that point.
patternlang 1
seed 1991

pattern arrow(points) {
  draw path(points)
  let tip = points[-1]
  let a = atan2(tip[1] - points[-2][1], tip[0] - points[-2][0])
  draw path([[tip[0] - r * cos(a + turn), tip[1] - r * sin(a + turn)] for r in [0, 0.26] for turn in [-20, 20]],
    closed=true), fill="black"
}
pattern stage(row, words, chance, pictures) {
  let y = -2.6 * row
  draw rect(-2.3, y - 0.7, 4.6, 1.4), fill="#eef3f8", stroke="black"
  text words, at=[0, y + 0.22], size=0.28
  text chance, at=[0, y - 0.3], size=0.25, color="#b03a00"
  arrow [[0, y + 1.9], [0, y + 0.7]] when row > 0
  for n in 0..len(pictures) - 1 { overlay pictures[n], at=[4.2 + 2.6 * n, y], scale=1.1 }
}

pattern deflected(edges, amplitudes, radius) {
  polygon edges
  for GA in amplitudes { deflect GA=GA }
  fit radius
}
pattern filled(contour, color) { start contour; fill color }
pattern superposed(layers) { for layer in layers { overlay layer } }

let shapes = [[randint(4, 6), [uniform(-0.4, 0.4) for n in 1..3]] for layer in 0..2]
let sizes = [size * uniform(0.85, 1) for size in [1, 0.7, 0.45]]
let steps = [deflected(shapes[0][0], [shapes[0][1][k] for k in 0..n - 1], sizes[0]) for n in 0..3]
let first = random_color(apart_from=["white"])
let second = random_color(apart_from=["white", first])
let paints = [first, second, random_color(apart_from=["white", first, second])]
let layers = [filled(deflected(shapes[n][0], shapes[n][1], sizes[n]), paints[n]) for n in 0..2]

stage 0, "Construct a polygon", "random: edges, size", [steps[0]]
stage 1, "Deflect each edge's midpoint", "random: amplitude, depth", [steps[n] for n in 1..3]
stage 2, "Fill the contour", "random: colour", [layers[0]]
stage 3, "Superpose it on the others", "phase: 0, or random",
  [superposed([layers[k] for k in 0..n]) for n in 0..2]
arrow [[-2.3, -2.9], [-2.9, -2.9], [-2.9, -1.4], [0, -1.4]]
arrow [[-2.3, -7.8], [-3.8, -7.8], [-3.8, 0], [-2.3, 0]]
text "depth times", at=[-3.15, -2.15], size=0.25, angle=90
text "for each layer", at=[-4.05, -3.9], size=0.25, angle=90
figure size=1000
show "Generating a fractal picture"

expect all([vertices(of=steps[n]) == shapes[0][0] * 2^n for n in 0..3]), "each deflection doubles the corners"
let apart(a, b) = sqrt((a[0] - b[0])^2 + (a[1] - b[1])^2)
let outline_of(points) = sum([apart(points[n], points[n - 1]) for n in 0..len(points) - 1]) / points[0][0]
expect all([outline_of(corners(of=steps[n])) > outline_of(corners(of=steps[n - 1])) + 1e-9 for n in 1..3]),
  "and lengthens the outline"
expect vertices(of=superposed(layers)) == sum([vertices(of=layer) for layer in layers]), "all layers are in the picture"
