# Conway's Life in one line, from a random soup.
patternlang 1
seed 1970

figure columns=3
noise size=96, weights=[2, 1]
palette ["#10202f", "#ffd166"]
let generation = 0
for stage in [0, 12, 300] {
  repeat stage - generation { become count(1) == 3 or (cell == 1 and count(1) == 2) }
  generation = stage
  show "generation {generation}"
}
