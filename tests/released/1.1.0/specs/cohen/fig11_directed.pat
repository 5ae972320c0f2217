# Cohen 1966, Fig. XX-11: growth and branching are both biased along the y axis.
# The paper does not give the strength of the bias, nor DDL.
patternlang 1
seed 1966
param bias = 2.0 in 0..4

pattern grown(in_growth, in_branching) {
  sprout
  repeat until NT >= 2000 {
    grow bias=in_growth, toward=90
    branch DBL=1, DDL=4, bias=in_branching, toward=90
  }
}

start grown(bias, bias)
# As in the paper: old segments are thick, and a circle marks the starting point.
stroke width=0.32 if old else 0.12
draw circle(0, 0, 0.8), width=0.12
show "A directed pattern: bias {bias} towards +y"

let rising(tree) = points(45 < heading < 135, of=tree) / points(of=tree)
record roundness=roundness(), rising=rising(this)
let lift(tree) = mean(values(sin(heading), DB <= 1, of=tree))

# A bias much below 1 is weak beside the density, and chance can hide it.
if bias >= 1.5 {
  expect points(y > 0) > 0.95 * NT, "the pattern lies above its starting point"
  expect rising(this) > 1.5 * rising(grown(0, 0)), "far more steps point upwards than without a bias"
  expect lift(this) > lift(grown(bias, 0)), "branches set out more steeply than if only growth is biased"
  expect roundness() < 0.75, "the shape is elongated"
} else if bias >= 0.4 {
  expect rising(this) > rising(grown(0, 0)), "more steps point upwards than without a bias"
}
expect crossings() == 0, "no branch crosses another"
