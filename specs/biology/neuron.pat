# A neuron with few assumptions, in micrometres, to fit to a traced one:
#   patternlang infer biology/neuron --to cell.swc -o fitted.pat -o report.png
patternlang 1

param stems = 6 in 2..12
param reach = 170.0 in 40..400     # no path from the soma is longer
param ending = 0.015 in 0..0.1     # the chance that a tip stops, in each step of 4 µm
param forking = 0.2 in 0.02..0.4   # the chance of a fork in each step, next to the soma
param zone = 50.0 in 15..150       # how far out forks are common
param BRAS = 55.0 in 25..100
param wander = 0.6 in 0.1..1.5     # how far a tip strays from the way outwards
param flat = 0.5 in 0..1           # how strongly it keeps to a slice of tissue

let astray(along) = along / sqrt(x^2 + y^2 + z^2) + wander * randn

soma radius=6, stems=stems, at=[0, 0, 0], U=4
repeat until stalled {
  grow U=4, DGT=40, ST=3, reach=3, bias=4, toward=direction(astray(x), astray(y), astray(z * (1 - 3 * flat))) when age == 0 and depth < reach and (depth < 25 or rand > ending)
  branch DBT=40, DBL=0, DDL=0, BRAS=BRAS, STBR=9 when age == 1 and NT < 2500 and rand < forking * exp(-depth / zone)
}
stroke width=0.7 * tips_carried^0.35, color="#25324a"

expect sholl([7])[0] >= stems, "each stem leaves the soma"
