# A contour map of an island. Its height is smooth noise that falls away towards the edge.
patternlang 1
seed 11

blank size=300; fit rect(-1, -1, 2, 2)
become smooth_noise(1.7 * x, 1.7 * y, octaves=4) + 0.24 - (x^2 + y^2)^1.5
figure background="#cfe3e8"
contours linspace(0.1, 1, 31), filled=true
fill mix("#cfe3e8", "#f2f8f7", 5 * (level - 0.1)) if level < 0.33 else mix("#a9c795", "#f6e3bd", 2.2 * (level - 0.33))
stroke width=0.0015, color="#8fb4c0" if level < 0.33 else "#8a6a44"
stroke width=0.004, color="#5b4326" when level > 0.33 and round((level - 0.34) / 0.03) % 5 == 0

expect max(values(abs(x) + abs(y), level > 0.7)) < 1.2, "the peaks lie inland"
