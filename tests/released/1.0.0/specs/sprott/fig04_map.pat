# Sprott 2004, Fig. 4: a 160×160 block of a 548×548 map with eight levels and water is filled.
# The paper's map of leaf area is not to be had. Heights near the Jacksboro Fault, roughened and cut
# into levels, stand in for it. For a map of your own: --set input=map.tif --set water=11
patternlang 1
seed 2004
param input = ""
param water = 0

if input == "" {
  start sample("terrain")
  resize [548, 548]
  become 0 if cell < 310 else clamp(floor(1 + (cell - 310 + 60 * (rand - 0.5)) / 90), 1, 8)
  palette ["#16306e", "#c9b27c", "#d9d98a", "#a9cf6e", "#73b856", "#429c45", "#217a3c", "#0f5a32", "#063b22"]
} else {
  load input
}

let original = this
let side = floor(min(grid_size()) * 160 / 548)
let gap = rect(floor((grid_size()[0] - side) / 2), floor((grid_size()[1] - side) / 2), side, side)

figure columns=3
show "original"
exclude when cell == water
erase gap when cell != water
show "{side}×{side} cells removed, but for water"
let holed = this
inpaint 1000, neighbors=moore
show "filled, after 1,000 sweeps"

record before=cluster_probability(within=gap, of=original), after=cluster_probability(within=gap)
expect accuracy(original, within=not inside(gap)) == 1, "the known cells are kept"
expect share(missing, within=gap) < 0.01, "no gap is left, but for islands with no known cell"
expect share(cell == water) == share(cell == water, of=original), "water neither spreads nor shrinks"
pattern at_random() { start holed; inpaint 0, neighbors=disk(12) }
expect cluster_probability(within=gap) > 2 * cluster_probability(within=gap, of=at_random()),
  "the filling forms patches, as a random one does not"
