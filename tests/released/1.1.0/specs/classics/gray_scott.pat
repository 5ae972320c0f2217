# Gray and Scott's reaction, with diffusion as in Pearson (1993). One chemical, u, is fed in; the
# other, v, turns it into more of itself, and drains away. A few specks of v grow into coral.
patternlang 1

param feed = 0.046 in 0.01..0.1
param kill = 0.063 in 0.04..0.07

let spread(k) = neighbor_mean(von_neumann)[k] - cell[k]
let next(u, v) = [
  u + 0.84 * spread(0) - u * v * v + feed * (1 - u),
  v + 0.42 * spread(1) + u * v * v - (feed + kill) * v
]

figure size=768
noise size=192, weights=[250, 1]
become [0.5, 0.25] if count(1, disk(4)) > 0 else [1, 0]
repeat 2000 { become next(cell[0], cell[1]) }
band 1

expect share(cell > 0.25) > 0.2 and share(cell < 0.1) > 0.2, "v gathers into ridges, with gaps between"
become mix("#0d2b45", "#ffd9a0", cell / 0.38)
