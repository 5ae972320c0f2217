# Kolers's illusion, to be opened and watched. Look at the middle of the spiral for a minute, and keep
# looking there when the lattice comes: its middle swells (or, after "outward", shrinks), and yet no
# line breaks. After his stroboscopic control, in which the spiral only jumps to and fro, it does not.
#   patternlang kolers/illusion --set rate=60 --set distance=60 -o illusion.mp4
# For true sizes and smooth motion, give your screen and show the picture unscaled. Do not watch it if
# flicker can affect you.
patternlang 1

param seconds = 60 in 1..300
param turns_a_second = 2.5 in 0.5..5   # the paper has 2 to 3
param direction = "inward" in ["inward", "outward"]
param stroboscopic = false
param rate = 50.0 in 24..240          # the screen's frames a second
param screen_pixels = 1920 in 320..10000
param screen_width = 53.0 in 5..500   # cm
param distance = 57.0 in 10..500      # cm

# An even number of pixels makes a movie that every player knows.
let ppd = pixels_per_degree(screen_pixels, screen_width, distance)
figure ppd=ppd, extent=2 * round(10.5 * ppd) / ppd, fps=rate, flicker=true

let turn = (-360 if direction == "inward" else 360) * turns_a_second / rate
pattern turned(frames) { clear; spiral turns=5, radius=2, phase=turn * frames }

# The paper gives no values for the control. Here each turn becomes a flash on the left and one on the right.
pattern flashed(frames) {
  clear
  let quarter = floor(4 * turns_a_second * frames / rate + 1e-9) % 4
  if quarter % 2 == 0 { spiral turns=5, radius=2; move [quarter - 1, 0] }
}
pattern adapting(frames) { if stroboscopic { flashed frames } else { turned frames } }

repeat round(seconds * rate) { adapting step; frame }

# Where the line crosses the ray to the left of its centre, at the start and after a quarter of a turn.
let crossing(points) = mean([points[0][0] - p[0] for p in points if abs(p[1]) < 0.05 * (points[0][0] - p[0])])
let later = rate / turns_a_second / (2 if stroboscopic else 4)
let seen = [corners(of=adapting(frames)) for frames in [0, later]]
let inwards = crossing(seen[0]) - crossing(seen[1])
expect inwards > 0.05 if direction == "inward" else inwards < -0.05, "its line moves that way" when not stroboscopic
expect near(inwards, 0) and seen[1][0][0] - seen[0][0][0] == 2, "it jumps by 2°, and does not turn" when stroboscopic
expect near(max([abs(side) for side in bounds(of=turned(0))]), 1.9, 0.11), "it is 4° across"

# One looks at a single square, and for a few seconds only: longer, and the lattice itself adapts.
clear
lattice cells=40, size=20, at=[0.25, 0.25], width=0.055
expect vertices() == 4 * 41 and bounds()[2] - bounds()[0] == 20, "the lattice is 20° of 0.5° squares"
draw circle(0, 0, 0.08), fill="crimson"
frame seconds=round(5 * rate) / rate
