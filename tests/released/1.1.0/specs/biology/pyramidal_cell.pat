# A pyramidal cell of the cortex, in micrometres: a skirt of basal dendrites, one apical dendrite that
# ends in a tuft, and an axon. As .swc it passes all of NeuroM's checks.
patternlang 1
seed 1

let wander() = direction(randn, randn, randn)
let apical() = has_type("apical")
let axon() = has_type("axon")
let trunk() = apical() and order == 0 and y < 400
let reach() = 170 if has_type("dendrite") else 560 if y > 380 else 420 if axon() else y + 90

soma radius=9, stems=0, at=[0, 0, 0], U=5
for a in [20, 80, 140, 200, 260, 320] { sprout at=[0, 0, 0], angle=direction(cos(a), -0.45, sin(a)), U=5 }
sprout at=[0, 0, 0], angle=90, U=5, type="apical"
sprout at=[0, 0, 0], angle=-90, U=5, type="axon"

repeat 150 {
  grow U=5, ST=4, bias=4, toward=direction(0.3 * randn, 1, 0.3 * randn) when trunk()
  grow U=5, ST=4, bias=4, toward=direction(0.3 * randn, -1, 0.3 * randn) when axon() and order == 0 and y > -330
  grow U=5, ST=2.5, bias=2.2, toward=wander() when not trunk() and depth < reach() and not (axon() and order == 0)
  branch DBL=18, DDL=14, BRAS=45, STBR=6 when has_type("dendrite") and depth < 100 and rand < 0.1
  branch DBL=20, DDL=20, BRAS=65, STBR=9 when trunk() and y < 230 and rand < 0.05
  branch DBL=14, DDL=10, BRAS=55, STBR=9 when apical() and y > 385 and depth < 500 and rand < 0.12
  branch DBL=60, DDL=50, BRAS=75, STBR=9 when axon() and order == 0 and rand < 0.02
}
stroke width=0.8 if axon() else 0.95 * tips_carried^0.4,
  color="#2b6cb0" if axon() else "#7b2d8e" if apical() else "#c2410c"

expect max(values(y, apical())) > 2 * max(values(y, has_type("dendrite"))), "the apical tuft lies far above"
expect points(tip and y > 385) >= 4, "the apical dendrite ends in a tuft"
