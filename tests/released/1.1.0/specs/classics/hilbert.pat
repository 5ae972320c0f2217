# Hilbert's curve (1891), which visits every point of a square lattice once. Points that are near
# along the curve are near in the square, so its colours stay in patches.
patternlang 1

param rounds = 5 in 1..9
let side = 2^rounds

grammar hilbert {
  L -> "+RF-LFL-FR+"
  R -> "-LF+RFR+FL-"
}

derive hilbert, rounds
stroke width=0.5, color=oklch(0.65, 0.105, 300 * depth / side^2)

expect NT == side^2 and bounds() == [1 - side, 0, 0, side - 1], "it fills the square"
expect all([points(x == -k) == side and points(y == k) == side for k in 0..side - 1]),
  "it visits each row and column equally"
