# One of Miyashita's fractal stimuli for each item. For a set of 100 and its table:
#   patternlang miyashita/stimuli --count 100 -o "set/{item:03}.png" -o set/conditions.csv
# The ranges of edges and depth, and the three layers, are the paper's.
patternlang 1
seed 1991
param layers = 3 in 1..6
param most_edges = 6 in 2..12
param most_depth = 5 in 2..9
param amplitude = 0.5 in 0.05..2      # the largest GA, in radii
param size_spread = 0.0 in 0..0.9     # by what share a layer may shrink at random, as in the paper
param keep_shapes = false             # whether `size_spread` and `random_phase` leave each item's shapes as they were
param random_phase = false            # the paper usually fixes the layers' phase at 0
param each_edge = false               # an amplitude for each edge breaks the symmetry
param colors_256 = false              # a palette and hard edges, as on the paper's display

figure size=512, extent=2.16, background="black"
figure colors=256 when colors_256

let chance(key, low, high) = keyed(key, uniform(low, high)) if keep_shapes else uniform(low, high)

for layer in 0..layers - 1 {
  polygon randint(2, most_edges), phase=chance("phase", 0, 360) if random_phase else 0
  repeat randint(2, most_depth) {
    deflect GA=uniform(-amplitude, amplitude) when not each_edge
    deflect GA=amplitude * (2 * rand - 1) when each_edge
  }
  let size = 1 - 0.825 * layer / layers
  fit size * chance("size", 1 - size_spread, 1) if size_spread > 0 else size
  fill random_color()
}

expect max([abs(edge) for edge in bounds()]) < 1.05, "nothing touches the border"
