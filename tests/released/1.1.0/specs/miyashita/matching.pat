# Fractals that are matched in area, complexity and luminance. delayed_matching.pat and
# paired_associates.pat make trials of them. For the 100 that look least alike among 400, and their table:
#   patternlang miyashita/matching --count 400 --pick 100 -o "set/{item:03}.png" -o set/trials.csv
patternlang 1
seed 1988
param level = 0.25 in 0.02..0.8   # mean relative luminance of each figure
param gamma = "srgb"              # what your display does: "srgb", "linear" or a number such as 2.2

figure size=512, extent=2.16, background="black", gamma=gamma

# A layer is [edges, amplitudes, colour]. lures.pat builds its near twins from the same draws.
let radii = [1, 0.7, 0.45]
let some_shapes() = [[randint(2, 6), [uniform(-0.5, 0.5) for n in 1..randint(2, 5)]] for radius in radii]
let one_more(paints) = paints + [random_color(apart_from=["black"] + paints)]
let shapes = some_shapes()
let paints = one_more(one_more(one_more([])))

pattern stimulus(shapes, paints) {
  for n in 0..2 {
    polygon shapes[n][0]
    for GA in shapes[n][1] { deflect GA=GA }
    fit radii[n]
    fill paints[n]
  }
}
let is_typical(one) = area(of=one) in 1.4..1.8 and complexity(of=one) in 0.45..0.8

# `from_item(7, matched())` is item 7, in any spec that uses this one and has its seed.
pattern matched() {
  stimulus some_shapes(), one_more(one_more(one_more([])))
  require is_typical(this)
  set_luminance level
}

stimulus shapes, paints
require is_typical(this)
set_luminance level

record area=area(), complexity=complexity(), luminance=luminance(), sample_seconds=0.2, delay_seconds=16
expect near(luminance(), level, 0.004), "the luminance is matched, to the screen's steps"
