# Eden's model of a growing colony (1961): at each step, a cell divides into a free place beside it.
# The colony stays compact, with a rough rim. The rings show where that rim once was.
patternlang 1

let births = 12000

grammar eden { "10" -> "11" }
# The cells inside take the colour of their ring; those at the rim must go on dividing.
pattern mark(ring) { become ring when cell == 1 and count(0, von_neumann) == 0 }

figure size=802
blank size=401
paste 1, at=[200, 200]
for ring in 2..8 {
  rewrite eden, births * (ring - 1) / 4
  mark ring
}
palette ["white", "#12343b"] + [mix("#f9e2a0", "#1f7a8c", n / 6) for n in 0..6]

let radius = sqrt(7 * births / pi)
expect share(cell > 0, within=circle(200, 200, 0.9 * radius)) > 0.99, "the colony is compact"
expect share(cell > 0, within=distance([200, 200]) > 1.1 * radius) == 0, "and nearly round"
