# A morph between two given fractals: items `first` and `second` of miyashita/stimuli.
#   patternlang vision/morph --set first=3 --set second=8 -o "morph_{panel}.png"
patternlang 1
seed 1991

param ppd = 48.0 in 20..200
param first = 2 in 0..1000000
param second = 7 in 0..1000000
param steps = 5 in 3..21

figure ppd=ppd, extent=4.4, background="black", columns=min(steps, 7)
pattern fractal() {
  for layer in 0..2 {
    polygon randint(2, 6)
    repeat randint(2, 5) { deflect GA=uniform(-0.5, 0.5) }
    fit 1 - 0.825 * layer / 3
    fill random_color()
  }
  scale 2
}
let ends = [from_item(first, fractal()), from_item(second, fractal())]

for share in linspace(0, 1, steps) {
  start ends[0]
  morph ends[1], share
  show "{share:.0%}"
  expect all([near(corners(n)[0][0], (1 - share) * corners(n, of=ends[0])[0][0] + share * corners(n, of=ends[1])[0][0])
    for n in 0..2]), "each layer's first corner has gone that share of its way"
}
expect this == ends[1], "it ends as the second item"
