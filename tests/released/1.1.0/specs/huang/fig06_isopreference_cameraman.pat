# Huang and Chikhaoui 1966, Fig. XX-6: for the picture of the cameraman, the S/N at which BSC noise is as
# objectionable as Gaussian noise. The ranks are the paper's data, from its Table XX-3.
patternlang 1
let snr = [24, 22, 20, 16.5, 12]
let ranks = [1.7, 2.5, 3.2, 3.7, 4.5]

# Equation 6 turns the mean rank of each Gaussian picture into the S/N of a BSC picture.
let matched = [interpolate(rank, 1..len(snr), snr) for rank in ranks]
let line = linear_fit(snr, matched)
let crossover = line[1] / (1 - line[0])

plot snr, matched, style="points", color="black", label="matching tests"
plot [10, 26], [line[0] * db + line[1] for db in [10, 26]], style="line", color="#0072b2",
  label="{line[0]:.3f} x + {line[1]:.2f}"
plot [10, 26], [10, 26], style="dotted", color="gray", label="equal S/N"
axes x="S/N of the Gaussian picture (dB)", y="S/N of the BSC picture (dB)", x_range=[10, 26], y_range=[10, 26]
show "Isopreference for the cameraman: the lines cross at {crossover:.1f} dB"

record slope=line[0], intercept=line[1], crossover=crossover
expect line[0] < 1, "BSC noise is preferred at a high S/N, and Gaussian noise at a low one"
expect crossover in 16.5..20, "the crossover lies in the range of Table XX-4"
