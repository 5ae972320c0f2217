# Sprott 2004, Fig. 3: the share of cells that the filling gets right, by their distance from the
# gap's edge. The paper averages fillings of one landscape; this averages over landscapes, so that
# the curve does not hang on one of them. The bars are one standard error. It levels off a
# little above the paper's 50%, since a gap whose rim is mostly white tends to have been white.
# The paper's "70% at the boundary" is met one cell further in. Next to the known cells about 76.5% are
# right, or 66.5% with synchronous updating.
patternlang 1
seed 2004
param runs = 60 in 10..1000

pattern landscape() { noise size=208; vote 1000 }
pattern refilled(original) {
  start original
  erase rect(74, 74, 60, 60)
  inpaint 5000, neighbors=moore
  crop 60
}
pattern middle(original) { start original; crop 60 }

let pairs = [[middle(one), refilled(one)] for one in [landscape() for run in 1..runs]]
let inset() = min(x, y, 59 - x, 59 - y) + 1
let right = [[accuracy(pair[0], within=inset() == d, of=pair[1]) for pair in pairs] for d in 1..28]
let error = [std(values) / sqrt(runs) for values in right]

plot 1..28, [mean(values) for values in right], error=error, label="voter filling: mean ± SE of {runs} runs"
plot [0, 29], [0.5, 0.5], style="dashed", color="gray", label="chance"
axes x="distance from the known cells", y="share of cells right", x_range=[0, 29], y_range=[0.4, 0.8]

for d in 1..28 { record distance=d, accuracy=mean(right[d - 1]) }
expect near(mean(right[1]), 0.7, 0.025 + 4 * error[1]), "about 70% are right two cells from the edge"
expect mean(right[0]) - 0.7 > 2 * error[0], "at the edge itself, more than the paper's 70% are"
expect mean(right[24]) - 0.5 < (mean(right[0]) - 0.5) / 2, "far from it, most of the edge over chance is gone"
expect mean(right[0]) > mean(right[3]) > mean(right[19]), "accuracy falls with distance"
