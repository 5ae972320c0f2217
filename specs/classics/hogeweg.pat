# Hogeweg and Hesper's plant, in which each cell listens to its two neighbours. After Prusinkiewicz
# and Lindenmayer (1990, Fig. 1.31a). Every turn changes its side in every round.
patternlang 1

grammar plant {
  start -> "F1F1F1"
  "0" < "0" > "0" -> "0"
  "0" < "0" > "1" -> "1[+F1F1]"
  "0" < "1" > "0" -> "1"
  "0" < "1" > "1" -> "1"
  "1" < "0" > "0" -> "0"
  "1" < "0" > "1" -> "1F1"
  "1" < "1" > "0" -> "0"
  "1" < "1" > "1" -> "0"
  "+" -> "-"
  "-" -> "+"
}

derive plant, 30, angle=22.5, ignore="+-F"
stroke width=0.11 * tips_carried^0.3, color="#2f5d34"

expect forks() > 20, "with no parameter and no chance, it branches again and again"
expect min(values(x)) < -2 and max(values(x)) > 2, "branches stand on both sides"
