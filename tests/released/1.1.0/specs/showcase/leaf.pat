# A leaf: Cohen's rules, confined to an outline. The midrib and side veins form first, and finer
# veins then fill what room is left.
patternlang 1
seed 3
param length = 110 in 40..300

let edge(t) = [0.31 * length * sin(180 * t^0.72)^1.15, length * t]
let side = [edge(t) for t in linspace(0, 1, 80)]
let blade = path(side + [[-side[-n][0], side[-n][1]] for n in 2..79], closed=true)

draw blade, fill="#3f7d3a", stroke="#2c5a2a", width=0.4
sprout at=[0, 0.5]
repeat until stalled { grow ST=50, within=blade }
repeat until stalled {
  grow ST=8, bias=0.25, within=blade
  branch DBL=3.5, DDL=3.5, BRAS=52, STBR=60, within=blade when order == 0
}
repeat until stalled {
  grow U=0.6, ST=1, DGT=7, within=blade
  branch DBT=7, DBL=0.5, DDL=0.5, BRAS=70, STBR=4, within=blade
}
stroke width=0.075 * tips_carried^0.38, color=mix("#a5d17c", "#f2f7c4", log(tips_carried) / 4)
draw path([[0, 0.5], [-0.1, -4], [-0.6, -8], [-1.6, -12]]), stroke="#8fae56", width=1.5
