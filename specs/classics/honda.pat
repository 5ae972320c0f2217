# Honda's tree, as it bends up to the light and down under its own weight. After Prusinkiewicz and
# Lindenmayer (1990, Fig. 2.6, with the tropism of Fig. 2.8). The trunk A puts out branches in a
# spiral. Those fork to the right (B) and to the left (C) by turns, and `$` keeps each fork level.
patternlang 1

param r1 = 0.9 in 0.5..1  # how much shorter the next piece of an axis is
param r2 = 0.7 in 0.5..1  # how much shorter a side branch is
param a0 = 45 in 10..80  # the angle of a branch from the trunk
param a2 = 45 in 10..80  # the angle of a twig from its branch
let d = 137.5  # the angle round the trunk from one branch to the next
let wr = 0.707  # two branches are together as thick as their stem

grammar honda {
  start -> pen(color="#3b2f24"), A(1, 0.12)
  A(l, w) -> pen(width=w), F(l), [pitch(a0), B(l * r2, w * wr)], roll(-d), A(l * r1, w * wr)
  B(l, w) -> pen(width=w), F(l), [turn(-a2), "$", C(l * r2, w * wr)], C(l * r1, w * wr)
  C(l, w) -> pen(width=w), F(l), [turn(a2), "$", B(l * r2, w * wr)], B(l * r1, w * wr)
}

pattern tree(bend) { derive honda, 10, tropism=[0, -1, 0], bend=bend }

figure same_scale=true, view=[0, 5]
for bend in [-0.15, 0, 0.22] {
  start tree(bend)
  show "bend {bend}"
}

let height(bend) = mean(values(y, tip, of=tree(bend)))
expect height(0.22) < height(0) and height(0) < height(-0.15), "its twigs go the way of the bend"
