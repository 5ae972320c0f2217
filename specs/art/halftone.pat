# A halftone, as a newspaper prints it: dots on a screen at 45°, each as large as the picture is dark.
patternlang 1
param lines = 90 in 30..160

pattern photo() { start sample("cameraman"); fit rect(-50, -50, 100, 100) }
pattern dot() { draw circle(0, 0, 1), fill="#16213a" }
figure background="#f7f1e3"
blank size=round(1.5 * lines); fit rect(-75, -75, 150, 150); rotate 45
let radius(dark) = sqrt(dark / pi) + 0.14 * dark^6   # large dots overlap, and must be larger still
stamp dot(), scale=100 / lines * radius(1 - field(photo())) when inside(rect(-50, -50, 100, 100))

pattern from_afar(print) { start print; rasterize 500; crop 460; resize 20; fit rect(-50, -50, 100, 100) }
let seen = from_afar(this)
expect near(linear_fit(values(field(photo()), of=seen), values(field(seen), of=seen))[0], 0.81, 0.1), "from afar, tones run from ink to paper as in the photograph"
