# Sprott 2004, section 2, says that the voter model fluctuates with a 1/f^α spectrum, α ≈ 1.6, but not
# which quantity does. This measures three. The share of white cells is a martingale, so its α is
# that of a random walk, 2. The cluster probability and the share in a small patch keep returning,
# and have an α near 1.8 on average over items; one run is within about 0.1 or 0.2 of that.
patternlang 1
seed 2004
param sweeps = 4096 in 1024..65536

noise size=128
vote 500
repeat sweeps {
  vote 1
  record cluster=cluster_probability(), white=share(cell == 1),
    patch=share(cell == 1, within=rect(0, 0, 8, 8))
}

# The slope is fitted from 0.004 to 0.1 cycles a sweep: above that, sampling once a sweep bends it.
let band(power) = [k for k in 0..len(power[0]) - 1 if 0.0039 < power[0][k] < 0.1]
let line(power) = linear_fit([log10(power[0][k]) for k in band(power)], [log10(power[1][k]) for k in band(power)])

let spectra = [spectrum(recorded(name), segment=512) for name in ["cluster", "white", "patch"]]
let alpha = [-line(power)[0] for power in spectra]
let names = ["cluster probability", "share of white", "the same in an 8×8 patch"]
for n in 0..2 {
  plot spectra[n][0], spectra[n][1], label="{names[n]}: α = {alpha[n]:.2f}"
}
let ends = [0.004, 0.1]
for n in 0..2 {
  let fit = line(spectra[n])
  plot ends, [10^(fit[1] + fit[0] * log10(f)) for f in ends], style="dashed", color="black",
    label="fitted lines" if n == 0 else ""
}
plot ends, [8 * spectra[2][1][1] * (f / 0.004)^-1.6 for f in ends], style="dotted", color="gray",
  label="the paper's slope: α = 1.6"
axes x="frequency (cycles a sweep)", y="power", log="both"
show "Spectra of the voter model"

# A slope through some 50 ordinates, each the mean of `windows` periodograms, has this standard error.
let windows = sweeps / 256 - 1
let error = sqrt(2 / windows / 50) / 0.75
expect near(alpha[1], 2, 4 * error), "the share of white is a random walk"
expect 1 < alpha[2] < alpha[1], "a patch lies between 1/f noise and a random walk"
