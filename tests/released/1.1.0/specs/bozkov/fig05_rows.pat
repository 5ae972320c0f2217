# Božkov and Radil-Weiss 1971, Fig. 5: class 2, whose rows are independent Markov chains.
# The paper prints H = 0.70 for p = 0.76, where its equation 11 gives 0.795.
patternlang 1
seed 1971
param n = 128 in 32..2048

pattern long_row(p) { tdpi 2, p=p, size=[200000, 1] }

figure title="Class 2: dependence along α", columns=3
for p in [0.01, 0.11, 0.5, 0.76, 0.89, 0.99] {
  tdpi 2, p=p, size=n
  let H = tdpi_theory("entropy", 2, p)
  show "p = {p}, H = {H:.2f}"
  record p=p, alpha=agreement("alpha"), beta=agreement("beta"), H=entropy([left]), theory=H

  # Tolerances are four standard errors. Cells in a row are alike over about `memory` steps.
  let error = 4 * sqrt(p * (1 - p) / (n * (n - 1)))
  let K = (2 * p - 1)^2
  let memory = (1 + K) / (1 - K)
  expect near(agreement("alpha"), p, error), "equation 9: neighbours in a row agree with probability p"
  expect near(agreement("beta"), 0.5, 2 * sqrt(memory) / (n - 1)), "equation 9: rows are independent"
  expect near(entropy([left]), H, error * abs(log2(p / (1 - p))) + 20 / n^2), "equation 11"

  # Runs are measured on one long row, where the edge cuts few of them short.
  let row = long_row(p)
  let runs = 200000 * (1 - p)
  let D = tdpi_theory("run_variance", 2, p)
  expect near(run_length(of=row), 1 / (1 - p), 4 * sqrt(D / runs)), "equation 16"
  expect near(run_variance(of=row), D, 4 * sqrt((8 * D^2 + D) / runs)), "equation 21"
  expect near(run_lengths(of=row)[1], 1 - p, 4 * sqrt(p * (1 - p) / runs)), "equation 14"
  expect near(correlation("alpha", 3, of=row), (2 * p - 1)^3, 4 * sqrt(3 / 200000)), "equation 25"
}
