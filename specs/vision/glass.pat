# A Glass pattern: random dots, each with a partner. Where the partners lie along circles, one sees a swirl.
patternlang 1

param ppd = 48.0 in 20..200
param pairs = 400 in 100..1000
param coherence = 1.0 in 0..1    # the share of pairs that follow the pattern
param twist = 90.0 in 0..180     # 90 is concentric, 0 radial, and between them a spiral
param gap = 0.16 in 0.1..0.4     # within a pair, in degrees

figure ppd=ppd, extent=8.6, background="black"
for n in 1..pairs {
  let r = 4 * sqrt(uniform())
  let at = uniform(0, 360)
  let way = at + twist + (0 if n <= round(coherence * pairs) else keyed("noise", uniform(0, 360)))
  for side in [-gap / 2, gap / 2] {
    draw circle(r * cos(at) + side * cos(way), r * sin(at) + side * sin(way), 0.035), fill="white"
  }
}

let places = [values(x), values(y)]
let dot(n) = [places[0][n], places[1][n]]
let off(a, b) = atan2(b[1] - a[1], b[0] - a[0]) - atan2(a[1] + b[1], a[0] + b[0]) - twist
let following = mean([abs(sin(off(dot(2 * n), dot(2 * n + 1)))) < 1e-6 for n in 0..pairs - 1])
expect near(following, coherence, 0.51 / pairs), "that share of the drawn pairs follows the pattern"
