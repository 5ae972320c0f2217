# Cohen's three kinds of variance, for one trait: the length of all branches after 30 rounds.
#   intrinsic  one genotype in one environment: only the random trials differ
#   induced    what a varying environment adds: here, how strongly light draws growth upwards
#   genetic    what varying genotypes add to that: here, the density that stops growth
patternlang 1
seed 1966
param plants = 120 in 10..1000

pattern plant(DGT, light) {
  sprout
  repeat 30 {
    grow DGT=DGT, ST=1, bias=light
    branch DDL=3, bias=light
  }
}

let genotype() = uniform(3, 11)
let environment() = uniform(0, 3)
let groups = [
  [plant(7, 1.5) for n in 1..plants],
  [plant(7, environment()) for n in 1..plants],
  [plant(genotype(), environment()) for n in 1..plants],
]
let spread = [variance([total_length(of=p) for p in group]) for group in groups]
let parts = [spread[0], spread[1] - spread[0], spread[2] - spread[1]]

figure title="Variance in total length (5 of {plants} plants are shown in each row)", columns=1, same_scale=true
for row in 0..2 {
  clear
  for n in 0..4 { overlay groups[row][n], at=[36 * n, 0] }
  draw path([[-18, 0], [162, 0]]), stroke="lightgray"
  let varied = ["chance alone", "light varies too", "light and genes vary"][row]
  let kind = ["intrinsic", "induced", "genetic"][row]
  show "{varied}: variance {spread[row]:.0f}, of which {parts[row]:.0f} is {kind}"
}

record intrinsic=parts[0], induced=parts[1], genetic=parts[2]
expect parts[0] > 0, "identical twins in one environment still differ"
expect parts[1] > 0, "the environment adds variance"
expect parts[2] > 0, "genes add more"
