# Heighway's dragon: a strip of paper, folded in half again and again and then opened to right
# angles. The colour runs along the strip.
patternlang 1

param folds = 13 in 1..20

grammar dragon {
  F -> "F+G"
  G -> "F-G"
}

derive dragon, folds, forward="FG"
stroke width=0.45, color=oklch(0.62, 0.1, 200 + 280 * depth / 2^folds)

expect points(tip and near(distance([0, 0]), sqrt(2^folds), 1e-6)) == 1,
  "each fold takes the ends √2 times as far apart"
