# Božkov and Radil-Weiss 1971, Fig. 6: class 3, in which a cell depends on those above it and to
# its left. The scan shows no values of p, so these are those of Fig. 7.
patternlang 1
seed 1971
param n = 128 in 32..1024
let runs = 24

pattern image(p) { tdpi 3, p=p, size=n }
# Cells are far from independent here, so the standard error is taken from repeated images.
let fits(values, theory) = near(mean(values), theory, 5 * std(values) / sqrt(runs) + 4 / n^2)

figure title="Class 3: dependence along α and β", columns=3
for p in [0.05, 0.175, 0.5, 0.72, 0.83, 0.94] {
  let images = [image(p) for run in 1..runs]
  let H = tdpi_theory("entropy", 3, p)
  start images[0]
  show "p = {p}, H = {H:.2f}"
  record p=p, alpha=agreement("α"), beta=agreement("β"), epsilon=agreement("ε"), pi=agreement("π")

  expect fits([entropy([up, left], of=one) for one in images], H), "equation 36"
  for direction in ["α", "β", "ε", "π"] {
    let measured = [agreement(direction, of=one) for one in images]
    expect fits(measured, tdpi_theory("agreement", 3, p, direction)), "equations 32 to 34, along {direction}"
  }
}
