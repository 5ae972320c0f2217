# Noise whose amplitude falls as 1/f, as that of natural scenes does. Each item is another sample.
patternlang 1

param ppd = 48.0 in 20..200
param gamma = "linear"   # what your display does: "linear", "srgb" or a number such as 2.2
param slope = 1.0 in 0..1.5
param rms = 0.18 in 0.01..0.18

figure ppd=ppd, gamma=gamma, range=[0, 1]
blank degrees=6
become randn
filter 1 / frequency^slope
let spread = sqrt(band_power())
filter rms / spread if frequency > 0 else 0
become level_for(0.5 + 0.5 * cell)

let octave(low) = band_power(low <= frequency < 2 * low)
expect near(log2(octave(4) / octave(2)), 2 - 2 * slope, 0.5), "from one octave to the next, power follows the slope"
expect near(contrast("rms"), rms, 0.01 * rms) and near(luminance(), 0.5, 0.001), "contrast and luminance are as set"
