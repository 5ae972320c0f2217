# Fills the gaps in a map, a picture or a table of points:
#   patternlang tools/fill_gaps --set input=map.tif -o filled.tif
# Nodata, NaN, transparent pixels and empty fields are gaps already. With no input, it fills a hole
# in a made-up map.
patternlang 1
param input = ""
param mask = ""            # a picture that is white over further gaps, such as clouds
param gaps = []            # values that stand for a gap: --set gaps=0,255
param keep = []            # values that are neither changed nor copied, such as water
param holes_only = false   # leave the gaps that touch the edge, such as the land outside a park
param margin = 0 in 0..100000   # cells to add beyond each edge
param radius = 0.0 in 0..100000  # of the neighbourhood; 0 matches the known cells' clustering
param column = ""          # the column of a table that holds the values
param x = ""               # its columns of coordinates, if their names do not tell
param y = ""
param mask_values = []     # in a mask of codes, those that mark a gap: --set mask_values=3,9
param mask_bits = []       # or the bits that do, counted from 0

if input == "" {
  noise size=256, weights=[4, 3, 2, 1]
  vote 300
  erase circle(128, 128, 60)
} else {
  load input, column=column, x=x, y=y
}

erase values=gaps
if mask != "" { erase mask(mask, values=mask_values, bits=mask_bits), as_hole=true }
exclude values=keep
if margin > 0 { pad margin }
inpaint neighbors="match" if radius == 0 else disk(radius, partial=true), holes_only=holes_only

record filled=inpainted("filled"), unfilled=inpainted("unfilled"), radius=inpainted("radius"),
  known_cluster_probability=inpainted("known"), filled_cluster_probability=inpainted("made"),
  outside=inpainted("outside")
