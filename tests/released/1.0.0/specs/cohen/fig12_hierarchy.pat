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

pattern leaf(veins, spread, bias) {
  sprout
  repeat until NT >= 1200 {
    grow ST=3, bias=bias if 60 < NT < 1000 else 0, toward=90
    once when NT >= 6 { fan veins, spread=spread }
    branch DDL=4, BRAS=40, STBR=20 when NT > 16 * veins and depth > 6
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

let rising(tree) = mean(values(sin(heading), of=tree))
for panel in [["d", 3, 90], ["e", 5, 160]] {
  let veins = panel[1]
  start leaf(veins, panel[2], 0.8)
  plate "({panel[0]}) a fan of {veins}, then an upward bias"
  let first = points(order == 1 and depth < 5.5)
  expect first == veins - 1 and points(order == 1 and depth < 5.5 and x > 0) == first / 2,
    "the fan is symmetric about the axis"
  expect near(points(x > 0) / NT, 0.5, 0.2), "the leaf is balanced about its axis"
  expect rising(this) > rising(leaf(veins, panel[2], 0)) + 0.1, "the bias turns the veins upwards"
}
