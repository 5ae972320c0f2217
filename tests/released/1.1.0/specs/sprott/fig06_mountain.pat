# Sprott 2004, Fig. 6: a quarter, a half and three quarters of a picture are removed, and filled.
# The paper's Matterhorn is not to be had. Shaded relief near the Jacksboro Fault stands in.
# For a photograph of your own: --set input=mountain.jpg
patternlang 1
seed 2004
param input = ""

if input == "" {
  start sample("terrain")
  resize [640, 480]
  let land() = mix(mix("#3d7a45", "#c8b071", (cell - 280) / 380), "white", (cell - 700) / 330)
  become mix(land(), "#141c30", 0.3 - (cell - neighbor(up_left)) / 55), edges="reflect"
} else {
  load input
  resize 640
}
quantize 256, dither=true
palette missing="#d9d9e3"
let original = this

pattern gray(picture) { start picture; grayscale }
pattern at_random(holed) { start holed; inpaint 0, neighbors=moore; grayscale }
figure columns=3
for fraction in [0.25, 0.5, 0.75] {
  start original
  show "original"
  erase blocks(size=10, fraction=fraction)
  show "{fraction:.0%} removed"
  expect near(share(missing), fraction, 1e-5), "the blocks remove the share asked for"
  let holed = this
  inpaint 1000, neighbors=moore
  show "filled"
  record removed=fraction, snr=snr(gray(original), of=gray(this))
  expect share(missing) == 0, "no gap is left"
  expect mse(gray(original), of=gray(this)) < mse(gray(original), of=at_random(holed)),
    "it is nearer the original than a random filling is"
}
let quality = recorded("snr")
expect quality[0] > quality[1] > quality[2], "quality degrades gradually"
