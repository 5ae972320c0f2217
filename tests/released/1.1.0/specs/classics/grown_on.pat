# A grammar lays out the limbs, and Cohen's rules grow the twigs: they sense the limbs and each
# other, and fill the crown.
patternlang 1

let rim(a) = [56 * cos(a), 60 + (46 if a < 180 else 26) * sin(a)]
let crown = path([rim(a) for a in linspace(0, 355, 72)], closed=true)

grammar limbs {
  start -> wood(30), limb(20, 40)
  limb(size, spread) when size > 9 -> [turn(spread), wood(size), limb(0.72 * size, 0.6 * spread)],
    flip, [turn(0.7 * spread), wood(size), limb(0.72 * size, 0.6 * spread)]
  wood(size) when size >= 1 -> turn(normal(0, 1.5)), forward(1), wood(size - 1)
}

derive limbs
let derived = this
repeat until stalled {
  grow ST=3, bias=0.3, within=crown
  branch DBL=2, DDL=2, BRAS=45, STBR=10, within=crown
}
stroke width=0.14 * tips_carried^0.48, color=mix("#5e9c3f", "#4a3328", log2(tips_carried) / 4)

expect tips(of=derived) == 8, "the grammar makes eight limbs"
expect tips() > 30 * tips(of=derived), "Cohen's rules grow on from them"
