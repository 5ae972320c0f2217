# Cohen 1966, Fig. XX-10: no branch arises near a growing end, and the pattern becomes treelike.
patternlang 1
seed 1966
param size = 2500 in 500..100000

pattern grown(DDL, watched=false) {
  sprout
  repeat until NT >= size {
    grow ST=0
    branch DBL=1, DDL=DDL, STBR=0
    record bare_end=values(DB, tip and order == 0)[0] when watched and forks() > 0
  }
}

start grown(10, watched=true)
# As in the paper: old segments are thick, and a circle marks the starting point.
stroke width=0.32 if old else 0.12
draw circle(0, 0, 0.8), width=0.12
show "A treelike pattern: DBL = 1, DDL = 10"

let dense = grown(1)
let bare_ends(tree) = points(free_end and DD > 5, of=tree)
record forks=forks(), forks_when_dense=forks(of=dense)
expect forks() < 0.85 * forks(of=dense), "there are fewer forks than in Fig. XX-9"
expect min(segment_lengths("inner")) in 1..2, "forks may still lie close together"
expect min(recorded("bare_end")) in 10..15, "the main axis branches up to 10 units from its growing end, and no nearer"
expect bare_ends(this) > 1.5 * bare_ends(dense), "branches end in long bare shoots"
expect crossings() == 0, "no branch crosses another"
