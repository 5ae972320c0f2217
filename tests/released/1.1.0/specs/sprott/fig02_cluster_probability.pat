# Sprott 2004, Fig. 2: the cluster probability falls as the neighbourhood grows. Each point is the
# mean of 25 landscapes of 208×208 cells after 1,000 sweeps, and the bars are one standard deviation.
patternlang 1
seed 2004
param runs = 25 in 5..200

pattern landscape(radius) {
  noise size=208
  vote 1000, neighbors=disk(radius)
}

let radii = [1, 1.5, 2, 2.5, 3, 4, 5]
let neighbours = [len(disk(r)) for r in radii]
let found = [[cluster_probability(of=landscape(r)) for run in 1..runs] for r in radii]

plot neighbours, [mean(c) for c in found], error=[std(c) for c in found], label="voter model: mean ± SD of {runs} runs"
plot [0, 84], [1 / 16, 1 / 16], style="dashed", color="gray", label="independent cells"
axes x="number of neighbours", y="cluster probability", x_range=[0, 84], y_range=[0, 0.7]

let error(k) = std(found[k]) / sqrt(runs)
for k in 0..6 {
  record radius=radii[k], neighbours=neighbours[k], mean=mean(found[k]), sd=std(found[k])
  expect mean(found[k]) - 4 * error(k) > 1 / 16, "cells cluster more than by chance"
  if k > 1 { expect mean(found[k]) < mean(found[k - 2]), "a wider neighbourhood clusters less" }
}
