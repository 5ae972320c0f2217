# A shape grammar of 131,071 circles. Each fork puts one circle and two smaller forks, and passes
# its hue on to them.
patternlang 1

param levels = 16 in 0..20

grammar canopy {
  start -> fork(0, 20)
  fork(n, hue) when n <= levels -> put(circle(0, 0, 0.5), fill=hsl(hue, 0.6, 0.26 + n / 45)),
    skip(0.86), zoom(0.72), [turn(25), fork(n + 1, hue + 8)], [turn(-35), fork(n + 1, hue - 3)]
}

derive canopy

expect vertices() == 180 * (2^(levels + 1) - 1), "each level doubles the circles"
