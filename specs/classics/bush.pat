# A bush in space, with filled leaves. After Prusinkiewicz and Lindenmayer (1990, Fig. 1.25). Each
# apex A makes three branches, each internode F lengthens, and each L is a leaf of six sides.
patternlang 1

grammar bush {
  start -> pen(width=0.55, color="#5b4326"), A
  A -> "[&FL!A]/////[&FL!A]///////[&FL!A]"
  F -> "S/////F"
  S -> "FL"
  draw L -> [pen(fill=mix("#2e6b2a", "#9ccc52", rand)), "^^{-f+f+f-|-f+f+f}"]
}

derive bush, 7, angle=22.5
figure view=[0, 10]

let bush_in_leaf = this
pattern from_the_front() { start bush_in_leaf; rasterize 200 }
let is_green() = cell[1] > cell[0] + 20
expect share(is_green(), within=cell[2] < 250, of=from_the_front()) > 0.7, "most of it is leaves"
expect bounds()[5] - bounds()[4] > 0.8 * (bounds()[2] - bounds()[0]), "it is about as deep as wide"
