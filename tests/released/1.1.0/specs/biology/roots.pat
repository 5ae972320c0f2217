# Roots that part round a stone and close again below it. They sense the stone as they do each other.
patternlang 1
seed 2

let stone = path([[2 + 11 * cos(a) + sin(3 * a), -27 + 8 * sin(a) + cos(2 * a)] for a in linspace(0, 354, 60)], closed=true)
let soil = rect(-46, -84, 92, 84)

draw rect(-48, -86, 96, 86), fill="#efe3cf"
draw stone, fill="#8d9096"
sprout at=[0, -0.01], angle=-90
avoid stone
repeat 3 { grow ST=5 }
fan 5, spread=80
repeat 150 {
  grow ST=2, bias=0.9, toward=-90 + 60 * randn, within=soil when abs(x) < 43 and y > -80 + 5 * order * rand and y < -1
  branch DBL=3, DDL=5, BRAS=50, STBR=6, within=soil when order < 5 and y < -6
}
stroke width=0.13 * tips_carried^0.42, color="#6b4423"

expect points(inside(stone)) == 0, "no root enters the stone"
expect points(y < -27 and x < -9) > 0 and points(y < -27 and x > 13) > 0, "they pass it on both sides"
expect points(inside(rect(-3, -65, 10, 25))) > 0, "and close again below it"
