# Cohen 1966, Fig. XX-8: four stages in the growth of one pattern.
# With no persistence (ST = STBR = 0) tips and branches follow the density gradient alone.
# The paper calls DBL and DDL "intermediate" and gives no values; 3 lies between its 1 and 10.
patternlang 1
seed 1966
param spacing = 3 in 1..10

# As in the paper: old segments are thick, and a circle marks the starting point.
pattern plate(tree) {
  start tree
  stroke width=0.45 if old else 0.18
  draw circle(0, 0, 0.8), width=0.18
}

figure title="Stages of growth: DBL = DDL = {spacing} (thick: can no longer grow or branch)", columns=2, same_scale=true
sprout
for stage in 0..3 {
  repeat until NT >= [100, 300, 800, 2000][stage] {
    grow ST=0
    branch DBL=spacing, DDL=spacing, STBR=0
  }
  let tree = this
  plate tree
  show "({"abcd"[stage]}) NT = {NT}"
  record NT=NT, forks=forks(), roundness=roundness(), old=points(old)
  start tree
}

pattern grown(limit, ST=0, STBR=0) {
  sprout
  repeat until NT >= 2000 { grow ST=ST; branch DBL=limit, DDL=limit, STBR=STBR }
}
let fork_rate(tree) = forks(of=tree) / points(of=tree)
let out() = sqrt(x^2 + y^2)

expect fork_rate(grown(spacing + 4)) < fork_rate(this) < fork_rate(grown(spacing / 4)), "the limits set the branches' spacing"
expect mean(fork_angles()) > 75, "with no persistence, branches set out nearer a right angle than BRAS (60°)"
expect crossings() == 0, "following the gradient keeps branches apart"
expect points(old) > NT / 5 and mean(values(out(), old)) < 0.9 * mean(values(out(), not old)),
  "the inside grows old while the rim goes on"
