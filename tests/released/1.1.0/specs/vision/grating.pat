# A sine grating. Its luminance, not its grey level, is the sine, on the display that `gamma` names.
patternlang 1

param ppd = 48.0 in 20..200
param gamma = "linear"   # what your display does: "linear", "srgb" or a number such as 2.2
param cycles = 2.0 in 0.5..8     # a degree
param angle = 0.0 in 0..180      # of the wave, anticlockwise; at 0 the stripes are upright
param phase = 0.0 in 0..360
param michelson = 0.5 in 0.001..1

figure ppd=ppd, gamma=gamma, dither=michelson < 0.05
blank degrees=6
become level_for(0.5 + 0.5 * michelson * sin(360 * cycles * (x_deg * cos(angle) + y_deg * sin(angle)) + phase))

let waves(f) = band_power(near(frequency, f, 0.4) and abs(sin(orientation - angle)) * frequency < 0.4)
expect near(contrast("rms") * sqrt(2), michelson, 0.1 * michelson), "it has the contrast of such a sine"
expect waves(cycles) > 0.7 * band_power(), "its power lies at that frequency and orientation"
