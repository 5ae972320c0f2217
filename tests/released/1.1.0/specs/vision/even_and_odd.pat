# Julesz's even and odd textures. Pairs and triples of checks are as in pure noise, yet the eye tells them apart
# at once: each 2×2 block has an even, or an odd, number of white checks.
#   patternlang vision/even_and_odd --set strength=0.6 -o "texture_{panel}.png"
patternlang 1

param ppd = 48.0 in 20..200
param strength = 1.0 in 0..1

figure ppd=ppd, extent=8
pattern texture(even) {
  markov table(left, up, up_left) {
    0, 0, 0 -> even, 1 - even; 0, 1, 1 -> even, 1 - even; 1, 0, 1 -> even, 1 - even; 1, 1, 0 -> even, 1 - even
    _, _, _ -> 1 - even, even
  }, size=64
}
let parity() = 1 - 2 * ((cell + neighbor(left) + neighbor(up) + neighbor(up_left)) % 2)

for sign in [1, -1] {
  let checks = texture((1 + sign * strength) / 2)
  clear
  overlay checks, scale=1 / 8, anchor="center"
  show "even" if sign > 0 else "odd"
  expect near(mean(values(parity(), x > 0 and y > 0, of=checks)), sign * strength, 4 / 63), "its blocks have that parity"
}
