# A visual search display: one T among Ls, no two closer than 1.5 degrees.
#   patternlang vision/search_display --count 40 --sweep items=8,16,32 -o "search/{items}_{item}.png" -o search/trials.csv
patternlang 1
param items = 24 in 2..48

figure ppd=32, extent=20, background="gray"
pattern L() { draw path([[-0.4, 0.4], [-0.4, -0.4], [0.4, -0.4]]), width=0.1 }
pattern T() { draw path([[-0.4, 0.4], [0.4, 0.4]]), width=0.1; draw path([[0, 0.4], [0, -0.4]]), width=0.1 }
let stem = choice([90, 270])
scatter items, within=circle(0, 0, 8.5), spacing=1.5, density=distance([0, 0]) > 1.5
record target_x=values(x)[0], target_y=values(y)[0], stem="right" if stem == 90 else "left"
stamp T() if index == 0 else L(), angle=stem if index == 0 else 90 * floor(4 * rand)
draw circle(0, 0, 0.1), fill="black"
expect min(values(nearest)) >= 1.5, "no two items crowd each other"
