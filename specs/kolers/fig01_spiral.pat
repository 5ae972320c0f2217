# Kolers 1966, Fig. XX-1: the spiral of Archimedes, 4° of visual angle across. Turned clockwise, it
# seems to move inwards. The paper does not say how many turns it has.
patternlang 1
param ppd = 150.0 in 5..1000

figure ppd=ppd, extent=4.4
spiral turns=5, radius=2

expect max([abs(edge) for edge in bounds()]) in 1.85..2, "it is 4° across"
expect near(area() / (pi * 2^2), 0.5, 0.06), "its line is as wide as its gaps"
let radii = [sqrt(corner[0]^2 + corner[1]^2) for corner in corners()]
expect all([near(radii[n] - radii[n - 120], radii[120]) for n in 120..len(radii) - 1]), "its turns are evenly spaced: r = aθ"
expect vertices() == len(radii), "it has one arm"
