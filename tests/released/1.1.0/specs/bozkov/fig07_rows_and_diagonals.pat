# Božkov and Radil-Weiss 1971, Fig. 7: class 4, in which a cell depends on those to its upper left
# and its left. For p = 0.05, 0.72, 0.83 and 0.94 the paper prints H = 0.13, 0.71, 0.42 and 0.14;
# equation 36 gives 0.120, 0.738, 0.457 and 0.147.
patternlang 1
seed 1971
param n = 128 in 32..1024
let runs = 24

pattern image(p) { tdpi 4, p=p, size=n }
# Cells are far from independent here, so the standard error is taken from repeated images.
let fits(values, theory) = near(mean(values), theory, 5 * std(values) / sqrt(runs) + 4 / n^2)

figure title="Class 4: dependence along α and π", columns=3
for p in [0.05, 0.175, 0.5, 0.72, 0.83, 0.94] {
  let images = [image(p) for run in 1..runs]
  let H = tdpi_theory("entropy", 4, p)
  start images[0]
  show "p = {p}, H = {H:.2f}"
  record p=p, alpha=agreement("α"), beta=agreement("β"), epsilon=agreement("ε"), pi=agreement("π")

  # The first column follows β, not π, which disturbs the cells below the diagonal for some way.
  let settled() = x > y
  expect fits([entropy([up_left, left], within=settled(), of=one) for one in images], H), "equation 36"
  for direction in ["α", "β", "ε", "π"] {
    let measured = [agreement(direction, within=settled(), of=one) for one in images]
    expect fits(measured, tdpi_theory("agreement", 4, p, direction)), "equations 32 to 34, along {direction}"
  }
}
