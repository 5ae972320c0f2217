# Penrose's tiling of thick and thin rhombs, which never repeats. Each half rhomb is cut into
# smaller ones, after Robinson. The pen stands at the half's apex, and faces its base.
patternlang 1

param rounds = 5 in 4..11
let phi = (1 + sqrt(5)) / 2

# The outline is open, since the base is no edge of a tile.
let half(a) = path([[-sin(a), cos(a)], [0, 0], [sin(a), cos(a)]])

grammar penrose {
  start -> wheel(5)
  wheel(n) when n > 0 -> [turn(18), thin(0)], [flip, turn(18), thin(0)], turn(72), wheel(n - 1)
  thin(n) when n == rounds -> put(half(18), fill="#e9a23b", stroke="#22303c", width=0.07)
  thin(n) -> [turn(18), skip(1 / phi), zoom(1 / phi), turn(-126), thick(n + 1)],
    [turn(-18), skip(1), zoom(1 / phi), turn(126), thin(n + 1)]
  thick(n) when n == rounds -> put(half(54), fill="#3f88a8", stroke="#22303c", width=0.07)
  thick(n) -> [turn(54), skip(1 / phi^2), zoom(1 / phi), turn(-54), flip, thick(n + 1)],
    turn(-18), skip(1 / phi), zoom(1 / phi), [turn(-126), thick(n + 1)],
    [turn(162), flip, thin(n + 1)]
}

polygon 10, phase=18; fill "#3f88a8"  # behind the tiles, so that no seam shows the paper
derive penrose

expect (vertices() - 10) / 3 == 10 * round(phi^(2 * rounds + 1) / sqrt(5)), "the halves follow Fibonacci"
expect near(bounds()[2], cos(18)) and near(bounds()[3], 1), "they stay within the first ten"
