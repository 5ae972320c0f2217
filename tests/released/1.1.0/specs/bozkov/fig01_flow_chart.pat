# Božkov and Radil-Weiss 1971, Fig. 1: how an image is generated. Drawn from the paper's text, with
# a real class 3 image on the screen.
patternlang 1
seed 1971
let n = 24

pattern block(x, y, words) {
  draw rect(x - 15, y - 7, 30, 14), fill="#eef3f8", stroke="black"
  text words, at=[x, y], size=2.2
}
pattern arrow(x0, y0, x1, y1) {
  let a = atan2(y1 - y0, x1 - x0)
  draw path([[x0, y0], [x1 - cos(a), y1 - sin(a)]])
  draw path([[x1 - r * cos(a + r * turn), y1 - r * sin(a + r * turn)] for r in [0, 2] for turn in [-10, 10]],
    closed=true), fill="black"
}
pattern image() { tdpi 3, p=0.8, size=n }

block 0, 24, "1  Trials\nt = 1, 2, …, N = n²"
block 42, 24, "2  Place\ni = F₁(t), j = F₂(t)"
block 84, 24, "3  Switch\nS₁ or S₂, by i and j"
block 84, 0, "Random source\nS = (B, P)"
block 42, 0, "Array A\nelement (i, j) = ξ(t)"
arrow 15, 24, 27, 24; arrow 57, 24, 69, 24; arrow 84, 17, 84, 7
arrow 69, 0, 57, 0; arrow 42, 17, 42, 7; arrow 27, 0, 10, 0
text "ξ(t)", at=[63.5, 2.5], size=2.2
text "i, j", at=[45, 12], size=2.2
let screen = image()
overlay screen, at=[-9, 9], scale=18 / n
draw rect(-9, -9, 18, 18)
text "Screen: x = j, y = i", at=[0, -12], size=2.2
show "Generating a two-dimensional probabilistic image"

let F1(t) = floor((t - 1) / n) + 1
let F2(t) = t - floor((t - 1) / n) * n
expect values(y + 1, of=image()) == [F1(t) for t in 1..n^2], "equation 1 gives each trial's row"
expect values(x + 1, of=image()) == [F2(t) for t in 1..n^2], "equation 2 gives its column"
expect near(agreement("alpha", of=screen), 0.8, 0.15) and near(agreement("beta", of=screen), 0.8, 0.15),
  "on the screen, a cell agrees with the left and the upper one as the source says"
