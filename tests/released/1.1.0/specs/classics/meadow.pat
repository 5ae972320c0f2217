# Five plants from one stochastic L-system. Each bud picks its own way to grow, so the plants differ
# as members of a species do.
patternlang 1
seed 3

pattern flower() {
  for a in [0, 72, 144, 216, 288] { draw circle(0.3 * sin(a), 0.3 * cos(a), 0.24), fill="#7d6bd6" }
  draw circle(0, 0, 0.15), fill="gold"
}

grammar herb {
  start -> forward(5), bud
  bud -> stem, [turn(uniform(20, 40)), zoom(0.7), bud], zoom(0.88), flip, bud weight 3
  bud -> stem, zoom(0.72), [turn(30), bud], [turn(-30), bud], stem, bud weight 1
  stem -> turn(normal(0, 4)), forward(2), turn(normal(0, 4)), forward(2)
}

pattern plant() {
  derive herb, smallest=0.16
  stroke width=0.07 * tips_carried^0.35, color=mix("#8db255", "#33592e", log2(tips_carried) / 6)
  stamp flower(), scale=0.8 + 0.5 * rand when tip and rand < 0.5
}

figure size=[1400, 520]
let plants = [plant() for n in 1..5]
for n in 0..4 { overlay plants[n], at=[24 * n, 0], angle=normal(0, 5) }

expect std([tips(of=one) for one in plants]) > 0, "the plants differ"
