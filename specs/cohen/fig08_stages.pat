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

pattern extend() { grow ST=0 }
pattern fork() { branch DBL=spacing, DDL=spacing, STBR=0 }

figure title="Stages of growth: DBL = DDL = {spacing} (thick: can no longer grow or branch)", columns=2, same_scale=true
sprout
for stage in 0..3 {
  repeat until NT >= [100, 300, 800, 2000][stage] { extend; fork }
  let tree = this
  plate tree
  show "({"abcd"[stage]}) NT = {NT}"
  record NT=NT, forks=forks(), roundness=roundness(), old=points(old)
  start tree
}

pattern grown(limit) {
  sprout
  repeat until NT >= 2000 { extend; branch DBL=limit, DDL=limit }
}
pattern stem() {
  sprout
  repeat 3 * spacing + 6 { extend }
  repeat 100 { fork }
}
pattern beside_a_wall(persistent) {
  sprout
  avoid path([[1.5, -9], [1.5, 9]])
  if persistent { grow ST=1 } else { extend }
}
let swerve(tree) = values(heading, tip, of=tree)[0] - 90
let fork_rate(tree) = forks(of=tree) / points(of=tree)
let out() = sqrt(x^2 + y^2)

expect fork_rate(grown(spacing + 4)) < fork_rate(this) < fork_rate(grown(spacing / 4)), "the limits set the branches' spacing"
let stems = [stem() for trial in 1..30]
let nearest(lengths) = min(lengths) in spacing..spacing + 1.5
expect nearest([max(values(DB, order == 0 and near(depth, DB), of=one)) for one in stems]), "a stem branches down to DBL from its base, and no nearer"
expect nearest([values(DB, order == 0 and tip, of=one)[0] for one in stems]), "and up to DDL from its end"
expect swerve(beside_a_wall(false)) > swerve(beside_a_wall(true)) > 0,
  "a tip swerves from a wall more sharply than with the least persistence"
expect mean(fork_angles()) > 75, "with no persistence, branches set out nearer a right angle than BRAS (60°)"
expect crossings() == 0, "following the gradient keeps branches apart"
expect points(old) > NT / 5 and mean(values(out(), old)) < 0.9 * mean(values(out(), not old)),
  "the inside grows old while the rim goes on"
