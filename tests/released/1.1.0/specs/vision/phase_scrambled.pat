# A picture beside its phase-scrambled control: the same spectrum, luminance and contrast, and no objects.
#   patternlang vision/phase_scrambled --set input=face.png -o "face_{panel}.png"
patternlang 1

param ppd = 48.0 in 20..200
param input = ""
param amount = 1.0 in 0..1

figure ppd=ppd, gamma="linear", range=[0, 1]
pattern photograph() {
  if input == "" { start sample("cameraman") } else { load input }
  grayscale; crop min(grid_size()); resize round(6 * ppd)
}
blank degrees=6
become cell(of=photograph()) / 255
set_contrast 0.2, "rms", luminance=0.5, clip=true
let intact = this
show "intact"
scramble amount
show "scrambled"

let same(power) = near(power[0], power[1], 1e-9)
expect all([same([band_power(f <= frequency < 2 * f, of=one) for one in [intact, this]]) for f in [0.5, 1, 2, 4]]),
  "each octave keeps its power"
expect mse(intact) > 0.2 * amount^2 * band_power(), "the pixels differ, and more so the more it is scrambled"
