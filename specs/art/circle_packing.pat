# Circles that reach halfway to their nearest neighbours. Smooth noise says where they crowd.
patternlang 1
seed 3

figure background="#17252e"
let crowding() = smooth_noise(x / 27, y / 27)
scatter 1300, within=circle(0, 0, 50), density=0.002 + min(crowding(), 0.68)^8, relax=40
stamp circle(0, 0, 1), scale=nearest / 2
fill ["#2a9d8f", "#8ab17d", "#e9c46a", "#f4a261", "#e76f51"][floor(clamp(7 * crowding() - 1.7 + rand, 0, 4))]

let discs = sum(values(pi * (nearest / 2)^2))
expect near(area(), discs, 0.01 * discs) and discs > 0.5 * pi * 50^2, "they fill most of the disc, and none overlaps another"
