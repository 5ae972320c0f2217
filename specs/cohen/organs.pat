# Cohen's hierarchy: one run distributes the organs, and then one subroutine grows each of them, on
# chance of its own. So the leaves are alike, and no two are the same.
patternlang 1
seed 1966

pattern leaf(size) {
  let blade = path([[0, 0], [0.27 * size, 0.35 * size], [0, size], [-0.27 * size, 0.35 * size]], closed=true, smooth=true)
  draw blade, fill=mix("#5d9b4f", "#c3cf62", uniform())
  sprout; repeat size { grow ST=3, within=blade; branch DBT=12, DBL=2, DDL=1, BRAS=45, STBR=8, within=blade }
  stroke width=0.14 * tips_carried^0.35, color="#27451f"; record lean=mean(values(x))
}
sprout; repeat until NT >= 420 { grow ST=4, bias=0.6; branch DBT=20, DBL=4, DDL=3, BRAS=42, STBR=8 when depth > 7 }
stroke width=0.14 * tips_carried^0.5, color="#5a4030"; stamp leaf(20 + floor(9 * rand)), scale=0.3
expect len(recorded("lean")) == tips() and sum([a == b for a in recorded("lean") for b in recorded("lean")]) == tips(), "each tip has a leaf unlike any other"
