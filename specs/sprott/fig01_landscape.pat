# Sprott 2004, Fig. 1: a voter landscape, a 60×60 gap in it, and the gap filled.
# The paper gives the cluster probability as about 40% after asynchronous updating. That method
# gives 59% on average; synchronous updating gives about 38%. Both are shown.
patternlang 1
seed 2004
let gap = rect(74, 74, 60, 60)

pattern landscape(update) {
  noise size=208
  vote 1000, neighbors=moore, update=update
}

figure columns=3
for update in ["async", "sync"] {
  start landscape(update)
  let original = this
  show "{update}: cluster probability {cluster_probability():.2f}"
  erase gap
  show "60×60 cells removed"
  inpaint 5000, neighbors=moore, update=update
  draw gap, stroke="#e6194b", width=1.5
  show "filled: cluster probability {cluster_probability(within=gap):.2f} in the gap"
  record update=update, cluster_probability=cluster_probability(of=original),
    in_the_gap=cluster_probability(within=gap), accuracy=accuracy(original, within=gap)

  expect share(missing) == 0, "no gap is left"
  expect accuracy(original, within=not inside(gap)) == 1, "the known cells are kept"
  expect cluster_probability(within=gap) > (cluster_probability(of=original) + 1 / 16) / 2,
    "the filling clusters more like the landscape than like noise (1/16)"
  expect cluster_probability(within=gap) < (cluster_probability(of=original) + 1) / 2,
    "and more like the landscape than like one flat colour (1)"
}
# Four standard deviations from one landscape to the next.
expect near(recorded("cluster_probability")[1], 0.4, 0.11), "synchronous updating gives the paper's 40%"
expect cluster_probability(of=landscape("sync")) < cluster_probability(of=landscape("async")),
  "synchronous updating clusters less"
