# Langton's ant turns right on a pale cell and left on a dark one, flips the cell, and steps on.
# After about 10,000 steps of chaos it builds a road, which gains 12 dark cells every 104 steps.
patternlang 1

figure size=920, background="#f6f0e1"
blank size=[92, 72]; palette ["#f6f0e1", "#1f3044"]
let at = [58, 30]; let way = [0, -1]
repeat 11000 + 6 * 104 {
  let dark = cell(at=at) == 1
  way = [way[1], -way[0]] if dark else [-way[1], way[0]]
  paste 0 if dark else 1, at=at
  at = [at[0] + way[0], at[1] + way[1]]
}
expect points(cell == 1) == 834 + 6 * 12, "the road has gone on for six periods since step 11,000"
