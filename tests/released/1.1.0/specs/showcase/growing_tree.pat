# A tree grows, round by round, and thickens with what it carries. For the animation: -o tree.gif
patternlang 1
seed 2

figure size=480, fps=25, background="#fbf8f1"
sprout
repeat until NT >= 3500 {
  grow ST=2, bias=0.9, toward=90 + 170 * (rand - 0.5) when order == 0 or y > 9 + x^2 / 120
  branch DBL=2, DDL=3, BRAS=40, STBR=10 when y > 11 + x^2 / 120
  stroke width=0.16 * tips_carried^0.42, color=mix("#6aa84f", "#4a3328", age / 25)
  frame
}
frame seconds=2
