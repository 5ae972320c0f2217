# Graded lures: near twins of an item of matching.pat. At distance 0 it is that item.
#   patternlang miyashita/lures --item 7 --sweep distance=0..0.2:0.05 --sweep twin=1..3
patternlang 1
seed 1988
use "matching.pat"
param distance = 0.1 in 0..1   # how far the amplitudes move, as a root mean square, in radii
param twin = 1 in 1..1000      # which direction they move in
param level = 0.25 in 0.02..0.8

figure size=512, extent=2.16, background="black", gamma=gamma
require is_typical(stimulus(shapes, paints))

# `normal` has a stream of its own, so these draws leave the item as it is.
let push = [[[normal() for GA in shape[1]] for shape in shapes] for n in 1..twin][-1]
let scale = distance / sqrt(mean([step^2 for layer in push for step in layer]))
let moved = [[shapes[n][0], [shapes[n][1][k] + scale * push[n][k] for k in 0..len(push[n]) - 1]] for n in 0..2]

pattern lit(contours) { stimulus contours, paints; set_luminance level }
lit moved

# The amplitudes as they are in a drawn layer: how far a corner of each level stands off its edge, in radii.
let cross(a, b, c) = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
let apart(a, b) = sqrt((a[0] - b[0])^2 + (a[1] - b[1])^2)
let standing(at, span) = cross(at[0], at[span / 2], at[span]) / apart(at[0], at[span]) / at[0][0]
let amplitudes(one) = [standing(corners(n, of=one), 2^k) for n in 0..2 for k in 1..len(shapes[n][1])]
let drawn = [amplitudes(this), amplitudes(lit(shapes))]

record area=area(), luminance=luminance()
expect near(sqrt(mean([(drawn[0][k] - drawn[1][k])^2 for k in 0..len(drawn[0]) - 1])), distance, 1e-6),
  "the drawn twin is at the distance asked for"
expect (this == lit(shapes)) == (distance == 0), "it differs from the item, unless that is 0"
expect vertices() == vertices(of=lit(shapes)), "it has the item's edges and depths"
