# Tells which way of filling suits your map:
#   patternlang tools/compare_fills --set input=map.tif -o report.png -o report.csv
# It moves the map's own gaps to where the truth is known, fills them each way, and scores the
# results. A map with no gaps gets square ones. With no input, it uses a made-up map.
patternlang 1

param input = ""
param mask = ""            # a picture that is white over further gaps, or their polygons
param gaps = []            # values that stand for a gap: --set gaps=0,255
param keep = []            # values that are neither changed nor copied, such as water
param holes_only = true    # leave out the gaps that touch the edge, such as the land outside a park
param values = "guess" in ["guess", "classes", "quantities"]
param variable = ""        # of a NetCDF file or a GeoPackage that holds several
param mask_values = []     # in a mask of codes, those that mark a gap
param mask_bits = []       # or the bits that do, counted from 0
param view = 240 in 8..100000  # the picture shows at most this many cells across

if input == "" {
  noise size=240, weights=[4, 3, 2, 1]
  vote 150, neighbors=ellipse(2.5, 1, 30)
  repeat 2 { become majority() }
  for at in [[60, 70], [170, 150], [70, 190]] { erase circle(at[0], at[1], 26) }
} else {
  load input, variable=variable
}
palette "classes" if values == "classes" else "gray" when values != "guess"
erase values=gaps
if mask != "" { erase mask(mask, values=mask_values, bits=mask_bits), as_hole=true }
exclude values=keep

let moved = gaps(moved=true, holes_only=holes_only)
exclude when missing
let truth = this
let cut = moved if share(moved) > 0 else blocks(size=ceil(min(grid_size()) / 25), fraction=0.15)
let classes = has_classes()

# The picture shows the part of the map, out of 25, in which most was cut.
let side = [min(view, whole) for whole in grid_size()]
let parts = [rect(floor(i * (grid_size()[0] - side[0]) / 4), floor(j * (grid_size()[1] - side[1]) / 4),
  side[0], side[1]) for i in 0..4 for j in 0..4]
let amounts = [share(cut, within=part) for part in parts]
let part = [parts[n] for n in 0..24 if amounts[n] == max(amounts)][0]

pattern cut_out() { blank grid_size(of=truth); erase cut; crop part }
let outline = cut_out()

pattern panel(caption) {
  crop part
  draw gaps(of=outline), stroke="white", width=max(side) / 120
  draw gaps(of=outline), stroke="black", width=max(side) / 400
  show caption
}

figure columns=2
pattern shown() { start truth; crop part }
let seen = [0] if classes else values(cell(band=0), y % ceil(side[0] * side[1] / 1e5) == 0, of=shown())
figure range=[min(seen), max(seen)] when min(seen) < max(seen)
panel "The truth, with the trial gaps outlined"
for method in ["voter", "patterns", "likeliest" if classes else "mean"] {
  start truth
  erase cut
  inpaint method=method
  if classes {
    let right = accuracy(truth, within=cut)
    let texture = texture_error(truth, within=cut)
    record method=method, accuracy=right, texture_error=texture
    panel "{method}: {right:.1%} right, texture error {texture:.3f}"
  } else {
    let error = sqrt(mse(truth, within=cut))
    let roughness = roughness(within=cut) / roughness(within=cut, of=truth)
    record method=method, rms_error=error, roughness=roughness
    panel "{method}: rms error {error:.3g}, {roughness:.2f} times as rough as the truth"
  }
}
