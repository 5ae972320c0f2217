# A wallpaper with the symmetry p4m, that of a square tile: one sprig is mirrored into four, turned
# a quarter, and repeated.
patternlang 1

let edge = [[0.26 * sin(180 * t), t] for t in linspace(0, 1, 12)]
let leaf = path(edge + [[-p[0], 1 - p[1]] for p in edge], closed=true)

grammar sprig {
  start -> pen(width=0.12, color="#d9b45b"), turn(-40), skip(0.9), shoot(0)
  shoot(n) when n == 46 -> put(circle(0, 0, 1.3), fill="#d1495b")
  shoot(n) when n % 4 == 3 and n < 34 -> [turn(-38), zoom(1.7), put(leaf, fill="#7fb7a4")], curl(n)
  shoot(n) -> curl(n)
  curl(n) -> forward(0.6), turn(0.012 * n^2), zoom(0.978), shoot(n + 1)
}

pattern tile() {
  derive sprig
  mirror "both"
  overlay this, angle=90
  draw circle(0, 0, 0.7), fill="#d1495b"
}

figure background="#16324a", extent=54
let one = tile()
for x in -2..2 { for y in -2..2 { overlay one, at=[18 * x, 18 * y] } }

let box = bounds(of=one)
expect near(box[0], -box[2]) and near(box[1], -box[3]) and near(box[2], box[3]),
  "the tile reaches equally far on all four sides"
