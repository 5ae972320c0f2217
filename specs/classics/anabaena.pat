# A filament of Anabaena, which keeps its heterocysts apart as it grows. After Prusinkiewicz and
# Lindenmayer (1990, section 1.10.2). Heterocysts (orange) make a compound of nitrogen, which
# spreads and decays. A young cell that gets too little of it (pale) becomes a heterocyst itself.
patternlang 1

let high = 900  # the concentration in a heterocyst
let low = 0.4  # a cell that has no more than this changes,
let young = 3.9  # unless it has grown longer than this

# In C(s, t, c), s is a cell's length and c its concentration. Its type t is 0 for a heterocyst;
# otherwise it says on which side the longer daughter will lie.
grammar filament {
  start -> "-", C(0, 0, high), C(4, 1, high), C(0, 0, high)
  C(s, t, c) when t == 1 and s >= 6 -> C(s * 2 / 3, 2, c), C(s / 3, 1, c)
  C(s, t, c) when t == 2 and s >= 6 -> C(s / 3, 2, c), C(s * 2 / 3, 1, c)
  C(h, i, k) < C(s, t, c) > C(o, p, r) when t > 0 and (s > young or c > low) -> C(s + 0.1, t,
    c + (k + r - 3 * c) / 4)
  C < C(s, t, c) > C when t > 0 -> C(0, 0, high)

  draw C(s, t, c) when t == 0 -> bead(6, 6, "darkorange")
  draw C(s, t, c) -> bead(s, 4, mix("#dcedc8", "#1b5e20", log(c / low) / log(high / low)))
  draw bead(s, w, paint) -> skip(s / 2), [zoom([w, s]), put(circle(0, 0, 0.5), fill=paint,
    stroke="#263320", width=0.05)], skip(s / 2)
}

pattern grown(rounds) { derive filament, rounds }

figure size=[1400, 640]
for n in 0..5 {
  let rounds = 100 + 20 * n
  overlay grown(rounds), at=[0, -34 * n], anchor="center"
  text "round {rounds}", at=[0, 11 - 34 * n], size=7
}

let last = grown(200)
let is_heterocyst(n) = area(index == n, of=last) > 24
let heterocysts = [n for n in 0..points(of=last) - 1 if is_heterocyst(n)]
let gaps = [heterocysts[n + 1] - heterocysts[n] for n in 0..len(heterocysts) - 2]
expect min(gaps) >= 8 and max(gaps) <= 25, "new heterocysts arise, but never close to others"
