# A mosaic of a photograph. Each stone is a dot's cell, in the colour that lies beneath it. The
# stones are smaller where the picture is dark.
patternlang 1
param stones = 4500 in 500..20000

pattern picture() { start sample("cat"); fit rect(0, 0, 150, 100) }
let photo = picture()
scatter stones, within=rect(0, 0, 150, 100), density=(1 - field(photo))^3, relax=8
voronoi
fill cell(of=photo)
stroke width=0.14, color="#2b2622"

let size(tones) = mean(values(nearest, field(photo) in tones[0]..tones[1]))
expect size([0, 0.3]) < 0.7 * size([0.6, 1]), "dark stones are smaller than pale ones"
