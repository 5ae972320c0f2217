# Cohen 1966, Fig. XX-9: short limiting distances give dense branching and a diffuse disc.
patternlang 1
seed 1966
param size = 4000 in 500..100000

pattern grown(limit, watched=false) {
  sprout
  repeat until NT >= size {
    grow ST=0
    branch DBL=limit, DDL=limit, STBR=0
    record bare_end=values(DB, tip and order == 0)[0] when watched and forks() > 0
  }
}

start grown(1, watched=true)
# As in the paper: old segments are thick, and a circle marks the starting point.
stroke width=0.3 if old else 0.11
draw circle(0, 0, 0.8), width=0.11
show "Dense branching: DBL = DDL = 1"

record forks=forks(), roundness=roundness()
expect forks() > 1.1 * forks(of=grown(3)), "branching is denser than in Fig. XX-8"
expect min(segment_lengths("inner")) > 1, "no two forks are within 1 unit"
expect mean([length < 2 for length in segment_lengths("inner")]) > 1 / 8, "many are within 2"
expect min(recorded("bare_end")) in 1..3, "the main axis branches right up to its growing end"
expect roundness() > 0.75, "the pattern tends to a circle, though it set out upwards"
expect crossings() == 0, "no branch crosses another"
