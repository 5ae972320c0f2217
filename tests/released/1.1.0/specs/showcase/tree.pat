# A cherry tree in blossom. Light draws the shoots upwards, density keeps them apart, and the same
# flower is stamped at the tips.
patternlang 1
seed 4

pattern flower(color) {
  for a in [18, 90, 162, 234, 306] { draw circle(0.36 * cos(a), 0.36 * sin(a), 0.3), fill=color }
  draw circle(0, 0, 0.15), fill="#b5305f"
}

let crown = path([[44 * cos(a), 52 + (36 if a < 180 else 27) * sin(a)] for a in linspace(0, 355, 72)], closed=true)

sprout
repeat until bounds()[3] > 27 { grow ST=6, bias=3, toward=90 + 10 * sin(14 * y) }
fan 3, spread=95
repeat until stalled {
  grow ST=3, bias=0.5, toward=90 + 240 * (rand - 0.5), within=crown
  branch DBL=2, DDL=3, BRAS=42, STBR=12, within=crown when y > 30
}
stroke width=0.11 * tips_carried^0.56, color="#4a3328"
stamp flower("#f6b8cf"), scale=1 + 0.7 * rand when order > 1 and tips_carried < 3 and rand < 0.12
stamp flower("#ee8fb3"), scale=0.9 + 0.8 * rand
