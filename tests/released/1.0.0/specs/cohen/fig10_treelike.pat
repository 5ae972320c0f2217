# Cohen 1966, Fig. XX-10: no branch arises near a growing end, and the pattern becomes treelike.
patternlang 1
seed 1966
param size = 2500 in 500..100000

pattern grown(DDL) {
  sprout
  repeat until NT >= size {
    grow ST=0
    branch DBL=1, DDL=DDL, STBR=0
    expect forks() == 0 or values(DB, tip and order == 0)[0] > DDL,
      "the main axis has no fork within DDL of its end" when step % 20 == 19
  }
}

start grown(10)
# As in the paper: old segments are thick, and a circle marks the starting point.
stroke width=0.32 if old else 0.12
draw circle(0, 0, 0.8), width=0.12
show "A treelike pattern: DBL = 1, DDL = 10"

let dense = grown(1)
let bare_ends(tree) = points(free_end and DD > 5, of=tree)
record forks=forks(), forks_when_dense=forks(of=dense)
expect forks() < 0.85 * forks(of=dense), "there are fewer forks than in Fig. XX-9"
expect bare_ends(this) > 1.5 * bare_ends(dense), "branches end in long bare shoots"
expect crossings() == 0, "no branch crosses another"
