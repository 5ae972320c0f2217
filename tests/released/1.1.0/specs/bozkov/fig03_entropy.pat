# Božkov and Radil-Weiss 1971, Fig. 3: entropy and redundancy against p. Lines are the theory, and
# each point is the mean of 20 images.
patternlang 1
seed 1971
param n = 128 in 32..1024
let runs = 20

pattern image(class, p) { tdpi class, p=p, size=n }
let given = [[], [left], [up, left]]
let ps = linspace(0.05, 0.95, 10)
let fine = linspace(0, 1, 101)
let H = [[[entropy(given[class - 1], of=image(class, p)) for run in 1..runs] for p in ps] for class in 1..3]

for measure in ["entropy", "redundancy"] {
  let shown(h) = h if measure == "entropy" else 1 - h
  let points(class) = [shown(mean(values)) for values in H[class - 1]]
  clear
  plot fine, [tdpi_theory(measure, 1, p) for p in fine], color="gray", label="theory, classes 1 and 2"
  plot fine, [tdpi_theory(measure, 3, p) for p in fine], color="#d55e00", label="theory, class 3"
  plot ps, points(1), style="points", color="black", label="class 1"
  plot ps, points(2), style="circles", color="#0072b2", label="class 2"
  plot ps, points(3), style="points", color="#d55e00", label="class 3"
  axes x="p", y="entropy H (bits a cell)" if measure == "entropy" else "redundancy R", y_range=[0, 1.05]
  show
}

for class in 1..3 {
  for k in 0..9 {
    let values = H[class - 1][k]
    let theory = tdpi_theory("entropy", class, ps[k])
    record class=class, p=ps[k], H=mean(values), theory=theory
    # Five standard errors of the mean, as these are estimated, and the estimator's own bias.
    expect near(mean(values), theory, 5 * std(values) / sqrt(runs) + 4 / n^2), "equations 3, 11 and 36"
  }
}
