# Conway's Life in one line, from a random soup.
patternlang 1
seed 1970

figure columns=3
noise size=96, weights=[2, 1]
palette ["#10202f", "#ffd166"]
for stage in [[0, 0], [12, 12], [288, 300]] {
  repeat stage[0] { become count(1) == 3 or (cell == 1 and count(1) == 2) }
  show "generation {stage[1]}"
}
