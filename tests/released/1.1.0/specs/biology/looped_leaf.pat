# A leaf whose veins close into loops, as those of most flowering plants do. Each tip that has come to
# rest joins the nearest vein ahead of it, so that sap can find another way round a wound.
patternlang 1
seed 1

let side = [[31 * sin(180 * t^0.8)^0.95, 84 * t] for t in linspace(0, 1, 70)]
let blade = path(side + [[-side[-n][0], side[-n][1]] for n in 2..69], closed=true)

draw blade, fill="#35683a"
sprout at=[0, 0.5]
repeat until stalled { grow ST=50, within=blade }
repeat 90 {
  grow ST=8, bias=0.3, within=blade
  branch DBL=5, DDL=5, BRAS=55, STBR=60, within=blade when order == 0
}
repeat 60 {
  grow U=0.8, ST=1.5, within=blade
  branch DBT=5.5, DBL=1, DDL=1, BRAS=75, STBR=6, within=blade
}
fuse 3
stroke width=0.11 * tips_carried^0.36, color=mix("#a9d488", "#f4f7c9", log(tips_carried) / 4)
draw path([[0, 0.5], [-0.1, -4], [-0.7, -9]]), stroke="#9cb862", width=1.3

expect joins() > tips() / 2, "most veins end in a loop"
