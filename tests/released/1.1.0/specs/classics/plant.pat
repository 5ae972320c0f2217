# A plant from a bracketed L-system, after Prusinkiewicz and Lindenmayer (1990, Fig. 1.24f). What
# the pen draws is a tree, so each stem can be as thick as the shoots that it carries.
patternlang 1

grammar plant {
  X -> "F-[[X]+X]+F[+FX]-X"
  F -> "FF"
}

derive plant, 6, angle=22.5
stroke width=0.2 * tips_carried^0.32, color=mix("yellowgreen", "#3d4a26", log2(tips_carried) / 7)

expect near(total_length(), 3 * (4^6 - 2^6) / 2, 1e-6), "every bud adds three steps, and steps double"
expect strahler() >= 5, "it branches at every scale"
