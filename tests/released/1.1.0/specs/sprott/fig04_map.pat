# Sprott 2004, Fig. 4: a 160×160 block of a 548×548 map with eight levels and water is filled.
# The paper's map of leaf area is not to be had. A made-up one stands in: broad regions that the voter model
# has broken into patches, and a lake whose shore runs through the gap.
# For a map of your own: --set input=map.tif --set water=11
patternlang 1
seed 2004

param input = ""
param water = 0

pattern relief(slope) { blank size=548; become randn; filter 1 / frequency^slope if frequency > 0.004 else 0 }

if input == "" {
  start relief(1.1)
  classify shares=[1 for level in 1..8]
  vote 600
  let ragged = relief(1.7)
  let height = 1 / sqrt(band_power(of=ragged))
  become 0 if sqrt(((x - 90) / 1.3)^2 + (y - 400)^2) + 16 * height * cell(of=ragged) < 150 else cell + 1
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
draw gap, stroke="#e6194b", width=side / 60
show "filled, after 1,000 sweeps"

let on_land() = inside(gap) and cell(of=original) != water
let before = cluster_probability(within=on_land(), of=original)
let after = cluster_probability(within=on_land())
record before=before, after=after

expect accuracy(original, within=not inside(gap)) == 1, "the known cells are kept"
expect share(missing, within=gap) < 0.01, "no gap is left, but for islands with no known cell"
expect share(cell == water, within=gap) > 0.02, "the gap has a shore" when input == ""
expect share(cell == water) == share(cell == water, of=original), "water neither spreads nor shrinks"

pattern at_random() { start holed; inpaint 0, neighbors=disk(12) }
expect after > 2 * cluster_probability(within=on_land(), of=at_random()), "the filling forms patches, as a random one does not"
expect after < (before + 1) / 2, "it is more like the map than like one flat colour"
expect near(after, before, 0.15), "its patches are like those that were there" when input == ""
