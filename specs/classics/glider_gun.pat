# Gosper's glider gun, in Conway's Life: it repeats itself in 30 generations, and sends off a glider
# each time. `load "gun.rle"` reads such a pattern from a file. For the animation: -o gun.gif
patternlang 1

let rows = [
  "........................O...........",
  "......................O.O...........",
  "............OO......OO............OO",
  "...........O...O....OO............OO",
  "OO........O.....O...OO..............",
  "OO........O...O.OO....O.O...........",
  "..........O.....O.......O...........",
  "...........O...O....................",
  "............OO......................"
]
pattern gun() { grid [[1 if row[n] == "O" else 0 for n in 0..35] for row in rows] }

blank size=[60, 44]
paste gun(), at=[3, 3]
palette ["#10202f", "#ffd166"]
figure size=720, fps=15
let first = this
repeat 120 {
  frame
  become count(1) == 3 or (cell == 1 and count(1) == 2)
}

expect share(cell == cell(of=first), within=y < 12) == 1, "after four periods the gun is as it was"
expect sum(values(cell)) == 36 + 4 * 5, "each has made a glider of five cells"
