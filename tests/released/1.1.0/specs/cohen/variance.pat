# Cohen's three kinds of variance, for one trait: the length of all branches after 30 rounds.
#   intrinsic  one genotype in one environment: only the random trials differ
#   induced    what a varying environment adds: here, how strongly light draws growth upwards
#   genetic    what varying genotypes add to that: here, the density that stops growth
patternlang 1
seed 1966
param plants = 120 in 10..1000

# The plants grow at one time, in a row and too far apart to sense one another.
pattern bed(causes) {
  for n in 0..plants - 1 { sprout at=[100 * n, 0] }
  let DGT = [cause[0] for cause in causes]
  let light = [cause[1] for cause in causes]
  repeat 30 {
    grow DGT=DGT[round(x / 100)], ST=1, bias=light[round(x / 100)]
    branch DDL=3, bias=light[round(x / 100)]
  }
}
pattern plant(bed, n) { start bed; prune when abs(x - 100 * n) > 50; move [-100 * n, 0] }

let genotype() = uniform(3, 11)
let environment() = uniform(0, 3)
let causes = [
  [[7, 1.5] for n in 1..plants],
  [[7, environment()] for n in 1..plants],
  [[genotype(), environment()] for n in 1..plants],
]
let groups = [[plant(one, n) for n in 0..plants - 1] for one in [bed(group) for group in causes]]
let lengths = [[total_length(of=p) for p in group] for group in groups]
let spread = [variance(group) for group in lengths]
let parts = [spread[0], spread[1] - spread[0], spread[2] - spread[1]]

figure title="Variance in total length (5 of {plants} plants are shown in each row)", columns=1, same_scale=true
for row in 0..2 {
  clear
  for n in 0..4 {
    overlay groups[row][n], at=[36 * n, 0]
    text "DGT {causes[row][n][0]:.1f}, light {causes[row][n][1]:.1f}\nlength {lengths[row][n]:.0f}", at=[36 * n, 31], size=2.6
  }
  draw path([[-18, 0], [162, 0]]), stroke="lightgray"
  let varied = ["chance alone", "light varies too", "light and genes vary"][row]
  let kind = ["intrinsic", "induced", "genetic"][row]
  show "{varied}: variance {spread[row]:.0f}, of which {parts[row]:.0f} is {kind}"
}

record intrinsic=parts[0], induced=parts[1], genetic=parts[2]

# The logarithm of a ratio of two variances has a standard error of about 2 / sqrt(plants).
let clearly = exp(4 / sqrt(plants))
expect parts[0] > 0, "identical twins in one environment still differ"
expect spread[1] > clearly * spread[0], "the environment adds variance" when plants >= 60
expect spread[2] > clearly * spread[1], "genes add more" when plants >= 100
