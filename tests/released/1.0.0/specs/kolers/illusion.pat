# Kolers's illusion, to be opened and watched. Look at the middle of the spiral for a minute, and keep
# looking there when the lattice comes: its middle swells (or, after "outward", shrinks), and yet no
# line breaks.
#   patternlang kolers/illusion --set distance=60 -o illusion.svg
# For true sizes, give your screen and show the picture unscaled. The spiral flickers, so do not
# watch it if flicker can affect you.
patternlang 1
param seconds = 60 in 1..300
param turns_a_second = 2.5 in 0.5..5   # the paper has 2 to 3
param direction = "inward" in ["inward", "outward"]
param screen_pixels = 1920 in 320..10000
param screen_width = 53.0 in 5..500   # cm
param distance = 57.0 in 10..500      # cm

let fps = 50
figure ppd=pixels_per_degree(screen_pixels, screen_width, distance), extent=21, fps=fps

let turn = (-360 if direction == "inward" else 360) * turns_a_second / fps
pattern turned(frames) { clear; spiral turns=5, radius=2, phase=turn * frames }
repeat seconds * fps { turned step; frame }
expect turned(1) != turned(0), "the spiral turns"
expect near(max([abs(side) for side in bounds()]), 1.9, 0.11), "it is 4° across"

# One looks at a single square, and for a few seconds only: longer, and the lattice itself adapts.
clear
lattice cells=40, size=20, at=[0.25, 0.25], width=0.055
expect vertices() == 4 * 41 and bounds()[2] - bounds()[0] == 20, "the lattice is 20° of 0.5° squares"
draw circle(0, 0, 0.08), fill="crimson"
frame seconds=5
