# Miyashita, Higuchi, Sakai and Masui 1991, Fig. 2: pictures made one after another from one seed.
# Each has three layers, of 2 to 6 edges and a depth of 2 to 5.
patternlang 1
seed 1991
param pictures = 24 in 2..200

pattern picture() {
  for radius in [1, 0.7, 0.45] {
    polygon randint(2, 6)
    repeat randint(2, 5) { deflect GA=uniform(-0.5, 0.5) }
    fit radius
    fill random_color()
  }
}

figure columns=6, background="black", extent=2.02
let all_of_them = [picture() for n in 1..pictures]
for one in all_of_them {
  start one
  show
  record corners=vertices(), area=area(), luminance=luminance(), complexity=complexity()
}

expect all([vertices(of=one) in 3 * 2 * 2^2..3 * 6 * 2^5 for one in all_of_them]), "edges and depth are in range"
expect all([all_of_them[a] != all_of_them[b] for a in 1..pictures - 1 for b in 0..a - 1]), "no two are the same"
