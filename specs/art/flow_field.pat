# A flow field for a plotter: lines follow smooth noise, and each stops short of those before it.
#   patternlang art/flow_field --plotter --size A4 -o flow.svg
patternlang 1
seed 4

figure background="#faf6ee"
scatter within=rect(-10, -10, 140, 140), spacing=1.2
trace 400 * smooth_noise(x / 70, y / 70), length=70, spacing=0.9
let inks = ["#12355b", "#12355b", "#1b7f79", "#e2a03f", "#d1495b"]
stroke width=0.42, color=inks[floor(5 * smooth_noise(x / 35, y / 35, 9) + rand) % 5]
clip circle(60, 60, 56)

expect area() / (pi * 56^2) in 0.25..0.42 / 0.9, "the lines fill the disc, and keep apart"
