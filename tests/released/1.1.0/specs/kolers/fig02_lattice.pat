# Kolers 1966, Fig. XX-2: a square matrix that subtends 20° of visual angle, in squares of 0.5°.
patternlang 1
param ppd = 40.0 in 5..1000

figure ppd=ppd, extent=21
lattice cells=20 / 0.5, size=20, width=0.05

expect bounds() == [-10, -10, 10, 10], "it subtends 20°"
expect vertices() == 2 * 2 * 41, "41 lines each way make squares of 0.5°"
