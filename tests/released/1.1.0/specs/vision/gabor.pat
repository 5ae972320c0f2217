# A Gabor patch: a cosine grating whose contrast falls off as a Gaussian.
patternlang 1

param ppd = 48.0 in 20..200
param gamma = "linear"   # what your display does: "linear", "srgb" or a number such as 2.2
param cycles = 2.0 in 1..8       # a degree
param sigma = 0.8 in 0.5..1      # of the envelope, in degrees
param angle = 45.0 in 0..180     # of the wave, anticlockwise; at 0 the stripes are upright
param peak = 0.8 in 0.001..1     # the contrast in the middle

# Without dithering, the faint rim would be rounded into stripes of one grey step.
figure ppd=ppd, gamma=gamma, dither=true
blank degrees=6
let envelope() = exp(-(x_deg^2 + y_deg^2) / (2 * sigma^2))
become level_for(0.5 + 0.5 * peak * envelope() * cos(360 * cycles * (x_deg * cos(angle) + y_deg * sin(angle))))

let apart() = sqrt(abs(frequency^2 + cycles^2 - 2 * cycles * frequency * abs(cos(orientation - angle))))
expect near(contrast("rms") / (peak * sigma * sqrt(pi / 2) / 6), 1, 0.05), "its energy is that of this envelope"
expect band_power(apart() < 0.4 / sigma) > 0.8 * band_power(), "its power lies near that frequency and orientation"
