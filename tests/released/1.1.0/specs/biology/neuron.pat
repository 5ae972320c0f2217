# A neuron with few assumptions, in micrometres, to fit to a traced one:
#   patternlang infer biology/neuron --to cell.swc -o fitted.pat -o report.png
patternlang 1

param stems = 6 in 2..12
param reach = 170.0 in 60..350     # no path from the soma is longer
param apical = 0.0 in 0..700       # but for the first stem, which may be this long
param ending = 0.015 in 0..0.1     # the chance that a tip stops, in each step of 4 µm
param forking = 0.2 in 0.05..0.5   # the chance of a fork in each step, next to the soma
param zone = 50.0 in 15..120       # how far out forks are common
param BRAS = 55.0 in 25..100
param wander = 0.4 in 0.1..1.2     # how far a tip strays from the way outwards
param stiff = 2.0 in 0..4          # how much it keeps its own direction
param flat = 0.5 in 0..1           # how strongly it keeps to a slice of tissue

let astray(along) = along / sqrt(x^2 + y^2 + z^2) + wander * randn
# A new branch is far likelier to stop than an old one.
let goes_on() = depth < reach and (depth < 25 or rand > ending * (1 + 10 * (DB < 5)))
let leads() = has_type("apical") and order == 0 and depth < apical

soma radius=6, stems=stems, at=[0, 0, 0], U=4
set_type "apical" when x == 0 and z == 0 and y > 0 and apical > reach
repeat until stalled {
  grow U=4, DGT=40, ST=stiff, reach=3, bias=4, toward=direction(astray(x), astray(y), astray(z * (1 - 3 * flat))) when age == 0 and (leads() or goes_on())
  branch DBT=40, DBL=0, DDL=0, BRAS=BRAS * (0.3 + 1.4 * rand), STBR=9 when age == 1 and NT < 2000 and rand < forking * exp(-depth / zone)
}
stroke width=0.7 * tips_carried^0.35, color="#25324a"

expect sholl([7])[0] >= stems, "each stem leaves the soma"
