# Cohen 1966, Fig. XX-12: hierarchy from rules that change as the pattern grows.
# (a-c) DBL follows the paper's table of NT. (d-e) A fan is made once, early on; the paper gives
# no values for it, nor for the slight upward bias that makes a leaf of it.
patternlang 1
seed 1966

# As in the paper: old segments are thick, and a circle marks the starting point.
pattern plate(caption) {
  let tree = this
  stroke width=0.5 if old else 0.2
  draw circle(0, 0, 1), width=0.2
  show caption
  start tree
}

pattern staged(size) {
  repeat until NT >= size {
    grow
    branch DBL=8 if 20 <= NT < 100 else 1, DDL=1 when NT < size
  }
}

# The fan's veins are drawn up towards the tip. Side veins then grow inwards, until they meet.
pattern leaf(veins, spread, bias) {
  sprout
  repeat 6 { grow ST=50 }
  fan veins, spread=spread
  repeat 75 {
    grow ST=6, DGT=12, bias=bias * step / 25, toward=[0, 44] when distance([0, 44]) > 2 and depth < 62
  }
  let midrib = path([[0, 18], [0, 44]])
  repeat 30 {
    branch DBL=1.2, DDL=2, DBT=9, BRAS=50, STBR=20, bias=4, toward=midrib when depth > 12 and age > step
    grow ST=4, DGT=4.5 when age < 2 and order > 0
  }
}

figure title="Hierarchical patterns (thick: can no longer grow or branch)", columns=3, same_scale=true
sprout
staged 20; let early = this; plate "(a) NT 0–20: DBL = 1"
staged 100; let middle = this; plate "(b) NT 20–100: DBL = 8"
staged 200; let late = this; plate "(c) NT 100–200: DBL = 1"

let twigs(tree) = points(DD == 0 and not tip and DB <= 8, of=tree)
expect twigs(middle) - twigs(early) < (twigs(late) - twigs(middle)) / 4,
  "long bare limbs come first, and fine twigs later"

for panel in [["d", 3, 85], ["e", 5, 140]] {
  let veins = panel[1]
  start leaf(veins, panel[2], 0.8)
  plate "({panel[0]}) a fan of {veins}, then an upward bias"
  let first = values(cos(heading), order == 1 and DB == 1 and depth < 9)
  expect len(first) == veins - 1 and near(sum(first), 0, 0.2),
    "the fan is symmetric about the axis"
  expect near(max(first), sin(panel[2] / 2), 0.05), "it spreads as far as it should"
  expect near(points(x > 0) / NT, 0.5, 0.2), "the leaf is balanced about its axis"
  let width(low, high) = max(values(abs(x), y in low..high))
  expect width(15, 30) > 1.5 * max(width(0, 7), width(40, 99)), "the bias makes a leaf of it, widest in the middle"
}
