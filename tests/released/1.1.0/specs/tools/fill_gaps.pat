# Fills the gaps in a map, a picture or a table of points:
#   patternlang tools/fill_gaps --set input=map.tif -o filled.tif
# Nodata, NaN, transparent pixels and empty fields are gaps already. With no input, it fills a hole
# in a made-up map.
patternlang 1
param input = ""
param mask = ""            # a picture that is white over further gaps, such as clouds, or their polygons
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

param method = "voter" in ["voter", "likeliest", "mean", "patterns"]
param certainty = false    # with "likeliest", write each cell's probability in place of its class
param values = "guess" in ["guess", "classes", "quantities"]
param variable = ""        # of a NetCDF file or a GeoPackage that holds several
param area = ""            # polygons or a mask of the study area; gaps outside it are left
param largest = 0 in 0..10000000000  # gaps of more cells than this are left; 0 fills all
param inlets = 0 in 0..100000   # with holes_only, also fill stripes up to this wide
param grain = false        # fit the voter's neighbourhood to patches that are long one way
param mask_layer = ""      # of a file that holds several
param area_layer = ""

if input == "" {
  noise size=256, weights=[4, 3, 2, 1]
  vote 300
  erase circle(128, 128, 60)
} else {
  load input, column=column, x=x, y=y, variable=variable
}
palette "classes" if values == "classes" else "gray" when values != "guess"

erase values=gaps
if mask != "" { erase mask(mask, values=mask_values, bits=mask_bits, layer=mask_layer), as_hole=true }
exclude values=keep
if margin > 0 { pad margin }
inpaint method=method, neighbors="match" if radius == 0 else disk(radius, partial=true), grain=grain,
  holes_only=holes_only, inlets=inlets, largest=largest,
  within=true if area == "" else mask(area, layer=area_layer)

record filled=inpainted("filled"), unfilled=inpainted("unfilled"), radius=inpainted("radius"),
  known_cluster_probability=inpainted("known"), filled_cluster_probability=inpainted("made"),
  outside=inpainted("outside")
start certainty() when certainty
