# A sea fan. It spreads from a short stalk, is drawn towards the light, and pales at its young rim.
patternlang 1
seed 7
param size = 14000 in 1000..200000

figure background="#071d33"
sprout
repeat until NT >= 7 { grow ST=5 }
fan 4, spread=125
repeat until NT >= size {
  grow ST=0.8, bias=0.7, toward=atan2(y + 12, x) + 200 * (rand - 0.5) when y > 4 - x^2 / 500
  branch DBL=0.8, DDL=1, BRAS=45, STBR=3 when y > 7 - x^2 / 500
}
let radius = bounds()[3]
stroke width=0.4 * tips_carried^0.27, color=mix("#e0344b", "#ffd9a0", (depth / radius)^2)
