# Huang and Chikhaoui 1966, Tables XX-1 to XX-4. The settings, the observers' counts and their mean
# ranks are the paper's data. The S/N that each setting gives and the crossovers are computed here.
patternlang 1

let names = ["face", "cameraman", "crowd"]
let snr = [[20, 16.5, 16, 12], [24, 22, 20, 16.5, 12], [22, 20, 16.5, 16, 12]]
let sigma = [[12.5, 17, 19.7, 31], [8, 10, 12.5, 17, 31], [8, 12.5, 17, 19.7, 31]]
let p = [[0.03, 0.055, 0.07, 0.18], [0.01, 0.02, 0.03, 0.055, 0.18], [0.02, 0.03, 0.055, 0.07, 0.18]]
let for_bsc = [[13, 8, 4, 0], [21, 24, 28, 5, 1], [11, 13, 6, 4, 0]]
let for_gaussian = [[2, 7, 11, 15], [19, 16, 12, 35, 39], [4, 2, 9, 11, 15]]
let ranks = [[1.8, 2.2, 2.6, 3.3], [1.7, 2.5, 3.2, 3.7, 4.5], [1.3, 1.9, 2.5, 3.0, 4.4]]

let rows = [[n, k] for n in 0..2 for k in 0..len(snr[n]) - 1]
let from_sigma(n, k) = 20 * log10(127 / sigma[n][k])
let from_p(n, k) = 10 * log10(127^2 / (p[n][k] * (4^7 - 1) / 3))
let matched(n, k) = interpolate(ranks[n][k], 1..len(snr[n]), snr[n])

# A crossover lies between the last S/N at which BSC noise wins and the next.
let around(n, wins) = [snr[n][sum(wins)], snr[n][sum(wins) - 1]]
let by_pairs = [around(n, [for_bsc[n][k] > for_gaussian[n][k] for k in 0..len(snr[n]) - 1]) for n in 0..2]
let by_matching = [around(n, [ranks[n][k] > k + 1 for k in 0..len(snr[n]) - 1]) for n in 0..2]

pattern sheet(caption, lines) {
  clear
  let step = 24 / len(lines[0])
  for y in [0.7, -0.6, 0.3 - len(lines)] { draw path([[0, y], [24, y]]) }
  for line in 0..len(lines) - 1 {
    draw path([[0, 0.4 - line], [24, 0.4 - line]]), stroke="lightgray" when line > 1 and lines[line][0] != ""
    for column in 0..len(lines[0]) - 1 {
      text lines[line][column], at=[(column + 0.5) * step, -line - (0.1 if line > 0 else 0)], size=0.6
    }
  }
  text caption, at=[12, 1.6], size=0.56
  draw path([[0, 2.2], [0, -15]]), stroke="none"
  show
}
let start_of(n, k) = [names[n] if k == 0 else "", snr[n][k]]
let marked(db, r) = " {db:.1f}{" " if near(db, snr[r[0]][r[1]], 0.5) else "*"}"

figure columns=2, size=1300, same_scale=true
sheet "Table XX-1: the noise, and the S/N in dB that it gives (*: over 0.5 dB from the printed S/N)",
  [["picture", "S/N", "σ", "p", "from σ", "from p"]] + [start_of(r[0], r[1]) + [sigma[r[0]][r[1]],
    p[r[0]][r[1]], marked(from_sigma(r[0], r[1]), r), marked(from_p(r[0], r[1]), r)] for r in rows]
sheet "Table XX-2: observers who preferred each kind of noise",
  [["picture", "S/N", "BSC", "Gaussian"]] + [
    start_of(r[0], r[1]) + [for_bsc[r[0]][r[1]], for_gaussian[r[0]][r[1]]] for r in rows]
sheet "Table XX-3: ranks, and the BSC picture that matches the Gaussian one",
  [["picture", "S/N", "BSC rank", "Gauss. rank", "matching S/N"]] + [
    start_of(r[0], r[1]) + [r[1] + 1, "{ranks[r[0]][r[1]]:.1f}", "{matched(r[0], r[1]):.1f}"] for r in rows]
sheet "Table XX-4: where the crossover lies, in dB",
  [["picture", "paired comparison", "matching"]] + [[names[n],
    "{by_pairs[n][0]}–{by_pairs[n][1]}", "{by_matching[n][0]}–{by_matching[n][1]}"] for n in 0..2]

for r in rows {
  let n = r[0]
  let k = r[1]
  record picture=names[n], snr=snr[n][k], sigma=sigma[n][k], p=p[n][k], from_sigma=from_sigma(n, k),
    from_p=from_p(n, k), for_bsc=for_bsc[n][k], for_gaussian=for_gaussian[n][k], rank=ranks[n][k]
  let misprinted = snr[n][k] == 16.5 or r == [2, 0]
  expect near(from_sigma(n, k), snr[n][k], 0.5) != misprinted,
    "σ gives the printed S/N, except in the 16.5 dB rows and the crowd's first"
  expect near(from_p(n, k), snr[n][k], 0.5) != (snr[n][k] == 16.5 or r == [1, 0]),
    "so does p, except in the 16.5 dB rows and the cameraman's first"
  expect for_bsc[n][k] + for_gaussian[n][k] == [15, 40, 15][n], "every observer is counted"
}
expect by_pairs == [[16, 16.5], [16.5, 20], [16.5, 20]], "Table XX-2 gives Table XX-4's first column"
expect by_matching == [[16, 16.5], [16.5, 20], [20, 22]], "Table XX-3 gives its second"
