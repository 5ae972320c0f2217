# Sprott 2004, Fig. 5: 400 blocks of 10×10 pixels are removed from a dithered picture, and filled.
# The paper's cat is not to be had, and scikit-image's stands in. For yours: --set input=cat.jpg
patternlang 1
seed 2004
param input = ""

if input == "" { start sample("cat") } else { load input }
crop min(grid_size())
resize 400
quantize 256, dither=true
let original = this
let gaps = blocks(size=10, count=400)

figure columns=3
show "256 colours, dithered"
erase gaps
show "400 blocks removed"
expect share(missing) == 0.25, "that is a quarter of the pixels"
inpaint 1000, neighbors=moore
show "filled, after 1,000 sweeps"

pattern gray(picture) { start picture; grayscale }
pattern at_random() { start original; erase gaps; inpaint 0, neighbors=moore }
let error(picture) = mse(gray(original), within=gaps, of=gray(picture))
record rms_error=sqrt(error(this))
expect share(missing) == 0 and accuracy(original, within=not inside(gaps)) == 1, "only the gaps change"
expect error(this) < error(at_random()) / 2, "the filling follows its surroundings"
