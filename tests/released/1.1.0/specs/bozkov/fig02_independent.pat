# Božkov and Radil-Weiss 1971, Fig. 2: class 1, whose cells are independent. p is the probability
# of black. The paper prints H = 0.75 for p = 0.81, where its equation 3 gives 0.70.
patternlang 1
seed 1971
param n = 128 in 32..2048

figure title="Class 1: independent cells", columns=3
for p in [0.11, 0.215, 0.5, 0.68, 0.81, 0.89] {
  tdpi 1, p=p, size=n
  let H = tdpi_theory("entropy", 1, p)
  show "p = {p}, H = {H:.2f}"
  record p=p, H=entropy(), theory=H, redundancy=redundancy()

  # Four standard errors of a share of n² cells, and what that does to H.
  let error = 4 * sqrt(p * (1 - p)) / n
  expect near(share(cell == 0), p, error), "black has probability p"
  expect near(entropy(), H, error * abs(log2(p / (1 - p))) + 16 / n^2), "equation 3"
  expect near(correlation("alpha"), 0, 4 / n) and near(correlation("beta"), 0, 4 / n),
    "neighbours are independent"
}
