# Barnsley's fern: a stalk with three smaller copies of the whole on it. Each of his affine maps is
# written as a turn, a stretch and another turn.
patternlang 1

grammar fern {
  start -> frond
  frond -> forward(0.44), [turn(-33.35), zoom([0.287, 0.3792]), turn(-20.82), flip, frond],
    forward(1.16), [turn(52.85), zoom([0.3047, 0.3407]), turn(-3.46), frond],
    turn(-2.694), zoom(0.85094), frond
}

derive fern, smallest=0.004
stroke width=0.008 * tips_carried^0.18, color="#1f6b30"

# A frond is 10 high, so those that are dropped would add up to 0.04.
let box = bounds()
expect near(box[0], -2.182, 0.04) and near(box[2], 2.656, 0.04), "it reaches as far as his to each side"
expect near(box[3], 9.998, 0.04), "and is as high"
expect min(values(distance([2.39, 3.52]))) < 0.04, "the lowest frond ends where his map takes the tip"
