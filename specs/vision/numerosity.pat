# Arrays of dots for judging number. The dots vary in size, but those of each array cover the same area.
patternlang 1
param ink = 5.0 in 1..7   # square degrees

figure ppd=32, extent=11, background="gray", columns=3
for n in [8, 16, 32] {
  clear
  scatter n, within=circle(0, 0, 4.5), spacing=5.4 / sqrt(n)
  let shares = [uniform(0.6, 1.4) for dot in 1..n]
  stroke width=2 * sqrt(ink / pi * shares[index] / sum(shares)), color="white"
  show "{n} dots"
  expect points() == n and near(area(), ink, 0.01 * ink), "the area gives the number away in none of them"
}
