# Božkov and Radil-Weiss 1971, Fig. 4: an element, its three earlier neighbours, and the four
# directions of dependence. Drawn from the paper's text and its equation 5.
patternlang 1
seed 1971

pattern element(x, y, name, shade) {
  draw rect(x - 1.1, y - 0.6, 2.2, 1.2), fill=shade, stroke="black"
  text name, at=[x, y], size=0.24
}
pattern copying(neighbor) { markov table(neighbor) { 0 -> 1, 0; 1 -> 0, 1 }, size=32 }
pattern link(from, to, name, at) {
  let a = atan2(to[1] - from[1], to[0] - from[0])
  let back(r, turn) = [to[0] - r * cos(a + turn), to[1] - r * sin(a + turn)]
  draw path([from, back(0.1, 0)])
  draw path([to, back(0.25, 20), back(0.25, -20)], closed=true), fill="black"
  text name, at=at, size=0.3
  let source = offset(sign(from[0] - to[0]), sign(to[1] - from[1]))
  expect agreement(name, of=copying(source)) == 1, "{name} is measured along the arrow drawn"
}

element 0, 4, "a(i−1, j−1)", "#eef3f8"
element 5, 4, "a(i−1, j)", "#eef3f8"
element 0, 0, "a(i, j−1)", "#eef3f8"
element 5, 0, "a(i, j)", "#f6dfb5"
link [1.1, 0], [3.9, 0], "α", [2.5, -0.35]
link [5, 3.4], [5, 0.6], "β", [5.35, 2]
link [1.1, 3.4], [3.9, 0.6], "π", [1.3, 2.7]
link [3.9, 3.4], [1.1, 0.6], "ε", [3.7, 2.7]
show "The directions of dependence between neighbouring elements"
